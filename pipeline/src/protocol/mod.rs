//! Cutting a recording into phases, and phases into epochs.

mod by_beats;
mod epochs;
mod log;
mod phases;

use std::str::FromStr;

use regex::{Regex, RegexBuilder};

pub(crate) use self::by_beats::count_out;
pub(crate) use self::epochs::{Cut, cut};
pub(crate) use self::phases::find;
use crate::error::InputError;
use crate::heart_rate::HEART_RATE;
use crate::measures::Extreme;
use crate::notes::NoteClock;
use crate::text::stamp::ColonTime;
use crate::time::{NotATime, Time};

/// How a recording is divided. The default makes the whole of it one epoch.
///
/// ```
/// use vagal_pipeline::{EpochRule, Protocol};
/// let mut tiles = EpochRule::named("five-minutes");
/// tiles.every = Some("5min".parse()?);
/// let mut protocol = Protocol::default();
/// protocol.epochs.push(tiles);
/// # Ok::<(), vagal_pipeline::NotATime>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Protocol {
    /// The phases in their order. With none, the recording's own periods are the phases.
    pub phases: Vec<Phase>,
    /// Whether the phases come round again, each pass with its number.
    pub repeats: bool,
    /// The epochs. With none, each phase is one, or else the whole recording.
    pub epochs: Vec<EpochRule>,
}

impl Protocol {
    fn moments(&self) -> impl Iterator<Item = &Moment> {
        self.phases
            .iter()
            .flat_map(|phase| [&phase.from, &phase.to])
            .flatten()
    }

    pub(crate) fn watches_heart_rate(&self) -> bool {
        self.moments().any(Moment::watches_heart_rate)
    }
}

/// A named stretch of a protocol.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Phase {
    /// Its name.
    pub name: String,
    /// Its start; by default where the last phase ended.
    pub from: Option<Moment>,
    /// Its end; by default the end of the recording.
    pub to: Option<Moment>,
    /// Its length, in place of `to`.
    pub duration: Option<Time>,
}

impl Phase {
    /// A phase with the default start and end.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            from: None,
            to: None,
            duration: None,
        }
    }
}

/// A point in a recording, sought from the moment before it.
///
/// ```
/// use vagal_pipeline::{Moment, Time};
/// let fixed: Moment = "1:30".parse()?;
/// let noted = Moment::event("stand.up")?.offset_by(Time::from_seconds(-150.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Moment {
    anchor: Anchor,
    offset: Time,
}

#[derive(Debug, Clone)]
enum Anchor {
    Elapsed(Time),
    OfDay(Time),
    /// Such as `14:09`, which the recording has to settle.
    Either {
        text: String,
        elapsed: Time,
        of_day: Time,
    },
    Event(Regex),
    Becomes {
        channel: String,
        value: f64,
    },
    Crosses {
        channel: String,
        level: f64,
        rising: bool,
    },
    Peak {
        channel: String,
        within: Option<Time>,
    },
    Logged {
        column: String,
        clock: Option<NoteClock>,
    },
}

impl Moment {
    fn new(anchor: Anchor) -> Self {
        Self {
            anchor,
            offset: Time::ZERO,
        }
    }

    /// A time on the recording's own clock.
    pub fn at(time: Time) -> Self {
        Self::new(Anchor::Elapsed(time))
    }

    /// A time on the wall clock, such as `22:30`.
    pub fn time_of_day(text: &str) -> Result<Self, NotATime> {
        Ok(Self::new(Anchor::OfDay(
            ColonTime::parse(text)
                .and_then(|time| time.of_day)
                .ok_or(NotATime)?,
        )))
    }

    /// The next event whose label holds this regular expression, in any case.
    pub fn event(pattern: &str) -> Result<Self, InputError> {
        let refused = |error: regex::Error| {
            let fault = error
                .to_string()
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .to_owned();
            InputError::new(
                format!("this is not a regular expression: {fault}"),
                r"put \\ before a ( [ * + or ? that is part of the label",
            )
        };
        Ok(Self::new(Anchor::Event(
            RegexBuilder::new(&crate::text::event_text(pattern))
                .case_insensitive(true)
                .build()
                .map_err(refused)?,
        )))
    }

    /// When a channel next changes to this value.
    pub fn channel_becomes(channel: impl Into<String>, value: f64) -> Self {
        Self::new(Anchor::Becomes {
            channel: channel.into(),
            value,
        })
    }

    /// When a channel next rises above this level, or else falls below it.
    pub fn channel_crosses(channel: impl Into<String>, level: f64, rising: bool) -> Self {
        Self::new(Anchor::Crosses {
            channel: channel.into(),
            level,
            rising,
        })
    }

