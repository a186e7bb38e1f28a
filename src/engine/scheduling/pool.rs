//! A pool: a set of workers that some tasks may use, with its scheduler and the tasks that wait in it.

use std::collections::{BTreeMap, VecDeque};

use super::Choice;
use super::workers::Availability;
use crate::engine::kernel::failure::Failure;
use crate::engine::kernel::fifo::Fifo;
use crate::engine::kernel::ids::{PoolId, WorkerId};
use crate::model::ids::VmmId;
use crate::plan::topology::Node;
use crate::policy::{Scheduler, TaskId, Worker, Workers, workers::Progress};

/// Set in the number of a member that is hidden, which takes it out of the range of the workers.
const HIDDEN: u32 = 1 << 31;

/// The far end of a task's data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::engine) enum Peer {
    Node(Node),
    /// Wherever this worker is.
    Worker(WorkerId),
    /// The VMM that placed the task's VM.
    PlacingVmm,
    /// For a worker that is a VMM: some host of its own that can take the task. The direction does not matter.
    HostBelow,
}

/// A route that a task needs between its worker and a peer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::engine) struct Need {
    pub peer: Peer,
    /// From the worker to the peer.
    pub outward: bool,
}

/// The cores and the routes that a task needs of a worker.
pub(in crate::engine) type Requirement = (u32, Vec<Need>);

/// How many workers have each width.
#[derive(Default)]
struct Widths {
    counts: BTreeMap<u32, u32>,
    widest: u32,
}

impl Widths {
    /// Returns whether the widest has changed.
    fn count(&mut self, width: u32, was: bool, is: bool) -> bool {
        if was == is {
            return false;
        }
        let count = self.counts.entry(width).or_default();
        *count = if is { *count + 1 } else { *count - 1 };
        if *count == 0 {
            self.counts.remove(&width);
        }
        let widest = self.counts.last_key_value().map_or(0, |(&width, _)| width);
        std::mem::replace(&mut self.widest, widest) != widest
    }
}

/// What failed links have done to a pool.
#[derive(Default)]
pub(super) struct Partition {
    /// The members that the scheduler sees as down, by index, each with the routes that it lacks.
    pub hidden: BTreeMap<usize, Vec<Need>>,
    /// The tasks that have no route to any member.
    pub stranded: BTreeMap<Requirement, Vec<TaskId>>,
    /// The last few requirements that no member met, and the member that last met one. They save searches.
    pub unmet: Vec<Requirement>,
    pub last_met: usize,
}

pub(super) struct Pool {
    scheduler: Box<dyn Scheduler>,
    pub watches: bool,
    /// Whether its scheduler is told of each task that leaves a worker.
    pub hears_of_leaving: bool,
    members: Vec<u32>,
    /// None for the broker.
    pub vmm: Option<VmmId>,
    pinned: bool,
    /// The widths of the members that are up, and of those that are or may yet be.
    up: Widths,
    possible: Widths,
    /// The widest member that ever was up, and the widest of all.
    widest_ever: u32,
    widest_listed: u32,
    /// How many tasks the scheduler holds.
    pub held: u64,
    /// Tasks that no member takes now, though one may later.
    pub parked: VecDeque<TaskId>,
    pub partition: Partition,
    /// The cores that the held, parked and stranded tasks want.
    pub backlog: u64,
    /// Whether its scheduler is due to be asked.
    pub pending: bool,
    /// Whether its widest members have changed, so that its tasks must be submitted again.
    pub reshaped: bool,
}

impl Pool {
    pub(super) fn new(scheduler: Box<dyn Scheduler>, members: Vec<u32>, vmm: Option<VmmId>, pinned: bool) -> Self {
        Self {
            watches: scheduler.watches(),
            hears_of_leaving: scheduler.watches(),
            scheduler,
            members,
            vmm,
            pinned,
            up: Widths::default(),
            possible: Widths::default(),
            widest_ever: 0,
            widest_listed: 0,
            held: 0,
            parked: VecDeque::new(),
            partition: Partition::default(),
            backlog: 0,
            pending: false,
            reshaped: false,
        }
    }

