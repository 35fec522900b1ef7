//! Changing the file of edits. Whatever else it holds, comments too, stays as it was typed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, value};

use super::{Edits, Target, Written, parts};
use crate::problem::{Problem, Problems, Result};

const OPENING: &str = "# Edits from `vagal review`, in the order in which they are applied. Times are seconds on each recording's clock.\nformat = 1\n";

pub enum Change {
    Add(Written),
    /// Takes back the recording's last edit under this protocol.
    Undo(Option<String>),
}

/// Saves a change, if the edits with it pass `accept`, and returns what that gave.
pub fn save<T>(
    study: &Path,
    target: &Target,
    sha256: &str,
    change: Change,
    accept: impl FnOnce(&Edits) -> Result<T>,
) -> Result<T> {
    // Two reviews of one study take turns. The study is locked, since the edits' file is replaced.
    let turn = File::open(study).ok();
    let _ = turn.as_ref().map(File::lock);
    let (old, mut problems) = (Edits::of_study(study)?, Problems::default());
    let new = Edits::parse(&old.path, changed(&old, target, sha256, change)?, &mut problems);
    problems.first()?;
    let accepted = accept(&new)?;
    replace(&new.path, &new.text).map_err(|error| {
        Problem::new(
            format!("{} cannot be written: {error}", new.path.display()),
            "check the free space and your rights there",
        )
    })?;
    Ok(accepted)
}

fn changed(old: &Edits, target: &Target, sha256: &str, change: Change) -> Result<String> {
    let odd = || {
        Problem::new(
            format!("{} is not laid out as vagal writes it", old.name()),
            "give each recording its own [[recordings]], with `edits = [ … ]`",
        )
    };
    let mut document: DocumentMut =
        if old.text.trim().is_empty() { OPENING } else { &old.text }.parse().map_err(|_| odd())?;
    let recordings = document.entry("recordings").or_insert(Item::ArrayOfTables(ArrayOfTables::new()));
    let recordings = recordings.as_array_of_tables_mut().ok_or_else(odd)?;
    let known = old.entries.iter().position(|entry| entry.target == *target);
    let written = known.map_or(&[][..], |index| &old.entries[index].edits);
    if known.is_none() {
        let mut table = Table::new();
        table["file"] = value(&target.file);
        if !target.part.is_empty() {
            table["part"] = value(target.part.iter().cloned().collect::<InlineTable>());
        }
        recordings.push(table);
    }
    let table = recordings.get_mut(known.unwrap_or(old.entries.len())).ok_or_else(odd)?;
    if written.is_empty() {
        table["sha256"] = value(sha256);
    }
    let list = table.entry("edits").or_insert(value(Array::new())).as_array_mut().ok_or_else(odd)?;
    // A comment at the end of an edit's line is stored before whatever comes next.
    let trailing = list.trailing().as_str().unwrap_or_default().to_owned();
    match change {
        Change::Add(new) => {
            let (kind, first, second) = parts(new.edit);
            let mut edit = InlineTable::new();
            for (key, time) in [(kind, first)].into_iter().chain(second.map(|second| ("to", second))) {
                edit.insert(key, time.seconds().into());
            }
            edit.extend(new.protocol.map(|protocol| ("protocol", protocol)));
            list.push_formatted(toml_edit::Value::from(edit).decorated(format!("{}\n  ", trailing.trim_end()), ""));
            list.set_trailing("\n");
            list.set_trailing_comma(true);
        }
        Change::Undo(protocol) => {
            let last = written.iter().rposition(|own| own.applies_to(protocol.as_deref()));
            let last = last.ok_or_else(|| Problem::new("there is nothing to undo", "this recording has no edits"))?;
            let removed = list.remove(last);
            let comments = removed.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or_default().trim_end();
            list.set_trailing(format!("{comments}{}{trailing}", if comments.is_empty() { "" } else { "\n" }));
        }
    }
    Ok(document.to_string())
}

/// The file is whole at every moment: the old one, or the new.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or(path.to_owned());
    let part = path.with_extension(format!("{}.part", std::process::id()));
    let write = || {
        let mut file = File::create(&part)?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&part, &path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&part)))
}
