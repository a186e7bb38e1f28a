//! The capacity of a host and the demand of a VM.

use std::fmt;

use crate::model::nodes::{Host, Vm};
use crate::model::resources::Resource;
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
    pub(crate) const ENDLESS: Self = Self::from_amounts([Self::UNLIMITED; Resource::COUNT]);

    /// The fields, in the order of [`Resource::ALL`].
    #[inline]
    pub(crate) const fn amounts(&self) -> [u64; Resource::COUNT] {
        [self.cores, self.memory, self.disk, self.bandwidth]
    }

    #[inline]
    pub(crate) const fn from_amounts([cores, memory, disk, bandwidth]: [u64; Resource::COUNT]) -> Self {
        Self { cores, memory, disk, bandwidth }
    }

    pub(crate) fn of_host(host: &Host) -> Self {
        let capacity = |resource: Resource| (resource.definition().capacity)(host);
        Self::from_amounts(Resource::ALL.map(|it| capacity(it).map_or(Self::UNLIMITED, |amount| amount as u64)))
    }

    pub(crate) fn of_vm(vm: &Vm) -> Self {
        Self::from_amounts(Resource::ALL.map(|it| (it.definition().need)(vm) as u64))
    }

    /// Whether there is at least `need` of everything.
    #[inline]
    pub fn holds(&self, need: &Self) -> bool {
        let (own, need) = (self.amounts(), need.amounts());
        (0..Resource::COUNT).all(|index| own[index] >= need[index])
    }

    #[inline]
    pub(crate) fn zip(self, other: Self, f: impl Fn(u64, u64) -> u64) -> Self {
        let (own, other) = (self.amounts(), other.amounts());
        Self::from_amounts(std::array::from_fn(|index| f(own[index], other[index])))
    }

    pub(crate) fn less(self, need: Self) -> Self {
        self.zip(need, |free, need| if free == Self::UNLIMITED { free } else { free.saturating_sub(need) })
    }

    pub(crate) fn plus(self, freed: Self) -> Self {
        self.zip(freed, u64::saturating_add)
    }

    #[inline]
    pub(crate) fn get(&self, resource: Resource) -> u64 {
        self.amounts()[resource as usize]
    }

    /// The resources of which there is less than `need`.
    pub(crate) fn short_of(self, need: Self) -> impl Iterator<Item = Resource> {
        Resource::ALL.into_iter().filter(move |&resource| self.get(resource) < need.get(resource))
    }
}

/// An amount with its resource: "8 cores", "4 GB of memory".
pub(crate) fn amount_of(resource: Resource, amount: u64) -> String {
    match resource {
        Resource::Cores => counted(amount, "core"),
        _ => format!("{} of {}", resource.definition().dimension.rounded(amount as f64), resource.name()),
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
    /// Like `Short`, among the hosts that the VM is pinned to, while another host could take it.
    Pinned {
        resource: Resource,
        need: u64,
        most_free: u64,
    },
    /// The VM fitted on a host, but the policy took none.
    Refused,
}

impl Shortage {
    /// Why `need` is on none of the hosts that have `free`.
    pub(crate) fn among(need: Room, free: impl IntoIterator<Item = Room>) -> Self {
        // The host that comes nearest: it is short of the latest resource, and least so.
        let mut nearest = None;
        for host in free {
            let Some(resource) = host.short_of(need).next() else { return Self::Refused };
            nearest = nearest.max(Some((resource as usize, host.get(resource))));
        }
        nearest.map_or(Self::NoHosts, |(resource, most_free)| {
            let resource = Resource::ALL[resource];
            Self::Short { resource, need: need.get(resource), most_free }
        })
    }

    /// The reason for a VM that has this shortage on the hosts that it is pinned to, and `unpinned` on those that it
    /// could have otherwise. The pin is blamed only if the VM fits one of those.
    pub(crate) fn of_pinned(self, unpinned: impl FnOnce() -> Self) -> Self {
        let Self::Short { resource, need, most_free } = self else { return self };
        match unpinned() {
            Self::Refused => Self::Pinned { resource, need, most_free },
            Self::NoHosts => self,
            everywhere => everywhere,
        }
    }
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NoHosts => f.write_str("its VMM has no hosts"),
            Self::Refused => f.write_str("the allocation policy refused every host on which it fits"),
            Self::Pinned { resource, need, most_free } => {
                let (need, free) = (amount_of(resource, need), amount_of(resource, most_free));
                write!(f, "it is pinned to a host with {free} free, and needs {need}; another host could take it")
            }
            Self::Short { resource: Resource::Cores, need, most_free: 0 } => {
                write!(f, "needs {}, but no host has a free core", amount_of(Resource::Cores, need))
            }
            Self::Short { resource: Resource::Cores, need, most_free } => {
                write!(f, "needs {}, but no host has more than {most_free} free", amount_of(Resource::Cores, need))
            }
            Self::Short { resource, need, most_free } => {
                let most_free = resource.definition().dimension.rounded(most_free as f64);
                write!(f, "needs {}, but no host has more than {most_free} free", amount_of(resource, need))
            }
        }
    }
}
