//! The open document, its runs, and the commands and requests that act on it. Nothing here draws.

pub(super) mod command;
pub(super) mod document;
pub(super) mod edits;
pub(super) mod request;
pub(super) mod restrictions;
pub(super) mod runner;
pub(super) mod session;
