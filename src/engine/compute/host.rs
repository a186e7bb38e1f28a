//! How the workers of one host share its cores, where they may want more than it has.
//!
//! The host gives each worker a time of its own, which counts seconds at the worker's full speed. On an overcommitted
//! host a busy virtual core gets `share = min(1, host cores / busy virtual cores)` of a real one, so that time passes
//! at `min(1, share × host speed / worker's speed)`. Under a hypervisor it passes while the worker has its cores.

use rustc_hash::FxHashMap;

use super::run_queue::{EntityId, Overheads, RunQueue};
use crate::engine::kernel::ids::WorkerId;
use crate::engine::kernel::virtual_clock::Clock;
use crate::model::cpu::{CpuScheduler, Priority};

/// How a host shares its cores among its workers.
#[derive(Clone, Copy, Debug)]
pub(super) enum HostSharing {
    Overcommitted { cores: u32, speed: f64 },
    Hypervisor { cores: u32, scheduler: CpuScheduler, overheads: Overheads },
}

/// The workers of one speed, whose times pass at one rate.
struct SpeedClass {
    speed: f64,
    clock: Clock<WorkerId>,
    /// Ascending.
    busy: Vec<WorkerId>,
    /// What [`SharedHost::grant`] gives for them.
    reported: f64,
}

pub(super) struct Overcommitted {
    cores: u32,
    speed: f64,
    classes: Vec<SpeedClass>,
    busy_cores: u64,
    /// The class in which the next worker is due.
    first: usize,
}

impl Overcommitted {
    fn class(&mut self, speed: f64) -> &mut SpeedClass {
        let index = self.classes.iter().position(|class| class.speed == speed).unwrap_or_else(|| {
            self.classes.push(SpeedClass { speed, clock: Clock::default(), busy: Vec::new(), reported: 1.0 });
            self.classes.len() - 1
        });
        &mut self.classes[index]
    }
}

struct VirtualMachine {
    worker: WorkerId,
    /// Its own time, and when in that time it is next due.
    time: f64,
    due: f64,
}

pub(super) struct Hypervisor {
    queue: RunQueue<VirtualMachine>,
    entities: FxHashMap<WorkerId, EntityId>,
    since: f64,
}

impl Hypervisor {
    fn advance(&mut self, now: f64) {
        if now > self.since {
            let elapsed = now - std::mem::replace(&mut self.since, now);
            self.queue.spend(elapsed, now * 4.0 * f64::EPSILON, |entity, own| entity.item.time += own);
        }
    }

    fn entity(&mut self, worker: WorkerId) -> EntityId {
        let vm = VirtualMachine { worker, time: 0.0, due: f64::INFINITY };
        *self.entities.entry(worker).or_insert_with(|| self.queue.add(vm, worker.0.into()))
    }
}

/// A worker, as its host knows it.
#[derive(Clone, Copy)]
pub(super) struct Tenant {
    pub worker: WorkerId,
    pub speed: f64,
    pub priority: Priority,
}

/// What a worker gets of the cores that it wants.
pub(super) enum Grant {
    /// This part of them.
    Running(f64),
    /// So many cores, for a context switch or a wake-up.
    Stalled(f64),
}

pub(super) enum SharedHost {
    Overcommitted(Overcommitted),
    Hypervisor(Box<Hypervisor>),
}

impl SharedHost {
    pub(super) fn new(sharing: HostSharing) -> Self {
        match sharing {
            HostSharing::Overcommitted { cores, speed } => {
                Self::Overcommitted(Overcommitted { cores, speed, classes: Vec::new(), busy_cores: 0, first: 0 })
            }
            HostSharing::Hypervisor { cores, scheduler, overheads } => {
                let queue = RunQueue::new(scheduler, overheads, cores);
                Self::Hypervisor(Box::new(Hypervisor { queue, entities: FxHashMap::default(), since: 0.0 }))
            }
        }
    }

    /// The worker that is likely to be due next.
    pub(super) fn next_due(&self) -> Option<WorkerId> {
        if let Self::Overcommitted(host) = self { host.classes.get(host.first)?.clock.peek() } else { None }
    }

    /// A worker's own time.
    pub(super) fn time_of(&mut self, now: f64, tenant: Tenant) -> f64 {
        match self {
            Self::Overcommitted(host) => host.class(tenant.speed).clock.advance(now),
            Self::Hypervisor(host) => {
                host.advance(now);
                let id = host.entity(tenant.worker);
                host.queue.get(id).item.time
            }
        }
    }

