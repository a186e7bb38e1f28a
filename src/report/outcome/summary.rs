//! The headline numbers of a run. Their names are those of `run --json`.

use serde::Serialize;

use super::costs::{Cost, Costs};
use super::warnings;
use crate::engine::records::Records;
use crate::model::units::Dimension;
use crate::plan::Plan;

/// The headline numbers of a run. Times are in seconds, and cover completed tasks.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// When the last task or transfer finished.
    pub makespan_s: f64,
    /// What happened to the tasks.
    pub tasks: TaskCounts,
    /// What happened to the VMs.
    pub vms: VmCounts,
    /// From a task's arrival until its output is back.
    pub turnaround_s: Turnaround,
    /// From a task's arrival until it first computes.
    pub wait_s: Mean,
    /// What the run costs.
    pub cost: Cost,
    /// In joules, of the hosts that have a power model.
    pub energy_j: f64,
    /// How many migrations were completed.
    pub migrations: u64,
    /// How many hosts held a VM or ran a task.
    pub hosts_used: u64,
    /// From an application's arrival until its last task has ended.
    pub application_turnaround_s: Mean,
    /// Jain's index over the users' mean satisfaction: 1 when all are served alike.
    pub fairness: f64,
    /// The part of all hosts' time for which they were up.
    pub availability: f64,
    /// Flop that were computed and thrown away.
    pub lost_work_flop: f64,
    /// How many tasks or applications were late beyond what their SLA allows.
    pub sla_violations: u64,
    /// What is probably a mistake in the model.
    pub warnings: Vec<String>,
}

/// What happened to the tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TaskCounts {
    /// The completed and the failed together.
    pub submitted: u64,
    /// Those whose output came back.
    pub completed: u64,
    /// The others.
    pub failed: u64,
    /// Records of traces that could not be tasks.
    pub skipped: u64,
}

/// What happened to the VMs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VmCounts {
    /// The placed and the rejected together.
    pub requested: u64,
    /// Those that found a host.
    pub placed: u64,
    /// The others.
    pub rejected: u64,
    /// The cores of those placed.
    pub cores_placed: u64,
}

/// The spread of turnarounds. A percentile is the least value that so many do not exceed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Turnaround {
    /// The mean.
    pub mean: f64,
    /// The median.
    pub p50: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

/// A mean; 0 if there was nothing to average.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mean {
    /// Its value.
    pub mean: f64,
}

impl Mean {
    fn of(sum: f64, count: u64) -> Self {
        Self { mean: if count == 0 { 0.0 } else { sum / count as f64 } }
    }
}

impl Turnaround {
    /// Reorders `times`.
    fn of(times: &mut [f64], mean: f64) -> Self {
        let count = times.len();
        // Each selection leaves the larger values behind it, so the next looks only at those.
        let mut from = 0;
        let [p50, p95, p99, max] = [50, 95, 99, 100].map(|percent| {
            let Some(rank) = (count * percent).div_ceil(100).checked_sub(1) else { return 0.0 };
            let value = *times[from..].select_nth_unstable_by_key(rank - from, |time| time.to_bits()).1;
            from = rank;
            value
        });
        Self { mean, p50, p95, p99, max }
    }
}

/// One number of the summary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    /// Its path in the JSON.
    pub key: &'static str,
    pub label: &'static str,
    /// None for a count.
    pub dimension: Option<Dimension>,
    pub more_is_better: bool,
    pub of: fn(&Summary) -> f64,
}

macro_rules! metrics {
    ($($first:ident $(.$second:ident)?, $label:literal, $dimension:expr, $more:literal;)*) => {
        /// In the order of the JSON.
        pub(crate) const ALL: &[Self] = &[$(Self {
            key: concat!(stringify!($first) $(, ".", stringify!($second))?),
            label: $label,
            dimension: $dimension,
            more_is_better: $more,
            of: |summary| summary.$first $(.$second)? as f64,
        }),*];
    };
}

