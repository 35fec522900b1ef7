//! `vagal beats`: a row for each beat.

use std::path::PathBuf;

use clap::{ArgMatches, Command};
use vagal_pipeline::{Beat, Beats, Breath, Column, ReadOptions, Recording, Time, read_each};

use super::{Outcome, flag_table, format_arg, given, jobs_arg, path_arg, refuse_call, subcommand};
use crate::base::{Problems, printable};
use crate::cli::flags::args;
use crate::cli::terminal::{Format, print, tell};
use crate::study::method::{self, BEAT_KEYS};
use crate::study::recordings::{READ_KEYS, TEXT_KEYS, read_options};
use crate::table::cells::marked;

pub fn command() -> Command {
    subcommand(
        "beats",
        "Lists a recording's beats, and how artefact correction treated each",
        "vagal beats my-study/rr/01_before.csv --format csv",
    )
    .arg(path_arg("file", "FILE", "The recording").required(true))
    .args([format_arg(), jobs_arg()])
    .arg(super::switch("breaths", "List the breaths in place of the beats").requires("breathing"))
    .args(args(BEAT_KEYS, "Method"))
    .args(args(READ_KEYS, "Reading").chain(args(TEXT_KEYS, "Reading")))
}

/// One recording of the file, with its beats after correction.
struct Corrected {
    factors: Vec<(String, String)>,
    recording: Recording,
    beats: Beats,
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let mut problems = Problems::default();
    let method_flags = flag_table(&[BEAT_KEYS], matches, &mut problems);
    let method = method::resolve(&method_flags, &mut problems).method;
    let read_flags = flag_table(&[READ_KEYS, TEXT_KEYS], matches, &mut problems);
    let mut options = read_options(&read_flags, &Default::default(), &mut problems);
    options.rr_range = method.rr_range;
    refuse_call(problems)?;

    let mut parts = Vec::new();
    for part in read_each(&given::<PathBuf>(matches, "file"), &options)? {
        let recording = part.recording?;
        for note in &recording.notes {
            tell(format_args!("note: {}", printable(note)));
        }
        parts.push(Corrected {
            factors: part.factors,
            beats: Beats::new(&recording, &method),
            recording,
        });
    }
    let columns = if matches.get_flag("breaths") {
        breath_columns(&parts)
    } else {
        beat_columns(&parts, &options)
    };
    let is_simulated = parts.iter().any(|part| part.recording.simulated);
    let format: Format = given(matches, "format");
    Ok(print(&marked(columns, is_simulated), format)?)
}

fn breath_columns(parts: &[Corrected]) -> Vec<Column> {
    let breaths = || {
        parts
            .iter()
            .flat_map(|part| part.recording.breaths.iter().flatten())
    };
    let times = |name: &str, time: fn(&Breath) -> Time| {
        let seconds = breaths().map(|breath| Some(time(breath).seconds()));
        Column::real(name, "s", seconds)
    };
    let label = |breath: &Breath| match breath.regular {
        true => Some("regular"),
        false => Some("irregular"),
    };
    vec![
        times("inspiration_s", |breath| breath.span.start),
        times("expiration_s", |breath| breath.expiration),
        times("end_s", |breath| breath.span.end),
        Column::real("depth", "", breaths().map(|breath| Some(breath.depth))),
        Column::text("label", breaths().map(label)),
    ]
}

fn beat_columns(parts: &[Corrected], options: &ReadOptions) -> Vec<Column> {
    let rows = || {
        parts
            .iter()
            .flat_map(|part| part.beats.all().iter().map(move |beat| (part, beat)))
    };
    let beats = || rows().map(|(_, beat)| beat);

    let mut columns = Vec::new();
    for (index, (name, _)) in options.factors.iter().enumerate() {
        let levels = rows().map(|(part, _)| Some(&part.factors.get(index)?.1));
        columns.push(Column::text(name, levels));
    }
    columns.extend([
        Column::real("time_s", "s", beats().map(|beat| Some(beat.time.seconds()))),
        Column::real("rr", "ms", beats().map(|beat| Some(beat.rr?.ms()))),
        Column::text("label", beats().map(|beat| Some(beat.label.name()))),
    ]);
    if parts.iter().any(|part| part.recording.is_from_waveform()) {
        columns.push(Column::text("shape", beats().map(|beat| beat.shape.name())));
    }
    for (index, name) in options.channel_names().iter().enumerate() {
        let values = rows().map(|(part, beat)| value_at(beat, &part.recording, index));
        columns.push(Column::real(name, "", values));
    }
    columns
}

/// A channel's value, if it has one at the very time of the beat.
fn value_at(beat: &Beat, recording: &Recording, channel: usize) -> Option<f64> {
    let samples = &recording.channels.get(channel)?.samples;
    let found = samples.binary_search_by_key(&beat.time, |(time, _)| *time);
    Some(samples[found.ok()?].1)
}
