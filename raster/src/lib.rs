//! Turns the SVG figures of vagal's reports into PNG, with the same bytes in every run.
//!
//! It knows only the part of SVG that those figures use, and refuses the rest, so that nothing is
//! silently missing from a picture. A whole SVG library would take far longer to compile.
//! This is a crate of its own so that its loops over pixels are optimised in a debug build too.
//!
//! ```
//! let svg = r##"<svg width="96" height="48"><path d="M0 0H48V48z" fill="#0072b2"/></svg>"##;
//! let picture = vagal_raster::draw(svg, |_| 25.4, None)?;
//! assert_eq!((picture.width, picture.height), (300, 150));
//! # Ok::<(), vagal_raster::Error>(())
//! ```

mod attributes;
mod canvas;
mod coverage;
mod elements;
mod fingerprint;
mod png;
mod text;

use zeno::Transform;

use self::attributes::Element;
use self::canvas::Canvas;
use self::elements::Painter;
use self::fingerprint::fingerprint;

/// The resolution of every picture, in dots per inch.
pub const DPI: u32 = 300;
const MM_PER_INCH: f32 = 25.4;

/// A figure in pixels.
#[derive(Debug, Clone)]
pub struct Picture {
    /// The PNG file, which records its resolution.
    pub png: Vec<u8>,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The pixels to each of the SVG's units of length.
    pub scale: f32,
    /// The top of each row of panels, in pixels and in order. A panel is a group that lies
    /// directly in the figure and has a `transform`.
    pub panel_tops: Vec<u32>,
    /// Whether an empty box stands for a character that could not be drawn.
    pub lacks_characters: bool,
}

/// Why an SVG could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It is not well-formed XML.
    #[error("the figure is not XML: {0}")]
    NotXml(String),
    /// It has this element, attribute or value, which vagal's figures do not use.
    #[error("{0} cannot be drawn as PNG")]
    Unsupported(String),
}

/// Draws on white. `printed_width_mm` is given the SVG's width, in its own units.
///
/// `earlier` is a PNG file that this function made, and that nothing has changed since. If it is of
/// the same figure, at the same size and by the same code, it is used again.
pub fn draw(
    svg: &str,
    printed_width_mm: impl Fn(f32) -> f32,
    earlier: Option<Vec<u8>>,
) -> Result<Picture, Error> {
    let document =
        roxmltree::Document::parse(svg).map_err(|error| Error::NotXml(error.to_string()))?;
    let root = Element::new(document.root_element())?;
    let (svg_width, svg_height) = (root.number("width")?, root.number("height")?);
    let width = (printed_width_mm(svg_width) / MM_PER_INCH * DPI as f32).round() as u32;
    let scale = width as f32 / svg_width;
    let height = (svg_height * scale).round() as u32;
    if width == 0 || height == 0 {
        return Err(Error::Unsupported("a figure without a size".into()));
    }
    let fingerprint = fingerprint(svg, width);
    let png = match earlier {
        Some(png) if png::has_fingerprint(&png, &fingerprint) => png,
        _ => {
            let mut painter = Painter::new(Canvas::white(width, height));
            painter.paint(root, Transform::scale(scale, scale))?;
            png::encode(&painter.canvas, &fingerprint)
        }
    };
    Ok(Picture {
        png,
        width,
        height,
        scale,
        panel_tops: panel_tops(root, scale)?,
        lacks_characters: lacks_characters(root)?,
    })
}

fn lacks_characters(element: Element) -> Result<bool, Error> {
    if element.name() == "text" {
        return Ok(!element.font().has_all(&element.text()));
    }
    for child in element.children() {
        if lacks_characters(child?)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn panel_tops(root: Element, scale: f32) -> Result<Vec<u32>, Error> {
    let mut tops = Vec::new();
    for child in root.children() {
        let child = child?;
        if child.name() == "g" && child.has("transform") {
            tops.push((child.transform()?.y * scale).round() as u32);
        }
    }
    tops.sort_unstable();
    tops.dedup();
    Ok(tops)
}

#[cfg(test)]
mod tests;
