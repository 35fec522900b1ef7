//! Finding artefacts and mending them. No correction moves the clock or changes the sum of the intervals.

mod lipponen_tarvainen;
mod mend;
mod moving;
mod moving_sd;

use crate::method::Correction;
use crate::recording::{Beat, Label};

/// The usable intervals of a recording, side by side.
struct Series {
    /// Where each stands among the beats.
    rows: Vec<usize>,
    ms: Vec<f64>,
    /// Whether each follows the one before with no gap.
    follows: Vec<bool>,
    /// Whether a user vouches for each.
    reviewed: Vec<bool>,
}

/// What a classifier makes of each interval.
struct Verdicts {
    suspect: Vec<bool>,
    /// What a normal interval would be there, in ms.
    expected: Vec<f64>,
    /// How far from that a normal interval may lie, in ms.
    tolerance: Vec<f64>,
}

pub(crate) fn apply(beats: Vec<Beat>, correction: Correction) -> Vec<Beat> {
    let classify = match correction {
        Correction::None => return beats,
        Correction::LipponenTarvainen => lipponen_tarvainen::classify,
        Correction::MovingSd => moving_sd::classify,
    };
    let (rows, ms): (Vec<usize>, Vec<f64>) =
        beats.iter().enumerate().filter_map(|(row, beat)| Some((row, beat.usable_rr()?.ms()))).unzip();
    let follows = rows.iter().map(|&row| row > 0 && beats[row].follows(&beats[row - 1])).collect();
    let reviewed = rows.iter().map(|&row| beats[row].label == Label::Reviewed).collect();
    let series = Series { rows, ms, follows, reviewed };
    let mut verdicts = classify(&series);
    for (suspect, &row) in verdicts.suspect.iter_mut().zip(&series.rows) {
        *suspect = *suspect && beats[row].label != Label::Reviewed || beats[row].label == Label::Ectopic;
    }
    mend::mend(&beats, &series, &verdicts)
}
