//! Keeping tasks from the workers that their data cannot reach, and deciding whether a stalled run may go on.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Engine;
use super::kernel::ids::WorkerId;
use super::observer::Site;
use super::pools::Need;
use super::pools::Peer;
use super::records::Failure;
use super::task::{Flags, State};
use super::workers::Life;
use crate::model::ids::{HostId, VmId};
use crate::plan::template::Op;
use crate::plan::topology::Node;
use crate::policy::{Room, TaskId};

/// What a run in which nothing moves has tried since a task last got further.
#[derive(Default)]
pub(super) struct Stall {
    progress: Option<u64>,

    /// The hosts that have come back meanwhile, and when.
    repaired: FxHashMap<HostId, f64>,
    repair_may_help: Option<bool>,
}

impl Stall {
    pub(super) fn forget_verdict(&mut self) {
        self.repair_may_help = None;
    }

    pub(super) fn host_changed(&mut self, now: f64, host: HostId, up: bool) {
        if up {
            self.repaired.entry(host).or_insert(now);
        } else if self.repaired.get(&host) == Some(&now) {
            self.repaired.remove(&host);
        }
    }
}

impl Engine<'_> {
    /// The routes that a task will use. Those that it cannot begin without come first, and are counted.
    pub(super) fn needs(&mut self, id: TaskId) -> (Vec<Need>, usize) {
        let (task, trip, always) = (self.tasks[id], self.tasks.trip(id), self.network.carries_empty());
        let home = self.home_of(task.pool, task.workload).map_or(Peer::PlacingVmm, Peer::Node);
        let (from_home, to_home) = (Need { peer: home, outward: false }, Need { peer: home, outward: true });
        let mut needs = Vec::from_iter((trip.input > 0.0 || always).then_some(from_home));
        let graph = self.template_of(task.row).filter(|_| task.flags.has(Flags::MEMBER));
        needs.extend(
            self.sources_of(task.row).into_iter().map(|parent| Need { peer: Peer::Worker(parent), outward: false }),
        );
        let mut required = needs.len();
        let stored = self.plan.loads[usize::from(task.workload)].storage.is_some();
        let does = |wanted: fn(&Op) -> bool| {
            stored && graph.is_some_and(|(it, place)| it.ops[it.tasks[place].program.clone()].iter().any(wanted))
        };
        needs.extend(does(|op| matches!(op, Op::Read(_))).then_some(from_home));
        needs.extend((trip.output > 0.0 || always || does(|op| matches!(op, Op::Write(_)))).then_some(to_home));
        if self.tasks.tries.get(&self.tasks.original(id)).is_some_and(|tries| tries.lost_route) {
            required = needs.len();
        }
        // Where its partners will run is not known, so its VMM stands for them.
        needs.extend(graph.filter(|(template, _)| template.exchanges_data()).map(|_| to_home));
        (needs, required)
    }

    fn ends_of(&self, need: Need, worker: WorkerId, node: Node) -> Option<(Node, Node)> {
        let peer = match need.peer {
            Peer::Node(node) => node,
            Peer::Worker(other) => self.node_of(other)?,
            Peer::PlacingVmm => self.plan.vmms[self.workers[worker].vmm?.index()].node,
        };
        Some(if need.outward { (node, peer) } else { (peer, node) })
    }

    /// A VMM below passes on only the data that comes from the VMM above.
    fn applies(&self, need: Need, worker: WorkerId) -> bool {
        !matches!(self.workers.site(worker), Site::Vmm(_))
            || matches!(need.peer, Peer::Node(node) if self.plan.topology.is_vmm(node))
    }

    pub(super) fn meets(&mut self, worker: WorkerId, needs: &[Need]) -> bool {
        let Some(node) = self.node_of(worker) else { return false };
        needs.iter().all(|&need| {
            !self.applies(need, worker)
                || self.ends_of(need, worker, node).is_none_or(|(from, to)| self.network.reaches(from, to))
        })
    }

    fn will_meet(&mut self, worker: WorkerId, node: Node, needs: &[Need]) -> bool {
        needs.iter().all(|&need| {
            !self.applies(need, worker)
                || self.ends_of(need, worker, node).is_none_or(|(from, to)| self.faults.will_reach(from, to))
        })
    }

    /// Whether a worker that the pool's scheduler sees takes the task and has its routes.
    fn any_meets(&mut self, pool: u32, cores: u32, needs: &[Need]) -> bool {
        let own = &self.pools.all[pool as usize];
        if own.unmet.iter().any(|unmet| unmet.0 == cores && unmet.1 == needs) {
            return false;
        }
        let (count, first) = (own.members.len(), own.last_reached);
        for place in (first..count).chain(0..first) {
            let worker = self.pools.all[pool as usize].members[place];
            if self.workers.views.get(worker as usize).is_some_and(|view| view.takes(cores))
                && self.meets(WorkerId(worker), needs)
            {
                self.pools.all[pool as usize].last_reached = place;
                return true;
            }
        }
        let unmet = &mut self.pools.all[pool as usize].unmet;
        unmet.truncate(3);
        unmet.insert(0, (cores, needs.to_vec()));
        false
    }

    /// Sends a task to the worker that its scheduler chose. If its data has no route there, the worker is hidden from
    /// the scheduler, and false says that the task must be submitted again. With no route anywhere, the task waits.
    pub(super) fn try_assign(&mut self, id: TaskId, place: usize, worker: WorkerId) -> bool {
        if !self.network.is_intact() {
            let (pool, cores) = (self.tasks[id].pool, self.tasks[id].cores);
            let (needs, required) = self.needs(id);
            let mut levels = [&needs[..], &needs[..required]].into_iter();
            loop {
                let Some(level) = levels.next() else {
                    self.take_from_scheduler(id, place, worker);
                    let own = &mut self.pools.all[pool as usize];
                    own.stranded.entry((cores, needs[..required].to_vec())).or_default().push(id);
                    own.backlog += u64::from(cores);
                    self.tasks[id].state = State::Held;
                    self.pools.cut_off.insert(pool);
                    return true;
                };
                if self.meets(worker, level) {
                    break;
                }
                if self.any_meets(pool, cores, level) {
                    self.take_from_scheduler(id, place, worker);
                    self.hide(pool, place, level.to_vec());
                    return false;
                }
            }
        }
        self.assign(id, worker);
        true
    }

    fn take_from_scheduler(&mut self, id: TaskId, place: usize, worker: WorkerId) {
        self.tasks[id].flags.set(Flags::RETRIED, true);
        if self.pools.all[self.tasks[id].pool as usize].watches {
            let view = self.view(id);
            self.ask(self.tasks[id].pool, |scheduler, workers| scheduler.left(&view, place, false, workers));
        }
        self.worker_changed(worker);
    }

    /// After a repair, or when a VM has come to a host: shows the workers that have their routes again, and submits
    /// the tasks that now have one.
    pub(super) fn recheck_routes(&mut self) {
        self.pools.routes_changed = false;
        for pool in std::mem::take(&mut self.pools.cut_off) {
            self.pools.all[pool as usize].unmet.clear();
            for (place, needs) in self.pools.all[pool as usize].hidden.clone() {
                if self.meets(self.pools.all[pool as usize].worker(place), &needs) {
                    self.show(pool, place);
                }
            }
            self.submit_stranded(pool);
        }
    }

    fn submit_stranded(&mut self, pool: u32) {
        let (mut ready, mut waiting) = (Vec::new(), BTreeMap::new());
        for ((cores, needs), tasks) in std::mem::take(&mut self.pools.all[pool as usize].stranded) {
            if !self.pools.all[pool as usize].may_take(cores) || self.any_meets(pool, cores, &needs) {
                ready.extend(tasks);
            } else {
                waiting.insert((cores, needs), tasks);
            }
        }
        let own = &mut self.pools.all[pool as usize];
        own.stranded = waiting;
        if !own.stranded.is_empty() || !own.hidden.is_empty() {
            self.pools.cut_off.insert(pool);
        }
        if !ready.is_empty() {
            self.fleet.idle.append(&mut self.fleet.kept_idle);
        }
        for task in self.unhold_all(ready, pool) {
            self.submit(task);
        }
    }

    /// Nothing that is present can move. Returns whether to wait for the next background event, or else does
    /// the least drastic thing that is left.
    pub(super) fn stalled(&mut self) -> bool {
        let progress = Some(self.tasks.ended + self.tasks.restarts + self.scalers.grown);
        if self.stall.progress != progress {
            self.stall = Stall { progress, ..Stall::default() };
            // A worker that was hidden for the sake of one task may do for another.
            let cut_off = self.pools.cut_off.iter().map(|&pool| (pool, &self.pools.all[pool as usize]));
            let hidden: Vec<_> = cut_off
                .filter(|(_, own)| own.backlog > 0)
                .flat_map(|(pool, own)| own.hidden.keys().map(move |&place| (pool, place)))
                .collect();
            if !hidden.is_empty() {
                hidden.into_iter().for_each(|(pool, place)| self.show(pool, place));
                self.pools.recheck_routes();
                return false;
            }
        }
        if self.stall.repair_may_help.is_none() {
            self.stall.repair_may_help =
                Some(self.scaling_may_help() || self.faults.repairs_are_due() && self.repair_may_help());
        }
        self.wake_checks();
        if self.stall.repair_may_help == Some(true) && self.ambient.next_time().is_finite() {
            return true;
        }
        if !self.break_deadlock() {
            self.give_up();
        }
        self.wake_checks();
        false
    }

    fn repair_may_help(&mut self) -> bool {
        let under_repair: Vec<HostId> = self.faults.hosts_under_repair().collect();
        let untried: Vec<HostId> =
            under_repair.iter().copied().filter(|host| !self.stall.repaired.contains_key(host)).collect();
        (0..self.pools.all.len() as u32).any(|pool| {
            let own = &self.pools.all[pool as usize];
            if own.backlog == 0 {
                return false;
            }
            let waits = |id: &TaskId| self.tasks[*id].state == State::Held;
            let stranded: Vec<_> =
                own.stranded.iter().filter(|(_, tasks)| tasks.iter().any(waits)).map(|(key, _)| key.clone()).collect();
            let narrowest = if own.scheduler_holds > 0 {
                Some(1)
            } else {
                own.parked.iter().filter(|id| waits(id)).map(|&id| self.tasks[id].cores).min()
            };
            narrowest.is_some_and(|cores| self.may_come(pool, cores, &[], &untried))
                || stranded.iter().any(|(cores, needs)| self.may_come(pool, *cores, needs, &under_repair))
        })
    }

    /// Whether repairs, of links and of `hosts`, can bring the pool a worker for a task.
    fn may_come(&mut self, pool: u32, cores: u32, needs: &[Need], hosts: &[HostId]) -> bool {
        let (plan, mut last_group) = (self.plan, None);
        (0..self.pools.all[pool as usize].members.len()).any(|place| {
            let worker = self.pools.all[pool as usize].worker(place);
            match (self.workers[worker].life, self.workers.site(worker)) {
                _ if self.workers.views[worker.index()].width < cores => false,
                (Life::Up, _) => {
                    !needs.is_empty() && self.node_of(worker).is_some_and(|node| self.will_meet(worker, node, needs))
                }
                (Life::Off, Site::Host(host)) => {
                    hosts.binary_search(&host).is_ok() && self.will_meet(worker, plan.topology.host(host), needs)
                }
                (life @ (Life::Wanted | Life::Off), Site::Vm(vm)) => {
                    let group = plan.vms.locate(vm.index()).0;
                    last_group.replace((group, life)) != Some((group, life))
                        && (life == Life::Wanted || self.wants_to_grow(group))
                        && hosts.iter().any(|&host| {
                            self.may_hold(host, vm) && self.will_meet(worker, plan.topology.host(host), needs)
                        })
                }
                _ => false,
            }
        })
    }

    fn may_hold(&self, host: HostId, vm: VmId) -> bool {
        self.fleet.pool.view(host).total.holds(&Room::of_vm(self.plan.vm(vm)))
            && self.hosts_for(vm).any(|hosts| hosts.contains(&host.index()))
    }

    pub(super) fn hosts_for(&self, vm: VmId) -> impl Iterator<Item = std::ops::Range<usize>> {
        let group = &self.plan.vm_groups[self.plan.vms.locate(vm.index()).0];
        let vmms = group.vmm.map_or(&self.plan.vmms[..], |vmm| std::slice::from_ref(&self.plan.vmms[vmm.index()]));
        group.pin.clone().into_iter().chain(vmms.iter().filter(|_| group.pin.is_none()).flat_map(|vmm| vmm.hosts()))
    }

    pub(super) fn fail_stranded(&mut self) {
        for pool in self.pools.cut_off.clone() {
            let stranded =
                std::mem::take(&mut self.pools.all[pool as usize].stranded).into_values().flatten().collect();
            let tasks = self.unhold_all(stranded, pool);
            for id in tasks {
                if self.tasks[id].state == State::Detached {
                    self.fail(id, Failure::RouteLost);
                }
            }
        }
    }
}
