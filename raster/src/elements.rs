//! Draws each kind of SVG element.

use zeno::{Cap, Command, Fill, Join, PathBuilder, PathData, Stroke, Transform};

use crate::Error;
use crate::attributes::{Element, in_turn};
use crate::canvas::{Canvas, Ink};
use crate::text::Typesetter;

const DEFAULT_FONT_SIZE: f32 = 16.0;
/// A dot is a line of no length with round ends. The rasteriser would drop it, so it gets this.
const DOT_LENGTH: f32 = 0.05;

pub struct Painter {
    pub canvas: Canvas,
    typesetter: Typesetter,
}

impl Painter {
    pub fn new(canvas: Canvas) -> Self {
        Self {
            canvas,
            typesetter: Typesetter::default(),
        }
    }

    /// `outer` leads from the coordinates around the element to pixels.
    pub fn paint(&mut self, element: Element, outer: Transform) -> Result<(), Error> {
        let transform = in_turn(element.transform()?, outer);
        match element.name() {
            "svg" | "g" | "title" => {}
            "rect" => self.shape(element, &rectangle(element)?, transform)?,
            "path" => self.shape(element, &path(element), transform)?,
            "text" => self.text(element, transform)?,
            other => return Err(Error::Unsupported(format!("<{other}>"))),
        }
        let mut children = element.children();
        children.try_for_each(|child| self.paint(child?, transform))
    }

    fn shape(
        &mut self,
        element: Element,
        path: &[Command],
        transform: Transform,
    ) -> Result<(), Error> {
        if let Some(ink) = ink(element, "fill", "black")? {
            self.canvas
                .paint(path, Fill::NonZero.into(), transform, ink);
        }
        if let Some(ink) = ink(element, "stroke", "none")? {
            let dashes = element.dashes()?;
            let mut stroke = Stroke::new(element.inherited_number("stroke-width", 1.0)?);
            stroke.dash(&dashes, 0.0);
            stroke.cap(match element.inherited("stroke-linecap") {
                Some("round") => Cap::Round,
                Some("square") => Cap::Square,
                _ => Cap::Butt,
            });
            stroke.join(match element.inherited("stroke-linejoin") {
                Some("round") => Join::Round,
                Some("bevel") => Join::Bevel,
                _ => Join::Miter,
            });
            self.canvas.paint(path, stroke.into(), transform, ink);
        }
        Ok(())
    }

    fn text(&mut self, element: Element, transform: Transform) -> Result<(), Error> {
        let size = element.inherited_number("font-size", DEFAULT_FONT_SIZE)?;
        let line = self.typesetter.line(&element.text(), element.font(), size);
        let before_anchor = match element.inherited("text-anchor") {
            Some("middle") => line.width / 2.0,
            Some("end") => line.width,
            _ => 0.0,
        };
        let (x, y) = (element.number("x")?, element.number("y")?);
        let start = Transform::translation(x - before_anchor, y);
        self.shape(element, &line.outline, in_turn(start, transform))
    }
}

fn path(element: Element) -> Vec<Command> {
    let data = element.inherited("d").unwrap_or_default();
    let mut path: Vec<Command> = data.commands().collect();
    for index in 1..path.len() {
        if let [Command::MoveTo(start), Command::LineTo(end)] = &mut path[index - 1..=index]
            && start == end
        {
            end.x += DOT_LENGTH;
        }
    }
    path
}

fn rectangle(element: Element) -> Result<Vec<Command>, Error> {
    let corner = (element.number("x")?, element.number("y")?);
    let mut path = Vec::new();
    path.add_rect(corner, element.number("width")?, element.number("height")?);
    Ok(path)
}

/// `part` is "fill" or "stroke".
fn ink(element: Element, part: &str, default: &str) -> Result<Option<Ink>, Error> {
    let opacity = element.inherited_number(&format!("{part}-opacity"), 1.0)?;
    Ok(element.colour(part, default)?.map(|colour| Ink {
        colour,
        opacity,
        is_crisp: element.inherited("shape-rendering") == Some("crispEdges"),
    }))
}
