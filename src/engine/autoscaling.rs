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
}

/// By VM group.
pub(super) type Scalers = FxHashMap<usize, Scaler>;

impl Engine<'_> {
    /// Takes one look at a group. Returns the earliest time for another, unless nothing would come of it.
    pub(super) fn autoscale(&mut self, group: usize) -> Option<f64> {
        let (spec, all) = (&self.plan.model.vms[group], self.plan.vms.members(group));
        let rule = spec.autoscaling?;
        let scaler = *self.scalers.entry(group).or_insert(Scaler { cool_at: 0.0, reach: rule.least as usize });
        if self.now < scaler.cool_at * (1.0 - 1e-12) {
            return Some(scaler.cool_at);
        }
        let life = |vm: usize| self.workers[WorkerId(vm as u32)].life;
        let on: Vec<usize> =
            all.clone().take(scaler.reach).filter(|&vm| matches!(life(vm), Life::Up | Life::Wanted)).collect();
        let held: u64 =
            self.pools.of(WorkerId(all.start as u32)).map(|(pool, _)| self.pools.all[pool as usize].backlog).sum();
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
        let reach = scaler.reach.max(changed.iter().max()? + 1 - all.start);
        self.scalers.insert(group, Scaler { cool_at: self.now + rule.cool_down.0, reach });
        for vm in changed.into_iter().map(VmId::new) {
            if grows { self.request(vm) } else { self.stop_vm(vm, Life::Off, Failure::VmGone) }
        }
        Some(self.now)
    }

    /// The time by which every autoscaler has had its chance to answer the present load.
    pub(super) fn scalers_heard(&self) -> f64 {
        let rules = self.plan.model.vms.iter().filter_map(|vm| vm.autoscaling.filter(|_| vm.count > 0));
        rules.map(|rule| self.now + 2.0 * (rule.every.0 + rule.cool_down.0)).fold(0.0, f64::max)
    }
}
