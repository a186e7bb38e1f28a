//! Writing files so that a failure loses nothing.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::bundle::{self, Bundle};
use super::contents::is_ron;
use super::error::{FileError, plainly};
use super::paths::folder_of;
use super::paths::move_to;
use super::ron;
use super::text::read_text;
use crate::model::Model;
use crate::storage;

/// What saving a model did with the files that it reads.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    /// The files and folders that a bundle took in, and did not hold before.
    pub bundled: Vec<String>,
    /// The folder to which files were copied out of a bundle.
    pub unpacked: Option<PathBuf>,
}

/// Saves a model as RON or as a bundle. On success, its folder and the files that it names are those of the saved file.
pub(crate) fn save_model(model: &mut Model, path: &Path) -> Result<Saved, FileError> {
    if bundle::is_target(path) {
        let bundle = Bundle::of_model(model)?;
        let bundled = bundle.sources(Some(path));
        *model = bundle.save(path)?;
        return Ok(Saved { bundled, unpacked: None });
    }
    let mut moved = model.clone();
    let unpacked = bundle::unpack_beside(&mut moved, path)?;
    move_to(&mut moved, &folder_of(path));
    write_atomic(path, ron::write_model(&moved).as_bytes())?;
    *model = moved;
    Ok(Saved { bundled: Vec::new(), unpacked })
}

/// Whether `path` is a RON file with comments, which saving a model over it would lose.
pub(crate) fn has_comments(path: &Path) -> bool {
    storage::is_file(path) && is_ron(path) && read_text(path).is_ok_and(|text| ron::has_comments(&text))
}

/// Copies `model.ron` to `model.ron.bak`, or to `model.ron.2.bak` and so on if that exists. Returns the copy's path.
pub(crate) fn keep_backup(path: &Path) -> Result<PathBuf, FileError> {
    storage::back_up(path).map_err(|error| FileError::new(path, format!("cannot keep a backup: {}", plainly(&error))))
}

/// Replaces a file's contents all at once: on failure, or if the program is killed, the old file is whole.
pub(crate) fn write_atomic(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    write_atomic_with(path, |out| out.write_all(bytes))
}

/// Like [`write_atomic`], for contents that are too large to hold. The writer is buffered.
pub(crate) fn write_atomic_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    storage::replace(path, write).map_err(|error| FileError::new(path, format!("cannot write: {}", plainly(&error))))
}
