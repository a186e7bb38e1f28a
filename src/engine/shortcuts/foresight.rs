//! Where tasks get whole cores in order and move no data, nothing that comes later can change a task's times. It starts
//! when it has been sent, its worker is ready, the task before it there has started, and enough of that worker's tasks
//! have ended. So it is worked out as it arrives, with no event and no record of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::Engine;
use crate::engine::arrivals::Arrival;
use crate::engine::control::Stopped;
use crate::engine::events::Queue;
use crate::engine::workers::WorkerId;
use crate::plan::loads::Demand;
use crate::policy::{Action, TaskView};

/// What a worker has been given so far.
#[derive(Clone, Default)]
struct Diary {
    /// The bits of the time at which each task ends, and its cores. Those that are long over may still be here.
    ends: BinaryHeap<Reverse<(u64, u32)>>,
    held: u64,
    last_start: f64,
}

/// The tasks that a scheduler counts as being at their workers.
#[derive(Default)]
struct Lookout {
    /// When the latest task was sent.
    clock: f64,
    last_arrival: Option<f64>,
    running: Queue<(WorkerId, u32)>,
    /// Tasks of no length that wait for their worker. They end once the scheduler has answered that instant's other ends.
    instant: Queue<(WorkerId, u32)>,
}

impl Lookout {
    fn start_instant_tasks(&mut self, time: f64) {
        while let Some(task) = self.instant.pop_at(time) {
            self.running.push(time, task);
        }
    }
}

impl Engine<'_> {
    /// Only a policy that `looks` at its workers needs a lookout.
    pub(super) fn foresee(&mut self, looks: bool) -> Result<(), Stopped> {
        let mut lookout = looks.then(Lookout::default);
        let mut diaries = vec![Diary::default(); self.workers.views.len()];
        while let Some((arrival, Arrival::Task { workload, row, demand })) = self.take_arrival() {
            self.checkpoint()?;
            let Demand { work, cores, .. } = demand;
            let (pool, view) = self.look_at(arrival, workload, &demand);
            let Some(worker) = self.foresee_worker(pool, &view, lookout.as_mut()) else {
                self.turn_away(pool, workload, row, &view);
                continue;
            };

            let (diary, own) = (&mut diaries[worker.index()], &mut self.workers.views[worker.index()]);
            let (sent, speed) = (lookout.as_ref().map_or(arrival, |it| it.clock), own.speed);
            let mut start = sent.max(diary.last_start);
            diary.held += u64::from(cores);
            while diary.held > own.cores.into()
                && let Some(Reverse((end, freed))) = diary.ends.pop()
            {
                (start, diary.held) = (start.max(f64::from_bits(end)), diary.held - u64::from(freed));
            }
            let slot = &mut self.workers[worker];
            diary.last_start = start.max(slot.ready);
            let (start, end) = (diary.last_start, diary.last_start + work / speed);
            diary.ends.push(Reverse((end.to_bits(), cores)));
            slot.core_seconds.add(work * f64::from(cores) / speed);

            if let Some(lookout) = &mut lookout {
                let ends = if end == start && start > sent { &mut lookout.instant } else { &mut lookout.running };
                ends.push(end, (worker, cores));
                self.workers.views[worker.index()].cores_wanted += u64::from(cores);
                self.worker_changed(worker);
            }
            self.count_completed([arrival, start, end, end], work, cores, view.user, worker);
            self.judge(workload.into(), Some(end - arrival));
        }
        self.horizon = self.horizon.max(self.records.makespan);
        Ok(())
    }

    /// Where the scheduler sends a task, after as many others have ended as it waits for. None if it is too wide.
    #[inline]
    fn foresee_worker(&mut self, pool: u32, task: &TaskView, mut lookout: Option<&mut Lookout>) -> Option<WorkerId> {
        if !self.pools.all[pool as usize].takes_now(task.cores) {
            return None;
        }
        // All that ends at an instant does so before the first arrival of that instant.
        if let Some(lookout) = &mut lookout
            && lookout.last_arrival.replace(task.arrival) != Some(task.arrival)
            && task.arrival >= lookout.clock
        {
            lookout.start_instant_tasks(task.arrival);
            self.look_ahead(lookout, task.arrival);
        }
        let mut place = self.ask(pool, |scheduler, workers| scheduler.submit(task, workers));
        while place.is_none() {
            let lookout = lookout.as_mut()?;
            match self.ask(pool, |scheduler, workers| scheduler.next(workers)) {
                Some(Action::Assign(_, chosen)) => place = Some(chosen),
                _ => {
                    let next = Some(lookout.running.next_time().min(lookout.instant.next_time()));
                    self.look_ahead(lookout, next.filter(|next| next.is_finite())?);
                    lookout.start_instant_tasks(lookout.clock);
                }
            }
        }
        Some(WorkerId(self.pools.all[pool as usize].members[place?]))
    }

    fn look_ahead(&mut self, lookout: &mut Lookout, time: f64) {
        lookout.clock = time;
        while let Some((worker, cores)) = lookout.running.pop_at(time) {
            self.workers.views[worker.index()].cores_wanted -= u64::from(cores);
            self.worker_changed(worker);
        }
    }
}
