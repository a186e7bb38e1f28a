//! Round-robin and random: each task is sent on at once, whatever the workers hold.

use rand::RngExt;

use super::ranking::Widths;
use crate::model::distribution::Stream;
use crate::policy::{Scheduler, TaskView, Worker, Workers};

pub(super) struct Dealing {
    widths: Widths,
    turn: usize,
    rng: Option<Stream>,
}

impl Dealing {
    pub(super) fn new(workers: &Workers<'_>, rng: Option<Stream>) -> Self {
        Self { widths: Widths::new(workers.iter().map(Worker::open_width), workers.count()), turn: 0, rng }
    }
}

impl Scheduler for Dealing {
    #[inline]
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        let after = |from| self.widths.first(from, task.cores);
        let Some(rng) = &mut self.rng else {
            let place = after(self.turn).or_else(|| after(0))?;
            self.turn = place + 1;
            return Some(place);
        };
        let mut draws = (0..4 * workers.count().isqrt()).map(|_| rng.random_range(0..workers.count() as u32) as usize);
        draws.find(|&place| workers.at(place).takes(task.cores)).or_else(|| {
            let fitting: Vec<usize> = std::iter::successors(after(0), |place| after(place + 1)).collect();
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
