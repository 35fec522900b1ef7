//! Finding the table that has a row for each subject, and the subjects' groups.

use indexmap::IndexMap;
use vagal_pipeline::{Table, plain_name};

use super::files::{File, Kind, id_column};
use super::names::{key_of, letter_words};
use super::recordings::{Entry, Recordings};
use super::roles::{Factor, Role};
use super::{distinct, level, tally};
use crate::base::{list_of, sequences};
use crate::table::names::SUBJECT;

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
const MOST_NAMED: usize = 6;

pub struct SubjectTable {
    pub file: String,
    pub id: String,
    pub columns: Vec<String>,
    /// By factor, levels as the recordings spell them, each with the table's other spelling.
    pub spellings: Vec<(String, Vec<(String, String)>)>,
    /// Why the study cannot use it.
    pub fault: Option<String>,
    pub group: Option<Factor>,
}

/// A table's column of subjects.
pub struct Ids {
    pub column: usize,
    /// Each recorded subject who is in it, with the cell and its first row.
    found: IndexMap<String, (String, usize)>,
}

impl Ids {
    /// The column that has most of the subjects. If it is headed as ids or comes first, `7` may
    /// stand for `S07`.
    pub fn find(table: &Table, subjects: &[&str]) -> Option<Self> {
        let likeliest = id_column(table).unwrap_or(0);
        let are_numbers = subjects.iter().all(|id| id.chars().all(char::is_numeric));
        // Any column of small numbers would hold such ids by chance.
        let others = (0..table.names().len()).filter(|_| !are_numbers);
        let in_column = |column| Self::in_column(table, column, subjects, column == likeliest);
        let is_headed = |&column: &usize| {
            table
                .names()
                .get(column)
                .is_some_and(|name| !name.is_empty())
        };
        let columns = [likeliest].into_iter().chain(others).filter(is_headed);
        columns
            .map(in_column)
            .find(|ids| 2 * ids.found.len() > subjects.len())
    }

    fn in_column(table: &Table, column: usize, subjects: &[&str], by_number: bool) -> Self {
        let mut rows: IndexMap<&str, usize> = IndexMap::new();
        for row in 0..table.rows() {
            if let Some(id) = table.text(row, column) {
                rows.entry(id).or_insert(row);
            }
        }
        let cells: Vec<&str> = rows.keys().copied().collect();
        let number = |id: &str| {
            let digits = id.trim_start_matches(|letter: char| !letter.is_numeric());
            digits
                .parse::<u64>()
                .map_or(id.to_owned(), |number| number.to_string())
        };
        let bare = |id: &str| key_of(id.strip_prefix("sub-").unwrap_or(id));
        let exact = |id: &str| id.to_owned();
        let forms: [&dyn Fn(&str) -> String; 3] = [&exact, &bare, &number];
        let mut found = IndexMap::new();
        for form in &forms[..2 + usize::from(by_number)] {
            let by_form: IndexMap<String, &str> = cells.iter().map(|&id| (form(id), id)).collect();
            let are_unique = by_form.len() == cells.len()
                && distinct(subjects.iter().map(|id| form(id))).len() == subjects.len();
            for &subject in subjects.iter().filter(|_| are_unique) {
                if let Some(&cell) = by_form.get(&form(subject)) {
                    found
                        .entry(subject.to_owned())
                        .or_insert((cell.to_owned(), rows[cell]));
                }
            }
        }
        Self { column, found }
    }

    pub fn subject_of(&self, cell: &str) -> Option<&str> {
        let found = self.found.iter().find(|(_, (written, _))| written == cell);
        found.map(|(subject, _)| subject.as_str())
    }

    /// Ids as the recordings spell them, each with the table's other spelling.
    pub fn spellings(&self) -> Vec<(String, String)> {
        let found = self.found.iter();
        let pairs = found.map(|(subject, (written, _))| (subject.clone(), written.clone()));
        pairs
            .filter(|(subject, written)| subject != written)
            .collect()
    }
}

pub fn find(files: &[File], recordings: &Recordings) -> Option<SubjectTable> {
    let others = files.iter().filter(|file| file.kind == Kind::Other);
    let tables = others.filter_map(|file| examine(file, recordings));
    tables.min_by_key(|table| (table.fault.is_some(), table.group.is_none()))
}

