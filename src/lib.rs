//! CloudSketch.

// Much of the model and the reports is reached only from the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod cli;
mod engine;
mod examples;
mod explain;
mod formats;
#[cfg(feature = "gui")]
pub mod gui;
mod lesson;
mod model;
mod plan;
pub mod policy;
mod report;
mod study;

pub use cli::main as command_line;
pub use formats::FileError;
pub use model::Model;
pub use plan::problem::Problem;
pub use report::outcome::{Cost, Mean, Report, RunError, Simulation, Summary, TaskCounts, Turnaround, VmCounts};
