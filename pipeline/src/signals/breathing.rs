//! Finding breaths: troughs and peaks of the volume that are far enough apart to be more than noise.

use serde::{Deserialize, Serialize};

use super::blocks::{self, Block};
use super::filter::band_pass;
use super::moving_mean;
use crate::error::{InputError, Result};
use crate::formats::Waveform;
use crate::numeric::{around, mean, median, sd};
use crate::time::{Span, Time};

const BAND_HZ: (f64, f64) = (0.04, 1.5);
/// A swing must be this many times the local root mean square, which is a quarter of a usual breath.
const LEAST_SWING: f64 = 0.7;
const LONGEST_BREATH_S: f64 = 30.0;

/// What a breathing channel measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BreathingSignal {
    /// It rises with inspiration, as a belt's or the chest's impedance does.
    #[default]
    Volume,
    /// It falls with inspiration.
    Inverted,
    /// It is positive during inspiration.
    Flow,
}

/// One cycle of breathing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breath {
    /// From the onset of inspiration to that of the next.
    pub span: Span,
    /// The onset of expiration.
    pub expiration: Time,
    /// From trough to peak, in the channel's unit.
    pub depth: f64,
    /// False for a gasp, a held breath, or a length over 3 SD from the recording's mean.
    pub regular: bool,
}

pub(super) fn breaths(waveform: &Waveform, index: usize, kind: BreathingSignal) -> Result<Vec<Breath>> {
    let signal = &waveform.signals()[index];
    if signal.rate_hz < 1.9 {
        return Err(InputError::new(
            format!("the channel {} has only {} Hz, too few to follow breaths by", signal.name, signal.rate_hz),
            "remove `breathing`, or record it at 4 Hz or more",
        ));
    }
    let mut breaths: Vec<Breath> = Vec::new();
    blocks::each(waveform, index, 10.0, 45.0, |block| {
        for breath in in_block(block, kind) {
            if breaths.last().is_none_or(|last| breath.expiration > last.span.end) {
                breaths.push(breath);
            }
        }
    })?;
    let lengths: Vec<f64> = breaths.iter().map(|breath| breath.span.length().seconds()).collect();
    let depths: Vec<f64> = breaths.iter().map(|breath| breath.depth).collect();
    for (index, breath) in breaths.iter_mut().enumerate() {
        let against_neighbours =
            |values: &[f64]| values[index] / median(around(values, index, 15).iter().copied()).unwrap_or(f64::NAN);
        breath.regular = against_neighbours(&depths) < 2.5 && against_neighbours(&lengths) < 2.5;
    }
    let kept: Vec<f64> =
        lengths.iter().zip(&breaths).filter(|(_, breath)| breath.regular).map(|(length, _)| *length).collect();
    // A metronome's breaths differ only by the sampling.
    let (centre, reach) = (mean(kept.iter().copied()), (3.0 * sd(&kept)).max(0.3));
    breaths.iter_mut().zip(lengths).for_each(|(breath, length)| breath.regular &= (length - centre).abs() <= reach);
    Ok(breaths)
}

fn in_block(block: &Block, kind: BreathingSignal) -> Vec<Breath> {
    let filter = |values: &[f64]| band_pass(values, block.rate_hz, BAND_HZ.0, BAND_HZ.1);
    let mut volume = filter(block.values);
    match kind {
        BreathingSignal::Volume => {}
        BreathingSignal::Inverted => volume.iter_mut().for_each(|value| *value = -*value),
        BreathingSignal::Flow => {
            let integrate = |sum: &mut f64, flow: &f64| {
                *sum += flow / block.rate_hz;
                Some(*sum - flow / block.rate_hz / 2.0)
            };
            volume = filter(&volume.iter().scan(0.0, integrate).collect::<Vec<_>>());
        }
    }
    let squares = moving_mean(&volume.iter().map(|value| value * value).collect::<Vec<_>>(), block.samples(15.0));
    let usual = median(squares.iter().copied()).unwrap_or(0.0);
    // Troughs and peaks in turn, from a trough.
    let (mut turns, mut extreme) = (Vec::new(), 0);
    for (sample, value) in volume.iter().enumerate() {
        let sign = if turns.len() % 2 == 0 { 1.0 } else { -1.0 };
        let swing = sign * (value - volume[extreme]);
        if swing < 0.0 {
            extreme = sample;
        } else if swing > LEAST_SWING * squares[sample].clamp(0.1 * usual.max(0.0), 2.0 * usual.max(0.0)).sqrt() {
            turns.push(std::mem::replace(&mut extreme, sample));
        }
    }
    let time = |sample: usize| Time::from_seconds(block.time(sample as f64));
    let is_breath = |three: &&[usize]| {
        let moves = block.values[three[0]..three[1]].iter().any(|value| *value != block.values[three[1]]);
        three[0] > 0 && block.core.contains(&three[0]) && three[2] - three[0] < block.samples(LONGEST_BREATH_S) && moves
    };
    let breath = |three: &[usize]| Breath {
        span: Span { start: time(three[0]), end: time(three[2]) },
        expiration: time(three[1]),
        depth: volume[three[1]] - volume[three[0]],
        regular: true,
    };
    turns.windows(3).step_by(2).filter(is_breath).map(breath).collect()
}
