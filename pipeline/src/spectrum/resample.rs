//! Resampling a beat-by-beat series at the multiples of one period on the recording's clock.

use std::ops::Range;

use rayon::prelude::*;

use super::gaps::{Gaps, Line};
use crate::error::{InputError, Result};
use crate::limits::MOST_SAMPLES;
use crate::method::Interpolation;
use crate::numeric::tabulate;
use crate::spline::add_cubics;
use crate::time::{Span, Time};

/// The items that one thread takes at a time.
const STRETCH: usize = 1024;
/// A knot's pull on the spline at least halves from each knot to the next, so beyond this it is
/// under rounding.
const OVERLAP: usize = 64;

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
    pub fn new(knots: &[(Time, f64)], rate_hz: f64, interpolation: Interpolation) -> Result<Self> {
        Self::anchored(
            Time::ZERO,
            knots,
            |knot| Some(*knot),
            &Gaps::default(),
            rate_hz,
            interpolation,
        )
    }

    /// `knot` gives an item's time and value, unless it is to be left out. No knot may lie inside
    /// one of the gaps.
    pub fn anchored<T: Sync>(
        origin: Time,
        items: &[T],
        knot: impl Fn(&T) -> Option<(Time, f64)> + Sync,
        gaps: &Gaps,
        rate_hz: f64,
        interpolation: Interpolation,
    ) -> Result<Self> {
        let mut series = Self {
            values: Vec::new(),
            rate_hz,
            origin,
            first: 0,
        };
        let ends = items
            .iter()
            .find_map(&knot)
            .zip(items.iter().rev().find_map(&knot));
        let Some(((start, _), (end, _))) = ends.filter(|(first, last)| first.0 < last.0) else {
            return Ok(series);
        };
        series.first = series.periods_through(start - Time(1)) + 1;
        let count = series.periods_through(end) + 1 - series.first;
        if count > MOST_SAMPLES {
            return Err(InputError::new(
                "resampling would give over 100 million samples",
                "lower `resample_hz`, or split the recording",
            ));
        }
        let mut values = tabulate(count as usize, |_| 0.0);
        // Each stretch of the items gives the samples after the last knot before it, up to its own
        // last.
        let (mut stretches, mut rest, mut first) = (Vec::new(), &mut values[..], 0);
        for start in (0..items.len()).step_by(STRETCH) {
            let own = start..items.len().min(start + STRETCH);
            if let Some((last, _)) = items[own.clone()].iter().rev().find_map(&knot) {
                let end = (series.periods_through(last) + 1 - series.first) as usize;
                stretches.extend(
                    rest.split_off_mut(..end - first)
                        .map(|out| (own, first, out)),
                );
                first = end;
            }
        }
        stretches.into_par_iter().for_each(|(own, first, out)| {
            let mut knots = Vec::with_capacity(own.len() + 2 * OVERLAP);
            knots.extend(
                items[..own.start]
                    .iter()
                    .rev()
                    .filter_map(&knot)
                    .take(OVERLAP),
            );
            knots.reverse();
            for item in &items[own.clone()] {
                if let Some(knot) = knot(item) {
                    knots.push(knot);
                }
            }
            knots.extend(items[own.end..].iter().filter_map(&knot).take(OVERLAP));
            knots.dedup_by_key(|knot| knot.0);
            series.fill(&knots, gaps, interpolation, first, out);
        });
        Ok(Self { values, ..series })
    }

    fn fill(
        &self,
        knots: &[(Time, f64)],
        gaps: &Gaps,
        interpolation: Interpolation,
        first: usize,
        out: &mut [f64],
    ) {
        let runs = gaps.runs(knots);
        let mut cubics = Vec::with_capacity(knots.len());
        for (index, run) in runs.iter().enumerate() {
            add_cubics(run, interpolation, &mut cubics);
            if let Some(next) = runs.get(index + 1) {
                let Line { span, from, to } = Line::between(run, next);
                cubics.push([from, (to - from) / span.length().seconds(), 0.0, 0.0]);
            }
        }
        if cubics.is_empty() {
            return out.fill(knots[0].1);
        }
        let periods_before = self.first + first as i64;
        let before = self.time(first);
        match self.whole_period() {
            Some(period) => read_cubics(
                (knots, &cubics),
                |sample| before.0 + period * sample,
                |time| (time.0 - before.0 + period).max(0) / period,
                out,
            ),
            None => read_cubics(
                (knots, &cubics),
                |sample| self.time_of(periods_before + sample).0,
                |time| (self.periods_through(time) + 1 - periods_before).max(0),
                out,
            ),
        }
    }

    /// Most rates have a period of whole nanoseconds, which is quicker and needs no rounding.
    fn whole_period(&self) -> Option<i64> {
        let nanos = 1e9 / self.rate_hz;
        Some(nanos as i64).filter(|whole| *whole as f64 == nanos)
    }

    pub fn time(&self, sample: usize) -> Time {
        self.time_of(self.first + sample as i64)
    }

    /// On a straight line between the samples, and level beyond them.
    pub fn at(&self, time: Time) -> f64 {
        let Some(last) = self.values.len().checked_sub(1) else {
            return 0.0;
        };
        let place = ((time - self.time(0)).seconds() * self.rate_hz).clamp(0.0, last as f64);
        let [before, after] =
            [place.floor(), place.ceil()].map(|sample| self.values[sample as usize]);
        before + place.fract() * (after - before)
    }

    fn time_of(&self, periods: i64) -> Time {
        let rounded = || Time::scaled(periods as f64 * (1e9 / self.rate_hz), Time(1));
        self.origin
            + self
                .whole_period()
                .map_or_else(rounded, |period| Time(period) * periods)
    }

    /// The last multiple of the period that is not after a time.
    fn periods_through(&self, time: Time) -> i64 {
        let nearest = ((time - self.origin).seconds() * self.rate_hz).round() as i64;
        nearest - i64::from(self.time_of(nearest) > time)
    }

    /// The part of a span in which there are samples.
    pub fn clip(&self, span: Span) -> Span {
        let start = span.start.max(self.time_of(self.first - 1));
        Span {
            start,
            end: span
                .end
                .min(self.time_of(self.first + self.values.len() as i64 - 1))
                .max(start),
        }
    }

    /// The time that some samples stand for.
    pub fn span_of(&self, samples: Range<usize>) -> Span {
        Span {
            start: self.time(samples.start),
            end: self.time(samples.end),
        }
    }

    pub fn within(&self, span: Span) -> Range<usize> {
        let after = |time: Time| {
            (self.periods_through(time) + 1 - self.first).clamp(0, self.values.len() as i64)
                as usize
        };
        after(span.start)..after(span.end)
    }
}

