//! The other files that reading a file may depend on, by their content or by being absent.
//!
//! The cache watches these and no others, so a reader that looks at another file must list it here.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::wfdb_header::Header;
use super::{bids, brainvision, lines, wfdb};
use crate::formats::open::head;
use crate::text::{TextOptions, gzip};

/// What a file's first bytes tell of its companions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Opening {
    is_wfdb_header: bool,
    is_brainvision_header: bool,
    is_gzip: bool,
}

impl Opening {
    /// Nothing, for a file that no reader takes.
    pub fn of(path: &Path) -> Option<Self> {
        let head = head(path).ok()?;
        let text = lines::head_text(&head, &TextOptions::default());
        Some(Self {
            is_wfdb_header: text.is_some_and(|text| Header::is_like(&text)),
            is_brainvision_header: brainvision::is_header(&head),
            is_gzip: gzip::is_packed(path),
        })
    }

    /// The companions of the file that opens so. One may come twice, or be the file itself.
    pub fn companions(self, path: &Path) -> Vec<PathBuf> {
        let mut files = with_header(path, "hea", wfdb_files);
        files.extend(with_header(path, "vhdr", brainvision::named_files));
        if self.is_wfdb_header {
            files.extend(wfdb_files(path));
        }
        if self.is_brainvision_header {
            files.extend(brainvision::named_files(path));
        }
        if self.is_gzip || bids::has_its_name(path) {
            files.extend(bids::sidecars(path));
        }
        files
    }
}

/// The JSON files that reading this file would look at, some of them in the folders above it. Only
/// a file that is named as in BIDS, or is a gzip, has any.
///
/// ```
/// assert!(vagal_pipeline::sidecars_of("rest.txt".as_ref()).is_empty());
/// ```
pub fn sidecars_of(path: &Path) -> Vec<PathBuf> {
    if bids::has_its_name(path) || gzip::is_packed(path) {
        bids::sidecars(path)
    } else {
        Vec::new()
    }
}

/// The header that could be beside a file, and all that it names if the file is among that.
fn with_header(path: &Path, extension: &str, named_by: fn(&Path) -> Vec<PathBuf>) -> Vec<PathBuf> {
    let header = path.with_extension(extension);
    let mut files = Vec::new();
    if header.is_file() {
        files = named_by(&header);
    }
    if files
        .iter()
        .all(|file| file.file_name() != path.file_name())
    {
        files.clear();
    }
    files.push(header);
    files
}

/// A WFDB header's signal files, and its segments' headers with theirs.
fn wfdb_files(path: &Path) -> Vec<PathBuf> {
    let Ok(header) = Header::read(path) else {
        return Vec::new();
    };
    let mut files = Vec::new();
    let mut signals = header.signals;
    for (name, _) in &header.segments {
        if let Ok(segment) = wfdb::beside(path, &format!("{name}.hea")) {
            signals.extend(
                Header::read(&segment)
                    .into_iter()
                    .flat_map(|own| own.signals),
            );
            files.push(segment);
        }
    }
    let signal_files = signals.iter().map(|line| wfdb::beside(path, &line.file));
    files.extend(signal_files.flatten());
    files
}
