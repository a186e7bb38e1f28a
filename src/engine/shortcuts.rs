//! Less work for a run that needs only its summary, on a fleet that never changes. The summary is the same to the bit.
//!
//! *Foresight.* Where tasks get whole cores in order and move no data, nothing that comes later can change a task's
//! times. It starts when it has been sent, its worker is ready, the task before it there has started, and enough of
//! that worker's tasks have ended. So it is worked out as it arrives, with no event and no record of its own.
//!
//! *A short line.* Workqueue looks only at the front of its line. Tasks stay in their workloads, undrawn, while the
//! line has more than all cores could take at one instant.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Engine;
use super::arrivals::Arrival;
use super::control::Stopped;
use super::events::Queue;
use super::workers::{Admission, Life, Timing, WorkerId};
use crate::model::nodes::Release;
use crate::model::policies::Scheduling;
use crate::plan::loads::{Demand, Source};
use crate::policy::{Action, TaskId, TaskView};

/// What a worker has been given so far.
#[derive(Clone, Default)]
struct Diary {
    /// The bits of the time at which each task ends, and its cores. Those that are long over may still be here.
    ends: BinaryHeap<Reverse<(u64, u32)>>,
    held: u64,
    last_start: f64,
}

/// The tasks that a scheduler counts as being at their workers.
#[derive(Default)]
struct Lookout {
    /// When the latest task was sent.
    clock: f64,
    last_arrival: Option<f64>,
    running: Queue<(WorkerId, u32)>,
}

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
        let is_plain = !self.tasks.has_trips
            && self.meter.is_off()
            && self
                .workers
                .slots()
                .all(|it| it.life != Life::Up || (it.timing, it.admission) == (Timing::Direct, Admission::InOrder));
        if is_plain && (self.has_one_line() || policies().all(|it| deals(it) || *it == Scheduling::LeastLoaded)) {
            return self.foresee((!policies().all(deals)).then(Lookout::default));
        }
        if self.has_one_line() {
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

    /// Only a policy that looks at its workers needs a lookout.
    fn foresee(&mut self, mut lookout: Option<Lookout>) -> Result<(), Stopped> {
        let mut diaries = vec![Diary::default(); self.workers.views.len()];
        while let Some((arrival, Arrival::Task { workload, row, demand })) = self.take_arrival() {
            self.checkpoint()?;
            let Demand { work, cores, .. } = demand;
            let user = demand.user.or(self.plan.loads[usize::from(workload)].user);
            let pool = self.pool_for(workload, demand.user, demand.pin);
            let view = TaskView { id: TaskId(0), arrival, work, cores, input: 0.0, deadline: f64::INFINITY, user };
            let Some(worker) = self.foresee_worker(pool, &view, lookout.as_mut()) else {
                self.horizon = self.horizon.max(arrival);
                self.count_failed(row, user, self.pools.all[pool as usize].refusal(cores));
                self.judge(workload.into(), None);
                continue;
            };

            let (diary, own) = (&mut diaries[worker.index()], &mut self.workers.views[worker.index()]);
            let (sent, speed) = (lookout.as_ref().map_or(arrival, |it| it.clock), own.speed);
            let mut start = sent.max(diary.last_start);
            diary.held += u64::from(cores);
            while diary.held > own.cores.into()
                && let Some(Reverse((end, freed))) = diary.ends.pop()
            {
                (start, diary.held) = (start.max(f64::from_bits(end)), diary.held - u64::from(freed));
            }
            let slot = &mut self.workers[worker];
            diary.last_start = start.max(slot.ready);
            let (start, end) = (diary.last_start, diary.last_start + work / speed);
            diary.ends.push(Reverse((end.to_bits(), cores)));
            slot.core_seconds.add(work * f64::from(cores) / speed);

            if let Some(lookout) = &mut lookout {
                lookout.running.push(end, (worker, cores));
                self.workers.views[worker.index()].cores_wanted += u64::from(cores);
                self.worker_changed(worker);
            }
            self.count_completed([arrival, start, end, end], work, cores, user, worker);
            self.judge(workload.into(), Some(end - arrival));
        }
        self.horizon = self.horizon.max(self.records.makespan);
        Ok(())
    }

    /// Where the scheduler sends a task, after as many others have ended as it waits for. None if it is too wide.
    #[inline]
    fn foresee_worker(&mut self, pool: u32, task: &TaskView, mut lookout: Option<&mut Lookout>) -> Option<WorkerId> {
        if !self.pools.all[pool as usize].takes_now(task.cores) {
            return None;
        }
        // All that ends at an instant does so before the first arrival of that instant.
        if let Some(lookout) = &mut lookout
            && lookout.last_arrival.replace(task.arrival) != Some(task.arrival)
            && task.arrival >= lookout.clock
        {
            self.look_ahead(lookout, task.arrival);
        }
        let mut place = self.ask(pool, |scheduler, workers| scheduler.submit(task, workers));
        while place.is_none() {
            let lookout = lookout.as_mut()?;
            match self.ask(pool, |scheduler, workers| scheduler.next(workers)) {
                Some(Action::Assign(_, chosen)) => place = Some(chosen),
                _ => self.look_ahead(lookout, lookout.running.peek()?.0),
            }
        }
        Some(WorkerId(self.pools.all[pool as usize].members[place?]))
    }

    fn look_ahead(&mut self, lookout: &mut Lookout, time: f64) {
        lookout.clock = time;
        while let Some((worker, cores)) = lookout.running.pop_at(time) {
            self.workers.views[worker.index()].cores_wanted -= u64::from(cores);
            self.worker_changed(worker);
        }
    }
}
