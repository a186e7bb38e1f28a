//! The life cycle of a task: it arrives at its VMM, is given a worker, its input travels, it waits for cores, it
//! computes, and its output travels back.

mod attempts;
mod cores;
mod data;
mod dispatch;
mod stall;

use crate::engine::Engine;
use crate::engine::kernel::ids::{Site, WorkerId, WorkloadId};
use crate::engine::network::Payload;
use crate::engine::observer::{Step, TraceEvent};
use crate::engine::records::{Failure, Moment, TaskRecord};
use crate::engine::tasks::{Flags, Timestamps};
use crate::plan::loads::Demand;
use crate::policy::TaskId;

pub(super) use self::data::Sent;

impl Engine<'_> {
    /// Makes a task present, without yet handing it to its scheduler.
    #[inline(always)]
    pub(in crate::engine) fn create_task(
        &mut self,
        workload: WorkloadId,
        row: u32,
        demand: Demand,
        flags: Flags,
    ) -> TaskId {
        let pool = self.scheduling.pool_for(self.now, &self.tasks, workload, demand.user, demand.pin);
        let user = demand.user.or(self.plan.loads[workload.index()].user);
        self.recorder.task_arrived(self.now, row);
        self.tasks.add(self.now, (workload, row), &Demand { user, ..demand }, pool, flags)
    }

    #[inline(always)]
    pub(super) fn trace_step(&mut self, id: TaskId, step: Step) {
        self.recorder.trace(self.now, || {
            let task = &self.tasks[id];
            TraceEvent::Task { row: task.row, site: self.ids.site(task.worker), cores: task.cores, step }
        });
    }

    /// Sends a task to a worker.
    #[inline(always)]
    pub(super) fn assign(&mut self, id: TaskId, worker: WorkerId) {
        self.tasks.assign(self.now, id, worker);
        if self.scheduling.add_task(&self.tasks, id)
            && let Site::Host(host) = self.ids.site(worker)
        {
            let awake = self.occupy(host);
            if awake > self.now {
                self.pause_until(worker, awake);
            }
        }
        self.trace_step(id, Step::Assigned);
        self.scheduling.notify(self.now, &self.tasks, worker);
        if self.tasks[id].is(Flags::MEMBER) && !self.member_assigned(id) {
            return;
        }
        match self.send_task_data(id, Payload::Input(id), self.tasks.data(id).0) {
            Sent::Delivered => self.input_arrived(id),
            Sent::UnderWay => {}
            Sent::NoRoute => self.lose(id, Failure::RouteLost),
        }
    }

    #[inline(always)]
    fn input_arrived(&mut self, id: TaskId) {
        if self.receives_from_tasks(id) {
            self.applications.input_arrived(self.tasks[id].row);
            return self.start_if_ready(self.tasks[id].row);
        }
        self.tasks.set_ready(self.now, id);
        match self.ids.site(self.tasks[id].worker) {
            Site::Vmm(vmm) => self.delegate(id, vmm),
            _ => self.request_cores(id),
        }
    }

    #[inline(always)]
    fn send_output(&mut self, id: TaskId) {
        self.tasks.set_outgoing(self.now, id);
        self.trace_step(id, Step::Computed);
        match self.send_task_data(id, Payload::Output(id), self.tasks.data(id).1) {
            Sent::Delivered => self.output_arrived(id),
            Sent::UnderWay => {}
            Sent::NoRoute => self.lose(id, Failure::RouteLost),
        }
    }

    #[inline(always)]
    fn output_arrived(&mut self, id: TaskId) {
        self.leave_worker(id, true);
        if self.tasks[id].is(Flags::COPY | Flags::COPIED | Flags::DELEGATE) {
            self.attempt_succeeded(id)
        } else {
            self.complete(id)
        }
    }

    /// Takes a task off its worker, and tells the schedulers.
    #[inline(always)]
    fn leave_worker(&mut self, id: TaskId, completed: bool) {
        self.trace_step(id, Step::Left);
        let (worker, pool) = (self.tasks[id].worker, self.tasks[id].pool);
        let emptied = self.scheduling.remove_task(&self.tasks, id);
        self.tasks.detach(id);
        match self.ids.site(worker) {
            Site::Vm(vm) if emptied => self.datacenter.note_idle(vm),
            Site::Host(host) if emptied => self.vacate(host),
            _ => {}
        }
        if self.scheduling.watches(pool) {
            let view = self.view(self.tasks.original(id));
            self.scheduling.tell_left(self.now, &self.tasks, pool, &view, worker, completed);
        }
        self.scheduling.notify(self.now, &self.tasks, worker);
    }

    /// A task's record, and the VM or host that it was last sent to.
    #[inline(always)]
    fn record_of(&self, id: TaskId, finish: Moment) -> (TaskRecord, Option<WorkerId>) {
        let (task, (input, output)) = (&self.tasks[id], self.tasks.data(id));
        let Timestamps { assigned, ready, computed, site } = self.tasks.timestamps(id, finish);
        let record = TaskRecord {
            arrival: task.arrival,
            assigned,
            ready,
            start: task.start,
            computed,
            finish,
            work: task.work,
            input,
            output,
            cores: task.cores,
            user: task.user,
            vm: site.and_then(|site| self.ids.vm(site)),
            host: site.filter(|_| self.recorder.is_detailed()).and_then(|site| self.datacenter.host_of(site)),
            failure: None,
            retries: self.tasks.retries(id) as u16,
        };
        (record, site)
    }

    /// The result of a task is back at its VMM.
    #[inline(always)]
    fn complete(&mut self, id: TaskId) {
        let (record, site) = self.record_of(id, self.now.into());
        let site = site.unwrap_or(self.tasks[id].worker);
        self.recorder.task_completed(self.now, self.tasks[id].row, &record, site);
        self.end(id, Some(site));
    }

    /// Fails a task that is at no worker, and so the task above it, if it is a delegate.
    pub(super) fn fail(&mut self, id: TaskId, failure: Failure) {
        if self.tasks[id].is(Flags::DELEGATE) {
            let above = self.tasks.remove_delegate(id, false);
            let original = self.tasks.original(above);
            if self.drop_attempt(above) {
                self.fail(original, failure);
            }
        } else {
            let (record, _) = self.record_of(id, Moment::NEVER);
            self.recorder.task_failed(self.now, self.tasks[id].row, &record, failure, true);
            self.end(id, None);
        }
    }

    /// Forgets a task that has completed on `site`, or else failed.
    #[inline(always)]
    fn end(&mut self, id: TaskId, site: Option<WorkerId>) {
        let task = &self.tasks[id];
        if task.is(Flags::MEMBER) {
            self.applications.task_ended(task.row, site);
        } else {
            self.recorder.record_sla(self.now, task.workload, site.map(|_| self.now - task.arrival));
        }
        self.tasks.end(id);
        self.ending.count_ended();
        self.ending.note_progress();
    }
}
