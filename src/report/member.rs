//! What a drawing can point at.

use crate::model::ids::HostId;
use crate::model::names::{Id, Ref};
use crate::plan::Plan;

/// A part, or one host or VM of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub part: Id,
    /// Counted from 0.
    pub index: Option<u32>,
}

impl Member {
    pub(crate) fn of(to: &Ref) -> Option<Self> {
        if let &Ref::To(part, index) = to { Some(Self { part, index }) } else { None }
    }

    pub(crate) fn host(plan: &Plan, host: HostId) -> Self {
        let (group, index) = plan.hosts.locate(host.index());
        Self { part: plan.model.hosts[group].id, index: Some(index) }
    }
}

impl From<Id> for Member {
    fn from(part: Id) -> Self {
        Self { part, index: None }
    }
}

impl From<Member> for Ref {
    fn from(member: Member) -> Self {
        Self::To(member.part, member.index)
    }
}
