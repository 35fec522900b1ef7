//! Event files and diaries: notes whose times are placed on a recording's clock.

use std::path::Path;

use crate::error::{InputError, Result, listed};
use crate::formats;
use crate::recording::{Event, Recording};
use crate::table::Table;
use crate::text::TextOptions;
use crate::text::stamp::{Stamp, excel_time};
use crate::time::{Span, Time};

const TIME_NAMES: [&str; 11] =
    ["time", "times", "timems", "timemin", "onset", "timestamp", "start", "from", "begin", "clock", "seconds"];
const END_NAMES: [&str; 4] = ["end", "to", "stop", "until"];
const LABEL_NAMES: [&str; 11] = [
    "label",
    "event",
    "activity",
    "phase",
    "condition",
    "trialtype",
    "marker",
    "note",
    "text",
    "comment",
    "description",
];

/// Where a file of notes keeps what. A column that is not named is found by its usual names.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct NoteOptions {
    /// The column of times; in a diary, of starts.
    pub time: Option<String>,
    /// A diary's column of ends. Without one, an entry lasts until the next.
    pub end: Option<String>,
    /// The columns whose text, joined by spaces, is the label.
    pub label: Vec<String>,
    /// For a file of many recordings' notes: only rows with these `(column, value)`.
    pub only: Vec<(String, String)>,
    /// How to read a time such as `14:09`, where it fits the recording either way.
    pub clock: Option<NoteClock>,
    /// How the file was saved.
    pub text: TextOptions,
}

/// What a time such as `14:09` counts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoteClock {
    /// Minutes and seconds on the recording's own clock.
    Elapsed,
    /// Hours and minutes of the day.
    Wall,
}

struct Notes {
    table: Table,
    rows: Vec<usize>,
    time: usize,
    labels: Vec<usize>,
}

impl Notes {
    fn read(path: &Path, options: &NoteOptions) -> Result<Self> {
        let named = options
            .time
            .iter()
            .chain(&options.end)
            .chain(&options.label)
            .chain(options.only.iter().map(|(column, _)| column));
        let table = Table::read(path, &named.map(String::as_str).collect::<Vec<_>>(), &options.text)?;
        let unnamed = |key: &str| {
            table.error(
                format!("the column of {key}s is not clear"),
                format!("set `{key}` to one of {}", listed(table.names())),
            )
        };
        let is_bare = table.names().is_empty() && table.width() <= 2 || table.width() == 1;
        let time = match &options.time {
            Some(name) => table.require(name)?,
            None => table.find_any(&TIME_NAMES).or(is_bare.then_some(0)).ok_or_else(|| unnamed("time"))?,
        };
        let mut labels = options.label.iter().map(|name| table.require(name)).collect::<Result<Vec<_>>>()?;
        if labels.is_empty() && table.width() > 1 {
            labels.push(
                table
                    .find_any(&LABEL_NAMES)
                    .or((table.width() == 2).then(|| 1 - time))
                    .ok_or_else(|| unnamed("label"))?,
            );
        }
        let only = options
            .only
            .iter()
            .map(|(column, value)| Ok((table.require(column)?, value)))
            .collect::<Result<Vec<_>>>()?;
        let rows = (0..table.rows())
            .filter(|&row| only.iter().all(|(column, value)| table.cell(row, *column) == *value))
            .collect();
        Ok(Self { table, rows, time, labels })
    }

    fn label(&self, row: usize) -> String {
        if self.labels.is_empty() {
            return "mark".into();
        }
        self.labels.iter().map(|&column| self.table.cell(row, column)).collect::<Vec<_>>().join(" ")
    }

    /// Each row's time in each of the columns, row by row.
    fn times(&self, columns: &[usize], recording: &Recording, clock: Option<NoteClock>) -> Result<Vec<Time>> {
        let read = columns.iter().map(|&column| self.table.stamps(column, false)).collect::<Result<Vec<_>>>()?;
        let mut stamps = Vec::new();
        for &row in &self.rows {
            for (all, &column) in read.iter().zip(columns) {
                let empty = || {
                    self.table.error_at(
                        row,
                        format!("{} is empty", self.table.column_name(column)),
                        "give the time, or remove the row",
                    )
                };
                stamps.push((all[row].ok_or_else(empty)?, self.table.time_unit(column)));
            }
        }
        let inside =
            |times: &[Time]| times.iter().filter(|&&time| recording.span().distance_to(time) == Time::ZERO).count();
        let [elapsed, wall] = [NoteClock::Elapsed, NoteClock::Wall].map(|clock| place(&stamps, recording, clock));
        let chosen = match (clock, elapsed, wall) {
            (Some(NoteClock::Elapsed), only, _) | (Some(NoteClock::Wall), _, only) => only,
            (None, Ok(elapsed), Ok(wall)) if elapsed == wall || inside(&wall) == 0 => Ok(elapsed),
            (None, Ok(elapsed), Ok(wall)) if inside(&elapsed) == 0 || is_surely_of_day(&stamps, recording) => Ok(wall),
            (None, Ok(_), Ok(_)) => Err(InputError::new(
                "the times fit both as times of day and as times since the start",
                "set `clock` to \"wall\" or \"elapsed\"",
            )),
            (None, Ok(elapsed), Err(error))
                if inside(&elapsed) == 0 && matches!(stamps.first(), Some((Stamp::Colons(_), _))) =>
            {
                Err(error)
            }
            (None, Ok(elapsed), Err(_)) => Ok(elapsed),
            (None, Err(_), wall) => wall,
        };
        chosen.map_err(|error| self.table.error(error.cause, error.remedy))
    }
}

