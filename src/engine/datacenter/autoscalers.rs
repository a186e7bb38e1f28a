//! What an autoscaler knows of its group of VMs, and remembers between its checks.

use std::collections::BTreeSet;

use super::{Datacenter, VmState};
use crate::model::ids::VmId;

#[derive(Default)]
pub(in crate::engine) struct Autoscaler {
    /// How many members are running or pending, and those that it may ask for.
    pub on: usize,
    pub off: BTreeSet<VmId>,
    /// It changes nothing before then.
    pub cool_at: f64,
    /// Whether its last request was rejected although a host had the capacity.
    pub refused: bool,
}

impl Autoscaler {
    pub(super) fn new(vms: std::ops::Range<usize>) -> Self {
        Self { off: vms.map(VmId::new).collect(), ..Self::default() }
    }

    pub(super) fn recount(&mut self, vm: VmId, before: VmState, after: VmState) {
        let is_on = |state| usize::from(matches!(state, VmState::Pending | VmState::Running));
        self.on = self.on + is_on(after) - is_on(before);
        if after == VmState::Off {
            self.off.insert(vm);
        } else {
            self.off.remove(&vm);
        }
    }
}

impl Datacenter<'_> {
    /// Of a group that has one.
    pub(in crate::engine) fn autoscaler(&self, group: usize) -> &Autoscaler {
        &self.autoscalers[&group]
    }

    /// An autoscaler has started or stopped VMs.
    pub(in crate::engine) fn cool_down(&mut self, group: usize, until: f64) {
        self.autoscalers.entry(group).and_modify(|it| (it.cool_at, it.refused) = (until, false));
    }

    /// All that an autoscaler asked for has been rejected.
    pub(in crate::engine) fn note_rejection(&mut self, group: usize) {
        let refused = self.has_capacity_for(group);
        self.autoscalers.entry(group).and_modify(|it| it.refused = refused);
    }

    /// Whether some host could take a VM of this group now.
    pub(in crate::engine) fn has_capacity_for(&self, group: usize) -> bool {
        let (vm, need) = (VmId::new(self.plan.vms.members(group).start), &self.plan.vm_groups[group].need);
        self.plan.hosts_for(vm).flatten().any(|host| self.capacity.hosts.hosts[host].free.holds(need))
    }
}
