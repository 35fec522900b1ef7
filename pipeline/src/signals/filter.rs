//! A Butterworth band-pass, run forwards and backwards so that it delays nothing.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use multiversion::multiversion;

use super::lanes::{LANES, Lanes, add, each_lane};

/// After so many cycles of its lower corner, the filter has forgotten its start to within rounding.
const SETTLING_CYCLES: f64 = 9.0;
/// The qualities of the two sections of a fourth-order Butterworth filter.
const FOURTH_ORDER_QUALITIES: [f64; 2] = [0.541_196, 1.306_563];
/// This offset keeps a flat stretch from decaying into subnormal numbers, which are slow.
const TINY: f64 = 1e-100;

/// A second-order section. Its input is weighted 1, ∓2, 1, and its gain is left for the end.
#[derive(Clone, Copy)]
struct Section {
    gain: f64,
    feedback: [f64; 2],
}

impl Section {
    /// By the bilinear transform; `share` is the corner over the sampling rate.
    fn new(share: f64, quality: f64, is_high_pass: bool) -> Self {
        let k = (PI * share.min(0.45)).tan();
        let norm = (1.0 + k / quality + k * k).recip();
        Self {
            gain: if is_high_pass { norm } else { k * k * norm },
            feedback: [
                2.0 * (k * k - 1.0) * norm,
                (1.0 - k / quality + k * k) * norm,
            ],
        }
    }

    /// The latest output comes in last, so that the next step waits for as little as it can.
    #[inline(always)]
    fn output(&self, weighted: Lanes, [last, earlier]: [Lanes; 2]) -> Lanes {
        each_lane(|lane| {
            weighted[lane] - self.feedback[1] * earlier[lane] - self.feedback[0] * last[lane]
        })
    }
}

/// A high-pass section and two low-pass sections, on their way through a signal.
#[derive(Clone, Copy)]
struct Cascade {
    sections: [Section; 3],
    last_input: Lanes,
    /// For each section, the last difference or sum of two inputs in a row.
    last_pairs: [Lanes; 3],
    /// For each section, its last two outputs.
    outputs: [[Lanes; 2]; 3],
}

impl Cascade {
    /// As if the signal had always had this level, so that the filter starts with no step.
    fn resting_at(level: Lanes, sections: [Section; 3]) -> Self {
        Self {
            sections,
            last_input: level,
            last_pairs: Default::default(),
            outputs: Default::default(),
        }
    }

    #[inline(always)]
    fn step(&mut self, input: Lanes) -> Lanes {
        let [last_rise, last_high_pair, last_halfway_pair] = self.last_pairs;
        let [highs, halfways, lows] = self.outputs;

        let rise = each_lane(|lane| input[lane] - self.last_input[lane]);
        let weighted = each_lane(|lane| rise[lane] - last_rise[lane] + TINY);
        let high = self.sections[0].output(weighted, highs);

        let high_pair = add(high, highs[0]);
        let halfway = self.sections[1].output(add(high_pair, last_high_pair), halfways);

        let halfway_pair = add(halfway, halfways[0]);
        let low = self.sections[2].output(add(halfway_pair, last_halfway_pair), lows);

        self.last_input = input;
        self.last_pairs = [rise, high_pair, halfway_pair];
        self.outputs = [[high, highs[0]], [halfway, halfways[0]], [low, lows[0]]];
        low
    }
}

/// Second order below and fourth above, each twice.
pub(super) fn band_pass(values: &[f64], rate_hz: f64, low_hz: f64, high_hz: f64) -> Vec<f64> {
    let sections = [
        Section::new(low_hz / rate_hz, FRAC_1_SQRT_2, true),
        Section::new(high_hz / rate_hz, FOURTH_ORDER_QUALITIES[0], false),
        Section::new(high_hz / rate_hz, FOURTH_ORDER_QUALITIES[1], false),
    ];
    let settling = (SETTLING_CYCLES * rate_hz / low_hz) as usize;
    let layout = Layout::new(values.len(), settling);
    let mut steps = side_by_side(values, layout);
    filter_both_ways(&mut steps, sections);
    let gain_each_way: f64 = sections.iter().map(|section| section.gain).product();
    end_to_end(&steps, layout, gain_each_way * gain_each_way)
}

#[multiversion(targets("x86_64+avx2"))]
fn filter_both_ways(steps: &mut [Lanes], sections: [Section; 3]) {
    let mut forwards = Cascade::resting_at(steps.first().copied().unwrap_or_default(), sections);
    for step in steps.iter_mut() {
        *step = forwards.step(*step);
    }
    let mut backwards = Cascade::resting_at(steps.last().copied().unwrap_or_default(), sections);
    for step in steps.iter_mut().rev() {
        *step = backwards.step(*step);
    }
}

