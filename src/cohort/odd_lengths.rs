//! Phases that are far longer or shorter than everyone else's, where events are only counted.
//! One press too many or too few then moves every later phase, and nothing else shows it.

use std::collections::HashMap;

use vagal_pipeline::{Span, Time};

use super::exceptions::Candidate;
use super::{Cohort, Processed, reload};
use crate::base::list_of;
use crate::base::number::fixed;
use crate::study::Study;
use crate::study::node::Node;
use crate::study::recordings::RecordingSet;

/// A length is odd if it is beyond all three of these limits from the others' median. They are
/// this project's own choices.
const RATIO: f64 = 1.5;
const ROBUST_SDS: f64 = 3.5;
const LEAST_DIFFERENCE_S: f64 = 10.0;
/// The SD of a normal distribution over its median absolute deviation.
const SD_PER_MAD: f64 = 1.4826;
/// With fewer, a median does not tell who is the odd one.
const FEWEST_OTHERS: usize = 3;
/// So many others settle a median, and keep the work in proportion to the size of a cohort.
const MOST_OTHERS: usize = 200;
/// A recording with more events than this is not searched for the stray one.
const MOST_EVENTS: usize = 500;
const MOST_NAMED: usize = 4;

/// What a counted event ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Phase,
    /// The time before a phase whose own length does not depend on an event.
    Lead,
}

/// A stretch that ends at a counted event.
struct Stretch {
    phase: String,
    /// How often the phase has come before.
    earlier: usize,
    counted: Counted,
    span: Span,
}

/// How long a stretch is in the other recordings.
struct Usual {
    median_s: f64,
    sd_s: f64,
}

/// The phases that end, or else start, at an event which only its place in the order identifies.
pub(super) fn counted_phases(study: &Study, set: &RecordingSet) -> HashMap<String, Counted> {
    let protocols = study.document.get("protocols");
    let Some(protocol) = set.protocol_name().and_then(|name| protocols?.get(name)) else {
        return HashMap::new();
    };
    let phases = protocol.items_of("phases");
    let event = |phase: &Node, key: &str| Some(phase.get(key)?.text("event")?.to_lowercase());
    let edges = phases
        .iter()
        .flat_map(|phase| [event(phase, "from"), event(phase, "to")]);
    let events: Vec<String> = edges.flatten().collect();
    let is_counted = |wanted: String| {
        let uses = events.iter().filter(|event| **event == wanted).count();
        uses > 1 || protocol.has("repeat") && events.len() == 1
    };
    let counted = |phase: &Node| {
        let at = |key, counted| event(phase, key).is_some_and(is_counted).then_some(counted);
        let counted = at("to", Counted::Phase).or(at("from", Counted::Lead))?;
        Some((phase.text("name")?, counted))
    };
    phases.iter().filter_map(counted).collect()
}

fn stretches(phases: &[(String, Span)], counted: &HashMap<String, Counted>) -> Vec<Stretch> {
    let mut passes: HashMap<&String, usize> = HashMap::new();
    let mut stretches = Vec::new();
    for (index, (name, span)) in phases.iter().enumerate() {
        let earlier = *passes
            .entry(name)
            .and_modify(|count| *count += 1)
            .or_insert(0);
        let Some(&counted) = counted.get(name) else {
            continue;
        };
        let span = match (counted, index.checked_sub(1)) {
            (Counted::Phase, _) => *span,
            (Counted::Lead, Some(last)) => Span {
                start: phases[last].1.start,
                end: span.start,
            },
            (Counted::Lead, None) => continue,
        };
        stretches.push(Stretch {
            phase: name.clone(),
            earlier,
            counted,
            span,
        });
    }
    stretches
}

impl Stretch {
    fn seconds(&self) -> f64 {
        self.span.length().seconds()
    }

    fn key(&self) -> (String, usize) {
        (self.phase.clone(), self.earlier)
    }

    fn in_words(&self, usual: &Usual) -> String {
        let pass = (self.earlier > 0).then(|| format!(" (pass {})", self.earlier + 1));
        let name = format!("“{}”{}", self.phase, pass.unwrap_or_default());
        let (length, usual) = (fixed(self.seconds(), 0), fixed(usual.median_s, 0));
        match self.counted {
            Counted::Phase => format!("{name} lasts {length} s against the others' {usual} s"),
            Counted::Lead => format!(
                "{name} starts {length} s after the phase before it, against the others' {usual} s"
            ),
        }
    }
}

impl Usual {
    fn of(lengths_s: &[f64]) -> Option<Self> {
        let median = |values: &[f64]| Some(vagal_stats::summarise(values)?.median);
        let median_s = median(lengths_s).filter(|_| lengths_s.len() >= FEWEST_OTHERS)?;
        let deviations: Vec<f64> = lengths_s
            .iter()
            .map(|length| (length - median_s).abs())
            .collect();
        let sd_s = SD_PER_MAD * median(&deviations)?;
        Some(Self { median_s, sd_s })
    }

    fn is_far_from(&self, length_s: f64) -> bool {
        let is_out_of_ratio = length_s > RATIO * self.median_s || RATIO * length_s < self.median_s;
        let limit_s = LEAST_DIFFERENCE_S.max(ROBUST_SDS * self.sd_s);
        is_out_of_ratio && (length_s - self.median_s).abs() > limit_s
    }
}

