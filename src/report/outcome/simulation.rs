//! Running a model from a program.

use std::sync::Arc;

use super::{Detail, Options, Report, RunError};
use crate::model::Model;
use crate::policy::{Allocator, Scheduler};

/// A run of a model, about to begin.
///
/// ```
/// use cloudsketch::{Model, Simulation};
///
/// let model = Model::from_ron(
///     r#"Model(
///         version: 1,
///         hosts: [(name: "host", cores: 2, speed: "10 Gflops")],
///         vmms: [(name: "vmm")],
///         vms: [(name: "vm", count: 2)],
///         workloads: [Random(name: "batch", count: 4, work: Fixed("50 Gflop"))],
///     )"#,
/// )?;
/// let report = Simulation::new(&model).run()?;
/// assert_eq!(report.summary().makespan_s, 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Simulation {
    model: Model,
    options: Options,
}

impl Simulation {
    /// A run of the model as it stands.
    pub fn new(model: &Model) -> Self {
        Self { model: model.clone(), options: Options { detail: Detail::Summary, ..Options::default() } }
    }

    /// Uses this seed instead of the model's.
    pub fn seed(mut self, seed: u64) -> Self {
        self.model.seed = seed;
        self
    }

    /// Places VMs by a policy of your own. `make` is called once for each VMM that places any.
    pub fn allocator<A: Allocator + 'static>(mut self, make: impl Fn() -> A + Send + Sync + 'static) -> Self {
        self.options.allocator = Some(Arc::new(move || Box::new(make())));
        self
    }

    /// Schedules tasks by a policy of your own. `make` is called once for each set of workers.
    pub fn scheduler<S: Scheduler + 'static>(mut self, make: impl Fn() -> S + Send + Sync + 'static) -> Self {
        self.options.scheduler = Some(Arc::new(move || Box::new(make())));
        self
    }

    /// Runs to the end, on this thread.
    pub fn run(self) -> Result<Report, RunError> {
        super::running::run(&self.model, &self.options)
    }
}
