//! Turning a diary's rows into periods. A row that cannot be used is named and left out.

use std::collections::{HashMap, HashSet};

use super::placing::{self, Entry, Written};
use super::{NoteClock, NoteTable};
use crate::error::{InputError, Result};
use crate::limits::LONGEST_RECORDING;
use crate::recording::Recording;
use crate::text::stamp::{ColonTime, Stamp};
use crate::time::{Span, Time};

/// An entry that passes midnight and is longer than this may have its times the wrong way round.
const LONGEST_NIGHT: Time = Time(18 * Time::HOUR.0);
/// The times that a 12-hour clock shows: with it, `11:30` to `1:15` seems to pass midnight.
const TWELVE_HOUR_CLOCK: std::ops::Range<Time> = Time::HOUR..Time(13 * Time::HOUR.0);
/// Minutes and seconds, such as `41:00`, are not used to count further than this.
const LONGEST_STOPWATCH: Time = Time(2 * Time::HOUR.0);
/// Slips of the pen are in at most one row of so many.
const ROWS_PER_SLIP: usize = 3;

/// A row whose start is known.
struct Row {
    index: usize,
    entry: Entry,
    /// Why it is no period. Its start still ends an earlier entry that has no end.
    fault: Option<InputError>,
}

struct Period {
    line: usize,
    label: String,
    span: Span,
}

struct Diary<'a> {
    notes: &'a NoteTable,
    left_out: Vec<InputError>,
    assumed: Vec<InputError>,
    /// The rows above one whose start is not known.
    before_unknown_start: HashSet<usize>,
}

pub(super) fn add(notes: &NoteTable, indices: &[usize], recording: &mut Recording) -> Result<()> {
    let mut diary = Diary {
        notes,
        left_out: Vec::new(),
        assumed: Vec::new(),
        before_unknown_start: HashSet::new(),
    };
    let rows = diary.read(indices, recording);
    let placed = diary.place(rows, recording)?;
    let periods = diary.periods(&placed, recording.span().end);
    if periods.is_empty() {
        return Err(diary.left_out.into_iter().next().unwrap_or_else(|| {
            let remedy = "add its entries, and check how the subject is spelt";
            let cause = "the diary has no entry for this recording";
            notes.table.error(cause, remedy)
        }));
    }
    let mut remarks = diary.assumed;
    for mut fault in diary.left_out {
        fault.cause += ", so the row is left out";
        remarks.push(fault);
    }
    remarks.sort_by_key(|remark| remark.line);
    remarks.extend(overlaps(&periods).map(|remark| notes.table.blame(remark)));
    recording.diary_remarks.extend(remarks);
    let named = periods
        .into_iter()
        .map(|period| (period.label, period.span));
    recording.periods.extend(named);
    Ok(())
}

