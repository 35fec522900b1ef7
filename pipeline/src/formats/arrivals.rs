//! Placing beats by a clock that shows only when they reached a phone or a watch.

use crate::numeric::median;
use crate::time::Time;

/// A delay in arrival has passed within this many beats; a loss has not.
const LASTING: usize = 30;

/// Beat times from the summed intervals, with a gap wherever the arrivals fall behind and stay
/// behind by most of a beat, or by the clock's `resolution` if that is more.
pub(super) fn beat_times(
    arrivals: &[Time],
    intervals: &[Option<Time>],
    resolution: Time,
    notes: &mut Vec<String>,
) -> Vec<Time> {
    let add = |sum: &mut Time, rr: &Option<Time>| {
        *sum += rr.unwrap_or_default();
        Some(*sum)
    };
    let sums: Vec<Time> = intervals.iter().scan(Time::ZERO, add).collect();
    let lags: Vec<Time> = arrivals.iter().zip(&sums).map(|(&arrival, &sum)| arrival - sum).collect();
    let least_ahead = |index: usize| lags[index..].iter().take(LASTING).copied().min().unwrap_or_default();
    let one_beat =
        Time::from_ms(median(intervals.iter().flatten().map(|rr| 0.7 * rr.ms())).unwrap_or(0.0)).max(resolution);
    let (mut offset, mut losses, mut times) = (least_ahead(0), 0, Vec::with_capacity(sums.len()));
    for (index, &sum) in sums.iter().enumerate() {
        let enough = if lags.len() - index >= LASTING / 2 { one_beat } else { Time::SECOND * 3 + resolution };
        if least_ahead(index) - offset > enough {
            (offset, losses) = (least_ahead(index), losses + 1);
        }
        times.push(sum + offset);
    }
    notes.push(format!("times read as arrivals; places where they show lost beats: {losses}"));
    let ahead = offset - least_ahead(lags.len().saturating_sub(LASTING));
    if ahead > Time::SECOND * 3 {
        notes.push(format!("the intervals add up to {:.0} s more than the clock", ahead.seconds()));
    }
    times
}
