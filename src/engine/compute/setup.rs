//! How a worker runs on a host, as the model says.

use super::admission::Admission;
use super::host::HostSharing;
use super::run_queue::Overheads;
use crate::model::cpu::{CpuScheduler, Priority, Sharing};
use crate::model::ids::{HostId, VmId};
use crate::plan::Plan;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct Setup {
    pub cores: u32,
    /// Flop per second of one core.
    pub speed: f64,
    pub(super) admission: Admission,
    /// What schedules its tasks, and its own priority under a hypervisor.
    pub(super) scheduler: Option<(CpuScheduler, Overheads)>,
    pub(super) priority: Priority,
    /// None if the host has a core for each core of its workers.
    pub(super) shared_host: Option<(HostId, HostSharing)>,
    /// Whether it may be attached anew, at another speed, while its tasks compute.
    pub(super) movable: bool,
}

impl Setup {
    /// Of a VM, or else of the host itself as the worker of a grid.
    pub(in crate::engine) fn new(plan: &Plan, vm: Option<VmId>, host: HostId) -> Self {
        let (vm, spec, roles) = (vm.map(|vm| plan.vm(vm)), plan.host(host), plan.roles_of(host));
        let (cores, speed) = (spec.cores, spec.usable_speed());
        let hypervisor = spec
            .hypervisor
            .map(|it| (it.scheduler, Overheads { context_switch: it.context_switch.0, wake_up: it.wake_up.0 }));
        let sharing = match hypervisor {
            _ if !roles.holds_vms => None,
            Some((scheduler, overheads)) => Some(HostSharing::Hypervisor { cores, scheduler, overheads }),
            None => (roles.in_grid || spec.overcommit.0 > 1.0).then_some(HostSharing::Overcommitted { cores, speed }),
        };
        let (admission, scheduler) = match (vm.map(|vm| vm.sharing), hypervisor) {
            (Some(Sharing::SpaceShared), _) | (None, None) => (Admission::InOrder, None),
            (Some(Sharing::Backfill), _) => (Admission::Backfill, None),
            (Some(sharing), _) => (Admission::All, sharing.scheduler().map(|it| (it, Overheads::default()))),
            // On the host of a grid, the hypervisor schedules the tasks themselves.
            (None, Some((scheduler, overheads))) => {
                (Admission::All, Some((scheduler, if roles.holds_vms { Overheads::default() } else { overheads })))
            }
        };
        Self {
            cores: vm.map_or(cores, |vm| vm.cores),
            speed: vm.and_then(|vm| vm.speed).map_or(speed, |cap| cap.0.min(speed)),
            admission,
            scheduler,
            priority: vm.map(|vm| vm.priority).unwrap_or_default(),
            shared_host: sharing.map(|sharing| (host, sharing)),
            movable: roles.consolidated && vm.is_some_and(|vm| vm.host.is_none()),
        }
    }
}
