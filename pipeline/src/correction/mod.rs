//! Finding artefacts and mending them. No correction moves the clock, and only Kubios's threshold
//! changes the sum of the intervals.

mod lipponen_tarvainen;
mod mend;
mod moving;
mod moving_sd;
mod slowing;
mod threshold;

use std::ops::Range;

use crate::method::{Correction, Method};
use crate::numeric::in_shares;
use crate::recording::{Beat, Label, unbroken_runs};

/// The usable intervals of a recording, side by side.
struct Series {
    /// Where each stands among the beats.
    rows: Vec<usize>,
    ms: Vec<f64>,
    /// Whether each follows the one before with no gap.
    follows: Vec<bool>,
    /// What a file or a user has said of each.
    labels: Vec<Label>,
}

impl Series {
    fn of(beats: &[Beat], rows: Range<usize>) -> Self {
        let mut series = Self {
            rows: Vec::with_capacity(rows.len()),
            ms: Vec::with_capacity(rows.len()),
            follows: Vec::with_capacity(rows.len()),
            labels: Vec::with_capacity(rows.len()),
        };
        for (run, carries_on) in unbroken_runs(beats, rows, Beat::usable_rr) {
            let own = &beats[run.clone()];
            let intervals = own.iter().map(|beat| beat.rr.unwrap_or_default().ms());
            series.ms.extend(intervals);
            series.labels.extend(own.iter().map(|beat| beat.label));
            series.rows.extend(run);
            series.follows.push(carries_on);
            series.follows.resize(series.rows.len(), true);
        }
        series
    }

    fn append(&mut self, later: Self) {
        self.rows.extend(later.rows);
        self.ms.extend(later.ms);
        self.follows.extend(later.follows);
        self.labels.extend(later.labels);
    }
}

/// What a classifier makes of each interval.
struct Verdicts {
    suspect: Vec<bool>,
    /// What a normal interval would be there, in ms.
    expected: Vec<f64>,
    /// How far from that a normal interval may lie, in ms.
    tolerance: Vec<f64>,
}

pub(crate) fn apply(beats: Vec<Beat>, method: &Method) -> Vec<Beat> {
    let classify = match method.correction {
        Correction::None => return beats,
        Correction::Threshold(level) => return threshold::apply(beats, level),
        Correction::LipponenTarvainen => lipponen_tarvainen::classify,
        Correction::MovingSd => moving_sd::classify,
    };
    let series = in_shares(beats.len(), |rows| Series::of(&beats, rows), Series::append);
    let mut verdicts = classify(&series);
    if method.rhythm_check {
        slowing::acquit(&series, &mut verdicts);
    }
    for (suspect, &label) in verdicts.suspect.iter_mut().zip(&series.labels) {
        *suspect = *suspect & (label != Label::Reviewed) | (label == Label::Ectopic);
    }
    mend::mend(beats, &series, &verdicts)
}
