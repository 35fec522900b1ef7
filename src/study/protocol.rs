//! `[protocols.NAME]`: phases and epochs.

use vagal_pipeline::{BeatCount, EpochRule, Extreme, Phase, Protocol, TextOptions, Time, Trim};

use super::moment::{HEART_RATE, MOMENT, channel_of, moment};
use super::node::Node;
use super::recordings::{DIARY, NoteFile, note_file};
use super::shape::{Key, Shape, key, required};
use crate::base::{Name, Problem, Problems};

const PHASE_KEYS: &[Key] = &[
    required("name", Shape::Word, "The phase's name."),
    key(
        "from",
        MOMENT,
        "Its start; by default where the last phase ended.",
    ),
    key(
        "to",
        MOMENT,
        "Its end; by default the end of the recording.",
    ),
    key("duration", Shape::Duration, "Its length, in place of `to`."),
];

const EXTREME_KEYS: &[Key] = &[
    key(
        "min",
        Shape::Text,
        "`rr`, `hr`, a band or a channel, whose minimum is wanted.",
    ),
    key(
        "max",
        Shape::Text,
        "`rr`, `hr`, a band or a channel, whose maximum is wanted.",
    ),
    key(
        "before",
        Shape::Text,
        "An earlier extreme, such as `rr_min`, whose time ends the search.",
    ),
];

pub const CUT_KEYS: &[Key] = &[
    key(
        "per",
        Shape::Text,
        "Start a new stage at each change of this channel, such as workload, which becomes a \
            factor.",
    ),
    key(
        "first",
        Shape::Length,
        "Analyse only this length at the start, such as `2min`.",
    ),
    key(
        "last",
        Shape::Length,
        "Analyse only this length at the end, such as `2min`.",
    ),
    key(
        "from",
        Shape::Time,
        "Analyse from this time after the start; a negative time counts from the end.",
    ),
    key(
        "to",
        Shape::Time,
        "Analyse up to this time after the start; a negative time counts from the end.",
    ),
    key(
        "every",
        Shape::Length,
        "Divide into consecutive epochs of this length, and drop the remainder.",
    ),
    key(
        "length",
        Shape::Duration,
        "With `every`: each epoch's length, so that `every` is the step and epochs may overlap.",
    ),
    key(
        "at_most",
        Shape::Duration,
        "In place of `every`: divide into the fewest equal epochs that last at most this long.",
    ),
    key(
        "at_least",
        Shape::Duration,
        "Do not measure a phase or stage that is shorter than this.",
    ),
];

const EPOCH_KEYS: &[Key] = &[
    required("name", Shape::Word, "The epoch's name."),
    key(
        "phase",
        Shape::Several(&Shape::Word),
        "The phases to take it from, or `*` for every phase; with none, the whole recording.",
    ),
    key("method", Shape::Text, "The method; by default `default`."),
    key(
        "extremes",
        Shape::Several(&Shape::Table(&[EXTREME_KEYS])),
        "Minima and maxima to find, with their times.",
    ),
];

pub const KEYS: &[Key] = &[
    key(
        "phases",
        Shape::Several(&Shape::Table(&[PHASE_KEYS])),
        "The phases, in their order.",
    ),
    key(
        "column",
        Shape::Word,
        "In place of `phases`: the column that names each row's phase.",
    ),
    key(
        "diary",
        DIARY,
        "In place of `phases`: a table with a row for each phase.",
    ),
    key(
        "repeat",
        Shape::Text,
        "The name of a factor that numbers each repetition of the phases.",
    ),
    key(
        "epochs",
        Shape::Several(&Shape::Table(&[EPOCH_KEYS, CUT_KEYS])),
        "The epochs; with none, each phase is one.",
    ),
];

#[derive(Debug, Clone, Default)]
pub struct ProtocolSpec {
    pub protocol: Protocol,
    pub repeat: Option<Name>,
    pub column: Option<String>,
    pub diary: Option<NoteFile>,
    /// Each phase in words, for the report.
    pub phase_texts: Vec<String>,
    /// What it needs of a recording.
    pub channels: Vec<Name>,
    /// The phases that its epochs name.
    pub phases_used: Vec<Name>,
}

