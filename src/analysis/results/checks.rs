//! Mistakes that show only when the tables are seen together.

use indexmap::IndexSet;
use vagal_pipeline::plain_name;

use crate::base::{Name, Problem, Problems, Result, list_of};
use crate::cohort::Cohort;
use crate::study::Study;
use crate::table::Frame;
use crate::table::names::SUBJECT;

/// A table of measurements may have only the study's subjects.
pub fn subjects_are_known(
    name: &Name,
    measurements: &Frame,
    cohort: &Cohort,
    epochs: &Frame,
) -> Result<()> {
    let known = cohort.subjects.as_ref().unwrap_or(epochs).levels(SUBJECT);
    // With no subject table, an unknown id may be that of a recording which was not used.
    let has_used_all = cohort.failed.is_empty() && cohort.exceptions.files_left_out().is_empty();
    let knows_everyone = cohort.subjects.is_some() || has_used_all;
    let mut unknown = measurements.levels(SUBJECT);
    unknown.retain(|subject| !known.contains(subject));
    if unknown.is_empty() || known.is_empty() || !knows_everyone {
        return Ok(());
    }
    let unknown = list_of(&unknown, 10);
    let cause = format!(
        "`{}` has subjects that the study does not: {unknown}",
        name.text
    );
    let remedy = "spell their ids alike everywhere, or add them to the subject table";
    Err(Problem::new(cause, remedy).at(&name.place))
}

pub fn can_join(frame: &Frame, other: &Frame, keys: &[String]) -> Result<()> {
    let (left, right) = (&frame.name, &other.name);
    if let Some(key) = keys.iter().find(|key| !frame.has(key)) {
        return Err(Problem::new(
            format!("`{right}` has the factor `{key}`, and `{left}` has not"),
            "rename its column, or analyse it with `from`",
        ));
    }
    let is_in_both = |measure: &&String| frame.has(measure) && !keys.contains(measure);
    if let Some(measure) = other.measures.iter().find(is_in_both) {
        return Err(Problem::new(
            format!("both `{right}` and `{left}` have a column `{measure}`"),
            "rename one of them",
        ));
    }
    let key_list = list_of(keys, 9);
    if other.first_duplicate(keys)?.is_some() {
        return Err(Problem::new(
            format!("`{right}` has several rows for one {key_list}"),
            "list the columns that tell them apart in its `factors`",
        ));
    }
    let matches = frame.matching_rows(other, keys)?;
    if frame.rows() > 0 && matches.iter().all(Option::is_none) {
        return Err(Problem::new(
            format!("no row of `{right}` matches one of `{left}` in {key_list}"),
            "spell the levels alike in both",
        ));
    }
    Ok(())
}

/// `[factors]` and `[labels]` must name columns that exist.
pub fn named_columns_exist(study: &Study, frames: &[&Frame], problems: &mut Problems) {
    let columns: IndexSet<String> = frames
        .iter()
        .flat_map(|frame| frame.column_names())
        .collect();
    let factors = study.factors.iter().map(|(name, _)| name);
    let labelled = study.labels.iter().map(|label| &label.column);
    for name in factors.chain(labelled) {
        let wanted = plain_name(&name.text);
        if columns.iter().all(|column| plain_name(column) != wanted) {
            problems.push(Problem::unknown("column", &name.text, &columns).at(&name.place));
        }
    }
}

/// A listed level that is absent, beside a level that is not listed, is probably misspelt.
pub fn listed_levels_exist(study: &Study, frames: &[&Frame], problems: &mut Problems) {
    for (factor, listed) in &study.factors {
        let found: IndexSet<String> = frames
            .iter()
            .filter_map(|frame| Some(frame.levels(&frame.resolve("", factor).ok()?)))
            .flatten()
            .collect();
        let unlisted: Vec<&String> = found
            .iter()
            .filter(|level| !listed.contains(level))
            .collect();
        let absent = listed.iter().find(|level| !found.contains(*level));
        if let (Some(absent), Some(first_unlisted)) = (absent, unlisted.first()) {
            let cause = format!(
                "`{}` has no level `{absent}`, and its level `{first_unlisted}` is not listed",
                factor.text
            );
            let remedy = Problem::unknown("", absent, &unlisted).remedy;
            problems.push(Problem::new(cause, remedy).at(&factor.place));
        }
    }
}
