//! `[methods.NAME]`: a preset, and the keys that differ from it.

use vagal_pipeline::{
    Band, Conventions, Correction, Detrend, DetrendScope, GapBridge, Interpolation, Logarithm,
    Measure, Method, Spectrum, ThresholdLevel, Time, Window,
};

use super::node::{Node, Value};
use super::shape::{Key, Shape, key, words};
use crate::base::{Problem, Problems};

const PRESETS: [(&str, &str); 7] = [
    ("standard", include_str!("../../configs/standard.toml")),
    ("thesis-fft", include_str!("../../configs/thesis-fft.toml")),
    (
        "thesis-stft",
        include_str!("../../configs/thesis-stft.toml"),
    ),
    ("kubios", include_str!("../../configs/kubios.toml")),
    ("botek", include_str!("../../configs/botek.toml")),
    ("van-lien", include_str!("../../configs/van-lien.toml")),
    ("medigue", include_str!("../../configs/medigue.toml")),
];
pub(super) const CORRECTIONS: [(&str, Correction); 4] = [
    ("lipponen-tarvainen", Correction::LipponenTarvainen),
    ("moving-sd", Correction::MovingSd),
    ("none", Correction::None),
    ("threshold", Correction::Threshold(ThresholdLevel::Medium)),
];
const THRESHOLD_LEVELS: [(&str, ThresholdLevel); 5] = [
    ("very-low", ThresholdLevel::VeryLow),
    ("low", ThresholdLevel::Low),
    ("medium", ThresholdLevel::Medium),
    ("strong", ThresholdLevel::Strong),
    ("very-strong", ThresholdLevel::VeryStrong),
];
pub(super) const SPECTRA: [(&str, Spectrum); 8] = [
    ("welch", Spectrum::Welch),
    ("stft", Spectrum::Stft),
    ("ar", Spectrum::Autoregressive),
    ("lomb-scargle", Spectrum::LombScargle),
    ("wigner-ville", Spectrum::WignerVille),
    ("wavelet", Spectrum::Wavelet),
    ("coarse-graining", Spectrum::CoarseGraining),
    ("beat-number", Spectrum::BeatNumber),
];
pub(super) const INTERPOLATIONS: [(&str, Interpolation); 2] = [
    ("cubic", Interpolation::Cubic),
    ("linear", Interpolation::Linear),
];
pub(super) const DETRENDS: [(&str, Detrend); 4] = [
    ("mean", Detrend::Mean),
    ("linear", Detrend::Linear),
    ("polynomial", Detrend::Polynomial),
    ("smoothness-priors", Detrend::SmoothnessPriors),
];
const DETREND_SCOPES: [(&str, DetrendScope); 2] = [
    ("all", DetrendScope::All),
    ("spectrum", DetrendScope::Spectrum),
];
const GAP_BRIDGES: [(&str, GapBridge); 2] =
    [("line", GapBridge::Line), ("spline", GapBridge::Spline)];
const CONVENTIONS: [(&str, Conventions); 2] = [
    ("vagal", Conventions::Vagal),
    ("kubios", Conventions::Kubios),
];
const LOGARITHMS: [(&str, Logarithm); 2] = [("ln", Logarithm::Ln), ("ln1p", Logarithm::Ln1p)];

/// The keys that decide which beats there are.
pub const BEAT_KEYS: &[Key] = &[
    key(
        "preset",
        Shape::Choice(Method::preset_names),
        "The preset that gives every setting not written here; by default `standard`.",
    ),
    key(
        "correction",
        Shape::Choice(|| words(&CORRECTIONS)),
        "The method of artefact detection and correction.",
    ),
    key(
        "shape_check",
        Shape::Flag,
        "With false, a waveform's beats are not classified as ectopic or as noise by their \
            morphology.",
    ),
    key(
        "rhythm_check",
        Shape::Flag,
        "With false, the intervals are not searched for frequent ectopic beats or irregular \
         rhythm.",
    ),
    key(
        "threshold_level",
        Shape::Choice(|| words(&THRESHOLD_LEVELS)),
        "The level of the `threshold` correction.",
    ),
    key(
        "rr_range",
        Shape::Range,
        "The shortest and longest accepted RR interval in ms; any other is treated as a gap.",
    ),
];

