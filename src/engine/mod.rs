//! The discrete-event simulation. It knows no names, files or screens.
//!
//! Each folder is a component that owns one part of the state. A component is given the time, read-only views and a
//! timer, and returns what has happened. It never calls another. [`Engine`] holds them all: this file has its event
//! loop, and `lifecycle` passes each outcome on to the components that it concerns.

mod applications;
mod compute;
mod datacenter;
mod events;
mod faults;
mod kernel;
mod lifecycle;
pub(crate) mod network;
mod power;
mod recorder;
mod scheduling;
mod tasks;
#[cfg(test)]
pub(crate) mod tests;
mod workload;

use std::hint::cold_path;

use self::applications::{Applications, Disks, Stages};
use self::compute::Compute;
use self::control::{Detail, MemoryGuard, Options, Stopped};
use self::datacenter::Datacenter;
use self::events::{BackgroundEvent, Check, Event};
use self::faults::Faults;
use self::kernel::ending::Ending;
use self::kernel::ids::WorkerIds;
use self::kernel::moment::{earlier, with_rounding};
use self::kernel::periodic::Periodic;
use self::kernel::queue::Queue;
use self::kernel::steps::{Interrupt, Phase, Steps};
pub(crate) use self::kernel::{control, pause, series};
use self::network::{Ended, NetworkRecords, Payload, Transport};
use self::observer::Observer;
use self::power::Power;
use self::recorder::Recorder;
pub(crate) use self::recorder::{observer, records};
use self::records::Records;
use self::scheduling::{Planner, Scheduling};
use self::tasks::{Flags, Tasks};
use self::workload::{Arrival, Arrivals};
use crate::model::ids::VmmId;
use crate::plan::Plan;

/// Runs a plan to its end, with a pause after every few steps.
pub(crate) async fn run<'a>(
    plan: &'a Plan,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
) -> Result<(Records, NetworkRecords), Stopped> {
    MemoryGuard::reserve(plan.estimate.memory(options.detail == Detail::Full))?;
    let (mut engine, mut from) = (Box::new(Engine::new(plan, options, observer)), Phase::FirstRequests);
    engine.start_grids();
    while let Err((phase, interrupt)) = engine.simulate(from) {
        if let Interrupt::Stop(why) = interrupt {
            return Err(why);
        }
        from = phase;
        pause::pause().await;
    }
    Ok(engine.finish())
}

struct Engine<'a> {
    plan: &'a Plan,
    options: &'a Options,
    ids: WorkerIds,

    now: f64,
    events: Queue<Event>,
    background: Queue<BackgroundEvent>,
    checks: Periodic<Check>,
    ending: Ending,
    steps: Steps,
    /// A pause came between two placements, so the rest of them go first.
    is_placing: bool,
    /// The time of the last event whose state has been prefetched.
    prefetched: f64,
    memory: MemoryGuard,

    arrivals: Arrivals<'a>,
    tasks: Tasks,
    scheduling: Scheduling<'a>,
    planner: Planner<'a>,
    compute: Compute,
    datacenter: Datacenter<'a>,
    network: Transport<'a>,
    applications: Applications<'a>,
    stages: Stages<'a>,
    disks: Disks,
    power: Power<'a>,
    faults: Faults<'a>,
    recorder: Recorder<'a>,

    /// Kept for its allocation.
    ended_flows: Vec<Ended<Payload>>,
}

impl<'a> Engine<'a> {
    fn new(plan: &'a Plan, options: &'a Options, observer: Option<&'a mut dyn Observer>) -> Self {
        // Background events of one instant are handled in the order in which they are set here.
        let (model, ids, mut background, mut ending) =
            (&plan.model, WorkerIds::new(plan), Queue::default(), Ending::default());
        for (group, vm) in model.vms.iter().enumerate() {
            background.push(vm.request.0, BackgroundEvent::Request(group as u32));
            ending.last_until(vm.request.0);
        }
        let faults = Faults::new(plan, &mut background);
        let power = Power::new(plan, options.detail, &mut background);
        ending.last_until(power.end_of_traces());
        let network = Transport::new(plan, options.detail, &mut background);
        let autoscalers = model
            .vms
            .iter()
            .enumerate()
            .filter_map(|(group, vm)| Some((Check::Autoscale(group), vm.request.0, vm.autoscaling?.every.0)));
        let consolidators = (0..plan.vmms.len())
            .filter(|&vmm| !plan.vmms[vmm].grid)
            .filter_map(|vmm| Some((Check::Consolidate(VmmId::new(vmm)), 0.0, model.vmms[vmm].consolidation?.every.0)));
        Self {
            plan,
            options,
            ids,
            now: 0.0,
            events: Queue::default(),
            checks: Periodic::new(autoscalers.chain(consolidators), &mut background),
            background,
            ending,
            steps: Steps::new(options.steps_per_pause),
            is_placing: false,
            prefetched: 0.0,
            memory: MemoryGuard::default(),
            arrivals: Arrivals::new(plan),
            tasks: Tasks::new(plan, ids.count(), options.detail == Detail::Full),
            scheduling: Scheduling::new(plan, options),
            planner: Planner::new(plan),
            compute: Compute::new(ids.count(), power.is_metering()),
            datacenter: Datacenter::new(plan, options),
            network,
            applications: Applications::new(plan),
            stages: Stages::default(),
            disks: Disks::default(),
            power,
            faults,
            recorder: Recorder::new(plan, options.detail, observer),
            ended_flows: Vec::new(),
        }
    }

