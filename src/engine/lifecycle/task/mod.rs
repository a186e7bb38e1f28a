//! The life cycle of a task: it arrives at its VMM, is given a worker, its input travels, it waits for cores, it
//! computes, and its output travels back.

mod attempts;
mod cores;
mod data;
mod dispatch;
mod stall;

use std::hint::cold_path;

use crate::engine::Engine;
use crate::engine::kernel::ids::{Site, TaskRow, WorkerId, WorkloadId};
use crate::engine::network::Payload;
use crate::engine::observer::{Step, TraceEvent};
use crate::engine::records::{Failure, Moment, TaskRecord};
use crate::engine::tasks::{Flags, Task, Timestamps};
use crate::plan::loads::Demand;
use crate::policy::TaskId;

pub(super) use self::data::Sent;

impl Engine<'_> {
    /// Makes a task present, without yet handing it to its scheduler.
    #[inline(always)]
    pub(in crate::engine) fn create_task(
        &mut self,
        workload: WorkloadId,
        row: TaskRow,
        demand: Demand,
        flags: Flags,
    ) -> TaskId {
        let pool = self.scheduling.pool_for(self.now, &self.tasks, workload, demand.user, demand.pin);
        let user = demand.user.or(self.plan.loads[workload.index()].user);
        self.recorder.task_arrived(self.now, row);
        self.tasks.add(self.now, (workload, row), &Demand { user, ..demand }, pool, flags)
    }

    #[inline]
    pub(super) fn trace_step(&mut self, id: TaskId, step: Step) {
        if self.recorder.is_observed() {
            self.report_step(id, step);
        }
    }

    #[cold]
    fn report_step(&mut self, id: TaskId, step: Step) {
        let Task { row, worker, cores, .. } = self.tasks[id];
        self.recorder.trace(self.now, || TraceEvent::Task { row: row.0, site: self.ids.site(worker), cores, step });
    }

    /// Sends a task to a worker.
    #[inline(always)]
    pub(super) fn assign(&mut self, id: TaskId, worker: WorkerId) {
        let (task, (input, _)) = (self.tasks.assign(self.now, id, worker), self.tasks.data(id));
        if self.scheduling.add_task(&task, input)
            && let Site::Host(host) = self.ids.site(worker)
        {
            let awake = self.occupy(host);
            if awake > self.now {
                self.pause_until(worker, awake);
            }
        }
        self.trace_step(id, Step::Assigned);
        self.scheduling.notify(self.now, &self.tasks, worker);
        if task.is(Flags::MEMBER) && !self.member_assigned(id) {
            return;
        }
        match self.send_task_data(id, Payload::Input(id), input) {
            Sent::Delivered => self.input_arrived(id, task),
            Sent::UnderWay => {}
            Sent::NoRoute => self.lose(id, Failure::RouteLost),
        }
    }

    #[inline(always)]
    fn input_arrived(&mut self, id: TaskId, task: Task) {
        if task.is(Flags::MEMBER) && self.receives_from_tasks(id) {
            cold_path();
            self.applications.input_arrived(task.row);
            return self.start_if_ready(task.row);
        }
        self.tasks.set_ready(self.now, id);
        match self.ids.site(task.worker) {
            Site::Vmm(vmm) => self.delegate(id, vmm),
            _ => self.request_cores(task.job(id)),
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
        let Task { worker, pool, .. } = self.tasks[id];
        let emptied = self.scheduling.remove_task(&self.tasks[id], self.tasks.data(id).0);
        self.tasks.detach(id);
        if emptied {
            match self.ids.site(worker) {
                Site::Vm(vm) => self.datacenter.note_idle(vm),
                Site::Host(host) => self.vacate(host),
                Site::Vmm(_) => {}
            }
        }
        if self.scheduling.hears_of_leaving(pool) {
            let view = self.view(self.tasks.original(id));
            self.scheduling.tell_left(self.now, &self.tasks, pool, &view, worker, completed);
        }
        self.scheduling.notify(self.now, &self.tasks, worker);
    }

    #[inline(always)]
    fn record_of(&self, id: TaskId, finish: Moment) -> TaskRecord {
        let (task, (input, output)) = (&self.tasks[id], self.tasks.data(id));
        let Timestamps { assigned, ready, computed, site } = self.tasks.timestamps(id, finish);
        TaskRecord {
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
        }
    }

    /// The result of a task is back at its VMM.
    #[inline(always)]
    fn complete(&mut self, id: TaskId) {
        if self.recorder.needs_records() {
            self.record_completed(id);
        }
        let (task, site) = (self.tasks[id], self.tasks.site(id));
        self.recorder.task_completed(self.now, task.row, task.arrival, task.start, site);
        self.end(id, &task, Some(site));
    }

    #[inline(never)]
    fn record_completed(&mut self, id: TaskId) {
        let record = self.record_of(id, self.now.into());
        self.recorder.record_completed(self.now, self.tasks[id].row, &record);
    }

    /// Fails a task that is at no worker, and so the task above it, if it is a delegate.
    #[cold]
    pub(super) fn fail(&mut self, id: TaskId, failure: Failure) {
        if self.tasks[id].is(Flags::DELEGATE) {
            let above = self.tasks.remove_delegate(id, false);
            let original = self.tasks.original(above);
            if self.drop_attempt(above) {
                self.fail(original, failure);
            } else {
                self.tasks.count_lost_copy(original);
            }
        } else {
            let (task, record) = (self.tasks[id], self.record_of(id, Moment::NEVER));
            self.recorder.task_failed(self.now, task.row, &record, failure, true);
            self.end(id, &task, None);
        }
    }

    /// Forgets a task that has completed on `site`, or else failed.
    #[inline(always)]
    fn end(&mut self, id: TaskId, task: &Task, site: Option<WorkerId>) {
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
