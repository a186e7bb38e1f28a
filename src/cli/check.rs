//! `cloudsketch check`.

use super::Failure;
use super::console::print;
use super::run::Setup;
use crate::lesson::Lesson;
use crate::lesson::review::{Rating, review};
use crate::model::Model;
use crate::model::units::counted;
use crate::plan::Plan;
use crate::report::outcome::{Control, block_on};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub setup: Setup,
}

/// What trying the start, the solution and the cheap ways gives. The error has those findings that are faults.
fn review_exercise(master: &Model) -> Result<Vec<String>, String> {
    let findings = block_on(review(Lesson::held_by(master)?.into(), &Control::default()));
    let faults: Vec<&str> = findings.iter().filter(|it| it.rating == Rating::Bad).map(|it| &*it.text).collect();
    if !faults.is_empty() {
        return Err(format!("the exercise is not ready:\n  {}", faults.join("\n  ")));
    }
    Ok(findings
        .iter()
        .map(|it| format!("{}{}", if it.rating == Rating::Good { "" } else { "warning: " }, it.text))
        .collect())
}

pub(super) fn run(Args { setup }: Args) -> Result<(), Failure> {
    let model = setup.open()?;
    let (problems, path) = (Plan::problems(&model), setup.model.display());
    if model.master().is_some() {
        review_exercise(&model)
            .map_err(|cause| Failure::Input(format!("{path}: {cause}")))?
            .into_iter()
            .try_for_each(print)?;
    }
    let lines = |errors: bool| problems.iter().filter(move |it| it.is_error() == errors).map(|it| it.to_string());
    lines(false).try_for_each(|warning| print(format!("warning: {warning}")))?;
    match lines(true).collect::<Vec<_>>() {
        errors if errors.is_empty() => print(format!("{path} can run.")),
        errors => Err(Failure::Input(format!(
            "{path} cannot run; it has {}:\n  {}",
            counted(errors.len() as u64, "problem"),
            errors.join("\n  ")
        ))),
    }
}
