//! More than one attempt at a task: retries, copies, and delegates.
//!
//! A copy is a task of its own that points to its original; the first of them to return a result wins. A task that is
//! sent to a VMM below stays at that VMM, and a delegate travels on for it.

use rustc_hash::FxHashMap;

use super::{Flags, NO_WORKER, State, Task, Tasks};
use crate::engine::kernel::failure::Failure;
use crate::engine::kernel::ids::{PoolId, WorkerId};
use crate::engine::kernel::moment::Moment;
use crate::engine::kernel::slab::beside;
use crate::policy::TaskId;

/// How often a task that has not started may lose its worker before that counts as a retry.
const FREE_MOVES: u8 = 100;
/// A task that has lost so many attempts beside others is copied no more, or it might never fail.
const MAX_LOST_COPIES: u8 = 3;

/// The attempts that a task has lost.
#[derive(Clone, Copy, Debug, Default)]
struct Losses {
    /// Those that count against the VMM's limit.
    retries: u32,
    /// Before they had started.
    moves: u8,
    /// While another went on.
    copies: u8,
    lost_route: bool,
}

#[derive(Default)]
pub(super) struct Attempts {
    copies: FxHashMap<TaskId, Vec<TaskId>>,
    /// The original of a copy, and the task above a delegate.
    origins: FxHashMap<TaskId, TaskId>,
    delegates: FxHashMap<TaskId, TaskId>,
    /// By slot, up to the last task that has lost any.
    losses: Vec<Losses>,
    /// To be submitted again once VMs have been placed.
    to_resubmit: Vec<TaskId>,
}

impl Attempts {
    #[cold]
    pub(super) fn forget(&mut self, id: TaskId) {
        self.origins.remove(&id);
        self.copies.remove(&id);
        if let Some(losses) = self.losses.get_mut(id.index()) {
            *losses = Losses::default();
        }
    }

    fn losses(&self, id: TaskId) -> Losses {
        self.losses.get(id.index()).copied().unwrap_or_default()
    }

    fn losses_mut(&mut self, id: TaskId) -> &mut Losses {
        beside(&mut self.losses, id.0, Losses::default)
    }
}

/// What becomes of a task that has lost its last attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Verdict {
    /// It had not started, and is submitted again at no cost.
    Moved,
    Retried,
    Failed,
}

impl Tasks {
    /// The task that a scheduler knows this one as.
    #[inline]
    pub(in crate::engine) fn original(&self, id: TaskId) -> TaskId {
        if self[id].is(Flags::COPY) { self.attempts.origins[&id] } else { id }
    }

    /// An original, if it is at a worker, and its copies.
    pub(in crate::engine) fn attempts(&self, id: TaskId) -> impl Iterator<Item = TaskId> {
        let own = self.get(id).filter(|task| task.is_at_worker()).map(|_| id);
        let copies = self.get(id).filter(|task| task.is(Flags::COPIED)).and_then(|_| self.attempts.copies.get(&id));
        own.into_iter().chain(copies.into_iter().flatten().copied())
    }

    pub(in crate::engine) fn attempt_at(&self, id: TaskId, worker: WorkerId) -> Option<TaskId> {
        self.attempts(id).find(|&attempt| self[attempt].worker == worker)
    }

    /// A task like `id`, at no worker, that has `id` as its origin.
    fn spawn(&mut self, id: TaskId, role: Flags, pool: PoolId) -> TaskId {
        let (flags, (input, output)) = (self[id].flags & (Flags::MEMBER | Flags::STAGED) | role, self.data(id));
        let task = Task { flags, pool, state: State::Detached, start: Moment::NEVER, worker: NO_WORKER, ..self[id] };
        let spawned = self.insert(task, input, output);
        self.attempts.origins.insert(spawned, id);
        spawned
    }

    /// A copy for `worker`, unless the task is not running, is there already or has lost too many.
    pub(in crate::engine) fn copy(&mut self, id: TaskId, worker: WorkerId) -> Option<TaskId> {
        let running = self.attempts(id).next().is_some() && !self[id].is(Flags::COPY);
        let spent = self.attempts.losses(id).copies >= MAX_LOST_COPIES;
        if !running || spent || self.attempt_at(id, worker).is_some() {
            return None;
        }
        let copy = self.spawn(id, Flags::COPY, self[id].pool);
        self.slots[id.index()].flags.insert(Flags::COPIED);
        self.attempts.copies.entry(id).or_default().push(copy);
        Some(copy)
    }

    /// A copy that has left its worker is no longer one of its original's attempts.
    pub(in crate::engine) fn unlist_copy(&mut self, copy: TaskId) {
        self.attempts.copies.entry(self.attempts.origins[&copy]).or_default().retain(|&other| other != copy);
    }

