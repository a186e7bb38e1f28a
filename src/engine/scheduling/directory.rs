//! Finding the pool of a task, and making it when the first task needs it.
//!
//! Tasks that may use the same workers share a pool, whatever their workload or user, so that a policy sees them all.
//! A pool's number seeds its scheduler, so the order in which pools are made must not change.

use rustc_hash::FxHashMap;

use super::pool::Pool;
use super::workers::Availability;
use super::{Membership, Scheduling};
use crate::engine::kernel::ids::{PoolId, WorkerId, WorkloadId};
use crate::engine::tasks::Tasks;
use crate::model::distribution::stream;
use crate::model::ids::{HostId, UserId, VmmId};
use crate::model::policies;
use crate::plan::fleet::Managed;
use crate::plan::loads::Pin;
use crate::policy::{self, Workers};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    /// These VM groups of a VMM, or its hosts, and the VMMs below it.
    Open(Option<VmmId>, Vec<usize>),
    Pinned(Option<VmmId>, Pin),
}

#[derive(Default)]
pub(super) struct Directory {
    by_key: FxHashMap<Key, PoolId>,
    by_terms: FxHashMap<(Option<VmmId>, WorkloadId, Option<UserId>), PoolId>,
    /// By workload: the pool of its tasks that have no user and no pin of their own.
    usual: Vec<Option<PoolId>>,
}

impl Directory {
    pub(super) fn new(workloads: usize) -> Self {
        Self { usual: vec![None; workloads], ..Self::default() }
    }
}

