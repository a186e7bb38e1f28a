//! The clock and its events. The engine knows no names, files or screens.
//!
//! [`Engine`] holds the state of one run. Each file adds the methods of one concern to it:
//! `journey` follows a task from arrival to result, `processors` computes, `transport` moves data,
//! `placement` finds hosts for VMs, and `fleet` runs their life there. The other files are parts that a model may leave unused.

mod applications;
mod arrivals;
mod attempts;
mod autoscaling;
mod checks;
mod clock;
pub(crate) mod control;
mod events;
mod failures;
mod fleet;
mod journey;
mod lookahead;
mod meter;
mod migration;
pub(crate) mod network;
pub(crate) mod observer;
mod outlooks;
mod parcels;
mod placement;
mod pools;
mod processors;
pub(crate) mod records;
mod run_queue;
pub(crate) mod series;
mod shortcuts;
mod slab;
mod stages;
mod tally;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod transport;
mod turns;
mod workers;

use std::cmp::Reverse;

use self::control::{Options, Stopped};
use self::events::{Ambient, Event, Queue};
use self::network::{Network, NetworkRecords};
use self::observer::{Happening, Observer};
use self::records::{Detail, Records};
use self::transport::Cargo;
use crate::plan::Plan;

/// Runs a plan to its end.
pub(crate) fn run<'a>(
    plan: &'a Plan,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
) -> Result<(Records, NetworkRecords), Stopped> {
    let mut engine = Engine::new(plan, options, observer);
    engine.run()?;
    Ok(engine.close())
}

struct Engine<'a> {
    plan: &'a Plan,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
    now: f64,
    /// What the tasks present are waiting for. While it holds anything, the run goes on.
    events: Queue<Event>,
    /// What happens around them. It keeps no run going.
    ambient: Queue<Ambient>,
    /// The run lasts at least until then, for VMs that are requested or rented for a time.
    horizon: f64,
    /// While tasks are stuck: until when to wait for a rescue, and how many had ended before.
    patience: Option<(f64, u64)>,
    steps: u32,
    /// How many cores' worth of tasks are enough in a short line, if the run keeps one.
    short_line: Option<u64>,
    tally: tally::Tally,
    arrivals: arrivals::Arrivals<'a>,
    tasks: task::Tasks,
    workers: workers::Workers,
    pools: pools::Pools,
    processors: processors::Processors,
    turns: turns::Turns,
    fleet: fleet::Fleet,
    requests: placement::Requests,
    network: Network<'a, Cargo>,
    transport: transport::Transport,
    meter: meter::Meter,
    applications: applications::Applications<'a>,
    parcels: parcels::Parcels,
    stages: stages::Stages<'a>,
    lookahead: lookahead::Lookahead<'a>,
    checks: checks::Checks,
    faults: failures::Faults,
    migrations: migration::Migrations,
    scalers: autoscaling::Scalers,
    records: Records,
}

impl<'a> Engine<'a> {
    fn new(plan: &'a Plan, options: &'a Options, observer: Option<&'a mut dyn Observer>) -> Self {
        let network = Network::new(&plan.topology, plan.model.network, plan.model.seed, options.detail);
        let mut engine = Self {
            plan,
            options,
            observer,
            now: 0.0,
            events: Queue::default(),
            ambient: Queue::default(),
            horizon: 0.0,
            patience: None,
            steps: 0,
            short_line: None,
            tally: tally::Tally::new(plan.users.len()),
            arrivals: arrivals::Arrivals::new(plan),
            tasks: task::Tasks::new(plan, options.detail, network.carries_empty()),
            workers: workers::Workers::new(plan),
            pools: pools::Pools::new(plan),
            processors: processors::Processors::default(),
            turns: turns::Turns::default(),
            fleet: fleet::Fleet::new(plan),
            requests: placement::Requests::default(),
            transport: transport::Transport::default(),
            network,
            meter: meter::Meter::default(),
            applications: applications::Applications::default(),
            parcels: parcels::Parcels::default(),
            stages: stages::Stages::default(),
            lookahead: lookahead::Lookahead::default(),
            checks: checks::Checks::default(),
            faults: failures::Faults::default(),
            migrations: migration::Migrations::new(plan),
            scalers: autoscaling::Scalers::default(),
            records: Records::blank(plan, options.detail),
        };
        engine.begin_grids();
        engine.begin_metering();
        engine.begin_requests();
        engine.begin_failures();
        engine.begin_traffic();
        engine.begin_checks();
        engine
    }

    /// One pass is one instant: finishes and releases, then placements, then arrivals.
    fn run(&mut self) -> Result<(), Stopped> {
        self.handle_ambient_due();
        self.settle_apart()?;
        self.take_shortcuts()?;
        // The latest instant that has had its arrivals.
        let mut arrived = f64::NEG_INFINITY;
        loop {
            self.checkpoint()?;
            while let Some(event) = self.events.pop_at(self.now) {
                self.handle(event);
            }
            self.deliver();
            self.handle_ambient_due();
            if self.short_line.is_some() && !self.has_enough_in_line() {
                self.arrive(if arrived == self.now { arrived } else { self.now.next_down() })?;
            }
            self.settle()?;
            if !self.checks.due.is_empty() {
                self.take_checks();
                self.settle_apart()?;
            }
            let mut next = self.next_event();
            arrived = if next > self.now { self.now } else { arrived };
            if next > self.now && self.next_arrival() <= self.now {
                self.arrive(self.now)?;
                self.wake_checks();
                self.settle()?;
                next = self.next_event();
            }
            match self.next_instant(next) {
                Some(instant) => self.now = instant.max(self.now),
                None => return Ok(()),
            }
            if self.now >= next {
                self.wake_checks();
            }
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Computed(task) => self.computed_alone(task),
            Event::Shared(worker) => self.computed_shared(worker),
            Event::Contended(host) => self.computed_contended(host),
            Event::Turn(host) => self.turn_ended(host),
            Event::Ready(worker) => self.worker_ready(worker),
            Event::Resume(task) => self.timer_ended(task),
            Event::Release(row) => self.released(row),
        }
    }