impl Diary<'_> {
    fn read(&mut self, indices: &[usize], recording: &Recording) -> Vec<Row> {
        let notes = self.notes;
        let needs_times_of_day = self.is_in_times_of_day(indices, recording);
        let checked = |column: &super::TimeColumn, index: usize| {
            let written = column.written(&notes.table, index)?;
            if needs_times_of_day && past_the_clock(written.stamp).is_some() {
                return Err(column.fault(&notes.table, index));
            }
            Ok(written)
        };
        let mut rows: Vec<Row> = Vec::new();
        for &index in indices {
            let is_filled = |column: usize| notes.table.text(index, column).is_some();
            let ends = notes.ends.as_ref().filter(|ends| is_filled(ends.column));
            match checked(&notes.starts, index).and_then(|_| notes.entry(index)) {
                Ok(mut entry) => {
                    let end = ends.map(|ends| checked(ends, index)).transpose();
                    entry.end = end.clone().unwrap_or_default();
                    let fault = end.err();
                    rows.push(Row {
                        index,
                        entry,
                        fault,
                    });
                }
                Err(_) if !is_filled(notes.starts.column) && !self.has_label(index) => {}
                Err(fault) => {
                    self.left_out.push(fault);
                    let above = rows.last().map(|row| row.index);
                    self.before_unknown_start.extend(above);
                }
            }
        }
        rows
    }

    fn has_label(&self, index: usize) -> bool {
        !self.notes.label(index).trim().is_empty()
    }

    /// Whether a time such as `41:00` is a slip, and no sign that all count minutes and seconds.
    fn is_in_times_of_day(&self, indices: &[usize], recording: &Recording) -> bool {
        if let Some(clock) = self.notes.clock {
            return clock == NoteClock::Wall;
        }
        let columns = || std::iter::once(&self.notes.starts).chain(&self.notes.ends);
        let latest_of_row = |&index: &usize| {
            let times = columns().filter_map(|column| past_the_clock(column.stamps[index]?));
            times.max()
        };
        let slips: Vec<Time> = indices.iter().filter_map(latest_of_row).collect();
        recording.clock.is_some()
            && recording.span().length() > LONGEST_STOPWATCH
            && slips.len() * ROWS_PER_SLIP <= indices.len()
            && slips.iter().all(|time| *time < LONGEST_STOPWATCH)
    }

    /// The rows with their spans, in order of time.
    fn place(&mut self, mut rows: Vec<Row>, recording: &mut Recording) -> Result<Vec<(Row, Span)>> {
        let notes = self.notes;
        let entries = |rows: &[Row]| rows.iter().map(|row| row.entry).collect::<Vec<_>>();
        let spans = match notes.place(&entries(&rows), recording, notes.clock) {
            // An error at a line means that some times fit several days. An entry with no end
            // could run through any of those.
            Err(error) if error.line.is_some() && rows.iter().all(Row::has_end) => {
                let fits_several = |row: &Row| placing::fits_several_days(&row.entry, recording);
                let (doubtful, certain): (Vec<_>, Vec<_>) =
                    rows.into_iter().partition(fits_several);
                if doubtful.len() >= certain.len() {
                    return Err(error);
                }
                let at_row = |row: &Row| error.clone().at_line(row.entry.line);
                self.left_out.extend(doubtful.iter().map(at_row));
                rows = certain;
                notes.place(&entries(&rows), recording, Some(NoteClock::Wall))?
            }
            spans => spans?,
        };
        let mut placed: Vec<(Row, Span)> = rows.into_iter().zip(spans).collect();
        placed.sort_by_key(|(_, span)| span.start);
        Ok(placed)
    }

    fn periods(&mut self, placed: &[(Row, Span)], recording_end: Time) -> Vec<Period> {
        let mut periods = Vec::new();
        let mut first_lines: HashMap<(String, Time, Time), usize> = HashMap::new();
        for (row, span) in placed {
            if !self.has_label(row.index) {
                continue;
            }
            let later = &placed[placed.partition_point(|(_, other)| other.start <= span.start)..];
            let end = match (&row.fault, row.entry.end) {
                (Some(fault), _) => Err(fault.clone()),
                (None, Some(_)) => self.written_end(row, *span, later),
                (None, None) => match self.duration(row) {
                    Some(duration) => duration.map(|duration| span.start + duration),
                    None => self.open_end(row, later, recording_end.max(span.start)),
                },
            };
            let (line, label) = (row.entry.line, self.notes.label(row.index));
            let unique = end.and_then(|end| {
                let key = (label.clone(), span.start, end);
                let first = *first_lines.entry(key).or_insert(line);
                if first == line {
                    return Ok(Span { end, ..*span });
                }
                Err(self.remark(row, format!("this repeats line {first}"), "remove it"))
            });
            match unique {
                Ok(span) => periods.push(Period { line, label, span }),
                Err(fault) => self.left_out.push(fault),
            }
        }
        periods
    }

    fn written_end(&mut self, row: &Row, span: Span, later: &[(Row, Span)]) -> Result<Time> {
        let is_doubtful = span.length() > Time::ZERO && row.passes_midnight_oddly();
        let holds_another = || later.iter().any(|(_, other)| other.end <= span.end);
        if span.end < span.start || is_doubtful && holds_another() {
            let cause = "this entry ends before it begins";
            return Err(self.remark(row, cause, "correct its times"));
        }
        if is_doubtful {
            let cause = "this entry is taken to end on the next day";
            let remark = self.remark(row, cause, "if it did not, correct its times");
            self.assumed.push(remark);
        }
        Ok(span.end)
    }

    /// Nothing, if the row gives none. A number with no unit of its own has that of the starts.
    fn duration(&self, row: &Row) -> Option<Result<Time>> {
        let NoteTable { table, starts, .. } = self.notes;
        let column = self.notes.durations.as_ref()?;
        table.text(row.index, column.column)?;
        let unit = column.unit.or(starts.unit).unwrap_or(Time::SECOND);
        let duration = match column.stamps[row.index] {
            Some(Stamp::Number(number)) => Some(Time::scaled(number, unit)),
            Some(Stamp::Colons(time)) => time.elapsed,
            Some(Stamp::Dated { .. }) | None => None,
        };
        let possible = duration.filter(|time| (Time::ZERO..=LONGEST_RECORDING).contains(time));
        Some(possible.ok_or_else(|| column.fault(table, row.index)))
    }

    fn open_end(&mut self, row: &Row, later: &[(Row, Span)], recording_end: Time) -> Result<Time> {
        if self.before_unknown_start.contains(&row.index) {
            let cause = "this entry has no end, and the next row has no usable start";
            return Err(self.remark(row, cause, "give one of them"));
        }
        let (end, until) = match later.first() {
            Some((next, span)) => (span.start, format!("line {} begins", next.entry.line)),
            None => (recording_end, "the recording ends".into()),
        };
        if self.notes.ends.is_some() || self.notes.durations.is_some() {
            let cause = format!("this entry has no end, and is taken to last until {until}");
            let remark = self.remark(row, cause, "if it ended sooner, give the time");
            self.assumed.push(remark);
        }
        Ok(end)
    }

    fn remark(&self, row: &Row, cause: impl Into<String>, remedy: &str) -> InputError {
        self.notes.table.error_at(row.index, cause, remedy)
    }
}

