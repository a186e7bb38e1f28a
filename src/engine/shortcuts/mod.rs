//! Less work for a run that needs only its summary, on a fleet that never changes. The summary is the same to the bit.
//!
//! `foresight` and `round_trips` serve all tasks without the event loop. Where neither can, Workqueue keeps a *short
//! line*: it looks only at the front, so tasks stay in their workloads, undrawn, while the line has more than all cores
//! could take at one instant.

mod foresight;
mod round_trips;

use super::Engine;
use super::control::Stopped;
use super::workers::{Admission, Life, Timing};
use crate::model::nodes::Release;
use crate::model::policies::Scheduling;
use crate::plan::loads::{Demand, Source};
use crate::policy::{TaskId, TaskView};

impl Engine<'_> {
    /// Whether the workers that are up once the first VMs have been placed stay so, and only plain tasks come.
    fn is_steady(&self) -> bool {
        let (plan, model) = (self.plan, &self.plan.model);
        self.observer.is_none()
            && !self.keeps_rows()
            && self.options.scheduler.is_none()
            && self.migrations.is_off()
            && self.workers.slots().all(|slot| slot.life != Life::Wanted)
            && model
                .hosts
                .iter()
                .map(|it| &it.failures)
                .chain(model.links.iter().map(|it| &it.failures))
                .all(|it| !it.any())
            && model.vms.iter().all(|vm| {
                vm.request.0 == 0.0 && vm.duration.is_none() && vm.release == Release::AtEnd && vm.autoscaling.is_none()
            })
            && plan.vmms.iter().all(|vmm| vmm.below().next().is_none())
            && plan.loads.iter().all(|load| matches!(load.source, Source::Random(_) | Source::Jobs { .. }))
    }

    /// Whether all tasks stand in one line of Workqueue.
    fn has_one_line(&self) -> bool {
        let (plan, model) = (self.plan, &self.plan.model);
        let is_pinned = |source: &Source| matches!(source, Source::Jobs { terms, .. } if terms.has_pins());
        matches!(&model.vmms[..], [vmm] if vmm.scheduling == Scheduling::Workqueue)
            && model.broker.is_none()
            && model.vms.iter().all(|vm| vm.user.is_none())
            && plan.loads.iter().all(|load| load.os.is_empty() && !is_pinned(&load.source))
    }

    /// To be called once, after the first VMs have been placed and before any task arrives.
    pub(super) fn take_shortcuts(&mut self) -> Result<(), Stopped> {
        if !self.is_steady() {
            return Ok(());
        }
        let model = &self.plan.model;
        let policies =
            || model.vmms.iter().map(|it| &it.scheduling).chain(model.broker.iter().map(|it| &it.scheduling));
        let deals = |policy: &Scheduling| matches!(policy, Scheduling::RoundRobin | Scheduling::Random);
        let up = || self.workers.slots().filter(|it| it.life == Life::Up);
        let is_plain =
            self.meter.is_off() && up().all(|it| (it.timing, it.admission) == (Timing::Direct, Admission::InOrder));
        let has_one_line = self.has_one_line();
        let is_foreseeable = has_one_line || policies().all(|it| deals(it) || *it == Scheduling::LeastLoaded);
        if is_plain && is_foreseeable && !self.tasks.has_trips {
            return self.foresee(!policies().all(deals));
        }
        if is_plain && has_one_line && up().all(|it| it.ready <= self.now) {
            return self.serve_round_trips();
        }
        if has_one_line {
            self.short_line = Some(self.workers.views.iter().map(|view| u64::from(view.cores)).sum());
        }
        Ok(())
    }

    #[inline]
    pub(super) fn has_enough_in_line(&self) -> bool {
        self.short_line.is_some_and(|cores| self.pools.all.first().is_some_and(|line| line.backlog > cores))
    }

    /// When the next arrival needs an instant of its own. Behind a short line that is blocked, none does.
    #[inline]
    pub(super) fn next_arrival(&self) -> f64 {
        let blocked = self.short_line.is_some() && self.pools.all.first().is_some_and(|line| line.backlog > 0);
        if blocked { f64::INFINITY } else { self.arrivals.next_time() }
    }

    /// The pool of a task that has no record, and as much of the task as the policies with shortcuts look at.
    #[inline(always)]
    fn look_at(&mut self, arrival: f64, workload: u16, demand: &Demand) -> (u32, TaskView) {
        let Demand { work, cores, input, user, pin, .. } = *demand;
        let pool = self.pool_for(workload, user, pin);
        let user = user.or(self.plan.loads[usize::from(workload)].user);
        (pool, TaskView { id: TaskId(0), arrival, work, cores, input, deadline: f64::INFINITY, user })
    }

    /// Fails a task that no worker of its pool takes.
    fn turn_away(&mut self, pool: u32, workload: u16, row: u32, task: &TaskView) {
        self.horizon = self.horizon.max(task.arrival);
        self.count_failed(row, task.user, self.pools.all[pool as usize].refusal(task.cores));
        self.judge(workload.into(), None);
    }
}
