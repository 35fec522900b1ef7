//! The head of the report: its title, and what must not be missed.

use std::collections::HashSet;

use super::Builder;
use super::document::{Block, Text};
use crate::base::count_of;
use crate::cohort::Processed;
use crate::study::DEFAULT_TITLE;
use crate::table::names::SUBJECT;

impl Builder<'_> {
    pub(super) fn opening(&mut self) {
        self.heading(1, self.title());
        self.notices();
        self.pulse_notice();
        let about = self.study.about.as_deref().unwrap_or_default();
        for paragraph in about.split("\n\n").map(str::trim) {
            if !paragraph.is_empty() {
                self.paragraph(paragraph);
            }
        }
    }

    fn pulse_waves(&self) -> usize {
        let recordings = self.cohort.recordings.iter();
        recordings
            .filter(|recording| recording.is_pulse_wave)
            .count()
    }

    fn title(&self) -> String {
        let has_only_pulses = self.pulse_waves() == self.cohort.recordings.len().max(1);
        if has_only_pulses && self.study.title == DEFAULT_TITLE {
            "Pulse rate variability".into()
        } else {
            self.study.title.clone()
        }
    }

    fn pulse_notice(&mut self) {
        if self.pulse_waves() == 0 {
            return;
        }
        let notice = Text::strong("Pulse waves give pulse rate variability.").then(format!(
            " The beats of {} of {} come from a pulse wave. The pulse's travel time varies too, \
             so RMSSD and HF tend to be higher than from an ECG.",
            self.pulse_waves(),
            count_of(self.cohort.recordings.len(), "recording")
        ));
        self.blocks.push(Block::Notice(notice));
    }

    fn notices(&mut self) {
        if self.cohort.is_simulated() {
            let notice = Text::strong("These data are simulated.").then(
                " They show that the analysis recovers known values and carries out the design. \
                 They are not evidence for any finding.",
            );
            self.blocks.push(Block::Notice(notice));
        }
        if !self.cohort.failed.is_empty() {
            let notice = Text::strong("The study is incomplete.").then(format!(
                " {} could not be used. See Data quality.",
                count_of(self.cohort.failed.len(), "recording")
            ));
            self.blocks.push(Block::Notice(notice));
        }
    }

    pub(super) fn size_of_measurements(&self) -> String {
        let tables = self.cohort.measurements.iter().map(|table| {
            format!(
                "The table “{}” has {} from {}.",
                table.name,
                count_of(table.rows(), "row"),
                count_of(table.levels(SUBJECT).len(), "subject")
            )
        });
        let excluded = self.results.not_admitted.len();
        let rules = (excluded > 0).then(|| {
            format!(
                "The inclusion criteria excluded {}.",
                count_of(excluded, "subject")
            )
        });
        tables.chain(rules).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn size_of_study(&self) -> String {
        let recordings = &self.cohort.recordings;
        let subjects: HashSet<&String> = recordings
            .iter()
            .map(|recording| &recording.subject)
            .collect();
        let measured: usize = recordings.iter().map(Processed::measured).sum();
        let epochs = match self.cohort.epochs().count() {
            1 if measured == 1 => "Its one epoch".into(),
            all if all == measured && all > 1 => format!("All {all} epochs"),
            all => format!("Of {}, {measured}", count_of(all, "epoch")),
        };
        let mut text = format!(
            "The data comprise {} from {}. {epochs} could be measured.",
            count_of(recordings.len(), "recording"),
            count_of(subjects.len(), "subject"),
        );
        if !self.results.not_admitted.is_empty() {
            let excluded = count_of(self.results.not_admitted.len(), "subject");
            text += &format!(" The inclusion criteria excluded {excluded}.");
        }
        text
    }
}
