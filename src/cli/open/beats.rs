//! The review of beats, for a study that may change while its page is open.

use super::change::Step;
use super::folder::Folder;
use super::problems::path_of;
use super::study_file::StudyFile;
use crate::base::{Problem, Problems, Result};
use crate::cli::review::{Review, Route};
use crate::cli::server::{Request, Response};
use crate::study::edits::Target;
use crate::study::node::Node;

/// A mistake under one of these keys does not keep the beats from being reviewed.
const LATER_KEYS: [&str; 6] = [
    "inclusion",
    "derived",
    "analyses",
    "figures",
    "sensitivity",
    "reporting",
];

#[derive(Default)]
pub struct BeatReview {
    built: Option<Built>,
    /// What the ids stood for when the page was last sent the list.
    listed: Option<Vec<(usize, Target)>>,
}

struct Built {
    revision: String,
    data_stamp: u64,
    review: Review,
}

impl BeatReview {
    pub fn follow(&mut self, folder: &Folder, route: Route, request: &Request) -> Result<Response> {
        folder.admit_edits()?;
        let file = StudyFile::read(folder)?;
        let is_list = matches!(route, Route::List);
        let is_current = |built: &Built| {
            built.revision == file.revision && (!is_list || built.data_stamp == folder.stamp().data)
        };
        let built = match self.built.take().filter(is_current) {
            Some(built) => built,
            None => Built {
                data_stamp: folder.stamp().data,
                review: gather(folder, &file)?,
                revision: file.revision,
            },
        };
        let review = &self.built.insert(built).review;
        let targets = review.targets();
        if is_list {
            self.listed = Some(targets);
        } else if self.listed.as_ref().is_some_and(|old| *old != targets) {
            // An edit would otherwise go to whichever recording now has that id.
            let cause = "the study's recordings have changed";
            return Err(Problem::new(cause, "reload the page"));
        }
        review.follow(route, request)
    }
}

fn gather(folder: &Folder, file: &StudyFile) -> Result<Review> {
    let mut session = file.session().map_err(first_of)?;
    let document = Node::parse(&file.text).unwrap_or_else(|_| Node::empty());
    let matters = |problem: &Problem| match path_of(&document, problem).as_deref() {
        Some([Step::Key(key), ..]) => !LATER_KEYS.contains(&key.as_str()),
        _ => true,
    };
    session.problems = session.problems.into_iter().filter(matters).collect();
    Review::gather(session, &folder.options()?).map_err(first_of)
}

fn first_of(problems: Problems) -> Problem {
    problems.first().expect_err("a failure has a problem")
}
