//! Finding a study's recordings, and running the pipeline on all of them.

mod epochs;
pub mod grid;
mod load;
pub mod pattern;
mod tables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use indicatif::{ParallelProgressIterator, ProgressBar, ProgressStyle};
use rayon::prelude::*;
use vagal_pipeline::{Epoch, Plan, Quality, Span};

pub use self::epochs::{RESERVED, epoch_columns, epoch_frame};
pub use self::load::{Loader, reload};
use self::pattern::Match;
pub use self::tables::read_table;
use crate::frame::Frame;
use crate::problem::{Problem, Problems};
use crate::study::Study;

/// How far to take each recording.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Read it and find its epochs.
    Locate,
    Measure,
}

/// One recording, once its beats have been let go.
#[derive(Debug, Clone)]
pub struct Processed {
    /// Which of the study's `[[recordings]]` it belongs to.
    pub set: usize,
    pub file: Match,
    /// Its place among the recordings of its file.
    pub part: usize,
    pub subject: String,
    /// Its other factors.
    pub levels: Vec<(String, String)>,
    pub span: Span,
    pub quality: Option<Quality>,
    pub notes: Vec<String>,
    pub simulated: bool,
    /// Whether its beats were found in an ECG.
    pub is_waveform: bool,
    pub epochs: Vec<Epoch>,
}

/// A recording, or a whole file or pattern, that could not be used.
#[derive(Debug, Clone)]
pub struct Failed {
    pub name: String,
    pub subject: Option<String>,
    pub levels: Vec<(String, String)>,
    pub problem: Problem,
}

pub struct Cohort {
    pub data: PathBuf,
    /// One for each of the study's `[[recordings]]`, unless it has a problem.
    pub plans: Vec<Option<Plan>>,
    pub subjects: Option<Frame>,
    pub measurements: Vec<Frame>,
    pub recordings: Vec<Processed>,
    pub failed: Vec<Failed>,
    /// Every file that was read, by its name from the data folder.
    pub inputs: BTreeMap<String, PathBuf>,
}

impl Cohort {
    pub fn gather(study: &Study, data: &Path, depth: Depth, problems: &mut Problems) -> Self {
        let mut inputs = BTreeMap::new();
        let mut table = |name: &str, file: &crate::study::TableFile, is_subjects: bool| {
            inputs.insert(file.file.text.clone(), data.join(&file.file.text));
            problems.take(
                read_table(name, file, &data.join(&file.file.text), is_subjects)
                    .map_err(|problem| problem.at(&file.file.place)),
            )
        };
        let subjects = study.subjects.as_ref().and_then(|file| table("subjects", file, true));
        let measurements =
            study.measurements.iter().filter_map(|(name, file)| table(&name.text, file, false)).collect();
        let plans = study.recordings.iter().map(|set| problems.take(load::plan(study, set))).collect();
        let mut cohort = Self {
            data: data.to_owned(),
            plans,
            subjects,
            measurements,
            recordings: Vec::new(),
            failed: Vec::new(),
            inputs,
        };
        let files = cohort.find_files(study);
        cohort.process(study, &files, depth);
        cohort
    }

    fn find_files(&mut self, study: &Study) -> Vec<(usize, Match)> {
        let ids = self.subjects.as_ref().map(|subjects| subjects.levels("subject"));
        let known = |factor: &str| {
            if factor == "subject" { ids.clone() } else { study.levels_of(factor).map(<[String]>::to_vec) }
        };
        let mut files = Vec::new();
        for (index, set) in study.recordings.iter().enumerate().filter(|(index, _)| self.plans[*index].is_some()) {
            let folder =
                if self.data.as_os_str().is_empty() { "this folder".into() } else { self.data.display().to_string() };
            let nothing = || {
                Problem::new(
                    format!("no file matches `{}` in {folder}", set.files.text),
                    "check the pattern, or name the folder with `--data`",
                )
            };
            match set
                .pattern
                .find(&self.data, &known)
                .and_then(|found| if found.is_empty() { Err(nothing()) } else { Ok(found) })
            {
                Ok(found) => files.extend(found.into_iter().map(|file| (index, file))),
                Err(problem) => self.failed.push(Failed {
                    name: set.files.text.clone(),
                    subject: None,
                    levels: Vec::new(),
                    problem: problem.at(&set.files.place),
                }),
            }
        }
        files
    }

    fn process(&mut self, study: &Study, files: &[(usize, Match)], depth: Depth) {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(files.len() as u64).with_style(style);
        let loader = Loader::new(study, self);
        let outcomes: Vec<_> =
            files.par_iter().progress_with(bar.clone()).map(|(set, file)| loader.process(*set, file, depth)).collect();
        bar.finish_and_clear();
        for outcome in outcomes {
            self.recordings.extend(outcome.recordings);
            self.failed.extend(outcome.failed);
            self.inputs.extend(outcome.inputs);
        }
        self.recordings.sort_by(|a, b| crate::frame::order::natural(&a.subject, &b.subject));
    }

    pub fn is_simulated(&self) -> bool {
        self.recordings.iter().any(|recording| recording.simulated)
            || self.subjects.iter().chain(&self.measurements).any(|table| table.simulated)
    }

    pub fn epochs(&self) -> impl Iterator<Item = (&Processed, &Plan, &Epoch)> + Clone {
        let planned =
            self.recordings.iter().filter_map(|recording| Some((recording, self.plans[recording.set].as_ref()?)));
        planned.flat_map(|(recording, plan)| recording.epochs.iter().map(move |epoch| (recording, plan, epoch)))
    }
}

impl Processed {
    pub fn level(&self, factor: &str) -> Option<&str> {
        self.levels.iter().find(|(name, _)| name == factor).map(|(_, level)| level.as_str())
    }

    /// The subject with the levels of its other factors.
    pub fn label(&self) -> String {
        [&self.subject]
            .into_iter()
            .chain(self.levels.iter().map(|(_, level)| level))
            .cloned()
            .collect::<Vec<_>>()
            .join(", ")
    }
}