    /// Counts a member of a new pool.
    pub(super) fn count(&mut self, width: u32, availability: Availability, has_been_up: bool) {
        self.up.count(width, false, availability == Availability::Up);
        self.possible.count(width, false, availability != Availability::Gone);
        self.widest_listed = self.widest_listed.max(width);
        self.widest_ever = self.widest_ever.max(if has_been_up { width } else { 0 });
    }

    /// A member that is not hidden changes.
    pub(super) fn recount(&mut self, width: u32, [before, after]: [Availability; 2]) {
        self.reshaped |= self.up.count(width, before == Availability::Up, after == Availability::Up);
        self.reshaped |= self.possible.count(width, before != Availability::Gone, after != Availability::Gone);
        self.widest_ever = self.widest_ever.max(self.up.widest);
        self.partition.unmet.clear();
    }

    /// Hides a member that is up from the scheduler, or shows it again.
    pub(super) fn set_hidden(&mut self, index: usize, width: u32, hidden: bool) {
        debug_assert_ne!(self.members[index] & HIDDEN != 0, hidden);
        self.members[index] ^= HIDDEN;
        self.reshaped |= self.up.count(width, hidden, !hidden);
        self.partition.unmet.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    pub(super) fn member(&self, index: usize) -> WorkerId {
        WorkerId(self.members[index] & !HIDDEN)
    }

    pub(super) fn members(&self) -> impl Iterator<Item = WorkerId> {
        (0..self.members.len()).map(|index| self.member(index))
    }

    /// The member at an index that a policy gave, unless it is hidden.
    #[inline]
    pub(super) fn visible(&self, index: usize) -> Option<WorkerId> {
        self.members.get(index).filter(|&member| member & HIDDEN == 0).map(|&member| WorkerId(member))
    }

    /// The member at an index that a policy gave, if it takes a task of `cores`.
    #[inline]
    pub(super) fn choice(&self, all: &[Worker], index: usize, cores: u32) -> Option<Choice> {
        let worker = WorkerId(*self.members.get(index)?);
        all.get(worker.index())?.takes(cores).then_some(Choice { worker, index })
    }

    /// Puts the pool, which has this `id`, among those whose schedulers are due to be asked.
    #[inline]
    pub(super) fn mark_pending(&mut self, id: PoolId, pending: &mut Fifo<PoolId>) {
        if !std::mem::replace(&mut self.pending, true) {
            pending.push(id);
        }
    }

    /// Whether any VM of this range is a member. VMs come first among the members, in order.
    pub(super) fn has_any(&self, vms: &std::ops::Range<usize>) -> bool {
        let index = self.members.partition_point(|&member| ((member & !HIDDEN) as usize) < vms.start);
        index < self.len() && vms.contains(&self.member(index).index())
    }

    /// Lets the scheduler look at its workers.
    #[inline]
    pub(super) fn ask<R>(
        &mut self,
        now: f64,
        all: &[Worker],
        progress: &dyn Progress,
        question: impl FnOnce(&mut dyn Scheduler, &Workers<'_>) -> R,
    ) -> R {
        question(self.scheduler.as_mut(), &Workers { now, all, members: &self.members, progress })
    }

    /// Gives up the tasks that are held or parked.
    pub(super) fn drain(&mut self) -> Vec<TaskId> {
        self.held = 0;
        let mut tasks = self.scheduler.drain();
        tasks.extend(self.parked.drain(..));
        tasks
    }

    #[inline]
    pub(super) fn takes_now(&self, cores: u32) -> bool {
        cores <= self.up.widest
    }

    /// The widest task that some member takes now or may take later.
    pub(super) fn widest_possible(&self) -> u32 {
        self.possible.widest
    }

    /// Why no member will ever take a task.
    pub(super) fn refusal(&self, cores: u32) -> Failure {
        match self.widest_ever {
            _ if self.members.is_empty() => Failure::NoVm,
            _ if cores > self.widest_listed => Failure::TooWide,
            0 if self.pinned => Failure::VmRejected,
            0 => Failure::NoVm,
            widest if cores > widest => Failure::TooWide,
            _ if cores <= self.possible.widest => Failure::HostFailed,
            _ => Failure::VmGone,
        }
    }
}
