//! The researcher's own sentences, and a note of those that are missing.

use super::acquisition::{self, FromFiles};
use super::references;
use crate::report::Builder;
use crate::report::document::{Block, Text};
use crate::study::reporting::{DEVICE, ITEMS, Item, SAMPLING_RATE};

const ADVICE: &str = "This note is not part of the Methods. A paper should also state the items \
    below, most of which Quintana et al. (2016) ask for. Write a sentence for each under \
    [reporting] in the study file, and Methods will include it.";

impl Builder<'_> {
    /// Writes a paragraph for each item that is known, and returns the other items. The
    /// researcher's sentence takes the place of what the files say.
    pub(super) fn reported_items(&mut self) -> Vec<Item> {
        let mut missing = Vec::new();
        for item in ITEMS {
            let lead = format!("{}.", item.lead);
            if let Some(text) = item.statement(&self.study.document) {
                self.topic(&lead, &text);
                continue;
            }
            let found = self.given_by_files(item);
            if let Some(found) = &found {
                self.topic(&lead, &found.text);
            }
            if !found.is_some_and(|found| found.is_complete) {
                missing.push(item);
            }
        }
        missing
    }

    fn given_by_files(&self, item: Item) -> Option<FromFiles> {
        let recordings = &self.cohort.recordings;
        if item.key.name == DEVICE.key.name {
            acquisition::device(recordings)
        } else if item.key.name == SAMPLING_RATE.key.name {
            acquisition::sampling_rate(recordings)
        } else {
            None
        }
    }

    pub(super) fn note_to_author(&mut self, missing: &[Item]) {
        if missing.is_empty() || self.cohort.recordings.is_empty() || self.cohort.is_simulated() {
            return;
        }
        let line = |item: &Item| {
            Text::strong(format!("{}:", item.key.name)).then(format!(" {}", item.key.help))
        };
        let mut blocks = vec![
            Block::Paragraph(ADVICE.into()),
            Block::List(missing.iter().map(line).collect()),
        ];
        let guidelines = references::cited_in(ADVICE).into_iter();
        blocks.extend(guidelines.map(|entry| Block::Paragraph(entry.into())));
        let title = format!("For the author: still to report ({})", missing.len());
        self.blocks.push(Block::Folded(title, blocks));
    }
}
