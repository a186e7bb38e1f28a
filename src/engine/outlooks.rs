//! The hosts of one VMM as consolidation plans them, in an order in which a VM's next host is found without a scan.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Deref;

use crate::model::ids::HostId;
use crate::policy::Room;

/// A host as it will be once the migrations under way and those being chosen have ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub host: HostId,
    pub flops: f64,
    pub capacity: f64,
    pub free: Room,
    pub vms: u32,
    /// Whether it may take no VM, because it is being emptied.
    pub closed: bool,
}

/// The bits of a host's use and its VMs, the highest first, and then its place.
type Key = (Reverse<(u64, u32)>, usize);

impl Outlook {
    pub(super) fn used(&self) -> f64 {
        self.flops / self.capacity
    }

    /// None if it can take no VM.
    fn key(&self, place: usize) -> Option<Key> {
        (!self.closed && self.free.cores > 0)
            .then_some((Reverse(((self.used().max(0.0) + 0.0).to_bits(), self.vms)), place))
    }
}

pub(super) struct Outlooks {
    hosts: Vec<Outlook>,
    open: BTreeSet<Key>,
    largest_capacity: f64,
}

impl Outlooks {
    pub(super) fn new(hosts: Vec<Outlook>) -> Self {
        let open = hosts.iter().enumerate().filter_map(|(place, host)| host.key(place)).collect();
        Self { open, largest_capacity: hosts.iter().map(|host| host.capacity).fold(0.0, f64::max), hosts }
    }

    pub(super) fn set(&mut self, place: usize, outlook: Outlook) {
        if let Some(key) = std::mem::replace(&mut self.hosts[place], outlook).key(place) {
            self.open.remove(&key);
        }
        self.open.extend(outlook.key(place));
    }

    pub(super) fn close(&mut self, place: usize) {
        self.set(place, Outlook { closed: true, ..self[place] });
    }

    /// The fullest host that stays within `high` with the VM. An empty one only if `wakes`.
    pub(super) fn refuge(&self, from: usize, (need, flops): (Room, f64), high: f64, wakes: bool) -> Option<usize> {
        let fullest = (high * (1.0 + 1e-6) - flops / self.largest_capacity).max(0.0) + 0.0;
        let open = self.open.range((Reverse((fullest.to_bits(), u32::MAX)), 0)..);
        let fits = |it: &Outlook| {
            (wakes || it.vms > 0) && it.free.holds(&need) && it.flops + flops <= it.capacity * high * (1.0 + 1e-9)
        };
        open.take_while(|key| wakes || key.0 != Reverse((0, 0)))
            .map(|key| key.1)
            .find(|&place| place != from && fits(&self[place]))
    }

    pub(super) fn shift(&mut self, from: usize, to: usize, (need, flops): (Room, f64)) {
        let (source, target) = (self[from], self[to]);
        self.set(from, Outlook { flops: source.flops - flops, ..source });
        self.set(
            to,
            Outlook { flops: target.flops + flops, free: target.free.less(need), vms: target.vms + 1, ..target },
        );
    }
}

impl Deref for Outlooks {
    type Target = [Outlook];

    fn deref(&self) -> &[Outlook] {
        &self.hosts
    }
}
