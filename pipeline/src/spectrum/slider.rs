//! A Fourier transform that slides along a series, in some bins only.
//!
//! The Hann window and the trend are applied to the bins afterwards, which gives the same result as
//! applying them to the samples.

use std::f64::consts::TAU;
use std::ops::Range;

use multiversion::multiversion;
use realfft::num_complex::Complex64;

use super::hops::hop;
use super::welch::{Transform, Trend, ramp_squares};
use crate::numeric::{LANES, each_lane, sum_by};

/// A complex number for each of a few bins, in parts that the compiler can run in parallel lanes.
#[derive(Clone, Copy, Default)]
struct Lanes {
    re: [f64; LANES],
    im: [f64; LANES],
}

/// What all windows of one width share.
pub(super) struct Slider {
    pub width: usize,
    pub bins: Range<usize>,
    trend: Trend,
    /// The bins that are followed start one before `bins`, and end in whole lanes after them. For
    /// each, how far it turns in a hop, in one sample less, and so on down to one sample.
    turns: Vec<Vec<Lanes>>,
    /// For the same bins, the transform of a ramp of slope one.
    ramp: Vec<Lanes>,
}

/// The window at one place.
struct Window {
    followed: Vec<Lanes>,
    /// Of the samples, and of each times its place in the window.
    sum: f64,
    moment: f64,
}

impl Slider {
    pub fn new(width: usize, bins: Range<usize>, trend: Trend) -> Self {
        let turn = |bin: i64| Complex64::cis(TAU * bin as f64 / width as f64);
        let ramp = |bin: i64| match turn(bin) {
            turn if turn.im == 0.0 => Complex64::ZERO,
            turn => width as f64 / (turn.conj() - 1.0),
        };
        let turns_from = |first: i64| {
            let turns = (first..).take(LANES).map(turn);
            let turns: Vec<Complex64> = turns.collect();
            let in_samples = |samples: usize| lanes(|lane| turns[lane].powu(samples as u32));
            (1..=hop(width)).rev().map(in_samples).collect()
        };
        Self {
            turns: first_bins(&bins).map(turns_from).collect(),
            ramp: first_bins(&bins)
                .map(|first| lanes(|lane| ramp(first + lane as i64)))
                .collect(),
            width,
            bins,
            trend,
        }
    }

    /// How many values [`Slider::slide`] hands over: one for each of `bins`, and some to fill the
    /// lanes.
    pub fn lanes(&self) -> usize {
        self.bins.len().next_multiple_of(LANES)
    }

    /// Hands over the squared magnitudes of the bins, for the window about each centre. No centre
    /// may be more than a hop after the last.
    pub fn slide(
        &self,
        series: &[f64],
        centres: impl Iterator<Item = usize>,
        take: impl FnMut(&[f64]),
    ) {
        slide(self, series, centres, take);
    }

    fn window_of(&self, samples: &[f64], level: f64) -> Window {
        let width = self.width;
        let all = Transform::of_length(width).plain(samples.iter().map(|value| value - level));
        let bin = |bin: i64| match bin.rem_euclid(width as i64) as usize {
            bin if bin <= width / 2 => all[bin],
            bin => all[width - bin].conj(),
        };
        Window {
            followed: first_bins(&self.bins)
                .map(|first| lanes(|lane| bin(first + lane as i64)))
                .collect(),
            sum: all[0].re,
            moment: sum_by(samples, |place, value| place * (value - level)),
        }
    }

    /// Moves the bins on by one sample for each change in the window's sum.
    #[inline(always)]
    fn advance(&self, followed: &mut [Lanes], changes: &[f64]) {
        for (bins, turns) in followed.iter_mut().zip(&self.turns) {
            let turns = &turns[turns.len() - changes.len()..];
            let (now, turn) = (*bins, turns[0]);
            let moved = each_lane(|i| now.re[i] + changes[0]);
            let mut re = each_lane(|i| moved[i] * turn.re[i] - now.im[i] * turn.im[i]);
            let mut im = each_lane(|i| moved[i] * turn.im[i] + now.im[i] * turn.re[i]);
            for (change, turn) in changes.iter().zip(turns).skip(1) {
                re = each_lane(|i| re[i] + change * turn.re[i]);
                im = each_lane(|i| im[i] + change * turn.im[i]);
            }
            *bins = Lanes { re, im };
        }
    }

    /// Writes the bins that the window would have without its trend.
    #[inline(always)]
    fn detrend(&self, window: &Window, [re, im]: &mut [Vec<f64>; 2]) {
        let width = self.width as f64;
        let slope = match self.trend {
            Trend::Line => (window.moment - window.sum * (width - 1.0) / 2.0) / ramp_squares(width),
            Trend::Mean | Trend::None => 0.0,
        };
        let places = (re.as_chunks_mut().0.iter_mut()).zip(im.as_chunks_mut().0);
        for ((re, im), (bins, ramp)) in places.zip(window.followed.iter().zip(&self.ramp)) {
            let (bins, ramp) = (*bins, *ramp);
            *re = each_lane(|i| bins.re[i] - slope * ramp.re[i]);
            *im = each_lane(|i| bins.im[i] - slope * ramp.im[i]);
        }
        if self.trend != Trend::None
            && let Some(zero) = 1_usize.checked_sub(self.bins.start)
        {
            (re[zero], im[zero]) = (0.0, 0.0);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn slide<C: Iterator<Item = usize>, F: FnMut(&[f64])>(
    slider: &Slider,
    series: &[f64],
    centres: C,
    mut take: F,
) {
    let width = slider.width;
    let mut starts = centres.map(|centre| centre - width / 2).peekable();
    let Some(&first) = starts.peek() else { return };
    let level = match slider.trend {
        Trend::None => 0.0,
        Trend::Mean | Trend::Line => series[first],
    };
    let mut window = slider.window_of(&series[first..][..width], level);
    let mut flat = [(); 2].map(|()| vec![0.0; window.followed.len() * LANES]);
    let mut squares = vec![0.0; slider.lanes()];
    let mut changes = vec![0.0; hop(width)];
    while let Some(start) = starts.next() {
        slider.detrend(&window, &mut flat);
        if let Some(&next) = starts.peek() {
            let changes = &mut changes[..next - start];
            for (leaving, change) in (start..next).zip(changes.iter_mut()) {
                let (old, new) = (series[leaving] - level, series[leaving + width] - level);
                *change = new - old;
                window.moment += (width - 1) as f64 * new - (window.sum - old);
                window.sum += *change;
            }
            slider.advance(&mut window.followed, changes);
        }
        for (index, squares) in squares.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let (re, im) = (hann(&flat[0], index * LANES), hann(&flat[1], index * LANES));
            *squares = each_lane(|i| re[i] * re[i] + im[i] * im[i]);
        }
        take(&squares);
    }
}

/// Under a Hann window, each bin is a blend of itself and its neighbours.
#[inline(always)]
fn hann(bins: &[f64], at: usize) -> [f64; LANES] {
    let near = &bins[at..][..LANES + 2];
    each_lane(|i| 0.5 * near[i + 1] - 0.25 * (near[i] + near[i + 2]))
}

/// Of each of the lanes that are followed for these bins.
fn first_bins(bins: &Range<usize>) -> impl Iterator<Item = i64> + use<> {
    let count = bins.len().div_ceil(LANES) + 1;
    (bins.start as i64 - 1..).step_by(LANES).take(count)
}

fn lanes(value: impl Fn(usize) -> Complex64) -> Lanes {
    let values = each_lane(value);
    Lanes {
        re: values.map(|value| value.re),
        im: values.map(|value| value.im),
    }
}
