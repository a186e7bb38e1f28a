//! Round-robin and random: each task is dispatched on arrival, whatever the workers hold.

use rand::RngExt;

use super::ranking::Widths;
use crate::model::distribution::Stream;
use crate::policy::{Scheduler, TaskView, Worker, Workers};

pub(super) struct Dispatch {
    widths: Widths,
    /// Round-robin tries this worker first.
    cursor: usize,
    rng: Option<Stream>,
}

impl Dispatch {
    pub(super) fn new(workers: &Workers<'_>, rng: Option<Stream>) -> Self {
        Self { widths: Widths::new(workers.iter().map(Worker::open_width), workers.count()), cursor: 0, rng }
    }
}

impl Scheduler for Dispatch {
    #[inline]
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        let after = |from| self.widths.first(from, task.cores);
        let Some(rng) = &mut self.rng else {
            let index = after(self.cursor).or_else(|| after(0))?;
            self.cursor = index + 1;
            return Some(index);
        };
        let mut draws = (0..4 * workers.count().isqrt()).map(|_| rng.random_range(0..workers.count() as u32) as usize);
        draws.find(|&index| workers.at(index).takes(task.cores)).or_else(|| {
            let fitting: Vec<usize> = std::iter::successors(after(0), |index| after(index + 1)).collect();
            fitting.get(rng.random_range(0..fitting.len().max(1) as u32) as usize).copied()
        })
    }

    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        self.widths.set(worker, workers.at(worker).open_width());
    }

    fn watches(&self) -> bool {
        false
    }
}
