//! Power over time, from a window about every sample.

use std::ops::Range;

use super::coverage::{Coverage, Weighting};
use super::hops::{self, Node};
use super::wigner_ville::Distribution;
use super::{Analyser, Density, floored, stft, welch};
use crate::method::{Band, Sliding};
use crate::time::{Span, Time};

/// With less of a window's weight on real data it gives no power, since it has no others to be
/// averaged with.
const LEAST_REAL_IN_WINDOW: f64 = 0.5;

impl Analyser<'_> {
    /// A band's power in the window about each of a span's samples that has one.
    pub fn instantaneous(&self, span: Span, band: Band) -> Vec<(Time, f64)> {
        let windows = self.windows(span);
        let powers = match self.method.spectrum.over_time() {
            Sliding::WignerVille => self.wigner_ville(&windows, band),
            Sliding::Stft => stft::powers(&self.series.values, &windows, self.method, band),
        };
        let restored = |(sample, power): (usize, f64)| {
            let power = self.coverage_at(sample)?.restore_power(power, band);
            Some((self.series.time(sample), floored(power)))
        };
        let samples = windows.iter().flat_map(Clone::clone);
        samples.zip(powers).filter_map(restored).collect()
    }

    /// The density of the window about a time.
    pub fn density_at(&self, time: Time) -> Option<Density> {
        let (values, method) = (&self.series.values, self.method);
        let end = time + Time::from_seconds(method.resample_hz.recip());
        let sample = self.windows(Span { start: time, end }).first()?.start;
        let coverage = self.coverage_at(sample)?;
        let width = method.window_samples();
        let density = match method.spectrum.over_time() {
            Sliding::WignerVille => {
                Distribution::new(values, &(sample..sample + 1), method).density(sample, 2 * width)
            }
            Sliding::Stft => welch::density(&values[sample - width / 2..][..width], method),
        };
        Some(coverage.restore(density))
    }

    /// The runs of a span's samples whose windows lie in the recording and are at most a quarter
    /// gap.
    pub(super) fn windows(&self, span: Span) -> Vec<Range<usize>> {
        let (samples, width) = (self.series.within(span), self.method.window_samples());
        let inside = samples.start.max(width / 2)
            ..samples
                .end
                .min((self.series.values.len() + width / 2 + 1).saturating_sub(width));
        if inside.is_empty() {
            return Vec::new();
        }
        let reach = |first: usize, last: usize| Span {
            start: self.series.time(first - width / 2),
            end: self.series.time(last - width / 2 + width),
        };
        let allowed = Time::from_seconds(
            width as f64 / self.method.resample_hz * (self.method.max_gap_pct / 100.0).max(0.25),
        );
        if self.beats.time_in_gaps(reach(inside.start, inside.end - 1)) <= allowed {
            return vec![inside];
        }
        let mut runs: Vec<Range<usize>> = Vec::new();
        for sample in
            inside.filter(|&sample| self.beats.time_in_gaps(reach(sample, sample)) <= allowed)
        {
            match runs.last_mut() {
                Some(run) if run.end == sample => run.end += 1,
                _ => runs.push(sample..sample + 1),
            }
        }
        runs
    }

    pub(super) fn wigner_ville(&self, windows: &[Range<usize>], band: Band) -> Vec<f64> {
        windows
            .iter()
            .flat_map(|run| {
                Distribution::new(&self.series.values, run, self.method).powers(run.clone(), band)
            })
            .collect()
    }

    pub(super) fn sliding_coverage(&self, centres: &[Range<usize>]) -> Coverage {
        let (width, weighting) = match self.method.spectrum.over_time() {
            Sliding::WignerVille => (self.method.window_samples() / 2, Weighting::Hann),
            Sliding::Stft => (self.method.window_samples(), Weighting::SquaredHann),
        };
        let Some((first, last)) = centres.first().zip(centres.last()) else {
            return Coverage::default();
        };
        if self
            .gaps
            .reaching(
                self.series
                    .span_of(first.start - width / 2..last.end + width),
            )
            .is_empty()
        {
            return Coverage::default();
        }
        let window = |node: Node| {
            let start = node.centre - width / 2;
            (self.series.span_of(start..start + width), node.weight)
        };
        let nodes = centres
            .iter()
            .flat_map(|run| hops::nodes(run.clone(), width));
        Coverage::of_counted(&self.gaps, nodes.map(window), weighting)
    }

    /// Nothing, where the window about a sample lies mostly in gaps.
    fn coverage_at(&self, sample: usize) -> Option<Coverage> {
        let coverage = self.sliding_coverage(std::slice::from_ref(&(sample..sample + 1)));
        (coverage.real() >= LEAST_REAL_IN_WINDOW).then_some(coverage)
    }
}
