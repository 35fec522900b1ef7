//! Applying a study's exceptions, and keeping account of what each has met.

mod events;
mod phases;
mod unmatched;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use vagal_pipeline::{Epoch, Moment, Phase, Plan, Protocol, Recording, Span};

use crate::base::{Name, Problem, Result, capitalised, composed, lock};
use crate::study::exceptions::{Action, Exception};
use crate::table::Frame;
use crate::table::names::{PHASE, SUBJECT};

/// A file or a recording, as an exception may name it.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// The file, with what tells this recording from others in it.
    pub name: &'a str,
    pub file: &'a str,
    pub subject: Option<&'a str>,
    pub levels: &'a [(String, String)],
}

pub struct Exceptions {
    entries: Vec<Entry>,
    offered: Mutex<Offered>,
}

struct Entry {
    exception: Exception,
    met: Mutex<Met>,
}

#[derive(Default)]
struct Met {
    /// The recordings and tables that it was applied to, each with any detail for the report.
    applied: BTreeMap<String, String>,
    /// The phases of the recordings that it concerns.
    phases: BTreeSet<String>,
}

/// All that an exception could have named.
#[derive(Default)]
struct Offered {
    files: BTreeSet<String>,
    /// By factor, `subject` too.
    levels: BTreeMap<String, BTreeSet<String>>,
    /// The files of which something was left out unread.
    left_out: BTreeSet<String>,
}

impl Entry {
    fn concerns(&self, candidate: Candidate) -> bool {
        let Exception {
            file,
            subject,
            levels,
            ..
        } = &self.exception;
        let is_file = |file: &Name| {
            let written = composed(&file.text).replace('\\', "/");
            written.trim_start_matches("./") == composed(candidate.file).trim_start_matches("./")
        };
        let has_level = |(factor, level): &(Name, String)| {
            let mut levels = candidate.levels.iter();
            levels.any(|(name, value)| *name == factor.text && value == level)
        };
        file.as_ref().is_none_or(is_file)
            && subject
                .as_ref()
                .is_none_or(|subject| candidate.subject == Some(subject.text.as_str()))
            && levels.iter().all(has_level)
    }

    fn is_of_phase(&self, name: &str) -> bool {
        let phase = self.exception.phase.as_ref();
        phase.is_some_and(|phase| phase.text == name)
    }

    fn leaves_out(&self) -> bool {
        matches!(self.exception.action, Action::LeaveOut | Action::Skip)
    }

    fn record(&self, name: &str, detail: String) {
        lock(&self.met).applied.insert(name.into(), detail);
    }

    fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem::new(cause, remedy).at(&self.exception.place)
    }

    fn in_words(&self) -> String {
        let exception = &self.exception;
        let done = match &exception.action {
            Action::LeaveOut => "left out".into(),
            Action::Skip => "did not take place".into(),
            Action::IgnoreEvent(_) => {
                let met = lock(&self.met);
                let event = met.applied.values().next();
                format!("{} was ignored", event.map_or("an event", String::as_str))
            }
            Action::SetTimes { from, to } => {
                let from = from.iter().map(|(_, words)| format!(" from {words}"));
                let to = to.iter().map(|(_, words)| format!(" to {words}"));
                format!("taken{}", String::from_iter(from.chain(to)))
            }
        };
        let reason = exception.reason.trim().trim_end_matches('.');
        format!(
            "{}: {done}. Reason: {reason}.",
            capitalised(&exception.scope())
        )
    }
}

impl Exceptions {
    pub fn new(exceptions: &[Exception]) -> Self {
        let entry = |exception: &Exception| Entry {
            exception: exception.clone(),
            met: Mutex::default(),
        };
        Self {
            entries: exceptions.iter().map(entry).collect(),
            offered: Mutex::default(),
        }
    }

    fn concerning<'a>(&'a self, candidate: Candidate<'a>) -> impl Iterator<Item = &'a Entry> {
        self.entries
            .iter()
            .filter(move |entry| entry.concerns(candidate))
    }

    /// Whether any exception is about this file or recording.
    pub(super) fn concern(&self, candidate: Candidate) -> bool {
        self.concerning(candidate).next().is_some()
    }

    fn offer(&self, candidate: Candidate) {
        let mut offered = lock(&self.offered);
        offered.files.insert(candidate.file.into());
        let subject = candidate
            .subject
            .map(|id| (SUBJECT.to_owned(), id.to_owned()));
        for (factor, level) in candidate.levels.iter().cloned().chain(subject) {
            offered.levels.entry(factor).or_default().insert(level);
        }
    }

