//! A recording before its edits, and the hash by which edits name it.

use std::path::PathBuf;

use sha2::{Digest, Sha256};
use vagal_pipeline::{Cache, Edit, InputError, Recording};

use crate::edits::{Edits, Target};
use crate::problem::Result;

/// A recording with its notes, as it is before any edit.
pub struct Unedited {
    pub recording: Recording,
    pub target: Target,
    pub protocol: Option<String>,
    /// The files that its beats were found in, if it is a waveform.
    pub(super) signal_files: Vec<PathBuf>,
}

impl Unedited {
    /// What edits name it by. A later detector may time the same ECG a little differently, and a table
    /// may gain other subjects; so an ECG is named by its files, and any other recording by its beats.
    pub fn sha256(&self, cache: &Cache) -> Result<String> {
        sha256(&self.recording, &self.signal_files, cache)
    }

    pub fn edited(mut self, edits: &Edits, cache: &Cache) -> Result<(Recording, Vec<Edit>)> {
        let sha256 = |recording: &Recording| sha256(recording, &self.signal_files, cache);
        let applied = edits.apply(&self.target, self.protocol.as_deref(), sha256, &mut self.recording)?;
        Ok((self.recording, applied))
    }
}

fn sha256(recording: &Recording, signal_files: &[PathBuf], cache: &Cache) -> Result<String> {
    let hash = |path: &PathBuf| cache.sha256(path).map_err(|error| InputError::unreadable(path, &error).into());
    let hashes = signal_files.iter().map(hash).collect::<Result<std::collections::BTreeSet<String>>>()?;
    // A sampling rate that is given in the study changes the length.
    let length = format!("{:.0}", recording.span().length().seconds());
    Ok(if hashes.is_empty() {
        recording.sha256()
    } else {
        format!("{:x}", Sha256::digest(String::from_iter(hashes) + &length))
    })
}
