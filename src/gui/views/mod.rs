//! What fills the middle of the window: one view for each tab, and the replay. No view imports another.

pub(super) mod compare;
pub(super) mod costs;
pub(super) mod design;
pub(super) mod policies;
pub(super) mod replay;
pub(super) mod results;
pub(super) mod workloads;
