//! What DAX and WfFormat share: tasks that read and write files, and edges between them.
//!
//! An edge carries the files that its first task writes and its second reads. A file that no parent writes
//! is the task's input, and one that no child reads is its output.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::error::{Fault, quoted};
use super::jobs::{Jobs, Numbering};
use crate::model::form::Range;
use crate::model::log::{Dependency, Job, Measure};

#[derive(Default)]
struct Files {
    read: BTreeMap<u32, f64>,
    written: BTreeMap<u32, f64>,
}

pub(super) struct Workflow {
    pub jobs: Jobs,
    ids: Numbering,
    file_names: Numbering,
    files: Vec<Files>,
    edges: FxHashSet<(u32, u32)>,
}

impl Workflow {
    pub(super) fn new() -> Self {
        let (ids, file_names) = (Numbering::default(), Numbering::default());
        Self { jobs: Jobs::new(Measure::RunTime), ids, file_names, files: Vec::new(), edges: FxHashSet::default() }
    }

    fn amount(&mut self, amount: f64, noun: &'static str) -> Result<f64, String> {
        if amount > Range::LARGEST {
            return Err(format!("a {noun} is above the limit of {:e}", Range::LARGEST));
        }
        if amount < 0.0 {
            self.jobs.tally.add(noun, "below 0 counted as 0", || self.ids.names.last().cloned().unwrap_or_default());
        }
        Ok(amount.max(0.0) + 0.0)
    }

    pub(super) fn task(&mut self, id: &str, run_time: Option<f64>, cores: u32) -> Result<(), String> {
        if self.ids.number(id) as usize != self.files.len() {
            return Err(format!("two tasks are called {}", quoted(id)));
        }
        if run_time.is_none() {
            self.jobs.tally.add("task", "without a run time counted as 0 s", || id.into());
        }
        let size = self.amount(run_time.unwrap_or(0.0), "run time")?;
        self.files.push(Files::default());
        self.jobs.push(Job { size, cores, ..Job::default() })
    }

    /// A file of the latest task.
    pub(super) fn file(&mut self, name: &str, size: Option<f64>, written: bool) -> Result<(), String> {
        let is_new = self.file_names.find(name).is_none();
        let file = self.file_names.number(name);
        if size.is_none() && is_new {
            self.jobs.tally.add("file", "without a size counted as empty", || name.into());
        }
        let size = self.amount(size.unwrap_or(0.0), "file size")?;
        if let Some(files) = self.files.last_mut() {
            if written { &mut files.written } else { &mut files.read }.insert(file, size);
        }
        Ok(())
    }

    /// Once all tasks are known.
    pub(super) fn edge(&mut self, parent: &str, child: &str) -> Result<(), String> {
        let index_of = |id| {
            self.ids
                .find(id)
                .ok_or_else(|| format!("a dependency names the task {}, which the file does not have", quoted(id)))
        };
        let edge = (index_of(parent)?, index_of(child)?);
        self.edges.insert(edge);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Jobs, Fault> {
        let mut edges: Vec<(u32, u32)> = self.edges.into_iter().collect();
        edges.sort_unstable();
        let (mut supplied, mut consumed) = (FxHashSet::default(), FxHashSet::default());
        for (from, to) in edges {
            let (written, read) = (&self.files[from as usize].written, &self.files[to as usize].read);
            let fewer = if written.len() < read.len() { written } else { read };
            let shared: Vec<u32> =
                fewer.keys().copied().filter(|file| written.contains_key(file) && read.contains_key(file)).collect();

            supplied.extend(shared.iter().map(|&file| (to, file)));
            consumed.extend(shared.iter().map(|&file| (from, file)));
            self.jobs.log.edges.push(Dependency {
                from,
                to,
                bytes: shared.iter().fold(0.0, |sum, file| sum + written[file]),
            });
        }
        for ((job, files), task) in self.jobs.log.jobs.iter_mut().zip(&self.files).zip(0..) {
            let rest = |files: &BTreeMap<u32, f64>, passed: &FxHashSet<(u32, u32)>| {
                files
                    .iter()
                    .filter(|(file, _)| !passed.contains(&(task, **file)))
                    .fold(0.0, |sum, (_, size)| sum + size)
            };
            (job.input, job.output) = (rest(&files.read, &supplied), rest(&files.written, &consumed));
        }
        self.jobs.log.names = self.ids.names;
        Ok(self.jobs)
    }
}
