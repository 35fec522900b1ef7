//! Power in frequency bands, from the evenly resampled intervals.

mod autoregressive;
mod band_pass;
mod coarse_graining;
mod coverage;
mod cross;
mod density;
pub(crate) mod describe;
mod detrending;
mod gaps;
mod hops;
mod lomb_scargle;
mod powers;
mod prepare;
mod pressure;
mod resample;
mod slider;
mod sliding;
pub(crate) mod smoothness_priors;
mod stft;
mod wavelet;
mod welch;
mod wigner_ville;

pub(crate) use self::density::Density;
pub(crate) use self::detrending::Detrending;
use self::gaps::Gaps;
pub(crate) use self::powers::{NoSpectrum, Powers};
use self::prepare::{prepare, resample};
use self::pressure::Pressure;
pub(crate) use self::resample::Resampled;
pub(crate) use self::welch::Trend;
use crate::beats::Beats;
use crate::error::Result;
use crate::method::{Interpolation, Method, Spectrum};
use crate::recording::{Beat, Channel, Pulse};
use crate::spline::Spline;
use crate::time::{Span, Time};

/// Fewer samples than this give no spectrum.
const LEAST_SAMPLES: usize = 8;
/// Powers below this, in ms², are what rounding leaves of a constant series.
const NO_POWER: f64 = 1e-12;
/// With less of an epoch's weight on real data, its power is not scaled up, whatever limit a method
/// sets.
const LEAST_REAL_IN_EPOCH: f64 = 0.1;
/// A sample's pull on a spline through even samples falls to a quarter at each, so this many hide a
/// step or an end.
const SPLINE_REACH: f64 = 8.0;

/// A recording's series, prepared once for all the epochs that share a method.
pub(crate) struct Analyser<'a> {
    series: Resampled,
    gaps: Gaps,
    /// What detrending took from it, for what works on the beats themselves.
    removed: Option<Resampled>,
    /// Systolic and diastolic pressure, where the recording has them.
    pressures: Vec<Pressure>,
    beats: &'a Beats,
    method: &'a Method,
}

impl<'a> Analyser<'a> {
    pub fn new(beats: &'a Beats, channels: &[Channel], method: &'a Method) -> Result<Self> {
        let gaps = Gaps::of_intervals(beats, method);
        let series = prepare(beats.all(), Beat::point, &gaps, method)?;
        let mut removed = (method.spectrum == Spectrum::LombScargle || method.detrends_intervals())
            .then(|| resample(beats.all(), Beat::point, &gaps, method))
            .transpose()?;
        removed
            .iter_mut()
            .flat_map(|raw| &mut raw.values)
            .zip(&series.values)
            .for_each(|(raw, kept)| *raw -= kept);
        let mut pressures = Vec::new();
        for channel in channels {
            if let Some(pulse @ (Pulse::Systolic | Pulse::Diastolic)) = Pulse::named(&channel.name)
            {
                pressures.push(Pressure::new(pulse, channel, beats, &gaps, method)?);
            }
        }
        Ok(Self {
            series,
            gaps,
            removed,
            pressures,
            beats,
            method,
        })
    }

    /// With a channel in the place of the intervals.
    pub fn of_channel(beats: &'a Beats, channel: &Channel, method: &'a Method) -> Result<Self> {
        let gaps = Gaps::of_channel(channel, method);
        Ok(Self {
            series: prepare(&channel.samples, |sample| Some(*sample), &gaps, method)?,
            gaps,
            removed: None,
            pressures: Vec::new(),
            beats,
            method,
        })
    }

    /// A span's usable intervals less their trend, in ms. As in Kubios, a spline reads them back
    /// from the detrended series. Beside a gap, or after linear resampling, that would distort
    /// them, so there the trend is subtracted.
    pub fn detrended_intervals(&self, span: Span) -> Vec<f64> {
        let reach = Time::from_seconds(SPLINE_REACH / self.method.resample_hz);
        let widened = |start: Time, end: Time| Span {
            start: start - reach,
            end: end + reach,
        };
        let samples = self.series.within(widened(span.start, span.end));
        let spline = Spline::through(
            samples
                .map(|at| (self.series.time(at), self.series.values[at]))
                .collect(),
        );
        let detrended = |(time, ms): (Time, f64)| {
            let is_smooth = self.method.interpolation == Interpolation::Cubic
                && self.gaps.reaching(widened(time, time)).is_empty();
            let less_trend = || ms - self.removed.as_ref().map_or(0.0, |trend| trend.at(time));
            spline
                .at(time)
                .filter(|_| is_smooth)
                .unwrap_or_else(less_trend)
        };
        self.beats
            .within(span)
            .iter()
            .filter_map(Beat::point)
            .map(detrended)
            .collect()
    }
}

fn floored(power: f64) -> f64 {
    if power > NO_POWER { power } else { 0.0 }
}
