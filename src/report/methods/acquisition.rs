//! What the files themselves say of the device and the sampling rate.

use indexmap::IndexMap;

use crate::base::number::exact;
use crate::base::{count_of, list_of};
use crate::cohort::Processed;

/// The formats that any maker's device or software may write.
const GENERAL_FORMATS: [&str; 12] = [
    "table",
    "columns of samples",
    "BDF",
    "BIDS",
    "EDF",
    "FIT",
    "MATLAB",
    "SDF",
    "WAV",
    "WFDB",
    "WFDB annotations",
    "XDF",
];
/// More rates than this are given as a range.
const MOST_RATES: usize = 4;

/// Sentences for one item of Methods.
pub(super) struct FromFiles {
    pub text: String,
    /// Whether they hold for every recording, so that the researcher need add nothing.
    pub is_complete: bool,
}

/// What a sampling rate is the rate of.
#[derive(Clone, Copy, PartialEq)]
enum Sampled {
    Ecg,
    PulseWave,
    BeatTimes,
}

impl Sampled {
    fn of(recording: &Processed) -> Self {
        match (recording.is_waveform, recording.is_pulse_wave) {
            (_, true) => Self::PulseWave,
            (true, false) => Self::Ecg,
            (false, false) => Self::BeatTimes,
        }
    }

    fn opening(self) -> &'static str {
        match self {
            Self::Ecg => "The ECG was sampled at",
            Self::PulseWave => "The pulse wave was sampled at",
            Self::BeatTimes => "Beat times were stored at a sampling rate of",
        }
    }
}

/// Nothing was acquired for a simulated recording.
fn recorded(recordings: &[Processed]) -> impl Iterator<Item = &Processed> {
    recordings.iter().filter(|recording| !recording.simulated)
}

/// The devices that the files name, and the maker's format of the files that name none.
pub(super) fn device(recordings: &[Processed]) -> Option<FromFiles> {
    let total = recordings.len();
    let devices = tally(recorded(recordings).filter_map(|recording| recording.device.clone()));
    let formats = recorded(recordings)
        .filter(|recording| recording.device.is_none())
        .filter(|recording| !GENERAL_FORMATS.contains(&recording.format.as_str()))
        .map(|recording| format!("{} files", recording.format));
    let formats = tally(formats);
    let mut sentences = Vec::new();
    if !devices.is_empty() {
        let subject = if devices.len() == 1 {
            "device was"
        } else {
            "devices were"
        };
        let names = with_counts(&devices, total);
        sentences.push(format!(
            "According to the files, the recording {subject} {names}."
        ));
    }
    if !formats.is_empty() {
        let subject = if devices.is_empty() {
            "Data"
        } else {
            "Other data"
        };
        let names = with_counts(&formats, total);
        sentences.push(format!("{subject} were read from {names}."));
    }
    (!sentences.is_empty()).then(|| FromFiles {
        text: sentences.join(" "),
        is_complete: devices.values().sum::<usize>() == total,
    })
}

/// A sentence for each kind of signal in which beats were timed.
pub(super) fn sampling_rate(recordings: &[Processed]) -> Option<FromFiles> {
    let mut sentences = Vec::new();
    let mut known = 0;
    for sampled in [Sampled::Ecg, Sampled::PulseWave, Sampled::BeatTimes] {
        let mut rates: Vec<f64> = recorded(recordings)
            .filter(|recording| Sampled::of(recording) == sampled)
            .filter_map(|recording| recording.rate_hz)
            .collect();
        rates.sort_by(f64::total_cmp);
        known += rates.len();
        if !rates.is_empty() {
            let rates = rates_in_words(&rates, recordings.len());
            sentences.push(format!("{} {rates}.", sampled.opening()));
        }
    }
    (known > 0).then(|| FromFiles {
        text: sentences.join(" "),
        is_complete: known == recordings.len(),
    })
}

/// To a tenth of a hertz, since a rate that comes from time stamps is never exact.
fn rates_in_words(ascending: &[f64], total: usize) -> String {
    let rounded = |rate: f64| exact((rate * 10.0).round() / 10.0);
    let rates = tally(
        ascending
            .iter()
            .map(|&rate| format!("{} Hz", rounded(rate))),
    );
    match ascending {
        [lowest, .., highest] if rates.len() > MOST_RATES => {
            let range = format!("{}–{} Hz", rounded(*lowest), rounded(*highest));
            with_count(&range, ascending.len(), total)
        }
        _ => with_counts(&rates, total),
    }
}

fn tally(names: impl Iterator<Item = String>) -> IndexMap<String, usize> {
    let mut counts = IndexMap::new();
    for name in names {
        *counts.entry(name).or_default() += 1;
    }
    counts
}

fn with_counts(counts: &IndexMap<String, usize>, total: usize) -> String {
    let entries = counts
        .iter()
        .map(|(name, &count)| with_count(name, count, total));
    list_of(entries, counts.len())
}

/// What holds for every recording needs no count.
fn with_count(name: &str, count: usize, total: usize) -> String {
    if count == total {
        return name.into();
    }
    format!("{name} ({count} of {})", count_of(total, "recording"))
}
