//! Files that were read lately, so that checking and running a model read its logs once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::error::{Fault, FileError};
use crate::storage::{self, Stamp};

/// Besides the latest, the cache holds at most this many files, of at most this size together.
const MAX_FILES: usize = 64;
const MAX_BYTES: usize = 500_000_000;

/// What tells that a file has changed. For a folder, the stamps of all that it holds.
fn stamps_of(path: &Path) -> std::io::Result<Vec<Stamp>> {
    let mut stamps = vec![storage::stamp(path)?];
    if storage::is_dir(path) {
        stamps.extend(storage::list(path)?.iter().flat_map(|entry| storage::stamp(entry)));
    }
    Ok(stamps)
}

struct Entry<K, T> {
    path: PathBuf,
    key: K,
    stamps: Vec<Stamp>,
    /// Threads that want one file wait here for the first, and hold up no reader of another.
    outcome: Arc<OnceLock<Result<Arc<T>, FileError>>>,
}

/// The contents of files, by path and by a key for how each was read. The latest is last.
pub(super) struct Cache<K, T> {
    entries: Mutex<Vec<Entry<K, T>>>,
    bytes_of: fn(&T) -> usize,
}

impl<K: Clone + PartialEq, T> Cache<K, T> {
    pub(super) const fn new(bytes_of: fn(&T) -> usize) -> Self {
        Self { entries: Mutex::new(Vec::new()), bytes_of }
    }

    pub(super) fn get(
        &self,
        path: &Path,
        key: &K,
        read: impl FnOnce() -> Result<T, FileError>,
    ) -> Result<Arc<T>, FileError> {
        let stamps = stamps_of(path).map_err(|error| Fault::from(error).in_file(path))?;
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|entry| entry.path == path && entry.key == *key);
        let known = known.map(|at| entries.remove(at)).filter(|entry| entry.stamps == stamps);
        let outcome = known.map(|entry| entry.outcome).unwrap_or_default();
        let mut bytes = 0;
        let fits = |entry: &&Entry<K, T>| {
            bytes += entry.outcome.get().and_then(|read| read.as_deref().ok()).map_or(0, self.bytes_of);
            bytes <= MAX_BYTES
        };
        let dropped = entries.len() - entries.iter().rev().take(MAX_FILES).take_while(fits).count();
        entries.drain(..dropped);
        entries.push(Entry { path: path.into(), key: key.clone(), stamps, outcome: Arc::clone(&outcome) });
        drop(entries);
        outcome.get_or_init(|| read().map(Arc::new)).clone()
    }
}
