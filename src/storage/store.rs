//! What the disk and the memory both offer.

use std::fs::Permissions;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Folder,
    /// A pipe or a device.
    #[cfg_attr(target_arch = "wasm32", allow(dead_code))]
    Other,
}

/// Differs once a file has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    #[cfg_attr(target_arch = "wasm32", allow(dead_code))]
    Disk {
        size: u64,
        modified: Option<SystemTime>,
        permissions: Permissions,
    },
    Memory {
        revision: u64,
    },
}

pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// A file that is read from its start to its end.
pub(crate) struct Stream {
    size: u64,
    bytes: Box<dyn Read>,
}

impl Stream {
    pub(super) fn new(size: u64, bytes: impl Read + 'static) -> Self {
        Self { size, bytes: Box::new(bytes) }
    }

    /// Zero for a pipe.
    pub(crate) fn size(&self) -> u64 {
        self.size
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(out)
    }
}

/// Writes the contents of a file.
pub(super) type Fill<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Each method is described at the function of the same name in [`crate::storage`].
pub(super) trait Store {
    fn kind(&self, path: &Path) -> Option<Kind>;
    fn link_target(&self, path: &Path) -> Option<PathBuf>;
    /// With the file's size.
    fn open(&self, path: &Path) -> io::Result<(u64, Box<dyn Seekable>)>;
    fn stamp(&self, path: &Path) -> io::Result<Stamp>;
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;
    fn absolute(&self, path: &Path) -> io::Result<PathBuf>;
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;
    fn replace(&self, path: &Path, fill: Fill) -> io::Result<()>;
    /// Copies a file to the first of `names` that is free, and returns that.
    fn copy_to_free_name(&self, path: &Path, names: &mut dyn Iterator<Item = PathBuf>) -> io::Result<Option<PathBuf>>;
    fn make_folder(&self, path: &Path) -> io::Result<()>;
    fn remove(&self, path: &Path) -> io::Result<()>;
}
