//! What the subcommands that take a model share.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Failure;
use super::console::tell;
use crate::examples::{EXAMPLES, Example};
use crate::formats::{self, link};
use crate::model::Model;
use crate::model::log::Reading;
use crate::model::names::nearest;
use crate::model::problem::Problem;
use crate::model::units::counted;
use crate::storage;

/// More problems than this are only counted.
const MAX_PROBLEMS: usize = 20;

/// The argument itself, unless it is a link: what that holds becomes a bundle in memory.
pub(super) fn file_for(argument: &Path) -> Result<PathBuf, Failure> {
    link::in_argument(argument).map_or(Ok(argument.into()), |text| link::to_file(text).map_err(Failure::input))
}

/// Opens a model's file, or the built-in example of that name if there is no such file, and prints its warnings.
pub(super) fn open(path: &Path) -> Result<Model, Failure> {
    open_as(path, &Reading::default())
}

/// Like [`open`], with the user's settings for reading the file.
pub(super) fn open_as(path: &Path, reading: &Reading) -> Result<Model, Failure> {
    let name = path.to_str().filter(|_| !storage::exists(path) && path.components().count() == 1);
    let name = name.map(|name| name.trim_end_matches(".ron"));
    if let Some(example) = Example::standing_for(path) {
        tell(format!("note: using the built-in example {}", example.name()));
        return example.model().map_err(Failure::input);
    }
    let opened = formats::open_model(path, reading).map_err(|error| {
        match name.and_then(|name| nearest(name, EXAMPLES.iter().map(Example::name))) {
            Some(example) => Failure::input(format!("{error}\nDid you mean the built-in example {example}?")),
            None => Failure::input(error),
        }
    })?;
    warn(path, &opened.warnings);
    Ok(opened.model)
}

pub(super) fn warn(path: &Path, warnings: &[String]) {
    for warning in warnings {
        tell(format!("warning: {}: {warning}", path.display()));
    }
}

/// The failure for a model that cannot run.
pub(super) fn refusal(path: &Path, problems: &[Problem]) -> Failure {
    let errors: Vec<_> = problems.iter().filter(|problem| problem.is_error()).collect();
    let mut message = format!("{} cannot run; it has {}:", path.display(), counted(errors.len() as u64, "problem"));
    for problem in errors.iter().take(MAX_PROBLEMS) {
        message += &format!("\n  {problem}");
    }
    if errors.len() > MAX_PROBLEMS {
        message += "\n  `cloudsketch check` lists the rest.";
    }
    Failure::Input(message)
}

/// Does `work`. If that takes a while and standard error is a terminal, a bar follows `progress` from 0 to 1.
pub(super) fn with_progress<T>(progress: impl Fn() -> f32 + Send, work: impl FnOnce() -> T) -> T {
    const STEPS: f32 = 1000.0;
    let (working, finished) = mpsc::channel::<()>();
    let goes_on = move |wait| finished.recv_timeout(Duration::from_millis(wait)) == Err(RecvTimeoutError::Timeout);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if !goes_on(400) {
                return;
            }
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed}, about {eta} left");
            let bar = ProgressBar::new(STEPS as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while goes_on(100) {
                bar.set_position((progress() * STEPS) as u64);
            }
            bar.finish_and_clear();
        });
        // Dropping the sender ends the bar, also after a panic.
        let _working = working;
        work()
    })
}

/// The help of a flag that takes policies, with their names.
pub(super) fn policy_help<P: crate::model::policies::Policy>(lead: &str) -> String {
    let names: Vec<String> = P::BUILT_IN.iter().map(|policy| policy.key(&Model::default())).collect();
    format!("{lead}: {}, or one of the model's own", names.join(", "))
}
