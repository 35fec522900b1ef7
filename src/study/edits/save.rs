//! Changing the file of edits. Whatever else it holds, comments too, stays as it was typed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, value};

use super::{Edits, Identity, Target, Written, parts};
use crate::base::{Problem, Problems, Result};

const OPENING: &str = "# Edits from `vagal review`, in the order in which they are applied. Times \
                       are seconds on each recording's clock.\nformat = 1\n";

pub enum Change {
    Add(Written),
    /// Takes back the recording's last edit under this protocol.
    Undo(Option<String>),
}

/// Saves a change, if the edits with it pass `accept`, and returns what that gave.
pub fn save<T>(
    study: &Path,
    target: &Target,
    identity: &Identity,
    change: Change,
    accept: impl FnOnce(&Edits) -> Result<T>,
) -> Result<T> {
    let _turn = take_turn(study);
    let (old, mut problems) = (Edits::of_study(study)?, Problems::default());
    let new = Edits::parse(
        &old.path,
        changed(&old, target, identity, change)?,
        &mut problems,
    );
    problems.first()?;
    let accepted = accept(&new)?;
    replace(&new.path, &new.text).map_err(|error| {
        Problem::new(
            format!("{} cannot be written: {error}", new.path.display()),
            "check the free disk space, and that you may write to that folder",
        )
    })?;
    Ok(accepted)
}

/// Two reviews of one study take turns. The lock has a file of its own: the edits' file is
/// replaced, and on Windows no other program could read a study file that was locked.
fn take_turn(study: &Path) -> Option<File> {
    let name = format!(".{}.lock", Edits::beside(study).file_name()?.display());
    let lock = File::options()
        .create(true)
        .append(true)
        .open(study.with_file_name(name))
        .ok()?;
    lock.lock().ok().map(|()| lock)
}

/// Writes an edit's times into its table.
fn set_times(table: &mut InlineTable, edit: vagal_pipeline::Edit) {
    let (kind, first, second) = parts(edit);
    for (key, time) in [(kind, first)]
        .into_iter()
        .chain(second.map(|second| ("to", second)))
    {
        table.insert(key, time.seconds().into());
    }
}

fn changed(old: &Edits, target: &Target, identity: &Identity, change: Change) -> Result<String> {
    let odd = || {
        Problem::new(
            format!("{} is not laid out as vagal writes it", old.name()),
            "give each recording its own [[recordings]], with `edits = [ … ]`",
        )
    };
    let text = if old.text.trim().is_empty() {
        OPENING
    } else {
        &old.text
    };
    let mut document: DocumentMut = text.parse().map_err(|_| odd())?;
    let table = table_of(&mut document, old, target).ok_or_else(odd)?;
    let entry = old.entry(target);
    let stored_hash = entry.map_or("", |entry| &entry.sha256);
    let written = entry.map_or(&[][..], |entry| &entry.edits);
    if stored_hash != identity.sha256 {
        carry_over(table, written, stored_hash, identity).ok_or_else(odd)?;
    }
    let list = edit_list(table).ok_or_else(odd)?;
    match change {
        Change::Add(new) => append(list, new),
        Change::Undo(protocol) => {
            let applies = |written: &Written| written.applies_to(protocol.as_deref());
            let last = written.iter().rposition(applies).ok_or_else(|| {
                Problem::new("there is nothing to undo", "this recording has no edits")
            })?;
            remove(list, last);
        }
    }
    Ok(document.to_string())
}

/// A recording's table, which is added if it has none. Nothing, if the file is laid out otherwise.
fn table_of<'a>(
    document: &'a mut DocumentMut,
    old: &Edits,
    target: &Target,
) -> Option<&'a mut Table> {
    let recordings = document
        .entry("recordings")
        .or_insert(Item::ArrayOfTables(ArrayOfTables::new()))
        .as_array_of_tables_mut()?;
    let known = old.entries.iter().position(|entry| entry.target == *target);
    if known.is_none() {
        let mut table = Table::new();
        table["file"] = value(&target.file);
        if !target.part.is_empty() {
            table["part"] = value(target.part.iter().cloned().collect::<InlineTable>());
        }
        recordings.push(table);
    }
    recordings.get_mut(known.unwrap_or(old.entries.len()))
}

fn edit_list(table: &mut Table) -> Option<&mut Array> {
    let list = table.entry("edits").or_insert(value(Array::new()));
    list.as_array_mut()
}

/// Moves edits from an earlier reading to today's clock, so that one hash holds for old and new.
/// Edits of some other recording are left as they are, to be refused when they are applied.
fn carry_over(
    table: &mut Table,
    written: &[Written],
    stored_hash: &str,
    identity: &Identity,
) -> Option<()> {
    let carried: Option<Vec<_>> = written
        .iter()
        .map(|written| identity.carry_over(stored_hash, written.edit))
        .collect();
    if let Some(edits) = carried {
        table["sha256"] = value(&identity.sha256);
        for (item, edit) in edit_list(table)?.iter_mut().zip(edits) {
            set_times(item.as_inline_table_mut()?, edit);
        }
    }
    Some(())
}

/// A comment at the end of an edit's line is stored before whatever comes next.
fn trailing_text(list: &Array) -> String {
    list.trailing().as_str().unwrap_or_default().to_owned()
}

fn append(list: &mut Array, new: Written) {
    let mut edit = InlineTable::new();
    set_times(&mut edit, new.edit);
    edit.extend(new.protocol.map(|protocol| ("protocol", protocol)));
    let prefix = format!("{}\n  ", trailing_text(list).trim_end());
    list.push_formatted(toml_edit::Value::from(edit).decorated(prefix, ""));
    list.set_trailing("\n");
    list.set_trailing_comma(true);
}

/// Removes an edit, and keeps the comments before it.
fn remove(list: &mut Array, index: usize) {
    let trailing = trailing_text(list);
    let removed = list.remove(index);
    let prefix = removed.decor().prefix().and_then(|prefix| prefix.as_str());
    let comments = prefix.unwrap_or_default().trim_end();
    let line_end = if comments.is_empty() { "" } else { "\n" };
    list.set_trailing(format!("{comments}{line_end}{trailing}"));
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
