//! Mending a run of suspect intervals within the time that it takes.
//!
//! The run's time is shared among as many normal intervals as fit into it. That splits a missed
//! beat, merges an extra one, and moves a premature one. Where no whole number fits, spreading the
//! difference would make up variability, so the run is set aside and the spectrum bridges it.

use std::ops::Range;

use super::{Series, Verdicts};
use crate::numeric::marked_positions;
use crate::recording::{Beat, Label, Shape};
use crate::time::Time;

/// More intervals than this are not made up.
const LONGEST_MEND: usize = 6;
/// The most that a run's time may differ from that of its normal intervals, as a share of one.
const WORST_FIT: f64 = 0.3;
/// A difference that any run may have, likewise.
const CLOSE_FIT: f64 = 0.08;

struct Plan {
    run: Range<usize>,
    /// The intervals between the run's neighbours, before they are made to add up.
    shape: Vec<f64>,
    misfit: f64,
}

/// Some rows, and which of the mended beats take their place.
struct Change {
    old: Range<usize>,
    new: Range<usize>,
}

impl Series {
    /// The unbroken runs of marked intervals.
    pub(super) fn runs(&self, marked: &[bool]) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for i in marked_positions(marked) {
            match runs.last_mut() {
                Some(run) if run.end == i && self.follows[i] => run.end += 1,
                _ => runs.push(i..i + 1),
            }
        }
        runs
    }

    fn joins(&self, i: usize) -> bool {
        self.follows.get(i) == Some(&true)
    }

    fn plan(&self, run: Range<usize>, verdicts: &Verdicts) -> Option<Plan> {
        let expected = verdicts.expected[run.start];
        let neighbour = |edge: usize, i: usize| {
            if self.joins(edge) && !verdicts.suspect[i] {
                self.ms[i]
            } else {
                expected
            }
        };
        let (left, right) = (
            neighbour(run.start, run.start.wrapping_sub(1)),
            neighbour(run.end, run.end),
        );
        let level = left.midpoint(right).midpoint(expected);
        let total: f64 = self.ms[run.clone()].iter().sum();
        let count = (total / level).round();
        let misfit = (total - count * level).abs();
        let allowed = (verdicts.tolerance[run.start] * count.sqrt())
            .clamp(CLOSE_FIT * level, WORST_FIT * level);
        (count >= 1.0 && count.max(run.len() as f64) <= LONGEST_MEND as f64 && misfit <= allowed)
            .then(|| {
                let shape = (1..=count as usize)
                    .map(|i| left + (right - left) * i as f64 / (count + 1.0))
                    .collect();
                Plan { run, shape, misfit }
            })
    }

    /// The best plan for the run as it is, or else with a neighbour that shares in the artefact.
    fn best_plan(&self, run: &Range<usize>, done: usize, verdicts: &Verdicts) -> Option<Plan> {
        let earlier = (run.start > done
            && self.joins(run.start)
            && self.labels[run.start - 1] != Label::Reviewed)
            .then(|| run.start - 1..run.end);
        let later = (self.joins(run.end) && self.labels[run.end] != Label::Reviewed)
            .then(|| run.start..run.end + 1);
        let own = self.plan(run.clone(), verdicts);
        let own_misfit = own.as_ref().map_or(f64::INFINITY, |plan| plan.misfit);
        let wider = [earlier, later]
            .into_iter()
            .flatten()
            .filter_map(|wider| self.plan(wider, verdicts))
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit));
        wider
            .filter(|plan| plan.misfit + CLOSE_FIT * verdicts.expected[run.start] < own_misfit)
            .or(own)
    }
}

