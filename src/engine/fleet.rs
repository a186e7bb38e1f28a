//! The room on hosts, and the life of a VM on one: from its start to its release.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Engine;
use super::events::Ambient;
use super::observer::Happening;
use super::records::{Failure, Stay};
use super::workers::{Life, WorkerId};
use crate::model::distribution::stream;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::plan::Plan;
use crate::policy::hosts::{HostPool, HostState};
use crate::policy::{self, Allocator, Hosts, Room};

/// The hosts of one VMM, and the policy that chooses among them.
struct Datacenter {
    members: Vec<HostId>,
    allocator: Box<dyn Allocator>,
}

/// Hosts of one group that follow each other in a VMM's list, from `first_place` on.
#[derive(Clone)]
struct Span {
    vmm: VmmId,
    hosts: Range<usize>,
    first_place: usize,
}

pub(super) struct Fleet {
    pub pool: HostPool,
    /// VMs that go when idle, and have just lost their last task.
    pub idle: Vec<VmId>,
    /// Idle VMs that stay while tasks wait for a route to them.
    pub kept_idle: Vec<VmId>,
    /// By VMM; made when it first places a VM.
    datacenters: Vec<Option<Datacenter>>,
    /// By host group.
    spans: Vec<Vec<Span>>,
    /// Which VM is where, in a model whose hosts fail or are consolidated.
    lodgers: Option<BTreeSet<(HostId, VmId)>>,
}

impl Fleet {
    pub(super) fn new(plan: &Plan) -> Self {
        let model = &plan.model;
        let restless = model.hosts.iter().any(|host| host.failures.any())
            || model.vmms.iter().any(|vmm| vmm.consolidation.is_some());
        Self {
            pool: HostPool::new(&model.hosts),
            idle: Vec::new(),
            kept_idle: Vec::new(),
            datacenters: model.vmms.iter().map(|_| None).collect(),
            spans: vec![Vec::new(); model.hosts.len()],
            lodgers: restless.then(BTreeSet::new),
        }
    }

    /// Lets the policy of a VMM that has been opened look at its hosts.
    pub(super) fn with_allocator<R>(
        &mut self,
        vmm: VmmId,
        question: impl FnOnce(&mut dyn Allocator, &Hosts<'_>) -> R,
    ) -> Option<R> {
        let datacenter = self.datacenters[vmm.index()].as_mut()?;
        Some(question(datacenter.allocator.as_mut(), &Hosts { pool: &self.pool, members: &datacenter.members }))
    }

    /// Changes a host, and tells every policy that knows it.
    pub(super) fn change(&mut self, host: HostId, change: impl FnOnce(&mut HostState)) {
        let state = &mut self.pool.hosts[host.index()];
        change(state);
        for span in self.spans[state.group as usize].iter().filter(|span| span.hosts.contains(&host.index())) {
            if let Some(Datacenter { members, allocator }) = &mut self.datacenters[span.vmm.index()] {
                allocator
                    .changed(span.first_place + host.index() - span.hosts.start, &Hosts { pool: &self.pool, members });
            }
        }
    }

    pub(super) fn vms_on(&self, host: HostId) -> impl Iterator<Item = VmId> {
        let from = self.lodgers.iter().flat_map(move |all| all.range((host, VmId::new(0))..));
        from.take_while(move |(at, _)| *at == host).map(|&(_, vm)| vm)
    }
}

impl Engine<'_> {
    pub(super) fn open_datacenter(&mut self, vmm: VmmId) {
        let (plan, fleet) = (self.plan, &mut self.fleet);
        if fleet.datacenters[vmm.index()].is_some() {
            return;
        }
        let mut members = Vec::new();
        for hosts in plan.vmms[vmm.index()].hosts() {
            let span = Span { vmm, hosts: hosts.clone(), first_place: members.len() };
            fleet.spans[plan.hosts.locate(hosts.start).0].push(span);
            members.extend(hosts.map(HostId::new));
        }
        let allocator = self.options.allocator.as_ref().map(|make| make()).unwrap_or_else(|| {
            let rng = stream(plan.model.seed, "allocation", vmm.index() as u64);
            policy::allocator(
                &plan.model.vmms[vmm.index()].allocation,
                &plan.model,
                rng,
                &Hosts { pool: &fleet.pool, members: &members },
            )
        });
        fleet.datacenters[vmm.index()] = Some(Datacenter { members, allocator });
    }

    pub(super) fn request_group(&mut self, group: usize) {
        let wanted = self.plan.model.vms[group].autoscaling.map_or(usize::MAX, |scaling| scaling.least as usize);
        self.plan.vms.members(group).take(wanted).for_each(|vm| self.request(VmId::new(vm)));
    }

    pub(super) fn request(&mut self, vm: VmId) {
        self.records.vms[vm.index()].requested = true;
        self.set_life(vm.into(), Life::Wanted);
        self.requests.fresh.push(vm);
        self.note(|_| Happening::VmRequested { vm });
    }