pub const MEASURE_KEYS: &[Key] = &[
    key(
        "max_gap_pct",
        Shape::Number(0.0, 100.0),
        "The largest percentage of an epoch's time that may lie in gaps.",
    ),
    key(
        "max_corrected_pct",
        Shape::Number(0.0, 100.0),
        "The largest percentage of an epoch's beats that may be corrected.",
    ),
    key(
        "min_beats",
        Shape::Whole(1.0, f64::INFINITY),
        "The minimum number of RR intervals in an epoch.",
    ),
    key(
        "spectrum",
        Shape::Choice(|| words(&SPECTRA)),
        "The method of spectral estimation.",
    ),
    key(
        "resample_hz",
        Shape::Number(0.1, 100.0),
        "The rate at which the intervals are resampled.",
    ),
    key(
        "interpolation",
        Shape::Choice(|| words(&INTERPOLATIONS)),
        "How the RR intervals are interpolated for resampling.",
    ),
    key(
        "gap_bridge",
        Shape::Choice(|| words(&GAP_BRIDGES)),
        "How gaps are filled before spectral analysis; `spline` adds spurious power.",
    ),
    key(
        "max_spectrum_gap_pct",
        Shape::Number(0.0, 100.0),
        "The largest percentage of gaps at which a spectrum is still computed; by default \
            `max_gap_pct`.",
    ),
    key(
        "detrend_scope",
        Shape::Choice(|| words(&DETREND_SCOPES)),
        "The measures that smoothness-priors detrending applies to, under Kubios's conventions.",
    ),
    key(
        "detrend",
        Shape::Choice(|| words(&DETRENDS)),
        "The trend that is removed before spectral analysis.",
    ),
    key(
        "window",
        Shape::Either(&[Shape::Whole(8.0, f64::INFINITY), Shape::Duration]),
        "The length of the spectral window, in samples or as a duration.",
    ),
    key(
        "vlf",
        Shape::Range,
        "The very-low-frequency (VLF) band in Hz, if one is wanted.",
    ),
    key("lf", Shape::Range, "The low-frequency (LF) band in Hz."),
    key("hf", Shape::Range, "The high-frequency (HF) band in Hz."),
    key(
        "log",
        Shape::Choice(|| words(&LOGARITHMS)),
        "The logarithm of the powers: ln x, or ln(1 + x).",
    ),
    key(
        "min_cycles",
        Shape::Number(0.0, f64::INFINITY),
        "The minimum number of cycles of a band's lowest frequency that a window must hold.",
    ),
    key(
        "lambda",
        Shape::Number(1.0, 1e6),
        "The smoothing parameter λ of smoothness-priors detrending.",
    ),
    key(
        "ar_order",
        Shape::Whole(1.0, 200.0),
        "The order of the autoregressive model.",
    ),
    key(
        "dfa_short",
        Shape::Range,
        "The smallest and largest box size of `dfa_a1`, in beats.",
    ),
    key(
        "dfa_long",
        Shape::Range,
        "The smallest and largest box size of `dfa_a2`, in beats.",
    ),
    key(
        "conventions",
        Shape::Choice(|| words(&CONVENTIONS)),
        "Whose conventions are followed for resampling times, Welch segments and band limits.",
    ),
    key(
        "smoothing",
        Shape::Whole(1.0, 99.0),
        "The odd number of frequency bins that Welch's estimate is averaged over.",
    ),
    key(
        "min_coherence",
        Shape::Number(0.0, 1.0),
        "The squared coherence that a baroreflex gain must exceed.",
    ),
    key(
        "rr_exponent",
        Shape::Number(0.0, 8.0),
        "The exponent of mean RR by which the `_adj` measures divide an amplitude, such as RMSSD.",
    ),
    key(
        "correct_for_rr",
        Shape::Flag,
        "Whether SDNN, RMSSD and the band powers are themselves corrected for mean RR.",
    ),
    key(
        "measures",
        Shape::Several(&Shape::Choice(Measure::optional)),
        "Further measures to compute. Those that an analysis names are computed anyway.",
    ),
];

