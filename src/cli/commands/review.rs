//! `vagal review`: a local page for looking at beats and mending them.

use clap::{Arg, ArgMatches, Command, value_parser};

use super::{Outcome, jobs_arg, open_study, out_arg, out_folder, study_args, subcommand};
use crate::cli::review::{Review, Server};
use crate::cli::terminal::{emit, tell};
use crate::cohort::{Cohort, Depth};

pub fn command() -> Command {
    let port = Arg::new("port")
        .long("port")
        .value_name("N")
        .value_parser(value_parser!(u16));
    subcommand(
        "review",
        "Serves a page, on this computer only, for inspecting and correcting beats",
        "vagal review my-study/study.toml",
    )
    .args(study_args())
    .args([
        out_arg(),
        port.help("The port; by default any free one"),
        jobs_arg(),
    ])
}

pub fn execute(matches: &ArgMatches) -> Outcome {
    let (study, options) = open_study(matches)?;
    let options = options.cache_in(out_folder(matches, &study));
    let mut session = study.session;
    let source = session.source(&options);
    session.verdict()?;
    let cohort = Cohort::gather(
        &session.study,
        &source,
        Depth::Measure,
        &mut session.problems,
    );
    if cohort.recordings.is_empty() {
        cohort.refuse_failed(&mut session.problems);
    }
    session.verdict()?;
    let server = Server::bind(matches.get_one("port").copied().unwrap_or(0))?;
    tell("Open this address in a browser. Edits are saved at once; Ctrl-C ends the review.");
    emit(|out| writeln!(out, "{}", server.address()))?;
    let review = Review::new(session, cohort);
    server.serve(&|request| review.answer(request));
    Ok(())
}
