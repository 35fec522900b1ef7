//! `vagal draft`: a study file for the recordings in a folder.

use std::path::PathBuf;

use clap::{ArgMatches, Command};

use super::{Outcome, flag_table, given, jobs_arg, path_arg, refuse_call, subcommand};
use crate::base::{Problems, printable};
use crate::cli::flags::args;
use crate::cli::terminal::{emit, tell};
use crate::draft::{READING_KEYS, draft_with_omissions};
use crate::study::recordings::{READ_KEYS, read_options};
use crate::study::shape::Key;

fn keys() -> Vec<&'static [Key]> {
    let asked = READ_KEYS
        .iter()
        .filter(|key| READING_KEYS.contains(&key.name));
    asked.map(std::slice::from_ref).collect()
}

pub fn command() -> Command {
    subcommand(
        "draft",
        "Prints a commented study file for the recordings in a folder",
        "vagal draft my-study",
    )
    .arg(path_arg("folder", "DIR", "The folder of recordings").required(true))
    .arg(jobs_arg())
    .args(
        keys()
            .into_iter()
            .flat_map(|key| args(key, "What the files do not say")),
    )
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let mut problems = Problems::default();
    let flags = flag_table(&keys(), matches, &mut problems);
    let options = read_options(&flags, &Default::default(), &mut problems);
    refuse_call(problems)?;
    let study = draft_with_omissions(&given::<PathBuf>(matches, "folder"), &options)?;
    emit(|out| out.write_all(study.text.as_bytes()))?;
    for omission in &study.omissions {
        tell(format_args!("note: {}", printable(omission)));
    }
    Ok(())
}
