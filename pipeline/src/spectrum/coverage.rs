//! How much of a wave's power an estimate still sees, when straight lines stand in for parts of the
//! series.
//!
//! A line of length L keeps sinc⁴(f · L) of the power at f: nearly all of a wave that is slow
//! beside it, and none of one that fits into it. Each gap counts by its share of the weight of the
//! estimator's windows.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::density::Density;
use super::gaps::Gaps;
use crate::method::Band;
use crate::time::{Span, Time};

/// How power is weighted along a window.
#[derive(Debug, Clone, Copy)]
pub(super) enum Weighting {
    Even,
    Hann,
    SquaredHann,
}

impl Weighting {
    /// The share of the weight that lies before a place, which runs from 0 to 1.
    fn before(self, place: f64) -> f64 {
        let turn = TAU * place;
        match self {
            Self::Even => place,
            Self::Hann => place - turn.sin() / TAU,
            Self::SquaredHann => place - (8.0 * turn.sin() - (2.0 * turn).sin()) / (6.0 * TAU),
        }
    }
}

/// For each length of gap, the share of the weight that lies in such gaps.
#[derive(Default)]
pub(super) struct Coverage(BTreeMap<Time, f64>);

impl Coverage {
    /// Of an estimate that is the mean over some windows.
    pub fn new(gaps: &Gaps, windows: impl Iterator<Item = Span>, weighting: Weighting) -> Self {
        Self::of_counted(gaps, windows.map(|window| (window, 1.0)), weighting)
    }

    /// Likewise, where each window stands for so many.
    pub fn of_counted(
        gaps: &Gaps,
        windows: impl Iterator<Item = (Span, f64)>,
        weighting: Weighting,
    ) -> Self {
        let (mut shares, mut count) = (BTreeMap::<Time, f64>::new(), 0.0);
        for (window, stands_for) in windows {
            let place = |time: Time| {
                ((time - window.start).seconds() / window.length().seconds()).clamp(0.0, 1.0)
            };
            for gap in gaps.reaching(window) {
                let share = weighting.before(place(gap.end)) - weighting.before(place(gap.start));
                *shares.entry(gap.length()).or_default() += stands_for * share;
            }
            count += stands_for;
        }
        shares.values_mut().for_each(|share| *share /= count);
        Self(shares)
    }

    /// The share of the weight that lies on real data.
    pub fn real(&self) -> f64 {
        1.0 - self.0.values().sum::<f64>()
    }

    /// The share of the power at a frequency that the lines keep. Beyond its first zero, sinc⁴ is
    /// negligible.
    fn on_lines(&self, hz: f64) -> f64 {
        let cycles = self
            .0
            .iter()
            .map(|(length, share)| (hz * length.seconds(), share));
        let sinc = |cycles: f64| {
            if cycles == 0.0 {
                1.0
            } else {
                (PI * cycles).sin() / (PI * cycles)
            }
        };
        cycles
            .take_while(|(cycles, _)| *cycles < 1.0)
            .map(|(cycles, share)| share * sinc(cycles).powi(4))
            .sum()
    }

    /// For an estimator that has no density: the middle of the band stands for all of it.
    pub fn restore_power(&self, power: f64, band: Band) -> f64 {
        power / (self.real() + self.on_lines(band.low_hz().midpoint(band.high_hz())))
    }

    pub fn restore(&self, mut density: Density) -> Density {
        if !self.0.is_empty() {
            let real = self.real();
            for (bin, value) in density.values.iter_mut().enumerate() {
                *value /= real + self.on_lines(bin as f64 * density.step_hz);
            }
        }
        density
    }
}