pub(super) fn mend(mut beats: Vec<Beat>, series: &Series, verdicts: &Verdicts) -> Vec<Beat> {
    let (mut changes, mut mended) = (Vec::new(), Vec::new());
    let mut done = 0;
    for run in series.runs(&verdicts.suspect) {
        let plan = series.best_plan(&run, done, verdicts);
        let run = plan.as_ref().map_or(run, |plan| plan.run.clone());
        let rows = series.rows[run.start]..series.rows[run.end - 1] + 1;
        let first = mended.len();
        let old = &beats[rows.clone()];
        match plan {
            Some(plan)
                if plan.shape.len() == 1 && old.len() == 1 && old[0].label != Label::Ectopic =>
            {
                mended.extend_from_slice(old)
            }
            Some(plan) if plan.shape.len() > 1 || old.len() > 1 => {
                share_out(old, beats[rows.start - 1].time, &plan.shape, &mut mended)
            }
            _ => mended.extend(old.iter().map(|beat| Beat {
                label: Label::SetAside,
                corrected: true,
                ..*beat
            })),
        }
        changes.push(Change {
            old: rows,
            new: first..mended.len(),
        });
        done = run.end;
    }
    splice(&mut beats, &changes, &mended);
    beats
}

/// Makes all the changes in place, since fresh memory for a day's beats is slow to come by.
fn splice<T: Copy>(items: &mut Vec<T>, changes: &[Change], new_items: &[T]) {
    let Some(first) = changes.first() else { return };
    // The items after each change that stay, and where they go.
    let (mut moves, mut end) = (Vec::new(), first.old.start);
    for (index, change) in changes.iter().enumerate() {
        let next = changes.get(index + 1);
        let staying = change.old.end..next.map_or(items.len(), |next| next.old.start);
        let place = end + change.new.len();
        end = place + staying.len();
        moves.push((staying, place));
    }
    items.resize(end.max(items.len()), items[0]);
    // In this order none is overwritten before it has moved.
    let earlier = moves.iter().filter(|(from, to)| *to < from.start);
    let later = moves.iter().rev().filter(|(from, to)| *to > from.start);
    for (from, to) in earlier.chain(later) {
        items.copy_within(from.clone(), *to);
    }
    for (change, (_, place)) in changes.iter().zip(&moves) {
        items[place - change.new.len()..*place].copy_from_slice(&new_items[change.new.clone()]);
    }
    items.truncate(end);
}

fn share_out(old: &[Beat], before: Time, shape: &[f64], mended: &mut Vec<Beat>) {
    let label = match shape.len() {
        count if count > old.len() => Label::Missed,
        count if count < old.len() => Label::Extra,
        _ if old[0].rr < old[old.len() - 1].rr
            || old.iter().any(|beat| beat.label == Label::Ectopic) =>
        {
            Label::Ectopic
        }
        _ => Label::Interpolated,
    };
    let total: Time = old.iter().filter_map(|beat| beat.rr).sum();
    let end = old[old.len() - 1].time;
    let start = before.max(end - total);
    let whole: f64 = shape.iter().sum();
    let (mut reached, mut given) = (0.0, Time::ZERO);
    for part in shape {
        reached += part;
        let upto = Time::scaled(reached / whole, total);
        mended.push(Beat {
            time: start + Time::scaled(reached / whole, end - start),
            rr: Some(upto - given),
            label,
            corrected: true,
            shape: Shape::Unknown,
        });
        given = upto;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn splicing_at_once_equals_splicing_one_by_one() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let new_items: Vec<usize> = (1000..1100).collect();
        for _ in 0..300 {
            let (mut changes, mut end) = (Vec::new(), 0);
            for index in 0..random.random_range(0..12) {
                let start = end + random.random_range(0..4);
                end = start + random.random_range(1..5);
                changes.push(Change {
                    old: start..end,
                    new: 6 * index..6 * index + random.random_range(1..6),
                });
            }
            let mut items: Vec<usize> = (0..end + random.random_range(0..3)).collect();
            let mut expected = items.clone();
            for Change { old, new } in changes.iter().rev() {
                expected.splice(old.clone(), new_items[new.clone()].iter().copied());
            }
            splice(&mut items, &changes, &new_items);
            assert_eq!(items, expected);
        }
    }
}
