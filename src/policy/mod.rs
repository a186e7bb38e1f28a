//! Allocation and scheduling policies, over a read-only view of hosts and VMs.
//!
//! A policy written in Rust takes the place of those that the model names:
//!
//! ```
//! use cloudsketch::policy::{Allocator, Hosts, VmRequest};
//! use cloudsketch::{Model, Simulation};
//!
//! /// The fastest host on which the VM fits.
//! struct Fastest;
//!
//! impl Allocator for Fastest {
//!     fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
//!         let fitting = hosts.iter().enumerate().filter(|(_, host)| host.free.holds(&vm.need));
//!         fitting.max_by(|a, b| a.1.speed.total_cmp(&b.1.speed)).map(|(index, _)| index)
//!     }
//! }
//!
//! let model = Model::from_ron(
//!     r#"Model(
//!         version: 1,
//!         hosts: [(name: "slow", speed: "1 Gflops"), (name: "fast", speed: "4 Gflops")],
//!         vmms: [(name: "vmm")],
//!         vms: [(name: "vm")],
//!         workloads: [Tasks(name: "job", tasks: [(work: "8 Gflop")])],
//!     )"#,
//! )?;
//! let report = Simulation::new(&model).allocator(|| Fastest).run()?;
//! assert_eq!(report.summary().makespan_s, 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod allocation;
pub(crate) mod autoscaling;
pub(crate) mod consolidation;
pub(crate) mod formula;
pub(crate) mod heft;
pub(crate) mod hosts;
pub(crate) mod room;
mod scheduling;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod workers;

pub(crate) use allocation::allocator;
pub(crate) use formula::problems;
pub use hosts::{Allocator, HostView, Hosts, VmRequest};
pub use room::Room;
pub(crate) use scheduling::{hears_of_leaving, scheduler};
pub use workers::{Action, Scheduler, TaskId, TaskView, Worker, Workers};
