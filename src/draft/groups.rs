//! The subjects' groups, from a column of their table or from their ids.

use indexmap::IndexMap;
use vagal_pipeline::{Table, plain_name};

use super::names::{key_of, letter_words};
use super::roles::{Factor, Role};
use super::{commonest, distinct, tally};

const GROUP_WORDS: [&str; 12] = [
    "group",
    "gruppe",
    "groupe",
    "grupo",
    "ryhmä",
    "grp",
    "arm",
    "allocation",
    "treatment",
    "intervention",
    "condition",
    "diagnosis",
];
/// The fewest subjects whose ids begin alike that are taken for a group.
const FEWEST_IN_GROUP: usize = 3;
/// Beside another prefix, one of these is only another way to write an id.
const NEUTRAL_PREFIXES: [&str; 5] = ["subject", "subj", "sub", "participant", "id"];

/// A column that is headed as groups.
pub struct GroupColumn {
    pub factor: Factor,
    /// Levels in their commonest spelling, each with another that the column has.
    pub spellings: Vec<(String, String)>,
    /// Of the recorded subjects.
    sizes: IndexMap<String, usize>,
}

impl GroupColumn {
    /// The first that can be compared, or else the first of all. `recorded` are the rows of the
    /// subjects who have recordings.
    pub fn find(table: &Table, recorded: &[usize], taken: &[Factor]) -> Option<Self> {
        let is_headed = |word: &str, name: &str| {
            let is_taken = taken
                .iter()
                .any(|factor| plain_name(&factor.name) == plain_name(name));
            !is_taken && letter_words(name).any(|other| other == word)
        };
        let headed = GROUP_WORDS.iter().flat_map(|word| {
            (0..table.names().len()).filter(move |&column| is_headed(word, &table.names()[column]))
        });
        headed
            .map(|column| Self::read(table, column, recorded))
            .min_by_key(|column| column.fault().is_some())
    }

    fn read(table: &Table, column: usize, recorded: &[usize]) -> Self {
        let cells = || (0..table.rows()).filter_map(|row| table.text(row, column));
        let mut by_key: IndexMap<String, Vec<&str>> = IndexMap::new();
        for cell in cells() {
            by_key.entry(key_of(cell)).or_default().push(cell);
        }
        let usual: IndexMap<String, &str> = by_key
            .into_iter()
            .filter_map(|(key, spellings)| Some((key, commonest(spellings)?)))
            .collect();
        let meant = |written: &str| usual[&key_of(written)].to_owned();

        let name = table.names()[column].clone();
        let factor = Factor::with_levels(name, Role::Between, cells().map(meant));
        let mut spellings = distinct(cells().map(|written| (meant(written), written.to_owned())));
        spellings.retain(|(meant, written)| meant != written);
        let recorded = recorded.iter().filter_map(|&row| table.text(row, column));
        Self {
            factor,
            spellings,
            sizes: tally(recorded.map(meant)),
        }
    }

    /// Why its groups cannot be compared.
    pub fn fault(&self) -> Option<String> {
        if self.sizes.len() < 2 {
            return Some("the recorded subjects are not in two or more groups".into());
        }
        let (lone, _) = self.sizes.iter().find(|(_, size)| **size == 1)?;
        Some(format!("only one recorded subject is in “{lone}”"))
    }
}

/// Groups that show only in the ids, as in `CTRL01` and `EXP01`, each with its subjects.
pub fn groups_by_prefix<'a>(subjects: &[&'a str]) -> Option<IndexMap<String, Vec<&'a str>>> {
    let mut groups: IndexMap<String, Vec<&str>> = IndexMap::new();
    for &id in subjects {
        let prefix = id.trim_end_matches(char::is_numeric);
        let letters = prefix.trim_end_matches(['_', '-', ' ']);
        if prefix == id || letters.is_empty() || !letters.chars().all(char::is_alphabetic) {
            return None;
        }
        let known = groups.keys().find(|known| key_of(known) == key_of(letters));
        let name = known.map_or(letters, String::as_str).to_owned();
        groups.entry(name).or_default().push(id);
    }
    let are_large = groups.values().all(|ids| ids.len() >= FEWEST_IN_GROUP);
    let is_neutral = |name: &String| NEUTRAL_PREFIXES.contains(&key_of(name).as_str());
    (groups.len() > 1 && are_large && !groups.keys().any(is_neutral)).then_some(groups)
}