    /// Forgets an unlisted copy. If it has `won`, its times become those of the original.
    pub(in crate::engine) fn remove_copy(&mut self, copy: TaskId, won: bool) {
        if won {
            let (id, Task { start, worker, .. }) = (self.original(copy), self[copy]);
            self.set_timestamps(id, self.timestamps(copy, Moment::NEVER));
            (self.slots[id.index()].start, self.slots[id.index()].worker) = (start, worker);
        }
        self.remove(copy);
    }

    /// A task has come to a VMM below, and its delegate goes on in that VMM's `pool`.
    pub(in crate::engine) fn delegate(&mut self, id: TaskId, pool: PoolId) -> TaskId {
        let delegate = self.spawn(id, Flags::DELEGATE, pool);
        self.slots[id.index()].state = State::Delegated;
        self.attempts.delegates.insert(id, delegate);
        delegate
    }

    /// The task that a delegate stands for.
    pub(in crate::engine) fn above(&self, id: TaskId) -> Option<TaskId> {
        self[id].is(Flags::DELEGATE).then(|| self.attempts.origins[&id])
    }

    pub(in crate::engine) fn delegate_of(&self, id: TaskId) -> Option<TaskId> {
        (self[id].state == State::Delegated).then(|| self.attempts.delegates.get(&id).copied())?
    }

    /// Forgets a delegate that is at no worker, and returns the task that it stood for. That task takes its times if
    /// it has `completed`.
    pub(in crate::engine) fn remove_delegate(&mut self, delegate: TaskId, completed: bool) -> TaskId {
        let above = self.attempts.origins[&delegate];
        self.attempts.delegates.remove(&above);
        if completed {
            let [mut below, own] = [delegate, above].map(|id| self.timestamps(id, Moment::NEVER));
            // Both legs of the input count as one, so that the wait between them stays a wait.
            if let (Some(first), Some(ready), Some(second)) =
                (own.assigned.get(), own.ready.get(), below.assigned.get())
            {
                below.assigned = (second - (ready - first)).max(first).into();
            }
            self.set_timestamps(above, below);
            self.slots[above.index()].start = self[delegate].start;
        }
        self.remove(delegate);
        above
    }

    /// A task has lost an attempt while another goes on.
    pub(in crate::engine) fn count_lost_copy(&mut self, id: TaskId) {
        let losses = self.attempts.losses_mut(id);
        losses.copies = losses.copies.saturating_add(1);
    }

    pub(in crate::engine) fn mark_resubmitted(&mut self, id: TaskId) {
        self.slots[id.index()].flags.insert(Flags::RESUBMITTED);
    }

    /// A task that has not started has been called back, at no cost. [`Self::take_resubmissions`] will give it.
    pub(in crate::engine) fn recall(&mut self, id: TaskId) {
        self.mark_resubmitted(id);
        self.attempts.to_resubmit.push(id);
    }

    /// A task has lost its last attempt. Unless it fails, [`Self::take_resubmissions`] will give it.
    pub(in crate::engine) fn count_loss(
        &mut self,
        id: TaskId,
        failure: Failure,
        started: bool,
        allowed: u32,
    ) -> Verdict {
        self.mark_resubmitted(id);
        let losses = self.attempts.losses_mut(id);
        losses.lost_route |= failure == Failure::RouteLost;
        let verdict = if !started && failure != Failure::RouteLost && losses.moves < FREE_MOVES {
            losses.moves += 1;
            Verdict::Moved
        } else if losses.retries < allowed {
            losses.retries += 1;
            Verdict::Retried
        } else {
            return Verdict::Failed;
        };
        self.attempts.to_resubmit.push(id);
        verdict
    }

    #[inline]
    pub(in crate::engine) fn retries(&self, id: TaskId) -> u32 {
        if self[id].is(Flags::RESUBMITTED) { self.attempts.losses(id).retries } else { 0 }
    }

    pub(in crate::engine) fn has_lost_route(&self, id: TaskId) -> bool {
        self.attempts.losses(self.original(id)).lost_route
    }

    #[inline]
    pub(in crate::engine) fn has_resubmissions(&self) -> bool {
        !self.attempts.to_resubmit.is_empty()
    }

    /// Each must be checked with [`Self::awaits_resubmission`] when its turn comes.
    pub(in crate::engine) fn take_resubmissions(&mut self) -> Vec<TaskId> {
        std::mem::take(&mut self.attempts.to_resubmit)
    }

    /// A task may have been cancelled since its loss, and its slot given to another.
    pub(in crate::engine) fn awaits_resubmission(&self, id: TaskId) -> bool {
        self[id].state == State::Detached && self[id].is(Flags::RESUBMITTED) && self.attempts(id).next().is_none()
    }
}
