//! What in the folder a draft does not analyse.

use std::collections::HashSet;

use super::family::is_other_signal;
use super::files::File;
use super::write::Draft;
use crate::base::{count_of, list_of};

const MOST_NAMED: usize = 12;

impl Draft<'_> {
    /// The files that give the study nothing, and that no exception names: those that may be
    /// further recordings, and the rest.
    pub fn unused_files(&self) -> (Vec<&File>, Vec<&File>) {
        let left_out = &self.recordings.left_out;
        let recordings = self.recordings.cover.files.iter();
        let mut used = self.companions();
        used.extend(recordings.map(|file| file.name.clone()));
        let is_unused =
            |file: &&File| !used.contains(file.name()) && !left_out.contains_key(file.name());
        let (unused, others): (Vec<&File>, Vec<&File>) = self.files.iter().partition(is_unused);
        let stems: HashSet<&str> = others.iter().map(|file| file.stem()).collect();
        let is_further = |file: &&File| {
            file.is_recording() && !is_other_signal(file) && !stems.contains(file.stem())
        };
        unused.into_iter().partition(is_further)
    }

    /// The subject table, the log, and the files of events or diaries.
    pub fn companions(&self) -> HashSet<String> {
        let mut names: HashSet<String> = HashSet::new();
        names.extend(self.subjects.map(|table| table.file.clone()));
        names.extend(self.protocol.log().map(|log| log.file.clone()));
        if let Some(notes) = self.notes {
            let files = self.recordings.cover.files.iter();
            names.extend(files.filter_map(|file| notes.name_for(self.folder, &file.levels)));
        }
        names
    }

    /// A sentence for each way in which recordings or groups would be missing from the results.
    pub fn omissions(&self) -> Vec<String> {
        let companions = self.companions();
        let mut sentences = Vec::new();
        let mut add = |names: Vec<&str>, noun: &str, fate: &str| {
            if !names.is_empty() {
                let count = count_of(names.len(), noun);
                sentences.push(format!(
                    "the study {fate} {count}: {}",
                    list_of(names, MOST_NAMED)
                ));
            }
        };
        let left_out = self
            .recordings
            .left_out
            .keys()
            .filter(|name| !companions.contains(*name));
        add(left_out.map(String::as_str).collect(), "file", "leaves out");
        let unused = self.unused_files().0.into_iter();
        add(
            unused.map(File::name).collect(),
            "other recording",
            "does not use",
        );
        for (factor, analysed) in &self.design.only {
            let factors = self
                .recordings
                .factors
                .iter()
                .filter(|other| other.name == *factor);
            let rare = factors
                .flat_map(|factor| &factor.levels)
                .filter(|level| !analysed.contains(level));
            let rare = list_of(rare, MOST_NAMED);
            sentences.push(format!(
                "the analysis leaves out {factor} {rare}, which few subjects have"
            ));
        }
        if let Some(table) = self.subjects
            && let Some(fault) = &table.fault
        {
            sentences.push(format!(
                "{} is not used as the subject table, because {fault}",
                table.file
            ));
        }
        if let Some(table) = self.subjects.filter(|table| table.fault.is_none())
            && let Some((column, fault)) = &table.unused_group
        {
            sentences.push(format!(
                "the analysis does not use {column} in {}, because {fault}",
                table.file
            ));
        }
        sentences
    }
}
