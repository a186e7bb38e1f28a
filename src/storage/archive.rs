//! A zip archive as a read-only folder. Nothing is unpacked to disk, and no name in an archive can lead out of it.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::limited::ReadLimited;
use super::store::{Kind, Stamp, Store, Stream};

/// How many times its own size a packed file may unpack to. Real logs stay below 50.
pub(crate) const UNPACKING_RATIO: u64 = 400;
/// Up to this size, any ratio is accepted.
pub(crate) const FREELY_UNPACKED_BYTES: u64 = 64_000_000;
const MAX_UNPACKED_BYTES: u64 = 4_000_000_000;
const MAX_FILES: usize = 50_000;
const MAX_NAME_BYTES: usize = 1000;
/// How much is read to list an archive.
const MAX_DIRECTORY_BYTES: u64 = 32_000_000;
/// How many archives' indices are kept.
const MAX_INDICES: usize = 8;

/// Refuses an archive of so many files and unpacked bytes.
pub(crate) fn check_totals(files: usize, bytes: u64) -> io::Result<()> {
    if files > MAX_FILES {
        Err(io::Error::other("more than the limit of 50,000 files in a bundle"))
    } else if bytes > MAX_UNPACKED_BYTES {
        Err(io::Error::other("more than the limit of 4 GB in a bundle"))
    } else {
        Ok(())
    }
}

/// The most that an archive of `size` bytes may unpack to.
pub(crate) fn allowance(size: u64) -> u64 {
    FREELY_UNPACKED_BYTES.max(size.saturating_mul(UNPACKING_RATIO))
}

pub(crate) fn past_allowance() -> io::Error {
    io::Error::other(format!("it unpacks to more than the limit of {UNPACKING_RATIO} times its size"))
}

/// A relative name with `/` between its steps. None if it could lead out of its folder on any system.
pub(crate) fn inner_name(name: &str) -> Option<String> {
    let steps: Vec<&str> = name.split(['/', '\\']).filter(|step| !matches!(*step, "" | ".")).collect();
    // Windows ignores dots and spaces at the end of a step.
    let is_safe = |step: &&str| !step.trim_end_matches(['.', ' ']).is_empty() && !step.contains(':');
    let is_plain = name.len() <= MAX_NAME_BYTES && !name.starts_with(['/', '\\']) && !name.contains(char::is_control);
    (is_plain && steps.iter().all(is_safe)).then(|| steps.join("/"))
}

fn damaged(cause: impl Display) -> io::Error {
    io::Error::other(format!("the bundle is damaged or incomplete ({cause})"))
}

fn refused(name: &str, cause: &str) -> io::Error {
    let short: String = name.chars().take(100).map(|c| if c.is_control() { ' ' } else { c }).collect();
    io::Error::other(format!("the entry \"{short}\" {cause}"))
}

fn missing() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "the bundle has no such file")
}

pub(super) fn is_zip(store: &dyn Store, path: &Path) -> bool {
    let mut magic = [0; 4];
    store.open(path).and_then(|(_, mut file)| file.read_exact(&mut magic)).is_ok() && magic == *b"PK\x03\x04"
}

/// With the archive's size.
fn directory(store: &dyn Store, path: &Path) -> io::Result<(u64, ZipArchive<impl Read + Seek + use<>>)> {
    let (size, file) = store.open(path)?;
    let cause = "no list of files within the limit of 32 MB";
    let file = ReadLimited::new(BufReader::with_capacity(1024, file), MAX_DIRECTORY_BYTES, cause);
    let unreadable = |error| match error {
        zip::result::ZipError::InvalidArchive(_) => damaged("its list of files cannot be read"),
        other => damaged(other),
    };
    Ok((size, ZipArchive::new(file).map_err(unreadable)?))
}

