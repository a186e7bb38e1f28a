//! The utilisation of hosts, the power that they draw, and their sleep.
//!
//! A host's utilisation is `load + (1 − load) × busy cores / cores`, and its power curve turns that into watts. What it
//! draws above idle is shared among its VMs by their busy cores, and the idle part by their cores. Each host keeps two
//! running sums, of joules per busy core and per core, so that a change on the host touches no other VM.

use std::ops::Range;

use super::compute::Load;
use super::kernel::control::Detail;
use super::kernel::ids::{WorkerId, WorkerIds};
use super::kernel::queue::Timer;
use super::kernel::series::Series;
use crate::model::ids::{HostId, VmId};
use crate::model::nodes::Host;
use crate::model::operations::Sleep;
use crate::plan::Plan;

/// How long each value of a load trace holds, in seconds.
const TRACE_STEP: f64 = 300.0;
/// With more hosts than this, neighbours share a series.
const MAX_SERIES: usize = 1024;

/// The load traces move to their next values.
#[derive(Clone, Copy, Debug)]
pub(super) struct TraceStep;

#[derive(Clone, Copy, Default)]
struct HostMeter {
    /// Its group in the model.
    group: u32,
    since: f64,
    /// The physical cores that its workers would keep busy, and how many workers want any.
    demand: f64,
    demanding: u32,
    /// VMs with capacity reserved here, and the tasks of a grid as one.
    occupants: u32,
    /// The cores of its resident VMs.
    vm_cores: f64,
    watts: f64,
    joules_per_busy_core: f64,
    joules_per_core: f64,
    core_seconds: f64,
    joules: f64,
    /// When it last became empty, and when it was or will be awake.
    emptied: f64,
    awake: f64,
    asleep: bool,
    down: bool,
}

impl HostMeter {
    fn busy_cores(&self, spec: &Host) -> f64 {
        self.demand.min(spec.cores.into())
    }

    /// What the host draws with so many cores busy.
    fn watts_at(&self, spec: &Host, busy: f64) -> f64 {
        match &spec.power {
            Some(power) if !self.down => match power.sleep.filter(|_| self.asleep) {
                Some(sleep) => sleep.watts.0,
                None => power.curve.watts(spec.load.0 + (1.0 - spec.load.0) * busy / f64::from(spec.cores)),
            },
            _ => 0.0,
        }
    }
}

/// A worker on its host.
#[derive(Clone, Copy, Default)]
struct Share {
    /// None while it is on none.
    host: Option<HostId>,
    traced: bool,
    cores: f64,
    speeds: [f64; 2],
    load: Load,
    /// In cores of the host: what it keeps busy. And the cores by which it shares the idle draw.
    busy: f64,
    idle_weight: f64,
    /// The host's running sums when its joules were last counted.
    joules_per_busy_core: f64,
    joules_per_core: f64,
    joules: f64,
}

/// What the meters show at the end of a run.
pub(super) struct Readings {
    /// By host: busy core-seconds, and joules.
    pub hosts: Vec<(f64, f64)>,
    /// Over time, for each host or run of neighbours. Empty unless the run keeps details, as the two levels are.
    pub busy_cores: Vec<(Range<usize>, Series)>,
    pub watts: Series,
    pub asleep: Series,
}

/// In a run that needs none of this it is empty, and costs nothing.
pub(super) struct Power<'a> {
    plan: &'a Plan,
    ids: WorkerIds,
    hosts: Vec<HostMeter>,
    /// By worker.
    shares: Vec<Share>,
    hosts_per_series: usize,
    busy_cores: Vec<Series>,
    watts: Series,
    asleep: Series,
    trace_step: usize,
    /// The length of the longest trace.
    trace_steps: usize,
}

impl<'a> Power<'a> {
    pub(super) fn new(plan: &'a Plan, detail: Detail, timer: &mut impl Timer<TraceStep>) -> Self {
        let (model, hosts, ids) = (&plan.model, plan.hosts.total(), WorkerIds::new(plan));
        let steps = plan.vm_groups.iter().filter_map(|group| group.traces.as_ref()?.iter().map(Vec::len).max()).max();
        let (powered, detailed) = (model.hosts.iter().any(|host| host.power.is_some()), detail == Detail::Full);
        let needed = detailed || powered || steps.is_some() || model.vmms.iter().any(|vmm| vmm.consolidation.is_some());
        let meters = model.hosts.iter().zip(0..).filter(|_| needed).flat_map(|(host, group)| {
            std::iter::repeat_n(HostMeter { group, ..HostMeter::default() }, host.count as usize)
        });
        let hosts_per_series = hosts.div_ceil(MAX_SERIES).max(1);
        let mut power = Self {
            plan,
            ids,
            hosts: meters.collect(),
            shares: vec![Share::default(); if needed { ids.count() } else { 0 }],
            hosts_per_series,
            busy_cores: vec![Series::default(); if detailed { hosts.div_ceil(hosts_per_series) } else { 0 }],
            watts: Series::default(),
            asleep: Series::default(),
            trace_step: 0,
            trace_steps: steps.unwrap_or(0),
        };
        for host in (0..hosts).map(HostId::new).filter(|_| powered) {
            let sleeps = power.sleep_of(host).is_some();
            power.change(0.0, host, |meter| meter.asleep = sleeps);
        }
        if steps.is_some() {
            timer.set(TRACE_STEP, TraceStep);
        }
        power
    }

