//! A task at the cores: it asks for them, computes, and gives them back.

use std::hint::cold_path;

use super::admission::{Admission, Status};
use super::{Compute, CpuEvent, Job, Jobs};
use crate::engine::kernel::queue::Timer;
use crate::engine::kernel::slab::beside;
use crate::model::cpu::Priority;
use crate::policy::TaskId;

impl Compute {
    /// A task asks for its cores. Returns whether it has them; if not, [`Self::next_admitted`] will give it.
    #[inline(always)]
    pub(in crate::engine) fn request(&mut self, now: f64, job: Job) -> bool {
        let cpu = &mut self.cpus[job.worker.index()];
        let status = if now < cpu.ready || cpu.admission == Admission::Backfill {
            self.defer(job)
        } else if cpu.queue.first().is_none() && cpu.has_free(job.cores) {
            cpu.held += u64::from(job.cores);
            Status::HOLDING
        } else {
            cpu.queue.push(&mut self.statuses, job.task)
        };
        let own = beside(&mut self.statuses, job.task.0, || Status::IDLE);
        debug_assert_eq!(*own, Status::IDLE);
        *own = status;
        status == Status::HOLDING
    }

    /// Queues a task, and leaves it to [`Self::next_admitted`] to see whether it must wait. Returns its status.
    #[inline(never)]
    fn defer(&mut self, job: Job) -> Status {
        let cpu = &mut self.cpus[job.worker.index()];
        cpu.mark_to_admit(job.worker, &mut self.to_admit);
        if cpu.admission != Admission::Backfill {
            return cpu.queue.push(&mut self.statuses, job.task);
        }
        self.backfill.entry(job.worker).or_default().push(job.task, job.cores);
        Status::QUEUED
    }

    #[inline]
    pub(in crate::engine) fn may_admit(&self) -> bool {
        !self.to_admit.is_empty()
    }

    /// Gives a waiting task its cores, if any can have them.
    #[inline(always)]
    pub(in crate::engine) fn next_admitted(
        &mut self,
        now: f64,
        jobs: &impl Jobs,
        timer: &mut impl Timer<CpuEvent>,
    ) -> Option<Job> {
        while let Some(&worker) = self.to_admit.front() {
            let cpu = &mut self.cpus[worker.index()];
            if now < cpu.ready {
                cold_path();
                cpu.to_admit = false;
                if self.has_queue(worker) {
                    self.await_ready(worker, timer);
                }
            } else if cpu.admission == Admission::Backfill {
                cold_path();
                let queue = self.backfill.entry(worker).or_default();
                if let Some(job) = queue.first(cpu.cores - cpu.held as u32).map(|task| jobs.job(task)) {
                    queue.remove(job.task, job.cores);
                    (self.statuses[job.task.index()], cpu.held) = (Status::HOLDING, cpu.held + u64::from(job.cores));
                    return Some(job);
                }
                cpu.to_admit = false;
            } else if cpu.has_free(1)
                && let Some(job) = cpu.queue.first().map(|task| jobs.job(task)).filter(|job| cpu.has_free(job.cores))
            {
                cpu.held += u64::from(job.cores);
                cpu.queue.pop(&mut self.statuses, Status::HOLDING);
                return Some(job);
            } else {
                cpu.to_admit = false;
            }
            self.to_admit.pop();
        }
        None
    }

    pub(in crate::engine) fn has_cores(&self, task: TaskId) -> bool {
        self.statuses.get(task.index()) == Some(&Status::HOLDING)
    }

