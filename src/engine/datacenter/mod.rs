//! The capacity of hosts, and the VMs: their states, their requests for hosts, and their migrations.

mod autoscalers;
mod capacity;
mod migrations;
mod placement;
#[cfg(test)]
mod tests;
mod waiting;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::autoscalers::Autoscaler;
use self::capacity::Capacity;
pub(super) use self::migrations::{Move, Phase};
pub(super) use self::placement::Placement;
use self::placement::Requests;
use super::kernel::cache::prefetch;
use super::kernel::control::Options;
use super::kernel::ids::{Site, WorkerId, WorkerIds};
use crate::model::ids::{HostId, VmId, VmmId};
use crate::model::nodes::Release;
use crate::model::policies::Policy;
use crate::plan::Plan;
use crate::plan::topology::Node;
use crate::policy::HostView;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum VmState {
    /// Not asked for yet, or switched off by its autoscaler.
    #[default]
    Off,
    /// Asked for, and without a host.
    Pending,
    Running,
    /// Released or rejected for good.
    Gone,
}

#[derive(Clone, Copy, Debug, Default)]
struct Vm {
    /// Where it is or last was, and the VMM that placed it.
    host: Option<HostId>,
    vmm: Option<VmmId>,
    state: VmState,
    /// Whether it is released when it has run a task and holds none.
    goes_when_idle: bool,
    has_run: bool,
}

pub(super) struct Datacenter<'a> {
    plan: &'a Plan,
    ids: WorkerIds,
    capacity: Capacity<'a>,
    vms: Vec<Vm>,
    /// Which VM is where, in a model whose hosts fail or are consolidated.
    residents: Option<BTreeSet<(HostId, VmId)>>,
    requests: Requests,
    /// Whether an allocation policy may refuse a host that has the capacity.
    policies_may_refuse: bool,
    /// VMs that go when idle and may be idle now, and those that are kept while tasks wait for a route.
    idle: Vec<VmId>,
    kept: Vec<VmId>,
    migrations: BTreeMap<VmId, Move>,
    /// By VM group.
    autoscalers: FxHashMap<usize, Autoscaler>,
}

impl<'a> Datacenter<'a> {
    pub(super) fn new(plan: &'a Plan, options: &'a Options) -> Self {
        let model = &plan.model;
        let vms = model.vms.iter().flat_map(|vm| {
            std::iter::repeat_n(
                Vm { goes_when_idle: vm.release == Release::WhenIdle, ..Vm::default() },
                vm.count as usize,
            )
        });
        let vms_move = model.hosts.iter().any(|host| host.failures.any())
            || model.vmms.iter().any(|vmm| vmm.consolidation.is_some());
        let scaled = (0..model.vms.len()).filter(|&group| model.vms[group].autoscaling.is_some());
        Self {
            plan,
            ids: WorkerIds::new(plan),
            capacity: Capacity::new(plan, options),
            vms: vms.collect(),
            residents: vms_move.then(BTreeSet::new),
            requests: Requests::default(),
            policies_may_refuse: options.allocator.is_some()
                || model.vmms.iter().any(|vmm| vmm.allocation.formula().is_some()),
            idle: Vec::new(),
            kept: Vec::new(),
            migrations: BTreeMap::new(),
            autoscalers: scaled.map(|group| (group, Autoscaler::new(plan.vms.members(group)))).collect(),
        }
    }

    pub(super) fn host(&self, host: HostId) -> HostView {
        self.capacity.hosts.view(host)
    }

    pub(super) fn state(&self, vm: VmId) -> VmState {
        self.vms[vm.index()].state
    }

    /// Where a worker is or last was. None for a VMM, and for a VM that has had no host.
    #[inline]
    pub(super) fn host_of(&self, worker: WorkerId) -> Option<HostId> {
        match self.ids.site(worker) {
            Site::Vm(vm) => self.vms[vm.index()].host,
            Site::Host(host) => Some(host),
            Site::Vmm(_) => None,
        }
    }

    /// Where a worker is on the network, or last was.
    #[inline]
    pub(super) fn node_of(&self, worker: WorkerId) -> Option<Node> {
        match self.ids.site(worker) {
            Site::Vmm(vmm) => Some(self.plan.vmms[vmm.index()].node),
            _ => self.host_of(worker).map(|host| self.plan.topology.host(host)),
        }
    }

    pub(super) fn prefetch(&self, worker: WorkerId) {
        prefetch(self.vms.get(worker.index()));
    }

