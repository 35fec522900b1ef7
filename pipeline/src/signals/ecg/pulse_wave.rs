//! Recognising a pulse wave that was given as an ECG.
//!
//! A pulse rises slowly and stays up. A complex, however wide, is faster and comes back to where it began.

use super::WINDOW_S;
use super::complex::{Complex, FORM_REACH_S, Trace};
use crate::numeric::{around, range_of};

/// Upstrokes have a frequency of 3 to 5 Hz in the detector's band, and wide complexes of 7 Hz or more.
const MOST_HZ: f64 = 6.0;
/// No lasting rhythm has complexes as slow as this, so it tells a pulse even where the device's
/// filter has removed the step.
const SURE_HZ: f64 = 5.5;
/// Across an upstroke, the level changes by over this share of the range within `RANGE_REACH_S` of it.
const LEAST_STEP: f64 = 0.5;
const RANGE_REACH_S: f64 = 0.15;
/// Only every so many complexes are looked at.
const STRIDE: usize = 5;

/// How many deflections were looked at, and how many were upstrokes of a pulse.
#[derive(Clone, Copy, Default)]
pub(super) struct Votes {
    all: usize,
    upstrokes: usize,
}

pub(super) fn votes(raw: &[f64], trace: Trace, energies: &[f64], complexes: &[Complex]) -> Votes {
    let width = trace.rate.samples(WINDOW_S);
    // A smooth pulse has no quiet stretch to stand out from, and gives few complexes or none.
    let samples: Vec<usize> = if complexes.len() < energies.len() / width / 2 {
        let steepest = |start: usize| {
            (start..start + width).max_by(|a, b| energies[*a].total_cmp(&energies[*b]))
        };
        (0..energies.len() / width)
            .filter_map(|window| steepest(window * width))
            .collect()
    } else {
        complexes
            .iter()
            .step_by(STRIDE)
            .map(|complex| complex.peak.sample)
            .collect()
    };
    let upstrokes = samples
        .iter()
        .filter(|sample| is_upstroke(raw, trace, **sample))
        .count();
    // Both ways of sampling must weigh alike for a block's length.
    let all = energies.len() / width;
    Votes {
        all,
        upstrokes: upstrokes * all / samples.len().max(1),
    }
}

fn is_upstroke(raw: &[f64], trace: Trace, sample: usize) -> bool {
    let across = around(raw, sample, trace.rate.samples(FORM_REACH_S));
    let step = (across[across.len() - 1] - across[0]).abs();
    let (low, high) = range_of(around(raw, sample, trace.rate.samples(RANGE_REACH_S)));
    let most_hz = if step > LEAST_STEP * (high - low) {
        MOST_HZ
    } else {
        SURE_HZ
    };
    // A flat stretch has no frequency at all.
    high > low && trace.frequency(sample) < most_hz
}

/// Whether most of the signal is a pulse wave.
pub(super) fn prevails(blocks: impl Iterator<Item = Votes>) -> bool {
    let mut total = Votes::default();
    for votes in blocks {
        total.all += votes.all;
        total.upstrokes += votes.upstrokes;
    }
    2 * total.upstrokes > total.all
}
