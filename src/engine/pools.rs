//! Pools: each set of workers that some tasks may use, with the scheduler that serves it.
//!
//! A pool is made when the first task needs it. Tasks that may use the same workers share one,
//! whatever their workload or user, so that a policy sees them all.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Engine;
use super::observer::Site;
use super::records::Failure;
use super::task::State;
use super::workers::{Life, WorkerId};
use crate::model::distribution::stream;
use crate::model::ids::{HostId, UserId, VmmId};
use crate::model::policies::Scheduling;
use crate::plan::Plan;
use crate::plan::fleet::Managed;
use crate::plan::loads::Pin;
use crate::policy::{self, Action, Scheduler, TaskId, Workers};

pub(super) struct Pool {
    pub scheduler: Box<dyn Scheduler>,
    pub watches: bool,
    pub members: Vec<u32>,
    /// None for the broker.
    pub vmm: Option<VmmId>,
    pub pinned: bool,
    /// The widths of the members that are up, and of those that are or may yet be.
    up: Widths,
    possible: Widths,
    /// Tasks that no member takes now, though one may later.
    pub parked: VecDeque<TaskId>,
    /// The cores that the tasks held or parked here want.
    pub backlog: u64,
    pub scheduler_holds: u64,
    /// The members that the scheduler sees as down, each with the routes that it lacks.
    pub hidden: BTreeMap<usize, Vec<Need>>,
    /// Tasks with no route to any member, by their cores and needs.
    pub stranded: BTreeMap<(u32, Vec<Need>), Vec<TaskId>>,
    pub unmet: Vec<(u32, Vec<Need>)>,
    pub last_reached: usize,
    /// The widest member that ever was up, and the widest of all.
    widest_ever: u32,
    widest_listed: u32,
    unsettled: bool,
    /// Whether its members have changed so that the tasks held must be submitted again.
    reshaped: bool,
}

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

const HIDDEN: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Peer {
    Node(crate::plan::topology::Node),
    Worker(WorkerId),
    PlacingVmm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    pub peer: Peer,
    pub outward: bool,
}

impl Pool {
    pub(super) fn worker(&self, place: usize) -> WorkerId {
        WorkerId(self.members[place] & !HIDDEN)
    }
    #[inline]
    pub(super) fn takes_now(&self, cores: u32) -> bool {
        cores <= self.up.widest
    }

    pub(super) fn may_take(&self, cores: u32) -> bool {
        cores <= self.possible.widest
    }

    /// Why no member will ever take a task.
    pub(super) fn refusal(&self, cores: u32) -> Failure {
        match self.widest_ever {
            _ if self.members.is_empty() => Failure::NoVm,
            _ if cores > self.widest_listed => Failure::TooWide,
            0 if self.pinned => Failure::VmRejected,
            0 => Failure::NoVm,
            widest if cores > widest => Failure::TooWide,
            _ if self.may_take(cores) => Failure::HostFailed,
            _ => Failure::VmGone,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// These VM groups of a VMM, or its hosts, and the VMMs below it.
    Open(Option<VmmId>, Vec<u32>),
    Pinned(Option<VmmId>, Pin),
}

/// One entry of a worker's list of the pools that it is in.
#[derive(Clone, Copy)]
struct Membership {
    pool: u32,
    place: u32,
    next: u32,
}

pub(super) struct Pools {
    pub all: Vec<Pool>,
    by_key: FxHashMap<Key, u32>,
    /// By VMM, workload and user.
    by_terms: FxHashMap<(Option<VmmId>, u16, Option<UserId>), u32>,
    /// By workload: the pool of its tasks that have no user and no pin of their own.
    usual: Vec<Option<u32>>,
    /// By worker: its first membership.
    first: Vec<u32>,
    memberships: Vec<Membership>,
    pub cut_off: std::collections::BTreeSet<u32>,
    pub routes_changed: bool,
    unsettled: VecDeque<u32>,
}

impl Pools {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            all: Vec::new(),
            by_key: FxHashMap::default(),
            by_terms: FxHashMap::default(),
            usual: vec![None; plan.loads.len()],
            first: Vec::new(),
            memberships: Vec::new(),
            cut_off: Default::default(),
            routes_changed: false,
            unsettled: VecDeque::new(),
        }
    }

