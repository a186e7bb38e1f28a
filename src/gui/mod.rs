//! The window.

mod canvas;
mod charts;
mod compare;
mod document;
mod form;
mod graph;
mod import;
mod lessons;
mod policies;
mod replay;
mod request;
mod results;
mod session;
mod theme;

/// Opens the window, and returns when it is closed.
pub(crate) fn launch(_model: Option<std::path::PathBuf>) -> Result<(), String> {
    Err("the window is not built yet".into())
}
