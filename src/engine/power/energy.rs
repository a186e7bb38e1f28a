//! The energy of hosts, and each worker's share of it.
//!
//! What a host draws above idle is shared among its VMs by their busy cores, and the idle part by their cores. Each host
//! keeps two running sums, of joules per busy core and per core, so that a change on the host touches no other VM.

use super::HostMeter;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::kernel::series::Series;
use crate::model::ids::HostId;
use crate::model::nodes::Host;
use crate::plan::Plan;

/// For a host: its energy and its running sums. For a worker: its energy, and those sums when that was last counted.
#[derive(Clone, Copy, Default)]
struct Joules {
    all: f64,
    per_busy_core: f64,
    per_core: f64,
}

#[derive(Clone, Copy, Default)]
struct HostEnergy {
    watts: f64,
    /// Whether it counts among the hosts that are asleep.
    sleeping: bool,
    joules: Joules,
}

pub(super) struct Energy<'a> {
    specs: &'a [Host],
    hosts: Vec<HostEnergy>,
    workers: Vec<Joules>,
    /// The watts of all hosts and the number that are asleep, in a run that keeps details.
    levels: Option<(Series, Series)>,
}

/// What a host draws with so many cores busy.
fn watts_at(spec: &Host, meter: &HostMeter, busy: f64) -> f64 {
    match &spec.power {
        Some(power) if !meter.down => match power.sleep.filter(|_| meter.asleep) {
            Some(sleep) => sleep.watts.0,
            None => power.curve.watts(spec.load.0 + (1.0 - spec.load.0) * busy / f64::from(spec.cores)),
        },
        _ => 0.0,
    }
}

impl<'a> Energy<'a> {
    pub(super) fn new(plan: &'a Plan, workers: usize, detailed: bool) -> Self {
        Self {
            specs: &plan.model.hosts,
            hosts: vec![HostEnergy::default(); plan.hosts.total()],
            workers: vec![Joules::default(); workers],
            levels: detailed.then(Default::default),
        }
    }

    /// A host has been as its `meter` says for some `time`.
    pub(super) fn integrate(&mut self, host: HostId, meter: &HostMeter, time: f64) {
        let (spec, HostEnergy { watts, joules, .. }) =
            (&self.specs[meter.group as usize], &mut self.hosts[host.index()]);
        if spec.power.is_some() && time > 0.0 {
            let idle = watts_at(spec, meter, 0.0);
            joules.all += *watts * time;
            joules.per_busy_core += if meter.demand > 0.0 { (*watts - idle) * time / meter.demand } else { 0.0 };
            joules.per_core += if meter.vm_cores > 0.0 { idle * time / meter.vm_cores } else { 0.0 };
        }
    }

    /// A host is as its `meter` says from now on.
    pub(super) fn set_watts(&mut self, now: f64, host: HostId, meter: &HostMeter) {
        let (own, sleeping) = (&mut self.hosts[host.index()], meter.asleep && !meter.down);
        let watts = watts_at(&self.specs[meter.group as usize], meter, meter.busy_cores());
        if let Some((all_watts, asleep)) = &mut self.levels {
            if watts != own.watts {
                all_watts.add(now, watts - own.watts);
            }
            if sleeping != own.sleeping {
                asleep.add(now, if sleeping { 1.0 } else { -1.0 });
            }
        }
        (own.watts, own.sleeping) = (watts, sleeping);
    }

    /// Gives a worker its share since it was last charged. All that time it has kept `busy` cores of the host busy.
    pub(super) fn charge(&mut self, worker: WorkerId, host: HostId, (busy, idle_weight): (f64, u32)) {
        let (sums, own) = (self.hosts[host.index()].joules, &mut self.workers[worker.index()]);
        let share =
            busy * (sums.per_busy_core - own.per_busy_core) + f64::from(idle_weight) * (sums.per_core - own.per_core);
        *own = Joules { all: own.all + share, ..sums };
    }

    pub(super) fn take_joules(&mut self, worker: WorkerId) -> f64 {
        std::mem::take(&mut self.workers[worker.index()].all)
    }

    pub(super) fn joules_of(&self, host: HostId) -> f64 {
        self.hosts[host.index()].joules.all
    }

    pub(super) fn into_levels(self) -> Option<(Series, Series)> {
        self.levels
    }
}
