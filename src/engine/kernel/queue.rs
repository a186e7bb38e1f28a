//! Event queues: items ordered by time, and then by the order in which they were added.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Where a component sets the times at which it must be called again.
pub(in crate::engine) trait Timer<E> {
    fn set(&mut self, time: f64, event: E);
}

impl<E, T: Copy + From<E>> Timer<E> for Queue<T> {
    #[inline]
    fn set(&mut self, time: f64, event: E) {
        self.push(time, event.into());
    }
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
pub(in crate::engine) struct Queue<T> {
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
    pub(in crate::engine) fn push(&mut self, time: f64, item: T) {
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
    pub(in crate::engine) fn peek(&self) -> Option<(f64, T)> {
        self.heap.peek().map(|entry| (f64::from_bits(entry.time), entry.item))
    }

    #[inline]
    pub(in crate::engine) fn next_time(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |entry| f64::from_bits(entry.time))
    }

    /// The first item, if it is due by `time`.
    #[inline]
    pub(in crate::engine) fn pop_at(&mut self, time: f64) -> Option<T> {
        if self.next_time() <= time { self.heap.pop().map(|entry| entry.item) } else { None }
    }

    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }
}

/// A [`Queue`] for items that may come by the million. A heap of those would miss the cache at every level, so it is
/// sorted into a run whenever it outgrows the run that there is.
#[derive(Clone, Debug)]
pub(in crate::engine) struct BulkQueue<T> {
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
    pub(in crate::engine) fn push(&mut self, time: f64, item: T) {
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
    pub(in crate::engine) fn peek(&self) -> Option<(f64, T)> {
        let first = if self.run_is_first() { self.run.last() } else { self.recent.heap.peek() };
        first.map(|entry| (f64::from_bits(entry.time), entry.item))
    }

    #[inline]
    pub(in crate::engine) fn pop_at(&mut self, time: f64) -> Option<T> {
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
