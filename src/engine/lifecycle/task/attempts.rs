//! More than one attempt at a task: retries, preemption, copies, and VMMs under VMMs.

use crate::engine::Engine;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::records::{Failure, InterruptedAttempt, Interruption, Moment};
use crate::engine::tasks::{Flags, State, Task, Verdict};
use crate::model::ids::VmmId;
use crate::policy::TaskId;

impl Engine<'_> {
    /// Returns whether the copy was made. Tasks of graphs are not copied.
    pub(super) fn copy(&mut self, id: TaskId, worker: WorkerId) -> bool {
        let copy = (!self.is_in_graph(id)).then(|| self.tasks.copy(id, worker)).flatten();
        copy.inspect(|&copy| self.assign(copy, worker)).is_some()
    }

    /// Returns whether the task was there, and could be taken.
    pub(super) fn take_back(&mut self, id: TaskId, worker: WorkerId) -> bool {
        let Some(attempt) = self.tasks.attempt_at(id, worker).filter(|&it| self.may_restart(it)) else { return false };
        self.record_interruption(attempt, Interruption::Preempted);
        if self.drop_attempt(attempt) {
            self.submit(id);
        }
        true
    }

    fn may_restart(&self, id: TaskId) -> bool {
        !(self.tasks[id].is(Flags::STAGED) && self.applications.has_communicated(self.tasks[id].row))
    }

    #[cold]
    pub(super) fn delegate(&mut self, id: TaskId, vmm: VmmId) {
        let Task { workload, user, .. } = self.tasks[id];
        let pool = self.scheduling.pool_at(self.now, &self.tasks, Some(vmm), workload, user);
        let delegate = self.tasks.delegate(id, pool);
        self.submit(delegate);
    }

    /// The result of a copy, of a task with copies or of a delegate is back. The other attempts are cancelled.
    #[cold]
    pub(super) fn attempt_succeeded(&mut self, winner: TaskId) {
        let id = self.tasks.original(winner);
        if winner != id {
            self.tasks.unlist_copy(winner);
        }
        self.drop_attempts(id);
        if winner != id {
            self.tasks.remove_copy(winner, true);
        }
        if self.tasks[id].is(Flags::DELEGATE) {
            let above = self.tasks.remove_delegate(id, true);
            self.send_output(above);
        } else {
            self.complete(id);
        }
    }

    /// Stops whatever an attempt is doing, and takes it off its worker. Returns whether it was the last of its task.
    pub(super) fn drop_attempt(&mut self, attempt: TaskId) -> bool {
        let id = self.tasks.original(attempt);
        if let Some(flow) = self.tasks.take_flow(attempt) {
            self.cancel_flow(flow);
        }
        if let Some(delegate) = self.tasks.delegate_of(attempt) {
            self.drop_attempts(delegate);
            self.tasks.remove_delegate(delegate, false);
        }
        self.interrupt(attempt);
        self.leave_worker(attempt, false);
        if self.tasks[attempt].is(Flags::MEMBER) {
            self.member_withdrawn(attempt);
        }
        if attempt != id {
            self.tasks.unlist_copy(attempt);
            self.tasks.remove_copy(attempt, false);
        }
        self.tasks.attempts(id).next().is_none()
    }

    /// Keeps an attempt that is about to be dropped, unless it only waited.
    fn record_interruption(&mut self, attempt: TaskId, cause: Interruption) {
        let own = &self.tasks[attempt];
        let began = own.start.get().is_some() || cause == Interruption::Lost(Failure::RouteLost);
        if began && self.recorder.is_detailed() && own.is_at_worker() && !self.ids.is_vmm(own.worker) {
            let (row, task) = (own.row.0, self.record_of(attempt, Moment::NEVER));
            self.recorder.attempt_interrupted(InterruptedAttempt { row, task, end: self.now, cause });
        }
    }

    fn drop_attempts(&mut self, id: TaskId) {
        for attempt in self.tasks.attempts(id).collect::<Vec<_>>() {
            self.record_interruption(attempt, Interruption::Cancelled);
            self.drop_attempt(attempt);
        }
    }

    /// An attempt has lost its worker or its route. The task begins again if its VMM allows that.
    #[cold]
    pub(in crate::engine::lifecycle) fn lose(&mut self, attempt: TaskId, failure: Failure) {
        let (id, task) = (self.tasks.original(attempt), self.tasks[attempt]);
        let vmm = self.scheduling.vmm_of(task.pool).or(self.datacenter.placing_vmm(task.worker));
        let allowed =
            vmm.filter(|_| self.may_restart(attempt)).map_or(0, |vmm| self.plan.model.vmms[vmm.index()].retries);
        self.record_interruption(attempt, Interruption::Lost(failure));
        if !self.drop_attempt(attempt) {
            return self.tasks.count_lost_copy(id);
        }
        self.ending.note_progress();
        match self.tasks.count_loss(id, failure, task.start.get().is_some(), allowed) {
            Verdict::Moved => {}
            Verdict::Retried => self.recorder.count_retry(),
            Verdict::Failed => self.fail(id, failure),
        }
    }

    pub(in crate::engine) fn resubmit(&mut self) {
        for id in self.tasks.take_resubmissions() {
            if self.tasks.awaits_resubmission(id) {
                self.submit(id);
            }
        }
    }

    /// Fails a task wherever it is.
    pub(in crate::engine::lifecycle) fn cancel(&mut self, id: TaskId, failure: Failure) {
        self.drop_attempts(id);
        self.fail(id, failure);
    }

    /// Takes its tasks from a worker that is going. Output that is under way goes on, unless the host has failed.
    pub(in crate::engine::lifecycle) fn evict(&mut self, worker: WorkerId, failure: Failure) {
        for id in self.tasks.at_worker(worker) {
            let task = &self.tasks[id];
            if task.is_at_worker()
                && task.worker == worker
                && (failure == Failure::HostFailed || task.state != State::Outgoing)
            {
                self.lose(id, failure);
            }
        }
    }
}
