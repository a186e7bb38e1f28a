//! `cloudsketch grade`. Each submission is marked by a process of its own, so that it cannot stop the others.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::console::print;
use super::output::CsvFlags;
use super::{Failure, input};
use crate::lesson::submission::{self, Marking};
use crate::model::units::thousands;
use crate::report::outcome::Control;
use crate::report::outcome::block_on;
use crate::report::table::Table;

/// How much of what a marking process says on standard error is read.
const MAX_ERROR_BYTES: u64 = 4096;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A lesson's file, bundle or link, or the name of a built-in lesson
    lesson: PathBuf,
    /// A folder of submitted models, as .ron files or bundles
    folder: PathBuf,
    /// Stop a model that has run for this many seconds
    #[arg(long, value_name = "N", default_value_t = 60)]
    seconds: u32,
    /// Stop a model that needs more than this many MB of memory (on Linux)
    #[arg(long, value_name = "MB", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(64..))]
    memory: u32,
    #[command(flatten)]
    csv: CsvFlags,
    /// Mark only this file of the folder, and print its row as JSON
    #[arg(long, hide = true)]
    submission: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
enum Row {
    Marked {
        /// One for each check of the goal.
        values: Vec<Option<f64>>,
        missed: Vec<String>,
    },
    Error(String),
}

impl Row {
    fn result(&self) -> &'static str {
        match self {
            Self::Marked { missed, .. } if missed.is_empty() => "met",
            Self::Marked { .. } => "missed",
            Self::Error(_) => "error",
        }
    }

    fn value(&self, check: usize) -> Option<f64> {
        if let Self::Marked { values, .. } = self { *values.get(check)? } else { None }
    }

    fn notes(&self) -> String {
        match self {
            Self::Marked { missed, .. } => missed.join("; "),
            Self::Error(cause) => cause.clone(),
        }
    }
}

fn mark(marking: &Marking, folder: &Path, name: &Path) -> Row {
    let model = marking.open_submission(folder, name).map_err(|error| error.to_string());
    match model.and_then(|model| block_on(marking.lesson.mark(&model, &Control::default()))) {
        Ok(marks) => Row::Marked {
            values: marks.iter().filter_map(|mark| Some(mark.measured?.1)).collect(),
            missed: marks.into_iter().filter(|mark| !mark.met).map(|mark| mark.text).collect(),
        },
        Err(cause) => Row::Error(cause),
    }
}

/// This program, under a limit on its memory where the system has one.
fn limited(megabytes: u32) -> io::Result<Command> {
    let program = std::env::current_exe()?;
    if !cfg!(unix) || !Path::new("/bin/sh").exists() {
        return Ok(Command::new(program));
    }
    // Where a limit is refused, a lower one is in force already.
    let script = format!("ulimit -c 0 2>&-; ulimit -d {} 2>&-; exec \"$0\" \"$@\"", u64::from(megabytes) * 1024);
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(script).arg(program);
    Ok(shell)
}

fn mark_in_own_process(args: &Args, name: &Path) -> io::Result<Row> {
    let mut command = limited(args.memory)?;
    command.args(["grade", "--seconds", &args.seconds.to_string(), "--submission"]).arg(Path::new(".").join(name));
    command.arg("--").args([&args.lesson, &args.folder]);
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (pipes, (sender, ended)) = (child.stdout.take().zip(child.stderr.take()), mpsc::channel());
    std::thread::Builder::new().spawn(move || {
        let Some((out, errors)) = pipes else { return };
        let (row, mut message) = (serde_json::from_reader::<_, Row>(io::BufReader::new(out)), Vec::new());
        let _ = errors.take(MAX_ERROR_BYTES).read_to_end(&mut message);
        let _ = sender.send((row.ok(), String::from_utf8_lossy(&message).into_owned()));
    })?;
    let outcome = ended.recv_timeout(Duration::from_secs(args.seconds.into()));
    // It has usually ended by now.
    let _ = child.kill();
    let status = child.wait()?;
    Ok(match outcome {
        Ok((Some(row), _)) => row,
        Ok((None, message)) if message.contains("memory allocation") => Row::Error(format!(
            "The run was stopped: it needs more than {} MB of memory.",
            thousands(args.memory.into())
        )),
        Ok((None, message)) => Row::Error(format!("The run ended with no result ({status}). {}", message.trim())),
        Err(_) => Row::Error(format!("The run was stopped after {} s.", args.seconds)),
    })
}

/// The work of a marking process.
fn print_row(args: &Args, marking: &Marking, name: &Path) -> Result<(), Failure> {
    // Its parent stops it in time, unless the parent is killed first.
    let limit = Duration::from_secs(u64::from(args.seconds) + 2);
    std::thread::spawn(move || {
        std::thread::sleep(limit);
        std::process::exit(1)
    });
    let row = mark(marking, &args.folder, name.strip_prefix(".").unwrap_or(name));
    print(serde_json::to_string(&row).map_err(Failure::other)?)
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let (marking, folder) =
        (Marking::open(&input::file_for(&args.lesson)?).map_err(Failure::input)?, args.folder.display());
    if let Some(name) = &args.submission {
        return print_row(&args, &marking, name);
    }
    let names = submission::find(&args.folder).map_err(|error| Failure::Input(format!("{folder}: {error}")))?;
    if names.is_empty() {
        return Err(Failure::Input(format!("{folder}: the folder holds no .ron files or bundles")));
    }
    let row = |name: &PathBuf| {
        mark_in_own_process(&args, name).unwrap_or_else(|error| Row::Error(format!("The run cannot start: {error}.")))
    };
    let rows: Arc<[Row]> = names.iter().map(row).collect();
    let results = rows.clone();
    let mut table = Table::new("Marks", rows.len()).names("File", move |row| names[row].display().to_string()).text(
        "result",
        "Result",
        move |row| results[row].result(),
    );
    for (index, check) in marking.lesson.goal.checks.iter().enumerate() {
        let (rows, (metric, _)) = (rows.clone(), check.resolve().map_err(Failure::Input)?);
        table = table.number(metric.key, metric.label, metric.unit(), move |row| rows[row].value(index));
    }
    let mut csv = Vec::new();
    table
        .names("Notes", move |row| rows[row].notes())
        .write_csv_as(args.csv.encoding(), &mut csv)
        .map_err(Failure::other)?;
    print(String::from_utf8_lossy(&csv).trim_end())
}
