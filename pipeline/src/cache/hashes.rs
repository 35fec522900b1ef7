//! Hashing a file only when its state does not vouch for an earlier hash.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::state::{Shows, State};
use super::{Cache, CacheKey, lock};
use crate::formats::Opening;

/// A file as it was at one moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Version {
    state: State,
    pub content: Content,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Content {
    pub sha256: String,
    pub opening: Option<Opening>,
}

/// Each has a lock of its own, so that a second thread waits for the first one's hash.
type Slot = Arc<Mutex<Option<Content>>>;

#[derive(Debug, Default)]
pub(super) struct Hashes {
    by_state: Mutex<HashMap<State, Slot>>,
    /// The first hash of each file that was looked at for reading.
    pub first: Mutex<HashMap<PathBuf, String>>,
}

impl Cache {
    pub(super) fn version(&self, path: &Path) -> io::Result<Version> {
        self.version_by(path, &State::of, SystemTime::now())
    }

    fn version_by(
        &self,
        path: &Path,
        look: &dyn Fn(&Path) -> io::Result<State>,
        now: SystemTime,
    ) -> io::Result<Version> {
        let state = look(path)?;
        let (is_kept, is_remembered) = match state.shows(now) {
            Shows::EveryEdit => (true, true),
            Shows::PlainEdits => (false, self.is_for_one_run),
            Shows::NoEdit => (false, false),
        };
        let mut slot = Slot::default();
        if is_remembered {
            slot = Arc::clone(
                lock(&self.hashes.by_state)
                    .entry(state.clone())
                    .or_default(),
            );
        }
        let mut known = lock(&slot);
        let key = CacheKey::of(&("content", &state));
        if is_kept && known.is_none() {
            *known = self.get(&key);
        }
        if let Some(content) = known.clone() {
            return Ok(Version { state, content });
        }
        let content = Content {
            sha256: sha256(state.path.as_ref())?,
            opening: Opening::of(path),
        };
        if look(path)? == state {
            *known = Some(content.clone());
            if is_kept {
                self.put(&key, &content);
            }
        }
        Ok(Version { state, content })
    }
}

pub(super) fn sha256(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(format!("{:x}", hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}

/// Each test stands in for a file system, which shows the same state before and after an edit.
#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::fs;
    use std::time::Duration;

    use super::*;

    /// The hash of "abc", from FIPS 180-2.
    const ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    const FINE: Duration = Duration::new(1000, 123_456_789);
    const COARSE: Duration = Duration::new(1000, 120_000_000);

    struct Disk {
        folder: tempfile::TempDir,
        state: State,
    }

    impl Disk {
        fn new(modified: Duration, changed: Option<Duration>) -> Self {
            let folder = tempfile::tempdir().unwrap();
            let state = State {
                path: folder.path().join("a.txt").into(),
                size: 3,
                modified: Some(modified),
                inode: changed.map(|_| 1),
                changed,
            };
            Self { folder, state }
        }

        fn cache(&self) -> Cache {
            Cache::at(self.folder.path().join("cache"))
        }

        fn hash(&self, cache: &Cache, text: &str, at_second: u64) -> String {
            fs::write(&self.state.path, text).unwrap();
            let now = SystemTime::UNIX_EPOCH + Duration::from_secs(at_second);
            let look = |_: &Path| Ok(self.state.clone());
            let version = cache.version_by(self.state.path.as_ref(), &look, now);
            version.unwrap().content.sha256
        }

        /// Whether a run reads the file, after one at this second has.
        fn is_read_again(&self, first_second: u64) -> bool {
            self.hash(&self.cache().for_one_run(), "old", first_second);
            self.hash(&self.cache().for_one_run(), "abc", 9000) == ABC
        }
    }

    #[test]
    fn a_settled_file_in_the_same_state_is_not_read_again() {
        assert!(!Disk::new(COARSE, Some(FINE)).is_read_again(2000));
    }

    #[test]
    fn an_edit_in_the_same_tick_as_the_first_reading_is_seen() {
        assert!(Disk::new(FINE, Some(FINE)).is_read_again(1001));
        let disk = Disk::new(COARSE, None);
        let cache = disk.cache().for_one_run();
        disk.hash(&cache, "old", 1002);
        assert_eq!(disk.hash(&cache, "abc", 9000), ABC);
    }

    #[test]
    fn a_time_in_the_future_vouches_for_nothing() {
        assert!(Disk::new(FINE, Some(FINE)).is_read_again(500));
    }

    #[test]
    fn without_a_true_ctime_each_run_hashes_a_file_once() {
        for disk in [Disk::new(FINE, None), Disk::new(COARSE, Some(COARSE))] {
            assert!(disk.is_read_again(2000));
            let run = disk.cache().for_one_run();
            disk.hash(&run, "abc", 2000);
            assert_eq!(disk.hash(&run, "new", 2001), ABC);
            let lasting = disk.cache();
            disk.hash(&lasting, "old", 2000);
            assert_eq!(disk.hash(&lasting, "abc", 2001), ABC);
        }
    }

    #[test]
    fn a_hash_of_a_file_that_changed_meanwhile_is_not_kept() {
        let disk = Disk::new(FINE, Some(FINE));
        fs::write(&disk.state.path, "old").unwrap();
        let size = Cell::new(disk.state.size);
        let growing = |_: &Path| {
            Ok(State {
                size: size.replace(4),
                ..disk.state.clone()
            })
        };
        let (cache, path) = (disk.cache(), disk.state.path.as_ref());
        cache.version_by(path, &growing, SystemTime::now()).unwrap();
        assert_eq!(disk.hash(&cache, "abc", 9000), ABC);
    }
}
