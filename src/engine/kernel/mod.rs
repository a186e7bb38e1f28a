//! Time, the event queues, the end of a run, and the small types that components exchange. It knows no component.

pub(super) mod cache;
pub(crate) mod control;
pub(super) mod ending;
pub(super) mod failure;
pub(super) mod fifo;
pub(super) mod ids;
pub(super) mod moment;
pub(crate) mod pause;
pub(super) mod periodic;
pub(super) mod queue;
pub(crate) mod series;
pub(super) mod slab;
pub(super) mod steps;
pub(super) mod sum;
pub(super) mod virtual_clock;
