//! The utilisation of hosts, the power that they draw, and their sleep.
//!
//! A host's utilisation is `load + (1 − load) × busy cores / cores`, and its power curve turns that into watts.

mod energy;

use std::hint::cold_path;
use std::ops::Range;

use self::energy::Energy;
use super::compute::Load;
use super::kernel::cache::prefetch;
use super::kernel::control::Detail;
use super::kernel::ids::{WorkerId, WorkerIds};
use super::kernel::queue::Timer;
use super::kernel::series::Series;
use crate::model::ids::{HostId, VmId};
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
    /// Its group in the model, and its index among the series.
    group: u32,
    series: u16,
    cores: u32,
    since: f64,
    /// The physical cores that its workers would keep busy, and how many workers want any.
    demand: f64,
    demanding: u32,
    /// VMs with capacity reserved here, and the tasks of a grid as one.
    occupants: u32,
    /// The cores of its resident VMs.
    vm_cores: f64,
    core_seconds: f64,
    asleep: bool,
    down: bool,
}

impl HostMeter {
    #[inline]
    fn busy_cores(&self) -> f64 {
        if self.demand < self.cores.into() { self.demand } else { self.cores.into() }
    }
}

/// When a host last became empty, and when it was or will be awake.
#[derive(Clone, Copy, Default)]
struct SleepTimes {
    emptied: f64,
    awake: f64,
}

/// A worker on its host.
#[derive(Clone, Copy, Default)]
struct Share {
    /// None while it is on none.
    host: Option<HostId>,
    traced: bool,
    cores: u32,
    speeds: [f64; 2],
    load: Load,
    /// In cores of the host: what it keeps busy. And the cores by which it shares the idle draw.
    busy: f64,
    idle_weight: u32,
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
    /// None unless some host has a power curve.
    energy: Option<Energy<'a>>,
    /// By host; empty without `energy`.
    sleep_times: Vec<SleepTimes>,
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
            std::iter::repeat_n(HostMeter { group, cores: host.cores, ..HostMeter::default() }, host.count as usize)
        });
        let hosts_per_series = hosts.div_ceil(MAX_SERIES).max(1);
        let meters =
            meters.enumerate().map(|(host, meter)| HostMeter { series: (host / hosts_per_series) as u16, ..meter });
        let mut power = Self {
            plan,
            ids,
            hosts: meters.collect(),
            shares: vec![Share::default(); if needed { ids.count() } else { 0 }],
            hosts_per_series,
            busy_cores: vec![Series::default(); if detailed { hosts.div_ceil(hosts_per_series) } else { 0 }],
            energy: powered.then(|| Energy::new(plan, ids.count(), detailed)),
            sleep_times: vec![SleepTimes::default(); if powered { hosts } else { 0 }],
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

    pub(super) fn prefetch(&self, worker: WorkerId) {
        let share = self.shares.get(worker.index());
        prefetch(share);
        prefetch(share.and_then(|share| self.hosts.get(share.host?.index())));
    }

    pub(super) fn end_of_traces(&self) -> f64 {
        self.trace_steps as f64 * TRACE_STEP
    }

    fn sleep_of(&self, host: HostId) -> Option<Sleep> {
        self.plan.model.hosts[self.hosts[host.index()].group as usize].power.as_ref()?.sleep
    }

    /// Integrates a host's meter up to now, and then changes it.
    #[inline]
    fn change(&mut self, now: f64, host: HostId, change: impl FnOnce(&mut HostMeter)) {
        let Some(meter) = self.hosts.get_mut(host.index()) else { return };
        let (busy, time) = (meter.busy_cores(), now - std::mem::replace(&mut meter.since, now));
        meter.core_seconds += busy * time;
        if let Some(energy) = &mut self.energy {
            energy.integrate(host, meter, time);
        }
        change(meter);
        if let Some(energy) = &mut self.energy {
            energy.set_watts(now, host, meter);
        }
        if let Some(series) = self.busy_cores.get_mut(usize::from(meter.series)).filter(|_| meter.busy_cores() != busy)
        {
            let level = series.level() + meter.busy_cores() - busy;
            series.set(now, if level < 1e-9 { 0.0 } else { level });
        }
    }

    /// A worker comes to a host. `speeds` are those of its own cores and of the host's.
    pub(super) fn attach(&mut self, now: f64, worker: WorkerId, host: HostId, cores: u32, speeds: [f64; 2]) {
        let Some(share) = self.shares.get_mut(worker.index()) else { return };
        let traced = self.ids.vm(worker).is_some_and(|vm| self.plan.vm_group(vm).traces.is_some());
        *share = Share { host: Some(host), traced, cores, speeds, ..Share::default() };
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
        let (share, vm) = (&self.shares[worker.index()], self.ids.vm(worker));
        let Share { host: Some(host), load, cores, speeds: [own, full], .. } = *share else { return };
        let mut wanted = load.cores;
        if let Some(vm) = vm.filter(|_| share.traced) {
            cold_path();
            wanted += self.traced_load(vm) * f64::from(cores);
        }
        let busy = if wanted < cores.into() { wanted } else { cores.into() } * own / full + load.stalled;
        let (busy, idle_weight) = if present { (busy, vm.map_or(0, |_| cores)) } else { (0.0, 0) };
        let share = &mut self.shares[worker.index()];
        let before = (std::mem::replace(&mut share.busy, busy), std::mem::replace(&mut share.idle_weight, idle_weight));
        if (busy, idle_weight) == before {
            return;
        }
        self.change(now, host, |meter| {
            meter.demanding = meter.demanding + u32::from(busy > 0.0) - u32::from(before.0 > 0.0);
            meter.demand = if meter.demanding == 0 { 0.0 } else { meter.demand + (busy - before.0) };
            meter.vm_cores += f64::from(idle_weight) - f64::from(before.1);
        });
        if let Some(energy) = &mut self.energy {
            energy.charge(worker, host, before);
        }
    }

    /// A worker's share of energy, up to its last change, since this was last asked.
    pub(super) fn take_joules(&mut self, worker: WorkerId) -> f64 {
        self.energy.as_mut().map_or(0.0, |energy| energy.take_joules(worker))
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
            self.change(now, host, |meter| meter.asleep = false);
            let times = &mut self.sleep_times[host.index()];
            times.awake = if now > times.emptied { awake } else { times.awake };
        }
        (self.sleep_times.get(host.index()).map_or(now, |times| times.awake.max(now)), asleep)
    }

    /// The opposite of [`Self::occupy`]. Returns whether the host goes to sleep.
    #[inline]
    pub(super) fn vacate(&mut self, now: f64, host: HostId) -> bool {
        let Some(meter) = self.hosts.get_mut(host.index()) else { return false };
        meter.occupants -= 1;
        let sleeps = meter.occupants == 0 && self.sleep_of(host).is_some();
        if sleeps {
            self.change(now, host, |meter| meter.asleep = true);
            self.sleep_times[host.index()].emptied = now;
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
        let joules = |host| self.energy.as_ref().map_or(0.0, |energy| energy.joules_of(HostId::new(host)));
        let hosts = self.hosts.iter().enumerate().map(|(host, meter)| (meter.core_seconds, joules(host))).collect();
        let (watts, asleep) = self.energy.and_then(Energy::into_levels).unwrap_or_default();
        (count > 0).then(|| Readings { hosts, busy_cores: ranges.zip(self.busy_cores).collect(), watts, asleep })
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
