//! A recording as a page draws it, which is kept even where its phases cannot be found.

use vagal_pipeline::{Beat, Epoch, Event, Plan, Protocol, Recording, Span};

use super::load::{Origin, plan_with};
use crate::base::Place;
use crate::study::Study;

/// A longer tachogram is thinned to about so many points.
const MOST_POINTS: usize = 3000;

pub struct Outline {
    /// Which of the study's `[[recordings]]` it belongs to.
    pub set: usize,
    pub file: String,
    /// The subject with the levels of its other factors.
    pub label: String,
    pub span: Span,
    pub simulated: bool,
    pub events: Vec<Event>,
    /// The beats that end an interval, before correction.
    pub tachogram: Vec<Beat>,
    pub phases: Vec<(String, Span)>,
    /// Each with the name of its rule.
    pub epochs: Vec<(String, Epoch)>,
    /// The first of the protocol's phases that cannot be found.
    failed_phase: Option<usize>,
}

impl Outline {
    pub(super) fn new(study: &Study, origin: &Origin, plan: &Plan, recording: &Recording) -> Self {
        let (phases, failed_phase) = match plan.phases(recording) {
            Ok(phases) => (phases, None),
            Err(_) => first_phases(study, origin.set, recording),
        };
        let epochs = plan.locate(recording).unwrap_or_default().into_iter();
        let named = |epoch: Epoch| (plan.rules()[epoch.rule].name.clone(), epoch);
        Self {
            set: origin.set,
            file: origin.file.name.clone(),
            label: super::label(&origin.subject, &origin.levels),
            span: recording.span(),
            simulated: recording.simulated,
            events: recording.events.clone(),
            tachogram: thinned(recording.beats()),
            phases,
            epochs: epochs.map(named).collect(),
            failed_phase,
        }
    }

    /// Where to look in the study file, if the recording could not be cut into epochs.
    pub(super) fn fault_place(&self, study: &Study) -> Place {
        let set = &study.recordings[self.set];
        let protocols = study.document.get("protocols");
        let Some(protocol) = set.protocol_name().and_then(|name| protocols?.get(name)) else {
            return set.files.place.clone();
        };
        let phases = protocol.items_of("phases");
        let phase = self.failed_phase.and_then(|index| phases.get(index));
        phase.unwrap_or(protocol).place.clone()
    }
}

/// The phases before the first that cannot be found, and the number of that one.
fn first_phases(
    study: &Study,
    set: usize,
    recording: &Recording,
) -> (Vec<(String, Span)>, Option<usize>) {
    let set = &study.recordings[set];
    let written = study.protocol_of(set).map(|spec| &spec.protocol.phases);
    let (mut protocol, mut found) = (Protocol::default(), Vec::new());
    for (index, phase) in written.into_iter().flatten().enumerate() {
        protocol.phases.push(phase.clone());
        let plan = plan_with(study, set, protocol.clone());
        match plan.and_then(|plan| Ok(plan.phases(recording)?)) {
            Ok(phases) => found = phases,
            Err(_) => return (found, Some(index)),
        }
    }
    (found, None)
}

/// The shortest and the longest interval of each stretch, so that no artefact drops out of sight.
fn thinned(beats: &[Beat]) -> Vec<Beat> {
    let with_interval = beats.iter().filter(|beat| beat.rr.is_some());
    let beats: Vec<Beat> = with_interval.copied().collect();
    if beats.len() <= MOST_POINTS {
        return beats;
    }
    let mut kept = Vec::new();
    for stretch in beats.chunks(beats.len().div_ceil(MOST_POINTS / 2)) {
        kept.extend(stretch.iter().min_by_key(|beat| beat.rr).copied());
        kept.extend(stretch.iter().max_by_key(|beat| beat.rr).copied());
    }
    kept.sort_by_key(|beat| beat.time);
    kept.dedup_by_key(|beat| beat.time);
    kept
}
