//! The events of the two queues. Each belongs to the component that set it.
//!
//! An event that is out of date stays in its queue, and its component recognises it when it comes up.

use super::applications::{DiskEvent, ReleaseEvent, SleepEvent};
use super::compute::CpuEvent;
use super::faults::FaultEvent;
use super::kernel::periodic::CheckEvent;
use super::network::TrafficEvent;
use super::power::TraceStep;
use crate::model::ids::{VmId, VmmId};

/// What a task waits for. While there is any such event, the run goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Cpu(CpuEvent),
    Disk(DiskEvent),
    Sleep(SleepEvent),
    Release(ReleaseEvent),
}

/// What happens to a cloud whatever its tasks do. It keeps no run going.
#[derive(Clone, Copy, Debug)]
pub(super) enum BackgroundEvent {
    /// The VMs of this group ask for hosts.
    Request(u32),
    /// A VM's duration is over.
    Expire(VmId),
    /// The host that this VM migrates to is awake.
    TargetAwake(VmId),
    Fault(FaultEvent),
    Traffic(TrafficEvent),
    Trace(TraceStep),
    Check(CheckEvent),
}

/// What is checked at even intervals.
#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    /// This VM group.
    Autoscale(usize),
    Consolidate(VmmId),
}

macro_rules! wrap {
    ($($own:ty => $all:ident::$variant:ident),* $(,)?) => {$(
        impl From<$own> for $all {
            #[inline]
            fn from(event: $own) -> Self {
                Self::$variant(event)
            }
        }
    )*};
}

wrap! {
    CpuEvent => Event::Cpu,
    DiskEvent => Event::Disk,
    SleepEvent => Event::Sleep,
    ReleaseEvent => Event::Release,
    FaultEvent => BackgroundEvent::Fault,
    TrafficEvent => BackgroundEvent::Traffic,
    TraceStep => BackgroundEvent::Trace,
    CheckEvent => BackgroundEvent::Check,
}
