//! Finding R peaks.
//!
//! Candidates are the peaks of the slope's envelope, as in Pan and Tompkins (1985). Unlike theirs,
//! every level is a median on both sides of the beat, so one artefact blinds nothing. A peak is then
//! timed between samples, at the extreme of the filtered complex on the side where the lead's is.

use std::ops::Range;

use super::blocks::{self, Block};
use super::filter::band_pass;
use super::moving_mean;
use crate::error::{InputError, Result};
use crate::formats::Waveform;
use crate::numeric::{around, median, quantile};
use crate::recording::Beat;
use crate::time::Time;

const BAND_HZ: (f64, f64) = (3.0, 28.0);
const REFRACTORY_S: f64 = 0.2;
/// Each window of this length holds a beat at 30 bpm.
const WINDOW_S: f64 = 2.0;
/// As shares of the usual beat: the least that is taken at once, and the least that fills a pause.
const STRONG: f64 = 0.3;
const WEAK: f64 = 0.08;
/// The envelope of noise alone peaks at less than this many times its floor.
const CLEAR: f64 = 3.4;

#[derive(Debug, Clone, Copy)]
struct Peak {
    sample: usize,
    height: f64,
    /// The height of the usual beat there, and of the envelope between beats.
    usual: f64,
    floor: f64,
}

pub(super) fn beats(waveform: &Waveform, index: usize) -> Result<Vec<Beat>> {
    let signal = &waveform.signals()[index];
    if signal.rate_hz < 49.0 {
        return Err(InputError::new(
            format!("the channel {} has only {} Hz, too few to time beats by", signal.name, signal.rate_hz),
            "name the ECG, which needs 100 Hz or more",
        ));
    }
    let (mut beats, mut is_broken, mut polarity) = (Vec::<Beat>::new(), true, 0.0);
    blocks::each(waveform, index, 250.0, 12.0, |block| {
        is_broken |= block.follows_a_break;
        if block.values.len() < block.samples(WINDOW_S) {
            return;
        }
        let smooth = band_pass(block.values, block.rate_hz, BAND_HZ.0, BAND_HZ.1);
        let envelope = envelope(&smooth, block);
        let (mut candidates, mut unusable) = candidates(&envelope, block);
        unusable.extend(stuck(block));
        candidates.retain(|peak| !unusable.iter().any(|range| range.contains(&peak.sample)));
        let peaks = select(&candidates, block);
        polarity = lead_polarity(&peaks, &smooth, block, polarity);
        let mut since = block.core.start;
        let is_lost = |from: usize, to: usize| unusable.iter().any(|range| range.start < to && range.end > from);
        for peak in peaks.iter().filter(|peak| block.core.contains(&peak.sample)) {
            let time = Time::from_seconds(block.time(fiducial(&smooth, peak.sample, block, polarity)));
            let last = beats.last().map(|last| last.time);
            if last.is_none_or(|last| (time - last).seconds() > REFRACTORY_S / 2.0) {
                beats.push(Beat::new(
                    time,
                    last.filter(|_| !is_broken && !is_lost(since, peak.sample)).map(|last| time - last),
                ));
                (since, is_broken) = (peak.sample, false);
            }
        }
        is_broken |= is_lost(since, block.core.end);
    })?;
    Ok(beats)
}

/// The root mean square of the slope over about the width of a complex.
fn envelope(smooth: &[f64], block: &Block) -> Vec<f64> {
    let reach = block.samples(0.008);
    let mut slopes = vec![0.0; smooth.len()];
    slopes[reach..]
        .iter_mut()
        .zip(smooth.iter().zip(&smooth[2 * reach..]))
        .for_each(|(slope, (before, after))| *slope = (after - before).powi(2));
    let mut envelope = moving_mean(&slopes, block.samples(0.045));
    envelope.iter_mut().for_each(|square| *square = square.max(0.0).sqrt());
    envelope
}

