//! What one task needs.

use crate::model::ids::UserId;
use crate::model::log::Job;

/// The VMs that a task is pinned to: one, or a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pin {
    pub start: u32,
    pub end: u32,
}

/// A task that is about to arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Demand {
    pub work: f64,
    pub input: f64,
    pub output: f64,
    pub cores: u32,
    pub user: Option<UserId>,
    pub pin: Option<Pin>,
}

/// What turns the jobs of a log into demands.
#[derive(Clone, Debug)]
pub(crate) struct JobTerms {
    /// Flop for each unit of a job's size.
    pub(super) scale: f64,
    pub(super) users: Vec<UserId>,
    pub(super) pins: Vec<Option<Pin>>,
}

impl JobTerms {
    pub(crate) fn demand(&self, job: &Job) -> Demand {
        Demand {
            work: (job.size * self.scale).min(1e60),
            input: job.input,
            output: job.output,
            cores: job.cores.max(1),
            user: self.users.get(job.user as usize).copied(),
            pin: self.pins.get(job.vm as usize).copied().flatten(),
        }
    }
}
