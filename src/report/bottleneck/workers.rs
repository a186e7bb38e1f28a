//! What tasks ran on: the VMs that were placed, and the hosts of grids.

use crate::engine::records::TaskRecord;
use crate::model::ids::{HostId, VmId};
use crate::report::outcome::Report;
use crate::report::tables::part;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Worker {
    Vm(usize),
    Host(usize),
}

impl Worker {
    pub(super) fn of(task: &TaskRecord) -> Option<Self> {
        task.vm.map(|vm| Self::Vm(vm.index())).or(task.host.map(|host| Self::Host(host.index())))
    }
}

pub(super) struct Workers<'a> {
    report: &'a Report,
    all: Vec<Worker>,
}

impl Report {
    /// The speed of a core for a task that has it to itself, where the task ran last.
    pub(crate) fn speed_alone(&self, task: &TaskRecord) -> Option<f64> {
        let (host, cap) = (self.plan.host(task.host?), task.vm.and_then(|vm| self.plan.vm(vm).speed));
        Some(host.usable_speed().min(cap.map_or(f64::INFINITY, |cap| cap.0)))
    }
}

impl<'a> Workers<'a> {
    pub(super) fn new(report: &'a Report) -> Self {
        let vms = report.records.vms.iter().enumerate().filter(|(_, vm)| vm.host.is_some());
        let grids = report.plan.vmms.iter().filter(|vmm| vmm.grid);
        let hosts = grids.flat_map(|vmm| vmm.hosts().flatten()).map(Worker::Host);
        let has_direct_tasks = report.records.hosts.iter().any(|host| host.direct_core_seconds > 0.0);
        let mut all: Vec<_> = vms.map(|(vm, _)| Worker::Vm(vm)).chain(hosts.filter(|_| has_direct_tasks)).collect();
        all.sort_unstable();
        all.dedup();
        Self { report, all }
    }

    pub(super) fn name(&self, worker: Worker) -> String {
        match worker {
            Worker::Vm(vm) => self.report.plan.vm_name(VmId::new(vm)),
            Worker::Host(host) => self.report.plan.host_name(HostId::new(host)),
        }
    }

    pub(super) fn cores(&self, worker: Worker) -> f64 {
        f64::from(match worker {
            Worker::Vm(vm) => self.report.plan.vm(VmId::new(vm)).cores,
            Worker::Host(host) => self.report.plan.host(HostId::new(host)).cores,
        })
    }

    /// Of the hosts that run tasks directly.
    pub(super) fn grid_cores(&self) -> f64 {
        self.all.iter().filter(|it| matches!(it, Worker::Host(_))).map(|&host| self.cores(host)).sum()
    }

    fn utilisation_of(&self, worker: Worker) -> f64 {
        match worker {
            Worker::Vm(vm) => self.report.vm_utilisation(vm),
            Worker::Host(host) => self.report.host_utilisation(host),
        }
    }

    /// Of all cores together.
    pub(super) fn utilisation(&self) -> f64 {
        let busy = self.all.iter().map(|&it| self.utilisation_of(it) * self.cores(it)).sum();
        part(busy, self.all.iter().map(|&it| self.cores(it)).sum())
    }

    /// The busiest of those that ran a task of an application, with its utilisation.
    pub(super) fn busiest(&self) -> Option<(Worker, f64)> {
        let rows = self.report.plan.applications.iter().flat_map(|application| application.rows.clone());
        let workers = rows.filter_map(|row| Worker::of(&self.report.records.tasks.get(row)));
        workers.map(|it| (it, self.utilisation_of(it))).max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)))
    }

    /// How long a completed task would compute, on average, with its cores to itself.
    pub(super) fn mean_time_alone(&self) -> f64 {
        let completed = self.report.records.tasks.iter().filter(|task| task.finish.get().is_some());
        let times = completed.filter_map(|task| Some(task.work / self.report.speed_alone(&task)?));
        part(times.sum(), self.report.summary.tasks.completed as f64)
    }
}
