//! A figure as PNG, at a size that a journal prints.

use std::collections::HashMap;

use vagal_raster::{Error, Picture};

use super::document::Figure;

/// Both columns of a journal's page.
const FULL_WIDTH_MM: f32 = 170.0;
/// In the SVG's units. Two panels fill the page's width, and their letters are then of 8 points.
const TWO_PANELS: f32 = 700.0;

/// By the files of their figures.
pub type Pictures = HashMap<String, Picture>;

pub fn file_of(figure: &Figure) -> String {
    format!("{}.png", figure.file.trim_end_matches(".svg"))
}

/// `earlier` is the last run's file, which serves again if the figure is the same.
pub fn draw(figure: &Figure, earlier: Option<Vec<u8>>) -> Result<Picture, Error> {
    let printed_width_mm = |width: f32| FULL_WIDTH_MM * (width / TWO_PANELS).min(1.0);
    vagal_raster::draw(&figure.svg, printed_width_mm, earlier)
}
