//! A one-sided power density, and the share of it that each band gets.

use std::ops::RangeInclusive;

use crate::method::Band;

/// In ms²/Hz, at multiples of `step_hz` from zero.
pub(super) struct Density {
    pub step_hz: f64,
    pub values: Vec<f64>,
}

impl Density {
    pub fn power(&self, band: Band) -> f64 {
        bins(band, self.step_hz)
            .filter_map(|bin| Some(self.values.get(bin)? * strip_in_band(bin, band, self.step_hz)))
            .sum()
    }
}

/// The bins whose strips touch a band.
pub(super) fn bins(band: Band, step_hz: f64) -> RangeInclusive<usize> {
    (band.low_hz() / step_hz).round() as usize..=(band.high_hz() / step_hz).round() as usize
}

/// A bin stands for the strip half a bin either side of it; this much of the strip, in Hz, is in the band.
pub(super) fn strip_in_band(bin: usize, band: Band, step_hz: f64) -> f64 {
    (((bin as f64 + 0.5) * step_hz).min(band.high_hz()) - ((bin as f64 - 0.5) * step_hz).max(band.low_hz())).max(0.0)
}

/// What turns a bin's squared magnitude under a periodic Hann window into one-sided density.
pub(super) fn scale(bin: usize, width: usize, rate_hz: f64) -> f64 {
    let sides = if bin == 0 || 2 * bin == width { 1.0 } else { 2.0 };
    sides / (rate_hz * 0.375 * width as f64)
}
