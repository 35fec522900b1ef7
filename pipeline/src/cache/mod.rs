//! Keeping what was computed, by content, settings and the program's version.

mod store;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use self::store::{Store, key};
use crate::error::{InputError, Result};
use crate::formats::{Part, ReadOptions};
use crate::memo::Memo;
use crate::plan::{Measured, Plan};
use crate::read::read_through;
use crate::recording::Recording;

/// A smaller file is hashed anew each time.
const LARGE_FILE: u64 = 1 << 24;
/// A file that changed this lately could change again within one tick of a coarse clock.
const SETTLED: Duration = Duration::from_secs(5);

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
#[derive(Debug)]
pub struct Cache(Option<Store>);

impl Cache {
    /// In a folder, which is made when it is first needed.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self(Some(Store::new(folder.into())))
    }

    /// One that keeps nothing.
    pub fn none() -> Self {
        Self(None)
    }

    /// As [`crate::read_each`], but the beats of a waveform are sought only once.
    pub fn read_each(&self, path: &Path, options: &ReadOptions) -> Result<Vec<Part>> {
        read_through(path, options, self)
    }

    /// As [`Plan::run`], but only once for the same beats, notes and settings.
    pub fn run(&self, plan: &Plan, recording: &Recording) -> Result<Measured> {
        let Some(store) = &self.0 else {
            return plan.run(recording);
        };
        // Every field is named, so that a new one cannot be forgotten here.
        let Recording {
            beats,
            clock,
            shifts,
            logged,
            channels,
            events,
            periods,
            diary_remarks: _,
            breaths,
            span,
            earlier: _,
            ecg: _,
            pulse: _,
            format: _,
            device: _,
            rate_hz: _,
            companions: _,
            notes: _,
            simulated: _,
        } = recording;
        let key = key(&(
            "epochs",
            plan.fingerprint(),
            format!("{clock:?} {events:?} {logged:?}"),
            beats,
            shifts,
            channels,
            periods,
            breaths,
            span,
        ));
        if let Some(measured) = store.get(&key) {
            return Ok(Measured {
                recalled: true,
                ..measured
            });
        }
        plan.run(recording)
            .inspect(|measured| store.put(&key, measured))
    }

    /// A file's SHA-256. On Unix, a large file is read again only if its inode has changed in any
    /// way.
    pub fn sha256(&self, path: &Path) -> io::Result<String> {
        let before = State::of(path)?;
        let has_settled = before
            .changed
            .and_then(|changed| changed.1.elapsed().ok())
            .is_some_and(|age| age > SETTLED);
        let Some(store) = self
            .0
            .as_ref()
            .filter(|_| before.size >= LARGE_FILE && has_settled)
        else {
            return sha256(path);
        };
        let key = key(&("sha256", path.canonicalize()?.as_os_str(), before));
        if let Some(hash) = store.get(&key) {
            return Ok(hash);
        }
        let hash = sha256(path)?;
        if State::of(path)? == before {
            store.put(&key, &hash);
        }
        Ok(hash)
    }

    /// Notes that some work, which the text describes, has been done on a file as it now is.
    pub fn mark(&self, path: &Path, work: &str) {
        self.0
            .iter()
            .zip(mark_key(path, work))
            .for_each(|(store, key)| store.put(&key, &()));
    }

    /// Whether [`Cache::mark`] has noted that, and the file's size and time are still the same.
    pub fn is_marked(&self, path: &Path, work: &str) -> bool {
        self.0
            .iter()
            .zip(mark_key(path, work))
            .any(|(store, key)| store.get::<()>(&key).is_some())
    }

    /// The first failure to keep something. No result is the worse for it.
    pub fn fault(&self) -> Option<&io::Error> {
        self.0.as_ref()?.fault.get()
    }

    /// Removes what this cache has not been asked for, if it was written at least so long ago.
    pub fn prune(&self, age: Duration) {
        self.0.iter().for_each(|store| store.prune(age));
    }
}

impl Memo for Cache {
    fn derived_from<T: Serialize + DeserializeOwned>(
        &self,
        files: &[&Path],
        settings: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some(store) = &self.0 else {
            return compute();
        };
        let states = || {
            files
                .iter()
                .map(|path| State::of(path).ok())
                .collect::<Vec<_>>()
        };
        let before = states();
        let hash = |path: &&Path| {
            self.sha256(path)
                .map_err(|error| InputError::unreadable(path, &error))
        };
        let key = key(&(
            "signals",
            files.iter().map(hash).collect::<Result<Vec<_>>>()?,
            settings,
        ));
        if let Some(value) = store.get(&key) {
            return Ok(value);
        }
        let value = compute()?;
        if states() != before {
            return Err(InputError::new(
                "the file changed while it was read",
                "run again once it is complete",
            ));
        }
        store.put(&key, &value);
        Ok(value)
    }
}

fn mark_key(path: &Path, work: &str) -> Option<String> {
    let State { size, modified, .. } = State::of(path).ok()?;
    Some(key(&("mark", work, size, modified)))
}

/// What the file system says of a file.
#[derive(Clone, Copy, PartialEq, Serialize)]
struct State {
    size: u64,
    modified: Option<SystemTime>,
    /// The inode and the time of its last change, which no program can set back.
    changed: Option<(u64, SystemTime)>,
}

impl State {
    fn of(path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            let since = Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
            Some((metadata.ino(), SystemTime::UNIX_EPOCH + since))
        };
        #[cfg(not(unix))]
        let changed = None;
        let modified = metadata
            .modified()
            .ok()
            .filter(|time| *time >= SystemTime::UNIX_EPOCH);
        Ok(Self {
            size: metadata.len(),
            modified,
            changed,
        })
    }
}

fn sha256(path: &Path) -> io::Result<String> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(format!("{:x}", hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}
