//! Each subject's line under the group means.

use std::collections::{BTreeMap, BTreeSet};

use super::axis::Axis;
use super::canvas::Canvas;
use super::plot::{Pen, Plot, SIZE};
use super::{Drawing, MOST_SUBJECTS, SUBJECT_GREY, colour, ticks};
use crate::analysis::{Analysed, Cell, Factor, Levels, Role, log_scale};
use crate::base::{in_mid_sentence, list_of, opening_with_name};
use crate::report::layout::levels_of;
use crate::report::{capitalised, condition, heading_text};

/// More series than this go into panels of their own.
const MOST_SERIES: usize = 4;
/// Two abreast, so many panels fit a page. Three abreast have letters of only 5 points in print.
const MOST_PANELS_IN_TWOS: usize = 8;
const MOST_MEASURES_NAMED: usize = 5;
/// The axis widens to give each name this many pixels, up to so many names.
const WIDTH_OF_NAME: f64 = 15.0;
const MOST_NAMES: usize = 50;
/// With more means than this in a series, its dots would run together.
const MOST_DOTS: usize = 30;

// How far each series stands beside the last, as a share of the gap between levels.
const SHIFT_OF_LINES: f64 = 0.08;
const SHIFT_OF_DOTS: f64 = 0.2;
/// The share of its series' width over which a cell's dots are scattered.
const SCATTER: f64 = 0.4;
/// Steps of the golden ratio spread the dots evenly, and the same way every time.
const GOLDEN_RATIO: f64 = 0.618_034;

const SUBJECT_LINE: Pen = Pen::pale(0.8, 0.3);
const LONE_VALUE: Pen = Pen::pale(3.0, 0.3);
const SUBJECT_DOT: Pen = Pen::pale(5.0, 0.45);
const MEAN_LINE: Pen = Pen::solid(2.2);
const MEAN_DOT: Pen = Pen::solid(7.5);
const SD_BAR: Pen = Pen::solid(1.5);
const DENSE_SD_BAR: Pen = Pen::pale(0.6, 0.4);

/// The x axis, along a factor's levels.
struct LevelAxis {
    axis: Axis,
    /// Each level's value if all are numbers, or else even steps.
    positions: Vec<f64>,
    /// The least distance between two levels.
    gap: f64,
}

impl LevelAxis {
    fn new(factor: &Factor) -> Option<Self> {
        let numbers: Option<Vec<f64>> = factor
            .levels
            .iter()
            .map(|level| level.parse().ok().filter(|number: &f64| number.is_finite()))
            .collect();
        let positions = numbers
            .filter(|numbers| numbers.is_sorted_by(|a, b| a < b))
            .unwrap_or_else(|| (0..factor.levels.len()).map(|level| level as f64).collect());
        let gap = positions
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .reduce(f64::min)
            .unwrap_or(1.0);
        let ticks = positions.iter().copied().zip(factor.levels.iter().cloned());
        let axis = Axis {
            title: capitalised(&heading_text(&factor.heading)),
            range: (
                positions.first()? - gap / 2.0,
                positions.last()? + gap / 2.0,
            ),
            ticks: ticks.collect(),
        };
        Some(Self {
            axis,
            positions,
            gap,
        })
    }

    fn size_of_plot(&self) -> (f64, f64) {
        let labels = self.axis.ticks.iter().map(|(_, label)| label.as_str());
        if ticks::are_numbers(labels) {
            return SIZE;
        }
        let needed = WIDTH_OF_NAME * self.positions.len().min(MOST_NAMES) as f64;
        (needed.max(SIZE.0), SIZE.1)
    }
}

/// Which factors go along the axis, into series and into panels.
struct Arrangement<'a> {
    analysed: &'a Analysed,
    /// Whether the logarithms are drawn, against an axis in the measure's unit.
    is_logarithmic: bool,
    along: usize,
    x: LevelAxis,
    /// Whether each subject has a value at every level of the axis, and so a line.
    is_repeated: bool,
    in_series: Vec<usize>,
    in_panels: Vec<usize>,
    series: Vec<Levels>,
}

