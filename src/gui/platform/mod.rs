//! All that the window needs from the operating system: threads, files, file dialogs, the clock and the native window.

pub(super) mod clock;
pub(super) mod file_dialog;
pub(super) mod files;
pub(super) mod job;
pub(super) mod recovery;
pub(super) mod stored_path;
pub(super) mod window;