    pub(super) fn plan(&self) -> &'a Plan {
        self.plan
    }

    /// The VMM that a worker stands for, if any.
    pub(super) fn vmm_at(&self, worker: WorkerId) -> Option<VmmId> {
        if let Site::Vmm(vmm) = self.ids.site(worker) { Some(vmm) } else { None }
    }

    pub(super) fn is_vmm(&self, node: Node) -> bool {
        self.plan.topology.is_vmm(node)
    }

    /// The VMM that placed a VM.
    pub(super) fn placing_vmm(&self, worker: WorkerId) -> Option<VmmId> {
        self.vms.get(worker.index())?.vmm
    }

    pub(super) fn node_of_placing_vmm(&self, worker: WorkerId) -> Option<Node> {
        self.placing_vmm(worker).map(|vmm| self.plan.vmms[vmm.index()].node)
    }

    /// In a model whose hosts fail or are consolidated.
    pub(super) fn vms_on(&self, host: HostId) -> impl Iterator<Item = VmId> {
        let from = self.residents.iter().flat_map(move |all| all.range((host, VmId::new(0))..));
        from.take_while(move |(at, _)| *at == host).map(|&(_, vm)| vm)
    }

    fn set_state(&mut self, vm: VmId, state: VmState) {
        let before = std::mem::replace(&mut self.vms[vm.index()].state, state);
        if !self.autoscalers.is_empty()
            && let Some(autoscaler) = self.autoscalers.get_mut(&self.plan.vms.locate(vm.index()).0)
        {
            autoscaler.recount(vm, before, state);
        }
    }

    /// A VM asks for a host.
    pub(super) fn request(&mut self, vm: VmId) {
        debug_assert_ne!(self.state(vm), VmState::Running);
        self.set_state(vm, VmState::Pending);
        self.requests.add(vm);
    }

    /// A VM goes to the state `then`. If it was running, its capacity is freed and its host is returned.
    pub(super) fn stop(&mut self, vm: VmId, then: VmState) -> Option<HostId> {
        let host = self.vms[vm.index()].host.filter(|_| self.state(vm) == VmState::Running);
        self.set_state(vm, then);
        host.inspect(|&host| self.leave(vm, host))
    }

    fn enter(&mut self, vm: VmId, host: HostId) {
        self.vms[vm.index()].host = Some(host);
        if let Some(residents) = &mut self.residents {
            residents.insert((host, vm));
        }
    }

    fn leave(&mut self, vm: VmId, host: HostId) {
        if let Some(residents) = &mut self.residents {
            residents.remove(&(host, vm));
        }
        self.unreserve(host, vm);
    }

    fn reserve(&mut self, host: HostId, vm: VmId) {
        let need = self.plan.vm_group(vm).need;
        self.capacity.change(host, |state| (state.free, state.vms) = (state.free.less(need), state.vms + 1));
    }

    fn unreserve(&mut self, host: HostId, vm: VmId) {
        let need = self.plan.vm_group(vm).need;
        self.capacity.change(host, |state| (state.free, state.vms) = (state.free.plus(need), state.vms - 1));
        self.requests.capacity_freed(host);
    }

    /// A host that has been emptied fails, or it is repaired. While it is down it has no free cores.
    pub(super) fn set_host_up(&mut self, host: HostId, up: bool) {
        debug_assert_eq!(self.host(host).vms, 0);
        let total = self.host(host).total;
        self.capacity.change(host, |state| if up { state.free = total } else { state.free.cores = 0 });
        if up {
            self.requests.capacity_freed(host);
        }
    }

    /// A worker has given a task its cores.
    #[inline]
    pub(super) fn note_run(&mut self, worker: WorkerId) {
        if let Some(vm) = self.vms.get_mut(worker.index()) {
            vm.has_run = true;
        }
    }

    /// A VM holds no task now.
    #[inline]
    pub(super) fn note_idle(&mut self, vm: VmId) {
        if self.vms[vm.index()].goes_when_idle {
            self.idle.push(vm);
        }
    }

    #[inline]
    pub(super) fn has_idle(&self) -> bool {
        !self.idle.is_empty()
    }

    /// A running VM that must be released, unless it has been given a task since.
    pub(super) fn next_idle(&mut self) -> Option<VmId> {
        std::iter::from_fn(|| self.idle.pop())
            .find(|vm| self.vms[vm.index()].state == VmState::Running && self.vms[vm.index()].has_run)
    }

    /// An idle VM stays until [`Self::reconsider_kept`].
    pub(super) fn keep(&mut self, vm: VmId) {
        self.kept.push(vm);
    }

    pub(super) fn reconsider_kept(&mut self) {
        self.idle.append(&mut self.kept);
    }
}
