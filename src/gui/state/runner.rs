//! Checking and running the document in the background: after every edit while Live is on, and on Run.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use egui::Context;
use rustc_hash::FxHashSet;

use super::command::{Command, View};
use super::request::Request;
use super::session::{Run, Session};
use crate::gui::platform::IN_BROWSER;
use crate::gui::platform::clock::Stopwatch;
use crate::gui::platform::job::Job;
use crate::model::Model;
use crate::model::fix::Fix;
use crate::model::problem::Problem;
use crate::plan::Plan;
use crate::report::outcome::{self, Control, Detail, Options, Report, RunError};
use crate::report::overlay::Overlay;

/// Live gives up on a run that takes longer, and does not begin one of more tasks or one that is estimated to be huge.
const LIVE_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_LIVE_TASKS: usize = 3_000_000;
/// A run of more tasks keeps only its totals.
const MAX_TASKS_KEPT: usize = if IN_BROWSER { 5_000_000 } else { 20_000_000 };

const NOTHING_DRAWN: &str = "There is nothing to run yet. Drag a host and a VMM (virtual machine manager) from the left onto the canvas, or open an example from the File menu.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Check,
    Live,
    Run,
}

enum Outcome {
    Ran(Arc<Report>, Arc<Overlay>),
    TooLarge,
    /// Run was pressed on a model with warnings that the user has not seen.
    Warned,
    /// The run began and could not end, because memory ran out.
    Failed(String),
    NotRun,
    /// Nothing has been drawn yet.
    Empty,
}

struct Attempt {
    mode: Mode,
    revision: u64,
    job: Job<Outcome>,
    problems: Receiver<Vec<Problem>>,
    /// When the model had been checked, and its files read.
    began: Option<Stopwatch>,
}

#[derive(Default)]
pub(crate) struct Runner {
    attempt: Option<Attempt>,
    /// The latest revision that was checked or run, and in which mode.
    tried: Option<(u64, Mode)>,
    asked: bool,
    /// The problems that the user was last shown.
    seen: Arc<Vec<Problem>>,
    /// The problems that only the latest run showed. They stay listed while Live works on the next.
    of_run: Vec<Problem>,
    runs: u64,
    /// Live has fallen back to Run, until a run is quick again.
    too_slow: bool,
    /// Live did not begin the latest model that it saw. It goes on as soon as an edit makes the model small enough.
    too_large: bool,
}

fn has_unseen(warnings: &[Problem], seen: &[Problem]) -> bool {
    let seen: FxHashSet<&str> = seen.iter().map(|problem| problem.message.as_str()).collect();
    warnings.iter().any(|warning| !seen.contains(warning.message.as_str()))
}

async fn attempt(
    model: &Model,
    mode: Mode,
    seen: &[Problem],
    control: &Control,
    tell: impl FnOnce(Vec<Problem>),
) -> Outcome {
    let plan = Plan::new(model);
    let mut problems = plan.as_ref().map_or_else(Vec::clone, |plan| plan.warnings.clone());
    // What an empty canvas lacks is no mistake.
    let is_empty = !model.has_nodes();
    problems.retain(|it| !(is_empty && matches!(it.fix, Some(Fix::AddHost | Fix::AddVmm))));
    let is_empty = plan.is_err() && problems.is_empty();
    tell(problems);
    if is_empty {
        return Outcome::Empty;
    }
    let Some(plan) = plan.ok().filter(|_| mode != Mode::Check) else { return Outcome::NotRun };
    if mode == Mode::Run && has_unseen(&plan.warnings, seen) {
        return Outcome::Warned;
    }
    let tasks = plan.task_rows.total();
    if mode == Mode::Live && (tasks > MAX_LIVE_TASKS || plan.estimate.is_huge()) {
        return Outcome::TooLarge;
    }
    let detail = if tasks > MAX_TASKS_KEPT { Detail::Summary } else { Detail::Full };
    match outcome::run_plan(plan, &Options { detail, control: control.clone(), ..Options::default() }).await {
        Ok(report) => {
            let overlay = Arc::new(Overlay::of(&report));
            Outcome::Ran(Arc::new(report), overlay)
        }
        Err(RunError::Stopped) => Outcome::NotRun,
        Err(error) => Outcome::Failed(error.to_string()),
    }
}

impl Runner {
    pub(crate) fn run(&mut self) {
        self.asked = true;
    }

    /// Run will not stop to show these.
    pub(crate) fn mark_seen(&mut self, problems: &Arc<Vec<Problem>>) {
        self.seen = problems.clone();
    }

