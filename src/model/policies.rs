//! The policies that a VMM can be given.

use serde::{Deserialize, Serialize};

use super::form::{Describe, Form, Lines, choices, field, variants};
use super::is_default;
use super::names::{Id, Ref, Target};

/// How a VMM chooses a host for a VM.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Allocation {
    #[default]
    FirstFit,
    Formula(Ref),
}

variants!(Allocation {
    Self::FirstFit => Self::FirstFit, "First fit", "The first host, as listed, that has room.";
    Self::Formula(_) => Self::Formula(Ref::default()), "Your own", "A policy written as formulas.";
});

impl Describe for Allocation {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("allocation", "Allocation", "How a host is chosen for a VM."), self);
        if let Self::Formula(policy) = self {
            form.required(field("allocation.policy", "Policy", "Which of your own policies."), policy, Target::Policy);
        }
    }
}

/// How a VMM chooses a VM for a task.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Scheduling {
    #[default]
    RoundRobin,
    Formula(Ref),
}

variants!(Scheduling {
    Self::RoundRobin => Self::RoundRobin, "Round-robin", "Deals tasks on arrival over the VMs in turn.";
    Self::Formula(_) => Self::Formula(Ref::default()), "Your own", "A policy written as formulas.";
});

impl Describe for Scheduling {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("scheduling", "Scheduling", "How a VM is chosen for a task."), self);
        if let Self::Formula(policy) = self {
            form.required(field("scheduling.policy", "Policy", "Which of your own policies."), policy, Target::Policy);
        }
    }
}

/// A user's own policy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FormulaPolicy {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    pub kind: PolicyKind,
    #[serde(default, skip_serializing_if = "is_default")]
    pub order: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub filter: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub score: String,
}

choices! {
    PolicyKind {
        Allocation, "Allocation", "Chooses a host for each VM.";
        Scheduling, "Scheduling", "Chooses a VM for each task.";
    }
}

impl Describe for FormulaPolicy {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.variant(field("kind", "Kind", "What the policy decides."), &mut self.kind);
        form.text(field("order", "Order", "The lowest value is served first."), &mut self.order, Lines::One);
        form.text(
            field("filter", "Filter", "Only candidates for which this holds are considered."),
            &mut self.filter,
            Lines::One,
        );
        form.text(
            field("score", "Score", "The candidate with the lowest value is chosen."),
            &mut self.score,
            Lines::One,
        );
    }
}
