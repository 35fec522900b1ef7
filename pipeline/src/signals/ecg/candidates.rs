//! The peaks that may be beats, and the stretches in which nothing stands out from the noise.

use std::ops::Range;

use super::envelope::height;
use super::{REFRACTORY_S, WINDOW_S};
use crate::numeric::{around, quantile};
use crate::signals::lanes::{
    LANES, Lanes, each_lane, highest, highest_of_each, lowest, median_of_few, ranked,
};
use crate::signals::pace::Rate;

/// Even at 220 bpm, this share of the time lies between complexes.
const FLOOR_QUANTILE: f64 = 0.2;
/// The envelope is smooth, so its floor needs only samples this far apart.
const FLOOR_STEP_S: f64 = 0.02;
/// Levels are medians over so many windows either way, which outvotes an artefact of several seconds.
const LEVEL_REACH: usize = 3;
/// The least share of the usual beat that may fill a pause.
const WEAK: f64 = 0.08;
/// The envelope of noise alone peaks at less than this many times its floor.
const CLEAR: f64 = 3.4;
/// A window at the edge of noise may be part noise itself, and must do better.
const CLEAR_BESIDE_NOISE: f64 = 2.0 * CLEAR;

/// A peak of the envelope.
#[derive(Debug, Clone, Copy)]
pub(super) struct Peak {
    pub sample: usize,
    pub height: f64,
    /// The height of the usual beat there.
    pub usual: f64,
    /// The height of the envelope between beats there.
    pub floor: f64,
}

pub(super) struct Candidates {
    pub peaks: Vec<Peak>,
    pub unusable: Vec<Range<usize>>,
}

/// The envelope's levels in one window.
struct Window {
    highest: f64,
    floor: f64,
    is_noise: bool,
}

impl Window {
    /// It is 1 for a flat window, even one whose height is zero.
    fn contrast(&self) -> f64 {
        (self.highest / self.floor).max(1.0)
    }
}

/// `energies` are those of the envelope.
pub(super) fn find(energies: &[f64], rate: Rate) -> Candidates {
    let width = rate.samples(WINDOW_S);
    let refractory = rate.samples(REFRACTORY_S);
    // A little less than the refractory time, so that the next beat's flank hides no peak.
    let rival_reach = refractory * 9 / 10;
    let windows = windows(energies, rate);
    let usual_heights: Vec<f64> = (0..windows.len())
        .map(|index| usual_height(around(&windows, index, LEVEL_REACH)))
        .collect();
    let least_energy = (WEAK * lowest(&usual_heights)).powi(2);
    let mut peaks: Vec<Peak> = Vec::new();
    for sample in summits(energies, rival_reach, least_energy) {
        let peak = Peak {
            sample,
            height: height(energies[sample]),
            usual: usual_heights[sample / width],
            floor: windows[sample / width].floor,
        };
        let is_clear_of_last = peaks
            .last()
            .is_none_or(|last| sample - last.sample >= refractory);
        if is_clear_of_last && peak.height > WEAK * peak.usual {
            peaks.push(peak);
        }
    }
    let unusable = (0..windows.len())
        .filter(|&index| is_unusable(&windows, index))
        .map(|index| index * width..(index + 1) * width)
        .collect();
    Candidates { peaks, unusable }
}

fn is_unusable(windows: &[Window], index: usize) -> bool {
    let window = &windows[index];
    let is_beside_noise = around(windows, index, 1).iter().any(|other| other.is_noise);
    window.is_noise || is_beside_noise && window.contrast() < CLEAR_BESIDE_NOISE
}

fn windows(energies: &[f64], rate: Rate) -> Vec<Window> {
    let width = rate.samples(WINDOW_S);
    let step = rate.samples(FLOOR_STEP_S);
    let mut windows = Vec::with_capacity(energies.len().div_ceil(width));
    for group in energies.chunks(LANES * width) {
        let levels = |(energies, floor)| Window {
            highest: height(highest(energies)),
            floor: height(floor),
            is_noise: false,
        };
        windows.extend(
            group
                .chunks(width)
                .zip(floors(group, width, step))
                .map(levels),
        );
    }
    for index in 0..windows.len() {
        let contrast = level(
            around(&windows, index, LEVEL_REACH)
                .iter()
                .map(Window::contrast),
        );
        windows[index].is_noise = contrast.unwrap_or(0.0) < CLEAR;
    }
    windows
}

/// The median over the windows around one.
fn level(values: impl Iterator<Item = f64>) -> Option<f64> {
    median_of_few::<{ LEVEL_REACH + 1 }>(values)
}

/// Noise beside a clean stretch must not set that stretch's level.
fn usual_height(windows: &[Window]) -> f64 {
    let clean = windows.iter().filter(|window| !window.is_noise);
    level(clean.map(|window| window.highest)).unwrap_or(f64::INFINITY)
}

/// The energy between the beats of each of a few windows, which are ranked side by side if they
/// fill the lanes.
fn floors(group: &[f64], width: usize, step: usize) -> Lanes {
    if group.len() < LANES * width {
        return each_lane(|lane| {
            let sparse = group.iter().skip(lane * width).take(width).step_by(step);
            quantile(sparse.copied(), FLOOR_QUANTILE).unwrap_or(0.0)
        });
    }
    let sparse: Vec<Lanes> = (0..width)
        .step_by(step)
        .map(|sample| each_lane(|lane| group[lane * width + sample]))
        .collect();
    let rank = ((sparse.len() - 1) as f64 * FLOOR_QUANTILE) as usize;
    ranked(&sparse, rank)
}

/// The samples at which the values rise to `least` or more, and which none within `reach` exceeds.
fn summits(values: &[f64], reach: usize, least: f64) -> Vec<usize> {
    // A tile is so short that its neighbours lie within reach of all its samples. So only a tile
    // that is as high as both can hold a summit, and most need no closer look.
    let length = reach.div_ceil(2);
    let tops = highest_of_each(values, length);
    let mut summits = Vec::new();
    for (tile, &top) in tops.iter().enumerate() {
        let before = tops[tile.saturating_sub(1)];
        let after = tops[(tile + 1).min(tops.len() - 1)];
        if top < before.max(after).max(least) {
            continue;
        }
        let start = (tile * length).max(1);
        let end = ((tile + 1) * length).min(values.len() - 1);
        for (sample, &value) in (start..).zip(&values[start..end.max(start)]) {
            let rises_to_top = value == top && values[sample - 1] < top;
            if rises_to_top && highest(around(values, sample, reach)) <= top {
                summits.push(sample);
            }
        }
    }
    summits
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn tiles_hide_no_summit(levels in vec(0..40_u8, 1..300), reach in 1..30_usize) {
            let values: Vec<f64> = levels.into_iter().map(f64::from).collect();
            let is_summit = |&sample: &usize| {
                let value = values[sample];
                let is_highest = around(&values, sample, reach).iter().all(|other| *other <= value);
                is_highest && value > values[sample - 1] && value >= 30.0
            };
            let expected: Vec<usize> = (1..values.len() - 1).filter(is_summit).collect();
            prop_assert_eq!(summits(&values, reach, 30.0), expected);
        }
    }
}