/// Reads the piece after each knot at the samples that fall in it, whose times are in nanoseconds.
fn read_cubics(
    (knots, cubics): (&[(Time, f64)], &[[f64; 4]]),
    time_of: impl Fn(i64) -> i64,
    samples_through: impl Fn(Time) -> i64,
    out: &mut [f64],
) {
    // Whether a sample passes a knot cannot be predicted, so the knots are counted into place first.
    let mut passed = vec![0_u32; out.len() + 1];
    for (time, _) in &knots[1..knots.len() - 1] {
        passed[(samples_through(*time) as usize).min(out.len())] += 1;
    }
    let knots = &knots[..cubics.len()];
    let mut piece = 0;
    for (sample, (out, passed)) in out.iter_mut().zip(&passed).enumerate() {
        piece += *passed as usize;
        let [level, slope, square, cube] = cubics[piece];
        let x = (time_of(sample as i64) - knots[piece].0.0) as f64 * 1e-9;
        *out = level + x * (slope + x * (square + x * cube));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stretches_join_into_one_spline() {
        let knot = |i: usize| {
            (
                Time::from_seconds(0.8 * i as f64 + 0.3 * (i as f64).sin()),
                800.0 + 90.0 * (1.7 * i as f64).cos(),
            )
        };
        // With a gap at one seam, and one that is longer than a stretch.
        let is_kept = |i: &usize| {
            !(STRETCH - 9..STRETCH + 3).contains(i)
                && !(3 * STRETCH - 5..4 * STRETCH + 5).contains(i)
        };
        let items: Vec<usize> = (0..5 * STRETCH).collect();
        let series = Resampled::anchored(
            Time::ZERO,
            &items,
            |i| is_kept(i).then(|| knot(*i)),
            &Gaps::default(),
            4.0,
            Interpolation::Cubic,
        )
        .unwrap();
        let mut whole = vec![0.0; series.values.len()];
        series.fill(
            &items
                .into_iter()
                .filter(is_kept)
                .map(knot)
                .collect::<Vec<_>>(),
            &Gaps::default(),
            Interpolation::Cubic,
            0,
            &mut whole,
        );
        assert!(
            series
                .values
                .iter()
                .zip(whole)
                .all(|(value, whole)| (value - whole).abs() < 1e-9)
        );
    }

    #[test]
    fn the_spline_gives_back_a_cubic_on_uneven_knots() {
        let cubic = |t: f64| 800.0 + 3.0 * t - 2.0 * t * t + 0.25 * t.powi(3);
        for times in [
            &[-1.1, 0.3, 2.0, 2.5][..],
            &[-1.1, 0.3, 2.0, 2.5, 3.1, 5.9, 7.0],
        ] {
            let series = Resampled::new(
                &times
                    .iter()
                    .map(|&t| (Time::from_seconds(t), cubic(t)))
                    .collect::<Vec<_>>(),
                4.0,
                Interpolation::Cubic,
            )
            .unwrap();
            assert_eq!(
                (
                    series.time(0).seconds(),
                    series.time(series.values.len() - 1).seconds()
                ),
                (-1.0, times[times.len() - 1])
            );
            for (sample, value) in series.values.iter().enumerate() {
                assert!((value - cubic(series.time(sample).seconds())).abs() < 1e-9);
            }
        }
    }
}
