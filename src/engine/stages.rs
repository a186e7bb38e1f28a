//! Tasks that go through a program of stages.
//!
//! With overlap, a task that waits lends its cores, and queues for them again when it next has to
//! compute. Without, it keeps them from its start to its end.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Engine;
use super::events::Event;
use super::observer::Step;
use super::records::Failure;
use super::task::Flags;
use super::transport::{Cargo, Sent};
use crate::model::ids::{HostId, VmId};
use crate::plan::loads::Source;
use crate::plan::template::Op;
use crate::policy::TaskId;

/// After so many stages that take no time, a task lets the run look at its Stop button.
const STRIDE: u32 = 1024;

/// How far a task is in its program.
struct Cursor<'a> {
    /// Those of its whole graph; its own end at `end`.
    ops: &'a [Op],
    next: usize,
    end: usize,
    /// The rounds left of each loop that it is in.
    loops: Vec<u32>,
    /// Per core: the work of the stage that it computes, and of those before.
    work: f64,
    past_work: f64,
    /// Whether it is in [`Stages::resumed`].
    resumed: bool,
    /// When its sleep ends.
    wakes: Option<f64>,
    /// What its last `Renice` stage set.
    nice: Option<i8>,
}

#[derive(Default)]
pub(super) struct Stages<'a> {
    cursors: FxHashMap<TaskId, Cursor<'a>>,
    /// Tasks that can go on at this instant.
    resumed: VecDeque<TaskId>,
}

impl Stages<'_> {
    #[inline]
    pub(super) fn has_work(&self) -> bool {
        !self.resumed.is_empty()
    }

    pub(super) fn nice(&self, id: TaskId) -> Option<i8> {
        self.cursors.get(&id)?.nice
    }

    pub(super) fn wakes_at(&self, id: TaskId, time: f64) -> bool {
        self.cursors.get(&id).is_some_and(|cursor| cursor.wakes == Some(time))
    }

    pub(super) fn forget(&mut self, id: TaskId) {
        self.cursors.remove(&id);
    }
}

impl Cursor<'_> {
    /// The next step that does something; none at the end.
    fn step(&mut self) -> Option<Op> {
        let op = *self.ops[..self.end].get(self.next)?;
        self.next += 1;
        match (op, self.loops.last_mut()) {
            (Op::Repeat(times), _) => self.loops.push(times),
            (Op::Again(first), Some(left)) if *left > 1 => (*left, self.next) = (*left - 1, first),
            (Op::Again(_), _) => _ = self.loops.pop(),
            (Op::Renice(nice), _) => self.nice = Some(nice),
            _ => {}
        }
        Some(op)
    }
}

