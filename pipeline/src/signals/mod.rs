//! From sampled signals to beats, pressures and breaths.

mod blocks;
mod breathing;
mod ecg;
mod filter;
mod pressure;

pub use self::breathing::{Breath, BreathingSignal};
use crate::error::{InputError, Result, listed};
use crate::formats::{Content, ReadOptions, Waveform, open};
use crate::recording::{Channel, Recording};
use crate::text::plain_name;
use crate::time::Time;

/// A further channel is kept as means at about this rate.
const CHANNEL_HZ: f64 = 10.0;

pub(crate) fn recording(waveform: &Waveform, options: &ReadOptions) -> Result<Recording> {
    let (ecg, note) = match &options.ecg {
        Some(name) => (waveform.find(name)?, None),
        None => only_ecg(waveform)
            .map(|index| (index, Some(format!("beats found in the channel {}", waveform.signals()[index].name))))?,
    };
    let breaths = || {
        options
            .breathing
            .as_ref()
            .map(|name| breathing::breaths(waveform, waveform.find(name)?, options.breathing_signal))
            .transpose()
    };
    let (beats, breaths) = rayon::join(|| ecg::beats(waveform, ecg), breaths);
    let none = |error: InputError| InputError {
        cause: format!("{}, as far as the channel {} shows", error.cause, waveform.signals()[ecg].name),
        remedy: "check that it is the ECG".into(),
        ..error
    };
    let mut recording = Recording::new(beats?).map_err(none)?;
    (recording.from_ecg, recording.breaths) = (true, breaths?);
    if let Some(name) = &options.pressure {
        recording.channels = pressure::channels(waveform, waveform.find(name)?, recording.beats())?;
    }
    for (name, own) in &options.channels {
        let index = waveform.find(own)?;
        let mut samples = Vec::new();
        blocks::each(waveform, index, CHANNEL_HZ, 0.0, |block| {
            samples.extend(
                block
                    .values
                    .iter()
                    .enumerate()
                    .map(|(sample, value)| (Time::from_seconds(block.time(sample as f64)), *value)),
            )
        })?;
        recording.channels.push(Channel { name: name.clone(), samples });
    }
    (recording.format, recording.clock, recording.simulated) = (waveform.format, waveform.clock, waveform.simulated);
    (recording.events, recording.companions) = (waveform.events.clone(), waveform.companions.clone());
    recording.notes.extend(note);
    Ok(recording)
}

fn only_ecg(waveform: &Waveform) -> Result<usize> {
    let signals = waveform.signals();
    let is_ecg = |index: &usize| {
        signals.len() == 1 || ["ecg", "ekg"].iter().any(|word| plain_name(&signals[*index].name).contains(word))
    };
    match (0..signals.len()).filter(is_ecg).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ if signals.is_empty() => {
            Err(InputError::new("the file holds no beats and no signals", "give it as `events`, if it holds notes"))
        }
        _ => Err(InputError::new(
            "it is not clear which channel is the ECG",
            format!("set `ecg` (as a flag, --channel) to one of {}", listed(signals.iter().map(|signal| &signal.name))),
        )),
    }
}

/// The means of a series in a moving window that reaches so far either way.
fn moving_mean(values: &[f64], reach: usize) -> Vec<f64> {
    let mut sum: f64 = values.iter().take(reach).sum();
    let at = |index: usize| {
        sum += values.get(index + reach).unwrap_or(&0.0) - index.checked_sub(reach + 1).map_or(0.0, |old| values[old]);
        sum / ((index + reach + 1).min(values.len()) - index.saturating_sub(reach)) as f64
    };
    (0..values.len()).map(at).collect()
}

impl Recording {
    /// Takes the breaths from a waveform of its own, which starts at this recording's zero.
    pub fn add_breathing(&mut self, path: &std::path::Path, options: &ReadOptions) -> Result<()> {
        let own = ReadOptions {
            ecg: options.breathing.clone(),
            text: options.text.clone(),
            rate_hz: options.rate_hz,
            ..ReadOptions::default()
        };
        let Content::Waveform(waveform) = open(path, &own)? else {
            return Err(InputError::new("the file holds beats, and no breathing", "name the file of the waveform")
                .in_file(path));
        };
        let index = waveform.find(options.breathing.as_deref().unwrap_or("1"));
        self.breaths = Some(
            index
                .and_then(|index| breathing::breaths(&waveform, index, options.breathing_signal))
                .map_err(|error| error.in_file(path))?,
        );
        Ok(())
    }
}