/// The envelope's peaks, and the stretches in which nothing stands out from the noise.
fn candidates(envelope: &[f64], block: &Block) -> (Vec<Peak>, Vec<Range<usize>>) {
    let width = block.samples(WINDOW_S);
    let windows: Vec<&[f64]> = envelope.chunks(width).collect();
    let highest: Vec<f64> =
        windows.iter().map(|window| window.iter().fold(0.0, |most: f64, value| most.max(*value))).collect();
    let floors: Vec<f64> = windows
        .iter()
        .map(|window| quantile(window.iter().copied().step_by(block.samples(0.02)), 0.2).unwrap_or(0.0))
        .collect();
    let near = |values: &[f64], window: usize, reach: usize| {
        median(around(values, window, reach).iter().copied()).unwrap_or(0.0)
    };
    let contrasts: Vec<f64> = highest.iter().zip(&floors).map(|(highest, floor)| highest / floor).collect();
    let is_noise: Vec<bool> = (0..windows.len()).map(|window| near(&contrasts, window, 3) < CLEAR).collect();
    // Noise beside a clean stretch must not set that stretch's level.
    let usual = |window: usize| {
        let clean =
            around(&highest, window, 3).iter().zip(around(&is_noise, window, 3)).filter(|(_, is_noise)| !**is_noise);
        median(clean.map(|(highest, _)| *highest)).unwrap_or(f64::INFINITY)
    };
    let levels: Vec<(f64, f64)> = (0..windows.len()).map(|window| (usual(window), floors[window])).collect();

    let mut peaks: Vec<Peak> = Vec::new();
    let refractory = block.samples(REFRACTORY_S);
    for (before, three) in
        envelope.windows(3).enumerate().filter(|(_, three)| three[1] > three[0] && three[1] >= three[2])
    {
        let (sample, height) = (before + 1, three[1]);
        let (usual, floor) = levels[sample / width];
        let is_clear_of_last = peaks.last().is_none_or(|last| sample - last.sample >= refractory);
        if height > WEAK * usual
            && is_clear_of_last
            && around(envelope, sample, refractory * 9 / 10).iter().all(|other| *other <= height)
        {
            peaks.push(Peak { sample, height, usual, floor });
        }
    }
    // The window at the edge of noise may be part noise itself.
    let is_doubtful = |window: usize| {
        is_noise[window] || contrasts[window] < 2.0 * CLEAR && around(&is_noise, window, 1).contains(&true)
    };
    (
        peaks,
        (0..windows.len())
            .filter(|&window| is_doubtful(window))
            .map(|window| window * width..(window + 1) * width)
            .collect(),
    )
}

/// Where the signal is flat for longer than any interval, or rests at the end of its range.
fn stuck(block: &Block) -> Vec<Range<usize>> {
    let (low, high) = block
        .values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(*value), high.max(*value)));
    let finest = block
        .values
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .filter(|step| *step > 0.0)
        .fold(f64::INFINITY, f64::min);
    if high - low < 3.5 * finest {
        return std::iter::once(0..block.values.len()).collect();
    }
    let (mut start, mut found, edge) = (0, Vec::new(), block.samples(0.15));
    for run in block.values.chunk_by(PartialEq::eq) {
        let is_at_rail =
            || (run[0] == low || run[0] == high) && median(block.values.iter().copied().step_by(16)) != Some(run[0]);
        if run.len() > edge && (run.len() > block.samples(WINDOW_S) || is_at_rail()) {
            found.push(usize::saturating_sub(start, edge)..start + run.len() + edge);
        }
        start += run.len();
    }
    found
}