    pub(super) fn recheck_routes(&mut self) {
        self.routes_changed = !self.cut_off.is_empty();
    }

    #[inline]
    pub(super) fn has_work(&self) -> bool {
        !self.unsettled.is_empty()
    }

    #[inline]
    pub(super) fn unsettle(&mut self, pool: u32) {
        if !std::mem::replace(&mut self.all[pool as usize].unsettled, true) {
            self.unsettled.push_back(pool);
        }
    }

    #[inline]
    fn first_membership(&self, worker: WorkerId) -> Option<Membership> {
        self.memberships.get(*self.first.get(worker.index())? as usize).copied()
    }

    #[inline]
    fn after(&self, membership: Membership) -> Option<Membership> {
        self.memberships.get(membership.next as usize).copied()
    }

    /// The pools that a worker is in, with its place in each.
    pub(super) fn of(&self, worker: WorkerId) -> impl Iterator<Item = (u32, usize)> {
        std::iter::successors(self.first_membership(worker), |&it| self.after(it))
            .map(|it| (it.pool, it.place as usize))
    }
}

impl Engine<'_> {
    /// Lets a pool's scheduler look at its workers.
    #[inline]
    pub(super) fn ask<R>(&mut self, pool: u32, question: impl FnOnce(&mut dyn Scheduler, &Workers<'_>) -> R) -> R {
        let pool = &mut self.pools.all[pool as usize];
        let workers =
            Workers { now: self.now, all: &self.workers.views, members: &pool.members, progress: &self.tasks };
        question(pool.scheduler.as_mut(), &workers)
    }

    /// The pool of a task that arrives at its workload's VMM.
    #[inline(always)]
    pub(super) fn pool_for(&mut self, workload: u16, user: Option<UserId>, pin: Option<Pin>) -> u32 {
        match (pin, user, self.pools.usual[usize::from(workload)]) {
            (None, None, Some(pool)) => pool,
            _ => self.find_pool(workload, user, pin),
        }
    }

    fn find_pool(&mut self, workload: u16, user: Option<UserId>, pin: Option<Pin>) -> u32 {
        let vmm = self.plan.loads[usize::from(workload)].vmm;
        match (pin, user) {
            (None, None) => {
                let pool = self.pool_at(vmm, workload, None);
                *self.pools.usual[usize::from(workload)].insert(pool)
            }
            (None, user) => self.pool_at(vmm, workload, user),
            (Some(pin), _) => self.pool(Key::Pinned(vmm, pin), |_| (pin.start..pin.end).collect()),
        }
    }

    pub(super) fn pool_at(&mut self, vmm: Option<VmmId>, workload: u16, user: Option<UserId>) -> u32 {
        let (plan, load) = (self.plan, &self.plan.loads[usize::from(workload)]);
        // A user whom only a trace knows rents no VMs, and submits on the workload's terms.
        let user = user.filter(|user| user.index() < plan.model.users.len()).or(load.user);
        if let Some(&pool) = self.pools.by_terms.get(&(vmm, workload, user)) {
            return pool;
        }
        let usable = |&group: &u32| {
            let (own, os) = (&plan.vm_groups[group as usize], plan.model.vms[group as usize].os.trim());
            (vmm.is_none() || own.vmm.is_none() || own.vmm == vmm)
                && (user.is_none() || own.user.is_none() || own.user == user)
                && (load.os.is_empty() || os.eq_ignore_ascii_case(&load.os))
        };
        let groups: Vec<u32> = (0..plan.vm_groups.len() as u32).filter(usable).collect();
        let pool = self.pool(Key::Open(vmm, groups.clone()), |engine| engine.members(vmm, &groups, workload, user));
        self.pools.by_terms.insert((vmm, workload, user), pool);
        pool
    }

    fn members(&mut self, vmm: Option<VmmId>, groups: &[u32], workload: u16, user: Option<UserId>) -> Vec<u32> {
        let plan = self.plan;
        let mut members: Vec<u32> =
            groups.iter().flat_map(|&group| plan.vms.members(group as usize)).map(|vm| vm as u32).collect();
        let Some(vmm) = vmm.map(|vmm| &plan.vmms[vmm.index()]) else { return members };
        for managed in &vmm.managed {
            match managed {
                Managed::Hosts(hosts) if vmm.grid => {
                    members.extend(
                        hosts.clone().filter_map(|host| self.workers.of_host(HostId::new(host))).map(|it| it.0),
                    );
                }
                Managed::Hosts(_) => {}
                &Managed::Vmm(below) => members.push(self.vmm_as_worker(below, workload, user).0),
            }
        }
        members
    }

    /// To the VMM above, a VMM is one worker with all the cores that it has when it is first needed.
    fn vmm_as_worker(&mut self, vmm: VmmId, workload: u16, user: Option<UserId>) -> WorkerId {
        let worker = self.workers.of_vmm(vmm);
        if self.workers[worker].life != Life::Up {
            let pool = self.pool_at(Some(vmm), workload, user);
            let pool = &self.pools.all[pool as usize];
            let alive = (0..pool.members.len())
                .map(|place| pool.worker(place))
                .filter(|&member| self.workers[member].life != Life::Gone);
            let (mut cores, mut flops) = (0.0, 0.0);
            let of_hosts = self.plan.mean_speed_under(vmm);
            for member in alive {
                let view = &self.workers.views[member.index()];
                let cap = self.workers.vm(member).and_then(|vm| self.plan.vm(vm).speed);
                cores += f64::from(view.cores);
                flops += f64::from(view.cores)
                    * if view.up { view.speed } else { cap.map_or(of_hosts, |cap| cap.0.min(of_hosts)) };
            }
            let view = &mut self.workers.views[worker.index()];
            (view.cores, view.width, view.speed) = (cores as u32, pool.possible.widest, flops / f64::max(cores, 1.0));
            view.bandwidth = self.plan.topology.fastest_link(self.plan.vmms[vmm.index()].node);
            self.set_life(worker, if cores > 0.0 { Life::Up } else { Life::Off });
        }
        worker
    }

    pub(super) fn scheduling(&self, vmm: Option<VmmId>) -> Option<&Scheduling> {
        let model = &self.plan.model;
        vmm.map(|vmm| &model.vmms[vmm.index()].scheduling).or(model.broker.as_ref().map(|broker| &broker.scheduling))
    }

    fn pool(&mut self, key: Key, members: impl FnOnce(&mut Self) -> Vec<u32>) -> u32 {
        if let Some(&pool) = self.pools.by_key.get(&key) {
            return pool;
        }
        let members = members(self);
        let (Key::Open(vmm, _) | Key::Pinned(vmm, _)) = key;
        let (pinned, index) = (matches!(key, Key::Pinned(..)), self.pools.all.len() as u32);
        let workers = Workers { now: self.now, all: &self.workers.views, members: &members, progress: &self.tasks };
        // A task pinned to one VM leaves nothing to choose, and goes there at once.
        let chooses = !(pinned && members.len() == 1);
        let scheduler = match &self.options.scheduler {
            Some(make) if chooses => make(),
            _ => {
                let policy = self.scheduling(vmm).filter(|_| chooses).unwrap_or(&Scheduling::RoundRobin);
                policy::scheduler(
                    policy,
                    &self.plan.model,
                    stream(self.plan.model.seed, "scheduling", index.into()),
                    &workers,
                )
            }
        };
        let mut pool = Pool {
            watches: scheduler.watches(),
            scheduler,
            members,
            vmm,
            pinned,
            up: Widths::default(),
            possible: Widths::default(),
            parked: VecDeque::new(),
            backlog: 0,
            scheduler_holds: 0,
            hidden: BTreeMap::new(),
            stranded: BTreeMap::new(),
            unmet: Vec::new(),
            last_reached: 0,
            widest_ever: 0,
            widest_listed: 0,
            unsettled: false,
            reshaped: false,
        };
        self.pools.first.resize(self.workers.views.len(), u32::MAX);
        self.pools.memberships.reserve(pool.members.len());
        for (place, &member) in pool.members.iter().enumerate() {
            let (slot, width) = (&self.workers[WorkerId(member)], self.workers.views[member as usize].width);
            pool.up.count(width, false, slot.life == Life::Up);
            pool.possible.count(width, false, slot.life != Life::Gone);
            pool.widest_listed = pool.widest_listed.max(width);
            pool.widest_ever =
                pool.widest_ever.max(if slot.host.is_some() || slot.life == Life::Up { width } else { 0 });
            let next = std::mem::replace(&mut self.pools.first[member as usize], self.pools.memberships.len() as u32);
            self.pools.memberships.push(Membership { pool: index, place: place as u32, next });
        }
        self.pools.all.push(pool);
        self.pools.by_key.insert(key, index);
        index
    }

    pub(super) fn hide(&mut self, pool: u32, place: usize, needs: Vec<Need>) {
        self.pools.all[pool as usize].hidden.insert(place, needs);
        self.pools.cut_off.insert(pool);
        self.set_hidden(pool, place, true);
    }

    pub(super) fn show(&mut self, pool: u32, place: usize) {
        if self.pools.all[pool as usize].hidden.remove(&place).is_some() {
            self.set_hidden(pool, place, false);
        }
    }

    fn set_hidden(&mut self, index: u32, place: usize, hidden: bool) {
        let pool = &mut self.pools.all[index as usize];
        pool.members[place] ^= HIDDEN;
        pool.unmet.clear();
        pool.reshaped |= pool.up.count(self.workers.views[pool.worker(place).index()].width, hidden, !hidden);
        self.ask(index, |scheduler, workers| scheduler.changed(place, workers));
        self.pools.unsettle(index);
    }

    /// A VMM whose VMs have all gone for good takes no more tasks from the VMM above.
    fn retire_if_empty(&mut self, vmm: VmmId) {
        let (plan, worker) = (self.plan, self.workers.of_vmm(vmm));
        let own = &plan.vmms[vmm.index()];
        let groups = (0..plan.vm_groups.len()).filter(|&group| plan.vm_groups[group].vmm.is_none_or(|it| it == vmm));
        let below = own.below().map(|below| self.workers.of_vmm(below));
        let mut members = groups.flat_map(|group| plan.vms.members(group)).map(|vm| WorkerId(vm as u32)).chain(below);
        if self.workers[worker].life == Life::Up
            && !own.grid
            && members.all(|member| self.workers[member].life == Life::Gone)
        {
            self.set_life(worker, Life::Gone);
        }
    }

    pub(super) fn set_life(&mut self, worker: WorkerId, life: Life) {
        if !self.pools.cut_off.is_empty() {
            for (pool, place) in self.pools.of(worker).collect::<Vec<_>>() {
                self.show(pool, place);
            }
            self.pools.recheck_routes();
        }
        let before = std::mem::replace(&mut self.workers[worker].life, life);
        let view = &mut self.workers.views[worker.index()];
        view.up = life == Life::Up;
        let width = view.width;
        let mut next = self.pools.first_membership(worker);
        while let Some(membership) = next {
            let pool = &mut self.pools.all[membership.pool as usize];
            pool.reshaped |= pool.up.count(width, before == Life::Up, life == Life::Up);
            pool.reshaped |= pool.possible.count(width, before != Life::Gone, life != Life::Gone);
            pool.widest_ever = pool.widest_ever.max(pool.up.widest);
            pool.unmet.clear();
            let emptied = pool.vmm.filter(|_| life == Life::Gone && pool.possible.widest == 0);
            if (before == Life::Up) != (life == Life::Up) {
                self.ask(membership.pool, |scheduler, workers| scheduler.changed(membership.place as usize, workers));
            }
            self.pools.unsettle(membership.pool);
            if let Some(vmm) = emptied {
                self.retire_if_empty(vmm);
            }
            next = self.pools.after(membership);
        }
    }

    /// Tells the schedulers that watch a worker that it has gained or lost a task.
    #[inline(always)]
    pub(super) fn worker_changed(&mut self, worker: WorkerId) {
        let mut next = self.pools.first_membership(worker);
        while let Some(membership) = next {
            if self.pools.all[membership.pool as usize].watches {
                self.ask(membership.pool, |scheduler, workers| scheduler.changed(membership.place as usize, workers));
                self.pools.unsettle(membership.pool);
            }
            next = self.pools.after(membership);
        }
    }

    /// Asks one scheduler what to do. Pools that share workers take turns, an action each.
    pub(super) fn dispatch(&mut self) {
        let Some(index) = self.pools.unsettled.pop_front() else { return };
        let pool = &mut self.pools.all[index as usize];
        if std::mem::take(&mut pool.reshaped) {
            for task in self.let_go(index) {
                self.submit(task);
            }
        }
        let action = self.ask(index, |scheduler, workers| scheduler.next(workers));
        if action.is_some_and(|action| self.act(index, action)) {
            self.pools.unsettled.push_back(index);
        } else {
            self.pools.all[index as usize].unsettled = false;
        }
    }

    /// Takes every task that a pool holds out of it, oldest first.
    pub(super) fn let_go(&mut self, index: u32) -> Vec<TaskId> {
        let pool = &mut self.pools.all[index as usize];
        let mut tasks = pool.scheduler.drain();
        pool.scheduler_holds = 0;
        tasks.extend(pool.parked.drain(..));
        self.unhold_all(tasks, index)
    }

    pub(super) fn unhold_all(&mut self, mut tasks: Vec<TaskId>, index: u32) -> Vec<TaskId> {
        tasks.retain(|&task| self.unhold(task, index));
        tasks.sort_by_key(|&id| (self.tasks[id].arrival.to_bits(), self.tasks[id].row));
        tasks
    }

    /// Takes a task back from its holder. Returns whether it still wants a worker.
    #[inline(always)]
    fn unhold(&mut self, task: TaskId, pool: u32) -> bool {
        let held =
            self.tasks.get(task).filter(|it| it.pool == pool && matches!(it.state, State::Held | State::Abandoned));
        let Some(&held) = held else { return false };
        self.pools.all[pool as usize].backlog -= u64::from(held.cores);
        if held.state == State::Abandoned {
            self.tasks.free(task);
            return false;
        }
        self.tasks[task].state = State::Detached;
        true
    }

    /// The worker at a place that a policy gave, if it takes the task.
    #[inline]
    pub(super) fn chosen(&self, pool: u32, place: usize, task: TaskId) -> Option<WorkerId> {
        let worker = *self.pools.all[pool as usize].members.get(place)?;
        self.workers.views.get(worker as usize)?.takes(self.tasks.get(task)?.cores).then_some(WorkerId(worker))
    }

    /// Returns whether the action was possible.
    fn act(&mut self, pool: u32, action: Action) -> bool {
        match action {
            Action::Assign(task, place) => {
                let Some(worker) = self.chosen(pool, place, task) else { return false };
                let holds = &mut self.pools.all[pool as usize].scheduler_holds;
                *holds = holds.saturating_sub(1);
                if self.tasks[task].state == State::Abandoned {
                    let view = self.view(task);
                    self.ask(pool, |scheduler, workers| scheduler.left(&view, place, false, workers));
                    self.unhold(task, pool);
                    self.worker_changed(worker);
                    return true;
                }
                let possible = self.unhold(task, pool);
                if possible && !self.try_assign(task, place, worker) {
                    self.submit(task);
                }
                possible
            }
            Action::Copy(task, place) => {
                let Some(worker) = self.chosen(pool, place, task) else { return false };
                if !self.network.is_intact() && self.tasks[task].state != State::Vacant {
                    let (needs, _) = self.needs(task);
                    if !self.meets(worker, &needs) {
                        self.decline(pool, task, place);
                        self.hide(pool, place, needs);
                        return true;
                    }
                }
                self.copy(task, worker) || self.decline(pool, task, place)
            }
            Action::TakeBack(task, place) => {
                let worker = self.pools.all[pool as usize].members.get(place).copied();
                worker.is_some_and(|worker| self.take_back(task, WorkerId(worker & !HIDDEN)))
            }
        }
    }

    /// Tells a scheduler that a copy it asked for is not there.
    fn decline(&mut self, pool: u32, task: TaskId, place: usize) -> bool {
        let view = self.view(task);
        self.ask(pool, |scheduler, workers| scheduler.left(&view, place, false, workers));
        false
    }

    /// The VMM from which a task's data comes, and to which its result goes.
    #[inline]
    pub(super) fn vmm_of(&self, task: TaskId) -> Option<VmmId> {
        let task = &self.tasks[task];
        let placed_by =
            || if let Site::Vm(_) = self.workers.site(task.worker) { self.workers[task.worker].vmm } else { None };
        self.pools.all[task.pool as usize].vmm.or_else(placed_by)
    }
}
