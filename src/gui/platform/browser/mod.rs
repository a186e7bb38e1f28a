//! The platform in a browser: one thread, files in memory, and the page's scripts in `packaging/web/scripts`.

pub(super) mod copies;
pub(super) mod executor;
pub(in crate::gui) mod file_dialog;
pub(in crate::gui) mod page;
mod scripts;
mod transfers;
