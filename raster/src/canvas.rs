//! Pixels, and how a shape's colour is laid over them.

use zeno::{Command, Style, Transform};

use crate::coverage::Coverage;

/// Red, green and blue.
pub type Colour = [u8; 3];

const OPAQUE: u32 = 255;

#[derive(Clone, Copy)]
pub struct Ink {
    pub colour: Colour,
    pub opacity: f32,
    /// Covers each pixel that it touches, so that no seam shows between two boxes.
    pub is_crisp: bool,
}

pub struct Canvas {
    pub width: u32,
    pub height: u32,
    /// Row by row, from the top.
    pub pixels: Vec<Colour>,
    coverage: Coverage,
}

impl Canvas {
    pub fn white(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            pixels: vec![[u8::MAX; 3]; width as usize * height as usize],
            coverage: Coverage::new(width as usize, height as usize),
        }
    }

    pub fn paint(&mut self, path: &[Command], style: Style, transform: Transform, ink: Ink) {
        let mut outline: Vec<Command> = Vec::new();
        zeno::apply(path, style, Some(transform), &mut outline);
        let opacity = (ink.opacity.clamp(0.0, 1.0) * OPAQUE as f32).round() as u32;
        self.coverage.fill(&outline, |row, columns, coverage| {
            let coverage = if ink.is_crisp { u8::MAX } else { coverage };
            let alpha = u32::from(coverage) * opacity / OPAQUE;
            for pixel in &mut self.pixels[row * self.width as usize..][columns] {
                blend(pixel, ink.colour, alpha);
            }
        });
    }
}

#[inline]
fn blend(pixel: &mut Colour, colour: Colour, alpha: u32) {
    if alpha == OPAQUE {
        *pixel = colour;
        return;
    }
    for (below, above) in pixel.iter_mut().zip(colour) {
        let mixed = u32::from(above) * alpha + u32::from(*below) * (OPAQUE - alpha);
        *below = ((mixed + OPAQUE / 2) / OPAQUE) as u8;
    }
}