    /// Goes on until the run ends or is interrupted. The error says where to resume it.
    #[inline(never)]
    fn simulate(&mut self, mut from: Phase) -> Result<(), (Phase, Interrupt)> {
        if std::mem::take(&mut self.is_placing) {
            self.place_vms().map_err(from.resume_here())?;
        }
        // The VMs that ask at time 0 are placed before any task arrives.
        if from <= Phase::FirstRequests {
            self.handle_background().map_err(Phase::FirstRequests.resume_here())?;
        }
        if from <= Phase::FirstPlacements {
            self.settle_once().map_err(Phase::FirstPlacements.resume_here())?;
        }
        while self.step(from)? {
            from = Phase::NextInstant;
        }
        Ok(())
    }

    /// Simulates one instant, or the rest of it: finishes and releases, then placements, then periodic checks, then
    /// arrivals. Returns whether there is another.
    #[inline(always)]
    fn step(&mut self, from: Phase) -> Result<bool, (Phase, Interrupt)> {
        if from <= Phase::NextInstant {
            self.count_step().map_err(Phase::Events.resume_here())?;
        }
        if from <= Phase::Events {
            while let Some(event) = self.events.pop_at(self.now) {
                self.handle(event);
            }
            self.deliver();
        }
        if from <= Phase::Background {
            self.handle_background().map_err(Phase::Background.resume_here())?;
        }
        let mut next = self.now;
        if from <= Phase::Settling {
            self.settle().map_err(Phase::Settling.resume_here())?;
            if self.checks.any_due() {
                self.without_pauses(Self::make_checks).map_err(Phase::Settling.resume_here())?;
            }
            self.checks.close(self.now);
            next = self.next_event();
        }
        if from >= Phase::Arrivals || next > self.now && self.arrivals.next_time() <= self.now {
            if from <= Phase::Arrivals {
                self.take_arrivals().map_err(Phase::Arrivals.resume_here())?;
            }
            self.settle_once().map_err(Phase::SettlingArrivals.resume_here())?;
            next = self.next_event();
        }
        let Some(instant) = self.next_instant(next) else { return Ok(false) };
        self.now = if instant > self.now { instant } else { self.now };
        if self.now >= next {
            self.resume_checks();
        }
        Ok(true)
    }

    #[inline]
    fn handle(&mut self, event: Event) {
        match event {
            Event::Cpu(event) => self.handle_cpu(event),
            Event::Disk(event) => {
                cold_path();
                if let Some(task) = self.disks.handle(self.now, event, &mut self.events) {
                    self.stages.unblock(task);
                }
            }
            Event::Sleep(event) => {
                cold_path();
                self.stages.handle(self.now, event)
            }
            Event::Release(event) => {
                cold_path();
                self.release(event.0)
            }
        }
    }

    #[inline(always)]
    fn handle_background(&mut self) -> Result<(), Interrupt> {
        while let Some(event) = self.background.pop_at(with_rounding(self.now)) {
            self.handle_background_event(event);
            self.count_step()?;
        }
        Ok(())
    }

    #[cold]
    fn handle_background_event(&mut self, event: BackgroundEvent) {
        if !matches!(event, BackgroundEvent::Check(_) | BackgroundEvent::Traffic(_)) {
            self.resume_checks();
        }
        match event {
            BackgroundEvent::Request(group) => self.request_group(group as usize),
            BackgroundEvent::Expire(vm) => self.expire(vm),
            BackgroundEvent::TargetAwake(vm) => self.copy_memory(vm),
            BackgroundEvent::Fault(event) => self.handle_fault(event),
            BackgroundEvent::Traffic(event) => self.send_traffic(event),
            BackgroundEvent::Trace(_) => self.power.step_traces(self.now, &mut self.background),
            BackgroundEvent::Check(event) => self.checks.handle(event),
        }
    }

