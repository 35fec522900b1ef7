//! A file with all its companions, as they were at one moment.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::hashes::Version;
use super::{Cache, CacheKey, lock};

/// The files that reading one file depends on, with their hashes: itself, and each header, signal
/// file or sidecar that a reader would look for, whether or not it is there.
///
/// Take them before reading, and keep a result only if they are still current afterwards.
///
/// ```
/// use vagal_pipeline::Cache;
/// let folder = tempfile::tempdir()?;
/// let (cache, file) = (Cache::at(folder.path().join("cache")), folder.path().join("100.atr"));
/// std::fs::write(&file, [0, 0])?;
/// let sources = cache.sources(&file).unwrap();
/// assert!(cache.is_current(&sources));
/// std::fs::write(file.with_extension("hea"), "100 0 360")?;
/// assert!(!cache.is_current(&sources));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sources(Vec<(PathBuf, Option<Version>)>);

impl Sources {
    /// The file itself, and then its companions.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| path.as_path())
    }

    /// It stands for the files' names and content, and not for their folder or their times.
    pub fn key(&self) -> CacheKey {
        let names = self.paths().map(Path::file_name);
        let files = names.zip(self.paths().map(|path| self.sha256(path)));
        CacheKey::of(&("sources", Vec::from_iter(files)))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0[0].0
    }

    pub(super) fn sha256(&self, path: &Path) -> Option<&str> {
        let (_, version) = self.0.iter().find(|(known, _)| known == path)?;
        Some(&version.as_ref()?.content.sha256)
    }
}

impl Cache {
    /// Nothing, if this cache keeps nothing, or if one of the files is there and cannot be read.
    pub fn sources(&self, path: &Path) -> Option<Sources> {
        self.store.as_ref()?;
        let version = self.version(path).ok()?;
        let mut companions = version.content.opening?.companions(path);
        let mut listed = HashSet::from([path.to_owned()]);
        companions.retain(|companion| listed.insert(companion.clone()));

        let mut files = vec![(path.to_owned(), Some(version))];
        for companion in companions {
            match self.version(&companion) {
                Ok(version) => files.push((companion, Some(version))),
                Err(error) if error.kind() == ErrorKind::NotFound => files.push((companion, None)),
                Err(_) => return None,
            }
        }
        let mut first = lock(&self.hashes.first);
        for (path, version) in &files {
            if let Some(Version { content, .. }) = version {
                first.entry(path.clone()).or_insert(content.sha256.clone());
            }
        }
        Some(Sources(files))
    }

    /// Whether none of the files has changed, appeared or vanished since.
    pub fn is_current(&self, sources: &Sources) -> bool {
        self.sources(sources.path()).as_ref() == Some(sources)
    }
}
