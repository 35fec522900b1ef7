//! Single edits of a TOML document, whether its tables are inline, dotted or under headers.
//! Each gives nothing if its path does not fit.

use serde_json::{Value as Json, json};
use toml_edit::{Array, ArrayOfTables, Item, Table, Value};

use super::list::List;
use super::{Step, child, style};
use crate::base::composed;

/// A key as the file spells it. The page knows it with its accents composed.
fn spelling(table: &Item, name: &str) -> Option<String> {
    let mut keys = table.as_table_like()?.iter().map(|(key, _)| key);
    let found = keys.find(|key| composed(key) == composed(name));
    found.map(String::from)
}

fn find<'a>(root: &'a mut Item, path: &[Step]) -> Option<&'a mut Item> {
    path.iter().try_fold(root, |item, step| match step {
        Step::Key(name) => {
            let key = spelling(item, name)?;
            item.as_table_like_mut()?.get_mut(&key)
        }
        Step::Index(index) => item.get_mut(*index),
    })
}

/// Replaces what is at a path, or adds it with any parents that are missing.
pub fn put(root: &mut Item, path: &[Step], json: &Json) -> Option<()> {
    let (last, parent_path) = path.split_last()?;
    let Some(parent) = find(root, parent_path) else {
        let whole = match last {
            Step::Key(key) => json!({ key: json }),
            Step::Index(0) => json!([json]),
            Step::Index(_) => return None,
        };
        return put(root, parent_path, &whole);
    };
    let new = match parent.as_table() {
        Some(table) if !table.is_dotted() || json.is_array() => style::item(path, json)?,
        _ => style::value(json)?.into(),
    };
    let items = length(parent);
    match (find(parent, std::slice::from_ref(last)), new, last) {
        (Some(Item::Value(old)), Item::Value(mut new), _) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (_, new, Step::Key(name)) => {
            let key = spelling(parent, name).unwrap_or(name.clone());
            let table = parent.as_table_like_mut()?;
            table.remove(&key);
            table.insert(&key, new);
            tidy(parent);
        }
        (None, _, Step::Index(index)) if items == Some(*index) => {
            push(root, parent_path, json)?;
        }
        (_, _, Step::Index(_)) => return None,
    }
    Some(())
}

fn length(list: &Item) -> Option<usize> {
    let tables = list.as_array_of_tables().map(ArrayOfTables::len);
    tables.or(list.as_array().map(Array::len))
}

pub fn push(root: &mut Item, path: &[Step], json: &Json) -> Option<()> {
    match find(root, path)? {
        Item::ArrayOfTables(tables) => {
            let path = child(path, Step::Index(tables.len()));
            tables.push(style::table(&path, json.as_object()?)?);
            Some(())
        }
        item => edit_list(item, |list| style::value(json).map(|new| list.push(new))),
    }
}

pub fn remove(root: &mut Item, path: &[Step]) -> Option<()> {
    let (last, parent_path) = path.split_last()?;
    match (find(root, parent_path)?, last) {
        (table, Step::Key(name)) => {
            let key = spelling(table, name)?;
            table.as_table_like_mut()?.remove(&key);
            tidy(table);
        }
        (Item::ArrayOfTables(tables), &Step::Index(index)) => {
            tables.get(index)?;
            tables.remove(index);
        }
        (item, &Step::Index(index)) => edit_list(item, |list| list.remove(index))?,
    }
    Some(())
}

/// Moves an item of a list, so that it has the index `to`.
pub fn shift(root: &mut Item, path: &[Step], to: usize) -> Option<()> {
    let (&Step::Index(from), parent_path) = path.split_last()? else {
        return None;
    };
    match find(root, parent_path)? {
        Item::ArrayOfTables(tables) => shift_table(tables, from, to),
        item => edit_list(item, |list| list.shift(from, to)),
    }
}

/// Headers are written in the order of their positions, so those are dealt out again.
fn shift_table(tables: &mut ArrayOfTables, from: usize, to: usize) -> Option<()> {
    tables.get(from.max(to))?;
    let table = tables.remove(from);
    tables.insert(to, table);
    let mut positions = Vec::new();
    for table in tables.iter_mut() {
        each_header(table, &mut |table| positions.extend(table.position()));
    }
    positions.sort_by(|a, b| b.cmp(a));
    for table in tables.iter_mut() {
        each_header(table, &mut |table| table.set_position(positions.pop()));
    }
    Some(())
}

/// Visits a table and all below it, where they have a position in the file.
fn each_header(table: &mut Table, visit: &mut dyn FnMut(&mut Table)) {
    if table.position().is_some() {
        visit(table);
    }
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(table) => each_header(table, visit),
            Item::ArrayOfTables(tables) => {
                tables
                    .iter_mut()
                    .for_each(|table| each_header(table, visit));
            }
            Item::None | Item::Value(_) => {}
        }
    }
}

fn edit_list(item: &mut Item, edit: impl FnOnce(&mut List) -> Option<()>) -> Option<()> {
    let array = item.as_array_mut()?;
    let mut list = List::from(&*array);
    edit(&mut list)?;
    *array = list.into();
    Some(())
}

/// Spaces a table on one line evenly, once it has gained or lost a key.
fn tidy(item: &mut Item) {
    let Some(table) = item.as_inline_table_mut() else {
        return;
    };
    let inside = Value::from(table.clone()).decorated("", "").to_string();
    if !inside.contains('\n') {
        table.fmt();
        table.set_trailing("");
        table.set_trailing_comma(false);
    }
}
