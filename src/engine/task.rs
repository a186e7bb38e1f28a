//! The tasks that are present. A place is used again once its task has ended, so memory follows
//! the number present, not the number in all.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::compute::{Job, Jobs};
use super::kernel::ids::WorkerId;
use super::network::FlowId;
use super::records::{Detail, Moment};
use crate::model::ids::UserId;
use crate::plan::Plan;
use crate::policy::TaskId;
use crate::policy::workers::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// The place is free.
    Vacant,
    /// With its scheduler, or parked until there is a worker for it.
    Held,
    /// Ended while it was held. Its place is freed when its holder lets go of it.
    Abandoned,
    /// At no worker: between attempts, or represented by its copies.
    Detached,
    /// Its input travels.
    Incoming,
    /// It waits for cores, computes, or is in another stage of its program.
    Executing,
    /// With a VMM below, as a task of its own.
    Delegated,
    /// Its output travels.
    Outgoing,
}

/// Which other tables have a row for a task.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags(u8);

impl Flags {
    /// Of an application.
    pub(super) const MEMBER: u8 = 1;
    /// Has a program.
    pub(super) const STAGED: u8 = 2;
    /// Is a copy of another.
    pub(super) const COPY: u8 = 4;
    /// Has had copies.
    pub(super) const COPIED: u8 = 8;
    /// Stands for a task of the VMM above.
    pub(super) const DELEGATE: u8 = 16;
    /// Has been begun again.
    pub(super) const RETRIED: u8 = 32;
    /// Its flow has just ended, which it has yet to act on.
    pub(super) const LANDED: u8 = 64;
    /// Has lent its cores while it waits.
    pub(super) const LENT: u8 = 128;

    #[inline]
    pub(super) fn has(self, flags: u8) -> bool {
        self.0 & flags != 0
    }

    #[inline]
    pub(super) fn set(&mut self, flags: u8, on: bool) {
        self.0 = if on { self.0 | flags } else { self.0 & !flags };
    }
}

/// Kept small: a burst has every task present at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub arrival: f64,
    pub work: f64,
    pub start: Moment,

    pub row: u32,
    pub cores: u32,
    pub worker: WorkerId,
    pub pool: u32,
    pub user: Option<UserId>,
    pub workload: u16,
    pub state: State,
    pub flags: Flags,
}

/// What only a run with data or with task rows needs to know of a task.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trip {
    pub input: f64,
    pub output: f64,
    pub assigned: Moment,
    pub ready: Moment,
    pub computed: Moment,
    pub flow: Option<FlowId>,
    /// The VM or host that it was last sent to, through any VMMs between.
    pub site: Option<WorkerId>,
}

/// How often a task was begun again.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tries {
    /// After a loss, which the VMM's limit counts.
    pub retries: u32,
    /// Without having begun.
    pub moves: u32,
    /// While another attempt went on.
    pub spare: u32,
    pub lost_route: bool,
}

#[derive(Default)]
pub(super) struct Tasks {
    all: Vec<Task>,
    /// Beside `all`, or empty.
    trips: Vec<Trip>,
    pub has_trips: bool,
    /// The place that was freed last. Each links to the one before.
    vacant: Option<TaskId>,
    /// How many have arrived and not ended, without copies and delegates.
    pub open: u64,
    /// To be submitted again once VMs have been placed.
    pub again: Vec<TaskId>,
    /// How often any task has lost its worker or its route.
    pub restarts: u64,
    pub ended: u64,
    pub copies: FxHashMap<TaskId, Vec<TaskId>>,
    /// The original of a copy, and the task above a delegate.
    pub origins: FxHashMap<TaskId, TaskId>,
    pub delegates: FxHashMap<TaskId, TaskId>,
    pub tries: FxHashMap<TaskId, Tries>,
    /// Who is at which worker, in a model whose workers can go while they hold tasks.
    pub residents: Option<BTreeSet<(WorkerId, TaskId)>>,
}

