//! What tasks are sent to, in one numbering: the VMs, the VMMs, and then the hosts if any is in a grid.

use std::ops::{Index, IndexMut};

use super::Engine;
use super::observer::Site;
use super::records::Use;
use super::tally::Sum;
use super::task::Line;
use crate::model::cpu::Sharing;
use crate::model::ids::{HostId, VmId, VmmId};
use crate::plan::Plan;
use crate::plan::topology::Node;
use crate::policy::Worker;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WorkerId(pub(super) u32);

impl WorkerId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<VmId> for WorkerId {
    fn from(vm: VmId) -> Self {
        Self(vm.index() as u32)
    }
}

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

/// Which of a worker's tasks may compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Admission {
    #[default]
    InOrder,
    AnyThatFits,
    All,
}

/// How a worker's computing is timed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Timing {
    /// Nothing can change a task's speed, so its end is known when it starts.
    #[default]
    Direct,
    /// By a virtual clock.
    Shared,
    /// By a virtual clock under that of an overcommitted host.
    Contended,
    /// By CPU schedulers.
    Turns,
}

/// The engine's side of a worker; [`Worker`] is what schedulers see.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot {
    /// It computes nothing before then.
    pub ready: f64,
    /// The cores that its admitted tasks hold.
    pub held: u64,
    /// The cores of the tasks that compute now.
    pub computing: u64,
    pub line: Line,
    /// What has run on it since that was last booked.
    pub used: Use,
    /// Takes the place of that of `used` until then.
    pub core_seconds: Sum,
    pub host: Option<HostId>,
    /// The VMM that placed it.
    pub vmm: Option<VmmId>,
    /// Its place among the stays, while it is up.
    pub stay: u32,
    pub life: Life,
    pub admission: Admission,
    pub timing: Timing,
    pub when_idle: bool,
    /// Whether it has a load trace.
    pub traced: bool,
    pub has_run: bool,
    /// Whether it is in [`Workers::unsettled`].
    pub unsettled: bool,
    /// Whether an event will tell when it is ready.
    pub alarm: bool,
}

pub(super) struct Workers {
    pub views: Vec<Worker>,
    slots: Vec<Slot>,
    vms: usize,
    first_host: usize,
    /// Those that may now be able to start a waiting task.
    pub unsettled: Vec<WorkerId>,
    pub any_guest_scheduler: bool,
}

impl Workers {
    pub(super) fn new(plan: &Plan) -> Self {
        let (vms, grid) = (plan.vms.total(), plan.vmms.iter().any(|vmm| vmm.grid));
        let total = vms + plan.vmms.len() + if grid { plan.hosts.total() } else { 0 };
        let (mut views, mut slots) = (Vec::with_capacity(total), Vec::with_capacity(total));
        for vm in &plan.model.vms {
            let admission = match vm.sharing {
                Sharing::SpaceShared => Admission::InOrder,
                Sharing::Backfill => Admission::AnyThatFits,
                _ => Admission::All,
            };
            let when_idle = vm.release == crate::model::nodes::Release::WhenIdle;
            views.resize(
                views.len() + vm.count as usize,
                Worker { cores: vm.cores, width: vm.cores, ..Worker::default() },
            );
            slots
                .resize(views.len(), Slot { admission, when_idle, traced: vm.load_trace.is_some(), ..Slot::default() });
        }
        views.resize(total, Worker::default());
        slots.resize(total, Slot::default());
        let any_guest_scheduler = plan.model.vms.iter().any(|vm| vm.sharing.scheduler().is_some());
        Self { views, slots, vms, first_host: vms + plan.vmms.len(), unsettled: Vec::new(), any_guest_scheduler }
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

    pub(super) fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter()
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

    #[inline]
    pub(super) fn unsettle(&mut self, worker: WorkerId) {
        if !std::mem::replace(&mut self[worker].unsettled, true) {
            self.unsettled.push(worker);
        }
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
        let both_ways = self.plan.vms.total() > 0
            && self.workers.of_host(host).is_some_and(|it| it == worker || self.workers[it].host.is_some());
        let movable = !self.migrations.is_off() && self.workers.vm(worker).is_some();
        let vm = self.workers.vm(worker);
        let turns = self.takes_turns(host)
            || self.workers.any_guest_scheduler && vm.is_some_and(|vm| self.plan.vm(vm).sharing.scheduler().is_some());
        let slot = &mut self.workers[worker];
        slot.host = Some(host);
        if vm.is_none() && spec.hypervisor.is_some() {
            slot.admission = Admission::All;
        }
        slot.timing = if turns {
            Timing::Turns
        } else if both_ways || spec.overcommit.0 > 1.0 && self.plan.vms.total() > 0 {
            Timing::Contended
        } else if slot.admission == Admission::All || movable {
            Timing::Shared
        } else {
            Timing::Direct
        };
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
