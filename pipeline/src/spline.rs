//! Cubic splines, for correction and for resampling.

use crate::method::Interpolation;
use crate::time::Time;

/// A not-a-knot cubic spline, to be read at any time.
pub(crate) struct Spline {
    knots: Vec<(Time, f64)>,
    cubics: Vec<[f64; 4]>,
}

impl Spline {
    pub fn through(knots: Vec<(Time, f64)>) -> Self {
        let mut cubics = Vec::new();
        add_cubics(&knots, Interpolation::Cubic, &mut cubics);
        Self { knots, cubics }
    }

    /// Beyond the knots, the outermost piece goes on. Nothing, with fewer than two knots.
    pub fn at(&self, time: Time) -> Option<f64> {
        let last = self.cubics.len().checked_sub(1)?;
        let piece = self
            .knots
            .partition_point(|knot| knot.0 <= time)
            .saturating_sub(1)
            .min(last);
        let ([level, slope, square, cube], x) =
            (self.cubics[piece], (time - self.knots[piece].0).seconds());
        Some(level + x * (slope + x * (square + x * cube)))
    }
}

/// The coefficients of the piece from each knot to the next, in rising powers of seconds.
pub(crate) fn add_cubics(
    knots: &[(Time, f64)],
    interpolation: Interpolation,
    cubics: &mut Vec<[f64; 4]>,
) {
    let chords: Vec<Chord> = knots.windows(2).map(Chord::between).collect();
    let curvatures = match interpolation {
        Interpolation::Cubic => curvatures(&chords),
        Interpolation::Linear => vec![0.0; knots.len()],
    };
    let cubic = |((knot, chord), bends): ((&(Time, f64), &Chord), &[f64])| {
        let sixth = 6.0_f64.recip();
        [
            knot.1,
            chord.slope - chord.width * (2.0 * bends[0] + bends[1]) * sixth,
            bends[0] / 2.0,
            (bends[1] - bends[0]) * sixth * chord.inverse_width,
        ]
    };
    let pieces = knots.iter().zip(&chords).zip(curvatures.windows(2));
    cubics.extend(pieces.map(cubic));
}

/// The straight line from one knot to the next, in seconds.
#[derive(Clone, Copy)]
struct Chord {
    width: f64,
    inverse_width: f64,
    slope: f64,
}

impl Chord {
    fn between(pair: &[(Time, f64)]) -> Self {
        let ((from, left), (to, right)) = (pair[0], pair[1]);
        let width = (to - from).0 as f64 * 1e-9;
        let inverse_width = width.recip();
        Self {
            width,
            inverse_width,
            slope: (right - left) * inverse_width,
        }
    }
}

/// The second derivatives of the not-a-knot cubic spline at its knots, by Thomas's algorithm.
fn curvatures(chords: &[Chord]) -> Vec<f64> {
    let n = chords.len() + 1;
    let width = |i: usize| chords[i].width;
    let bend = |i: usize| 6.0 * (chords[i].slope - chords[i - 1].slope);
    match n {
        ..=2 => return vec![0.0; n],
        3 => return vec![bend(1) / (3.0 * (width(0) + width(1))); 3],
        _ => {}
    }
    let (mut uppers, mut curvatures) = (vec![0.0; n], vec![0.0; n]);
    let (mut last_upper, mut last_curvature) = (0.0, 0.0);
    let mut eliminate = |i: usize, [lower, middle, upper]: [f64; 3]| {
        let pivot = middle - lower * last_upper;
        last_upper = upper / pivot;
        last_curvature = (bend(i) - lower * last_curvature) / pivot;
        (uppers[i], curvatures[i]) = (last_upper, last_curvature);
    };
    // At either end, the third derivative's continuity stands in for the outermost unknown.
    let at_an_end = |outer: f64, inner: f64| {
        let middle = (outer + inner) * (2.0 + outer / inner);
        (middle, inner - outer * outer / inner)
    };
    let (middle, upper) = at_an_end(width(0), width(1));
    eliminate(1, [0.0, middle, upper]);
    for i in 2..n - 2 {
        let (before, after) = (width(i - 1), width(i));
        eliminate(i, [before, 2.0 * (before + after), after]);
    }
    let (middle, lower) = at_an_end(width(n - 2), width(n - 3));
    eliminate(n - 2, [lower, middle, 0.0]);

    let mut later = curvatures[n - 2];
    for (curvature, upper) in curvatures[1..n - 2].iter_mut().zip(&uppers[1..]).rev() {
        later = *curvature - upper * later;
        *curvature = later;
    }
    curvatures[0] = curvatures[1] + (curvatures[1] - curvatures[2]) * width(0) / width(1);
    curvatures[n - 1] =
        curvatures[n - 2] + (curvatures[n - 2] - curvatures[n - 3]) * width(n - 2) / width(n - 3);
    curvatures
}
