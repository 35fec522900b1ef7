//! Averages over chosen rows, as the levels of a new factor.

use vagal_pipeline::Column;

use super::epoch_sizes::{self, LENGTH};
use super::{Derivation, refuse_taken, resolve_all, with_subject};
use crate::base::{Result, count_of, list_of};
use crate::study::derived::{Average, AverageLevel};
use crate::table::names::CORRECTED_PCT;
use crate::table::{Frame, Numbers};

/// The rows behind one row of the new table.
struct Cell {
    /// Its position among the new factor's levels.
    level: usize,
    rows: Vec<usize>,
    /// Whether a mean was taken over only some of the rows.
    is_incomplete: bool,
}

/// A column that one level takes in place of a measure.
struct Substitute<'a> {
    level: usize,
    measure: String,
    values: Numbers<'a>,
}

pub fn derive(average: &Average, rows: &Frame) -> Result<Derivation> {
    let factors = kept_factors(average, rows)?;
    let keys = with_subject(&factors);
    refuse_taken(&average.factor, &keys, rows)?;
    let mut cells = cells(average, rows, &keys)?;
    let substitutes = substitutes(average, rows)?;
    let mut measures = rows.measures.clone();
    measures.retain(|measure| !keys.contains(measure));

    let factor = &average.factor.text;
    let levels: Vec<String> = average
        .levels
        .iter()
        .map(|level| level.name.clone())
        .collect();
    let mut columns = vec![Column::text(
        factor,
        cells.iter().map(|cell| Some(&levels[cell.level])),
    )];
    for measure in &measures {
        columns.push(means_of(measure, rows, &substitutes, &mut cells)?);
    }
    if rows.has(CORRECTED_PCT) {
        let is_free =
            |column: &Column| !keys.contains(&column.name) && !measures.contains(&column.name);
        columns.extend(mean_sizes(rows, &cells).into_iter().filter(is_free));
    }

    let first_rows: Vec<usize> = cells.iter().map(|cell| cell.rows[0]).collect();
    let mut frame = rows.rebuilt(&first_rows, &keys, columns)?;
    frame.orders.insert(factor.clone(), levels);
    frame.factors = factors;
    frame.epoch_factors = vec![factor.clone()];
    frame.measures = measures;
    let text = describe(average, &cells);
    Ok(Derivation { frame, text })
}

/// The factors that no level chooses by, and those that `keep` names.
fn kept_factors(average: &Average, rows: &Frame) -> Result<Vec<String>> {
    let is_chosen_by = |factor: &str| average.levels.iter().any(|level| level.rows.names(factor));
    let mut factors = rows.factors.clone();
    factors.retain(|factor| !is_chosen_by(factor));
    let mut named = resolve_all(rows, &average.keep)?;
    named.retain(|factor| !factors.contains(factor));
    factors.extend(named);
    Ok(factors)
}

fn cells(average: &Average, rows: &Frame, keys: &[String]) -> Result<Vec<Cell>> {
    let masks = average.levels.iter().map(|level| rows.mask(&level.rows));
    let masks = masks.collect::<Result<Vec<_>>>()?;
    let mut cells = Vec::new();
    for group in rows.groups(keys)? {
        for (level, mask) in masks.iter().enumerate() {
            let rows: Vec<usize> = group.iter().copied().filter(|&row| mask[row]).collect();
            if !rows.is_empty() {
                cells.push(Cell {
                    level,
                    rows,
                    is_incomplete: false,
                });
            }
        }
    }
    Ok(cells)
}

fn substitutes<'a>(average: &Average, rows: &'a Frame) -> Result<Vec<Substitute<'a>>> {
    let mut substitutes = Vec::new();
    for (index, level) in average.levels.iter().enumerate() {
        for (measure, column) in &level.take {
            substitutes.push(Substitute {
                level: index,
                measure: rows.resolve("measure", measure)?,
                values: rows.values(&rows.resolve("measure", column)?)?,
            });
        }
    }
    Ok(substitutes)
}

/// Each cell's mean of a measure. Marks the cells in which a row lacks it.
fn means_of(
    measure: &str,
    rows: &Frame,
    substitutes: &[Substitute],
    cells: &mut [Cell],
) -> Result<Column> {
    let measured = rows.values(measure)?;
    let mut means = Vec::new();
    for cell in cells {
        let values = substitutes
            .iter()
            .find(|substitute| substitute.level == cell.level && substitute.measure == measure)
            .map_or(&measured, |substitute| &substitute.values);
        let known: Vec<f64> = cell
            .rows
            .iter()
            .filter_map(|&row| values.get(row))
            .collect();
        cell.is_incomplete |= !known.is_empty() && known.len() < cell.rows.len();
        means.push(mean(&known));
    }
    Ok(Column::real(measure, "", means))
}

/// The mean length of each cell's epochs, and their mean share corrected.
fn mean_sizes(rows: &Frame, cells: &[Cell]) -> [Column; 2] {
    let sizes = epoch_sizes::of_rows(rows);
    let mut mean_lengths = Vec::new();
    let mut mean_corrected = Vec::new();
    for cell in cells {
        let (lengths, corrected): (Vec<f64>, Vec<f64>) =
            cell.rows.iter().filter_map(|&row| sizes(row)).unzip();
        mean_lengths.push(mean(&lengths));
        mean_corrected.push(mean(&corrected));
    }
    [
        Column::real(LENGTH, "", mean_lengths),
        Column::real(CORRECTED_PCT, "", mean_corrected),
    ]
}

/// Summed in sorted order, unlike polars' mean, so that the order of the rows changes no digit.
fn mean(values: &[f64]) -> Option<f64> {
    Some(vagal_stats::summarise(values)?.mean)
}

fn describe(average: &Average, cells: &[Cell]) -> String {
    let are_alike = |a: &AverageLevel, b: &AverageLevel| {
        namesake_column(a).is_some() && namesake_column(a) == namesake_column(b)
    };
    let levels: Vec<String> = average
        .levels
        .chunk_by(are_alike)
        .map(describe_levels)
        .collect();
    let mut text = format!(
        "The levels of {} were defined as {}.",
        average.factor.text,
        list_of(&levels, levels.len())
    );
    if cells.iter().any(|cell| cell.rows.len() > 1) {
        text += " Where a subject had several values for a level, they were averaged.";
    }
    let incomplete = cells.iter().filter(|cell| cell.is_incomplete).count();
    if incomplete > 0 {
        let means = count_of(incomplete, "mean");
        text += &format!(" For {means}, a value was missing and the remaining ones were used.");
    }
    text
}

/// The column, if the level is just that column's level of the same name.
fn namesake_column(level: &AverageLevel) -> Option<&str> {
    let [condition] = &level.rows.0[..] else {
        return None;
    };
    let is_namesake = matches!(&condition.any_of[..], [only] if only.text == level.name);
    (is_namesake && level.take.is_empty()).then_some(condition.column.text.as_str())
}

/// One level, or a run of levels that one column already has.
fn describe_levels(levels: &[AverageLevel]) -> String {
    let level = &levels[0];
    let names = levels.iter().map(|level| format!("“{}”", level.name));
    let names = list_of(names, levels.len());
    if let Some(column) = namesake_column(level) {
        return format!("{names} (the {column} of that name)");
    }
    let taken = level.take.iter();
    let taken = taken.map(|(measure, column)| format!("{} for {}", column.text, measure.text));
    let taken = list_of(taken, level.take.len());
    let using = if taken.is_empty() { "" } else { ", using " };
    format!("{names} (where {}{using}{taken})", level.rows.describe())
}