/// Times since the start never run backwards, as those of a night do at midnight.
fn is_surely_of_day(stamps: &[(Stamp, Option<Time>)], recording: &Recording) -> bool {
    let of_day = |stamp: &Stamp| if let Stamp::Colons(time) = stamp { time.of_day } else { None };
    let passes_midnight = stamps
        .windows(2)
        .any(|pair| of_day(&pair[0].0).zip(of_day(&pair[1].0)).is_some_and(|(one, next)| one - next > Time::HOUR * 12));
    passes_midnight && recording.clock.is_some()
}

fn place(stamps: &[(Stamp, Option<Time>)], recording: &Recording, clock: NoteClock) -> Result<Vec<Time>> {
    let unfit =
        || InputError::new("the times do not fit the `clock` that is set", "remove `clock`, or set it the other way");
    // Excel keeps a time of day as a fraction of the day.
    let are_fractions = stamps
        .iter()
        .all(|(stamp, unit)| matches!(stamp, Stamp::Number(days) if (0.0..1.0).contains(days)) && unit.is_none());
    let are_fractions = are_fractions && stamps.iter().any(|(stamp, _)| *stamp != Stamp::Number(0.0));
    let mut times: Vec<Time> = Vec::new();
    for &(stamp, unit) in stamps {
        // An entry may begin a little before the last one ended.
        let from = times.last().map(|&last| last - Time::HOUR);
        times.push(match (stamp, clock) {
            (Stamp::Dated { time, utc }, _) => recording.at_date(time, utc)?,
            (Stamp::Colons(time), NoteClock::Elapsed) => time.elapsed.ok_or_else(unfit)?,
            (Stamp::Colons(time), NoteClock::Wall) => recording.at_time_of_day(time.of_day.ok_or_else(unfit)?, from)?,
            (Stamp::Number(_), NoteClock::Elapsed) if are_fractions && recording.clock.is_some() => return Err(unfit()),
            (Stamp::Number(number), NoteClock::Elapsed) => Time::scaled(number, unit.unwrap_or(Time::SECOND)),
            (Stamp::Number(days), NoteClock::Wall) => match excel_time(days) {
                Some(Stamp::Dated { time, utc }) if recording.clock.is_some_and(|clock| clock.dated) => {
                    recording.at_date(time, utc)?
                }
                _ if are_fractions => {
                    recording.at_time_of_day(Time::SECOND * (days * 86_400.0).round() as i64, from)?
                }
                _ => return Err(unfit()),
            },
        });
    }
    Ok(times)
}

impl Recording {
    /// Adds the notes of an event file: a table, or a WFDB annotation file.
    ///
    /// ```no_run
    /// # let mut recording = vagal_pipeline::read("rr.csv".as_ref(), &Default::default())?.remove(0);
    /// recording.add_events("events.csv".as_ref(), &Default::default())?;
    /// # Ok::<(), vagal_pipeline::InputError>(())
    /// ```
    pub fn add_events(&mut self, path: &Path, options: &NoteOptions) -> Result<()> {
        if let Some(events) = formats::read_markers(path)? {
            self.events.extend(events);
        } else {
            let notes = Notes::read(path, options)?;
            let times = notes.times(&[notes.time], self, options.clock)?;
            self.events.extend(notes.rows.iter().zip(times).map(|(&row, time)| Event::new(time, notes.label(row))));
        }
        self.events.sort_by_key(|event| event.time);
        Ok(())
    }

    /// Takes the recording's periods from a diary, with a row for each.
    pub fn add_diary(&mut self, path: &Path, options: &NoteOptions) -> Result<()> {
        let notes = Notes::read(path, options)?;
        let end = options
            .end
            .as_ref()
            .map(|name| notes.table.require(name))
            .transpose()?
            .or(notes.table.find_any(&END_NAMES));
        let columns: Vec<usize> = [notes.time].into_iter().chain(end).collect();
        let times = notes.times(&columns, self, options.clock)?;
        let mut entries: Vec<(usize, &[Time])> = notes.rows.iter().copied().zip(times.chunks(columns.len())).collect();
        entries.sort_by_key(|(_, times)| times[0]);
        for (index, &(row, times)) in entries.iter().enumerate() {
            let next = entries.get(index + 1).map_or(self.span().end.max(times[0]), |(_, next)| next[0]);
            let span = Span { start: times[0], end: times.get(1).copied().unwrap_or(next) };
            if span.end < span.start {
                return Err(notes.table.error_at(row, "this entry ends before it begins", "correct its times"));
            }
            if !notes.label(row).trim().is_empty() {
                self.periods.push((notes.label(row), span));
            }
        }
        if self.periods.is_empty() {
            return Err(notes.table.error(
                "the diary has no entry for this recording",
                "add its entries, and check how the subject is spelt",
            ));
        }
        Ok(())
    }
}
