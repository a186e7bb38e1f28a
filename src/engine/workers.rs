//! What tasks are sent to, in one numbering: the VMs, the VMMs, and then the hosts if any is in a grid.

use std::ops::{Index, IndexMut};

use super::Engine;
use super::compute::{Admission, HostSharing, Overheads, Setup};
pub(super) use super::kernel::ids::WorkerId;
use super::observer::Site;
use super::records::Use;
use crate::model::cpu::Sharing;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::plan::Plan;
use crate::plan::topology::Node;
use crate::policy::Worker;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Life {
    /// Not asked for yet, switched off by its autoscaler, or a host that is down.
    #[default]
    Off,
    /// Asked for, and without a host.
    Wanted,
    Up,
    /// Released or rejected for good.
    Gone,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot {
    /// What has run on it since that was last booked.
    pub used: Use,
    pub host: Option<HostId>,
    /// The VMM that placed it.
    pub vmm: Option<VmmId>,
    /// Its place among the stays, while it is up.
    pub stay: u32,
    pub life: Life,
    pub when_idle: bool,
    /// Whether it has a load trace.
    pub traced: bool,
    pub has_run: bool,
}

pub(super) struct Workers {
    pub views: Vec<Worker>,
    slots: Vec<Slot>,
    vms: usize,
    first_host: usize,
}

impl Workers {
    pub(super) fn new(plan: &Plan) -> Self {
        let (vms, grid) = (plan.vms.total(), plan.vmms.iter().any(|vmm| vmm.grid));
        let total = vms + plan.vmms.len() + if grid { plan.hosts.total() } else { 0 };
        let (mut views, mut slots) = (Vec::with_capacity(total), Vec::with_capacity(total));
        for vm in &plan.model.vms {
            let when_idle = vm.release == crate::model::nodes::Release::WhenIdle;
            views.resize(
                views.len() + vm.count as usize,
                Worker { cores: vm.cores, width: vm.cores, ..Worker::default() },
            );
            slots.resize(views.len(), Slot { when_idle, traced: vm.load_trace.is_some(), ..Slot::default() });
        }
        views.resize(total, Worker::default());
        slots.resize(total, Slot::default());

        Self { views, slots, vms, first_host: vms + plan.vmms.len() }
    }

    #[inline]
    pub(super) fn site(&self, worker: WorkerId) -> Site {
        match worker.index() {
            index if index < self.vms => Site::Vm(VmId::new(index)),
            index if index < self.first_host => Site::Vmm(VmmId::new(index - self.vms)),
            index => Site::Host(HostId::new(index - self.first_host)),
        }
    }

    #[inline]
    pub(super) fn vm(&self, worker: WorkerId) -> Option<VmId> {
        (worker.index() < self.vms).then(|| VmId::new(worker.index()))
    }

    pub(super) fn of_vmm(&self, vmm: VmmId) -> WorkerId {
        WorkerId((self.vms + vmm.index()) as u32)
    }

    /// The worker of a host, if the model has a grid.
    pub(super) fn of_host(&self, host: HostId) -> Option<WorkerId> {
        Some(self.first_host + host.index())
            .filter(|&index| index < self.slots.len())
            .map(|index| WorkerId(index as u32))
    }
}

impl Index<WorkerId> for Workers {
    type Output = Slot;
    #[inline]
    fn index(&self, worker: WorkerId) -> &Slot {
        &self.slots[worker.index()]
    }
}

impl IndexMut<WorkerId> for Workers {
    #[inline]
    fn index_mut(&mut self, worker: WorkerId) -> &mut Slot {
        &mut self.slots[worker.index()]
    }
}

impl Engine<'_> {
    /// Makes the hosts of every grid workers.
    pub(super) fn begin_grids(&mut self) {
        let plan = self.plan;
        for host in plan.vmms.iter().filter(|vmm| vmm.grid).flat_map(|vmm| vmm.hosts()).flatten().map(HostId::new) {
            if let Some(worker) = self.workers.of_host(host).filter(|&worker| self.workers[worker].life != Life::Up) {
                let cores = self.fleet.pool.view(host).cores;
                self.workers.views[worker.index()] = Worker { cores, width: cores, ..Worker::default() };
                self.seat(worker, host, None);
                self.set_life(worker, Life::Up);
            }
        }
    }

    /// Puts a worker on a host, from which it takes its speed. `cap` is a VM's own limit.
    pub(super) fn seat(&mut self, worker: WorkerId, host: HostId, cap: Option<f64>) {
        let group = self.fleet.pool.hosts[host.index()].group as usize;
        let (spec, speed) = (&self.plan.model.hosts[group], self.fleet.pool.empty[group].speed);
        let view = &mut self.workers.views[worker.index()];
        view.speed = cap.map_or(speed, |cap| cap.min(speed));
        view.owner = self.plan.user_of(spec.owner.as_ref());
        view.core_watts = spec.power.as_ref().map_or(0.0, |power| power.curve.watts(1.0) / f64::from(spec.cores));
        view.bandwidth = self.plan.topology.fastest_link(self.plan.topology.host(host));
        let (cores, own_speed) = (view.cores, view.speed);
        let vm = self.workers.vm(worker).map(|vm| self.plan.vm(vm));
        let roles = self.plan.roles_of(host);
        let hypervisor = spec
            .hypervisor
            .map(|it| (it.scheduler, Overheads { context_switch: it.context_switch.0, wake_up: it.wake_up.0 }));
        let sharing = match hypervisor {
            _ if !roles.holds_vms => None,
            Some((scheduler, overheads)) => Some(HostSharing::Hypervisor { cores: spec.cores, scheduler, overheads }),
            None => (roles.in_grid || spec.overcommit.0 > 1.0)
                .then_some(HostSharing::Overcommitted { cores: spec.cores, speed }),
        };
        let (admission, scheduler) = match vm.map(|vm| vm.sharing) {
            Some(Sharing::SpaceShared) => (Admission::InOrder, None),
            Some(Sharing::Backfill) => (Admission::Backfill, None),
            Some(sharing) => (Admission::All, sharing.scheduler().map(|it| (it, Overheads::default()))),
            None if hypervisor.is_none() => (Admission::InOrder, None),
            // On the host of a grid, the hypervisor schedules the tasks themselves.
            None => (
                Admission::All,
                hypervisor.map(|(it, overheads)| (it, if roles.holds_vms { Overheads::default() } else { overheads })),
            ),
        };
        let setup = Setup {
            cores,
            speed: own_speed,
            admission,
            scheduler,
            priority: vm.map(|vm| vm.priority).unwrap_or_default(),
            shared_host: sharing.map(|sharing| (host, sharing)),
            movable: roles.consolidated && vm.is_some_and(|vm| vm.host.is_none()),
        };
        self.workers[worker].host = Some(host);
        self.compute.attach(self.now, worker, setup);
    }

    pub(super) fn hold_until(&mut self, worker: WorkerId, ready: f64) {
        self.workers.views[worker.index()].ready = ready;
        self.compute.pause_until(worker, ready);
    }

    /// Where a worker is on the network, or last was.
    #[inline]
    pub(super) fn node_of(&self, worker: WorkerId) -> Option<Node> {
        match self.workers.site(worker) {
            Site::Vmm(vmm) => Some(self.plan.vmms[vmm.index()].node),
            _ => self.workers[worker].host.map(|host| self.plan.topology.host(host)),
        }
    }
}
