//! Cores: which tasks get them, at what rates they compute, and when they end. Nothing else sets a rate.
//!
//! A task that has whole cores on a worker whose speed cannot change needs one event, at its end. Other workers are
//! *guests* with a clock or a CPU scheduler (`guest`), which a host may in turn slow down or schedule (`host`).
//!
//! Changes at one instant are collected, and [`Compute::update`] then sets each rate once.

mod admission;
mod guest;
mod host;
mod jobs;
mod prefetch;
mod rates;
mod run_queue;
mod setup;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::admission::{Admission, BackfillQueue, FifoQueue, Status};
use self::guest::{Activity, Sharing};
use self::host::{Grant, HostSharing, SharedHost, Tenant};
pub(super) use self::setup::Setup;
use super::kernel::fifo::Fifo;
use super::kernel::ids::WorkerId;
use super::kernel::queue::Timer;
use super::kernel::sum::Sum;
use crate::model::ids::HostId;
use crate::policy::TaskId;

/// An event that is out of date stays in the queue, and [`Compute::is_due`] tells it from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CpuEvent {
    /// A task that has its cores to itself ends.
    Task(TaskId),
    /// A guest has a task that ends, or a CPU scheduler's decision to make.
    Guest(WorkerId),
    /// The same for a shared host, or for one of its guests.
    Host(HostId),
    /// A worker has booted, or its downtime is over.
    Ready(WorkerId),
}

/// A task at a worker.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub task: TaskId,
    pub worker: WorkerId,
    pub cores: u32,
}

/// A read-only view of the tasks present.
pub(super) trait Jobs {
    fn job(&self, task: TaskId) -> Job;
}

/// What a worker runs now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Load {
    /// Cores that work, at the worker's speed. Those of an overcommitted host may add up to more than it has, and then
    /// each gets the same part.
    pub cores: f64,
    /// Cores of the host that are in a context switch or a wake-up.
    pub stalled: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Cpu {
    speed: f64,
    /// It computes nothing before then.
    ready: f64,
    /// The cores of the tasks that it has admitted, and of those that compute.
    held: u64,
    computing: u64,
    /// Work done ÷ speed, since it was last taken.
    core_seconds: Sum,
    queue: FifoQueue,
    cores: u32,

    /// Its index among the guests, once it has been one, and whether it is one now.
    guest: Option<u32>,
    is_guest: bool,
    admission: Admission,
    /// Whether it is in `to_admit`, and in `to_report`.
    to_admit: bool,
    to_report: bool,
    /// Whether an event will tell when it is ready.
    awaits_ready: bool,
}

struct Guest {
    tenant: Tenant,
    host: Option<HostId>,
    under_hypervisor: bool,
    sharing: Sharing,
    activity: Activity,
    /// In its own time.
    due: f64,
    stale: bool,
}

struct Host {
    shared: SharedHost,
    due: f64,
    stale: bool,
}

#[derive(Default)]
pub(super) struct Compute {
    /// By worker.
    cpus: Vec<Cpu>,
    /// By task.
    statuses: Vec<Status>,
    backfill: FxHashMap<WorkerId, BackfillQueue>,
    guests: Vec<Guest>,
    hosts: FxHashMap<HostId, Host>,
    /// Workers that may now admit a waiting task.
    to_admit: Fifo<WorkerId>,
    /// Workers whose load may have changed, in a run that wants to know.
    to_report: Option<Vec<WorkerId>>,
    stale_guests: Vec<u32>,
    stale_hosts: Vec<HostId>,
    /// Tasks that have done their work, with their marks; the next is last.
    finished: Vec<(TaskId, f64)>,
    started: Vec<TaskId>,
    /// Whether any worker has had a CPU scheduler.
    has_schedulers: bool,
    /// Whether any task has been taken off its cores. Until then, no [`CpuEvent::Task`] is out of date.
    has_interrupted: bool,
}

// Workers.
impl Compute {
    pub(super) fn new(workers: usize, reports_load: bool) -> Self {
        Self { cpus: vec![Cpu::default(); workers], to_report: reports_load.then(Vec::new), ..Self::default() }
    }

