//! The platform on a desktop: threads, and copies of unsaved work on disk.

pub(super) mod copies;
pub(super) mod executor;
