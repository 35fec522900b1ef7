//! Reading a table's columns where they lie.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use vagal_pipeline::{Column, Status};

use super::names::STATUS;
use super::{Frame, View};
use crate::base::{Problem, Result, order};

/// A column of numbers. It is read in its table, unless it had to be converted from text.
pub struct Numbers<'a> {
    view: View<'a>,
    converted: Option<Vec<Option<f64>>>,
    rows: usize,
}

impl Numbers<'_> {
    #[inline]
    pub fn get(&self, row: usize) -> Option<f64> {
        match &self.converted {
            Some(numbers) => numbers[row],
            None => self.view.number(row),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Option<f64>> {
        (0..self.rows).map(|row| self.get(row))
    }
}

impl Frame {
    pub fn view(&self, name: &str) -> View<'_> {
        let Ok(column) = self.data.column(name) else {
            return View::ABSENT;
        };
        let chosen = self.chosen.as_ref().map(|chosen| chosen.as_slice());
        View::new(column, self.dictionaries.get(name), chosen)
    }

    /// A copy of some rows, to be written out.
    pub fn columns(&self, rows: Range<usize>) -> Vec<Column> {
        let copy = |name: &String| {
            let unit = self.heading(name).unit;
            self.view(name).copy(name, &unit, rows.clone())
        };
        self.column_names().iter().map(copy).collect()
    }

    /// Whether it is a column of measurements, and has none.
    pub fn lacks_measurements(&self, column: &str) -> bool {
        let view = self.view(column);
        let is_real = |column: &polars::prelude::Column| column.dtype().is_float();
        self.data.column(column).is_ok_and(is_real)
            && (0..self.rows()).all(|row| view.key(row).is_none())
    }

    /// A column as text, which is how levels are compared.
    pub fn texts<'a>(
        &'a self,
        column: &str,
    ) -> impl Iterator<Item = Option<Cow<'a, str>>> + use<'a> {
        let view = self.view(column);
        (0..self.rows()).map(move |row| view.text(row))
    }

    /// A copy of [`Self::texts`], to keep.
    pub fn labels(&self, column: &str) -> Vec<Option<String>> {
        let texts = self.texts(column);
        texts.map(|text| text.map(Cow::into_owned)).collect()
    }

    /// A column as numbers. Text that is not a number is a mistake.
    pub fn values(&self, column: &str) -> Result<Numbers<'_>> {
        let parse = |text: Option<Cow<str>>| text.map(|text| self.parse(column, &text)).transpose();
        let converted = if self.has(column) && !self.is_numeric(column) {
            Some(self.texts(column).map(parse).collect::<Result<_>>()?)
        } else {
            None
        };
        Ok(Numbers {
            view: self.view(column),
            converted,
            rows: self.rows(),
        })
    }

    /// A copy of [`Self::values`], to keep.
    pub fn numbers(&self, column: &str) -> Result<Vec<Option<f64>>> {
        Ok(self.values(column)?.iter().collect())
    }

    fn parse(&self, column: &str, text: &str) -> Result<f64> {
        if let Ok(number) = text.parse::<f64>()
            && number.is_finite()
        {
            return Ok(number);
        }
        Err(self.faults.get(column).cloned().unwrap_or_else(|| {
            Problem::new(
                format!("`{column}` holds text such as `{text}`, and numbers are needed"),
                "name a column of numbers",
            )
        }))
    }

    /// A column's values, each once and in their order.
    pub fn levels(&self, column: &str) -> Vec<String> {
        let view = self.view(column);
        let mut seen = HashSet::new();
        let mut last = None;
        let mut levels = Vec::new();
        for row in 0..self.rows() {
            let key = view.key(row);
            if key != last && seen.insert(key) {
                levels.extend(view.text(row).map(Cow::into_owned));
            }
            last = key;
        }
        let listed = self.listed_levels(column);
        levels.sort_by(|one, other| order::compare(listed, one, other));
        levels
    }

    /// The levels of a factor that come first.
    pub fn listed_levels(&self, column: &str) -> &[String] {
        self.orders.get(column).map_or(&[], Vec::as_slice)
    }

    /// For a row, why it was not measured. A table with no `status` gives no reason.
    pub fn rejections<'a>(&'a self) -> impl Fn(usize) -> Option<Cow<'a, str>> {
        let statuses = self.view(STATUS);
        let ok = Status::Ok.cause();
        move |row| statuses.text(row).filter(|status| status != ok)
    }

    /// For each row, whether it has no rejection.
    pub fn measured_rows(&self) -> Vec<bool> {
        let rejection = self.rejections();
        (0..self.rows())
            .map(|row| rejection(row).is_none())
            .collect()
    }
}
