//! Values under their keys: in files that are named by them, or in memory.
//!
//! A file is written beside its place and renamed, and ends with a checksum. So neither a kill, a
//! full disk nor another process can leave one that is read as something it is not.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;
use std::{fs, io};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::{CacheKey, lock};

const KEY_LENGTH: usize = 64;
const CHECKSUM_LENGTH: usize = 32;

#[derive(Debug)]
pub(super) enum Store {
    Folder(Folder),
    Memory(Memory),
}

#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    /// The names of the entries that have been asked for.
    used: Mutex<HashSet<String>>,
    pub fault: OnceLock<io::Error>,
}

#[derive(Debug)]
pub(super) struct Memory {
    entries: Mutex<HashMap<CacheKey, Vec<u8>>>,
    /// In bytes. It is zero once a value has not fitted.
    room: AtomicUsize,
}

impl Store {
    pub fn get<T: DeserializeOwned>(&self, key: &CacheKey) -> Option<T> {
        let bytes = match self {
            Self::Folder(folder) => folder.read(key),
            Self::Memory(memory) => lock(&memory.entries).get(key).cloned(),
        };
        postcard::from_bytes(&bytes?).ok()
    }

    pub fn put(&self, key: &CacheKey, value: &impl Serialize) {
        let Ok(bytes) = postcard::to_stdvec(value) else {
            return;
        };
        match self {
            Self::Folder(folder) => folder.write(key, bytes),
            Self::Memory(memory) => memory.write(key, bytes),
        }
    }

    pub fn holds(&self, key: &CacheKey) -> bool {
        match self {
            Self::Folder(folder) => folder.place(key).is_file(),
            Self::Memory(memory) => lock(&memory.entries).contains_key(key),
        }
    }

    pub fn has_room(&self) -> bool {
        match self {
            Self::Folder(folder) => folder.fault.get().is_none(),
            Self::Memory(memory) => memory.room.load(Ordering::Relaxed) > 0,
        }
    }
}

impl Memory {
    pub fn new(bytes: usize) -> Self {
        Self {
            entries: Mutex::default(),
            room: AtomicUsize::new(bytes),
        }
    }

    fn write(&self, key: &CacheKey, mut bytes: Vec<u8>) {
        bytes.shrink_to_fit();
        let mut entries = lock(&self.entries);
        let needed = bytes.len() + size_of::<(CacheKey, Vec<u8>)>();
        let left = self.room.load(Ordering::Relaxed).checked_sub(needed);
        self.room.store(left.unwrap_or(0), Ordering::Relaxed);
        if left.is_some() {
            entries.insert(*key, bytes);
        }
    }
}

fn checksum(key: &CacheKey, bytes: &[u8]) -> [u8; CHECKSUM_LENGTH] {
    Sha256::new_with_prefix(key.0)
        .chain_update(bytes)
        .finalize()
        .into()
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            used: Mutex::default(),
            fault: OnceLock::new(),
        }
    }

    /// In one of 256 folders, since shared file systems are slow with very large ones.
    fn place(&self, key: &CacheKey) -> PathBuf {
        let name = key.name();
        let place = self.path.join(&name[..2]).join(&name);
        lock(&self.used).insert(name);
        place
    }

    fn read(&self, key: &CacheKey) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.place(key)).ok()?;
        let stated = bytes.split_off(bytes.len().checked_sub(CHECKSUM_LENGTH)?);
        (stated == checksum(key, &bytes)).then_some(bytes)
    }

    fn write(&self, key: &CacheKey, mut bytes: Vec<u8>) {
        static WRITES: AtomicU64 = AtomicU64::new(0);
        let place = self.place(key);
        let part = place.with_extension(format!(
            "{}-{}",
            std::process::id(),
            WRITES.fetch_add(1, Ordering::Relaxed)
        ));
        bytes.extend(checksum(key, &bytes));
        let write = || {
            place.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(&part, bytes)?;
            fs::rename(&part, &place)
        };
        // Another process may have put the same value there.
        if let Err(error) = write() {
            let _ = fs::remove_file(&part);
            let _ = (!place.is_file()).then(|| self.fault.set(error));
        }
    }

    pub fn prune(&self, age: Duration) {
        let used = lock(&self.used);
        let within = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        for entry in within(&self.path).flat_map(|inner| within(&inner.path())) {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_ours = name
                .get(..KEY_LENGTH)
                .is_some_and(|key| key.bytes().all(|byte| byte.is_ascii_hexdigit()));
            let written = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            if is_ours && !used.contains(&name) && written().is_some_and(|written| written >= age) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_build_finds_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::Folder(Folder::new(folder.path().into()));
        let key = |build| CacheKey::in_build(build, &"mean");
        store.put(&key("0.1.0+a"), &7);
        assert_eq!(store.get(&key("0.1.0+a")), Some(7));
        assert_eq!(store.get::<i32>(&key("0.1.0+b")), None);
    }

    #[test]
    fn memory_keeps_what_fits_and_then_nothing() {
        let store = Store::Memory(Memory::new(2500));
        let keys = [1, 2, 3].map(|number| CacheKey::of(&number));
        keys.iter()
            .for_each(|key| store.put(key, &vec![0_u8; 1000]));
        assert_eq!(keys.map(|key| store.holds(&key)), [true, true, false]);
        assert!(!store.has_room());
    }
}
