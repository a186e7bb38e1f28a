//! The finished jobs of a study on disk, so that it can resume, or be run in shards and merged.
//!
//! A journal's first line is the study's fingerprint. Each further line is a job and its sample, as JSON.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{Design, Sample};
use crate::formats::{EachFile, FileError, write_atomic};
use crate::model::units::{counted, thousands};
use crate::report::outcome::Metric;
use crate::report::output::OutputError;
use crate::storage;

/// Shard `number` of `of`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    pub of: usize,
    pub number: usize,
}

pub(crate) const MAX_SHARDS: usize = 100_000;
const MAX_FAULTS_LISTED: usize = 100;

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(number, of)| Some(Self { number: number.parse().ok()?, of: of.parse().ok()? }));
        numbers
            .filter(|it| (1..=it.of).contains(&it.number) && it.of <= MAX_SHARDS)
            .ok_or(format!("write it like 2/8; the limit is {MAX_SHARDS} shards"))
    }
}

impl Shard {
    /// Runs and variants are both distributed round-robin, so that shards take about as long as each other.
    pub(crate) fn has(self, job: usize, design: &Design) -> bool {
        let count = design.variants.len();
        (job / count + job % count * design.runs) % self.of == self.number - 1
    }

    /// How many of a study's `total` jobs it has.
    fn jobs(self, total: usize) -> usize {
        total / self.of + usize::from(self.number <= total % self.of)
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
    (model.layout, model.views, model.published) = Default::default();
    model.describe_all(&mut EachFile(|file: &mut PathBuf| {
        let whole = design.model.locate(file);
        let files = storage::list(&whole).unwrap_or(vec![whole]);
        let hashes = files.iter().flat_map(|file| storage::open(file)).map(hash);
        *file = hashes.fold(0, u64::wrapping_add).to_string().into();
    }));
    format!("cloudsketch {} study {:016x}", env!("CARGO_PKG_VERSION"), hash(model.to_ron().as_bytes()))
}

/// A line of a journal: a job, its numbers and, if any did, how many of its transfers failed.
#[derive(serde::Deserialize)]
struct Line(usize, Box<[f64]>, #[serde(default)] u64);

/// What a journal holds.
struct Recorded {
    fingerprint: String,
    jobs: BTreeMap<usize, Sample>,
}

impl Recorded {
    /// None if the file is not a journal. A line that was cut short is a job that is not done.
    fn read(file: &Path) -> Option<Self> {
        let reader = BufReader::new(file.is_file().then(|| File::open(file).ok())??);
        let mut lines = reader.split(b'\n').map_while(Result::ok);
        let fingerprint = String::from_utf8(lines.next()?).ok()?.trim_end().to_owned();
        if !matches!(fingerprint.split(' ').collect::<Vec<_>>()[..], ["cloudsketch", _, "study", _]) {
            return None;
        }
        let lines = lines.filter_map(|line| serde_json::from_slice::<Line>(&line).ok());
        let jobs = lines.filter(|line| line.1.len() >= Metric::ALL.len());
        let jobs = jobs.map(|Line(job, numbers, failed_transfers)| (job, Sample { numbers, failed_transfers }));
        Some(Self { fingerprint, jobs: jobs.collect() })
    }

    /// Whether it has all its jobs, and the `runs.csv` beside it has their results.
    fn is_finished(&self, file: &Path) -> bool {
        let table = file.with_file_name("runs.csv");
        let is_beside_results = table.is_file() && file.with_file_name("compare.json").is_file();
        let Some(table) = is_beside_results.then(|| csv::Reader::from_path(table).ok()).flatten() else { return false };
        let (mut rows, mut found) = (0, 0);
        for row in table.into_records().map_while(Result::ok) {
            // The numbers follow the variant and the seed. One that has no value is empty.
            let agrees = |sample: &Sample| {
                row.iter()
                    .skip(2)
                    .zip(&sample.numbers)
                    .all(|(cell, &number)| cell.is_empty() || cell.parse() == Ok(number))
            };
            found += usize::from(self.jobs.get(&rows).is_some_and(agrees));
            rows += 1;
        }
        found == self.jobs.len() && found == Shard::of_file(file).map_or(rows, |shard| shard.jobs(rows))
    }

    /// Refuses to replace a journal whose runs would be lost.
    fn protect(&self, file: &Path) -> Result<(), OutputError> {
        if self.jobs.is_empty() || self.is_finished(file) {
            return Ok(());
        }
        let cause = format!(
            "it holds {} of another study, which is unfinished; finish that study with its own model and flags, \
             choose another folder, or delete this file",
            counted(self.jobs.len() as u64, "run")
        );
        Err(OutputError::refused(file, cause))
    }
}

/// The journal of a study that is not run in shards.
pub(crate) fn progress_file(folder: &Path) -> PathBuf {
    folder.join("progress.jsonl")
}

/// In order.
pub(crate) fn shards_in(folder: &Path) -> io::Result<Vec<Shard>> {
    let mut shards: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(|it| Shard::of_file(&it.path())).collect();
    shards.sort_unstable();
    Ok(shards)
}

/// Refuses a folder with shards of another study that have not been merged.
pub(super) fn protect_shards(folder: &Path, design: &Design) -> Result<(), OutputError> {
    let fingerprint = fingerprint(design);
    let shards = shards_in(folder).map_err(|error| OutputError::failed(folder, "read the folder", &error))?;
    shards.into_iter().map(|shard| shard.file(folder)).try_for_each(|file| {
        Recorded::read(&file).filter(|it| it.fingerprint != fingerprint).map_or(Ok(()), |other| other.protect(&file))
    })
}

pub(crate) struct Journal {
    path: PathBuf,
    file: Mutex<io::Result<File>>,
}

impl Journal {
    /// Goes on with the journal at `path`, and returns the jobs that it has. One of another study is replaced only if
    /// that study is finished.
    pub(crate) fn open(path: &Path, design: &Design) -> Result<(Self, BTreeMap<usize, Sample>), OutputError> {
        let fingerprint = fingerprint(design);
        let known = match Recorded::read(path) {
            Some(own) if own.fingerprint == fingerprint => Some(own.jobs),
            Some(other) => other.protect(path).map(|()| None)?,
            None if path.symlink_metadata().is_ok_and(|file| !file.is_file() || file.len() > 0) => {
                return Err(OutputError::foreign(path));
            }
            None => None,
        };
        if known.is_none() {
            write_atomic(path, fingerprint.as_bytes())?;
        }
        let file =
            File::options().append(true).open(path).map_err(|error| OutputError::failed(path, "write", &error))?;
        Ok((Self { path: path.into(), file: Mutex::new(Ok(file)) }, known.unwrap_or_default()))
    }

    /// Each line begins with its line break, which also ends any line that a kill cut short.
    pub(crate) fn add(&self, job: usize, sample: &Sample) {
        let line = match sample.failed_transfers {
            0 => format!("\n{}", serde_json::json!([job, sample.numbers])),
            failed => format!("\n{}", serde_json::json!([job, sample.numbers, failed])),
        };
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

/// The jobs of the set of `of` shards, and what is wrong with each shard that lacks some.
fn read_set(folder: &Path, of: usize, design: &Design, fingerprint: &str) -> (Vec<(usize, Sample)>, Vec<String>) {
    let (mut jobs, mut faults) = (Vec::new(), Vec::new());
    for shard in (1..=of).map(|number| Shard { of, number }) {
        let (file, expected, before) = (shard.file(folder), shard.jobs(design.jobs()), jobs.len());
        match Recorded::read(&file).filter(|it| it.fingerprint == fingerprint) {
            Some(own) => {
                jobs.extend(own.jobs.into_iter().filter(|it| it.0 < design.jobs() && shard.has(it.0, design)));
                let done = jobs.len() - before;
                faults.extend(
                    (done < expected)
                        .then(|| format!("{} is unfinished: it has {done} of {expected} runs", file.display())),
                );
            }
            None if file.exists() => faults.push(format!("{} is from another model or study", file.display())),
            None => faults.push(format!("{} is missing", file.display())),
        }
    }
    (jobs, faults)
}

/// The jobs of a complete set of shards. If there is none, the error names what the fullest set lacks.
pub(crate) fn merge(folder: &Path, design: &Design) -> Result<Vec<(usize, Sample)>, String> {
    let fingerprint = fingerprint(design);
    let shards = shards_in(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let sets = shards.chunk_by(|a, b| a.of == b.of).map(|set| read_set(folder, set[0].of, design, &fingerprint));
    let fullest = sets.max_by_key(|(jobs, faults)| (jobs.len(), Reverse(faults.len())));
    let (jobs, mut faults) = fullest.ok_or_else(|| format!("{} holds no shards", folder.display()))?;
    if jobs.len() == design.jobs() {
        return Ok(jobs);
    }
    let more = faults.len().saturating_sub(MAX_FAULTS_LISTED);
    faults.truncate(MAX_FAULTS_LISTED);
    faults.extend((more > 0).then(|| format!("and {} more", thousands(more as u64))));
    Err(format!("the shards cannot be merged:\n  {}", faults.join("\n  ")))
}
