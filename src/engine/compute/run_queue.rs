//! One CPU scheduler: which tasks or VMs have the cores, and until when.
//!
//! A higher priority always comes first. Within one priority, fixed priority keeps the order of arrival, and
//! round-robin sends an entity that has used its quantum to the back. CFS serves priority 0 by least virtual run time,
//! which grows at `1024 / weight`; a time slice is the entity's part, by weight, of the target latency.
//!
//! A decision looks at the running entities and at the first waiting one of each width, so its cost grows with the
//! cores and only with the logarithm of the queue.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;

use crate::engine::kernel::slab::Slab;
use crate::model::cpu::{CpuScheduler, Priority};

/// Linux's defaults on one core, in seconds.
const TARGET_LATENCY: f64 = 6e-3;
const MIN_SLICE: f64 = 0.75e-3;
const WAKE_UP_GRANULARITY: f64 = 1e-3;
const REAL_TIME_QUANTUM: f64 = 0.1;

/// Linux's weight for each nice value from −20 to 19.
#[rustfmt::skip]
const WEIGHTS: [u32; 40] = [
    88761, 71755, 56483, 46273, 36291, 29154, 23254, 18705, 14949, 11916, 9548, 7620, 6100, 4904, 3906, 3121, 2501, 1991, 1586, 1277,
    1024, 820, 655, 526, 423, 335, 272, 215, 172, 137, 110, 87, 70, 56, 45, 36, 29, 23, 18, 15,
];

/// What it costs to start running.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Overheads {
    pub context_switch: f64,
    /// Added on a core that was idle.
    pub wake_up: f64,
}

/// An entity's slot in its run queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EntityId(u32);

/// The lowest runs first: by priority, then virtual run time, then position in the queue.
type Rank = (Reverse<u8>, OrderedFloat<f64>, u64, EntityId);

/// A task in a VM or on a host, or a VM on a host.
pub(super) struct Entity<T> {
    pub item: T,
    /// Orders the entities that wake, or use up a slice, at one instant.
    order: u64,
    priority: Priority,
    /// The cores that it wants at once; 0 while it sleeps.
    cores: u32,
    /// The part of those cores that it has; 0 unless it is running.
    share: f64,
    /// How long it must yet wait on its cores before it does any work.
    stall: f64,
    /// What is left of its time slice, and the whole slice.
    slice: f64,
    full_slice: f64,
    virtual_time: f64,
    position: u64,
    awake: bool,
    /// Its width and rank while it is among the waiting.
    queued: Option<(u32, Rank)>,
}

impl<T> Entity<T> {
    fn weight(&self) -> u64 {
        if self.cores == 0 { 0 } else { WEIGHTS[(self.priority.nice.clamp(-20, 19) + 20) as usize].into() }
    }

    /// The speed of its own time: 1 on all the cores that it wants, and 0 while it waits or stalls.
    pub(super) fn rate(&self) -> f64 {
        if self.stall > 0.0 { 0.0 } else { self.share }
    }

    /// The cores that it occupies, working or stalled.
    pub(super) fn occupied(&self) -> f64 {
        (self.share * f64::from(self.cores)).round()
    }

    pub(super) fn cores(&self) -> u32 {
        self.cores
    }

    /// Lets `time` pass on its cores. A remainder of up to `slack` is rounding, and is dropped.
    fn spend(&mut self, time: f64, slack: f64) {
        self.virtual_time += time * 1024.0 / self.weight().max(1) as f64;
        // A slice begins when its stall ends, so that every turn does some work.
        let left = if self.stall > 0.0 {
            self.stall -= time;
            &mut self.stall
        } else {
            self.slice -= time;
            if self.slice < -slack {
                // No event ends a slice while no entity waits, so the slices since then are counted here.
                self.slice = self.slice.rem_euclid(self.full_slice);
                self.slice = if self.full_slice - self.slice > slack { self.slice } else { 0.0 };
            }
            &mut self.slice
        };
        *left = if *left > slack { *left } else { 0.0 };
    }
}

pub(super) struct RunQueue<T> {
    scheduler: CpuScheduler,
    overheads: Overheads,
    cores: u32,
    entities: Slab<Entity<T>>,
    running: Vec<EntityId>,
    /// By width, since an entity that is too wide for the free cores is passed over.
    waiting: BTreeMap<u32, BTreeSet<Rank>>,
    /// Those whose demand has changed since the last decision.
    changed: Vec<EntityId>,
    /// Sums over the entities that want cores.
    wanted: u64,
    weight: u64,
    min_virtual_time: f64,
    positions: u64,
    /// The cores that the last decision handed out.
    busy: u32,
    /// Kept for its allocation.
    candidates: Vec<Rank>,
}