    #[inline(always)]
    fn handle_ambient_due(&mut self) {
        while let Some(ambient) = self.ambient.pop_at(self.now) {
            self.handle_ambient(ambient);
        }
    }

    #[inline(never)]
    fn handle_ambient(&mut self, ambient: Ambient) {
        if !matches!(ambient, Ambient::Check(_) | Ambient::Traffic(_)) {
            self.wake_checks();
        }
        match ambient {
            Ambient::Request(group) => self.request_group(group as usize),
            Ambient::Expire(vm) => self.stop_vm(vm, workers::Life::Gone, records::Failure::VmGone),
            Ambient::Fault(fault) => self.fault(fault),
            Ambient::Traffic(workload) => self.send_traffic(workload as usize),
            Ambient::TraceStep(steps) => self.step_traces(steps),
            Ambient::Check(check) => self.checks.due.push(check),
            Ambient::Copy(vm) => self.copy_memory(vm),
        }
    }

    /// Draws the consequences of what has just happened, until there are none left.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Stopped> {
        loop {
            if self.stages.has_work() {
                self.resume_next();
            } else if self.applications.has_work() {
                self.advance_applications();
            } else if self.pools.has_work() {
                self.dispatch();
            } else if !self.workers.unsettled.is_empty() {
                self.start_waiting();
            } else if !self.fleet.idle.is_empty() {
                self.release_idle();
            } else if self.requests.has_work() {
                self.place()?;
            } else if !self.tasks.again.is_empty() {
                self.submit_again();
            } else {
                self.retime();
                self.retime_turns();
                return Ok(());
            }
            self.checkpoint()?;
        }
    }

    /// Keeps the rare calls out of the event loop's code.
    #[inline(never)]
    fn settle_apart(&mut self) -> Result<(), Stopped> {
        self.settle()
    }

    /// When a task or a transfer next gets further.
    #[inline(always)]
    fn next_event(&mut self) -> f64 {
        while let Some((time, event)) = self.events.peek()
            && !self.still_due(time, event)
        {
            self.events.pop_at(time);
        }
        let own = self.events.next_time();
        if self.transport.under_way == 0 {
            return own.min(self.network.next_time());
        }
        // The run lasts until those flows end, so the passing of a latency needs no instant here.
        own.min(self.network.quiet_until(own.min(self.next_arrival()).min(self.ambient.next_time())))
    }

    /// The next instant, or none if the run is over.
    fn next_instant(&mut self, next_event: f64) -> Option<f64> {
        let next_arrival = self.next_arrival();
        let next = next_event.min(next_arrival).min(self.ambient.next_time());
        let moving = !self.events.is_empty() || self.transport.under_way > 0;
        let open = self.tasks.open > 0 || self.transport.transfers_open > 0 || self.applications.any_running();
        if next.is_finite() && (open && moving || next_arrival.is_finite()) {
            return Some(next);
        }
        if self.now < self.horizon {
            return Some(next.min(self.horizon));
        }
        if !open {
            return None;
        }
        // Nothing that is present can move. Wait for the repairs and the scaling that are due by
        // now, but not for later ones, which might never end.
        let ended = self.records.totals.completed + self.records.totals.failed + self.tasks.restarts;
        if self.patience.is_none_or(|(_, before)| before != ended) {
            self.patience = Some((self.faults.last_repair.max(self.scalers_heard()), ended));
        }
        if self.patience.is_some_and(|(until, _)| next <= until) && self.wants_rescue() {
            return Some(next);
        }
        if !self.break_deadlock() {
            self.give_up();
        }
        self.wake_checks();
        Some(self.now)
    }

    /// Reports progress now and then, and notices a request to stop.
    #[inline(always)]
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.steps = self.steps.wrapping_add(1);
        if !self.steps.is_multiple_of(64) {
            return Ok(());
        }
        let done = self.records.totals.completed + self.records.totals.failed + self.transport.transfers_ended;
        self.options.control.report(done, self.plan.task_rows.total() + self.plan.transfer_rows.total())
    }

    fn keeps_rows(&self) -> bool {
        self.options.detail == Detail::Full
    }

    #[inline(always)]
    fn note(&mut self, happening: impl FnOnce(&Self) -> Happening) {
        if self.observer.is_some() {
            let happening = happening(self);
            if let Some(observer) = &mut self.observer {
                observer.happened(self.now, happening);
            }
        }
    }

    fn close(mut self) -> (Records, NetworkRecords) {
        self.end_tally();
        self.end_failures();
        self.end_vms();
        self.end_metering();
        let mut records = self.records;
        records.end = self.now;
        records.failures.sort_by_key(|&(failure, count)| (Reverse(count), failure));
        records.critical.sort_unstable();
        records.critical.dedup();
        records.deadlocked.sort_unstable();
        (records, self.network.finish(self.now))
    }
}
