//! The policies that a VMM can be given. The pickers, the command line and its help all come from these lists.

use serde::{Deserialize, Serialize};

use super::Model;
use super::defaults::is_default;
use super::form::{Describe, Form, Lines, Variants, choices, field, variants};
use super::names::{Id, Ref, Target, nearest};

/// What allocation and scheduling policies have in common.
pub(crate) trait Policy: Variants + Clone + PartialEq + 'static {
    const KIND: PolicyKind;
    const BUILT_IN: &'static [Self];

    fn own(policy: Ref) -> Self;

    /// The user's policy that this stands for, if it is not built in.
    fn formula(&self) -> Option<&Ref>;

    /// The built-in policies, and then the model's own.
    fn all(model: &Model) -> Vec<Self> {
        let own = model.policies.iter().filter(|policy| policy.kind == Self::KIND);
        Self::BUILT_IN.iter().cloned().chain(own.map(|policy| Self::own(policy.id.into()))).collect()
    }

    fn written<'a>(&self, model: &'a Model) -> Option<&'a FormulaPolicy> {
        let id = self.formula()?.id()?;
        model.policies.iter().find(|policy| policy.id == id)
    }

    fn label(&self, model: &Model) -> String {
        self.written(model).map_or_else(|| self.choice().label.into(), |policy| policy.name.clone())
    }

    /// Its name on the command line: `first-fit`.
    fn key(&self, model: &Model) -> String {
        let label = self.label(model);
        if self.formula().is_some() { label } else { label.to_lowercase().replace([' ', '_'], "-") }
    }

    /// Its rule in one sentence.
    fn rule(&self, model: &Model) -> String {
        self.written(model).map_or_else(|| self.choice().help.into(), FormulaPolicy::rule)
    }

    /// The policy called `name`, whatever its case and hyphens.
    fn named(name: &str, model: &Model) -> Result<Self, String> {
        let bare = |text: &str| text.to_lowercase().replace([' ', '-', '_'], "");
        let all = Self::all(model);
        let keys: Vec<String> = all.iter().map(|policy| policy.key(model)).collect();
        let exact = keys.iter().rposition(|key| key == name);
        exact.or_else(|| keys.iter().position(|key| bare(key) == bare(name))).map(|at| all[at].clone()).ok_or_else(
            || {
                let guess = nearest(name, keys.iter().map(String::as_str));
                let guess = guess.map_or(String::new(), |key| format!(" Did you mean {key}?"));
                let kind = Self::KIND.choice().label.to_lowercase();
                format!("no {kind} policy is called \"{name}\".{guess} There are: {}", keys.join(", "))
            },
        )
    }
}

