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
mod compute;
pub(crate) mod control;
mod cores;
mod disks;
mod events;
mod failures;
mod faults;
mod fleet;
mod journey;
mod kernel;
mod lookahead;
mod meter;
mod migration;
pub(crate) mod network;
pub(crate) mod observer;
mod outlooks;
mod parcels;
mod placement;
mod pools;
mod reachability;
pub(crate) mod records;
pub(crate) mod series;
mod stages;
mod tally;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod transport;
mod workers;

use std::cmp::Reverse;

use self::control::{Options, Stopped};
use self::events::{Ambient, Event};
use self::kernel::queue::Queue;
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
    let memory = plan.estimate.memory(options.detail == Detail::Full);
    control::MemoryGuard::reserve(memory)?;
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
    stall: reachability::Stall,
    steps: u64,
    budget: control::MemoryGuard,
    tally: tally::Tally,
    arrivals: arrivals::Arrivals<'a>,
    tasks: task::Tasks,
    workers: workers::Workers,
    pools: pools::Pools,
    compute: compute::Compute,
    disks: disks::Disks,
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
    faults: faults::Faults<'a>,
    migrations: migration::Migrations,
    scalers: autoscaling::Scalers,
    records: Records,
}

impl<'a> Engine<'a> {
    fn new(plan: &'a Plan, options: &'a Options, observer: Option<&'a mut dyn Observer>) -> Self {
        let network = Network::new(&plan.topology, plan.model.network, plan.model.seed, options.detail);
        let (workers, mut ambient) = (workers::Workers::new(plan), Queue::default());
        let metered = meter::is_needed(plan, options.detail);
        for (group, vm) in plan.model.vms.iter().enumerate() {
            ambient.push(vm.request.0, Ambient::Request(group as u32));
        }
        let faults = faults::Faults::new(plan, &mut ambient);
        let mut engine = Self {
            plan,
            options,
            observer,
            now: 0.0,
            events: Queue::default(),
            ambient,
            horizon: plan.model.vms.iter().map(|vm| vm.request.0).fold(0.0, f64::max),
            stall: reachability::Stall::default(),
            steps: 0,
            budget: control::MemoryGuard::default(),
            tally: tally::Tally::new(plan.users.len()),
            arrivals: arrivals::Arrivals::new(plan),
            tasks: task::Tasks::new(plan, options.detail, network.carries_empty()),
            compute: compute::Compute::new(workers.views.len(), metered),
            workers,
            pools: pools::Pools::new(plan),
            disks: disks::Disks::default(),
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
            faults,
            migrations: migration::Migrations::default(),
            scalers: autoscaling::Scalers::default(),
            records: Records::blank(plan, options.detail),
        };
        engine.begin_grids();
        if metered {
            engine.begin_metering();
        }
        engine.begin_traffic();
        engine.begin_checks();
        engine
    }

    /// One pass is one instant: finishes and releases, then placements, then arrivals.
    fn run(&mut self) -> Result<(), Stopped> {
        self.handle_ambient_due()?;
        self.settle_apart()?;

        loop {
            self.checkpoint()?;
            while let Some(event) = self.events.pop_at(self.now) {
                self.handle(event);
            }
            self.deliver();
            self.handle_ambient_due()?;

            self.settle()?;
            if !self.checks.due.is_empty() {
                self.take_checks()?;
                self.settle_apart()?;
            }
            let mut next = self.next_event();

            if next > self.now && self.arrivals.next_time() <= self.now {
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
            Event::Cpu(event) => self.cpu_event(event),
            Event::Disk(event) => {
                if let Some(task) = self.disks.handle(self.now, event, &mut self.events) {
                    self.unblock(task)
                }
            }
            Event::Resume(task) => self.timer_ended(task),
            Event::Release(row) => self.released(row),
        }
    }

    #[inline(always)]
    fn handle_ambient_due(&mut self) -> Result<(), Stopped> {
        while let Some(ambient) = self.ambient.pop_at(self.now) {
            self.handle_ambient(ambient);
            self.checkpoint()?;
        }
        Ok(())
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
            } else if self.pools.routes_changed {
                self.recheck_routes();
            } else if self.compute.may_admit() {
                self.start_waiting();
            } else if !self.fleet.idle.is_empty() && self.tasks.again.is_empty() {
                self.release_idle();
            } else if self.requests.has_work() {
                self.place()?;
            } else if !self.tasks.again.is_empty() {
                self.submit_again();
            } else {
                self.retime();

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

    fn still_due(&self, time: f64, event: Event) -> bool {
        match event {
            Event::Cpu(event) => self.compute.is_due(time, event, &self.tasks),
            Event::Disk(event) => self.disks.is_due(time, event),
            Event::Resume(task) => self.stages.wakes_at(task, time),
            Event::Release(_) => true,
        }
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
        own.min(self.network.quiet_until(own.min(self.arrivals.next_time()).min(self.ambient.next_time())))
    }

    /// The next instant, or none if the run is over.
    fn next_instant(&mut self, next_event: f64) -> Option<f64> {
        let next_arrival = self.arrivals.next_time();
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
        Some(if self.stalled() { self.ambient.next_time().min(next) } else { self.now })
    }

    /// Reports progress now and then, and notices a request to stop.
    #[inline(always)]
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.steps = self.steps + 1;
        if !self.steps.is_multiple_of(64) {
            return Ok(());
        }
        self.budget.check(
            self.tasks.slots() * if self.tasks.has_trips { 128 } else { 64 }
                + self.network.bytes()
                + size_of_val(&self.records.stays[..]),
        )?;
        let done = self.tasks.ended + self.transport.transfers_ended;
        let total = self.plan.task_rows.total() + self.plan.transfer_rows.total();
        self.options.control.report(done as f64 / total.max(1) as f64, self.steps as f64 / self.plan.estimate.events)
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
        self.cancel_messages();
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
