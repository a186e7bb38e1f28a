//! Consolidation, and the live migrations that it orders.
//!
//! A host's use is the cores that its VMs keep busy over its cores. A VM runs on while its memory crosses
//! the network, holding room on both hosts, and then stands still for the downtime.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::events::Ambient;
use super::network::FlowId;
use super::observer::Happening;
use super::outlooks::{Outlook, Outlooks};
use super::records::Migration;
use super::transport::{Cargo, End};

use crate::model::ids::{HostId, VmId, VmmId};
use crate::model::operations::{Consolidation, Migrant};

use crate::policy::Room;

#[derive(Clone, Copy)]
struct Move {
    from: HostId,
    to: HostId,
    start: f64,
    /// When the copy begins, if it has not yet.
    awake: Option<f64>,
    flow: Option<FlowId>,
    downtime: f64,
}

#[derive(Default)]
pub(super) struct Migrations {
    moving: BTreeMap<VmId, Move>,
}

impl Engine<'_> {
    /// Relieves the overloaded hosts of a VMM and empties the underused ones. Returns the earliest time at which it may do more, unless something else happens.
    pub(super) fn consolidate(&mut self, vmm: VmmId) -> Option<f64> {
        let rule = self.plan.model.vmms[vmm.index()].consolidation?;
        let mut coming: FxHashMap<HostId, f64> = FxHashMap::default();
        for (&vm, moving) in &self.migrations.moving {
            *coming.entry(moving.to).or_default() += self.flops_in_use(vm);
        }
        let leaving: FxHashSet<HostId> = self.migrations.moving.values().map(|moving| moving.from).collect();
        let outlook = |host: HostId| {
            let view = self.fleet.pool.view(host);
            let spec = self.spec_of(host);
            let capacity = f64::from(view.cores) * view.speed / (1.0 - spec.load.0);
            let flops =
                spec.load.0 * capacity + self.cores_in_use(host) * view.speed + coming.get(&host).unwrap_or(&0.0);
            let closed = leaving.contains(&host) || spec.hypervisor.is_some();
            Outlook { host, flops, capacity, free: view.free, vms: view.vms, closed }
        };
        let mut hosts =
            Outlooks::new(self.plan.vmms[vmm.index()].hosts().flatten().map(HostId::new).map(outlook).collect());
        let settled: Vec<usize> = (0..hosts.len())
            .filter(|&at| hosts[at].vms > 0 && !hosts[at].closed && !coming.contains_key(&hosts[at].host))
            .collect();
        let (over, mut under): (Vec<usize>, Vec<usize>) =
            settled.into_iter().partition(|&at| hosts[at].used() > rule.high.0 * (1.0 + 1e-9));
        let mut moves = Vec::new();
        let uneven = over.iter().chain(under.iter().filter(|&&at| hosts[at].used() < rule.low.0));
        let booting =
            uneven.flat_map(|&at| self.fleet.vms_on(hosts[at].host)).map(|vm| self.compute.ready_at(vm.into()));
        let booted = booting.filter(|&ready| ready > self.now).reduce(f64::min);
        for from in over {
            self.relieve(&mut hosts, from, &rule, &mut moves);
        }
        // The emptiest go first, and of equals the last listed.
        under.sort_by(|&a, &b| hosts[a].used().total_cmp(&hosts[b].used()).then(b.cmp(&a)));
        for from in under.into_iter().take_while(|_| !self.options.control.is_stopped()) {
            if hosts[from].used() < rule.low.0 && hosts[from].vms == self.fleet.pool.view(hosts[from].host).vms {
                self.empty(&mut hosts, from, &rule, &mut moves);
            }
        }
        for &(vm, to) in &moves {
            self.begin_migration(vm, to, rule.downtime.0);
        }
        let moved = moves
            .iter()
            .any(|(vm, to)| self.migrations.moving.contains_key(vm) || self.workers[(*vm).into()].host == Some(*to));
        if moved { Some(self.now) } else { booted }
    }

    /// The VMs of a host that are neither pinned, booting nor under a CPU scheduler.
    fn movable(&self, host: HostId) -> Vec<VmId> {
        let free = |&vm: &VmId| {
            self.plan.vm(vm).host.is_none()
                && self.compute.ready_at(vm.into()) <= self.now
                && !self.compute.is_scheduled(vm.into())
        };
        self.fleet.vms_on(host).filter(free).collect()
    }

    fn burden(&self, vm: VmId) -> (Room, f64) {
        (self.request_of(vm).need, self.flops_in_use(vm))
    }

    fn relieve(&self, hosts: &mut Outlooks, from: usize, rule: &Consolidation, moves: &mut Vec<(VmId, HostId)>) {
        let mut vms = self.movable(hosts[from].host);
        vms.sort_by_key(|&vm| {
            if rule.pick == Migrant::LeastTime { self.burden(vm).0.memory } else { self.burden(vm).1.to_bits() }
        });
        for vm in vms.into_iter().filter(|&vm| self.flops_in_use(vm) > 0.0) {
            if hosts[from].used() <= rule.high.0 * (1.0 + 1e-9) {
                break;
            }
            if let Some(to) = hosts.refuge(from, self.burden(vm), rule.high.0, true) {
                hosts.shift(from, to, self.burden(vm));
                moves.push((vm, hosts[to].host));
            }
        }
        hosts.close(from);
    }

    /// Moves all VMs of a host to others that are in use, or none.
    fn empty(&self, hosts: &mut Outlooks, from: usize, rule: &Consolidation, moves: &mut Vec<(VmId, HostId)>) {
        let (vms, before) = (self.movable(hosts[from].host), moves.len());
        if vms.len() != hosts[from].vms as usize {
            return;
        }
        let mut touched = vec![(from, hosts[from])];
        for vm in vms {
            let Some(to) = hosts.refuge(from, self.burden(vm), rule.high.0, false) else {
                touched.into_iter().rev().for_each(|(place, was)| hosts.set(place, was));
                return moves.truncate(before);
            };
            touched.push((to, hosts[to]));
            hosts.shift(from, to, self.burden(vm));
            moves.push((vm, hosts[to].host));
        }
        hosts.close(from);
    }

    fn begin_migration(&mut self, vm: VmId, to: HostId, downtime: f64) {
        let Some(from) = self.workers[vm.into()].host else { return };
        let awake = self.reserve(to, self.request_of(vm).need);
        self.migrations.moving.insert(vm, Move { from, to, start: self.now, awake: Some(awake), flow: None, downtime });
        self.note(|_| Happening::MigrationBegan { vm, from, to });
        if awake > self.now { self.ambient.push(awake, Ambient::Copy(vm)) } else { self.copy_memory(vm) }
    }

    pub(super) fn copy_memory(&mut self, vm: VmId) {
        let Some(&moving) = self.migrations.moving.get(&vm).filter(|moving| moving.awake == Some(self.now)) else {
            return;
        };
        let [from, to] = [moving.from, moving.to].map(|host| End(self.plan.topology.host(host), None));
        match self.send(Cargo::Memory(vm), from, to, self.plan.vm(vm).memory.0) {
            Ok(flow) => {
                self.migrations.moving.insert(vm, Move { awake: None, flow, ..moving });
                self.memory_ended(vm, true);
            }
            Err(_) => self.abandon_migration(vm),
        }
    }

    /// The flow is over, so there is none to cancel.
    pub(super) fn memory_landed(&mut self, vm: VmId) {
        self.migrations.moving.entry(vm).and_modify(|moving| moving.flow = None);
    }

    pub(super) fn memory_ended(&mut self, vm: VmId, delivered: bool) {
        let landed = self.migrations.moving.get(&vm).filter(|moving| moving.flow.is_none() && moving.awake.is_none());
        let Some(&Move { from, to, start, downtime, .. }) = landed else { return };
        if !delivered {
            return self.abandon_migration(vm);
        }
        let ready = self.now + downtime;
        self.migrations.moving.remove(&vm);
        self.end_stay(vm, from);
        self.unreserve(from, self.request_of(vm).need);
        self.begin_stay(vm, to, ready, true);
        self.worker_changed(vm.into());
        self.records.migrations.push(Migration { vm, from, to, start, end: self.now });
        self.records.vms[vm.index()].migrations += 1;
        self.note(|_| Happening::MigrationEnded { vm, host: to, ready });
        self.move_disk_accesses(vm, from);
        self.redirect_flows(vm, from);
        self.pools.all.iter_mut().for_each(|pool| pool.unmet.clear());
        self.pools.recheck_routes();
    }

    /// The VM stays where it is.
    pub(super) fn abandon_migration(&mut self, vm: VmId) {
        let Some(Move { from, to, flow, .. }) = self.migrations.moving.remove(&vm) else { return };
        if let Some(flow) = flow {
            self.cancel_flow(flow, Cargo::Memory(vm));
        }
        self.unreserve(to, self.request_of(vm).need);
        self.note(|engine| Happening::MigrationEnded { vm, host: from, ready: engine.now });
    }

    pub(super) fn abandon_migrations_to(&mut self, host: HostId) {
        let bound: Vec<VmId> =
            self.migrations.moving.iter().filter(|(_, moving)| moving.to == host).map(|(&vm, _)| vm).collect();
        bound.into_iter().for_each(|vm| self.abandon_migration(vm));
    }
}
