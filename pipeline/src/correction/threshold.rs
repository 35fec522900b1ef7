//! The threshold correction of Kubios HRV, as its user's guide describes it.
//!
//! An interval too far from the local median takes the value of a cubic spline over beat number.
//! The beats keep their times, so this alone of the corrections changes the sum of the intervals.

use super::moving;
use crate::method::ThresholdLevel;
use crate::numeric::mean;
use crate::recording::{Beat, Label};
use crate::spline::Spline;
use crate::time::Time;

/// Over more intervals than this a spline swings, so they are set aside.
const LONGEST_RUN: usize = 6;

pub(super) fn apply(mut beats: Vec<Beat>, level: ThresholdLevel) -> Vec<Beat> {
    let ms: Vec<f64> = beats
        .iter()
        .filter_map(|beat| Some(beat.usable_rr()?.ms()))
        .collect();
    // The levels hold at 60 beats a minute.
    let threshold = level.seconds() * mean(ms.iter().copied());
    // The guide does not give the median's window. This is the 11 beats of the same program's
    // automatic correction.
    let medians = moving::medians(&ms);
    let usable = beats.iter_mut().filter(|beat| beat.usable_rr().is_some());
    for ((beat, ms), median) in usable.zip(ms).zip(medians) {
        let is_far = (ms - median).abs() > threshold;
        beat.corrected = beat.label == Label::Ectopic || is_far && beat.label != Label::Reviewed;
    }
    beats
        .chunk_by_mut(|before, beat| beat.follows(before))
        .for_each(replace);
    beats
}

/// Gives new values to the marked intervals of a stretch that has no gap.
fn replace(stretch: &mut [Beat]) {
    let place = |number: usize| Time::SECOND * number as i64;
    let sound = stretch
        .iter()
        .enumerate()
        .filter(|(_, beat)| !beat.corrected);
    let spline = Spline::through(
        sound
            .filter_map(|(number, beat)| Some((place(number), beat.rr?.ms())))
            .collect(),
    );
    let (count, mut first) = (stretch.len(), 0);
    for run in stretch.chunk_by_mut(|a, b| a.corrected == b.corrected) {
        let numbers = first..first + run.len();
        first = numbers.end;
        let can_replace = numbers.start > 0 && numbers.end < count && run.len() <= LONGEST_RUN;
        for (number, beat) in numbers.zip(run).filter(|(_, beat)| beat.corrected) {
            match spline
                .at(place(number))
                .filter(|ms| can_replace && *ms > 0.0)
            {
                Some(ms) => {
                    beat.rr = Some(Time::from_ms(ms));
                    beat.label = if beat.label == Label::Ectopic {
                        Label::Ectopic
                    } else {
                        Label::Interpolated
                    };
                }
                None => beat.label = Label::SetAside,
            }
        }
    }
}
