//! What an allocation policy sees, and what it must answer.

use super::room::Room;
use crate::model::ids::{HostId, UserId};
use crate::model::nodes::{Host, HostPrices};
use crate::model::resources::Resource;

/// Chooses a host for each VM. One is made for each VMM when a run begins.
pub trait Allocator {
    /// Puts the VMs that ask at one instant in the order in which they are to be served.
    fn order(&mut self, _requests: &mut [VmRequest]) {}

    /// The index in `hosts` of the host for `vm`, or none. A host on which the VM does not fit counts as none.
    /// The VM is placed only if [`Allocator::placed`] follows.
    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize>;

    /// Told when `vm` has been placed on the host that [`Allocator::choose`] gave.
    fn placed(&mut self, _vm: &VmRequest, _host: usize) {}

    /// Told when the free capacity of a host has changed, for any reason. A policy keeps its index here.
    fn changed(&mut self, _host: usize, _hosts: &Hosts<'_>) {}

    /// The figure by which the policy ranks `host` for `vm`, lowest first, to explain a choice; none
    /// if the policy rules the host out. It is asked just before [`Allocator::choose`].
    fn score(&self, _vm: &VmRequest, host: usize, _hosts: &Hosts<'_>) -> Option<f64> {
        Some(host as f64)
    }
}

/// A VM that asks for a host.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct VmRequest {
    /// Its index among all VMs of the model.
    pub number: usize,
    /// What it reserves.
    pub need: Room,
    pub(crate) user: Option<UserId>,
}

/// One host, as it is now.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HostView {
    /// What it offers when empty, overcommit included.
    pub total: Room,
    /// What is not reserved. A host that is down has no free cores.
    pub free: Room,
    /// Flop per second of one core, less the background load.
    pub speed: f64,
    /// How many VMs it holds.
    pub vms: u32,
    /// Its cores, without overcommit.
    pub(crate) cores: u32,
    pub(crate) price: HostPrices,
}

impl HostView {
    /// What a VM that reserves `need` pays here for one hour.
    pub fn hourly_price(&self, need: &Room) -> f64 {
        Resource::priced().map(|(it, _)| it.in_units(need.get(it) as f64) * self.price.of(it).0).sum()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct HostState {
    pub free: Room,
    /// Its group in the model, and in [`HostPool::empty`].
    pub group: u32,
    pub vms: u32,
}

/// The free capacity of every host of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct HostPool {
    /// An empty host of each group.
    pub empty: Vec<HostView>,
    /// By [`HostId`].
    pub hosts: Vec<HostState>,
}

impl HostPool {
    pub(crate) fn new(groups: &[Host]) -> Self {
        let mut pool = Self::default();
        for (group, host) in groups.iter().enumerate() {
            let total = Room::of_host(host);
            let speed = host.usable_speed();
            pool.empty.push(HostView { total, free: total, speed, vms: 0, cores: host.cores, price: host.price });
            pool.hosts.extend(std::iter::repeat_n(
                HostState { free: total, group: group as u32, vms: 0 },
                host.count as usize,
            ));
        }
        pool
    }

    pub(crate) fn view(&self, host: HostId) -> HostView {
        let state = &self.hosts[host.index()];
        HostView { free: state.free, vms: state.vms, ..self.empty[state.group as usize] }
    }
}

/// The hosts of one VMM, in policy order.
#[derive(Clone, Copy, Debug)]
pub struct Hosts<'a> {
    pub(crate) pool: &'a HostPool,
    pub(crate) members: &'a [HostId],
}

impl Hosts<'_> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Each host, in order.
    pub fn iter(&self) -> impl Iterator<Item = HostView> {
        self.members.iter().map(|&host| self.pool.view(host))
    }

    /// The host at `index`.
    ///
    /// # Panics
    /// If `index` is not below [`Hosts::count`].
    pub fn at(&self, index: usize) -> HostView {
        self.pool.view(self.members[index])
    }

    #[inline]
    pub(crate) fn free(&self, index: usize) -> &Room {
        &self.pool.hosts[self.members[index].index()].free
    }
}