pub(super) fn has_any(store: &dyn Store, path: &Path, names: &[&str]) -> bool {
    let is_wanted = |whole: &[u8]| {
        let last = whole.rsplit(|byte| b"/\\".contains(byte)).next();
        names.iter().any(|name| Some(name.as_bytes()) == last)
    };
    store.kind(path) == Some(Kind::File)
        && is_zip(store, path)
        && directory(store, path).is_ok_and(|(_, zip)| zip.file_names_raw().any(is_wanted))
}

#[derive(Clone, Copy)]
struct Entry {
    start: u64,
    packed_size: u64,
    size: u64,
    checksum: u32,
    method: CompressionMethod,
}

/// The files of an archive by their names, and the folder around them all, which those names leave out.
struct Index(BTreeMap<String, Entry>, String);

/// What file managers add to an archive unasked.
fn is_metadata(name: &str) -> bool {
    name.split('/').any(|step| matches!(step, "__MACOSX" | ".DS_Store") || step.starts_with("._"))
}

impl Index {
    fn read(store: &dyn Store, path: &Path) -> io::Result<Self> {
        let (size, mut zip) = directory(store, path)?;
        check_totals(zip.len(), 0)?;
        if zip.has_duplicate_names() {
            return Err(io::Error::other("two of its entries have the same name"));
        }
        let (mut files, mut unpacked) = (BTreeMap::new(), 0u64);
        for number in 0..zip.len() {
            let file = zip.by_index_raw(number).map_err(damaged)?;
            // Many programs write UTF-8 without saying so.
            let written = str::from_utf8(file.name_raw()).map(Into::into).or_else(|_| file.name()).map_err(damaged)?;
            let name = inner_name(&written).ok_or_else(|| refused(&written, "could lead outside the bundle"))?;
            if file.is_symlink() {
                return Err(refused(&name, "is a symbolic link"));
            } else if file.encrypted() {
                return Err(refused(&name, "needs a password; zip the files again without one"));
            } else if written.ends_with(['/', '\\']) || name.is_empty() || is_metadata(&name) {
                continue;
            }
            let entry = Entry {
                start: file.data_start().ok_or_else(|| damaged("an entry has no data"))?,
                packed_size: file.compressed_size(),
                size: file.size(),
                checksum: file.crc32(),
                method: file.compression(),
            };
            unpacked = unpacked.saturating_add(entry.size);
            if files.insert(name, entry).is_some() {
                return Err(refused(&written, "is there twice"));
            }
        }
        // These sizes may be false, but no file is read past its own.
        check_totals(0, unpacked)?;
        if unpacked > allowance(size) {
            return Err(past_allowance());
        }
        // Entries that share their data could be read many times over.
        if files.values().fold(0u64, |sum, entry| sum.saturating_add(entry.packed_size)) > size {
            return Err(damaged("its entries are larger than the file"));
        }
        let index = Self(files, String::new()).without_top_folder();
        match index.0.keys().find(|name| index.under(name).next().is_some()) {
            Some(name) => Err(refused(name, "is both a file and a folder")),
            None => Ok(index),
        }
    }

    /// People often zip the folder around the files.
    fn without_top_folder(self) -> Self {
        let (Some(first), Some(last)) = (self.0.keys().next(), self.0.keys().next_back()) else { return self };
        let shared = first.match_indices('/').map(|(at, _)| at + 1).rfind(|&end| last.starts_with(&first[..end]));
        let Some(length) = shared else { return self };
        let top = first[..length].into();
        Self(self.0.into_iter().map(|(name, entry)| (name[length..].into(), entry)).collect(), top)
    }

    /// The names of the files under `folder`, relative to it.
    fn under(&self, folder: &str) -> impl Iterator<Item = &str> {
        let prefix = format!("{folder}/");
        self.0.range(prefix.clone()..).map_while(move |(name, _)| name.strip_prefix(&prefix))
    }

    /// An archive that has not changed is not read again.
    fn of(store: &dyn Store, path: &Path) -> io::Result<Arc<Self>> {
        let stamp = store.stamp(path)?;
        if let Some((.., index)) = indices().iter().find(|known| known.0 == path && known.1 == stamp) {
            return Ok(index.clone());
        }
        let index = Arc::new(Self::read(store, path)?);
        let mut known = indices();
        known.insert(0, (path.into(), stamp, index.clone()));
        known.truncate(MAX_INDICES);
        Ok(index)
    }
}