impl Tasks {
    pub(super) fn new(plan: &Plan, detail: Detail, all_travel: bool) -> Self {
        let has_data = plan.loads.iter().any(|load| load.moves != (false, false) || !load.kinds.is_empty());
        let nested = plan.vmms.iter().any(|vmm| vmm.below().next().is_some());
        let fragile = plan.model.hosts.iter().any(|host| host.failures.any())
            || plan.model.vms.iter().any(|vm| vm.duration.is_some());
        let has_trips = detail == Detail::Full || all_travel || has_data || nested;
        Self { has_trips, residents: fragile.then(BTreeSet::new), ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, task: Task, input: f64, output: f64) -> TaskId {
        let trip = || Trip { input, output, ..Trip::default() };
        if let Some(id) = self.vacant {
            self.vacant = Some(TaskId(self[id].row)).filter(|before| before.0 != NOBODY);
            self[id] = task;
            self.update(id, |old| *old = trip());
            return id;
        }
        self.all.push(task);
        if self.has_trips {
            self.trips.push(trip());
        }
        TaskId(self.all.len() as u32 - 1)
    }

    #[inline(always)]
    pub(super) fn free(&mut self, id: TaskId) {
        if self[id].flags.has(Flags::COPY | Flags::COPIED | Flags::DELEGATE | Flags::RETRIED) {
            self.origins.remove(&id);
            self.copies.remove(&id);
            self.tries.remove(&id);
        }
        let before = self.vacant.replace(id).map_or(NOBODY, |before| before.0);
        (self[id].state, self[id].row) = (State::Vacant, before);
    }

    /// A task's trip, or an empty one in a run that keeps none.
    #[inline(always)]
    pub(super) fn trip(&self, id: TaskId) -> Trip {
        self.trips.get(id.0 as usize).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn update(&mut self, id: TaskId, change: impl FnOnce(&mut Trip)) {
        if let Some(trip) = self.trips.get_mut(id.0 as usize) {
            change(trip);
        }
    }

    /// The task that a scheduler knows this one as.
    #[inline]
    pub(super) fn original(&self, id: TaskId) -> TaskId {
        if self[id].flags.has(Flags::COPY) { self.origins[&id] } else { id }
    }

    /// An original, if it is at a worker, and its copies.
    pub(super) fn attempts(&self, id: TaskId) -> impl Iterator<Item = TaskId> {
        let own = self.all.get(id.0 as usize).filter(|task| task.is_at_worker()).map(|_| id);
        own.into_iter().chain(self.copies.get(&id).into_iter().flatten().copied())
    }

    pub(super) fn slots(&self) -> usize {
        self.all.len()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = TaskId> + use<> {
        (0..self.all.len() as u32).map(TaskId)
    }

    /// The task with this identity, which a policy may have made up.
    pub(super) fn get(&self, id: TaskId) -> Option<&Task> {
        self.all.get(id.0 as usize)
    }
}

impl Task {
    pub(super) fn is_at_worker(&self) -> bool {
        !matches!(self.state, State::Vacant | State::Held | State::Abandoned | State::Detached)
    }
}

impl Index<TaskId> for Tasks {
    type Output = Task;
    #[inline]
    fn index(&self, id: TaskId) -> &Task {
        &self.all[id.0 as usize]
    }
}

impl IndexMut<TaskId> for Tasks {
    #[inline]
    fn index_mut(&mut self, id: TaskId) -> &mut Task {
        &mut self.all[id.0 as usize]
    }
}

impl Progress for Tasks {
    fn started(&self, task: TaskId, worker: u32) -> Option<f64> {
        self.attempts(task).map(|id| &self[id]).find(|attempt| attempt.worker.0 == worker)?.start.get()
    }

    fn has_lent(&self, task: TaskId) -> bool {
        self.get(task).is_some_and(|task| task.flags.has(Flags::LENT))
    }
}

const NOBODY: u32 = u32::MAX;

impl Jobs for Tasks {
    #[inline]
    fn job(&self, task: TaskId) -> Job {
        Job { task, worker: self[task].worker, cores: self[task].cores }
    }
}
