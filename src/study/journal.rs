//! The finished jobs of a study on disk, so that it can resume, or be run in shards and merged.
//!
//! A journal's first line is the study's fingerprint. Each further line is a job and its sample, as JSON.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Design, Sample};
use crate::formats::{EachFile, FileError, write_atomic};
use crate::report::outcome::Metric;

/// Shard `number` of `of`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    pub of: usize,
    pub number: usize,
}

pub(crate) const MOST_SHARDS: usize = 100_000;

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(number, of)| Some(Self { number: number.parse().ok()?, of: of.parse().ok()? }));
        numbers
            .filter(|it| (1..=it.of).contains(&it.number) && it.of <= MOST_SHARDS)
            .ok_or(format!("write it like 2/8; the limit is {MOST_SHARDS} shards"))
    }
}

impl Shard {
    /// Runs and variants are both dealt out, so that shards take about as long as each other.
    pub(crate) fn has(self, job: usize, design: &Design) -> bool {
        let count = design.variants.len();
        (job / count + job % count * design.runs) % self.of == self.number - 1
    }

    pub(crate) fn file(self, folder: &Path) -> PathBuf {
        folder.join(format!("shard-{}-of-{}.jsonl", self.number, self.of))
    }

    fn of_file(file: &Path) -> Option<Self> {
        file.file_name()?.to_str()?.strip_prefix("shard-")?.strip_suffix(".jsonl")?.replace("-of-", "/").parse().ok()
    }
}

/// FNV-1a, which is the same on every system.
fn hash(bytes: impl Read) -> u64 {
    BufReader::new(bytes)
        .bytes()
        .map_while(Result::ok)
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Differs between studies that can give different results. Files count by what they hold, and not by where they are.
fn fingerprint(design: &Design) -> String {
    let mut model = design.model.clone();
    model.study.metric.clear();
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        let whole = design.model.locate(file);
        let listed = fs::read_dir(&whole).map(|entries| entries.flatten().map(|entry| entry.path()).collect());
        let hashes = listed.unwrap_or(vec![whole]).into_iter().flat_map(File::open).map(hash);
        *file = hashes.fold(0, u64::wrapping_add).to_string().into();
    }));
    format!("cloudsketch {} study {:016x}", env!("CARGO_PKG_VERSION"), hash(model.to_ron().as_bytes()))
}

/// None if the file is not a journal of this study. A line that was cut short is a job that is not done.
fn read(file: &Path, fingerprint: &str) -> Option<Vec<(usize, Sample)>> {
    let mut lines = BufReader::new(File::open(file).ok()?).lines().map_while(Result::ok);
    lines.next().filter(|first| first == fingerprint)?;
    Some(
        lines
            .filter_map(|line| serde_json::from_str::<(usize, Sample)>(&line).ok())
            .filter(|it| it.1.len() >= Metric::ALL.len())
            .collect(),
    )
}

pub(crate) struct Journal {
    path: PathBuf,
    file: Mutex<io::Result<File>>,
}

impl Journal {
    /// Goes on with the journal at `path`, and returns the jobs that it has. One of another study is begun afresh.
    pub(crate) fn open(path: &Path, design: &Design) -> Result<(Self, Vec<(usize, Sample)>), FileError> {
        let fingerprint = fingerprint(design);
        let known = read(path, &fingerprint);
        if known.is_none() {
            write_atomic(path, fingerprint.as_bytes())?;
        }
        Ok((
            Self { path: path.into(), file: Mutex::new(File::options().append(true).open(path)) },
            known.unwrap_or_default(),
        ))
    }

    /// Each line begins with its line break, which also ends any line that a kill cut short.
    pub(crate) fn add(&self, job: usize, sample: &Sample) {
        let line = format!("\n{}", serde_json::json!([job, sample]));
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(Err(error)) = file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            *file = Err(error);
        }
    }

    pub(crate) fn close(self) -> Result<(), FileError> {
        let file = self.file.into_inner().unwrap_or_else(PoisonError::into_inner);
        file.and_then(|file| file.sync_all())
            .map_err(|error| FileError::new(&self.path, format!("cannot write: {error}")))
    }
}

/// The jobs of all shards in a folder. The error names each shard that is missing, unfinished or of another study.
pub(crate) fn merge(folder: &Path, design: &Design) -> Result<Vec<(usize, Sample)>, String> {
    let fingerprint = fingerprint(design);
    let entries = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let shards = entries.flatten().filter_map(|entry| Shard::of_file(&entry.path()));
    let best = shards.map(|shard| (read(&shard.file(folder), &fingerprint).is_some(), shard.of)).max();
    let (_, of) = best.ok_or_else(|| format!("{} holds no shards", folder.display()))?;
    let (mut jobs, mut faults) = (Vec::new(), Vec::new());
    for shard in (1..=of).map(|number| Shard { of, number }) {
        let file = shard.file(folder);
        let expected = design.jobs() / of + usize::from(shard.number <= design.jobs() % of);
        let own = read(&file, &fingerprint)
            .map(|own| own.into_iter().filter(|it| it.0 < design.jobs() && shard.has(it.0, design)));
        match own.map(Iterator::collect::<std::collections::BTreeMap<_, _>>) {
            Some(own) if own.len() == expected => jobs.extend(own),
            Some(own) => {
                faults.push(format!("{} is unfinished: it has {} of {expected} runs", file.display(), own.len()))
            }
            None if file.exists() => faults.push(format!("{} is from another model or study", file.display())),
            None => faults.push(format!("{} is missing", file.display())),
        }
    }
    if faults.is_empty() { Ok(jobs) } else { Err(format!("the shards cannot be merged:\n  {}", faults.join("\n  "))) }
}
