//! Sampled signals, read one at a time and a piece at a time.

mod acq;
mod bids;
mod edf;
mod labchart;
mod lines;
mod opensignals;
mod plain;
mod wfdb;
pub(super) mod wfdb_header;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use super::ReadOptions;
use super::bytes::utf8_or_latin1;
use crate::clock::WallClock;
use crate::error::{InputError, Result, listed};
use crate::limits::LONGEST_RECORDING;
use crate::recording::Event;
use crate::text::plain_name;

/// The most samples that are handed over at once.
const PIECE: usize = 1 << 15;

/// One channel of a waveform.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// Its name in the file.
    pub name: String,
    /// Its unit, or nothing.
    pub unit: String,
    /// Its sampling rate.
    pub rate_hz: f64,
    /// Its number of samples, missing ones too, where the file states that.
    pub samples: Option<u64>,
}

/// Takes the time of a piece's first sample in seconds, and the samples, with NaN for a missing one.
pub(crate) type Take<'a> = &'a mut dyn FnMut(f64, &[f64]);

trait Samples: Debug + Send + Sync {
    fn stream(&self, index: usize, signal: &Signal, take: Take) -> Result<()>;
}

/// An open file of sampled signals.
#[derive(Debug)]
pub struct Waveform {
    pub(crate) format: &'static str,
    signals: Vec<Signal>,
    pub(crate) events: Vec<Event>,
    pub(crate) clock: Option<WallClock>,
    pub(crate) simulated: bool,
    /// The other files that it is read from.
    pub(crate) companions: Vec<PathBuf>,
    samples: Box<dyn Samples>,
}

/// Nothing, if the file is not a waveform.
pub(super) fn open(path: &Path, head: &[u8], options: &ReadOptions) -> Option<Result<Waveform>> {
    open_binary(path, head).or_else(|| bids::open(path, head)).or_else(|| {
        let text = lines::head_text(head, &options.text)?;
        let known =
            wfdb::open(path, &text).or_else(|| labchart::open(path, &text)).or_else(|| opensignals::open(path, &text));
        known.or_else(|| plain::open(path, &text, options))
    })
}

pub(super) fn open_binary(path: &Path, head: &[u8]) -> Option<Result<Waveform>> {
    edf::open(path, head).or_else(|| acq::open(path, head)).or_else(|| wfdb::open_beside(path))
}

impl Waveform {
    fn new(format: &'static str, signals: Vec<Signal>, samples: impl Samples + 'static) -> Result<Self> {
        for signal in &signals {
            if !(1e-6..=1e6).contains(&signal.rate_hz) {
                return Err(InputError::damaged(format_args!("it claims a sampling rate of {} Hz", signal.rate_hz)));
            }
            if signal.samples.unwrap_or(0) as f64 / signal.rate_hz > LONGEST_RECORDING.seconds() {
                return Err(InputError::new(
                    "the file claims to last longer than the limit of 62 days",
                    "check its header, or split it",
                ));
            }
        }
        Ok(Self {
            format,
            signals,
            events: Vec::new(),
            clock: None,
            simulated: false,
            companions: Vec::new(),
            samples: Box::new(samples),
        })
    }

    /// The name of its format.
    pub fn format(&self) -> &'static str {
        self.format
    }

    /// Its channels.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// Its markers.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// What the wall clock showed at its start, where the file tells.
    pub fn started(&self) -> Option<String> {
        self.clock.map(WallClock::written)
    }

    /// Reads one of [`Waveform::signals`] in pieces. `take` gets the time of a piece's first sample
    /// in seconds, and its values in the signal's unit, with NaN for a missing one. Where the
    /// recording paused, the next piece starts later.
    pub fn stream(&self, index: usize, mut take: impl FnMut(f64, &[f64])) -> Result<()> {
        let signal = self
            .signals
            .get(index)
            .ok_or_else(|| InputError::new(format!("there is no channel {}", index + 1), "choose an earlier one"))?;
        self.samples.stream(index, signal, &mut take)
    }

    /// The channel with this name, or this number from 1, or the only one whose name holds it.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        let plain = plain_name(name);
        type Test<'a> = &'a dyn Fn(usize, &str) -> bool;
        let tests: [Test; 4] = [
            &|_, own| own == name,
            &|_, own| plain_name(own) == plain,
            &|index, _| name.parse() == Ok(index + 1),
            &|_, own| plain.len() > 1 && plain_name(own).contains(&plain),
        ];
        let found = tests.iter().map(|test| {
            (0..self.signals.len()).filter(|&index| test(index, &self.signals[index].name)).collect::<Vec<_>>()
        });
        let remedy =
            format!("name one of {}, or give its number", listed(self.signals.iter().map(|signal| &signal.name)));
        match found.into_iter().find(|found| !found.is_empty()).as_deref() {
            Some([only]) => Ok(*only),
            Some(_) => Err(InputError::new(format!("several channels could be `{name}`"), remedy)),
            None => Err(InputError::new(format!("there is no channel `{name}`"), remedy)),
        }
    }
}

/// Gathers single samples into pieces.
struct Pieces<'a> {
    take: Take<'a>,
    rate_hz: f64,
    /// The time at which the samples last began without a break, and how many have been handed over since.
    origin: (f64, u64),
    values: Vec<f64>,
}

impl<'a> Pieces<'a> {
    fn new(rate_hz: f64, take: Take<'a>) -> Self {
        Self { take, rate_hz, origin: (0.0, 0), values: Vec::with_capacity(PIECE) }
    }

    #[inline]
    fn push(&mut self, value: f64) {
        self.values.push(value);
        if self.values.len() == PIECE {
            self.flush();
        }
    }

    /// As `push` for each of these, in loops that can run in vectors.
    fn extend<T>(&mut self, mut samples: &[T], value: impl Fn(&T) -> f64) {
        while let Some(some) =
            samples.split_off(..samples.len().min(PIECE - self.values.len())).filter(|some| !some.is_empty())
        {
            self.values.extend(some.iter().map(&value));
            if self.values.len() == PIECE {
                self.flush();
            }
        }
    }

    /// The time of the next sample, unless the recording pauses.
    fn next_time(&self) -> f64 {
        self.origin.0 + (self.origin.1 + self.values.len() as u64) as f64 / self.rate_hz
    }

    /// Says when the next sample was taken.
    fn resume_at(&mut self, time: f64) {
        if (time - self.next_time()).abs() > 0.25 / self.rate_hz {
            self.flush();
            self.origin = (time, 0);
        }
    }

    fn flush(&mut self) {
        if !self.values.is_empty() {
            (self.take)(self.origin.0 + self.origin.1 as f64 / self.rate_hz, &self.values);
        }
        self.origin.1 += self.values.len() as u64;
        self.values.clear();
    }
}

/// Where one of a file's channels stands among those of one block. Channels that share a name are matched in order.
fn position_in_block<'a>(names: &[String], index: usize, block: impl Iterator<Item = &'a String>) -> Option<usize> {
    let namesakes_before = names[..index].iter().filter(|name| **name == names[index]).count();
    block.enumerate().filter(|(_, name)| **name == names[index]).nth(namesakes_before).map(|(position, _)| position)
}

/// A header's text, which may be in UTF-8 or Latin-1 and end in zeros.
fn field_text(bytes: &[u8]) -> String {
    utf8_or_latin1(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}
