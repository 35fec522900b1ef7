//! `[methods.NAME]`: a preset, and the keys that differ from it.

use vagal_pipeline::{Band, Correction, Detrend, Interpolation, Logarithm, Method, Spectrum, Time, Window};

use super::node::{Node, Value};
use super::shape::{Key, Shape, key, words};
use crate::problem::{Problem, Problems};

const PRESETS: [(&str, &str); 3] = [
    ("standard", include_str!("../../configs/standard.toml")),
    ("thesis-fft", include_str!("../../configs/thesis-fft.toml")),
    ("thesis-stft", include_str!("../../configs/thesis-stft.toml")),
];
const CORRECTIONS: [(&str, Correction); 2] =
    [("lipponen-tarvainen", Correction::LipponenTarvainen), ("none", Correction::None)];
const SPECTRA: [(&str, Spectrum); 2] = [("welch", Spectrum::Welch), ("stft", Spectrum::Stft)];
const INTERPOLATIONS: [(&str, Interpolation); 2] = [("cubic", Interpolation::Cubic), ("linear", Interpolation::Linear)];
const DETRENDS: [(&str, Detrend); 3] =
    [("mean", Detrend::Mean), ("linear", Detrend::Linear), ("polynomial", Detrend::Polynomial)];
const LOGARITHMS: [(&str, Logarithm); 2] = [("ln", Logarithm::Ln), ("ln1p", Logarithm::Ln1p)];

/// The keys that decide which beats there are.
pub const BEAT_KEYS: &[Key] = &[
    key("preset", Shape::Choice(|| words(&PRESETS)), "Where unset keys come from; by default `standard`."),
    key("correction", Shape::Choice(|| words(&CORRECTIONS)), "How artefacts are found and mended."),
    key("rr_range", Shape::Range, "The shortest and longest interval in ms; any other is a gap."),
];

pub const MEASURE_KEYS: &[Key] = &[
    key("max_gap_pct", Shape::Number(0.0, 100.0), "The most of an epoch's time that may lie in gaps."),
    key("max_corrected_pct", Shape::Number(0.0, 100.0), "The most of an epoch's beats that may be corrected."),
    key("min_beats", Shape::Whole(1.0, f64::INFINITY), "The fewest intervals that make an epoch."),
    key("spectrum", Shape::Choice(|| words(&SPECTRA)), "How power is estimated."),
    key("resample_hz", Shape::Number(0.1, 100.0), "The rate at which the intervals are resampled."),
    key("interpolation", Shape::Choice(|| words(&INTERPOLATIONS)), "How the intervals are joined up for resampling."),
    key("detrend", Shape::Choice(|| words(&DETRENDS)), "The trend that is removed before the spectrum."),
    key(
        "window",
        Shape::Either(&[Shape::Whole(8.0, f64::INFINITY), Shape::Duration]),
        "The window, in samples or as a duration.",
    ),
    key("vlf", Shape::Range, "The very low band in Hz, if one is wanted."),
    key("lf", Shape::Range, "The low band in Hz."),
    key("hf", Shape::Range, "The high band in Hz."),
    key("log", Shape::Choice(|| words(&LOGARITHMS)), "The logarithm of the powers: ln x, or ln(1 + x)."),
    key(
        "min_cycles",
        Shape::Number(0.0, f64::INFINITY),
        "The fewest cycles of a band's lower edge that a window must hold.",
    ),
];

/// The keys that only some methods use: the key, the key it depends on, and the words it goes with.
const DEPENDENT_KEYS: [(&str, &str, &[&str]); 1] = [("max_corrected_pct", "correction", &["lipponen-tarvainen"])];

#[derive(Debug, Clone)]
pub struct ResolvedMethod {
    pub method: Method,
    /// Every key with its value.
    pub settings: Node,
}

fn preset(name: &str) -> Node {
    let text = PRESETS.iter().find(|(known, _)| *known == name).map_or("", |(_, text)| text);
    Node::parse(text).expect("the presets are valid TOML")
}

pub fn resolve(own: &Node, problems: &mut Problems) -> ResolvedMethod {
    let name = own.text("preset").unwrap_or_else(|| "standard".into());
    let mut settings = Node::empty();
    settings.set("preset", Value::Text(name.clone()).into());
    for layer in [&preset("standard"), &preset(&name), own] {
        layer.entries().for_each(|(key, node)| settings.set(&key.text, node.clone()));
    }
    for (key, other, words) in DEPENDENT_KEYS {
        let word = settings.text(other).unwrap_or_default();
        if own.has(key) && !words.contains(&word.as_str()) {
            problems.push(
                Problem::new(format!("`{key}` has no effect where `{other}` is \"{word}\""), "remove it")
                    .at(&own.place_of(key)),
            );
        }
    }
    let method = build(&settings);
    let faults = method.faults();
    for (key, fault) in &faults {
        problems.push(
            Problem::new(fault, format!("change `{key}`, or the key that it clashes with")).at(&own.place_of(key)),
        );
    }
    ResolvedMethod { method: if faults.is_empty() { method } else { Method::default() }, settings }
}

fn build(settings: &Node) -> Method {
    let band = |key: &str| if let [low, high] = settings.numbers(key)[..] { Band::new(low, high) } else { None };
    let mut method = Method::default();
    method.correction = settings.choice("correction", &CORRECTIONS).unwrap_or(method.correction);
    if let [low, high] = settings.numbers("rr_range")[..] {
        method.rr_range = (Time::from_ms(low), Time::from_ms(high));
    }
    method.max_gap_pct = settings.number("max_gap_pct").unwrap_or(method.max_gap_pct);
    method.max_corrected_pct = settings.number("max_corrected_pct").unwrap_or(method.max_corrected_pct);
    method.min_beats = settings.number("min_beats").map_or(method.min_beats, |beats| beats as usize);
    method.spectrum = settings.choice("spectrum", &SPECTRA).unwrap_or(method.spectrum);
    method.resample_hz = settings.number("resample_hz").unwrap_or(method.resample_hz);
    method.interpolation = settings.choice("interpolation", &INTERPOLATIONS).unwrap_or(method.interpolation);
    method.detrend = settings.choice("detrend", &DETRENDS).unwrap_or(method.detrend);
    let samples = settings.number("window").map(|samples| Window::Samples(samples as usize));
    method.window = samples.or(settings.time("window").map(Window::Duration)).unwrap_or(method.window);
    method.vlf = band("vlf");
    method.lf = band("lf").unwrap_or(method.lf);
    method.hf = band("hf").unwrap_or(method.hf);
    method.log = settings.choice("log", &LOGARITHMS).unwrap_or(method.log);
    method.min_cycles = settings.number("min_cycles").unwrap_or(method.min_cycles);
    method
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_presets_are_valid_and_standard_is_the_librarys_default() {
        let mut problems = Problems::default();
        for (name, _) in PRESETS {
            Shape::Table(&[BEAT_KEYS, MEASURE_KEYS]).check(name, &mut preset(name), &mut problems);
        }
        assert_eq!(resolve(&Node::empty(), &mut problems).method, Method::default());
        assert!(problems.is_empty(), "{problems:?}");
    }
}
