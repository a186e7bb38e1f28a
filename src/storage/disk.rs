//! The file system.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::store::{Fill, Kind, Seekable, Stamp, Store};

pub(super) struct Disk;

impl Store for Disk {
    fn kind(&self, path: &Path) -> Option<Kind> {
        Some(match fs::metadata(path).ok()? {
            it if it.is_file() => Kind::File,
            it if it.is_dir() => Kind::Folder,
            _ => Kind::Other,
        })
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        fs::read_link(path).ok()
    }

    fn open(&self, path: &Path) -> io::Result<(u64, Box<dyn Seekable>)> {
        let file = File::open(path)?;
        Ok((file.metadata()?.len(), Box::new(file)))
    }

    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        let file = fs::metadata(path)?;
        Ok(Stamp::Disk { size: file.len(), modified: file.modified().ok(), permissions: file.permissions() })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        std::path::absolute(path)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn replace(&self, path: &Path, write: Fill) -> io::Result<()> {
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

    fn copy_to_free_name(&self, path: &Path, names: &mut dyn Iterator<Item = PathBuf>) -> io::Result<Option<PathBuf>> {
        let mut original = File::open(path)?;
        let mut draft = draft_beside(path, Some(original.metadata()?))?;
        io::copy(&mut original, draft.as_file_mut())?;
        draft.as_file().sync_all()?;
        for name in names {
            match draft.persist_noclobber(&name) {
                Ok(_) => return Ok(Some(name)),
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => draft = taken.file,
                Err(other) => return Err(other.error),
            }
        }
        Ok(None)
    }

    fn make_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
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
