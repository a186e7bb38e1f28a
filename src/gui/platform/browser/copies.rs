//! Copies of unsaved work, in the browser's storage. Each tab holds a lock on its own, where the browser has locks.

use std::path::{Path, PathBuf};
use std::time::Duration;

use web_time::SystemTime;

use super::scripts;

/// The least time between two copies, in seconds. It is short, since a tab can be closed at any moment.
pub(in crate::gui::platform) const INTERVAL: f64 = 0.5;

/// A copy that this tab holds.
pub(in crate::gui::platform) struct Claim {
    pub file: PathBuf,
}

impl Claim {
    pub(in crate::gui::platform) fn new(_folder: &Path) -> Option<Self> {
        Some(Self { file: scripts::claim_new_copy().into() })
    }

    /// None if the copy is gone, or another tab holds it.
    pub(in crate::gui::platform) fn take(file: &Path) -> Option<Self> {
        scripts::claim_copy(&file.to_string_lossy()).then(|| Self { file: file.into() })
    }

    pub(in crate::gui::platform) fn remove(self) {
        scripts::remove_copy(&self.file.to_string_lossy());
    }
}

/// The copies that no tab holds, with their texts and when they were written.
pub(in crate::gui::platform) fn left_behind(_folder: &Path) -> Vec<(PathBuf, String, SystemTime)> {
    let time = |milliseconds: f64| SystemTime::UNIX_EPOCH + Duration::from_millis(milliseconds as u64);
    scripts::copies_left_behind().iter().map(|copy| (copy.name().into(), copy.text(), time(copy.written()))).collect()
}

/// The browser stores it a moment later. A failure comes as a [`PageEvent`](super::page::PageEvent).
pub(in crate::gui::platform) fn write(file: &Path, text: &str) -> Result<(), String> {
    scripts::write_copy(&file.to_string_lossy(), text);
    Ok(())
}