    /// Whether it must be told of the load of workers.
    pub(super) fn is_metering(&self) -> bool {
        !self.hosts.is_empty()
    }

    pub(super) fn end_of_traces(&self) -> f64 {
        self.trace_steps as f64 * TRACE_STEP
    }

    fn sleep_of(&self, host: HostId) -> Option<Sleep> {
        self.plan.model.hosts[self.hosts[host.index()].group as usize].power.as_ref()?.sleep
    }

    /// Integrates a host's meter up to now, and then changes it.
    fn change(&mut self, now: f64, host: HostId, change: impl FnOnce(&mut HostMeter)) {
        let Some(meter) = self.hosts.get_mut(host.index()) else { return };
        let spec = &self.plan.model.hosts[meter.group as usize];
        let sleeping = |meter: &HostMeter| f64::from(meter.asleep && !meter.down);
        let (busy, watts, slept) = (meter.busy_cores(spec), meter.watts, sleeping(meter));
        let time = now - std::mem::replace(&mut meter.since, now);
        meter.core_seconds += busy * time;
        if spec.power.is_some() && time > 0.0 {
            let idle = meter.watts_at(spec, 0.0);
            meter.joules += watts * time;
            meter.joules_per_busy_core += if meter.demand > 0.0 { (watts - idle) * time / meter.demand } else { 0.0 };
            meter.joules_per_core += if meter.vm_cores > 0.0 { idle * time / meter.vm_cores } else { 0.0 };
        }
        change(meter);
        meter.watts = meter.watts_at(spec, meter.busy_cores(spec));
        let Some(series) = self.busy_cores.get_mut(host.index() / self.hosts_per_series) else { return };
        if meter.watts != watts {
            self.watts.add(now, meter.watts - watts);
        }
        if sleeping(meter) != slept {
            self.asleep.add(now, sleeping(meter) - slept);
        }
        if meter.busy_cores(spec) != busy {
            let level = series.level() + meter.busy_cores(spec) - busy;
            series.set(now, if level < 1e-9 { 0.0 } else { level });
        }
    }

    /// A worker comes to a host. `speeds` are those of its own cores and of the host's.
    pub(super) fn attach(&mut self, now: f64, worker: WorkerId, host: HostId, cores: u32, speeds: [f64; 2]) {
        let Some(share) = self.shares.get_mut(worker.index()) else { return };
        let traced = self.ids.vm(worker).is_some_and(|vm| self.plan.vm_group(vm).traces.is_some());
        *share =
            Share { host: Some(host), traced, cores: cores.into(), speeds, joules: share.joules, ..Share::default() };
        self.update(now, worker, true);
    }

    pub(super) fn detach(&mut self, now: f64, worker: WorkerId) {
        if self.is_metering() {
            self.update(now, worker, false);
            self.shares[worker.index()].host = None;
        }
    }

    #[inline]
    pub(super) fn set_load(&mut self, now: f64, worker: WorkerId, load: Load) {
        if std::mem::replace(&mut self.shares[worker.index()].load, load) != load {
            self.update(now, worker, true);
        }
    }

    fn update(&mut self, now: f64, worker: WorkerId, present: bool) {
        let (before, vm) = (self.shares[worker.index()], self.ids.vm(worker));
        let (Some(host), Share { load, cores, speeds: [own, full], .. }) = (before.host, before) else { return };
        let traced = vm.filter(|_| before.traced).map_or(0.0, |vm| self.traced_load(vm) * cores);
        let busy = (load.cores + traced).min(cores) * own / full + load.stalled;
        let (busy, idle_weight) = if present { (busy, vm.map_or(0.0, |_| cores)) } else { (0.0, 0.0) };
        if (busy, idle_weight) == (before.busy, before.idle_weight) {
            return;
        }
        self.change(now, host, |meter| {
            meter.demanding = meter.demanding + u32::from(busy > 0.0) - u32::from(before.busy > 0.0);
            meter.demand = if meter.demanding == 0 { 0.0 } else { meter.demand + (busy - before.busy) };
            meter.vm_cores += idle_weight - before.idle_weight;
        });
        let HostMeter { joules_per_busy_core, joules_per_core, .. } = self.hosts[host.index()];
        let joules = before.joules
            + (before.busy * (joules_per_busy_core - before.joules_per_busy_core)
                + before.idle_weight * (joules_per_core - before.joules_per_core));
        self.shares[worker.index()] =
            Share { busy, idle_weight, joules_per_busy_core, joules_per_core, joules, ..before };
    }

