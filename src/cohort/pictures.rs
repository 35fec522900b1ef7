//! The epochs that a study wants drawn, with their spectra over time.

use vagal_pipeline::{Method, Time, TimeFrequency};

use super::{Cohort, Depth, reload};
use crate::base::{Problem, Result};
use crate::study::{EpochFigure, Study};
use crate::table::Frame;

const MOST_EPOCHS: usize = 6;
const SLICES: usize = 140;

pub struct Panel {
    pub title: String,
    pub method: Method,
    pub picture: TimeFrequency,
}

/// The epochs that a figure chooses, analysed again from their files.
pub fn panels(
    figure: &EpochFigure,
    study: &Study,
    cohort: &Cohort,
    epochs: &Frame,
    depth: Depth,
) -> Result<Vec<Panel>> {
    let chosen: Vec<_> = cohort
        .epochs()
        .zip(epochs.mask(&figure.selection)?)
        .filter(|(_, is_chosen)| *is_chosen)
        .map(|(epoch, _)| epoch)
        .collect();
    if !(1..=MOST_EPOCHS).contains(&chosen.len()) {
        let cause = format!(
            "this figure chooses {} epochs, and can show from 1 to {MOST_EPOCHS}",
            chosen.len()
        );
        return Err(
            Problem::new(cause, "name a subject and an epoch in its `where`")
                .at(&figure.name.place),
        );
    }
    let drawable = chosen
        .into_iter()
        .filter(|(.., epoch)| depth == Depth::Measure && epoch.span.length() > Time::ZERO);
    let panel = |(recording, plan, epoch): (
        &crate::cohort::Processed,
        &vagal_pipeline::Plan,
        super::StoredEpoch,
    )| {
        let method = plan.method_of_rule(epoch.rule).clone();
        let (edited, _) =
            reload(study, cohort, recording)?.edited(&cohort.source.edits, &cohort.source.cache)?;
        let picture =
            TimeFrequency::new(&edited, figure.of.as_deref(), &method, epoch.span, SLICES)?;
        Ok(Panel {
            title: format!("Subject {}", recording.label()),
            method,
            picture,
        })
    };
    drawable.map(panel).collect()
}
