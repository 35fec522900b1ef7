//! Finding the table that has a row for each subject.

use indexmap::IndexMap;
use vagal_pipeline::Table;

use super::files::{File, Kind, id_column};
use super::groups::GroupColumn;
use super::names::key_of;
use super::recordings::{Entry, Recordings};
use super::roles::{Factor, Role};
use super::{distinct, level, tally};
use crate::base::list_of;
use crate::table::names::SUBJECT;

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
    /// A column that is headed as groups, and why it is not taken for them.
    pub unused_group: Option<(String, String)>,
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
        unused_group: None,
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
    let is_between = |factor: &Factor| factor.role == Role::Between;
    let recorded: Vec<usize> = ids.found.values().map(|(_, row)| *row).collect();
    if !recordings.factors.iter().any(is_between)
        && let Some(column) = GroupColumn::find(&table, &recorded, &recordings.factors)
    {
        let name = column.factor.name.clone();
        match column.fault() {
            Some(fault) => found.unused_group = Some((name.clone(), fault)),
            None => found.group = Some(column.factor),
        }
        found.spellings.push((name, column.spellings));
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