    /// A worker's share of energy, up to its last change, since this was last asked.
    pub(super) fn take_joules(&mut self, worker: WorkerId) -> f64 {
        self.shares.get_mut(worker.index()).map_or(0.0, |share| std::mem::take(&mut share.joules))
    }

    /// The flop per second that a VM uses now.
    pub(super) fn flops_in_use(&self, vm: VmId) -> f64 {
        self.shares.get(vm.index()).map_or(0.0, |share| share.busy * share.speeds[1])
    }

    /// The physical cores that the workers on a host would keep busy.
    pub(super) fn cores_in_use(&self, host: HostId) -> f64 {
        self.hosts.get(host.index()).map_or(0.0, |meter| meter.demand)
    }

    fn traced_load(&self, vm: VmId) -> f64 {
        let (group, member) = self.plan.vms.locate(vm.index());
        let trace = self.plan.vm_groups[group].traces.as_ref().map(|traces| &traces[member as usize % traces.len()]);
        trace.and_then(|trace| trace.get(self.trace_step)).map_or(0.0, |&load| load.into())
    }

    pub(super) fn step_traces(&mut self, now: f64, timer: &mut impl Timer<TraceStep>) {
        self.trace_step += 1;
        for worker in (0..self.plan.vms.total() as u32).map(WorkerId) {
            if self.shares[worker.index()].traced {
                self.update(now, worker, true);
            }
        }
        if self.trace_step < self.trace_steps {
            timer.set((self.trace_step + 1) as f64 * TRACE_STEP, TraceStep);
        }
    }

    /// A host gets something to hold. Returns when it is awake, and whether this woke it. One that has only just become
    /// empty, as all have at the start, wakes at once.
    #[inline]
    pub(super) fn occupy(&mut self, now: f64, host: HostId) -> (f64, bool) {
        let Some(meter) = self.hosts.get_mut(host.index()) else { return (now, false) };
        meter.occupants += 1;
        let asleep = meter.asleep;
        if asleep {
            let awake = now + self.sleep_of(host).map_or(0.0, |sleep| sleep.wake.0);
            self.change(now, host, |meter| {
                (meter.asleep, meter.awake) = (false, if now > meter.emptied { awake } else { meter.awake });
            });
        }
        (self.hosts[host.index()].awake.max(now), asleep)
    }

    /// The opposite of [`Self::occupy`]. Returns whether the host goes to sleep.
    #[inline]
    pub(super) fn vacate(&mut self, now: f64, host: HostId) -> bool {
        let Some(meter) = self.hosts.get_mut(host.index()) else { return false };
        meter.occupants -= 1;
        let sleeps = meter.occupants == 0 && self.sleep_of(host).is_some();
        if sleeps {
            self.change(now, host, |meter| (meter.asleep, meter.emptied) = (true, now));
        }
        sleeps
    }

    /// A host that is down draws nothing.
    pub(super) fn set_down(&mut self, now: f64, host: HostId, down: bool) {
        self.change(now, host, |meter| meter.down = down);
    }

    /// None in a run that was not metered.
    pub(super) fn finish(mut self, now: f64) -> Option<Readings> {
        let (count, step) = (self.hosts.len(), self.hosts_per_series);
        (0..count).for_each(|host| self.change(now, HostId::new(host), |_| {}));
        let ranges = (0..count).step_by(step).map(|first| first..(first + step).min(count));
        self.is_metering().then(|| Readings {
            hosts: self.hosts.iter().map(|meter| (meter.core_seconds, meter.joules)).collect(),
            busy_cores: ranges.zip(self.busy_cores).collect(),
            watts: self.watts,
            asleep: self.asleep,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::kernel::queue::Queue;
    use crate::engine::tests::model;

    #[test]
    fn a_host_sleeps_wakes_and_shares_its_energy_among_its_vms() {
        let plan = Plan::new(&model(
            r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops", power: (curve: Linear("100 W", "200 W"), sleep: (watts: "5 W", wake: "2 s")))],
               vmms: [(name: "m")], vms: [(name: "v", count: 2, cores: 2)]"#,
        ));
        let (plan, host, vms) = (plan.unwrap(), HostId::new(0), [WorkerId(0), WorkerId(1)]);
        let mut power = Power::new(&plan, Detail::Summary, &mut Queue::<TraceStep>::default());
        assert_eq!([power.occupy(10.0, host), power.occupy(10.0, host)], [(12.0, true), (12.0, false)]);
        vms.iter().for_each(|&vm| power.attach(10.0, vm, host, 2, [1e9; 2]));
        power.set_load(12.0, vms[0], Load { cores: 2.0, stalled: 0.0 });
        vms.iter().for_each(|&vm| power.detach(20.0, vm));
        // Each has half of 10 s at 100 W, and the first also 8 s at 50 W. The host slept 10 s at 5 W before.
        assert_eq!(vms.map(|vm| power.take_joules(vm)), [900.0, 500.0]);
        assert_eq!([power.vacate(20.0, host), power.vacate(20.0, host)], [false, true]);
        assert_eq!(power.finish(20.0).unwrap().hosts, [(16.0, 1450.0)]);
    }
}
