//! Keeping what was computed, by content, settings and the program's version.

mod hashes;
mod key;
mod signals;
mod sources;
mod state;
mod store;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::hashes::Hashes;
pub use self::key::CacheKey;
pub use self::sources::Sources;
use self::store::{Folder, Memory, Store};
use crate::error::Result;
use crate::plan::{Measured, Plan};
use crate::recording::Recording;

/// A folder of results that any number of processes can share. It may be removed at any time.
///
/// ```
/// use vagal_pipeline::{Cache, Method, Plan, Recording, Time};
/// let folder = tempfile::tempdir()?;
/// let (cache, plan) = (Cache::at(folder.path()), Plan::whole_recording(Method::default())?);
/// let intervals = [800.0, 810.0, 800.0].map(|ms| Some(Time::from_ms(ms)));
/// let recording = Recording::from_intervals(intervals)?;
/// assert!(!cache.run(&plan, &recording)?.recalled);
/// assert!(cache.run(&plan, &recording)?.recalled);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Cache {
    store: Option<Arc<Store>>,
    hashes: Arc<Hashes>,
    is_for_one_run: bool,
}

impl Cache {
    /// In a folder, which is made when it is first needed.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self {
            store: Some(Arc::new(Store::Folder(Folder::new(folder.into())))),
            ..Self::none()
        }
    }

    /// One that keeps nothing.
    pub fn none() -> Self {
        Self {
            store: None,
            hashes: Arc::default(),
            is_for_one_run: false,
        }
    }

    /// This cache; or, if it keeps nothing, one that keeps up to so many bytes in memory.
    #[must_use]
    pub fn or_in_memory(mut self, bytes: usize) -> Self {
        let in_memory = || Arc::new(Store::Memory(Memory::new(bytes)));
        self.store.get_or_insert_with(in_memory);
        self
    }

    /// For a cache that is dropped after one run. On a file system with no time of last change, it
    /// hashes a file once, and then goes by its size and its time of modification.
    #[must_use]
    pub fn for_one_run(mut self) -> Self {
        self.is_for_one_run = true;
        self
    }

    /// As [`Plan::run`], but only once for the same beats, notes and settings.
    pub fn run(&self, plan: &Plan, recording: &Recording) -> Result<Measured> {
        if self.keeps_nothing() {
            return plan.run(recording);
        }
        let recording_key = CacheKey::of_recording(recording);
        let key = CacheKey::of(&("epochs", plan.fingerprint(), recording_key));
        if let Some(measured) = self.get(&key) {
            return Ok(Measured {
                recalled: true,
                ..measured
            });
        }
        plan.run(recording)
            .inspect(|measured| self.put(&key, measured))
    }

    /// The value under a key, unless there is none or it is damaged.
    pub fn get<T: DeserializeOwned>(&self, key: &CacheKey) -> Option<T> {
        self.store.as_ref()?.get(key)
    }

    /// Keeps a value, if it can. See [`Cache::fault`].
    pub fn put(&self, key: &CacheKey, value: &impl Serialize) {
        self.store.iter().for_each(|store| store.put(key, value));
    }

    /// Whether anything is under a key. [`Cache::prune`] then spares it.
    pub fn holds(&self, key: &CacheKey) -> bool {
        self.store.iter().any(|store| store.holds(key))
    }

    /// Whether it is [`Cache::none`].
    pub fn keeps_nothing(&self) -> bool {
        self.store.is_none()
    }

    /// Whether it has kept all that it was given so far.
    pub fn has_room(&self) -> bool {
        self.store.iter().any(|store| store.has_room())
    }

    /// A file's SHA-256. The file is read unless its size, times and inode prove it unchanged.
    pub fn sha256(&self, path: &Path) -> io::Result<String> {
        if !path.is_file() {
            return hashes::sha256(path);
        }
        Ok(self.version(path)?.content.sha256)
    }

    /// As [`Cache::sha256`], but of the file as it was when this cache first took its [`Sources`].
    pub fn sha256_as_read(&self, path: &Path) -> io::Result<String> {
        let first = lock(&self.hashes.first).get(path).cloned();
        first.map_or_else(|| self.sha256(path), Ok)
    }

    /// Notes that some work, which the text describes, has been done on a file as it now is.
    pub fn mark(&self, path: &Path, work: &str) {
        if let Some(key) = mark_key(path, work) {
            self.put(&key, &());
        }
    }

    /// Whether [`Cache::mark`] has noted that, and the file's size and time are still the same.
    pub fn is_marked(&self, path: &Path, work: &str) -> bool {
        mark_key(path, work).is_some_and(|key| self.get::<()>(&key).is_some())
    }

    /// The first failure to keep something. No result is the worse for it.
    pub fn fault(&self) -> Option<&io::Error> {
        self.folder()?.fault.get()
    }

    /// Removes what this cache has not been asked for, if it was written at least so long ago.
    pub fn prune(&self, age: Duration) {
        if let Some(folder) = self.folder() {
            folder.prune(age);
        }
    }

    fn folder(&self) -> Option<&Folder> {
        match self.store.as_deref()? {
            Store::Folder(folder) => Some(folder),
            Store::Memory(_) => None,
        }
    }
}

fn mark_key(path: &Path, work: &str) -> Option<CacheKey> {
    let metadata = path.metadata().ok()?;
    let modified = metadata.modified().ok().and_then(state::since_1970);
    Some(CacheKey::of(&("mark", work, metadata.len(), modified)))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
