//! Which peaks of the envelope are beats.

use super::candidates::Peak;
use super::complex::Trace;
use crate::numeric::{around, quantile};
use crate::signals::pace::Rate;

/// A peak is taken at once above this share of the usual beat, and this many times the floor.
const STRONG: f64 = 0.3;
const STRONG_OVER_FLOOR: f64 = 2.0;

/// How long after a complex its T wave is steepest, and how long before it its P wave is.
const T_REACH_S: f64 = 0.36;
const P_REACH_S: f64 = 0.28;
/// Such a wave is lower than this share of the complex.
const WAVE_HEIGHT: f64 = 0.6;
/// A T wave of any height is blunt: its frequency is below even a ventricular complex's, and far below its own's.
const T_MOST_HZ: f64 = 6.0;
const T_MOST_SHARE: f64 = 0.6;

/// The local rhythm is that of so many beats either way.
const RHYTHM_REACH: usize = 8;
/// False beats shorten intervals and missed ones lengthen them, so each step leans to the other side.
const RR_QUANTILE_WITH_FALSE: f64 = 0.7;
const RR_QUANTILE_WITH_MISSED: f64 = 0.4;
/// An interval up to this many usual ones is ordinary. A peak within it is noise if it is this much lower.
const ORDINARY_RR: f64 = 1.2;
const NOISE_HEIGHT: f64 = 0.8;

/// An interval of this many usual ones may hide a beat.
const PAUSE_RR: f64 = 1.5;
/// The hidden beat lies this share of an interval from both neighbours.
const LEAST_RR: f64 = 0.55;
/// It also lies beyond the T wave, which at a high rate is over by this share of the interval.
const T_END_RR: f64 = 0.8;
/// It must stand above the floor, and far above if it is a faint share of the usual beat, as a blocked P wave is.
const HIDDEN_OVER_FLOOR: f64 = 2.5;
const FAINT: f64 = 0.18;
const FAINT_OVER_FLOOR: f64 = 6.0;

pub(super) fn beats(candidates: &[Peak], trace: Trace) -> Vec<Peak> {
    let candidates = without_tall_t_waves(candidates, trace);
    let strong: Vec<Peak> = candidates.iter().copied().filter(is_strong).collect();
    let mut beats = without_low_waves(&strong, trace.rate);
    remove_splitters(&mut beats, trace.rate);
    fill_pauses(&mut beats, &candidates, trace.rate);
    beats
}

fn is_strong(peak: &Peak) -> bool {
    peak.height > STRONG * peak.usual && peak.height > STRONG_OVER_FLOOR * peak.floor
}

fn without_tall_t_waves(candidates: &[Peak], trace: Trace) -> Vec<Peak> {
    let is_t_wave_of = |peak: &Peak, complex: &Peak| {
        let is_placed = trace.rate.seconds_between(complex.sample, peak.sample) < T_REACH_S;
        let is_blunt = || {
            trace.frequency(peak.sample)
                < T_MOST_HZ.min(T_MOST_SHARE * trace.frequency(complex.sample))
        };
        is_placed && is_strong(peak) && is_strong(complex) && is_blunt()
    };
    let mut kept: Vec<Peak> = Vec::with_capacity(candidates.len());
    for peak in candidates {
        if !kept.last().is_some_and(|last| is_t_wave_of(peak, last)) {
            kept.push(*peak);
        }
    }
    kept
}

/// A much lower peak close to a beat is its T or P wave.
fn without_low_waves(peaks: &[Peak], rate: Rate) -> Vec<Peak> {
    let is_wave_of = |peak: &Peak, complex: &Peak| {
        let reach_s = if complex.sample < peak.sample {
            T_REACH_S
        } else {
            P_REACH_S
        };
        let is_low = peak.height < WAVE_HEIGHT * complex.height.min(peak.usual);
        is_low && rate.seconds_between(complex.sample, peak.sample) < reach_s
    };
    let is_wave = |index: usize| {
        around(peaks, index, 1)
            .iter()
            .any(|other| is_wave_of(&peaks[index], other))
    };
    (0..peaks.len())
        .filter(|&index| !is_wave(index))
        .map(|index| peaks[index])
        .collect()
}

fn usual_rr(beats: &[Peak], index: usize, share: f64, rate: Rate) -> f64 {
    let pairs = around(beats, index, RHYTHM_REACH).windows(2);
    quantile(
        pairs.map(|pair| rate.seconds_between(pair[0].sample, pair[1].sample)),
        share,
    )
    .unwrap_or(1.0)
}

/// A peak that splits an ordinary interval, and is lower than the beats around it, is noise.
fn remove_splitters(beats: &mut Vec<Peak>, rate: Rate) {
    let mut index = 1;
    while let Some(&[before, peak, after]) = beats.get(index - 1..=index + 1) {
        let is_low = peak.height < NOISE_HEIGHT * before.height.min(after.height);
        let split_s = rate.seconds_between(before.sample, after.sample);
        if is_low && split_s < ORDINARY_RR * usual_rr(beats, index, RR_QUANTILE_WITH_FALSE, rate) {
            beats.remove(index);
        } else {
            index += 1;
        }
    }
}

/// A pause is filled with its highest peak, if that stands out and lies where a beat could.
fn fill_pauses(beats: &mut Vec<Peak>, candidates: &[Peak], rate: Rate) {
    let mut index = 0;
    while index + 1 < beats.len() {
        match beat_in_pause(beats, index, candidates, rate) {
            Some(peak) => beats.insert(index + 1, peak),
            None => index += 1,
        }
    }
}

/// The beat that is hidden between the one at `index` and the next.
fn beat_in_pause(beats: &[Peak], index: usize, candidates: &[Peak], rate: Rate) -> Option<Peak> {
    let (start, end) = (beats[index].sample, beats[index + 1].sample);
    let is_pause_beside = |rr: f64| rate.seconds_between(start, end) > PAUSE_RR * rr;
    // Most intervals are no pause even beside the shortest, which is quicker to find than the usual.
    let pairs = around(beats, index, RHYTHM_REACH).windows(2);
    let shortest = pairs.map(|pair| pair[1].sample - pair[0].sample).min()?;
    if !is_pause_beside(rate.seconds_between(0, shortest)) {
        return None;
    }
    let rr = usual_rr(beats, index, RR_QUANTILE_WITH_MISSED, rate);
    is_pause_beside(rr).then(|| hidden_beat(candidates, start, end, rr, rate))?
}

fn hidden_beat(candidates: &[Peak], start: usize, end: usize, rr: f64, rate: Rate) -> Option<Peak> {
    let first = candidates.partition_point(|peak| peak.sample <= start);
    let between = candidates[first..]
        .iter()
        .copied()
        .take_while(|peak| peak.sample < end);
    let earliest_s = (LEAST_RR * rr).max(T_REACH_S.min(T_END_RR * rr));
    let is_placed = |peak: &Peak| {
        rate.seconds_between(start, peak.sample) > earliest_s
            && rate.seconds_between(peak.sample, end) > LEAST_RR * rr
    };
    let stands_out = |peak: &Peak| {
        let over_floor = if peak.height > FAINT * peak.usual {
            HIDDEN_OVER_FLOOR
        } else {
            FAINT_OVER_FLOOR
        };
        peak.height > over_floor * peak.floor
    };
    between
        .filter(is_placed)
        .filter(stands_out)
        .max_by(|a, b| a.height.total_cmp(&b.height))
}
