//! Events: plain values, ordered by time and then by sequence.

use super::checks::Check;
use super::compute::CpuEvent;
use super::disks::DiskEvent;
use super::faults::FaultEvent;
use crate::model::ids::VmId;
use crate::policy::TaskId;

/// What a task waits for. An event that has been overtaken stays in the queue, and is known by
/// its subject no longer being due at that time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Cpu(CpuEvent),
    Disk(DiskEvent),
    /// A sleep ends.
    Resume(TaskId),
    /// The task of this row may arrive, its parents having ended early.
    Release(u32),
}

/// What happens to a cloud whatever its tasks do.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ambient {
    /// The VMs of this group ask for hosts.
    Request(u32),
    Expire(VmId),
    Fault(FaultEvent),
    /// This workload sends its next background transfer.
    Traffic(u32),
    /// Load traces, of which the longest has so many values, move to their next.
    TraceStep(u32),
    Check(Check),
    /// The host that this VM moves to is awake.
    Copy(VmId),
}

impl From<CpuEvent> for Event {
    fn from(event: CpuEvent) -> Self {
        Self::Cpu(event)
    }
}

impl From<DiskEvent> for Event {
    fn from(event: DiskEvent) -> Self {
        Self::Disk(event)
    }
}

impl From<FaultEvent> for Ambient {
    fn from(event: FaultEvent) -> Self {
        Self::Fault(event)
    }
}
