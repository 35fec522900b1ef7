//! The user's edits of beats and phases, in a text file beside the study.

mod save;

use std::ops::Range;
use std::path::{Path, PathBuf};

use vagal_pipeline::{EarlierReading, Edit, Recording, Span, Time, read_text};

pub use self::save::{Change, save};
use crate::base::{Problem, Problems, Result, list_of};
use crate::study::node::Node;
use crate::study::shape::{Key, Shape, key, required};

/// The version of the file's layout.
const FORMAT: f64 = 1.0;
const SECONDS: Shape = Shape::Number(-1e10, 1e10);

/// How an edit is made from its times.
#[derive(Clone, Copy)]
enum Times {
    One(fn(Time) -> Edit),
    Two(fn(Time, Time) -> Edit),
}

/// Each kind of edit by its key, which holds its first time. A second is under `to`.
const KINDS: [(&str, Times); 6] = [
    ("add", Times::One(Edit::Add)),
    ("remove", Times::One(Edit::Remove)),
    ("move", Times::Two(Edit::Move)),
    (
        "keep",
        Times::Two(|start, end| Edit::Keep(Span { start, end })),
    ),
    (
        "exclude",
        Times::Two(|start, end| Edit::Exclude(Span { start, end })),
    ),
    ("shift", Times::Two(Edit::Shift)),
];

const EDIT_KEYS: &[Key] = &[
    key("add", SECONDS, ""),
    key("remove", SECONDS, ""),
    key("move", SECONDS, ""),
    key("keep", SECONDS, ""),
    key("exclude", SECONDS, ""),
    key("shift", SECONDS, ""),
    key("to", SECONDS, ""),
    key("protocol", Shape::Text, ""),
    key("note", Shape::Text, ""),
];
const ENTRY_KEYS: &[Key] = &[
    required(
        "file",
        Shape::Text,
        "The recording's file, from the data folder.",
    ),
    key("part", Shape::Named(&Shape::Word), ""),
    required(
        "sha256",
        Shape::Text,
        "It names the recording that the edits were made for.",
    ),
    key("edits", Shape::Several(&Shape::Table(&[EDIT_KEYS])), ""),
];
const FILE: Shape = Shape::Table(&[&[
    required(
        "format",
        Shape::Whole(1.0, FORMAT),
        "The version of this file's layout: 1.",
    ),
    key(
        "recordings",
        Shape::Several(&Shape::Table(&[ENTRY_KEYS])),
        "",
    ),
]]);

/// Which recording is meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    pub file: String,
    /// What tells it from others in its file, in the order of their names.
    pub part: Vec<(String, String)>,
}

/// The hashes by which stored edits may name a recording.
pub struct Identity {
    pub sha256: String,
    /// Its hash when it was read differently, and the way from those times to today's.
    pub earlier: Option<(String, EarlierReading)>,
}

