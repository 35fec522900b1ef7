//! WFDB annotation files, in the MIT format: beats with their labels, and notes.

use std::path::Path;

use super::bytes::take;
use super::waveform::wfdb_header::Header;
use crate::error::{InputError, Result};
use crate::recording::{Event, Label, Recording};
use crate::text::marked_encoding;
use crate::time::Time;

const SKIP: u16 = 59;
const TEXT: u16 = 63;

struct Mark {
    sample: i64,
    code: u16,
    text: String,
}

impl Mark {
    fn is_beat(&self) -> bool {
        matches!(self.code, 1..=13 | 25 | 30 | 34 | 35 | 38 | 41)
    }

    /// Premature, escape, fusion and paced beats.
    fn is_ectopic(&self) -> bool {
        matches!(self.code, 4..=12 | 34 | 35 | 38 | 41)
    }
}

/// They have no magic number: they are not text, and either end in a zero word or lie beside a header.
pub(super) fn recognises(bytes: &[u8], path: &Path) -> bool {
    let content = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_binary = marked_encoding(bytes).is_none() && content.iter().take(2000).any(|&byte| byte <= 8);
    is_binary && (bytes.ends_with(&[0, 0]) || path.with_extension("hea").exists())
}

fn marks(mut bytes: &[u8]) -> Result<Vec<Mark>> {
    let (mut marks, mut sample) = (Vec::<Mark>::new(), 0_i64);
    loop {
        let word = take(&mut bytes, 2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]))?;
        let (code, value) = (word >> 10, usize::from(word & 1023));
        match code {
            _ if word == 0 => return Ok(marks),
            SKIP => {
                sample += take(&mut bytes, 4)
                    .map(|long| i64::from(i32::from_le_bytes([long[2], long[3], long[0], long[1]])))?
            }
            TEXT => {
                let text = String::from_utf8_lossy(&take(&mut bytes, value + value % 2)?[..value])
                    .trim_end_matches('\0')
                    .trim()
                    .to_owned();
                marks.last_mut().into_iter().for_each(|mark| mark.text.clone_from(&text));
            }
            60..=62 => {}
            _ => {
                sample += value as i64;
                marks.push(Mark { sample, code, text: String::new() });
            }
        }
    }
}

pub(super) struct Annotations {
    marks: Vec<Mark>,
    rate_hz: f64,
    header: Option<Header>,
}

impl Annotations {
    pub fn read(bytes: &[u8], path: &Path, rate_hz: Option<f64>) -> Result<Self> {
        let marks = marks(bytes)?;
        let own =
            marks.iter().take(4).find_map(|mark| mark.text.strip_prefix("## time resolution:")?.trim().parse().ok());
        let header = Some(path.with_extension("hea"))
            .filter(|header| header.exists())
            .map(|header| Header::read(&header))
            .transpose()?;
        let rate_hz =
            own.or(header.as_ref().map(|header| header.rate_hz)).or(rate_hz).filter(|rate| (1.0..=1e6).contains(rate));
        let unknown = || {
            InputError::new(
                "these seem to be WFDB annotations, but their sampling rate is not known",
                "put the record's .hea file beside them, or set `rate_hz`",
            )
        };
        Ok(Self { marks, rate_hz: rate_hz.ok_or_else(unknown)?, header })
    }

    fn time(&self, mark: &Mark) -> Time {
        Time::from_seconds(mark.sample as f64 / self.rate_hz)
    }

    pub fn events(&self) -> Vec<Event> {
        let notes =
            self.marks.iter().filter(|mark| !mark.is_beat() && !mark.text.is_empty() && !mark.text.starts_with("## "));
        let mut events: Vec<Event> = notes.map(|mark| Event::new(self.time(mark), &mark.text)).collect();
        events.sort_by_key(|event| event.time);
        events
    }

    pub fn recording(&self) -> Result<Recording> {
        let mut beats: Vec<&Mark> = self.marks.iter().filter(|mark| mark.is_beat()).collect();
        beats.dedup_by_key(|mark| mark.sample);
        let mut recording = Recording::from_beat_times(beats.iter().map(|mark| self.time(mark)))?;
        for (beat, pair) in recording.beats_mut()[1..].iter_mut().zip(beats.windows(2)) {
            if pair.iter().any(|mark| mark.is_ectopic()) {
                beat.label = Label::Ectopic;
            }
        }
        (recording.format, recording.events, recording.clock) =
            ("WFDB annotations", self.events(), self.header.as_ref().and_then(|header| header.clock));
        Ok(recording)
    }
}
