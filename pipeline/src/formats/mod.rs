//! Reading recordings. Each format is recognised from its content.

mod columns;

use std::path::Path;

use crate::error::Result;
use crate::method::Method;
use crate::recording::{Event, Recording};
use crate::table::Table;
use crate::text::TextOptions;
use crate::time::Time;

/// What to take from a file. Whatever is left unset is worked out from the file, where only one
/// reading is possible.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The column of times.
    pub time: Option<String>,
    /// The column of intervals.
    pub rr: Option<String>,
    /// For a table of many recordings, the columns that tell them apart, as `(factor, column)`.
    pub factors: Vec<(String, String)>,
    /// Further columns to keep, as `(name, column)`.
    pub channels: Vec<(String, String)>,
    /// The column that names each row's phase.
    pub phase: Option<String>,
    /// What a lone column holds.
    pub values: Option<BeatValues>,
    /// The unit of the intervals or beat times.
    pub unit: Option<Unit>,
    /// The rate that sample numbers count at.
    pub rate_hz: Option<f64>,
    /// The intervals that the species can have, by which a unit is checked.
    pub rr_range: (Time, Time),
    /// How the file was saved.
    pub text: TextOptions,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            time: None,
            rr: None,
            factors: Vec::new(),
            channels: Vec::new(),
            phase: None,
            values: None,
            unit: None,
            rate_hz: None,
            rr_range: Method::default().rr_range,
            text: TextOptions::default(),
        }
    }
}

/// What a column of beats holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BeatValues {
    /// The time from each beat to the next.
    Intervals,
    /// The time of each beat.
    BeatTimes,
    /// The sample number of each beat.
    BeatSamples,
}

/// The unit of a column of beats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Seconds.
    Seconds,
    /// Milliseconds.
    Milliseconds,
}

/// Reads the recordings in a file: one, unless [`ReadOptions::factors`] divides it.
///
/// ```no_run
/// let recordings = vagal_pipeline::read("rest.txt".as_ref(), &Default::default())?;
/// println!("{} beats", recordings[0].beats().len());
/// # Ok::<(), vagal_pipeline::InputError>(())
/// ```
pub fn read(path: &Path, options: &ReadOptions) -> Result<Vec<Recording>> {
    read_each(path, options)?.into_iter().map(|part| part.recording).collect()
}

/// One of the recordings in a file, or the reason why it cannot be used.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Part {
    /// Its value in each column that divides the file, as `(factor, level)`.
    pub factors: Vec<(String, String)>,
    /// The recording.
    pub recording: Result<Recording>,
}

/// As [`read`], but a fault in one recording of a table does not hide the others.
pub fn read_each(path: &Path, options: &ReadOptions) -> Result<Vec<Part>> {
    let table = Table::read(path, &options.named_columns(), &options.text)?;
    let parts = columns::read(&table, options).map_err(|error| error.in_file(path))?;
    Ok(parts
        .into_iter()
        .map(|part| Part { recording: part.recording.map_err(|error| error.in_file(path)), ..part })
        .collect())
}

impl ReadOptions {
    fn named_columns(&self) -> Vec<&str> {
        let paired = self.factors.iter().chain(&self.channels).map(|(_, column)| column);
        self.time.iter().chain(&self.rr).chain(&self.phase).chain(paired).map(String::as_str).collect()
    }
}

/// The notes of a file that is not a table.
pub(crate) fn read_markers(_path: &Path) -> Result<Option<Vec<Event>>> {
    Ok(None)
}
