//! Finding breaths: troughs and peaks of the volume that are far enough apart to be more than noise.

use super::blocks::{self, Block};
use super::filter::band_pass;
use super::moving_mean;
use crate::error::{InputError, Result};
use crate::formats::{BreathingSignal, Waveform};
use crate::numeric::{around, mean, median, quantile, sd};
use crate::recording::{Beat, Breath};
use crate::time::{Span, Time};

/// Drift lies below this, and even the slowest paced breathing above.
const LOW_HZ: f64 = 0.04;
/// Human breathing lies below this. An animal's may reach this share of its heart rate.
const HIGH_HZ: f64 = 1.5;
const HIGH_SHARE_OF_HEART: f64 = 0.4;
/// A corner at this share of the heart rate leaves a twentieth of the ripple that each beat makes in the channel.
const BELOW_RIPPLE: f64 = 0.7;
/// The ripple is slowest, and hardest to remove, at the block's longer intervals.
const SLOW_RR_QUANTILE: f64 = 0.7;
/// A cycle that lasts fewer heartbeats than this is what remains of the ripple.
const LEAST_BEATS: f64 = 1.25;
/// The channel is averaged down towards this rate, or to so many samples a heartbeat if that is more.
const WORKING_HZ: f64 = 10.0;
const SAMPLES_A_BEAT: f64 = 4.0;
/// Below this rate a quick breath falls between samples. It lets a nominal 2 Hz pass.
const LEAST_HZ: f64 = 1.9;
/// A swing must be this many times the local root mean square, which is a quarter of a usual breath.
const LEAST_SWING: f64 = 0.7;
/// That mean reaches over a few breaths either way. It is held within these shares of the block's usual one, so
/// that a pause finds no breaths in noise and a gasp hides none.
const POWER_REACH_S: f64 = 15.0;
const LEAST_POWER: f64 = 0.1;
const MOST_POWER: f64 = 2.0;
/// A longer cycle is an apnoea or a lost signal.
const LONGEST_BREATH_S: f64 = 30.0;
/// Blocks overlap by the longest breath and the reach of its level.
const MARGIN_S: f64 = LONGEST_BREATH_S + POWER_REACH_S;
/// A gasp or a held breath is this many times as deep or as long as so many neighbours either way.
const UNUSUAL: f64 = 2.5;
/// A movement or a cough that splits a breath leaves a part of at most half its length.
const SPLIT: f64 = 0.5;
const NEIGHBOURS: usize = 15;
/// Van Lien et al. (2011) reject lengths beyond 3 SD. A metronome's breaths differ only by the sampling.
const MOST_SD: f64 = 3.0;
const SAMPLING_S: f64 = 0.3;

/// The breaths of a channel. The beats tell where the heart's ripple lies.
pub(super) fn breaths(
    waveform: &Waveform,
    index: usize,
    kind: BreathingSignal,
    beats: &[Beat],
) -> Result<Vec<Breath>> {
    let signal = &waveform.signals()[index];
    if signal.rate_hz < LEAST_HZ {
        return Err(InputError::new(
            format!(
                "the channel {} is sampled at only {} Hz, which is too low to detect breaths",
                signal.name, signal.rate_hz
            ),
            "remove `breathing`, or record it at 4 Hz or more",
        ));
    }
    let overall_hz = heart_hz(beats);
    let working_hz = WORKING_HZ.max(SAMPLES_A_BEAT * overall_hz.unwrap_or(0.0));
    let mut breaths: Vec<Breath> = Vec::new();
    blocks::each(waveform, index, working_hz, MARGIN_S, |block| {
        let span = Span {
            start: time_of(block, 0),
            end: time_of(block, block.values.len()),
        };
        let heart_hz = heart_hz(&beats[span.within(beats, |beat| beat.time)]).or(overall_hz);
        for breath in in_block(block, kind, heart_hz) {
            if breaths
                .last()
                .is_none_or(|last| breath.expiration > last.span.end)
            {
                breaths.push(breath);
            }
        }
    })?;
    mark_irregular(&mut breaths);
    Ok(breaths)
}

fn heart_hz(beats: &[Beat]) -> Option<f64> {
    let intervals = beats.iter().filter_map(|beat| beat.rr).map(Time::seconds);
    quantile(intervals.filter(|rr| *rr > 0.0), SLOW_RR_QUANTILE).map(f64::recip)
}

