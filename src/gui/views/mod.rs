//! What fills the window under its bars. No view imports another.

pub(super) mod compare;
pub(super) mod drawing;
pub(super) mod inspector;
pub(super) mod marks;
pub(super) mod replay;
pub(super) mod results;
