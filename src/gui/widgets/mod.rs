//! The controls that views and panels are made of, and their theme.

pub(super) mod board;
pub(super) mod charts;
pub(super) mod clicks;
pub(super) mod commands;
pub(super) mod dock;
pub(super) mod file_preview;
pub(super) mod focus;
pub(super) mod form;
pub(super) mod goal_picking;
pub(super) mod keys;
pub(super) mod menu;
pub(super) mod prose;
pub(super) mod search;
pub(super) mod spotlight;
pub(super) mod stepper;
pub(super) mod theme;
pub(super) mod thumbnail;
