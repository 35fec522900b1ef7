//! How alike the epochs are that an analysis compares.

use std::collections::BTreeMap;

use super::design::{Design, Role};
use super::spec::Analysis;
use crate::derived::epoch_sizes::of_rows;

/// The measured epochs of one cell, over all subjects.
#[derive(Debug, Clone)]
pub struct Condition {
    /// One for each factor.
    pub levels: Vec<usize>,
    pub mean_seconds: f64,
    pub mean_corrected_pct: f64,
}

pub(super) fn of(analysis: &Analysis, design: &Design) -> Vec<Condition> {
    if !analysis.test.compares_cells || design.factors.iter().all(|factor| factor.role == Role::By)
    {
        return Vec::new();
    }
    let epochs = of_rows(&design.rows);
    let mut sums: BTreeMap<&[usize], [f64; 3]> = BTreeMap::new();
    for (levels, rows) in design.cells() {
        for (seconds, corrected) in rows.iter().filter_map(|&row| epochs(row)) {
            let sum = sums.entry(levels).or_default();
            *sum = [sum[0] + 1.0, sum[1] + seconds, sum[2] + corrected];
        }
    }
    let condition = |(levels, [count, seconds, corrected]): (&[usize], [f64; 3])| Condition {
        levels: levels.to_vec(),
        mean_seconds: seconds / count,
        mean_corrected_pct: corrected / count,
    };
    sums.into_iter().map(condition).collect()
}
