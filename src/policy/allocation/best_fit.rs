//! Best fit and worst fit: by the free cores that a host is left with.

use super::classes::HostClasses;
use super::order::largest_first;
use crate::policy::{Allocator, Hosts, VmRequest};

pub(super) struct BestOrWorstFit {
    classes: HostClasses,
    best: bool,
    decreasing: bool,
}

impl BestOrWorstFit {
    pub(super) fn best(hosts: &Hosts<'_>) -> Self {
        Self { classes: HostClasses::by_free_capacity(hosts), best: true, decreasing: false }
    }

    pub(super) fn worst(hosts: &Hosts<'_>) -> Self {
        Self { best: false, ..Self::best(hosts) }
    }

    pub(super) fn decreasing(self) -> Self {
        Self { decreasing: true, ..self }
    }
}

/// The first listed among the hosts that have as many free cores as the first one given.
fn first_of_level(mut hosts: impl Iterator<Item = (u64, usize)>) -> Option<usize> {
    let (level, first) = hosts.next()?;
    Some(hosts.take_while(|&(cores, _)| cores == level).fold(first, |first, (_, host)| first.min(host)))
}

impl Allocator for BestOrWorstFit {
    fn order(&mut self, requests: &mut [VmRequest]) {
        if self.decreasing {
            largest_first(requests);
        }
    }

    fn choose(&mut self, vm: &VmRequest, _: &Hosts<'_>) -> Option<usize> {
        let fitting = self.classes.fitting(vm.need);
        if self.best { first_of_level(fitting) } else { first_of_level(fitting.rev()) }
    }

    fn changed(&mut self, host: usize, hosts: &Hosts<'_>) {
        self.classes.update(host, hosts);
    }

    fn score(&self, vm: &VmRequest, host: usize, hosts: &Hosts<'_>) -> Option<f64> {
        let left = hosts.free(host).cores as f64 - vm.need.cores as f64;
        Some(if self.best { left } else { 0.0 - left })
    }
}
