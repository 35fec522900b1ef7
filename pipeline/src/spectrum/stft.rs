//! The short-time Fourier transform, with one window about every sample.

use std::ops::Range;

use rayon::prelude::*;

use super::density::{self, Density};
use super::detrending::Detrending;
use super::hops;
use super::slider::Slider;
use crate::method::{Band, Method, Spectrum};

/// Sliding starts afresh from an FFT this often, so that rounding cannot build up.
const BLOCK: usize = 2048;
/// A window's mean and trend are not tapered, so they jump as an artefact enters it. The bins below
/// this one jump with them, and so need every window.
const FIRST_SMOOTH_BIN: usize = 4;

/// For the bins from one band to another.
fn slider(method: &Method, low: Band, high: Band) -> Slider {
    let width = method.window_samples();
    let step_hz = method.resample_hz / width as f64;
    let last = (*density::bins(high, step_hz).end()).min(width / 2);
    let first = (*density::bins(low, step_hz).start()).min(last);
    let trend = Detrending::of(Spectrum::Stft, method).window;
    Slider::new(width, first..last + 1, trend)
}

fn blocks(runs: &[Range<usize>]) -> Vec<Range<usize>> {
    runs.iter()
        .flat_map(|run| {
            run.clone()
                .step_by(BLOCK)
                .map(|start| start..(start + BLOCK).min(run.end))
        })
        .collect()
}

/// The mean density over the windows about the samples of `runs`. Bins outside the bands are zero.
pub(super) fn mean_density(series: &[f64], runs: &[Range<usize>], method: &Method) -> Density {
    let slider = slider(method, method.vlf.unwrap_or(method.lf), method.hf);
    let sum_block = |block: Range<usize>| {
        let nodes = if slider.bins.start < FIRST_SMOOTH_BIN {
            hops::every(block).collect()
        } else {
            hops::nodes(block, slider.width)
        };
        let mut weights = nodes.iter().map(|node| node.weight);
        let mut sums = vec![0.0; slider.lanes()];
        slider.slide(series, nodes.iter().map(|node| node.centre), |squares| {
            let weight = weights.next().unwrap_or_default();
            for (sum, square) in sums.iter_mut().zip(squares) {
                *sum += weight * square;
            }
        });
        sums
    };
    // Added in order, so that the result does not depend on the number of threads.
    let sums: Vec<Vec<f64>> = blocks(runs).into_par_iter().map(sum_block).collect();
    let windows = runs.iter().map(ExactSizeIterator::len).sum::<usize>() as f64;
    let mut values = vec![0.0; slider.bins.end];
    for (index, bin) in slider.bins.clone().enumerate() {
        values[bin] = sums.iter().map(|block| block[index]).sum::<f64>()
            * density::scale(bin, slider.width, method.resample_hz)
            / windows;
    }
    Density {
        step_hz: method.resample_hz / slider.width as f64,
        values,
    }
}

