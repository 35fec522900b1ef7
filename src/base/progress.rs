//! Telling whoever runs a study how far it has come.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A step in a run. See [`Options::on_progress`](crate::Options::on_progress).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// So many files are done. In a sensitivity run the count starts again to measure the
    /// variants, and then for each of them.
    Files {
        /// The files that have been read and measured.
        done: usize,
        /// All of the study's files.
        total: usize,
    },
    /// Another run is writing to this folder, and this one waits for it.
    Waiting(&'a Path),
}

type Callback = dyn Fn(Progress) + Send + Sync;

#[derive(Clone, Default)]
pub struct Listener(Option<Arc<Callback>>);

impl Listener {
    pub fn new(callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub fn tell(&self, progress: Progress) {
        if let Some(callback) = &self.0 {
            callback(progress);
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Listener")
    }
}
