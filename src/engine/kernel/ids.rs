//! The identifiers that components exchange.

use crate::model::ids::VmId;

/// What tasks are sent to, in one numbering: the VMs, the VMMs, and then the hosts if any is in a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WorkerId(pub(in crate::engine) u32);

impl WorkerId {
    #[inline]
    pub(in crate::engine) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<VmId> for WorkerId {
    fn from(vm: VmId) -> Self {
        Self(vm.index() as u32)
    }
}
