//! Which worker gets a task: the pools with their schedulers, and the plans of workflows.

mod directory;
mod planner;
mod pool;
mod routes;
#[cfg(test)]
mod tests;
mod workers;

use std::collections::BTreeSet;

use self::directory::Directory;
pub(super) use self::planner::{PlannedTask, Planner};
use self::pool::Pool;
pub(super) use self::pool::{Need, Peer};
pub(super) use self::routes::{Needs, Routing, meets};
pub(super) use self::workers::Availability;
use self::workers::{ScaledGroup, Workers};
use super::kernel::cache::prefetch;
use super::kernel::control::Options;
use super::kernel::failure::Failure;
use super::kernel::fifo::Fifo;
use super::kernel::ids::{PoolId, WorkerId, WorkerIds};
use super::tasks::{Flags, Task, Tasks};
use crate::model::ids::{HostId, VmmId};
use crate::plan::Plan;
use crate::policy::{self, Action, Scheduler, TaskId, TaskView, Worker};

/// One entry of a worker's linked list of the pools that it is in.
#[derive(Clone, Copy)]
struct Membership {
    pool: PoolId,
    index: u32,
    next: u32,
}

/// A worker that a scheduler has chosen, with its index in the pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Choice {
    pub worker: WorkerId,
    index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Submitted {
    Chosen(Choice),
    /// It waits in the pool.
    Held,
    Refused(Failure),
}

/// An action of a scheduler that names a worker which can carry it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    Assign(TaskId, Choice),
    Copy(TaskId, Choice),
    TakeBack(TaskId, WorkerId),
}

pub(super) struct Scheduling<'a> {
    plan: &'a Plan,
    options: &'a Options,
    ids: WorkerIds,
    workers: Workers<'a>,
    pools: Vec<Pool>,
    directory: Directory,
    /// By worker.
    first_membership: Vec<u32>,
    memberships: Vec<Membership>,
    /// Whether any scheduler wants to hear of the tasks that come and go.
    any_watches: bool,
    /// The pools whose schedulers are due to be asked. They take turns, one action each.
    pending: Fifo<PoolId>,
    /// The pools with hidden members or stranded tasks, and whether those must be looked at again.
    partitioned: BTreeSet<PoolId>,
    routes_changed: bool,
}

// Workers.
impl<'a> Scheduling<'a> {
    pub(super) fn new(plan: &'a Plan, options: &'a Options) -> Self {
        let ids = WorkerIds::new(plan);
        Self {
            plan,
            options,
            ids,
            workers: Workers::new(plan, ids),
            pools: Vec::new(),
            directory: Directory::new(plan.loads.len()),
            first_membership: Vec::new(),
            memberships: Vec::new(),
            any_watches: false,
            pending: Fifo::default(),
            partitioned: BTreeSet::new(),
            routes_changed: false,
        }
    }

    #[inline]
    pub(super) fn worker(&self, worker: WorkerId) -> &Worker {
        &self.workers.views[worker.index()]
    }

    pub(super) fn prefetch(&self, worker: WorkerId) {
        prefetch(self.workers.views.get(worker.index()));
        prefetch(
            self.first_membership
                .get(worker.index())
                .filter(|_| self.any_watches)
                .and_then(|&first| self.memberships.get(first as usize)),
        );
    }

    pub(super) fn availability(&self, worker: WorkerId) -> Availability {
        self.workers.availability(worker)
    }

    pub(super) fn scaled_group(&self, group: usize) -> &ScaledGroup {
        self.workers.scaled_group(group)
    }

    /// A VM or the worker of a grid is now on `host`.
    pub(super) fn attach(&mut self, worker: WorkerId, host: HostId, cores: u32, speed: f64) {
        let (plan, spec, view) = (self.plan, self.plan.host(host), &mut self.workers.views[worker.index()]);
        (view.cores, view.width, view.speed) = (cores, cores, speed);
        view.owner = plan.user_of(spec.owner.as_ref());
        view.core_watts = spec.power.as_ref().map_or(0.0, |power| power.curve.watts(1.0) / f64::from(spec.cores));
        view.bandwidth = plan.topology.fastest_link(plan.topology.host(host));
    }

    pub(super) fn set_ready(&mut self, worker: WorkerId, ready: f64) {
        self.workers.views[worker.index()].ready = ready;
    }

    #[inline]
    fn membership(&self, number: Option<&u32>) -> Option<Membership> {
        self.memberships.get(*number? as usize).copied()
    }

    /// The pools that a worker is in, with its index in each.
    fn pools_of(&self, worker: WorkerId) -> impl Iterator<Item = (PoolId, usize)> {
        let first = self.membership(self.first_membership.get(worker.index()));
        std::iter::successors(first, |it| self.membership(Some(&it.next))).map(|it| (it.pool, it.index as usize))
    }

