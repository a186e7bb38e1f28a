//! PlanetLab's CPU use: one file for each VM, with one percentage on each line.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::{Fault, FileError, quoted};
use super::limits::{self, JOBS};
use super::text::Text;

/// The series of a file, or of each file in a folder by name, as fractions.
pub(super) fn read(path: &Path) -> Result<Vec<Vec<f32>>, FileError> {
    let files = if path.is_dir() { files_in(path).map_err(|fault| fault.in_file(path))? } else { vec![path.into()] };
    let read =
        |file: &PathBuf| Text::open(file, "").and_then(|mut text| series(&mut text)).map_err(|f| f.in_file(file));
    files.iter().map(read).collect()
}

/// Leaves out what file managers and people put beside the data.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Fault> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let aside = [".", "readme", "license", "thumbs.db", "desktop.ini"].iter().any(|start| name.starts_with(start));
        if path.is_file() && !aside && !name.ends_with(".md") {
            files.push(path);
        }
    }
    files.sort();
    if files.is_empty() { Err(Fault::new("the folder holds no files of CPU use")) } else { Ok(files) }
}

pub(super) fn series(text: &mut Text) -> Result<Vec<f32>, Fault> {
    let mut steps = Vec::new();
    text.each_line(|_, line| {
        let line = line.trim();
        if steps.len() as u64 >= JOBS {
            return Err(limits::passed(JOBS, "steps"));
        }
        match line.trim_end_matches(['%', ' ']).replace(',', ".").parse::<f32>() {
            Ok(percent) if (0.0..=100.0).contains(&percent) => steps.push(percent.abs() / 100.0),
            _ if line.is_empty() || line.starts_with('#') => {}
            _ => return Err(format!("{} is not a percentage from 0 to 100", quoted(line))),
        }
        Ok(())
    })?;
    if steps.is_empty() { Err(Fault::new("the file holds no percentages")) } else { Ok(steps) }
}
