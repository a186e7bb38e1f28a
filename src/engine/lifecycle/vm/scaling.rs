//! Starting and stopping the VMs that an autoscaler asks for.

use crate::engine::Engine;
use crate::engine::datacenter::VmState;
use crate::engine::kernel::steps::Interrupt;
use crate::engine::records::Failure;
use crate::model::ids::VmId;
use crate::policy::autoscaling::{self, Group, Scaling};

impl Engine<'_> {
    /// What a group's autoscaler would do now, if the group has one.
    fn scaling_of(&self, group: usize) -> Option<Scaling> {
        let spec = &self.plan.model.vms[group];
        let rule = spec.autoscaling.as_ref()?;
        let cores_wanted = self.scheduling.backlog_of(group) + self.scheduling.scaled_group(group).cores_wanted;
        Some(autoscaling::decide(
            rule,
            Group { on: self.datacenter.autoscaler(group).on, cores: spec.cores, cores_wanted },
        ))
    }

    /// Whether a group's autoscaler will ask for more VMs for tasks that wait.
    pub(in crate::engine::lifecycle) fn wants_to_grow(&self, group: usize) -> bool {
        matches!(self.scaling_of(group), Some(Scaling::Start(_))) && self.scheduling.backlog_of(group) > 0 && {
            let autoscaler = self.datacenter.autoscaler(group);
            !autoscaler.off.is_empty() && !autoscaler.refused
        }
    }

    /// Makes one check. Returns the earliest time for another, unless nothing would come of it.
    pub(in crate::engine) fn autoscale(&mut self, group: usize) -> Result<Option<f64>, Interrupt> {
        let autoscaler = self.datacenter.autoscaler(group);
        if self.now < autoscaler.cool_at * (1.0 - 1e-12) {
            return Ok(Some(autoscaler.cool_at));
        }
        let changed = match self.scaling_of(group) {
            Some(Scaling::Start(count)) => {
                let vms: Vec<VmId> = autoscaler.off.iter().copied().take(count).collect();
                !vms.is_empty() && self.start_scaled(group, &vms)?
            }
            Some(Scaling::Stop(count)) => {
                let vms: Vec<VmId> =
                    self.scheduling.scaled_group(group).idle.iter().rev().copied().take(count).collect();
                vms.iter().for_each(|&vm| self.stop_vm(vm, VmState::Off, Failure::VmGone));
                !vms.is_empty()
            }
            None => false,
        };
        if let Some(rule) = self.plan.model.vms[group].autoscaling.filter(|_| changed) {
            self.datacenter.cool_down(group, self.now + rule.cool_down.0);
        }
        Ok(changed.then_some(self.now))
    }

    /// Returns false if all of them are rejected, which starts no cool-down.
    fn start_scaled(&mut self, group: usize, vms: &[VmId]) -> Result<bool, Interrupt> {
        vms.iter().for_each(|&vm| self.request_vm(vm));
        self.place_vms()?;
        self.ending.set_worth_waiting(None);
        if vms.iter().any(|&vm| self.datacenter.state(vm) == VmState::Running) {
            self.ending.note_progress();
        }
        let accepted = vms.iter().any(|&vm| self.datacenter.state(vm) != VmState::Off);
        if !accepted {
            self.datacenter.note_rejection(group);
        }
        Ok(accepted)
    }
}
