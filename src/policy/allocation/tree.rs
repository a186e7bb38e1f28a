//! A segment tree over hosts in which each node has the most of each resource that any host under it has free.

use crate::policy::Room;

/// Hosts to a leaf. Scanning a few is as fast as descending to them, and keeps the tree small.
const LEAF: usize = 8;

pub(super) struct CapacityTree {
    /// Node 1 is the root, and the children of `n` are `2n` and `2n + 1`.
    most: Vec<Room>,
    hosts: usize,
}

impl CapacityTree {
    pub(super) fn new(hosts: usize, free: impl Fn(usize) -> Room) -> Self {
        let leaves = hosts.div_ceil(LEAF).next_power_of_two();
        let mut tree = Self { most: vec![Room::default(); 2 * leaves], hosts };
        for node in (1..2 * leaves).rev() {
            tree.most[node] = tree.gather(node, &free);
        }
        tree
    }

    fn hosts_of(&self, leaf: usize) -> std::ops::Range<usize> {
        let first = (leaf - self.most.len() / 2) * LEAF;
        first..(first + LEAF).min(self.hosts)
    }

    fn gather(&self, node: usize, free: impl Fn(usize) -> Room) -> Room {
        if node < self.most.len() / 2 {
            return self.most[2 * node].zip(self.most[2 * node + 1], u64::max);
        }
        // A host with no free core takes no VM, so its memory must not attract searches.
        self.hosts_of(node)
            .map(free)
            .filter(|free| free.cores > 0)
            .fold(Room::default(), |most, free| most.zip(free, u64::max))
    }

    pub(super) fn update(&mut self, host: usize, free: impl Fn(usize) -> Room) {
        let mut node = self.most.len() / 2 + host / LEAF;
        while node > 0 {
            let most = self.gather(node, &free);
            if std::mem::replace(&mut self.most[node], most) == most {
                return;
            }
            node /= 2;
        }
    }

    /// The first host at or after `from` that holds `need`.
    pub(super) fn first(&self, from: usize, need: &Room, free: impl Fn(usize) -> Room) -> Option<usize> {
        let leaves = self.most.len() / 2;
        let mut node = (from < self.hosts).then_some(leaves + from / LEAF)?;
        loop {
            if self.most[node].holds(need) {
                if node < leaves {
                    node *= 2;
                    continue;
                }
                if let Some(host) = self.hosts_of(node).find(|&host| host >= from && free(host).holds(need)) {
                    return Some(host);
                }
            }
            // On to the next subtree to the right.
            node = (node + 1) >> (node + 1).trailing_zeros();
            if node == 1 {
                return None;
            }
        }
    }
}