    /// Puts a worker on a host. Tasks that it has brought along go on at the new speed.
    pub(super) fn attach(&mut self, now: f64, worker: WorkerId, setup: Setup) {
        let cpu = &mut self.cpus[worker.index()];
        (cpu.cores, cpu.speed, cpu.admission) = (setup.cores, setup.speed, setup.admission);
        cpu.is_guest = setup.admission == Admission::All || setup.shared_host.is_some() || setup.movable;
        debug_assert!(cpu.is_guest || cpu.computing == 0, "only a movable worker brings tasks along");
        if !cpu.is_guest {
            return;
        }
        let tenant = Tenant { worker, speed: setup.speed, priority: setup.priority };
        let time = setup.shared_host.map_or(now, |(host, sharing)| {
            let new = || Host { shared: SharedHost::new(sharing), due: f64::INFINITY, stale: false };
            self.hosts.entry(host).or_insert_with(new).shared.time_of(now, tenant)
        });
        let guest = Guest {
            tenant,
            host: setup.shared_host.map(|(host, _)| host),
            under_hypervisor: matches!(setup.shared_host, Some((_, HostSharing::Hypervisor { .. }))),
            sharing: Sharing::new(setup.scheduler, setup.cores, setup.speed, time),
            activity: Activity::default(),
            due: f64::INFINITY,
            stale: false,
        };
        self.has_schedulers |= guest.is_scheduled();
        let Some(index) = cpu.guest else {
            cpu.guest = Some(self.guests.len() as u32);
            return self.guests.push(guest);
        };
        let old = std::mem::replace(&mut self.guests[index as usize], guest);
        self.guests[index as usize].stale = old.stale;
        if cpu.computing > 0 {
            self.guests[index as usize].sharing = old.sharing;
            self.mark_stale(index);
        }
    }

    /// Takes a worker off its host. Its tasks stand still until it is attached again.
    pub(super) fn detach(&mut self, now: f64, worker: WorkerId) {
        let Some(index) = self.guest_of(worker) else { return };
        let time = self.count_work(now, index);
        let guest = &mut self.guests[index as usize];
        guest.sharing.pause(time);
        guest.due = f64::INFINITY;
        let busy = std::mem::take(&mut guest.activity).cores;
        if let Some(id) = guest.host.take() {
            let tenant = guest.tenant;
            let host = self.touch_host(id);
            host.set_demand(tenant, [busy, 0], None);
            host.remove(worker);
        }
    }

    /// The worker computes nothing until `ready`: it boots, its host wakes, or it is in a migration's downtime.
    pub(super) fn pause_until(&mut self, worker: WorkerId, ready: f64) {
        (self.cpus[worker.index()].ready, self.cpus[worker.index()].awaits_ready) = (ready, false);
        if self.has_queue(worker) {
            self.mark_to_admit(worker);
        }
        if let Some(guest) = self.guest_of(worker).filter(|_| self.cpus[worker.index()].computing > 0) {
            self.mark_stale(guest);
        }
    }

    pub(super) fn ready_at(&self, worker: WorkerId) -> f64 {
        self.cpus[worker.index()].ready
    }

    /// Whether a CPU scheduler decides when the worker's tasks run, in the worker or on its host.
    #[inline]
    pub(super) fn is_scheduled(&self, worker: WorkerId) -> bool {
        self.has_schedulers && self.guest_of(worker).is_some_and(|guest| self.guests[guest as usize].is_scheduled())
    }

    /// The time for which the worker's cores have worked, added up, since this was last asked.
    pub(super) fn take_core_seconds(&mut self, now: f64, worker: WorkerId) -> f64 {
        if let Some(guest) = self.guest_of(worker) {
            self.count_work(now, guest);
        }
        std::mem::take(&mut self.cpus[worker.index()].core_seconds).get()
    }

    /// After [`Self::update`]: a worker whose [`Self::load`] may have changed.
    #[inline]
    pub(super) fn next_changed(&mut self) -> Option<WorkerId> {
        self.to_report.as_mut()?.pop().inspect(|worker| self.cpus[worker.index()].to_report = false)
    }

    #[inline]
    pub(super) fn load(&self, worker: WorkerId) -> Load {
        let cpu = &self.cpus[worker.index()];
        if cpu.is_guest {
            self.load_of_guest(worker)
        } else {
            Load { cores: cpu.computing as i64 as f64, stalled: 0.0 }
        }
    }

