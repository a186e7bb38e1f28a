//! The window. Each folder imports only those after it: `app`, `views`, `panels`, `widgets`, `state`, `platform`.

#![allow(clippy::disallowed_methods, reason = "what is only drawn on the screen need not be the same everywhere")]

mod app;
mod panels;
mod platform;
mod state;
mod views;
mod widgets;

pub use self::app::headless::Headless;
#[cfg(target_arch = "wasm32")]
pub use self::app::in_page::launch_in_page;
#[cfg(not(target_arch = "wasm32"))]
pub(crate) use self::app::launch::launch;
#[cfg(not(target_arch = "wasm32"))]
pub use self::app::launch::launch_without_console;
