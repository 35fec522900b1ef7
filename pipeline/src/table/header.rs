//! Finding the header and the data among titles, comments and repeated headers.

use super::cells::Cells;
use crate::error::{InputError, Result, quoted};
use crate::numeric::{positions, tabulate};
use crate::text::number::is_number;
use crate::text::stamp::{ColonTime, Date};
use crate::text::{is_missing, plain_name};

/// How far down a header is looked for.
const TOP: usize = 200;

pub(super) struct Layout {
    pub names: Vec<String>,
    pub body: Vec<u32>,
    pub width: usize,
    pub preamble: usize,
}

fn is_value(cell: &str) -> bool {
    cell.starts_with(|c: char| !c.is_alphabetic())
        && (is_number(cell) || ColonTime::parse(cell).is_some() || Date::parse(cell).is_some())
}

/// The row that holds all of these names.
pub(super) fn named(cells: &Cells, wanted: &[&str]) -> Option<usize> {
    let wanted: Vec<String> =
        wanted.iter().filter(|name| name.parse::<usize>().is_err()).map(|name| plain_name(name)).collect();
    let has_all = |row: &usize| wanted.iter().all(|name| cells.row(*row).any(|cell| plain_name(cell) == *name));
    // Of a title that happens to be such a name and the header below it, the wider is the header.
    (0..cells.len().min(TOP)).rev().filter(has_all).max_by_key(|&row| cells.width(row)).filter(|_| !wanted.is_empty())
}

pub(super) fn find(cells: &Cells, wanted: &[&str]) -> Result<Layout> {
    if cells.len() == 0 {
        return Err(InputError::new("the file is empty", "export it again"));
    }
    let mut widths: Vec<usize> =
        (cells.len().min(TOP) / 3..cells.len().min(2 * TOP)).map(|row| cells.width(row)).collect();
    widths.sort_unstable();
    let usual_width = widths[widths.len() / 2];
    let (header, mut first) = match named(cells, wanted) {
        Some(header) => (Some(header), header + 1),
        None => by_shape(cells, usual_width),
    };
    let mut names: Vec<String> = header.map_or_else(Vec::new, |row| {
        cells.row(row).map(|name| name.trim_start_matches(['#', ' ']).to_owned()).collect()
    });
    if header.is_some() && first < cells.len() && is_units(cells, first) {
        // A name that was asked for must stay as it is written.
        for (name, unit) in
            names.iter_mut().zip(cells.row(first)).filter(|(_, unit)| wanted.is_empty() && !unit.is_empty())
        {
            *name = format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']']));
        }
        first += 1;
    }
    let width = if header.is_some() { names.len() } else { usual_width };
    let mut passed_over = Vec::new();
    for row in positions(cells.len(), |row| row >= first && !cells.is_plain(row, width)) {
        let opening = cells.get(row, 0);
        if !opening.starts_with(|c: char| c.is_ascii_digit()) {
            let is_comment =
                opening.starts_with("# ") || opening.starts_with('#') && cells.width(row) == 1 && !is_missing(opening);
            if is_comment || header.is_some_and(|header| cells.row(row).eq(cells.row(header))) {
                passed_over.push(row);
                continue;
            }
        }
        if cells.width(row) > width {
            let extra = cells.row(row).skip(width).find(|cell| !cell.is_empty()).unwrap_or_default();
            let cause = format!("this row has more cells than the table's {width}, from {} on", quoted(extra));
            return Err(InputError::new(cause, "give that column a name, or quote a value that holds the separator")
                .at_line(cells.line(row)));
        }
    }
    let mut body = tabulate(cells.len() - first, |row| (first + row) as u32);
    if !passed_over.is_empty() {
        body.retain(|row| passed_over.binary_search(&(*row as usize)).is_err());
    }
    Ok(Layout { names, body, width, preamble: header.unwrap_or(first) })
}

/// The header, if there is one, and the row after it; without one, the first row of data.
fn by_shape(cells: &Cells, usual_width: usize) -> (Option<usize>, usize) {
    let top = cells.len().min(TOP);
    let filled = |row: usize| cells.row(row).filter(|cell| !cell.is_empty()).count();
    let is_text = |row: usize| !cells.row(row).any(is_value) && !cells.row(row).all(is_missing);
    // A row of data has its values where the rows far below have theirs.
    let later = cells.len().min(TOP + 20).saturating_sub(21)..cells.len().min(TOP + 20);
    let holds_values =
        |column: usize| 2 * later.clone().filter(|&row| is_value(cells.get(row, column))).count() >= later.len();
    let value_columns: Vec<usize> = (0..usual_width).filter(|&column| holds_values(column)).collect();
    let is_data = |row: usize| {
        let fits = |&column: &usize| is_value(cells.get(row, column)) || is_missing(cells.get(row, column));
        cells.row(row).any(is_value)
            && value_columns.iter().all(fits)
            && (2 * filled(row) > usual_width || row + 1 == cells.len() || !is_text(row + 1))
    };
    let Some(mut first) = (0..top).find(|&row| is_data(row)) else {
        let header = (0..top).rev().max_by_key(|&row| filled(row)).unwrap_or(0);
        return (Some(header), header + 1);
    };
    let is_comment = |row: usize| cells.get(row, 0).starts_with('#') && cells.width(row) != usual_width;
    let mut candidates = (0..first).rev().filter(|&row| {
        is_text(row) && !is_comment(row) && cells.width(row) >= usual_width && 2 * filled(row) > usual_width
    });
    match candidates.next() {
        Some(units) if is_units(cells, units) && candidates.next() == units.checked_sub(1) && units > 0 => {
            (Some(units - 1), units)
        }
        Some(header) => (Some(header), header + 1),
        None => {
            while first > 0 && cells.row(first - 1).all(is_missing) {
                first -= 1;
            }
            (None, first)
        }
    }
}

fn is_units(cells: &Cells, row: usize) -> bool {
    let is_unit = |cell: &str| {
        let plain = plain_name(cell);
        let known = ["s", "ms", "sec", "min", "bpm", "mmhg", "mv", "uv", "hz", "kg", "cm", "years", "%"];
        cell.starts_with(['(', '[']) || known.contains(&plain.as_str())
    };
    let filled = || cells.row(row).filter(|cell| !cell.is_empty());
    !filled().any(is_value) && 2 * filled().filter(|cell| is_unit(cell)).count() > filled().count()
}
