//! A signal as overlapping blocks at a modest rate, so that memory does not grow with its length.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use multiversion::multiversion;

use crate::error::Result;
use crate::formats::{Repairs, Waveform};
use crate::time::{Span, Time};

/// The part of a block that is its own, in seconds.
const CORE_S: f64 = 180.0;
/// A dropout up to this long is bridged; a longer one ends the stretch.
const BRIDGED_S: f64 = 0.02;
/// A value beyond any instrument's would overflow the filters, and counts as missing.
const LARGEST: f64 = 1e30;
/// So many blocks may wait for each other thread, and so many in all: enough to keep them busy, in little memory.
const WAITING_A_THREAD: usize = 8;
const MOST_WAITING: usize = 32;

/// Evenly spaced samples with none missing.
pub(super) struct Block<'a> {
    pub values: &'a [f64],
    pub rate_hz: f64,
    /// The samples that no other block has as its own.
    pub core: Range<usize>,
    /// Whether the signal was missing just before it.
    pub follows_a_break: bool,
    start: f64,
}

impl Block<'_> {
    pub fn time(&self, sample: f64) -> f64 {
        self.start + sample / self.rate_hz
    }

    pub fn sample(&self, time: f64) -> f64 {
        (time - self.start) * self.rate_hz
    }

    /// So many seconds in samples, and at least one.
    pub fn samples(&self, seconds: f64) -> usize {
        ((seconds * self.rate_hz).round() as usize).max(1)
    }
}

/// The time that a signal takes up, with any missing samples.
pub(super) struct Extent {
    pub span: Span,
    pub repairs: Repairs,
}

/// Averaged samples with none missing, which are handed over a block at a time.
struct Stretch {
    rate_hz: f64,
    margin: usize,
    /// The length of a block with both its margins.
    full: usize,
    values: Vec<f64>,
    /// The time of the stretch's first value.
    start: f64,
    /// How many values have been let go since.
    dropped: usize,
}

impl Stretch {
    fn new(rate_hz: f64, margin_s: f64) -> Self {
        let margin = (margin_s * rate_hz) as usize;
        let full = (CORE_S * rate_hz) as usize + 2 * margin + 1;
        Self {
            rate_hz,
            margin,
            full,
            values: Vec::new(),
            start: 0.0,
            dropped: 0,
        }
    }

    /// Hands over a full block, and keeps what the next one overlaps.
    fn advance(&mut self, take: &mut impl FnMut(&Block)) {
        let core_end = self.values.len() - self.margin;
        self.hand_over(core_end, take);
        let done = core_end - self.margin;
        self.values.drain(..done);
        self.dropped += done;
    }

    /// Hands over all that is left.
    fn close(&mut self, take: &mut impl FnMut(&Block)) {
        self.hand_over(self.values.len(), take);
        self.values.clear();
        self.dropped = 0;
    }

    fn hand_over(&self, core_end: usize, take: &mut impl FnMut(&Block)) {
        let follows_a_break = self.dropped == 0;
        let core = if follows_a_break {
            0..core_end
        } else {
            self.margin..core_end
        };
        let start = self.start + self.dropped as f64 / self.rate_hz;
        if !core.is_empty() {
            take(&Block {
                values: &self.values,
                rate_hz: self.rate_hz,
                core,
                follows_a_break,
                start,
            });
        }
    }
}

/// Turns a signal's samples, as they are read, into stretches.
struct Cutter {
    signal_hz: f64,
    /// So many samples are averaged into one value.
    factor: usize,
    stretch: Stretch,
    /// The sum and the number of the samples that do not yet make a value.
    sum: f64,
    count: usize,
    /// The last usable sample, and how many have been missing since.
    last: f64,
    missing: usize,
    /// Whether time has jumped since then.
    is_broken: bool,
    /// When the next sample is due.
    due: Option<f64>,
}

impl Cutter {
    fn new(signal_hz: f64, least_hz: f64, margin_s: f64) -> Self {
        let factor = ((signal_hz / least_hz) as usize).max(1);
        let stretch = Stretch::new(signal_hz / factor as f64, margin_s);
        Self {
            signal_hz,
            factor,
            stretch,
            sum: 0.0,
            count: 0,
            last: 0.0,
            missing: 0,
            is_broken: true,
            due: None,
        }
    }

    fn add(&mut self, start: f64, samples: &[f64], take: &mut impl FnMut(&Block)) {
        let jumps = self
            .due
            .is_some_and(|due| (start - due).abs() > 0.5 / self.signal_hz);
        self.is_broken |= jumps || samples.is_empty();
        self.due = Some(start + samples.len() as f64 / self.signal_hz);
        let are_all_usable = are_all_usable(samples);
        let mut position = 0;
        while position < samples.len() {
            if are_all_usable {
                position += self.add_in_bulk(&samples[position..]);
            }
            // A mean belongs to the middle of its samples.
            let time = start + (position as f64 + (self.factor - 1) as f64 / 2.0) / self.signal_hz;
            self.add_one(samples[position], time, take);
            position += 1;
        }
    }

