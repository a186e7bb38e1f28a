//! Writing files so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::contents::is_ron;
use super::error::{FileError, plainly};
use super::paths::folder_of;
use super::paths::move_to;
use super::ron;
use super::text::read_text;
use crate::model::Model;

/// Of one file.
const MAX_BACKUPS: u32 = 10_000;

/// Saves a model as RON. On success, its folder and the files that it names are those of the saved file.
pub(crate) fn save_model(model: &mut Model, path: &Path) -> Result<(), FileError> {
    let mut moved = model.clone();
    move_to(&mut moved, &folder_of(path));
    write_atomic(path, ron::write_model(&moved).as_bytes())?;
    *model = moved;
    Ok(())
}

/// Whether `path` is a RON file with comments, which saving a model over it would lose.
pub(crate) fn has_comments(path: &Path) -> bool {
    path.is_file() && is_ron(path) && read_text(path).is_ok_and(|text| ron::has_comments(&text))
}

/// Copies `model.ron` to `model.ron.bak`, or to `model.ron.2.bak` and so on if that exists. Returns the copy's path.
pub(crate) fn keep_backup(path: &Path) -> Result<PathBuf, FileError> {
    copy_to_free_name(path).map_err(|error| FileError::new(path, format!("cannot keep a backup: {}", plainly(&error))))
}

fn copy_to_free_name(path: &Path) -> io::Result<PathBuf> {
    let mut original = File::open(path)?;
    let mut draft = draft_beside(path, Some(original.metadata()?))?;
    io::copy(&mut original, draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    for number in 1..=MAX_BACKUPS {
        let backup = path.with_added_extension(if number == 1 { "bak".into() } else { format!("{number}.bak") });
        match draft.persist_noclobber(&backup) {
            Ok(_) => return Ok(backup),
            Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => draft = taken.file,
            Err(other) => return Err(other.error),
        }
    }
    Err(io::Error::other("it has too many backups; delete some"))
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
    replace(path, write).map_err(|error| FileError::new(path, format!("cannot write: {}", plainly(&error))))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let old = fs::metadata(path).ok();
    match &old {
        // A pipe or a device cannot be replaced, and a folder gives its own error.
        Some(old) if !old.is_file() => return fill(&File::options().write(true).open(path)?),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("the file is read-only")),
        _ => {}
    }
    let target = followed(path)?;
    let draft = draft_beside(&target, old)?;
    fill(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    // The file is in place; not every system lets a folder be flushed.
    let _ = File::open(Path::new(".").join(folder_of(&target))).and_then(|folder| folder.sync_all());
    Ok(())
}

/// An empty temporary file in the folder of `path`, with the permissions of `like`.
fn draft_beside(path: &Path, like: Option<fs::Metadata>) -> io::Result<NamedTempFile> {
    let folder = Path::new(".").join(folder_of(path));
    // Made as any new file is, so that it gets the user's usual permissions.
    let draft = tempfile::Builder::new().prefix(".cloudsketch-").make_in(&folder, |name| File::create_new(name))?;
    if let Some(like) = like {
        // Some file systems have no permissions to set.
        let _ = draft.as_file().set_permissions(like.permissions());
    }
    Ok(draft)
}

/// Where a chain of symbolic links ends, even if nothing is there yet.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
