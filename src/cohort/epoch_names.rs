//! Naming some of a recording's epochs in a few words.

use indexmap::IndexMap;
use vagal_pipeline::{EpochRule, Plan, Time};

use super::StoredEpoch;
use crate::base::number::fixed;
use crate::base::{list_of, runs_of};

const MOST_LISTED: usize = 1000;

/// The epochs that have one name.
#[derive(Default)]
struct Namesakes {
    steps: Vec<usize>,
    starts: Vec<Time>,
}

/// Such as "stage 3–5, 9; baseline".
pub fn name_epochs<'a>(plan: &Plan, epochs: impl Iterator<Item = StoredEpoch<'a>>) -> String {
    let mut by_name: IndexMap<String, Namesakes> = IndexMap::new();
    let mut last_place = None;
    let mut position = 0;
    for epoch in epochs {
        let rule = &plan.rules()[epoch.rule];
        let level = rule.per.as_ref().and_then(|channel| epoch.value(channel));
        let place = Some((epoch.rule, epoch.phase, epoch.pass, level));
        if place != last_place {
            let entry = by_name.entry(name(rule, epoch, level));
            position = entry.index();
            entry.or_default();
            last_place = place;
        }
        let namesakes = &mut by_name[position];
        if level.is_none() || rule.every.is_some() {
            namesakes.steps.extend(epoch.step());
        }
        namesakes.starts.push(epoch.span.start);
    }
    let listed = by_name.iter().map(|(name, epochs)| epochs.listed(name));
    listed.collect::<Vec<_>>().join("; ")
}

fn name(rule: &EpochRule, epoch: StoredEpoch, level: Option<f64>) -> String {
    let has_one_phase = rule.phases.len() == 1 && !rule.takes_every_phase();
    let phase = epoch.phase.filter(|_| !has_one_phase).map(String::from);
    let pass = epoch.pass.map(|pass| format!("pass {pass}"));
    let stage = rule.per.as_ref().zip(level);
    let stage = stage.map(|(channel, level)| format!("{channel} {level}"));
    let within: Vec<String> = [phase, pass, stage].into_iter().flatten().collect();
    if within.is_empty() {
        rule.name.clone()
    } else {
        format!("{} ({})", rule.name, within.join(", "))
    }
}

impl Namesakes {
    fn listed(&self, name: &str) -> String {
        // A diary's phase may come again, and its steps with it.
        if !self.steps.is_sorted_by(|a, b| a < b) {
            let starts = self.starts.iter().map(|start| fixed(start.seconds(), 0));
            return format!("{name} from {} s", list_of(starts, MOST_LISTED));
        }
        let steps = list_of(runs_of(&self.steps, '–'), MOST_LISTED);
        format!("{name} {steps}").trim_end().to_owned()
    }
}
