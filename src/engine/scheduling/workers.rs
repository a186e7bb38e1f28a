//! The workers as schedulers see them: whether each takes tasks, and what it holds.

use std::collections::BTreeSet;
use std::hint::cold_path;

use rustc_hash::FxHashMap;

use crate::engine::kernel::ids::{WorkerId, WorkerIds};
use crate::model::ids::VmId;
use crate::plan::Plan;
use crate::policy::Worker;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::engine) enum Availability {
    /// It takes no tasks now, and may later.
    #[default]
    Down,
    Up,
    /// Released or rejected for good.
    Gone,
}

/// The running VMs of a group that has an autoscaler.
#[derive(Default)]
pub(in crate::engine) struct ScaledGroup {
    pub cores_wanted: u64,
    pub idle: BTreeSet<VmId>,
}

pub(super) struct Workers<'a> {
    plan: &'a Plan,
    pub views: Vec<Worker>,
    /// With whether it has ever been up.
    states: Vec<(Availability, bool)>,
    /// By the model's VM group.
    scaled: FxHashMap<usize, ScaledGroup>,
}

impl<'a> Workers<'a> {
    pub(super) fn new(plan: &'a Plan, ids: WorkerIds) -> Self {
        let mut views = Vec::with_capacity(ids.count());
        for vm in &plan.model.vms {
            views.resize(
                views.len() + vm.count as usize,
                Worker { cores: vm.cores, width: vm.cores, ..Worker::default() },
            );
        }
        views.resize(ids.count(), Worker::default());
        let scaled = plan.model.vms.iter().enumerate().filter(|(_, vm)| vm.autoscaling.is_some());
        let scaled = scaled.map(|(group, _)| (group, ScaledGroup::default())).collect();
        Self { plan, views, states: vec![Default::default(); ids.count()], scaled }
    }

    pub(super) fn availability(&self, worker: WorkerId) -> Availability {
        self.states[worker.index()].0
    }

    pub(super) fn has_been_up(&self, worker: WorkerId) -> bool {
        self.states[worker.index()].1
    }

    /// Returns what it was before.
    pub(super) fn set_availability(&mut self, worker: WorkerId, new: Availability) -> Availability {
        self.change(worker, |view| view.up = new == Availability::Up);
        let (availability, has_been_up) = &mut self.states[worker.index()];
        *has_been_up |= new == Availability::Up;
        std::mem::replace(availability, new)
    }

    pub(super) fn scaled_group(&self, group: usize) -> &ScaledGroup {
        &self.scaled[&group]
    }

    /// Changes whether a worker is up, or what it holds.
    #[inline]
    pub(super) fn change<R>(&mut self, worker: WorkerId, change: impl FnOnce(&mut Worker) -> R) -> R {
        let view = &mut self.views[worker.index()];
        if self.scaled.is_empty() {
            return change(view);
        }
        cold_path();
        let counted = |view: &Worker| (if view.up { view.cores_wanted } else { 0 }, view.up && view.tasks == 0);
        let (before, result, after) = (counted(view), change(view), counted(view));
        self.recount(worker, before, after);
        result
    }

    fn recount(&mut self, worker: WorkerId, before: (u64, bool), after: (u64, bool)) {
        let group = (worker.index() < self.plan.vms.total()).then(|| self.plan.vms.locate(worker.index()).0);
        let Some(group) = group.and_then(|group| self.scaled.get_mut(&group)) else { return };
        group.cores_wanted = group.cores_wanted - before.0 + after.0;
        match (before.1, after.1) {
            (false, true) => _ = group.idle.insert(VmId::new(worker.index())),
            (true, false) => _ = group.idle.remove(&VmId::new(worker.index())),
            _ => {}
        }
    }
}
