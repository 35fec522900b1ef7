//! Opening files. Each format is recognised from its content, and gives beats or samples.
//!
//! A format of beats is one file like `suunto.rs`, and one entry in `open::TEXT_READERS`.

mod annotations;
mod arrivals;
mod bytes;
mod columns;
mod device_name;
mod devices;
mod fit;
mod one_line;
mod open;
mod options;
mod pace;
mod plausibility;
mod sections;
mod suunto;
mod waveform;

pub(crate) use self::open::read_markers;
pub use self::open::{Content, open};
pub use self::options::{BeatValues, BreathingSignal, ReadOptions, Unit};
pub(crate) use self::waveform::Repairs;
pub(crate) use self::waveform::companions::Opening;
pub use self::waveform::companions::sidecars_of;
pub use self::waveform::{Signal, Waveform};
use crate::error::Result;
use crate::recording::Recording;

/// One of the recordings in a file, or the reason why it cannot be used.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Part {
    /// Its value in each column that divides the file, as `(factor, level)`.
    pub factors: Vec<(String, String)>,
    /// The recording.
    pub recording: Result<Recording>,
}
