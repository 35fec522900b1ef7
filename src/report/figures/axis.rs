//! An axis: its range, and the round numbers along it.

use crate::base::number::fixed;

/// An axis has at most about this many steps between round numbers.
const STEPS: f64 = 6.0;
const MOST_TICKS: usize = 20;
/// A relative difference that is no more than rounding error.
const ROUNDING: f64 = 1e-9;

pub struct Axis {
    pub title: String,
    pub range: (f64, f64),
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// From one round number to another, around all of the values.
    pub fn around(title: String, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        let (low, high) = match high - low {
            extent if extent > ROUNDING * high.abs() && extent.is_finite() => (low, high),
            _ if low.is_finite() => (low - 0.5 - 0.01 * low.abs(), low + 0.5 + 0.01 * low.abs()),
            _ => (0.0, 1.0),
        };
        let step = round_step((high - low) / STEPS);
        Self::between(
            title,
            (low / step).floor() * step,
            (high / step).ceil() * step,
            step,
        )
    }

    /// Around natural logarithms, with ticks at round values of what they are the logarithms of.
    pub fn logarithmic(title: String, logarithms: impl IntoIterator<Item = f64>) -> Self {
        let mut axis = Self::around(title, logarithms);
        let (low, high) = (axis.range.0.exp(), axis.range.1.exp());
        let decades = (high / low).log10();
        let ticks = if decades < 1.0 {
            Self::exactly(String::new(), low, high).ticks
        } else {
            let multiples: &[f64] = if decades < 3.0 {
                &[1.0, 2.0, 5.0]
            } else {
                &[1.0]
            };
            let powers = (low.log10().floor() as i32..=high.log10().floor() as i32)
                .step_by((decades / STEPS).ceil() as usize);
            let tick = |power: i32, multiple: f64| {
                let value = multiple * 10.0_f64.powi(power);
                (value, fixed(value, (-power).max(0) as usize))
            };
            powers
                .flat_map(|power| multiples.iter().map(move |&multiple| tick(power, multiple)))
                .filter(|(value, _)| (low..=high).contains(value))
                .collect()
        };
        let placed = ticks.into_iter().map(|(value, label)| (value.ln(), label));
        axis.ticks = placed.collect();
        axis
    }

    pub fn exactly(title: String, low: f64, high: f64) -> Self {
        Self::between(title, low, high, round_step((high - low) / STEPS))
    }

    fn between(title: String, low: f64, high: f64, step: f64) -> Self {
        let decimals = (-step.log10().floor()).clamp(0.0, 12.0) as usize;
        let ticks = ((low / step - ROUNDING).ceil() as i64
            ..=(high / step + ROUNDING).floor() as i64)
            .take(MOST_TICKS)
            .map(|tick| (tick as f64 * step, fixed(tick as f64 * step, decimals)));
        Self {
            title,
            range: (low, high),
            ticks: ticks.collect(),
        }
    }
}

fn round_step(least: f64) -> f64 {
    let magnitude = 10.0_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * magnitude)
        .find(|step| *step >= least)
        .unwrap_or(10.0 * magnitude)
}