impl<T> RunQueue<T> {
    pub(super) fn new(scheduler: CpuScheduler, overheads: Overheads, cores: u32) -> Self {
        Self {
            scheduler,
            overheads,
            cores,
            entities: Slab::default(),
            running: Vec::new(),
            waiting: BTreeMap::new(),
            changed: Vec::new(),
            wanted: 0,
            weight: 0,
            min_virtual_time: 0.0,
            positions: 0,
            busy: 0,
            candidates: Vec::new(),
        }
    }

    /// Adds an entity that sleeps.
    pub(super) fn add(&mut self, item: T, order: u64) -> EntityId {
        EntityId(self.entities.insert(Entity {
            item,
            order,
            priority: Priority::default(),
            cores: 0,
            share: 0.0,
            stall: 0.0,
            slice: 0.0,
            full_slice: 0.0,
            virtual_time: 0.0,
            position: 0,
            awake: false,
            queued: None,
        }))
    }

    pub(super) fn remove(&mut self, id: EntityId) {
        self.want(id, 0, Priority::default());
        if self.entities[id.0].share > 0.0 {
            self.running.retain(|&other| other != id);
        }
        self.entities.free(id.0);
    }

    pub(super) fn get(&self, id: EntityId) -> &Entity<T> {
        &self.entities[id.0]
    }

    pub(super) fn item_mut(&mut self, id: EntityId) -> &mut T {
        &mut self.entities[id.0].item
    }

    /// The entities that have cores, in the order of their rank.
    pub(super) fn running(&self) -> impl Iterator<Item = &Entity<T>> {
        self.running.iter().map(|id| &self.entities[id.0])
    }

    pub(super) fn for_each_running(&mut self, mut visit: impl FnMut(EntityId, &mut Entity<T>)) {
        self.running.iter().for_each(|&id| visit(id, &mut self.entities[id.0]));
    }

    /// Sets how many cores an entity wants. One that wants them again before the next decision has not slept.
    pub(super) fn want(&mut self, id: EntityId, cores: u32, priority: Priority) {
        self.dequeue(id);
        let entity = &mut self.entities[id.0];
        (self.wanted, self.weight) = (self.wanted - u64::from(entity.cores), self.weight - entity.weight());
        (entity.cores, entity.priority) = (cores, priority);
        (self.wanted, self.weight) = (self.wanted + u64::from(cores), self.weight + entity.weight());
        self.changed.push(id);
    }

    /// Lets `time` pass. `progress` is told how much time of its own each running entity has had.
    pub(super) fn spend(&mut self, time: f64, slack: f64, mut progress: impl FnMut(&mut Entity<T>, f64)) {
        self.for_each_running(|_, entity| {
            progress(entity, time * entity.rate());
            entity.spend(time, slack);
        });
    }

    /// Hands out the cores. Returns how many are occupied, and how long until it must decide again.
    pub(super) fn decide(&mut self) -> (u32, f64) {
        let woken = self.apply_changes();
        let mut candidates = std::mem::take(&mut self.candidates);
        self.running.sort_unstable_by_key(|id| self.entities[id.0].order);
        for index in 0..self.running.len() {
            let id = self.running[index];
            if self.entities[id.0].slice <= 0.0 {
                self.positions += 1;
                self.entities[id.0].position = self.positions;
            }
            candidates.push(self.rank(id, woken));
        }
        candidates.sort_unstable_by(|a, b| b.cmp(a));
        self.running.clear();

        let (mut free, mut idle, mut next) = (self.cores, self.cores - self.busy, f64::INFINITY);
        while free > 0 {
            let waiting = self.waiting.range(..=free).filter_map(|(_, ranks)| ranks.first().copied()).min();
            let first = candidates.pop_if(|running| waiting.is_none_or(|waiting| *running < waiting));
            let Some((.., id)) = first.or(waiting) else { break };
            let width = self.entities[id.0].cores.min(self.cores);
            if width > free {
                self.enqueue(id);
                continue;
            }
            free -= width;
            next = next.min(self.dispatch(id, width, &mut idle));
        }
        candidates.drain(..).for_each(|(.., id)| self.enqueue(id));
        (self.candidates, self.busy) = (candidates, self.cores - free);
        (self.busy, next)
    }

