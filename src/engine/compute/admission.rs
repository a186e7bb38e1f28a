//! The tasks that wait for a worker's cores, and what each task present is doing with cores.

use std::collections::{BTreeMap, VecDeque};

use crate::policy::TaskId;

/// Which of a worker's tasks get cores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Admission {
    /// Whole cores, first come first served.
    #[default]
    InOrder,
    /// Whole cores, for any task that fits.
    Backfill,
    /// All at once; they share the cores.
    All,
}

/// A task's standing with its worker's cores, in 8 bytes, since a burst has every task present at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Status(u64);

/// No task, in a linked list.
const NONE: u32 = (1 << 30) - 1;

impl Status {
    pub(super) const IDLE: Self = Self(u64::MAX);
    /// It has its cores, and does not compute.
    pub(super) const HOLDING: Self = Self(u64::MAX - 1);
    /// In a [`BackfillQueue`].
    pub(super) const QUEUED: Self = Self::between(NONE, NONE);

    /// It computes until its clock reads `mark`, which is not negative.
    #[inline]
    pub(super) fn computing(mark: f64) -> Self {
        Self((mark + 0.0).to_bits())
    }

    #[inline]
    pub(super) fn mark(self) -> Option<f64> {
        (self.0 >> 63 == 0).then_some(f64::from_bits(self.0))
    }

    pub(super) fn is_queued(self) -> bool {
        self.0 >> 62 == 0b10
    }

    #[inline]
    const fn between(before: u32, after: u32) -> Self {
        Self(1 << 63 | (before as u64) << 32 | after as u64)
    }

    #[inline]
    fn neighbours(self) -> (u32, u32) {
        ((self.0 >> 32) as u32 & NONE, self.0 as u32)
    }
}

/// A first-in, first-out queue as a doubly linked list through the statuses, so that any task can leave at once. The
/// first task's link to the one before it is out of date.
#[derive(Clone, Copy, Debug)]
pub(super) struct FifoQueue {
    first: u32,
    last: u32,
}

impl Default for FifoQueue {
    fn default() -> Self {
        Self { first: NONE, last: NONE }
    }
}

impl FifoQueue {
    #[inline]
    pub(super) fn first(&self) -> Option<TaskId> {
        (self.first != NONE).then_some(TaskId(self.first))
    }

    /// Returns the task's new status.
    #[inline]
    pub(super) fn push(&mut self, statuses: &mut [Status], id: TaskId) -> Status {
        let before = std::mem::replace(&mut self.last, id.0);
        self.link(statuses, before, id.0);
        Status::between(before, NONE)
    }

    /// Takes the first task out, and gives it a new status.
    #[inline]
    pub(super) fn pop(&mut self, statuses: &mut [Status], status: Status) {
        self.first = std::mem::replace(&mut statuses[self.first as usize], status).neighbours().1;
        if self.first == NONE {
            self.last = NONE;
        }
    }

    pub(super) fn remove(&mut self, statuses: &mut [Status], id: TaskId) {
        if id.0 == self.first {
            return self.pop(statuses, Status::IDLE);
        }
        let (before, after) = statuses[id.index()].neighbours();
        self.link(statuses, before, after);
        match statuses.get_mut(after as usize) {
            Some(status) => *status = Status::between(before, status.neighbours().1),
            None => self.last = before,
        }
    }

    #[inline]
    fn link(&mut self, statuses: &mut [Status], before: u32, after: u32) {
        match statuses.get_mut(before as usize) {
            Some(status) => status.0 = status.0 & !u64::from(u32::MAX) | u64::from(after),
            None => self.first = after,
        }
    }
}

/// Waiting tasks by their cores, each with its number in the order of arrival.
#[derive(Default)]
pub(super) struct BackfillQueue {
    by_cores: BTreeMap<u32, VecDeque<(u64, TaskId)>>,
    arrivals: u64,
}

impl BackfillQueue {
    pub(super) fn is_empty(&self) -> bool {
        self.by_cores.is_empty()
    }

    pub(super) fn push(&mut self, id: TaskId, cores: u32) {
        self.arrivals += 1;
        self.by_cores.entry(cores).or_default().push_back((self.arrivals, id));
    }

    /// The oldest task that fits `free` cores.
    pub(super) fn first(&self, free: u32) -> Option<TaskId> {
        self.by_cores.range(..=free).filter_map(|(_, queue)| queue.front()).min().map(|&(_, id)| id)
    }

    pub(super) fn remove(&mut self, id: TaskId, cores: u32) {
        let queue = self.by_cores.entry(cores).or_default();
        if let Some(index) = queue.iter().position(|&(_, queued)| queued == id) {
            queue.remove(index);
        }
        if queue.is_empty() {
            self.by_cores.remove(&cores);
        }
    }
}
