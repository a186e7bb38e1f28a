//! Starting and stopping the VMs of a group to follow its load.
//!
//! `load = cores that tasks want / cores of the VMs that are on or asked for`, counting the tasks
//! that a scheduler still holds for the group.

use rustc_hash::FxHashMap;

use super::Engine;
use super::records::Failure;
use super::workers::{Life, WorkerId};
use crate::model::ids::VmId;

#[derive(Clone, Copy, Default)]
pub(super) struct Scaler {
    /// No change is made before then.
    cool_at: f64,
    /// No member past this many has ever been asked for.
    reach: usize,
    /// Whether its last request was refused although a host had capacity.
    refused: bool,
}

#[derive(Default)]
pub(super) struct Scalers {
    by_group: FxHashMap<usize, Scaler>,
    pub grown: u64,
}

impl Engine<'_> {
    /// Takes one look at a group. Returns the earliest time for another, unless nothing would come of it.
    pub(super) fn autoscale(&mut self, group: usize) -> Result<Option<f64>, super::control::Stopped> {
        let (spec, all) = (&self.plan.model.vms[group], self.plan.vms.members(group));
        let Some(rule) = spec.autoscaling else { return Ok(None) };
        let scaler = *self.scalers.by_group.entry(group).or_insert(Scaler {
            cool_at: 0.0,
            reach: rule.least as usize,
            refused: false,
        });
        if self.now < scaler.cool_at * (1.0 - 1e-12) {
            return Ok(Some(scaler.cool_at));
        }
        let life = |vm: usize| self.workers[WorkerId(vm as u32)].life;
        let on: Vec<usize> =
            all.clone().take(scaler.reach).filter(|&vm| matches!(life(vm), Life::Up | Life::Wanted)).collect();
        let held: u64 = self.backlog_of(group);
        let wanted = (held + on.iter().map(|&vm| self.workers.views[vm].cores_wanted).sum::<u64>()) as f64;
        let load = |vms: usize| wanted / (vms as f64 * f64::from(spec.cores));
        let (least, step) = (rule.least as usize, rule.step as usize);
        let grows = on.len() < least || load(on.len()) > rule.high.0;
        let changed: Vec<usize> = if grows {
            all.clone().filter(|&vm| life(vm) == Life::Off).take(step.max(least.saturating_sub(on.len()))).collect()
        } else if load(on.len()) < rule.low.0 {
            // Only idle VMs go, the newest first, and never so many that the next look would bring them back.
            let spare =
                (1..=step.min(on.len() - least)).take_while(|gone| load(on.len() - gone) <= rule.high.0).count();
            on.iter()
                .rev()
                .copied()
                .filter(|&vm| life(vm) == Life::Up && self.workers.views[vm].tasks == 0)
                .take(spare)
                .collect()
        } else {
            Vec::new()
        };
        let Some(last) = changed.iter().max() else { return Ok(None) };
        let reach = scaler.reach.max(last + 1 - all.start);
        for vm in changed.iter().copied().map(VmId::new) {
            if grows { self.request(vm) } else { self.stop_vm(vm, Life::Off, Failure::VmGone) }
        }
        if grows {
            self.place()?;
            self.stall.forget_verdict();
            // A request that is rejected starts no cool-down.
            if changed.iter().all(|&vm| self.workers[WorkerId(vm as u32)].life == Life::Off) {
                let refused = self.has_capacity_for(VmId::new(all.start));
                self.scalers.by_group.insert(group, Scaler { refused, ..scaler });
                return Ok(None);
            }
            self.scalers.grown += u64::from(changed.iter().any(|&vm| self.workers.views[vm].up));
        }
        self.scalers.by_group.insert(group, Scaler { cool_at: self.now + rule.cool_down.0, reach, refused: false });
        Ok(Some(self.now))
    }

    /// The cores that tasks want which wait with a scheduler, and may use a VM of this group.
    fn backlog_of(&self, group: usize) -> u64 {
        let vms = self.plan.vms.members(group);
        let uses = |pool: &&super::pools::Pool| {
            let index = pool.members.partition_point(|&member| ((member & !(1 << 31)) as usize) < vms.start);
            index < pool.members.len() && vms.contains(&pool.worker(index).index())
        };
        self.pools.all.iter().filter(|pool| pool.backlog > 0).filter(uses).map(|pool| pool.backlog).sum()
    }

    /// Whether a group's autoscaler wants more VMs for tasks that wait.
    pub(super) fn wants_to_grow(&self, group: usize) -> bool {
        let (spec, all) = (&self.plan.model.vms[group], self.plan.vms.members(group));
        let Some(rule) = spec.autoscaling else { return false };
        let (held, life) = (self.backlog_of(group), |vm: usize| self.workers[WorkerId(vm as u32)].life);
        let on = all.clone().filter(|&vm| matches!(life(vm), Life::Up | Life::Wanted));
        let (count, wanted) = on.fold((0, held), |sum, vm| (sum.0 + 1, sum.1 + self.workers.views[vm].cores_wanted));
        held > 0
            && all.clone().any(|vm| life(vm) == Life::Off)
            && (count < rule.least || wanted as f64 / (count as f64 * f64::from(spec.cores)) > rule.high.0)
            && !self.scalers.by_group.get(&group).is_some_and(|scaler| scaler.refused)
    }

    pub(super) fn scaling_may_help(&self) -> bool {
        (0..self.plan.vm_groups.len()).any(|group| {
            self.wants_to_grow(group) && self.has_capacity_for(VmId::new(self.plan.vms.members(group).start))
        })
    }

    fn has_capacity_for(&self, vm: VmId) -> bool {
        let need = self.request_of(vm).need;
        self.hosts_for(vm).flatten().any(|host| self.fleet.pool.hosts[host].free.holds(&need))
    }
}
