//! Medians and quartiles in a centred, moving window, which shrinks at the ends.
//!
//! Both work out more than a search would, but have no branch and so run in vectors.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use crate::numeric::{LANES, around, each_lane, tabulate};

/// The positions that one thread takes at a time.
const CHUNK: usize = 1 << 14;
/// A median is taken of so many values on either side, and the one between them.
const MEDIAN_REACH: usize = 5;
const MEDIAN_WIDTH: usize = 2 * MEDIAN_REACH + 1;
const QUARTILES: [f64; 2] = [0.25, 0.75];
/// So many sorted windows slide side by side.
const WINDOWS: usize = 16;

/// A value of each of them, as a [key](key_of).
type Keys = [i32; WINDOWS];

/// The median of the eleven values about each position.
pub(super) fn medians(values: &[f64]) -> Vec<f64> {
    let mut found = tabulate(values.len(), |_| 0.0);
    let whole_lanes = values.len().saturating_sub(2 * MEDIAN_REACH) / LANES * LANES;
    let start = MEDIAN_REACH.min(values.len());
    let inner = start..start + whole_lanes;
    found[inner.clone()]
        .par_chunks_mut(CHUNK)
        .enumerate()
        .for_each(|(chunk, out)| medians_of_full_windows(&values[chunk * CHUNK..], out));
    for position in outside(inner, values.len()) {
        [found[position]] = by_sorting(around(values, position, MEDIAN_REACH), [0.5]);
    }
    found
}

/// `statistic` of the interquartile range of the values within `reach` of each position. The range
/// is good to seven digits, which is plenty for a threshold and takes half the time.
pub(super) fn of_quartile_ranges(
    values: &[f64],
    reach: usize,
    statistic: impl Fn(f64) -> f64 + Sync,
) -> Vec<f64> {
    let mut found = tabulate(values.len(), |_| 0.0);
    let start = reach.min(values.len());
    let inner = start..values.len().saturating_sub(reach).max(start);
    let fill = |(chunk, out): (usize, &mut [f64])| {
        ranges_of_full_windows(&values[chunk * CHUNK..], 2 * reach + 1, out);
        out.iter_mut().for_each(|range| *range = statistic(*range));
    };
    found[inner.clone()]
        .par_chunks_mut(CHUNK)
        .enumerate()
        .for_each(fill);
    for position in outside(inner, values.len()) {
        let [lower, upper] = by_sorting(around(values, position, reach), QUARTILES);
        found[position] = statistic(upper - lower);
    }
    found
}

fn outside(inner: Range<usize>, count: usize) -> impl Iterator<Item = usize> {
    (0..inner.start).chain(inner.end..count)
}

fn by_sorting<const N: usize>(window: &[f64], shares: [f64; N]) -> [f64; N] {
    let mut sorted = window.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    shares.map(|share| {
        let place = Place::of(share, sorted.len());
        place.between(sorted[place.below], sorted[place.above])
    })
}

/// Where a quantile lies among sorted values.
#[derive(Clone, Copy)]
struct Place {
    below: usize,
    above: usize,
    part: f64,
}

impl Place {
    fn of(share: f64, count: usize) -> Self {
        let position = share * (count - 1) as f64;
        Self {
            below: position as usize,
            above: (position as usize + 1).min(count - 1),
            part: position.fract(),
        }
    }

    #[inline(always)]
    fn between(self, below: f64, above: f64) -> f64 {
        below + self.part * (above - below)
    }
}

/// For the window that starts at each value. Of any seven of its values, neither the least nor the
/// greatest is the median, so those are dropped and the next value is taken in, until one is left.
#[multiversion(targets("x86_64+avx2"))]
fn medians_of_full_windows(values: &[f64], out: &mut [f64]) {
    const HELD: usize = MEDIAN_REACH + 2;
    for (index, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let near = &values[index * LANES..][..LANES + MEDIAN_WIDTH - 1];
        *out = each_lane(|lane| {
            let mut held = [0.0; HELD];
            held[..HELD - 1].copy_from_slice(&near[lane..][..HELD - 1]);
            for least in 0..MEDIAN_REACH {
                held[HELD - 1] = near[lane + HELD - 1 + least];
                for other in least + 1..HELD {
                    (held[least], held[other]) = in_order(held[least], held[other]);
                }
                for other in least + 1..HELD - 1 {
                    (held[other], held[HELD - 1]) = in_order(held[other], held[HELD - 1]);
                }
            }
            held[MEDIAN_REACH]
        });
    }
}

#[inline(always)]
fn in_order(one: f64, other: f64) -> (f64, f64) {
    let lesser = if one < other { one } else { other };
    let greater = if one > other { one } else { other };
    (lesser, greater)
}