fn examine(file: &File, recordings: &Recordings) -> Option<SubjectTable> {
    let table = file.table()?;
    let headings = || table.names().iter().filter(|name| !name.is_empty());
    if table.names().len() < 2 || headings().any(|name| table.require(name).is_err()) {
        return None;
    }
    let subjects = recordings.subjects();
    let ids = Ids::find(&table, &subjects)?;
    let cells: Vec<Option<&str>> = (0..table.rows())
        .map(|row| table.text(row, ids.column))
        .collect();
    let filled: Vec<&str> = cells.iter().copied().flatten().collect();
    if 2 * distinct(&filled).len() <= filled.len() {
        return None;
    }
    let id = table.names()[ids.column].clone();
    let mut found = SubjectTable {
        file: file.name().into(),
        columns: headings().filter(|name| **name != id).cloned().collect(),
        id,
        spellings: vec![(SUBJECT.into(), ids.spellings())],
        fault: row_fault(&cells, &ids, &subjects),
        group: None,
    };
    for factor in &recordings.factors {
        let Some(column) = table.names().iter().position(|name| *name == factor.name) else {
            continue;
        };
        match spellings_of(&factor.name, &table, column, &ids, &recordings.entries) {
            Some(spellings) => found.spellings.push((factor.name.clone(), spellings)),
            None => {
                found.fault = Some(format!(
                    "its {} disagrees with the files' names",
                    factor.name
                ))
            }
        }
    }
    if recordings
        .factors
        .iter()
        .all(|factor| factor.role != Role::Between)
    {
        found.group = group(&table, &ids, &recordings.factors);
    }
    Some(found)
}

fn row_fault(cells: &[Option<&str>], ids: &Ids, subjects: &[&str]) -> Option<String> {
    let missing: Vec<&&str> = subjects
        .iter()
        .filter(|id| !ids.found.contains_key(**id))
        .collect();
    let counts = tally(cells.iter().flatten());
    if !missing.is_empty() {
        Some(format!(
            "it has no row for {}",
            list_of(missing, MOST_NAMED)
        ))
    } else if let Some((id, _)) = counts.iter().find(|(_, count)| **count > 1) {
        Some(format!("it has several rows for {id}"))
    } else {
        cells
            .contains(&None)
            .then(|| "one of its rows has no id".into())
    }
}

/// For a factor that is both in the names and in the table, if the two divide the subjects alike.
fn spellings_of(
    factor: &str,
    table: &Table,
    column: usize,
    ids: &Ids,
    entries: &[Entry],
) -> Option<Vec<(String, String)>> {
    let pair = |entry: &Entry| {
        let written = table.text(ids.found.get(entry.subject())?.1, column)?;
        Some((level(&entry.levels, factor).to_owned(), written.to_owned()))
    };
    let mut pairs = distinct(entries.iter().filter_map(pair));
    let meant = distinct(pairs.iter().map(|(meant, _)| meant.clone()));
    let written = distinct(pairs.iter().map(|(_, written)| written.clone()));
    let agree = meant.len() == pairs.len() && written.len() == pairs.len();
    pairs.retain(|(meant, written)| meant != written);
    let are_swapped = pairs.iter().any(|(_, written)| meant.contains(written));
    (agree && !are_swapped).then_some(pairs)
}

/// A column that is headed as groups, if each has at least two of the recorded subjects.
fn group(table: &Table, ids: &Ids, taken: &[Factor]) -> Option<Factor> {
    let headed = |word: &str, name: &String| {
        let is_taken = taken
            .iter()
            .any(|factor| plain_name(&factor.name) == plain_name(name));
        !is_taken && letter_words(name).any(|other| other == word)
    };
    let factor = |(column, name): (usize, &String)| {
        let recorded = ids
            .found
            .values()
            .filter_map(|(_, row)| table.text(*row, column));
        let sizes = tally(recorded);
        let levels = (0..table.rows()).filter_map(|row| table.text(row, column));
        let mut factor = Factor::new(name.clone(), Role::Between);
        factor.levels = distinct(levels.map(String::from));
        sequences::sort(&mut factor.levels);
        (sizes.len() > 1 && sizes.values().all(|&size| size > 1)).then_some(factor)
    };
    GROUP_WORDS.iter().find_map(|word| {
        let columns = table.names().iter().enumerate();
        columns
            .filter(|(_, name)| headed(word, name))
            .find_map(factor)
    })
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
