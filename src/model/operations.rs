//! Running a cloud over time: brokers, power, consolidation, failures, autoscaling and service levels.

use serde::{Deserialize, Serialize};

use super::MAX_VMS;
use super::defaults::{is_default, is_one, one};
use super::distribution::Distribution;
use super::form::{Describe, Form, Range, choices, field, variants};
use super::list::List;
use super::names::{Id, Ref, Target};
use super::policies::Scheduling;
use super::quantity::{Fraction, Money, Point, Seconds, Watts};

/// Places the VMs that name no VMM, and schedules the workloads that name none over all VMs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Broker {
    #[serde(skip)]
    pub id: Id,
    #[serde(default)]
    pub placement: Placement,
    #[serde(default)]
    pub scheduling: Scheduling,
    #[serde(default, skip_serializing_if = "is_default")]
    pub node: Option<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

choices! {
    /// Which VMM a broker asks first.
    Placement {
        FirstWithRoom, "First with free capacity", "The first VMM, as listed, that has a host on which the VM fits.";
        Cheapest, "Cheapest", "The VMM whose chosen host costs least per hour for this VM.";
        Nearest, "Nearest", "The VMM with enough free capacity that has the lowest latency from the broker's node.";
    }
}

impl Describe for Broker {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(field("broker.placement", "Placement", "Which VMM gets a VM."), &mut self.placement);
        self.scheduling.describe(form);
        let help = "Where the broker is in the network. Its tasks' data travels from and to there. Without a node, data starts at the VMM of the task's VM.";
        form.reference(field("broker.node", "Is at", help), &mut self.node, Target::NetworkNode, Some("no node"));
    }
}

/// The power that a host consumes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Power {
    pub curve: PowerCurve,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sleep: Option<Sleep>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum PowerCurve {
    /// Idle and full.
    Linear(Watts, Watts),
    /// At equal steps of utilisation from idle to full, with straight lines between.
    Table(List<Watts>),
}

impl Default for PowerCurve {
    fn default() -> Self {
        Self::Linear(Watts(100.0), Watts(250.0))
    }
}

variants!(PowerCurve {
    Self::Linear(..) => Self::default(), "Linear", "Rises linearly from idle to full utilisation.";
    Self::Table(_) => Self::Table([100.0, 160.0, 200.0, 230.0, 250.0].map(Watts).to_vec().into()), "Table", "Measured at equal steps from idle to full utilisation.";
});

impl PowerCurve {
    /// The power when `used`, from 0 to 1, of the cores is busy.
    pub(crate) fn watts(&self, used: f64) -> f64 {
        let between = |low: Watts, high: Watts, part: f64| low.0 + (high.0 - low.0) * part;
        let used = used.clamp(0.0, 1.0);
        match self {
            Self::Linear(idle, full) => between(*idle, *full, used),
            Self::Table(steps) => {
                let step = used * steps.len().saturating_sub(1) as f64;
                let low = steps.get(step as usize).copied().unwrap_or_default();
                between(low, steps.get(step as usize + 1).copied().unwrap_or(low), step.fract())
            }
        }
    }
}

impl Describe for Watts {
    fn describe(&mut self, form: &mut dyn Form) {
        form.quantity(field("watts", "Power", "At this step of utilisation."), self, Range::NotNegative);
    }
}

/// A host that holds nothing sleeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sleep {
    #[serde(default)]
    pub watts: Watts,
    #[serde(default)]
    pub wake: Seconds,
}

