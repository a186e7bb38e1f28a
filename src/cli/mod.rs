//! The command line: one file per subcommand.

mod check;
mod compare;
mod console;
mod convert;
mod explain;
mod grade;
mod input;
mod inspect;
mod output;
mod run;

use self::console::{print, tell};
use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Draw a datacenter, simulate it, and read the charts. Without a command, the window opens.
#[derive(Parser)]
#[command(name = "cloudsketch", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// A model, a lesson, a bundle or a link to open in the window
    model: Option<PathBuf>,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Subcommand)]
enum Action {
    /// Simulate a model and print its results
    Run(run::Args),
    /// Compare policies over many runs
    Compare(compare::Args),
    /// List a model's problems without running it
    Check(check::Args),
    /// Show what a trace, workflow or platform file contains
    Inspect(inspect::Args),
    /// Write a file in another format
    Convert(convert::Args),
    /// Explain a VM's placement, a task's time, the cost or the bottleneck
    Explain(explain::Args),
    /// Check a folder of submitted models against a lesson
    Grade(grade::Args),
    /// Print the script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
}

impl Action {
    /// The argument that names a model, and so may be a link.
    fn model(&mut self) -> Option<&mut PathBuf> {
        match self {
            Self::Run(args) => Some(&mut args.setup.model),
            Self::Compare(args) => Some(&mut args.setup.model),
            Self::Check(args) => Some(&mut args.setup.model),
            Self::Explain(args) => Some(&mut args.setup.model),
            Self::Inspect(args) => Some(&mut args.source.file),
            Self::Convert(args) => Some(&mut args.source.file),
            Self::Grade(_) | Self::Completions { .. } => None,
        }
    }
}

/// Why a subcommand failed. The message goes to standard error.
#[derive(Debug)]
enum Failure {
    /// Input that cannot be used: exit status 2.
    Input(String),
    /// Anything else: exit status 1.
    Other(String),
}

impl Failure {
    fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }
}

#[cfg(feature = "gui")]
fn window(model: Option<PathBuf>) -> Result<(), Failure> {
    crate::gui::launch(model).map_err(Failure::other)
}

#[cfg(not(feature = "gui"))]
fn window(_: Option<PathBuf>) -> Result<(), Failure> {
    Err(Failure::other("this build has no window; `cloudsketch run MODEL` simulates a model without one"))
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "cloudsketch", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}

fn execute(mut arguments: Arguments) -> Result<(), Failure> {
    if let Some(model) = arguments.action.as_mut().and_then(Action::model) {
        *model = input::file_for(model)?;
    }
    match arguments.action {
        None => window(arguments.model),
        Some(Action::Run(args)) => run::run(args),
        Some(Action::Compare(args)) => compare::run(args),
        Some(Action::Check(args)) => check::run(args),
        Some(Action::Inspect(args)) => inspect::run(args),
        Some(Action::Convert(args)) => convert::run(args),
        Some(Action::Explain(args)) => explain::run(args),
        Some(Action::Grade(args)) => grade::run(args),
        Some(Action::Completions { shell }) => completions(shell),
    }
}

/// Runs the `cloudsketch` program with the arguments of this process.
pub fn main() -> ExitCode {
    let (status, message) = match execute(Arguments::parse()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Input(message)) => (2, message),
        Err(Failure::Other(message)) => (1, message),
    };
    tell(format!("error: {message}"));
    ExitCode::from(status)
}
