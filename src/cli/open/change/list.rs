//! A list in brackets, taken apart so that each item's comments go where it goes.

use toml_edit::{Array, Decor, RawString, Value};

const NEW_LINE: &str = "\n  ";

pub struct List {
    /// Around the brackets.
    decor: Decor,
    /// The comment after the opening bracket.
    opening: String,
    rows: Vec<Row>,
    /// The space or the new line before each item, which stays when the items change places.
    indents: Vec<String>,
    /// From the end of the last item's line to the closing bracket.
    closing: String,
    has_trailing_comma: bool,
}

struct Row {
    /// Its lines of comment, each after a line break.
    above: String,
    value: Value,
    /// The comment at the end of its line.
    beside: String,
}

fn text(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

impl From<&Array> for List {
    fn from(array: &Array) -> Self {
        let mut list = Self {
            decor: array.decor().clone(),
            opening: String::new(),
            rows: Vec::new(),
            indents: Vec::new(),
            closing: String::new(),
            has_trailing_comma: array.trailing_comma(),
        };
        let mut after_last = "";
        for value in array {
            let before = text(value.decor().prefix());
            let gap = list.end_line(after_last, before);
            let (above, indent) = gap.split_at(gap.rfind('\n').unwrap_or(0));
            list.indents.push(indent.into());
            list.rows.push(Row {
                above: above.into(),
                value: value.clone(),
                beside: String::new(),
            });
            after_last = text(value.decor().suffix());
        }
        list.closing = list.end_line(after_last, text(Some(array.trailing())));
        list
    }
}

impl List {
    /// Of the text on both sides of a comma, gives the last item the rest of its line, and returns
    /// what follows that.
    fn end_line(&mut self, before_comma: &str, after_comma: &str) -> String {
        let gap = format!("{before_comma}{after_comma}");
        let (beside, rest) = gap.split_at(gap.find('\n').unwrap_or(0));
        match self.rows.last_mut() {
            Some(row) => row.beside = beside.into(),
            None => self.opening = beside.into(),
        }
        rest.into()
    }

    /// Tables go one to a line.
    pub fn push(&mut self, value: Value) {
        let is_on_one_line = self.indents.iter().all(|indent| !indent.contains('\n'));
        if is_on_one_line && value.is_inline_table() {
            self.indents.fill(NEW_LINE.into());
            self.indents.push(NEW_LINE.into());
            self.has_trailing_comma = true;
            if !self.closing.contains('\n') {
                self.closing = "\n".into();
            }
        } else {
            let last = self.indents.last().filter(|indent| !indent.is_empty());
            self.indents.push(last.cloned().unwrap_or(" ".into()));
        }
        self.rows.push(Row {
            above: String::new(),
            value,
            beside: String::new(),
        });
    }

    pub fn remove(&mut self, index: usize) -> Option<()> {
        self.rows.get(index)?;
        self.rows.remove(index);
        self.indents.pop().map(drop)
    }

    pub fn shift(&mut self, from: usize, to: usize) -> Option<()> {
        self.rows.get(from.max(to))?;
        let row = self.rows.remove(from);
        self.rows.insert(to, row);
        Some(())
    }
}

impl From<List> for Array {
    fn from(list: List) -> Self {
        let mut array = Self::new();
        let mut beside_last = list.opening;
        for (row, indent) in list.rows.into_iter().zip(&list.indents) {
            let prefix = after_comments(beside_last + &row.above, indent, NEW_LINE);
            array.push_formatted(row.value.decorated(prefix, ""));
            beside_last = row.beside;
        }
        let trailing = after_comments(beside_last, &list.closing, "\n");
        if !array.is_empty() || trailing.contains('#') {
            array.set_trailing(trailing);
        }
        array.set_trailing_comma(list.has_trailing_comma && !array.is_empty());
        *array.decor_mut() = list.decor;
        array
    }
}

/// A comment runs to the end of its line, so what follows one must begin a new line.
fn after_comments(comments: String, space: &str, new_line: &str) -> String {
    let needs_break = comments.contains('#') && !space.starts_with('\n');
    comments + if needs_break { new_line } else { space }
}
