//! Cores: which tasks get them, and when their computing ends.
//!
//! A task's core runs at `speed × min(1, VM cores / cores wanted)`. On an overcommitted host a busy
//! virtual core gets `share = min(1, host cores / busy virtual cores)` of a real one, so its VM runs at
//! `min(1, share × host speed / VM speed)` of its speed. VMs of one speed form a lane, whose virtual
//! clock counts seconds at full speed and drives the clocks of its VMs, which count flop.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Engine;
use super::clock::Clock;
use super::events::Event;
use super::observer::Step;
use super::task::{Flags, Link, State, Task, Tasks};
use super::workers::{Admission, Life, Timing, WorkerId};
use crate::model::ids::HostId;
use crate::policy::TaskId;

struct Shared {
    clock: Clock<TaskId>,
    /// When its next task ends: a time, or under a lane a reading of that lane.
    due: f64,
    /// The virtual cores that its host counts as busy.
    counted: u64,
    stale: bool,
}

impl Default for Shared {
    fn default() -> Self {
        Self { clock: Clock::default(), due: f64::INFINITY, counted: 0, stale: false }
    }
}

#[derive(Default)]
struct Contention {
    /// The speed of each lane's VMs, and its clock.
    lanes: Vec<(f64, Clock<WorkerId>)>,
    busy: u64,
    /// When the next task ends, and in which lane.
    due: Option<(f64, usize)>,
    stale: bool,
}

impl Contention {
    fn lane(&mut self, speed: f64) -> &mut Clock<WorkerId> {
        let place = self.lanes.iter().position(|lane| lane.0 == speed).unwrap_or_else(|| {
            self.lanes.push((speed, Clock::default()));
            self.lanes.len() - 1
        });
        &mut self.lanes[place].1
    }
}

/// The waiting tasks of a backfilling worker, by their cores, each with its turn.
#[derive(Default)]
struct Backlog {
    by_cores: BTreeMap<u32, VecDeque<(u64, TaskId)>>,
    turns: u64,
}

#[derive(Default)]
pub(super) struct Processors {
    shared: FxHashMap<WorkerId, Shared>,
    contended: FxHashMap<HostId, Contention>,
    backlogs: FxHashMap<WorkerId, Backlog>,
    stale_workers: Vec<WorkerId>,
    stale_hosts: Vec<HostId>,
    ended: Vec<(TaskId, f64)>,
}

fn computes_on(tasks: &Tasks, worker: WorkerId) -> impl Fn(TaskId, f64) -> bool {
    move |id, mark| {
        let task = &tasks[id];
        task.state == State::Computing && task.worker == worker && task.link == Link::at(mark)
    }
}

