//! The results folder, which changes only once a run has written everything.
//!
//! Files are written under `.vagal/writing`. Renaming that to `.vagal/ready` commits the run, and
//! the files then move into place. A run that is killed while they move is completed by the next.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use sha2::{Digest, Sha256};

use super::manifest::sha256;
use crate::base::results_folder::{self, private};
use crate::base::{Listener, Progress};
use crate::base::{Problem, Result, lock};

/// The cache of the runs that write to a folder.
pub fn cache(root: &Path) -> vagal_pipeline::Cache {
    vagal_pipeline::Cache::at(private(root).join("cache"))
}

pub struct Folder {
    root: PathBuf,
    writing: PathBuf,
    written: Mutex<BTreeMap<String, String>>,
    /// The files of the last run, each with its hash.
    last: OnceLock<Option<BTreeMap<String, String>>>,
    /// Held until the run ends, so that two runs take turns.
    _lock: File,
}

impl Folder {
    pub fn open(root: &Path, listener: &Listener) -> Result<Self> {
        let refused = |error: io::Error| Problem::cannot_write(root, error);
        let private = private(root);
        fs::create_dir_all(&private).map_err(refused)?;
        let lock = File::options()
            .create(true)
            .append(true)
            .open(private.join("lock"))
            .map_err(refused)?;
        // Some network drives have no locks; a run must still work there.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            listener.tell(Progress::Waiting(root));
            lock.lock().map_err(refused)?;
        }
        let folder = Self {
            root: root.to_owned(),
            writing: private.join("writing"),
            written: Mutex::default(),
            last: OnceLock::new(),
            _lock: lock,
        };
        folder.move_into_place().map_err(refused)?;
        remove_folder(&folder.writing)
            .and_then(|()| fs::create_dir(&folder.writing))
            .map_err(refused)?;
        Ok(folder)
    }

    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.writing.join(name);
        let write = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut out = BufWriter::with_capacity(1 << 16, File::create(&path)?);
            content(&mut out)?;
            out.into_inner()?.sync_all()?;
            sha256(&path)
        };
        let hash = write().map_err(|error| Problem::cannot_write(&self.root.join(name), error))?;
        lock(&self.written).insert(name.into(), hash);
        Ok(())
    }

    pub fn write_bytes(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(name, |out| out.write_all(bytes.as_ref()))
    }

    fn last(&self) -> Option<&BTreeMap<String, String>> {
        let read = || results_folder::outputs(&self.root.join(results_folder::MANIFEST));
        self.last.get_or_init(read).as_ref()
    }

    /// A file that the last run wrote, unless it has been changed since.
    pub fn last_result(&self, name: &str) -> Option<Vec<u8>> {
        let hash = self.last()?.get(name)?;
        let bytes = fs::read(self.root.join(name)).ok()?;
        (format!("{:x}", Sha256::digest(&bytes)) == *hash).then_some(bytes)
    }

    /// Replaces the last results. No input is overwritten, nor any file that no run wrote.
    pub fn commit<'a>(
        self,
        mut manifest: serde_json::Value,
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Result<()> {
        let written = lock(&self.written).clone();
        let last = self.last();
        let inputs: std::collections::HashSet<PathBuf> = inputs
            .filter_map(|input| input.canonicalize().ok())
            .collect();
        for name in written
            .keys()
            .map(String::as_str)
            .chain([results_folder::MANIFEST])
        {
            let path = self.root.join(name);
            let is_ours = last
                .is_some_and(|last| name == results_folder::MANIFEST || last.contains_key(name))
                && !path.is_dir();
            let is_blocked = path
                .parent()
                .is_some_and(|parent| parent.exists() && !parent.is_dir());
            if is_blocked
                || path.symlink_metadata().is_ok() && !is_ours
                || path.canonicalize().is_ok_and(|path| inputs.contains(&path))
            {
                return Err(Problem::new(
                    format!(
                        "{} is in the way, and is an input or was not written by vagal",
                        path.display()
                    ),
                    "move it, or choose another `--out`",
                ));
            }
        }
        manifest["outputs"] = serde_json::json!(written);
        self.write_bytes(results_folder::MANIFEST, format!("{manifest:#}\n"))?;
        fs::rename(&self.writing, self.ready())
            .and_then(|()| self.move_into_place())
            .map_err(|error| {
                Problem::new(
                    format!(
                        "the new results cannot all be moved into {}: {error}",
                        self.root.display()
                    ),
                    "close any program that has them open, and run again",
                )
            })
    }

    fn ready(&self) -> PathBuf {
        private(&self.root).join("ready")
    }

    fn move_into_place(&self) -> io::Result<()> {
        let ready = self.ready();
        if let Some(new) = results_folder::outputs(&ready.join(results_folder::MANIFEST)) {
            let last = results_folder::outputs(&self.root.join(results_folder::MANIFEST))
                .unwrap_or_default();
            // A file that has been edited since is no longer ours to remove.
            let stale: Vec<_> = last
                .iter()
                .filter(|(name, hash)| {
                    !new.contains_key(*name)
                        && sha256(&self.root.join(name)).is_ok_and(|now| now == **hash)
                })
                .collect();
            for name in new.keys().filter(|name| ready.join(name).exists()) {
                let path = self.root.join(name);
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                fs::rename(ready.join(name), path)?;
            }
            stale
                .into_iter()
                .try_for_each(|(name, _)| fs::remove_file(self.root.join(name)))?;
            fs::rename(
                ready.join(results_folder::MANIFEST),
                self.root.join(results_folder::MANIFEST),
            )?;
        }
        remove_folder(&ready)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What a failed run wrote would only fill the disk; if it stays, the next run removes it.
        let _ = remove_folder(&self.writing);
    }
}

fn remove_folder(path: &Path) -> io::Result<()> {
    fs::remove_dir_all(path).or_else(|error| {
        if error.kind() == io::ErrorKind::NotFound {
            Ok(())
        } else {
            Err(error)
        }
    })
}
