//! `cloudsketch grade`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::{Failure, print};
use crate::lesson::{Lesson, Mark};
use crate::model::Model;
use crate::report::outcome::Control;
use crate::report::table::Table;

/// How deep in folders of their own submissions may lie.
const DEEPEST: usize = 4;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A lesson's file, or the name of a built-in lesson
    lesson: PathBuf,
    /// A folder of submitted .ron models
    folder: PathBuf,
    /// Stop a model that has run for so many seconds
    #[arg(long, value_name = "N", default_value_t = 60)]
    seconds: u32,
}

fn models_in(folder: &Path, depth: usize, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        let hidden = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        if path.is_dir() && !hidden && depth < DEEPEST {
            models_in(&path, depth + 1, found)?;
        } else if !hidden && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron")) {
            found.push(path);
        }
    }
    Ok(())
}

fn mark(lesson: &Lesson, file: &Path, seconds: u32) -> Result<Vec<Mark>, String> {
    let (model, control) = (Model::open(file).map_err(|error| error.to_string())?, &Control::default());
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope
            .spawn(move || finished.recv_timeout(Duration::from_secs(seconds.into())).is_err().then(|| control.stop()));
        let _working = working;
        lesson.mark(&model, control)
    })
}

pub(super) fn run(Args { lesson, folder, seconds }: Args) -> Result<(), Failure> {
    let lesson = Lesson::open(&lesson).map_err(Failure::input)?;
    let mut files = Vec::new();
    models_in(&folder, 0, &mut files).map_err(|error| Failure::Input(format!("{}: {error}", folder.display())))?;
    if files.is_empty() {
        return Err(Failure::Input(format!("{}: the folder holds no .ron files", folder.display())));
    }
    files.sort();
    let marks: Arc<[_]> = files.iter().map(|file| mark(&lesson, file, seconds)).collect();
    let (outcomes, notes) = (marks.clone(), marks.clone());
    let missed =
        |marks: &Vec<Mark>| marks.iter().filter(|it| !it.met).map(|it| it.text.as_str()).collect::<Vec<_>>().join("; ");
    let mut table = Table::new("Marks", files.len())
        .names("File", move |row| files[row].strip_prefix(&folder).unwrap_or(&files[row]).display().to_string())
        .text("result", "Result", move |row| {
            outcomes[row].as_ref().map_or("error", |marks| if marks.iter().all(|it| it.met) { "met" } else { "missed" })
        });
    for (index, check) in lesson.goal.checks.iter().enumerate() {
        let (marks, (metric, _)) = (marks.clone(), check.resolve().map_err(Failure::Input)?);
        table = table.number(metric.key, metric.label, metric.unit(), move |row| {
            Some(marks[row].as_ref().ok()?[index].measured?.1)
        });
    }
    print(table.names("Notes", move |row| notes[row].as_ref().map_or_else(String::clone, missed)).to_csv().trim_end())
}
