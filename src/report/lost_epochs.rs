//! Every epoch that was left out, and every measure that was left empty, with the reason.

use indexmap::IndexMap;
use vagal_pipeline::{Epoch, Plan, Status};

use super::Builder;
use super::document::{Block, Table, Text};
use super::figures::shortened;
use crate::assessment::gap_advice::gap_advice;
use crate::base::{capitalised, count_of};
use crate::cohort::{Cohort, Processed, name_epochs};

/// A list of epochs is cut at this many characters.
const LONGEST_LIST: usize = 400;

#[derive(PartialEq, Eq, Hash)]
struct Reason {
    cause: String,
    /// Empty where nothing would help.
    remedy: &'static str,
}

/// The epochs of one recording that share a reason.
struct Affected<'a> {
    recording: &'a Processed,
    plan: &'a Plan,
    epochs: Vec<&'a Epoch>,
}

impl Builder<'_> {
    pub(super) fn lost_epochs(&mut self) {
        self.epochs_table("Epochs left out", why_left_out);
        if let Some(advice) = gap_advice(self.cohort.epochs().map(|(.., epoch)| epoch)) {
            self.paragraph(format!("{}.", capitalised(&advice)));
        }
        self.epochs_table("Measures left empty", why_left_empty);
    }

    fn epochs_table(&mut self, title: &str, reasons: fn(&Epoch) -> Vec<Reason>) {
        let found = by_reason(self.cohort, reasons);
        if found.is_empty() {
            return;
        }
        let mut totals = Vec::new();
        let mut rows = Vec::new();
        for (reason, recordings) in &found {
            totals.push(total(reason, recordings));
            rows.extend(recordings.iter().map(|affected| row(reason, affected)));
        }
        let table = Table::new(&["Reason", "Recording", "Epochs"], 3, rows)
            .without_repeats(1)
            .cut("epochs.csv");
        self.heading(3, title);
        self.blocks.push(Block::List(totals));
        self.blocks.push(table.folded_if_long("Which epochs"));
    }
}

fn why_left_out(epoch: &Epoch) -> Vec<Reason> {
    if epoch.status == Status::Ok {
        return Vec::new();
    }
    vec![Reason {
        cause: epoch.status.cause().to_owned(),
        remedy: epoch.status.remedy(),
    }]
}

fn why_left_empty(epoch: &Epoch) -> Vec<Reason> {
    let reasons = epoch.omissions.iter().map(|omission| Reason {
        cause: omission.to_string(),
        remedy: "",
    });
    reasons.collect()
}

fn by_reason(
    cohort: &Cohort,
    reasons: fn(&Epoch) -> Vec<Reason>,
) -> IndexMap<Reason, Vec<Affected<'_>>> {
    let mut found: IndexMap<Reason, Vec<Affected>> = IndexMap::new();
    for (recording, plan, epoch) in cohort.epochs() {
        for reason in reasons(epoch) {
            let recordings = found.entry(reason).or_default();
            match recordings.last_mut() {
                Some(last) if std::ptr::eq(last.recording, recording) => last.epochs.push(epoch),
                Some(_) | None => recordings.push(Affected {
                    recording,
                    plan,
                    epochs: vec![epoch],
                }),
            }
        }
    }
    found
}

fn total(reason: &Reason, recordings: &[Affected]) -> Text {
    let epochs: usize = recordings
        .iter()
        .map(|affected| affected.epochs.len())
        .sum();
    let mut text = format!(
        "{} ({} in {}).",
        capitalised(&reason.cause),
        count_of(epochs, "epoch"),
        count_of(recordings.len(), "recording")
    );
    if !reason.remedy.is_empty() {
        let them = if epochs == 1 { "it" } else { "them" };
        text += &format!(" To keep {them}, {}.", reason.remedy);
    }
    text.into()
}

fn row(reason: &Reason, affected: &Affected) -> Vec<Text> {
    // The list above the table has given what follows a colon.
    let headline = reason.cause.split(':').next().unwrap_or_default();
    let epochs = name_epochs(affected.plan, &affected.epochs);
    vec![
        headline.into(),
        affected.recording.label().into(),
        shortened(&epochs, LONGEST_LIST).into(),
    ]
}