    /// Takes room on a host, and returns when the host is awake.
    pub(super) fn reserve(&mut self, host: HostId, need: Room) -> f64 {
        self.fleet.change(host, |state| (state.free, state.vms) = (state.free.less(need), state.vms + 1));
        self.occupy(host)
    }

    pub(super) fn unreserve(&mut self, host: HostId, need: Room) {
        self.fleet.change(host, |state| (state.free, state.vms) = (state.free.plus(need), state.vms - 1));
        self.requests.freed = true;
        self.vacate(host);
    }

    pub(super) fn start_vm(&mut self, vm: VmId, host: HostId, vmm: VmmId) {
        let (spec, worker) = (self.plan.vm(vm), WorkerId::from(vm));
        let ready = self.reserve(host, Room::of_vm(spec)) + spec.boot.0;
        let record = &mut self.records.vms[vm.index()];
        if record.host.is_none() {
            (record.host, record.start, record.rejection) = (Some(host), self.now.into(), None);
            if let Some(duration) = spec.duration {
                self.ambient.push(self.now + duration.0, Ambient::Expire(vm));
                self.horizon = self.horizon.max(self.now + duration.0);
            }
        }
        if let Some(bandwidth) = spec.bandwidth {
            self.cap_bandwidth(vm, bandwidth.0);
        }
        self.workers[worker].vmm = Some(vmm);
        if self.workers[worker].when_idle && self.workers[worker].has_run {
            self.fleet.idle.push(vm);
        }
        self.begin_stay(vm, host, ready, false);
        self.count_vms(1.0);
        self.note(|_| Happening::VmPlaced { vm, host, ready });
        self.set_life(worker, Life::Up);
    }

    /// Puts a VM on a host where its room is reserved. It computes from `ready` on.
    pub(super) fn begin_stay(&mut self, vm: VmId, host: HostId, ready: f64, migrated: bool) {
        let worker = WorkerId::from(vm);
        self.book_use(worker);
        self.seat(worker, host, self.plan.vm(vm).speed.map(|speed| speed.0));
        self.workers[worker].stay = self.records.stays.len() as u32;
        self.records.stays.push(Stay { vm, host, from: self.now, to: self.now, migrated, core_seconds: 0.0 });
        if let Some(lodgers) = &mut self.fleet.lodgers {
            lodgers.insert((host, vm));
        }
        self.hold_until(worker, ready);
        self.meter_lodger(worker, true);
    }

    /// Takes a VM off its host's processors and books, leaving its room reserved.
    pub(super) fn end_stay(&mut self, vm: VmId, host: HostId) {
        let worker = WorkerId::from(vm);
        self.compute.detach(self.now, worker);
        self.meter_lodger(worker, false);
        self.book_use(worker);
        let stay = &mut self.records.stays[self.workers[worker].stay as usize];
        stay.to = self.now;
        self.records.vms[vm.index()].up_seconds += stay.to - stay.from;
        self.records.vms[vm.index()].end = self.now.into();
        if let Some(lodgers) = &mut self.fleet.lodgers {
            lodgers.remove(&(host, vm));
        }
    }

    /// Ends a VM's time on its host. Its tasks lose their place for the given reason.
    pub(super) fn stop_vm(&mut self, vm: VmId, then: Life, failure: Failure) {
        let worker = WorkerId::from(vm);
        let host = self.workers[worker].host.filter(|_| self.workers[worker].life == Life::Up);
        self.set_life(worker, then);
        let Some(host) = host else { return };
        self.abandon_migration(vm);
        self.evict(worker, failure, failure != Failure::HostFailed);
        self.end_stay(vm, host);
        self.count_vms(-1.0);
        self.note(|_| Happening::VmReleased { vm, host });
        self.unreserve(host, Room::of_vm(self.plan.vm(vm)));
    }

    pub(super) fn release_idle(&mut self) {
        while let Some(vm) = self.fleet.idle.pop() {
            let slot = &self.workers[vm.into()];
            if slot.life == Life::Up && slot.has_run && self.workers.views[vm.index()].tasks == 0 {
                if self.pools.of(vm.into()).any(|(pool, _)| !self.pools.all[pool as usize].stranded.is_empty()) {
                    self.fleet.kept_idle.push(vm);
                } else {
                    self.stop_vm(vm, Life::Gone, Failure::VmGone);
                }
            }
        }
    }

    fn count_vms(&mut self, change: f64) {
        if self.keeps_rows() {
            self.records.levels.vms_placed.add(self.now, change);
        }
    }

    /// Closes the books of the VMs that are still there. No policy needs to hear of it.
    pub(super) fn end_vms(&mut self) {
        self.reject_waiting();
        for vm in (0..self.plan.vms.total()).map(VmId::new) {
            let slot = &self.workers[vm.into()];
            if let Some(host) = slot.host.filter(|_| slot.life == Life::Up) {
                self.abandon_migration(vm);
                self.end_stay(vm, host);
                self.note(|_| Happening::VmReleased { vm, host });
            }
        }
    }
}
