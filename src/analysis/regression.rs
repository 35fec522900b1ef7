//! A line or a parabola for each subject, and the mean of their coefficients.

use std::collections::BTreeMap;

use vagal_pipeline::{Column, Measure};

use super::design::{Design, Levels};
use super::finding::{Finding, Term};
use super::sample::Sample;
use super::{Analysed, Points};
use crate::frame::Frame;
use crate::problem::Result;

/// One subject's values of the terms, for one measure in one stratum.
#[derive(Debug, Clone)]
pub struct Fit {
    subject: usize,
    stratum: Levels,
    measure: usize,
    values: Vec<Option<f64>>,
}

pub fn terms(degree: usize) -> &'static [&'static str] {
    if degree == 1 { &["intercept", "slope", "r2"] } else { &["intercept", "slope", "quadratic", "r2"] }
}

pub fn points_of(own: &[&super::design::Observation]) -> Vec<(f64, f64)> {
    own.iter().filter_map(|observation| observation.predictor.zip(observation.value)).collect()
}

pub fn run(sample: &Sample, analysed: &mut Analysed) {
    let terms = terms(sample.analysis.degree);
    let first = analysed.fits.len();
    let mut drawn = Vec::new();
    for own in sample.subjects() {
        let points = points_of(own);
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
        let values = match vagal_stats::fit_polynomial(&x, &y, sample.analysis.degree) {
            Ok(fit) => {
                drawn.push(points);
                fit.coefficients.into_iter().map(Some).chain([fit.r2]).collect()
            }
            Err(reason) => {
                sample.leave_out(own[0].subject, format!("no fit: {reason}"), analysed);
                vec![None; terms.len()]
            }
        };
        analysed.fits.push(Fit {
            subject: own[0].subject,
            stratum: sample.stratum.clone(),
            measure: sample.measure,
            values,
        });
    }
    let mut curve = Vec::new();
    for (index, &term) in terms.iter().enumerate() {
        let values: Vec<f64> = analysed.fits[first..].iter().filter_map(|fit| fit.values[index]).collect();
        let summary = vagal_stats::summarise(&values);
        curve.extend(summary.filter(|_| term != "r2").map(|summary| summary.mean));
        let finding = Finding { summary, ..sample.finding("regression", Term::Named(term.into()), values.len()) };
        analysed.findings.push(if matches!(term, "slope" | "quadratic") {
            finding.with_result(vagal_stats::one_sample_t(&values))
        } else {
            finding
        });
    }
    analysed.points.push(Points { measure: sample.measure, stratum: sample.stratum.clone(), subjects: drawn, curve });
}

/// How a term of a measure's fit is headed.
pub fn heading(measure: &Measure, predictor: &Measure, term: &str) -> Measure {
    let per = if predictor.unit.is_empty() { format!("unit of {}", predictor.label) } else { predictor.unit.clone() };
    let (word, unit) = match term {
        "slope" => ("slope", format!("{} per {per}", measure.unit)),
        "quadratic" => ("quadratic term", format!("{} per ({per})²", measure.unit)),
        "r2" => ("R²", String::new()),
        _ => (term, measure.unit.clone()),
    };
    let scale = if term == "r2" && !measure.unit.is_empty() { format!(" ({})", measure.unit) } else { String::new() };
    Measure::new(format!("{}_{term}", measure.name), format!("{}{scale} {word}", measure.label), unit.trim())
}

/// A row for each subject and stratum, with a column such as `ln_hf_slope` for each term.
pub fn per_subject(analysed: &Analysed, design: &Design) -> Result<Frame> {
    let mut rows: BTreeMap<(usize, &Levels), BTreeMap<usize, &Fit>> = BTreeMap::new();
    for fit in &analysed.fits {
        rows.entry((fit.subject, &fit.stratum)).or_default().insert(fit.measure, fit);
    }
    let mut columns = vec![Column::text("subject", rows.keys().map(|(subject, _)| Some(&design.subjects[*subject])))];
    for (index, factor) in design.factors.iter().enumerate() {
        columns.push(Column::text(
            &factor.heading.name,
            rows.keys().map(|(_, stratum)| Some(&factor.levels[stratum[index].1])),
        ));
    }
    let mut headings = Vec::new();
    for ((index, measure), predictor) in analysed.measures.iter().enumerate().zip(design.predictor.iter().cycle()) {
        for (position, term) in terms(analysed.analysis.degree).iter().enumerate() {
            let heading = heading(measure, predictor, term);
            columns.push(Column::real(&heading.name, "", rows.values().map(|fits| fits.get(&index)?.values[position])));
            headings.push(heading);
        }
    }
    let mut frame = Frame::new(&analysed.analysis.name.text, columns)?;
    frame.factors = design.factors.iter().map(|factor| factor.heading.name.clone()).collect();
    frame.orders = design.factors.iter().map(|factor| (factor.heading.name.clone(), factor.levels.clone())).collect();
    frame.measures = headings.iter().map(|heading| heading.name.clone()).collect();
    frame.headings = headings.into_iter().map(|heading| (heading.name.clone(), heading)).collect();
    frame.simulated = design.rows.simulated;
    Ok(frame)
}
