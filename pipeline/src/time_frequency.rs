//! A stretch of a recording as a picture: its beats, and its spectrum as it changes.

use crate::beats::Beats;
use crate::error::{InputError, Result};
use crate::method::Method;
use crate::recording::Recording;
use crate::spectrum::Analyser;
use crate::time::{Span, Time};

/// What a time-frequency figure shows.
///
/// ```
/// use vagal_pipeline::{Method, Recording, Time, TimeFrequency};
/// let recording = Recording::from_intervals((0..400).map(|i| Some(Time::from_ms(800.0 + f64::from(i % 5)))))?;
/// let picture = TimeFrequency::new(&recording, &Method::default(), recording.span(), 50)?;
/// assert_eq!(picture.densities.len(), 50);
/// # Ok::<(), vagal_pipeline::InputError>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TimeFrequency {
    /// The stretch that is shown.
    pub span: Span,
    /// The usable intervals, in ms.
    pub intervals: Vec<(Time, f64)>,
    /// HF power in the window about each sample, in ms².
    pub hf: Vec<(Time, f64)>,
    /// The distance between a density's values.
    pub step_hz: f64,
    /// For each of equal slices of the span, the density in ms²/Hz, where it has a window.
    pub densities: Vec<Option<Vec<f64>>>,
}

impl TimeFrequency {
    /// Analyses a span in so many slices, with a method's window sliding along it.
    pub fn new(recording: &Recording, method: &Method, span: Span, slices: usize) -> Result<Self> {
        if let Some((key, fault)) = method.faults().into_iter().next() {
            return Err(InputError::new(fault, format!("change `{key}`")));
        }
        let beats = Beats::new(recording, method);
        let analyser = Analyser::new(&beats, method)?;
        let middle = |slice: usize| span.start + Time::scaled((slice as f64 + 0.5) / slices as f64, span.length());
        Ok(Self {
            span,
            intervals: beats.within(span).iter().filter_map(|beat| Some((beat.time, beat.usable_rr()?.ms()))).collect(),
            hf: analyser.instantaneous(span, method.hf),
            step_hz: method.resample_hz / method.window_samples() as f64,
            densities: (0..slices).map(|slice| analyser.density_at(middle(slice)).map(|(_, values)| values)).collect(),
        })
    }
}
