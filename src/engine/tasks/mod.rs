//! The tasks that are present, with their states and their attempts.
//!
//! A slot is used again once its task has ended, so memory follows the number of tasks present. What most runs do not
//! need, such as the times of transfers, is kept in tables of its own that stay empty.

mod attempts;
#[cfg(test)]
mod tests;

use std::hint::cold_path;
use std::ops::Index;

use bitflags::bitflags;

use self::attempts::Attempts;
pub(super) use self::attempts::Verdict;
use super::compute::{Job, Jobs};
use super::kernel::cache::prefetch;
use super::kernel::ids::{PoolId, TaskRow, WorkerId, WorkloadId};
use super::kernel::moment::Moment;
use super::kernel::slab::{NONE, Slab, beside};
use super::network::FlowId;
use crate::model::ids::UserId;
use crate::model::network::NetworkModel;
use crate::plan::Plan;
use crate::plan::loads::Demand;
use crate::policy::TaskId;
use crate::policy::workers::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// The slot is free.
    Vacant,
    /// Waits in its pool: with the scheduler, for a worker that is wide enough, or for a route.
    Held,
    /// Ended while it was held. Its slot is freed when the pool gives it up.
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

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Flags: u8 {
        /// Belongs to an application.
        const MEMBER = 1;
        /// Has a program of stages.
        const STAGED = 1 << 1;
        /// Is a copy of another task.
        const COPY = 1 << 2;
        /// Has had copies.
        const COPIED = 1 << 3;
        /// Stands for a task of the VMM above.
        const DELEGATE = 1 << 4;
        /// Has lost a worker that it was given.
        const RESUBMITTED = 1 << 5;
        /// Its flow has just ended, and it has yet to act on that.
        const FLOW_ENDED = 1 << 6;
        /// Has lent its cores while it waits.
        const LENT = 1 << 7;
    }
}

/// Kept to 48 bytes, since a burst has every task present at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub arrival: f64,
    /// Flop on each core.
    pub work: f64,
    /// When its present attempt first computed.
    pub start: Moment,
    /// In a vacant slot, it holds the number of the slot that was freed before.
    pub row: TaskRow,
    pub cores: u32,
    /// The worker that it was last sent to, or [`NO_WORKER`].
    pub worker: WorkerId,
    pub pool: PoolId,
    pub user: Option<UserId>,
    pub workload: WorkloadId,
    pub state: State,
    pub flags: Flags,
}

/// About 100 kB, which stay in the processor's cache.
const SLOTS_AHEAD: usize = 2048;
const NO_WORKER: WorkerId = WorkerId(u32::MAX);

impl Task {
    #[inline]
    pub(super) fn is(&self, flags: Flags) -> bool {
        self.flags.intersects(flags)
    }

    #[inline]
    pub(super) fn job(&self, id: TaskId) -> Job {
        Job { task: id, worker: self.worker, cores: self.cores }
    }

    pub(super) fn is_at_worker(&self) -> bool {
        !matches!(self.state, State::Vacant | State::Held | State::Abandoned | State::Detached)
    }
}

#[derive(Clone, Copy, Debug)]
struct Data {
    input: f64,
    output: f64,
    /// Its index in `sent`, or [`NONE`] until it is first given a worker.
    sent: u32,
}

/// What a task needs only once it has been sent to a worker.
#[derive(Clone, Copy, Debug, Default)]
struct Sent {
    timestamps: Timestamps,
    flow: Option<FlowId>,
}

/// The steps of a task's present attempt, besides its start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Timestamps {
    pub assigned: Moment,
    /// When its input had come.
    pub ready: Moment,
    pub computed: Moment,
    /// The VM or host that it was last sent to, through any VMMs between.
    pub site: Option<WorkerId>,
}

#[derive(Default)]
pub(super) struct Tasks {
    slots: Vec<Task>,
    /// The slot that was freed last.
    vacant: Option<TaskId>,
    /// By slot, in a run that has data, graphs or VMMs under VMMs. It is empty otherwise.
    data: Vec<Data>,
    sent: Slab<Sent>,
    has_data: bool,
    /// By slot, in any other run that keeps a row for each task: when it was assigned, if that was after its arrival.
    assigned: Vec<Moment>,
    keeps_assigned: bool,
    /// By worker, and each task's index there, in a run whose workers can go while they hold tasks.
    residents: Vec<Vec<TaskId>>,
    resident_index: Vec<u32>,
    attempts: Attempts,
    /// Without copies and delegates.
    open: u64,
    /// [`Self::prefetch_waiting`] is done with so many slots.
    prefetched: usize,
}

