//! A stream's description, which is XML.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use crate::error::{InputError, Result, quoted};
use crate::formats::device_name;
use crate::formats::waveform::packed::Number;
use crate::limits::MOST_COLUMNS;

#[derive(Debug, Default)]
pub(super) struct Header {
    pub name: String,
    /// What the stream calls its content, such as `EEG` or `Markers`.
    pub content: String,
    pub channels: usize,
    /// Zero for a stream with no regular rate.
    pub nominal_hz: f64,
    /// Nothing for strings.
    pub number: Option<Number>,
    /// The label and unit of each channel, as far as they are given.
    pub labels: Vec<(String, String)>,
    maker: String,
    model: String,
}

fn damaged() -> InputError {
    InputError::damaged("a stream's header does not give its channels and its rate")
}

fn number(format: &str) -> Result<Option<Number>> {
    Ok(Some(match format {
        "string" => return Ok(None),
        "int8" => Number::Signed(1),
        "int16" => Number::Signed(2),
        "int32" => Number::Signed(4),
        "int64" => Number::Signed(8),
        "float32" => Number::Single,
        "double64" => Number::Double,
        _ => {
            return Err(InputError::damaged(format_args!(
                "a stream's format is {}",
                quoted(format)
            )));
        }
    }))
}

impl Header {
    pub fn parse(xml: &str) -> Result<Self> {
        let mut reader = Reader::from_str(xml);
        let mut header = Self::default();
        let mut open: Vec<String> = Vec::new();
        let mut text_start = 0;
        loop {
            let position = reader.buffer_position() as usize;
            match reader.read_event().map_err(|_| damaged())? {
                Event::Start(element) => {
                    open.push(element.name().0.to_owned());
                    text_start = reader.buffer_position() as usize;
                    if open == ["info", "desc", "channels", "channel"] {
                        header.labels.push(Default::default());
                    }
                }
                Event::Empty(element)
                    if open == ["info", "desc", "channels"] && element.name().0 == "channel" =>
                {
                    header.labels.push(Default::default());
                }
                Event::End(_) => {
                    let raw = xml.get(text_start..position).unwrap_or_default().trim();
                    header.set(&open, &unescape(raw).unwrap_or(raw.into()))?;
                    text_start = reader.buffer_position() as usize;
                    open.pop();
                }
                Event::Eof => break,
                _ => {}
            }
        }
        let is_sound = (1..=MOST_COLUMNS).contains(&header.channels)
            && (0.0..=1e6).contains(&header.nominal_hz);
        is_sound.then_some(header).ok_or_else(damaged)
    }

    fn set(&mut self, element: &[String], text: &str) -> Result<()> {
        match element {
            [_, key] => match key.as_str() {
                "name" => self.name = text.into(),
                "type" => self.content = text.into(),
                "channel_count" => self.channels = text.parse().map_err(|_| damaged())?,
                "nominal_srate" => {
                    self.nominal_hz = text.replace(',', ".").parse().map_err(|_| damaged())?
                }
                "channel_format" => self.number = number(text)?,
                _ => {}
            },
            [_, _, parent, key] if parent == "acquisition" => match key.as_str() {
                "manufacturer" => self.maker = text.into(),
                "model" => self.model = text.into(),
                _ => {}
            },
            [_, _, _, channel, key] if channel == "channel" => {
                match (key.as_str(), self.labels.last_mut()) {
                    ("label", Some((label, _))) => *label = text.into(),
                    ("unit", Some((_, unit))) => *unit = text.into(),
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// As `stream:label`. A channel with no label has the stream's type, or its number.
    pub fn channel_name(&self, channel: usize) -> String {
        let label = self.labels.get(channel).map_or("", |(label, _)| label);
        match (label, self.channels) {
            ("", 1) if self.content.is_empty() => self.name.clone(),
            ("", 1) => format!("{}:{}", self.name, self.content),
            ("", _) => format!("{}:{}", self.name, channel + 1),
            _ => format!("{}:{label}", self.name),
        }
    }

    /// The stream's own name is no device: whoever records may choose it.
    pub fn device(&self) -> Option<String> {
        device_name::of(&self.maker, &self.model)
    }

    pub fn unit(&self, channel: usize) -> &str {
        self.labels.get(channel).map_or("", |(_, unit)| unit)
    }
}
