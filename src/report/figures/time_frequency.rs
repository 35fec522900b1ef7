//! An epoch's spectrum over time, beside its tachogram and its instantaneous HF.

use vagal_pipeline::{Method, Time, TimeFrequency};

use super::plot::{Axis, Plot};
use super::{Drawing, colour};
use crate::cohort::{Cohort, Depth, reload};
use crate::frame::Frame;
use crate::problem::{Problem, Result};
use crate::study::{EpochFigure, Study};

const SIZE: (f64, f64) = (350.0, 210.0);
const MOST_EPOCHS: usize = 6;
const SLICES: usize = 140;
const MOST_POINTS: usize = 1200;
/// From a low density to a high one, over `DECADES` powers of ten.
const SHADES: [&str; 10] =
    ["#f7fcf0", "#e0f3db", "#ccebc5", "#a8ddb5", "#7bccc4", "#4eb3d3", "#2b8cbe", "#0868ac", "#084081", "#041f4a"];
const DECADES: f64 = 5.0;

pub struct Panel {
    title: String,
    method: Method,
    picture: TimeFrequency,
}

/// The epochs that a figure chooses, analysed again from their files.
pub fn panels(
    figure: &EpochFigure,
    study: &Study,
    cohort: &Cohort,
    epochs: &Frame,
    depth: Depth,
) -> Result<Vec<Panel>> {
    let chosen: Vec<_> = cohort
        .epochs()
        .zip(epochs.mask(&figure.selection)?)
        .filter(|(_, is_chosen)| *is_chosen)
        .map(|(epoch, _)| epoch)
        .collect();
    if !(1..=MOST_EPOCHS).contains(&chosen.len()) {
        let cause = format!("this figure chooses {} epochs, and can show from 1 to {MOST_EPOCHS}", chosen.len());
        return Err(Problem::new(cause, "name a subject and an epoch in its `where`").at(&figure.name.place));
    }
    let drawable = chosen.into_iter().filter(|(.., epoch)| depth == Depth::Measure && epoch.span.length() > Time::ZERO);
    let panel =
        |(recording, plan, epoch): (&crate::cohort::Processed, &vagal_pipeline::Plan, &vagal_pipeline::Epoch)| {
            let method = study.methods[&plan.rules()[epoch.rule].method].method.clone();
            let picture = TimeFrequency::new(&reload(study, cohort, recording)?, &method, epoch.span, SLICES)?;
            Ok(Panel { title: format!("Subject {}", recording.label()), method, picture })
        };
    drawable.map(panel).collect()
}

pub fn draw(panels: &[Panel]) -> Drawing {
    let hf = |panel: &Panel| panel.picture.hf.iter().map(|(time, power)| (*time, power.ln_1p())).collect::<Vec<_>>();
    let rr_axis =
        Axis::around("RR, ms".into(), panels.iter().flat_map(|panel| &panel.picture.intervals).map(|(_, rr)| *rr));
    let hf_axis = Axis::around("HF, ln(1 + ms²)".into(), panels.iter().flat_map(hf).map(|(_, power)| power));
    let highest = panels
        .iter()
        .flat_map(|panel| panel.picture.densities.iter().flatten())
        .flat_map(|density| &density[1..])
        .fold(1.0, |most: f64, value| most.max(*value));
    let top = highest.log10().round();
    let mut plots = Vec::new();
    for panel in panels {
        let picture = &panel.picture;
        let time = Axis::exactly("Time, s".into(), 0.0, picture.span.length().seconds());
        plots.push(spectrogram(panel, &time, top).finish());
        for (axis, values) in [(&rr_axis, picture.intervals.clone()), (&hf_axis, hf(panel))] {
            let mut plot = Plot::new(SIZE, " ", &time, axis);
            let points: Vec<(f64, f64)> = values
                .iter()
                .step_by(values.len().div_ceil(MOST_POINTS).max(1))
                .map(|(at, value)| ((*at - picture.span.start).seconds(), *value))
                .collect();
            let longest_step = 5.0_f64.max(time.range.1 / 200.0);
            plot.lines(points.chunk_by(|a, b| b.0 - a.0 < longest_step).map(<[_]>::to_vec), colour(0), 1.0, 1.0);
            plots.push(plot.finish());
        }
    }
    let legend = [0, 3, 6, 9].map(|shade| {
        (
            format!(
                "{} ms²/Hz",
                crate::output::number::significant(10.0_f64.powf(top - DECADES * (1.0 - shade as f64 / 10.0)), 1)
            ),
            SHADES[shade],
        )
    });
    let caption = "The spectrum over time (darker is denser, on a logarithmic scale), the RR intervals, and HF power in the window about each sample".into();
    Drawing { caption, panels: plots, panel_size: SIZE, columns: 3, legend: legend.to_vec() }
}

fn spectrogram(panel: &Panel, time: &Axis, top: f64) -> Plot {
    let picture = &panel.picture;
    let highest_hz = (1.25 * panel.method.hf.high_hz()).min(panel.method.resample_hz / 2.0);
    let mut plot = Plot::new(SIZE, &panel.title, time, &Axis::exactly("Frequency, Hz".into(), 0.0, highest_hz));
    let slice_seconds = time.range.1 / picture.densities.len() as f64;
    let mut boxes = vec![Vec::new(); SHADES.len()];
    for (slice, density) in picture.densities.iter().enumerate() {
        let shade = |value: &f64| {
            ((value.log10() - top + DECADES) / DECADES * SHADES.len() as f64).clamp(0.0, SHADES.len() as f64 - 1.0)
                as usize
        };
        let shades: Vec<usize> =
            density.iter().flatten().take((highest_hz / picture.step_hz) as usize + 2).map(shade).collect();
        let mut bin = -0.5;
        for run in shades.chunk_by(PartialEq::eq) {
            let next = bin + run.len() as f64;
            boxes[run[0]].push([
                (slice as f64 * slice_seconds, bin * picture.step_hz),
                ((slice + 1) as f64 * slice_seconds, next * picture.step_hz),
            ]);
            bin = next;
        }
    }
    boxes.into_iter().zip(SHADES).for_each(|(boxes, shade)| plot.boxes(boxes, shade));
    plot
}
