//! How the tasks of one worker share its cores, in the worker's own time.
//!
//! That time is the run's on a host with a core for each virtual core, and otherwise passes only as fast as the host
//! serves the worker. Under processor sharing a task's core runs at `speed × min(1, cores / cores wanted)`. Under a CPU
//! scheduler it runs at full speed or not at all.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::run_queue::{EntityId, Overheads, RunQueue};
use crate::engine::kernel::virtual_clock::Clock;
use crate::model::cpu::{CpuScheduler, Priority};
use crate::policy::TaskId;

/// The cores that a worker runs while its own time passes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Activity {
    /// Occupied cores, of which `stalled` are in a context switch or a wake-up.
    pub cores: u32,
    pub stalled: u32,
}

/// What a worker has and what its computing tasks want.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub cores: u32,
    pub speed: f64,
    pub cores_wanted: u64,

    /// In the downtime of a migration.
    pub paused: bool,
}

pub(super) enum Sharing {
    Even(ProcessorSharing),
    Scheduled(Box<Threads>),
}

#[derive(Default)]
pub(super) struct ProcessorSharing {
    /// Counts the flop that each core of each task has had.
    clock: Clock<TaskId>,
    /// The reading up to which work has been counted, and the cores that have shared the clock since.
    counted: f64,
    sharers: u64,
    /// Under a hypervisor: the tasks that have not run yet.
    unstarted: BTreeSet<TaskId>,
}

struct Thread {
    task: TaskId,
    /// Flop on each core.
    left: f64,
    started: bool,
}

pub(super) struct Threads {
    queue: RunQueue<Thread>,
    /// A task keeps its entity, and so its virtual run time, from one stage to the next.
    entities: FxHashMap<TaskId, EntityId>,
    speed: f64,
    since: f64,
    added: u64,
    /// Flop that have not been counted yet.
    done: f64,
}

impl Threads {
    fn advance(&mut self, time: f64) {
        let (elapsed, slack) = ((time - self.since).max(0.0), time * 4.0 * f64::EPSILON);
        self.since = time;
        self.queue.spend(elapsed, slack, |entity, own| {
            let left = entity.item.left - own * self.speed;
            let left = if left > slack * entity.rate() * self.speed { left } else { 0.0 };
            self.done += (entity.item.left - left) * f64::from(entity.cores());
            entity.item.left = left;
        });
    }
}

impl Sharing {
    /// `time` is the worker's own.
    pub(super) fn new(scheduler: Option<(CpuScheduler, Overheads)>, cores: u32, speed: f64, time: f64) -> Self {
        let Some((scheduler, overheads)) = scheduler else { return Self::Even(ProcessorSharing::default()) };
        let (queue, entities) = (RunQueue::new(scheduler, overheads, cores), FxHashMap::default());
        Self::Scheduled(Box::new(Threads { queue, entities, speed, since: time, added: 0, done: 0.0 }))
    }

    pub(super) fn is_scheduled(&self) -> bool {
        matches!(self, Self::Scheduled(_))
    }

    /// The task that is likely to end next.
    pub(super) fn next_due(&self) -> Option<TaskId> {
        if let Self::Even(even) = self { even.clock.peek() } else { None }
    }

    /// A task wants its cores for `work`. Returns its mark. With `deferred`, [`Self::take_started`] will name it.
    #[inline]
    pub(super) fn add(&mut self, time: f64, task: TaskId, want: (u32, Priority), work: f64, deferred: bool) -> f64 {
        match self {
            Self::Even(even) => {
                let mark = even.clock.advance(time) + work;
                even.clock.add_mark(mark, task);
                if deferred {
                    even.unstarted.insert(task);
                }
                mark
            }
            Self::Scheduled(threads) => {
                threads.advance(time);
                threads.added += 1;
                let thread = || Thread { task, left: work, started: false };
                let id = *threads.entities.entry(task).or_insert_with(|| threads.queue.add(thread(), threads.added));
                *threads.queue.item_mut(id) = thread();
                threads.queue.want(id, want.0, want.1);
                f64::INFINITY
            }
        }
    }