const RESAMPLED: &[&str] = &[
    "welch",
    "ar",
    "stft",
    "wigner-ville",
    "wavelet",
    "coarse-graining",
];

/// The keys that only some methods use: the key, the key it depends on, and the words it goes with.
const DEPENDENT_KEYS: [(&str, &str, &[&str]); 8] = [
    ("lambda", "detrend", &["smoothness-priors"]),
    ("threshold_level", "correction", &["threshold"]),
    ("ar_order", "spectrum", &["ar"]),
    (
        "max_corrected_pct",
        "correction",
        &["lipponen-tarvainen", "moving-sd", "threshold"],
    ),
    (
        "window",
        "spectrum",
        &[
            "welch",
            "lomb-scargle",
            "stft",
            "wigner-ville",
            "coarse-graining",
        ],
    ),
    ("smoothing", "spectrum", &["welch"]),
    ("resample_hz", "spectrum", RESAMPLED),
    ("interpolation", "spectrum", RESAMPLED),
];

#[derive(Debug, Clone)]
pub struct ResolvedMethod {
    pub method: Method,
    /// Every key with its value.
    pub settings: Node,
}

fn preset(name: &str) -> Node {
    let text = PRESETS
        .iter()
        .find(|(known, _)| *known == name)
        .map_or("", |(_, text)| text);
    Node::parse(text).expect("the presets are valid TOML")
}

pub fn resolve(written: &Node, problems: &mut Problems) -> ResolvedMethod {
    let name = written.text("preset").unwrap_or_else(|| "standard".into());
    let mut settings = Node::empty();
    settings.set("preset", Value::Text(name.clone()).into());
    for layer in [&preset("standard"), &preset(&name), written] {
        layer
            .entries()
            .for_each(|(key, node)| settings.set(&key.text, node.clone()));
    }
    for (key, other, words) in DEPENDENT_KEYS {
        let word = settings.text(other).unwrap_or_default();
        if written.has(key) && !words.contains(&word.as_str()) {
            problems.push(
                Problem::new(
                    format!("`{key}` has no effect where `{other}` is \"{word}\""),
                    "remove it",
                )
                .at(&written.place_of(key)),
            );
        }
    }
    let method = build(&settings);
    let faults = method.faults();
    for (key, fault) in &faults {
        problems.push(
            Problem::new(
                fault,
                format!("change `{key}`, or the key that it conflicts with"),
            )
            .at(&written.place_of(key)),
        );
    }
    ResolvedMethod {
        method: if faults.is_empty() {
            method
        } else {
            Method::default()
        },
        settings,
    }
}

impl ResolvedMethod {
    /// With other values for some keys.
    pub fn with<'a>(&self, changes: impl Iterator<Item = (&'a str, &'a Node)>) -> Self {
        let mut settings = self.settings.clone();
        changes.for_each(|(key, node)| settings.set(key, node.clone()));
        let mut method = build(&settings);
        method.measures.clone_from(&self.method.measures);
        Self { method, settings }
    }
}

fn build(settings: &Node) -> Method {
    let mut method = Method::default();
    set_correction(&mut method, settings);
    set_spectrum(&mut method, settings);
    set_measures(&mut method, settings);
    method
}

/// Overwrites a default with the value of a key, if that is set.
fn set<T>(field: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *field = value;
    }
}

