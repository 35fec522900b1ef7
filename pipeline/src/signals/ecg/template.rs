//! The usual complex of each section of a block.
//!
//! Complexes vote for the forms that they resemble. A vote weighs more after a long interval and for a sharp
//! complex, since ectopic beats come early and are wide: so sinus beats win even in bigeminy.

use std::ops::Range;

use super::complex::{Complex, EXTREME_REACH_S, Trace, Vertex, frequency, norm};
use super::{WINDOW_S, shape};
use crate::numeric::{around, mean};
use crate::signals::lanes::{dot, highest, sliding_dots};

/// Short enough to follow posture, and long enough to hold eight beats at 30 bpm.
const SECTION_S: f64 = 16.0;
/// Two complexes of one kind correlate this well, though both carry noise and neither is aligned between samples.
const AKIN: f64 = 0.8;
/// So many complexes of a section are tried as its usual one.
const SEEDS: usize = 8;
/// Steps of this share of a section keep time with no pattern of ectopy.
const GOLDEN_SHARE: f64 = 0.618_034;
/// A form with less of the vote, or fewer complexes, may be a chance likeness in noise.
const LEAST_VOTE: f64 = 0.3;
const LEAST_MEMBERS: usize = 3;
/// A ventricular complex is at least this many times as wide as a conducted one.
const WIDER: f64 = 1.25;
/// A ventricular tachycardia is at least this many times as fast as the rhythm that it interrupts.
const FASTER: f64 = 1.25;

/// The mean of a section's usual complexes.
pub(super) struct Template {
    /// With a norm of one.
    pub form: Vec<f64>,
    /// The norm that it had.
    pub size: f64,
    /// The sample in the middle of its section.
    pub middle: usize,
    frequency: f64,
    /// The mean interval before its complexes.
    rr_s: f64,
}

/// How a complex lies against a template.
#[derive(Clone, Copy)]
pub(super) struct Alignment {
    /// Where the template's middle falls, between samples.
    pub centre: f64,
    pub correlation: f64,
}

impl Template {
    /// The best alignment that is reached by sliding uphill from a sample.
    pub fn align_from(&self, start: usize, trace: Trace) -> Option<Alignment> {
        let at = |centre: usize| self.correlation_at(centre, trace);
        let mut centre = start;
        let [mut before, mut here, mut after] =
            [at(start.checked_sub(1)?)?, at(start)?, at(start + 1)?];
        while before.max(after) > here {
            if after > before {
                centre += 1;
                [before, here, after] = [here, after, at(centre + 1)?];
            } else {
                centre -= 1;
                [before, here, after] = [at(centre - 1)?, before, here];
            }
        }
        let top = Vertex::through(before, here, after);
        Some(Alignment {
            centre: centre as f64 + top.shift,
            correlation: top.value,
        })
    }

    /// The best alignment anywhere within a complex, for one whose extreme is another peak than the template's.
    pub fn align_near(&self, sample: usize, trace: Trace) -> Option<Alignment> {
        let reach = trace.rate.samples(EXTREME_REACH_S);
        let form_reach = self.form.len() / 2;
        let stretch = around(trace.values, sample, reach + form_reach);
        let first_centre = sample.saturating_sub(reach).max(form_reach);
        let overlaps = sliding_dots(&self.form, stretch);
        let most = highest(&overlaps);
        let best = overlaps.iter().rposition(|overlap| *overlap == most)?;
        self.align_from(first_centre + best, trace)
    }

    fn correlation_at(&self, centre: usize, trace: Trace) -> Option<f64> {
        let form = trace.form(centre)?;
        Some(dot(&self.form, form) / norm(form))
    }

    fn is_wide_beside(&self, other: &Self) -> bool {
        other.frequency > WIDER * self.frequency && dot(&self.form, &other.form) < shape::ALIKE
    }
}

struct Voter<'a> {
    form: &'a [f64],
    norm: f64,
    rr_s: f64,
    weight: f64,
}

impl Voter<'_> {
    fn is_akin_to(&self, other: &Self) -> bool {
        dot(self.form, other.form) > AKIN * self.norm * other.norm
    }
}

