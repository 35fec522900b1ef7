//! The fewest `[[recordings]]` that find each file and give it the right subject and levels.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use indexmap::IndexMap;

use super::naming::{Named, Naming};
use super::roles::{Layout, Role};
use super::{Levels, distinct, level};
use crate::study::pattern::{Match, Pattern, Piece};

/// By factor, each level as it is written, with the level that it stands for.
pub type Renames = IndexMap<String, IndexMap<String, String>>;

/// One `[[recordings]]`.
pub struct Set {
    pub pattern: String,
    pub fixed: Levels,
}

#[derive(Default)]
pub struct Cover {
    pub sets: Vec<Set>,
    /// The recordings, with their levels as the sets give them.
    pub files: Vec<Match>,
    /// The other files that the patterns find.
    pub bycatch: Vec<String>,
    pub renames: Renames,
    /// Whether the patterns can be read only if dates and the like are listed as levels.
    pub lists_occasions: bool,
}

/// One pattern if that will do; else one for each combination of levels, or one for each file.
pub fn find(folder: &Path, naming: &Naming) -> Cover {
    let attempts = [(false, false), (false, true), (true, false), (true, true)];
    let attempt = |(by_cell, lists_occasions)| {
        let sets = sets(naming, by_cell);
        let mut cover = Cover {
            lists_occasions,
            ..Cover::default()
        };
        cover.match_files(folder, naming, sets, !by_cell)?;
        cover.add_missed(naming)?;
        cover.find_renames(naming)?;
        Some(cover)
    };
    let cover = attempts.into_iter().find_map(attempt);
    cover.unwrap_or_else(|| file_by_file(naming))
}

/// A pattern cannot spell its own signs, so a wildcard stands for them.
fn literal(text: &str) -> String {
    text.replace(['{', '}', '*', '\\'], "*")
}

pub fn without_double_stars(mut pattern: String) -> String {
    while pattern.contains("**") {
        pattern = pattern.replace("**", "*");
    }
    pattern
}

fn sets(naming: &Naming, by_cell: bool) -> Vec<Set> {
    let layout = &naming.layout;
    let is_fixed = |factor: &String| {
        let mut factors = layout.factors.iter();
        by_cell && factors.any(|other| other.name == *factor && other.role != Role::Occasion)
    };
    // Fixed text matches in any case, so `Pre` would find the files of `pre` again.
    let mut sets: IndexMap<String, Set> = IndexMap::new();
    for named in &naming.named {
        let mut fixed = named.written.clone();
        fixed.retain(|(factor, _)| is_fixed(factor));
        let pattern = pattern(layout, &fixed, &named.file.extension());
        fixed.extend(layout.fixed.clone());
        let set = Set { pattern, fixed };
        sets.entry(set.pattern.to_lowercase()).or_insert(set);
    }
    sets.into_values().collect()
}

fn pattern(layout: &Layout, fixed: &Levels, extension: &str) -> String {
    let text = |piece: &Piece| match piece {
        Piece::Text(text) => literal(text),
        Piece::Anything => "*".into(),
        Piece::Factor(name) => match level(fixed, name) {
            "" => format!("{{{name}}}"),
            level => literal(level),
        },
    };
    without_double_stars(layout.pieces.iter().map(text).collect::<String>() + &literal(extension))
}

fn file_by_file(naming: &Naming) -> Cover {
    let mut cover = Cover::default();
    for named in &naming.named {
        cover.add_alone(named, [&named.levels[..], &named.replaced].concat());
    }
    cover
}

fn by_name<'a>(naming: &'a Naming) -> HashMap<&'a str, &'a Named<'a>> {
    let named = naming.named.iter();
    named.map(|named| (named.file.name(), named)).collect()
}

impl Cover {
    fn add_alone(&mut self, named: &Named, levels: Levels) {
        self.sets.push(Set {
            pattern: without_double_stars(literal(named.file.name())),
            fixed: levels.clone(),
        });
        self.files.push(Match {
            levels,
            ..named.file.found.clone()
        });
    }

    /// Fails if a name can be read two ways or is found twice. If it is `strict`, also where
    /// another file would bring a level of its own, as `01_pre_events.csv` does.
    fn match_files(
        &mut self,
        folder: &Path,
        naming: &Naming,
        sets: Vec<Set>,
        strict: bool,
    ) -> Option<()> {
        let factors = naming.layout.factors.iter();
        let listed = factors.filter(|factor| self.lists_occasions || factor.role != Role::Occasion);
        let spellings = |factor: &str| {
            let named = naming.named.iter();
            let levels = named.flat_map(|named| [&named.written, &named.levels]);
            let mut spellings = distinct(levels.map(|levels| level(levels, factor).to_owned()));
            spellings.retain(|spelling| !spelling.is_empty());
            spellings
        };
        let known: HashMap<&str, Vec<String>> = listed
            .map(|factor| (factor.name.as_str(), spellings(&factor.name)))
            .collect();
        let is_known = |(factor, level): &(String, String)| {
            let levels = known.get(factor.as_str());
            levels.is_none_or(|levels| levels.contains(level))
        };
        let (recordings, mut seen) = (by_name(naming), HashSet::new());
        let is_recording = |file: &Match| recordings.contains_key(file.name.as_str());
        for set in sets {
            let pattern = Pattern::parse(&set.pattern).ok()?;
            let found = pattern
                .find(folder, &|factor| known.get(factor).cloned())
                .ok()?;
            if !found.iter().any(is_recording) {
                continue;
            }
            for mut file in found {
                if !seen.insert(file.name.clone()) || strict && !file.levels.iter().all(is_known) {
                    return None;
                }
                if is_recording(&file) {
                    file.levels.extend(set.fixed.clone());
                    self.files.push(file);
                } else {
                    self.bycatch.push(file.name);
                }
            }
            self.sets.push(set);
        }
        Some(())
    }

    /// Fails if the patterns miss most of the recordings.
    fn add_missed(&mut self, naming: &Naming) -> Option<()> {
        let found: HashSet<String> = self.files.iter().map(|file| file.name.clone()).collect();
        for named in &naming.named {
            if !found.contains(named.file.name()) {
                self.add_alone(named, named.levels.clone());
            }
        }
        (2 * found.len() >= naming.named.len()).then_some(())
    }

    /// Fails if a file lacks a factor, or if one spelling would stand for two levels.
    fn find_renames(&mut self, naming: &Naming) -> Option<()> {
        let recordings = by_name(naming);
        for file in &self.files {
            for (factor, meant) in &recordings[file.name.as_str()].levels {
                let written = level(&file.levels, factor);
                let renames = self.renames.entry(factor.clone()).or_default();
                let earlier = renames.insert(written.into(), meant.clone());
                if written.is_empty() || earlier.is_some_and(|earlier| earlier != *meant) {
                    return None;
                }
            }
        }
        for renames in self.renames.values_mut() {
            renames.retain(|written, meant| written != meant);
        }
        Some(())
    }
}
