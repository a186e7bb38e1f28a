//! The window. Each folder imports only those after it: `app`, `views`, `panels`, `widgets`, `state`, `platform`.

mod app;
mod panels;
mod platform;
mod state;
mod views;
mod widgets;

pub use self::app::headless::Headless;
pub(crate) use self::app::launch::launch;