type Indices = Vec<(PathBuf, Stamp, Arc<Index>)>;

/// The latest first.
fn indices() -> MutexGuard<'static, Indices> {
    static INDICES: Mutex<Indices> = Mutex::new(Vec::new());
    INDICES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Drops the index of a file that was written, since some file systems stamp files only every two seconds.
pub(super) fn forget(path: &Path) {
    indices().retain(|known| known.0.file_name() != path.file_name());
}

fn joined(folder: &Path, name: &str) -> PathBuf {
    folder.iter().chain(name.split('/').map(AsRef::as_ref)).collect()
}

pub(super) fn files(store: &dyn Store, archive: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(Index::of(store, archive)?.0.keys().map(|name| joined(archive, name)).collect())
}

pub(super) fn top_folder(store: &dyn Store, archive: &Path) -> io::Result<PathBuf> {
    Ok(joined(Path::new(""), &Index::of(store, archive)?.1))
}

/// A path in an archive. There may be nothing at it.
pub(super) struct Member<'a> {
    store: &'static dyn Store,
    archive: &'a Path,
    index: Arc<Index>,
    name: String,
}

impl<'a> Member<'a> {
    pub(super) fn new(store: &'static dyn Store, archive: &'a Path, path: &Path) -> io::Result<Self> {
        let steps = path.strip_prefix(archive).map_err(|_| missing())?.components().map(|step| match step {
            Component::Normal(name) => name.to_str(),
            _ => None,
        });
        let name = steps.collect::<Option<Vec<_>>>().ok_or_else(missing)?.join("/");
        Ok(Self { store, archive, index: Index::of(store, archive)?, name })
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        if self.index.0.contains_key(&self.name) {
            Some(Kind::File)
        } else {
            self.index.under(&self.name).next().map(|_| Kind::Folder)
        }
    }

    pub(super) fn stamp(&self) -> io::Result<Stamp> {
        self.kind().ok_or_else(missing)?;
        self.store.stamp(self.archive)
    }

    pub(super) fn canonical(&self) -> io::Result<PathBuf> {
        self.kind().ok_or_else(missing)?;
        Ok(joined(&self.store.canonical(self.archive)?, &self.name))
    }

    pub(super) fn list(&self) -> io::Result<Vec<PathBuf>> {
        let mut names: Vec<&str> = self.index.under(&self.name).filter_map(|rest| rest.split('/').next()).collect();
        names.dedup();
        let folder = joined(self.archive, &self.name);
        if names.is_empty() { Err(missing()) } else { Ok(names.iter().map(|name| folder.join(name)).collect()) }
    }

    pub(super) fn open(&self) -> io::Result<Stream> {
        let entry = *self.index.0.get(&self.name).ok_or_else(missing)?;
        let (_, mut file) = self.store.open(self.archive)?;
        file.seek(SeekFrom::Start(entry.start))?;
        let packed = file.take(entry.packed_size);
        let bytes: Box<dyn Read> = match entry.method {
            CompressionMethod::STORE => Box::new(packed),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
            _ => return Err(io::Error::other("it is compressed in an unusual way; zip the files again with Deflate")),
        };
        Ok(Stream::new(entry.size, Verified { bytes: CrcReader::new(bytes), left: entry.size, entry }))
    }
}

/// The bytes of a file, which must have the size and the checksum that its entry gives.
struct Verified {
    bytes: CrcReader<Box<dyn Read>>,
    left: u64,
    entry: Entry,
}

impl Read for Verified {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(out).map_err(damaged)?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| damaged("a file is larger than it says"))?;
        if count == 0 && !out.is_empty() && (self.left > 0 || self.bytes.crc().sum() != self.entry.checksum) {
            return Err(damaged("a checksum is wrong"));
        }
        Ok(count)
    }
}
