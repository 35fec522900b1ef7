//! Which column holds what.

use crate::error::{InputError, Result, listed};
use crate::formats::{BeatValues, ReadOptions};
use crate::table::Table;
use crate::text::number::is_number;
use crate::text::plain_name;

const INTERVALS: [&str; 13] = [
    "rr",
    "rri",
    "rrinterval",
    "rrintervals",
    "ibi",
    "nn",
    "nni",
    "nninterval",
    "interbeatinterval",
    "pulseinterval",
    "ppinterval",
    "ppi",
    "interval",
];
const TIMES: [&str; 13] = [
    "time",
    "t",
    "rpeaktime",
    "beattime",
    "beattimes",
    "timestamp",
    "phonetimestamp",
    "elapsedtime",
    "elapsed",
    "datetime",
    "clock",
    "date",
    "seconds",
];
const UNITS: [&str; 7] = ["", "ms", "s", "sec", "msec", "min", "seconds"];
const HEART_RATES: [&str; 7] = ["hr", "heartrate", "bpm", "hrbpm", "heartratebpm", "pulse", "pulserate"];

pub(super) struct Roles {
    /// The column of intervals, or a lone column of numbers.
    pub values: Option<usize>,
    /// Whether `values` is known to hold intervals.
    pub are_intervals: bool,
    pub time: Option<usize>,
    pub factors: Vec<usize>,
    pub channels: Vec<usize>,
    pub phase: Option<usize>,
}

fn with_any_unit(table: &Table, stems: &[&str]) -> Vec<usize> {
    let names: Vec<String> = table.names().iter().map(|name| plain_name(name)).collect();
    let has = |column: usize, stem: &str| names[column].strip_prefix(stem).is_some_and(|unit| UNITS.contains(&unit));
    let mut found: Vec<usize> =
        stems.iter().flat_map(|stem| (0..names.len()).filter(move |&column| has(column, stem))).collect();
    found.dedup();
    found
}

impl Roles {
    pub fn of(table: &Table, options: &ReadOptions) -> Result<Self> {
        let named = |name: &Option<String>| name.as_ref().map(|name| table.require(name)).transpose();
        let all = |pairs: &[(String, String)]| {
            pairs.iter().map(|(_, column)| table.require(column)).collect::<Result<Vec<_>>>()
        };
        let mut roles = Self {
            values: named(&options.rr)?,
            are_intervals: options.rr.is_some(),
            time: named(&options.time)?,
            factors: all(&options.factors)?,
            channels: all(&options.channels)?,
            phase: named(&options.phase)?,
        };
        let wants_beats = matches!(options.values, Some(BeatValues::BeatTimes | BeatValues::BeatSamples));
        if roles.values.is_none() && !wants_beats {
            let found = with_any_unit(table, &INTERVALS);
            if let [first, second, ..] = found[..]
                && table.names()[first] == table.names()[second]
            {
                table.require(&table.names()[first])?;
            }
            roles.values = found.first().copied();
            roles.are_intervals = roles.values.is_some();
        }
        if roles.time.is_none() {
            roles.time = with_any_unit(table, &TIMES).into_iter().find(|&column| varies(table, column));
        }
        if roles.values.is_none() && !(wants_beats && roles.time.is_some()) {
            roles.take_unnamed(table, options)?;
        }
        if options.factors.is_empty()
            && let Some(column) = table
                .find_any(&["subject", "id", "subjectid", "participant"])
                .filter(|&column| holds_runs(table, column))
        {
            let cause = format!("{} shows that the table holds several recordings", table.column_name(column));
            return Err(table.error(cause, format!("set `columns` to {{ subject = \"{}\" }}", table.names()[column])));
        }
        Ok(roles)
    }

    /// With no column named as intervals, the beats are in the one or two columns that are left.
    fn take_unnamed(&mut self, table: &Table, options: &ReadOptions) -> Result<()> {
        let is_taken = |column: &usize| {
            self.factors.contains(column)
                || self.channels.contains(column)
                || [self.phase, self.time].contains(&Some(*column))
        };
        let is_filled = |column: &usize| (0..table.rows()).any(|row| table.text(row, *column).is_some());
        let mut left: Vec<usize> = (0..table.width()).filter(|column| !is_taken(column)).filter(is_filled).collect();
        if options.time.is_none() && table.find_any(&HEART_RATES).is_some_and(|column| left.contains(&column)) {
            return Err(InputError::heart_rate_only());
        }
        if left.len() > 1 && counts_rows(table, left[0]) {
            left.remove(0);
        }
        let is_numeric =
            |column: usize| (0..table.rows()).find_map(|row| table.text(row, column)).is_some_and(is_number);
        match (left.as_slice(), self.time) {
            (_, Some(_)) if options.time.is_some() && options.values != Some(BeatValues::Intervals) => {}
            ([], _) => {}
            ([only], None) if is_numeric(*only) || table.numeric_share(*only) > 0.5 => self.values = Some(*only),
            ([only], None) => self.time = Some(*only),
            ([only], Some(_)) if !is_numeric(*only) => {}
            ([only], Some(_)) => self.values = Some(*only),
            ([first, second], None) if is_numeric(*second) => (self.time, self.values) = (Some(*first), Some(*second)),
            ([first, _], None) if is_numeric(*first) && table.names().is_empty() => self.values = Some(*first),
            _ => {
                let choices = if table.names().is_empty() {
                    "its number".into()
                } else {
                    format!("one of {}", listed(table.names()))
                };
                return Err(table.error(
                    "it is not clear which column holds the intervals",
                    format!("set `rr` in `columns` to {choices}"),
                ));
            }
        }
        Ok(())
    }
}

fn varies(table: &Table, column: usize) -> bool {
    table.rows() < 2 || (1..table.rows()).any(|row| table.cell(row, column) != table.cell(0, column))
}

/// Whether a column has several values, each on many rows, as subjects' ids have.
fn holds_runs(table: &Table, column: usize) -> bool {
    let changes = (1..table.rows()).filter(|&row| table.cell(row, column) != table.cell(row - 1, column)).count();
    changes > 0 && 2 * changes < table.rows()
}

/// Whether a column only numbers the rows.
fn counts_rows(table: &Table, column: usize) -> bool {
    let number = |row: usize| table.cell(row, column).parse::<usize>().ok();
    table.rows() > 2
        && number(0).is_some_and(|first| first <= 1 && (0..table.rows()).all(|row| number(row) == Some(first + row)))
}
