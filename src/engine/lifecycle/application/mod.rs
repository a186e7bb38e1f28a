//! The life cycle of an application: its tasks arrive as their parents complete, and it ends with the last of them.

mod messages;
mod stages;

use crate::engine::Engine;
use crate::engine::kernel::ids::{TaskRow, WorkloadId};
use crate::engine::kernel::steps::Interrupt;
use crate::engine::records::{Failure, TaskRecord};
use crate::engine::scheduling::PlannedTask;
use crate::engine::tasks::Flags;
use crate::model::policies::Scheduling;
use crate::plan::loads::Demand;
use crate::plan::template::{Body, Template};
use crate::policy::TaskId;

impl Engine<'_> {
    pub(in crate::engine) fn start_application(&mut self, instance: usize) -> Result<(), Interrupt> {
        let (plan, own) = (self.plan, &self.plan.applications[instance]);
        let (kind, workload) = (plan.kind_of(own), WorkloadId(own.workload as u16));
        let planned = kind.template().map(|graph| self.plan_workflow(workload, graph)).unwrap_or_default();
        self.applications.start(self.now, instance, &planned);
        self.recorder.application_arrived(self.now, instance);
        for (index, row) in own.rows.clone().map(|row| TaskRow(row as u32)).enumerate() {
            match &kind.body {
                Body::Bag(bag) => {
                    let demand = self.arrivals.next_of_bag(own, bag);
                    let id = self.create_task(workload, row, demand, Flags::MEMBER);
                    self.submit(id);
                }
                Body::Graph(graph) if graph.entering(index).is_empty() => self.release(row),
                Body::Graph(_) => {}
            }
            self.count_step()?;
        }
        Ok(())
    }

    /// Empty unless the workload's policy plans ahead, and the graph's tasks pass no messages.
    fn plan_workflow(&mut self, workload: WorkloadId, graph: &Template) -> Vec<PlannedTask> {
        let policy =
            self.plan.scheduling_of(self.plan.loads[workload.index()].vmm).filter(|_| self.options.scheduler.is_none());
        if policy != Some(&Scheduling::Heft) || graph.passes_messages() {
            return Vec::new();
        }
        let pool = self.scheduling.pool_for(self.now, &self.tasks, workload, None, None);
        let workers = self.scheduling.open_members(pool).filter_map(|worker| {
            Some((worker, *self.scheduling.worker(worker), self.plan.topology.host(self.datacenter.host_of(worker)?)))
        });
        self.planner.plan(self.now, graph, &workers.collect::<Vec<_>>(), &self.options.control)
    }

    #[inline]
    pub(super) fn is_in_graph(&self, id: TaskId) -> bool {
        self.tasks[id].is(Flags::MEMBER) && self.applications.node(self.tasks[id].row).is_some()
    }

    /// A task of a graph has no parent left to wait for. It arrives, unless its own time has yet to come.
    pub(in crate::engine) fn release(&mut self, row: TaskRow) {
        let Some(node) = self.applications.release(self.now, row, &mut self.events) else { return };
        let (task, mut flags) = (node.task(), Flags::MEMBER);
        flags.set(Flags::STAGED, !task.program.is_empty());
        let id = self.create_task(node.workload, row, task.demand, flags);
        match self.applications.set_present(row, id) {
            Some(planned)
                if self.scheduling.worker(planned).takes(task.demand.cores) && self.has_routes(id, planned) =>
            {
                self.assign(id, planned)
            }
            _ => self.submit(id),
        }
    }

    /// Draws the consequences of the tasks that have ended. Those that they free arrive in the model's order.
    pub(in crate::engine) fn advance_applications(&mut self) {
        let mut freed = Vec::new();
        for (row, completed) in self.applications.take_ended() {
            let aborts = !completed && self.applications.fail(row);
            for (child, bytes) in self.applications.node(row).into_iter().flat_map(|node| node.children()) {
                if completed {
                    freed.extend(self.applications.parent_completed(row, child).then_some(child));
                    self.send_ahead(row, child, bytes);
                } else {
                    self.fail_awaited(child, Failure::ParentFailed);
                }
            }
            if let Some(follower) = self.applications.release_follower(row) {
                self.start_if_ready(follower);
            }
            if aborts {
                self.abort(row, Failure::ParentFailed);
            }
            let Some(finished) = self.applications.count_ended(self.now, row) else { continue };
            self.recorder.record_sla(self.now, finished.workload, finished.turnaround);
            if finished.turnaround.is_some() {
                self.recorder.application_completed(self.now, finished.instance, finished.critical_path());
            }
        }
        freed.sort_unstable();
        freed.into_iter().for_each(|row| self.release(row));
    }

    /// Fails a task of a graph, if it has not arrived.
    fn fail_awaited(&mut self, row: TaskRow, failure: Failure) {
        let Some(node) = self.applications.awaited(row) else { return };
        let Demand { work, input, output, cores, user, .. } = node.task().demand;
        let user = user.or(self.plan.loads[node.workload.index()].user);
        let record = TaskRecord { arrival: self.now, work, input, output, cores, user, ..TaskRecord::default() };
        self.recorder.task_failed(self.now, row, &record, failure, false);
        self.ending.count_ended();
        self.clear_inbox(row);
        self.applications.task_ended(row, None);
    }

    /// Fails all that is left of the graph that a row belongs to.
    fn abort(&mut self, row: TaskRow, failure: Failure) {
        self.applications.fail(row);
        let rows = self.applications.rows_of_graph(row);
        for row in (rows.start.0..rows.end.0).map(TaskRow) {
            match self.applications.present(row) {
                Some(id) => self.cancel(id, failure),
                None => self.fail_awaited(row, failure),
            }
        }
    }

    /// When nothing can move: fails the first application that waits for a message, which may free cores for others.
    /// Returns whether there was one.
    pub(super) fn break_deadlock(&mut self) -> bool {
        let rows = self.applications.take_deadlocked();
        self.recorder.deadlocked(&rows);
        rows.first().inspect(|&&row| self.abort(row, Failure::Deadlock)).is_some()
    }
}
