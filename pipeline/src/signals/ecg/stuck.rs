//! Where the signal is flat for longer than any interval, or rests at the end of its range.

use std::cell::LazyCell;
use std::ops::Range;

use super::WINDOW_S;
use crate::numeric::median;
use crate::signals::lanes::{highest, lowest};
use crate::signals::pace::Rate;

/// A clipped R wave rests at the rail for less than this. The filter rings as long on either side of a rest.
const EDGE_S: f64 = 0.15;
/// A signal whose range is fewer steps than this is a flicker of the last bit, or a marker channel.
const LEAST_STEPS: f64 = 3.5;
/// The baseline is the median of every so many samples.
const BASELINE_STEP: usize = 16;
/// A level within this share of the range from the baseline is no rail: a simulator's ECG, which
/// has no noise, rests there between its beats.
const AT_BASELINE: f64 = 0.01;

/// The ends of a signal's range, and its baseline.
struct Levels {
    low: f64,
    high: f64,
    baseline: Option<f64>,
}

impl Levels {
    fn of(values: &[f64]) -> Self {
        Self {
            low: lowest(values),
            high: highest(values),
            baseline: median(values.iter().copied().step_by(BASELINE_STEP)),
        }
    }

    fn is_rail(&self, value: f64) -> bool {
        let is_near = |level: f64| (value - level).abs() <= AT_BASELINE * (self.high - self.low);
        [self.low, self.high].contains(&value) && !self.baseline.is_some_and(is_near)
    }
}

pub(super) fn stretches(values: &[f64], rate: Rate) -> Vec<Range<usize>> {
    // Most signals show in their first window that they do more than flicker.
    let first_window = &values[..rate.samples(WINDOW_S).min(values.len())];
    if only_flickers(first_window) && only_flickers(values) {
        return std::iter::once(0..values.len()).collect();
    }
    let edge = rate.samples(EDGE_S);
    let levels = LazyCell::new(|| Levels::of(values));
    let mut stretches = Vec::new();
    let mut run = 0..0;
    // A run that is longer than an edge holds one of these samples.
    for sample in (0..values.len()).step_by(edge) {
        if sample < run.end || !may_rest_at(values, sample, edge) {
            continue;
        }
        run = equal_run(values, sample);
        if run.len() > edge
            && (run.len() > rate.samples(WINDOW_S) || levels.is_rail(values[sample]))
        {
            stretches.push(run.start.saturating_sub(edge)..run.end + edge);
        }
    }
    stretches
}

fn only_flickers(values: &[f64]) -> bool {
    let range = highest(values) - lowest(values);
    let mut steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    !steps.any(|step| step > 0.0 && range >= LEAST_STEPS * step)
}

/// A run that is longer than an edge reaches half as far on one side or the other.
fn may_rest_at(values: &[f64], sample: usize, edge: usize) -> bool {
    let ends = [sample.wrapping_sub(edge / 2), sample + edge / 2];
    ends.iter()
        .any(|&end| values.get(end) == Some(&values[sample]))
}

/// The samples around one that all have its value.
fn equal_run(values: &[f64], sample: usize) -> Range<usize> {
    let is_equal = |value: &&f64| **value == values[sample];
    let before = values[..sample].iter().rev().take_while(is_equal).count();
    let after = values[sample..].iter().take_while(is_equal).count();
    sample - before..sample + after
}
