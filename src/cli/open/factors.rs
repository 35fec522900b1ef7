//! The factors and covariates that an analysis of a study's epochs may use.

use indexmap::IndexSet;
use serde_json::{Value, json};

use crate::base::order;
use crate::cohort::{Cohort, epoch_frame};
use crate::study::Study;
use crate::table::Frame;
use crate::table::names::SUBJECT;

/// A subject table's column of numbers with at most so many values may be a code for groups.
const MOST_CODES: usize = 4;

/// The factors, and the names of the covariates.
pub fn find(study: &Study, cohort: &Cohort) -> (Value, Value) {
    let Ok(epochs) = epoch_frame(study, cohort) else {
        return (json!([]), json!([]));
    };
    let mut columns = cohort.subjects.as_ref().map_or(vec![], Frame::column_names);
    columns.retain(|name| name != SUBJECT && epochs.has(name));
    let is_listed = |name: &str| study.listed_levels(name).is_some();
    let is_covariate = |name: &&String| epochs.is_numeric(name) && !is_listed(name);
    let covariates: IndexSet<&String> = columns.iter().filter(is_covariate).collect();
    let is_grouping =
        |name: &&String| !covariates.contains(name) || epochs.levels(name).len() <= MOST_CODES;

    let of_epochs = epochs.factors.iter().chain(&epochs.epoch_factors);
    let names: IndexSet<&String> = of_epochs
        .chain(columns.iter().filter(is_grouping))
        .collect();
    let factors = names.iter().filter_map(|name| factor(study, &epochs, name));
    let groups = study.groups.iter().filter_map(|grouping| {
        let divided = grouping.divide(&epochs).ok()?;
        factor(study, &divided, &grouping.name.text)
    });
    let covariates = covariates.iter().map(|name| name.as_str());
    (factors.chain(groups).collect(), covariates.collect())
}

/// Nothing, for a column with no levels.
fn factor(study: &Study, frame: &Frame, name: &str) -> Option<Value> {
    let mut levels = frame.levels(name);
    if let Some(listed) = study.listed_levels(name) {
        levels.sort_by(|a, b| order::compare(&listed, a, b));
    }
    let is_of_epochs = frame.epoch_factors.iter().any(|factor| factor == name);
    let is_between = !is_of_epochs && frame.is_constant_within_subjects(name);
    let kind = if is_between { "between" } else { "within" };
    (!levels.is_empty()).then(|| json!({ "name": name, "levels": levels, "kind": kind }))
}
