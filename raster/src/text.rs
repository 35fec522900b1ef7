//! A line of text as outlines, in a font that is built into the program.
//!
//! DejaVu Sans Condensed is about as wide as the Helvetica that the figures are laid out for. Its
//! licence is the project's `LICENSE-DEJAVU`, and is also inside each font file.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use dejavu::sans_condensed;
use ttf_parser::{Face, GlyphId, OutlineBuilder};
use zeno::{Command, PathBuilder, Transform};

/// Hebrew, Arabic and others. Set letter by letter from the left, they would read backwards.
const RIGHT_TO_LEFT: [RangeInclusive<char>; 3] = [
    '\u{590}'..='\u{8ff}',
    '\u{fb1d}'..='\u{fdff}',
    '\u{fe70}'..='\u{fefc}',
];
const EMPTY_BOX: GlyphId = GlyphId(0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Font {
    Regular,
    Bold,
    Italic,
}

impl Font {
    fn face(self) -> &'static Face<'static> {
        static FACES: LazyLock<[Face; 3]> = LazyLock::new(|| {
            let files = [
                sans_condensed::regular(),
                sans_condensed::bold(),
                sans_condensed::oblique(),
            ];
            files.map(|file| Face::parse(file, 0).expect("the built-in fonts are valid"))
        });
        &FACES[self as usize]
    }

    fn glyph_id(self, character: char) -> Option<GlyphId> {
        let is_backwards = RIGHT_TO_LEFT.iter().any(|range| range.contains(&character));
        self.face().glyph_index(character).filter(|_| !is_backwards)
    }

    pub fn has_all(self, text: &str) -> bool {
        let has = |character: char| character.is_ascii() || self.glyph_id(character).is_some();
        text.chars().all(has)
    }
}

/// It starts at the origin, on its baseline.
#[derive(Default)]
pub struct Line {
    pub outline: Vec<Command>,
    pub width: f32,
}

/// Reads each character from its font only once.
#[derive(Default)]
pub struct Typesetter(HashMap<(Font, char), Glyph>);

impl Typesetter {
    pub fn line(&mut self, text: &str, font: Font, size: f32) -> Line {
        let unit = size / f32::from(font.face().units_per_em());
        let mut line = Line::default();
        for character in text.chars() {
            let entry = self.0.entry((font, character));
            let glyph = entry.or_insert_with(|| Glyph::read(font, character));
            let place = Transform::scale(unit, -unit).then_translate(line.width, 0.0);
            let placed = glyph.outline.iter().map(|step| step.transform(&place));
            line.outline.extend(placed);
            line.width += unit * glyph.advance;
        }
        line
    }
}

/// In the font's own units, whose y runs upwards.
struct Glyph {
    outline: Vec<Command>,
    advance: f32,
}

impl Glyph {
    fn read(font: Font, character: char) -> Self {
        let id = font.glyph_id(character).unwrap_or(EMPTY_BOX);
        let mut glyph = Self {
            outline: Vec::new(),
            advance: font.face().glyph_hor_advance(id).unwrap_or(0).into(),
        };
        font.face().outline_glyph(id, &mut glyph);
        glyph
    }
}

impl OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.outline.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.outline.line_to((x, y));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.outline.quad_to((x1, y1), (x, y));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.outline.curve_to((x1, y1), (x2, y2), (x, y));
    }

    fn close(&mut self) {
        self.outline.close();
    }
}