impl Tasks {
    pub(super) fn new(plan: &Plan, workers: usize, keeps_rows: bool) -> Self {
        let has_graphs = |load: &crate::plan::loads::Load| load.kinds.iter().any(|kind| kind.template().is_some());
        let has_data = plan.model.network == NetworkModel::StoreAndForward
            || plan.loads.iter().any(|load| load.moves != (false, false) || has_graphs(load))
            || plan.vmms.iter().any(|vmm| vmm.below().next().is_some());
        let evicts = plan.model.hosts.iter().any(|host| host.failures.any())
            || plan.model.vms.iter().any(|vm| vm.duration.is_some());
        let residents = vec![Vec::new(); if evicts { workers } else { 0 }];
        Self { has_data, keeps_assigned: keeps_rows && !has_data, residents, ..Self::default() }
    }

    /// Whether any task has arrived and not ended.
    #[inline]
    pub(super) fn any_open(&self) -> bool {
        self.open > 0
    }

    /// About how much memory the tasks present have needed at most, with what `compute` keeps for each.
    pub(super) fn bytes(&self) -> usize {
        self.slots.len() * (size_of::<Task>() + 16)
            + size_of_val(&self.data[..])
            + self.sent.slots() * size_of::<Sent>()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = TaskId> + use<> {
        (0..self.slots.len() as u32).map(TaskId)
    }

    /// The task with this identity, which a policy may have made up.
    #[inline]
    pub(super) fn get(&self, id: TaskId) -> Option<&Task> {
        self.slots.get(id.index())
    }

    pub(super) fn prefetch(&self, id: TaskId) {
        prefetch(self.slots.get(id.index()));
        prefetch(self.resident_index.get(id.index()));
        prefetch(self.assigned.get(id.index()));
        prefetch(self.data.get(id.index()).and_then(|data| self.sent.get(data.sent)));
    }

    /// Tasks that wait mostly start in the order of their slots. This loads those after `started`, each only once.
    pub(super) fn prefetch_waiting(&mut self, started: TaskId) {
        let end = (started.index() + SLOTS_AHEAD).min(self.slots.len());
        let slots = self.prefetched.max(started.index())..end;
        self.prefetched = self.prefetched.max(end);
        prefetch(Some(&self.slots.get(slots).unwrap_or_default().iter().fold(0, |all, task| all ^ task.row.0)));
    }

    pub(super) fn prefetch_residents(&self, worker: WorkerId) {
        let residents = self.residents.get(worker.index()).map_or(&[][..], Vec::as_slice);
        prefetch(residents.first());
        prefetch(residents.last().and_then(|last| self.resident_index.get(last.index())));
    }

    /// A task arrives. `flags` may be [`Flags::MEMBER`] and [`Flags::STAGED`].
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        now: f64,
        (workload, row): (WorkloadId, TaskRow),
        demand: &Demand,
        pool: PoolId,
        flags: Flags,
    ) -> TaskId {
        let Demand { work, cores, user, input, output, .. } = *demand;
        self.open += 1;
        let (start, worker, state) = (Moment::NEVER, NO_WORKER, State::Detached);
        self.insert(
            Task { arrival: now, work, start, row, cores, worker, pool, user, workload, state, flags },
            input,
            output,
        )
    }

    #[inline(always)]
    fn insert(&mut self, task: Task, input: f64, output: f64) -> TaskId {
        let data = Data { input, output, sent: NONE };
        if let Some(id) = self.vacant {
            self.vacant = Some(TaskId(self[id].row.0)).filter(|before| before.0 != NONE);
            self.slots[id.index()] = task;
            if self.has_data {
                self.data[id.index()] = data;
            }
            return id;
        }
        self.slots.push(task);
        if self.has_data {
            self.data.push(data);
        }
        TaskId(self.slots.len() as u32 - 1)
    }

    /// A task that is at no worker has completed or failed.
    #[inline]
    pub(super) fn end(&mut self, id: TaskId) {
        self.open -= 1;
        self.remove(id);
    }