impl Describe for Power {
    fn describe(&mut self, form: &mut dyn Form) {
        form.variant(
            field("power.curve", "Curve", "How power depends on the utilisation of the cores."),
            &mut self.curve,
        );
        match &mut self.curve {
            PowerCurve::Linear(idle, full) => {
                form.quantity(field("power.idle", "Idle", "With no core busy."), idle, Range::NotNegative);
                form.quantity(field("power.full", "Full", "With every core busy."), full, Range::NotNegative);
            }
            PowerCurve::Table(steps) => {
                form.table(
                    field("power.table", "Steps", "The first row is idle, the last is full utilisation."),
                    steps,
                );
            }
        }
        let sleep = field("power.sleep", "Sleep when empty", "A host with no VMs sleeps until it is given one.");
        let initial = || Sleep { watts: Watts(10.0), wake: Seconds(30.0) };
        form.maybe(sleep, &mut self.sleep, "never", initial, |form, sleep| {
            form.quantity(
                field("power.sleep.watts", "Asleep", "The power while asleep."),
                &mut sleep.watts,
                Range::NotNegative,
            );
            let help = "A VM placed on a sleeping host waits this long before it boots.";
            form.quantity(field("power.sleep.wake", "Time to wake", help), &mut sleep.wake, Range::NotNegative);
        });
    }
}

/// Live migration by thresholds of utilisation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Consolidation {
    pub every: Seconds,
    pub low: Fraction,
    pub high: Fraction,
    pub pick: Migrant,
    pub downtime: Seconds,
}

impl Default for Consolidation {
    fn default() -> Self {
        Self {
            every: Seconds(300.0),
            low: Fraction(0.3),
            high: Fraction(0.8),
            pick: Migrant::default(),
            downtime: Seconds(0.3),
        }
    }
}

choices! {
    /// Which VM leaves an overloaded host.
    Migrant {
        LeastTime, "Least migration time", "The VM with the least memory migrates first.";
        LeastUse, "Lowest utilisation", "The VM that uses the fewest cores migrates first.";
    }
}

impl Describe for Consolidation {
    fn describe(&mut self, form: &mut dyn Form) {
        let help = "How often the utilisation of the hosts is checked.";
        form.quantity(field("consolidation.every", "Every", help), &mut self.every, Range::AtLeast(1e-3));
        let help = "A host with a lower utilisation is emptied, if all its VMs fit on other hosts.";
        form.quantity(field("consolidation.low", "Underloaded below", help), &mut self.low, Range::UpToOne);
        let help = "VMs migrate away from a host with a higher utilisation. No migration takes its target host above this value.";
        form.quantity(
            field("consolidation.high", "Overloaded above", help),
            &mut self.high,
            Range::AtLeast(self.low.0),
        );
        form.variant(
            field("consolidation.pick", "VM to migrate", "Which VM leaves an overloaded host."),
            &mut self.pick,
        );
        let help = "How long a VM is paused after its memory has been copied.";
        form.quantity(field("consolidation.downtime", "Downtime", help), &mut self.downtime, Range::NotNegative);
    }
}

/// When a host or a link is down.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Failures {
    #[serde(default, skip_serializing_if = "is_default")]
    pub outages: List<Outage>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub random: Option<RandomFailures>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outage {
    pub start: Seconds,
    #[serde(default, skip_serializing_if = "is_default")]
    pub duration: Option<Seconds>,
    /// Counted from 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub member: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RandomFailures {
    pub up: Distribution<Seconds>,
    pub down: Distribution<Seconds>,
}

impl Failures {
    pub(crate) fn any(&self) -> bool {
        !self.outages.is_empty() || self.random.is_some()
    }
}

impl Describe for Outage {
    fn describe(&mut self, form: &mut dyn Form) {
        form.quantity(field("start", "Fails at", "When it goes down."), &mut self.start, Range::NotNegative);
        let duration = field("duration", "For", "How long it stays down.");
        form.maybe_quantity(duration, &mut self.duration, "good", Seconds(60.0), Range::Positive);
        let member = field("member", "Member", "Which one of a cluster, or of the links to it, counted from 1.");
        form.maybe(member, &mut self.member, "all", || 1, |form, number| form.whole(member, number, 1..=u32::MAX));
    }
}

