//! The measures of an epoch.

mod catalogue;
mod extremes;
mod frequency_domain;
mod time_domain;

use std::collections::HashMap;

pub use self::catalogue::Measure;
pub use self::extremes::Extreme;
use crate::beats::Beats;
use crate::method::Method;
use crate::protocol::Cut;
use crate::recording::Recording;
use crate::spectrum::Analyser;
use crate::status::Omission;

/// What the measures of one epoch are taken from.
pub(crate) struct Source<'a> {
    pub recording: &'a Recording,
    pub beats: &'a Beats,
    pub analyser: &'a Analyser<'a>,
    pub method: &'a Method,
    pub cut: &'a Cut<'a>,
}

/// An epoch's values as they are filled in. NaN stands for none, inside this crate only.
pub(crate) struct Row<'a> {
    columns: &'a HashMap<String, usize>,
    pub values: Vec<f64>,
    pub omissions: Vec<Omission>,
}

impl<'a> Row<'a> {
    pub fn new(columns: &'a HashMap<String, usize>) -> Self {
        Self { columns, values: vec![f64::NAN; columns.len()], omissions: Vec::new() }
    }

    pub fn set(&mut self, name: &str, value: f64) {
        if let Some(&column) = self.columns.get(name) {
            self.values[column] = if value.is_finite() { value } else { f64::NAN };
        }
    }

    pub fn omit(&mut self, omission: Omission) {
        if !self.omissions.contains(&omission) {
            self.omissions.push(omission);
        }
    }
}

pub(crate) fn measure(source: &Source, row: &mut Row) {
    time_domain::measure(source.beats.within(source.cut.span), row);
    frequency_domain::measure(source, row);
    for channel in &source.recording.channels {
        let samples = &channel.samples[source.cut.span.within(&channel.samples, |sample| sample.0)];
        row.set(&channel.name, samples.iter().map(|sample| sample.1).sum::<f64>() / samples.len() as f64);
    }
    extremes::measure(source, row);
}
