//! `cloudsketch grade`. Each submission is marked by a process of its own, so that it cannot stop the others.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::console::print;
use super::output::CsvFlags;
use super::{Failure, input};
use crate::formats;
use crate::lesson::class::{Class, HandMarks};
use crate::lesson::marking::{Marker, Outcome, Submissions, out_of_memory, out_of_time};
use crate::lesson::{LESSONS, Lesson};
use crate::model::exercise::Check;
use crate::report::outcome::{Control, block_on};
use crate::report::output::{Inputs, is_same_file};
use crate::storage;

/// How much of what a marking process says on standard error is read.
const MAX_ERROR_BYTES: u64 = 4096;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The master of an exercise, a lesson's file, bundle or link, or the name of a built-in lesson
    lesson: PathBuf,
    /// A folder or a zip of submitted .ron files and bundles, as Moodle or Canvas gives it
    folder: PathBuf,
    /// Also write each student's points, for a gradebook
    #[arg(long, value_name = "FILE.csv")]
    gradebook: Option<PathBuf>,
    /// Also write a page of feedback for each student
    #[arg(long, value_name = "FILE.zip")]
    feedback: Option<PathBuf>,
    /// Stop a model that has run for this many seconds
    #[arg(long, value_name = "N", default_value_t = 60)]
    seconds: u32,
    /// Stop a model that needs more than this many MB of memory
    #[arg(long, value_name = "MB", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(64..))]
    memory: u32,
    #[command(flatten)]
    csv: CsvFlags,
    /// Mark only this file of the folder, and print its row as JSON
    #[arg(long, hide = true)]
    submission: Option<PathBuf>,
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

fn mark_in_own_process(args: &Args, root: &Path, name: &Path) -> io::Result<Outcome> {
    let mut command = limited(args.memory)?;
    command.args(["grade", "--seconds", &args.seconds.to_string(), "--submission"]).arg(Path::new(".").join(name));
    command.arg("--").args([&args.lesson, root]);
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (pipes, (sender, ended)) = (child.stdout.take().zip(child.stderr.take()), mpsc::channel());
    std::thread::Builder::new().spawn(move || {
        let Some((out, errors)) = pipes else { return };
        let (row, mut message) = (serde_json::from_reader::<_, Outcome>(io::BufReader::new(out)), Vec::new());
        let _ = errors.take(MAX_ERROR_BYTES).read_to_end(&mut message);
        let _ = sender.send((row.ok(), String::from_utf8_lossy(&message).into_owned()));
    })?;
    let outcome = ended.recv_timeout(Duration::from_secs(args.seconds.into()));
    // It has usually ended by now.
    let _ = child.kill();
    let status = child.wait()?;
    Ok(match outcome {
        Ok((Some(row), _)) => row,
        Ok((None, message)) if message.contains("memory allocation") => Outcome::failed(out_of_memory(args.memory)),
        Ok((None, message)) => Outcome::failed(format!("The run ended with no result ({status}). {}", message.trim())),
        Err(_) => Outcome::failed(out_of_time(args.seconds.into())),
    })
}

/// The work of a marking process.
fn print_row(args: &Args, marker: &Marker, name: &Path) -> Result<(), Failure> {
    // Its parent stops it in time, unless the parent is killed first.
    let limit = Duration::from_secs(u64::from(args.seconds) + 2);
    std::thread::spawn(move || {
        std::thread::sleep(limit);
        std::process::exit(1)
    });
    // Linux limits this process. Elsewhere, only the estimate can.
    let megabytes = (!cfg!(target_os = "linux")).then_some(args.memory);
    let row =
        block_on(marker.mark(&args.folder, name.strip_prefix(".").unwrap_or(name), megabytes, &Control::default()));
    print(serde_json::to_string(&row).map_err(Failure::other)?)
}

/// Whether it has more than `grade` reported for the lessons of the first release, whose scripts get the same columns.
fn has_points(lesson: &Lesson) -> bool {
    let exercise = &lesson.exercise;
    !exercise.questions.is_empty()
        || exercise.unlocked.is_some()
        || lesson.has_variants()
        || !exercise.goal.checks.iter().all(Check::is_plain)
}

fn write_outputs(args: &Args, class: &Arc<Class>) -> Result<(), Failure> {
    if let Some(path) = &args.gradebook {
        let table = class.gradebook();
        formats::write_atomic_with(path, |out| table.write_csv_as(args.csv.encoding(), out)).map_err(Failure::other)?;
    }
    let Some(path) = &args.feedback else { return Ok(()) };
    formats::write_atomic(path, &class.feedback_zip().map_err(Failure::other)?).map_err(Failure::other)
}

fn protect_inputs(args: &Args, lesson: &Lesson, submissions: &Submissions, marks: &Path) -> Result<(), Failure> {
    let mut inputs = Inputs::of(&lesson.to_master());
    let files = submissions.files.iter().map(|name| submissions.root.join(name));
    files.chain([args.lesson.clone(), marks.into()]).for_each(|path| inputs.add(&path));
    if args.gradebook.iter().zip(&args.feedback).any(|(a, b)| is_same_file(a, b)) {
        return Err(Failure::input("--gradebook and --feedback name the same file"));
    }
    args.gradebook.iter().chain(&args.feedback).try_for_each(|path| inputs.protect(path)).map_err(Failure::input)
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let marker = Marker::open(&input::file_for(&args.lesson)?).map_err(Failure::input)?;
    if let Some(name) = &args.submission {
        return print_row(&args, &marker, name);
    }
    let (submissions, has_file) =
        (Submissions::at(&args.folder).map_err(Failure::input)?, storage::is_file(&args.lesson));
    let marks = HandMarks::file_beside(if has_file { &args.lesson } else { &args.folder });
    protect_inputs(&args, &marker.lesson, &submissions, &marks)?;
    let mut class = Class::new(marker.lesson, &submissions, HandMarks::read(&marks).map_err(Failure::input)?);
    for (row, name) in submissions.files.iter().enumerate() {
        let outcome = mark_in_own_process(&args, &submissions.root, name);
        class.set_outcome(
            row,
            outcome.unwrap_or_else(|error| Outcome::failed(format!("The run cannot start: {error}."))),
        );
    }
    let (class, mut csv) = (Arc::new(class), Vec::new());
    write_outputs(&args, &class)?;
    let is_built_in = !has_file && LESSONS.iter().any(|(name, _)| args.lesson == Path::new(name));
    let table = class.results_table();
    let table = if has_points(&class.lesson) && !is_built_in { class.with_points(table) } else { table };
    table.write_csv_as(args.csv.encoding(), &mut csv).map_err(Failure::other)?;
    print(String::from_utf8_lossy(&csv).trim_end())
}
