//! The document: what a user draws and types, with the numbers and the problems by which other layers point into it.

pub(crate) mod application;
mod broker;
pub(crate) mod cpu;
mod defaults;
pub(crate) mod distribution;
pub(crate) mod edit;
pub(crate) mod exercise;
pub(crate) mod fix;
mod flow;
pub(crate) mod form;
mod graph;
pub(crate) mod ids;
pub(crate) mod join;
mod kind;
pub(crate) mod layout;
pub(crate) mod list;
pub(crate) mod log;
pub(crate) mod names;
pub(crate) mod network;
pub(crate) mod nodes;
pub(crate) mod operations;
pub(crate) mod parameters;
mod part;
mod parts;
pub(crate) mod policies;
mod priority;
pub(crate) mod problem;
pub(crate) mod published;
pub(crate) mod quantity;
mod range;
mod reference;
pub(crate) mod resources;
pub(crate) mod study;
mod task_fields;
pub(crate) mod templates;
pub(crate) mod units;
pub(crate) mod views;
pub(crate) mod wiring;
pub(crate) mod workload;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::defaults::{is_default, one};
use self::exercise::{Exercise, Work};
use self::form::{Describe, Form, Lines, Range, field, variants};
pub(crate) use self::kind::Kind;
use self::list::List;
use self::names::Id;
use self::network::{Internet, Link, NetworkModel, Storage, Switch};
use self::nodes::{Host, Vm, Vmm};
use self::operations::Broker;
pub(crate) use self::part::Part;
use self::policies::FormulaPolicy;
use self::published::PublishedFigure;
use self::quantity::{Fraction, Money, Point, Seconds};
use self::study::Study;
use self::views::{Arrangement, SavedView};
use self::workload::Workload;

/// The version of the model format that this release writes.
pub(crate) const VERSION: u32 = 1;

pub(crate) const MAX_HOSTS: u64 = 10_000_000;
pub(crate) const MAX_VMS: u64 = 10_000_000;
pub(crate) const MAX_TASKS: u64 = 200_000_000;
/// Of one host, VM or task.
pub(crate) const MAX_CORES: u32 = 100_000_000;

/// A datacenter with its workloads and prices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub(crate) version: u32,
    #[serde(default)]
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) description: String,
    #[serde(default = "one")]
    pub(crate) seed: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) network: NetworkModel,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) billing: Billing,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) price: SharedPrices,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) broker: Option<Broker>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) users: Vec<User>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) hosts: Vec<Host>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) switches: Vec<Switch>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) internets: Vec<Internet>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) storage: Vec<Storage>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) vmms: Vec<Vmm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) vms: Vec<Vm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) links: Vec<Link>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) workloads: Vec<Workload>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) policies: Vec<FormulaPolicy>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) study: Study,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<Note>,
    /// How the window was arranged when the model was saved. Without it, the model opens on its first view.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) layout: Option<Arrangement>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) views: Vec<SavedView>,
    #[serde(default, skip_serializing_if = "List::is_empty")]
    pub(crate) published: List<PublishedFigure>,
    /// The lesson that this model is the master of, or with `work` a student's attempt at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) exercise: Option<Arc<Exercise>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) work: Option<Arc<Work>>,
    /// The folder that relative file names start from: that of the model's own file.
    #[serde(skip)]
    pub(crate) folder: PathBuf,
}

impl Default for Model {
    /// A model with nothing in it.
    fn default() -> Self {
        Self {
            version: VERSION,
            name: String::new(),
            description: String::new(),
            seed: 1,
            network: NetworkModel::default(),
            billing: Billing::default(),
            price: SharedPrices::default(),
            broker: None,
            users: Vec::new(),
            hosts: Vec::new(),
            switches: Vec::new(),
            internets: Vec::new(),
            storage: Vec::new(),
            vmms: Vec::new(),
            vms: Vec::new(),
            links: Vec::new(),
            workloads: Vec::new(),
            policies: Vec::new(),
            study: Study::default(),
            notes: Vec::new(),
            layout: None,
            views: Vec::new(),
            published: List::default(),
            exercise: None,
            work: None,
            folder: PathBuf::new(),
        }
    }
}