fn time_of(block: &Block, sample: usize) -> Time {
    Time::from_seconds(block.time(sample as f64))
}

fn mark_irregular(breaths: &mut [Breath]) {
    let lengths: Vec<f64> = breaths
        .iter()
        .map(|breath| breath.span.length().seconds())
        .collect();
    let depths: Vec<f64> = breaths.iter().map(|breath| breath.depth).collect();
    let relative = |values: &[f64], index: usize| {
        let usual = median(around(values, index, NEIGHBOURS).iter().copied());
        values[index] / usual.unwrap_or(f64::NAN)
    };
    let mut usual_lengths = Vec::new();
    for (index, breath) in breaths.iter_mut().enumerate() {
        breath.regular = relative(&depths, index) < UNUSUAL
            && (SPLIT..UNUSUAL).contains(&relative(&lengths, index));
        usual_lengths.extend(breath.regular.then_some(lengths[index]));
    }
    let centre = mean(usual_lengths.iter().copied());
    let reach = (MOST_SD * sd(&usual_lengths)).max(SAMPLING_S);
    for (breath, length) in breaths.iter_mut().zip(lengths) {
        breath.regular &= (length - centre).abs() <= reach;
    }
}

fn in_block(block: &Block, kind: BreathingSignal, heart_hz: Option<f64>) -> Vec<Breath> {
    let high_hz = heart_hz.map_or(HIGH_HZ, |hz| {
        (BELOW_RIPPLE * hz).min(HIGH_HZ.max(HIGH_SHARE_OF_HEART * hz))
    });
    let lengths_s = heart_hz.map_or(0.0, |hz| LEAST_BEATS / hz)..LONGEST_BREATH_S;
    let volume = volume(block, kind, high_hz);
    let mut breaths = Vec::new();
    for cycle in turns(&volume, block).windows(3).step_by(2) {
        let [start, peak, end] = [cycle[0], cycle[1], cycle[2]];
        let span = Span {
            start: time_of(block, start),
            end: time_of(block, end),
        };
        // The filter rings on where the channel itself is flat.
        let moves = block.values[start..peak]
            .iter()
            .any(|value| *value != block.values[peak]);
        if start > 0
            && block.core.contains(&start)
            && lengths_s.contains(&span.length().seconds())
            && moves
        {
            let depth = volume[peak] - volume[start];
            breaths.push(Breath {
                span,
                expiration: time_of(block, peak),
                depth,
                regular: true,
            });
        }
    }
    breaths
}

/// The filtered channel, such that it rises with inspiration.
fn volume(block: &Block, kind: BreathingSignal, high_hz: f64) -> Vec<f64> {
    let filter = |values: &[f64]| band_pass(values, block.rate_hz, LOW_HZ, high_hz);
    let filtered = filter(block.values);
    match kind {
        BreathingSignal::Volume => filtered,
        BreathingSignal::Inverted => filtered.iter().map(|value| -value).collect(),
        BreathingSignal::Flow => {
            let integrate = |sum: &mut f64, flow: &f64| {
                *sum += flow / block.rate_hz;
                Some(*sum - flow / block.rate_hz / 2.0)
            };
            filter(&filtered.iter().scan(0.0, integrate).collect::<Vec<_>>())
        }
    }
}

/// Troughs and peaks in turn, from a trough.
fn turns(volume: &[f64], block: &Block) -> Vec<usize> {
    let squares: Vec<f64> = volume.iter().map(|value| value * value).collect();
    let powers = moving_mean(&squares, block.samples(POWER_REACH_S));
    let usual = median(powers.iter().copied()).unwrap_or(0.0).max(0.0);
    let mut turns = Vec::new();
    let mut extreme = 0;
    for (sample, value) in volume.iter().enumerate() {
        let sign = if turns.len() % 2 == 0 { 1.0 } else { -1.0 };
        let swing = sign * (value - volume[extreme]);
        let level = powers[sample]
            .clamp(LEAST_POWER * usual, MOST_POWER * usual)
            .sqrt();
        if swing < 0.0 {
            extreme = sample;
        } else if swing > LEAST_SWING * level {
            turns.push(std::mem::replace(&mut extreme, sample));
        }
    }
    turns
}
