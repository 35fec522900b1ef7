//! `vagal stats`: one analysis on any long table.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use indexmap::IndexSet;
use vagal_pipeline::plain_name;

use super::{
    Outcome, flag_table, format_arg, given, path_arg, refuse_call, refuse_input, subcommand,
};
use crate::analysis::spec::{Analysis, TEST_KEYS};
use crate::analysis::{self, table};
use crate::base::Name;
use crate::base::{Problem, Problems, printable};
use crate::cli::flags::args;
use crate::cli::terminal::{Format, print, tell};
use crate::cohort::read_table;
use crate::study::TableFile;
use crate::study::node::{Node, Value};
use crate::study::recordings::{TEXT_KEYS, text_options};
use crate::table::Frame;
use crate::table::cells::marked;

/// What a reader at a terminal needs; `--format csv` has every column.
const SHOWN: [&str; 8] = [
    "measure", "stratum", "test", "term", "n", "sentence", "note", "data",
];

pub fn command() -> Command {
    let example = "vagal stats paired-t my-study/results/epochs.csv \
                   --measure rmssd --within phase --by visit";
    subcommand(
        "stats",
        "Runs one statistical analysis on any table in long format",
        example,
    )
    .arg(
        Arg::new("test")
            .value_name("TEST")
            .required(true)
            .help("The test")
            .value_parser(PossibleValuesParser::new(analysis::catalogue::names())),
    )
    .arg(
        path_arg(
            "table",
            "TABLE",
            "A table with a row for each subject and condition",
        )
        .required(true),
    )
    .arg(
        Arg::new("subject")
            .long("subject")
            .value_name("COLUMN")
            .help("The column of subjects; by default `subject` or `id`"),
    )
    .arg(
        Arg::new("levels")
            .long("levels")
            .value_name("FACTOR=A,B")
            .action(ArgAction::Append)
            .help("The order of a factor's levels; the first is the reference"),
    )
    .arg(format_arg())
    .args(args(&TEST_KEYS, "Analysis"))
    .mut_arg("measures", |arg| arg.long("measure").alias("measures"))
    .mut_arg("covariates", |arg| arg.alias("covariate"))
    .args(args(TEXT_KEYS, "Reading"))
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let mut problems = Problems::default();
    let mut node = flag_table(&[&TEST_KEYS, TEXT_KEYS], matches, &mut problems);
    for key in ["name", "test"] {
        node.set(key, Value::Text(given(matches, "test")).into());
    }
    let analysis = Analysis::read(&node, &mut problems);
    let orders = level_orders(matches, &mut problems);
    refuse_call(problems)?;
    let Some(analysis) = analysis else {
        return Ok(());
    };

    let frame = read_frame(matches, &node, orders)?;
    let mut problems = Problems::default();
    let analysed = analysis::run(&analysis, &frame, &mut problems);
    refuse_input(problems)?;
    let Some(analysed) = analysed else {
        return Ok(());
    };

    let left_out: IndexSet<String> = analysed
        .left_out
        .iter()
        .map(|left| format!("subject {} is left out: {}", left.subject, left.reason))
        .collect();
    for note in left_out.iter().chain(&analysed.notes) {
        tell(format_args!("note: {}", printable(note)));
    }
    let mut columns = marked(table::statistics(&[analysed]), frame.simulated);
    let format = given(matches, "format");
    if format == Format::Table {
        columns.retain(|column| SHOWN.contains(&column.name.as_str()));
        columns.sort_by_key(|column| SHOWN.iter().position(|name| *name == column.name));
    }
    Ok(print(&columns, format)?)
}

/// What one `--levels` says.
struct LevelOrder<'a> {
    factor: &'a str,
    levels: Vec<String>,
}

fn level_orders<'a>(matches: &'a ArgMatches, problems: &mut Problems) -> Vec<LevelOrder<'a>> {
    let mut orders = Vec::new();
    for flag in matches.get_many::<String>("levels").into_iter().flatten() {
        let Some((factor, list)) = flag.split_once('=') else {
            problems.push(Problem::new(
                format!("`--levels {flag}` names no factor"),
                "write it as posture=supine,standing",
            ));
            continue;
        };
        let levels = list.split(',').map(|level| level.trim().into()).collect();
        orders.push(LevelOrder { factor, levels });
    }
    orders
}

fn read_frame(
    matches: &ArgMatches,
    flags: &Node,
    orders: Vec<LevelOrder>,
) -> Result<Frame, Problem> {
    let path: PathBuf = given(matches, "table");
    let subject = matches.get_one::<String>("subject");
    let file = TableFile {
        file: Name::from(path.to_string_lossy().as_ref()),
        id: subject.map(|column| Name::from(column.as_str())),
        factors: Vec::new(),
        text: text_options(flags, &Default::default()),
    };
    let listed_levels = |column: &str| {
        let is_of_column = |order: &&LevelOrder| plain_name(order.factor) == plain_name(column);
        Some(orders.iter().find(is_of_column)?.levels.clone())
    };
    let mut frame = read_table("table", &file, &path, false, &listed_levels)?;
    for note in &frame.assumptions {
        tell(format_args!("note: {}", printable(note)));
    }
    for LevelOrder { factor, levels } in orders {
        let column = frame.resolve("factor", &factor.into())?;
        let known = frame.levels(&column);
        if let Some(level) = levels.iter().find(|level| !known.contains(level)) {
            return Err(Problem::unknown(format!("`{column}` called"), level, known));
        }
        frame.orders.insert(column, levels);
    }
    Ok(frame)
}
