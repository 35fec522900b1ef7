//! Finding a recording's events and diary. A file that many recordings share is read once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use vagal_pipeline::{InputError, Notes};

use super::Source;
use super::note_keys::NoteKeys;
use crate::base::Name;
use crate::base::{Problem, Result, lock};
use crate::study::pattern::{Pattern, fill};
use crate::study::recordings::NoteFile;

#[derive(Debug, Clone, Copy)]
pub enum NoteKind {
    Events,
    Diary,
}

type Read = std::result::Result<Arc<Notes>, InputError>;

/// The shared files that have been read, by their paths and the way in which they were read.
#[derive(Default)]
pub struct NoteFiles(Mutex<HashMap<(PathBuf, String), Read>>);

impl NoteFiles {
    pub fn read(
        &self,
        file: &NoteFile,
        kind: NoteKind,
        path: &Path,
        keys: Option<&NoteKeys>,
    ) -> Read {
        let mut options = file.options.clone();
        options.only = file
            .columns
            .iter()
            .map(|(_, column)| (column.clone(), String::new()))
            .collect();
        let read = || -> Read {
            let mut notes = match kind {
                NoteKind::Events => Notes::events(path, &options)?,
                NoteKind::Diary => Notes::diary(path, &options)?,
            };
            if let Some(keys) = keys {
                notes.rename_levels(|levels| keys.key(levels));
            }
            Ok(Arc::new(notes))
        };
        if file.columns.is_empty() && file.file.text.contains("{subject}") {
            return read();
        }
        let key = (path.to_owned(), format!("{kind:?} {options:?}"));
        let known = || lock(&self.0);
        if let Some(notes) = known().get(&key) {
            return notes.clone();
        }
        // The lock is not held meanwhile, since reading may take up another recording's work on
        // this thread.
        let notes = read();
        known().entry(key).or_insert(notes).clone()
    }
}

/// The name and the path of the file for a recording with these factors and subject columns.
pub fn locate(
    file: &Name,
    values: &[(String, String)],
    source: &Source,
) -> Result<(String, PathBuf)> {
    let Source { data, boundary, .. } = source;
    let placed = |problem: Problem| problem.at(&file.place);
    let name = fill(&file.text, values).map_err(placed)?;
    boundary.admit_pattern(data, &name).map_err(placed)?;
    let (name, path) = find(name, data)?;
    boundary.admit_recording(&path).map_err(placed)?;
    Ok((name, path))
}

fn find(name: String, data: &Path) -> Result<(String, PathBuf)> {
    let as_written = data.join(&name);
    if as_written.exists() {
        return Ok((name, as_written));
    }
    match Pattern::parse(&name)?.find(data, &|_| None)?.as_slice() {
        [] => Ok((name, as_written)),
        [only] => Ok((name, only.path.clone())),
        [first, second, ..] => Err(Problem::new(
            format!("both {} and {} match `{name}`", first.name, second.name),
            "keep one, or narrow the pattern",
        )),
    }
}
