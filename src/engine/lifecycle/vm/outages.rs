//! What a failure or a repair does to VMs, tasks and flows.

use crate::engine::Engine;
use crate::engine::datacenter::VmState;
use crate::engine::faults::{Element, FaultEvent, Outcome};
use crate::engine::records::Failure;
use crate::engine::scheduling::Availability;
use crate::model::ids::{HostId, VmId};

impl Engine<'_> {
    pub(in crate::engine) fn handle_fault(&mut self, event: FaultEvent) {
        self.ending.set_worth_waiting(None);
        match self.faults.handle(self.now, event, &mut self.background) {
            Some(Outcome::Failed(element)) => self.set_up(element, false),
            Some(Outcome::Repaired(element, downtime)) => {
                self.recorder.count_downtime(element, downtime);
                self.set_up(element, true);
                self.scheduling.routes_may_be_back();
            }
            Some(Outcome::LimitReached) => self.recorder.failure_limit_reached(),
            None => {}
        }
    }

    fn set_up(&mut self, element: Element, up: bool) {
        self.recorder.element_changed(self.now, element, up);
        if let Element::Host(host) = element {
            self.set_host_up(host, up);
        }
        let mut lost = Vec::new();
        self.network.set_up(self.now, element, up, &mut lost);
        self.flows_ended(&lost);
    }

    /// Everything on a failed host is lost, and its VMs ask for another.
    fn set_host_up(&mut self, host: HostId, up: bool) {
        self.ending.note_host(self.now, host, up);
        let incoming: Vec<VmId> =
            self.datacenter.migrations().filter(|(_, it)| it.to == host).map(|(vm, _)| vm).collect();
        incoming.into_iter().for_each(|vm| self.abandon_migration(vm));
        for vm in self.datacenter.vms_on(host).collect::<Vec<_>>() {
            self.stop_vm(vm, VmState::Off, Failure::HostFailed);
            self.request_vm(vm);
        }
        if self.plan.roles_of(host).in_grid {
            let (worker, availability) =
                (self.ids.of_host(host), if up { Availability::Up } else { Availability::Down });
            self.scheduling.set_availability(self.now, &self.tasks, worker, availability);
            self.evict(worker, Failure::HostFailed);
        }
        self.datacenter.set_host_up(host, up);
        self.power.set_down(self.now, host, !up);
    }
}