    /// Whether the whole of a file or a recording is left out.
    pub(super) fn leave_out(&self, candidate: Candidate) -> bool {
        if self.entries.is_empty() {
            return false;
        }
        self.offer(candidate);
        let mut is_left_out = false;
        for entry in self.concerning(candidate) {
            if entry.leaves_out() && entry.exception.phase.is_none() {
                entry.record(candidate.name, String::new());
                lock(&self.offered).left_out.insert(candidate.file.into());
                is_left_out = true;
            }
        }
        is_left_out
    }

    /// The files that are left out, whole or in part.
    pub fn files_left_out(&self) -> Vec<String> {
        lock(&self.offered).left_out.iter().cloned().collect()
    }

    /// Whether a recording's phase is left out, or has its times set.
    pub(super) fn cover(&self, candidate: Candidate, phase: &str) -> bool {
        self.concerning(candidate)
            .any(|entry| entry.is_of_phase(phase))
    }

    pub(super) fn leave_out_epochs(&self, candidate: Candidate, epochs: &mut Vec<Epoch>) {
        let entries: Vec<&Entry> = self
            .concerning(candidate)
            .filter(|entry| entry.leaves_out())
            .collect();
        let is_named = |entry: &Entry, epoch: &Epoch| {
            let pass = entry.exception.pass;
            let phase = epoch.phase.as_deref();
            phase.is_some_and(|phase| entry.is_of_phase(phase))
                && (pass.is_none() || pass == epoch.pass)
        };
        for entry in &entries {
            let phases = epochs.iter().filter_map(|epoch| epoch.phase.clone());
            lock(&entry.met).phases.extend(phases);
            if epochs.iter().any(|epoch| is_named(entry, epoch)) {
                entry.record(candidate.name, String::new());
            }
        }
        epochs.retain(|epoch| !entries.iter().any(|entry| is_named(entry, epoch)));
    }

    /// Takes out of a table the rows that have every level which an exception names.
    pub(super) fn leave_out_rows(&self, table: &Frame) -> Frame {
        let mut kept = vec![true; table.rows()];
        for entry in self.entries.iter().filter(|entry| entry.leaves_out()) {
            let exception = &entry.exception;
            if exception.file.is_some() || exception.pass.is_some() {
                continue;
            }
            let named = [(SUBJECT, &exception.subject), (PHASE, &exception.phase)].into_iter();
            let named = named.filter_map(|(column, name)| Some((column, &name.as_ref()?.text)));
            let levels = exception.levels.iter();
            let levels = levels.map(|(factor, level)| (factor.text.as_str(), level));
            let mut is_named = vec![true; table.rows()];
            for (column, level) in named.chain(levels) {
                if table.has(column) {
                    let mut offered = lock(&self.offered);
                    offered
                        .levels
                        .entry(column.into())
                        .or_default()
                        .extend(table.levels(column));
                }
                // A column that does not tell the rows apart, such as a group, chooses none.
                let is_key = column == SUBJECT || table.factors.iter().any(|name| name == column);
                for (is_named, cell) in is_named.iter_mut().zip(table.texts(column)) {
                    *is_named &= is_key && cell.as_deref() == Some(level.as_str());
                }
            }
            if is_named.contains(&true) {
                entry.record(&table.name, String::new());
            }
            for (is_kept, is_named) in kept.iter_mut().zip(is_named) {
                *is_kept &= !is_named;
            }
        }
        table.filter(&kept)
    }

    /// Each exception with its reason, in the order of the study file.
    pub fn in_words(&self) -> Vec<String> {
        self.entries.iter().map(Entry::in_words).collect()
    }
}

/// Makes a plan for a recording, with a protocol other than its own.
pub(super) type Planner<'a> = &'a dyn Fn(Protocol) -> Result<Plan>;

/// Where a stretch between two moments lies. The second is sought from the first.
fn locate(
    recording: &Recording,
    from: Moment,
    to: Option<Moment>,
    name: &str,
    planner: Planner,
) -> Result<Span> {
    let mut phase = Phase::named(name);
    (phase.from, phase.to) = (Some(from), to);
    let mut protocol = Protocol::default();
    protocol.phases.push(phase);
    let found = planner(protocol)?.phases(recording)?;
    Ok(found.first().map_or(recording.span(), |(_, span)| *span))
}
