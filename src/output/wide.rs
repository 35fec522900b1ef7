//! One row for each subject, as SPSS and JASP want repeated measures.

use std::cmp::Ordering;
use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use vagal_pipeline::Column;

use crate::base::order;
use crate::table::Frame;
use crate::table::names::SUBJECT;

/// Excel's limit.
pub const MOST_COLUMNS: usize = 16_384;
/// Beyond this the table would not fit in memory beside the rest, nor open anywhere.
const MOST_CELLS: usize = 2_000_000;

/// SPSS takes none of these as a variable's name, in any case.
const RESERVED_WORDS: [&str; 13] = [
    "ALL", "AND", "BY", "EQ", "GE", "GT", "LE", "LT", "NE", "NOT", "OR", "TO", "WITH",
];

/// SPSS allows a name 64 bytes. The rest is left for a suffix that makes it unique.
const LONGEST_STEM: usize = 58;

/// For each combination of levels, the row that each subject has in a long table.
type Cells = IndexMap<Vec<String>, Vec<Option<usize>>>;

/// The wide table, as it grows.
struct Wide {
    ids: IndexSet<String>,
    columns: Vec<Column>,
    names: Names,
    /// The columns with one value for each subject that it has already.
    described: HashSet<String>,
}

/// The tables side by side, or nothing if that would be too large.
pub fn wide(subjects: Option<&Frame>, tables: &[&Frame]) -> Option<Vec<Column>> {
    let all = || subjects.iter().chain(tables);
    let mut wide = Wide::new(all().flat_map(|table| table.levels(SUBJECT)).collect());
    for table in all() {
        // Each of a long table's values needs a cell.
        if table.rows() * table.measures.len() > MOST_CELLS {
            return None;
        }
        let subject_of_row = wide.positions_of_subjects(table);
        let (mut between, within): (Vec<String>, Vec<String>) = table
            .factors
            .iter()
            .cloned()
            .partition(|factor| table.is_constant_within_subjects(factor));
        if table.name == "subjects" {
            between = table.column_names();
        }
        for name in &between {
            wide.add_subject_column(table, name, &subject_of_row);
        }
        let widest = MOST_COLUMNS.min(MOST_CELLS / wide.ids.len().max(1));
        let spare_columns = widest.checked_sub(wide.columns.len())?;
        let Some(most) = spare_columns.checked_div(table.measures.len()) else {
            continue;
        };
        let cells = wide.cells(table, &within, &subject_of_row, most)?;
        for measure in &table.measures {
            wide.add_measure(table, measure, &cells)?;
        }
    }
    Some(wide.columns)
}

impl Wide {
    fn new(mut ids: IndexSet<String>) -> Self {
        ids.sort_by(|a, b| order::natural(a, b));
        let mut names = Names::default();
        let subjects = Column::text(names.unique(&[SUBJECT]), ids.iter().map(Some));
        Self {
            ids,
            columns: vec![subjects],
            names,
            described: HashSet::from([SUBJECT.to_owned()]),
        }
    }

    /// For each row of a long table, its subject's row in the wide one.
    fn positions_of_subjects(&self, table: &Frame) -> Vec<usize> {
        let positions = table.texts(SUBJECT).map(|id| self.ids.get_index_of(&*id?));
        positions.map(Option::unwrap_or_default).collect()
    }

    fn add_subject_column(&mut self, table: &Frame, column: &str, subject_of_row: &[usize]) {
        if !self.described.insert(column.into()) {
            return;
        }
        let mut labels = vec![None; self.ids.len()];
        for (&subject, label) in subject_of_row.iter().zip(table.texts(column)) {
            if label.is_some() {
                labels[subject] = label;
            }
        }
        let name = self.names.unique(&[column]);
        self.columns.push(if table.is_numeric(column) {
            let numbers = labels.iter().map(|label| label.as_ref()?.parse().ok());
            Column::real(name, "", numbers)
        } else {
            Column::text(name, labels)
        });
    }

    /// Adds a column for each cell in which someone has a value.
    fn add_measure(&mut self, table: &Frame, measure: &str, cells: &Cells) -> Option<()> {
        let values = table.values(measure).ok()?;
        let unit = table.heading(measure).unit;
        for (levels, rows) in cells {
            if rows.iter().flatten().all(|&row| values.get(row).is_none()) {
                continue;
            }
            let mut parts = vec![measure];
            parts.extend(levels.iter().map(String::as_str));
            let of_subjects = rows.iter().map(|&row| values.get(row?));
            let name = self.names.unique(&parts);
            self.columns.push(Column::real(name, &unit, of_subjects));
        }
        Some(())
    }

    /// Nothing, if there are more than `most`.
    fn cells(
        &self,
        table: &Frame,
        within: &[String],
        subject_of_row: &[usize],
        most: usize,
    ) -> Option<Cells> {
        let is_stage = |factor: &String| {
            table.epoch_factors.contains(factor) && table.measures.contains(factor)
        };
        let factors: Vec<&String> = within
            .iter()
            .chain(&table.epoch_factors)
            .filter(|factor| !is_stage(factor) && table.levels(factor).len() > 1)
            .collect();
        let mut labels: Vec<_> = factors.iter().map(|factor| table.texts(factor)).collect();
        let mut cells = Cells::new();
        for (row, &subject) in subject_of_row.iter().enumerate() {
            let mut levels: Vec<String> = labels
                .iter_mut()
                .map(|labels| labels.next().flatten().unwrap_or_default().into_owned())
                .collect();
            // A second recording with the same levels gets columns of its own.
            levels.push(String::new());
            let mut repeat = 1;
            while cells
                .get(&levels)
                .is_some_and(|rows| rows[subject].is_some())
            {
                repeat += 1;
                levels[factors.len()] = format!("again{repeat}");
            }
            let nobody = || vec![None; self.ids.len()];
            cells.entry(levels).or_insert_with(nobody)[subject] = Some(row);
            if cells.len() > most {
                return None;
            }
        }
        let mut orders: Vec<&[String]> = factors
            .iter()
            .map(|factor| table.listed_levels(factor))
            .collect();
        orders.push(&[]);
        cells.sort_by(|a, _, b, _| {
            (0..orders.len())
                .map(|index| order::compare(orders[index], &a[index], &b[index]))
                .fold(Ordering::Equal, Ordering::then)
        });
        Some(cells)
    }
}

/// Names that SPSS takes: a letter first, then letters, digits and underscores.
#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    fn unique(&mut self, parts: &[&str]) -> String {
        let words: Vec<&str> = parts
            .iter()
            .flat_map(|part| part.split(|c: char| !c.is_alphanumeric()))
            .filter(|word| !word.is_empty())
            .collect();
        let mut stem = words.join("_");
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert(0, 'x');
        }
        if RESERVED_WORDS
            .iter()
            .any(|word| word.eq_ignore_ascii_case(&stem))
        {
            stem.push_str("_value");
        }
        stem.truncate(stem.floor_char_boundary(LONGEST_STEM));
        let candidates = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}_v{number}")
            }
        });
        candidates
            .into_iter()
            .find(|name| self.0.insert(name.to_lowercase()))
            .unwrap_or(stem)
    }
}
