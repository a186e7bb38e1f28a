//! Cores: which tasks get them, at what rates they compute, and when they end. Nothing else sets a rate.
//!
//! A task that has whole cores on a worker whose speed cannot change needs one event, at its end. Other workers are
//! *guests* with a clock or a CPU scheduler (`guest`), which a host may in turn slow down or schedule (`host`).
//!
//! Changes at one instant are collected, and [`Compute::update`] then sets each rate once.

mod admission;
mod guest;
mod host;
mod run_queue;
mod setup;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use self::admission::{Admission, BackfillQueue, FifoQueue, Status};
use self::guest::{Activity, Sharing, Supply};
use self::host::{Grant, HostSharing, SharedHost, Tenant};
pub(super) use self::setup::Setup;
use super::kernel::ids::WorkerId;
use super::kernel::queue::Timer;
use super::kernel::slab::beside;
use super::kernel::sum::Sum;
use crate::model::cpu::Priority;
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
    to_admit: VecDeque<WorkerId>,
    /// Workers whose load may have changed; kept only if `reports_load`.
    to_report: Vec<WorkerId>,
    reports_load: bool,
    stale_guests: Vec<u32>,
    stale_hosts: Vec<HostId>,
    /// Tasks that have done their work, with their marks; the next is last.
    finished: Vec<(TaskId, f64)>,
    started: Vec<TaskId>,
}

/// Whether a mark on a worker's clock is that of a task that still computes there.
fn computes_on(statuses: &[Status], jobs: &impl Jobs, worker: WorkerId) -> impl Fn(TaskId, f64) -> bool {
    move |task, mark| statuses[task.index()] == Status::computing(mark) && jobs.job(task).worker == worker
}

/// Whether a mark on a host's clock is that of a guest that is still due then.
fn is_due_on(cpus: &[Cpu], guests: &[Guest], host: HostId) -> impl Fn(WorkerId, f64) -> bool {
    move |worker, mark| {
        let guest = cpus[worker.index()].guest.map(|guest| &guests[guest as usize]);
        guest.is_some_and(|guest| guest.host == Some(host) && guest.due == mark)
    }
}

// Workers.
impl Compute {
    pub(super) fn new(workers: usize, reports_load: bool) -> Self {
        Self { cpus: vec![Cpu::default(); workers], reports_load, ..Self::default() }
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
        let guest = self.guest_of(worker).map(|guest| &self.guests[guest as usize]);
        guest.is_some_and(|guest| guest.under_hypervisor || guest.sharing.is_scheduled())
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
        self.to_report.pop().inspect(|worker| self.cpus[worker.index()].to_report = false)
    }

    #[inline]
    pub(super) fn load(&self, worker: WorkerId) -> Load {
        let Some(guest) = self.guest_of(worker).map(|guest| &self.guests[guest as usize]) else {
            let cpu = &self.cpus[worker.index()];
            return Load { cores: cpu.computing as f64, stalled: 0.0 };
        };
        let Activity { cores, stalled } = guest.activity;
        match guest.host.map_or(Grant::Running(1.0), |host| self.hosts[&host].shared.grant(guest.tenant)) {
            Grant::Running(part) => {
                Load { cores: f64::from(cores - stalled) * part, stalled: f64::from(stalled) * part }
            }
            Grant::Stalled(stalled) => Load { cores: 0.0, stalled },
        }
    }
}

// Tasks.
impl Compute {
    /// A task asks for its cores. Returns whether it has them; if not, [`Self::next_admitted`] will give it.
    #[inline]
    pub(super) fn request(&mut self, now: f64, job: Job) -> bool {
        let status = beside(&mut self.statuses, job.task.0, || Status::IDLE);
        debug_assert_eq!(*status, Status::IDLE);
        let cpu = &mut self.cpus[job.worker.index()];
        let paused = now < cpu.ready;
        if cpu.admission == Admission::Backfill {
            *status = Status::QUEUED;
            self.backfill.entry(job.worker).or_default().push(job.task, job.cores);
        } else if cpu.queue.first().is_none() && !paused && cpu.has_free(job.cores) {
            (*status, cpu.held) = (Status::HOLDING, cpu.held + u64::from(job.cores));
            return true;
        } else {
            cpu.queue.push(&mut self.statuses, job.task);
        }
        if paused || cpu.admission == Admission::Backfill {
            self.mark_to_admit(job.worker);
        }
        false
    }

