//! The length of the epochs behind each row of a table, and how much of them was corrected.

use crate::table::Frame;
use crate::table::names::{CORRECTED_PCT, END, START};

/// The column in which an average keeps the mean length of its epochs.
pub const LENGTH: &str = "epoch_s";

/// For a row that is a measured epoch, or a mean of such: its length and its share corrected.
pub fn of_rows(rows: &Frame) -> impl Fn(usize) -> Option<(f64, f64)> {
    // A user's table may have text under one of these names.
    let [starts, ends, lengths, corrected] =
        [START, END, LENGTH, CORRECTED_PCT].map(|name| rows.values(name).ok());
    let is_measured = rows.measured_rows();
    move |row| {
        if !is_measured[row] {
            return None;
        }
        let span = || Some(ends.as_ref()?.get(row)? - starts.as_ref()?.get(row)?);
        let length = span().or_else(|| lengths.as_ref()?.get(row))?;
        Some((length, corrected.as_ref()?.get(row)?))
    }
}
