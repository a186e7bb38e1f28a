//! Replacing several files of a folder together.
//!
//! The new files are written in full into a hidden folder. Only then are the old ones moved out and the new ones in, by
//! renaming. The first file leaves first and arrives last, so a folder that has it has all the others of the same run.
//! If the program is killed between two renames, the next [`Draft`] in that folder completes or undoes the exchange.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The folders in a draft: the new files, the same once all old ones are out, and the old files.
const NEW: &str = "new";
const READY: &str = "ready";
const OLD: &str = "old";

/// Dropping it leaves the folder with all of the old files, or all of the new.
pub(super) struct Draft<'a> {
    folder: &'a Path,
    path: PathBuf,
    /// Every file that may be exchanged.
    names: &'a [&'static str],
    /// Keeps other processes out, where the system can lock a folder.
    lock: Option<File>,
}

impl<'a> Draft<'a> {
    /// Waits for any other process that writes into `folder`, and clears up after one that was killed.
    pub(super) fn open(folder: &'a Path, names: &'a [&'static str]) -> io::Result<Self> {
        let lock = File::open(folder).ok().filter(|folder| folder.lock().is_ok());
        let draft = Self { folder, path: folder.join(format!(".cloudsketch-{}.draft", names[0])), names, lock };
        draft.settle()?;
        Ok(draft)
    }

    pub(super) fn write(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        fs::create_dir_all(self.path.join(NEW))?;
        let file = File::create_new(self.path.join(NEW).join(name))?;
        if let Ok(old) = fs::metadata(self.folder.join(name)) {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        let mut out = BufWriter::with_capacity(1 << 16, &file);
        write(&mut out)?;
        out.flush()?;
        file.sync_all()
    }

    /// Puts the files that were written in the place of those called `old`.
    pub(super) fn commit(self, old: &[&str]) -> io::Result<()> {
        fs::create_dir(self.path.join(OLD))?;
        for name in old {
            fs::rename(self.folder.join(name), self.path.join(OLD).join(name))?;
        }
        fs::rename(self.path.join(NEW), self.path.join(READY))?;
        self.settle()
    }

    /// Moves in the new files if they are ready, or else moves back the old ones, and removes the draft.
    fn settle(&self) -> io::Result<()> {
        let is_folder = |path: &Path| path.symlink_metadata().is_ok_and(|it| it.is_dir());
        if self.path.symlink_metadata().is_err() {
            return Ok(());
        }
        let source = [READY, OLD].map(|it| self.path.join(it)).into_iter().find(|it| is_folder(it));
        if let Some(source) = source.filter(|_| is_folder(&self.path)) {
            for name in self.names.iter().rev() {
                let (from, to) = (source.join(name), self.folder.join(name));
                if from.exists() && to.symlink_metadata().is_err() {
                    fs::rename(from, to)?;
                }
            }
            // The files are in place; not every system lets a folder be flushed.
            let _ = self.lock.as_ref().map(File::sync_all);
        }
        // The old files go first: left alone, they would be taken for an exchange to undo.
        if is_folder(&self.path) && is_folder(&self.path.join(OLD)) {
            fs::remove_dir_all(self.path.join(OLD))?;
        }
        fs::remove_dir_all(&self.path)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        // What fails here is tried again by the next draft.
        let _ = self.settle();
    }
}
