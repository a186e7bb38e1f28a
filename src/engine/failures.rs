//! What a failure or a repair does to the rest of the cloud.

use super::Engine;
use super::faults::{Element, FaultEvent, Outcome};
use super::observer::Happening;
use super::records::Failure;
use super::workers::Life;
use crate::model::ids::HostId;

impl Engine<'_> {
    pub(super) fn fault(&mut self, event: FaultEvent) {
        self.stall.forget_verdict();
        match self.faults.handle(self.now, event, &mut self.ambient) {
            Some(Outcome::Failed(element)) => {
                let losses = &mut self.records.losses;
                *if let Element::Host(_) = element { &mut losses.host_failures } else { &mut losses.link_failures } +=
                    1;
                self.set_up(element, false);
            }
            Some(Outcome::Repaired(element, time)) => {
                self.book_downtime(element, time);
                self.set_up(element, true);
                self.pools.all.iter_mut().for_each(|pool| pool.unmet.clear());
                self.pools.recheck_routes();
            }
            Some(Outcome::LimitReached) => self.records.losses.limit_reached = true,
            None => {}
        }
    }

    fn set_up(&mut self, element: Element, up: bool) {
        let mut lost = Vec::new();
        match element {
            Element::Host(host) => {
                self.note(|_| Happening::HostUp { host, up });
                self.stall.host_changed(self.now, host, up);
                if up {
                    self.restore_host(host)
                } else {
                    self.clear_host(host)
                }
                self.meter_outage(host, !up);
                self.network.set_node_up(self.now, self.plan.topology.host(host), up, &mut lost);
            }
            Element::Cable { link, member } => {
                self.note(|_| Happening::LinkUp { link, member, up });
                let cable = self.plan.topology.cables(link as usize).start + member as usize;
                self.network.set_cable_up(self.now, cable, up, &mut lost);
            }
        }
        if self.keeps_rows() {
            let levels = &mut self.records.levels;
            if let Element::Host(_) = element { &mut levels.hosts_down } else { &mut levels.links_down }
                .add(self.now, if up { -1.0 } else { 1.0 });
        }
        self.flows_ended(&mut lost);
    }

    /// Everything on a failed host is lost. Its VMs ask for another.
    fn clear_host(&mut self, host: HostId) {
        self.abandon_migrations_to(host);
        for vm in self.fleet.vms_on(host).collect::<Vec<_>>() {
            self.stop_vm(vm, Life::Off, Failure::HostFailed);
            self.request(vm);
        }
        if let Some(worker) = self.workers.of_host(host).filter(|&worker| self.workers[worker].life == Life::Up) {
            self.set_life(worker, Life::Off);
            self.evict(worker, Failure::HostFailed, false);
        }
        self.fleet.change(host, |state| state.free.cores = 0);
    }

    fn restore_host(&mut self, host: HostId) {
        let total = self.fleet.pool.view(host).total;
        self.fleet.change(host, |state| state.free = total);
        self.requests.freed = true;
        if let Some(worker) = self.workers.of_host(host).filter(|&worker| self.workers[worker].host.is_some()) {
            self.set_life(worker, Life::Up);
        }
    }

    fn book_downtime(&mut self, element: Element, time: f64) {
        let losses = &mut self.records.losses;
        *if let Element::Host(_) = element { &mut losses.host_down_seconds } else { &mut losses.link_down_seconds } +=
            time;
    }

    pub(super) fn end_failures(&mut self) {
        for (element, since) in self.faults.down().collect::<Vec<_>>() {
            self.book_downtime(element, self.now - since);
        }
    }
}
