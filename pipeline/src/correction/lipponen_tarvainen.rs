//! The classifier of Lipponen and Tarvainen (2019), J Med Eng Technol 43:173.
//!
//! Departures: thresholds have a floor, since the spread can fall to the clock's resolution; and a
//! suspect must stand out abruptly, since a few deep breaths in quiet rest pass every threshold.

use std::ops::Range;

use super::{Series, Verdicts, moving};
use crate::numeric::marked_positions;

const QUARTILE_DEVIATIONS: f64 = 5.2;
const THRESHOLD_REACH: usize = 45;
const FLOOR_MS: f64 = 20.0;
/// An interval this many thresholds from the median is suspect whatever its steps.
const FAR: f64 = 3.0;
const ECTOPIC_SLOPE: f64 = 0.13;
const ECTOPIC_OFFSET: f64 = 0.17;
/// As shares of the local interval: the least step that can be an artefact, and one that always is.
const LEAST_STEP: f64 = 0.06;
const GROSS_STEP: f64 = 0.4;

pub(super) fn classify(series: &Series) -> Verdicts {
    let count = series.ms.len();
    let steps = steps(series);
    let medians = moving::medians(&series.ms);
    let offset = |(ms, median): (&f64, &f64)| (ms - median) * if ms < median { 2.0 } else { 1.0 };
    let offsets: Vec<f64> = series.ms.iter().zip(&medians).map(offset).collect();
    let (step_limits, offset_limits) = (thresholds(&steps), thresholds(&offsets));
    let d = |i: usize| steps.get(i).map_or(0.0, |step| step / step_limits[i]);
    let is_far = |i: usize| offsets[i].abs() > FAR * offset_limits[i];
    let stands_out: Vec<bool> = (steps.iter().zip(&step_limits))
        .zip(offsets.iter().zip(&offset_limits))
        .map(|((step, step_limit), (offset, offset_limit))| {
            (step.abs() > *step_limit) | (offset.abs() > FAR * offset_limit)
        })
        .collect();

    let mut suspect = vec![false; count];
    // The step back to normal after an artefact is as large as the step into it.
    let mut accuse = |i: usize| suspect[i] = offsets[i].abs() > offset_limits[i] / 2.0;
    for i in marked_positions(&stands_out) {
        let (here, before, next, after) = (d(i), d(i.wrapping_sub(1)), d(i + 1), d(i + 2));
        let ectopic = here > 1.0 && before.max(next) < -ECTOPIC_SLOPE * here - ECTOPIC_OFFSET
            || here < -1.0 && before.min(next) > -ECTOPIC_SLOPE * here + ECTOPIC_OFFSET;
        let long_or_short =
            here > 1.0 && next.min(after) < -1.0 || here < -1.0 && next.max(after) > 1.0;
        if ectopic {
            (i - 1..=i).for_each(&mut accuse);
        } else if long_or_short || is_far(i) {
            (i..=i + usize::from(next.abs() < after.abs())).for_each(&mut accuse);
        }
    }
    for run in series.runs(&suspect) {
        if !is_abrupt(&run, &steps, &series.follows, medians[run.start]) {
            suspect[run].fill(false);
        }
    }
    Verdicts {
        suspect,
        expected: medians,
        tolerance: offset_limits,
    }
}

/// From the interval before each, in ms; zero after a gap.
fn steps(series: &Series) -> Vec<f64> {
    let later = series.ms.windows(2).zip(series.follows.iter().skip(1));
    let later = later.map(|(pair, follows)| if *follows { pair[1] - pair[0] } else { 0.0 });
    series
        .ms
        .first()
        .map(|_| 0.0)
        .into_iter()
        .chain(later)
        .collect()
}

fn thresholds(signed: &[f64]) -> Vec<f64> {
    moving::of_quartile_ranges(signed, THRESHOLD_REACH, |range| {
        (QUARTILE_DEVIATIONS * range / 2.0).max(FLOOR_MS)
    })
}

/// A breath is entered and left on a slope, where an artefact is entered and left by a jump.
fn is_abrupt(run: &Range<usize>, steps: &[f64], follows: &[bool], median: f64) -> bool {
    let step = |i: usize| steps.get(i).copied().unwrap_or(0.0);
    let largest = (run.start..=run.end)
        .map(|i| step(i).abs())
        .fold(0.0, f64::max);
    let jumps = |edge: usize, outside: usize| {
        !follows.get(edge).copied().unwrap_or(false)
            || step(outside) * step(edge).signum() < step(edge).abs() / 2.0
    };
    let stands_alone = !follows[run.start] && largest == 0.0;
    let is_spike = run.len() <= 3
        && jumps(run.start, run.start.wrapping_sub(1))
        && jumps(run.end, run.end + 1);
    stands_alone || largest >= GROSS_STEP * median || largest >= LEAST_STEP * median && is_spike
}
