//! `cloudsketch check`.

use super::Failure;
use super::console::print;
use super::run::Setup;
use crate::model::units::counted;
use crate::plan::Plan;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub setup: Setup,
}

pub(super) fn run(Args { setup }: Args) -> Result<(), Failure> {
    let (problems, path) = (Plan::problems(&setup.open()?), setup.model.display());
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
