//! Writing results so that no input and nobody else's file is lost.

mod draft;
mod folder;
mod inputs;
mod recognise;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;

pub(crate) use self::folder::{Contents, ResultFolder, Results, make_folder};
pub(crate) use self::inputs::{Inputs, is_same_file};
use crate::formats::FileError;

/// Why results were not written.
#[derive(Debug)]
pub(crate) enum OutputError {
    /// Writing would have lost a file, so nothing was changed.
    Refused(FileError),
    Failed(FileError),
}

impl OutputError {
    pub(crate) fn refused(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Refused(FileError::new(path, cause))
    }

    /// For a file that stands where one of ours would go.
    pub(crate) fn foreign(path: &Path) -> Self {
        Self::refused(
            path,
            "this is not a file that CloudSketch wrote here, so it is not replaced; move it, or choose another folder",
        )
    }

    /// `action` completes "cannot ".
    pub(crate) fn failed(path: &Path, action: &str, error: &std::io::Error) -> Self {
        Self::Failed(FileError::new(path, format!("cannot {action}: {error}")))
    }
}

impl From<FileError> for OutputError {
    fn from(error: FileError) -> Self {
        Self::Failed(error)
    }
}

impl fmt::Display for OutputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Refused(error) | Self::Failed(error)) = self;
        error.fmt(f)
    }
}
