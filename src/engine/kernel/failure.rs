//! The reasons for which tasks and transfers fail.

/// Why a task or a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Failure {
    TooWide,
    NoVm,
    VmRejected,
    VmGone,
    NoPlace,
    HostFailed,
    RouteLost,
    ParentFailed,
    Deadlock,
    TooManyMessages,
}

impl Failure {
    /// In the order of their numbers.
    pub(in crate::engine) const ALL: [Self; 10] = [
        Self::TooWide,
        Self::NoVm,
        Self::VmRejected,
        Self::VmGone,
        Self::NoPlace,
        Self::HostFailed,
        Self::RouteLost,
        Self::ParentFailed,
        Self::Deadlock,
        Self::TooManyMessages,
    ];

    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::TooWide => "needs more cores than any VM or host that it may use",
            Self::NoVm => "no VM that it may use was placed",
            Self::VmRejected => "its VM was rejected",
            Self::VmGone => "its VM had been released",
            Self::NoPlace => "the scheduling policy never chose a VM or a host for it",
            Self::HostFailed => "its host failed",
            Self::RouteLost => "its data lost its route",
            Self::ParentFailed => "a task that it depends on failed",
            Self::Deadlock => "it waited for a message or for cores that never came (deadlock)",
            Self::TooManyMessages => "its application passed the limit of 10 million messages under way",
        }
    }
}
