//! Threshold consolidation: which VMs to migrate, and where.
//!
//! VMs leave the hosts above the high threshold, and the hosts below the low one are emptied if all their VMs fit on
//! others that are in use. Each VM goes to the fullest host that stays within the high threshold.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{HostView, Room};
use crate::model::ids::{HostId, VmId};
use crate::model::operations::{Consolidation, Migrant};

/// A host as it will be once the migrations under way, and those being chosen, have ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProjectedHost {
    pub host: HostId,
    /// In use, with the background load, and in all.
    pub flops: f64,
    pub capacity: f64,
    pub free: Room,
    pub vms: u32,
    /// Whether it may neither take nor give up a VM, and whether one is on its way to it.
    pub closed: bool,
    pub receiving: bool,
}

/// A VM on a host.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resident {
    pub vm: VmId,
    pub need: Room,
    /// In use.
    pub flops: f64,
    /// When it has booted; infinite if it never moves.
    pub movable_from: f64,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Migrations {
    pub moves: Vec<(VmId, HostId)>,
    /// When a VM that may have to move has booted.
    pub reconsider_at: Option<f64>,
}

/// The bits of a host's utilisation and its VMs, the highest first, and then its index.
type Key = (Reverse<(u64, u32)>, usize);

impl ProjectedHost {
    /// `load` is the host's background load, and `incoming` the flops of the VMs on their way to it, if there are any.
    pub(crate) fn new(host: HostId, view: &HostView, load: f64, busy_cores: f64, incoming: Option<f64>) -> Self {
        let capacity = f64::from(view.cores) * view.speed / (1.0 - load);
        let flops = load * capacity + busy_cores * view.speed + incoming.unwrap_or(0.0);
        Self { host, flops, capacity, free: view.free, vms: view.vms, closed: false, receiving: incoming.is_some() }
    }
    fn utilisation(&self) -> f64 {
        self.flops / self.capacity
    }

    /// None if it can take no VM.
    fn key(&self, index: usize) -> Option<Key> {
        (!self.closed && self.free.cores > 0)
            .then_some((Reverse(((self.utilisation().max(0.0) + 0.0).to_bits(), self.vms)), index))
    }
}

/// The hosts in an order in which a VM's target is found without a scan.
struct Planning<'a> {
    rule: &'a Consolidation,
    hosts: Vec<ProjectedHost>,
    open: BTreeSet<Key>,
    largest_capacity: f64,
    moves: Vec<(VmId, HostId)>,
}

impl Planning<'_> {
    fn is_overloaded(&self, index: usize) -> bool {
        self.hosts[index].utilisation() > self.rule.high.0 * (1.0 + 1e-9)
    }

    fn set(&mut self, index: usize, host: ProjectedHost) {
        if let Some(key) = std::mem::replace(&mut self.hosts[index], host).key(index) {
            self.open.remove(&key);
        }
        self.open.extend(host.key(index));
    }

    fn close(&mut self, index: usize) {
        self.set(index, ProjectedHost { closed: true, ..self.hosts[index] });
    }

    /// The fullest host that stays within the high threshold with the VM. An empty one only if it may be `woken`.
    fn target(&self, from: usize, vm: &Resident, woken: bool) -> Option<usize> {
        let high = self.rule.high.0;
        let fullest = (high * (1.0 + 1e-6) - vm.flops / self.largest_capacity).max(0.0) + 0.0;
        let open = self.open.range((Reverse((fullest.to_bits(), u32::MAX)), 0)..);
        let fits = |it: &ProjectedHost| {
            (woken || it.vms > 0) && it.free.holds(&vm.need) && it.flops + vm.flops <= it.capacity * high * (1.0 + 1e-9)
        };
        let indices = open.take_while(|key| woken || key.0 != Reverse((0, 0))).map(|key| key.1);
        indices.filter(|&index| index != from).find(|&index| fits(&self.hosts[index]))
    }

    fn migrate(&mut self, from: usize, to: usize, vm: &Resident) {
        let (source, target) = (self.hosts[from], self.hosts[to]);
        self.set(from, ProjectedHost { flops: source.flops - vm.flops, ..source });
        let (flops, free, vms) = (target.flops + vm.flops, target.free.less(vm.need), target.vms + 1);
        self.set(to, ProjectedHost { flops, free, vms, receiving: true, ..target });
        self.moves.push((vm.vm, target.host));
    }

    fn relieve(&mut self, from: usize, mut vms: Vec<Resident>) {
        vms.sort_by_key(|vm| if self.rule.pick == Migrant::LeastTime { vm.need.memory } else { vm.flops.to_bits() });
        for vm in vms.iter().filter(|vm| vm.flops > 0.0) {
            if let Some(to) = self.is_overloaded(from).then(|| self.target(from, vm, true)).flatten() {
                self.migrate(from, to, vm);
            }
        }
        self.close(from);
    }

    /// Moves all VMs of a host to others that are in use, or none.
    fn empty(&mut self, from: usize, vms: &[Resident]) {
        if vms.len() != self.hosts[from].vms as usize {
            return;
        }
        let (mut touched, before) = (vec![(from, self.hosts[from])], self.moves.len());
        for vm in vms {
            let Some(to) = self.target(from, vm, false) else {
                touched.into_iter().rev().for_each(|(index, was)| self.set(index, was));
                return self.moves.truncate(before);
            };
            touched.push((to, self.hosts[to]));
            self.migrate(from, to, vm);
        }
        self.close(from);
    }
}

/// `residents` gives the VMs of a host. Planning ends early once it `is_stopped`.
pub(crate) fn decide(
    rule: &Consolidation,
    now: f64,
    hosts: Vec<ProjectedHost>,
    residents: impl Fn(HostId) -> Vec<Resident>,
    is_stopped: impl Fn() -> bool,
) -> Migrations {
    let open = hosts.iter().enumerate().filter_map(|(index, host)| host.key(index)).collect();
    let largest_capacity = hosts.iter().map(|host| host.capacity).fold(0.0, f64::max);
    let settled: Vec<usize> =
        (0..hosts.len()).filter(|&at| hosts[at].vms > 0 && !hosts[at].closed && !hosts[at].receiving).collect();
    let mut planning = Planning { rule, hosts, open, largest_capacity, moves: Vec::new() };
    let mut booted = f64::INFINITY;
    let mut movable = |host: HostId| {
        let mut vms = residents(host);
        booted = vms.iter().map(|vm| vm.movable_from).filter(|&time| time > now).fold(booted, f64::min);
        vms.retain(|vm| vm.movable_from <= now);
        vms
    };
    let (over, mut others): (Vec<usize>, Vec<usize>) = settled.into_iter().partition(|&at| planning.is_overloaded(at));
    for from in over {
        planning.relieve(from, movable(planning.hosts[from].host));
    }
    // The emptiest go first, and of equals the last listed.
    others
        .sort_by(|&a, &b| planning.hosts[a].utilisation().total_cmp(&planning.hosts[b].utilisation()).then(b.cmp(&a)));
    for from in others.into_iter().take_while(|_| !is_stopped()) {
        let host = planning.hosts[from];
        if host.utilisation() < rule.low.0 && !host.receiving {
            planning.empty(from, &movable(host.host));
        }
    }
    Migrations { moves: planning.moves, reconsider_at: Some(booted).filter(|time| time.is_finite()) }
}