    #[inline]
    fn remove(&mut self, id: TaskId) {
        debug_assert!(matches!(self[id].state, State::Held | State::Detached));
        if self[id].state == State::Held { self.slots[id.index()].state = State::Abandoned } else { self.free(id) }
    }

    #[inline]
    fn free(&mut self, id: TaskId) {
        let task = &mut self.slots[id.index()];
        (task.state, task.row) = (State::Vacant, TaskRow(self.vacant.replace(id).map_or(NONE, |before| before.0)));
        if task.is(Flags::COPY | Flags::COPIED | Flags::DELEGATE | Flags::RESUBMITTED) {
            self.attempts.forget(id);
        }
        if let Some(data) = self.data.get_mut(id.index()).filter(|data| data.sent != NONE) {
            self.sent.free(std::mem::replace(&mut data.sent, NONE));
        }
    }

    #[inline]
    pub(super) fn hold(&mut self, id: TaskId) {
        debug_assert_eq!(self[id].state, State::Detached);
        self.slots[id.index()].state = State::Held;
    }

    /// A pool gives up a task. Returns its cores and whether it still wants a worker, or none if the pool did not hold it.
    #[inline]
    pub(super) fn release(&mut self, id: TaskId, pool: PoolId) -> Option<(u32, bool)> {
        let task = self.slots.get_mut(id.index()).filter(|task| task.pool == pool)?;
        let (cores, state) = (task.cores, task.state);
        match state {
            State::Held => task.state = State::Detached,
            State::Abandoned => self.free(id),
            _ => return None,
        }
        Some((cores, state == State::Held))
    }

    /// A new attempt begins: its input starts to travel. Returns the task as it is then.
    #[inline(always)]
    pub(super) fn assign(&mut self, now: f64, id: TaskId, worker: WorkerId) -> Task {
        let task = &mut self.slots[id.index()];
        debug_assert_eq!(task.state, State::Detached);
        (task.worker, task.state, task.start) = (worker, State::Incoming, Moment::NEVER);
        let task = *task;
        self.set_timestamps(id, Timestamps { assigned: now.into(), site: Some(worker), ..Timestamps::default() });
        if let Some(residents) = self.residents.get_mut(worker.index()) {
            cold_path();
            *beside(&mut self.resident_index, id.0, || 0) = residents.len() as u32;
            residents.push(id);
        }
        task
    }

    #[inline(always)]
    fn set_timestamps(&mut self, id: TaskId, timestamps: Timestamps) {
        if let Some(data) = self.data.get_mut(id.index()) {
            if data.sent == NONE {
                data.sent = self.sent.take();
            }
            self.sent[data.sent] = Sent { timestamps, flow: None };
        } else if self.keeps_assigned
            && (id.index() < self.assigned.len() || timestamps.assigned != self[id].arrival.into())
        {
            *beside(&mut self.assigned, id.0, Moment::default) = timestamps.assigned;
        }
    }

    /// Where no data travels, a task is ready when it is assigned, and has computed when it `finished`.
    #[inline]
    pub(super) fn timestamps(&self, id: TaskId, finished: Moment) -> Timestamps {
        let task = &self[id];
        match self.data.get(id.index()) {
            Some(data) => self.sent.get(data.sent).map_or_else(Timestamps::default, |sent| sent.timestamps),
            None if task.worker == NO_WORKER => Timestamps::default(),
            None => {
                let assigned = self.assigned.get(id.index()).and_then(|at| at.get()).unwrap_or(task.arrival).into();
                Timestamps { assigned, ready: assigned, computed: finished, site: Some(task.worker) }
            }
        }
    }

    /// The VM or host that a task was last sent to, through any VMMs between.
    #[inline]
    pub(super) fn site(&self, id: TaskId) -> WorkerId {
        let sent = self.data.get(id.index()).and_then(|data| self.sent.get(data.sent));
        sent.and_then(|sent| sent.timestamps.site).unwrap_or(self[id].worker)
    }

    #[inline]
    fn sent_mut(&mut self, id: TaskId) -> Option<&mut Sent> {
        self.sent.get_mut(self.data.get(id.index())?.sent)
    }