macro_rules! policies {
    ($(#[$doc:meta])* $name:ident, $key:literal, $label:literal, $help:literal {
        $first:ident, $first_label:literal, $first_rule:literal; $($variant:ident, $own_label:literal, $rule:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub(crate) enum $name {
            #[default]
            $first,
            $($variant,)*
            Formula(Ref),
        }

        variants!($name {
            Self::$first => Self::$first, $first_label, $first_rule;
            $(Self::$variant => Self::$variant, $own_label, $rule;)*
            Self::Formula(_) => Self::Formula(Ref::default()), "Your own", "A policy written as formulas, under Policies at the top of this panel.";
        });

        impl Policy for $name {
            const KIND: PolicyKind = PolicyKind::$name;
            const BUILT_IN: &'static [Self] = &[Self::$first, $(Self::$variant),*];

            fn own(policy: Ref) -> Self {
                Self::Formula(policy)
            }

            fn formula(&self) -> Option<&Ref> {
                if let Self::Formula(policy) = self { Some(policy) } else { None }
            }
        }

        impl Describe for $name {
            fn describe(&mut self, form: &mut dyn Form) {
                form.variant(field($key, $label, $help), self);
                if let Self::Formula(policy) = self {
                    form.required(field(concat!($key, ".policy"), "Policy", "Which of your own policies."), policy, Target::Policy);
                }
            }
        }
    };
}

policies! {
    /// How a VMM chooses a host for a VM.
    Allocation, "allocation", "Allocation", "How a host is chosen for a VM." {
        FirstFit, "First fit", "The first host, as listed, on which the VM fits.";
        RoundRobin, "Round-robin", "The next host on which the VM fits, after the host of the last placement.";
        FirstFitDecreasing, "First fit decreasing", "The largest VMs first, each to the first host on which it fits.";
        Volume, "Volume", "The first host on which the VM fits, taking hosts by cores × memory × disk, largest first.";
        BestFit, "Best fit", "The host that is left with the fewest free cores.";
        WorstFit, "Worst fit", "The host that is left with the most free cores.";
        BestFitDecreasing, "Best fit decreasing", "The largest VMs first, each to the host left with the fewest free cores.";
        DotProduct, "Dot product", "The host whose free cores, memory and disk are most like what the VM needs.";
        CheapestFirst, "Cheapest first", "The host on which the VM fits and costs least per hour.";
        Random, "Random", "A random host on which the VM fits.";
    }
}

policies! {
    /// How a VMM chooses a VM for a task.
    Scheduling, "scheduling", "Scheduling", "How a VM is chosen for a task." {
        RoundRobin, "Round-robin", "Sends each task on arrival to the next VM, in cyclic order.";
        Workqueue, "Workqueue", "Queues tasks at the VMM, and sends one for each free core.";
        LeastLoaded, "Least loaded", "Sends each task on arrival to the VM with the fewest requested cores per core.";
        Random, "Random", "Sends each task on arrival to a random VM.";
        ShortestJobFirst, "Shortest job first", "Queues tasks, and gives each free core the one with the least work.";
        EarliestDeadlineFirst, "Earliest deadline first", "Queues tasks, and gives each free core the one whose SLA is due first.";
        MinMin, "Min-Min", "Of the tasks that arrive together, the shortest first, each to the VM on which it will finish earliest.";
        MaxMin, "Max-Min", "Of the tasks that arrive together, the longest first, each to the VM on which it will finish earliest.";
        Heft, "HEFT", "Plans a whole workflow on arrival: tasks by upward rank, each to the VM on which it will finish earliest.";
        Wqr, "WQR", "Workqueue, and idle VMs run copies of unfinished tasks. The first result is used.";
        DynamicFpltf, "Dynamic FPLTF", "The largest task first, to the VM that needs the least time for its assigned work plus this task.";
        Osep, "OSEP", "Gives each user as many cores as they own, and preempts those who use more.";
        MOsep, "M_OSEP", "OSEP with shares in flops. The user who is furthest below their share goes first. Their smallest task gets the core that best suits its size.";
        Hosep, "HOSEP", "OSEP with shares in flops. Users are served in order of usage ÷ share, and get the fastest free core.";
        Ehosep, "EHOSEP", "HOSEP within each user's power limit, choosing the core that uses least energy.";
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
    #[serde(default, skip_serializing_if = "is_default")]
    pub limit: Limit,
}

choices! {
    PolicyKind {
        Allocation, "Allocation", "Chooses a host for each VM.";
        Scheduling, "Scheduling", "Chooses a VM for each task.";
    }
}

/// How many tasks a formula policy lets out at once, or how many VMs it places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Limit {
    #[default]
    Unlimited,
    PerResource(u32),
    PerUser(u32),
}

variants!(Limit {
    Self::Unlimited => Self::Unlimited, "None", "";
    Self::PerResource(_) => Self::PerResource(1), "Per resource", "No VM holds more tasks than this, and no host more VMs.";
    Self::PerUser(_) => Self::PerUser(1), "Per user", "No user has more tasks sent out, or VMs placed, than this.";
});

impl Describe for Limit {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("limit", "Limit", "A limit on how many tasks or VMs are assigned at one time."), self);
        if let Self::PerResource(most) | Self::PerUser(most) = self {
            form.whole(field("limit.most", "At most", "The limit."), most, 1..=u32::MAX);
        }
    }
}

impl FormulaPolicy {
    pub(crate) fn rule(&self) -> String {
        let candidate = if self.kind == PolicyKind::Allocation { "suitable host" } else { "VM" };
        let mut rule = match (self.score.trim(), self.kind) {
            ("", PolicyKind::Allocation) => format!("The first {candidate}"),
            ("", PolicyKind::Scheduling) => format!("The next {candidate} in cyclic order"),
            (score, _) => format!("The {candidate} that has the lowest {score}"),
        };
        for (words, formula) in [(", among those where ", &self.filter), (", serving first the lowest ", &self.order)] {
            if !formula.trim().is_empty() {
                rule += &format!("{words}{}", formula.trim());
            }
        }
        rule + "."
    }
}

impl Describe for FormulaPolicy {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.variant(field("kind", "Kind", "What the policy decides."), &mut self.kind);
        form.text(field("order", "Order", "The lowest value is served first."), &mut self.order, Lines::One);
        form.text(
            field("filter", "Filter", "Only candidates for which this is true are considered."),
            &mut self.filter,
            Lines::One,
        );
        form.text(
            field("score", "Score", "The candidate with the lowest value is chosen."),
            &mut self.score,
            Lines::One,
        );
        self.limit.describe(form);
    }
}

impl Scheduling {
    /// Whether it gives each task a worker at once, rather than holding tasks until cores are free.
    pub(crate) fn sends_on_arrival(&self, model: &Model) -> bool {
        match self {
            Self::RoundRobin | Self::Random | Self::LeastLoaded => true,
            Self::MinMin | Self::MaxMin | Self::Heft | Self::DynamicFpltf => true,
            Self::Workqueue | Self::ShortestJobFirst | Self::EarliestDeadlineFirst | Self::Wqr => false,
            Self::Osep | Self::MOsep | Self::Hosep | Self::Ehosep => false,
            Self::Formula(_) => {
                self.written(model).is_some_and(|it| it.filter.trim().is_empty() && it.limit == Limit::Unlimited)
            }
        }
    }
}