impl ProtocolSpec {
    pub fn read(
        node: &Node,
        methods: &[&String],
        text: &TextOptions,
        problems: &mut Problems,
    ) -> Self {
        let mut spec = Self {
            repeat: node.name("repeat"),
            column: node.text("column"),
            diary: node.get("diary").and_then(|diary| note_file(diary, text)),
            ..Self::default()
        };
        spec.protocol.repeats = spec.repeat.is_some();
        at_most_one(node, &["phases", "column", "diary"], problems);
        for kind in ["phases", "epochs"] {
            let items = node.items_of(kind).iter();
            super::refuse_repeats(items.filter_map(|item| item.name("name")), problems);
        }
        spec.add_phases(node.items_of("phases"), problems);
        spec.check_repeat(problems);
        for epoch in node.items_of("epochs") {
            let mut rule = spec.rule(epoch, problems);
            if let Some(method) = epoch.name("method")
                && !methods.contains(&&method.text)
            {
                problems.push(Problem::unknown("method", &method.text, methods).at(&method.place));
                rule = EpochRule::named(rule.name);
            }
            spec.protocol.epochs.push(rule);
        }
        spec.check_phases_used(node, problems);
        spec
    }

    /// Whether a column or a diary gives the phases, so that their names are not known yet.
    fn has_phases_from_data(&self) -> bool {
        self.column.is_some() || self.diary.is_some()
    }

    fn check_repeat(&self, problems: &mut Problems) {
        let opens_once = match self.protocol.phases.first() {
            Some(first) => first.from.as_ref().is_some_and(|from| !from.recurs()),
            None => !self.has_phases_from_data(),
        };
        if opens_once && let Some(repeat) = &self.repeat {
            let cause = "these phases cannot repeat";
            let remedy = "begin the first phase at an event or a channel's change";
            problems.push(Problem::new(cause, remedy).at(&repeat.place));
        }
    }

    fn check_phases_used(&self, node: &Node, problems: &mut Problems) {
        let uses_no_phase = !self.protocol.epochs.is_empty() && self.phases_used.is_empty();
        let source = ["diary", "column"].into_iter().find(|key| node.has(key));
        if uses_no_phase && let Some(key) = source {
            let cause = format!(
                "no epoch uses the phases of this `{key}`: an epoch with no `phase` takes the \
                 whole recording"
            );
            let remedy = "list the phases in an epoch's `phase`, or remove `epochs` to make each \
                          phase one epoch";
            problems.push(Problem::new(cause, remedy).at(&node.place_of(key)));
        }
        if self.has_phases_from_data() {
            return;
        }
        let known = || self.protocol.phases.iter().map(|phase| &phase.name);
        for used in &self.phases_used {
            if used.text == EpochRule::EVERY_PHASE {
                if self.protocol.phases.is_empty() {
                    let cause = "`*` stands for every phase, and this protocol has none";
                    let remedy = "give it `phases`, a `column` or a `diary`, or remove `phase`";
                    problems.push(Problem::new(cause, remedy).at(&used.place));
                }
            } else if known().all(|name| *name != used.text) {
                problems.push(Problem::unknown("phase", &used.text, known()).at(&used.place));
            }
        }
    }

    fn add_phases(&mut self, phases: &[Node], problems: &mut Problems) {
        for (index, phase) in phases.iter().enumerate() {
            self.add_phase(phase, problems);
            let runs_to_the_end = !phase.has("to") && !phase.has("duration");
            if runs_to_the_end
                && let Some(next) = phases.get(index + 1)
                && !next.has("from")
            {
                let cause = "this phase starts where the last one ends, and that runs to the end \
                             of the recording";
                let remedy = "give the phase before it a `to` or a `duration`";
                problems.push(Problem::new(cause, remedy).at(&next.place));
            }
        }
    }

    fn add_phase(&mut self, node: &Node, problems: &mut Problems) {
        at_most_one(node, &["to", "duration"], problems);
        let mut phase = Phase::named(node.text("name").unwrap_or_default());
        let mut read = |key: &str| {
            let written = node.get(key)?;
            self.channels.extend(channel_of(written));
            if self.repeat.is_some() && written.has("peak") && !written.has("within") {
                let cause = "every repetition would look for its peak to the end of the recording";
                let remedy = "add `within`, such as \"3min\"";
                problems.push(Problem::new(cause, remedy).at(&written.place));
            }
            let read = moment(written).map_err(|problem| problem.at(&written.place));
            let at = if written.has("offset") { "" } else { "at " };
            problems.take(read.map(|(moment, words)| (moment, format!("{at}{words}"))))
        };
        let (from, to) = (read("from"), read("to"));
        phase.duration = node.time("duration");
        let start = match &from {
            Some((_, text)) => format!("began {text}"),
            None if self.protocol.phases.is_empty() => "began with the recording".into(),
            None => "followed".into(),
        };
        let end = match (&to, phase.duration) {
            (Some((_, text)), _) => format!("ended {text}"),
            (None, Some(length)) => format!("lasted {length}"),
            (None, None) => "lasted until the end of the recording".into(),
        };
        self.phase_texts
            .push(format!("The {} phase {start} and {end}.", phase.name));
        (phase.from, phase.to) = (from.map(|(moment, _)| moment), to.map(|(moment, _)| moment));
        self.protocol.phases.push(phase);
    }

