//! One CPU scheduler: who has the cores, and until when.
//!
//! A higher priority always comes first. Within one, fixed priority keeps the order of arrival and
//! round-robin sends whoever has used a quantum to the back. CFS serves priority 0 by least virtual run
//! time, which grows at `1024 / weight`; a slice is the runner's part, by weight, of the latency.

use std::cmp::Reverse;

use crate::model::cpu::{CpuScheduler, Priority};

/// Linux's defaults on one core, in seconds.
const LATENCY: f64 = 6e-3;
const LEAST_SLICE: f64 = 0.75e-3;
const WAKE_UP_MARGIN: f64 = 1e-3;
const REAL_TIME_QUANTUM: f64 = 0.1;

/// Linux's weight for each nice value from −20 to 19.
#[rustfmt::skip]
const WEIGHTS: [u32; 40] = [
    88761, 71755, 56483, 46273, 36291, 29154, 23254, 18705, 14949, 11916, 9548, 7620, 6100, 4904, 3906, 3121, 2501, 1991, 1586, 1277,
    1024, 820, 655, 526, 423, 335, 272, 215, 172, 137, 110, 87, 70, 56, 45, 36, 29, 23, 18, 15,
];

/// A task in a VM or on a host, or a VM on a host.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Runner {
    pub priority: Priority,
    /// The cores that it wants at once; 0 while it sleeps.
    pub cores: u32,
    /// The part of those cores' speed that it gets.
    pub share: f64,
    /// How long it has yet to wait, on its cores, before it gets anything done.
    pub stall: f64,
    slice: f64,
    virtual_time: f64,
    turn: u64,
    awake: bool,
}

impl Runner {
    fn weight(&self) -> f64 {
        WEIGHTS[(self.priority.nice.clamp(-20, 19) + 20) as usize].into()
    }

    pub(super) fn rate(&self) -> f64 {
        if self.stall > 0.0 { 0.0 } else { self.share }
    }

    /// Lets `time` pass. What rounding leaves of a stall or a slice is dropped, up to `slack`.
    pub(super) fn spend(&mut self, time: f64, slack: f64) {
        if self.share > 0.0 {
            // A slice begins when its stall ends, so that every turn gets something done.
            let left = if self.stall > 0.0 { &mut self.stall } else { &mut self.slice };
            *left = if *left - time > slack { *left - time } else { 0.0 };
            self.virtual_time += time * 1024.0 / self.weight();
        }
    }
}

/// What it costs to start running.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Overheads {
    pub context_switch: f64,
    /// Added on a core that was idle.
    pub wake_up: f64,
}

#[derive(Debug, Default)]
pub(super) struct RunQueue {
    /// Without one, all share the cores evenly.
    pub scheduler: Option<CpuScheduler>,
    pub overheads: Overheads,
    floor: f64,
    turns: u64,
    busy: u64,
}

impl RunQueue {
    pub(super) fn new(scheduler: Option<CpuScheduler>, overheads: Overheads) -> Self {
        Self { scheduler, overheads, ..Self::default() }
    }

    /// Hands out `cores`. Returns how many are in use, and how long until it must be asked again.
    pub(super) fn choose(&mut self, runners: Vec<&mut Runner>, cores: u32) -> (u32, f64) {
        let (mut ready, asleep): (Vec<_>, Vec<_>) = runners.into_iter().partition(|runner| runner.cores > 0);
        for runner in asleep {
            (runner.awake, runner.share, runner.stall) = (false, 0.0, 0.0);
        }
        let wanted: u64 = ready.iter().map(|runner| u64::from(runner.cores)).sum();
        let Some(scheduler) = self.scheduler else {
            ready.iter_mut().for_each(|runner| runner.share = (f64::from(cores) / wanted as f64).min(1.0));
            return (wanted.min(cores.into()) as u32, f64::INFINITY);
        };
        self.line_up(scheduler, &mut ready);
        let total_weight: f64 = ready.iter().map(|runner| runner.weight()).sum();
        let (mut free, mut idle, mut next) = (cores, u64::from(cores).saturating_sub(self.busy), f64::INFINITY);
        for runner in ready {
            let width = runner.cores.min(cores);
            if width > free {
                (runner.share, runner.stall) = (0.0, 0.0);
                continue;
            }
            free -= width;
            if runner.share == 0.0 {
                runner.stall = self.overheads.context_switch + if idle > 0 { self.overheads.wake_up } else { 0.0 };
                idle = idle.saturating_sub(width.into());
            }
            runner.share = f64::from(width) / f64::from(runner.cores);
            if runner.slice <= 0.0 {
                runner.slice = match scheduler {
                    CpuScheduler::FixedPriority => f64::INFINITY,
                    CpuScheduler::RoundRobin(quantum) => quantum.0,
                    CpuScheduler::Cfs if runner.priority.level > 0 => REAL_TIME_QUANTUM,
                    CpuScheduler::Cfs => {
                        (LATENCY * f64::from(cores) * runner.weight() / total_weight).clamp(LEAST_SLICE, LATENCY)
                    }
                };
            }
            if runner.stall > 0.0 {
                next = next.min(runner.stall);
            } else if wanted > cores.into() {
                next = next.min(runner.slice);
            }
        }
        self.busy = (cores - free).into();
        (cores - free, next)
    }

    fn line_up(&mut self, scheduler: CpuScheduler, ready: &mut [&mut Runner]) {
        let fair = |runner: &Runner| scheduler == CpuScheduler::Cfs && runner.priority.level == 0;
        let least = ready
            .iter()
            .filter(|runner| runner.awake && fair(runner))
            .map(|runner| runner.virtual_time)
            .reduce(f64::min);
        self.floor = self.floor.max(least.unwrap_or(0.0));
        let woken = ready.iter().any(|runner| !runner.awake);
        // One who wakes stands ahead of one whose quantum ends at that instant.
        for runner in ready.iter_mut().filter(|runner| !runner.awake) {
            self.turns += 1;
            (runner.awake, runner.turn, runner.slice) = (true, self.turns, 0.0);
            runner.virtual_time = runner.virtual_time.max(self.floor - LATENCY / 2.0);
        }
        for runner in ready.iter_mut().filter(|runner| runner.share > 0.0 && runner.slice <= 0.0) {
            self.turns += 1;
            runner.turn = self.turns;
        }
        let key = |runner: &Runner| match runner.share > 0.0 && runner.slice > 0.0 {
            _ if !fair(runner) => 0.0,
            true if woken => runner.virtual_time - WAKE_UP_MARGIN,
            true => f64::NEG_INFINITY,
            false => runner.virtual_time,
        };
        ready.sort_by(|a, b| {
            Reverse(a.priority.level)
                .cmp(&Reverse(b.priority.level))
                .then(key(a).total_cmp(&key(b)))
                .then(a.turn.cmp(&b.turn))
        });
    }
}
