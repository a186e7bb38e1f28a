//! What the next events will need. An event that is out of date may give a wrong answer, which does no harm.

use super::host::SharedHost;
use super::{Compute, CpuEvent, Guest, Jobs};
use crate::engine::kernel::cache::prefetch;
use crate::engine::kernel::ids::WorkerId;
use crate::policy::TaskId;

impl CpuEvent {
    pub(in crate::engine) fn task(self) -> Option<TaskId> {
        if let Self::Task(task) = self { Some(task) } else { None }
    }
}

impl Compute {
    /// The worker that an event is likely to concern.
    #[inline]
    pub(in crate::engine) fn worker_of(&self, event: CpuEvent, jobs: &impl Jobs) -> Option<WorkerId> {
        match event {
            CpuEvent::Task(task) => Some(jobs.job(task).worker).filter(|worker| worker.index() < self.cpus.len()),
            CpuEvent::Guest(worker) | CpuEvent::Ready(worker) => Some(worker),
            CpuEvent::Host(host) => self.hosts.get(&host).map(|host| &host.shared).and_then(SharedHost::next_due),
        }
    }

    fn guest(&self, worker: WorkerId) -> Option<&Guest> {
        self.guests.get(self.guest_of(worker)? as usize)
    }

    /// Of the tasks that share a guest's cores.
    pub(in crate::engine) fn next_to_end(&self, worker: WorkerId) -> Option<TaskId> {
        self.guest(worker)?.sharing.next_due()
    }

    pub(in crate::engine) fn next_to_start(&self, worker: WorkerId) -> Option<TaskId> {
        self.cpus[worker.index()].queue.first()
    }

    pub(in crate::engine) fn prefetch_worker(&self, worker: WorkerId) {
        prefetch(self.cpus.get(worker.index()));
    }

    pub(in crate::engine) fn prefetch_guest(&self, worker: WorkerId) {
        prefetch(self.guest(worker).map(|guest| (guest.due, guest.stale, guest.sharing.is_scheduled())).as_ref());
    }

    pub(in crate::engine) fn prefetch_task(&self, task: TaskId) {
        prefetch(self.statuses.get(task.index()));
    }
}
