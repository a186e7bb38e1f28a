//! What a drawing shows only at an instant of a replay: queues, booting VMs, and things on their way.

use super::chart::Colour;
use super::member::Member;
use crate::model::names::Id;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    /// A task comes from its workload.
    Arrival {
        workload: Id,
    },
    /// A task leaves a VM, or else the host itself.
    Departure {
        host: Member,
        vm: Option<Member>,
    },
    /// Data crosses a link, from its `from` end if `forward`.
    Data {
        link: Id,
        forward: bool,
    },
    /// A VM goes from its icon to a host.
    Placement {
        vm: Id,
        host: Member,
    },
    Migration {
        vm: Member,
        from: Member,
        to: Member,
    },
    /// A VM that cannot compute yet.
    Boot {
        vm: Member,
        host: Member,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Motion {
    pub what: Move,
    /// From 0 to 1.
    pub progress: f32,
    pub colour: Colour,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Activity {
    /// How many tasks wait at a host for cores, or at a VMM or a workload for a VM.
    pub queues: Vec<(Member, u64)>,
    /// The VMs in which tasks wait, each after its host.
    pub queueing: Vec<[Member; 2]>,
    pub motions: Vec<Motion>,
}
