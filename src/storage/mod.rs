//! Where files are kept. Everything that the window can reach reads and writes files through this module.
//!
//! On the desktop files are on disk, and in the browser they are in [`memory`]. On both, a path that leads through a
//! zip archive, such as `lab.cloudsketch/files/jobs.swf`, names a read-only file in that archive.

pub(crate) mod archive;
#[cfg(not(target_arch = "wasm32"))]
mod disk;
mod limited;
pub(crate) mod memory;
mod scratch;
mod store;

use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use self::archive::Member;
pub(crate) use self::limited::ReadLimited;
pub(crate) use self::scratch::Scratch;
pub(crate) use self::store::{Kind, Stamp, Stream};
use self::store::{Seekable, Store};

#[cfg(target_arch = "wasm32")]
fn store_of(_: &Path) -> &'static dyn Store {
    &memory::FILES
}

#[cfg(not(target_arch = "wasm32"))]
fn store_of(path: &Path) -> &'static dyn Store {
    if path.starts_with(memory_folder()) { &memory::FILES } else { &disk::Disk }
}

/// The folder for the files that come in links, and for scratch files. It is in memory on the desktop too.
pub(crate) fn memory_folder() -> &'static Path {
    static FOLDER: std::sync::LazyLock<PathBuf> = std::sync::LazyLock::new(|| {
        let folder = Path::new("/cloudsketch-links");
        // On Windows, this adds a drive.
        std::path::absolute(folder).unwrap_or_else(|_| folder.into())
    });
    &FOLDER
}

/// The archive that `path` leads through, if any. An archive in an archive is only a file.
pub(crate) fn archive_of(path: &Path) -> Option<&Path> {
    let (nearest, kind) = path.ancestors().find_map(|it| Some((it, store_of(it).kind(it)?)))?;
    (nearest != path && kind == Kind::File && archive::is_zip(store_of(nearest), nearest)).then_some(nearest)
}

fn member(path: &Path) -> Option<io::Result<Member<'_>>> {
    archive_of(path).map(|archive| Member::new(store_of(archive), archive, path))
}

/// The paths of all files in an archive. Fails if the archive is damaged, unsafe or past a limit.
pub(crate) fn files_in_archive(archive: &Path) -> io::Result<Vec<PathBuf>> {
    archive::files(store_of(archive), archive)
}

/// The folder around all files of an archive, which their paths leave out. It may be empty.
pub(crate) fn top_folder_in_archive(archive: &Path) -> io::Result<PathBuf> {
    archive::top_folder(store_of(archive), archive)
}

/// Whether `path` is a zip archive with a file of one of these names in any of its folders.
pub(crate) fn is_archive_with(path: &Path, names: &[&str]) -> bool {
    archive::has_any(store_of(path), path, names)
}

/// None if nothing is there. Symbolic links are followed.
pub(crate) fn kind(path: &Path) -> Option<Kind> {
    store_of(path).kind(path).or_else(|| member(path)?.ok()?.kind())
}

pub(crate) fn exists(path: &Path) -> bool {
    kind(path).is_some()
}

pub(crate) fn is_file(path: &Path) -> bool {
    kind(path) == Some(Kind::File)
}

pub(crate) fn is_dir(path: &Path) -> bool {
    kind(path) == Some(Kind::Folder)
}

/// Where a symbolic link leads. None for anything else.
pub(crate) fn link_target(path: &Path) -> Option<PathBuf> {
    store_of(path).link_target(path)
}

pub(crate) fn open(path: &Path) -> io::Result<Stream> {
    match member(path) {
        Some(member) => member?.open(),
        None => store_of(path).open(path).map(|(size, bytes)| Stream::new(size, bytes)),
    }
}

/// The size and the bytes of a file, for a reader that seeks. A file in an archive is unpacked into memory.
pub(crate) fn open_seekable(path: &Path) -> io::Result<(u64, Box<dyn Seekable>)> {
    if archive_of(path).is_none() {
        return store_of(path).open(path);
    }
    let bytes = read(path)?;
    Ok((bytes.len() as u64, Box::new(Cursor::new(bytes))))
}

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether `path` is an ordinary file that begins with `magic`. A pipe is left unread.
pub(crate) fn begins_with(path: &Path, magic: &[u8]) -> bool {
    let mut start = vec![0; magic.len()];
    is_file(path) && open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == magic
}

pub(crate) fn stamp(path: &Path) -> io::Result<Stamp> {
    member(path).map_or_else(|| store_of(path).stamp(path), |member| member?.stamp())
}

/// The paths of what a folder holds, in order.
pub(crate) fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = member(folder).map_or_else(|| store_of(folder).list(folder), |member| member?.list())?;
    paths.sort();
    Ok(paths)
}

/// In the browser, [`Path::is_absolute`] is false for every path.
pub(crate) fn is_absolute(path: &Path) -> bool {
    if cfg!(target_arch = "wasm32") { path.has_root() } else { path.is_absolute() }
}

/// The path from the root, or `path` itself if that cannot be told. The file need not exist.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    store_of(path).absolute(path).unwrap_or_else(|_| path.into())
}

/// The path from the root of something that exists, through no symbolic link.
pub(crate) fn canonical(path: &Path) -> io::Result<PathBuf> {
    member(path).map_or_else(|| store_of(path).canonical(path), |member| member?.canonical())
}

fn writable(path: &Path) -> io::Result<&'static dyn Store> {
    match archive_of(path) {
        Some(_) => Err(io::Error::other("a file in a bundle is read-only")),
        None => Ok(store_of(path)),
    }
}

/// Replaces a file's contents all at once: on failure, or if the program is killed, the old file is whole.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    writable(path)?.replace(path, Box::new(write)).inspect(|()| archive::forget(path))
}

/// Copies `model.ron` to `model.ron.bak`, or to `model.ron.2.bak` and so on if that exists. Returns the copy's path.
pub(crate) fn back_up(path: &Path) -> io::Result<PathBuf> {
    const MAX_BACKUPS: u32 = 10_000;
    let name = |number| path.with_added_extension(if number == 1 { "bak".into() } else { format!("{number}.bak") });
    let copy = writable(path)?.copy_to_free_name(path, &mut (1..=MAX_BACKUPS).map(name))?;
    copy.ok_or_else(|| io::Error::other("it has too many backups; delete some"))
}

/// Makes a folder with any missing folders above it.
pub(crate) fn make_folder(path: &Path) -> io::Result<()> {
    writable(path)?.make_folder(path)
}

/// Removes a file.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    writable(path)?.remove(path)
}
