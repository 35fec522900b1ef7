//! A part of a figure that knows how far its labels reach, so that the figure can make room.

use svg::Node;
use svg::node::element::{Group, Text};

use super::text::{self, BOLD, FONT_SIZE, SMALL_FONT_SIZE};
use crate::base::printable;

/// How far letters reach above and below the baseline, as shares of the font's size.
const ASCENT: f64 = 0.93;
const DESCENT: f64 = 0.24;

/// A rectangle, in pixels, with y downwards.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Bounds {
    pub fn with_point(self, (x, y): (f64, f64)) -> Self {
        Self {
            left: self.left.min(x),
            right: self.right.max(x),
            top: self.top.min(y),
            bottom: self.bottom.max(y),
        }
    }

    pub fn union(self, other: Self) -> Self {
        self.with_point((other.left, other.top))
            .with_point((other.right, other.bottom))
    }
}

/// Which part of a label stands at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Style {
    pub anchor: Anchor,
    pub font_size: f64,
    pub is_bold: bool,
    /// Anticlockwise.
    pub degrees: f64,
}

impl Style {
    pub const fn normal(anchor: Anchor) -> Self {
        Self {
            anchor,
            font_size: FONT_SIZE,
            is_bold: false,
            degrees: 0.0,
        }
    }

    pub const fn small(anchor: Anchor) -> Self {
        Self {
            font_size: SMALL_FONT_SIZE,
            ..Self::normal(anchor)
        }
    }

    pub const fn turned(self, degrees: f64) -> Self {
        Self { degrees, ..self }
    }

    /// The size at which a regular font is as wide.
    pub fn size_for_width(self) -> f64 {
        self.font_size * if self.is_bold { BOLD } else { 1.0 }
    }

    pub fn element(self, text: &str, (x, y): (f64, f64)) -> Text {
        let anchor = match self.anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (x, y) = (tenth(x), tenth(y));
        let mut element = Text::new(printable(text))
            .set("x", x)
            .set("y", y)
            .set("text-anchor", anchor)
            .set("font-size", self.font_size);
        if self.is_bold {
            element.assign("font-weight", "bold");
        }
        if self.degrees != 0.0 {
            element.assign("transform", format!("rotate({} {x} {y})", -self.degrees));
        }
        element
    }

    fn corners(self, text: &str, (x, y): (f64, f64)) -> [(f64, f64); 4] {
        let width = text::width(text, self.size_for_width());
        let start = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => -width / 2.0,
            Anchor::End => -width,
        };
        let (top, bottom) = (-ASCENT * self.font_size, DESCENT * self.font_size);
        let end = start + width;
        let (sin, cos) = self.degrees.to_radians().sin_cos();
        [(start, top), (end, top), (start, bottom), (end, bottom)]
            .map(|(along, down)| (x + along * cos + down * sin, y - along * sin + down * cos))
    }
}

pub fn tenth(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}

pub struct Canvas {
    pub group: Group,
    pub bounds: Bounds,
}

impl Canvas {
    /// With room from the origin to this corner.
    pub fn new(corner: (f64, f64)) -> Self {
        Self {
            group: Group::new(),
            bounds: Bounds::default().with_point(corner),
        }
    }

    /// Adds a shape that lies within the bounds.
    pub fn add(&mut self, node: impl Into<Box<dyn Node>>) {
        self.group.append(node);
    }

    /// Adds a line of text, and widens the bounds to hold it.
    pub fn write(&mut self, text: &str, at: (f64, f64), style: Style) {
        let corners = style.corners(text, at).into_iter();
        self.bounds = corners.fold(self.bounds, Bounds::with_point);
        self.add(style.element(text, at));
    }
}
