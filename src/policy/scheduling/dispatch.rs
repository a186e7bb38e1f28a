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

/// Any of the workers that take a task of `cores`, with equal chances.
#[inline(never)]
fn draw(rng: &mut Stream, widths: &Widths, cores: u32, workers: &Workers<'_>) -> Option<usize> {
    let mut draws = (0..4 * workers.count().isqrt()).map(|_| rng.random_range(0..workers.count() as u32) as usize);
    draws.find(|&index| workers.at(index).takes(cores)).or_else(|| {
        let after = |from| widths.first(from, cores);
        let fitting: Vec<usize> = std::iter::successors(after(0), |index| after(index + 1)).collect();
        fitting.get(rng.random_range(0..fitting.len().max(1) as u32) as usize).copied()
    })
}

impl Scheduler for Dispatch {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        let index = match &mut self.rng {
            Some(rng) => return draw(rng, &self.widths, task.cores, workers),
            None if self.widths.get(self.cursor) >= task.cores => self.cursor,
            None => self.widths.first(self.cursor, task.cores).or_else(|| self.widths.first(0, task.cores))?,
        };
        self.cursor = if index + 1 < workers.count() { index + 1 } else { 0 };
        Some(index)
    }

    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        self.widths.set(worker, workers.at(worker).open_width());
    }

    fn watches(&self) -> bool {
        false
    }
}
