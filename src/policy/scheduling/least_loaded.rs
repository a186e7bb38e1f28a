//! The worker with the least `cores wanted / cores`.

use super::ranking::Ranking;
use crate::policy::{Scheduler, TaskView, Workers};

pub(super) struct LeastLoaded(Ranking);

impl LeastLoaded {
    pub(super) fn new(workers: &Workers<'_>) -> Self {
        let mut policy = Self(Ranking::new(workers.count()));
        (0..workers.count()).for_each(|worker| policy.changed(worker, workers));
        policy
    }
}

impl Scheduler for LeastLoaded {
    fn submit(&mut self, task: &TaskView, _: &Workers<'_>) -> Option<usize> {
        self.0.lowest(task.cores).map(|(_, index)| index)
    }

    fn changed(&mut self, index: usize, workers: &Workers<'_>) {
        let worker = workers.at(index);
        self.0.set(index, worker.open_width(), worker.cores_wanted as f64 / f64::from(worker.cores.max(1)));
    }
}
