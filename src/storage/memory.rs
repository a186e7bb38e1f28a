//! Files in memory, for the whole process. Paths lie under `/`, and a folder exists while it holds a file.

// The desktop keeps only the files of links here, and reaches them as it does any file.
#![cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::store::{Fill, Kind, Seekable, Stamp, Store};

pub(super) static FILES: Memory = Memory::new();

/// Adds a file, or replaces it. This counts as a change.
pub(crate) fn insert(path: &Path, bytes: Arc<[u8]>) {
    FILES.lock().insert(normal(path), bytes);
}

pub(crate) fn get(path: &Path) -> Option<Arc<[u8]>> {
    FILES.get(path).ok()
}

/// Returns whether there was such a file.
pub(crate) fn remove(path: &Path) -> bool {
    FILES.remove(path).is_ok()
}

/// The paths of all files, in order.
pub(crate) fn files() -> Vec<PathBuf> {
    FILES.lock().files.keys().cloned().collect()
}

/// The paths that were written or removed since the last call, in order.
pub(crate) fn take_changes() -> Vec<PathBuf> {
    FILES.take_changes()
}

pub(super) struct Memory(Mutex<State>);

struct State {
    files: BTreeMap<PathBuf, File>,
    changes: BTreeSet<PathBuf>,
    /// How many files have been written.
    revision: u64,
}

struct File {
    bytes: Arc<[u8]>,
    revision: u64,
}

/// The path from the root, without `.` and `..`.
fn normal(path: &Path) -> PathBuf {
    let mut whole = PathBuf::from("/");
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir => _ = whole.pop(),
            _ => whole.push(step),
        }
    }
    whole
}

fn missing() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "no such file or folder")
}

impl State {
    fn insert(&mut self, path: PathBuf, bytes: Arc<[u8]>) {
        self.revision += 1;
        self.files.insert(path.clone(), File { bytes, revision: self.revision });
        self.changes.insert(path);
    }

    /// The files under `folder`, relative to it.
    fn under<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a Path> {
        let after = self.files.range::<Path, _>((Bound::Excluded(folder), Bound::Unbounded));
        after.map_while(move |(path, _)| path.strip_prefix(folder).ok())
    }

    fn kind(&self, path: &Path) -> Option<Kind> {
        if self.files.contains_key(path) {
            Some(Kind::File)
        } else {
            (path.parent().is_none() || self.under(path).next().is_some()).then_some(Kind::Folder)
        }
    }
}

impl Memory {
    const fn new() -> Self {
        Self(Mutex::new(State { files: BTreeMap::new(), changes: BTreeSet::new(), revision: 0 }))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, path: &Path) -> io::Result<Arc<[u8]>> {
        self.lock().files.get(&normal(path)).map(|file| file.bytes.clone()).ok_or_else(missing)
    }

    fn take_changes(&self) -> Vec<PathBuf> {
        std::mem::take(&mut self.lock().changes).into_iter().collect()
    }
}

impl Store for Memory {
    fn kind(&self, path: &Path) -> Option<Kind> {
        self.lock().kind(&normal(path)).filter(|_| !path.as_os_str().is_empty())
    }

    fn link_target(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn open(&self, path: &Path) -> io::Result<(u64, Box<dyn Seekable>)> {
        let bytes = self.get(path)?;
        Ok((bytes.len() as u64, Box::new(Cursor::new(bytes))))
    }

    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        self.kind(path).ok_or_else(missing)?;
        Ok(Stamp::Memory { revision: self.lock().files.get(&normal(path)).map_or(0, |file| file.revision) })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        self.kind(folder).filter(|kind| *kind == Kind::Folder).ok_or_else(missing)?;
        let mut paths: Vec<PathBuf> =
            self.lock().under(&normal(folder)).filter_map(|rest| Some(folder.join(rest.iter().next()?))).collect();
        paths.dedup();
        Ok(paths)
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(normal(path))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.kind(path).map(|_| normal(path)).ok_or_else(missing)
    }

