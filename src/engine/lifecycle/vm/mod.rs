//! The life cycle of a VM: it asks for a host, is placed, boots, may migrate, and is released or lost with its host.

mod migration;
mod outages;
mod scaling;

use crate::engine::Engine;
use crate::engine::compute::Setup;
use crate::engine::datacenter::{Placement, VmState};
use crate::engine::events::BackgroundEvent;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::kernel::steps::Interrupt;
use crate::engine::observer::TraceEvent;
use crate::engine::recorder::Consumption;
use crate::engine::records::Failure;
use crate::engine::scheduling::Availability;
use crate::model::ids::{HostId, VmId};

impl Engine<'_> {
    /// The hosts of grids are workers from the start.
    pub(in crate::engine) fn start_grids(&mut self) {
        for host in self.plan.grid_hosts() {
            let worker = self.ids.of_host(host);
            self.attach(worker, host);
            self.scheduling.set_availability(self.now, &self.tasks, worker, Availability::Up);
        }
    }

    pub(in crate::engine) fn request_group(&mut self, group: usize) {
        let wanted = self.plan.model.vms[group].autoscaling.map_or(usize::MAX, |scaling| scaling.least as usize);
        self.plan.vms.members(group).take(wanted).for_each(|vm| self.request_vm(VmId::new(vm)));
    }

    fn request_vm(&mut self, vm: VmId) {
        self.datacenter.request(vm);
        self.announce(vm);
        self.recorder.vm_requested(self.now, vm);
    }

    /// Tells the schedulers of a VM's new state.
    fn announce(&mut self, vm: VmId) {
        let availability = match self.datacenter.state(vm) {
            VmState::Off | VmState::Pending => Availability::Down,
            VmState::Running => Availability::Up,
            VmState::Gone => Availability::Gone,
        };
        self.scheduling.set_availability(self.now, &self.tasks, vm.into(), availability);
    }

    pub(in crate::engine) fn place_vms(&mut self) -> Result<(), Interrupt> {
        let now = self.now;
        while let Some((vm, placement)) = self.datacenter.place_next(now, &mut |vmm, request, hosts, policy| {
            self.recorder
                .observer()
                .into_iter()
                .for_each(|observer| observer.choosing(now, vmm, request, hosts, policy));
        }) {
            match placement {
                Placement::Placed { host, previous } => self.start_vm(vm, host, previous),
                Placement::Waiting => self.recorder.trace(now, || TraceEvent::VmWaiting { vm }),
                Placement::Rejected(shortage) => {
                    self.announce(vm);
                    self.recorder.vm_rejected(now, vm, shortage);
                }
            }
            self.count_step().inspect_err(|_| self.is_placing = true)?;
        }
        Ok(())
    }

    fn start_vm(&mut self, vm: VmId, host: HostId, previous: Option<HostId>) {
        let (spec, worker) = (self.plan.vm(vm), WorkerId::from(vm));
        let ready = self.occupy(host) + spec.boot.0;
        match (previous, spec.duration) {
            // Data that left it after its release is booked where it was then.
            (Some(previous), _) => self.book(worker, previous),
            (None, Some(duration)) => {
                self.background.push(self.now + duration.0, BackgroundEvent::Expire(vm));
                self.ending.last_until(self.now + duration.0);
            }
            (None, None) => {}
        }
        if let Some(bandwidth) = spec.bandwidth {
            self.network.cap_bandwidth(vm, bandwidth.0);
        }
        self.attach(worker, host);
        self.pause_until(worker, ready);
        self.recorder.vm_placed(self.now, vm, host, ready);
        self.announce(vm);
    }

    /// Puts a worker on a host's cores and meter.
    fn attach(&mut self, worker: WorkerId, host: HostId) {
        let setup = Setup::new(self.plan, self.ids.vm(worker), host);
        self.compute.attach(self.now, worker, setup);
        self.power.attach(self.now, worker, host, setup.cores, [setup.speed, self.datacenter.host(host).speed]);
        self.scheduling.attach(worker, host, setup.cores, setup.speed);
    }

    fn detach(&mut self, worker: WorkerId, host: HostId) {
        self.compute.detach(self.now, worker);
        self.power.detach(self.now, worker);
        self.book(worker, host);
    }

    fn book(&mut self, worker: WorkerId, host: HostId) {
        let consumption = Consumption {
            core_seconds: self.compute.take_core_seconds(self.now, worker),
            speed: self.scheduling.worker(worker).speed / self.datacenter.host(host).speed,
            joules: self.power.take_joules(worker),
        };
        self.recorder.book(worker, host, consumption);
    }

    pub(super) fn pause_until(&mut self, worker: WorkerId, ready: f64) {
        self.compute.pause_until(worker, ready);
        self.scheduling.set_ready(worker, ready);
    }

    /// A host gets a VM, or its first task in a grid. Returns when it is awake.
    #[inline]
    pub(super) fn occupy(&mut self, host: HostId) -> f64 {
        let (awake, woken) = self.power.occupy(self.now, host);
        if woken {
            self.recorder.trace(self.now, || TraceEvent::HostAsleep { host, asleep: false });
        }
        awake
    }

    #[inline]
    pub(super) fn vacate(&mut self, host: HostId) {
        if self.power.vacate(self.now, host) {
            self.recorder.trace(self.now, || TraceEvent::HostAsleep { host, asleep: true });
        }
    }

    /// Ends a VM's time on its host, if it has one. Its tasks lose their worker for the given reason.
    fn stop_vm(&mut self, vm: VmId, then: VmState, failure: Failure) {
        let host = self.datacenter.stop(vm, then);
        self.announce(vm);
        let Some(host) = host else { return };
        self.abandon_migration(vm);
        self.evict(vm.into(), failure);
        self.detach(vm.into(), host);
        self.recorder.vm_released(self.now, vm, host);
        self.vacate(host);
    }

    pub(in crate::engine) fn expire(&mut self, vm: VmId) {
        self.stop_vm(vm, VmState::Gone, Failure::VmGone);
    }

    pub(in crate::engine) fn release_idle(&mut self) {
        while let Some(vm) = self.datacenter.next_idle() {
            match self.scheduling.worker(vm.into()).tasks {
                0 if self.scheduling.has_stranded_for(vm.into()) => self.datacenter.keep(vm),
                0 => self.stop_vm(vm, VmState::Gone, Failure::VmGone),
                _ => {}
            }
        }
    }

    /// Ends all waiting for hosts. Returns whether any VM still waited.
    pub(super) fn reject_waiting(&mut self) -> bool {
        let waited = self.datacenter.reject_waiting();
        for &(vm, shortage) in &waited {
            self.announce(vm);
            if let Some(shortage) = shortage {
                self.recorder.vm_rejected(self.now, vm, shortage);
            }
        }
        !waited.is_empty()
    }

    /// At the end of a run, books all workers and releases the VMs that are still there. No policy hears of it.
    pub(in crate::engine) fn release_all(&mut self) {
        self.reject_waiting();
        for vm in (0..self.plan.vms.total()).map(VmId::new) {
            if let Some(host) =
                self.datacenter.host_of(vm.into()).filter(|_| self.datacenter.state(vm) == VmState::Running)
            {
                self.abandon_migration(vm);
                self.detach(vm.into(), host);
                self.recorder.vm_released(self.now, vm, host);
            }
        }
        for vm in (0..self.plan.vms.total()).map(VmId::new) {
            if let Some(host) =
                self.datacenter.host_of(vm.into()).filter(|_| self.datacenter.state(vm) != VmState::Running)
            {
                self.book(vm.into(), host);
            }
        }
        self.plan.grid_hosts().for_each(|host| self.book(self.ids.of_host(host), host));
    }
}