/// For the window that starts at each value. Each of the sorted windows slides along its own share
/// of the positions.
#[multiversion(targets("x86_64+avx2"))]
fn ranges_of_full_windows(values: &[f64], width: usize, out: &mut [f64]) {
    let steps = out.len().div_ceil(WINDOWS);
    let mut entering: Vec<Keys> = vec![[0; WINDOWS]; steps + width - 1];
    for lane in 0..WINDOWS {
        let own = values.get(lane * steps..).unwrap_or_default();
        for (keys, value) in entering.iter_mut().zip(own) {
            keys[lane] = key_of(*value);
        }
    }
    // An empty place sorts last.
    let empty = [i32::MAX; WINDOWS];
    let mut sorted = vec![empty; width + 1];
    for (held, new) in entering[..width - 1].iter().enumerate() {
        replace(&mut sorted[..held + 2], &empty, new);
    }
    let [lower, upper] = QUARTILES.map(|share| Place::of(share, width));
    let mut ranges = vec![[0.0; WINDOWS]; steps];
    for (step, ranges) in ranges.iter_mut().enumerate() {
        let old = step.checked_sub(1).map_or(&empty, |last| &entering[last]);
        replace(&mut sorted, old, &entering[step + width - 1]);
        let keys = [lower.below, lower.above, upper.below, upper.above].map(|place| sorted[place]);
        for (lane, range) in ranges.iter_mut().enumerate() {
            let value = |place: usize| value_of(keys[place][lane]);
            *range = upper.between(value(2), value(3)) - lower.between(value(0), value(1));
        }
    }
    for (lane, out) in out.chunks_mut(steps).enumerate() {
        for (out, ranges) in out.iter_mut().zip(&ranges) {
            *out = ranges[lane];
        }
    }
}

/// A whole number that sorts as the value does, and keeps seven of its digits.
#[inline(always)]
fn key_of(value: f64) -> i32 {
    negatives_reversed((value as f32).to_bits().cast_signed())
}

#[inline(always)]
fn value_of(key: i32) -> f64 {
    f32::from_bits(negatives_reversed(key).cast_unsigned()).into()
}

#[inline(always)]
fn negatives_reversed(bits: i32) -> i32 {
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

/// Takes one value out of each sorted window, and puts another in. The last place stays empty.
#[inline(always)]
fn replace(sorted: &mut [Keys], old: &Keys, new: &Keys) {
    let (old, new) = (*old, *new);
    let mut lower = [i32::MIN; WINDOWS];
    for place in 1..sorted.len() {
        let (here, after) = (sorted[place - 1], sorted[place]);
        let (mut upper, mut merged) = (here, here);
        for lane in 0..WINDOWS {
            // By a mask, since the compiler makes a branch of an `if` here.
            let moves_down = -i32::from(here[lane] >= old[lane]);
            let rise = after[lane].wrapping_sub(here[lane]) & moves_down;
            upper[lane] = here[lane].wrapping_add(rise);
            merged[lane] = upper[lane].min(new[lane]).max(lower[lane]);
        }
        (sorted[place - 1], lower) = (merged, upper);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    const COUNTS: [usize; 12] = [0, 1, 2, 5, 6, 11, 12, 18, 91, 92, CHUNK + 3, CHUNK + 140];

    /// With many ties.
    fn whole_numbers(count: usize) -> Vec<f64> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(count as u64);
        (0..count)
            .map(|_| f64::from(random.random_range(-30..30)))
            .collect()
    }

    /// Type 7 of Hyndman and Fan (1996), as in R.
    fn sample_quantile(window: &[f64], share: f64) -> f64 {
        let mut sorted = window.to_vec();
        sorted.sort_by(f64::total_cmp);
        let place = (sorted.len() - 1) as f64 * share;
        let [below, above] = [place.floor(), place.ceil()].map(|place| sorted[place as usize]);
        below + place.fract() * (above - below)
    }

    #[test]
    fn the_medians_are_those_of_each_sorted_window() {
        for values in COUNTS.map(whole_numbers) {
            for (index, median) in medians(&values).into_iter().enumerate() {
                let expected = sample_quantile(around(&values, index, 5), 0.5);
                assert_eq!(median, expected, "{index} of {}", values.len());
            }
        }
    }

    #[test]
    fn the_ranges_are_those_of_each_sorted_window() {
        for values in COUNTS.map(whole_numbers) {
            let ranges = of_quartile_ranges(&values, 45, |range| range);
            for (index, range) in ranges.into_iter().enumerate() {
                let window = around(&values, index, 45);
                let expected = sample_quantile(window, 0.75) - sample_quantile(window, 0.25);
                assert_eq!(range, expected, "{index} of {}", values.len());
            }
        }
    }
}
