//! Min-Min, Max-Min and DynamicFPLTF: the tasks of one instant, by size, each to where `start + work / speed` is least.
//!
//! Under Min-Min and Max-Min, `start` is when the worker has enough free cores, if the tasks sent there take whole
//! cores in order. Under DynamicFPLTF it is the time that the worker's unfinished tasks take in full. Either way, a
//! worker that has enough free cores now can start at once.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::ranking::Ranking;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Worker, Workers};

/// Workers of one speed differ only in their start, so there is a ranking for each speed and width of task. Past so
/// many rankings, all workers are scanned.
const MAX_RANKINGS: usize = 32;

/// When the cores of one worker are expected to come free.
#[derive(Clone, Default)]
struct Bookings {
    /// How many come free at each time.
    busy_until: BTreeMap<OrderedFloat<f64>, u32>,
    busy: u32,
    /// No task overtakes the last one that was sent.
    last_start: f64,
    /// The worker's tasks, cores wanted and work when it last changed.
    seen: (u32, u64, f64),
}

impl Bookings {
    fn start(&self, worker: &Worker, cores: u32) -> f64 {
        let mut free = worker.cores.saturating_sub(self.busy);
        let mut times = self.busy_until.iter();
        let mut start = self.last_start;
        while free < cores
            && let Some((&time, &count)) = times.next()
        {
            (start, free) = (start.max(time.0), free + count);
        }
        start
    }

    fn book(&mut self, worker: &Worker, cores: u32, start: f64, work: f64) {
        while self.busy + cores > worker.cores
            && let Some(mut first) = self.busy_until.first_entry()
        {
            let taken = (self.busy + cores - worker.cores).min(*first.get());
            (self.busy, *first.get_mut()) = (self.busy - taken, first.get() - taken);
            if *first.get() == 0 {
                first.remove();
            }
        }
        *self.busy_until.entry(OrderedFloat(start + work / worker.speed)).or_default() += cores;
        (self.busy, self.last_start) = (self.busy + cores, start);
    }
}

pub(super) struct Soonest {
    longest_first: bool,
    /// DynamicFPLTF's rule for the start.
    by_unfinished_work: bool,
    /// The next to go is last, once `sorted`.
    held: Vec<TaskView>,
    sorted: bool,
    bookings: Vec<Bookings>,
    /// The worker that has just been given a task, and that task's work.
    sent: Option<(usize, f64)>,
    speeds: Vec<f64>,
    /// By the cores of a task, one for each speed. None once there are too many.
    rankings: Option<BTreeMap<u32, Vec<Ranking>>>,
}

impl Soonest {
    pub(super) fn min_min(workers: &Workers<'_>) -> Self {
        Self::new(workers, false, false)
    }

    pub(super) fn max_min(workers: &Workers<'_>) -> Self {
        Self::new(workers, true, false)
    }

    pub(super) fn dynamic_fpltf(workers: &Workers<'_>) -> Self {
        Self::new(workers, true, true)
    }

    fn new(workers: &Workers<'_>, longest_first: bool, by_unfinished_work: bool) -> Self {
        let mut policy = Self {
            longest_first,
            by_unfinished_work,
            held: Vec::new(),
            sorted: true,
            bookings: vec![Bookings::default(); workers.count()],
            sent: None,
            speeds: Vec::new(),
            rankings: Some(BTreeMap::new()),
        };
        (0..workers.count()).for_each(|worker| policy.changed(worker, workers));
        policy
    }

    /// It may be in the past.
    fn start(&self, index: usize, cores: u32, workers: &Workers<'_>) -> f64 {
        let worker = workers.at(index);
        match self.by_unfinished_work {
            _ if !worker.up => 0.0,
            true if worker.free_cores() >= cores => 0.0,
            true => worker.work / (worker.speed * f64::from(worker.cores)),
            false if worker.free_cores() >= cores => worker.ready,
            false => self.bookings[index].start(worker, cores).max(worker.ready),
        }
    }

    fn rank(&self, rankings: &mut Vec<Ranking>, index: usize, cores: u32, workers: &Workers<'_>) {
        let (worker, start) = (workers.at(index), self.start(index, cores, workers));
        rankings.resize_with(self.speeds.len(), || Ranking::new(workers.count()));
        for (ranking, &speed) in rankings.iter_mut().zip(&self.speeds) {
            ranking.set(index, if speed == worker.speed { worker.open_width() } else { 0 }, start);
        }
    }

    fn choose(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        if self.rankings.as_ref().is_some_and(|all| !all.contains_key(&task.cores)) {
            let mut rankings = Vec::new();
            (0..workers.count()).for_each(|index| self.rank(&mut rankings, index, task.cores, workers));
            self.rankings.get_or_insert_default().insert(task.cores, rankings);
            self.rankings.take_if(|all| all.len() * self.speeds.len() > MAX_RANKINGS);
        }
        let earliest = if self.by_unfinished_work { 0.0 } else { workers.now() };
        let end = |index| {
            (
                OrderedFloat(
                    self.start(index, task.cores, workers).max(earliest) + task.work / workers.at(index).speed,
                ),
                index,
            )
        };
        let best = match &self.rankings {
            Some(all) => all[&task.cores].iter().filter_map(|it| Some(end(it.first_by(earliest, task.cores)?))).min(),
            None => (0..workers.count()).filter(|&index| workers.at(index).takes(task.cores)).map(end).min(),
        };
        best.map(|(_, index)| index)
    }

    /// Books the tasks that a worker has gained, whichever scheduler sent them.
    fn book(&mut self, index: usize, workers: &Workers<'_>) {
        let (worker, own) = (workers.at(index), self.sent.take_if(|sent| sent.0 == index));
        let bookings = &mut self.bookings[index];
        let (tasks, wanted, work) =
            std::mem::replace(&mut bookings.seen, (worker.tasks, worker.cores_wanted, worker.work));
        if worker.tasks == 0 {
            *bookings = Bookings::default();
        } else if worker.tasks > tasks && worker.up && !self.by_unfinished_work {
            let cores = worker.cores_wanted.saturating_sub(wanted).clamp(1, worker.cores.max(1).into()) as u32;
            let work = own.map_or((worker.work - work).max(0.0) / f64::from(cores), |(_, work)| work);
            let fits = worker.cores_wanted <= worker.cores.into();
            let start = if fits { 0.0 } else { bookings.start(worker, cores) };
            bookings.book(worker, cores, start.max(worker.ready).max(workers.now()), work);
        }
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
            self.held.sort_by_key(|task| Reverse((OrderedFloat(sign * task.work), task.age())));
        }
        let task = *self.held.last()?;
        let index = self.choose(&task, workers)?;
        self.held.pop();
        self.sent = Some((index, task.work));
        Some(Action::Assign(task.id, index))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.held.drain(..).map(|task| task.id).collect()
    }

    fn changed(&mut self, index: usize, workers: &Workers<'_>) {
        self.book(index, workers);
        let (worker, Some(mut all)) = (workers.at(index), self.rankings.take()) else { return };
        if worker.up && !self.speeds.contains(&worker.speed) {
            self.speeds.push(worker.speed);
        }
        if all.len().max(1) * self.speeds.len() <= MAX_RANKINGS {
            all.iter_mut().for_each(|(&cores, rankings)| self.rank(rankings, index, cores, workers));
            self.rankings = Some(all);
        }
    }
}