    #[inline(always)]
    fn for_each_pool_of(&mut self, worker: WorkerId, mut visit: impl FnMut(&mut Self, PoolId, usize)) {
        let mut next = self.membership(self.first_membership.get(worker.index()));
        while let Some(membership) = next {
            visit(self, membership.pool, membership.index as usize);
            next = self.membership(Some(&membership.next));
        }
    }

    pub(super) fn set_availability(&mut self, now: f64, tasks: &Tasks, worker: WorkerId, after: Availability) {
        if !self.partitioned.is_empty() {
            self.for_each_pool_of(worker, |this, pool, index| this.show(now, tasks, pool, index));
            self.routes_changed = true;
        }
        let before = self.workers.set_availability(worker, after);
        let width = self.worker(worker).width;
        self.for_each_pool_of(worker, |this, id, index| {
            let pool = &mut this.pools[id.index()];
            pool.recount(width, [before, after]);
            let emptied = pool.vmm.filter(|_| after == Availability::Gone && pool.widest_possible() == 0);
            if (before == Availability::Up) != (after == Availability::Up) {
                this.ask(now, tasks, id, |scheduler, workers| scheduler.changed(index, workers));
            }
            this.mark_pending(id);
            if let Some(vmm) = emptied {
                this.retire_if_empty(now, tasks, vmm);
            }
        });
    }

    /// A VMM whose VMs have all gone for good takes no more tasks from the VMM above.
    fn retire_if_empty(&mut self, now: f64, tasks: &Tasks, vmm: VmmId) {
        let (plan, own, worker) = (self.plan, &self.plan.vmms[vmm.index()], self.ids.of_vmm(vmm));
        let groups = (0..plan.vm_groups.len()).filter(|&group| plan.vm_groups[group].vmm.is_none_or(|it| it == vmm));
        let vms = groups.flat_map(|group| plan.vms.members(group)).map(|vm| WorkerId(vm as u32));
        let mut members = vms.chain(own.below().map(|below| self.ids.of_vmm(below)));
        if self.availability(worker) == Availability::Up
            && !own.grid
            && members.all(|it| self.availability(it) == Availability::Gone)
        {
            self.set_availability(now, tasks, worker, Availability::Gone);
        }
    }

    /// Tells the schedulers that watch a worker that it has changed.
    #[inline(always)]
    pub(super) fn notify(&mut self, now: f64, tasks: &Tasks, worker: WorkerId) {
        if self.any_watches {
            self.for_each_pool_of(worker, |this, id, index| {
                let pool = &mut this.pools[id.index()];
                if pool.watches {
                    pool.ask(now, &this.workers.views, tasks, |scheduler, workers| scheduler.changed(index, workers));
                    pool.mark_pending(id, &mut this.pending);
                }
            });
        }
    }

    /// Counts a task that has been sent to its worker. Returns whether it is the only one there. [`Self::notify`] follows.
    #[inline]
    pub(super) fn add_task(&mut self, task: &Task, input: f64) -> bool {
        self.workers.change(task.worker, |view| {
            (view.tasks, view.cores_wanted) = (view.tasks + 1, view.cores_wanted + u64::from(task.cores));
            (view.work, view.data) = (view.work + task.work * f64::from(task.cores), view.data + input);
            view.tasks == 1
        })
    }

    /// Counts a task that is about to leave its worker. Returns whether it was the last there.
    #[inline]
    pub(super) fn remove_task(&mut self, task: &Task, input: f64) -> bool {
        self.workers.change(task.worker, |view| {
            view.tasks -= 1;
            view.cores_wanted -= if task.is(Flags::LENT) { 0 } else { u64::from(task.cores) };
            let rest = |all: f64, own: f64| if view.tasks > 0 && all > own { all - own } else { 0.0 };
            (view.work, view.data) = (rest(view.work, task.work * f64::from(task.cores)), rest(view.data, input));
            view.tasks == 0
        })
    }

    /// A task has lent its cores, or wants them back.
    pub(super) fn count_lent(&mut self, now: f64, tasks: &Tasks, id: TaskId) {
        let (task, cores) = (&tasks[id], u64::from(tasks[id].cores));
        self.workers.change(task.worker, |view| {
            view.cores_wanted =
                if task.is(Flags::LENT) { view.cores_wanted - cores } else { view.cores_wanted + cores };
        });
        self.notify(now, tasks, task.worker);
    }
}

