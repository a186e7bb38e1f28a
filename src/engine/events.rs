//! Events: plain values, ordered by time and then by sequence.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::checks::Check;
use super::failures::Fault;
use super::workers::WorkerId;
use crate::model::ids::{HostId, VmId};
use crate::policy::TaskId;

/// What a task waits for. An event that has been overtaken stays in the queue, and is known by
/// its subject no longer being due at that time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    /// A task that has its cores to itself ends its computing.
    Computed(TaskId),
    /// The next task of a worker with a virtual clock does.
    Shared(WorkerId),
    /// The next task on an overcommitted host does.
    Contended(HostId),
    /// A CPU scheduler on this host has something to decide.
    Turn(HostId),
    /// A worker has booted, or its downtime is over.
    Ready(WorkerId),
    /// A sleep or a disk access ends.
    Resume(TaskId),
    /// The task of this row may arrive, its parents having ended early.
    Release(u32),
}

/// What happens to a cloud whatever its tasks do.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ambient {
    /// The VMs of this group ask for hosts.
    Request(u32),
    Expire(VmId),
    Fault(Fault),
    /// This workload sends its next background transfer.
    Traffic(u32),
    /// Load traces, of which the longest has so many values, move to their next.
    TraceStep(u32),
    Check(Check),
    /// The host that this VM moves to is awake.
    Copy(VmId),
}

#[derive(Clone, Debug)]
struct Entry<T> {
    /// Its bits, which are in order, since no time is negative.
    time: u64,
    sequence: u32,
    item: T,
}

impl<T> Entry<T> {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from(self.time) << 64 | u128::from(self.sequence)
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank()
    }
}

impl<T> Eq for Entry<T> {}

impl<T> PartialOrd for Entry<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Entry<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank().cmp(&self.rank())
    }
}

/// Items by a time that is not negative; at one time, in the order in which they were pushed.
#[derive(Clone, Debug)]
pub(super) struct Queue<T> {
    heap: BinaryHeap<Entry<T>>,
    sequence: u32,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { heap: BinaryHeap::new(), sequence: 0 }
    }
}

impl<T: Copy> Queue<T> {
    #[inline]
    pub(super) fn push(&mut self, time: f64, item: T) {
        if self.sequence == u32::MAX {
            self.renumber();
        }
        self.sequence += 1;
        self.heap.push(Entry { time: (time + 0.0).to_bits(), sequence: self.sequence, item });
    }

    #[cold]
    fn renumber(&mut self) {
        let mut all = std::mem::take(&mut self.heap).into_sorted_vec();
        all.iter_mut().rev().zip(1..).for_each(|(entry, sequence)| entry.sequence = sequence);
        (self.sequence, self.heap) = (all.len() as u32, all.into());
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<(f64, T)> {
        self.heap.peek().map(|entry| (f64::from_bits(entry.time), entry.item))
    }

    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |entry| f64::from_bits(entry.time))
    }

    /// The first item, if it is due by `time`.
    #[inline]
    pub(super) fn pop_at(&mut self, time: f64) -> Option<T> {
        if self.next_time() <= time { self.heap.pop().map(|entry| entry.item) } else { None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }
}

/// A [`Queue`] for items that may come by the million. A heap of those would miss the cache at every level, so it is
/// sorted into a run whenever it outgrows the run that there is.
#[derive(Clone, Debug)]
pub(super) struct BulkQueue<T> {
    recent: Queue<T>,
    /// The first is last.
    run: Vec<Entry<T>>,
}

impl<T> Default for BulkQueue<T> {
    fn default() -> Self {
        Self { recent: Queue::default(), run: Vec::new() }
    }
}

impl<T: Copy> BulkQueue<T> {
    const LEAST_RUN: usize = 1024;

    #[inline]
    pub(super) fn push(&mut self, time: f64, item: T) {
        if self.recent.sequence == u32::MAX {
            self.recent.heap.extend(self.run.drain(..));
        }
        self.recent.push(time, item);
    }

    #[cold]
    fn sort(&mut self) {
        let mut all = std::mem::take(&mut self.recent.heap).into_vec();
        all.append(&mut self.run);
        all.sort_unstable();
        self.run = all;
    }

    #[inline]
    fn run_is_first(&self) -> bool {
        self.run.last().is_some_and(|last| self.recent.heap.peek().is_none_or(|recent| last > recent))
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<(f64, T)> {
        let first = if self.run_is_first() { self.run.last() } else { self.recent.heap.peek() };
        first.map(|entry| (f64::from_bits(entry.time), entry.item))
    }

    #[inline]
    pub(super) fn pop_at(&mut self, time: f64) -> Option<T> {
        if self.recent.heap.len() > self.run.len().max(Self::LEAST_RUN) {
            self.sort();
        }
        if self.run_is_first() {
            self.run.pop_if(|last| f64::from_bits(last.time) <= time).map(|entry| entry.item)
        } else {
            self.recent.pop_at(time)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::mixed::Dice;

    #[test]
    fn a_bulk_queue_that_runs_out_of_numbers_gives_what_a_plain_one_does() {
        let (mut bulk, mut plain, mut dice) = (BulkQueue::default(), Queue::default(), Dice::new(1));
        bulk.recent.sequence = u32::MAX - 7000;
        for item in 0..30_000 {
            let time = f64::from(dice.roll(0..=500));
            if dice.roll(0..=9) < if item < 15_000 { 8 } else { 2 } {
                bulk.push(time, item);
                plain.push(time, item);
            } else {
                assert_eq!((bulk.peek(), bulk.pop_at(time)), (plain.peek(), plain.pop_at(time)));
            }
        }
    }
}
