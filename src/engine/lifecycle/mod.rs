//! The life cycles of a task, a VM and an application.
//!
//! They pass the outcomes of components on to other components, at once and in the order written here, which decides
//! ties. They keep no state and hold no formulas.

mod application;
mod prefetch;
mod task;
mod vm;