    fn replace(&self, path: &Path, fill: Fill) -> io::Result<()> {
        let mut bytes = Vec::new();
        fill(&mut bytes)?;
        let (path, mut state) = (normal(path), self.lock());
        if state.kind(&path) == Some(Kind::Folder) {
            return Err(io::ErrorKind::IsADirectory.into());
        } else if path.ancestors().skip(1).any(|folder| state.files.contains_key(folder)) {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        state.insert(path, bytes.into());
        Ok(())
    }

    fn copy_to_free_name(&self, path: &Path, names: &mut dyn Iterator<Item = PathBuf>) -> io::Result<Option<PathBuf>> {
        let (bytes, mut state) = (self.get(path)?, self.lock());
        for name in names {
            if state.kind(&normal(&name)).is_none() {
                state.insert(normal(&name), bytes);
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    fn make_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let (path, mut state) = (normal(path), self.lock());
        state.files.remove(&path).ok_or_else(missing)?;
        state.changes.insert(path);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage;

    fn write(store: &Memory, path: &str, text: &str) -> io::Result<()> {
        store.replace(Path::new(path), Box::new(|out| out.write_all(text.as_bytes())))
    }

    fn paths<const N: usize>(paths: [&str; N]) -> [PathBuf; N] {
        paths.map(PathBuf::from)
    }

    #[test]
    fn folders_are_implied_by_their_files() {
        let store = Memory::new();
        for path in ["/a/b/1", "/a/b/2", "a/c", "/a b", "/a.txt"] {
            write(&store, path, path).unwrap();
        }
        let kinds = ["/", ".", "/a", "/a/b/../c", "/a/x", ""].map(|path| store.kind(Path::new(path)));
        assert_eq!(kinds, [Some(Kind::Folder), Some(Kind::Folder), Some(Kind::Folder), Some(Kind::File), None, None]);
        assert_eq!(store.list(Path::new("/a")).unwrap(), paths(["/a/b", "/a/c"]));
        assert_eq!(store.canonical(Path::new("./../a/./c")).unwrap(), Path::new("/a/c"));
        assert!(write(&store, "/a/b", "").is_err() && write(&store, "/a/c/d", "").is_err());
        ["/a/b/1", "/a/b/2"].iter().for_each(|path| store.remove(Path::new(path)).unwrap());
        assert!(store.list(Path::new("/a/b")).is_err());
    }

    #[test]
    fn each_change_is_reported_once_and_changes_the_stamp() {
        let (store, file) = (Memory::new(), Path::new("/m.ron"));
        write(&store, "m.ron", "1").unwrap();
        let first = store.stamp(file).unwrap();
        write(&store, "/m.ron", "2").unwrap();
        assert_ne!(store.stamp(file).unwrap(), first);
        assert_eq!(store.take_changes(), [file]);
        assert!(store.replace(file, Box::new(|_| Err(io::Error::other("full")))).is_err());
        assert_eq!((store.take_changes().len(), &*store.get(file).unwrap()), (0, &b"2"[..]));
        store.copy_to_free_name(file, &mut paths(["/m.ron", "/n.ron"]).into_iter()).unwrap();
        store.remove(file).unwrap();
        assert_eq!(store.take_changes(), paths(["/m.ron", "/n.ron"]));
    }

    #[test]
    fn files_that_are_inserted_are_read_through_storage() {
        let file = storage::memory_folder().join("inserted/a.txt");
        insert(&file, b"a"[..].into());
        let backup = storage::back_up(&file).unwrap();
        storage::replace(&file, |out| out.write_all(b"b")).unwrap();
        assert_eq!((storage::read(&backup).unwrap(), get(&file).unwrap().to_vec()), (b"a".into(), b"b".into()));
        assert!(files().contains(&backup) && take_changes().contains(&file));
        assert!(remove(&file) && !storage::exists(&file));
    }
}
