//! The identity of a part, and references between parts.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::Kind;

/// The identity of a part, unique in the process. It is never saved, and no result depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u64);

impl Id {
    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Default for Id {
    fn default() -> Self {
        Self::fresh()
    }
}

/// A reference from one part to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ref {
    /// A part, or one member of a group, counted from 0.
    To(Id, Option<u32>),
    /// A name as a file gives it. After [`Model::bind`], only names that match nothing are left.
    Name(Box<str>),
}

impl Ref {
    pub(crate) fn named(name: &str) -> Self {
        Self::Name(name.into())
    }

    pub(crate) fn id(&self) -> Option<Id> {
        match self {
            Self::To(id, _) => Some(*id),
            Self::Name(_) => None,
        }
    }
}

impl Default for Ref {
    fn default() -> Self {
        Self::Name(Box::default())
    }
}

impl From<Id> for Ref {
    fn from(id: Id) -> Self {
        Self::To(id, None)
    }
}

impl Serialize for Ref {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Name(name) => serializer.serialize_str(name),
            Self::To(..) => Err(ser::Error::custom("references must be turned into names before saving")),
        }
    }
}

impl<'de> Deserialize<'de> for Ref {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::deserialize(deserializer).map(Self::Name)
    }
}

/// What a reference may point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Host,
    Vm,
    Vmm,
    Storage,
    /// What a VMM manages: hosts and other VMMs.
    Managed,
    /// What a link can join: any node but a VM.
    NetworkNode,
    User,
    Policy,
    /// What a study can vary: a node or a workload.
    Swept,
}

impl Target {
    pub(crate) fn admits(self, kind: Kind) -> bool {
        match self {
            Self::Host => kind == Kind::Host,
            Self::Vm => kind == Kind::Vm,
            Self::Vmm => kind == Kind::Vmm,
            Self::Storage => kind == Kind::Storage,
            Self::Managed => matches!(kind, Kind::Host | Kind::Vmm),
            Self::NetworkNode => kind.is_node() && kind != Kind::Vm,
            Self::User => kind == Kind::User,
            Self::Policy => kind == Kind::Policy,
            Self::Swept => kind.is_node() || kind == Kind::Workload,
        }
    }

    /// Whether one member of a group can be named.
    pub(crate) fn admits_members(self) -> bool {
        self != Self::Swept
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Vm => "VM",
            Self::Vmm => "VMM",
            Self::Storage => "storage",
            Self::Managed => "host or VMM",
            Self::NetworkNode => "host, switch or VMM",
            Self::User => "user",
            Self::Policy => "policy",
            Self::Swept => "node or workload",
        }
    }
}
