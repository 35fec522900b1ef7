//! `vagal run`: the whole study.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};
use rayon::prelude::*;
use vagal_pipeline::{Column, write_parquet};

use super::{Outcome, given, jobs_arg, path, path_arg, study_args, subcommand};
use crate::analysis::table::{statistics, summaries};
use crate::cohort::Depth;
use crate::output::folder::Folder;
use crate::output::terminal::{emit, tell};
use crate::output::{csv, manifest, marked, wide, workbook};
use crate::problem::{Failure, Problem, Result, count_of};
use crate::report::document::Block;
use crate::report::{self, Material};
use crate::session::Session;
use crate::{comparison, warnings};

pub fn command() -> Command {
    subcommand("run", "Runs a study: epochs, statistics and a report", "vagal run my-study/study.toml")
        .args(study_args())
        .arg(path_arg("out", "DIR", "Where the results go; by default `results` beside the study file").long("out"))
        .arg(
            Arg::new("keep-going")
                .long("keep-going")
                .action(ArgAction::SetTrue)
                .help("Leave out the recordings that fail, and name them in the report"),
        )
        .arg(jobs_arg())
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let report = run(
        &given::<PathBuf>(matches, "study"),
        path(matches, "data"),
        path(matches, "out"),
        matches.get_flag("keep-going"),
    )?;
    report.warnings.iter().for_each(tell);
    Ok(emit(|out| writeln!(out, "{}", report.summary))?)
}

pub struct Finished {
    pub summary: String,
    pub warnings: Vec<String>,
}

pub fn run(
    study: &Path,
    data: Option<&Path>,
    out: Option<&Path>,
    keep_going: bool,
) -> std::result::Result<Finished, Failure> {
    let mut session = Session::open(study)?;
    let outcome = session.work(data, Depth::Measure, keep_going);
    let cohort = &outcome.cohort;
    session.verdict().map_err(|failure| match failure {
        Failure::Refused(text) if !keep_going && !cohort.failed.is_empty() && !cohort.recordings.is_empty() => {
            Failure::Refused(format!(
                "{text}\nNothing was written. With --keep-going, the run leaves out the recordings that fail."
            ))
        }
        other => other,
    })?;
    let results = outcome.results.as_ref().expect("a study with no problem has results");
    let warnings = warnings::find(cohort);
    let material = Material {
        study: &session.study,
        cohort,
        results,
        warnings: &warnings,
        panels: &outcome.panels,
        compared: &outcome.compared,
    };

    let out = out.map_or_else(|| session.folder().join("results"), Path::to_owned);
    let folder = Folder::open(&out)?;
    let ((tables, pages), manifest) = rayon::join(
        || rayon::join(|| write_tables(&folder, &material), || write_report(&folder, &material)),
        || manifest::describe(&session.study, &session.text, cohort),
    );
    let notes = pages.and(tables)?;
    let published = session.published_file();
    folder.commit(manifest, cohort.inputs.values().chain([&session.path]).chain(&published).map(PathBuf::as_path))?;

    let left_out = cohort.failed.iter().map(|failed| format!("left out: {}", failed.problem.cause));
    let lines = warnings.iter().map(|warning| format!("{}: {}", warning.kind.title().to_lowercase(), warning.affected));
    let simulated = if cohort.is_simulated() { ", simulated" } else { "" };
    Ok(Finished {
        summary: format!(
            "{} ({}, {}{simulated})",
            out.join("report.html").display(),
            count_of(cohort.recordings.len(), "recording"),
            count_of(results.epochs.rows(), "epoch")
        ),
        warnings: left_out
            .chain(lines)
            .chain(notes)
            .map(|line| format!("warning: {}", crate::problem::printable(&line)))
            .collect(),
    })
}

/// Returns what the user should know about them.
fn write_tables(folder: &Folder, material: &Material) -> Result<Option<String>> {
    let Material { cohort, results, .. } = *material;
    let simulated = cohort.is_simulated();
    let mut tables: Vec<(String, Vec<Column>)> = vec![
        ("epochs".into(), results.epochs.columns()),
        ("statistics".into(), statistics(&results.analyses)),
        ("summaries".into(), summaries(&results.analyses)),
        ("recordings".into(), report::recordings(cohort)),
    ];
    let wide = wide::wide(
        cohort.subjects.as_ref(),
        &[&results.epochs].into_iter().chain(&cohort.measurements).collect::<Vec<_>>(),
    );
    let note = wide.is_none().then(|| {
        "wide.csv was not written: with one row for each subject, the table would be too large to open".into()
    });
    tables.extend(wide.map(|columns| ("wide".into(), columns)));
    tables
        .extend((!material.compared.is_empty()).then(|| ("comparison".into(), comparison::columns(material.compared))));
    let sheets = tables.len();
    let mut taken = HashSet::new();
    tables.extend(
        results
            .derived
            .iter()
            .map(|(frame, _)| (format!("derived/{}", report::file_stem(&frame.name, &mut taken)), frame.columns())),
    );
    let tables: Vec<_> = tables.into_iter().map(|(name, columns)| (name, marked(columns, simulated))).collect();

    let write_files = |(name, columns): &(String, Vec<Column>)| {
        if matches!(name.as_str(), "epochs" | "statistics") {
            let metadata = [
                ("vagal.version", env!("CARGO_PKG_VERSION")),
                ("vagal.simulated", if simulated { "true" } else { "false" }),
            ];
            folder.write(&format!("{name}.parquet"), |out| write_parquet(out, columns, &metadata))?;
        }
        folder.write(&format!("{name}.csv"), |out| csv::write(out, columns))
    };
    let write_workbook = || {
        let sheets: Vec<(&str, &[Column])> =
            tables[..sheets].iter().map(|(name, columns)| (name.as_str(), columns.as_slice())).collect();
        folder.write_bytes(
            "results.xlsx",
            workbook::workbook(&sheets).map_err(|error| Problem::cannot_write("results.xlsx".as_ref(), error))?,
        )
    };
    let (book, files) = rayon::join(write_workbook, || tables.par_iter().try_for_each(write_files));
    files.and(book).map(|()| note)
}

fn write_report(folder: &Folder, material: &Material) -> Result<()> {
    let blocks = report::build(material);
    for block in &blocks {
        if let Block::Figure(figure) = block {
            folder.write_bytes(&figure.file, format!("{}\n", figure.svg))?;
        }
    }
    folder.write_bytes("report.md", report::markdown::render(&blocks))?;
    folder.write_bytes("report.html", report::html::render(&material.study.title, &blocks))
}