pub fn draw(analysed: &Analysed) -> Option<Drawing> {
    let arrangement = Arrangement::of(analysed)?;
    let panels = (0..analysed.measures.len())
        .filter(|measure| !analysed.categories.contains_key(measure))
        .flat_map(|measure| arrangement.panels(measure))
        .collect();
    let mut drawing = Drawing::new(arrangement.caption(), panels, arrangement.legend());
    if arrangement.in_panels.is_empty() && drawing.panels.len() <= MOST_PANELS_IN_TWOS {
        drawing.columns = drawing.columns.min(2);
    }
    Some(drawing)
}

fn combinations<'a>(
    cells: impl IntoIterator<Item = &'a Cell>,
    factors: &[usize],
) -> BTreeSet<Levels> {
    cells
        .into_iter()
        .map(|cell| levels_of(cell, factors))
        .collect()
}

impl<'a> Arrangement<'a> {
    fn of(analysed: &'a Analysed) -> Option<Self> {
        let factors = &analysed.factors;
        let along = (0..factors.len()).max_by_key(|&index| {
            let factor = &factors[index];
            let is_tested = factor.role != Role::By;
            (is_tested, !factor.is_of_subjects, factor.levels.len())
        })?;
        let x = LevelAxis::new(&factors[along])?;
        let mut in_series: Vec<usize> = (0..factors.len()).collect();
        in_series.remove(along);
        let mut in_panels = Vec::new();
        while combinations(&analysed.cells, &in_series).len() > MOST_SERIES {
            in_panels.push(in_series.remove(0));
        }
        Some(Self {
            analysed,
            is_logarithmic: log_scale::is_chosen(&analysed.analysis),
            along,
            x,
            is_repeated: !factors[along].is_of_subjects,
            series: Vec::from_iter(combinations(&analysed.cells, &in_series)),
            in_series,
            in_panels,
        })
    }

    /// One measure's panels, which share their y axis.
    fn panels(&self, measure: usize) -> Vec<Canvas> {
        let mut cells: Vec<&Cell> = self.analysed.cells.iter().collect();
        cells.retain(|cell| cell.measure == measure && !cell.values.is_empty());
        let logarithms: Vec<Cell>;
        if self.is_logarithmic {
            logarithms = cells.iter().map(|cell| cell.logarithms()).collect();
            cells = logarithms.iter().collect();
        }
        let values = cells
            .iter()
            .flat_map(|cell| &cell.values)
            .map(|(_, value)| *value);
        let bar_ends = cells
            .iter()
            .filter_map(|cell| cell.summary())
            .flat_map(|summary| {
                let sd = summary.sd.unwrap_or(0.0);
                [summary.mean - sd, summary.mean + sd]
            });
        let title = heading_text(&self.analysed.measures[measure]);
        let y = if self.is_logarithmic {
            Axis::logarithmic(title, values.chain(bar_ends))
        } else {
            Axis::around(title, values.chain(bar_ends))
        };
        combinations(cells.iter().copied(), &self.in_panels)
            .iter()
            .map(|levels| self.panel(levels, &cells, &y))
            .collect()
    }

    fn panel(&self, levels: &Levels, cells: &[&Cell], y: &Axis) -> Canvas {
        let mut cells = cells.to_vec();
        cells.retain(|cell| levels_of(cell, &self.in_panels) == *levels);
        cells.sort_by_key(|cell| cell.levels[self.along]);
        let series: Vec<_> = (0..self.series.len())
            .map(|index| self.positioned(index, &cells))
            .collect();
        let title = condition(self.analysed, levels);
        let mut plot = Plot::new(self.x.size_of_plot(), &title, &self.x.axis, y);
        for (index, cells) in series.iter().enumerate() {
            let shade = if series.len() == 1 {
                SUBJECT_GREY
            } else {
                colour(index)
            };
            if self.is_repeated {
                subject_lines(&mut plot, cells, shade);
            } else {
                subject_dots(&mut plot, cells, shade, self.x.gap / series.len() as f64);
            }
        }
        for (index, cells) in series.iter().enumerate() {
            means(&mut plot, cells, colour(index), self.is_repeated);
        }
        plot.finish()
    }