    /// When a channel is greatest, in the rest of the recording or `within` so much of it. Here
    /// and in [`Self::channel_crosses`], the channel `hr` is the smoothed heart rate.
    pub fn peak(channel: impl Into<String>, within: Option<Time>) -> Self {
        let channel = channel.into();
        Self::new(Anchor::Peak { channel, within })
    }

    /// The time in this column of the recording's row of a log; see [`Protocol::read_log`]. With no
    /// `clock`, the recording settles whether it is a time of day.
    pub fn logged(column: impl Into<String>, clock: Option<NoteClock>) -> Self {
        let column = column.into();
        Self::new(Anchor::Logged { column, clock })
    }

    fn watches_heart_rate(&self) -> bool {
        matches!(
            &self.anchor,
            Anchor::Crosses { channel, .. } | Anchor::Peak { channel, .. } if channel == HEART_RATE
        )
    }

    /// So much later, or earlier if negative.
    #[must_use]
    pub fn offset_by(self, offset: Time) -> Self {
        Self { offset, ..self }
    }

    /// Whether it can be found more than once in a recording.
    pub fn recurs(&self) -> bool {
        !matches!(
            self.anchor,
            Anchor::Elapsed(_) | Anchor::Either { .. } | Anchor::Logged { .. }
        )
    }
}

impl FromStr for Moment {
    type Err = NotATime;

    fn from_str(text: &str) -> Result<Self, NotATime> {
        // A time of day has its hour in two digits, so `1:30` is always a minute and a half.
        let may_be_of_day = text.trim().find(':') == Some(2);
        Ok(Self::new(match ColonTime::parse(text) {
            Some(ColonTime {
                elapsed: None,
                of_day: Some(of_day),
            }) => Anchor::OfDay(of_day),
            Some(ColonTime {
                elapsed: Some(elapsed),
                of_day: Some(of_day),
            }) if may_be_of_day => Anchor::Either {
                text: text.into(),
                elapsed,
                of_day,
            },
            _ => Anchor::Elapsed(text.parse()?),
        }))
    }
}

/// How epochs are taken from phases. The fields apply in their order here.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EpochRule {
    /// The epochs' name.
    pub name: String,
    /// The phases to take them from; with none, the whole recording. [`Self::EVERY_PHASE`] stands
    /// for all.
    pub phases: Vec<String>,
    /// Cut at each change of this channel.
    pub per: Option<String>,
    /// Keep only this part.
    pub trim: Trim,
    /// Tile with epochs of this length, and drop the remainder.
    pub every: Option<Time>,
    /// With `every`: each epoch lasts this long, and `every` is the step between their starts.
    pub length: Option<Time>,
    /// In place of `every`: divide into the fewest equal epochs that are no longer than this.
    pub at_most: Option<Time>,
    /// Then keep or tile by a number of intervals.
    pub beats: Option<BeatCount>,
    /// A phase or stage shorter than this is not measured.
    pub at_least: Option<Time>,
    /// The name of the method to measure with.
    pub method: String,
    /// The least and greatest values to find, with their times.
    pub extremes: Vec<Extreme>,
}

impl EpochRule {
    /// Among [`Self::phases`], it stands for every phase that a recording has.
    pub const EVERY_PHASE: &'static str = "*";

    /// Whether its phases include [`Self::EVERY_PHASE`].
    ///
    /// ```
    /// use vagal_pipeline::EpochRule;
    /// let mut rule = EpochRule::named("entry");
    /// rule.phases.push(EpochRule::EVERY_PHASE.into());
    /// assert!(rule.takes_every_phase());
    /// ```
    pub fn takes_every_phase(&self) -> bool {
        self.phases.iter().any(|name| name == Self::EVERY_PHASE)
    }

    /// The whole recording, by the method `default`.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            phases: Vec::new(),
            per: None,
            trim: Trim::Whole,
            every: None,
            length: None,
            at_most: None,
            beats: None,
            at_least: None,
            method: "default".into(),
            extremes: Vec::new(),
        }
    }
}

/// The part of a phase or stage that is kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trim {
    /// All of it.
    Whole,
    /// So much at its start.
    First(Time),
    /// So much at its end.
    Last(Time),
    /// Between two times after its start. A negative time counts back from its end.
    Between(Option<Time>, Option<Time>),
}

/// An epoch's length as a number of usable intervals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BeatCount {
    /// So many at the start.
    First(usize),
    /// So many at the end.
    Last(usize),
    /// Successive epochs of so many.
    Every(usize),
}
