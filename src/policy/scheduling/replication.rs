//! WQR: Workqueue with replication. Free cores run copies of unfinished tasks, those with the fewest
//! copies first, and a task that waits displaces a copy.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::queue::Queue;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers};

/// A task that has been dispatched, and its copies.
struct Replicas {
    sequence: u64,
    cores: u32,
    /// The workers that have it, oldest first.
    workers: Vec<usize>,
}

pub(super) struct Replication {
    queue: Queue,
    replicas: FxHashMap<TaskId, Replicas>,
    /// By how many workers have each, and then by age.
    by_copies: BTreeSet<(usize, u64, TaskId)>,
    dispatched: u64,
}

/// No task is at more workers at once, so that a lone task in a large idle cloud costs no more than in a small one.
const MAX_COPIES: usize = 64;

impl Replication {
    pub(super) fn new(workers: &Workers<'_>) -> Self {
        Self {
            queue: Queue::new(workers, None),
            replicas: FxHashMap::default(),
            by_copies: BTreeSet::new(),
            dispatched: 0,
        }
    }

    fn change(&mut self, id: TaskId, change: impl FnOnce(&mut Vec<usize>)) {
        let Some(task) = self.replicas.get_mut(&id) else { return };
        self.by_copies.remove(&(task.workers.len(), task.sequence, id));
        change(&mut task.workers);
        if task.workers.is_empty() {
            self.replicas.remove(&id);
        } else {
            self.by_copies.insert((task.workers.len(), task.sequence, id));
        }
    }

    fn copy(&self) -> Option<(TaskId, usize)> {
        self.queue.free_worker(0, 1)?;
        self.by_copies.iter().take_while(|(copies, ..)| *copies < MAX_COPIES).find_map(|&(.., id)| {
            let task = &self.replicas[&id];
            let mut free = std::iter::successors(self.queue.free_worker(0, task.cores), |index| {
                self.queue.free_worker(index + 1, task.cores)
            });
            Some((id, free.find(|index| !task.workers.contains(index))?))
        })
    }
}

impl Scheduler for Replication {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        self.queue.submit(task, workers)
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        let Some((id, cores)) = self.queue.front() else {
            let (id, index) = self.copy()?;
            self.change(id, |workers| workers.push(index));
            return Some(Action::Copy(id, index));
        };
        if let Some(action @ Action::Assign(_, index)) = self.queue.next(workers) {
            self.dispatched += 1;
            self.replicas.insert(id, Replicas { sequence: self.dispatched, cores, workers: Vec::new() });
            self.change(id, |workers| workers.push(index));
            return Some(action);
        }
        let &(.., copied) = self.by_copies.last().filter(|(copies, ..)| *copies > 1)?;
        Some(Action::TakeBack(copied, *self.replicas[&copied].workers.last()?))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.queue.drain()
    }

    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        self.queue.changed(worker, workers);
    }

    fn left(&mut self, task: &TaskView, worker: usize, _: bool, _: &Workers<'_>) {
        self.change(task.id, |workers| workers.retain(|&index| index != worker));
    }
}
