//! Grouping a table's rows by key columns.

use std::collections::HashMap;

use indexmap::IndexSet;
use polars::prelude as pl;

use super::Frame;
use super::names::SUBJECT;
use super::packed::{Counts, Packed};
use crate::base::Result;

impl Frame {
    /// The rows of each combination of values in these columns, in the order of first appearance.
    pub fn groups(&self, columns: &[String]) -> Result<Vec<Vec<usize>>> {
        if self.rows() == 0 {
            return Ok(Vec::new());
        }
        let runs = self.runs(columns);
        let mut keys = Vec::new();
        for column in IndexSet::<&String>::from_iter(columns) {
            // A column that does not exist is a mistake.
            self.data.column(column)?;
            let view = self.view(column);
            let of_runs = Counts::new(runs.iter().map(|run| view.key(run.start)));
            keys.push(Packed::whole(column, [of_runs]).data);
        }
        let keys = pl::DataFrame::new(runs.len(), keys)?;
        let grouped = keys.group_by_stable(columns)?;
        let rows = |group: pl::GroupsIndicator| {
            let members: Vec<_> = match group {
                pl::GroupsIndicator::Idx((_, members)) => members.to_vec(),
                pl::GroupsIndicator::Slice([first, count]) => (first..first + count).collect(),
            };
            let runs = members.iter().map(|&run| runs[run as usize].clone());
            let mut rows = Vec::with_capacity(runs.clone().map(|run| run.len()).sum());
            rows.extend(runs.flatten());
            rows
        };
        Ok(grouped.get_groups().iter().map(rows).collect())
    }

    /// The first row that agrees with an earlier one in all these columns.
    pub fn first_duplicate(&self, keys: &[String]) -> Result<Option<usize>> {
        let keys: IndexSet<String> = keys.iter().filter(|key| self.has(key)).cloned().collect();
        let groups = self.groups(&Vec::from_iter(keys))?;
        Ok(groups.iter().filter_map(|rows| rows.get(1).copied()).min())
    }

    /// Of each group, the row with the greatest value in a column. A group with no value has none.
    pub fn maxima(&self, keys: &[String], column: &str) -> Result<Self> {
        let values = self.values(column)?;
        let mut is_greatest = vec![false; self.rows()];
        for group in self.groups(keys)? {
            let known = group
                .into_iter()
                .filter_map(|row| Some((row, values.get(row)?)));
            if let Some((row, _)) = known.max_by(|one, other| one.1.total_cmp(&other.1)) {
                is_greatest[row] = true;
            }
        }
        Ok(self.filter(&is_greatest))
    }

    /// Whether no subject has two values in a column.
    pub fn is_constant_within_subjects(&self, column: &str) -> bool {
        let (subjects, labels) = (self.view(SUBJECT), self.view(column));
        let mut first_labels = HashMap::new();
        let mut last = None;
        (0..self.rows())
            .filter_map(|row| Some((subjects.key(row), labels.key(row)?)))
            .filter(|&pair| last.replace(pair) != Some(pair))
            .all(|(subject, label)| *first_labels.entry(subject).or_insert(label) == label)
    }
}