impl Scheduling<'_> {
    /// The pool of a task that arrives at its workload's VMM.
    #[inline(always)]
    pub(in crate::engine) fn pool_for(
        &mut self,
        now: f64,
        tasks: &Tasks,
        workload: WorkloadId,
        user: Option<UserId>,
        pin: Option<Pin>,
    ) -> PoolId {
        match (pin, user, self.directory.usual[workload.index()]) {
            (None, None, Some(pool)) => pool,
            _ => self.find_pool(now, tasks, workload, user, pin),
        }
    }

    fn find_pool(
        &mut self,
        now: f64,
        tasks: &Tasks,
        workload: WorkloadId,
        user: Option<UserId>,
        pin: Option<Pin>,
    ) -> PoolId {
        let vmm = self.plan.loads[workload.index()].vmm;
        if let Some(pin) = pin {
            return self.pool_by_key(now, tasks, Key::Pinned(vmm, pin), |_| (pin.start..pin.end).collect());
        }
        let pool = self.pool_at(now, tasks, vmm, workload, user);
        if user.is_none() {
            self.directory.usual[workload.index()] = Some(pool);
        }
        pool
    }

    /// The pool of a task that is not pinned, at a VMM or at the broker.
    pub(in crate::engine) fn pool_at(
        &mut self,
        now: f64,
        tasks: &Tasks,
        vmm: Option<VmmId>,
        workload: WorkloadId,
        user: Option<UserId>,
    ) -> PoolId {
        let (plan, load) = (self.plan, &self.plan.loads[workload.index()]);
        // A user whom only a trace knows rents no VMs, and submits on the workload's terms.
        let user = user.filter(|user| user.index() < plan.model.users.len()).or(load.user);
        if let Some(&pool) = self.directory.by_terms.get(&(vmm, workload, user)) {
            return pool;
        }
        let usable = |&group: &usize| {
            let (own, os) = (&plan.vm_groups[group], plan.model.vms[group].os.trim());
            (vmm.is_none() || own.vmm.is_none() || own.vmm == vmm)
                && (user.is_none() || own.user.is_none() || own.user == user)
                && (load.os.is_empty() || os.eq_ignore_ascii_case(&load.os))
        };
        let groups: Vec<usize> = (0..plan.vm_groups.len()).filter(usable).collect();
        let pool = self.pool_by_key(now, tasks, Key::Open(vmm, groups.clone()), |this| {
            let mut members: Vec<u32> =
                groups.iter().flat_map(|&group| plan.vms.members(group)).map(|vm| vm as u32).collect();
            let Some(vmm) = vmm.map(|vmm| &plan.vmms[vmm.index()]) else { return members };
            for managed in &vmm.managed {
                match managed {
                    Managed::Hosts(hosts) if vmm.grid => {
                        members.extend(hosts.clone().map(|host| this.ids.of_host(HostId::new(host)).0))
                    }
                    Managed::Hosts(_) => {}
                    &Managed::Vmm(below) => members.push(this.vmm_as_worker(now, tasks, below, workload, user).0),
                }
            }
            members
        });
        self.directory.by_terms.insert((vmm, workload, user), pool);
        pool
    }

    /// To the VMM above, a VMM is one worker with all the cores that it has when it is first needed.
    fn vmm_as_worker(
        &mut self,
        now: f64,
        tasks: &Tasks,
        vmm: VmmId,
        workload: WorkloadId,
        user: Option<UserId>,
    ) -> WorkerId {
        let (plan, worker) = (self.plan, self.ids.of_vmm(vmm));
        if self.workers.availability(worker) == Availability::Up {
            return worker;
        }
        let pool = self.pool_at(now, tasks, Some(vmm), workload, user);
        let (pool, of_hosts) = (&self.pools[pool.index()], plan.mean_speed_under(vmm));
        let (mut cores, mut flops) = (0.0, 0.0);
        for member in pool.members().filter(|&member| self.workers.availability(member) != Availability::Gone) {
            let (view, cap) = (self.worker(member), self.ids.vm(member).and_then(|vm| plan.vm(vm).speed));
            cores += f64::from(view.cores);
            flops += f64::from(view.cores)
                * if view.up { view.speed } else { cap.map_or(of_hosts, |cap| cap.0.min(of_hosts)) };
        }
        let view = &mut self.workers.views[worker.index()];
        (view.cores, view.width, view.speed) = (cores as u32, pool.widest_possible(), flops / f64::max(cores, 1.0));
        view.bandwidth = plan.topology.fastest_link(plan.vmms[vmm.index()].node);
        self.set_availability(now, tasks, worker, if cores > 0.0 { Availability::Up } else { Availability::Down });
        worker
    }

    fn pool_by_key(
        &mut self,
        now: f64,
        tasks: &Tasks,
        key: Key,
        members: impl FnOnce(&mut Self) -> Vec<u32>,
    ) -> PoolId {
        if let Some(&pool) = self.directory.by_key.get(&key) {
            return pool;
        }
        let (members, model) = (members(self), &self.plan.model);
        let (Key::Open(vmm, _) | Key::Pinned(vmm, _)) = key;
        let (pinned, id) = (matches!(key, Key::Pinned(..)), PoolId(self.pools.len() as u32));
        // A task pinned to one VM leaves nothing to choose, and goes there at once.
        let chooses = !(pinned && members.len() == 1);
        let (scheduler, hears_of_leaving) = match &self.options.scheduler {
            Some(make) if chooses => (make(), true),
            _ => {
                let policy =
                    self.plan.scheduling_of(vmm).filter(|_| chooses).unwrap_or(&policies::Scheduling::RoundRobin);
                let workers = Workers { now, all: &self.workers.views, members: &members, progress: tasks };
                let rng = stream(model.seed, "scheduling", id.0.into());
                (policy::scheduler(policy, model, rng, &workers), policy::hears_of_leaving(policy))
            }
        };
        let mut pool = Pool::new(scheduler, members, vmm, pinned);
        pool.hears_of_leaving &= hears_of_leaving;
        self.first_membership.resize(self.ids.count(), u32::MAX);
        self.memberships.reserve(pool.len());
        for index in 0..pool.len() {
            let member = pool.member(index);
            pool.count(self.worker(member).width, self.workers.availability(member), self.workers.has_been_up(member));
            let next = std::mem::replace(&mut self.first_membership[member.index()], self.memberships.len() as u32);
            self.memberships.push(Membership { pool: id, index: index as u32, next });
        }
        self.any_watches |= pool.watches;
        self.pools.push(pool);
        self.directory.by_key.insert(key, id);
        id
    }
}