impl Row {
    fn has_end(&self) -> bool {
        self.entry.end.is_some() || self.fault.is_some()
    }

    /// Whether its end is earlier in the day than its start, in a way that a night's is not.
    fn passes_midnight_oddly(&self) -> bool {
        let of_day = |written: Written| match written.stamp {
            Stamp::Colons(time) => time.of_day,
            Stamp::Number(days) if (0.0..1.0).contains(&days) => {
                Some(Time::scaled(days, Time::DAY))
            }
            Stamp::Number(_) | Stamp::Dated { .. } => None,
        };
        let (Some(start), Some(end)) = (of_day(self.entry.start), self.entry.end.and_then(of_day))
        else {
            return false;
        };
        let fits_twelve_hours = [start, end].iter().all(|at| TWELVE_HOUR_CLOCK.contains(at));
        end < start && (fits_twelve_hours || end + Time::DAY - start > LONGEST_NIGHT)
    }
}

/// The duration that a time with colons stands for, if it can be no time of day.
fn past_the_clock(stamp: Stamp) -> Option<Time> {
    match stamp {
        Stamp::Colons(ColonTime { elapsed, of_day }) => elapsed.filter(|_| of_day.is_none()),
        Stamp::Number(_) | Stamp::Dated { .. } => None,
    }
}

/// One remark for all the periods that overlap. They are in order of time.
fn overlaps(periods: &[Period]) -> Option<InputError> {
    let mut pairs = Vec::new();
    let mut last_to_end = periods.first()?;
    for period in &periods[1..] {
        if period.span.overlap(last_to_end.span) > Time::ZERO {
            pairs.push(format!("{} with {}", last_to_end.line, period.line));
        }
        if period.span.end > last_to_end.span.end {
            last_to_end = period;
        }
    }
    (!pairs.is_empty()).then(|| {
        let lines = pairs.join(", ");
        InputError::new(
            format!("entries overlap (line {lines}), and each is analysed in full"),
            "correct any that cannot both be true",
        )
    })
}
