//! The VMs that wait for a host, with an index that finds the oldest that may fit.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::model::ids::{UserId, VmId, VmmId};
use crate::policy::Room;

/// VMs of one class fit the same hosts, so once one finds none the others need not ask.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Class {
    pub vmm: Option<VmmId>,
    /// The first host that it is pinned to, and the one after the last.
    pub pin: Option<(usize, usize)>,
    pub need: Room,
    pub user: Option<UserId>,
}

/// Of the classes under a node of the tree: the least need of each resource, and the least number of a first VM.
#[derive(Clone, Copy, PartialEq)]
struct Least {
    need: Room,
    number: u64,
}

const EMPTY: Least = Least { need: Room::ENDLESS, number: u64::MAX };

#[derive(Default)]
pub(super) struct Waiting {
    indices: FxHashMap<Class, usize>,
    /// By class: its need, and its VMs, each with its number in the order of waiting.
    queues: Vec<(Room, VecDeque<(u64, VmId)>)>,
    /// A segment tree over the classes. Node 1 is the root, and the children of `n` are `2n` and `2n + 1`.
    tree: Vec<Least>,
    numbered: u64,
    /// The classes that are out of the tree until [`Self::restore`].
    skipped: Vec<usize>,
}

impl Waiting {
    pub(super) fn is_empty(&self) -> bool {
        self.tree.get(1).is_none_or(|root| *root == EMPTY)
    }

    pub(super) fn push(&mut self, class: Class, vm: VmId) {
        let index = *self.indices.entry(class).or_insert(self.queues.len());
        if index == self.queues.len() {
            self.queues.push((class.need, VecDeque::new()));
        }
        if 2 * self.queues.len() > self.tree.len() {
            self.tree = vec![EMPTY; 2 * self.queues.len().next_power_of_two()];
            (0..index).for_each(|index| self.list(index));
        }
        self.numbered += 1;
        self.queues[index].1.push_back((self.numbered, vm));
        self.list(index);
    }

    fn list(&mut self, index: usize) {
        let (need, queue) = &self.queues[index];
        self.set(index, queue.front().map_or(EMPTY, |&(number, _)| Least { need: *need, number }));
    }

    fn set(&mut self, index: usize, mut least: Least) {
        let mut node = self.tree.len() / 2 + index;
        while node > 0 && std::mem::replace(&mut self.tree[node], least) != least {
            let other = self.tree[node ^ 1];
            least = Least { need: least.need.zip(other.need, u64::min), number: least.number.min(other.number) };
            node /= 2;
        }
    }

    /// The VM that has waited longest of those that `free` holds, with its class.
    pub(super) fn oldest_within(&self, free: &Room) -> Option<(usize, VmId)> {
        let mut best = (u64::MAX, None);
        if !self.is_empty() {
            self.search(1, free, &mut best);
        }
        best.1.and_then(|index: usize| Some((index, self.queues[index].1.front()?.1)))
    }

    /// Branch and bound.
    fn search(&self, node: usize, free: &Room, best: &mut (u64, Option<usize>)) {
        let Least { need, number } = self.tree[node];
        if number >= best.0 || !free.holds(&need) {
            return;
        }
        if let Some(index) = node.checked_sub(self.tree.len() / 2) {
            *best = (number, Some(index));
        } else {
            let first = 2 * node + usize::from(self.tree[2 * node].number != number);
            self.search(first, free, best);
            self.search(first ^ 1, free, best);
        }
    }

    pub(super) fn pop(&mut self, class: usize) {
        self.queues[class].1.pop_front();
        self.list(class);
    }

    pub(super) fn skip(&mut self, class: usize) {
        self.skipped.push(class);
        self.set(class, EMPTY);
    }

    pub(super) fn restore(&mut self) {
        while let Some(class) = self.skipped.pop() {
            self.list(class);
        }
    }

    /// All VMs, oldest first.
    pub(super) fn drain(&mut self) -> Vec<VmId> {
        let mut all: Vec<_> = std::mem::take(self).queues.into_iter().flat_map(|(_, queue)| queue).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, vm)| vm).collect()
    }
}
