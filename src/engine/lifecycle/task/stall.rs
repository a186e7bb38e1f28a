//! Tasks that cannot move: waiting for a repair or an autoscaler that can help them, or else failing them.

use crate::engine::Engine;
use crate::engine::datacenter::VmState;
use crate::engine::kernel::ids::{PoolId, Site, WorkerId};
use crate::engine::records::Failure;
use crate::engine::scheduling::{self, Availability, Need};
use crate::engine::tasks::{Flags, State};
use crate::model::ids::{HostId, VmId};
use crate::plan::topology::Node;

impl Engine<'_> {
    /// Nothing that is present can move. Returns whether to wait for the next background event. If not, it has done the
    /// least drastic thing that is left, and the instant must be simulated again.
    #[cold]
    pub(in crate::engine) fn waits_in_stall(&mut self) -> bool {
        if self.ending.note_stall() && self.scheduling.show_all(self.now, &self.tasks) {
            return false;
        }
        let worth = self.ending.worth_waiting().unwrap_or_else(|| {
            let scales = self.scaling_may_help();
            if scales {
                self.resume_checks();
            }
            scales || self.repair_may_help()
        });
        self.ending.set_worth_waiting(Some(worth));
        if worth && self.background.next_time().is_finite() {
            return true;
        }
        if !self.break_deadlock() && !self.reject_waiting() {
            self.fail_all();
        }
        self.resume_checks();
        false
    }

    fn scaling_may_help(&self) -> bool {
        (0..self.plan.vm_groups.len()).any(|group| self.wants_to_grow(group) && self.datacenter.has_capacity_for(group))
    }

    /// A task that lacks only a worker waits once for each host, since its policy may refuse them all.
    fn repair_may_help(&mut self) -> bool {
        if !self.faults.repairs_are_due() {
            return false;
        }
        let under_repair: Vec<HostId> = self.faults.hosts_under_repair().collect();
        let untried: Vec<HostId> = under_repair.iter().copied().filter(|&host| !self.ending.has_tried(host)).collect();
        let waiting: Vec<_> =
            self.scheduling.waiting(&self.tasks).map(|(pool, cores, needs)| (pool, cores, needs.to_vec())).collect();
        waiting.iter().any(|(pool, cores, needs)| {
            self.may_come(*pool, *cores, needs, if needs.is_empty() { &untried } else { &under_repair })
        })
    }

    /// Whether the repairs of links and of `hosts` can bring a pool a worker for a task.
    fn may_come(&mut self, pool: PoolId, cores: u32, needs: &[Need], hosts: &[HostId]) -> bool {
        let (plan, mut last) = (self.plan, None);
        let wide: Vec<WorkerId> =
            self.scheduling.members(pool).filter(|&it| self.scheduling.worker(it).width >= cores).collect();
        wide.into_iter().any(|worker| match (self.scheduling.availability(worker), self.ids.site(worker)) {
            (Availability::Up, _) => {
                !needs.is_empty()
                    && self.datacenter.node_of(worker).is_some_and(|node| self.will_meet(worker, node, needs))
            }
            (Availability::Down, Site::Host(host)) => {
                hosts.binary_search(&host).is_ok() && self.will_meet(worker, plan.topology.host(host), needs)
            }
            (Availability::Down, Site::Vm(vm)) => {
                // Neighbours of one group and one state have the same answer.
                let (group, state) = (plan.vms.locate(vm.index()).0, self.datacenter.state(vm));
                last.replace((group, state)) != Some((group, state))
                    && (state == VmState::Pending || self.wants_to_grow(group))
                    && hosts
                        .iter()
                        .any(|&host| self.may_hold(host, vm) && self.will_meet(worker, plan.topology.host(host), needs))
            }
            _ => false,
        })
    }

    fn will_meet(&mut self, worker: WorkerId, node: Node, needs: &[Need]) -> bool {
        scheduling::meets(&self.datacenter, worker, node, needs, |from, to| self.faults.will_reach(from, to))
    }

    /// Whether a VM may be placed on a host that is empty.
    fn may_hold(&self, host: HostId, vm: VmId) -> bool {
        self.datacenter.host(host).total.holds(&self.plan.vm_group(vm).need)
            && self.plan.hosts_for(vm).any(|hosts| hosts.contains(&host.index()))
    }

    /// Fails every task and transfer that is present.
    fn fail_all(&mut self) {
        for (pool, stranded) in self.scheduling.take_stranded() {
            for id in self.take_all_from_pool(pool, stranded) {
                if self.tasks[id].state == State::Detached {
                    self.fail(id, Failure::RouteLost);
                }
            }
        }
        for id in self.tasks.ids() {
            let task = self.tasks[id];
            if matches!(task.state, State::Vacant | State::Abandoned) || task.is(Flags::COPY | Flags::DELEGATE) {
                continue;
            }
            let failure = match self.scheduling.failure_in(task.pool, task.cores) {
                _ if task.state == State::Detached => Failure::RouteLost,
                Failure::HostFailed if !self.faults.any_host_has_failed() => Failure::VmGone,
                failure => failure,
            };
            self.cancel(id, failure);
        }
        let transfers = self.network.cancel_transfers(self.now);
        self.flows_ended(&transfers);
    }
}
