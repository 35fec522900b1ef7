//! From a file to its recordings, as they are before any edit.

use vagal_pipeline::{Part, ReadOptions, Recording};

use super::{Levels, Loader, Origin, plan_with};
use crate::base::{Problem, Result};
use crate::cohort::{Cohort, Processed, Unedited};
use crate::study::Study;
use crate::study::edits::Target;
use crate::study::pattern::Match;
use crate::study::recordings::RecordingSet;

/// Reads a recording again.
pub fn reload(study: &Study, cohort: &Cohort, recording: &Processed) -> Result<Unedited> {
    let loader = Loader::new(study, cohort);
    let (set, file) = (recording.set, &recording.file);
    let changed = || {
        Problem::new(
            format!("{} has changed during the run", file.name),
            "run the study again",
        )
    };
    loader.admit(set, file)?;
    let parts = loader
        .cache()
        .read_each(&file.path, &loader.read_options(set));
    let part = parts
        .map_err(|error| loader.shorten(error))?
        .into_iter()
        .find(|part| loader.target(set, file, part) == recording.target)
        .ok_or_else(changed)?;
    let origin = loader.origin(set, file, &part.factors);
    let mut read = part.recording.map_err(|error| loader.shorten(error))?;
    loader.attach(set, &loader.attachments(&origin)?, &mut read)?;
    loader.unedited(&origin, recording.target.clone(), read)
}

impl Loader<'_> {
    pub(super) fn admit(&self, set: usize, file: &Match) -> Result<()> {
        let admitted = self.cohort.source.boundary.admit_recording(&file.path);
        admitted.map_err(|problem| problem.at(&self.study.recordings[set].files.place))
    }

    pub(super) fn read_options(&self, set: usize) -> ReadOptions {
        let (plan, set) = (&self.cohort.plans[set], &self.study.recordings[set]);
        let mut options = set.options.clone();
        let protocol = self.study.protocol_of(set);
        options.phase = protocol
            .and_then(|spec| spec.column.clone())
            .or(options.phase);
        if let Some(plan) = plan {
            options.rr_range = plan.methods()[0].1.rr_range;
        }
        if set.breathing_file.is_some() {
            options.breathing = None;
            options.rate_hz = options.rate_hz.filter(|_| options.values.is_some());
        }
        options
    }

    /// One file may hold several people: in its rows, in its ECG channels, or in columns of
    /// intervals.
    pub(super) fn target(&self, set: usize, file: &Match, part: &Part) -> Target {
        let set = &self.study.recordings[set];
        let mut marks: Levels = part.factors.clone();
        if let Ok(recording) = &part.recording {
            marks.extend(recording.ecg.clone().map(|ecg| ("ecg".into(), ecg)));
            marks.extend(recording.pulse.clone().map(|pulse| ("pulse".into(), pulse)));
        }
        let reads_another_column = |other: &RecordingSet| {
            other.files.text == set.files.text && other.options.rr != set.options.rr
        };
        if self.study.recordings.iter().any(reads_another_column) {
            marks.extend(set.options.rr.clone().map(|column| ("rr".into(), column)));
        }
        Target::new(&file.name, &marks)
    }

    /// Renames a recording's phases and applies the exceptions, once it has its attachments.
    pub(super) fn unedited(
        &self,
        origin: &Origin,
        target: Target,
        mut recording: Recording,
    ) -> Result<Unedited> {
        let set = &self.study.recordings[origin.set];
        let mut signal_files = Vec::new();
        if recording.is_from_waveform() {
            signal_files.push(origin.file.path.clone());
            signal_files.extend_from_slice(&recording.companions);
        }
        let protocol = self.study.protocol_of(set);
        let renamer = &self.cohort.renamer;
        match protocol.and_then(|spec| spec.diary.as_ref()) {
            Some(_) => renamer.phases(&mut recording.periods),
            None => renamer.phases_of_column(&mut recording.periods),
        }
        let planner = |protocol| plan_with(self.study, set, protocol);
        let exceptions = &self.cohort.exceptions;
        exceptions.ignore_events(origin.candidate(), &mut recording, &planner)?;
        if protocol.is_none_or(|spec| spec.protocol.phases.is_empty()) {
            exceptions.move_periods(origin.candidate(), &mut recording, &planner)?;
        }
        Ok(Unedited {
            signal_files,
            target,
            protocol: set.protocol_name().map(String::from),
            recording,
        })
    }
}
