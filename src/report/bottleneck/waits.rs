//! What tasks waited for, from a systematic sample of their waiting time.
//!
//! The waits of all completed tasks are laid end to end, and instants are taken at even steps. At each instant, the
//! records show what the worker that later ran the task was doing.

use std::collections::BTreeMap;

use super::BUSY;
use super::workers::{Worker, Workers};
use crate::engine::records::{InterruptedAttempt, TaskRecord};
use crate::model::ids::HostId;
use crate::report::outcome::Report;

const SAMPLES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    /// Its VM had not been placed, or was booting.
    NoVm,
    AllCoresBusy,
    /// The cores of its worker were busy, and many others were idle.
    OwnCoresBusy,
    /// Its worker was held by tasks whose data was in transfer.
    Data,
    Unexplained,
}

/// An instant at which a task waited.
struct Instant {
    time: f64,
    worker: Worker,
    host: usize,
    cores: f64,
}

/// For each of some instants, the sum of the amounts whose intervals hold it. Each instant belongs to one key.
struct Sums<K> {
    /// Ascending.
    instants: Vec<(K, f64)>,
    /// A difference array over `instants`.
    changes: Vec<f64>,
}

impl<K: Copy + PartialOrd> Sums<K> {
    fn new(instants: impl Iterator<Item = (K, f64)>) -> Self {
        let mut instants: Vec<_> = instants.collect();
        instants.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        Self { changes: vec![0.0; instants.len() + 1], instants }
    }

    fn index(&self, key: K, time: f64) -> usize {
        self.instants.partition_point(|instant| *instant < (key, time))
    }

    fn add(&mut self, key: K, [from, to]: [f64; 2], amount: f64) {
        if from < to {
            let [from, to] = [from, to].map(|time| self.index(key, time));
            self.changes[from] += amount;
            self.changes[to] -= amount;
        }
    }

    /// The instant must be one of those given.
    fn at(&self, key: K, time: f64) -> f64 {
        self.changes[..=self.index(key, time)].iter().sum()
    }
}

/// Tells at once of most short intervals that they hold no instant.
struct Grid {
    /// For each cell of equal length: the first instant that is not in an earlier cell.
    next: Vec<f64>,
    cells_per_second: f64,
}

impl Grid {
    const CELLS: usize = 1 << 15;

    fn new(instants: &[Instant], end: f64) -> Self {
        let mut grid = Self { next: vec![f64::INFINITY; Self::CELLS], cells_per_second: Self::CELLS as f64 / end };
        for instant in instants {
            let cell = grid.cell(instant.time);
            grid.next[cell] = grid.next[cell].min(instant.time);
        }
        (1..Self::CELLS).rev().for_each(|cell| grid.next[cell - 1] = grid.next[cell - 1].min(grid.next[cell]));
        grid
    }

    fn cell(&self, time: f64) -> usize {
        ((time * self.cells_per_second) as u32 as usize).min(Self::CELLS - 1)
    }

    fn may_hold_one(&self, from: f64, to: f64) -> bool {
        self.next[self.cell(from)] < to
    }
}

/// Of a completed task: arrival, assigned, ready, start, computed and finish.
#[inline]
fn timestamps(task: &TaskRecord) -> Option<[f64; 6]> {
    let [assigned, ready, start] = [task.assigned.get()?, task.ready.get()?, task.start.get()?];
    Some([task.arrival, assigned, ready, start, task.computed.get()?, task.finish.get()?])
}

fn instants(report: &Report) -> Vec<Instant> {
    let step = report.splits().iter().map(|(split, count)| split.waiting * *count as f64).sum::<f64>() / SAMPLES as f64;
    let (mut instants, mut passed) = (Vec::new(), 0.0);
    let mut sample = |attempt: &TaskRecord, [from, to]: [f64; 2]| {
        let (Some(worker), Some(host)) = (Worker::of(attempt), attempt.host) else { return };
        while instants.len() < SAMPLES {
            let time = from + (instants.len() as f64 + 0.5) * step - passed;
            if time >= to {
                break;
            }
            instants.push(Instant { time, worker, host: host.index(), cores: attempt.cores.into() });
        }
        passed += to - from;
    };
    for (row, task) in report.records.tasks.iter().enumerate() {
        let Some([arrival, assigned, ready, start, ..]) = timestamps(&task) else { continue };
        if report.interrupted_attempts(row).is_empty() {
            sample(&task, [arrival, assigned]);
            sample(&task, [ready, start]);
        } else {
            report.steps(row, &task).iter().filter(|it| it.is_wait()).for_each(|it| sample(&it.attempt, it.times));
        }
    }
    instants
}

