//! How busy hosts are, what they draw, and when they sleep.
//!
//! A host's use is `load + (1 − load) × busy cores / cores`, and its power curve turns that into
//! watts. What it draws above idle is shared among its VMs by their busy cores, and the idle part by
//! their cores. Two running sums for each host, of joules per busy core and per core, let a VM's
//! share be read off without a change on the host touching the other VMs.

use super::Engine;
use super::events::Ambient;
use super::observer::{Happening, Site};
use super::records::{Detail, HostSeries, Use};
use super::workers::{Life, WorkerId};
use crate::model::ids::{HostId, VmId};
use crate::model::nodes::Host;
use crate::plan::Plan;

/// How long each value of a load trace holds.
const TRACE_STEP: f64 = 300.0;
/// With more hosts than this, neighbours share a series.
const MOST_SERIES: usize = 1024;

#[derive(Clone, Copy, Default)]
struct HostMeter {
    since: f64,
    /// The physical cores that its workers would keep busy, and how many workers want any.
    wanted: f64,
    wanting: u32,
    /// VMs with room reserved here, and the tasks of a grid as one.
    occupants: u32,
    /// The cores of the VMs that are here.
    lodged: f64,
    watts: f64,
    joules_per_busy_core: f64,
    joules_per_core: f64,
    /// When it last became empty, and when it was or will be awake.
    emptied: f64,
    awake: f64,
    asleep: bool,
    down: bool,
}

/// A worker's part of its host, and that host's running sums when it was last booked.
#[derive(Clone, Copy, Default)]
struct Share {
    busy: f64,
    cores: f64,
    joules_per_busy_core: f64,
    joules_per_core: f64,
}

/// Empty, and so free of cost, in a run that needs none of this.
#[derive(Default)]
pub(super) struct Meter {
    hosts: Vec<HostMeter>,
    /// By worker.
    shares: Vec<Share>,
    hosts_per_series: usize,
    trace_step: usize,
}

pub(super) fn is_needed(plan: &Plan, detail: Detail) -> bool {
    detail == Detail::Full
        || plan.model.hosts.iter().any(|host| host.power.is_some())
        || plan.vm_groups.iter().any(|group| group.traces.is_some())
        || plan.model.vmms.iter().any(|vmm| vmm.consolidation.is_some())
}

fn busy_cores(meter: &HostMeter, spec: &Host) -> f64 {
    meter.wanted.min(spec.cores.into())
}

/// What a host draws with so many cores busy.
fn watts(meter: &HostMeter, spec: &Host, busy: f64) -> f64 {
    match &spec.power {
        Some(power) if !meter.down => match power.sleep.filter(|_| meter.asleep) {
            Some(sleep) => sleep.watts.0,
            None => power.curve.watts(spec.load.0 + (1.0 - spec.load.0) * busy / f64::from(spec.cores)),
        },
        _ => 0.0,
    }
}

