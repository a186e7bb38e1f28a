//! Event queues: items ordered by time, and then by the order in which they were added.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::fifo::Fifo;
use super::moment::earlier;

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

#[derive(Clone, Copy, Debug)]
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

/// An item is inserted into the sorted run if at most so many of the run come after it.
const MAX_SHIFTS: usize = 16;
/// A queue is long once its heap has more items. The state that they stand for then outgrows the processor's cache.
const MAX_HEAP: usize = 1024;
/// A long queue sorts one part in so many of its items at a time.
const PARTS: usize = 8;

/// Items by a time that is not negative; at one time, in the order in which they were pushed.
///
/// A new item is mostly among the latest, and goes into a sorted run by insertion. The others go into a binary heap. A
/// long queue would miss the cache at every level of that, so it keeps only its earliest items in order, as a ladder
/// queue does.
#[derive(Clone, Debug)]
pub(in crate::engine) struct Queue<T> {
    /// Of the first item; infinite if there is none.
    next_time: f64,
    /// The earliest items.
    run: Fifo<Entry<T>>,
    heap: BinaryHeap<Entry<T>>,
    /// All others, in no order, and the bits of their least time. It is empty if both of the above are.
    later: Vec<Entry<T>>,
    boundary: u64,
    sequence: u32,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        let (run, heap) = (Fifo::default(), BinaryHeap::new());
        Self { next_time: f64::INFINITY, run, heap, later: Vec::new(), boundary: u64::MAX, sequence: 0 }
    }
}

impl<T: Copy> Queue<T> {
    #[inline]
    pub(in crate::engine) fn push(&mut self, time: f64, item: T) {
        if self.sequence == u32::MAX || self.run.is_full() {
            return self.make_room_and_push(time, item);
        }
        self.sequence += 1;
        let time = time + 0.0;
        self.next_time = earlier(time, self.next_time);
        let (time, sequence, run) = (time.to_bits(), self.sequence, self.run.as_slice());
        if time >= self.boundary || run.len() > MAX_SHIFTS && run[run.len() - 1 - MAX_SHIFTS].time > time {
            return self.push_unsorted(time, item);
        }
        self.run.push(Entry { time, sequence, item });
        let mut run = self.run.as_mut_slice();
        while let [.., before, last] = run
            && before.time > time
        {
            *last = *before;
            let rest = run.len() - 1;
            run = &mut run[..rest];
        }
        if let Some(last) = run.last_mut() {
            *last = Entry { time, sequence, item };
        }
    }

    #[cold]
    #[inline(never)]
    fn make_room_and_push(&mut self, time: f64, item: T) {
        if self.sequence == u32::MAX {
            self.renumber();
        }
        self.run.make_room();
        self.push(time, item);
    }

    #[inline(never)]
    fn push_unsorted(&mut self, time: u64, item: T) {
        let entry = Entry { time, sequence: self.sequence, item };
        if time >= self.boundary {
            return self.later.push(entry);
        }
        self.heap.push(entry);
        if self.heap.len() > MAX_HEAP && self.heap.len() > (self.later.len() + self.run.as_slice().len()) / PARTS {
            self.reorder();
        }
    }

    /// Makes a new run of the earliest items.
    #[cold]
    fn reorder(&mut self) {
        self.later.extend(self.heap.drain().chain(self.run.drain()));
        let rest = self.later.len().saturating_sub((self.later.len() / PARTS).max(MAX_HEAP / 2));
        self.boundary = rest.checked_sub(1).map_or(u64::MAX, |first| self.later.select_nth_unstable(first).1.time);
        self.later[rest..].sort_unstable();
        self.run.extend(self.later.drain(rest..).rev());
    }

    #[cold]
    fn renumber(&mut self) {
        self.later.extend(self.heap.drain().chain(self.run.drain()));
        self.later.sort_unstable();
        self.later.iter_mut().rev().zip(1..).for_each(|(entry, sequence)| entry.sequence = sequence);
        self.sequence = self.later.len() as u32;
        self.reorder();
    }

    /// The heap's first item, if that is the first of all.
    #[inline]
    fn first_of_heap(&self) -> Option<&Entry<T>> {
        self.heap.peek().filter(|&top| self.run.front().is_none_or(|front| top > front))
    }

    #[inline]
    pub(in crate::engine) fn peek(&self) -> Option<(f64, T)> {
        self.first_of_heap().or_else(|| self.run.front()).map(|entry| (self.next_time, entry.item))
    }

    #[inline]
    pub(in crate::engine) fn next_time(&self) -> f64 {
        self.next_time
    }

    /// The first item, if it is due by `time`.
    #[inline]
    pub(in crate::engine) fn pop_at(&mut self, time: f64) -> Option<T> {
        if self.next_time <= time { self.pop() } else { None }
    }

    #[inline]
    pub(in crate::engine) fn pop(&mut self) -> Option<T> {
        if !self.heap.is_empty() {
            return self.pop_beside_heap();
        }
        let item = self.run.pop()?.item;
        match self.run.front() {
            Some(next) => self.next_time = f64::from_bits(next.time),
            None if self.later.is_empty() => self.next_time = f64::INFINITY,
            None => self.find_next(),
        }
        Some(item)
    }

    #[inline(never)]
    fn pop_beside_heap(&mut self) -> Option<T> {
        let first = if self.first_of_heap().is_some() { self.heap.pop() } else { self.run.pop() };
        self.find_next();
        first.map(|entry| entry.item)
    }

    #[inline(never)]
    fn find_next(&mut self) {
        if self.is_empty() && !self.later.is_empty() {
            self.reorder();
        }
        let time = |entry: Option<&Entry<T>>| entry.map_or(f64::INFINITY.to_bits(), |entry| entry.time);
        self.next_time = f64::from_bits(time(self.heap.peek()).min(time(self.run.front())));
    }

    /// Whether it has more items than it keeps in order.
    pub(in crate::engine) fn is_long(&self) -> bool {
        !self.later.is_empty()
    }

    /// Of the first `count` items, most of those that are due after `time`.
    pub(in crate::engine) fn upcoming(&self, count: usize, time: f64) -> impl DoubleEndedIterator<Item = (f64, T)> {
        let run = self.run.as_slice();
        let first = &run[..count.min(run.len())];
        let after = &first[first.partition_point(|entry| entry.time <= time.to_bits())..];
        after.iter().map(|entry| (f64::from_bits(entry.time), entry.item))
    }

    #[inline]
    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.run.is_empty() && self.heap.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::tests::mixed::Dice;

    #[test]
    fn a_long_queue_that_runs_out_of_numbers_gives_what_a_sorted_set_does() {
        let (mut queue, mut sorted, mut dice) = (Queue::default(), BTreeSet::new(), Dice::new(1));
        queue.sequence = u32::MAX - 17_000;
        for item in 0..90_000 {
            let time = dice.roll(0..=500) + item / 100;
            if dice.roll(0..=9) < if item < 30_000 { 8 } else { 2 } {
                queue.push(time.into(), item);
                sorted.insert((time, item));
            } else {
                assert_eq!(queue.peek(), sorted.first().map(|&(time, item)| (time.into(), item)));
                let due = sorted.first().is_some_and(|first| first.0 <= time).then(|| sorted.pop_first().unwrap().1);
                assert_eq!(queue.pop_at(time.into()), due);
            }
        }
    }
}
