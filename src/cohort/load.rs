//! Taking one file from the disk to its epochs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use vagal_pipeline::{InputError, Method, Part, Plan, Protocol, ReadOptions, Recording};

use super::exceptions::Candidate;
use super::note_files::{NoteFiles, NoteKind, locate};
use super::note_keys::NoteKeys;
use super::odd_lengths::counted_phases;
use super::outline::Outline;
use super::time_logs::TimeLogs;
use super::{Cohort, Depth, Failed, Processed, Source, Unedited};
use crate::base::{Name, Place, Problem, Result, composed};
use crate::study::Study;
use crate::study::edits::Target;
use crate::study::pattern::{Match, fill};
use crate::study::recordings::{LogFile, NoteFile, RecordingSet};
use crate::table::names::SUBJECT;

type Levels = Vec<(String, String)>;
/// The files that were read, each with its name from the data folder.
type Inputs = Vec<(String, PathBuf)>;

/// Where a recording comes from, and whose it is.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub set: usize,
    pub file: &'a Match,
    /// The file's name, with what tells this recording from others in it.
    name: &'a str,
    pub subject: &'a str,
    pub levels: &'a Levels,
    /// The subject and the levels before they were renamed.
    written_levels: &'a Levels,
}

impl<'a> Origin<'a> {
    fn candidate(self) -> Candidate<'a> {
        Candidate {
            name: self.name,
            file: &self.file.name,
            subject: Some(self.subject),
            levels: self.levels,
        }
    }
}

fn name_of(file: &Match, part: &Part) -> String {
    let mut name = file.name.clone();
    for (factor, level) in &part.factors {
        name += &format!(" ({factor} {level})");
    }
    name
}

pub fn plan(study: &Study, set: &RecordingSet) -> Result<Plan> {
    let protocol = study
        .protocol_of(set)
        .map(|spec| spec.protocol.clone())
        .unwrap_or_default();
    plan_with(study, set, protocol)
}

pub(super) fn plan_with(study: &Study, set: &RecordingSet, protocol: Protocol) -> Result<Plan> {
    let methods: Vec<(String, Method)> = study
        .methods
        .iter()
        .map(|(name, resolved)| (name.clone(), resolved.method.clone()))
        .collect();

    Plan::new(protocol, &methods, &set.options)
        .map_err(|error| Problem::from(error).at(&set.files.place))
}

#[derive(Default)]
pub struct Outcome {
    pub recordings: Vec<Processed>,
    pub failed: Vec<Failed>,
    pub outlines: Vec<Outline>,
    pub inputs: Inputs,
}

pub struct Loader<'a> {
    study: &'a Study,
    cohort: &'a Cohort,
    /// Each subject's columns, where the study has a subject table.
    subjects: Option<HashMap<String, Levels>>,
    note_files: NoteFiles,
    time_logs: TimeLogs,
}

/// Reads a recording again.
pub fn reload(study: &Study, cohort: &Cohort, recording: &Processed) -> Result<Unedited> {
    let loader = Loader::new(study, cohort);
    let changed = || {
        Problem::new(
            format!("{} has changed during the run", recording.file.name),
            "run the study again",
        )
    };
    let is_wanted =
        |part: &Part| loader.target(recording.set, &recording.file, part) == recording.target;
    let part = loader
        .read(recording.set, &recording.file)?
        .into_iter()
        .find(is_wanted)
        .ok_or_else(changed)?;
    let name = name_of(&recording.file, &part);
    let origin = Origin {
        set: recording.set,
        name: &name,
        file: &recording.file,
        subject: &recording.subject,
        levels: &recording.levels,
        written_levels: &recording.written_levels,
    };
    loader.unedited(origin, part, &mut Vec::new())
}

