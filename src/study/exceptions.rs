//! `[[exceptions]]`: where one file, subject or phase departs from the protocol, and why.

use vagal_pipeline::Moment;

use super::moment::{MOMENT, moment};
use super::node::Node;
use super::shape::{Key, Shape, key, required};
use crate::base::{Name, Place, Problem, Problems, Result, list_of};

const WORDS: Shape = Shape::Several(&Shape::Word);
const ORDINAL: Shape = Shape::Whole(1.0, f64::INFINITY);

pub const KEYS: &[Key] = &[
    required(
        "reason",
        Shape::Text,
        "The reason, which the report quotes.",
    ),
    key(
        "file",
        Shape::Several(&Shape::Text),
        "The file that it concerns, from the data folder.",
    ),
    key("subject", WORDS, "The subject that it concerns."),
    key(
        "where",
        Shape::Named(&Shape::Word),
        "The levels of the recordings that it concerns.",
    ),
    key("phase", WORDS, "The phase that it concerns."),
    key(
        "pass",
        ORDINAL,
        "Which repetition of that phase, under `repeat`.",
    ),
    key(
        "leave_out",
        Shape::Flag,
        "Exclude the file, subject or phase from the analysis.",
    ),
    key(
        "skipped",
        Shape::Flag,
        "The phase never took place, so its start and end are not looked for.",
    ),
    key(
        "ignore_event",
        Shape::Several(&Shape::Either(&[ORDINAL, Shape::Text])),
        "An event marker to ignore, by its number from 1 or by its time.",
    ),
    key("from", MOMENT, "The phase's start in this recording."),
    key("to", MOMENT, "The phase's end in this recording."),
];

/// One that lists several files, subjects, phases or events is read as one for each.
#[derive(Debug, Clone)]
pub struct Exception {
    pub file: Option<Name>,
    pub subject: Option<Name>,
    pub levels: Vec<(Name, String)>,
    pub phase: Option<Name>,
    pub pass: Option<usize>,
    pub action: Action,
    pub reason: String,
    pub place: Place,
}

#[derive(Debug, Clone)]
pub enum Action {
    LeaveOut,
    Skip,
    IgnoreEvent(Stray),
    /// Each moment comes with its words for the report.
    SetTimes {
        from: Option<(Moment, String)>,
        to: Option<(Moment, String)>,
    },
}

/// Which of a recording's events is meant.
#[derive(Debug, Clone)]
pub enum Stray {
    /// From 1, among all that the recording has.
    Number(usize),
    At(Moment),
}

impl Exception {
    pub fn read_all(document: &Node, problems: &mut Problems) -> Vec<Self> {
        let nodes = document.items_of("exceptions").iter();
        let read =
            |node: &Node| problems.take(Self::read(node).map_err(|error| error.at(&node.place)));
        nodes.filter_map(read).flatten().collect()
    }

    fn read(node: &Node) -> Result<Vec<Self>> {
        let actions = actions(node)?;
        check_scope(node)?;
        let levels = node.entries_of("where");
        let levels = levels.filter_map(|(factor, level)| Some((factor, level.as_name()?.text)));
        let levels: Vec<_> = levels.collect();
        let each = |key: &str| -> Vec<Option<Name>> {
            let names = node.names(key).into_iter().map(Some);
            names.chain((!node.has(key)).then_some(None)).collect()
        };
        let mut exceptions = Vec::new();
        for file in each("file") {
            for subject in each("subject") {
                for phase in each("phase") {
                    exceptions.extend(actions.iter().map(|action| Self {
                        file: file.clone(),
                        subject: subject.clone(),
                        levels: levels.clone(),
                        phase: phase.clone(),
                        pass: node.count("pass"),
                        action: action.clone(),
                        reason: node.text("reason").unwrap_or_default(),
                        place: node.place.clone(),
                    }));
                }
            }
        }
        Ok(exceptions)
    }

    /// Such as "subject 07, visit 2, phase stand".
    pub fn scope(&self) -> String {
        let named =
            |what: &str, name: &Option<Name>| Some(format!("{what} {}", name.as_ref()?.text));
        let mut parts = Vec::from_iter(named("file", &self.file));
        parts.extend(named("subject", &self.subject));
        let levels = self.levels.iter();
        parts.extend(levels.map(|(factor, level)| format!("{} {level}", factor.text)));
        parts.extend(named("phase", &self.phase));
        parts.extend(self.pass.map(|pass| format!("pass {pass}")));
        parts.join(", ")
    }
}

fn actions(node: &Node) -> Result<Vec<Action>> {
    let is_set = |key: &str| node.flag(key) == Some(true);
    let read = |written: &Node| moment(written).map_err(|problem| problem.at(&written.place));
    let stray = |written: &Node| match written.as_number() {
        Some(number) => Ok(Stray::Number(number as usize)),
        None => read(written).map(|(moment, _)| Stray::At(moment)),
    };
    let mut kinds: Vec<(&str, Vec<Action>)> = Vec::new();
    if is_set("leave_out") {
        kinds.push(("`leave_out`", vec![Action::LeaveOut]));
    }
    if is_set("skipped") {
        kinds.push(("`skipped`", vec![Action::Skip]));
    }
    if node.has("ignore_event") {
        let strays = node.items_of("ignore_event").iter().map(stray);
        let actions = strays.map(|stray| stray.map(Action::IgnoreEvent));
        kinds.push(("`ignore_event`", actions.collect::<Result<_>>()?));
    }
    if node.has("from") || node.has("to") {
        let from = node.get("from").map(read).transpose()?;
        let to = node.get("to").map(read).transpose()?;
        kinds.push(("a time", vec![Action::SetTimes { from, to }]));
    }
    if kinds.len() > 1 {
        let keys = list_of(kinds.iter().map(|(key, _)| key), kinds.len());
        let cause = format!("this exception has {keys}");
        return Err(Problem::new(cause, "write one exception for each"));
    }
    kinds.pop().map(|(_, actions)| actions).ok_or_else(|| {
        Problem::new(
            "this exception does not say what to do",
            "add `leave_out = true`, `skipped = true`, `ignore_event`, `from` or `to`",
        )
    })
}

fn check_scope(node: &Node) -> Result<()> {
    let has_any = |keys: &[&str]| keys.iter().any(|key| node.has(key));
    let has_levels = node.entries_of("where").next().is_some();
    let (cause, remedy) = if !has_any(&["file", "subject", "phase"]) && !has_levels {
        (
            "does not say what it concerns",
            "add `file`, `subject`, `where` or `phase`",
        )
    } else if has_any(&["skipped", "from", "to", "pass"]) && !node.has("phase") {
        ("names no phase", "add `phase`")
    } else if node.has("ignore_event") && node.has("phase") {
        ("ignores an event for all phases", "remove `phase`")
    } else if node.has("skipped") && node.has("pass") {
        (
            "cannot skip a single repetition",
            "use `leave_out` in place of `skipped`",
        )
    } else {
        return Ok(());
    };
    Err(Problem::new(format!("this exception {cause}"), remedy))
}
