//! WQR: Workqueue with replication. Free cores run copies of unfinished tasks, those with the fewest
//! copies first, and a task that waits displaces a copy.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::queue::Queue;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers};

struct Out {
    turn: u64,
    cores: u32,
    /// The workers that have it, oldest first.
    at: Vec<usize>,
}

pub(super) struct Replication {
    queue: Queue,
    out: FxHashMap<TaskId, Out>,
    /// By how many workers have each, and then by age.
    by_copies: BTreeSet<(usize, u64, TaskId)>,
    turns: u64,
}

/// No task is at more workers at once, so that a lone task in a large idle cloud costs no more than in a small one.
const MAX_COPIES: usize = 64;

impl Replication {
    pub(super) fn new(workers: &Workers<'_>) -> Self {
        Self { queue: Queue::new(workers, None), out: FxHashMap::default(), by_copies: BTreeSet::new(), turns: 0 }
    }

    fn change(&mut self, id: TaskId, change: impl FnOnce(&mut Vec<usize>)) {
        let Some(out) = self.out.get_mut(&id) else { return };
        self.by_copies.remove(&(out.at.len(), out.turn, id));
        change(&mut out.at);
        if out.at.is_empty() {
            self.out.remove(&id);
        } else {
            self.by_copies.insert((out.at.len(), out.turn, id));
        }
    }

    fn copy(&self) -> Option<(TaskId, usize)> {
        self.queue.free_worker(0, 1)?;
        self.by_copies.iter().take_while(|(copies, ..)| *copies < MAX_COPIES).find_map(|&(.., id)| {
            let out = &self.out[&id];
            let mut free = std::iter::successors(self.queue.free_worker(0, out.cores), |place| {
                self.queue.free_worker(place + 1, out.cores)
            });
            Some((id, free.find(|place| !out.at.contains(place))?))
        })
    }
}

impl Scheduler for Replication {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        self.queue.submit(task, workers)
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        let Some((id, cores)) = self.queue.front() else {
            let (id, place) = self.copy()?;
            self.change(id, |at| at.push(place));
            return Some(Action::Copy(id, place));
        };
        if let Some(action @ Action::Assign(_, place)) = self.queue.next(workers) {
            self.turns += 1;
            self.out.insert(id, Out { turn: self.turns, cores, at: Vec::new() });
            self.change(id, |at| at.push(place));
            return Some(action);
        }
        let &(.., copied) = self.by_copies.last().filter(|(copies, ..)| *copies > 1)?;
        Some(Action::TakeBack(copied, *self.out[&copied].at.last()?))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.queue.drain()
    }

    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        self.queue.changed(worker, workers);
    }

    fn left(&mut self, task: &TaskView, worker: usize, _: bool, _: &Workers<'_>) {
        self.change(task.id, |at| at.retain(|&place| place != worker));
    }
}
