//! The contents of a file of jobs, whatever its format.

use serde::{Deserialize, Serialize};

use super::form::{Describe, Form};

/// The jobs of a trace, a table or a workflow, in the file's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Log {
    pub jobs: Vec<Job>,
    pub measure: Measure,
    /// A name for every job, or none at all; jobs without names are numbered from 1.
    pub names: Vec<String>,
    pub users: Vec<String>,
    /// The names of the VMs that jobs are pinned to.
    pub vms: Vec<String>,
    /// They form no cycle.
    pub edges: Vec<Dependency>,
    /// Records that could not be jobs.
    pub skipped: u64,
    pub warnings: Vec<String>,
}

/// What [`Job::size`] holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Seconds, which a reference speed turns into work.
    #[default]
    RunTime,
    /// Flop per core.
    Work,
}

/// Every number is finite and not negative, and `cores` is at least 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Job {
    /// Seconds from the start of the run. Jobs need not be in this order.
    pub arrival: f64,
    pub size: f64,
    /// Bytes.
    pub input: f64,
    /// Bytes.
    pub output: f64,
    pub cores: u32,
    /// A place in [`Log::users`], or [`Job::NONE`].
    pub user: u32,
    /// A place in [`Log::vms`], or [`Job::NONE`].
    pub vm: u32,
}

impl Job {
    pub(crate) const NONE: u32 = u32::MAX;
}

impl Default for Job {
    fn default() -> Self {
        Self { arrival: 0.0, size: 0.0, input: 0.0, output: 0.0, cores: 1, user: Self::NONE, vm: Self::NONE }
    }
}

/// Job `to` waits for job `from` and for `bytes` of its data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dependency {
    pub from: u32,
    pub to: u32,
    pub bytes: f64,
}

/// The user's answers where a file can be read in more than one way.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reading {}

impl Describe for Reading {
    fn describe(&mut self, _form: &mut dyn Form) {}
}
