//! Keeping the beats that were found in a waveform.

use std::cell::Cell;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Cache, CacheKey, Sources};
use crate::error::{InputError, Result};
use crate::formats::{Part, ReadOptions};
use crate::memo::Memo;
use crate::read::{read_each, read_through};

/// One reading of a file.
struct Reading<'a> {
    cache: &'a Cache,
    /// From before the file was opened.
    sources: &'a Sources,
    key: Cell<Option<CacheKey>>,
}

impl Cache {
    /// As [`crate::read_each`], but the beats of a waveform are sought only once.
    pub fn read_each(&self, path: &Path, options: &ReadOptions) -> Result<Vec<Part>> {
        match self.sources(path) {
            Some(sources) => Ok(self.read_from(&sources, options)?.0),
            None => read_each(path, options),
        }
    }

    /// As [`Cache::read_each`], for a file whose sources have just been taken. For a waveform, it
    /// also gives the key of its beats.
    pub fn read_from(
        &self,
        sources: &Sources,
        options: &ReadOptions,
    ) -> Result<(Vec<Part>, Option<CacheKey>)> {
        let reading = Reading {
            cache: self,
            sources,
            key: Cell::new(None),
        };
        let parts = read_through(sources.path(), options, &reading)?;
        Ok((parts, reading.key.get()))
    }
}

impl Memo for Reading<'_> {
    fn derived_from<T: Serialize + DeserializeOwned>(
        &self,
        files: &[&Path],
        settings: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let hashes = files.iter().map(|file| self.sources.sha256(file));
        let Some(hashes) = hashes.collect::<Option<Vec<_>>>() else {
            return compute();
        };
        let key = CacheKey::of(&("signals", hashes, settings));
        self.key.set(Some(key));
        if let Some(value) = self.cache.get(&key) {
            return Ok(value);
        }
        let value = compute()?;
        if !self.cache.is_current(self.sources) {
            return Err(InputError::new(
                "the file changed while it was read",
                "run again once it is complete",
            ));
        }
        self.cache.put(&key, &value);
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn what_is_found_in_a_file_that_changes_meanwhile_is_refused_and_not_kept() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path().join("cache"));
        let file = folder.path().join("a.txt");
        let find = |meanwhile: &dyn Fn()| {
            fs::write(&file, "old").unwrap();
            let reading = Reading {
                cache: &cache,
                sources: &cache.sources(&file).unwrap(),
                key: Cell::new(None),
            };
            reading.derived_from(&[&file], "", || {
                meanwhile();
                Ok(fs::read_to_string(&file).unwrap())
            })
        };
        let refused = find(&|| fs::write(&file, "new").unwrap()).unwrap_err();
        assert_eq!(refused.cause, "the file changed while it was read");
        assert_eq!(find(&|| ()).unwrap(), "old");
        assert_eq!(find(&|| panic!("it is sought again")).unwrap(), "old");
    }
}
