//! Plain columns, cell by cell.

use vagal_pipeline::{Column, Values};

/// One cell of a table, whatever its column's type.
pub enum Cell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
}

#[inline]
pub fn cell(column: &Column, row: usize) -> Cell<'_> {
    match &column.values {
        Values::Text(values) => values[row].as_deref().map(Cell::Text),
        Values::Whole(values) => values[row].map(|count| Cell::Number(count as f64)),
        Values::Real(values) => values[row].map(Cell::Number),
    }
    .unwrap_or(Cell::Empty)
}

pub fn rows(columns: &[Column]) -> usize {
    columns.first().map_or(0, Column::rows)
}

/// With a last column that says so, where the data are simulated.
pub fn marked(mut columns: Vec<Column>, simulated: bool) -> Vec<Column> {
    if simulated {
        columns.push(Column::text(
            super::names::DATA,
            vec![Some("simulated"); rows(&columns)],
        ));
    }
    columns
}
