//! Policies that take the host with the lowest score: dot product and cheapest first.

use super::classes::HostClasses;
use crate::math::powi;
use crate::model::resources::Resource;
use crate::policy::{Allocator, HostView, Hosts, Room, VmRequest};

pub(super) struct Scored {
    classes: HostClasses,
    score: fn(&Room, &HostView) -> f64,
}

impl Scored {
    pub(super) fn new(hosts: &Hosts<'_>, score: fn(&Room, &HostView) -> f64) -> Self {
        Self { classes: HostClasses::by_all_properties(hosts), score }
    }
}

/// `−cos` of the angle between the VM's need and the host's free capacity, each resource counted as a part
/// of what the host has in all. Resources without a limit are left out. Rounding keeps ties tied.
pub(super) fn dot_product(need: &Room, host: &HostView) -> f64 {
    let (mut product, mut needs, mut frees) = (0.0, 0.0, 0.0);
    for resource in Resource::ALL.into_iter().filter(|&it| !matches!(host.total.get(it), 0 | Room::UNLIMITED)) {
        let part = |amounts: &Room| amounts.get(resource) as f64 / host.total.get(resource) as f64;
        product += part(need) * part(&host.free);
        needs += powi(part(need), 2);
        frees += powi(part(&host.free), 2);
    }
    if product > 0.0 { -(product / (needs * frees).sqrt() * 1e9).round() / 1e9 } else { 0.0 }
}

impl Allocator for Scored {
    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        self.classes.lowest(vm.need, |host| self.score(vm, host, hosts))
    }

    fn changed(&mut self, host: usize, hosts: &Hosts<'_>) {
        self.classes.update(host, hosts);
    }

    fn score(&self, vm: &VmRequest, host: usize, hosts: &Hosts<'_>) -> Option<f64> {
        Some((self.score)(&vm.need, &hosts.at(host)))
    }
}
