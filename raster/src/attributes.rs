//! An SVG element, and the values of its attributes.

use roxmltree::Node;
use zeno::{Angle, Transform};

use crate::Error;
use crate::canvas::Colour;
use crate::text::Font;

/// The attributes that are drawn, or that change nothing in the picture.
const KNOWN: [&str; 22] = [
    "d",
    "fill",
    "fill-opacity",
    "font-family",
    "font-size",
    "font-style",
    "font-weight",
    "height",
    "role",
    "shape-rendering",
    "stroke",
    "stroke-dasharray",
    "stroke-linecap",
    "stroke-linejoin",
    "stroke-opacity",
    "stroke-width",
    "text-anchor",
    "transform",
    "viewBox",
    "width",
    "x",
    "y",
];

#[derive(Clone, Copy)]
pub struct Element<'a>(Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn new(node: Node<'a, 'a>) -> Result<Self, Error> {
        let mut attributes = node.attributes();
        match attributes.find(|attribute| !KNOWN.contains(&attribute.name())) {
            Some(unknown) => Err(unsupported(unknown.name(), unknown.value())),
            None => Ok(Self(node)),
        }
    }

    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn children(self) -> impl Iterator<Item = Result<Self, Error>> {
        self.0.children().filter(Node::is_element).map(Self::new)
    }

    /// Its text, with white space collapsed as a browser does it.
    pub fn text(self) -> String {
        let words = self.0.text().unwrap_or_default().split_ascii_whitespace();
        words.collect::<Vec<_>>().join(" ")
    }

    pub fn has(self, name: &str) -> bool {
        self.0.has_attribute(name)
    }

    /// The element's own value, or else that of the nearest element around it.
    pub fn inherited(self, name: &str) -> Option<&'a str> {
        self.0.ancestors().find_map(|node| node.attribute(name))
    }

    /// The element's own value, or else 0.
    pub fn number(self, name: &str) -> Result<f32, Error> {
        let value = self.0.attribute(name);
        value.map_or(Ok(0.0), |value| number(name, value))
    }

    pub fn inherited_number(self, name: &str, default: f32) -> Result<f32, Error> {
        let value = self.inherited(name);
        value.map_or(Ok(default), |value| number(name, value))
    }

    pub fn font(self) -> Font {
        if self.inherited("font-weight") == Some("bold") {
            Font::Bold
        } else if self.inherited("font-style") == Some("italic") {
            Font::Italic
        } else {
            Font::Regular
        }
    }

    pub fn dashes(self) -> Result<Vec<f32>, Error> {
        let name = "stroke-dasharray";
        numbers(name, self.inherited(name).unwrap_or_default())
    }

    pub fn colour(self, name: &str, default: &str) -> Result<Option<Colour>, Error> {
        let value = self.inherited(name).unwrap_or(default);
        let rgb = match value {
            "none" => return Ok(None),
            "white" => Some(0x00ff_ffff),
            "black" => Some(0),
            _ => value
                .strip_prefix('#')
                .filter(|digits| digits.len() == 6)
                .and_then(|digits| u32::from_str_radix(digits, 16).ok()),
        };
        let [_, red, green, blue] = rgb.ok_or_else(|| unsupported(name, value))?.to_be_bytes();
        Ok(Some([red, green, blue]))
    }

    /// One translation or one rotation.
    pub fn transform(self) -> Result<Transform, Error> {
        let name = "transform";
        let Some(value) = self.0.attribute(name) else {
            return Ok(Transform::IDENTITY);
        };
        let (kind, arguments) = value.split_once('(').unwrap_or_default();
        let rotation = |degrees| Transform::rotation(Angle::from_degrees(degrees));
        match (kind, &numbers(name, arguments.trim_end_matches(')'))?[..]) {
            ("translate", &[x, y]) => Ok(Transform::translation(x, y)),
            ("rotate", &[degrees]) => Ok(rotation(degrees)),
            ("rotate", &[degrees, x, y]) => {
                let about_origin = in_turn(Transform::translation(-x, -y), rotation(degrees));
                Ok(about_origin.then_translate(x, y))
            }
            _ => Err(unsupported(name, value)),
        }
    }
}

/// One transform and then another. `Transform::then` turns the first one's shift the wrong way.
pub fn in_turn(first: Transform, second: Transform) -> Transform {
    let along = second.transform_vector((first.xx, first.xy).into());
    let down = second.transform_vector((first.yx, first.yy).into());
    let origin = second.transform_point((first.x, first.y).into());
    Transform::new(along.x, along.y, down.x, down.y, origin.x, origin.y)
}

fn unsupported(name: &str, value: &str) -> Error {
    Error::Unsupported(format!("{name}=\"{value}\""))
}

fn number(name: &str, value: &str) -> Result<f32, Error> {
    value.parse().map_err(|_| unsupported(name, value))
}

fn numbers(name: &str, list: &str) -> Result<Vec<f32>, Error> {
    let values = list.split([' ', ',']).filter(|value| !value.is_empty());
    values.map(|value| number(name, value)).collect()
}
