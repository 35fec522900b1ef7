//! How a study is run.

use std::path::PathBuf;

use vagal_pipeline::Cache;

use crate::base::boundary::Boundary;
use crate::base::{Listener, Progress};
use crate::output::folder;

/// Where a study's files are, and what to do about those that fail.
///
/// ```
/// let options = vagal::Options::default()
///     .data("recordings")
///     .cache_in("results")
///     .on_progress(|progress| eprintln!("{progress:?}"));
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) data: Option<PathBuf>,
    pub(crate) keep_going: bool,
    pub(crate) listener: Listener,
    pub(crate) boundary: Boundary,
    pub(crate) keeps_outlines: bool,
    results_folder: Option<PathBuf>,
}

impl Options {
    /// The folder that the study's paths start from; by default the study file's own.
    pub fn data(mut self, folder: impl Into<PathBuf>) -> Self {
        self.data = Some(folder.into());
        self
    }

    /// Keeps the epochs in a hidden part of this folder of results, so that the next run computes
    /// only what has changed. By default nothing is kept.
    pub fn cache_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.results_folder = Some(folder.into());
        self
    }

    /// Leaves out the recordings that fail and names them in the report, in place of refusing.
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.keep_going = keep_going;
        self
    }

    /// Calls a function as the run goes on, from any of its threads.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.listener = Listener::new(callback);
        self
    }

    pub(super) fn cache(&self) -> Cache {
        self.results_folder
            .as_deref()
            .map_or_else(Cache::none, folder::cache)
            .for_one_run()
    }
}