/// Each sample stands for an equal part of all waiting time.
pub(super) struct Waits(Vec<(Worker, Wait)>);

impl Waits {
    pub(super) fn sample(report: &Report, workers: &Workers) -> Self {
        let (plan, instants) = (&report.plan, instants(report));
        let by_worker = || Sums::new(instants.iter().map(|it| (it.worker, it.time)));
        let overall = || Sums::new(instants.iter().map(|it| ((), it.time)));
        let (mut computing, mut in_transfer, mut is_ready) = (by_worker(), by_worker(), by_worker());
        let (mut all_computing, mut all_ready) = (overall(), overall());
        let mut on_host = Sums::new(instants.iter().map(|it| (it.host, it.time)));
        let grid = Grid::new(&instants, report.records.end);
        // Attempts that gave no result held cores too.
        let interrupted = report.records.interrupted.iter().map(|&InterruptedAttempt { task, end, .. }| {
            let [assigned, ready, start, computed] =
                [task.assigned, task.ready, task.start, task.computed].map(|it| it.get().unwrap_or(end));
            (Some([task.arrival, assigned, ready, start, computed, end]), task)
        });
        for (times, task) in report.records.tasks.iter().map(|task| (timestamps(&task), task)).chain(interrupted) {
            if let (Some([_, assigned, ready, start, computed, finish]), Some(worker), Some(host)) =
                (times, Worker::of(&task), task.host)
                && (grid.may_hold_one(start, finish) || ready > assigned && grid.may_hold_one(assigned, ready))
            {
                let cores = f64::from(task.cores);
                computing.add(worker, [start, computed], cores);
                on_host.add(host.index(), [start, computed], cores);
                all_computing.add((), [start, computed], cores);
                in_transfer.add(worker, [assigned, ready], cores);
                in_transfer.add(worker, [computed, finish], cores);
            }
        }
        for interval in &report.records.intervals {
            let vm = plan.vm(interval.vm);
            let ready = [if interval.migrated { interval.from } else { interval.from + vm.boot.0 }, interval.to];
            is_ready.add(Worker::Vm(interval.vm.index()), ready, 1.0);
            all_ready.add((), ready, vm.cores.into());
        }
        let grid_cores = workers.grid_cores();
        let classify = |&Instant { time, worker, host, cores }: &Instant| {
            let is_full = |taken: f64, all: f64| taken > 0.0 && (taken + cores > all || taken >= BUSY * all);
            let (own, taken) = (workers.cores(worker), computing.at(worker, time));
            let host_cores = f64::from(plan.host(HostId::new(host)).cores);
            if matches!(worker, Worker::Vm(_)) && is_ready.at(worker, time) == 0.0 {
                Wait::NoVm
            } else if is_full(taken, own) || on_host.at(host, time) >= host_cores {
                // Cores of its own worker that are too few for the task are not idle elsewhere.
                let (busy, all) = (all_computing.at((), time) - taken + own, all_ready.at((), time) + grid_cores);
                if busy >= BUSY * all { Wait::AllCoresBusy } else { Wait::OwnCoresBusy }
            } else if is_full(taken + in_transfer.at(worker, time), own) {
                Wait::Data
            } else {
                Wait::Unexplained
            }
        };
        Self(instants.iter().map(|instant| (instant.worker, classify(instant))).collect())
    }

    /// The part of all waiting time.
    pub(super) fn share(&self, wait: Wait) -> f64 {
        self.0.iter().filter(|sample| sample.1 == wait).count() as f64 / self.0.len().max(1) as f64
    }

    /// The worker that tasks waited for longest while other cores were idle.
    pub(super) fn longest_queue(&self) -> Option<Worker> {
        let mut counts = BTreeMap::<Worker, usize>::new();
        for (worker, _) in self.0.iter().filter(|sample| sample.1 == Wait::OwnCoresBusy) {
            *counts.entry(*worker).or_default() += 1;
        }
        counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(worker, _)| worker)
    }
}
