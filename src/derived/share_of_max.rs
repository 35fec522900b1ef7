//! Values at shares of each subject's own maximum, by linear interpolation between the loads.

use vagal_pipeline::Column;

use super::{Derivation, refuse_taken, with_subject};
use crate::frame::Frame;
use crate::problem::{Problem, Result};
use crate::study::derived::ShareOfMax;

/// Two rows, and the weight of the second.
type Between = (usize, usize, f64);

pub fn derive(share: &ShareOfMax, rows: &Frame) -> Result<Derivation> {
    let of = rows.resolve("column", &share.of)?;
    let loads = rows.numbers(&of)?;
    let maxima = share.max.as_ref().map(|max| rows.numbers(&rows.resolve("column", max)?)).transpose()?;
    let factors: Vec<String> = rows.factors.iter().filter(|factor| **factor != of).cloned().collect();
    let keys = with_subject(&factors);
    refuse_taken(&share.factor, &keys, rows)?;

    let (mut firsts, mut shares, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for group in rows.groups(&keys)? {
        let mut points: Vec<(f64, usize)> = group.iter().filter_map(|&row| Some((loads[row]?, row))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let subject = rows.labels("subject").swap_remove(group[0]).unwrap_or_default();
            return Err(Problem::new(
                format!("the subject `{subject}` has several rows where `{of}` is {}", pair[0].0),
                "use `where` to keep one row for each load",
            ));
        }
        let greatest = maxima.as_ref().map_or(points.last().map(|point| point.0), |maxima| maxima[group[0]]);
        for &percent in &share.at {
            firsts.push(group[0]);
            shares.push(Some(percent));
            places.push(greatest.and_then(|greatest| between(&points, greatest * percent / 100.0)));
        }
    }
    let mut columns = vec![Column::real(&share.factor.text, "", shares)];
    for measure in &rows.measures {
        let values = rows.numbers(measure)?;
        let at = |(low, high, weight): Between| Some(values[low]? + weight * (values[high]? - values[low]?));
        columns.push(Column::real(measure, "", places.iter().map(|place| at((*place)?))));
    }
    columns.push(Column::text(
        "status",
        places.iter().map(|place| Some(if place.is_some() { "ok" } else { "outside the loads that were measured" })),
    ));
    let mut frame = rows.rebuilt(&firsts, &keys, columns)?;
    (frame.factors, frame.epoch_factors) = (factors, vec![share.factor.text.clone()]);
    frame.headings.insert(
        share.factor.text.clone(),
        vagal_pipeline::Measure::new(&share.factor.text, &share.factor.text, "% of maximum"),
    );
    let maximum = share.max.as_ref().map_or(format!("greatest {of}"), |max| max.text.clone());
    Ok(Derivation {
        frame,
        text: format!(
            "Values were interpolated linearly over {of} to shares of each subject's own {maximum}, and never extrapolated."
        ),
    })
}

fn between(points: &[(f64, usize)], load: f64) -> Option<Between> {
    if let Some(&(_, row)) = points.iter().find(|point| (point.0 - load).abs() <= 1e-9 * load.abs()) {
        return Some((row, row, 0.0));
    }
    let pair = points.windows(2).find(|pair| pair[0].0 < load && load < pair[1].0)?;
    Some((pair[0].1, pair[1].1, (load - pair[0].0) / (pair[1].0 - pair[0].0)))
}