impl Engine<'_> {
    /// Takes a task through its stages, until one takes time.
    pub(super) fn go_on(&mut self, id: TaskId) {
        if !self.stages.cursors.contains_key(&id) {
            let Some((template, place)) = self.template_of(self.tasks[id].row) else { return self.done_computing(id) };
            let (ops, program) = (&template.ops[..], &template.tasks[place].program);
            let cursor = Cursor {
                ops,
                next: program.start,
                end: program.end,
                loops: Vec::new(),
                work: 0.0,
                past_work: 0.0,
                resumed: false,
                wakes: None,
                nice: None,
            };
            self.stages.cursors.insert(id, cursor);
        }

        for _ in 0..STRIDE {
            let Some(cursor) = self.stages.cursors.get_mut(&id) else { return };
            cursor.past_work += std::mem::take(&mut cursor.work);
            match cursor.step() {
                None => {
                    self.stages.forget(id);
                    return self.done_computing(id);
                }
                Some(Op::Compute(work)) if work > 0.0 && self.compute.has_cores(id) => {
                    cursor.work = work;
                    return self.compute(id, work);
                }
                Some(Op::Compute(work)) if work > 0.0 => {
                    cursor.next -= 1;
                    self.set_lent(id, false);
                    return self.want_cores(id);
                }
                Some(Op::Send { to, bytes }) => self.post(id, to, bytes),
                Some(Op::Receive { from }) if !self.receive(id, from) => return self.block(id, None),
                Some(Op::Sleep(time)) if time > 0.0 => return self.block(id, Some(self.now + time)),
                Some(op @ (Op::Read(bytes) | Op::Write(bytes)))
                    if !self.access(id, matches!(op, Op::Write(_)), bytes) =>
                {
                    return;
                }
                Some(_) => {}
            }
        }
        self.unblock(id);
    }

    /// Reads or writes at the workload's storage, or else on the host's disk. Returns whether that is done already.
    fn access(&mut self, id: TaskId, writes: bool, bytes: f64) -> bool {
        let task = &self.tasks[id];
        if let Some(storage) = self.plan.loads[usize::from(task.workload)].storage {
            match self.exchange(id, Cargo::Storage(id), storage, writes, bytes) {
                Sent::Delivered => return true,
                Sent::UnderWay => self.block(id, None),
                Sent::NoRoute => self.lose(id, Failure::RouteLost),
            }
            return false;
        }
        let disk = self.workers[task.worker].host.and_then(|host| Some((host, self.plan.host(host).disk_speed?)));
        let Some((host, speed)) = disk.filter(|_| bytes > 0.0) else { return true };
        self.disks.start(self.now, (host, speed.0), id, bytes, &mut self.events);
        self.block(id, None);
        false
    }

    /// The reads and writes of a VM that has migrated go on, on its new host's disk.
    pub(super) fn move_disk_accesses(&mut self, vm: VmId, from: HostId) {
        let tasks: Vec<TaskId> = self.disks.tasks(from).filter(|&id| self.tasks[id].worker == vm.into()).collect();
        let disk = self.workers[vm.into()].host.and_then(|host| Some((host, self.plan.host(host).disk_speed?.0)));
        for id in tasks {
            match (self.disks.cancel(self.now, from, id, &mut self.events), disk) {
                (Some(left), Some(disk)) => self.disks.start(self.now, disk, id, left, &mut self.events),
                _ => self.unblock(id),
            }
        }
    }

    fn block(&mut self, id: TaskId, until: Option<f64>) {
        let task = self.tasks[id];
        self.stages.cursors.entry(id).and_modify(|cursor| cursor.wakes = until);
        let overlaps =
            matches!(&self.plan.loads[usize::from(task.workload)].source, Source::Applications(it) if it.overlap);
        if let Some(until) = until {
            self.events.push(until, Event::Resume(id));
        }
        self.step(id, Step::Blocked);
        if overlaps {
            self.compute.release(super::compute::Jobs::job(&self.tasks, id));
            self.set_lent(id, true);
        }
    }

    /// Tells the schedulers whether a task's cores are free for others.
    pub(super) fn set_lent(&mut self, id: TaskId, lent: bool) {
        let task = &mut self.tasks[id];
        if task.flags.has(Flags::LENT) != lent {
            task.flags.set(Flags::LENT, lent);
            let (worker, cores) = (task.worker, u64::from(task.cores));
            let wanted = &mut self.workers.views[worker.index()].cores_wanted;
            *wanted = if lent { *wanted - cores } else { *wanted + cores };
            self.worker_changed(worker);
        }
    }

    pub(super) fn timer_ended(&mut self, id: TaskId) {
        if self.still_due(self.now, Event::Resume(id)) {
            self.unblock(id);
        }
    }

    /// What a task waited for has come.
    pub(super) fn unblock(&mut self, id: TaskId) {
        if let Some(cursor) = self.stages.cursors.get_mut(&id) {
            (cursor.resumed, cursor.wakes) = (true, None);

            self.stages.resumed.push_back(id);
        }
    }

    pub(super) fn resume_next(&mut self) {
        if let Some(id) = self.stages.resumed.pop_front()
            && self.stages.cursors.get_mut(&id).is_some_and(|cursor| std::mem::take(&mut cursor.resumed))
        {
            self.go_on_when_running(id);
        }
    }

    pub(super) fn stage_work(&self, id: TaskId) -> f64 {
        self.stages.cursors.get(&id).map_or(0.0, |cursor| cursor.work)
    }

    pub(super) fn work_of_past_stages(&self, id: TaskId) -> f64 {
        self.stages.cursors.get(&id).map_or(0.0, |cursor| cursor.past_work)
    }
}