    /// Why Live does not run the model, if that is for its size.
    pub(crate) fn live_limit(&self) -> Option<&'static str> {
        let slow = self.too_slow.then_some("Too slow for Live: press Run");
        self.too_large.then_some("Too large for Live: press Run").or(slow)
    }

    pub(crate) fn retry_live(&mut self) {
        (self.too_slow, self.too_large) = (false, false);
    }

    pub(crate) fn stop(&mut self) {
        self.asked = false;
        self.attempt.iter().for_each(|attempt| attempt.job.control.stop());
    }

    /// From 0 to 1, while a run that the user asked for is going.
    pub(crate) fn progress(&self) -> Option<f32> {
        let own = self.attempt.as_ref().filter(|it| it.mode == Mode::Run && !it.job.control.is_stopped());
        own.map(|attempt| attempt.job.control.progress()).or(self.asked.then_some(0.0))
    }

    /// Lists the problems of the model, and after them those of its run.
    fn publish(&self, mut problems: Vec<Problem>, session: &mut Session) {
        problems.extend(self.of_run.iter().cloned());
        if *session.problems != problems {
            session.problems = Arc::new(problems);
        }
    }

    fn set_problems_of_run(&mut self, found: Vec<Problem>, session: &mut Session) {
        let old = std::mem::replace(&mut self.of_run, found);
        self.publish(session.problems.strip_suffix(&old[..]).unwrap_or(&session.problems).to_vec(), session);
    }

    fn finish(&mut self, attempt: &Attempt, outcome: Result<Outcome, String>, session: &mut Session) {
        let asked = attempt.mode == Mode::Run && !attempt.job.control.is_stopped();
        self.too_large &= attempt.mode != Mode::Live;
        if attempt.revision == session.document.run_revision() {
            let found = if let Ok(Outcome::Ran(report, _)) = &outcome { report.problems() } else { Vec::new() };
            self.set_problems_of_run(found, session);
        }
        match outcome {
            // A run that the user asked for is kept after an edit, but under its own revision: it is shown as out of date.
            Ok(Outcome::Ran(report, overlay)) if asked || attempt.revision == session.document.run_revision() => {
                self.runs += 1;
                self.too_slow = asked && attempt.began.is_some_and(|began| began.elapsed() > LIVE_TIMEOUT);
                let is_news = session.current().is_none();
                session.run = Some(Run { report, overlay, revision: attempt.revision, number: self.runs });
                session.requests.extend(asked.then_some(Request::ShowRun { is_news }));
            }
            Ok(Outcome::Warned) if asked && attempt.revision == session.document.run_revision() => {
                session.request(Request::ConfirmRun)
            }
            // The model was edited meanwhile, and may have other warnings now.
            Ok(Outcome::Warned) => self.asked |= asked,
            Ok(Outcome::Failed(cause)) => {
                self.too_slow = true;
                session.requests.extend(asked.then_some(Request::Error(cause)));
            }
            Ok(Outcome::TooLarge) => self.too_large = true,
            Ok(Outcome::Empty) if asked => {
                session.request(Request::Do(Command::Show(View::Model)));
                session.request(Request::Notice(NOTHING_DRAWN.into()));
            }
            Ok(Outcome::NotRun) if asked => {
                session.request(Request::Do(Command::ShowProblems));
                session.request(Request::Notice("Nothing was run. Fix the problems below first.".into()));
            }
            Ok(_) => {}
            Err(error) => session.request(Request::Error(error)),
        }
    }

    /// Collects the result of a finished job, and starts the next job if one is needed.
    pub(crate) fn update(&mut self, context: &Context, session: &mut Session, live: bool) {
        let revision = session.document.run_revision();
        if let Some(mut attempt) = self.attempt.take() {
            let outcome = attempt.job.poll();
            if let Ok(problems) = attempt.problems.try_recv() {
                attempt.began = Some(Stopwatch::start());
                if attempt.revision == revision {
                    self.publish(problems, session);
                }
            }
            if let Some(outcome) = outcome {
                // Live has yet to run a model whose Run ended at its warnings.
                self.tried.take_if(|_| matches!(outcome, Ok(Outcome::Warned)));
                self.finish(&attempt, outcome, session);
            } else {
                let overdue =
                    attempt.mode == Mode::Live && attempt.began.is_some_and(|began| began.elapsed() > LIVE_TIMEOUT);
                self.too_slow |= overdue;
                if attempt.mode != Mode::Run && (overdue || self.asked || attempt.revision != revision) {
                    attempt.job.control.stop();
                }
                context.request_repaint_after(Duration::from_millis(100));
                self.attempt = Some(attempt);
            }
        }
        let mode = if self.asked {
            Mode::Run
        } else if live && !self.too_slow {
            Mode::Live
        } else {
            Mode::Check
        };
        let due = self.asked
            || self.tried.is_none_or(|tried| {
                tried.0 != revision || (tried.1, mode) == (Mode::Check, Mode::Live) && session.current().is_none()
            });
        if due && self.attempt.is_none() {
            let (model, (sender, problems)) = (session.document.snapshot(), mpsc::channel());
            let seen = self.seen.clone();
            let job = Job::start_stepped(context, async move |control| {
                attempt(&model, mode, &seen, control, |found| _ = sender.send(found)).await
            });
            self.attempt = Some(Attempt { mode, revision, job, problems, began: None });
            (self.tried, self.asked) = (Some((revision, mode)), false);
        }
        session.refreshing = mode == Mode::Live
            && !self.too_large
            && session.errors() == 0
            && self.attempt.as_ref().is_some_and(|it| it.mode == Mode::Live);
    }
}
