//! A figure's picture, with its caption below. One that is too tall runs over several pages.

use std::ops::Range;

use vagal_raster::{DPI, Picture};

use super::Element;
use super::paragraph::{Paragraph, Style, words};
use crate::report::document::{Figure, Text, escape};
use crate::report::png::Pictures;

/// Word's unit of length for drawings.
const EMU_PER_MM: f64 = 36_000.0;
const EMU_PER_INCH: f64 = 914_400.0;
/// Leaves room on the page for headings and the caption.
const TALLEST_MM: f64 = 215.0;
/// In the SVG's units. With more on a page, letters would shrink below 5 points.
const TALLEST_ON_A_PAGE: f32 = 1_300.0;
/// A crop is given in these parts of the picture.
const WHOLE: u64 = 100_000;
const LACKING: &str = " An empty box stands for a character that only the SVG file can show.";

/// The pictures that a document has used.
pub struct Media<'a> {
    pictures: &'a Pictures,
    /// The first is `image1`.
    pub files: Vec<&'a [u8]>,
    drawings: usize,
}

impl<'a> Media<'a> {
    pub fn new(pictures: &'a Pictures) -> Self {
        Self {
            pictures,
            files: Vec::new(),
            drawings: 0,
        }
    }

    pub fn elements(&mut self, figure: &Figure) -> Vec<Element> {
        let picture = &self.pictures[&figure.file];
        self.files.push(&picture.png);
        let pages = pages(picture);
        let tallest = pages.iter().map(Range::len).max().unwrap_or(1);
        let emu_per_pixel =
            (EMU_PER_INCH / f64::from(DPI)).min(TALLEST_MM * EMU_PER_MM / tallest as f64);
        let mut elements = Vec::new();
        for (index, rows) in pages.iter().enumerate() {
            let mut caption = figure.caption.clone();
            if pages.len() > 1 {
                caption = caption.then(format!(" Part {} of {}.", index + 1, pages.len()));
            }
            let mut paragraph = Paragraph::new(Style::Figure, &Text::default());
            paragraph.runs = self.drawing(picture, rows, emu_per_pixel, &words(&caption));
            if picture.lacks_characters {
                caption = caption.then(LACKING);
            }
            let caption = Paragraph::new(Style::FigureCaption, &caption);
            elements.extend([paragraph, caption].map(Element::Paragraph));
        }
        elements
    }

    /// A run that shows these rows of pixels of the last picture.
    fn drawing(
        &mut self,
        picture: &Picture,
        rows: &Range<u32>,
        emu_per_pixel: f64,
        description: &str,
    ) -> String {
        self.drawings += 1;
        let length = |pixels: u32| (f64::from(pixels) * emu_per_pixel) as u64;
        let share = |pixels: u32| u64::from(pixels) * WHOLE / u64::from(picture.height);
        format!(
            include_str!("parts/drawing.xml"),
            id = self.drawings,
            image = self.files.len(),
            description = escape(description),
            width = length(picture.width),
            height = length(rows.end - rows.start),
            above = share(rows.start),
            below = share(picture.height - rows.end),
        )
    }
}

/// The rows of pixels for each page: about equal shares, cut between rows of panels.
fn pages(picture: &Picture) -> Vec<Range<u32>> {
    let count = (picture.height as f32 / picture.scale / TALLEST_ON_A_PAGE).ceil() as usize;
    let tops = &picture.panel_tops;
    let rows_on_a_page = tops.len().div_ceil(count.max(1)).max(1);
    let mut cuts = vec![0];
    cuts.extend(tops.iter().step_by(rows_on_a_page).skip(1));
    cuts.push(picture.height);
    cuts.windows(2).map(|cut| cut[0]..cut[1]).collect()
}
