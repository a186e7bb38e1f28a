//! What is shown beside a view, over it, or in several views.

pub(super) mod command_palette;
pub(super) mod exercise;
pub(super) mod import;
pub(super) mod lesson;
pub(super) mod page;
pub(super) mod pane;
pub(super) mod problems;
pub(super) mod why;