    pub fn rule(&mut self, node: &Node, problems: &mut Problems) -> EpochRule {
        let bound = if node.has("from") { "from" } else { "to" };
        at_most_one(node, &["first", "last", bound], problems);
        let mut rule = EpochRule::named(node.text("name").unwrap_or_else(|| "whole".into()));
        rule.phases = node.texts("phase");
        super::refuse_repeats(node.names("phase"), problems);
        self.phases_used.extend(node.names("phase"));
        rule.per = node.text("per");
        self.channels.extend(node.name("per"));
        at_most_one(node, &["every", "at_most"], problems);
        rule.every = node.time("every");
        rule.length = node.time("length");
        if node.has("length") && rule.every.is_none() {
            let cause = "`length` needs `every`, as a time";
            let remedy = "give the step between the epochs' starts in `every`, such as \"30s\"";
            problems.push(Problem::new(cause, remedy).at(&node.place_of("length")));
        }
        rule.at_most = node.time("at_most");
        rule.at_least = node.time("at_least");
        rule.beats = beat_count(node, problems);
        rule.method = node.text("method").unwrap_or(rule.method);
        rule.trim = trim(node, problems);
        for written in node.items_of("extremes") {
            let extreme = self.extreme(written, &rule.extremes, problems);
            rule.extremes.extend(extreme);
        }
        rule
    }

    fn extreme(
        &mut self,
        node: &Node,
        earlier: &[Extreme],
        problems: &mut Problems,
    ) -> Option<Extreme> {
        at_most_one(node, &["min", "max"], problems);
        let Some(of) = node.name("min").or(node.name("max")) else {
            let problem = Problem::new(
                "this extreme does not say what to find",
                "give `min` or `max`",
            );
            problems.push(problem.at(&node.place));
            return None;
        };
        let mut extreme = if node.has("min") {
            Extreme::min(&of.text)
        } else {
            Extreme::max(&of.text)
        };
        if !["rr", HEART_RATE, "lf", "hf"].contains(&of.text.as_str()) {
            self.channels.push(of);
        }
        let earlier: Vec<String> = earlier.iter().map(Extreme::name).collect();
        if let Some(before) = node.name("before")
            && !earlier.contains(&before.text)
        {
            let problem = Problem::unknown("earlier extreme", &before.text, &earlier);
            problems.push(problem.at(&before.place));
        }
        extreme.before = node.text("before");
        Some(extreme)
    }
}

/// An epoch's length, where that is given in beats.
fn beat_count(node: &Node, problems: &mut Problems) -> Option<BeatCount> {
    let count = |key: &str| super::shape::beats(&node.text(key)?);
    let first = count("first").map(BeatCount::First);
    let trimmed = first.or(count("last").map(BeatCount::Last));
    if trimmed.is_some() {
        let end = if node.has("first") { "first" } else { "last" };
        at_most_one(node, &[end, "every", "at_most"], problems);
    }
    trimmed.or(count("every").map(BeatCount::Every))
}

fn trim(node: &Node, problems: &mut Problems) -> Trim {
    if let Some(length) = node.time("first") {
        return Trim::First(length);
    }
    if let Some(length) = node.time("last") {
        return Trim::Last(length);
    }
    let (from, to) = (node.time("from"), node.time("to"));
    if from.is_none() && to.is_none() {
        return Trim::Whole;
    }
    if let Some(to) = to {
        let from = from.unwrap_or_default();
        let count_from_one_end = (from < Time::ZERO) == (to < Time::ZERO);
        if count_from_one_end && from >= to {
            let remedy = "both count from the start of the phase";
            let problem = Problem::new("`to` must come after `from`", remedy);
            problems.push(problem.at(&node.place_of("to")));
        }
    }
    Trim::Between(from, to)
}

pub fn at_most_one(node: &Node, keys: &[&str], problems: &mut Problems) {
    if let [first, second, ..] = keys.iter().filter(|key| node.has(key)).collect::<Vec<_>>()[..] {
        problems.push(
            Problem::new(
                format!("`{first}` and `{second}` cannot both be given"),
                "keep one",
            )
            .at(&node.place_of(second)),
        );
    }
}