/// How the lanes divide a signal: a head, a share for each lane, and a tail.
///
/// Each lane runs through its share, with a head's length before it and a tail's length after it
/// in which to settle. So the first lane also covers the signal's head, and the last its tail.
#[derive(Clone, Copy)]
struct Layout {
    head: usize,
    share: usize,
    tail: usize,
}

impl Layout {
    fn new(length: usize, settling: usize) -> Self {
        let head = settling.min(length);
        let share = (length - head).saturating_sub(settling) / LANES;
        let tail = length - head - LANES * share;
        Self { head, share, tail }
    }
}

/// The lanes' values at each step.
#[multiversion(targets("x86_64+avx2"))]
fn side_by_side(values: &[f64], Layout { head, share, tail }: Layout) -> Vec<Lanes> {
    let count = head + share + tail;
    let lane = |lane: usize| &values[lane * share..][..count];
    let (first, second, third, fourth) = (lane(0), lane(1), lane(2), lane(3));
    let steps = first.iter().zip(second).zip(third).zip(fourth);
    steps.map(|(((a, b), c), d)| [*a, *b, *c, *d]).collect()
}

/// The settled part of each lane in turn, times a gain.
#[multiversion(targets("x86_64+avx2"))]
fn end_to_end(steps: &[Lanes], Layout { head, share, tail }: Layout, gain: f64) -> Vec<f64> {
    let mut values = vec![0.0; head + LANES * share + tail];
    let (start, rest) = values.split_at_mut(head);
    let (first, rest) = rest.split_at_mut(share);
    let (second, rest) = rest.split_at_mut(share);
    let (third, rest) = rest.split_at_mut(share);
    let (fourth, end) = rest.split_at_mut(share);
    for (value, step) in start.iter_mut().zip(steps) {
        *value = gain * step[0];
    }
    let shares = first.iter_mut().zip(second).zip(third).zip(fourth);
    for ((((a, b), c), d), step) in shares.zip(&steps[head..]) {
        [*a, *b, *c, *d] = each_lane(|lane| gain * step[lane]);
    }
    for (value, step) in end.iter_mut().zip(&steps[head + share..]) {
        *value = gain * step[LANES - 1];
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One section as textbooks write it, from rest.
    fn plain_section(values: &[f64], section: Section, middle_weight: f64) -> Vec<f64> {
        let inputs = [&[0.0; 2], values].concat();
        let mut outputs = vec![0.0; 2];
        for (i, three) in inputs.windows(3).enumerate() {
            let forward = section.gain * (three[0] + middle_weight * three[1] + three[2]);
            let back = section.feedback[0] * outputs[i + 1] + section.feedback[1] * outputs[i];
            outputs.push(forward - back);
        }
        outputs.split_off(2)
    }

    fn plainly_reversed_through(values: &[f64]) -> Vec<f64> {
        let from_rest: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        let mut passed = plain_section(&from_rest, Section::new(0.03, FRAC_1_SQRT_2, true), -2.0);
        for quality in FOURTH_ORDER_QUALITIES {
            passed = plain_section(&passed, Section::new(0.28, quality, false), 2.0);
        }
        passed.reverse();
        passed
    }

    #[test]
    fn lanes_leave_no_seam_at_any_length() {
        // The filter settles in 300 samples.
        for length in [0, 1, 299, 300, 301, 600, 603, 604, 605, 1000, 5003] {
            let values: Vec<f64> = (0..length).map(|i| 7.0 + ((i * i) as f64).sin()).collect();
            let expected = plainly_reversed_through(&plainly_reversed_through(&values));
            let passed = band_pass(&values, 100.0, 3.0, 28.0);
            assert_eq!(passed.len(), length);
            let mut errors = passed.iter().zip(expected).map(|(a, b)| (a - b).abs());
            assert!(errors.all(|error| error < 1e-12), "{length} samples");
        }
    }

    #[test]
    fn a_sine_passes_with_butterworths_gain_and_no_delay() {
        for hz in [2.0, 10.0, 40.0] {
            let sine: Vec<f64> = (0..50_001)
                .map(|i| (2.0 * PI * hz * f64::from(i) / 360.0).sin())
                .collect();
            let ratio = |corner: f64| (PI * hz / 360.0).tan() / (PI * corner / 360.0).tan();
            let gain = 1.0 / (1.0 + ratio(3.0).powi(-4)) / (1.0 + ratio(28.0).powi(8));
            let passed = band_pass(&sine, 360.0, 3.0, 28.0);
            assert!(
                (1000..49_000).all(|i| (passed[i] - gain * sine[i]).abs() < 1e-5),
                "{hz} Hz"
            );
        }
    }
}
