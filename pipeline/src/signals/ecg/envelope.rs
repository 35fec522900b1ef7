//! The envelope of the slope: its root mean square over about the width of a complex.

use multiversion::multiversion;

use super::complex::Trace;
use crate::signals::lanes::each_lane;

/// A slope is taken over this far either way, which is within one flank of R.
const SLOPE_REACH_S: f64 = 0.008;
/// Half the width of a complex.
const ENVELOPE_REACH_S: f64 = 0.045;
/// So many samples go through all the steps together, and stay in the processor's nearest cache.
/// With the sum that they start from, they make whole fours.
const BATCH: usize = 511;

/// The envelope's height for one of its [`energies`], in a unit that only ratios may rely on.
pub(super) fn height(energy: f64) -> f64 {
    energy.max(0.0).sqrt()
}

/// The sum of the squared slopes around each sample. These rise and fall with the envelope, so only
/// the few that matter need a root.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn energies(trace: Trace) -> Vec<f64> {
    let values = trace.values;
    let slope_reach = trace.rate.samples(SLOPE_REACH_S);
    let reach = trace.rate.samples(ENVELOPE_REACH_S);
    let (span, width) = (2 * slope_reach, 2 * reach + 1);
    // A sample that is too near an end to have a slope adds nothing.
    let square_at = |sample: usize| {
        let ends = values.get(sample.checked_sub(slope_reach)?..=sample + slope_reach)?;
        Some((ends[span] - ends[0]).powi(2))
    };
    let energy_at = |sample: usize| {
        let window = sample.saturating_sub(reach)..values.len().min(sample + reach + 1);
        let share_of_width = window.len() as f64 / width as f64;
        window.filter_map(square_at).sum::<f64>() / share_of_width
    };

    // Between the edges, one square enters the sum at each step and one leaves it.
    let edge = reach + slope_reach;
    let Some(steps) = values.len().checked_sub(2 * edge + 1) else {
        return (0..values.len()).map(energy_at).collect();
    };
    let mut energies = Vec::with_capacity(values.len());
    energies.extend((0..=edge).map(energy_at));
    let mut squares = Vec::with_capacity(BATCH + width);
    for start in (0..steps).step_by(BATCH) {
        let count = BATCH.min(steps - start);
        let ends = values[start..][..count + width]
            .iter()
            .zip(&values[start + span..]);
        squares.clear();
        squares.extend(ends.map(|(before, after)| (after - before) * (after - before)));
        let changes = squares[width..].iter().zip(&squares);
        energies.extend(changes.map(|(entering, leaving)| entering - leaving));
        accumulate(&mut energies[edge + start..]);
    }
    energies.extend((energies.len()..values.len()).map(energy_at));
    energies
}

/// Turns changes into their running sum, which waits for one addition in every four.
#[inline(always)]
fn accumulate(changes: &mut [f64]) {
    let (fours, rest) = changes.as_chunks_mut();
    let mut sum = 0.0;
    for four in fours {
        let [a, b, c, d] = *four;
        let so_far = [a, a + b, a + b + c, a + b + c + d];
        *four = each_lane(|lane| sum + so_far[lane]);
        sum = four[3];
    }
    for change in rest {
        sum += *change;
        *change = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::pace::Rate;

    #[test]
    fn the_running_sum_is_the_sum_over_each_window() {
        // At 250 Hz a slope reaches 2 samples either way, and a window 11.
        for length in [0, 3, 26, 27, 28, 538, 539, 2000] {
            let values: Vec<f64> = (0..length).map(|i| ((i * i) as f64).sin()).collect();
            let found = energies(Trace::new(&values, Rate { hz: 250.0 }));
            assert_eq!(found.len(), length);
            for (sample, energy) in found.iter().enumerate() {
                let window = sample.saturating_sub(11)..length.min(sample + 12);
                let with_slopes = window.clone().filter(|i| *i >= 2 && i + 2 < length);
                let sum: f64 = with_slopes
                    .map(|i| (values[i + 2] - values[i - 2]).powi(2))
                    .sum();
                let expected = 23.0 * sum / window.len() as f64;
                assert!((energy - expected).abs() < 1e-10, "{sample} of {length}");
            }
        }
    }
}