impl Identity {
    /// An edit that was stored under this hash, on today's clock.
    fn carry_over(&self, sha256: &str, edit: Edit) -> Option<Edit> {
        if sha256 == self.sha256 {
            return Some(edit);
        }
        let (_, reading) = self
            .earlier
            .as_ref()
            .filter(|(earlier, _)| earlier == sha256)?;
        Some(reading.carry_over(edit))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Written {
    pub edit: Edit,
    /// A file may be cut by several protocols, and a shifted boundary belongs to one.
    pub protocol: Option<String>,
    line: usize,
}

#[derive(Debug, Clone)]
struct Entry {
    target: Target,
    sha256: String,
    edits: Vec<Written>,
    line: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Edits {
    pub path: PathBuf,
    text: String,
    entries: Vec<Entry>,
}

impl Target {
    pub fn new(file: &str, part: &[(String, String)]) -> Self {
        let mut part = part.to_vec();
        part.sort();
        Self {
            file: file.into(),
            part,
        }
    }
}

/// The key of an edit's kind, and its times.
pub fn parts(edit: Edit) -> (&'static str, Time, Option<Time>) {
    match edit {
        Edit::Add(time) => ("add", time, None),
        Edit::Remove(time) => ("remove", time, None),
        Edit::Move(from, to) => ("move", from, Some(to)),
        Edit::Keep(span) => ("keep", span.start, Some(span.end)),
        Edit::Exclude(span) => ("exclude", span.start, Some(span.end)),
        Edit::Shift(from, to) => ("shift", from, Some(to)),
        _ => unreachable!("every kind of edit has a key"),
    }
}

impl Written {
    /// From a table such as `{ move = 1.5, to = 1.6 }`.
    pub fn read(node: &Node) -> Result<Self> {
        // To the microsecond, as it is saved.
        let time = |key: &str| {
            node.number(key)
                .map(|seconds| Time::from_ms((seconds * 1e6).round() / 1e3))
        };
        let kinds: Vec<(Times, Time)> = KINDS
            .iter()
            .filter_map(|&(key, times)| Some((times, time(key)?)))
            .collect();
        let edit = match (&kinds[..], time("to")) {
            ([(Times::One(make), at)], None) => make(*at),
            ([(Times::Two(make), from)], Some(to)) => make(*from, to),
            _ => {
                let remedy = "write `add` or `remove` with a time in seconds, or `move`, `keep`, \
                              `exclude` or `shift` with a time and `to`";
                return Err(Problem::new("this is not one edit", remedy).at(&node.place));
            }
        };
        Ok(Self {
            edit,
            protocol: node.text("protocol"),
            line: 0,
        })
    }

    pub fn applies_to(&self, protocol: Option<&str>) -> bool {
        self.protocol.is_none() || self.protocol.as_deref() == protocol
    }
}

impl Edits {
    /// `study.edits.toml` for `study.toml`.
    pub fn beside(study: &Path) -> PathBuf {
        study.with_extension("edits.toml")
    }

    /// With no such file there are no edits.
    pub fn read(path: &Path, problems: &mut Problems) -> Self {
        let exists = path.symlink_metadata().is_ok();
        let text = exists
            .then(|| problems.take(read_text(path, &Default::default())))
            .flatten();
        if text.as_ref().is_some_and(|text| text.trim().is_empty()) {
            problems.push(Problem::new(
                format!("{} is empty", path.display()),
                "put back its edits, or remove it if there are none",
            ));
        }
        Self::parse(path, text.unwrap_or_default(), problems)
    }

    /// As they are saved now, or else their first problem.
    pub fn of_study(study: &Path) -> Result<Self> {
        let mut problems = Problems::default();
        let edits = Self::read(&Self::beside(study), &mut problems);
        problems.first().map(|()| edits)
    }

    fn parse(path: &Path, text: String, problems: &mut Problems) -> Self {
        let mut edits = Self {
            path: path.to_owned(),
            text,
            entries: Vec::new(),
        };
        let line_ends: Vec<usize> = edits.text.match_indices('\n').map(|(end, _)| end).collect();
        let line = |place: &Option<Range<usize>>| {
            place.as_ref().map_or(1, |place| {
                1 + line_ends.partition_point(|end| *end < place.start)
            })
        };
        let mut in_file = Problems::default();
        match Node::parse(&edits.text) {
            Ok(_) if edits.text.trim().is_empty() => {}
            Ok(document) if document.number("format") > Some(FORMAT) => {
                in_file.push(Problem::new(
                    "these edits were saved by a newer vagal",
                    "install that one",
                ));
            }
            Ok(mut document) => {
                FILE.check("the file", &mut document, &mut in_file);
                for node in document.items_of("recordings") {
                    let target =
                        Target::new(&node.text("file").unwrap_or_default(), &node.pairs("part"));
                    if edits.entry(&target).is_some() {
                        in_file.push(
                            Problem::new(
                                "this recording is listed twice",
                                "put its edits in one list",
                            )
                            .at(&node.place),
                        );
                    }
                    let read = |edit: &Node| {
                        Some(Written {
                            line: line(&edit.place),
                            ..in_file.take(Written::read(edit))?
                        })
                    };
                    edits.entries.push(Entry {
                        edits: node.items_of("edits").iter().filter_map(read).collect(),
                        sha256: node.text("sha256").unwrap_or_default(),
                        line: line(&node.place_of("file")),
                        target,
                    });
                }
            }
            Err(errors) => errors.into_iter().for_each(|error| in_file.push(error)),
        }
        in_file.into_iter().for_each(|problem| {
            problems.push(edits.problem(line(&problem.place), problem.cause, problem.remedy))
        });
        edits
    }

    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    fn problem(
        &self,
        line: usize,
        cause: impl std::fmt::Display,
        remedy: impl Into<String>,
    ) -> Problem {
        Problem::new(format!("{}, line {line}: {cause}", self.name()), remedy)
    }

    fn entry(&self, target: &Target) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.target == *target)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.iter().all(|entry| entry.edits.is_empty())
    }

    /// A text that changes with the edits of any recording in a file.
    pub fn fingerprint(&self, file: &str) -> String {
        let mut fingerprint = String::new();
        for entry in self
            .entries
            .iter()
            .filter(|entry| entry.target.file == file)
        {
            for written in &entry.edits {
                let fields = (
                    &entry.target,
                    &entry.sha256,
                    written.edit,
                    &written.protocol,
                );
                fingerprint += &format!("{fields:?}");
            }
        }
        fingerprint
    }

    pub fn has_any_for(&self, target: &Target) -> bool {
        self.entry(target)
            .is_some_and(|entry| !entry.edits.is_empty())
    }

    /// Applies a recording's edits and returns them, unless it is no longer what they were made
    /// for.
    pub fn apply(
        &self,
        target: &Target,
        protocol: Option<&str>,
        identity: &Identity,
        recording: &mut Recording,
    ) -> Result<Vec<Edit>> {
        let Some(entry) = self.entry(target) else {
            return Ok(Vec::new());
        };
        let (mut applied, mut faults) = (Vec::new(), Vec::new());
        for written in entry
            .edits
            .iter()
            .filter(|written| written.applies_to(protocol))
        {
            let edit = identity
                .carry_over(&entry.sha256, written.edit)
                .ok_or_else(|| self.outdated(entry))?;
            match recording.edit(edit) {
                Ok(()) => applied.push(edit),
                Err(error) => faults.push((written.line, error)),
            }
        }
        let Some(((line, first), others)) = faults.split_first() else {
            return Ok(applied);
        };
        let others: String = others
            .iter()
            .map(|(line, error)| format!("; line {line}: {}", error.cause))
            .collect();
        Err(self.problem(
            *line,
            format!("{}{others}", first.cause),
            format!("{}, or remove this edit", first.remedy),
        ))
    }

    fn outdated(&self, entry: &Entry) -> Problem {
        let name = |written: &Written| {
            let (kind, time, _) = parts(written.edit);
            format!("{kind} at {} s (line {})", time.seconds(), written.line)
        };
        self.problem(
            entry.line,
            format_args!(
                "the recording has changed since these edits were made, or is now read \
                 differently, so they might fall on other beats: {}",
                list_of(entry.edits.iter().map(name), usize::MAX)
            ),
            "put back the file, and the keys that it is read by; or remove its edits and review \
             it again",
        )
    }

    /// Edits that nothing takes would be lost without a word, as after a file is renamed.
    pub fn refuse_unused(
        &self,
        protocols_of: impl Fn(&Target) -> Option<Vec<Option<String>>>,
        problems: &mut Problems,
    ) {
        for entry in &self.entries {
            let Some(protocols) = protocols_of(&entry.target) else {
                continue;
            };
            let is_unused = |written: &&Written| {
                protocols
                    .iter()
                    .all(|protocol| !written.applies_to(protocol.as_deref()))
            };
            match entry.edits.iter().find(is_unused) {
                Some(_) if protocols.is_empty() => problems.push(self.problem(
                    entry.line,
                    format_args!(
                        "these edits are for a recording in {}, which the study does not have",
                        entry.target.file
                    ),
                    "correct `file` or `part` if only a name has changed, or else remove them",
                )),
                Some(unused) => problems.push(self.problem(
                    unused.line,
                    "the recording does not have this edit's protocol",
                    "correct `protocol`, or remove the edit",
                )),
                None => {}
            }
        }
    }
}
