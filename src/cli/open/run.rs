//! Running the study in the background.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::folder::Folder;
use super::results::Published;
use super::study_file::StudyFile;
use super::{lock, problems};
use crate::api::{Error, Note, Study};
use crate::base::{Problem, Progress, Result};

/// As much as the main thread has, on which `vagal run` works.
const STACK_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Runner(Arc<Mutex<Run>>);

#[derive(Default)]
struct Run {
    state: State,
    /// The files that are done, and all of them.
    done: usize,
    total: usize,
    /// The study file as it was when the run began.
    file: Option<Arc<StudyFile>>,
}

#[derive(Default)]
enum State {
    #[default]
    Idle,
    Running,
    Done {
        summary: String,
        notes: Vec<Note>,
    },
    Failed {
        problems: Vec<Problem>,
        could_keep_going: bool,
    },
}

impl State {
    fn failed(problems: impl IntoIterator<Item = Problem>) -> Self {
        Self::Failed {
            problems: problems.into_iter().collect(),
            could_keep_going: false,
        }
    }
}

impl From<Error> for State {
    fn from(error: Error) -> Self {
        Self::Failed {
            could_keep_going: error.could_keep_going(),
            problems: error.problems,
        }
    }
}

impl Runner {
    /// While a run goes on, no other is started.
    pub fn start(&self, folder: &Folder, file: StudyFile, keep_going: bool) -> Result<()> {
        let mut run = lock(&self.0);
        if matches!(run.state, State::Running) {
            return Ok(());
        }
        // With threads of its own, the run holds up no check or review.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| {
                let cause = format!("the threads cannot be started: {error}");
                Problem::new(cause, "lower `--jobs`")
            })?;
        let (shared, folder, file) = (Arc::clone(&self.0), folder.clone(), Arc::new(file));
        *run = Run {
            state: State::Running,
            file: Some(Arc::clone(&file)),
            ..Run::default()
        };
        pool.spawn(move || {
            let state = surviving_panic(|| work(&folder, &file, keep_going, &shared));
            lock(&shared).state = state;
        });
        Ok(())
    }

    pub fn to_json(&self, published: &Published) -> Value {
        let run = lock(&self.0);
        let mut shown = json!({
            "done": run.done,
            "total": run.total,
            "revision": run.file.as_ref().map_or("", |file| &file.revision),
            "summary": "",
            "notes": [],
            "problems": [],
            "couldKeepGoing": false,
            "report": published.report(),
            "files": published.offered(),
        });
        let state = match &run.state {
            State::Idle => "idle",
            State::Running => "running",
            State::Done { summary, notes } => {
                shown["summary"] = summary.as_str().into();
                shown["notes"] = notes.iter().map(Note::to_string).collect();
                "done"
            }
            State::Failed {
                problems,
                could_keep_going,
            } => {
                let text = run.file.as_ref().map_or("", |file| &file.text);
                shown["problems"] = problems::to_json(text, problems.iter().cloned());
                shown["couldKeepGoing"] = (*could_keep_going).into();
                "failed"
            }
        };
        shown["state"] = state.into();
        shown
    }
}

fn work(folder: &Folder, file: &StudyFile, keep_going: bool, run: &Arc<Mutex<Run>>) -> State {
    let (study, options) = match (file.session(), folder.options()) {
        (Ok(session), Ok(options)) => (Study { session }, options),
        (Err(problems), _) => return State::failed(problems),
        (_, Err(problem)) => return State::failed([problem]),
    };
    let run = Arc::clone(run);
    let options = options.keep_going(keep_going).on_progress(move |progress| {
        if let Progress::Files { done, total } = progress {
            let mut run = lock(&run);
            // Threads may report out of turn; zero begins a new count.
            run.done = if done == 0 { 0 } else { done.max(run.done) };
            run.total = total;
        }
    });
    let written = study.run(&options).and_then(|results| {
        let on_writing = results.write(folder.results())?;
        Ok(State::Done {
            summary: results.to_string(),
            notes: [on_writing, results.notes()].concat(),
        })
    });
    written.unwrap_or_else(State::from)
}

fn surviving_panic(work: impl FnOnce() -> State) -> State {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        State::failed([Problem::new(
            "the run stopped on a fault in vagal itself",
            "report it, with the message in the terminal where `vagal open` runs",
        )])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failed_run() {
        let state = surviving_panic(|| panic!("on purpose"));
        assert!(matches!(state, State::Failed { problems, .. } if problems.len() == 1));
    }
}
