//! Gathering a [`Log`], with the checks that every format of jobs shares.

use rustc_hash::FxHashMap;

use super::error::{Fault, quoted};
use super::limits::{self, JOBS};
use crate::model::MAX_CORES;
use crate::model::form::Range;
use crate::model::log::{Job, Log, Measure};
use crate::model::units::counted;

/// Counts what happened to many records, to say each thing once.
#[derive(Default)]
pub(super) struct Tally(Vec<Count>);

struct Count {
    noun: &'static str,
    what: &'static str,
    records: u64,
    first: String,
}

impl Tally {
    /// Counts towards "3 `noun`s `what` (first: `location`)."
    pub(super) fn add(&mut self, noun: &'static str, what: &'static str, location: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|count| count.what == what && count.noun == noun) {
            Some(count) => count.records += 1,
            None => self.0.push(Count { noun, what, records: 1, first: location() }),
        }
    }

    pub(super) fn sentences(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|Count { noun, what, records, first }| {
            format!("{} {what} ({}{first}).", counted(records, noun), if records > 1 { "first: " } else { "" })
        })
    }
}

/// Names, numbered in the order they were first met.
#[derive(Default)]
pub(super) struct Numbering {
    numbers: FxHashMap<Box<str>, u32>,
    pub names: Vec<String>,
}

impl Numbering {
    pub(super) fn find(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }
    pub(super) fn number(&mut self, name: &str) -> u32 {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            let number = self.names.len() as u32;
            self.numbers.insert(name.into(), number);
            self.names.push(name.into());
            number
        })
    }
}

/// A log that is being read.
#[derive(Default)]
pub(super) struct Jobs {
    pub log: Log,
    pub users: Numbering,
    pub vms: Numbering,
    pub tally: Tally,
}

impl Jobs {
    pub(super) fn new(measure: Measure) -> Self {
        Self { log: Log { measure, ..Log::default() }, ..Self::default() }
    }

    pub(super) fn push(&mut self, job: Job) -> Result<(), String> {
        if self.log.jobs.len() as u64 >= JOBS {
            return Err(limits::passed(JOBS, "jobs in a file"));
        }
        self.log.jobs.push(job);
        Ok(())
    }

    /// `why` starts with "skipped".
    pub(super) fn skip(&mut self, why: &'static str, line: u64) {
        self.log.skipped += 1;
        self.tally.add("job", why, || format!("line {line}"));
    }

    /// Moves the first arrival to 0.
    pub(super) fn start_at_zero(&mut self) {
        let first = self.log.jobs.iter().map(|job| job.arrival).fold(f64::INFINITY, f64::min);
        self.log.jobs.iter_mut().for_each(|job| job.arrival -= first);
    }

    pub(super) fn finish(self) -> Result<Log, Fault> {
        let mut log = Log { users: self.users.names, vms: self.vms.names, ..self.log };
        log.warnings.extend(self.tally.sentences());
        if log.jobs.is_empty() {
            let reasons = log.warnings.join(" ");
            let cause = format!("the file holds no jobs{}{reasons}", if reasons.is_empty() { "" } else { ": " });
            return Err(Fault::new(cause.trim_end_matches('.')));
        }
        if let Some(job) = (!log.edges.is_empty()).then(|| log.critical_path().err()).flatten() {
            let name = log.names.get(job).cloned().unwrap_or_else(|| (job + 1).to_string());
            return Err(Fault::new(format!(
                "the tasks wait for each other in a cycle, at or before {}",
                quoted(&name)
            )));
        }
        log.jobs.shrink_to_fit();
        Ok(log)
    }
}

/// A plain decimal number of a size that no run overflows on. `what` names it in the error.
pub(super) fn number(text: &str, what: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        // Adding zero turns -0 into 0.
        Ok(value) if value.abs() <= Range::LARGEST => Ok(value + 0.0),
        Ok(_) if text.contains(|c: char| c.is_ascii_digit()) => {
            Err(format!("{what} {} is above the limit of {:e}", quoted(text), Range::LARGEST))
        }
        _ if text.contains(',') => Err(format!("{what} {} has a comma; write decimals with a point", quoted(text))),
        _ => Err(format!("{what} {} is not a number", quoted(text))),
    }
}

/// A count of cores, which must be whole and at least 1.
pub(super) fn cores(count: f64) -> Result<u32, String> {
    match count {
        _ if count > MAX_CORES.into() => Err(limits::passed(MAX_CORES.into(), "cores")),
        _ if count < 1.0 || count.fract() != 0.0 => Err(format!("{count} is not a whole number of cores above 0")),
        _ => Ok(count as u32),
    }
}
