//! Min-Min, Max-Min and DynamicFPLTF: the tasks of one instant, by size, each to where `start + work / speed` is least.
//!
//! Under Min-Min and Max-Min, `start` is now on a worker with a free core, and otherwise when the work
//! sent there will be done. Under DynamicFPLTF it is the time that the worker's unfinished tasks take in full.

use super::ranking::Ranking;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers};

/// Workers of one speed differ only in their start, so each speed has a ranking. Past so many, all are scanned.
const MOST_SPEEDS: usize = 16;

pub(super) struct Soonest {
    longest_first: bool,
    by_bookings: bool,
    /// The next to go is last, once `sorted`.
    held: Vec<TaskView>,
    sorted: bool,
    done_at: Vec<f64>,
    /// None once there are too many speeds.
    speeds: Option<Vec<(f64, Ranking)>>,
}

impl Soonest {
    pub(super) fn min_min(workers: &Workers<'_>) -> Self {
        Self::new(workers, false, false)
    }

    pub(super) fn max_min(workers: &Workers<'_>) -> Self {
        Self::new(workers, true, false)
    }

    pub(super) fn by_bookings(workers: &Workers<'_>) -> Self {
        Self::new(workers, true, true)
    }

    fn new(workers: &Workers<'_>, longest_first: bool, by_bookings: bool) -> Self {
        let done_at = vec![0.0; workers.count()];
        let mut policy =
            Self { longest_first, by_bookings, held: Vec::new(), sorted: true, done_at, speeds: Some(Vec::new()) };
        (0..workers.count()).for_each(|worker| policy.changed(worker, workers));
        policy
    }

    fn start(&self, place: usize, workers: &Workers<'_>) -> f64 {
        let worker = workers.at(place);
        match worker.free_cores() {
            _ if !worker.up => 0.0,
            0 if self.by_bookings => worker.work / (worker.speed * f64::from(worker.cores)),
            0 => self.done_at[place],
            _ => 0.0,
        }
    }

    fn choose(&self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        let earliest = if self.by_bookings { 0.0 } else { workers.now() };
        let end =
            |place: usize| (self.start(place, workers).max(earliest) + task.work / workers.at(place).speed, place);
        let sooner = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let best = match &self.speeds {
            Some(speeds) => {
                speeds.iter().filter_map(|(_, ranking)| Some(end(ranking.lowest(task.cores)?.1))).min_by(sooner)
            }
            None => (0..workers.count()).filter(|&place| workers.at(place).takes(task.cores)).map(end).min_by(sooner),
        };
        best.map(|(_, place)| place)
    }
}

impl Scheduler for Soonest {
    fn submit(&mut self, task: &TaskView, _: &Workers<'_>) -> Option<usize> {
        self.held.push(*task);
        self.sorted = false;
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        if !std::mem::replace(&mut self.sorted, true) {
            let sign = if self.longest_first { -1.0 } else { 1.0 };
            self.held.sort_by(|a, b| (sign * a.work).total_cmp(&(sign * b.work)));
            self.held.reverse();
        }
        let place = self.choose(self.held.last()?, workers)?;
        let (task, worker) = (self.held.pop()?, workers.at(place));
        let time = task.work * f64::from(task.cores) / (worker.speed * f64::from(worker.cores));
        self.done_at[place] = self.done_at[place].max(workers.now()) + time;
        Some(Action::Assign(task.id, place))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.held.drain(..).map(|task| task.id).collect()
    }

    fn changed(&mut self, place: usize, workers: &Workers<'_>) {
        let (worker, start) = (workers.at(place), self.start(place, workers));
        if worker.tasks == 0 {
            self.done_at[place] = 0.0;
        }
        let Some(speeds) = &mut self.speeds else { return };
        if worker.up && speeds.iter().all(|(speed, _)| *speed != worker.speed) {
            speeds.push((worker.speed, Ranking::new(workers.count())));
        }
        for (speed, ranking) in speeds.iter_mut() {
            ranking.set(place, if *speed == worker.speed { worker.open_width() } else { 0 }, start);
        }
        self.speeds.take_if(|speeds| speeds.len() > MOST_SPEEDS);
    }
}
