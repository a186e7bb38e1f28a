//! Flat numbers for the members of groups, in the model's order.

use std::num::NonZeroU32;
use std::ops::Range;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(NonZeroU32);

        impl $name {
            #[inline]
            pub(crate) fn new(index: usize) -> Self {
                Self(NonZeroU32::MIN.saturating_add(index as u32))
            }

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    )*};
}

ids! {
    /// One host, counting through all groups.
    HostId,
    /// One VM, counting through all groups.
    VmId,
    /// An index into the model's list of VMMs.
    VmmId,
    /// An index into the list of users that a run has.
    UserId,
}

/// Where each of a list of groups starts when their members are numbered in one sequence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    /// One more than there are groups.
    starts: Vec<usize>,
}

impl Groups {
    pub(crate) fn new(counts: impl IntoIterator<Item = u64>) -> Self {
        let mut starts = vec![0];
        let mut total = 0usize;
        for count in counts {
            total = total.saturating_add(count as usize);
            starts.push(total);
        }
        Self { starts }
    }

    /// How many members all groups have together.
    pub(crate) fn total(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    pub(crate) fn members(&self, group: usize) -> Range<usize> {
        self.starts[group]..self.starts[group + 1]
    }

    /// The members that a reference stands for: one, or the whole group.
    pub(crate) fn named(&self, group: usize, member: Option<u32>) -> Range<usize> {
        let all = self.members(group);
        member.map_or(all.clone(), |member| all.start + member as usize..all.start + member as usize + 1)
    }

    /// The group of a member, and its index in that group.
    pub(crate) fn locate(&self, index: usize) -> (usize, u32) {
        let group = self.starts.partition_point(|&start| start <= index) - 1;
        (group, (index - self.starts[group]) as u32)
    }
}
