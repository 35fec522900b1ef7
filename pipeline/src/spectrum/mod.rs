//! Power in frequency bands, from the evenly resampled intervals.

mod band_pass;
mod density;
mod resample;
mod stft;
mod welch;

use self::density::Density;
pub(crate) use self::resample::Resampled;
use crate::beats::Beats;
use crate::error::Result;
use crate::method::{Band, Detrend, Method, Spectrum};
use crate::time::{Span, Time};

/// Powers below this, in ms², are what rounding leaves of a constant series.
const NO_POWER: f64 = 1e-12;

/// A recording's series, prepared once for all the epochs that share a method.
pub(crate) struct Analyser<'a> {
    series: Resampled,
    beats: &'a Beats,
    method: &'a Method,
}

/// An epoch's power in each of the method's bands, and the length of the windows behind them.
pub(crate) struct Powers {
    pub bands: Vec<f64>,
    pub window_seconds: f64,
}

/// Why an epoch has no spectrum.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NoSpectrum {
    TooFewSamples,
    TooFewWindows,
}

impl<'a> Analyser<'a> {
    pub fn new(beats: &'a Beats, method: &'a Method) -> Result<Self> {
        let knots = beats.all().iter().filter_map(|beat| Some((beat.time, beat.usable_rr()?.ms())));
        let mut series = Resampled::new(knots, method.resample_hz, method.interpolation)?;
        if method.detrend == Detrend::Polynomial {
            let lowest = method.vlf.unwrap_or(method.lf);
            band_pass::keep(&mut series.values, method.resample_hz, lowest.low_hz(), method.hf.high_hz());
        }
        Ok(Self { series, beats, method })
    }

    pub fn powers(&self, span: Span) -> std::result::Result<Powers, NoSpectrum> {
        let samples = self.series.within(span);
        if samples.len() < 8 {
            return Err(NoSpectrum::TooFewSamples);
        }
        let density = match self.method.spectrum {
            Spectrum::Welch => welch::density(&self.series.values[samples], self.method),
            Spectrum::Stft => {
                let windows = self.windows(span);
                if 2 * windows.iter().map(ExactSizeIterator::len).sum::<usize>() < samples.len() {
                    return Err(NoSpectrum::TooFewWindows);
                }
                stft::mean_density(&self.series.values, &windows, self.method)
            }
        };
        let power =
            |(_, band): &(&str, Band)| Some(density.power(*band)).filter(|power| *power > NO_POWER).unwrap_or(0.0);
        Ok(Powers { bands: self.method.bands().iter().map(power).collect(), window_seconds: density.step_hz.recip() })
    }

    /// A band's power in the window about each of a span's samples that has one.
    pub fn instantaneous(&self, span: Span, band: Band) -> Vec<(Time, f64)> {
        let windows = self.windows(span);
        let times = windows.iter().flat_map(Clone::clone).map(|sample| self.series.time(sample));
        let powers = stft::powers(&self.series.values, &windows, self.method, band);
        times.zip(powers.into_iter().map(|power| if power > NO_POWER { power } else { 0.0 })).collect()
    }

    /// The density, in ms²/Hz at multiples of the returned step, of the window about a time.
    pub fn density_at(&self, time: Time) -> Option<(f64, Vec<f64>)> {
        let sample = self
            .windows(Span { start: time, end: time + Time::from_seconds(self.method.resample_hz.recip()) })
            .first()?
            .start;
        let width = self.method.window_samples();
        let Density { step_hz, values } =
            welch::density(&self.series.values[sample - width / 2..][..width], self.method);
        Some((step_hz, values))
    }

    /// The runs of a span's samples whose windows lie in the recording and are at most a quarter gap.
    fn windows(&self, span: Span) -> Vec<std::ops::Range<usize>> {
        let (samples, width) = (self.series.within(span), self.method.window_samples());
        let inside = samples.start.max(width / 2)
            ..samples.end.min((self.series.values.len() + width / 2 + 1).saturating_sub(width));
        if inside.is_empty() {
            return Vec::new();
        }
        let reach = |first: usize, last: usize| Span {
            start: self.series.time(first - width / 2),
            end: self.series.time(last - width / 2 + width),
        };
        let allowed =
            Time::from_seconds(width as f64 / self.method.resample_hz * (self.method.max_gap_pct / 100.0).max(0.25));
        if self.beats.time_in_gaps(reach(inside.start, inside.end - 1)) <= allowed {
            return vec![inside];
        }
        let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
        for sample in inside.filter(|&sample| self.beats.time_in_gaps(reach(sample, sample)) <= allowed) {
            match runs.last_mut() {
                Some(run) if run.end == sample => run.end += 1,
                _ => runs.push(sample..sample + 1),
            }
        }
        runs
    }
}
