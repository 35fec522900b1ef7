//! Stretches of rows that agree in some columns.
//!
//! A recording's epochs stand together and share its subject and its factors. So polars joins and
//! groups one row of each run, and not every epoch.

use std::ops::Range;

use super::Frame;

pub type Run = Range<usize>;

impl Frame {
    /// The runs of successive rows that agree in all these columns.
    pub fn runs(&self, columns: &[impl AsRef<str>]) -> Vec<Run> {
        let mut is_new = vec![false; self.rows()];
        for column in columns {
            let view = self.view(column.as_ref());
            let mut last = None;
            for (row, is_new) in is_new.iter_mut().enumerate() {
                let key = view.key(row);
                *is_new |= key != last;
                last = key;
            }
        }
        let mut runs: Vec<Run> = Vec::new();
        for (row, is_new) in is_new.into_iter().enumerate() {
            match runs.last_mut() {
                Some(run) if !is_new => run.end += 1,
                Some(_) | None => runs.push(row..row + 1),
            }
        }
        runs
    }
}
