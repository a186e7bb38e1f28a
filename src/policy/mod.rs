//! Allocation and scheduling policies: one short file each, over a read-only view.

pub(crate) mod hosts;
pub(crate) mod room;
pub(crate) mod workers;

pub use hosts::{Allocator, HostView, Hosts, VmRequest};
pub use room::Room;
pub use workers::{Action, Scheduler, TaskId, TaskView, Worker, Workers};
