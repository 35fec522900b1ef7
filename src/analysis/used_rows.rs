//! Which rows of its table an analysis rests on.

use std::collections::{BTreeMap, HashSet};

use super::design::Design;
use super::outcome::Cell;
use super::spec::Analysis;
use crate::table::names::SUBJECT;

/// Rows, by their level of each factor.
pub type UsedRows = BTreeMap<Vec<usize>, Vec<usize>>;

/// The rows with a value of some measure, less those of subjects whom a comparison dropped.
pub(super) fn of(analysis: &Analysis, design: &Design, cells: &[Cell]) -> UsedRows {
    let mut has_value = vec![false; design.rows.rows()];
    for measure in &design.measures {
        let values = design.rows.view(measure);
        for (row, has_value) in has_value.iter_mut().enumerate() {
            *has_value |= values.key(row).is_some();
        }
    }
    let mut kept = HashSet::new();
    for cell in cells {
        for (subject, _) in &cell.values {
            kept.insert((design.subjects[*subject].as_str(), &cell.levels[..]));
        }
    }
    let has_cells = analysis.test.compares_cells && !cells.is_empty();
    let subjects = design.rows.view(SUBJECT);
    let mut used = UsedRows::new();
    for (levels, rows) in design.cells() {
        let subject = subjects.text(rows[0]).unwrap_or_default();
        let is_kept = !has_cells || kept.contains(&(&*subject, levels));
        if is_kept && rows.iter().any(|&row| has_value[row]) {
            let with_value = rows.iter().filter(|&&row| has_value[row]);
            used.entry(levels.to_vec()).or_default().extend(with_value);
        }
    }
    used
}
