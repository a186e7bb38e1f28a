//! Hosts on which cores are handed out in turns: by a hypervisor among VMs, and by a guest among its tasks.
//!
//! A guest's time passes only while its VM has the cores. A VM wants as many as its chosen tasks use, all at once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Engine;
use super::events::Event;
use super::run_queue::{Overheads, RunQueue, Runner};
use super::task::Task;
use super::workers::WorkerId;
use crate::model::cpu::Priority;
use crate::model::ids::HostId;
use crate::policy::TaskId;

struct Thread {
    task: TaskId,
    /// Flop on each core; it counts while the runner wants cores.
    left: f64,
    runner: Runner,
}

struct Guest {
    runner: Runner,
    queue: RunQueue,
    threads: Vec<Thread>,
    cores: u32,
    speed: f64,
}

struct Machine {
    queue: RunQueue,
    cores: u32,
    guests: BTreeMap<WorkerId, Guest>,
    since: f64,
    due: f64,
    stale: bool,
}

#[derive(Default)]
pub(super) struct Turns {
    machines: FxHashMap<HostId, Machine>,
    stale: Vec<HostId>,
}

impl Machine {
    fn advance(&mut self, now: f64) {
        let (time, slack) = (now - std::mem::replace(&mut self.since, now), now * 4.0 * f64::EPSILON);
        for guest in self.guests.values_mut() {
            let inner = time * guest.runner.rate();
            for thread in guest.threads.iter_mut().filter(|_| guest.runner.rate() > 0.0) {
                let flops = thread.runner.rate() * guest.speed;
                thread.left = Some(thread.left - inner * flops).filter(|&left| left > slack * flops).unwrap_or(0.0);
                thread.runner.spend(inner, slack);
            }
            guest.runner.spend(time, slack);
        }
    }

    /// Lets every scheduler choose, and returns how long that holds.
    fn choose(&mut self) -> f64 {
        let mut inner = Vec::with_capacity(self.guests.len());
        for guest in self.guests.values_mut() {
            let (used, next) =
                guest.queue.choose(guest.threads.iter_mut().map(|it| &mut it.runner).collect(), guest.cores);
            let running = guest.threads.iter().filter(|thread| thread.runner.rate() > 0.0);
            inner.push(running.map(|thread| thread.left / (thread.runner.rate() * guest.speed)).fold(next, f64::min));
            guest.runner.cores = used;
        }
        let (_, next) =
            self.queue.choose(self.guests.values_mut().map(|guest| &mut guest.runner).collect(), self.cores);
        let running = self.guests.values().zip(inner).filter(|(guest, _)| guest.runner.rate() > 0.0);
        running.map(|(guest, time)| time / guest.runner.rate()).fold(next, f64::min)
    }
}

impl Turns {
    pub(super) fn is_due(&self, host: HostId, time: f64) -> bool {
        self.machines.get(&host).is_some_and(|machine| machine.due == time)
    }

    /// A machine, brought up to now and marked for choosing again.
    fn touch(&mut self, host: HostId, now: f64) -> Option<&mut Machine> {
        let machine = self.machines.get_mut(&host)?;
        machine.advance(now);
        if !std::mem::replace(&mut machine.stale, true) {
            self.stale.push(host);
        }
        Some(machine)
    }
}

impl Engine<'_> {
    /// Whether everything on a host goes by turns. An overcommitted host must, if any guest could.
    pub(super) fn takes_turns(&self, host: HostId) -> bool {
        let spec = self.spec_of(host);
        spec.hypervisor.is_some() || spec.overcommit.0 > 1.0 && self.workers.any_guest_scheduler
    }

    /// A task wants its cores for `work`.
    pub(super) fn start_turns(&mut self, id: TaskId, work: f64) {
        let Task { worker, cores, row, .. } = self.tasks[id];
        let (Some(host), view) = (self.workers[worker].host, self.workers.views[worker.index()]) else { return };
        let (spec, vm, now) = (self.spec_of(host), self.workers.vm(worker).map(|vm| self.plan.vm(vm)), self.now);
        let own = self.template_of(row).map_or(Priority::default(), |(template, place)| template.tasks[place].priority);
        let priority = Priority { nice: self.stages.nice(id).unwrap_or(own.nice), ..own };
        let hypervisor = || {
            let overheads =
                spec.hypervisor.map(|it| Overheads { context_switch: it.context_switch.0, wake_up: it.wake_up.0 });
            RunQueue::new(spec.hypervisor.map(|it| it.scheduler), overheads.unwrap_or_default())
        };
        // On the host of a grid, the hypervisor schedules the tasks themselves.
        self.turns.machines.entry(host).or_insert_with(|| {
            let queue = if vm.is_some() { hypervisor() } else { RunQueue::default() };
            Machine { queue, cores: spec.cores, guests: BTreeMap::new(), since: now, due: f64::INFINITY, stale: false }
        });
        let Some(machine) = self.turns.touch(host, now) else { return };
        let guest = machine.guests.entry(worker).or_insert_with(|| {
            let mut runner = Runner::default();
            runner.priority = vm.map_or(Priority::default(), |vm| vm.priority);
            let queue = vm.map_or_else(hypervisor, |vm| RunQueue::new(vm.sharing.scheduler(), Overheads::default()));
            Guest { runner, queue, threads: Vec::new(), cores: view.cores, speed: view.speed }
        });
        let place = guest.threads.iter().position(|thread| thread.task == id).unwrap_or_else(|| {
            guest.threads.push(Thread { task: id, left: 0.0, runner: Runner::default() });
            guest.threads.len() - 1
        });
        let thread = &mut guest.threads[place];
        (thread.left, thread.runner.cores, thread.runner.priority) = (work, cores, priority);
    }

    /// A task leaves its scheduler for good. Returns the work that it had left.
    pub(super) fn leave_turns(&mut self, id: TaskId) -> f64 {
        let worker = self.tasks[id].worker;
        let guest =
            self.workers[worker].host.and_then(|host| self.turns.touch(host, self.now)?.guests.get_mut(&worker));
        let threads = guest
            .and_then(|guest| Some((guest.threads.iter().position(|thread| thread.task == id)?, &mut guest.threads)));
        threads.map_or(0.0, |(place, threads)| threads.remove(place).left)
    }

    pub(super) fn turn_ended(&mut self, host: HostId) {
        let now = self.now;
        let Some(machine) = self.turns.is_due(host, now).then(|| self.turns.touch(host, now)).flatten() else { return };
        machine.due = f64::INFINITY;
        let mut done = Vec::new();
        for guest in machine.guests.values_mut().filter(|guest| guest.runner.rate() > 0.0) {
            for thread in
                guest.threads.iter_mut().filter(|it| it.runner.cores > 0 && it.runner.rate() > 0.0 && it.left == 0.0)
            {
                thread.runner.cores = 0;
                done.push(thread.task);
            }
        }
        done.into_iter().for_each(|id| self.computed_in_turn(id));
    }

    #[inline(always)]
    pub(super) fn retime_turns(&mut self) {
        if !self.turns.stale.is_empty() {
            self.choose_turns();
        }
    }

    fn choose_turns(&mut self) {
        while let Some(host) = self.turns.stale.pop() {
            let Some(machine) = self.turns.machines.get_mut(&host) else { continue };
            let due = self.now + machine.choose();
            machine.stale = false;
            if std::mem::replace(&mut machine.due, due) != due && due.is_finite() {
                self.events.push(due, Event::Turn(host));
            }
        }
    }
}
