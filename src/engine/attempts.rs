//! More than one attempt at a task: retries, preemption, copies, and VMMs under VMMs.
//!
//! A copy is a task of its own that points to its original; the first of them to bring back a result
//! wins. A task sent to a VMM below stays on the books above, and a delegate travels on in its place.

use super::Engine;
use super::records::{Failure, Moment};
use super::task::{Flags, State, Task};
use super::workers::WorkerId;
use crate::model::ids::VmmId;
use crate::policy::TaskId;

/// How often a task that has not begun may lose its worker before that counts as a retry.
const FREE_MOVES: u32 = 100;
/// A task that has lost so many attempts beside others is copied no more, or it might never fail.
const SPARE_ATTEMPTS: u32 = 3;

impl Engine<'_> {
    /// A task like `id`, at no worker, that remembers `id` as its origin.
    fn spawn(&mut self, id: TaskId, role: u8) -> TaskId {
        let (mut task, trip) = (self.tasks[id], self.tasks.trip(id));
        task.flags
            .set(Flags::COPY | Flags::COPIED | Flags::DELEGATE | Flags::RETRIED | Flags::LANDED | Flags::LENT, false);
        task.flags.set(role, true);
        (task.state, task.start) = (State::Detached, Moment::NEVER);
        let spawned = self.tasks.add(task, trip.input, trip.output);
        self.tasks.origins.insert(spawned, id);
        spawned
    }

    /// Returns whether the copy was made. Tasks that have a program or feed other tasks are not copied.
    pub(super) fn copy(&mut self, id: TaskId, worker: WorkerId) -> bool {
        let task = self.tasks[id];
        let running = self.tasks.attempts(id).next().is_some() && !task.flags.has(Flags::COPY);
        let spent = self.tasks.tries.get(&id).is_some_and(|tries| tries.spare >= SPARE_ATTEMPTS);
        if !running
            || spent
            || self.tasks.attempts(id).any(|it| self.tasks[it].worker == worker)
            || self.is_in_graph(id)
        {
            return false;
        }
        let copy = self.spawn(id, Flags::COPY);
        self.tasks[id].flags.set(Flags::COPIED, true);
        self.tasks.copies.entry(id).or_default().push(copy);
        self.assign(copy, worker);
        true
    }

    /// Returns whether the task was there, and could be taken.
    pub(super) fn take_back(&mut self, id: TaskId, worker: WorkerId) -> bool {
        let attempt = self.tasks.attempts(id).find(|&it| self.tasks[it].worker == worker);
        let Some(attempt) = attempt.filter(|&it| !self.has_spoken(it)) else { return false };
        if self.drop_attempt(attempt) {
            self.submit(id);
        }
        true
    }

    pub(super) fn delegate(&mut self, id: TaskId, vmm: VmmId) {
        let delegate = self.spawn(id, Flags::DELEGATE);
        let Task { workload, user, .. } = self.tasks[id];
        self.tasks[delegate].pool = self.pool_at(Some(vmm), workload, user);
        self.tasks[id].state = State::Delegated;
        self.tasks.delegates.insert(id, delegate);
        self.submit(delegate);
    }

    /// The result of an attempt that has relatives is back.
    pub(super) fn attempt_succeeded(&mut self, winner: TaskId) {
        let id = self.tasks.original(winner);
        if winner != id {
            self.tasks.copies.entry(id).or_default().retain(|&copy| copy != winner);
        }
        self.drop_attempts(id);
        if winner != id {
            let trip = self.tasks.trip(winner);
            self.tasks.update(id, |own| *own = trip);
            (self.tasks[id].start, self.tasks[id].worker) = (self.tasks[winner].start, self.tasks[winner].worker);
            self.tasks.free(winner);
        }
        if !self.tasks[id].flags.has(Flags::DELEGATE) {
            return self.end(id, None);
        }
        let (start, below) = (self.tasks[id].start, self.tasks.trip(id));
        let above = self.dismiss(id);
        self.tasks[above].start = start;
        self.tasks.update(above, |trip| {
            // Both legs of the input count as one, so that the wait between them stays a wait.
            let first_leg = trip.ready.get().zip(trip.assigned.get()).map_or(0.0, |(ready, assigned)| ready - assigned);
            trip.assigned = below.assigned.get().map_or(trip.assigned, |assigned| {
                (assigned - first_leg).max(trip.assigned.get().unwrap_or(0.0)).into()
            });
            (trip.ready, trip.computed, trip.site) = (below.ready, below.computed, below.site);
        });
        self.send_output(above);
    }

    /// Forgets a delegate that is at no worker, and returns the task that it stood for.
    fn dismiss(&mut self, delegate: TaskId) -> TaskId {
        let above = self.tasks.origins[&delegate];
        self.tasks.delegates.remove(&above);

        if self.tasks[delegate].state == State::Held {
            self.tasks[delegate].state = State::Abandoned;
        } else {
            self.tasks.free(delegate);
        }
        above
    }

    /// Stops whatever an attempt is doing, and takes it off its worker.
    fn withdraw(&mut self, id: TaskId) {
        self.cancel_task_data(id);
        if let Some(&delegate) = self.tasks.delegates.get(&id) {
            self.drop_attempts(delegate);
            self.dismiss(delegate);
        }
        self.interrupt(id);
        self.leave(id, false);
        if self.tasks[id].flags.has(Flags::MEMBER) {
            self.member_withdrawn(id);
        }
    }

    /// Withdraws one attempt. Returns whether it was the last of its task.
    fn drop_attempt(&mut self, attempt: TaskId) -> bool {
        let id = self.tasks.original(attempt);
        self.withdraw(attempt);
        if attempt != id {
            self.tasks.copies.entry(id).or_default().retain(|&copy| copy != attempt);
            self.tasks.free(attempt);
        }
        self.tasks.attempts(id).next().is_none()
    }

    fn drop_attempts(&mut self, id: TaskId) {
        for attempt in self.tasks.attempts(id).collect::<Vec<_>>() {
            self.drop_attempt(attempt);
        }
    }

    /// An attempt has lost its worker or its route. The task is begun again if its VMM allows that.
    pub(super) fn lose(&mut self, attempt: TaskId, failure: Failure) {
        let id = self.tasks.original(attempt);
        let allowed = self.vmm_of(attempt).map_or(0, |vmm| self.plan.model.vmms[vmm.index()].retries);
        let (begun, spoken) = (self.tasks[attempt].start.get().is_some(), self.has_spoken(attempt));
        if !self.drop_attempt(attempt) {
            self.tasks.tries.entry(id).or_default().spare += 1;
            return;
        }
        self.tasks[id].flags.set(Flags::RETRIED, true);
        self.tasks.restarts += 1;
        let tries = self.tasks.tries.entry(id).or_default();
        tries.lost_route |= failure == Failure::RouteLost;
        if !begun && failure != Failure::RouteLost && tries.moves < FREE_MOVES {
            tries.moves += 1;
        } else if tries.retries < allowed && !spoken {
            tries.retries += 1;
            self.records.losses.retries += 1;
        } else {
            return self.fail(id, failure);
        }
        self.tasks.again.push(id);
    }

    pub(super) fn submit_again(&mut self) {
        for id in std::mem::take(&mut self.tasks.again) {
            // It may have been cancelled since, and its place given to another.
            let task = &self.tasks[id];
            let waits = task.state == State::Detached && task.flags.has(Flags::RETRIED);
            if waits && self.tasks.attempts(id).next().is_none() {
                self.submit(id);
            }
        }
    }

    /// Fails a task that is at no worker, and so the task above it, if it is a delegate.
    pub(super) fn fail(&mut self, id: TaskId, failure: Failure) {
        if !self.tasks[id].flags.has(Flags::DELEGATE) {
            return self.end(id, Some(failure));
        }
        let above = self.dismiss(id);
        let original = self.tasks.original(above);
        if self.drop_attempt(above) {
            self.fail(original, failure);
        }
    }

    /// Fails a task wherever it is.
    pub(super) fn cancel(&mut self, id: TaskId, failure: Failure) {
        self.drop_attempts(id);
        self.fail(id, failure);
    }

    /// Takes its tasks from a worker that is going. With `spare_results`, output under way goes on.
    pub(super) fn evict(&mut self, worker: WorkerId, failure: Failure, spare_results: bool) {
        let residents =
            self.tasks.residents.iter().flat_map(|all| all.range((worker, TaskId(0))..=(worker, TaskId(u32::MAX))));
        let mut tasks: Vec<TaskId> = residents.map(|&(_, id)| id).collect();
        tasks.sort_by(|&a, &b| {
            self.tasks[a].arrival.total_cmp(&self.tasks[b].arrival).then(self.tasks[a].row.cmp(&self.tasks[b].row))
        });
        for id in tasks {
            let task = &self.tasks[id];
            if task.is_at_worker() && task.worker == worker && !(spare_results && task.state == State::Outgoing) {
                self.lose(id, failure);
            }
        }
    }
}
