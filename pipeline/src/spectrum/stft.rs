//! The short-time Fourier transform, with one window about every sample.
//!
//! Only the bins in the bands are followed, each by a sliding transform. The Hann window and the
//! trend are applied to the bins afterwards, which gives the same result.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use realfft::num_complex::Complex64;

use super::density::{self, Density};
use super::welch::{Transform, ramp_squares};
use crate::method::{Band, Detrend, Method};

/// Sliding starts afresh from an FFT this often, so that rounding cannot build up.
const BLOCK: usize = 2048;

struct Slider {
    width: usize,
    detrend: Detrend,
    bins: Range<usize>,
    /// For each bin and its two neighbours: its turn in one sample.
    turn: [Vec<f64>; 2],
    /// Likewise, the transform of a ramp of slope one.
    ramp: [Vec<f64>; 2],
}

impl Slider {
    fn new(method: &Method, low: Band, high: Band) -> Self {
        let width = method.window_samples();
        let step_hz = method.resample_hz / width as f64;
        let last = (*density::bins(high, step_hz).end()).min(width / 2);
        let bins = (*density::bins(low, step_hz).start()).min(last)..last + 1;
        let turns: Vec<Complex64> = (bins.start as i64 - 1..=bins.end as i64)
            .map(|bin| Complex64::cis(TAU * bin as f64 / width as f64))
            .collect();
        let ramp = |turn: &Complex64| if turn.im == 0.0 { Complex64::ZERO } else { width as f64 / (turn.conj() - 1.0) };
        Self {
            width,
            detrend: method.detrend,
            bins,
            turn: apart(turns.iter().copied()),
            ramp: apart(turns.iter().map(ramp)),
        }
    }

    /// Hands over the squared magnitudes of the bins for each of a run of samples.
    fn slide(&self, series: &[f64], run: Range<usize>, mut take: impl FnMut(&[f64])) {
        let (width, count) = (self.width, self.turn[0].len());
        let series = &series[run.start - width / 2..][..run.len() - 1 + width];
        let level = if self.detrend == Detrend::Polynomial { 0.0 } else { series[0] };
        let first = Transform::of_length(width).plain(series[..width].iter().map(|value| value - level));
        let bin = |bin: i64| match bin.rem_euclid(width as i64) as usize {
            bin if bin <= width / 2 => first[bin],
            bin => first[width - bin].conj(),
        };
        let [mut re, mut im] = apart((self.bins.start as i64 - 1..=self.bins.end as i64).map(bin));
        let mut sum = first[0].re;
        let mut moment: f64 = series[..width].iter().enumerate().map(|(i, value)| i as f64 * (value - level)).sum();
        let zero_bin = 1_usize.checked_sub(self.bins.start).filter(|_| self.detrend != Detrend::Polynomial);
        let (mut flat_re, mut flat_im, mut squares) = (vec![0.0; count], vec![0.0; count], vec![0.0; count - 2]);
        let (re, im, flat_re, flat_im) =
            (&mut re[..count], &mut im[..count], &mut flat_re[..count], &mut flat_im[..count]);
        let [turn_re, turn_im, ramp_re, ramp_im] =
            [&self.turn[0], &self.turn[1], &self.ramp[0], &self.ramp[1]].map(|values| &values[..count]);
        let span = width as f64;
        for start in 0..run.len() {
            let slope = if self.detrend == Detrend::Linear {
                (moment - sum * (span - 1.0) / 2.0) / ramp_squares(span)
            } else {
                0.0
            };
            let (old, new) = (series[start] - level, series.get(start + width).map_or(0.0, |value| value - level));
            for i in 0..count {
                (flat_re[i], flat_im[i]) = (re[i] - slope * ramp_re[i], im[i] - slope * ramp_im[i]);
                let moved = re[i] + (new - old);
                (re[i], im[i]) = (moved * turn_re[i] - im[i] * turn_im[i], moved * turn_im[i] + im[i] * turn_re[i]);
            }
            if let Some(zero) = zero_bin {
                (flat_re[zero], flat_im[zero]) = (0.0, 0.0);
            }
            let hann = |three: &[f64]| 0.5 * three[1] - 0.25 * (three[0] + three[2]);
            for ((square, re), im) in squares.iter_mut().zip(flat_re.windows(3)).zip(flat_im.windows(3)) {
                *square = hann(re) * hann(re) + hann(im) * hann(im);
            }
            take(&squares);
            moment += (span - 1.0) * new - (sum - old);
            sum += new - old;
        }
    }
}

/// Real and imaginary parts in vectors of their own, which the compiler can run in parallel lanes.
fn apart(values: impl Iterator<Item = Complex64>) -> [Vec<f64>; 2] {
    let (re, im) = values.map(|value| (value.re, value.im)).unzip();
    [re, im]
}

fn blocks(runs: &[Range<usize>]) -> Vec<Range<usize>> {
    runs.iter().flat_map(|run| run.clone().step_by(BLOCK).map(|start| start..(start + BLOCK).min(run.end))).collect()
}

/// The mean density over the windows about the samples of `runs`. Bins outside the bands are zero.
pub(super) fn mean_density(series: &[f64], runs: &[Range<usize>], method: &Method) -> Density {
    let slider = Slider::new(method, method.vlf.unwrap_or(method.lf), method.hf);
    let sum_block = |block: Range<usize>| {
        let mut sums = vec![0.0; slider.bins.len()];
        slider.slide(series, block, |squares| sums.iter_mut().zip(squares).for_each(|(sum, square)| *sum += square));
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
    Density { step_hz: method.resample_hz / slider.width as f64, values }
}

/// One band's power in the window about each sample of `runs`.
pub(super) fn powers(series: &[f64], runs: &[Range<usize>], method: &Method, band: Band) -> Vec<f64> {
    let slider = Slider::new(method, band, band);
    let step_hz = method.resample_hz / slider.width as f64;
    let weight =
        |bin: usize| density::strip_in_band(bin, band, step_hz) * density::scale(bin, slider.width, method.resample_hz);
    let weights: Vec<f64> = slider.bins.clone().map(weight).collect();
    let block_powers = |block: Range<usize>| {
        let mut powers = Vec::with_capacity(block.len());
        slider.slide(series, block, |squares| {
            powers.push(squares.iter().zip(&weights).map(|(square, weight)| square * weight).sum())
        });
        powers
    };
    blocks(runs).into_par_iter().flat_map_iter(block_powers).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::welch;
    use super::*;
    use crate::method::Window;

    #[test]
    fn sliding_equals_a_plain_fft_of_each_window() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let series: Vec<f64> =
            (0..5000).map(|i| 900.0 + 0.05 * f64::from(i) + random.random_range(-40.0..40.0)).collect();
        for (detrend, width) in
            [(Detrend::Linear, 125), (Detrend::Mean, 64), (Detrend::Polynomial, 256), (Detrend::Linear, 512)]
        {
            let method = Method { detrend, window: Window::Samples(width), ..Method::default() };
            for band in [Band::new(0.0, 0.04).unwrap(), method.hf, Band::new(0.15, 2.0).unwrap()] {
                let samples = width / 2..4600;
                let slid = powers(&series, std::slice::from_ref(&samples), &method, band);
                for (sample, slid) in samples.zip(slid).step_by(89) {
                    let plain = welch::density(&series[sample - width / 2..][..width], &method).power(band);
                    assert!((slid / plain - 1.0).abs() < 1e-9, "{detrend:?} {width} {sample}: {slid} against {plain}");
                }
            }
        }
    }
}
