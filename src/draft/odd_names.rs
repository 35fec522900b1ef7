//! Reading a name that breaks the pattern, such as `post S07 (2)`, by the words of the others.

use std::collections::{HashMap, HashSet};

use super::names::{key_of, word_count, words_of};
use super::naming::Named;
use super::roles::{Layout, Role};
use super::{Levels, dates, distinct, is_rare, level, tally};
use crate::base::composed;
use crate::table::names::SUBJECT;

/// The most words in an id or a level.
const LONGEST_PHRASE: usize = 3;

/// Usual spellings, by their keys.
type Spellings = HashMap<String, String>;

pub struct Vocabulary {
    /// Empty where all the recordings are one person's, or the groups reuse the ids.
    subjects: Spellings,
    /// What comes before the number in the usual ids, as keys.
    prefixes: HashSet<String>,
    words_in_id: usize,
    factors: Vec<(String, Role, Spellings)>,
    /// Each subject's levels in one of their recordings, which give their groups.
    examples: HashMap<String, Levels>,
}

/// What comes before the number in `S07`, if the text ends in one.
fn prefix_of(key: &str) -> Option<&str> {
    let prefix = key.trim_end_matches(char::is_numeric);
    (prefix.len() < key.len()).then_some(prefix)
}

fn spellings<'a>(texts: impl Iterator<Item = &'a str>) -> Spellings {
    texts.map(|text| (key_of(text), text.to_owned())).collect()
}

impl Vocabulary {
    pub fn new(layout: &Layout, named: &[Named]) -> Self {
        let ids = distinct(named.iter().map(Named::subject));
        let usual_levels = |factor: &str, role: Role| {
            let pairs = named
                .iter()
                .map(|one| (level(&one.levels, factor), one.subject()));
            let mut counts = tally(distinct(pairs).into_iter().map(|(level, _)| level));
            counts.retain(|_, count| role != Role::Within || !is_rare(*count, ids.len()));
            spellings(counts.into_keys())
        };
        let factors = layout.factors.iter().map(|factor| {
            let levels = usual_levels(&factor.name, factor.role);
            (factor.name.clone(), factor.role, levels)
        });
        let factors: Vec<_> = factors.collect();

        let mut word_counts = tally(ids.iter().map(|id| word_count(id)));
        word_counts.retain(|_, count| !is_rare(*count, ids.len()));
        let words_in_id = word_counts.into_keys().max().unwrap_or(usize::MAX);
        let is_level = |id: &str| {
            factors
                .iter()
                .any(|(.., levels)| levels.contains_key(&key_of(id)))
        };
        let is_usual = |id: &&str| {
            if id.contains(char::is_numeric) {
                word_count(id) <= words_in_id
            } else {
                !is_level(id)
            }
        };
        let has_ids = layout.fixed.is_empty() && named.iter().all(|one| one.replaced.is_empty());
        let subjects = spellings(ids.iter().copied().filter(is_usual).filter(|_| has_ids));
        let prefixes = subjects.keys().filter_map(|key| prefix_of(key));
        let example = |one: &Named| (one.subject().to_owned(), one.levels.clone());
        Self {
            prefixes: prefixes.map(String::from).collect(),
            subjects,
            words_in_id,
            factors,
            examples: named.iter().map(example).collect(),
        }
    }

    pub fn is_odd(&self, levels: &Levels) -> bool {
        let is_unusual = |(factor, _, usual): &(String, Role, Spellings)| {
            !usual.contains_key(&key_of(level(levels, factor)))
        };
        !self.subjects.contains_key(&key_of(level(levels, SUBJECT)))
            || self.factors.iter().any(is_unusual)
    }

    /// The subject and the levels, if the path has just one of each.
    pub fn read(&self, path: &str) -> Option<Levels> {
        let path = composed(path);
        let words = self.words(&path);
        let phrases: Vec<String> = (1..=LONGEST_PHRASE)
            .flat_map(|length| words.windows(length))
            .map(|words| words.join("_"))
            .collect();
        let subject = only_one(&phrases, &self.subjects)
            .or_else(|| self.new_id(&words))
            .or_else(|| self.id_of_new_form(&path))?;
        let mut levels = vec![(SUBJECT.to_owned(), subject.clone())];
        for (factor, role, usual) in &self.factors {
            let found = match role {
                Role::Within => only_one(&phrases, usual),
                Role::Between => match self.examples.get(&subject) {
                    Some(levels) => Some(level(levels, factor).to_owned()),
                    None => only_one(&phrases, usual),
                },
                Role::Occasion => {
                    let date = words.iter().find(|word| dates::is_date(word));
                    date.map(|&date| date.to_owned())
                }
            };
            levels.push((factor.clone(), found?));
        }
        // One number cannot be both the subject and the visit.
        let keys = distinct(levels.iter().map(|(_, level)| key_of(level)));
        (keys.len() == levels.len()).then_some(levels)
    }

    /// With `S05post` as two words.
    fn words<'a>(&self, path: &'a str) -> Vec<&'a str> {
        let halves = |word: &'a str| {
            let stem = word.trim_end_matches(char::is_alphabetic);
            match word.split_at(stem.len()) {
                (stem, rest) if !stem.is_empty() && self.is_level(rest) => vec![stem, rest],
                _ => vec![word],
            }
        };
        path.split('/')
            .flat_map(words_of)
            .flat_map(halves)
            .collect()
    }

    /// The one word that is formed as the other ids are.
    fn new_id(&self, words: &[&str]) -> Option<String> {
        let is_id = |word: &&&str| {
            let key = key_of(word);
            let has_usual_prefix = prefix_of(&key).is_some_and(|text| self.prefixes.contains(text));
            has_usual_prefix && !dates::is_date(word)
        };
        match distinct(words.iter().filter(is_id))[..] {
            [id] if self.words_in_id == 1 => Some((*id).to_owned()),
            _ => None,
        }
    }

    /// The one code in the file's own name, such as `P07` among ids like `C07`. Only the study's
    /// levels beside it show that the file belongs.
    fn id_of_new_form(&self, path: &str) -> Option<String> {
        let has_levels = self
            .factors
            .iter()
            .any(|(_, role, _)| *role == Role::Within);
        let mut codes = words_of(path.rsplit('/').next()?);
        codes.retain(|word| {
            let is_code = prefix_of(word).is_some_and(|prefix| {
                !prefix.is_empty() && prefix.chars().all(char::is_alphabetic)
            });
            is_code && !self.is_level(word)
        });
        match codes[..] {
            [id] if has_levels && !self.prefixes.is_empty() && !self.prefixes.contains("") => {
                Some(id.to_owned())
            }
            _ => None,
        }
    }

    fn is_level(&self, text: &str) -> bool {
        let mut factors = self.factors.iter();
        factors.any(|(.., levels)| levels.contains_key(&key_of(text)))
    }
}

/// The one known spelling among the phrases. `hand bike` counts before the `bike` within it.
fn only_one(phrases: &[String], known: &Spellings) -> Option<String> {
    let keys = phrases.iter().map(|phrase| key_of(phrase));
    let found = distinct(keys.filter(|key| known.contains_key(key)));
    let longest = found.iter().max_by_key(|key| key.len())?;
    let is_within = |key: &String| {
        key == longest || !key.contains(char::is_numeric) && longest.contains(key.as_str())
    };
    found.iter().all(is_within).then(|| known[longest].clone())
}