impl<'a> Loader<'a> {
    pub fn new(study: &'a Study, cohort: &'a Cohort) -> Self {
        let subjects = cohort.subjects.as_ref().map(|table| {
            let columns: Vec<_> = table
                .column_names()
                .into_iter()
                .map(|name| (table.labels(&name), name))
                .collect();
            let values = |row: usize| {
                columns
                    .iter()
                    .filter_map(|(labels, name)| Some((name.clone(), labels[row].clone()?)))
                    .collect()
            };
            table
                .labels(SUBJECT)
                .into_iter()
                .enumerate()
                .filter_map(|(row, id)| Some((id?, values(row))))
                .collect()
        });
        Self {
            study,
            cohort,
            subjects,
            note_files: NoteFiles::default(),
            time_logs: TimeLogs::read(study, &cohort.source),
        }
    }

    fn read(&self, set: usize, file: &Match) -> Result<Vec<Part>> {
        let admitted = self.cohort.source.boundary.admit_recording(&file.path);
        admitted.map_err(|problem| problem.at(&self.study.recordings[set].files.place))?;
        let mut options: ReadOptions = self.study.recordings[set].options.clone();
        options.phase = self
            .study
            .protocol_of(&self.study.recordings[set])
            .and_then(|spec| spec.column.clone())
            .or(options.phase);
        options.rr_range = self.cohort.plans[set]
            .as_ref()
            .map_or(options.rr_range, |plan| plan.methods()[0].1.rr_range);
        if self.study.recordings[set].breathing_file.is_some() {
            (options.breathing, options.rate_hz) =
                (None, options.rate_hz.filter(|_| options.values.is_some()));
        }
        self.cohort
            .source
            .cache
            .read_each(&file.path, &options)
            .map_err(|error| self.shorten(error))
    }

    /// With the file's name from the data folder, so that a report does not depend on where that
    /// is.
    fn shorten(&self, mut error: InputError) -> Problem {
        error.file = error.file.map(|file| {
            file.strip_prefix(&self.cohort.source.data)
                .map_or(file.clone(), PathBuf::from)
        });
        error.into()
    }

    /// Gives a failure its place in the study file, where the source asks for that.
    fn placed(&self, problem: Problem, place: &Place) -> Problem {
        if self.cohort.source.keeps_outlines {
            problem.at(place)
        } else {
            problem
        }
    }

    /// Whether an exception leaves out the whole file, by what is known before it is read.
    pub fn is_left_out(&self, set: usize, file: &Match) -> bool {
        let (subject, levels) = self.identify(&self.written_levels(set, file, &[]));
        self.cohort.exceptions.leave_out(Candidate {
            name: &file.name,
            file: &file.name,
            subject: subject.as_deref(),
            levels: &levels,
        })
    }

    fn diary_remarks(&self, recording: &Recording) -> Vec<String> {
        let in_words = |remark: &InputError| {
            let mut remark = remark.clone();
            remark.file = remark.file.map(|path| self.input_name(&path).into());
            remark.to_string()
        };
        recording.diary_remarks.iter().map(in_words).collect()
    }

    pub fn process(&self, set: usize, file: &Match, depth: Depth) -> Outcome {
        let mut outcome = Outcome::default();
        outcome.inputs.push((file.name.clone(), file.path.clone()));
        let parts = match self.read(set, file) {
            Ok(parts) => parts,
            Err(problem) => {
                let (subject, levels) = self.identify(&self.written_levels(set, file, &[]));
                outcome.failed.push(Failed {
                    name: file.name.clone(),
                    file: file.name.clone(),
                    subject,
                    levels,
                    problem: self.placed(problem, &self.study.recordings[set].files.place),
                });
                return outcome;
            }
        };
        let process = |part| self.process_part(set, file, part, depth);
        let of_parts: Vec<Outcome> = parts.into_par_iter().map(process).collect();
        for of_part in of_parts {
            outcome.inputs.extend(of_part.inputs);
            outcome.recordings.extend(of_part.recordings);
            outcome.failed.extend(of_part.failed);
            outcome.outlines.extend(of_part.outlines);
        }
        outcome
    }

