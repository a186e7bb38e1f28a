//! Carrying out the live migrations that consolidation orders.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::Engine;
use crate::engine::datacenter::{Move, Phase};
use crate::engine::events::BackgroundEvent;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::kernel::moment::with_rounding;
use crate::engine::network::{Endpoint, NoRoute, Payload};
use crate::engine::observer::TraceEvent;
use crate::engine::records::Migration;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::policy::consolidation::{self, ProjectedHost, Resident};

impl Engine<'_> {
    /// Makes one check. Returns the earliest time for another, unless nothing would come of it.
    pub(in crate::engine) fn consolidate(&mut self, vmm: VmmId) -> Option<f64> {
        let rule = self.plan.model.vmms[vmm.index()].consolidation.as_ref()?;
        let residents = |host| self.datacenter.vms_on(host).map(|vm| self.resident(vm)).collect();
        let decided = consolidation::decide(rule, self.now, self.projected_hosts(vmm), residents, || {
            self.options.control.is_stopped()
        });
        decided.moves.iter().for_each(|&(vm, to)| self.begin_migration(vm, to, rule.downtime.0));
        let goes = |&(vm, to): &(VmId, HostId)| {
            self.datacenter.migration(vm).is_some() || self.datacenter.host_of(vm.into()) == Some(to)
        };
        if decided.moves.iter().any(goes) { Some(self.now) } else { decided.reconsider_at }
    }

    fn projected_hosts(&self, vmm: VmmId) -> Vec<ProjectedHost> {
        let (mut incoming, mut leaving) = (FxHashMap::<HostId, f64>::default(), FxHashSet::default());
        for (vm, migration) in self.datacenter.migrations() {
            *incoming.entry(migration.to).or_default() += self.power.flops_in_use(vm);
            leaving.insert(migration.from);
        }
        let project = |host: HostId| {
            let (spec, view) = (self.plan.host(host), self.datacenter.host(host));
            let projected = ProjectedHost::new(
                host,
                &view,
                spec.load.0,
                self.power.cores_in_use(host),
                incoming.get(&host).copied(),
            );
            ProjectedHost { closed: leaving.contains(&host) || spec.hypervisor.is_some(), ..projected }
        };
        self.plan.vmms[vmm.index()].hosts().flatten().map(HostId::new).map(project).collect()
    }

    /// A VM that is pinned or under a CPU scheduler does not move.
    fn resident(&self, vm: VmId) -> Resident {
        let group = self.plan.vm_group(vm);
        let fixed = group.pin.is_some() || self.compute.is_scheduled(vm.into());
        let movable_from = if fixed { f64::INFINITY } else { self.compute.ready_at(vm.into()) };
        Resident { vm, need: group.need, flops: self.power.flops_in_use(vm), movable_from }
    }

    fn begin_migration(&mut self, vm: VmId, to: HostId, downtime: f64) {
        let Some(from) = self.datacenter.host_of(vm.into()) else { return };
        let awake = self.occupy(to);
        self.datacenter.begin_migration(vm, Move { from, to, start: self.now, downtime, phase: Phase::Waking(awake) });
        self.recorder.trace(self.now, || TraceEvent::MigrationBegan { vm, from, to });
        if awake > self.now {
            self.background.push(awake, BackgroundEvent::TargetAwake(vm))
        } else {
            self.copy_memory(vm)
        }
    }

    pub(in crate::engine) fn copy_memory(&mut self, vm: VmId) {
        let Some(Move { from, to, .. }) = self
            .datacenter
            .migration(vm)
            .filter(|it| matches!(it.phase, Phase::Waking(awake) if awake <= with_rounding(self.now)))
        else {
            return;
        };
        let ends = [from, to].map(|host| Endpoint(self.plan.topology.host(host), None));
        match self.send(Payload::Memory(vm), ends, self.plan.vm(vm).memory.0) {
            Ok(Some(flow)) => self.datacenter.set_migration_phase(vm, Phase::Copying(flow)),
            Ok(None) => {
                self.memory_flow_ended(vm);
                self.end_migration(vm, true);
            }
            Err(NoRoute) => self.abandon_migration(vm),
        }
    }

    pub(in crate::engine::lifecycle) fn memory_flow_ended(&mut self, vm: VmId) {
        self.datacenter.set_migration_phase(vm, Phase::Copied);
    }

    /// The VM changes hosts if its memory was `delivered`, and then stands still for the downtime.
    pub(in crate::engine::lifecycle) fn end_migration(&mut self, vm: VmId, delivered: bool) {
        let Some(Move { from, to, start, downtime, .. }) =
            self.datacenter.migration(vm).filter(|it| it.phase == Phase::Copied)
        else {
            return;
        };
        if !delivered {
            return self.abandon_migration(vm);
        }
        let (worker, ready) = (WorkerId::from(vm), self.now + downtime);
        self.datacenter.complete_migration(vm);
        self.detach(worker, from);
        self.vacate(from);
        self.attach(worker, to);
        self.pause_until(worker, ready);
        self.scheduling.notify(self.now, &self.tasks, worker);
        self.recorder.vm_migrated(Migration { vm, from, to, start, end: self.now }, ready);
        self.move_disk_accesses(worker, from);
        self.redirect_flows(worker, [from, to]);
        self.scheduling.routes_may_be_back();
    }

    /// The data on its way to or from a VM follows it to its new host.
    fn redirect_flows(&mut self, worker: WorkerId, hosts: [HostId; 2]) {
        let follows = |payload| match payload {
            Payload::Input(id) | Payload::Output(id) | Payload::Storage(id) => self.tasks[id].worker == worker,
            Payload::Message(id) => {
                self.applications.message(id).is_some_and(|it| it.source == worker || it.target == worker)
            }
            Payload::Transfer(_) | Payload::Traffic(_) | Payload::Memory(_) => false,
        };
        let mut ended = Vec::new();
        self.network.redirect(self.now, hosts.map(|host| self.plan.topology.host(host)), follows, &mut ended);
        self.flows_ended(&ended);
    }

    /// The VM stays where it is.
    pub(super) fn abandon_migration(&mut self, vm: VmId) {
        let Some(Move { from, to, phase, .. }) = self.datacenter.abandon_migration(vm) else { return };
        if let Phase::Copying(flow) = phase {
            self.cancel_flow(flow);
        }
        self.vacate(to);
        self.recorder.trace(self.now, || TraceEvent::MigrationEnded { vm, host: from, ready: self.now });
    }
}
