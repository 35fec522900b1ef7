//! A spectrum rests on much gap.

use vagal_pipeline::Caution;

use super::{Definition, Reach, Rule, Words};

pub const WARNING: Definition = Definition {
    words: Words {
        title: "A spectrum rests on much gap",
        cause: "Over 10% of the epoch has no usable interval, which distorts LF and HF long before \
                heart rate or RMSSD",
        remedy: "Set max_spectrum_gap_pct = 10 to leave such spectra empty, or higher to accept \
                 them",
    },
    reach: Reach::Spectra,
    rule: Rule::Caution(Caution::GapInSpectrum),
};