    /// The subject and the other levels: from the file's name, its rows, and the study file.
    fn written_levels(&self, set: usize, file: &Match, of_rows: &[(String, String)]) -> Levels {
        let set = &self.study.recordings[set];
        let mut levels = [&file.levels[..], of_rows, &set.fixed].concat();
        if set.factors().iter().all(|factor| factor != SUBJECT) {
            let stem = file.path.file_stem().unwrap_or_default();
            levels.push((SUBJECT.into(), composed(&stem.to_string_lossy())));
        }
        levels
    }

    /// The subject, and the other levels, by their new names.
    fn identify(&self, written_levels: &Levels) -> (Option<String>, Levels) {
        let mut levels = self.cohort.renamer.levels(written_levels);
        let position = levels.iter().position(|(factor, _)| factor == SUBJECT);
        let subject = position.map(|index| levels.remove(index).1);
        (subject, levels)
    }

    /// One of the recordings in a file.
    fn process_part(&self, set: usize, file: &Match, part: Part, depth: Depth) -> Outcome {
        let written_levels = self.written_levels(set, file, &part.factors);
        let (subject, levels) = self.identify(&written_levels);
        let stem = file.path.file_stem().unwrap_or_default();
        let subject = subject.unwrap_or_else(|| composed(&stem.to_string_lossy()));
        let name = name_of(file, &part);
        let origin = Origin {
            set,
            file,
            name: &name,
            subject: &subject,
            levels: &levels,
            written_levels: &written_levels,
        };
        let mut outcome = Outcome::default();
        if self.cohort.exceptions.leave_out(origin.candidate()) {
            return outcome;
        }
        match self.run_plan(origin, part, depth, &mut outcome) {
            Ok(processed) => outcome.recordings.push(processed),
            Err(mut problem) => {
                problem.cause = match problem.cause.strip_prefix(&file.name) {
                    Some(rest) => format!("{name}{rest}"),
                    None if problem.place.is_some() => problem.cause,
                    None => format!("{name}: {}", problem.cause),
                };
                let place = match outcome.outlines.last() {
                    Some(outline) => outline.fault_place(self.study),
                    None => self.study.recordings[set].files.place.clone(),
                };
                let problem = self.placed(problem, &place);
                outcome.failed.push(Failed {
                    name,
                    file: file.name.clone(),
                    subject: Some(subject),
                    levels,
                    problem,
                });
            }
        }
        outcome
    }

    fn run_plan(
        &self,
        origin: Origin,
        part: Part,
        depth: Depth,
        outcome: &mut Outcome,
    ) -> Result<Processed> {
        self.check_identity(origin.subject, origin.levels)?;
        let Source { edits, cache, .. } = &*self.cohort.source;
        let unedited = self.unedited(origin, part, &mut outcome.inputs)?;
        let target = unedited.target.clone();
        let (recording, edits) = unedited.edited(edits, cache)?;
        let amended = self.amended_plan(origin, &recording);
        let plan = amended.as_ref().ok().and_then(Option::as_ref);
        let plan = plan.or(self.cohort.plans[origin.set].as_ref());
        let plan = plan.expect("only a set with a plan has files");
        if self.cohort.source.keeps_outlines {
            let outline = Outline::new(self.study, origin, plan, &recording);
            outcome.outlines.push(outline);
        }
        amended.as_ref().map_err(Problem::clone)?;
        let (mut epochs, quality, recalled) = match depth {
            Depth::Locate => (plan.locate(&recording)?, None, false),
            Depth::Measure => {
                let measured = cache.run(plan, &recording)?;
                (measured.epochs, Some(measured.quality), measured.recalled)
            }
        };
        let exceptions = &self.cohort.exceptions;
        exceptions.leave_out_epochs(origin.candidate(), &mut epochs);
        let mut phases = Vec::new();
        if !counted_phases(self.study, &self.study.recordings[origin.set]).is_empty() {
            phases = plan.phases(&recording)?;
        }
        Ok(Processed {
            set: origin.set,
            file: origin.file.clone(),
            target,
            edits,
            recalled,
            likeness: super::oddities::likeness(&recording),
            subject: origin.subject.into(),
            levels: origin.levels.clone(),
            written_levels: origin.written_levels.clone(),
            span: recording.span(),
            quality,
            diary_remarks: self.diary_remarks(&recording),
            simulated: recording.simulated,
            is_waveform: recording.is_from_waveform(),
            is_pulse_wave: recording.pulse.is_some(),
            format: recording.format,
            device: recording.device,
            rate_hz: recording.rate_hz,
            notes: recording.notes,
            epochs,
            phases,
            plan: amended?.map(Arc::new),
        })
    }

