//! Pixels, and how a shape's colour is laid over them.

use zeno::{Command, Mask, Style, Transform};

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
}

impl Canvas {
    pub fn white(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            pixels: vec![[u8::MAX; 3]; width as usize * height as usize],
        }
    }

    pub fn paint(&mut self, path: &[Command], style: Style, transform: Transform, ink: Ink) {
        let (mask, area) = Mask::new(path)
            .style(style)
            .transform(Some(transform))
            .render();
        if mask.is_empty() {
            return;
        }
        let opacity = (ink.opacity.clamp(0.0, 1.0) * OPAQUE as f32).round() as u32;
        let hidden_columns = area.left.min(0).unsigned_abs() as usize;
        let first_column = area.left.max(0) as usize;
        let mask_rows = mask
            .chunks_exact(area.width as usize)
            .skip(area.top.min(0).unsigned_abs() as usize);
        let rows = self.pixels.chunks_exact_mut(self.width as usize);
        for (row, mask_row) in rows.skip(area.top.max(0) as usize).zip(mask_rows) {
            let pixels = row.iter_mut().skip(first_column);
            for (pixel, &coverage) in pixels.zip(mask_row.iter().skip(hidden_columns)) {
                if coverage > 0 {
                    let coverage = if ink.is_crisp { u8::MAX } else { coverage };
                    blend(pixel, ink.colour, u32::from(coverage) * opacity / OPAQUE);
                }
            }
        }
    }
}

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