    /// A task stops computing before its `mark`. Returns the work that it had left on each core.
    pub(super) fn stop(&mut self, time: f64, task: TaskId, mark: f64) -> f64 {
        match self {
            Self::Even(even) => (mark - even.clock.advance(time)).max(0.0),
            Self::Scheduled(threads) => {
                threads.advance(time);
                threads.entities.get(&task).map_or(0.0, |&id| threads.queue.get(id).item.left)
            }
        }
    }

    /// Forgets a task that will not compute here again.
    pub(super) fn remove(&mut self, time: f64, task: TaskId) {
        match self {
            Self::Even(even) => _ = even.unstarted.remove(&task),
            Self::Scheduled(threads) => {
                threads.advance(time);
                if let Some(id) = threads.entities.remove(&task) {
                    threads.queue.remove(id);
                }
            }
        }
    }

    /// The flop done on all cores since this was last asked.
    pub(super) fn take_work(&mut self, time: f64) -> f64 {
        match self {
            Self::Even(even) => {
                let reading = even.clock.advance(time);
                (reading - std::mem::replace(&mut even.counted, reading)) * even.sharers as f64
            }
            Self::Scheduled(threads) => {
                threads.advance(time);
                std::mem::take(&mut threads.done)
            }
        }
    }

    /// Sets the rates, just after [`Self::take_work`]. Returns what runs, and the time of the next change.
    pub(super) fn update(
        &mut self,
        time: f64,
        supply: Supply,
        computes: impl Fn(TaskId, f64) -> bool,
    ) -> (Activity, f64) {
        match self {
            Self::Even(even) => {
                let cores = if supply.paused { 0 } else { supply.cores_wanted.min(supply.cores.into()) as u32 };
                let part = if cores == 0 { 0.0 } else { f64::from(cores) / supply.cores_wanted as f64 };
                even.clock.set_rate(time, supply.speed * part);
                even.sharers = supply.cores_wanted;
                if supply.cores_wanted == 0 {
                    even.clock.reset();
                    even.counted = 0.0;
                }

                (Activity { cores, stalled: 0 }, even.clock.due(computes))
            }
            Self::Scheduled(threads) => {
                let (cores, mut next) = threads.queue.decide();
                let mut activity = Activity { cores, stalled: 0 };
                for entity in threads.queue.running() {
                    if entity.rate() > 0.0 {
                        next = next.min(entity.item.left / (entity.rate() * threads.speed));
                    } else {
                        activity.stalled += entity.occupied() as u32;
                    }
                }
                (activity, time + next)
            }
        }
    }

    /// At the time that [`Self::update`] gave: appends the tasks that have done their work, with their marks.
    pub(super) fn take_due(&mut self, time: f64, computes: impl Fn(TaskId, f64) -> bool, due: &mut Vec<(TaskId, f64)>) {
        match self {
            Self::Even(even) => even.clock.take_due(time, computes, due),
            Self::Scheduled(threads) => {
                threads.advance(time);
                let mut done = Vec::new();
                threads.queue.for_each_running(|id, entity| {
                    if entity.cores() > 0 && entity.rate() > 0.0 && entity.item.left == 0.0 {
                        done.push(id);
                    }
                });
                for id in done {
                    threads.queue.want(id, 0, Priority::default());
                    due.push((threads.queue.get(id).item.task, f64::INFINITY));
                }
            }
        }
    }

    /// While the worker's time passes: appends the tasks that run for the first time since they were added.
    pub(super) fn take_started(&mut self, started: &mut Vec<TaskId>) {
        match self {
            Self::Even(even) => started.extend(std::mem::take(&mut even.unstarted)),
            Self::Scheduled(threads) => threads.queue.for_each_running(|_, entity| {
                if entity.rate() > 0.0 && !std::mem::replace(&mut entity.item.started, true) {
                    started.push(entity.item.task);
                }
            }),
        }
    }

    /// Stops the clock, so that the tasks can go on in the time of another host.
    pub(super) fn pause(&mut self, time: f64) {
        if let Self::Even(even) = self {
            even.clock.pause(time);
        }
    }
}