fn select(candidates: &[Peak], block: &Block) -> Vec<Peak> {
    let apart = |one: &Peak, other: &Peak| one.sample.abs_diff(other.sample) as f64 / block.rate_hz;
    let strong: Vec<Peak> = candidates
        .iter()
        .copied()
        .filter(|peak| peak.height > STRONG * peak.usual && peak.height > 2.0 * peak.floor)
        .collect();
    // A much lower peak close to a beat is its T or P wave.
    let is_wave = |index: usize| {
        around(&strong, index, 1).iter().any(|other| {
            let reach = if other.sample < strong[index].sample { 0.36 } else { 0.28 };
            apart(other, &strong[index]) < reach && strong[index].height < 0.6 * other.height.min(strong[index].usual)
        })
    };
    let mut beats: Vec<Peak> = (0..strong.len()).filter(|&index| !is_wave(index)).map(|index| strong[index]).collect();
    let usual_rr = |beats: &[Peak], index: usize, share: f64| {
        quantile(around(beats, index, 8).windows(2).map(|pair| apart(&pair[0], &pair[1])), share).unwrap_or(1.0)
    };

    // A peak that splits an ordinary interval, and is lower than the beats around it, is noise.
    let mut index = 1;
    while index + 1 < beats.len() {
        let [before, peak, after] = [index - 1, index, index + 1].map(|at| beats[at]);
        let is_low = peak.height < 0.8 * before.height.min(after.height);
        if is_low && apart(&before, &after) < 1.2 * usual_rr(&beats, index, 0.7) {
            beats.remove(index);
        } else {
            index += 1;
        }
    }

    // A pause is filled with its highest peak, if that stands out and lies where a beat could.
    let mut index = 0;
    while index + 1 < beats.len() {
        let (before, after, rr) = (beats[index], beats[index + 1], usual_rr(&beats, index, 0.4));
        let between = &candidates[candidates.partition_point(|peak| peak.sample <= before.sample)
            ..candidates.partition_point(|peak| peak.sample < after.sample)];
        let fits = |peak: &&Peak| {
            let is_placed =
                apart(&before, peak) > (0.55 * rr).max(0.36_f64.min(0.8 * rr)) && apart(peak, &after) > 0.55 * rr;
            is_placed && peak.height > if peak.height > 0.18 * peak.usual { 2.5 } else { 6.0 } * peak.floor
        };
        match between
            .iter()
            .filter(|_| apart(&before, &after) > 1.5 * rr)
            .filter(fits)
            .max_by(|a, b| a.height.total_cmp(&b.height))
        {
            Some(peak) => beats.insert(index + 1, *peak),
            None => index += 1,
        }
    }
    beats
}

/// 1 where the complexes reach further up than down, and otherwise −1. It changes only for good reason.
fn lead_polarity(peaks: &[Peak], smooth: &[f64], block: &Block, last: f64) -> f64 {
    let reach = |sign: f64| {
        median(peaks.iter().map(|peak| {
            around(smooth, peak.sample, block.samples(0.06)).iter().fold(0.0, |most: f64, value| most.max(sign * value))
        }))
    };
    match reach(1.0).zip(reach(-1.0)) {
        Some((up, down)) if last == 0.0 || up.max(down) > 2.0 * up.min(down) => (up - down).signum(),
        _ => last,
    }
}

/// The place of a complex's extreme, between samples.
fn fiducial(smooth: &[f64], sample: usize, block: &Block, polarity: f64) -> f64 {
    let reach = block.samples(0.06);
    let near = sample.saturating_sub(reach).max(1)..(sample + reach + 1).min(smooth.len() - 1);
    let extreme =
        |sign: f64| near.clone().max_by(|&a, &b| (sign * smooth[a]).total_cmp(&(sign * smooth[b]))).unwrap_or(sample);
    let (usual, opposite) = (extreme(polarity), extreme(-polarity));
    // An ectopic complex may point the other way altogether.
    let top = if smooth[opposite].abs() > 3.0 * smooth[usual].abs() { opposite } else { usual };
    let [before, at, after] = [top - 1, top, top + 1].map(|index| smooth[index]);
    let shift = (before - after) / (2.0 * (before - 2.0 * at + after));
    top as f64 + if shift.abs() <= 1.0 { shift } else { 0.0 }
}
