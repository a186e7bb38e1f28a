//! PlanetLab's CPU utilisation: one file for each VM, with one percentage on each line.

use std::path::{Path, PathBuf};

use super::error::{Fault, FileError, listed, quoted};
use super::limits::{self, JOBS};
use super::text::Text;
use crate::storage;

pub(super) struct Traces {
    /// Fractions, for each file by name.
    pub series: Vec<Vec<f32>>,
    pub warnings: Vec<String>,
}

/// Reads a file, or the files of a folder.
pub(super) fn read(path: &Path) -> Result<Traces, FileError> {
    let (files, others) = if storage::is_dir(path) {
        files_in(path).map_err(|fault| fault.in_file(path))?
    } else {
        (vec![path.into()], Vec::new())
    };
    let read =
        |file: &PathBuf| Text::open(file, "").and_then(|mut text| series(&mut text)).map_err(|f| f.in_file(file));
    let names = listed(others.iter().map(|path| quoted(&path.file_name().unwrap_or_default().to_string_lossy())));
    let warning = (!others.is_empty()).then(|| format!("These entries of the folder are not read: {names}."));
    Ok(Traces { series: files.iter().map(read).collect::<Result<_, _>>()?, warnings: warning.into_iter().collect() })
}

/// The files of data, and what file managers and people put beside them.
pub(super) fn files_in(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>), Fault> {
    let (files, others): (Vec<_>, _) = storage::list(folder)?.into_iter().partition(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let aside = [".", "readme", "license", "thumbs.db", "desktop.ini"].iter().any(|start| name.starts_with(start));
        storage::is_file(path) && !aside && !name.ends_with(".md")
    });
    if files.is_empty() { Err(Fault::new("the folder holds no files of CPU utilisation")) } else { Ok((files, others)) }
}

/// A line's percentage, as a fraction.
pub(super) fn step(line: &str) -> Result<f32, String> {
    let percent = line.trim_end_matches(['%', ' ']).replace(',', ".").parse::<f32>().ok();
    let fraction = percent.filter(|it| (0.0..=100.0).contains(it)).map(|it| it.abs() / 100.0);
    fraction.ok_or_else(|| format!("{} is not a percentage from 0 to 100", quoted(line)))
}

fn series(text: &mut Text) -> Result<Vec<f32>, Fault> {
    let mut steps = Vec::new();
    text.each_line(|_, line| {
        let line = line.trim();
        if steps.len() as u64 >= JOBS {
            return Err(limits::passed(JOBS, "steps"));
        }
        if !line.is_empty() && !line.starts_with('#') {
            steps.push(step(line)?);
        }
        Ok(())
    })?;
    if steps.is_empty() { Err(Fault::new("the file holds no percentages")) } else { Ok(steps) }
}
