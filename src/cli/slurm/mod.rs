//! Running a study on a Slurm cluster: an array of shards, and then one job for the statistics.

mod sbatch;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf, absolute};
use std::sync::Arc;

use self::sbatch::{Job, Submitted};
use crate::api::session::Session;
use crate::base::results_folder;
use crate::base::{Failure, Problem, Result, count_of, list_of, printable, runs_of};
use crate::cli::shards;
use crate::cli::terminal::tell;
use crate::cohort::Source;

/// The sbatch options that would undo the plan.
const RESERVED: [&str; 5] = ["--array", "--wrap", "--chdir", "--wait", "--test-only"];
const RESERVED_SHORT: [&str; 3] = ["-a", "-D", "-W"];
const MOST_NAMED: usize = 20;

pub struct Request<'a> {
    pub out: &'a Path,
    pub keep_going: bool,
    pub most_tasks: usize,
    pub jobs: Option<NonZeroUsize>,
    pub waits: bool,
    /// For sbatch.
    pub options: Vec<OsString>,
}

fn logs(out: &Path) -> PathBuf {
    results_folder::private(out).join("slurm")
}

/// Returns what to tell the user at the end.
pub fn submit(
    session: &mut Session,
    source: &Arc<Source>,
    request: &Request,
) -> std::result::Result<String, Failure> {
    refuse_reserved(&request.options)?;
    let cohort = shards::list(session, source, request.keep_going)?;
    let count = cohort.files.len().clamp(1, request.most_tasks);
    let unfinished = shards::unfinished(&session.study, &cohort, count);
    let tasks: Vec<usize> = unfinished.into_keys().collect();
    let logs = logs(request.out);
    fs::create_dir_all(&logs).map_err(|error| Problem::cannot_write(&logs, error))?;
    let call = call(session, source, request)?;
    let command = |ending: String| [&call, ending.as_bytes()].join(&b' ');

    let mut array = 0;
    let mut options = Vec::new();
    if !tasks.is_empty() {
        let shards = Job {
            command: command(format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\"")),
            log: "task-%A-%a.log",
            options: vec![format!("--array={}", ranges(&tasks))],
        };
        array = sbatch::submit(&shards, &logs, &request.options)?.id;
        let share = format!("{} of {}", tasks.len(), count_of(count, "task"));
        tell(format_args!("submitted {share} as job {array}"));
        options.push(format!("--dependency=afterany:{array}"));
    }
    if request.waits {
        tell("waiting for the statistics; the jobs go on if you stop this command");
        options.push("--wait".into());
    }
    let statistics = Job {
        command: command(format!("--after-array {array} {count}")),
        log: "statistics-%j.log",
        options,
    };
    let job = sbatch::submit(&statistics, &logs, &request.options)?;
    let log = logs.join(format!("statistics-{}.log", job.id));
    if request.waits {
        return relay(&job, &log, request.out);
    }
    Ok(format!(
        "submitted the statistics as job {}; {} will say how it ended",
        job.id,
        log.display()
    ))
}

fn refuse_reserved(options: &[OsString]) -> std::result::Result<(), Failure> {
    for option in options.iter().map(|option| option.to_string_lossy()) {
        let name = option.split('=').next().unwrap_or(&option);
        let is_short = RESERVED_SHORT.iter().any(|short| name.starts_with(short));
        if is_short || RESERVED.contains(&name) {
            let problem = Problem::new(
                format!("vagal sets `{option}` itself"),
                "leave it out; `--tasks` sets the array's size",
            );
            return Err(Failure::WrongCall(problem.render(None)));
        }
    }
    Ok(())
}

/// Prints the warnings of a job that has ended, and returns its last line.
fn relay(job: &Submitted, log: &Path, out: &Path) -> std::result::Result<String, Failure> {
    let said = fs::read_to_string(log).unwrap_or_default();
    if !job.has_succeeded {
        let problem = Problem::new(
            format!("job {} did not write the results", job.id),
            "fix the cause and run the same command again; what has finished is kept",
        );
        return Err(Failure::Refused(format!("{said}{}", problem.render(None))));
    }
    let said = said.trim_end();
    let (warnings, summary) = said.rsplit_once('\n').unwrap_or(("", said));
    warnings.lines().for_each(tell);
    if summary.is_empty() {
        return Ok(out.join("report.html").display().to_string());
    }
    Ok(summary.into())
}

/// The command that every job begins with, quoted for the shell.
fn call(session: &Session, source: &Source, request: &Request) -> Result<Vec<u8>> {
    let unclear = |error: &dyn std::fmt::Display| {
        Problem::new(
            format!("a path cannot be passed to the jobs: {error}"),
            "give it in full",
        )
    };
    let in_full =
        |path: &Path| absolute(Path::new(".").join(path)).map_err(|error| unclear(&error));
    let program = std::env::current_exe().map_err(|error| unclear(&error))?;
    let study = in_full(&session.path)?;
    let data = in_full(&source.data)?;
    let out = in_full(request.out)?;
    let mut words: Vec<&OsStr> = vec![
        program.as_ref(),
        "run".as_ref(),
        study.as_ref(),
        "--data".as_ref(),
        data.as_ref(),
        "--out".as_ref(),
        out.as_ref(),
    ];
    words.extend(request.keep_going.then_some(OsStr::new("--keep-going")));
    let mut call = shlex::bytes::try_join(words.iter().map(|word| word.as_encoded_bytes()))
        .map_err(|error| unclear(&error))?;
    let jobs = request
        .jobs
        .map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |jobs| {
            jobs.to_string()
        });
    call.extend(format!(" --jobs {jobs}").bytes());
    Ok(call)
}

/// Such as `1-3,7`.
fn ranges(tasks: &[usize]) -> String {
    runs_of(tasks, '-').join(",")
}

/// The dependent job must not quietly take on the work of tasks that failed or were killed.
pub fn refuse_failed_tasks(
    session: &mut Session,
    source: &Arc<Source>,
    out: &Path,
    array: usize,
    count: usize,
) -> std::result::Result<(), Failure> {
    let cohort = shards::list(session, source, true)?;
    let failed = shards::unfinished(&session.study, &cohort, count);
    if failed.is_empty() {
        return Ok(());
    }
    let mut text = String::new();
    for (task, files) in failed.iter().take(MOST_NAMED) {
        let log = fs::read_to_string(logs(out).join(format!("task-{array}-{task}.log")))
            .unwrap_or_default();
        text += &format!(
            "task {task} did not finish {}\n",
            printable(&list_of(files, 5))
        );
        text.extend(
            log.lines()
                .filter(|line| !line.is_empty())
                .take(6)
                .map(|line| format!("    {}\n", printable(line))),
        );
    }
    let cause = format!(
        "{} of {} failed: {}",
        failed.len(),
        count_of(count, "task"),
        ranges(&failed.into_keys().collect::<Vec<_>>())
    );
    Err(Failure::Refused(
        text + &Problem::new(cause, format!("their logs are in {}", logs(out).display()))
            .render(None),
    ))
}
