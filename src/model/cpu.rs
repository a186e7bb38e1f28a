//! How cores are shared: among a VM's tasks, and among a host's VMs.

use serde::{Deserialize, Serialize};

use super::defaults::{is_default, is_one, one};
use super::form::{Describe, Form, Range, field, variants};
pub(crate) use super::priority::Priority;
use super::quantity::{Fraction, Seconds};

/// The shortest time slice.
const SHORTEST_QUANTUM: Range = Range::AtLeast(1e-6);

/// How a VM shares its cores among its tasks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Sharing {
    #[default]
    SpaceShared,
    Backfill,
    TimeShared,
    FixedPriority,
    /// With the quantum.
    RoundRobin(Seconds),
    Cfs,
}

variants!(Sharing {
    Self::SpaceShared => Self::SpaceShared, "Space-shared", "Tasks get whole cores, strictly in order of arrival.";
    Self::Backfill => Self::Backfill, "Backfill", "Tasks get whole cores; any waiting task that fits starts.";
    Self::TimeShared => Self::TimeShared, "Time-shared", "All tasks start at once and share the cores evenly.";
    Self::FixedPriority => Self::FixedPriority, "Fixed priority", "The tasks of highest priority run, and preempt the others.";
    Self::RoundRobin(_) => Self::RoundRobin(Seconds(0.1)), "Round-robin quantum", "Tasks of the highest priority run in round-robin order, for one quantum each.";
    Self::Cfs => Self::Cfs, "CFS", "Linux's Completely Fair Scheduler: CPU time in proportion to nice weights. Priorities above 0 run first.";
});

impl Sharing {
    /// The guest's CPU scheduler, if cores are given out in time slices.
    pub(crate) fn scheduler(self) -> Option<CpuScheduler> {
        match self {
            Self::SpaceShared | Self::Backfill | Self::TimeShared => None,
            Self::FixedPriority => Some(CpuScheduler::FixedPriority),
            Self::RoundRobin(quantum) => Some(CpuScheduler::RoundRobin(quantum)),
            Self::Cfs => Some(CpuScheduler::Cfs),
        }
    }
}

impl Describe for Sharing {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("sharing", "Sharing", "How the VM shares its cores among its tasks."), self);
        if let Self::RoundRobin(quantum) = self {
            form.quantity(
                field("sharing.quantum", "Quantum", "The length of a time slice."),
                quantum,
                SHORTEST_QUANTUM,
            );
        }
    }
}

/// A scheduler that gives out whole cores in time slices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum CpuScheduler {
    #[default]
    Cfs,
    FixedPriority,
    /// With the quantum.
    RoundRobin(Seconds),
}

variants!(CpuScheduler {
    Self::Cfs => Self::Cfs, "CFS", "Linux's Completely Fair Scheduler: CPU time in proportion to nice weights. Priorities above 0 run first.";
    Self::FixedPriority => Self::FixedPriority, "Fixed priority", "VMs or tasks of the highest priority run, and preempt the others.";
    Self::RoundRobin(_) => Self::RoundRobin(Seconds(0.1)), "Round-robin quantum", "VMs or tasks of the highest priority run in round-robin order, for one quantum each.";
});

/// A host's CPU scheduler. It schedules virtual cores, or tasks where the host has no VMs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hypervisor {
    #[serde(default)]
    pub scheduler: CpuScheduler,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub frequency: Fraction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub wake_up: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub context_switch: Seconds,
}

impl Default for Hypervisor {
    fn default() -> Self {
        Self {
            scheduler: CpuScheduler::Cfs,
            frequency: Fraction(1.0),
            wake_up: Seconds(0.0),
            context_switch: Seconds(0.0),
        }
    }
}

impl Describe for Hypervisor {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(
            field("hypervisor.scheduler", "Scheduler", "Which VM or task gets a core next."),
            &mut self.scheduler,
        );
        if let CpuScheduler::RoundRobin(quantum) = &mut self.scheduler {
            form.quantity(
                field("hypervisor.quantum", "Quantum", "The length of a time slice."),
                quantum,
                SHORTEST_QUANTUM,
            );
        }
        let help = "The clock frequency, as a fraction of the frequency at which the host has its stated speed.";
        form.quantity(field("hypervisor.frequency", "Frequency", help), &mut self.frequency, Range::Positive);
        let help = "How long an idle core takes to start running.";
        form.quantity(field("hypervisor.wake_up", "Wake-up latency", help), &mut self.wake_up, Range::NotNegative);
        let help = "The time a core loses when it changes from one VM or task to another.";
        form.quantity(
            field("hypervisor.context_switch", "Context switch", help),
            &mut self.context_switch,
            Range::NotNegative,
        );
    }
}

impl Priority {
    pub(crate) fn describe_nice(nice: &mut i8, form: &mut dyn Form) {
        form.whole(
            field("priority.nice", "Nice", "Under CFS, each step up lowers the weight by about 20%."),
            nice,
            -20..=19,
        );
    }
}

impl Describe for Priority {
    fn describe(&mut self, form: &mut dyn Form) {
        let help = "Under a CPU scheduler, a higher priority preempts a lower one.";
        form.whole(field("priority.level", "Priority", help), &mut self.level, 0..=99);
        Self::describe_nice(&mut self.nice, form);
    }
}
