//! A task at its worker's cores.

use std::hint::cold_path;

use crate::engine::Engine;
use crate::engine::compute::{CpuEvent, Job, Jobs};
use crate::engine::observer::Step;
use crate::engine::tasks::{Flags, State};
use crate::model::cpu::Priority;
use crate::policy::TaskId;

impl Engine<'_> {
    #[inline(always)]
    pub(in crate::engine::lifecycle) fn request_cores(&mut self, job: Job) {
        self.tasks.set_executing(job.task);
        self.trace_step(job.task, Step::Queued);
        if self.compute.request(self.now, job) {
            self.admitted(job);
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn admit_waiting(&mut self) {
        while let Some(job) = self.compute.next_admitted(self.now, &self.tasks, &mut self.events) {
            self.admitted(job);
        }
    }

    #[inline(always)]
    fn admitted(&mut self, job: Job) {
        let task = self.tasks[job.task];
        self.datacenter.note_run(job.worker);
        if task.is(Flags::STAGED) {
            cold_path();
            self.continue_program(job.task)
        } else {
            self.run_on_cores(job, task.work)
        }
    }

    /// A task that has its cores computes `work` on each.
    #[inline(always)]
    pub(in crate::engine::lifecycle) fn run_on_cores(&mut self, job: Job, work: f64) {
        let id = job.task;
        let priority = if self.compute.is_scheduled(job.worker) { self.priority_of(id) } else { Priority::default() };
        if self.tasks[id].start.get().is_some() {
            self.recorder.count_computing(self.now, 1.0);
        }
        if self.compute.run(self.now, job, work, priority, &mut self.events) {
            self.running(id);
        }
    }

    #[cold]
    fn priority_of(&self, id: TaskId) -> Priority {
        let own = self.applications.node(self.tasks[id].row).map(|node| node.task().priority).unwrap_or_default();
        Priority { nice: self.stages.nice(id).unwrap_or(own.nice), ..own }
    }

    #[inline(always)]
    fn running(&mut self, id: TaskId) {
        if self.tasks.set_started(self.now, id) {
            self.recorder.count_computing(self.now, 1.0);
        }
        self.trace_step(id, Step::Computing);
    }

    #[inline]
    pub(in crate::engine) fn handle_cpu(&mut self, event: CpuEvent) {
        let mut next = self.compute.handle(self.now, event, &self.tasks);
        while let Some(id) = next {
            // A task of no work may end at the instant at which a CPU scheduler first runs it.
            if !self.tasks.set_started(self.now, id) {
                self.recorder.count_computing(self.now, -1.0);
            }
            let (task, job) = (self.tasks[id], self.tasks.job(id));
            if task.is(Flags::STAGED) {
                cold_path();
                self.compute.stop(job, self.stages.work(id).0);
                self.run_program(id);
            } else {
                self.compute.stop(job, task.work);
                self.finish_computing(job);
            }
            next = self.compute.next_finished();
        }
    }

    /// Per core: the work that a task computes now, and that of its earlier stages.
    fn work_of(&self, id: TaskId) -> (f64, f64) {
        if self.tasks[id].is(Flags::STAGED) { self.stages.work(id) } else { (self.tasks[id].work, 0.0) }
    }

    #[inline(always)]
    pub(in crate::engine::lifecycle) fn finish_computing(&mut self, job: Job) {
        self.compute.leave(self.now, job);
        self.send_output(job.task);
    }

    /// Takes a task out of its worker's queue or off its cores. What it has computed is lost.
    pub(super) fn interrupt(&mut self, id: TaskId) {
        let (task, (work, past)) = (self.tasks[id], self.work_of(id));
        let done = self.compute.interrupt(self.now, self.tasks.job(id), work);
        if done.is_some() && task.start.get().is_some() {
            self.recorder.count_computing(self.now, -1.0);
        }
        let lost = if task.state == State::Outgoing { task.work } else { past + done.unwrap_or(0.0) };
        self.recorder.count_lost_work(lost * f64::from(task.cores));
    }

    /// Lets the cores set their rates, and passes on what runs.
    #[inline(always)]
    pub(in crate::engine) fn update_rates(&mut self) {
        if self.compute.update(self.now, &self.tasks, &mut self.events) {
            while let Some(id) = self.compute.next_started() {
                self.running(id);
            }
        }
        while let Some(worker) = self.compute.next_changed() {
            self.power.set_load(self.now, worker, self.compute.load(worker));
        }
    }
}
