//! Systolic, diastolic and mean pressure for each beat.
//!
//! An interval's pulse is the one that its first beat launches, and is stamped like the interval.
//! A pulse that is out of range, far from its neighbours or in or beside a plateau gets no value: those
//! are flushes, and a finger cuff's recalibrations.

use super::blocks::{self, Block};
use crate::error::{InputError, Result};
use crate::formats::Waveform;
use crate::numeric::{around, mean, median};
use crate::recording::{Beat, Channel};
use crate::time::Time;

const NEIGHBOURS: usize = 12;
/// So many unsound pulses in a row are a fault of the line, and not of a beat.
const FAULT: usize = 3;
const PLATEAU_S: f64 = 0.35;

struct Pulse {
    stamp: Time,
    is_own: bool,
    systolic: f64,
    diastolic: f64,
    mean: f64,
    has_plateau: bool,
}

pub(super) fn channels(waveform: &Waveform, index: usize, beats: &[Beat]) -> Result<Vec<Channel>> {
    let signal = &waveform.signals()[index];
    let to_mmhg = if signal.unit.eq_ignore_ascii_case("kPa") {
        7.500_62
    } else {
        1.0
    };
    let mut channels = ["sbp", "dbp", "map"].map(|name| Channel {
        name: name.into(),
        samples: Vec::new(),
    });
    blocks::each(waveform, index, 125.0, 15.0, |block| {
        let pulses = pulses(block, beats, to_mmhg);
        let sound: Vec<bool> = (0..pulses.len())
            .map(|index| is_sound(&pulses[index], around(&pulses, index, NEIGHBOURS)))
            .collect();
        // The pulse at either edge of a flush is part flush, though it may be in range.
        let borders_a_fault = |index: usize| {
            let sides = [
                sound.get(index.wrapping_sub(FAULT)..index),
                sound.get(index + 1..=index + FAULT),
            ];
            sides
                .into_iter()
                .flatten()
                .any(|side| !side.contains(&true))
                || around(&pulses, index, 1)
                    .iter()
                    .any(|near| near.has_plateau)
        };
        for (_, pulse) in pulses
            .iter()
            .enumerate()
            .filter(|(index, pulse)| pulse.is_own && sound[*index] && !borders_a_fault(*index))
        {
            channels
                .iter_mut()
                .zip([pulse.systolic, pulse.diastolic, pulse.mean])
                .for_each(|(channel, value)| channel.samples.push((pulse.stamp, value)));
        }
    })?;
    if channels[0].samples.is_empty() {
        return Err(InputError::new(
            format!(
                "the channel {} shows no arterial pressure pulses",
                signal.name
            ),
            "check its name, and that it is in mmHg or kPa",
        ));
    }
    Ok(channels.into())
}

fn pulses(block: &Block, beats: &[Beat], to_mmhg: f64) -> Vec<Pulse> {
    let at = |beat: &Beat| block.sample(beat.time.seconds());
    let beats = &beats[beats.partition_point(|beat| at(beat) < 0.0)
        ..beats.partition_point(|beat| at(beat) < block.values.len() as f64)];
    let cycles = || {
        beats
            .windows(2)
            .filter(|pair| pair[1].rr.is_some_and(|rr| rr < Time::SECOND * 3))
            .map(|pair| (at(&pair[0]) as usize, at(&pair[1]) as usize, pair[1].time))
    };
    // The pulse reaches the sensor late; its steepest rise shows by how much.
    let reach = block.samples(0.02);
    let rise = |sample: usize| {
        block
            .values
            .get(sample + reach)
            .map_or(0.0, |later| later - block.values[sample])
    };
    let delays = cycles().filter_map(|(start, end, _)| {
        Some(((start..end).max_by(|&a, &b| rise(a).total_cmp(&rise(b)))? - start) as f64)
    });
    let delay = median(delays).unwrap_or(0.0) as usize;
    let pulse = |(start, end, stamp): (usize, usize, Time)| {
        let lead = block.samples(0.12).min((end - start) / 4);
        let values = block
            .values
            .get((start + delay).checked_sub(lead)?..(end + delay).checked_sub(lead)?)?;
        let top = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]))?;
        let (systolic, diastolic) = (
            values[top],
            values[..=top].iter().copied().fold(f64::INFINITY, f64::min),
        );
        let is_plateau = |window: &[f64]| {
            window[0] > diastolic + 0.2 * (systolic - diastolic)
                && window
                    .iter()
                    .all(|value| (value - window[0]).abs() < 0.015 * (systolic - diastolic))
        };
        let is_flat = (systolic - diastolic) * to_mmhg < 1.0;
        let has_plateau = is_flat
            || values
                .windows(block.samples(PLATEAU_S))
                .step_by(reach)
                .any(is_plateau);
        let [systolic, diastolic, mean] =
            [systolic, diastolic, mean(values.iter().copied())].map(|value| value * to_mmhg);
        Some(Pulse {
            stamp,
            is_own: block.core.contains(&start),
            systolic,
            diastolic,
            mean,
            has_plateau,
        })
    };
    cycles().filter_map(pulse).collect()
}

fn is_sound(pulse: &Pulse, neighbours: &[Pulse]) -> bool {
    let is_possible = |pulse: &&Pulse| {
        pulse.systolic < 290.0
            && pulse.diastolic > 15.0
            && pulse.systolic - pulse.diastolic > 8.0
            && !pulse.has_plateau
    };
    let ratio = |value: fn(&Pulse) -> f64| {
        value(pulse) / median(neighbours.iter().filter(is_possible).map(value)).unwrap_or(f64::NAN)
    };
    // In a long flush, a wobble may look like a pulse.
    is_possible(&pulse)
        && 3 * neighbours.iter().filter(is_possible).count() > neighbours.len()
        && (0.3..2.0).contains(&ratio(|pulse| pulse.systolic - pulse.diastolic))
        && (0.55..1.5).contains(&ratio(|pulse| pulse.mean))
}
