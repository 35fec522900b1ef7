//! Who was left out of an analysis, and why.

use indexmap::{IndexMap, IndexSet};

use super::{MOST_LISTED, measure_in_prose};
use crate::analysis::Analysed;
use crate::base::{count_of, list_of};
use crate::report::document::{Block, Text};

/// A list of more reasons than this is folded.
const MOST_UNFOLDED: usize = 12;

/// A reason, and the measures for which it holds.
type Cause<'a> = (&'a String, Vec<usize>);

pub fn left_out(analysed: &Analysed) -> Vec<Block> {
    let subjects: IndexSet<&String> = analysed.left_out.iter().map(|left| &left.subject).collect();
    if subjects.is_empty() {
        return Vec::new();
    }
    let count = count_of(subjects.len(), "subject");
    let mut lead = format!(" of some or all tests for missing values: {count}.");
    if analysed.analysis.test.needs_every_cell && !analysed.analysis.within.is_empty() {
        lead += " This test needs a value in every condition. A mixed model (test = \"mixed\") \
                 would also use subjects with incomplete data.";
    }
    let causes = subjects_by_cause(analysed);
    let items = causes
        .iter()
        .take(MOST_LISTED)
        .map(|(cause, subjects)| item(analysed, cause, subjects));
    let mut list = Block::List(items.collect());
    if causes.len() > MOST_UNFOLDED {
        list = Block::Folded("Who, and why".into(), vec![list]);
    }
    vec![Block::Paragraph(Text::strong("Left out").then(lead)), list]
}

fn subjects_by_cause(analysed: &Analysed) -> IndexMap<Cause<'_>, Vec<&String>> {
    let mut measures: IndexMap<(&String, &String), IndexSet<usize>> = IndexMap::new();
    for left in &analysed.left_out {
        let affected = measures.entry((&left.subject, &left.reason)).or_default();
        match left.measure {
            Some(measure) => affected.extend([measure]),
            None => affected.extend(0..analysed.measures.len()),
        }
    }
    let mut subjects: IndexMap<Cause, Vec<&String>> = IndexMap::new();
    for ((subject, reason), affected) in measures {
        let cause = (reason, affected.into_iter().collect());
        subjects.entry(cause).or_default().push(subject);
    }
    subjects
}

fn item(analysed: &Analysed, (reason, measures): &Cause, subjects: &[&String]) -> Text {
    let noun = if subjects.len() == 1 {
        "Subject"
    } else {
        "Subjects"
    };
    let mut text = format!("{noun} {}: {reason}", list_of(subjects, MOST_LISTED));
    if measures.len() != analysed.measures.len() {
        let names: Vec<String> = measures
            .iter()
            .map(|&measure| measure_in_prose(analysed, measure))
            .collect();
        text += &format!(" ({} only)", list_of(names, MOST_LISTED));
    }
    format!("{text}.").into()
}
