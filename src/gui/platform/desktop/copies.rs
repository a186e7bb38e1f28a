//! Copies of unsaved work, on disk.
//!
//! Each window keeps `NAME.ron` beside a `NAME.lock` that it holds locked. The system frees the lock however the
//! process ends, so a copy whose lock can be taken was left behind.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::formats;

/// The least time between two copies, in seconds.
pub(in crate::gui::platform) const INTERVAL: f64 = 2.0;

/// A copy, with the lock that this window holds on it.
pub(in crate::gui::platform) struct Claim {
    pub file: PathBuf,
    _lock: File,
}

impl Claim {
    fn lock(file: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(file.with_extension("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { file, _lock: lock })
    }

    pub(in crate::gui::platform) fn new(folder: &Path) -> Option<Self> {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        fs::create_dir_all(folder).ok()?;
        Self::lock(folder.join(format!("{}-{}.ron", std::process::id(), now.as_nanos())))
    }

    /// None if the copy is gone, or another window holds it.
    pub(in crate::gui::platform) fn take(file: &Path) -> Option<Self> {
        file.exists().then(|| Self::lock(file.into()))?
    }

    pub(in crate::gui::platform) fn remove(self) {
        let _ = (fs::remove_file(&self.file), fs::remove_file(self.file.with_extension("lock")));
    }
}

/// The copies that no window holds, with their texts and when they were written.
pub(in crate::gui::platform) fn left_behind(folder: &Path) -> Vec<(PathBuf, String, SystemTime)> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let read = |file| {
        let file = Claim::lock(file)?.file;
        let (text, written) = (fs::read_to_string(&file).ok()?, fs::metadata(&file).ok()?.modified().ok()?);
        Some((file, text, written))
    };
    files.filter(|file| file.extension().is_some_and(|it| it == "ron")).filter_map(read).collect()
}

pub(in crate::gui::platform) fn write(file: &Path, text: &str) -> Result<(), String> {
    formats::write_atomic(file, text.as_bytes()).map_err(|error| error.to_string())
}
