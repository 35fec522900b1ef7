//! Which measures a warning touches.

use vagal_pipeline::Measure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Everything,
    /// Whatever is computed from the beats.
    Beats,
    Spectra,
    /// The bands below HF, of any signal.
    SlowBands,
    /// The HF band of any signal.
    HfBand,
    /// The HF power of the RR intervals.
    HfPower,
    FastVariability,
    SlowVariability,
}

/// The words in a column's name that show what it rests on. Normalised units and total power
/// rest on both bands.
const HF_BAND: &[&str] = &["hf", "nu", "tp"];
const SLOW_BANDS: &[&str] = &["vlf", "lf", "nu", "tp"];
const FAST: &[&str] = &[
    "rmssd", "pnn50", "sd1", "rsa", "ac", "dc", "apen", "sampen", "mse", "dfa",
];
const SLOW: &[&str] = &[
    "sdnn", "sdann", "sd2", "tri", "tinn", "stress", "apen", "sampen", "mse", "dfa",
];
/// The spectrum of another signal is named after that signal, as in `sbp_hf`.
const FIRST_WORDS_OF_RR_SPECTRA: &[&str] = &["ln", "vlf", "lf", "hf", "tp", "gain"];

impl Reach {
    /// A column that is derived from a measure, such as `ln_hf_slope`, begins with its name.
    pub fn touches(self, column: &str) -> bool {
        let words: Vec<&str> = column.split('_').collect();
        let has = |listed: &[&str]| words.iter().any(|word| listed.contains(word));
        let is_of_rr = FIRST_WORDS_OF_RR_SPECTRA.contains(&words[0]);
        match self {
            Self::Everything => true,
            Self::Beats => {
                let is_known = |count| Measure::known(&words[..count].join("_")).is_some();
                (1..=words.len()).any(is_known) || has(FAST) || Self::Spectra.touches(column)
            }
            Self::Spectra => has(HF_BAND) || has(SLOW_BANDS),
            Self::SlowBands => has(SLOW_BANDS),
            Self::HfBand => has(HF_BAND),
            Self::HfPower => is_of_rr && has(&["hf"]),
            Self::FastVariability => has(FAST) || (is_of_rr && has(HF_BAND)),
            Self::SlowVariability => has(SLOW) || (is_of_rr && has(SLOW_BANDS)),
        }
    }
}
