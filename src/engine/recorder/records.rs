//! The results of a run. Times are seconds, work is flop and data is bytes.

use std::ops::Range;

pub(crate) use super::task_table::{Split, TaskRecord, TaskTable};
pub(crate) use crate::engine::kernel::control::Detail;
pub(crate) use crate::engine::kernel::failure::Failure;
pub(crate) use crate::engine::kernel::moment::Moment;
use crate::engine::kernel::series::Series;
use crate::model::ids::{HostId, VmId};
use crate::plan::Plan;
use crate::policy::room::Shortage;

/// Declares a row, and a table that keeps such rows as columns.
macro_rules! table {
    ($(#[$doc:meta])* $row:ident in $table:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct $row {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        #[derive(Clone, Debug, Default, PartialEq)]
        pub(crate) struct $table {
            $(pub $field: Vec<$type>,)*
        }

        #[allow(dead_code, reason = "not every table is used in every way")]
        impl $table {
            pub(super) fn blank(rows: usize) -> Self {
                Self { $($field: vec![<$type>::default(); rows],)* }
            }

            pub(crate) fn len(&self) -> usize {
                [$(self.$field.len()),*][0]
            }

            pub(crate) fn get(&self, row: usize) -> $row {
                $row { $($field: self.$field[row],)* }
            }

            #[inline]
            pub(super) fn set(&mut self, row: usize, record: $row) {
                $(self.$field[row] = record.$field;)*
            }

            pub(crate) fn iter(&self) -> impl Iterator<Item = $row> + '_ {
                (0..self.len()).map(|row| self.get(row))
            }
        }
    };
}

table! {
    /// One row of a `Transfers` workload.
    TransferRecord in TransferTable {
        finish: Moment,
        failure: Option<Failure>,
    }
}

table! {
    /// One application. Its workload, kind and tasks are in the plan.
    ApplicationRecord in ApplicationTable {
        arrival: f64,
        /// None if any of its tasks failed.
        finish: Moment,
    }
}

/// Sums over the tasks of one user, or of all. Times cover completed tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    pub completed: u64,
    pub failed: u64,
    pub turnaround: f64,
    /// Of start less arrival.
    pub wait: f64,
    /// Kept only for users. Of iSPD's satisfaction over 100: time alone at the mean speed ÷ (end of computing − arrival).
    pub satisfaction: f64,
    /// Data that crossed the network.
    pub bytes: f64,
    /// Flop of the completed tasks that ran in a grid, or on VMs that no user rents.
    pub common_work: f64,
}

/// What ran on one VM, or directly on one host of a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    /// Completed tasks.
    pub tasks: u32,
    /// Busy cores × time.
    pub core_seconds: f64,
    /// Its tasks' data that crossed the network.
    pub bytes: f64,
    pub joules: f64,
}

impl Usage {
    pub(super) fn add(&mut self, more: Self) {
        self.tasks += more.tasks;
        self.core_seconds += more.core_seconds;
        self.bytes += more.bytes;
        self.joules += more.joules;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct VmRecord {
    /// False only for the members that an autoscaler never asked for.
    pub requested: bool,
    /// Where it was first placed; none if it was rejected.
    pub host: Option<HostId>,
    pub start: Moment,
    pub end: Moment,
    /// The time for which it was on a host.
    pub up_seconds: f64,
    pub rejection: Option<Shortage>,
    pub used: Usage,
    pub migrations: u32,
}

/// A time for which a VM was billed on one host. Migration, failure and autoscaling give a VM several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlacementInterval {
    pub vm: VmId,
    pub host: HostId,
    pub from: f64,
    pub to: f64,
    /// Whether it goes on from the VM's interval before, after a migration.
    pub migrated: bool,
    /// Busy cores × time.
    pub core_seconds: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HostRecord {
    /// Of everything on the host, in physical cores.
    pub used: Usage,
    /// Busy cores × time of the tasks that ran on it directly, in a grid.
    pub direct_core_seconds: f64,
}

/// Busy cores over time, of one host or, in a large model, of a run of neighbours.
#[derive(Clone, Debug, Default)]
pub(crate) struct HostSeries {
    pub hosts: Range<usize>,
    pub busy_cores: Series,
}

/// Levels over the whole cloud.
#[derive(Clone, Debug, Default)]
pub(crate) struct Levels {
    /// Tasks that have arrived and not ended.
    pub tasks_present: Series,
    /// Tasks that have started and are not blocked: they run, or a CPU scheduler has preempted them.
    pub tasks_computing: Series,
    pub vms_placed: Series,
    pub watts: Series,
    pub hosts_asleep: Series,
    pub hosts_down: Series,
    pub links_down: Series,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Migration {
    pub vm: VmId,
    pub from: HostId,
    pub to: HostId,
    pub start: f64,
    pub end: f64,
}

/// Why an attempt at a task ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interruption {
    Lost(Failure),
    Preempted,
    /// Another copy finished first, or the task failed as a whole.
    Cancelled,
}

/// An attempt that gave no result, after it had begun to compute or had lost its route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct InterruptedAttempt {
    pub row: u32,
    /// With the site and the times of this attempt.
    pub task: TaskRecord,
    pub end: f64,
    pub cause: Interruption,
}

/// A host fails, or is repaired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HostChange {
    pub time: f64,
    pub host: HostId,
    pub up: bool,
}

