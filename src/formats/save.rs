//! Writing files so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use super::error::{FileError, plainly};
use super::{folder_of, ron};
use crate::model::Model;
use crate::model::form::{Field, FileKind, Form};

/// A form that hands the name of every file to a function.
pub(crate) struct EachFile<F>(pub F);

impl<F: FnMut(&mut PathBuf)> Form for EachFile<F> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn file(&mut self, _: Field, path: &mut PathBuf, _: FileKind) {
        if !path.as_os_str().is_empty() {
            (self.0)(path);
        }
    }
}

/// Saves a model as RON. On success, its folder and the files that it names are those of the saved file.
pub(crate) fn save_model(model: &mut Model, path: &Path) -> Result<(), FileError> {
    let mut moved = model.clone();
    move_to(&mut moved, &folder_of(path));
    let mut unwritable = None;
    moved.describe_all(&mut EachFile(|file: &mut PathBuf| {
        if file.to_str().is_none() {
            unwritable = Some(format!("cannot save: the name of {} is not Unicode; rename it", file.display()));
        }
    }));
    if let Some(cause) = unwritable {
        return Err(FileError::new(path, cause));
    }
    write_atomic(path, ron::write_model(&moved).as_bytes())?;
    *model = moved;
    Ok(())
}

/// Makes `folder` the model's own, and renames the files that it names so that they stay the same files.
pub(crate) fn move_to(model: &mut Model, folder: &Path) {
    let (old, new) = (real(&model.folder), real(folder));
    model.folder = folder.into();
    if old == new {
        return;
    }
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        let whole = old.join(&file);
        let whole = whole.file_name().map_or_else(|| real(&whole), |name| real(&folder_of(&whole)).join(name));
        if file.is_relative() || whole.starts_with(&new) {
            *file = relative(&whole, &new);
        }
    }));
}

/// The model with its files named from the root, for a text that may be read anywhere.
pub(crate) fn portable(mut model: Model) -> Model {
    let folder = real(&model.folder);
    model.describe_all(&mut EachFile(|file: &mut PathBuf| *file = folder.join(&file)));
    model
}

/// A folder's path from the root, through no symbolic link if the folder exists.
fn real(folder: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder);
    fs::canonicalize(&folder).or_else(|_| std::path::absolute(&folder)).unwrap_or(folder)
}

/// The way from `folder` to `file`, with `/` between its steps; `file` itself if they share only the root.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if !file.components().take(shared).any(|step| matches!(step, Component::Normal(_))) {
        return file.into();
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps: Vec<_> = up.chain(file.components().skip(shared)).map(Component::as_os_str).collect();
    if steps.is_empty() { ".".into() } else { steps.join("/".as_ref()).into() }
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
    let folder = Path::new(".").join(folder_of(&target));
    // Made as any new file is, so that it gets the user's usual permissions.
    let draft = tempfile::Builder::new().prefix(".cloudsketch-").make_in(&folder, |name| File::create_new(name))?;
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    fill(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    // The file is in place; not every system lets a folder be flushed.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Where a chain of symbolic links ends, even if nothing is there yet.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}
