//! `vagal hrv`: measures, with no study file.

use std::path::PathBuf;

use clap::{ArgMatches, Command};
use indexmap::IndexSet;
use rayon::prelude::*;
use vagal_pipeline::{Account, Caution, Column, Plan, Protocol, ReadOptions, read_each};

use super::{
    Outcome, flag_table, format_arg, given, jobs_arg, path_arg, refuse_call, refuse_input,
    subcommand,
};
use crate::assessment::gap_advice::gap_advice;
use crate::assessment::warnings::{Words, of_single_epochs};
use crate::base::{Failure, Problem, Problems, count_of, list_of, printable};
use crate::cli::flags::args;
use crate::cli::terminal::{Format, print, tell};
use crate::cohort::{StoredEpochs, epoch_columns};
use crate::study::idle;
use crate::study::method::{self, BEAT_KEYS, MEASURE_KEYS};
use crate::study::protocol::{CUT_KEYS, ProtocolSpec};
use crate::study::recordings::{READ_KEYS, TEXT_KEYS, read_options};
use crate::table::cells::marked;

pub fn command() -> Command {
    subcommand(
        "hrv",
        "Computes HRV measures of recordings, without a study file",
        "vagal hrv my-study/rr/01_before.csv --every 2min",
    )
    .arg(
        path_arg("files", "FILE", "The recordings")
            .required(true)
            .num_args(1..),
    )
    .args([format_arg(), jobs_arg()])
    .args(args(CUT_KEYS, "Epochs"))
    .args(args(BEAT_KEYS, "Method").chain(args(MEASURE_KEYS, "Method")))
    .args(args(READ_KEYS, "Reading").chain(args(TEXT_KEYS, "Reading")))
}

struct Measured {
    file: String,
    factors: Vec<(String, String)>,
    epochs: StoredEpochs,
    notes: Vec<String>,
    simulated: bool,
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let (plan, options) = plan_from_flags(matches)?;
    let files: Vec<&PathBuf> = matches.get_many("files").into_iter().flatten().collect();
    let outcomes: Vec<_> = files
        .par_iter()
        .flat_map_iter(|file| measure(file, &plan, &options))
        .collect();
    let mut problems = Problems::default();
    let recordings: Vec<Measured> = outcomes
        .into_iter()
        .filter_map(|outcome| problems.take(outcome))
        .collect();

    for note in notes(&recordings) {
        tell(format_args!("note: {note}"));
    }
    for caution in cautions(&recordings) {
        tell(format_args!("warning: {}", printable(&caution)));
    }
    if !recordings.is_empty() || problems.is_empty() {
        let format: Format = given(matches, "format");
        print(&table(&recordings, &plan, &options), format)?;
    }
    let epochs = recordings
        .iter()
        .flat_map(|recording| recording.epochs.iter());
    if let Some(advice) = gap_advice(epochs) {
        tell(format_args!("note: {advice}"));
    }
    refuse_input(problems)
}

fn plan_from_flags(matches: &ArgMatches) -> Result<(Plan, ReadOptions), Failure> {
    let mut problems = Problems::default();
    let method_flags = flag_table(&[BEAT_KEYS, MEASURE_KEYS], matches, &mut problems);
    let method = method::resolve(&method_flags, &mut problems).method;
    let read_flags = flag_table(&[READ_KEYS, TEXT_KEYS], matches, &mut problems);
    let mut options = read_options(&read_flags, &Default::default(), &mut problems);
    options.rr_range = method.rr_range;
    let epoch_flags = flag_table(&[CUT_KEYS], matches, &mut problems);
    let rule = ProtocolSpec::default().rule(&epoch_flags, &mut problems);
    if let Some(channel) = &rule.per
        && options.channels.iter().all(|(name, _)| name != channel)
    {
        options.channels.push((channel.clone(), channel.clone()));
    }
    if options.phase.is_some() {
        problems.push(Problem::new(
            "phases need a study file",
            "remove `phase` from `--columns`",
        ));
    }
    refuse_call(problems)?;

    let mut protocol = Protocol::default();
    protocol.epochs.push(rule);
    let plan = Plan::new(protocol, &[("default".into(), method)], &options)
        .map_err(|error| Failure::WrongCall(Problem::from(error).render(None)))?;
    for account in Account::of_each(&[&plan]) {
        for note in idle::of_method(&method_flags, &account) {
            tell(format_args!("note: {note}"));
        }
    }
    Ok((plan, options))
}

/// What the readers said, once for each file.
fn notes(recordings: &[Measured]) -> IndexSet<String> {
    let mut lines = IndexSet::new();
    for Measured { file, notes, .. } in recordings {
        lines.extend(
            notes
                .iter()
                .map(|note| printable(&format!("{file}: {note}"))),
        );
    }
    lines
}

/// A line for each kind of warning that some epoch has.
fn cautions(recordings: &[Measured]) -> Vec<String> {
    let line = |(words, caution): (&Words, Caution)| {
        let count = |recording: &Measured| {
            recording
                .epochs
                .iter()
                .filter(|epoch| epoch.cautions.contains(&caution))
                .count()
        };
        let files: IndexSet<&String> = recordings
            .iter()
            .filter(|recording| count(recording) > 0)
            .map(|recording| &recording.file)
            .collect();
        let epochs = count_of(recordings.iter().map(count).sum(), "epoch");

        (!files.is_empty()).then(|| {
            format!(
                "{}: {epochs} in {}. {}. {}.",
                words.title,
                list_of(files, 4),
                words.cause,
                words.remedy
            )
        })
    };
    of_single_epochs().filter_map(line).collect()
}

fn table(recordings: &[Measured], plan: &Plan, options: &ReadOptions) -> Vec<Column> {
    let rows = || {
        recordings
            .iter()
            .flat_map(|recording| recording.epochs.iter().map(move |epoch| (recording, epoch)))
    };
    let mut columns = vec![Column::text(
        "recording",
        rows().map(|(recording, _)| Some(&recording.file)),
    )];
    for (index, (name, _)) in options.factors.iter().enumerate() {
        let levels = rows().map(|(recording, _)| Some(&recording.factors.get(index)?.1));
        columns.push(Column::text(name, levels));
    }
    columns.push(Column::whole("step", rows().map(|(_, epoch)| epoch.step())));
    let all: Vec<_> = recordings
        .iter()
        .map(|recording| &recording.epochs)
        .collect();
    columns.extend(epoch_columns(&all, plan.measures()));
    marked(
        columns,
        recordings.iter().any(|recording| recording.simulated),
    )
}

fn measure(
    file: &std::path::Path,
    plan: &Plan,
    options: &ReadOptions,
) -> Vec<Result<Measured, vagal_pipeline::InputError>> {
    let one = |part: vagal_pipeline::Part| {
        let recording = part.recording?;
        let epochs = plan
            .run(&recording)
            .map_err(|error| error.in_file(file))?
            .epochs;
        Ok(Measured {
            file: file.display().to_string(),
            factors: part.factors,
            epochs: StoredEpochs::new(plan, &epochs),
            notes: recording.notes,
            simulated: recording.simulated,
        })
    };
    read_each(file, options).map_or_else(
        |error| vec![Err(error)],
        |parts| parts.into_par_iter().map(one).collect(),
    )
}
