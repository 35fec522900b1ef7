//! Naming the epochs that a warning affects.

use indexmap::IndexSet;
use vagal_pipeline::Column;

use super::Words;
use crate::base::{count_of, list_of};
use crate::cohort::Picked;

/// With more recordings or characters than this, a warning leaves its epochs to `warnings.csv`.
const MOST_RECORDINGS: usize = 4;
const MOST_CHARACTERS: usize = 300;

pub fn in_words(found: &[Picked]) -> Option<String> {
    if found.is_empty() {
        return None;
    }
    let named = |picked: &Picked| format!("{}: {}", picked.recording.label(), picked.names());
    let in_full = (found.len() <= MOST_RECORDINGS)
        .then(|| found.iter().map(named).collect::<Vec<_>>().join("; "));
    let which = in_full
        .filter(|text| text.len() < MOST_CHARACTERS)
        .unwrap_or_else(|| {
            let rules: IndexSet<&String> = found.iter().flat_map(names_of_rules).collect();
            format!(
                "{}; warnings.csv lists them",
                list_of(rules.iter().map(|name| format!("“{name}”")), 8)
            )
        });
    Some(format!(
        "{} in {} ({which})",
        count_of(found.iter().map(Picked::count).sum(), "epoch"),
        count_of(found.len(), "recording")
    ))
}

fn names_of_rules<'a>(picked: &Picked<'a>) -> Vec<&'a String> {
    let mut rules: Vec<usize> = picked.epochs().map(|epoch| epoch.rule).collect();
    rules.dedup();
    let name = |rule: usize| &picked.plan.rules()[rule].name;
    rules.into_iter().map(name).collect()
}

/// The columns of `warnings.csv`, which has a row for each warning and recording.
pub fn columns(warnings: &[(&Words, Vec<Picked>)]) -> Option<Vec<Column>> {
    let rows: Vec<(&Words, &Picked)> = warnings
        .iter()
        .flat_map(|(words, found)| found.iter().map(|picked| (*words, picked)))
        .collect();
    if rows.is_empty() {
        return None;
    }
    let recordings = || rows.iter().map(|(_, picked)| picked.recording);
    Some(vec![
        Column::text("warning", rows.iter().map(|(words, _)| Some(words.title))),
        Column::text(
            "subject",
            recordings().map(|recording| Some(&recording.subject)),
        ),
        Column::text(
            "recording",
            recordings().map(|recording| Some(&recording.file.name)),
        ),
        Column::whole(
            "n_epochs",
            rows.iter().map(|(_, picked)| Some(picked.count())),
        ),
        Column::text(
            "epochs",
            rows.iter().map(|(_, picked)| Some(picked.names())),
        ),
    ])
}