    /// Draws the consequences of what has just happened, until there are none left. Of those that are open, the first
    /// in this list always goes next. Last, rates are set for the time to come.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Interrupt> {
        loop {
            if self.stages.has_resumed() {
                cold_path();
                self.resume_next();
            } else if self.applications.has_ended_tasks() {
                cold_path();
                self.advance_applications();
            } else if self.tasks.has_resubmissions() {
                cold_path();
                // Tasks that have lost their VMs go back before any newer task is given the VMs that replace those.
                if self.datacenter.may_place() { self.place_vms()? } else { self.resubmit() }
            } else if self.scheduling.has_pending() {
                self.dispatch();
            } else if self.scheduling.must_recheck_routes() {
                cold_path();
                self.recheck_routes();
            } else if self.compute.may_admit() {
                self.admit_waiting();
            } else if self.datacenter.has_idle() {
                cold_path();
                self.release_idle();
            } else if self.datacenter.may_place() {
                cold_path();
                self.place_vms()?;
            } else {
                self.update_rates();
                return Ok(());
            }
            self.count_step()?;
        }
    }

    /// For all callers but [`Self::step`], which share one copy of its code.
    #[inline(never)]
    fn settle_once(&mut self) -> Result<(), Interrupt> {
        self.settle()
    }

    #[cold]
    fn make_checks(&mut self) -> Result<(), Interrupt> {
        let due = self.checks.take_due(self.now);
        self.checks.close(self.now);
        for (event, check) in due {
            let again = match check {
                Check::Autoscale(group) => self.autoscale(group)?,
                Check::Consolidate(vmm) => self.consolidate(vmm),
            };
            self.checks.made(event, again, &mut self.background);
            if again == Some(self.now) {
                self.resume_checks();
            }
        }
        self.settle_once()
    }

    #[inline]
    fn resume_checks(&mut self) {
        self.checks.resume(self.now, &mut self.background);
    }

    fn take_arrivals(&mut self) -> Result<(), Interrupt> {
        while let Some(arrival) = self.arrivals.pop_at(self.now) {
            match arrival {
                Arrival::Task { workload, row, demand } => {
                    let id = self.create_task(workload, row, demand, Flags::empty());
                    if !self.try_submit(id) {
                        self.submit(id);
                    }
                }
                Arrival::Application(instance) => {
                    cold_path();
                    self.without_pauses(|engine| engine.start_application(instance))?
                }
                Arrival::Transfer(row, transfer) => self.start_transfer(row, transfer),
            }
            self.count_step()?;
        }
        self.resume_checks();
        Ok(())
    }

    /// When a task or a transfer next gets further.
    #[inline(always)]
    fn next_event(&mut self) -> f64 {
        while let Some((time, event)) = self.events.peek()
            && !self.is_due(time, event)
        {
            cold_path();
            self.events.pop();
        }
        let own = self.events.next_time();
        earlier(
            own,
            self.network.next_time(|| earlier(own, earlier(self.arrivals.next_time(), self.background.next_time()))),
        )
    }

    /// Whether an event is not out of date.
    #[inline]
    fn is_due(&self, time: f64, event: Event) -> bool {
        match event {
            Event::Cpu(event) => self.compute.is_due(time, event, &self.tasks),
            Event::Disk(event) => {
                cold_path();
                self.disks.is_due(time, event)
            }
            Event::Sleep(event) => {
                cold_path();
                self.stages.is_due(time, event)
            }
            Event::Release(_) => true,
        }
    }

    /// The next instant, or none if the run is over.
    #[inline]
    fn next_instant(&mut self, next_event: f64) -> Option<f64> {
        let next_arrival = self.arrivals.next_time();
        // Times that differ only by rounding, as 0.3 and 0.1 + 0.2 do, are one instant, so that its order holds for them.
        let first = |later: f64, sooner: f64| if sooner <= with_rounding(later) { sooner } else { later };
        let next = if next_event <= earlier(next_arrival, self.background.next_time()) {
            next_event
        } else {
            first(first(next_arrival, self.background.next_time()), next_event)
        };

        let open = self.tasks.any_open() || self.network.has_open_transfers() || self.applications.any_running();
        if next.is_finite()
            && (open && (!self.events.is_empty() || self.network.is_awaited()) || next_arrival.is_finite())
        {
            Some(next)
        } else if self.now < self.ending.earliest() {
            Some(earlier(next, self.ending.earliest()))
        } else {
            open.then(|| if self.waits_in_stall() { earlier(next, self.background.next_time()) } else { self.now })
        }
    }

    #[inline]
    fn count_step(&mut self) -> Result<(), Interrupt> {
        if self.steps.take() { self.report() } else { Ok(()) }
    }

    /// For work that keeps state on the stack, and so cannot be resumed. It can still be stopped.
    fn without_pauses(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Interrupt>) -> Result<(), Interrupt> {
        self.steps.put_off_pauses();
        work(self)?;
        self.steps.allow_pauses();
        Ok(())
    }

    #[cold]
    fn report(&mut self) -> Result<(), Interrupt> {
        self.prefetch();
        self.memory
            .check(self.tasks.bytes() + self.network.bytes() + self.recorder.bytes())
            .map_err(Interrupt::Stop)?;
        let total = (self.plan.task_rows.total() + self.plan.transfer_rows.total()).max(1);
        let (tasks, events) =
            (self.ending.ended() as f64 / total as f64, self.steps.count() as f64 / self.plan.estimate.events);
        self.options.control.report(tasks, events).map_err(Interrupt::Stop)?;
        self.steps.reported()
    }

    fn finish(mut self) -> (Records, NetworkRecords) {
        self.cancel_messages();
        for (element, since) in self.faults.down() {
            self.recorder.count_downtime(element, self.now - since);
        }
        self.release_all();
        // The records take more memory as they are closed, so the largest tables go first.
        drop((self.tasks, self.compute, self.scheduling));
        (self.recorder.finish(self.now, self.power.finish(self.now)), self.network.finish(self.now))
    }
}
