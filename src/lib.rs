//! Draw a datacenter, simulate it, and read the charts.
//!
//! Most people want the `cloudsketch` program and its window. The library opens and saves a [`Model`], runs it as a
//! [`Simulation`], gives the [`Summary`] of the run, and takes a [`policy`] that is written in Rust.
//!
//! ```
//! use cloudsketch::{Model, Simulation};
//!
//! let model = Model::open("models/first-cloud.ron")?;
//! for seed in 1..=3 {
//!     let report = Simulation::new(&model).seed(seed).run()?;
//!     assert_eq!(report.summary().tasks.completed, 500);
//!     println!("seed {seed}: {:.0} s for ${:.2}", report.summary().makespan_s, report.summary().cost.total);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Much of the model and the reports is reached only from the window, and some only from the command line.
#![cfg_attr(any(not(feature = "gui"), target_arch = "wasm32"), allow(dead_code, unused_imports))]

#[cfg(not(target_arch = "wasm32"))]
mod cli;
mod engine;
mod examples;
mod explain;
mod formats;
#[cfg(feature = "gui")]
mod gui;
mod lesson;
mod math;
mod model;
mod plan;
pub mod policy;
mod report;
mod storage;
mod study;

#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub use cli::main as command_line;
pub use formats::FileError;
#[cfg(feature = "gui")]
#[doc(hidden)]
pub use gui::Headless;
#[cfg(all(feature = "gui", target_arch = "wasm32"))]
#[doc(hidden)]
pub use gui::launch_in_page;
#[cfg(all(feature = "gui", not(target_arch = "wasm32")))]
#[doc(hidden)]
pub use gui::launch_without_console as window_without_console;
pub use model::Model;
pub use model::problem::Problem;
pub use report::outcome::{Cost, Mean, Report, RunError, Simulation, Summary, TaskCounts, Turnaround, VmCounts};
