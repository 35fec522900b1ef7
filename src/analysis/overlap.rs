//! Whether an analysis takes epochs that share beats.

use std::collections::HashMap;

use super::design::{Design, Role};
use crate::table::names::{END, EPOCH, RECORDING, START, SUBJECT};

/// Epochs that meet may seem to share this much, in seconds, once their times are rounded.
const ROUNDING_S: f64 = 1e-3;

/// How many measured epochs overlap another of the same name, recording and stratum. Epochs of
/// different names, such as a phase and its first minute, overlap by design.
pub(super) fn count(design: &Design) -> usize {
    let rows = &design.rows;
    let (Ok(starts), Ok(ends)) = (rows.values(START), rows.values(END)) else {
        return 0;
    };
    let names = rows.column_names();
    let origins: Vec<_> = [SUBJECT, RECORDING, EPOCH]
        .into_iter()
        .chain(rows.factors.iter().map(String::as_str))
        .filter(|column| names.iter().any(|name| name == column))
        .map(|column| rows.view(column))
        .collect();
    let is_measured = rows.measured_rows();
    let by_factors = design.with_role(Role::By).len();

    let mut series: HashMap<_, Vec<(f64, f64)>> = HashMap::new();
    for (levels, cell) in design.cells() {
        let have_one_origin =
            |&a: &usize, &b: &usize| origins.iter().all(|labels| labels.key(a) == labels.key(b));
        for run in cell.chunk_by(have_one_origin) {
            let origin: Vec<_> = origins.iter().map(|labels| labels.key(run[0])).collect();
            let spans = series.entry((origin, &levels[..by_factors])).or_default();
            spans.reserve(run.len());
            let measured = run.iter().filter(|&&row| is_measured[row]);
            spans.extend(measured.filter_map(|&row| starts.get(row).zip(ends.get(row))));
        }
    }
    series.into_values().map(count_among).sum()
}

fn count_among(mut spans: Vec<(f64, f64)>) -> usize {
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut latest_end = f64::NEG_INFINITY;
    let mut count = 0;
    for (index, &(start, end)) in spans.iter().enumerate() {
        let next_start = spans.get(index + 1).map_or(f64::INFINITY, |next| next.0);
        count += usize::from(start + ROUNDING_S < latest_end || next_start + ROUNDING_S < end);
        latest_end = latest_end.max(end);
    }
    count
}