    #[inline(never)]
    fn load_of_guest(&self, worker: WorkerId) -> Load {
        let guest = &self.guests[self.guest_index(worker) as usize];
        let Activity { cores, stalled } = guest.activity;
        match guest.host.map_or(Grant::Running(1.0), |host| self.hosts[&host].shared.grant(guest.tenant)) {
            Grant::Running(part) => {
                Load { cores: f64::from(cores - stalled) * part, stalled: f64::from(stalled) * part }
            }
            Grant::Stalled(stalled) => Load { cores: 0.0, stalled },
        }
    }
}

// Shared by the files of this component.
impl Compute {
    #[inline]
    fn guest_of(&self, worker: WorkerId) -> Option<u32> {
        let cpu = &self.cpus[worker.index()];
        cpu.guest.filter(|_| cpu.is_guest)
    }

    /// Of a worker that is a guest.
    fn guest_index(&self, worker: WorkerId) -> u32 {
        debug_assert!(self.guest_of(worker).is_some());
        self.cpus[worker.index()].guest.unwrap_or_default()
    }

    /// A guest's own time.
    fn time_of(&mut self, now: f64, index: u32) -> f64 {
        let guest = &self.guests[index as usize];
        guest.host.and_then(|host| self.hosts.get_mut(&host)).map_or(now, |host| host.shared.time_of(now, guest.tenant))
    }

    /// Adds what a guest has done to its core-seconds, and returns its own time.
    fn count_work(&mut self, now: f64, index: u32) -> f64 {
        let time = self.time_of(now, index);
        let Guest { tenant, sharing, .. } = &mut self.guests[index as usize];
        self.cpus[tenant.worker.index()].core_seconds.add(sharing.take_work(time) / tenant.speed);
        time
    }

    fn has_queue(&self, worker: WorkerId) -> bool {
        match self.cpus[worker.index()].admission {
            Admission::Backfill => self.backfill.get(&worker).is_some_and(|queue| !queue.is_empty()),
            _ => self.cpus[worker.index()].queue.first().is_some(),
        }
    }

    fn dequeue(&mut self, job: Job) {
        match self.cpus[job.worker.index()].admission {
            Admission::Backfill => self.backfill.entry(job.worker).or_default().remove(job.task, job.cores),
            _ => self.cpus[job.worker.index()].queue.remove(&mut self.statuses, job.task),
        }
    }

    fn await_ready(&mut self, worker: WorkerId, timer: &mut impl Timer<CpuEvent>) {
        let cpu = &mut self.cpus[worker.index()];
        if !std::mem::replace(&mut cpu.awaits_ready, true) {
            timer.set(cpu.ready, CpuEvent::Ready(worker));
        }
    }

    fn mark_to_admit(&mut self, worker: WorkerId) {
        self.cpus[worker.index()].mark_to_admit(worker, &mut self.to_admit);
    }

    fn mark_stale(&mut self, index: u32) {
        if !std::mem::replace(&mut self.guests[index as usize].stale, true) {
            self.stale_guests.push(index);
        }
    }

    /// A host that a guest is attached to, marked for an update.
    fn touch_host(&mut self, id: HostId) -> &mut SharedHost {
        let host = self.hosts.get_mut(&id).expect("attaching a guest adds its host");
        if !std::mem::replace(&mut host.stale, true) {
            self.stale_hosts.push(id);
        }
        &mut host.shared
    }
}

impl Guest {
    fn is_scheduled(&self) -> bool {
        self.under_hypervisor || self.sharing.is_scheduled()
    }
}

impl Cpu {
    #[inline]
    fn mark_to_admit(&mut self, worker: WorkerId, list: &mut Fifo<WorkerId>) {
        if !std::mem::replace(&mut self.to_admit, true) {
            list.push(worker);
        }
    }

    #[inline]
    fn mark_to_report(&mut self, worker: WorkerId, list: &mut Option<Vec<WorkerId>>) {
        if let Some(list) = list
            && !std::mem::replace(&mut self.to_report, true)
        {
            list.push(worker);
        }
    }

    #[inline]
    fn has_free(&self, cores: u32) -> bool {
        self.admission == Admission::All || self.held + u64::from(cores) <= u64::from(self.cores)
    }
}