/// One band's power in the window about each sample of `runs`.
pub(super) fn powers(
    series: &[f64],
    runs: &[Range<usize>],
    method: &Method,
    band: Band,
) -> Vec<f64> {
    let slider = slider(method, band, band);
    let step_hz = method.resample_hz / slider.width as f64;
    let weight = |bin: usize| {
        density::strip_in_band(bin, band, step_hz)
            * density::scale(bin, slider.width, method.resample_hz)
    };
    let weights: Vec<f64> = slider.bins.clone().map(weight).collect();
    let block_powers = |block: Range<usize>| {
        let mut powers = Vec::with_capacity(block.len());
        slider.slide(series, block, |squares| {
            powers.push(
                squares
                    .iter()
                    .zip(&weights)
                    .map(|(square, weight)| square * weight)
                    .sum(),
            )
        });
        powers
    };
    blocks(runs)
        .into_par_iter()
        .flat_map_iter(block_powers)
        .collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::{RngExt, SeedableRng};

    use super::super::welch;
    use super::*;
    use crate::method::{Detrend, Window};
    use crate::numeric::mean;

    #[test]
    fn sliding_equals_a_plain_fft_over_a_whole_day() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        // By turns loud and all but silent, which is where rounding could carry over.
        let noise = |i: u32| {
            900.0
                + 300.0 * (f64::from(i) / 9e3).sin()
                + random.random_range(-1.0..1.0) * [200.0, 0.05][i as usize / 1500 % 2]
        };
        let (series, method) = (
            (0..4 * 86_400).map(noise).collect::<Vec<f64>>(),
            Method::default(),
        );
        let samples = 256..series.len() - 256;
        let slid = powers(&series, std::slice::from_ref(&samples), &method, method.hf);
        for (sample, slid) in samples.zip(slid).step_by(17) {
            let plain = welch::density(&series[sample - 256..][..512], &method).power(method.hf);
            assert!(
                (slid / plain - 1.0).abs() < 1e-6,
                "{sample}: {slid} against {plain}"
            );
        }
    }

    #[test]
    fn the_mean_by_hops_is_within_a_thousandth_of_the_mean_of_every_window() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for case in 0..120 {
            let width = [256, 400, 512, 601, 1024][case % 5];
            let method = Method {
                detrend: [Detrend::Linear, Detrend::Mean][case % 2],
                window: Window::Samples(width),
                vlf: Band::new(0.0, 0.04).filter(|_| case % 3 == 0),
                ..Method::default()
            };
            let count = random.random_range(width..3 * width);
            let hz = random.random_range(0.02..0.45);
            // A quiet rhythm, with a sudden change of rate and an uncorrected ectopic beat.
            let [change, ectopic] = [(); 2].map(|()| random.random_range(0..count + width));
            let sample = |i: usize| {
                let wave = 10.0 * (TAU * hz * i as f64 / method.resample_hz).sin();
                let slowing = 200.0 * ((i as f64 - change as f64) / 8.0).tanh();
                let beats_away = (i as f64 - ectopic as f64) / 3.0;
                let spike = 600.0 * beats_away * (-beats_away.powi(2)).exp();
                900.0 + wave + slowing + spike + random.random_range(-2.0..2.0)
            };
            let series: Vec<f64> = (0..count + width).map(sample).collect();
            let centres = width / 2..width / 2 + count;
            let by_hops = mean_density(&series, std::slice::from_ref(&centres), &method);
            let windows = series.windows(width).take(count);
            let each: Vec<Density> = windows.map(|own| welch::density(own, &method)).collect();
            for (_, band) in method.bands_by_kind() {
                let plain = mean(each.iter().map(|density| density.power(band)));
                let error = by_hops.power(band) / plain - 1.0;
                assert!(error.abs() < 1e-3, "case {case}, {band:?}: {error}");
            }
        }
    }

    #[test]
    fn sliding_equals_a_plain_fft_of_each_window() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let series: Vec<f64> = (0..5000)
            .map(|i| 900.0 + 0.05 * f64::from(i) + random.random_range(-40.0..40.0))
            .collect();
        for (detrend, width) in [
            (Detrend::Linear, 125),
            (Detrend::Mean, 64),
            (Detrend::Polynomial, 256),
            (Detrend::Linear, 512),
        ] {
            let method = Method {
                detrend,
                window: Window::Samples(width),
                ..Method::default()
            };
            for band in [
                Band::new(0.0, 0.04).unwrap(),
                method.hf,
                Band::new(0.15, 2.0).unwrap(),
            ] {
                let samples = width / 2..4600;
                let slid = powers(&series, std::slice::from_ref(&samples), &method, band);
                for (sample, slid) in samples.zip(slid).step_by(89) {
                    let plain =
                        welch::density(&series[sample - width / 2..][..width], &method).power(band);
                    assert!(
                        (slid / plain - 1.0).abs() < 1e-9,
                        "{detrend:?} {width} {sample}: {slid} against {plain}"
                    );
                }
            }
        }
    }
}
