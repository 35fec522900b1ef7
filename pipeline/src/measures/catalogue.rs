//! The names, labels and units of the measures.

use crate::method::Method;

/// A column of numbers, and how to head it in a table.
///
/// ```
/// let rmssd = vagal_pipeline::Measure::known("rmssd").unwrap();
/// assert_eq!((rmssd.label.as_str(), rmssd.unit.as_str()), ("RMSSD", "ms"));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// The column's name.
    pub name: String,
    /// Its name in a paper.
    pub label: String,
    /// Its unit, or nothing.
    pub unit: String,
}

/// Which methods give a measure.
#[derive(Clone, Copy)]
enum Given {
    Always,
    WithVlf,
}

const CATALOGUE: [(&str, &str, &str, Given); 16] = [
    ("mean_rr", "Mean RR", "ms", Given::Always),
    ("hr", "HR", "bpm", Given::Always),
    ("sdnn", "SDNN", "ms", Given::Always),
    ("rmssd", "RMSSD", "ms", Given::Always),
    ("pnn50", "pNN50", "%", Given::Always),
    ("vlf", "VLF", "ms²", Given::WithVlf),
    ("lf", "LF", "ms²", Given::Always),
    ("hf", "HF", "ms²", Given::Always),
    ("tp", "TP", "ms²", Given::Always),
    ("lf_nu", "LF", "n.u.", Given::Always),
    ("hf_nu", "HF", "n.u.", Given::Always),
    ("lf_hf", "LF/HF", "", Given::Always),
    ("ln_vlf", "VLF", "ln(ms²)", Given::WithVlf),
    ("ln_lf", "LF", "ln(ms²)", Given::Always),
    ("ln_hf", "HF", "ln(ms²)", Given::Always),
    ("ln_tp", "TP", "ln(ms²)", Given::Always),
];

impl Measure {
    /// A measure of any kind.
    pub fn new(name: impl Into<String>, label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { name: name.into(), label: label.into(), unit: unit.into() }
    }

    /// One of the pipeline's own measures.
    pub fn known(name: &str) -> Option<Self> {
        CATALOGUE.iter().find(|entry| entry.0 == name).map(|&(name, label, unit, _)| Self::new(name, label, unit))
    }

    /// The measures that any of these methods gives, in the order of the tables.
    pub(crate) fn given_by<'a>(methods: impl Iterator<Item = &'a Method> + Clone) -> Vec<Self> {
        let is_given = |given: Given| match given {
            Given::Always => true,
            Given::WithVlf => methods.clone().any(|method| method.vlf.is_some()),
        };
        CATALOGUE
            .iter()
            .filter(|entry| is_given(entry.3))
            .map(|&(name, label, unit, _)| Self::new(name, label, unit))
            .collect()
    }
}
