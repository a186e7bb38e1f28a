//! All that the window needs from the system: jobs, files, file dialogs, fonts, the clock and the window itself.
//! Only this folder knows a desktop from a browser.

#[cfg(target_arch = "wasm32")]
pub(super) mod browser;
pub(super) mod clock;
#[cfg(not(target_arch = "wasm32"))]
mod desktop;
#[cfg(not(target_arch = "wasm32"))]
pub(super) mod file_dialog;
pub(super) mod files;
#[cfg(not(target_arch = "wasm32"))]
pub(super) mod fonts;
pub(super) mod job;
pub(super) mod question;
pub(super) mod recovery;
pub(super) mod site;
pub(super) mod stored_path;
#[cfg(not(target_arch = "wasm32"))]
pub(super) mod window;

#[cfg(target_arch = "wasm32")]
use self::browser as system;
#[cfg(target_arch = "wasm32")]
pub(super) use self::browser::file_dialog;
#[cfg(not(target_arch = "wasm32"))]
use self::desktop as system;

pub(super) const IN_BROWSER: bool = cfg!(target_arch = "wasm32");
