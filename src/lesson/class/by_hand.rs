//! The points and comments that a lecturer gives by hand, and their file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::formats::{self, FileError};
use crate::storage;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HandMark {
    /// The answer that was marked. If it is handed in again with other words, it has no mark.
    pub answer: String,
    pub points: Option<f64>,
    pub comment: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StudentMarks {
    /// It overrules the sum of the points.
    pub total: Option<f64>,
    /// On the whole work.
    pub comment: String,
    /// By the keys of the questions.
    pub answers: BTreeMap<u32, Vec<HandMark>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HandMarks {
    version: u32,
    /// By the student's number in Moodle or Canvas, or else by the name of the file.
    pub students: BTreeMap<String, StudentMarks>,
}

impl Default for HandMarks {
    fn default() -> Self {
        Self { version: VERSION, students: BTreeMap::new() }
    }
}

impl HandMarks {
    /// `lab.marks.json`, for the master `lab.ron`.
    pub(crate) fn file_beside(path: &Path) -> PathBuf {
        storage::absolute(path).with_extension("marks.json")
    }

    /// Empty if there is no such file.
    pub(crate) fn read(file: &Path) -> Result<Self, FileError> {
        if !storage::exists(file) {
            return Ok(Self::default());
        }
        let marks: Self = serde_json::from_str(&formats::read_text(file)?)
            .map_err(|error| FileError::new(file, format!("the marks given by hand cannot be read: {error}")))?;
        let newer = || FileError::new(file, "these marks are from a newer release of CloudSketch");
        Some(marks).filter(|it| it.version <= VERSION).ok_or_else(newer)
    }

    pub(crate) fn write(&self, file: &Path) -> Result<(), FileError> {
        formats::write_atomic_with(file, |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }
}