    /// A task that has its cores computes `work` on each. Returns whether it runs at once; if not,
    /// [`Self::next_started`] will give it when a CPU scheduler first runs it.
    #[inline(always)]
    pub(in crate::engine) fn run(
        &mut self,
        now: f64,
        job: Job,
        work: f64,
        priority: Priority,
        timer: &mut impl Timer<CpuEvent>,
    ) -> bool {
        debug_assert!(self.has_cores(job.task));
        let cpu = &mut self.cpus[job.worker.index()];
        cpu.computing += u64::from(job.cores);
        if cpu.is_guest {
            return self.run_in_guest(now, job, work, priority);
        }
        let due = now + work / cpu.speed;
        cpu.mark_to_report(job.worker, &mut self.to_report);
        self.statuses[job.task.index()] = Status::computing(due);
        timer.set(due, CpuEvent::Task(job.task));
        true
    }

    #[inline(never)]
    fn run_in_guest(&mut self, now: f64, job: Job, work: f64, priority: Priority) -> bool {
        let (index, deferred) = (self.guest_index(job.worker), self.is_scheduled(job.worker));
        let time = self.time_of(now, index);
        let mark = self.guests[index as usize].sharing.add(time, job.task, (job.cores, priority), work, deferred);
        self.statuses[job.task.index()] = Status::computing(mark);
        self.mark_stale(index);
        !deferred
    }

    /// After [`Self::update`]: the tasks that a CPU scheduler has just run for the first time.
    #[inline]
    pub(in crate::engine) fn next_started(&mut self) -> Option<TaskId> {
        std::iter::from_fn(|| self.started.pop()).find(|task| self.statuses[task.index()].mark().is_some())
    }

    /// A task that [`Self::handle`] or [`Self::next_finished`] gave has done its `work`. It keeps its cores.
    #[inline]
    pub(in crate::engine) fn stop(&mut self, job: Job, work: f64) {
        self.statuses[job.task.index()] = Status::HOLDING;
        let cpu = &mut self.cpus[job.worker.index()];
        cpu.computing -= u64::from(job.cores);
        if !cpu.is_guest {
            cpu.core_seconds.add(work * f64::from(job.cores) / cpu.speed);
            cpu.mark_to_report(job.worker, &mut self.to_report);
        }
    }

    /// A task that does not compute gives its cores back, if it has them.
    #[inline(always)]
    pub(in crate::engine) fn release(&mut self, job: Job) {
        let Some(status) = self.statuses.get_mut(job.task.index()).filter(|it| **it == Status::HOLDING) else { return };
        let cpu = &mut self.cpus[job.worker.index()];
        (*status, cpu.held) = (Status::IDLE, cpu.held - u64::from(job.cores));
        if cpu.queue.first().is_some() {
            cpu.mark_to_admit(job.worker, &mut self.to_admit);
        } else if cpu.admission == Admission::Backfill && self.has_queue(job.worker) {
            self.mark_to_admit(job.worker);
        }
    }

    /// As [`Self::release`], for a task that will not compute on this worker again.
    #[inline(always)]
    pub(in crate::engine) fn leave(&mut self, now: f64, job: Job) {
        if self.is_scheduled(job.worker) {
            cold_path();
            let index = self.guest_index(job.worker);
            let time = self.time_of(now, index);
            self.guests[index as usize].sharing.remove(time, job.task);
            self.mark_stale(index);
        }
        self.release(job);
    }

    /// Takes a task out of its worker's queue or off its cores. If it computes, returns how much of `work` it has done.
    pub(in crate::engine) fn interrupt(&mut self, now: f64, job: Job, work: f64) -> Option<f64> {
        let (status, mut done) = (*self.statuses.get(job.task.index())?, None);
        if status.is_queued() {
            self.dequeue(job);
            self.statuses[job.task.index()] = Status::IDLE;
            self.mark_to_admit(job.worker);
        } else if let Some(mark) = status.mark() {
            self.has_interrupted = true;
            let left = match self.guest_of(job.worker) {
                None => (mark - now) * self.cpus[job.worker.index()].speed,
                Some(index) => {
                    let time = self.time_of(now, index);
                    self.mark_stale(index);
                    self.guests[index as usize].sharing.stop(time, job.task, mark)
                }
            };
            self.stop(job, *done.insert((work - left).max(0.0)));
        }
        self.leave(now, job);
        done
    }
}
