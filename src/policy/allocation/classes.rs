//! Equivalence classes of hosts that a policy cannot distinguish, so that it looks at one host of each.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use crate::model::resources::Resource;
use crate::policy::{Hosts, Room};

/// The free amount of each resource, cores first; then the kind of host and its VMs, where they matter.
pub(super) type Key = ([u64; Resource::COUNT], u32, u32);

#[derive(Default)]
struct Class {
    /// Hosts that have left stay here until they reach the front.
    hosts: BinaryHeap<Reverse<u32>>,
    key: Key,
}

pub(super) struct HostClasses {
    classes: Vec<Class>,
    vacant: Vec<u32>,
    by_key: BTreeMap<Key, u32>,
    class_of: Vec<u32>,
    /// By host group: the first group with the same hardware and prices. Empty if only free capacity matters.
    kinds: Vec<u32>,
}

impl HostClasses {
    pub(super) fn by_free_capacity(hosts: &Hosts<'_>) -> Self {
        Self::new(hosts, Vec::new())
    }

    pub(super) fn by_all_properties(hosts: &Hosts<'_>) -> Self {
        let mut first = FxHashMap::default();
        let kinds = hosts.pool.empty.iter().zip(0..).map(|(host, group)| {
            let prices = Resource::ALL.map(|resource| host.price.of(resource).0.to_bits());
            *first.entry((host.total, host.cores, host.speed.to_bits(), prices)).or_insert(group)
        });
        Self::new(hosts, kinds.collect())
    }

    fn new(hosts: &Hosts<'_>, kinds: Vec<u32>) -> Self {
        let class_of = vec![u32::MAX; hosts.count()];
        let mut classes = Self { classes: Vec::new(), vacant: Vec::new(), by_key: BTreeMap::new(), class_of, kinds };
        (0..hosts.count()).for_each(|host| classes.update(host, hosts));
        classes
    }

    pub(super) fn update(&mut self, host: usize, hosts: &Hosts<'_>) {
        let state = &hosts.pool.hosts[hosts.members[host].index()];
        let (kind, vms) = self.kinds.get(state.group as usize).map_or((0, 0), |&kind| (kind, state.vms));
        let key = (state.free.amounts(), kind, vms);
        let new = *self.by_key.entry(key).or_insert_with(|| {
            let class = self.vacant.pop().unwrap_or_else(|| {
                self.classes.push(Class::default());
                self.classes.len() as u32 - 1
            });
            self.classes[class as usize].key = key;
            class
        });
        let old = std::mem::replace(&mut self.class_of[host], new);
        if old == new {
            return;
        }
        self.classes[new as usize].hosts.push(Reverse(host as u32));
        let Some(class) = self.classes.get_mut(old as usize) else { return };
        while class.hosts.peek().is_some_and(|first| self.class_of[first.0 as usize] != old) {
            class.hosts.pop();
        }
        if class.hosts.is_empty() {
            self.by_key.remove(&class.key);
            self.vacant.push(old);
        }
    }

    /// The first host of each class that holds `need`, with its free cores, by ascending free cores.
    pub(super) fn fitting(&self, need: Room) -> impl DoubleEndedIterator<Item = (u64, usize)> {
        self.by_key.range((need.amounts(), 0, 0)..).filter_map(move |(key, &class)| {
            let free = Room::from_amounts(key.0);
            let first = self.classes[class as usize].hosts.peek()?.0;
            free.holds(&need).then_some((free.cores, first as usize))
        })
    }

    /// The fitting host with the lowest score; of equals, the first listed.
    pub(super) fn lowest(&self, need: Room, mut score: impl FnMut(usize) -> Option<f64>) -> Option<usize> {
        let scored = self.fitting(need).filter_map(|(_, host)| Some((score(host)? + 0.0, host)));
        scored.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|(_, host)| host)
    }
}
