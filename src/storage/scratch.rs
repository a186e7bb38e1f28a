//! A copy of a file in memory. A zip inside a zip can be read as a folder only from there.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::{memory, memory_folder};

const FOLDER: &str = "scratch";

/// The copy is removed when this is dropped.
pub(crate) struct Scratch(PathBuf);

impl Scratch {
    pub(crate) fn copy_of(file: &Path) -> io::Result<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let folder = memory_folder().join(FOLDER).join(NEXT.fetch_add(1, Ordering::Relaxed).to_string());
        let path = folder.join(file.file_name().unwrap_or("file".as_ref()));
        memory::insert(&path, super::read(file)?.into());
        Ok(Self(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    #[cfg(target_arch = "wasm32")]
    pub(crate) fn is_at(path: &Path) -> bool {
        path.starts_with(memory_folder().join(FOLDER))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        memory::remove(&self.0);
    }
}