    /// Just after [`Self::time_of`]: a worker's busy cores change from `before` to `after`, and it is due at a new time.
    pub(super) fn set_demand(&mut self, tenant: Tenant, [before, after]: [u32; 2], due: Option<f64>) {
        match self {
            Self::Overcommitted(host) => {
                host.busy_cores = host.busy_cores - u64::from(before) + u64::from(after);
                let class = host.class(tenant.speed);
                if (before == 0) != (after == 0) {
                    match class.busy.binary_search(&tenant.worker) {
                        Err(index) if after > 0 => class.busy.insert(index, tenant.worker),
                        Ok(index) if after == 0 => _ = class.busy.remove(index),
                        _ => {}
                    }
                }
                if let Some(due) = due.filter(|due| due.is_finite()) {
                    class.clock.add_mark(due, tenant.worker);
                }
            }
            Self::Hypervisor(host) => {
                let id = host.entity(tenant.worker);
                if before != after {
                    host.queue.want(id, after, tenant.priority);
                }
                if let Some(due) = due {
                    host.queue.item_mut(id).due = due;
                }
            }
        }
    }

    /// Forgets a worker that wants no cores.
    pub(super) fn remove(&mut self, worker: WorkerId) {
        if let Self::Hypervisor(host) = self
            && let Some(id) = host.entities.remove(&worker)
        {
            host.queue.remove(id);
        }
    }

    /// Sets the rates, appends the workers whose [`Self::grant`] may have changed, and returns when one is next due.
    pub(super) fn update(
        &mut self,
        now: f64,
        is_due: impl Fn(WorkerId, f64) -> bool,
        changed: &mut Vec<WorkerId>,
    ) -> f64 {
        match self {
            Self::Overcommitted(host) => {
                let (share, uneven) =
                    ((f64::from(host.cores) / host.busy_cores as f64).min(1.0), host.classes.len() > 1);
                let mut first = f64::INFINITY;
                for (index, class) in host.classes.iter_mut().enumerate() {
                    class.clock.set_rate(now, (share * (host.speed / class.speed)).min(1.0));
                    if uneven && std::mem::replace(&mut class.reported, class.clock.rate()) != class.clock.rate() {
                        changed.extend(&class.busy);
                    }
                    let due = class.clock.due(&is_due);
                    if due < first {
                        (first, host.first) = (due, index);
                    }
                }
                first
            }
            Self::Hypervisor(host) => {
                host.advance(now);
                changed.extend(host.queue.running().map(|entity| entity.item.worker));
                let (_, next) = host.queue.decide();
                changed.extend(host.queue.running().map(|entity| entity.item.worker));
                let working = host.queue.running().filter(|entity| entity.rate() > 0.0);
                now + working.map(|it| (it.item.due - it.item.time).max(0.0) / it.rate()).fold(next, f64::min)
            }
        }
    }

    /// At the time that [`Self::update`] gave: appends the workers that are due, each with that time of its own.
    pub(super) fn take_due(
        &mut self,
        now: f64,
        is_due: impl Fn(WorkerId, f64) -> bool,
        due: &mut Vec<(WorkerId, f64)>,
    ) {
        match self {
            Self::Overcommitted(host) => host.classes[host.first].clock.take_due(now, is_due, due),
            Self::Hypervisor(host) => {
                host.advance(now);
                host.queue.for_each_running(|_, entity| {
                    let (rate, vm) = (entity.rate(), &mut entity.item);
                    if rate > 0.0 && vm.due - vm.time <= (now * rate + vm.time) * 4.0 * f64::EPSILON {
                        vm.time = vm.time.max(vm.due);
                        due.push((vm.worker, std::mem::replace(&mut vm.due, f64::INFINITY)));
                    }
                });
                due.sort_unstable_by_key(|&(worker, _)| worker);
            }
        }
    }

    /// Where all workers of an overcommitted host have one speed, they slow down alike and fill the host. That is left
    /// to the reader, so that a change on the host need not visit them.
    pub(super) fn grant(&self, tenant: Tenant) -> Grant {
        match self {
            Self::Overcommitted(host) => {
                Grant::Running(host.classes.iter().find(|it| it.speed == tenant.speed).map_or(1.0, |it| it.reported))
            }
            Self::Hypervisor(host) => match host.entities.get(&tenant.worker).map(|&id| host.queue.get(id)) {
                Some(entity) if entity.rate() > 0.0 => Grant::Running(entity.rate()),
                entity => Grant::Stalled(entity.map_or(0.0, |entity| entity.occupied())),
            },
        }
    }
}
