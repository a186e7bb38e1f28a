//! Watching a run from within. An observer changes no result.

use crate::engine::kernel::failure::Failure;
pub(crate) use crate::engine::kernel::ids::Site;
pub(crate) use crate::engine::network::Payload;
use crate::model::ids::{HostId, VmId, VmmId};

use crate::plan::topology::Channel;
use crate::policy::room::Shortage;
use crate::policy::{Allocator, Hosts, VmRequest};

pub(crate) trait Observer {
    /// Told of everything, in the order in which it happens.
    fn observe(&mut self, _now: f64, _event: TraceEvent) {}

    /// Told which channels a flow crosses, just before it is told that the flow began or was rerouted.
    fn routed(&mut self, _channels: &mut dyn Iterator<Item = Channel>) {}

    /// Told just before a VMM's policy chooses a host for a VM that is not pinned. A broker may ask
    /// several VMMs, and a waiting VM may be asked about again.
    fn choosing(&mut self, _now: f64, _vmm: VmmId, _vm: &VmRequest, _hosts: &Hosts<'_>, _policy: &dyn Allocator) {}
}

/// A step of a task at one site. A task with copies, or under several VMMs, is at several sites at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Sent there; its input begins to travel.
    Assigned,
    /// Its input has come, or it is ready to go on: it waits for cores.
    Queued,
    /// It computes, for the first time or again.
    Computing,
    /// It waits for a message, the disk or the end of a sleep.
    Blocked,
    /// Its output begins to travel.
    Computed,
    /// It is no longer there: done, failed, taken back or cancelled.
    Left,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TraceEvent {
    TaskArrived {
        row: u32,
    },
    Task {
        row: u32,
        site: Site,
        cores: u32,
        step: Step,
    },
    TaskCompleted {
        row: u32,
    },
    /// A task whose parent failed fails without having arrived.
    TaskFailed {
        row: u32,
        failure: Failure,
    },
    VmRequested {
        vm: VmId,
    },
    VmWaiting {
        vm: VmId,
    },
    /// It boots until `ready`.
    VmPlaced {
        vm: VmId,
        host: HostId,
        ready: f64,
    },
    VmRejected {
        vm: VmId,
        shortage: Shortage,
    },
    /// Released, expired, or lost with its host. At the end of the run, every VM is.
    VmReleased {
        vm: VmId,
        host: HostId,
    },
    MigrationBegan {
        vm: VmId,
        from: HostId,
        to: HostId,
    },
    /// The VM is now on `host`, and stands still until `ready`. An abandoned migration ends where it began.
    MigrationEnded {
        vm: VmId,
        host: HostId,
        ready: f64,
    },
    HostUp {
        host: HostId,
        up: bool,
    },
    /// Hosts that may sleep begin the run asleep, without this being told.
    HostAsleep {
        host: HostId,
        asleep: bool,
    },
    /// `member` counts the cables of the model's link.
    LinkUp {
        link: u32,
        member: u32,
        up: bool,
    },
    FlowBegan {
        payload: Payload,
        bytes: f64,
    },
    /// It goes on by another route, after a failure or a migration.
    FlowRerouted {
        payload: Payload,
    },
    /// Delivered, lost or cancelled.
    FlowEnded {
        payload: Payload,
    },
}
