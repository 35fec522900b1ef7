//! `study.toml` as it is on the disk: reading it, and replacing it without loss.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;
use vagal_pipeline::{InputError, read_text};

use super::encoding::encode_like;
use super::folder::Folder;
use super::problems;
use crate::api::session::Session;
use crate::base::{Problem, Problems, Result};
use crate::study::node::Node;

pub struct StudyFile {
    path: PathBuf,
    /// Nothing, if there is no such file.
    bytes: Option<Vec<u8>>,
    /// As every command reads it, with `\n` between its lines.
    pub text: String,
    pub revision: String,
}

impl StudyFile {
    pub fn read(folder: &Folder) -> Result<Self> {
        let path = folder.study();
        folder.admit(&path)?;
        let bytes = match fs::read(&path) {
            Ok(bytes) => Some(bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(InputError::unreadable(&path, &error).into()),
        };
        let (mut text, mut revision) = (String::new(), String::new());
        if let Some(bytes) = &bytes {
            text = read_text(&path, &Default::default())?;
            // With both, a file that changed between the two readings matches no later revision.
            let hash = Sha256::new_with_prefix(bytes).chain_update(&text);
            revision = format!("{:x}", hash.finalize());
        }
        Ok(Self {
            path,
            bytes,
            text,
            revision,
        })
    }

    pub fn exists(&self) -> bool {
        self.bytes.is_some()
    }

    pub fn session(&self) -> std::result::Result<Session, Problems> {
        if !self.exists() {
            return Err(Problems::from_iter([absent()]));
        }
        Session::parse(&self.path, &self.text)
    }

    pub fn to_json(&self) -> Value {
        let found = match self.session() {
            _ if !self.exists() => Problems::default(),
            Ok(session) => session.problems,
            Err(problems) => problems,
        };
        let document = Node::parse(&self.text).ok().filter(|_| self.exists());
        let folder = self.path.parent().and_then(Path::file_name);
        json!({
            "folder": folder.unwrap_or_default().to_string_lossy(),
            "exists": self.exists(),
            "text": self.text,
            "revision": self.revision,
            "document": document.as_ref().map(Node::to_json),
            "problems": problems::to_json(&self.text, found),
        })
    }

    /// Writes a new study file, unless there is one by now.
    pub fn create(folder: &Folder, text: &str) -> Result<()> {
        let path = folder.study();
        let created = written_beside(&path, text.as_bytes())
            .and_then(|part| Ok(part.persist_noclobber(&path)?));
        match created {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(unwritable(&error)),
            _ => Ok(()),
        }
    }

    /// Returns whether it was saved: it is not, if the file is no longer as it was read.
    pub fn replace(&self, text: &str) -> Result<bool> {
        let Some(old) = &self.bytes else {
            return Err(absent());
        };
        if text == self.text {
            return Ok(true);
        }
        let write = || {
            let path = self.path.canonicalize()?;
            let permissions = path.metadata()?.permissions();
            if permissions.readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            let part = written_beside(&path, &encode_like(old, text))?;
            part.as_file().set_permissions(permissions)?;
            if fs::read(&path)? != *old {
                return Ok(false);
            }
            part.persist(&path)?;
            Ok(true)
        };
        match write() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            written => written.map_err(|error| unwritable(&error)),
        }
    }
}

fn absent() -> Problem {
    Problem::new("this folder has no study.toml yet", "draft one first")
}

/// A hidden file with all of these bytes, which is removed unless it is renamed.
fn written_beside(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    // Made in this way it has the user's usual permissions, and not a temporary file's.
    let mut part = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    part.write_all(bytes)?;
    part.as_file().sync_all()?;
    Ok(part)
}

fn unwritable(error: &io::Error) -> Problem {
    Problem::new(
        format!("study.toml cannot be written: {error}"),
        "check the free space and your rights there",
    )
}