    /// The cells of one series, each with its x.
    fn positioned<'c>(&self, series: usize, cells: &[&'c Cell]) -> Vec<(f64, &'c Cell)> {
        let share = if self.is_repeated {
            SHIFT_OF_LINES
        } else {
            SHIFT_OF_DOTS
        };
        let from_middle = series as f64 - (self.series.len() - 1) as f64 / 2.0;
        let shift = self.x.gap * share * from_middle;
        cells
            .iter()
            .filter(|cell| levels_of(cell, &self.in_series) == self.series[series])
            .map(|cell| (self.x.positions[cell.levels[self.along]] + shift, *cell))
            .collect()
    }

    fn legend(&self) -> Vec<(String, &'static str)> {
        if self.series.len() < 2 {
            return Vec::new();
        }
        let entry = |(index, levels)| (condition(self.analysed, levels), colour(index));
        self.series.iter().enumerate().map(entry).collect()
    }

    fn caption(&self) -> String {
        let factor = in_mid_sentence(&self.analysed.factors[self.along].heading.label);
        let analysed = self.analysed;
        let drawn = (0..analysed.measures.len())
            .filter(|measure| !analysed.categories.contains_key(measure))
            .map(|measure| analysed.name_in_prose(&analysed.measures[measure]));
        let measures = opening_with_name(&list_of(drawn, MOST_MEASURES_NAMED));
        if analysed.has_single_values() {
            return format!("{measures} by {factor}. Each dot is one subject's value");
        }
        let mark = if self.is_repeated {
            "thin line"
        } else {
            "pale dot"
        };
        let bars = if self.is_logarithmic {
            "geometric mean ×/÷ geometric SD, on a logarithmic axis"
        } else {
            "mean ± SD"
        };
        let mut caption =
            format!("{measures} by {factor}. Values are {bars}; each {mark} is one subject");
        let is_thinned = |cell: &Cell| cell.values.len() > MOST_SUBJECTS;
        if self.analysed.cells.iter().any(is_thinned) {
            caption += &format!(", up to {MOST_SUBJECTS} of them");
        }
        caption
    }
}

fn subject_dots(plot: &mut Plot, cells: &[(f64, &Cell)], colour: &str, width: f64) {
    let offset = |index: usize| ((index as f64 * GOLDEN_RATIO).fract() - 0.5) * SCATTER * width;
    for (x, cell) in cells {
        let shown = cell.values.iter().take(MOST_SUBJECTS).enumerate();
        let dots = shown.map(|(index, (_, value))| (x + offset(index), *value));
        plot.dots(dots, colour, SUBJECT_DOT);
    }
}

fn subject_lines(plot: &mut Plot, cells: &[(f64, &Cell)], colour: &str) {
    let mut subjects = BTreeMap::<usize, Vec<_>>::new();
    for (level, (x, cell)) in cells.iter().enumerate() {
        for (subject, value) in &cell.values {
            subjects
                .entry(*subject)
                .or_default()
                .push((level, (*x, *value)));
        }
    }
    // A line across a missing value would show one that was never measured.
    let unbroken = subjects
        .values()
        .take(MOST_SUBJECTS)
        .flat_map(|points| points.chunk_by(|a, b| a.0 + 1 == b.0))
        .map(|run| run.iter().map(|(_, point)| *point).collect::<Vec<_>>());
    let (lone, lines): (Vec<_>, Vec<_>) = unbroken.partition(|run| run.len() == 1);
    plot.lines(lines, colour, SUBJECT_LINE);
    plot.lines(lone, colour, LONE_VALUE);
}

fn means(plot: &mut Plot, cells: &[(f64, &Cell)], colour: &str, is_repeated: bool) {
    let mut centres = Vec::new();
    let mut bars = Vec::new();
    for &(x, cell) in cells {
        let Some(summary) = cell.summary() else {
            continue;
        };
        centres.push((x, summary.mean));
        if let Some(sd) = summary.sd {
            bars.push(vec![(x, summary.mean - sd), (x, summary.mean + sd)]);
        }
    }
    let is_dense = centres.len() > MOST_DOTS;
    plot.lines(bars, colour, if is_dense { DENSE_SD_BAR } else { SD_BAR });
    if is_repeated {
        plot.lines([centres.clone()], colour, MEAN_LINE);
    }
    if !is_dense {
        plot.dots(centres, colour, MEAN_DOT);
    }
}