fn set_correction(method: &mut Method, settings: &Node) {
    set(
        &mut method.correction,
        settings.choice("correction", &CORRECTIONS),
    );
    if let Correction::Threshold(level) = &mut method.correction {
        set(level, settings.choice("threshold_level", &THRESHOLD_LEVELS));
    }
    set(&mut method.shape_check, settings.flag("shape_check"));
    set(&mut method.rhythm_check, settings.flag("rhythm_check"));
    if let [low, high] = settings.numbers("rr_range")[..] {
        method.rr_range = (Time::from_ms(low), Time::from_ms(high));
    }
    set(&mut method.max_gap_pct, settings.number("max_gap_pct"));
    set(
        &mut method.max_corrected_pct,
        settings.number("max_corrected_pct"),
    );
    set(&mut method.min_beats, settings.count("min_beats"));
}

fn set_spectrum(method: &mut Method, settings: &Node) {
    set(&mut method.spectrum, settings.choice("spectrum", &SPECTRA));
    set(&mut method.resample_hz, settings.number("resample_hz"));
    set(
        &mut method.interpolation,
        settings.choice("interpolation", &INTERPOLATIONS),
    );
    set(
        &mut method.gap_bridge,
        settings.choice("gap_bridge", &GAP_BRIDGES),
    );
    method.max_spectrum_gap_pct = settings.number("max_spectrum_gap_pct");
    set(
        &mut method.detrend_scope,
        settings.choice("detrend_scope", &DETREND_SCOPES),
    );
    set(&mut method.detrend, settings.choice("detrend", &DETRENDS));
    set(&mut method.lambda, settings.number("lambda"));
    let samples = settings.count("window").map(Window::Samples);
    let duration = settings.time("window").map(Window::Duration);
    set(&mut method.window, samples.or(duration));
    set(&mut method.smoothing, settings.count("smoothing"));
    set(&mut method.ar_order, settings.count("ar_order"));
    set(
        &mut method.conventions,
        settings.choice("conventions", &CONVENTIONS),
    );
}

fn set_measures(method: &mut Method, settings: &Node) {
    method.vlf = band(settings, "vlf");
    set(&mut method.lf, band(settings, "lf"));
    set(&mut method.hf, band(settings, "hf"));
    set(&mut method.log, settings.choice("log", &LOGARITHMS));
    set(&mut method.min_cycles, settings.number("min_cycles"));
    set(&mut method.min_coherence, settings.number("min_coherence"));
    set(&mut method.rr_exponent, settings.number("rr_exponent"));
    set(&mut method.correct_for_rr, settings.flag("correct_for_rr"));
    set(&mut method.dfa_short, box_sizes(settings, "dfa_short"));
    set(&mut method.dfa_long, box_sizes(settings, "dfa_long"));
    method.measures = settings.texts("measures");
}

fn band(settings: &Node, key: &str) -> Option<Band> {
    let [low, high] = settings.numbers(key).try_into().ok()?;
    Band::new(low, high)
}

/// The smallest and the largest box of a DFA, in beats.
fn box_sizes(settings: &Node, key: &str) -> Option<(usize, usize)> {
    // A size that is not an integer becomes zero, which the method refuses.
    let integer = |size: f64| {
        if size.fract() == 0.0 {
            size as usize
        } else {
            0
        }
    };
    let sizes = band(settings, key)?;
    Some((integer(sizes.low_hz()), integer(sizes.high_hz())))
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
        assert_eq!(
            resolve(&Node::empty(), &mut problems).method,
            Method::default()
        );
        assert!(problems.is_empty(), "{problems:?}");
    }

    #[test]
    fn each_file_of_settings_gives_the_pipelines_preset() {
        assert_eq!(words(&PRESETS), Method::preset_names());
        for (name, _) in PRESETS {
            let keys = Node::parse(&format!("preset = \"{name}\"")).unwrap();
            let method = resolve(&keys, &mut Problems::default()).method;
            assert_eq!(Some(method), Method::preset(name), "{name}");
        }
    }
}
