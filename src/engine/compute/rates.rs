//! The passing of time: the events that end tasks and time slices, and the rates that follow from each change.

use super::admission::Status;
use super::guest::Supply;
use super::host::Grant;
use super::{Compute, Cpu, CpuEvent, Guest, Jobs};
use crate::engine::kernel::ids::WorkerId;
use crate::engine::kernel::queue::Timer;
use crate::model::ids::HostId;
use crate::policy::TaskId;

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

impl Compute {
    /// Whether an event is not out of date.
    #[inline]
    pub(in crate::engine) fn is_due(&self, time: f64, event: CpuEvent, jobs: &impl Jobs) -> bool {
        matches!(event, CpuEvent::Task(_)) && !self.has_interrupted || self.is_awaited(time, event, jobs)
    }

    #[inline(never)]
    fn is_awaited(&self, time: f64, event: CpuEvent, jobs: &impl Jobs) -> bool {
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
    pub(in crate::engine) fn handle(&mut self, now: f64, event: CpuEvent, jobs: &impl Jobs) -> Option<TaskId> {
        match event {
            _ if !self.is_due(now, event, jobs) => return None,
            CpuEvent::Task(task) => return Some(task),
            CpuEvent::Guest(worker) => self.wake_guest(now, self.guest_index(worker), jobs),
            CpuEvent::Host(host) => self.wake_host(now, host, jobs),
            CpuEvent::Ready(worker) => self.pause_until(worker, now),
        }
        self.finished.reverse();
        self.next_finished()
    }

    /// The end of one task may have withdrawn another that ended with it, which is then passed over.
    #[inline]
    pub(in crate::engine) fn next_finished(&mut self) -> Option<TaskId> {
        loop {
            let (task, mark) = self.finished.pop()?;
            if self.statuses[task.index()] == Status::computing(mark) {
                return Some(task);
            }
        }
    }

    #[inline(never)]
    fn wake_guest(&mut self, now: f64, index: u32, jobs: &impl Jobs) {
        let time = self.time_of(now, index);
        let guest = &mut self.guests[index as usize];
        guest.due = f64::INFINITY;
        guest.sharing.take_due(time, computes_on(&self.statuses, jobs, guest.tenant.worker), &mut self.finished);
        self.mark_stale(index);
    }

    #[inline(never)]
    fn wake_host(&mut self, now: f64, id: HostId, jobs: &impl Jobs) {
        self.touch_host(id);
        let (mut due, Some(host)) = (Vec::new(), self.hosts.get_mut(&id)) else { return };
        host.due = f64::INFINITY;
        host.shared.take_due(now, is_due_on(&self.cpus, &self.guests, id), &mut due);
        for (worker, mark) in due {
            if is_due_on(&self.cpus, &self.guests, id)(worker, mark) {
                self.wake_guest(now, self.guest_index(worker), jobs);
            }
        }
    }

    /// Sets the rates that have changed at this instant, and the timers that follow from them. Returns whether any had.
    #[inline]
    pub(in crate::engine) fn update(&mut self, now: f64, jobs: &impl Jobs, timer: &mut impl Timer<CpuEvent>) -> bool {
        let stale = !self.stale_guests.is_empty() || !self.stale_hosts.is_empty();
        if stale {
            self.update_stale(now, jobs, timer);
        }
        stale
    }

    #[inline(never)]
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
                self.cpus[worker.index()].mark_to_report(worker, &mut self.to_report);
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
        self.cpus[worker.index()].mark_to_report(worker, &mut self.to_report);
    }
}