    fn amended_plan(&self, origin: Origin, recording: &Recording) -> Result<Option<Plan>> {
        let set = &self.study.recordings[origin.set];
        let Some(spec) = self.study.protocol_of(set) else {
            return Ok(None);
        };
        let planner = |protocol| plan_with(self.study, set, protocol);
        let exceptions = &self.cohort.exceptions;
        exceptions.plan(origin.candidate(), &spec.protocol, recording, &planner)
    }

    /// One file may hold several people: in its rows, in its ECG channels, or in columns of
    /// intervals.
    fn target(&self, set: usize, file: &Match, part: &Part) -> Target {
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

    fn unedited(&self, origin: Origin, part: Part, inputs: &mut Inputs) -> Result<Unedited> {
        let target = self.target(origin.set, origin.file, &part);
        let set = &self.study.recordings[origin.set];
        let mut recording = part.recording.map_err(|error| self.shorten(error))?;
        let mut signal_files = Vec::new();
        if recording.is_from_waveform() {
            signal_files.push(origin.file.path.clone());
            signal_files.extend_from_slice(&recording.companions);
        }
        self.complete(origin, &mut recording, inputs)?;
        let renamer = &self.cohort.renamer;
        match self
            .study
            .protocol_of(set)
            .and_then(|spec| spec.diary.as_ref())
        {
            Some(_) => renamer.phases(&mut recording.periods),
            None => renamer.phases_of_column(&mut recording.periods),
        }
        let planner = |protocol| plan_with(self.study, set, protocol);
        let exceptions = &self.cohort.exceptions;
        exceptions.ignore_events(origin.candidate(), &mut recording, &planner)?;
        let protocol = self.study.protocol_of(set);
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

    fn check_identity(&self, subject: &str, levels: &Levels) -> Result<()> {
        if let Some(known) = self
            .subjects
            .as_ref()
            .filter(|known| !known.contains_key(subject))
        {
            let unpadded = |id: &str| id.trim_start_matches('0').to_lowercase();
            let remedy = match known
                .keys()
                .filter(|id| unpadded(id) == unpadded(subject))
                .min()
            {
                Some(id) => format!(
                    "the table has `{id}`, but ids are text: spell it the same in both places"
                ),
                None => "add a row for this subject".into(),
            };
            return Err(Problem::new(
                format!("the subject `{subject}` is not in the subject table"),
                remedy,
            ));
        }
        for (factor, level) in levels {
            if let Some(known) = self
                .study
                .levels_of(factor)
                .filter(|known| !known.contains(level))
            {
                let hint = Problem::unknown("level", level, known).remedy;
                return Err(Problem::new(
                    format!("`{level}` is not among the levels of `{factor}` under [factors]"),
                    format!("add it there, or correct it: {hint}"),
                ));
            }
            if let Some((_, listed)) = self
                .columns_of(subject)
                .iter()
                .find(|(column, listed)| column == factor && listed != level)
            {
                return Err(Problem::new(
                    format!("its `{factor}` is `{level}`, but the subject table has `{listed}`"),
                    "correct one of them",
                ));
            }
        }
        Ok(())
    }

    fn columns_of(&self, subject: &str) -> &[(String, String)] {
        self.subjects
            .as_ref()
            .and_then(|subjects| subjects.get(subject))
            .map_or(&[], Vec::as_slice)
    }

    /// Adds what other files know about a recording: its start, events and diary.
    fn complete(
        &self,
        origin: Origin,
        recording: &mut Recording,
        inputs: &mut Inputs,
    ) -> Result<()> {
        let set = &self.study.recordings[origin.set];
        let mut values = vec![(SUBJECT.to_owned(), origin.subject.to_owned())];
        values.extend_from_slice(origin.levels);
        values.extend_from_slice(self.columns_of(origin.subject));
        let renamed = |factor: &str, level: &str| self.cohort.renamer.level(factor, level);
        let logs = &self.time_logs;
        let log_rows = logs.rows(origin.set, origin.subject, origin.levels, &renamed)?;
        values.extend(log_rows.cells());
        if let Some(start) = &set.start {
            let start = fill(&start.text, &values).map_err(|problem| problem.at(&start.place))?;
            if start.is_empty() {
                let remedy = "fill in its cell, or add its row to the log";
                return Err(Problem::new("its `start` is empty", remedy));
            }
            recording.set_start(&start, &set.options.text)?;
        }
        if let Some(spec) = self.study.protocol_of(set) {
            let logs = log_rows.tables(recording);
            let read = spec.protocol.read_log(&logs, recording);
            read.map_err(|error| self.shorten(error))?;
        }
        if let Some(LogFile { file, .. }) = &set.times {
            inputs.push((file.text.clone(), self.cohort.source.data.join(&file.text)));
        }
        if let Some(file) = &set.breathing_file {
            let (_, path) = self.locate(file, origin, &values, recording)?;
            recording
                .add_breathing(&path, &set.options)
                .map_err(|error| self.shorten(error))?;
            recording.companions.push(path);
        }
        for path in &recording.companions {
            inputs.push((self.input_name(path), path.clone()));
        }
        if let Some(events) = &set.events {
            inputs.push(self.add_notes(events, NoteKind::Events, origin, &values, recording)?);
        }
        let protocol = self.study.protocol_of(set);
        if let Some(diary) = protocol.and_then(|spec| spec.diary.as_ref()) {
            inputs.push(self.add_notes(diary, NoteKind::Diary, origin, &values, recording)?);
        }
        Ok(())
    }

    /// A file that goes with a recording is named as the recording is, or else by the new names.
    fn locate(
        &self,
        file: &Name,
        origin: Origin,
        values: &Levels,
        recording: &mut Recording,
    ) -> Result<(String, PathBuf)> {
        let source = &self.cohort.source;
        let as_written = locate(file, &[&origin.written_levels[..], values].concat(), source)?;
        if as_written.1.exists() {
            return Ok(as_written);
        }
        let (name, path) = locate(file, values, source)?;
        if !path.exists() {
            return Ok(as_written);
        }
        let note = format!("{name} taken for {}, which is missing", as_written.0);
        recording.notes.push(note);
        Ok((name, path))
    }

    /// From the data folder, or else without any folder.
    fn input_name(&self, path: &Path) -> String {
        let in_data = path.strip_prefix(&self.cohort.source.data).ok();
        let name = in_data.or(path.file_name().map(Path::new));
        name.unwrap_or(path).display().to_string()
    }

    /// Adds a recording's events or diary, and returns the name and the path of their file.
    fn add_notes(
        &self,
        file: &NoteFile,
        kind: NoteKind,
        origin: Origin,
        values: &Levels,
        recording: &mut Recording,
    ) -> Result<(String, PathBuf)> {
        let (name, path) = self.locate(&file.file, origin, values, recording)?;
        let keys = NoteKeys::new(self.study, self.cohort, file);
        let notes = self
            .note_files
            .read(file, kind, &path, keys.as_ref())
            .map_err(|error| self.placed(self.shorten(error), &file.file.place))?;
        let written = [&origin.written_levels[..], values].concat();
        let mut levels = Vec::new();
        for (factor, _) in &file.columns {
            let level = fill(&format!("{{{}}}", factor.text), &written);
            levels.push(level.map_err(|problem| problem.at(&factor.place))?);
        }
        if let Some(keys) = &keys {
            levels = keys.key(&levels);
        }
        let levels: Vec<&str> = levels.iter().map(String::as_str).collect();
        recording
            .add_notes(&notes, &levels)
            .map_err(|error| self.placed(self.shorten(error), &file.file.place))?;
        Ok((name, path))
    }
}
