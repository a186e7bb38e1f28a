//! What a scheduling policy sees, and what it may do.

use crate::model::ids::UserId;

/// Gives tasks to workers: VMs, the hosts of a grid, or VMMs below this one.
///
/// One is made for each set of workers that some tasks may use, so every task that it is given may
/// run on any worker that [takes](Worker::takes) it, and one such worker is up. When the widest
/// worker goes, the tasks that it holds are [drained](Scheduler::drain) and submitted again.
pub trait Scheduler {
    /// A task has arrived. Returns the index in `workers` to send it to now, or none to hold it.
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize>;

    /// The next thing to do with the tasks held. It is asked until it has none: once after all
    /// that finished at an instant, and once after all that arrived. Each action is carried out
    /// before the next is asked for.
    fn next(&mut self, _workers: &Workers<'_>) -> Option<Action> {
        None
    }

    /// Gives up all tasks that are held, oldest first.
    fn drain(&mut self) -> Vec<TaskId> {
        Vec::new()
    }

    /// Told when a worker has come up or gone, or has gained or lost a task.
    fn changed(&mut self, _worker: usize, _workers: &Workers<'_>) {}

    /// Told when a task that this scheduler sent to `worker` has left it: `completed`, or else
    /// failed, taken back, or cancelled because a copy won. With copies it is told once for each
    /// worker. The task's identity may then be used again.
    fn left(&mut self, _task: &TaskView, _worker: usize, _completed: bool, _workers: &Workers<'_>) {}

    /// Whether the policy holds tasks or keeps state about workers. If not, only
    /// [`Scheduler::submit`] is called, and [`Scheduler::changed`] when a worker comes or goes.
    fn watches(&self) -> bool {
        true
    }
}

/// What a scheduler wants done. An action that is impossible fails no task; it ends the asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Sends a held task to a worker.
    Assign(TaskId, usize),
    /// Sends a copy of an assigned task to another worker. The first result cancels the others.
    Copy(TaskId, usize),
    /// Takes a task off a worker and throws its progress away. Unless a copy of it goes on
    /// elsewhere, it is submitted again.
    TakeBack(TaskId, usize),
}

/// A task that has arrived and not ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(pub(crate) u32);

impl TaskId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A task, as a scheduler sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TaskView {
    /// Its identity until it ends.
    pub id: TaskId,
    /// When it arrived, in seconds.
    pub arrival: f64,
    /// Flop on each of its cores.
    pub work: f64,
    /// How many cores it needs at once.
    pub cores: u32,
    /// Bytes to be sent to it.
    pub input: f64,
    /// The time by which its SLA wants it ended; infinite without one.
    pub deadline: f64,
    pub(crate) user: Option<UserId>,
    /// Its row in the table of tasks, which is in the model's order.
    pub(crate) row: u32,
    /// Whether it has been given a worker before, and has lost it.
    pub(crate) resubmitted: bool,
}

impl TaskView {
    /// The oldest task has the least.
    #[inline]
    pub(crate) fn age(&self) -> (u64, u32) {
        ((self.arrival + 0.0).to_bits(), self.row)
    }
}

/// A worker, as it is now. What it holds is what was sent to it and has not come back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Worker {
    /// Whether it accepts tasks. A VM does from its placement, while it still boots. One that failed links have cut off does not.
    pub up: bool,
    /// Its cores.
    pub cores: u32,
    /// Flop per second of one core.
    pub speed: f64,
    /// How many tasks it holds.
    pub tasks: u32,
    /// The cores that those tasks need together.
    pub cores_wanted: u64,
    /// Their work × cores, in flop, whether begun or not.
    pub work: f64,
    /// Their input, in bytes.
    pub data: f64,
    /// The widest task it takes: its cores, or for a VMM those of its widest worker.
    pub(crate) width: u32,
    /// The owner of its host.
    pub(crate) owner: Option<UserId>,
    /// What one busy core draws, in watts; 0 without a power model.
    pub(crate) core_watts: f64,
    /// Of the fastest link at its host, in bytes per second; 0 without links.
    pub(crate) bandwidth: f64,
    /// It computes nothing before then.
    pub(crate) ready: f64,
}

/// How a scheduler sees a worker that the data of its tasks cannot reach.
static UNREACHABLE: Worker = Worker {
    up: false,
    cores: 0,
    speed: 0.0,
    tasks: 0,
    cores_wanted: 0,
    work: 0.0,
    data: 0.0,
    width: 0,
    owner: None,
    core_watts: 0.0,
    bandwidth: 0.0,
    ready: 0.0,
};

impl Worker {
    /// Whether a task of `cores` can be sent to it.
    #[inline]
    pub fn takes(&self, cores: u32) -> bool {
        self.up && cores <= self.width
    }

    /// The widest task that it takes now.
    #[inline]
    pub(crate) fn open_width(&self) -> u32 {
        if self.up { self.width } else { 0 }
    }

    /// The widest task that finds free cores here.
    #[inline]
    pub(crate) fn free_width(&self) -> u32 {
        self.free_cores().min(self.width)
    }

    /// The cores that no task it holds wants; 0 if it is not up.
    #[inline]
    pub fn free_cores(&self) -> u32 {
        if self.up { u64::from(self.cores).saturating_sub(self.cores_wanted) as u32 } else { 0 }
    }
}

/// What a scheduler can ask about the tasks that it has sent out.
pub(crate) trait Progress {
    /// When the task, or its copy, began to compute on the worker at this index of the run's list.
    fn started(&self, task: TaskId, worker: u32) -> Option<f64>;

    /// Whether the task waits, and has lent its cores to others meanwhile.
    fn has_lent(&self, task: TaskId) -> bool;
}

/// The workers of one scheduler, in listed order. Their number never changes.
#[derive(Clone, Copy)]
pub struct Workers<'a> {
    pub(crate) now: f64,
    pub(crate) all: &'a [Worker],
    /// Indices into `all`. One that is out of its range is of a worker that cannot be reached.
    pub(crate) members: &'a [u32],
    pub(crate) progress: &'a dyn Progress,
}

impl Workers<'_> {
    /// The time, in seconds.
    pub fn now(&self) -> f64 {
        self.now
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Each worker, in order.
    pub fn iter(&self) -> impl Iterator<Item = &Worker> {
        self.members.iter().map(|&worker| self.all.get(worker as usize).unwrap_or(&UNREACHABLE))
    }

    /// The worker at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`Workers::count`].
    #[inline]
    pub fn at(&self, index: usize) -> &Worker {
        self.all.get(self.members[index] as usize).unwrap_or(&UNREACHABLE)
    }

    /// When `task` began to compute on the worker at `index`, if it has.
    pub(crate) fn started(&self, task: TaskId, index: usize) -> Option<f64> {
        self.progress.started(task, self.members[index])
    }
}
