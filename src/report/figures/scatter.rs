//! A measure against a predictor.

use super::plot::{Axis, Plot, SIZE};
use super::{Drawing, MOST_SUBJECTS, colour};
use crate::analysis::Analysed;
use crate::report::{capitalised, condition, heading_text};

const CURVE_STEPS: usize = 24;
const MOST_POINTS: usize = 3000;

pub fn draw(analysed: &Analysed) -> Option<Drawing> {
    let predictor = analysed.predictor.as_ref()?;
    let has_lines = analysed.analysis.test.fits_each_subject();
    let mut panels = Vec::new();
    for points in analysed.points.iter().filter(|points| !points.subjects.is_empty()) {
        let alike = || {
            analysed
                .points
                .iter()
                .filter(|other| other.measure == points.measure)
                .flat_map(|other| other.subjects.iter().flatten())
        };
        let x = Axis::around(capitalised(&heading_text(predictor)), alike().map(|point| point.0));
        let y = Axis::around(heading_text(&analysed.measures[points.measure]), alike().map(|point| point.1));
        let mut plot = Plot::new(SIZE, &condition(analysed, &points.stratum), &x, &y);
        let all = || points.subjects.iter().flatten().copied();
        if has_lines && points.subjects.iter().all(|own| own.len() <= 40) {
            plot.lines(points.subjects.iter().take(MOST_SUBJECTS).cloned(), "#777777", 0.8, 0.4);
        } else {
            plot.dots(
                all().step_by(all().count().div_ceil(MOST_POINTS)),
                if has_lines { "#777777" } else { colour(0) },
                if has_lines { 2.5 } else { 6.0 },
                0.55,
            );
        }
        if let Some(extent) =
            vagal_stats::summarise(&all().map(|point| point.0).collect::<Vec<_>>()).filter(|_| !points.curve.is_empty())
        {
            let at = |step: usize| {
                let x = extent.min + (extent.max - extent.min) * step as f64 / CURVE_STEPS as f64;
                (x, points.curve.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient))
            };
            plot.lines(
                [(0..=CURVE_STEPS).map(at).filter(|point| (y.range.0..=y.range.1).contains(&point.1)).collect()],
                colour(0),
                2.2,
                1.0,
            );
        }
        panels.push(plot.finish());
    }
    let has_curve = analysed.points.iter().any(|points| !points.curve.is_empty());
    let what = match (has_lines, has_curve) {
        (true, true) => "Each subject's values in grey, and the mean of their fits",
        (true, false) => "Each subject's values",
        (false, true) => "One dot for each subject, and the least-squares line",
        (false, false) => "One dot for each subject",
    };
    Some(Drawing::new(format!("{what}, against {}", predictor.label), panels, Vec::new()))
}
