//! Changing a study's text as a person would. No change loses a comment, and what a change does
//! not touch stays as it was typed.

mod comments;
mod document;
mod list;
mod style;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use toml_edit::DocumentMut;

use crate::base::{Problem, Result};
use crate::study::node::Node;

/// One part of a path into the study file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    Key(String),
    Index(usize),
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged)]
pub enum Change {
    /// A null removes the key.
    Set {
        set: Vec<Step>,
        value: Value,
    },
    Remove {
        remove: Vec<Step>,
    },
    Append {
        append: Vec<Step>,
        value: Value,
    },
}

/// The text with all of the changes, or else why one cannot be made.
pub fn apply(text: &str, changes: &[Change]) -> Result<String> {
    let mut editor = Editor { text: text.into() };
    for change in changes {
        match change {
            Change::Set { set, value } => editor.set(set, value),
            Change::Remove { remove } => editor.set(remove, &Value::Null),
            Change::Append { append, value } => editor.append(append, value),
        }?;
    }
    Ok(editor.text)
}

struct Editor {
    text: String,
}

impl Editor {
    /// Makes one edit. It gives nothing if its path does not fit the document.
    fn edit(&mut self, edit: impl FnOnce(&mut toml_edit::Item) -> Option<()>) -> Result<()> {
        let mut document: DocumentMut = self.text.parse().map_err(|_| not_toml())?;
        edit(document.as_item_mut()).ok_or_else(misfit)?;
        let text = comments::restored(&self.text, document.to_string());
        Node::parse(&text).map_err(|_| misfit())?;
        self.text = text;
        Ok(())
    }

    /// Null, where there is nothing.
    fn get(&self, path: &[Step]) -> Result<Value> {
        let document = Node::parse(&self.text).map_err(|_| not_toml())?.to_json();
        let found = path.iter().fold(&document, |value, step| match step {
            Step::Key(key) => &value[key],
            Step::Index(index) => &value[index],
        });
        Ok(found.clone())
    }

    /// Changes only the parts that differ, so that the others keep their layout and comments.
    fn set(&mut self, path: &[Step], value: &Value) -> Result<()> {
        match (&self.get(path)?, value) {
            (old, new) if old == new => Ok(()),
            (_, Value::Null) => self.edit(|root| document::remove(root, path)),
            (Value::Object(old), Value::Object(new)) => {
                let dropped = old.keys().filter(|key| !new.contains_key(*key));
                for key in new.keys().chain(dropped) {
                    self.set(&child(path, Step::Key(key.clone())), &value[key])?;
                }
                Ok(())
            }
            (Value::Array(old), Value::Array(new)) if !old.is_empty() => {
                self.set_items(path, old.clone(), new)
            }
            _ => self.edit(|root| document::put(root, path, value)),
        }
    }

    /// An item that stays is moved to its new place, with its comments.
    fn set_items(&mut self, path: &[Step], mut items: Vec<Value>, new: &[Value]) -> Result<()> {
        if new.contains(&Value::Null) {
            return Err(misfit());
        }
        let at = |index| child(path, Step::Index(index));
        for (index, wanted) in new.iter().enumerate() {
            let is_spare = |item: &Value| !new[index..].contains(item);
            let same = items[index..].iter().position(|item| item == wanted);
            let found = same.or_else(|| items[index..].iter().position(is_spare));
            let from = found.map_or(items.len(), |offset| index + offset);
            if found.is_some() {
                self.set(&at(from), wanted)?;
                items.remove(from);
            } else {
                self.append(path, wanted)?;
            }
            items.insert(index, wanted.clone());
            if from != index {
                self.edit(|root| document::shift(root, &at(from), index))?;
            }
        }
        let mut spare = (new.len()..items.len()).rev();
        spare.try_for_each(|index| self.set(&at(index), &Value::Null))
    }

    fn append(&mut self, path: &[Step], value: &Value) -> Result<()> {
        let items = match self.get(path)? {
            Value::Array(items) if !items.is_empty() => {
                return self.edit(|root| document::push(root, path, value));
            }
            Value::Array(_) | Value::Null => vec![value.clone()],
            // A study may give one value in place of a list of one.
            only => vec![only, value.clone()],
        };
        self.edit(|root| document::put(root, path, &items.into()))
    }
}

fn child(path: &[Step], step: Step) -> Vec<Step> {
    [path, &[step]].concat()
}

fn not_toml() -> Problem {
    let cause = "study.toml is not valid TOML, so the page cannot change it";
    Problem::new(cause, "correct it in a text editor first")
}

fn misfit() -> Problem {
    Problem::new("this change does not fit the study file", "reload the page")
}
