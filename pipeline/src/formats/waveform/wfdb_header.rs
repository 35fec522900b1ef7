//! WFDB header files, as PhysioNet's header(5) defines them.

use std::path::Path;

use crate::error::{InputError, Result, quoted};
use crate::recording::clock::WallClock;
use crate::text::{DateOrder, TextOptions, read_text};
use crate::time::Time;

#[derive(Debug, Clone)]
pub(in crate::formats) struct Header {
    /// Frames in a second.
    pub rate_hz: f64,
    pub frames: Option<u64>,
    pub clock: Option<WallClock>,
    pub signals: Vec<SignalLine>,
    /// For a record in several parts: each one's name and frames.
    pub segments: Vec<(String, u64)>,
}

#[derive(Debug, Clone)]
pub(in crate::formats) struct SignalLine {
    pub file: String,
    pub format: u32,
    pub per_frame: usize,
    /// The frames by which it is stored late.
    pub skew: u64,
    pub offset: u64,
    pub gain: f64,
    pub baseline: f64,
    pub unit: String,
    pub name: String,
}

fn content(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .map(|(number, line)| (number, line.split_whitespace().collect()))
}

impl Header {
    /// A record's name and number of signals, then a file and its format, or a segment and its
    /// length.
    pub fn is_like(text: &str) -> bool {
        let mut lines = content(text).map(|(_, fields)| fields);
        let (Some(record), Some(next)) = (lines.next(), lines.next()) else {
            return false;
        };
        let has_number = |fields: &[&str]| {
            fields
                .get(1)
                .is_some_and(|field| field.starts_with(|c: char| c.is_ascii_digit()))
        };
        let names_file = next[0] == "~"
            || next[0].contains(char::is_alphabetic) && next[0].contains('.')
            || record[0].contains('/');
        record
            .get(1)
            .is_some_and(|count| count.parse::<u16>().is_ok())
            && has_number(&next)
            && names_file
            && !record[0].contains([',', ';', ':', '.'])
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_text(path, &TextOptions::default())?).map_err(|error| error.in_file(path))
    }

    fn parse(text: &str) -> Result<Self> {
        let mut lines = content(text);
        let (line, record) = lines
            .next()
            .ok_or_else(|| InputError::damaged("it has no record line"))?;
        let refuse = |line: usize, fields: &[&str]| {
            InputError::damaged(format_args!(
                "{} is not valid in a WFDB header",
                quoted(&fields.join(" "))
            ))
            .at_line(line)
        };
        let (mut header, count, is_segmented) =
            record_line(&record).ok_or_else(|| refuse(line, &record))?;
        for (index, (line, fields)) in lines.take(count).enumerate() {
            if is_segmented {
                header.segments.push((
                    fields[0].into(),
                    fields
                        .get(1)
                        .and_then(|frames| frames.parse().ok())
                        .ok_or_else(|| refuse(line, &fields))?,
                ));
            } else {
                header
                    .signals
                    .push(signal_line(&fields, index).ok_or_else(|| refuse(line, &fields))?);
            }
        }
        if header.signals.len() + header.segments.len() < count {
            return Err(InputError::cut_short());
        }
        Ok(header)
    }
}

/// Also how many lines follow, and whether they are segments.
fn record_line(fields: &[&str]) -> Option<(Header, usize, bool)> {
    let segments = fields[0].split_once('/').map(|(_, count)| count);
    let count = segments.or(fields.get(1).copied())?.parse().ok()?;
    let rate_hz = fields
        .get(2)
        .map_or(Some(250.0), |rate| {
            rate.split(['/', '(']).next()?.parse().ok()
        })
        .filter(|rate: &f64| *rate > 0.0)?;
    let frames = fields
        .get(3)
        .map(|frames| frames.parse::<u64>())
        .transpose()
        .ok()?
        .filter(|frames| *frames > 0);
    let clock = fields
        .get(4)
        .and_then(|time| base_time(time, fields.get(5).copied()));
    Some((
        Header {
            rate_hz,
            frames,
            clock,
            signals: Vec::new(),
            segments: Vec::new(),
        },
        count,
        segments.is_some(),
    ))
}

/// The time is `HH:MM:SS`, `MM:SS` or `SS`, and need not be padded with zeros.
fn base_time(time: &str, date: Option<&str>) -> Option<WallClock> {
    let fields: Vec<f64> = time
        .split(':')
        .map(|field| field.parse().ok())
        .collect::<Option<_>>()?;
    let seconds = fields.iter().fold(0.0, |sum, field| 60.0 * sum + field);
    if fields.len() > 3 || !(0.0..=Time::DAY.seconds()).contains(&seconds) {
        return None;
    }
    let options = TextOptions {
        dates: Some(DateOrder::DayFirst),
        ..TextOptions::default()
    };
    // De-identified records have years that no clock holds; their time of day still stands.
    let midnight = date
        .and_then(|date| WallClock::parse(date, &options))
        .filter(|clock| clock.dated);
    Some(
        midnight
            .unwrap_or(WallClock {
                zero: Time::ZERO,
                dated: false,
                utc: false,
            })
            .shifted(Time::from_seconds(seconds)),
    )
}

fn signal_line(fields: &[&str], index: usize) -> Option<SignalLine> {
    let layout = fields.get(1)?;
    let digits = |text: &str| {
        text.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<u32>()
            .ok()
    };
    let after = |mark: char, default: u32| {
        layout
            .split_once(mark)
            .map_or(Some(default), |(_, rest)| digits(rest))
    };
    let (scale, unit) = fields.get(2).map_or(("0", "mV"), |field| {
        field.split_once('/').unwrap_or((field, "mV"))
    });
    let (gain, baseline) = scale
        .split_once('(')
        .map_or((scale, fields.get(4).copied()), |(gain, baseline)| {
            (gain, Some(baseline.trim_end_matches(')')))
        });
    let gain: f64 = gain.parse().ok().filter(|gain: &f64| gain.is_finite())?;
    Some(SignalLine {
        file: fields[0].into(),
        format: digits(layout)?,
        per_frame: after('x', 1).filter(|count| (1..=10_000).contains(count))? as usize,
        skew: after(':', 0)?.into(),
        offset: after('+', 0)?.into(),
        gain: if gain == 0.0 { 200.0 } else { gain },
        baseline: baseline
            .map_or(Some(0), |baseline| baseline.parse::<i32>().ok())?
            .into(),
        unit: unit.into(),
        name: fields
            .get(8..)
            .filter(|words| !words.is_empty())
            .map_or_else(|| format!("signal {}", index + 1), |words| words.join(" ")),
    })
}
