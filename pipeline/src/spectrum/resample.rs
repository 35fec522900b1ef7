//! Resampling a beat-by-beat series at the multiples of one period on the recording's clock.

use std::ops::Range;

use crate::error::{InputError, Result};
use crate::limits::MOST_SAMPLES;
use crate::method::Interpolation;
use crate::time::{Span, Time};

#[derive(Clone)]
pub(crate) struct Resampled {
    pub values: Vec<f64>,
    rate_hz: f64,
    /// Where the grid is anchored.
    origin: Time,
    /// The number of periods from there to the first sample.
    first: i64,
}

impl Resampled {
    pub fn new(knots: impl Iterator<Item = (Time, f64)>, rate_hz: f64, interpolation: Interpolation) -> Result<Self> {
        Self::anchored(Time::ZERO, knots, rate_hz, interpolation)
    }

    pub fn anchored(
        origin: Time,
        knots: impl Iterator<Item = (Time, f64)>,
        rate_hz: f64,
        interpolation: Interpolation,
    ) -> Result<Self> {
        let mut knots: Vec<(Time, f64)> = knots.collect();
        knots.dedup_by_key(|knot| knot.0);
        let mut series = Self { values: Vec::new(), rate_hz, origin, first: 0 };
        let [(start, _), .., (end, _)] = knots[..] else { return Ok(series) };
        series.first = series.periods_through(start - Time(1)) + 1;
        let count = series.periods_through(end) + 1 - series.first;
        if count > MOST_SAMPLES {
            return Err(InputError::new(
                "resampling would give over 100 million samples",
                "lower `resample_hz`, or split the recording",
            ));
        }
        let curvatures = match interpolation {
            Interpolation::Cubic => curvatures(&knots),
            Interpolation::Linear => vec![0.0; knots.len()],
        };
        series.values.reserve(count as usize);
        for (pair, bends) in knots.windows(2).zip(curvatures.windows(2)) {
            let ((from, left), (to, right)) = (pair[0], pair[1]);
            let width = (to - from).seconds();
            let slope = (right - left) / width - width * (2.0 * bends[0] + bends[1]) / 6.0;
            let (square, cube) = (bends[0] / 2.0, (bends[1] - bends[0]) / (6.0 * width));
            loop {
                let time = series.time(series.values.len());
                if time > to {
                    break;
                }
                let x = (time - from).0 as f64 * 1e-9;
                series.values.push(left + x * (slope + x * (square + x * cube)));
            }
        }
        Ok(series)
    }

    pub fn time(&self, sample: usize) -> Time {
        self.time_of(self.first + sample as i64)
    }

    /// On a straight line between the samples, and level beyond them.
    pub fn at(&self, time: Time) -> f64 {
        let Some(last) = self.values.len().checked_sub(1) else { return 0.0 };
        let place = ((time - self.time(0)).seconds() * self.rate_hz).clamp(0.0, last as f64);
        let [before, after] = [place.floor(), place.ceil()].map(|sample| self.values[sample as usize]);
        before + place.fract() * (after - before)
    }

    fn time_of(&self, periods: i64) -> Time {
        self.origin + Time::scaled(periods as f64 * (1e9 / self.rate_hz), Time(1))
    }

    /// The last multiple of the period that is not after a time.
    fn periods_through(&self, time: Time) -> i64 {
        let nearest = ((time - self.origin).seconds() * self.rate_hz).round() as i64;
        nearest - i64::from(self.time_of(nearest) > time)
    }

    /// The part of a span in which there are samples.
    pub fn clip(&self, span: Span) -> Span {
        let start = span.start.max(self.time_of(self.first - 1));
        Span { start, end: span.end.min(self.time_of(self.first + self.values.len() as i64 - 1)).max(start) }
    }

    pub fn within(&self, span: Span) -> Range<usize> {
        let after =
            |time: Time| (self.periods_through(time) + 1 - self.first).clamp(0, self.values.len() as i64) as usize;
        after(span.start)..after(span.end)
    }
}

/// The second derivatives of the not-a-knot cubic spline, by Thomas's algorithm.
fn curvatures(knots: &[(Time, f64)]) -> Vec<f64> {
    let n = knots.len();
    let width = |i: usize| (knots[i + 1].0 - knots[i].0).0 as f64 * 1e-9;
    let bend =
        |i: usize| 6.0 * ((knots[i + 1].1 - knots[i].1) / width(i) - (knots[i].1 - knots[i - 1].1) / width(i - 1));
    match n {
        ..=2 => return vec![0.0; n],
        3 => return vec![bend(1) / (3.0 * (width(0) + width(1))); 3],
        _ => {}
    }
    let (mut uppers, mut curvatures) = (vec![0.0; n], vec![0.0; n]);
    for i in 1..n - 1 {
        let (before, after) = (width(i - 1), width(i));
        // At either end, the third derivative's continuity stands in for the outermost unknown.
        let (lower, middle, upper) = match i {
            1 => (0.0, (before + after) * (2.0 + before / after), after - before * before / after),
            _ if i == n - 2 => (before - after * after / before, (before + after) * (2.0 + after / before), 0.0),
            _ => (before, 2.0 * (before + after), after),
        };
        let inverse = (middle - lower * uppers[i - 1]).recip();
        uppers[i] = upper * inverse;
        curvatures[i] = (bend(i) - lower * curvatures[i - 1]) * inverse;
    }
    for i in (1..n - 2).rev() {
        curvatures[i] -= uppers[i] * curvatures[i + 1];
    }
    curvatures[0] = curvatures[1] + (curvatures[1] - curvatures[2]) * width(0) / width(1);
    curvatures[n - 1] = curvatures[n - 2] + (curvatures[n - 2] - curvatures[n - 3]) * width(n - 2) / width(n - 3);
    curvatures
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spline_gives_back_a_cubic_on_uneven_knots() {
        let cubic = |t: f64| 800.0 + 3.0 * t - 2.0 * t * t + 0.25 * t.powi(3);
        for times in [&[-1.1, 0.3, 2.0, 2.5][..], &[-1.1, 0.3, 2.0, 2.5, 3.1, 5.9, 7.0]] {
            let series =
                Resampled::new(times.iter().map(|&t| (Time::from_seconds(t), cubic(t))), 4.0, Interpolation::Cubic)
                    .unwrap();
            assert_eq!(
                (series.time(0).seconds(), series.time(series.values.len() - 1).seconds()),
                (-1.0, times[times.len() - 1])
            );
            for (sample, value) in series.values.iter().enumerate() {
                assert!((value - cubic(series.time(sample).seconds())).abs() < 1e-9);
            }
        }
    }
}
