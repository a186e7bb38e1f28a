//! Policies that take the first host on which the VM fits, in some order: first fit, round-robin, FFD and Volume.

use rustc_hash::FxHashMap;

use super::order::largest_first;
use super::tree::CapacityTree;
use crate::model::resources::Resource;
use crate::policy::{Allocator, HostView, Hosts, Room, VmRequest};

pub(super) struct FirstFit {
    tree: CapacityTree,
    /// The host at each rank, and the rank of each host. Both are empty for the listed order.
    order: Vec<u32>,
    ranks: Vec<u32>,
    /// Where round-robin continues.
    cursor: Option<usize>,
    decreasing: bool,
    /// By need: no host before this rank has enough capacity, until some is freed.
    full_before: FxHashMap<Room, usize>,
    /// The host just chosen, with the free capacity that it will have left.
    chosen: Option<(usize, Room)>,
}

fn through(map: &[u32], index: usize) -> usize {
    map.get(index).map_or(index, |&mapped| mapped as usize)
}

impl FirstFit {
    pub(super) fn listed(hosts: &Hosts<'_>) -> Self {
        Self::ordered(hosts, Vec::new())
    }

    /// A resource on which no host sets a limit is left out of the product.
    pub(super) fn by_volume(hosts: &Hosts<'_>) -> Self {
        let volume = |host: HostView| {
            let physical = Room { cores: host.cores.into(), ..host.total };
            Resource::sizes().map(|resource| physical.get(resource) as f64).product::<f64>()
        };
        let mut order: Vec<u32> = (0..hosts.count() as u32).collect();
        order.sort_by_cached_key(|&host| std::cmp::Reverse(volume(hosts.at(host as usize)).to_bits()));
        Self::ordered(hosts, order)
    }

    fn ordered(hosts: &Hosts<'_>, order: Vec<u32>) -> Self {
        let mut ranks = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&host, rank)| ranks[host as usize] = rank);
        let tree = CapacityTree::new(hosts.count(), |rank| *hosts.free(through(&order, rank)));
        Self { tree, order, ranks, cursor: None, decreasing: false, full_before: FxHashMap::default(), chosen: None }
    }

    pub(super) fn rotating(self) -> Self {
        Self { cursor: Some(0), ..self }
    }

    pub(super) fn decreasing(self) -> Self {
        Self { decreasing: true, ..self }
    }
}

impl Allocator for FirstFit {
    fn order(&mut self, requests: &mut [VmRequest]) {
        if self.decreasing {
            largest_first(requests);
        }
    }

    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        let first = |from| self.tree.first(from, &vm.need, |rank| *hosts.free(through(&self.order, rank)));
        let start = self.full_before.entry(vm.need).or_default();
        let rank = self.cursor.filter(|cursor| cursor > start).and_then(first).or_else(|| {
            let found = first(*start);
            *start = found.unwrap_or(hosts.count());
            found
        })?;
        let host = through(&self.order, rank);
        self.chosen = Some((host, hosts.free(host).less(vm.need)));
        Some(host)
    }

    fn placed(&mut self, _: &VmRequest, host: usize) {
        self.cursor = self.cursor.map(|_| host + 1);
    }

    fn changed(&mut self, host: usize, hosts: &Hosts<'_>) {
        let rank = through(&self.ranks, host);
        self.tree.update(rank, |rank| *hosts.free(through(&self.order, rank)));
        if self.chosen.take() != Some((host, *hosts.free(host))) && !self.full_before.is_empty() {
            self.full_before = FxHashMap::default();
        }
    }

    /// The host's position in the order in which hosts are tried.
    fn score(&self, _: &VmRequest, host: usize, hosts: &Hosts<'_>) -> Option<f64> {
        let count = hosts.count();
        Some(((through(&self.ranks, host) + count - self.cursor.unwrap_or(0)) % count + 1) as f64)
    }
}