/// The templates of a block, in order. `anchors` has a sample at the extreme of each complex.
pub(super) fn learn(complexes: &[Complex], anchors: &[usize], trace: Trace) -> Vec<Template> {
    let count = (trace.values.len() / trace.rate.samples(SECTION_S)).max(1);
    let length = trace.values.len().div_ceil(count);
    let first_from =
        |sample: usize| complexes.partition_point(|complex| complex.peak.sample < sample);
    let of_section = |section: usize| {
        let start = section * length;
        let voters = voters(
            anchors,
            first_from(start)..first_from(start + length),
            trace,
        );
        mean_of(&later_half(winners(&voters)?), start + length / 2, trace)
    };
    let templates: Vec<Template> = (0..count).filter_map(of_section).collect();
    let is_run: Vec<bool> = (0..templates.len())
        .map(|index| is_ventricular_run(&templates, index))
        .collect();
    templates
        .into_iter()
        .zip(is_run)
        .filter(|(_, is_run)| !is_run)
        .map(|(template, _)| template)
        .collect()
}

fn voters<'a>(anchors: &[usize], section: Range<usize>, trace: Trace<'a>) -> Vec<Voter<'a>> {
    let voter = |index: usize| {
        let form = trace.form(anchors[index])?;
        // The block's first complex has no interval before it, and borrows the one after.
        let neighbour = anchors.get(index.checked_sub(1).unwrap_or(1))?;
        let rr_s = trace
            .rate
            .seconds_between(*neighbour, anchors[index])
            .min(WINDOW_S);
        Some(Voter {
            form,
            norm: norm(form),
            rr_s,
            weight: rr_s * frequency(form, trace.rate).powi(2),
        })
    };
    section.filter_map(voter).collect()
}

fn vote(voters: &[&Voter]) -> f64 {
    voters.iter().map(|voter| voter.weight).sum()
}

/// The complexes of the form that has most of the vote.
fn winners<'a, 'b>(voters: &'a [Voter<'b>]) -> Option<Vec<&'a Voter<'b>>> {
    let total: f64 = voters.iter().map(|voter| voter.weight).sum();
    let mut best = Vec::new();
    for attempt in 1..=SEEDS {
        let position = (attempt as f64 * GOLDEN_SHARE).fract() * voters.len() as f64;
        let seed = voters.get(position as usize)?;
        let members: Vec<&Voter> = voters
            .iter()
            .filter(|voter| voter.is_akin_to(seed))
            .collect();
        if vote(&members) > vote(&best) {
            best = members;
        }
        if vote(&best) > total / 2.0 {
            break;
        }
    }
    (best.len() >= LEAST_MEMBERS && vote(&best) >= LEAST_VOTE * total).then_some(best)
}

/// Ectopic complexes that resemble the usual one are among the winners, but come early.
fn later_half<'a, 'b>(mut members: Vec<&'a Voter<'b>>) -> Vec<&'a Voter<'b>> {
    members.sort_by(|a, b| b.rr_s.total_cmp(&a.rr_s));
    members.truncate((members.len() / 2).max(LEAST_MEMBERS));
    members
}

fn mean_of(members: &[&Voter], middle: usize, trace: Trace) -> Option<Template> {
    let mut form = vec![0.0; members.first()?.form.len()];
    for member in members {
        form.iter_mut()
            .zip(member.form)
            .for_each(|(sum, value)| *sum += value);
    }
    let summed_size = norm(&form);
    form.iter_mut().for_each(|value| *value /= summed_size);
    Some(Template {
        size: summed_size / members.len() as f64,
        frequency: frequency(&form, trace.rate),
        rr_s: mean(members.iter().map(|member| member.rr_s)),
        form,
        middle,
    })
}

/// A run can fill a section. Unlike a change of lead or a lasting block, its wide complexes are fast, or pass.
fn is_ventricular_run(templates: &[Template], index: usize) -> bool {
    let template = &templates[index];
    let is_narrower = |other: &Template| template.is_wide_beside(other);
    let passes =
        templates[..index].iter().any(is_narrower) && templates[index..].iter().any(is_narrower);
    passes
        || templates
            .iter()
            .any(|other| is_narrower(other) && other.rr_s > FASTER * template.rr_s)
}
