//! Figures as SVG: a grid of panels under one legend.

mod axis;
mod bland_altman;
mod canvas;
mod means;
mod plot;
pub mod residuals;
mod scatter;
pub mod specification;
mod text;
mod ticks;
pub mod time_frequency;

use svg::Document;
use svg::node::element::{Rectangle, Title};

use self::canvas::{Anchor, Bounds, Canvas, Style};
use self::plot::line;
pub use self::text::shortened;
use self::text::{FONT_SIZE, LINE_HEIGHT};
use crate::analysis::Analysed;
use crate::base::printable;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];
/// For single subjects, where colour has nothing to tell apart.
const SUBJECT_GREY: &str = "#777777";
const SIMULATED_BROWN: &str = "#a04000";

/// The space around each panel. This and the legend's lengths are in pixels.
const PADDING: f64 = 8.0;
const LEGEND_LINE_HEIGHT: f64 = 18.0;
/// An entry's sample of its colour, and the space before its name.
const KEY_WIDTH: f64 = 20.0;
const AFTER_KEY: f64 = 5.0;
const BETWEEN_ENTRIES: f64 = 12.0;
const MOST_LEGEND_LINES: usize = 3;
const SIMULATED: &str = "Simulated data";

const MOST_PANELS: usize = 24;
/// More lines than this hide one another, and only swell the file.
const MOST_SUBJECTS: usize = 100;

pub struct Drawing {
    pub caption: String,
    panels: Vec<Canvas>,
    columns: usize,
    /// Each colour's meaning.
    legend: Vec<(String, &'static str)>,
}

pub fn of_analysis(analysed: &Analysed) -> Option<Drawing> {
    let mut drawing = if analysed.points.is_empty() {
        means::draw(analysed)
    } else {
        scatter::draw(analysed)
    }?;
    if drawing.panels.len() > MOST_PANELS {
        drawing.caption += &format!(
            ". The first {MOST_PANELS} of {} panels are shown",
            drawing.panels.len()
        );
        drawing.panels.truncate(MOST_PANELS);
    }
    Some(drawing).filter(|drawing| !drawing.panels.is_empty())
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

impl Drawing {
    fn new(caption: String, panels: Vec<Canvas>, legend: Vec<(String, &'static str)>) -> Self {
        let columns = if panels.len() == 4 {
            2
        } else {
            panels.len().clamp(1, 3)
        };
        Self {
            caption,
            panels,
            columns,
            legend,
        }
    }

    fn draw_legend(&self, width: f64, simulated: bool) -> Canvas {
        let mut legend = Canvas::new((width, 0.0));
        let right = width - PADDING;
        let (mut x, mut y) = (PADDING, LEGEND_LINE_HEIGHT);
        for (name, colour) in &self.legend {
            let indent = KEY_WIDTH + AFTER_KEY;
            let room = right - PADDING - indent;
            let lines = text::wrapped(name, FONT_SIZE, room, MOST_LEGEND_LINES);
            let needed = indent + text::widest(&lines, FONT_SIZE);
            if x > PADDING && (x + needed > right || lines.len() > 1) {
                (x, y) = (PADDING, y + LEGEND_LINE_HEIGHT);
            }
            legend.add(line([(x, y - 4.0), (x + KEY_WIDTH, y - 4.0)], colour, 2.5));
            for (index, text) in lines.iter().enumerate() {
                if index > 0 {
                    y += LINE_HEIGHT;
                }
                legend.write(text, (x + indent, y), Style::normal(Anchor::Start));
            }
            x += needed + BETWEEN_ENTRIES;
        }
        if simulated {
            if x + text::width(SIMULATED, FONT_SIZE) > right {
                y += LEGEND_LINE_HEIGHT;
            }
            let mark = Style::normal(Anchor::End).element(SIMULATED, (right, y));
            legend.add(
                mark.set("fill", SIMULATED_BROWN)
                    .set("font-style", "italic"),
            );
            legend.bounds = legend.bounds.with_point((right, y));
        }
        legend
    }

    /// Every panel gets the room of the largest, so that their axes line up.
    pub fn into_svg(self, simulated: bool) -> String {
        let reaches = self.panels.iter().map(|panel| panel.bounds);
        let cell = reaches.fold(Bounds::default(), Bounds::union);
        let panel_width = (cell.right - cell.left + 2.0 * PADDING).ceil();
        let panel_height = (cell.bottom - cell.top + 2.0 * PADDING).ceil();
        let width = self.columns as f64 * panel_width;
        let legend = self.draw_legend(width, simulated);
        let top = legend.bounds.bottom.ceil();
        let height = top + self.panels.len().div_ceil(self.columns) as f64 * panel_height;
        let mut document = Document::new()
            .set("viewBox", (0.0, 0.0, width, height))
            .set("width", width)
            .set("height", height)
            .set("role", "img")
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("font-size", FONT_SIZE)
            .add(Title::new(printable(&self.caption)))
            .add(
                Rectangle::new()
                    .set("width", width)
                    .set("height", height)
                    .set("fill", "white"),
            )
            .add(legend.group);
        for (index, panel) in self.panels.into_iter().enumerate() {
            let x = (index % self.columns) as f64 * panel_width + (PADDING - cell.left).round();
            let y =
                top + (index / self.columns) as f64 * panel_height + (PADDING - cell.top).round();
            document = document.add(panel.group.set("transform", format!("translate({x} {y})")));
        }
        document.to_string()
    }
}