impl Model {
    /// Where a file that the model names is.
    pub(crate) fn locate(&self, file: &Path) -> PathBuf {
        self.folder.join(file)
    }

    /// Describes the prices and billing rules that belong to no host.
    pub(crate) fn describe_billing(&mut self, form: &mut dyn Form) {
        let help = "Charged for every GB that crosses the network.";
        form.quantity(
            field("price.transfer_gb", "Per GB transferred", help),
            &mut self.price.transfer_gb,
            Range::NotNegative,
        );
        let help = "Charged for the energy of hosts that have a power model.";
        form.quantity(field("price.kwh", "Per kWh", help), &mut self.price.kwh, Range::NotNegative);
        form.variant(field("billing", "Billing", "How a VM's time becomes a charge."), &mut self.billing);
        if let Billing::Periods(period) = &mut self.billing {
            form.quantity(
                field("billing.period", "Period", "A period that has started is paid in full."),
                period,
                Range::Positive,
            );
        }
    }

    /// Describes the fields that belong to no part.
    pub(crate) fn describe_own(&mut self, form: &mut dyn Form) {
        self.describe_settings(form);
        let billed = self.billing != Billing::default() || self.price != SharedPrices::default();
        form.section("Billing", billed, &mut |form| self.describe_billing(form));
    }

    /// Describes the settings of the model as a whole, without its prices.
    pub(crate) fn describe_settings(&mut self, form: &mut dyn Form) {
        form.text(field("name", "Name", "The title of the model and its reports."), &mut self.name, Lines::Long);
        form.text(field("description", "Description", "What the model shows."), &mut self.description, Lines::Many);
        form.whole(field("seed", "Seed", "The same seed gives the same random numbers."), &mut self.seed, 0..=u64::MAX);
        self.network.describe(form);
    }
}

/// The fields that a sweep reaches without naming a part: the model's own, and those of the broker.
impl Describe for Model {
    fn describe(&mut self, form: &mut dyn Form) {
        self.describe_own(form);

        form.section("Several datacenters", self.broker.is_some(), &mut |form| {
            let help = "Manages the VMs and workloads that name no VMM.";
            form.maybe(field("broker", "Broker", help), &mut self.broker, "none", Broker::default, |form, broker| {
                broker.describe(form)
            });
        });
    }
}

/// Prices that belong to no host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SharedPrices {
    #[serde(default, skip_serializing_if = "is_default")]
    pub transfer_gb: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub kwh: Money,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Billing {
    #[default]
    PerSecond,
    Periods(Seconds),
    CloudSim,
}

variants!(Billing {
    Self::PerSecond => Self::PerSecond, "By the second", "A VM is billed for exactly the time from placement to release.";
    Self::Periods(_) => Self::Periods(Seconds(3600.0)), "In whole periods", "A VM's time is rounded up to whole periods.";
    Self::CloudSim => Self::CloudSim, "As in CloudSim", "Memory and disk are charged once, at one hour's price; cores only while tasks use them.";
});

/// Someone who owns hosts, rents VMs and submits tasks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct User {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub power_limit: Option<Fraction>,
}

impl Describe for User {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        let help = "Under EHOSEP, the most power that this user's tasks may consume, as a fraction of what the user's own hosts consume.";
        form.maybe_quantity(
            field("power_limit", "Power limit", help),
            &mut self.power_limit,
            "100%",
            Fraction(1.0),
            Range::NotNegative,
        );
    }
}

/// Text on the canvas.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Note {
    #[serde(skip)]
    pub id: Id,
    pub text: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Describe for Note {
    fn describe(&mut self, form: &mut dyn Form) {
        form.text(field("text", "Text", "Shown on the canvas. It changes no result."), &mut self.text, Lines::Many);
    }
}
