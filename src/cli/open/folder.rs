//! The one folder that the page may read and write.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use vagal_pipeline::InputError;

use crate::api::Options;
use crate::base::boundary::{Boundary, entries_under, require_inside, resolved};
use crate::base::{Result, results_folder};
use crate::study::edits::Edits;

#[derive(Clone)]
pub struct Folder {
    /// Absolute, and with no link in it.
    pub root: PathBuf,
}

/// Changes when a file comes, goes or is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    /// Of all but the study file, its edits and the results.
    pub data: u64,
    own_files: u64,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let Some(root) = path.canonicalize().ok().filter(|root| root.is_dir()) else {
            let error = InputError::new("there is no such folder", "name the folder of recordings");
            return Err(error.in_file(path).into());
        };
        Ok(Self { root })
    }

    pub fn study(&self) -> PathBuf {
        self.root.join("study.toml")
    }

    pub fn results(&self) -> PathBuf {
        self.root.join("results")
    }

    pub fn admit(&self, path: &Path) -> Result<()> {
        require_inside(path, &self.root)
    }

    /// How to check, review and run the study without leaving the folder.
    pub fn options(&self) -> Result<Options> {
        let boundary = Boundary::around(&self.root);
        for link in boundary.links_out() {
            if self.is_own(link) {
                boundary.admit(link)?;
            }
        }
        let mut options = Options::default().cache_in(self.results());
        options.boundary = boundary;
        options.keeps_outlines = true;
        Ok(options)
    }

    /// Refuses the edits, their lock or their unfinished copy as a link to outside.
    pub fn admit_edits(&self) -> Result<()> {
        let entries = self.root.read_dir().into_iter().flatten().flatten();
        let paths = entries.map(|entry| entry.path());
        let mut of_edits = paths.filter(|path| self.is_of_edits(path));
        of_edits.try_for_each(|path| self.admit(&path))
    }

    fn is_of_edits(&self, path: &Path) -> bool {
        let edits = Edits::beside(&self.study());
        let stem = edits.file_stem().unwrap_or_default().to_string_lossy();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        path.parent() == Some(&self.root) && name.trim_start_matches('.').starts_with(&*stem)
    }

    /// Whether vagal writes there.
    fn is_own(&self, path: &Path) -> bool {
        let written = [self.results(), results_folder::private(&self.results())];
        let is_in = |folder: &PathBuf| {
            path.starts_with(folder) || resolved(folder).is_some_and(|real| path.starts_with(real))
        };
        path == self.study() || self.is_of_edits(path) || written.iter().any(is_in)
    }

    pub fn stamp(&self) -> Stamp {
        let (results, study) = (self.results(), self.study());
        let cache = results_folder::private(&results);
        let (mut data, mut own_files) = (DefaultHasher::new(), DefaultHasher::new());
        for entry in entries_under(&self.root) {
            let path = entry.path();
            if path.starts_with(&cache) {
                continue;
            }
            let is_own = path == study || path.starts_with(&results) || self.is_of_edits(&path);
            let state = entry.metadata().ok();
            let state = state.map(|state| (state.len(), state.modified().ok()));
            (path, state).hash(if is_own { &mut own_files } else { &mut data });
        }
        Stamp {
            data: data.finish(),
            own_files: own_files.finish(),
        }
    }
}
