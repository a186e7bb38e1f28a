//! Policies that hold tasks until cores are free: Workqueue, shortest job first and earliest deadline first.
//! The first task in the queue goes to the first worker with enough free cores, and none passes it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::ranking::Widths;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Worker, Workers};

/// The bits of a task's key, its age, the task and its cores.
type Keyed = (u64, (u64, u32), TaskId, u32);

pub(super) struct Queue {
    free: Widths,
    /// A worker with more free cores than the tree shows. Under load they are taken again at once, which saves two updates.
    freed: Option<(usize, u32)>,
    /// Not negative; the lowest goes first. Without it, tasks go in the order in which they came.
    key: Option<fn(&TaskView) -> f64>,
    in_order: VecDeque<(TaskId, u32)>,
    /// The age of the newest task in that order.
    newest: (u64, u32),
    /// By key and then age. Without a key it has the tasks that have come back, which are older than the others.
    by_key: BinaryHeap<Reverse<Keyed>>,
}

impl Queue {
    pub(super) fn new(workers: &Workers<'_>, key: Option<fn(&TaskView) -> f64>) -> Self {
        let free = Widths::new(workers.iter().map(Worker::free_width), workers.count());
        Self { free, freed: None, key, in_order: VecDeque::new(), newest: (0, 0), by_key: BinaryHeap::new() }
    }

    /// The first task in the queue, with its cores.
    #[inline]
    pub(super) fn front(&self) -> Option<(TaskId, u32)> {
        self.by_key.peek().map(|&Reverse((.., id, cores))| (id, cores)).or_else(|| self.in_order.front().copied())
    }

    #[inline]
    pub(super) fn free_worker(&self, from: usize, cores: u32) -> Option<usize> {
        let freed = self.freed.filter(|&(index, width)| index >= from && width >= cores).map(|(index, _)| index);
        self.free.first(from, cores).filter(|&first| freed.is_none_or(|freed| first < freed)).or(freed)
    }
}

impl Scheduler for Queue {
    #[inline]
    fn submit(&mut self, task: &TaskView, _: &Workers<'_>) -> Option<usize> {
        match self.key {
            Some(key) => self.by_key.push(Reverse(((key(task) + 0.0).to_bits(), task.age(), task.id, task.cores))),
            None if task.resubmitted && task.age() < self.newest => {
                self.by_key.push(Reverse((0, task.age(), task.id, task.cores)))
            }
            None => {
                self.newest = task.age();
                self.in_order.push_back((task.id, task.cores));
            }
        }
        None
    }

    #[inline]
    fn next(&mut self, _: &Workers<'_>) -> Option<Action> {
        if self.freed.is_none() && self.free.widest() == 0 {
            return None;
        }
        let (id, cores) = self.front()?;
        let index = self.free_worker(0, cores)?;
        if self.by_key.is_empty() {
            self.in_order.pop_front();
        } else {
            self.by_key.pop();
        }
        Some(Action::Assign(id, index))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        let mut keyed = std::mem::take(&mut self.by_key).into_vec();
        keyed.sort_unstable_by_key(|task| task.0.1);
        self.newest = (0, 0);
        keyed.into_iter().map(|task| task.0.2).chain(self.in_order.drain(..).map(|(id, _)| id)).collect()
    }

    #[inline]
    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        if let Some((other, width)) = self.freed.take().filter(|&(index, _)| index != worker) {
            self.free.set(other, width);
        }
        match workers.at(worker).free_width() {
            width if width > self.free.get(worker) => self.freed = Some((worker, width)),
            width => self.free.set(worker, width),
        }
    }
}
