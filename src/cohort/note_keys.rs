//! Matching the rows of a shared file of notes to recordings, where levels are renamed.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Cohort;
use crate::study::Study;
use crate::study::recordings::NoteFile;

/// Rows meet recordings under the new names. But where two recordings differ only in levels that
/// are merged, each keeps the rows that are spelt as it is.
pub struct NoteKeys<'a> {
    study: &'a Study,
    cohort: &'a Cohort,
    factors: Vec<&'a str>,
    /// For each renamed key, the ways in which the names of the files spell it.
    spellings: HashMap<Vec<String>, HashSet<Vec<String>>>,
}

impl<'a> NoteKeys<'a> {
    /// Nothing, if none of the file's columns is renamed.
    pub fn new(study: &'a Study, cohort: &'a Cohort, notes: &'a NoteFile) -> Option<Self> {
        let factors = notes.columns.iter().map(|(name, _)| name.text.as_str());
        let factors: Vec<&str> = factors.collect();
        if !factors.iter().any(|factor| cohort.renamer.renames(factor)) {
            return None;
        }
        let mut keys = Self {
            study,
            cohort,
            factors,
            spellings: HashMap::new(),
        };
        for (set, file) in &cohort.matched {
            let level = |factor: &&str| {
                let mut levels = file.levels.iter().chain(&study.recordings[*set].fixed);
                let found = levels.find(|(name, _)| name == factor);
                found.map(|(_, level)| level.clone())
            };
            if let Some(written) = keys.factors.iter().map(level).collect::<Option<Vec<_>>>() {
                let renamed = keys.renamed(&written);
                keys.spellings.entry(renamed).or_default().insert(written);
            }
        }
        Some(keys)
    }

    fn renamed(&self, written: &[String]) -> Vec<String> {
        let levels = self.factors.iter().zip(written);
        levels
            .map(|(factor, level)| self.cohort.renamer.level(factor, level))
            .collect()
    }

    /// The renamed keys that the files spell in several ways. Beside the study file, only these
    /// bear on [`Self::key`].
    pub fn ambiguous(&self) -> BTreeSet<&Vec<String>> {
        let keys = self.spellings.iter();
        keys.filter(|(_, spellings)| spellings.len() > 1)
            .map(|(key, _)| key)
            .collect()
    }

    /// What a row or a recording with these levels is matched by.
    pub fn key(&self, written: &[String]) -> Vec<String> {
        let renamed = self.renamed(written);
        let spellings = self.spellings.get(&renamed).map_or(0, HashSet::len);
        // The spellings in a table of recordings are not known before it is read.
        let is_merged_column = |(factor, level): (&&str, &String)| {
            let sets = self.study.recordings.iter();
            let mut columns = sets.flat_map(|set| &set.options.factors);
            columns.any(|(name, _)| name == factor) && self.cohort.renamer.merges(factor, level)
        };
        if spellings > 1 || self.factors.iter().zip(&renamed).any(is_merged_column) {
            written.to_vec()
        } else {
            renamed
        }
    }
}