impl Describe for Failures {
    fn describe(&mut self, form: &mut dyn Form) {
        form.section("Failures", self.any(), &mut |form| {
            form.list(field("failures.outages", "Outages", "Failures at set times."), &mut self.outages);
            let random = field("failures.random", "Random failures", "Each member of a cluster fails on its own.");
            let initial = || RandomFailures {
                up: Distribution::Exponential(Seconds(3600.0)),
                down: Distribution::Fixed(Seconds(60.0)),
            };
            form.maybe(random, &mut self.random, "none", initial, |form, random| {
                form.random(
                    field("failures.up", "Time to failure", "From the start, or from a repair."),
                    &mut random.up,
                );
                form.random(
                    field("failures.down", "Time to repair", "From a failure until it works again."),
                    &mut random.down,
                );
            });
        });
    }
}

/// Starts and stops the VMs of a group by thresholds of load: cores that tasks want ÷ cores.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Autoscaling {
    pub least: u64,
    pub every: Seconds,
    pub low: Fraction,
    pub high: Fraction,
    pub step: u32,
    pub cool_down: Seconds,
}

impl Default for Autoscaling {
    fn default() -> Self {
        Self {
            least: 1,
            every: Seconds(10.0),
            low: Fraction(0.3),
            high: Fraction(0.8),
            step: 1,
            cool_down: Seconds(60.0),
        }
    }
}

impl Describe for Autoscaling {
    fn describe(&mut self, form: &mut dyn Form) {
        let help = "The group starts with this many VMs, and never has fewer.";
        form.whole(field("autoscaling.least", "At least", help), &mut self.least, 1..=MAX_VMS);
        let help = "How often the load is measured: the cores that tasks request ÷ the group's cores.";
        form.quantity(field("autoscaling.every", "Every", help), &mut self.every, Range::AtLeast(1e-3));
        let help = "Below this load, idle VMs are released.";
        form.quantity(field("autoscaling.low", "Scale in below", help), &mut self.low, Range::NotNegative);
        let help = "Above this load, VMs are added. Waiting tasks can take the load above 100%.";
        form.quantity(field("autoscaling.high", "Scale out above", help), &mut self.high, Range::AtLeast(self.low.0));
        form.whole(
            field("autoscaling.step", "Step", "How many VMs one change adds or releases."),
            &mut self.step,
            1..=u32::MAX,
        );
        let help = "After a change, no other is made for this long.";
        form.quantity(field("autoscaling.cool_down", "Cool-down", help), &mut self.cool_down, Range::NotNegative);
    }
}

/// A service level: `share` of a workload's tasks or applications must end within `deadline`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sla {
    pub deadline: Seconds,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub share: Fraction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub penalty: Money,
}

impl Default for Sla {
    fn default() -> Self {
        Self { deadline: Seconds(60.0), share: Fraction(1.0), penalty: Money(0.01) }
    }
}

impl Sla {
    /// Whether a turnaround that ended at `finish` is late by more than the rounding of the clock.
    #[inline]
    pub(crate) fn is_missed(&self, turnaround: f64, finish: f64) -> bool {
        turnaround > self.deadline.0 * (1.0 + 1e-12) + Seconds::rounding_at(finish)
    }
}

impl Describe for Sla {
    fn describe(&mut self, form: &mut dyn Form) {
        let help = "The longest turnaround allowed. A task that fails also counts as late.";
        form.quantity(field("sla.deadline", "Deadline", help), &mut self.deadline, Range::Positive);
        let help = "How many must meet the deadline: 95% makes it a bound on the 95th percentile.";
        form.quantity(field("sla.share", "For", help), &mut self.share, Range::UpToOne);
        let help = "Paid for each late task or application beyond the allowed number.";
        form.quantity(field("sla.penalty", "Penalty", help), &mut self.penalty, Range::NotNegative);
    }
}

impl Seconds {
    /// By how much rounding may have moved a time of the simulation's clock.
    #[inline]
    pub(crate) fn rounding_at(time: f64) -> f64 {
        time * 32.0 * f64::EPSILON
    }
}
