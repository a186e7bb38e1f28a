//! The window. Views read and edit a [`Session`](session::Session), and ask [`app`] for all else.

mod app;
mod board;
mod canvas;
mod charts;
mod clicks;
mod command;
mod compare;
mod costs;
mod document;
mod form;
mod graph;
mod import;
mod job;
mod keys;
mod launch;
mod lessons;
mod policies;
mod problems;
mod replay;
mod request;
mod results;
mod runner;
mod session;
mod stored_path;
mod theme;
mod why;
mod workloads;

pub use self::app::headless::Headless;
pub(crate) use self::launch::launch;