    #[inline]
    pub(super) fn may_admit(&self) -> bool {
        !self.to_admit.is_empty()
    }

    /// Gives a waiting task its cores, if any can have them.
    #[inline]
    pub(super) fn next_admitted(
        &mut self,
        now: f64,
        jobs: &impl Jobs,
        timer: &mut impl Timer<CpuEvent>,
    ) -> Option<TaskId> {
        while let Some(&worker) = self.to_admit.front() {
            let cpu = &self.cpus[worker.index()];
            let next = match cpu.admission {
                _ if now < cpu.ready => None,
                Admission::Backfill => {
                    let first = self.backfill.get(&worker).and_then(|queue| queue.first(cpu.cores - cpu.held as u32));
                    first.map(|task| jobs.job(task))
                }
                _ => cpu.queue.first().map(|task| jobs.job(task)).filter(|job| cpu.has_free(job.cores)),
            };
            if let Some(job) = next {
                self.dequeue(job);
                self.statuses[job.task.index()] = Status::HOLDING;
                self.cpus[worker.index()].held += u64::from(job.cores);
                return Some(job.task);
            }
            if now < cpu.ready && self.has_queue(worker) {
                self.await_ready(worker, timer);
            }
            self.cpus[worker.index()].to_admit = false;
            self.to_admit.pop_front();
        }
        None
    }

    pub(super) fn has_cores(&self, task: TaskId) -> bool {
        self.statuses.get(task.index()) == Some(&Status::HOLDING)
    }

    /// A task that has its cores computes `work` on each. Returns whether it runs at once; if not,
    /// [`Self::next_started`] will give it when a CPU scheduler first runs it.
    #[inline]
    pub(super) fn run(
        &mut self,
        now: f64,
        job: Job,
        work: f64,
        priority: Priority,
        timer: &mut impl Timer<CpuEvent>,
    ) -> bool {
        debug_assert!(self.has_cores(job.task));
        let cpu = &mut self.cpus[job.worker.index()];
        cpu.computing += u64::from(job.cores);
        if cpu.is_guest {
            return self.run_in_guest(now, job, work, priority);
        }
        let due = now + work / cpu.speed;
        timer.set(due, CpuEvent::Task(job.task));
        self.statuses[job.task.index()] = Status::computing(due);
        self.mark_to_report(job.worker);
        true
    }

    fn run_in_guest(&mut self, now: f64, job: Job, work: f64, priority: Priority) -> bool {
        let (index, deferred) = (self.guest_index(job.worker), self.is_scheduled(job.worker));
        let time = self.time_of(now, index);
        let mark = self.guests[index as usize].sharing.add(time, job.task, (job.cores, priority), work, deferred);
        self.statuses[job.task.index()] = Status::computing(mark);
        self.mark_stale(index);
        !deferred
    }

    /// After [`Self::update`]: the tasks that a CPU scheduler has just run for the first time.
    #[inline]
    pub(super) fn next_started(&mut self) -> Option<TaskId> {
        std::iter::from_fn(|| self.started.pop()).find(|task| self.statuses[task.index()].mark().is_some())
    }

    /// A task that [`Self::handle`] or [`Self::next_finished`] gave has done its `work`. It keeps its cores.
    #[inline]
    pub(super) fn stop(&mut self, job: Job, work: f64) {
        self.statuses[job.task.index()] = Status::HOLDING;
        let cpu = &mut self.cpus[job.worker.index()];
        cpu.computing -= u64::from(job.cores);
        if !cpu.is_guest {
            cpu.core_seconds.add(work * f64::from(job.cores) / cpu.speed);
            self.mark_to_report(job.worker);
        }
    }

