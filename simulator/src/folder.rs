//! Saving files that say that they are simulated, and replacing no others.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use toml::Spanned;

use crate::error::{Error, Result};
use crate::words::{Words, fill};

/// Every file has this near its start, and no file that lacks it is ever overwritten.
const MARK: &str = "Simulated by vagal";
/// The mark lies within this many bytes of a file's start.
const MARK_WITHIN: u64 = 256;

pub(crate) type Row = Vec<String>;

pub(crate) struct Folder<'a> {
    pub root: &'a Path,
    pub seed: u64,
}

impl Folder<'_> {
    /// The words that every file must have near its start.
    pub fn mark(&self) -> String {
        format!("{MARK} with seed {}", self.seed)
    }

    pub fn path(&self, name: &Spanned<String>, words: &Words) -> Result<PathBuf> {
        let filled = fill(name, words)?;
        let is_plain = |part: Component| matches!(part, Component::Normal(_));
        if filled.is_empty() || !Path::new(&filled).components().all(is_plain) {
            return Err(Error::new(
                format!("`{filled}` is not inside the folder"),
                "give a plain relative path",
            )
            .at(name.span()));
        }
        Ok(self.root.join(filled))
    }

    pub fn save(&self, name: &Spanned<String>, words: &Words, bytes: &[u8]) -> Result<()> {
        let path = self.path(name, words)?;
        write_atomically(&path, bytes).map_err(|error| {
            Error::new(
                format!("{} cannot be written: {error}", path.display()),
                "check the free disk space, and that you may write to that folder",
            )
        })
    }

    pub fn save_csv(
        &self,
        name: &Spanned<String>,
        words: &Words,
        header: &[&str],
        rows: impl IntoIterator<Item = Row>,
    ) -> Result<()> {
        let uneven = |error: &dyn Display| {
            Error::new(
                format!("the rows differ in their columns ({error})"),
                "give every group, and every item of `each`, the same names",
            )
            .at(name.span())
        };
        let comment = format!("# {}: no real person's data\n", self.mark());
        let mut writer = csv::Writer::from_writer(comment.into_bytes());
        writer
            .write_record(header)
            .map_err(|error| uneven(&error))?;
        for row in rows {
            writer.write_record(row).map_err(|error| uneven(&error))?;
        }
        let bytes = writer.into_inner().map_err(|error| uneven(&error))?;
        self.save(name, words, &bytes)
    }
}

/// Writes under another name and renames, so that no reader ever meets half a file.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if let Some(parent) = path.parent() {
        fs::create_dir_all(parent)?;
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let unfinished = path.with_file_name(format!(".{name}.{}", std::process::id()));
    fs::write(&unfinished, bytes)
        .and_then(|()| fs::rename(&unfinished, path))
        .inspect_err(|_| drop(fs::remove_file(&unfinished)))
}

pub(crate) fn refuse_if_real(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    let is_simulated = File::open(path)
        .and_then(|file| file.take(MARK_WITHIN).read_to_end(&mut start))
        .is_ok()
        && String::from_utf8_lossy(&start).contains(MARK);
    if path.symlink_metadata().is_ok() && !is_simulated {
        return Err(Error::new(
            format!("{} is in the way, and is not simulated", path.display()),
            "choose another folder",
        ));
    }
    Ok(())
}

/// To the four digits or so that an instrument gives.
pub(crate) fn measured(value: f64) -> String {
    let scale = if value.abs() >= 100.0 {
        10.0
    } else if value.abs() >= 1.0 {
        100.0
    } else {
        1000.0
    };
    ((value * scale).round() / scale + 0.0).to_string()
}
