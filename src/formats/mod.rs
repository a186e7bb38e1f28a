//! Files: one module for each format, between bytes and the model.

pub(crate) mod bundle;
mod cache;
mod contents;
mod dax;
mod error;
pub(crate) mod export;
mod flat;
mod found;
mod ispd;
mod jobs;
mod lengths;
mod limits;
pub(crate) mod link;
mod losses;
mod os_path;
mod paths;
mod planetlab;
pub(crate) mod ron;
mod save;
mod sheet;
mod simgrid;
mod swf;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod wfformat;
mod wmsx;
mod workflow;
mod xml;

use std::path::Path;
use std::sync::Arc;

use self::cache::Cache;
pub(crate) use self::contents::{is_lesson, is_ron, read, read_as_model, read_pasted, trace};
pub use self::error::FileError;
pub(crate) use self::found::{Contents, Format, Found};
pub(crate) use self::paths::{EachFile, make_relative, move_to, portable};
pub(crate) use self::save::{Saved, has_comments, keep_backup, save_model, write_atomic, write_atomic_with};
pub(crate) use self::sheet::Outline;
pub(crate) use self::text::read_text;
use crate::model::Model;
use crate::model::log::{Job, Log, Reading};
use crate::storage;

/// A model fresh from a file.
#[derive(Clone, Debug)]
pub(crate) struct Opened {
    pub model: Model,

    /// What was left out, changed or guessed.
    pub warnings: Vec<String>,
}

/// Opens a file of any format as a model, with its names bound and its folder set.
pub(crate) fn open_model(path: &Path, reading: &Reading) -> Result<Opened, FileError> {
    let Found { format, contents, warnings } = read_as_model(path, reading)?;
    match contents {
        Contents::Model(model) => Ok(Opened { model: *model, warnings }),
        _ => Err(FileError::new(
            path,
            format!("this is {}, not a model; give it to a model as its workload", format.described()),
        )),
    }
}

/// The jobs of a log, a table or a workflow. A file that has not changed is not read again.
pub(crate) fn read_log(path: &Path, reading: &Reading) -> Result<Arc<Log>, FileError> {
    static LOGS: Cache<Reading, Log> = Cache::new(|log| log.jobs.len() * size_of::<Job>());
    LOGS.get(path, reading, || match read(path, reading)? {
        Found { contents: Contents::Log(log), warnings, .. } => Ok(Log { warnings, ..log }),
        Found { format: Format::PlanetLab, .. } if !storage::is_dir(path) => Err(FileError::new(
            path,
            "its numbers are all from 0 to 100, so it is a trace of CPU utilisation, which holds no jobs; \
            if they are task lengths, put the heading \"length (MI)\" above them",
        )),
        Found { format, .. } => {
            Err(FileError::new(path, format!("this is {}, which holds no jobs", format.described())))
        }
    })
}

/// CPU utilisation as fractions, one for each 300 s: the series of a PlanetLab file, or of a folder's files by name.
/// There is at least one series, and none is empty.
pub(crate) fn read_utilisation(path: &Path) -> Result<Arc<Vec<Vec<f32>>>, FileError> {
    static SERIES: Cache<(), Vec<Vec<f32>>> = Cache::new(|all| all.iter().map(|one| size_of_val(&one[..])).sum());
    SERIES.get(path, &(), || planetlab::read(path).map(|traces| traces.series))
}

impl Model {
    /// Opens a model from a file in any format that CloudSketch reads.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        open_model(path.as_ref(), &Reading::default()).map(|opened| opened.model)
    }

    /// Saves the model as RON, or as a bundle with all the files that it reads if `path` ends in `.cloudsketch`.
    /// A failure leaves the old file whole, and the files that the model names stay reachable from the new place.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), FileError> {
        save_model(self, path.as_ref()).map(drop)
    }

    /// Reads a model from RON text. Files that it names are relative to the current folder.
    pub fn from_ron(text: &str) -> Result<Self, FileError> {
        ron::read_model(text, Path::new("model text"))
    }

    /// The model as RON text.
    pub fn to_ron(&self) -> String {
        ron::write_model(self)
    }
}
