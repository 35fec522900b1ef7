//! Whose a recording is, and whether the study knows that subject and those levels.

use std::collections::HashMap;

use super::{Levels, Loader};
use crate::base::{Problem, Result, composed};
use crate::cohort::exceptions::Candidate;
use crate::study::pattern::Match;
use crate::table::Frame;
use crate::table::names::SUBJECT;

/// Where a recording comes from, and whose it is.
pub(in crate::cohort) struct Origin<'a> {
    pub set: usize,
    pub file: &'a Match,
    /// The file's name, with what tells this recording from others in it.
    pub name: String,
    pub subject: String,
    pub levels: Levels,
    /// The subject and the levels before they were renamed.
    pub written_levels: Levels,
}

impl Origin<'_> {
    pub(super) fn candidate(&self) -> Candidate<'_> {
        Candidate {
            name: &self.name,
            file: &self.file.name,
            subject: Some(&self.subject),
            levels: &self.levels,
        }
    }
}

/// Each subject's columns in the subject table.
pub(super) fn subject_columns(table: &Frame) -> HashMap<String, Levels> {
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
}

fn stem_of(file: &Match) -> String {
    composed(&file.path.file_stem().unwrap_or_default().to_string_lossy())
}

impl Loader<'_> {
    /// `factors` tell the recording from others in its file.
    pub(super) fn origin<'a>(&self, set: usize, file: &'a Match, factors: &Levels) -> Origin<'a> {
        let written_levels = self.written_levels(set, file, factors);
        let (subject, levels) = self.identify(&written_levels);
        let mut name = file.name.clone();
        for (factor, level) in factors {
            name += &format!(" ({factor} {level})");
        }
        Origin {
            set,
            file,
            name,
            subject: subject.unwrap_or_else(|| stem_of(file)),
            levels,
            written_levels,
        }
    }

    /// The subject and the other levels, as far as they are known before a file is read.
    pub(super) fn identify_unread(&self, set: usize, file: &Match) -> (Option<String>, Levels) {
        self.identify(&self.written_levels(set, file, &[]))
    }

    /// Whether an exception leaves out the whole file, by what is known before it is read.
    pub fn is_left_out(&self, set: usize, file: &Match) -> bool {
        let (subject, levels) = self.identify_unread(set, file);
        self.cohort.exceptions.leave_out(Candidate {
            name: &file.name,
            file: &file.name,
            subject: subject.as_deref(),
            levels: &levels,
        })
    }

    /// The subject and the other levels: from the file's name, its rows, and the study file.
    fn written_levels(&self, set: usize, file: &Match, of_rows: &[(String, String)]) -> Levels {
        let set = &self.study.recordings[set];
        let mut levels = [&file.levels[..], of_rows, &set.fixed].concat();
        if set.factors().iter().all(|factor| factor != SUBJECT) {
            levels.push((SUBJECT.into(), stem_of(file)));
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

    pub(super) fn check_identity(&self, origin: &Origin) -> Result<()> {
        let (subject, levels) = (origin.subject.as_str(), &origin.levels);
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

    pub(super) fn columns_of(&self, subject: &str) -> &[(String, String)] {
        self.subjects
            .as_ref()
            .and_then(|subjects| subjects.get(subject))
            .map_or(&[], Vec::as_slice)
    }
}
