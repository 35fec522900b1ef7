//! Columns of samples in text of any length, read a line at a time.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::{Pieces, Samples, Signal, Take};
use crate::error::{InputError, Result, quoted};
use crate::formats::bytes::utf8_or_latin1;
use crate::formats::open::HEAD;
use crate::text::stamp::{ColonTime, Date};
use crate::text::{DateOrder, Decimal, TextOptions, decode, is_missing, marked_encoding, number};

const LONGEST_LINE: usize = 1 << 20;
pub(super) const GZIP: &[u8] = b"\x1f\x8b";

/// The whole lines at the start of a file, if it is text.
pub(super) fn head_text(head: &[u8], options: &TextOptions) -> Option<String> {
    let mut text = decode(head.to_vec(), options).ok()?;
    if head.len() as u64 >= HEAD {
        text.truncate(text.rfind('\n')? + 1);
    }
    Some(text)
}

/// Hands over each line that holds anything, with its number, whatever the encoding and line ends.
pub(super) fn each_line(path: &Path, mut take: impl FnMut(usize, &str) -> Result<()>) -> Result<()> {
    let unreadable = |error| InputError::unreadable(path, &error);
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let start = file.fill_buf().map_err(unreadable)?;
    let mut decoder = marked_encoding(start).map(|(encoding, _)| encoding.new_decoder());
    let mut input: Box<dyn Read> =
        if start.starts_with(GZIP) { Box::new(flate2::bufread::MultiGzDecoder::new(file)) } else { Box::new(file) };
    let (mut block, mut pending, mut number) = (Vec::new(), Vec::new(), 0);
    loop {
        block.clear();
        let is_last = input.by_ref().take(1 << 16).read_to_end(&mut block).map_err(unreadable)? == 0;
        if let Some(decoder) = &mut decoder {
            let mut text = String::with_capacity(3 * block.len() + 16);
            let _ = decoder.decode_to_string(&block, &mut text, is_last);
            pending.extend(text.bytes());
        } else {
            pending.extend(&block);
        }
        let mark = if pending.contains(&b'\n') { b'\n' } else { b'\r' };
        let whole = if is_last {
            pending.len()
        } else {
            pending.iter().rposition(|&byte| byte == mark).map_or(0, |end| end + 1)
        };
        if pending.len() - whole > LONGEST_LINE {
            return Err(InputError::new(
                "a line is over the limit of a million characters",
                "put each sample on a line of its own",
            ));
        }
        for line in utf8_or_latin1(&pending[..whole]).split_terminator(char::from(mark)) {
            number += 1;
            if !line.trim_matches([' ', '\t', '\r', ',', ';']).is_empty() {
                take(number, line.trim_end_matches('\r')).map_err(|error| error.at_line(number))?;
            }
        }
        pending.drain(..whole);
        if is_last {
            return Ok(());
        }
    }
}

/// One cell of a line. With no separator, cells stand between spaces.
pub(super) fn cell(line: &str, separator: Option<char>, column: usize) -> Result<&str> {
    let cell = match separator {
        Some(mark) => line.split(mark).nth(column),
        None => line.split_whitespace().nth(column),
    };
    Ok(cell.ok_or_else(|| InputError::damaged("this line is cut short"))?.trim().trim_matches('"'))
}

pub(super) fn sample(cell: &str) -> Result<f64> {
    let number = number::parse(cell, Decimal::Point)
        .filter(|_| !cell.contains(','))
        .or_else(|| number::parse(cell, Decimal::Comma));
    number.or(is_missing(cell).then_some(f64::NAN)).ok_or_else(|| {
        InputError::new(format!("{} is not a number", quoted(cell)), "correct it, or write NA for a missing sample")
    })
}

/// A time in seconds: a number of `unit`s, a time of day, or a date with its time.
pub(super) fn seconds(cell: &str, unit: f64) -> Result<f64> {
    if !cell.contains(':') {
        return sample(cell).map(|number| number * unit);
    }
    let dated = || {
        Date::parse(cell).map(|date| {
            date.of_day + date.midnight(DateOrder::DayFirst).filter(|_| cell.find('-') == Some(4)).unwrap_or_default()
        })
    };
    let time = ColonTime::parse(cell).and_then(|time| time.elapsed.or(time.of_day)).or_else(dated);
    time.map(|time| time.seconds())
        .ok_or_else(|| InputError::new(format!("{} is not a time", quoted(cell)), "write it as the other rows do"))
}

/// A file with one sample of each signal on every line.
#[derive(Debug)]
pub(super) struct Columns {
    pub path: PathBuf,
    /// The number of the first line of samples.
    pub first_line: usize,
    pub separator: Option<char>,
    /// Each signal's column.
    pub columns: Vec<usize>,
    /// The time of the first sample.
    pub start: f64,
    /// A column whose jumps show lost samples, with its unit and its coarsest step in seconds.
    pub clock: Option<(usize, f64, f64)>,
    /// A column that counts the samples up to 15, or to some other power of two less one.
    pub counter: Option<(usize, f64)>,
}

impl Samples for Columns {
    fn stream(&self, index: usize, signal: &Signal, take: Take) -> Result<()> {
        let mut pieces = Pieces::new(signal.rate_hz, take);
        pieces.resume_at(self.start);
        let (period, mut last) = (signal.rate_hz.recip(), None);
        each_line(&self.path, |number, line| {
            if number < self.first_line || line.starts_with("# ") {
                return Ok(());
            }
            let mut lost = 0.0;
            if let Some((column, unit, resolution)) = self.clock {
                let written = cell(line, self.separator, column)?;
                let now = seconds(written, unit)?;
                let step = last.replace(now).map_or(period, |last| now - last);
                // A time of day starts again at midnight.
                let step = if step < -80_000.0 && written.contains(':') { step + 86_400.0 } else { step };
                if step.is_nan() || step < -resolution {
                    return Err(InputError::new(
                        "this time is missing, or is before the one above",
                        "put the samples in order of time",
                    ));
                }
                lost = if step > 1.5 * period + resolution { step - period } else { 0.0 };
            } else if let Some((column, wrap)) = self.counter {
                let now = sample(cell(line, self.separator, column)?)?;
                lost = last.replace(now).map_or(0.0, |last| (now - last - 1.0).rem_euclid(wrap)) * period;
            }
            if lost > 0.0 {
                pieces.resume_at(pieces.next_time() + lost);
            }
            pieces.push(sample(cell(line, self.separator, self.columns[index])?)?);
            Ok(())
        })?;
        pieces.flush();
        Ok(())
    }
}