/// One recording beside the others of its protocol.
struct Comparison<'a> {
    study: &'a Study,
    cohort: &'a Cohort,
    recording: &'a Processed,
    counted: HashMap<String, Counted>,
    usual: HashMap<(String, usize), Usual>,
}

impl<'a> Comparison<'a> {
    /// With those of the same levels if there are enough, since conditions may differ by design.
    fn new(study: &'a Study, cohort: &'a Cohort, recording: &'a Processed) -> Self {
        let set = &study.recordings[recording.set];
        let counted = counted_phases(study, set);
        let others = cohort.recordings.iter().filter(|other| {
            let protocol = study.recordings[other.set].protocol_name();
            protocol == set.protocol_name() && !std::ptr::eq(*other, recording)
        });
        let alike = others
            .clone()
            .filter(|other| other.levels == recording.levels);
        let mut peers: Vec<&Processed> = alike.take(MOST_OTHERS).collect();
        if peers.len() < FEWEST_OTHERS {
            peers = others.take(MOST_OTHERS).collect();
        }
        let mut lengths: HashMap<_, Vec<f64>> = HashMap::new();
        for stretch in peers
            .iter()
            .flat_map(|peer| stretches(&peer.phases, &counted))
        {
            lengths
                .entry(stretch.key())
                .or_default()
                .push(stretch.seconds());
        }
        let lengths = lengths.into_iter();
        let usual = lengths
            .filter_map(|(key, lengths)| Some((key, Usual::of(&lengths)?)))
            .collect();
        Self {
            study,
            cohort,
            recording,
            counted,
            usual,
        }
    }

    /// The stretches that can be compared, and that no exception accounts for.
    fn compared(&self, phases: &[(String, Span)]) -> Vec<(Stretch, &Usual)> {
        let candidate = Candidate {
            name: &self.recording.file.name,
            file: &self.recording.file.name,
            subject: Some(&self.recording.subject),
            levels: &self.recording.levels,
        };
        let stretches = stretches(phases, &self.counted).into_iter();
        stretches
            .filter(|stretch| !self.cohort.exceptions.cover(candidate, &stretch.phase))
            .filter_map(|stretch| self.usual.get(&stretch.key()).map(|usual| (stretch, usual)))
            .collect()
    }

    /// The events without any one of which no length is odd, the best fit first.
    fn stray_events(&self) -> Option<Vec<Time>> {
        let source = &self.cohort.source;
        let unedited = reload(self.study, self.cohort, self.recording).ok()?;
        let (mut recording, _) = unedited.edited(&source.edits, &source.cache).ok()?;
        let plan = self.cohort.plan_of(self.recording)?;
        let count = Some(recording.events.len()).filter(|count| *count <= MOST_EVENTS)?;
        let misfit_without = |index: usize| {
            let event = recording.events.remove(index);
            let (time, phases) = (event.time, plan.phases(&recording));
            recording.events.insert(index, event);
            let mut misfit_s = 0.0;
            for (stretch, usual) in self.compared(&phases.ok()?) {
                if usual.is_far_from(stretch.seconds()) {
                    return None;
                }
                misfit_s += (stretch.seconds() - usual.median_s).abs();
            }
            Some((misfit_s, time))
        };
        let mut fits: Vec<(f64, Time)> = (0..count).filter_map(misfit_without).collect();
        fits.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(fits.into_iter().map(|(_, time)| time).collect())
    }

    fn remedy(&self, first_odd: &Stretch) -> String {
        let mut scope = format!("subject = {:?}", self.recording.subject);
        if !self.recording.levels.is_empty() {
            let levels = self.recording.levels.iter();
            let levels: Vec<String> = levels
                .map(|(factor, level)| format!("{factor:?} = {level:?}"))
                .collect();
            scope += &format!(", where = {{ {} }}", levels.join(", "));
        }
        let strays = self.stray_events().unwrap_or_default();
        let written = |time: &Time| format!("\"{}s\"", fixed(time.seconds(), 1));
        let strays: Vec<String> = strays.iter().take(MOST_NAMED).map(written).collect();
        match &strays[..] {
            [only] => format!("the lengths fit with the exception {scope}, ignore_event = {only}"),
            [_, _, ..] => format!(
                "the lengths fit with the exception {scope}, ignore_event = {}; only the lab's \
                 notes can say which",
                strays.join(" or ")
            ),
            [] => format!(
                "no single extra event explains that, so give the true times as from and to in \
                    an exception with {scope}, phase = {:?}",
                first_odd.phase
            ),
        }
    }

    fn in_words(&self) -> Option<String> {
        let mut odd = self.compared(&self.recording.phases);
        odd.retain(|(stretch, usual)| usual.is_far_from(stretch.seconds()));
        let remedy = self.remedy(&odd.first()?.0);
        let lengths = odd.iter().map(|(stretch, usual)| stretch.in_words(usual));
        let lengths = list_of(lengths, MOST_NAMED);
        Some(format!(
            "{}, where {lengths} ({remedy})",
            self.recording.file.name
        ))
    }
}

/// A clause for each recording that has such a phase, with the exception that would correct it.
pub(super) fn find(study: &Study, cohort: &Cohort) -> Vec<String> {
    let recordings = cohort.recordings.iter();
    recordings
        .filter(|recording| !recording.phases.is_empty())
        .filter_map(|recording| Comparison::new(study, cohort, recording).in_words())
        .collect()
}
