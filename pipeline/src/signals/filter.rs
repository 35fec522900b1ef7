//! A Butterworth band-pass, run forwards and backwards so that it delays nothing.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

#[derive(Clone, Copy)]
struct Section {
    forward: [f64; 3],
    back: [f64; 2],
    state: [f64; 2],
}

impl Section {
    /// By the bilinear transform; `share` is the corner over the sampling rate.
    fn new(share: f64, quality: f64, is_high_pass: bool) -> Self {
        let k = (PI * share.min(0.45)).tan();
        let norm = (1.0 + k / quality + k * k).recip();
        let forward =
            if is_high_pass { [norm, -2.0 * norm, norm] } else { [1.0, 2.0, 1.0].map(|weight| weight * k * k * norm) };
        Self { forward, back: [2.0 * (k * k - 1.0) * norm, (1.0 - k / quality + k * k) * norm], state: [0.0; 2] }
    }

    #[inline]
    fn step(&mut self, input: f64) -> f64 {
        let output = self.forward[0] * input + self.state[0];
        self.state = [
            self.forward[1] * input + self.state[1] - self.back[0] * output,
            self.forward[2] * input - self.back[1] * output,
        ];
        output
    }
}

/// Second order below and fourth above, each twice.
pub(super) fn band_pass(values: &[f64], rate_hz: f64, low_hz: f64, high_hz: f64) -> Vec<f64> {
    let sections = [
        Section::new(low_hz / rate_hz, FRAC_1_SQRT_2, true),
        Section::new(high_hz / rate_hz, 0.541_196, false),
        Section::new(high_hz / rate_hz, 1.306_563, false),
    ];
    fn run<'a>(sections: [Section; 3], values: impl Iterator<Item = &'a mut f64>) {
        let ([mut a, mut b, mut c], mut level) = (sections, None);
        // From the first value as its level, the filter starts with no step. The tiny offset keeps
        // a flat stretch from decaying into subnormal numbers, which are slow.
        values.for_each(|value| *value = c.step(b.step(a.step(*value - *level.get_or_insert(*value)) + 1e-100)));
    }
    let mut filtered = values.to_vec();
    run(sections, filtered.iter_mut());
    run(sections, filtered.iter_mut().rev());
    filtered
}
