//! The mean and SD of each cell, with no test.

use crate::analysis::finding::Term;
use crate::analysis::outcome::{Cell, Outcome};
use crate::analysis::procedure::Procedure;
use crate::analysis::sample::Sample;
use crate::analysis::test_kind::TestKind;
use crate::base::Result;

pub const TEST: TestKind = TestKind {
    takes: &["within", "between", "scale"],
    compares_cells: false,
    ..TestKind::new("summary", run)
};

const SUMMARY: Procedure = Procedure::new("summary", "summary");

pub fn run(sample: &Sample) -> Result<Outcome> {
    let describe = |cell: &Cell| {
        let factors = sample.factors().into_iter();
        let levels = factors
            .map(|factor| (factor, cell.levels[factor]))
            .collect();
        let mut finding = sample.finding(&SUMMARY, Term::Mean(levels), cell.values.len());
        finding.summary = cell.summary();
        if finding.summary.is_none() {
            finding.caution("there are no values");
        }
        finding
    };
    let (_, left_out) = sample.complete();
    let cells = sample.cells();
    let findings = cells.iter().map(describe).collect();
    Ok(Outcome {
        findings,
        cells,
        left_out,
        ..Outcome::default()
    })
}
