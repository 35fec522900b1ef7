//! How much of each pixel a shape covers, as runs along the rows.
//!
//! Each edge leaves its signed area in the pixels that it crosses, and a running sum along the row
//! fills what lies between. The work grows with the length of the outline. zeno's own masks take
//! time for the whole bounding box, and most of a plot's box is empty.

use std::ops::Range;

use zeno::{Command, Point};

/// A curve gets so many straight pieces for each square root of its length in pixels.
const PIECES_OF_A_CURVE: f32 = 1.5;

/// What an edge does to one pixel.
struct Crossing {
    column: usize,
    /// The signed share of this pixel that lies to the right of the edge.
    area: f32,
    /// The same for each pixel further right.
    cover: f32,
}

pub struct Coverage {
    width: usize,
    rows: Vec<Vec<Crossing>>,
    /// No other row has a crossing.
    used_rows: Range<usize>,
}

impl Coverage {
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            rows: (0..height).map(|_| Vec::new()).collect(),
            used_rows: height..0,
        }
    }

    /// Gives `paint` the row, the columns and the coverage of each run within the outline.
    pub fn fill(&mut self, outline: &[Command], mut paint: impl FnMut(usize, Range<usize>, u8)) {
        self.trace(outline);
        let none = self.rows.len()..0;
        for row in std::mem::replace(&mut self.used_rows, none) {
            let mut run = |columns: Range<usize>, share: f32| {
                let coverage = (share.abs() * f32::from(u8::MAX) + 0.5) as u8;
                if coverage > 0 && columns.end <= self.width {
                    paint(row, columns, coverage);
                }
            };
            let crossings = &mut self.rows[row];
            crossings.sort_unstable_by_key(|crossing| crossing.column);
            let (mut next_column, mut winding) = (0, 0.0);
            for of_pixel in crossings.chunk_by(|a, b| a.column == b.column) {
                let column = of_pixel[0].column;
                run(next_column..column, winding);
                let area: f32 = of_pixel.iter().map(|crossing| crossing.area).sum();
                run(column..column + 1, winding + area);
                winding += of_pixel.iter().map(|crossing| crossing.cover).sum::<f32>();
                next_column = column + 1;
            }
            crossings.clear();
        }
    }

    /// A part that is left open is closed by a straight line.
    fn trace(&mut self, outline: &[Command]) {
        let (mut start, mut pen) = (Point::ZERO, Point::ZERO);
        for &command in outline {
            pen = match command {
                Command::MoveTo(to) => {
                    self.edge(pen, start);
                    start = to;
                    to
                }
                Command::LineTo(to) => self.edge(pen, to),
                Command::QuadTo(control, to) => {
                    let towards_control = |end: Point| end + (control - end) * (2.0 / 3.0);
                    self.curve([pen, towards_control(pen), towards_control(to), to])
                }
                Command::CurveTo(first, second, to) => self.curve([pen, first, second, to]),
                Command::Close => self.edge(pen, start),
            };
        }
        self.edge(pen, start);
    }

    /// A cubic Bézier curve. Returns its end.
    fn curve(&mut self, points @ [from, first, second, to]: [Point; 4]) -> Point {
        let sides = points.windows(2).map(|side| side[1] - side[0]);
        let sides = sides.map(|side| side.dot(side).sqrt());
        let pieces = (PIECES_OF_A_CURVE * sides.sum::<f32>().sqrt()).ceil();
        let mut pen = from;
        for piece in 1..pieces as u16 {
            let done = f32::from(piece) / pieces;
            let left = 1.0 - done;
            let next = from * (left * left * left)
                + first * (3.0 * left * left * done)
                + second * (3.0 * left * done * done)
                + to * (done * done * done);
            pen = self.edge(pen, next);
        }
        self.edge(pen, to)
    }

    /// Returns its end.
    fn edge(&mut self, from: Point, to: Point) -> Point {
        if from.y == to.y {
            return to;
        }
        let (top, bottom, sign) = if from.y < to.y {
            (from, to, 1.0)
        } else {
            (to, from, -1.0)
        };
        let width = self.width as f32;
        let slope = (bottom.x - top.x) / (bottom.y - top.y);
        let x_at = |y: f32| (top.x + (y - top.y) * slope).clamp(0.0, width);
        let rows = top.y as usize..(bottom.y as usize).saturating_add(1).min(self.rows.len());
        self.used_rows = self.used_rows.start.min(rows.start)..self.used_rows.end.max(rows.end);
        for row in rows {
            let upper = top.y.max(row as f32);
            let lower = bottom.y.min(row as f32 + 1.0);
            if lower > upper {
                let (one, other) = (x_at(upper), x_at(lower));
                let cover = sign * (lower - upper);
                cross(&mut self.rows[row], one.min(other), one.max(other), cover);
            }
        }
        to
    }
}

/// Shares the cover of an edge within one row among the columns from `left` to `right`.
fn cross(row: &mut Vec<Crossing>, left: f32, right: f32, cover: f32) {
    let (first, last) = (left as usize, right as usize);
    for column in first..last + 1 {
        let end = column as f32 + 1.0;
        let (entry, exit) = (left.max(column as f32), right.min(end));
        let cover = if first == last {
            cover
        } else {
            cover * (exit - entry) / (right - left)
        };
        row.push(Crossing {
            column,
            area: cover * (end - (entry + exit) / 2.0),
            cover,
        });
    }
}