    /// All of a task's data has come, unless it had before.
    #[inline]
    pub(super) fn set_ready(&mut self, now: f64, id: TaskId) {
        if let Some(timestamps) =
            self.sent_mut(id).map(|sent| &mut sent.timestamps).filter(|it| it.ready.get().is_none())
        {
            timestamps.ready = now.into();
        }
    }

    #[inline]
    pub(super) fn set_executing(&mut self, id: TaskId) {
        self.slots[id.index()].state = State::Executing;
    }

    /// Returns whether this is the attempt's start.
    #[inline]
    pub(super) fn set_started(&mut self, now: f64, id: TaskId) -> bool {
        let start = &mut self.slots[id.index()].start;
        let first = start.get().is_none();
        if first {
            *start = now.into();
        }
        first
    }

    /// Returns whether that is a change.
    pub(super) fn set_lent(&mut self, id: TaskId, lent: bool) -> bool {
        let changed = self[id].is(Flags::LENT) != lent;
        self.slots[id.index()].flags.set(Flags::LENT, lent);
        changed
    }

    /// A task has done all its computing, here or under a VMM below, and its output starts to travel.
    #[inline]
    pub(super) fn set_outgoing(&mut self, now: f64, id: TaskId) {
        self.slots[id.index()].state = State::Outgoing;
        if let Some(timestamps) =
            self.sent_mut(id).map(|sent| &mut sent.timestamps).filter(|it| it.computed.get().is_none())
        {
            timestamps.computed = now.into();
        }
    }

    /// A task leaves its worker.
    #[inline]
    pub(super) fn detach(&mut self, id: TaskId) {
        let task = &mut self.slots[id.index()];

        task.state = State::Detached;
        task.flags.remove(Flags::LENT | Flags::FLOW_ENDED);
        if let Some(residents) = self.residents.get_mut(task.worker.index()) {
            cold_path();
            let index = self.resident_index[id.index()];
            residents.swap_remove(index as usize);
            if let Some(moved) = residents.get(index as usize) {
                self.resident_index[moved.index()] = index;
            }
        }
    }

    /// The tasks at a worker that can go while it holds tasks, oldest first.
    pub(super) fn at_worker(&self, worker: WorkerId) -> Vec<TaskId> {
        let mut tasks = self.residents.get(worker.index()).cloned().unwrap_or_default();
        self.sort_by_age(&mut tasks);
        tasks
    }

    pub(super) fn sort_by_age(&self, tasks: &mut [TaskId]) {
        tasks.sort_by_key(|&id| (self[id].arrival.to_bits(), self[id].row, id));
    }

    /// Its input and its output, in bytes.
    #[inline]
    pub(super) fn data(&self, id: TaskId) -> (f64, f64) {
        match self.data.get(id.index()) {
            Some(data) => (data.input, data.output),
            None => (0.0, 0.0),
        }
    }

    #[inline]
    pub(super) fn set_flow(&mut self, id: TaskId, flow: FlowId) {
        self.sent[self.data[id.index()].sent].flow = Some(flow);
    }

    #[inline]
    pub(super) fn take_flow(&mut self, id: TaskId) -> Option<FlowId> {
        self.sent_mut(id)?.flow.take()
    }

    #[inline]
    pub(super) fn set_flow_ended(&mut self, id: TaskId) {
        self.take_flow(id);
        self.slots[id.index()].flags.insert(Flags::FLOW_ENDED);
    }

    /// Whether a task has yet to act on the end of its flow. It has not if it has left its worker meanwhile.
    #[inline]
    pub(super) fn take_flow_ended(&mut self, id: TaskId) -> bool {
        let ended = self[id].is(Flags::FLOW_ENDED);
        self.slots[id.index()].flags.remove(Flags::FLOW_ENDED);
        ended
    }
}

impl Index<TaskId> for Tasks {
    type Output = Task;

    #[inline]
    fn index(&self, id: TaskId) -> &Task {
        &self.slots[id.index()]
    }
}

impl Jobs for Tasks {
    #[inline]
    fn job(&self, task: TaskId) -> Job {
        self[task].job(task)
    }
}

impl Progress for Tasks {
    fn started(&self, task: TaskId, worker: u32) -> Option<f64> {
        self[self.attempt_at(task, WorkerId(worker))?].start.get()
    }

    fn has_lent(&self, task: TaskId) -> bool {
        self.get(task).is_some_and(|task| task.is(Flags::LENT))
    }
}
