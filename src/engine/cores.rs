//! A task at its worker's cores.

use super::Engine;
use super::compute::{CpuEvent, Jobs};
use super::observer::Step;
use super::task::{Flags, State};
use crate::model::cpu::Priority;
use crate::policy::TaskId;

impl Engine<'_> {
    pub(super) fn want_cores(&mut self, id: TaskId) {
        self.tasks[id].state = State::Executing;
        self.step(id, Step::Queued);
        if self.compute.request(self.now, self.tasks.job(id)) {
            self.granted(id);
        }
    }

    pub(super) fn start_waiting(&mut self) {
        while let Some(id) = self.compute.next_admitted(self.now, &self.tasks, &mut self.events) {
            self.granted(id);
        }
    }

    fn granted(&mut self, id: TaskId) {
        let task = self.tasks[id];
        self.workers[task.worker].has_run = true;
        if task.flags.has(Flags::STAGED) { self.go_on_when_running(id) } else { self.compute(id, task.work) }
    }

    pub(super) fn compute(&mut self, id: TaskId, work: f64) {
        let job = self.tasks.job(id);
        let mut priority = Priority::default();
        if self.compute.is_scheduled(job.worker) {
            let own = self
                .template_of(self.tasks[id].row)
                .map_or(priority, |(template, place)| template.tasks[place].priority);
            priority = Priority { nice: self.stages.nice(id).unwrap_or(own.nice), ..own };
        }
        if self.tasks[id].start.get().is_some() {
            self.count_computing(1.0);
        }
        if self.compute.run(self.now, job, work, priority, &mut self.events) {
            self.started(id);
        }
    }

    fn started(&mut self, id: TaskId) {
        self.note_start(id);
        self.step(id, Step::Computing);
    }

    pub(super) fn note_start(&mut self, id: TaskId) {
        if self.tasks[id].start.get().is_none() {
            self.tasks[id].start = self.now.into();
            self.count_computing(1.0);
        }
    }

    fn count_computing(&mut self, change: f64) {
        if self.keeps_rows() {
            self.records.levels.tasks_computing.add(self.now, change);
        }
    }

    /// Under a CPU scheduler, a task must be on a core even to answer a message.
    pub(super) fn go_on_when_running(&mut self, id: TaskId) {
        if !self.compute.is_scheduled(self.tasks[id].worker) {
            self.tasks[id].start = self.tasks[id].start.get().unwrap_or(self.now).into();
            self.go_on(id);
        } else if self.compute.has_cores(id) {
            self.compute(id, 0.0);
        } else {
            self.set_lent(id, false);
            self.want_cores(id);
        }
    }

    pub(super) fn cpu_event(&mut self, event: CpuEvent) {
        let mut next = self.compute.handle(self.now, event, &self.tasks);
        while let Some(id) = next {
            self.note_start(id);
            self.count_computing(-1.0);
            self.compute.stop(self.tasks.job(id), self.work_in_hand(id));
            if self.tasks[id].flags.has(Flags::STAGED) {
                self.go_on(id)
            } else {
                self.done_computing(id)
            }
            next = self.compute.next_finished();
        }
    }

    fn work_in_hand(&self, id: TaskId) -> f64 {
        if self.tasks[id].flags.has(Flags::STAGED) { self.stage_work(id) } else { self.tasks[id].work }
    }

    pub(super) fn retime(&mut self) {
        self.compute.update(self.now, &self.tasks, &mut self.events);
        while let Some(id) = self.compute.next_started() {
            self.started(id);
        }
        while let Some(worker) = self.compute.next_changed() {
            self.meter_worker(worker);
        }
    }

    pub(super) fn done_computing(&mut self, id: TaskId) {
        let now = self.now;
        self.compute.leave(now, self.tasks.job(id));
        self.tasks.update(id, |trip| trip.computed = now.into());
        self.send_output(id);
    }

    /// Takes a task out of its worker's queue or off its cores. What it has computed is lost.
    pub(super) fn interrupt(&mut self, id: TaskId) {
        let task = self.tasks[id];
        let done = self.compute.interrupt(self.now, self.tasks.job(id), self.work_in_hand(id));
        if done.is_some() && task.start.get().is_some() {
            self.count_computing(-1.0);
        }
        let done = done.unwrap_or(0.0);
        let lost = if task.state == State::Outgoing { task.work } else { self.work_of_past_stages(id) + done };
        self.records.losses.lost_work += lost * f64::from(task.cores);
    }
}