impl Metric {
    metrics! {
        makespan_s, "Makespan", Some(Dimension::Time), false;
        tasks.submitted, "Tasks submitted", None, true;
        tasks.completed, "Tasks completed", None, true;
        tasks.failed, "Tasks failed", None, false;
        tasks.skipped, "Records skipped", None, false;
        vms.requested, "VMs requested", None, true;
        vms.placed, "VMs placed", None, true;
        vms.rejected, "VMs rejected", None, false;
        vms.cores_placed, "Cores placed", None, true;
        turnaround_s.mean, "Mean turnaround", Some(Dimension::Time), false;
        turnaround_s.p50, "Median turnaround", Some(Dimension::Time), false;
        turnaround_s.p95, "Turnaround, 95th percentile", Some(Dimension::Time), false;
        turnaround_s.p99, "Turnaround, 99th percentile", Some(Dimension::Time), false;
        turnaround_s.max, "Longest turnaround", Some(Dimension::Time), false;
        wait_s.mean, "Mean wait", Some(Dimension::Time), false;
        cost.cpu, "Cost of cores", Some(Dimension::Money), false;
        cost.memory, "Cost of memory", Some(Dimension::Money), false;
        cost.disk, "Cost of disk", Some(Dimension::Money), false;
        cost.transfer, "Cost of transfers", Some(Dimension::Money), false;
        cost.energy, "Cost of energy", Some(Dimension::Money), false;
        cost.penalty, "Penalties", Some(Dimension::Money), false;
        cost.total, "Cost", Some(Dimension::Money), false;
        energy_j, "Energy", Some(Dimension::Energy), false;
        migrations, "Migrations", None, false;
        hosts_used, "Hosts used", None, false;
        application_turnaround_s.mean, "Application turnaround", Some(Dimension::Time), false;
        fairness, "Fairness", Some(Dimension::Plain), true;
        availability, "Availability", Some(Dimension::Fraction), true;
        lost_work_flop, "Lost work", Some(Dimension::Work), false;
        sla_violations, "SLA violations", None, false;
    }

    pub(crate) fn unit(&self) -> Dimension {
        self.dimension.unwrap_or(Dimension::Plain)
    }

    pub(crate) fn show(&self, value: f64) -> String {
        crate::report::table::readable(self.unit(), value, value)
    }

    pub(crate) fn find(key: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|metric| metric.key == key)
    }
}

impl Summary {
    /// Reorders the turnarounds of `records`.
    pub(super) fn new(plan: &Plan, records: &mut Records, costs: &Costs) -> Self {
        let totals = records.totals;
        let turnaround_s = Turnaround::of(&mut records.turnarounds, Mean::of(totals.turnaround, totals.completed).mean);
        let applications = records.applications.iter().filter_map(|it| Some(it.finish.get()? - it.arrival));
        let (sum, count) = applications.fold((0.0, 0), |(sum, count), time| (sum + time, count + 1));
        let host_seconds = records.hosts.len() as f64 * records.end;
        let slas = plan.loads.iter().zip(&records.slas);
        Self {
            makespan_s: records.makespan,
            tasks: TaskCounts {
                submitted: totals.completed + totals.failed,
                completed: totals.completed,
                failed: totals.failed,
                skipped: plan.skipped,
            },
            vms: vm_counts(plan, records),
            turnaround_s,
            wait_s: Mean::of(totals.wait, totals.completed),
            cost: costs.total,
            energy_j: records.hosts.iter().fold(0.0, |sum, host| sum + host.used.joules),
            migrations: records.migrations.len() as u64,
            hosts_used: hosts_used(records),
            application_turnaround_s: Mean::of(sum, count),
            fairness: fairness(records),
            availability: if host_seconds > 0.0 { 1.0 - records.losses.host_down_seconds / host_seconds } else { 1.0 },
            lost_work_flop: records.losses.lost_work,
            sla_violations: slas.filter_map(|(load, record)| Some(record.violations(load.sla.as_ref()?))).sum(),
            warnings: warnings::of(plan, records),
        }
    }

    /// Every number, in the order of [`Metric::ALL`].
    pub(crate) fn metrics(&self) -> impl Iterator<Item = (&'static Metric, f64)> {
        Metric::ALL.iter().map(|metric| (metric, (metric.of)(self)))
    }
}

fn vm_counts(plan: &Plan, records: &Records) -> VmCounts {
    let mut counts = VmCounts::default();
    for (group, vm) in plan.model.vms.iter().enumerate() {
        for record in records.vms[plan.vms.members(group)].iter().filter(|record| record.requested) {
            counts.requested += 1;
            counts.placed += u64::from(record.host.is_some());
            counts.cores_placed += record.host.map_or(0, |_| u64::from(vm.cores));
        }
    }
    VmCounts { rejected: counts.requested - counts.placed, ..counts }
}

fn hosts_used(records: &Records) -> u64 {
    let mut used: Vec<bool> =
        records.hosts.iter().map(|host| host.used.tasks > 0 || host.direct_core_seconds > 0.0).collect();
    records.intervals.iter().for_each(|interval| used[interval.host.index()] = true);
    used.iter().filter(|&&used| used).count() as u64
}

/// `(Σx)² / (n Σx²)` over the users who submitted tasks. A failed task satisfies nobody.
fn fairness(records: &Records) -> f64 {
    let users = records.users.iter().filter(|user| user.completed + user.failed > 0);
    let shares = users.map(|user| user.satisfaction / (user.completed + user.failed) as f64);
    let (count, sum, squares) =
        shares.fold((0.0, 0.0, 0.0), |(count, sum, squares), x| (count + 1.0, sum + x, squares + x * x));
    if squares > 0.0 { (sum * sum / (count * squares)).min(1.0) } else { 1.0 }
}
