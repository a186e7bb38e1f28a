//! A uniformly random host among those on which the VM fits.

use rand::RngExt;

use super::tree::CapacityTree;
use crate::model::distribution::Stream;
use crate::policy::{Allocator, Hosts, VmRequest};

pub(super) struct Random {
    tree: CapacityTree,
    rng: Stream,
}

impl Random {
    pub(super) fn new(hosts: &Hosts<'_>, rng: Stream) -> Self {
        Self { tree: CapacityTree::new(hosts.count(), |host| *hosts.free(host)), rng }
    }
}

impl Allocator for Random {
    /// Rejection sampling, while it is likely to succeed. After that, few hosts fit, and they are listed.
    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        let after = |from| self.tree.first(from, &vm.need, |host| *hosts.free(host));
        let first = after(0)?;
        let mut draws = (0..4 * hosts.count().isqrt()).map(|_| self.rng.random_range(0..hosts.count() as u32) as usize);
        draws.find(|&host| hosts.free(host).holds(&vm.need)).or_else(|| {
            let fitting: Vec<usize> = std::iter::successors(Some(first), |host| after(host + 1)).collect();
            Some(fitting[self.rng.random_range(0..fitting.len() as u32) as usize])
        })
    }

    fn changed(&mut self, host: usize, hosts: &Hosts<'_>) {
        self.tree.update(host, |host| *hosts.free(host));
    }

    fn score(&self, _: &VmRequest, _: usize, _: &Hosts<'_>) -> Option<f64> {
        Some(0.0)
    }
}