    /// A task that does not compute gives its cores back, if it has them.
    #[inline]
    pub(super) fn release(&mut self, job: Job) {
        if self.has_cores(job.task) {
            self.statuses[job.task.index()] = Status::IDLE;
            self.cpus[job.worker.index()].held -= u64::from(job.cores);
            if self.has_queue(job.worker) {
                self.mark_to_admit(job.worker);
            }
        }
    }

    /// As [`Self::release`], for a task that will not compute on this worker again.
    #[inline]
    pub(super) fn leave(&mut self, now: f64, job: Job) {
        if self.is_scheduled(job.worker) {
            let index = self.guest_index(job.worker);
            let time = self.time_of(now, index);
            self.guests[index as usize].sharing.remove(time, job.task);
            self.mark_stale(index);
        }
        self.release(job);
    }

    /// Takes a task out of its worker's queue or off its cores. If it computes, returns how much of `work` it has done.
    pub(super) fn interrupt(&mut self, now: f64, job: Job, work: f64) -> Option<f64> {
        let (status, mut done) = (*self.statuses.get(job.task.index())?, None);
        if status.is_queued() {
            self.dequeue(job);
            self.statuses[job.task.index()] = Status::IDLE;
            self.mark_to_admit(job.worker);
        } else if let Some(mark) = status.mark() {
            let left = match self.guest_of(job.worker) {
                None => (mark - now) * self.cpus[job.worker.index()].speed,
                Some(index) => {
                    let time = self.time_of(now, index);
                    self.mark_stale(index);
                    self.guests[index as usize].sharing.stop(time, job.task, mark)
                }
            };
            self.stop(job, *done.insert((work - left).max(0.0)));
        }
        self.leave(now, job);
        done
    }
}

// Time.
impl Compute {
    /// Whether an event is not out of date.
    #[inline]
    pub(super) fn is_due(&self, time: f64, event: CpuEvent, jobs: &impl Jobs) -> bool {
        match event {
            CpuEvent::Task(task) => {
                self.statuses[task.index()] == Status::computing(time)
                    && !self.cpus[jobs.job(task).worker.index()].is_guest
            }
            CpuEvent::Guest(worker) => {
                let guest = self.guest_of(worker).map(|guest| &self.guests[guest as usize]);
                guest.is_some_and(|guest| guest.host.is_none() && guest.due == time)
            }
            CpuEvent::Host(host) => self.hosts[&host].due == time,
            CpuEvent::Ready(worker) => {
                self.cpus[worker.index()].ready == time && self.cpus[worker.index()].awaits_ready
            }
        }
    }

    /// Returns a task that has done its work, for [`Self::stop`]. [`Self::next_finished`] gives any others.
    #[inline]
    pub(super) fn handle(&mut self, now: f64, event: CpuEvent, jobs: &impl Jobs) -> Option<TaskId> {
        match event {
            _ if !self.is_due(now, event, jobs) => return None,
            CpuEvent::Task(task) => return Some(task),
            CpuEvent::Guest(worker) => self.guest_is_due(now, self.guest_index(worker), jobs),
            CpuEvent::Host(host) => self.host_is_due(now, host, jobs),
            CpuEvent::Ready(worker) => self.pause_until(worker, now),
        }
        self.finished.reverse();
        self.next_finished()
    }

    /// The end of one task may have withdrawn another that ended with it, which is then passed over.
    #[inline]
    pub(super) fn next_finished(&mut self) -> Option<TaskId> {
        let mut finished = std::iter::from_fn(|| self.finished.pop());
        finished.find(|&(task, mark)| self.statuses[task.index()] == Status::computing(mark)).map(|(task, _)| task)
    }

    fn guest_is_due(&mut self, now: f64, index: u32, jobs: &impl Jobs) {
        let time = self.time_of(now, index);
        let guest = &mut self.guests[index as usize];
        guest.due = f64::INFINITY;
        guest.sharing.take_due(time, computes_on(&self.statuses, jobs, guest.tenant.worker), &mut self.finished);
        self.mark_stale(index);
    }

