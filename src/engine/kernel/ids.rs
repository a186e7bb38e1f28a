//! The identifiers that components exchange.

use crate::model::ids::{HostId, VmId, VmmId};
use crate::plan::Plan;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($type:ty)),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(in crate::engine) $type);

        impl $name {
            #[inline]
            pub(in crate::engine) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// What tasks are sent to; see [`WorkerIds`].
    WorkerId(u32),
    /// A set of workers with its scheduler, in the order in which they were made.
    PoolId(u32),
    /// An index into the model's workloads.
    WorkloadId(u16),
/// A task's row in the results, which are in the model's order.
TaskRow(u32),
}

impl TaskRow {
    /// The row so many further on.
    pub(in crate::engine) fn plus(self, rows: u32) -> Self {
        Self(self.0 + rows)
    }

    /// How many rows it comes after `first`.
    pub(in crate::engine) fn after(self, first: Self) -> usize {
        self.index() - first.index()
    }
}

impl From<VmId> for WorkerId {
    #[inline]
    fn from(vm: VmId) -> Self {
        Self(vm.index() as u32)
    }
}

/// A message, or the data of an edge, that is on its way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MessageId(pub(in crate::engine) u32);

/// Where a task is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    Vm(VmId),
    /// A host of a grid.
    Host(HostId),
    /// A VMM that will send it on.
    Vmm(VmmId),
}

/// The numbering of workers: the VMs, the VMMs, and then the hosts if any is in a grid.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct WorkerIds {
    vms: usize,
    first_host: usize,
    count: usize,
}

impl WorkerIds {
    pub(in crate::engine) fn new(plan: &Plan) -> Self {
        let (vms, first_host) = (plan.vms.total(), plan.vms.total() + plan.vmms.len());
        let hosts = if plan.vmms.iter().any(|vmm| vmm.grid) { plan.hosts.total() } else { 0 };
        Self { vms, first_host, count: first_host + hosts }
    }

    pub(in crate::engine) fn count(self) -> usize {
        self.count
    }

    #[inline]
    pub(in crate::engine) fn site(self, worker: WorkerId) -> Site {
        match worker.index() {
            index if index < self.vms => Site::Vm(VmId::new(index)),
            index if index < self.first_host => Site::Vmm(VmmId::new(index - self.vms)),
            index => Site::Host(HostId::new(index - self.first_host)),
        }
    }

    #[inline]
    pub(in crate::engine) fn vm(self, worker: WorkerId) -> Option<VmId> {
        (worker.index() < self.vms).then(|| VmId::new(worker.index()))
    }

    #[inline]
    pub(in crate::engine) fn is_vmm(self, worker: WorkerId) -> bool {
        (self.vms..self.first_host).contains(&worker.index())
    }

    pub(in crate::engine) fn of_vmm(self, vmm: VmmId) -> WorkerId {
        WorkerId((self.vms + vmm.index()) as u32)
    }

    /// Of a host that is in a grid.
    pub(in crate::engine) fn of_host(self, host: HostId) -> WorkerId {
        debug_assert!(self.first_host + host.index() < self.count);
        WorkerId((self.first_host + host.index()) as u32)
    }
}