    /// Returns how many samples it took. It leaves the last value to [`Self::add_one`], which hands a block over.
    fn add_in_bulk(&mut self, samples: &[f64]) -> usize {
        if self.is_broken || self.missing > 0 || self.count > 0 {
            return 0;
        }
        let room = self.stretch.full - self.stretch.values.len();
        let taken = room.min(samples.len() / self.factor).saturating_sub(1) * self.factor;
        average(&samples[..taken], self.factor, &mut self.stretch.values);
        taken
    }

    /// `time` is the start of the new stretch, should the sample open one.
    fn add_one(&mut self, sample: f64, time: f64, take: &mut impl FnMut(&Block)) {
        if !is_usable(sample) {
            self.missing += 1;
            return;
        }
        let missing = std::mem::take(&mut self.missing);
        if std::mem::take(&mut self.is_broken) || missing > (BRIDGED_S * self.signal_hz) as usize {
            self.stretch.close(take);
            self.stretch.start = time;
            self.sum = 0.0;
            self.count = 0;
        } else {
            (0..missing).for_each(|_| self.accumulate(self.last));
        }
        self.accumulate(sample);
        self.last = sample;
        if self.stretch.values.len() >= self.stretch.full {
            self.stretch.advance(take);
        }
    }

    fn accumulate(&mut self, sample: f64) {
        self.sum += sample;
        self.count += 1;
        if self.count == self.factor {
            self.stretch.values.push(self.sum / self.factor as f64);
            self.sum = 0.0;
            self.count = 0;
        }
    }
}

fn is_usable(sample: f64) -> bool {
    sample.abs() <= LARGEST
}

/// With no early exit, so that it runs in vectors.
#[multiversion(targets("x86_64+avx2"))]
fn are_all_usable(samples: &[f64]) -> bool {
    samples.iter().filter(|sample| is_usable(**sample)).count() == samples.len()
}

/// Hands over a signal in order, averaged down to between `least_hz` and twice that if it is faster.
pub(super) fn each(
    waveform: &Waveform,
    index: usize,
    least_hz: f64,
    margin_s: f64,
    mut take: impl FnMut(&Block),
) -> Result<Extent> {
    let mut cutter = Cutter::new(waveform.readable(index)?.rate_hz, least_hz, margin_s);
    let mut first = None;
    let repairs = waveform.stream_with_repairs(index, &mut |start, samples| {
        first.get_or_insert(start);
        cutter.add(start, samples, &mut take);
    })?;
    cutter.stretch.close(&mut take);
    let to_microsecond =
        |seconds: Option<f64>| Time::from_ms((seconds.unwrap_or(0.0) * 1e6).round() / 1e3);
    Ok(Extent {
        span: Span {
            start: to_microsecond(first),
            end: to_microsecond(cutter.due),
        },
        repairs,
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn average(samples: &[f64], factor: usize, means: &mut Vec<f64>) {
    #[inline(always)]
    fn by<const N: usize>(samples: &[f64], means: &mut Vec<f64>) {
        means.extend(
            samples
                .as_chunks::<N>()
                .0
                .iter()
                .map(|some| some.iter().sum::<f64>() / N as f64),
        );
    }
    // The usual factors get loops of their own, which run in vectors.
    match factor {
        1 => means.extend_from_slice(samples),
        2 => by::<2>(samples, means),
        4 => by::<4>(samples, means),
        8 => by::<8>(samples, means),
        _ => means.extend(
            samples
                .chunks_exact(factor)
                .map(|some| some.iter().sum::<f64>() / factor as f64),
        ),
    }
}

/// What `work` makes of each block of [`each`], in order. Other threads take blocks while this one reads on.
pub(super) fn map<T: Send>(
    waveform: &Waveform,
    index: usize,
    least_hz: f64,
    margin_s: f64,
    work: impl Fn(&Block) -> T + Sync,
) -> Result<(Vec<T>, Extent)> {
    let done = Mutex::new(BTreeMap::new());
    let waiting = &AtomicUsize::new(0);
    let most_waiting = (WAITING_A_THREAD * (rayon::current_num_threads() - 1)).min(MOST_WAITING);
    let finish = &|number: usize, block: &Block| {
        let made = work(block);
        done.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(number, made);
    };
    let mut count = 0;
    let extent = rayon::in_place_scope(|scope| {
        each(waveform, index, least_hz, margin_s, |block| {
            count += 1;
            // Doing the work here when enough waits keeps memory bounded, and never blocks.
            if waiting.load(Ordering::Relaxed) >= most_waiting {
                return finish(count, block);
            }
            waiting.fetch_add(1, Ordering::Relaxed);
            let number = count;
            let values = block.values.to_vec();
            let emptied = Block {
                values: &[],
                core: block.core.clone(),
                ..*block
            };
            scope.spawn(move |_| {
                waiting.fetch_sub(1, Ordering::Relaxed);
                finish(
                    number,
                    &Block {
                        values: &values,
                        ..emptied
                    },
                );
            });
        })
    })?;
    Ok((
        done.into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .into_values()
            .collect(),
        extent,
    ))
}
