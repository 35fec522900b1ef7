//! New values, written as the manual writes them.

use serde_json::{Map, Value as Json};
use toml_edit::{Array, ArrayOfTables, InlineTable, Item, Table, Value};

use super::list::List;
use super::{Step, child};
use crate::base::number;

/// Each table under one of these has a header of its own, as in `[methods.default]`.
const NAMED_SECTIONS: [&str; 5] = ["methods", "protocols", "measurements", "rename", "groups"];

/// For a key of a table that has a header. Nothing, if TOML has no such value.
pub fn item(path: &[Step], json: &Json) -> Option<Item> {
    let has_header = match path {
        [_] => true,
        [Step::Key(section), _] => NAMED_SECTIONS.contains(&section.as_str()),
        _ => false,
    };
    Some(match json {
        Json::Object(keys) if has_header => table(path, keys)?.into(),
        Json::Array(items) if path.len() == 1 && are_tables(items) => {
            let path = child(path, Step::Index(0));
            let tables = items.iter().map(|item| table(&path, item.as_object()?));
            tables.collect::<Option<ArrayOfTables>>()?.into()
        }
        Json::Array(items) if are_tables(items) => {
            let mut list = List::from(&Array::new());
            for item in items {
                list.push(value(item)?);
            }
            Array::from(list).into()
        }
        _ => value(json)?.into(),
    })
}

pub fn table(path: &[Step], keys: &Map<String, Json>) -> Option<Table> {
    let mut table = Table::new();
    for (key, json) in keys.iter().filter(|(_, json)| !json.is_null()) {
        table.insert(key, item(&child(path, Step::Key(key.clone())), json)?);
    }
    // A table of nothing but tables needs no header.
    table.set_implicit(!table.is_empty() && table.iter().all(|(_, item)| !item.is_value()));
    Some(table)
}

/// On one line.
pub fn value(json: &Json) -> Option<Value> {
    Some(match json {
        Json::Null => return None,
        Json::Bool(flag) => (*flag).into(),
        Json::String(text) => text.into(),
        Json::Number(given) => match given.as_i64().or(number::json(given.as_f64()?).as_i64()) {
            Some(integer) => integer.into(),
            None => given.as_f64()?.into(),
        },
        Json::Array(items) => items.iter().map(value).collect::<Option<Array>>()?.into(),
        Json::Object(keys) => {
            let keys = keys.iter().filter(|(_, json)| !json.is_null());
            let pairs = keys.map(|(key, json)| Some((key, value(json)?)));
            pairs.collect::<Option<InlineTable>>()?.into()
        }
    })
}

fn are_tables(items: &[Json]) -> bool {
    !items.is_empty() && items.iter().all(Json::is_object)
}
