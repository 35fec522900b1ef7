//! The classifier of Lipponen and Tarvainen (2019), J Med Eng Technol 43:173.
//!
//! Departures: thresholds have a floor, since the spread can fall to the clock's resolution; and a
//! suspect must stand out abruptly, since a few deep breaths in quiet rest pass every threshold.

use std::ops::Range;

use super::{Series, Verdicts, moving};
use crate::numeric::{positions, tabulate};

const QUARTILE_DEVIATIONS: f64 = 5.2;
const THRESHOLD_REACH: usize = 45;
const FLOOR_MS: f64 = 20.0;
const ECTOPIC_SLOPE: f64 = 0.13;
const ECTOPIC_OFFSET: f64 = 0.17;
/// As shares of the local interval: the least step that can be an artefact, and one that always is.
const LEAST_STEP: f64 = 0.06;
const GROSS_STEP: f64 = 0.4;

pub(super) fn classify(series: &Series) -> Verdicts {
    let count = series.ms.len();
    let steps = tabulate(count, |i| {
        if series.follows[i] {
            series.ms[i] - series.ms[i - 1]
        } else {
            0.0
        }
    });
    let medians = moving::medians(&series.ms);
    let offsets = tabulate(count, |i| {
        let offset = series.ms[i] - medians[i];
        offset.min(2.0 * offset)
    });
    let (step_limits, offset_limits) = (thresholds(&steps), thresholds(&offsets));
    let d = |i: usize| steps.get(i).map_or(0.0, |step| step / step_limits[i]);
    let is_far = |i: usize| offsets[i].abs() > 3.0 * offset_limits[i];

    let mut suspect = vec![false; count];
    // The step back to normal after an artefact is as large as the step into it.
    let mut accuse = |i: usize| suspect[i] = offsets[i].abs() > offset_limits[i] / 2.0;
    for i in positions(count, |i| steps[i].abs() > step_limits[i] || is_far(i)) {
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