/// What failures cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Losses {
    pub host_failures: u64,
    pub link_failures: u64,
    /// Summed over hosts.
    pub host_down_seconds: f64,
    pub link_down_seconds: f64,
    pub retries: u64,
    /// Flop that were computed and thrown away, by failures, preemption or cancelled copies.
    pub lost_work: f64,
    /// Whether random failures were stopped at their limit.
    pub limit_reached: bool,
}

/// Of one workload with an SLA, counting applications where it has them and tasks otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SlaRecord {
    pub total: u64,
    /// Late or failed.
    pub late: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Records {
    /// When the last task or transfer finished.
    pub makespan: f64,
    /// When the run ended and its VMs were released; not before the makespan.
    pub end: f64,
    pub totals: Totals,
    /// Of completed tasks, in no order.
    pub turnarounds: Vec<f64>,
    /// By user.
    pub users: Vec<Totals>,
    /// How many tasks failed for each reason, most first.
    pub failures: Vec<(Failure, u64)>,
    /// In the model's order. Empty under [`Detail::Summary`].
    pub tasks: TaskTable,
    pub transfers: TransferTable,
    pub applications: ApplicationTable,
    /// The rows of the tasks on some application's critical path, ascending. Empty under [`Detail::Summary`].
    pub critical: Vec<u32>,
    /// The rows of the tasks that were waiting for a message when nothing more could happen.
    pub deadlocked: Vec<u32>,
    /// By [`VmId`].
    pub vms: Vec<VmRecord>,
    /// In the order in which they began.
    pub intervals: Vec<PlacementInterval>,
    /// By [`HostId`].
    pub hosts: Vec<HostRecord>,
    /// Empty under [`Detail::Summary`], as `levels` is.
    pub host_series: Vec<HostSeries>,
    pub levels: Levels,
    pub migrations: Vec<Migration>,
    /// In order of row, and then of time. Empty under [`Detail::Summary`], as the next two are.
    pub interrupted: Vec<InterruptedAttempt>,
    /// The rows of the tasks that arrived and failed, ascending, and when they failed.
    pub failure_times: Vec<(u32, f64)>,
    /// In order of time.
    pub host_changes: Vec<HostChange>,
    pub losses: Losses,
    /// By workload.
    pub slas: Vec<SlaRecord>,
}

impl Records {
    pub(super) fn blank(plan: &Plan, detail: Detail) -> Self {
        Self {
            turnarounds: Vec::with_capacity(if detail == Detail::Full { 0 } else { plan.task_rows.total() }),
            users: vec![Totals::default(); plan.users.len()],
            tasks: TaskTable::blank(if detail == Detail::Full { plan.task_rows.total() } else { 0 }),
            transfers: TransferTable::blank(plan.transfer_rows.total()),
            applications: ApplicationTable::blank(plan.applications.len()),
            vms: vec![VmRecord::default(); plan.vms.total()],
            hosts: vec![HostRecord::default(); plan.hosts.total()],
            slas: vec![SlaRecord::default(); plan.loads.len()],
            ..Self::default()
        }
    }
}