// Pools.
impl Scheduling<'_> {
    #[inline]
    fn ask<R>(
        &mut self,
        now: f64,
        tasks: &Tasks,
        pool: PoolId,
        question: impl FnOnce(&mut dyn Scheduler, &policy::Workers<'_>) -> R,
    ) -> R {
        self.pools[pool.index()].ask(now, &self.workers.views, tasks, question)
    }

    fn mark_pending(&mut self, pool: PoolId) {
        self.pools[pool.index()].mark_pending(pool, &mut self.pending);
    }

    /// None for the broker.
    #[inline]
    pub(super) fn vmm_of(&self, pool: PoolId) -> Option<VmmId> {
        self.pools[pool.index()].vmm
    }

    /// Whether a pool's scheduler wants to hear of the tasks that leave.
    #[inline]
    pub(super) fn hears_of_leaving(&self, pool: PoolId) -> bool {
        self.any_watches && self.pools[pool.index()].hears_of_leaving
    }

    #[inline(always)]
    pub(super) fn submit(&mut self, now: f64, tasks: &Tasks, task: &TaskView) -> Submitted {
        let id = tasks[task.id].pool;
        let pool = &mut self.pools[id.index()];
        if pool.takes_now(task.cores) {
            if let Some(index) =
                pool.ask(now, &self.workers.views, tasks, |scheduler, workers| scheduler.submit(task, workers))
            {
                return pool
                    .choice(&self.workers.views, index, task.cores)
                    .map_or(Submitted::Refused(Failure::NoPlace), Submitted::Chosen);
            }
            pool.held += 1;
            pool.mark_pending(id, &mut self.pending);
        } else if task.cores <= pool.widest_possible() {
            pool.parked.push_back(task.id);
        } else {
            return Submitted::Refused(pool.refusal(task.cores));
        }
        pool.backlog += u64::from(task.cores);
        Submitted::Held
    }

    /// A task of so many cores no longer waits in a pool.
    #[inline]
    pub(super) fn reduce_backlog(&mut self, pool: PoolId, cores: u32) {
        self.pools[pool.index()].backlog -= u64::from(cores);
    }

    /// The cores that waiting tasks want which may use a VM of this group.
    pub(super) fn backlog_of(&self, group: usize) -> u64 {
        let vms = self.plan.vms.members(group);
        self.pools.iter().filter(|pool| pool.backlog > 0 && pool.has_any(&vms)).map(|pool| pool.backlog).sum()
    }

    /// Tells a pool's scheduler that a task is not, or is no longer, at the worker that it chose.
    #[inline]
    pub(super) fn tell_left(
        &mut self,
        now: f64,
        tasks: &Tasks,
        pool: PoolId,
        task: &TaskView,
        worker: WorkerId,
        completed: bool,
    ) {
        let index = self.pools_of(worker).find(|&(of, _)| of == pool).map_or(0, |(_, index)| index);
        self.ask(now, tasks, pool, |scheduler, workers| scheduler.left(task, index, completed, workers));
    }

    #[inline]
    pub(super) fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// The pool whose turn it is. Its turn lasts until [`Self::end_turn`].
    #[inline]
    pub(super) fn begin_turn(&mut self) -> Option<PoolId> {
        self.pending.pop()
    }

    /// If the pool's widest members have changed: the tasks that it held, which must be submitted again.
    #[inline]
    pub(super) fn drain_if_reshaped(&mut self, pool: PoolId) -> Option<Vec<TaskId>> {
        let pool = &mut self.pools[pool.index()];
        std::mem::take(&mut pool.reshaped).then(|| pool.drain())
    }

    /// What the pool's scheduler wants done next. An action that is impossible counts as none.
    #[inline(always)]
    pub(super) fn decide(&mut self, now: f64, tasks: &Tasks, pool: PoolId) -> Option<Decision> {
        let (pool, all) = (&mut self.pools[pool.index()], &self.workers.views);
        match pool.ask(now, all, tasks, |scheduler, workers| scheduler.next(workers))? {
            Action::Assign(task, index) => {
                let choice = pool.choice(all, index, tasks.get(task)?.cores)?;
                pool.held = pool.held.saturating_sub(1);
                Some(Decision::Assign(task, choice))
            }
            Action::Copy(task, index) => Some(Decision::Copy(task, pool.choice(all, index, tasks.get(task)?.cores)?)),
            Action::TakeBack(task, index) => (index < pool.len()).then(|| Decision::TakeBack(task, pool.member(index))),
        }
    }

    /// A scheduler that has `acted` is asked again, after the others.
    #[inline]
    pub(super) fn end_turn(&mut self, pool: PoolId, acted: bool) {
        if acted {
            self.pending.push(pool);
        } else {
            self.pools[pool.index()].pending = false;
        }
    }

    /// Why a task that waits in a pool fails, when nothing more can happen.
    pub(super) fn failure_in(&self, pool: PoolId, cores: u32) -> Failure {
        let pool = &self.pools[pool.index()];
        if pool.takes_now(cores) { Failure::NoPlace } else { pool.refusal(cores) }
    }

    pub(super) fn members(&self, pool: PoolId) -> impl Iterator<Item = WorkerId> {
        self.pools[pool.index()].members()
    }

    /// The members that take tasks now.
    pub(super) fn open_members(&self, pool: PoolId) -> impl Iterator<Item = WorkerId> {
        let pool = &self.pools[pool.index()];
        (0..pool.len()).filter_map(|index| pool.visible(index)).filter(|&worker| self.worker(worker).up)
    }
}