impl Engine<'_> {
    /// A task is at its worker, and can compute as soon as it has cores.
    #[inline(always)]
    pub(super) fn want_cores(&mut self, id: TaskId) {
        let task = &mut self.tasks[id];
        task.state = State::Queued;
        let (worker, cores) = (task.worker, task.cores);
        self.step(id, Step::Queued);
        let slot = &mut self.workers[worker];
        if slot.admission == Admission::AnyThatFits {
            let backlog = self.processors.backlogs.entry(worker).or_default();
            backlog.turns += 1;
            backlog.by_cores.entry(cores).or_default().push_back((backlog.turns, id));
            return self.workers.unsettle(worker);
        }
        let (first, booting) = (slot.line.first().is_none(), self.now < slot.ready);
        if first && !booting && self.has_room(worker, cores) {
            return self.grant(id);
        }
        self.workers[worker].line.push(&mut self.tasks, id);
        if booting {
            self.workers.unsettle(worker);
        }
    }

    #[inline(always)]
    fn has_room(&self, worker: WorkerId, cores: u32) -> bool {
        let slot = &self.workers[worker];
        slot.admission == Admission::All
            || slot.held + u64::from(cores) <= u64::from(self.workers.views[worker.index()].cores)
    }

    /// Starts what can start on the workers that have changed.
    pub(super) fn start_waiting(&mut self) {
        let mut next = 0;
        while let Some(&worker) = self.workers.unsettled.get(next) {
            next += 1;
            self.workers[worker].unsettled = false;
            if self.now < self.workers[worker].ready {
                self.set_alarm(worker);
            } else if self.workers[worker].life == Life::Up {
                while let Some(id) = self.next_to_start(worker) {
                    self.grant(id);
                }
            }
        }
        self.workers.unsettled.clear();
    }

    #[inline]
    fn next_to_start(&mut self, worker: WorkerId) -> Option<TaskId> {
        if self.workers[worker].admission == Admission::AnyThatFits {
            let free = u64::from(self.workers.views[worker.index()].cores) - self.workers[worker].held;
            let by_cores = &mut self.processors.backlogs.get_mut(&worker)?.by_cores;
            let (&cores, line) =
                by_cores.range_mut(..=free as u32).min_by_key(|(_, line)| line.front().map(|first| first.0))?;
            let first = line.pop_front();
            if line.is_empty() {
                by_cores.remove(&cores);
            }
            return first.map(|(_, id)| id);
        }
        let id = self.workers[worker].line.first().filter(|&id| self.has_room(worker, self.tasks[id].cores))?;
        self.workers[worker].line.remove(&mut self.tasks, id);
        Some(id)
    }

    fn set_alarm(&mut self, worker: WorkerId) {
        if self.workers.views[worker.index()].tasks > 0 && !std::mem::replace(&mut self.workers[worker].alarm, true) {
            self.events.push(self.workers[worker].ready, Event::Ready(worker));
        }
    }

    /// The worker computes nothing until `ready`.
    pub(super) fn hold_until(&mut self, worker: WorkerId, ready: f64) {
        (self.workers[worker].ready, self.workers[worker].alarm) = (ready, false);
        if self.workers.views[worker.index()].tasks > 0 {
            self.workers.unsettle(worker);
            self.make_stale(worker);
        }
    }

    pub(super) fn worker_ready(&mut self, worker: WorkerId) {
        if self.workers[worker].ready == self.now {
            self.hold_until(worker, self.now);
            self.meter_worker(worker);
        }
    }

    #[inline(always)]
    fn grant(&mut self, id: TaskId) {
        let task = &mut self.tasks[id];
        task.flags.set(Flags::HOLDS, true);
        if task.start.get().is_none() {
            task.start = self.now.into();
        }
        let slot = &mut self.workers[task.worker];
        slot.held += u64::from(task.cores);
        slot.has_run = true;
        if task.flags.has(Flags::STAGED) {
            self.go_on_when_running(id);
        } else {
            let work = task.work;
            self.compute(id, work);
        }
    }

    #[inline(always)]
    pub(super) fn give_up_cores(&mut self, id: TaskId) {
        let task = &mut self.tasks[id];
        if task.flags.has(Flags::HOLDS) {
            task.flags.set(Flags::HOLDS, false);
            let slot = &mut self.workers[task.worker];
            slot.held -= u64::from(task.cores);
            if slot.line.first().is_some() || slot.admission == Admission::AnyThatFits {
                self.workers.unsettle(task.worker);
            }
        }
    }

    /// A task that has its cores computes `work` on each.
    #[inline(always)]
    pub(super) fn compute(&mut self, id: TaskId, work: f64) {
        let Task { worker, cores, .. } = self.tasks[id];
        let mark = if self.workers[worker].timing == Timing::Direct {
            let due = self.now + work / self.workers.views[worker.index()].speed;
            self.events.push(due, Event::Computed(id));
            due
        } else if self.workers[worker].timing == Timing::Turns {
            self.start_turns(id, work);
            f64::INFINITY
        } else {
            let mark = self.reading(worker) + work;
            self.processors.shared.entry(worker).or_default().clock.add_mark(mark, id);
            self.make_stale(worker);
            mark
        };
        (self.tasks[id].state, self.tasks[id].link) = (State::Computing, Link::at(mark));
        self.workers[worker].computing += u64::from(cores);
        self.meter_task(worker, 1.0);
        self.step(id, Step::Computing);
    }

    /// The time, as the worker's clock is driven by it.
    fn outer_time(&mut self, worker: WorkerId) -> f64 {
        let slot = &self.workers[worker];
        let Some(host) = slot.host.filter(|_| slot.timing == Timing::Contended) else { return self.now };
        self.processors
            .contended
            .entry(host)
            .or_default()
            .lane(self.workers.views[worker.index()].speed)
            .advance(self.now)
    }

    /// How much work a core of this worker has done.
    fn reading(&mut self, worker: WorkerId) -> f64 {
        let time = self.outer_time(worker);
        self.processors.shared.entry(worker).or_default().clock.advance(time)
    }

    fn make_stale(&mut self, worker: WorkerId) {
        if self.processors.shared.get_mut(&worker).is_some_and(|shared| !std::mem::replace(&mut shared.stale, true)) {
            self.processors.stale_workers.push(worker);
        }
    }

    /// Sets the rates of the clocks that have changed, and queues their next ends.
    #[inline(always)]
    pub(super) fn retime(&mut self) {
        while let Some(worker) = self.processors.stale_workers.pop() {
            self.retime_worker(worker);
        }
        while let Some(host) = self.processors.stale_hosts.pop() {
            self.retime_host(host);
        }
    }

    fn retime_worker(&mut self, worker: WorkerId) {
        let time = self.outer_time(worker);
        let (slot, view) = (&self.workers[worker], &self.workers.views[worker.index()]);
        let Some(shared) = self.processors.shared.get_mut(&worker) else { return };
        let busy = if self.now < slot.ready { 0 } else { slot.computing.min(view.cores.into()) };
        shared.stale = false;
        shared.clock.set_rate(time, if busy == 0 { 0.0 } else { view.speed * (busy as f64 / slot.computing as f64) });
        if slot.computing == 0 {
            shared.clock.reset();
        }
        let due = shared.clock.due(computes_on(&self.tasks, worker));
        let moved = std::mem::replace(&mut shared.due, due) != due && due.is_finite();
        match slot.host.filter(|_| slot.timing == Timing::Contended) {
            Some(host) => {
                let (before, speed) = (std::mem::replace(&mut shared.counted, busy), view.speed);
                let contention = self.recount(host, before, busy);
                if moved {
                    contention.lane(speed).add_mark(due, worker);
                }
            }
            None if moved => self.events.push(due, Event::Shared(worker)),
            None => {}
        }
    }

    /// A worker on an overcommitted host now has `after` busy cores, and had `before`.
    fn recount(&mut self, host: HostId, before: u64, after: u64) -> &mut Contention {
        let contention = self.processors.contended.entry(host).or_default();
        contention.busy = contention.busy - before + after;
        if !std::mem::replace(&mut contention.stale, true) {
            self.processors.stale_hosts.push(host);
        }
        contention
    }

    fn retime_host(&mut self, host: HostId) {
        let (view, Processors { shared, contended, .. }) = (self.fleet.pool.view(host), &mut self.processors);
        let Some(contention) = contended.get_mut(&host) else { return };
        let share = (f64::from(view.cores) / contention.busy as f64).min(1.0);
        let is_there = |worker, mark| {
            self.workers[worker].host == Some(host) && shared.get(&worker).is_some_and(|it| it.due == mark)
        };
        let dues = contention.lanes.iter_mut().enumerate().map(|(place, (speed, clock))| {
            clock.set_rate(self.now, (share * (view.speed / *speed)).min(1.0));
            (clock.due(is_there), place)
        });
        let due = dues.filter(|due| due.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        contention.stale = false;
        if std::mem::replace(&mut contention.due, due) != due
            && let Some((time, _)) = due
        {
            self.events.push(time, Event::Contended(host));
        }
    }

    /// Stops a worker's clock and takes it off its host's, before the worker moves or goes.
    pub(super) fn unseat(&mut self, worker: WorkerId) {
        if !self.processors.shared.contains_key(&worker) {
            return;
        }
        let time = self.outer_time(worker);
        let shared = self.processors.shared.entry(worker).or_default();
        shared.clock.pause(time);
        shared.due = f64::INFINITY;
        let before = std::mem::take(&mut shared.counted);
        if let Some(host) = self.workers[worker].host.filter(|_| self.workers[worker].timing == Timing::Contended) {
            self.recount(host, before, 0);
        }
    }

    /// Whether an event has not been overtaken.
    #[inline(always)]
    pub(super) fn still_due(&self, time: f64, event: Event) -> bool {
        match event {
            Event::Computed(id) => {
                let task = &self.tasks[id];
                task.state == State::Computing
                    && task.link == Link::at(time)
                    && self.workers[task.worker].timing == Timing::Direct
            }
            Event::Shared(worker) => {
                self.workers[worker].timing == Timing::Shared
                    && self.processors.shared.get(&worker).is_some_and(|it| it.due == time)
            }
            Event::Contended(host) => {
                self.processors.contended.get(&host).and_then(|it| it.due).is_some_and(|due| due.0 == time)
            }
            Event::Turn(host) => self.turns.is_due(host, time),
            Event::Ready(worker) => self.workers[worker].ready == time && self.workers[worker].alarm,
            Event::Resume(id) => self.tasks[id].state == State::Blocked && self.tasks[id].link == Link::at(time),
            Event::Release(_) => true,
        }
    }

    #[inline(always)]
    pub(super) fn computed_alone(&mut self, id: TaskId) {
        if self.still_due(self.now, Event::Computed(id)) {
            self.computed(id);
        }
    }

    pub(super) fn computed_shared(&mut self, worker: WorkerId) {
        if self.still_due(self.now, Event::Shared(worker)) {
            self.end_due_tasks(worker);
        }
    }

    pub(super) fn computed_contended(&mut self, host: HostId) {
        let (now, Processors { shared, contended, .. }) = (self.now, &mut self.processors);
        let Some(contention) = contended.get_mut(&host) else { return };
        let Some((_, lane)) = contention.due.take_if(|due| due.0 == now) else { return };
        let is_there = |worker, mark| {
            self.workers[worker].host == Some(host) && shared.get(&worker).is_some_and(|it| it.due == mark)
        };
        let mut ended = Vec::new();
        contention.lanes[lane].1.take_due(now, is_there, &mut ended);
        self.recount(host, 0, 0);
        for (worker, mark) in ended {
            if self.processors.shared.get(&worker).is_some_and(|it| it.due == mark) {
                self.end_due_tasks(worker);
            }
        }
    }

    fn end_due_tasks(&mut self, worker: WorkerId) {
        let time = self.outer_time(worker);
        let mut ended = std::mem::take(&mut self.processors.ended);
        let shared = self.processors.shared.entry(worker).or_default();
        shared.due = f64::INFINITY;
        shared.clock.take_due(time, computes_on(&self.tasks, worker), &mut ended);
        self.make_stale(worker);
        for (id, mark) in ended.drain(..) {
            if computes_on(&self.tasks, worker)(id, mark) {
                self.computed(id);
            }
        }
        self.processors.ended = ended;
    }

    pub(super) fn computed_in_turn(&mut self, id: TaskId) {
        if self.tasks[id].state == State::Computing && self.tasks[id].link == Link::at(f64::INFINITY) {
            self.computed(id);
        }
    }

    /// Under a CPU scheduler, a task must be on a core even to answer a message.
    pub(super) fn go_on_when_running(&mut self, id: TaskId) {
        if self.workers[self.tasks[id].worker].timing == Timing::Turns { self.compute(id, 0.0) } else { self.go_on(id) }
    }

    #[inline(always)]
    fn computed(&mut self, id: TaskId) {
        self.stop_computing(id, 0.0);
        if self.tasks[id].flags.has(Flags::STAGED) { self.go_on(id) } else { self.done_computing(id) }
    }

    #[inline(always)]
    pub(super) fn done_computing(&mut self, id: TaskId) {
        let now = self.now;
        if self.workers[self.tasks[id].worker].timing == Timing::Turns {
            self.leave_turns(id);
        }
        self.give_up_cores(id);
        self.tasks.update(id, |trip| trip.computed = now.into());
        self.send_output(id);
    }

    /// Books a stretch of computing that ends with `left` of its work not done, and returns what was.
    #[inline(always)]
    fn stop_computing(&mut self, id: TaskId, left: f64) -> f64 {
        let Task { worker, cores, work, flags, .. } = self.tasks[id];
        let done =
            (if flags.has(Flags::STAGED) { self.stage_work(id) } else { work } - left).max(0.0) * f64::from(cores);
        self.tasks[id].state = State::Staging;
        self.workers[worker].computing -= u64::from(cores);
        self.meter_task(worker, -1.0);
        let speed = self.workers.views[worker.index()].speed;
        self.workers[worker].core_seconds.add(done / speed);
        done
    }

    /// Takes a task out of its worker's queue or off its cores. What it has computed is lost.
    pub(super) fn interrupt(&mut self, id: TaskId) {
        let Task { worker, cores, state, link, work, flags, .. } = self.tasks[id];
        let mut lost = if flags.has(Flags::STAGED) { self.work_of_past_stages(id) * f64::from(cores) } else { 0.0 };
        let in_turns = (self.workers[worker].timing == Timing::Turns).then(|| self.leave_turns(id));
        match state {
            State::Queued if self.workers[worker].admission == Admission::AnyThatFits => {
                let by_cores = &mut self.processors.backlogs.entry(worker).or_default().by_cores;
                let line = by_cores.entry(cores).or_default();
                line.iter().position(|&(_, queued)| queued == id).and_then(|place| line.remove(place));
                if line.is_empty() {
                    by_cores.remove(&cores);
                }
            }
            State::Queued => {
                self.workers[worker].line.remove(&mut self.tasks, id);
                self.workers.unsettle(worker);
            }
            State::Computing if self.workers[worker].timing == Timing::Direct => {
                lost += self.stop_computing(id, (link.mark() - self.now) * self.workers.views[worker.index()].speed);
            }
            State::Computing => {
                let left = in_turns.unwrap_or_else(|| link.mark() - self.reading(worker));
                lost += self.stop_computing(id, left.max(0.0));
                self.make_stale(worker);
            }
            State::Outgoing if self.workers[worker].host.is_some() => lost = work * f64::from(cores),
            _ => {}
        }
        self.records.losses.lost_work += lost;
        self.give_up_cores(id);
    }
}
