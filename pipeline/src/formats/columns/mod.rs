//! Beats in the columns of a table: intervals with or without a clock, beat times, or sample numbers.

mod clocks;
mod roles;
mod units;

use std::borrow::Cow;
use std::collections::HashMap;

use self::roles::Roles;
pub(super) use self::units::check_plausible;
use super::{BeatValues, Part, ReadOptions};
use crate::error::Result;
use crate::numeric::tabulate;
use crate::recording::{Channel, Recording};
use crate::table::Table;
use crate::text::stamp::Stamp;
use crate::time::{Span, Time};

/// The columns that matter, read once for all of a table's recordings.
struct Columns<'a> {
    table: &'a Table,
    options: &'a ReadOptions,
    roles: Roles,
    /// The intervals, or whatever a lone column holds.
    values: Option<Vec<Option<f64>>>,
    stamps: Option<Vec<Option<Stamp>>>,
    channels: Vec<Vec<Option<f64>>>,
}

pub(super) fn read(table: &Table, options: &ReadOptions) -> Result<Vec<Part>> {
    let roles = Roles::of(table, options)?;
    let columns = Columns {
        values: roles.values.map(|column| table.numbers(column)).transpose()?,
        stamps: roles.time.map(|column| table.stamps(column, true)).transpose()?,
        channels: roles.channels.iter().map(|&column| table.numbers(column)).collect::<Result<_>>()?,
        table,
        options,
        roles,
    };
    let part = |(levels, rows): (Vec<&str>, Vec<usize>)| Part {
        factors: options
            .factors
            .iter()
            .zip(levels)
            .map(|((factor, _), level)| (factor.clone(), level.to_owned()))
            .collect(),
        recording: columns.recording(rows),
    };
    Ok(columns.divide()?.into_iter().map(part).collect())
}

impl<'a> Columns<'a> {
    /// The rows of each recording, with its levels, in the order of the file.
    fn divide(&self) -> Result<Vec<(Vec<&'a str>, Vec<usize>)>> {
        if self.roles.factors.is_empty() || self.table.rows() == 0 {
            return Ok(vec![(Vec::new(), tabulate(self.table.rows(), |row| row))]);
        }
        let (mut parts, mut known) = (Vec::new(), HashMap::new());
        for row in 0..self.table.rows() {
            let level = |&column: &usize| {
                let empty = || {
                    self.table.error_at(
                        row,
                        format!("{} is empty", self.table.column_name(column)),
                        "fill it in on every row",
                    )
                };
                Some(self.table.cell(row, column)).filter(|cell| !cell.is_empty()).ok_or_else(empty)
            };
            let levels = self.roles.factors.iter().map(level).collect::<Result<Vec<_>>>()?;
            let part = *known.entry(levels).or_insert_with_key(|levels| {
                parts.push((levels.clone(), Vec::new()));
                parts.len() - 1
            });
            parts[part].1.push(row);
        }
        Ok(parts)
    }

    fn recording(&self, mut rows: Vec<usize>) -> Result<Recording> {
        if let Some(stamps) = &self.stamps {
            let has_value = |row: usize| self.values.as_ref().is_some_and(|values| values[row].is_some());
            if let Some(&row) = rows.iter().find(|&&row| stamps[row].is_none() && has_value(row)) {
                return Err(self.table.error_at(
                    row,
                    "this interval has no time",
                    "fill the time in, or remove the row",
                ));
            }
            if self.values.is_some() {
                rows.retain(|&row| stamps[row].is_some());
            }
        }
        let mut notes = Vec::new();
        let values = self.values.as_deref().map(|values| match rows.len() {
            all if all == values.len() => Cow::Borrowed(values),
            some => Cow::Owned(tabulate(some, |index| values[rows[index]])),
        });
        let stamps: Option<Vec<Option<Stamp>>> =
            self.stamps.as_ref().map(|stamps| rows.iter().map(|&row| stamps[row]).collect());
        let mut recording = match (values, stamps) {
            (Some(values), Some(stamps)) => {
                let intervals = self.intervals(&values, &rows, &mut notes)?;
                self.with_clock(&intervals, &stamps.into_iter().flatten().collect::<Vec<_>>(), &rows, &mut notes)?
            }
            (Some(values), None) if self.holds(&values) == BeatValues::Intervals => {
                Recording::from_list(&self.intervals(&values, &rows, &mut notes)?)?
            }
            (Some(values), None) => self.beat_times(
                &values.iter().map(|value| value.map(Stamp::Number)).collect::<Vec<_>>(),
                &mut rows,
                &mut notes,
            )?,
            (None, stamps) => self.beat_times(&stamps.unwrap_or_default(), &mut rows, &mut notes)?,
        };
        // Each row is one of the last beats: the first beat of all may have no row.
        let times = || recording.beats[recording.beats.len() - rows.len()..].iter().map(|beat| beat.time);
        for ((name, _), values) in self.options.channels.iter().zip(&self.channels) {
            let samples = rows.iter().zip(times()).filter_map(|(&row, time)| Some((time, values[row]?))).collect();
            recording.channels.push(Channel { name: name.clone(), samples });
        }
        if let Some(column) = self.roles.phase {
            recording.periods =
                periods(rows.iter().map(|&row| self.table.text(row, column)).zip(times()), recording.span().start);
        }
        recording.format = "table";
        recording.notes = notes;
        recording.simulated = self.table.is_simulated();
        Ok(recording)
    }
}

/// Each run of one label is a period that holds exactly the intervals of its rows.
fn periods<'a>(rows: impl Iterator<Item = (Option<&'a str>, Time)>, mut before: Time) -> Vec<(String, Span)> {
    let mut periods: Vec<(String, Span)> = Vec::new();
    for (label, time) in rows {
        match (periods.last_mut(), label) {
            (Some((name, span)), Some(label)) if name == label && span.end == before => span.end = time,
            (_, Some(label)) => periods.push((label.to_owned(), Span { start: before, end: time })),
            (_, None) => {}
        }
        before = time;
    }
    periods
}