    /// Puts entities to sleep and wakes them. Returns whether any woke.
    fn apply_changes(&mut self) -> bool {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable_by_key(|id| (self.entities[id.0].order, *id));
        changed.dedup();
        changed.retain(|&id| {
            let entity = &mut self.entities[id.0];
            if entity.cores == 0 {
                (entity.awake, entity.share, entity.stall) = (false, 0.0, 0.0);
                return false;
            }
            let (awake, running) = (entity.awake, entity.share > 0.0);
            if awake && !running {
                self.enqueue(id);
            }
            !awake
        });
        self.running.retain(|id| self.entities[id.0].share > 0.0);
        if self.scheduler == CpuScheduler::Cfs {
            let fair = (Reverse(0), OrderedFloat(f64::NEG_INFINITY), 0, EntityId(0));
            let waiting = self.waiting.values().filter_map(|ranks| ranks.range(fair..).next()).map(|rank| rank.3);
            let awake = waiting.chain(self.running.iter().copied()).map(|id| &self.entities[id.0]);
            let least = awake.filter(|it| it.priority.level == 0).map(|it| it.virtual_time).reduce(f64::min);
            self.min_virtual_time = self.min_virtual_time.max(least.unwrap_or(0.0));
        }
        let woken = !changed.is_empty();
        // One that wakes is queued ahead of one whose quantum ends at that instant.
        for id in changed.drain(..) {
            self.positions += 1;
            let entity = &mut self.entities[id.0];
            (entity.awake, entity.position, entity.slice) = (true, self.positions, 0.0);
            entity.virtual_time = entity.virtual_time.max(self.min_virtual_time - TARGET_LATENCY / 2.0);
            self.enqueue(id);
        }
        self.changed = changed;
        woken
    }

    /// Under CFS, an entity keeps its cores to the end of its slice unless another has just `woken`.
    fn rank(&self, id: EntityId, woken: bool) -> Rank {
        let entity = &self.entities[id.0];
        let key = match entity.share > 0.0 && entity.slice > 0.0 {
            _ if self.scheduler != CpuScheduler::Cfs || entity.priority.level > 0 => 0.0,
            true if woken => entity.virtual_time - WAKE_UP_GRANULARITY,
            true => f64::NEG_INFINITY,
            false => entity.virtual_time,
        };
        (Reverse(entity.priority.level), OrderedFloat(key), entity.position, id)
    }

    fn enqueue(&mut self, id: EntityId) {
        (self.entities[id.0].share, self.entities[id.0].stall) = (0.0, 0.0);
        let (width, rank) = (self.entities[id.0].cores.min(self.cores), self.rank(id, false));
        self.entities[id.0].queued = Some((width, rank));
        self.waiting.entry(width).or_default().insert(rank);
    }

    fn dequeue(&mut self, id: EntityId) {
        if let Some((width, rank)) = self.entities[id.0].queued.take() {
            self.waiting.entry(width).or_default().remove(&rank);
        }
    }

    /// Gives an entity its cores. Returns how long until its stall or, if others wait, its slice ends.
    fn dispatch(&mut self, id: EntityId, width: u32, idle: &mut u32) -> f64 {
        self.dequeue(id);
        self.running.push(id);
        let entity = &mut self.entities[id.0];
        if entity.share == 0.0 {
            entity.stall = self.overheads.context_switch + if *idle > 0 { self.overheads.wake_up } else { 0.0 };
            *idle = idle.saturating_sub(width);
        }
        entity.share = f64::from(width) / f64::from(entity.cores);
        if entity.slice <= 0.0 {
            entity.full_slice = match self.scheduler {
                CpuScheduler::FixedPriority => f64::INFINITY,
                CpuScheduler::RoundRobin(quantum) => quantum.0,
                CpuScheduler::Cfs if entity.priority.level > 0 => REAL_TIME_QUANTUM,
                CpuScheduler::Cfs => {
                    let part = TARGET_LATENCY * f64::from(self.cores) * entity.weight() as f64 / self.weight as f64;
                    part.clamp(MIN_SLICE, TARGET_LATENCY)
                }
            };
            entity.slice = entity.full_slice;
        }
        match entity.stall {
            stall if stall > 0.0 => stall,
            _ if self.wanted > self.cores.into() => entity.slice,
            _ => f64::INFINITY,
        }
    }
}
