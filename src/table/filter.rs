//! Keeping the rows that a selection chooses.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Condition, Frame, Selection};
use crate::base::number::exact;
use crate::base::{Name, Problem, Result};

impl Frame {
    pub fn select(&self, selection: &Selection) -> Result<Self> {
        Ok(self.filter(&self.mask(selection)?))
    }

    pub fn filter(&self, mask: &[bool]) -> Self {
        let mut kept = self.clone();
        if mask.contains(&false) {
            let rows = (0..self.rows()).filter(|&row| mask[row]);
            let mut chosen: Vec<u32> = rows.map(|row| self.original_row(row) as u32).collect();
            chosen.shrink_to_fit();
            kept.chosen = Some(Arc::new(chosen));
        }
        kept
    }

    /// Which rows a selection keeps. A level that does not exist is a mistake.
    pub fn mask(&self, selection: &Selection) -> Result<Vec<bool>> {
        let mut mask = vec![true; self.rows()];
        for condition in &selection.0 {
            let column = self.resolve("column", &condition.column)?;
            self.keep_levels(&column, condition, &mut mask)?;
            self.keep_range(&column, condition, &mut mask)?;
        }
        Ok(mask)
    }

    fn keep_levels(&self, column: &str, condition: &Condition, mask: &mut [bool]) -> Result<()> {
        if condition.any_of.is_empty() && condition.none_of.is_empty() {
            return Ok(());
        }
        let present: HashSet<String> = self.levels(column).into_iter().collect();
        let levels = |names: &[Name]| -> Result<HashSet<String>> {
            let level = |name| self.level_named(column, name, &present);
            names.iter().map(level).collect()
        };
        let any_of = levels(&condition.any_of)?;
        let none_of = levels(&condition.none_of)?;
        let view = self.view(column);
        for run in self.runs(&[column]) {
            let label = view.text(run.start);
            let is_among = |levels: &HashSet<String>| {
                label.as_deref().is_some_and(|label| levels.contains(label))
            };
            let is_kept = (any_of.is_empty() || is_among(&any_of)) && !is_among(&none_of);
            if !is_kept {
                mask[run].fill(false);
            }
        }
        Ok(())
    }

    /// A level as the column spells it: `50.0` is the level `50` of a column of numbers.
    fn level_named(&self, column: &str, name: &Name, present: &HashSet<String>) -> Result<String> {
        let level = match name.text.parse() {
            Ok(number) if self.is_numeric(column) => exact(number),
            Ok(_) | Err(_) => name.text.clone(),
        };
        let is_listed = self.listed_levels(column).contains(&level);
        // Before the epochs are measured, a column may have no values to compare with.
        if present.contains(level.as_str()) || is_listed || present.is_empty() {
            return Ok(level);
        }
        let what = format!("`{column}` called");
        Err(Problem::unknown(what, &name.text, self.levels(column)).at(&name.place))
    }

    fn keep_range(&self, column: &str, condition: &Condition, mask: &mut [bool]) -> Result<()> {
        if condition.min.is_none() && condition.max.is_none() {
            return Ok(());
        }
        let min = condition.min.unwrap_or(f64::NEG_INFINITY);
        let max = condition.max.unwrap_or(f64::INFINITY);
        let values = self
            .values(column)
            .map_err(|problem| problem.at(&condition.column.place))?;
        for (keep, value) in mask.iter_mut().zip(values.iter()) {
            *keep &= value.is_some_and(|value| (min..=max).contains(&value));
        }
        Ok(())
    }
}
