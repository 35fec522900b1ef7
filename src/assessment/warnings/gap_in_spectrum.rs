//! A spectrum includes a large share of gaps.

use vagal_pipeline::Caution;

use super::{Definition, Reach, Rule, Words};

pub const WARNING: Definition = Definition {
    words: Words {
        title: "A spectrum includes a large share of gaps",
        cause: "Over 10% of the epoch has no usable interval, which distorts LF and HF long before \
                heart rate or RMSSD",
        remedy: "Set max_spectrum_gap_pct = 10 to leave such spectra empty, or higher to accept \
                 them",
    },
    reach: Reach::Spectra,
    rule: Rule::Caution(Caution::GapInSpectrum),
};