impl<'a> Engine<'a> {
    pub(super) fn spec_of(&self, host: HostId) -> &'a Host {
        &self.plan.model.hosts[self.fleet.pool.hosts[host.index()].group as usize]
    }

    pub(super) fn begin_metering(&mut self) {
        let Plan { model, hosts, vm_groups, .. } = self.plan;
        let steps = vm_groups.iter().filter_map(|group| group.traces.as_ref()?.iter().map(Vec::len).max()).max();
        let powered = model.hosts.iter().any(|host| host.power.is_some());

        let per_series = hosts.total().div_ceil(MOST_SERIES).max(1);
        self.meter.hosts = vec![HostMeter::default(); hosts.total()];
        self.meter.shares = vec![Share::default(); self.workers.views.len()];
        self.meter.hosts_per_series = per_series;
        if self.keeps_rows() {
            let series = |first: usize| HostSeries {
                hosts: first..(first + per_series).min(hosts.total()),
                ..HostSeries::default()
            };
            self.records.host_series = (0..hosts.total()).step_by(per_series).map(series).collect();
        }
        for host in (0..hosts.total()).map(HostId::new).filter(|_| powered) {
            let sleeps = self.spec_of(host).power.as_ref().is_some_and(|power| power.sleep.is_some());
            self.meter_host(host, |meter| meter.asleep = sleeps);
        }
        if let Some(steps) = steps {
            self.horizon = self.horizon.max(steps as f64 * TRACE_STEP);
            self.ambient.push(TRACE_STEP, Ambient::TraceStep(steps as u32));
        }
    }

    /// Books a host up to now, and then changes it.
    #[inline]
    fn meter_host(&mut self, host: HostId, change: impl FnOnce(&mut HostMeter)) {
        let (now, spec, rows) = (self.now, self.spec_of(host), self.keeps_rows());
        let Some(meter) = self.meter.hosts.get_mut(host.index()) else { return };
        let (before, busy) = (*meter, busy_cores(meter, spec));
        let (time, used) = (now - std::mem::replace(&mut meter.since, now), &mut self.records.hosts[host.index()].used);
        used.core_seconds += busy * time;
        if spec.power.is_some() && time > 0.0 {
            let idle = watts(meter, spec, 0.0);
            used.joules += meter.watts * time;
            meter.joules_per_busy_core +=
                if meter.wanted > 0.0 { (meter.watts - idle) * time / meter.wanted } else { 0.0 };
            meter.joules_per_core += if meter.lodged > 0.0 { idle * time / meter.lodged } else { 0.0 };
        }
        change(meter);
        meter.watts = watts(meter, spec, busy_cores(meter, spec));
        if !rows {
            return;
        }
        let levels = &mut self.records.levels;
        if meter.watts != before.watts {
            levels.watts.add(now, meter.watts - before.watts);
        }
        let sleeping = |meter: &HostMeter| f64::from(meter.asleep && !meter.down);
        if sleeping(meter) != sleeping(&before) {
            levels.hosts_asleep.add(now, sleeping(meter) - sleeping(&before));
        }
        if busy_cores(meter, spec) != busy {
            let series = &mut self.records.host_series[host.index() / self.meter.hosts_per_series].busy_cores;
            let level = series.level() + busy_cores(meter, spec) - busy;
            series.set(now, if level < 1e-9 { 0.0 } else { level });
        }
    }

    /// Takes a new reading of a worker that stays where it is.
    pub(super) fn meter_worker(&mut self, worker: WorkerId) {
        if let Some(share) = self.meter.shares.get(worker.index()) {
            self.meter_lodger(worker, share.cores > 0.0 || self.workers.vm(worker).is_none());
        }
    }

    /// Takes a reading of a worker that is now on its host, or has now left it.
    pub(super) fn meter_lodger(&mut self, worker: WorkerId, present: bool) {
        let (slot, view) = (&self.workers[worker], &self.workers.views[worker.index()]);
        let (Some(host), Some(&before)) = (slot.host, self.meter.shares.get(worker.index())) else { return };
        let (vm, cores) = (self.workers.vm(worker), f64::from(view.cores));
        let load = if present { self.compute.load(worker) } else { Default::default() };
        let busy = (load.cores + vm.map_or(0.0, |vm| self.traced_load(vm) * cores)).min(cores) * view.speed
            / self.host_speed(host)
            + load.stalled;
        let (busy, cores) = if present { (busy, vm.map_or(0.0, |_| cores)) } else { (0.0, 0.0) };
        if (busy, cores) == (before.busy, before.cores) {
            return;
        }
        self.meter_host(host, |meter| {
            meter.wanting = meter.wanting + u32::from(busy > 0.0) - u32::from(before.busy > 0.0);
            meter.wanted = if meter.wanting == 0 { 0.0 } else { meter.wanted + (busy - before.busy) };
            meter.lodged += cores - before.cores;
        });
        let HostMeter { joules_per_busy_core, joules_per_core, .. } = self.meter.hosts[host.index()];
        self.meter.shares[worker.index()] = Share { busy, cores, joules_per_busy_core, joules_per_core };
        self.workers[worker].used.joules += before.busy * (joules_per_busy_core - before.joules_per_busy_core)
            + before.cores * (joules_per_core - before.joules_per_core);
    }

    fn host_speed(&self, host: HostId) -> f64 {
        self.fleet.pool.empty[self.fleet.pool.hosts[host.index()].group as usize].speed
    }

    /// The flop per second that a VM uses now.
    pub(super) fn flops_in_use(&self, vm: VmId) -> f64 {
        let host = self.workers[vm.into()].host;
        self.meter.shares.get(vm.index()).zip(host).map_or(0.0, |(share, host)| share.busy * self.host_speed(host))
    }

    /// The physical cores that the workers on a host would keep busy.
    pub(super) fn cores_in_use(&self, host: HostId) -> f64 {
        self.meter.hosts.get(host.index()).map_or(0.0, |meter| meter.wanted)
    }

    #[inline]
    fn traced_load(&self, vm: VmId) -> f64 {
        if !self.workers[vm.into()].traced {
            return 0.0;
        }
        let (group, member) = self.plan.vms.locate(vm.index());
        let trace = self.plan.vm_groups[group].traces.as_ref().map(|traces| &traces[member as usize % traces.len()]);
        trace.and_then(|trace| trace.get(self.meter.trace_step)).map_or(0.0, |&load| load.into())
    }

    /// Moves every load trace to its next value. The longest has `steps` of them.
    pub(super) fn step_traces(&mut self, steps: u32) {
        self.meter.trace_step += 1;
        for worker in (0..self.plan.vms.total() as u32).map(WorkerId) {
            if self.workers[worker].traced && self.workers[worker].life == Life::Up {
                self.meter_worker(worker);
            }
        }
        if self.meter.trace_step < steps as usize {
            self.ambient.push((self.meter.trace_step + 1) as f64 * TRACE_STEP, Ambient::TraceStep(steps));
        }
    }

    /// A host gets something to hold. Returns when it is awake. One that has only just become
    /// empty, as all have at the start, has not fallen asleep yet.
    #[inline]
    pub(super) fn occupy(&mut self, host: HostId) -> f64 {
        let now = self.now;
        let Some(meter) = self.meter.hosts.get_mut(host.index()) else { return now };
        meter.occupants += 1;
        if meter.asleep {
            let sleep = self.spec_of(host).power.as_ref().and_then(|power| power.sleep);
            self.meter_host(host, |meter| {
                meter.asleep = false;
                meter.awake =
                    if now > meter.emptied { now + sleep.map_or(0.0, |sleep| sleep.wake.0) } else { meter.awake };
            });
            self.note(|_| Happening::HostAsleep { host, asleep: false });
        }
        self.meter.hosts[host.index()].awake.max(now)
    }

    #[inline]
    pub(super) fn vacate(&mut self, host: HostId) {
        let now = self.now;
        let Some(meter) = self.meter.hosts.get_mut(host.index()) else { return };
        meter.occupants -= 1;
        if meter.occupants == 0 && self.spec_of(host).power.as_ref().is_some_and(|power| power.sleep.is_some()) {
            self.meter_host(host, |meter| (meter.asleep, meter.emptied) = (true, now));
            self.note(|_| Happening::HostAsleep { host, asleep: true });
        }
    }

    /// A host that is down draws nothing.
    pub(super) fn meter_outage(&mut self, host: HostId, down: bool) {
        self.meter_host(host, |meter| meter.down = down);
    }

    /// Moves what has gathered on a worker into the records of its VM, its stay and its host.
    pub(super) fn book_use(&mut self, worker: WorkerId) {
        let slot = &mut self.workers[worker];
        let (core_seconds, stay) = (self.compute.take_core_seconds(self.now, worker), slot.stay as usize);
        let used = Use { core_seconds, ..std::mem::take(&mut slot.used) };
        let Some(host) = slot.host.filter(|_| used != Use::default()) else { return };
        let physical = used.core_seconds * self.workers.views[worker.index()].speed / self.host_speed(host);
        let record = &mut self.records.hosts[host.index()];
        record.used.add(Use {
            core_seconds: if self.meter.hosts.is_empty() { physical } else { 0.0 },
            joules: 0.0,
            ..used
        });
        match self.workers.site(worker) {
            Site::Vm(vm) => {
                self.records.vms[vm.index()].used.add(used);
                self.records.stays[stay].core_seconds += used.core_seconds;
            }
            _ => record.direct_core_seconds += used.core_seconds,
        }
    }

    pub(super) fn end_metering(&mut self) {
        (0..self.workers.views.len() as u32).for_each(|worker| self.book_use(WorkerId(worker)));
        (0..self.meter.hosts.len()).for_each(|host| self.meter_host(HostId::new(host), |_| {}));
        let hosts = self.records.host_series.iter_mut().map(|series| &mut series.busy_cores);
        self.records.levels.all().into_iter().chain(hosts).for_each(|series| series.add(self.now, 0.0));
    }
}
