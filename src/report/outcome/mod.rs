//! Running a model, and what comes of it.

mod costs;
mod disk;
mod running;
mod simulation;
mod summary;
mod warnings;

use std::fmt;
use std::sync::OnceLock;

pub use self::costs::Cost;
pub(crate) use self::costs::{Charge, Costs};
#[cfg(test)]
pub(crate) use self::running::run;
pub(crate) use self::running::{run_plan, summarise, watch};
pub use self::simulation::Simulation;
pub(crate) use self::summary::Metric;
pub use self::summary::{Mean, Summary, TaskCounts, Turnaround, VmCounts};
use crate::engine::control::Stopped;
pub(crate) use crate::engine::control::{Control, Options};
use crate::engine::network::NetworkRecords;
pub(crate) use crate::engine::pause::{block_on, pause};
pub(crate) use crate::engine::records::Detail;
use crate::engine::records::Records;
use crate::engine::records::Split;
use crate::model::problem::Problem;
use crate::plan::Plan;

/// A finished run.
pub struct Report {
    pub(crate) plan: Plan,
    pub(crate) records: Records,
    pub(crate) network: NetworkRecords,
    pub(crate) summary: Summary,
    pub(crate) costs: Costs,
    /// Worked out when first asked for, since that reads every task.
    pub(super) splits: OnceLock<Vec<(Split, u64)>>,
}

impl Report {
    /// The run's headline numbers.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The problems of the model that only its run shows.
    pub(crate) fn problems(&self) -> Vec<Problem> {
        warnings::rejections_by_pins(&self.plan, &self.records)
    }

    /// Whether the run kept its tasks and its levels over time, and not just their totals.
    pub(crate) fn is_detailed(&self) -> bool {
        self.records.tasks.len() == self.plan.task_rows.total()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("summary", &self.summary).finish_non_exhaustive()
    }
}

/// Why a run gave no report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RunError {
    /// The model cannot run. At least one of these is an error, and errors come first.
    Problems(Vec<Problem>),
    /// The run was asked to stop.
    Stopped,
}

impl RunError {
    fn of(plan: &Plan, why: Stopped) -> Self {
        match why {
            Stopped::Asked => Self::Stopped,
            Stopped::OutOfMemory(bytes) => Self::Problems(vec![plan.estimate.out_of_memory(plan, bytes as f64)]),
        }
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Problems(problems) => {
                let errors: Vec<String> = problems.iter().filter(|it| it.is_error()).map(Problem::to_string).collect();
                f.write_str(&errors.join("\n"))
            }
            Self::Stopped => f.write_str("The run was stopped."),
        }
    }
}

impl std::error::Error for RunError {}
