//! Time, the event queues and the small containers that all components use. It knows no component.

pub(super) mod ids;
pub(super) mod queue;
pub(super) mod slab;
pub(super) mod sum;
pub(super) mod virtual_clock;
