//! FIT's `hr` messages: the beats that a chest strap stored, as it does under water.
//!
//! A message with a timestamp is an anchor, which ties the strap's counter of 1/1024 s to the
//! watch's clock. Those after it give the counter at each beat, in full or as its last 12 bits.

use crate::error::{InputError, Result};
use crate::formats::bytes::unsigned;
use crate::numeric::median;
use crate::time::Time;

const FRACTIONAL_TIMESTAMP: u8 = 0;
const TIME_256: u8 = 1;
const FILTERED_BPM: u8 = 6;
const EVENT_TIMESTAMP: u8 = 9;
const EVENT_TIMESTAMP_12: u8 = 10;
const TWELVE_BITS: u32 = 0xfff;
const INVALID_BPM: u8 = 0xff;
/// An anchor that is further than this from the strap's counter shows that the counter began anew.
const CLOCK_TOLERANCE: Time = Time(2 * Time::SECOND.0);
/// An anchor need not be a beat. An interval beside one must be this near the strap's heart rate.
const BESIDE_AN_ANCHOR: std::ops::Range<f64> = 0.8..1.25;
/// Events that are typically so many beats apart are readings of heart rate, and not beats.
const MOST_BEATS_APART: f64 = 1.5;

/// The fields of one message.
#[derive(Default)]
pub(super) struct Message<'a> {
    fraction: Time,
    bpm: &'a [u8],
    counts: Vec<u32>,
    packed: &'a [u8],
}

impl<'a> Message<'a> {
    pub fn set(&mut self, field: u8, value: &'a [u8], big_endian: bool) {
        let number = |bytes: &[u8]| unsigned(bytes, big_endian) as u32;
        let is_valid = |bytes: &&[u8]| bytes.iter().any(|&byte| byte != 0xff);
        let fraction = |steps: f64| Time::from_seconds(f64::from(number(value)) / steps);
        match field {
            FRACTIONAL_TIMESTAMP if value.len() == 2 && is_valid(&value) => {
                self.fraction = fraction(32_768.0)
            }
            TIME_256 if value.len() == 1 && is_valid(&value) => self.fraction = fraction(256.0),
            FILTERED_BPM => self.bpm = value,
            EVENT_TIMESTAMP => {
                self.counts = value.chunks_exact(4).filter(is_valid).map(number).collect()
            }
            EVENT_TIMESTAMP_12 if is_valid(&value) => self.packed = value,
            _ => {}
        }
    }

    /// The packed counts, which begin at the lowest bit. There is one for each heart rate, and the
    /// rest of a last message is padding.
    fn low_bits(&self) -> impl Iterator<Item = u32> {
        let slots = self.packed.len() * 8 / 12;
        let rates = self.bpm.iter().rposition(|&bpm| bpm != INVALID_BPM);
        (0..rates.map_or(slots, |last| slots.min(last + 1))).map(|slot| {
            let bytes = &self.packed[slot * 12 / 8..][..2];
            unsigned(bytes, false) as u32 >> (slot * 12 % 8) & TWELVE_BITS
        })
    }

    /// The interval that the strap's own heart rate stands for.
    fn expected_rr(&self, slot: usize) -> Option<Time> {
        let bpm = self
            .bpm
            .get(slot)
            .filter(|bpm| !matches!(**bpm, 0 | INVALID_BPM))?;
        Some(Time::from_seconds(60.0 / f64::from(*bpm)))
    }
}

/// A reading of the strap's counter, and its time since FIT's epoch.
#[derive(Clone, Copy)]
struct Counter {
    count: u32,
    time: Time,
}

impl Counter {
    /// The nearest time at which it shows this count, across its roll-over after 48 days.
    fn at(self, count: u32) -> Self {
        let ticks = count.wrapping_sub(self.count).cast_signed();
        let time = self.time + Time::from_seconds(f64::from(ticks) / 1024.0);
        Self { count, time }
    }

    /// The next time at which its last 12 bits are these. They roll over every 4 s.
    fn next_with(self, low_bits: u32) -> Self {
        self.at(self
            .count
            .wrapping_add(low_bits.wrapping_sub(self.count) & TWELVE_BITS))
    }
}

struct StrapEvent {
    time: Time,
    expected_rr: Option<Time>,
    is_anchor: bool,
}

#[derive(Default)]
pub(super) struct Strap {
    counter: Option<Counter>,
    events: Vec<StrapEvent>,
    /// Whether beats came before any anchor.
    lacks_an_anchor: bool,
}

impl Strap {
    pub fn add(&mut self, message: &Message, timestamp: Option<Time>) {
        let mut is_anchor = false;
        if let (Some(timestamp), Some(&count)) = (timestamp, message.counts.first()) {
            let time = timestamp + message.fraction;
            let running = self.counter.map(|counter| counter.at(count));
            let running = running.filter(|counter| (counter.time - time).abs() <= CLOCK_TOLERANCE);
            self.counter = running.or(Some(Counter { count, time }));
            is_anchor = true;
        }
        let Some(mut counter) = self.counter else {
            self.lacks_an_anchor |= !message.counts.is_empty() || !message.packed.is_empty();
            return;
        };
        for (slot, &count) in message.counts.iter().enumerate() {
            counter = counter.at(count);
            self.push(
                counter.time,
                message.expected_rr(slot),
                is_anchor && slot == 0,
            );
        }
        for (slot, low_bits) in message.low_bits().enumerate() {
            counter = counter.next_with(low_bits);
            self.push(counter.time, message.expected_rr(slot), false);
        }
        self.counter = Some(counter);
    }

    /// Passes over a beat that was sent before.
    fn push(&mut self, time: Time, expected_rr: Option<Time>, is_anchor: bool) {
        if self.events.last().is_none_or(|last| time > last.time) {
            self.events.push(StrapEvent {
                time,
                expected_rr,
                is_anchor,
            });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.events.len() < 2 && !self.lacks_an_anchor
    }

    /// Each beat's time since FIT's epoch, and the interval that it ends.
    pub fn beats(&self) -> Result<Vec<(Time, Option<Time>)>> {
        if self.lacks_an_anchor {
            return Err(InputError::damaged(
                "the beats stored by the chest strap have no start time",
            ));
        }
        let beats_apart = |pair: &[StrapEvent]| {
            Some((pair[1].time - pair[0].time).ms() / pair[1].expected_rr?.ms())
        };
        if median(self.events.windows(2).filter_map(beats_apart)) > Some(MOST_BEATS_APART) {
            return Err(InputError::heart_rate_only());
        }
        let beat = |pair: &[StrapEvent]| {
            let is_interval = pair.iter().all(|event| !event.is_anchor)
                || beats_apart(pair).is_some_and(|beats| BESIDE_AN_ANCHOR.contains(&beats));
            (
                pair[1].time,
                is_interval.then(|| pair[1].time - pair[0].time),
            )
        };
        let first = self.events.first().map(|event| (event.time, None));
        Ok(first
            .into_iter()
            .chain(self.events.windows(2).map(beat))
            .collect())
    }
}