    fn host_is_due(&mut self, now: f64, id: HostId, jobs: &impl Jobs) {
        self.touch_host(id);
        let (mut due, Some(host)) = (Vec::new(), self.hosts.get_mut(&id)) else { return };
        host.due = f64::INFINITY;
        host.shared.take_due(now, is_due_on(&self.cpus, &self.guests, id), &mut due);
        for (worker, mark) in due {
            if is_due_on(&self.cpus, &self.guests, id)(worker, mark) {
                self.guest_is_due(now, self.guest_index(worker), jobs);
            }
        }
    }

    /// Sets the rates that have changed at this instant, and the timers that follow from them. Returns whether any had.
    #[inline]
    pub(super) fn update(&mut self, now: f64, jobs: &impl Jobs, timer: &mut impl Timer<CpuEvent>) -> bool {
        let stale = !self.stale_guests.is_empty() || !self.stale_hosts.is_empty();
        if stale {
            self.update_stale(now, jobs, timer);
        }
        stale
    }

    fn update_stale(&mut self, now: f64, jobs: &impl Jobs, timer: &mut impl Timer<CpuEvent>) {
        while let Some(index) = self.stale_guests.pop() {
            self.update_guest(now, index, jobs, timer);
        }
        let mut changed = Vec::new();
        while let Some(id) = self.stale_hosts.pop() {
            let Some(host) = self.hosts.get_mut(&id) else { continue };
            host.stale = false;
            let due = host.shared.update(now, is_due_on(&self.cpus, &self.guests, id), &mut changed);
            if std::mem::replace(&mut host.due, due) != due && due.is_finite() {
                timer.set(due, CpuEvent::Host(id));
            }
            for worker in changed.drain(..) {
                let index = self.guest_index(worker) as usize;
                if matches!(self.hosts[&id].shared.grant(self.guests[index].tenant), Grant::Running(_)) {
                    self.guests[index].sharing.take_started(&mut self.started);
                }
                self.mark_to_report(worker);
            }
        }
        self.started.reverse();
    }

    fn update_guest(&mut self, now: f64, index: u32, jobs: &impl Jobs, timer: &mut impl Timer<CpuEvent>) {
        let time = self.count_work(now, index);
        let guest = &mut self.guests[index as usize];
        let (tenant, worker) = (guest.tenant, guest.tenant.worker);
        let Cpu { cores, speed, computing, ready, is_guest, .. } = self.cpus[worker.index()];
        guest.stale = false;
        if !is_guest {
            return;
        }
        let supply = Supply { cores, speed, cores_wanted: computing, paused: now < ready };
        let (activity, due) = guest.sharing.update(time, supply, computes_on(&self.statuses, jobs, worker));
        let busy = [std::mem::replace(&mut guest.activity, activity).cores, activity.cores];
        let moved = Some(due).filter(|&due| std::mem::replace(&mut guest.due, due) != due);
        if !guest.under_hypervisor {
            guest.sharing.take_started(&mut self.started);
        }
        match (guest.host, moved) {
            (Some(host), _) => self.touch_host(host).set_demand(tenant, busy, moved),
            (None, Some(due)) if due.is_finite() => timer.set(due, CpuEvent::Guest(worker)),
            (None, _) => {}
        }
        if supply.paused && computing > 0 {
            self.await_ready(worker, timer);
        }
        self.mark_to_report(worker);
    }
}

// Bookkeeping.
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

    #[inline]
    fn has_queue(&self, worker: WorkerId) -> bool {
        match self.cpus[worker.index()].admission {
            Admission::Backfill => self.backfill.get(&worker).is_some_and(|queue| !queue.is_empty()),
            _ => self.cpus[worker.index()].queue.first().is_some(),
        }
    }

    #[inline]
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

    #[inline]
    fn mark_to_admit(&mut self, worker: WorkerId) {
        if !std::mem::replace(&mut self.cpus[worker.index()].to_admit, true) {
            self.to_admit.push_back(worker);
        }
    }

    #[inline]
    fn mark_to_report(&mut self, worker: WorkerId) {
        if self.reports_load && !std::mem::replace(&mut self.cpus[worker.index()].to_report, true) {
            self.to_report.push(worker);
        }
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

impl Cpu {
    #[inline]
    fn has_free(&self, cores: u32) -> bool {
        self.admission == Admission::All || self.held + u64::from(cores) <= u64::from(self.cores)
    }
}
