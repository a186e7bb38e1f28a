//! What a host offers and a VM takes.

use std::fmt;

use crate::model::nodes::{Host, Vm};
use crate::model::quantity::{Bandwidth, Bytes, Memory};
use crate::model::units::counted;

/// Amounts of the resources that a VM reserves. They are whole numbers, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Room {
    /// Virtual cores.
    pub cores: u64,
    /// Bytes of memory.
    pub memory: u64,
    /// Bytes of disk.
    pub disk: u64,
    /// Bytes per second.
    pub bandwidth: u64,
}

impl Room {
    /// What a host has of a resource on which it sets no limit. Placing VMs never lowers it.
    pub const UNLIMITED: u64 = u64::MAX;

    /// No limit on any resource.
    pub(crate) const ENDLESS: Self =
        Self { cores: Self::UNLIMITED, memory: Self::UNLIMITED, disk: Self::UNLIMITED, bandwidth: Self::UNLIMITED };

    pub(crate) fn of_host(host: &Host) -> Self {
        let limit = |amount: Option<f64>| amount.map_or(Self::UNLIMITED, |amount| amount as u64);
        Self {
            // The margin keeps 100 × 1.15 from falling just short of 115.
            cores: ((f64::from(host.cores) * host.overcommit.0 * (1.0 + 1e-12)) as u64).min(u32::MAX.into()),
            memory: limit(host.memory.map(|memory| memory.0)),
            disk: limit(host.disk.map(|disk| disk.0)),
            bandwidth: limit(host.bandwidth.map(|bandwidth| bandwidth.0)),
        }
    }

    pub(crate) fn of_vm(vm: &Vm) -> Self {
        let bandwidth = vm.bandwidth.map_or(0, |bandwidth| bandwidth.0 as u64);
        Self { cores: vm.cores.into(), memory: vm.memory.0 as u64, disk: vm.disk.0 as u64, bandwidth }
    }

    /// Whether there is at least `need` of everything.
    #[inline]
    pub fn holds(&self, need: &Self) -> bool {
        self.cores >= need.cores
            && self.memory >= need.memory
            && self.disk >= need.disk
            && self.bandwidth >= need.bandwidth
    }

    #[inline]
    pub(crate) fn zip(self, other: Self, f: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            cores: f(self.cores, other.cores),
            memory: f(self.memory, other.memory),
            disk: f(self.disk, other.disk),
            bandwidth: f(self.bandwidth, other.bandwidth),
        }
    }

    pub(crate) fn less(self, need: Self) -> Self {
        self.zip(need, |free, need| if free == Self::UNLIMITED { free } else { free.saturating_sub(need) })
    }

    pub(crate) fn plus(self, freed: Self) -> Self {
        self.zip(freed, u64::saturating_add)
    }

    pub(crate) fn get(&self, resource: Resource) -> u64 {
        match resource {
            Resource::Cores => self.cores,
            Resource::Memory => self.memory,
            Resource::Disk => self.disk,
            Resource::Bandwidth => self.bandwidth,
        }
    }

    /// The resources of which there is less than `need`.
    pub(crate) fn short_of(self, need: Self) -> impl Iterator<Item = Resource> {
        Resource::ALL.into_iter().filter(move |&resource| self.get(resource) < need.get(resource))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Cores,
    Memory,
    Disk,
    Bandwidth,
}

impl Resource {
    pub(crate) const ALL: [Self; 4] = [Self::Cores, Self::Memory, Self::Disk, Self::Bandwidth];

    pub(crate) fn noun(self) -> &'static str {
        ["cores", "memory", "disk", "bandwidth"][self as usize]
    }

    /// "8" for cores, "4 GB" for memory.
    pub(crate) fn show(self, amount: u64) -> String {
        match self {
            _ if amount == Room::UNLIMITED => "no limit".into(),
            Self::Cores => amount.to_string(),
            Self::Memory => Memory(amount as f64).to_string(),
            Self::Disk => Bytes(amount as f64).to_string(),
            Self::Bandwidth => Bandwidth(amount as f64).to_string(),
        }
    }
}

/// Why a VM found no host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shortage {
    NoHosts,
    /// `most_free` is the most of `resource` on any host that had enough of the resources before it.
    Short {
        resource: Resource,
        need: u64,
        most_free: u64,
    },
    /// A host had room, and the policy took none.
    Refused,
}

impl Shortage {
    /// Why `need` is on none of the hosts that have `free`.
    pub(crate) fn among(need: Room, free: impl IntoIterator<Item = Room>) -> Self {
        // The host that comes nearest: it is short of the latest resource, and least so.
        let mut nearest = None;
        for room in free {
            let Some(resource) = room.short_of(need).next() else { return Self::Refused };
            nearest = nearest.max(Some((resource as usize, room.get(resource))));
        }
        nearest.map_or(Self::NoHosts, |(resource, most_free)| {
            let resource = Resource::ALL[resource];
            Self::Short { resource, need: need.get(resource), most_free }
        })
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NoHosts => f.write_str("its VMM has no hosts"),
            Self::Refused => f.write_str("the allocation policy refused every host with room"),
            Self::Short { resource: Resource::Cores, need, most_free } => {
                write!(f, "needs {}, most free cores on a host is {most_free}", counted(need, "core"))
            }
            Self::Short { resource, need, most_free } => {
                write!(
                    f,
                    "needs {} of {}, most free is {}",
                    resource.show(need),
                    resource.noun(),
                    resource.show(most_free)
                )
            }
        }
    }
}
