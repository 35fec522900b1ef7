//! Rows of trimmed cells, kept in one string.

use crate::error::{InputError, Result};
use crate::limits::{LARGEST_FILE, MOST_CELLS, MOST_COLUMNS};

#[derive(Debug, Clone, Default)]
pub(super) struct Cells {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    rows: Vec<Row>,
}

#[derive(Debug, Clone, Copy)]
struct Row {
    first: u32,
    count: u32,
    line: u32,
}

impl Cells {
    /// Adds a row, unless it is blank.
    pub fn push<T: AsRef<str>>(&mut self, line: usize, cells: impl IntoIterator<Item = T>) -> Result<()> {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells {
            self.text.push_str(cell.as_ref().trim());
            self.ends.push(self.text.len() as u32);
            if self.ends.len() - first > MOST_COLUMNS
                || self.ends.len() > MOST_CELLS
                || self.text.len() as u64 > 2 * LARGEST_FILE
            {
                let cause = "the table is over the limit of 16,384 columns or 400 million cells";
                return Err(InputError::new(cause, "split it, with one value on each line").at_line(line));
            }
        }
        if self.text.len() == length {
            self.ends.truncate(first);
        } else {
            self.rows.push(Row { first: first as u32, count: (self.ends.len() - first) as u32, line: line as u32 });
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line as usize
    }

    /// A cell, which is empty past the end of its row.
    pub fn get(&self, row: usize, column: usize) -> &str {
        let Row { first, count, .. } = self.rows[row];
        if column >= count as usize {
            return "";
        }
        let index = first as usize + column;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }

    /// A row's cells, up to the last that holds anything.
    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.get(row, column))
    }

    pub fn width(&self, row: usize) -> usize {
        (0..self.rows[row].count as usize).rfind(|&column| !self.get(row, column).is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether this row lacks separators that all the rows just above it have.
    pub fn is_ragged_end(&self, row: usize, width: usize) -> bool {
        let is_full = |row: &Row| row.count as usize >= width;
        row > 0 && !is_full(&self.rows[row]) && self.rows[row.saturating_sub(20)..row].iter().all(is_full)
    }
}
