//! `where`: choosing rows.

use super::node::{Node, Value};
use super::shape::{Shape, key};
use crate::base::Name;
use crate::table::{Condition, Selection};

const BOUND: Shape = Shape::Number(f64::NEG_INFINITY, f64::INFINITY);

pub const SELECTION: Shape = Shape::Named(&Shape::Either(&[
    Shape::Several(&Shape::Word),
    Shape::Table(&[&[
        key(
            "not",
            Shape::Several(&Shape::Word),
            "The values to leave out.",
        ),
        key("min", BOUND, "The lowest value to keep."),
        key("max", BOUND, "The highest value to keep."),
    ]]),
]));

impl Selection {
    pub fn read(node: Option<&Node>) -> Self {
        let condition = |(column, node): (Name, &Node)| match node.value {
            Value::Table(_) => Condition {
                column,
                any_of: Vec::new(),
                none_of: node.names("not"),
                min: node.number("min"),
                max: node.number("max"),
            },
            Value::Text(_) | Value::Number(_) | Value::Flag(_) | Value::List(_) => Condition {
                column,
                any_of: node.items().iter().filter_map(Node::as_name).collect(),
                ..Condition::default()
            },
        };
        Self(
            node.into_iter()
                .flat_map(Node::entries)
                .map(condition)
                .collect(),
        )
    }
}
