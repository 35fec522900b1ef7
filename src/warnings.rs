//! What may make a number mean less than it seems to.

use vagal_pipeline::{Epoch, Method, Plan, Spectrum, Status};

use crate::cohort::{Cohort, Processed};
use crate::problem::{count_of, list_of};
use crate::report::name_epochs;

/// The thesis's rule for a window's length.
const SAFE_CYCLES: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    ShortWindow,
}

pub struct Warning {
    pub kind: Kind,
    /// The epochs affected, in words.
    pub affected: String,
}

impl Kind {
    pub fn title(self) -> &'static str {
        match self {
            Self::ShortWindow => "A window is short for a band",
        }
    }

    pub fn cause(self) -> &'static str {
        match self {
            Self::ShortWindow => {
                "It holds fewer than five cycles of the band's lower edge, so that band's power is imprecise"
            }
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Self::ShortWindow => "Lengthen the window and the epoch (125 s for 0.04 Hz), or do not interpret that band",
        }
    }
}

fn method_of<'a>(plan: &'a Plan, epoch: &Epoch) -> &'a Method {
    let name = &plan.rules()[epoch.rule].method;
    &plan.methods().iter().find(|(known, _)| known == name).unwrap_or(&plan.methods()[0]).1
}

fn has_short_window(plan: &Plan, epoch: &Epoch) -> bool {
    let method = method_of(plan, epoch);
    let window = method.window_samples() as f64 / method.resample_hz;
    let seconds = match method.spectrum {
        Spectrum::Stft | Spectrum::WignerVille => window,
        Spectrum::Wavelet | Spectrum::BeatNumber | Spectrum::Autoregressive => epoch.span.length().seconds(),
        _ => window.min(epoch.span.length().seconds()),
    };
    [("lf", method.lf), ("hf", method.hf)]
        .iter()
        .any(|(name, band)| plan.value(epoch, name).is_some() && seconds * band.low_hz() < SAFE_CYCLES - 1e-9)
}

fn affected(cohort: &Cohort, test: impl Fn(&Plan, &Epoch) -> bool) -> Option<String> {
    let found: Vec<(&Processed, &Plan, &Epoch)> =
        cohort.epochs().filter(|(_, plan, epoch)| epoch.status == Status::Ok && test(plan, epoch)).collect();
    let recordings = found.chunk_by(|a, b| std::ptr::eq(a.0, b.0));
    let count = format!("{} in {}", count_of(found.len(), "epoch"), count_of(recordings.clone().count(), "recording"));
    let which = if recordings.clone().count() > 4 {
        list_of(
            found
                .iter()
                .map(|(_, plan, epoch)| format!("“{}”", plan.rules()[epoch.rule].name))
                .collect::<indexmap::IndexSet<_>>(),
            8,
        )
    } else {
        list_of(
            recordings.map(|own| {
                format!(
                    "{}: {}",
                    own[0].0.label(),
                    name_epochs(own[0].1, &own.iter().map(|found| found.2).collect::<Vec<_>>())
                )
            }),
            4,
        )
    };
    (!found.is_empty()).then(|| format!("{count} ({which})"))
}

pub fn find(cohort: &Cohort) -> Vec<Warning> {
    affected(cohort, has_short_window)
        .map(|affected| Warning { kind: Kind::ShortWindow, affected })
        .into_iter()
        .collect()
}
