//! The work that arrives: tasks, applications and transfers.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::application::Application;
use super::defaults::{is_default, is_one, one};
use super::distribution::Distribution;
use super::form::{Describe, Field, FileKind, Form, Lines, Range, field};
use super::list::List;
use super::log::Reading;
use super::names::{Id, Ref, Target};
use super::operations::Sla;
use super::quantity::{Bytes, Point, Seconds, Speed, Work};
use super::task_fields::{CORES, INPUT, OUTPUT, PINNED, REFERENCE_SPEED, WORK};
use super::{Kind, MAX_CORES, MAX_TASKS, Part};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Workload {
    Random(Random),
    Tasks(Tasks),
    Trace(Trace),
    Applications(Applications),
    Transfers(Transfers),
    Traffic(Traffic),
}

/// What the workloads that bring tasks have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms<'a> {
    pub user: Option<&'a Ref>,
    pub vmm: Option<&'a Ref>,
    pub storage: Option<&'a Ref>,
    pub os: &'a str,
    pub sla: Option<Sla>,
}

/// Those of the [`Terms`] that say where tasks and their data go.
pub(crate) struct TermsMut<'a> {
    pub user: &'a mut Option<Ref>,
    pub vmm: &'a mut Option<Ref>,
    pub storage: &'a mut Option<Ref>,
    pub os: &'a mut String,
}

/// Declares a workload that brings tasks: its own fields between its name and its [`Terms`].
macro_rules! task_workload {
    ($(#[$doc:meta])* $name:ident { $($(#[$attribute:meta])* $field:ident: $type:ty = $default:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            #[serde(skip)]
            pub id: Id,
            pub name: String,
            #[serde(default, skip_serializing_if = "is_default")]
            pub user: Option<Ref>,
            #[serde(default, skip_serializing_if = "is_default")]
            pub vmm: Option<Ref>,
            #[serde(default, skip_serializing_if = "is_default")]
            pub storage: Option<Ref>,
            #[serde(default, skip_serializing_if = "is_default")]
            pub os: String,
            #[serde(default, skip_serializing_if = "is_default")]
            pub sla: Option<Sla>,
            $($(#[$attribute])* pub $field: $type,)*
            #[serde(default, skip_serializing_if = "is_default")]
            pub at: Option<Point>,
        }

        impl Default for $name {
            fn default() -> Self {
                let name = stringify!($name).to_lowercase();
                Self { id: Id::fresh(), name, user: None, vmm: None, storage: None, os: String::new(), sla: None, at: None, $($field: $default),* }
            }
        }

        impl $name {
            fn terms(&self) -> Terms<'_> {
                Terms { user: self.user.as_ref(), vmm: self.vmm.as_ref(), storage: self.storage.as_ref(), os: &self.os, sla: self.sla }
            }

            fn terms_mut(&mut self) -> TermsMut<'_> {
                TermsMut { user: &mut self.user, vmm: &mut self.vmm, storage: &mut self.storage, os: &mut self.os }
            }

            fn describe_terms(&mut self, form: &mut dyn Form) {
                describe_terms(form, [&mut self.user, &mut self.vmm, &mut self.storage], &mut self.os, &mut self.sla);
            }
        }
    };
}

fn describe_terms(
    form: &mut dyn Form,
    [user, vmm, storage]: [&mut Option<Ref>; 3],
    os: &mut String,
    sla: &mut Option<Sla>,
) {
    form.section("User, VMM and storage", user.is_some() || vmm.is_some() || storage.is_some(), &mut |form| {
        let help = "Who submits the tasks. They run on that user's VMs, and on those that no user rents.";
        form.reference(field("user", "User", help), user, Target::User, Some("nobody"));
        let help = "Where the tasks arrive. It may be left out when there is one VMM, or a broker.";
        form.reference(field("vmm", "VMM", help), vmm, Target::Vmm, Some("automatic"));
        let help = "Input is read from here, and output written here, over the network.";
        form.reference(field("storage", "Data is at", help), storage, Target::Storage, Some("the VMM"));
    });
    form.section("Service level", !os.is_empty() || sla.is_some(), &mut |form| {
        form.text(
            field("os", "Operating system", "The tasks run only on VMs that have it. Leave it empty for any."),
            os,
            Lines::One,
        );
        let help = "A deadline for turnaround, with a penalty for missing it.";
        form.maybe(field("sla", "SLA", help), sla, "none", Sla::default, |form, sla| sla.describe(form));
    });
}

task_workload! {
    /// Tasks drawn from distributions.
    Random {
        count: u64 = 100,
        #[serde(default, skip_serializing_if = "is_default")]
        start: Seconds = Seconds(0.0),
        #[serde(default, skip_serializing_if = "is_default")]
        gap: Option<Distribution<Seconds>> = None,
        #[serde(default, skip_serializing_if = "is_default")]
        spread: Option<Distribution<Seconds>> = None,
        work: Distribution<Work> = Distribution::Uniform(Work(50e9), Work(100e9)),
        #[serde(default, skip_serializing_if = "is_default")]
        input: Distribution<Bytes> = Distribution::default(),
        #[serde(default, skip_serializing_if = "is_default")]
        output: Distribution<Bytes> = Distribution::default(),
        #[serde(default = "one", skip_serializing_if = "is_one")]
        cores: u32 = 1,
    }
}

task_workload! {
    /// Tasks typed one by one.
    Tasks {
        #[serde(default)]
        tasks: List<Task> = vec![Task::default()].into(),
    }
}

task_workload! {
    /// The jobs of a file: a log, a table or a workflow.
    Trace {
        file: PathBuf = PathBuf::new(),
        #[serde(default, skip_serializing_if = "is_default")]
        speed: Option<Speed> = None,
        #[serde(default, skip_serializing_if = "is_default")]
        reading: Reading = Reading::default(),
    }
}

task_workload! {
    /// Applications of several tasks, drawn from a mix.
    Applications {
        #[serde(default = "one", skip_serializing_if = "is_one")]
        count: u64 = 1,
        #[serde(default, skip_serializing_if = "is_default")]
        start: Seconds = Seconds(0.0),
        #[serde(default, skip_serializing_if = "is_default")]
        gap: Option<Distribution<Seconds>> = None,
        #[serde(default = "yes", skip_serializing_if = "Clone::clone")]
        overlap: bool = true,
        mix: List<Application> = vec![Application::default()].into(),
    }
}

fn yes() -> bool {
    true
}

const START: Field = field("start", "First arrival", "When the first one arrives.");

fn describe_gap(form: &mut dyn Form, gap: &mut Option<Distribution<Seconds>>) {
    let gap_field =
        field("gap", "Gap", "The time from one arrival to the next. With a shorter gap, tasks arrive faster.");
    form.maybe_random(gap_field, gap, "all at once", Distribution::Exponential(Seconds(2.0)));
}

impl Describe for Random {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.whole(field("count", "Tasks", "How many tasks arrive."), &mut self.count, 0..=MAX_TASKS);
        describe_gap(form, &mut self.gap);
        form.random(WORK, &mut self.work);
        form.whole(CORES, &mut self.cores, 1..=MAX_CORES);
        form.section("Data", !is_default(&self.input) || !is_default(&self.output), &mut |form| {
            form.random(INPUT, &mut self.input);
            form.random(OUTPUT, &mut self.output);
        });
        form.section("Start and spread", self.start.0 != 0.0 || self.spread.is_some(), &mut |form| {
            form.quantity(START, &mut self.start, Range::NotNegative);
            let spread = field(
                "spread",
                "Spread",
                "Delays each arrival by its own random time. Without a gap, this gives iSPD's burst.",
            );
            form.maybe_random(spread, &mut self.spread, "none", Distribution::Exponential(Seconds(5.0)));
        });
        self.describe_terms(form);
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Task {
    #[serde(default, skip_serializing_if = "is_default")]
    pub arrival: Seconds,
    pub work: Work,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub cores: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub input: Bytes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub output: Bytes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub vm: Option<Ref>,
}

impl Default for Task {
    fn default() -> Self {
        Self { arrival: Seconds(0.0), work: Work(50e9), cores: 1, input: Bytes(0.0), output: Bytes(0.0), vm: None }
    }
}

impl Describe for Task {
    fn describe(&mut self, form: &mut dyn Form) {
        form.quantity(
            field("arrival", "Arrival", "When the task reaches its VMM."),
            &mut self.arrival,
            Range::NotNegative,
        );
        form.quantity(WORK, &mut self.work, Range::NotNegative);
        form.whole(CORES, &mut self.cores, 1..=MAX_CORES);
        form.quantity(INPUT, &mut self.input, Range::NotNegative);
        form.quantity(OUTPUT, &mut self.output, Range::NotNegative);
        form.reference(PINNED, &mut self.vm, Target::Vm, Some("any"));
    }
}

impl Describe for Tasks {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        self.describe_terms(form);
        form.table(field("tasks", "Tasks", "One row for each task."), &mut self.tasks);
    }
}

impl Describe for Trace {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        let help = "A job log (SWF, GWF, iSPD), a table of tasks or a workflow.";
        form.file(field("file", "File", help), &mut self.file, FileKind::Trace);
        form.maybe_quantity(REFERENCE_SPEED, &mut self.speed, "the hosts' mean", Speed(50e9), Range::Positive);
        self.reading.describe(form);
        self.describe_terms(form);
    }
}

impl Describe for Applications {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.whole(field("count", "Applications", "How many arrive."), &mut self.count, 0..=MAX_TASKS);
        describe_gap(form, &mut self.gap);
        form.quantity(START, &mut self.start, Range::NotNegative);
        let help = "A task that waits for a message frees its cores for other tasks. Without overlap it keeps them.";
        form.flag(field("overlap", "Overlap", help), &mut self.overlap);
        self.describe_terms(form);
        form.list(
            field("mix", "Mix", "The kinds of application. Each arrival is chosen at random, by weight."),
            &mut self.mix,
        );
    }
}

/// Data sent between nodes, typed one by one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transfers {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    #[serde(default)]
    pub transfers: List<Transfer>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Transfer {
    #[serde(default)]
    pub start: Seconds,
    pub from: Ref,
    pub to: Ref,
    pub size: Bytes,
}

impl Default for Transfer {
    fn default() -> Self {
        Self { start: Seconds(0.0), from: Ref::default(), to: Ref::default(), size: Bytes(1e9) }
    }
}

impl Describe for Transfer {
    fn describe(&mut self, form: &mut dyn Form) {
        form.quantity(field("start", "Start", "When sending begins."), &mut self.start, Range::NotNegative);
        form.required(field("from", "From", "The sender."), &mut self.from, Target::NetworkNode);
        form.required(field("to", "To", "The receiver."), &mut self.to, Target::NetworkNode);
        form.quantity(field("size", "Size", "How much is sent."), &mut self.size, Range::NotNegative);
    }
}

impl Describe for Transfers {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.table(field("transfers", "Transfers", "One row for each transfer."), &mut self.transfers);
    }
}

/// Background traffic: transfers between random nodes. It ends with the other workloads, and
/// counts towards neither makespan nor cost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Traffic {
    #[serde(skip)]
    pub id: Id,
    pub name: String,
    pub count: u64,
    pub gap: Distribution<Seconds>,
    pub size: Distribution<Bytes>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub between: Vec<Ref>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at: Option<Point>,
}

impl Default for Traffic {
    fn default() -> Self {
        let (gap, size) = (Distribution::Exponential(Seconds(1.0)), Distribution::Exponential(Bytes(10e6)));
        Self { id: Id::fresh(), name: "traffic".into(), count: 1000, gap, size, between: Vec::new(), at: None }
    }
}

impl Describe for Traffic {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        let help = "The maximum number of transfers. Background traffic ends when the other workloads do.";
        form.whole(field("count", "Transfers", help), &mut self.count, 0..=MAX_TASKS);
        form.random(field("gap", "Gap", "The time from one transfer's start to the next."), &mut self.gap);
        form.random(field("size", "Size", "How much each transfer sends."), &mut self.size);
        let help = "Each transfer joins two of these, chosen at random.";
        form.references(field("between", "Between", help), &mut self.between, Target::NetworkNode, "all hosts");
    }
}

/// Evaluates one expression on whichever workload it is.
macro_rules! any {
    ($workload:expr, $it:ident => $body:expr) => {
        match $workload {
            Workload::Random($it) => $body,
            Workload::Tasks($it) => $body,
            Workload::Trace($it) => $body,
            Workload::Applications($it) => $body,
            Workload::Transfers($it) => $body,
            Workload::Traffic($it) => $body,
        }
    };
}

impl Workload {
    /// The terms of a workload that brings tasks.
    pub(crate) fn terms(&self) -> Option<Terms<'_>> {
        match self {
            Self::Random(it) => Some(it.terms()),
            Self::Tasks(it) => Some(it.terms()),
            Self::Trace(it) => Some(it.terms()),
            Self::Applications(it) => Some(it.terms()),
            Self::Transfers(_) | Self::Traffic(_) => None,
        }
    }

    pub(crate) fn terms_mut(&mut self) -> Option<TermsMut<'_>> {
        match self {
            Self::Random(it) => Some(it.terms_mut()),
            Self::Tasks(it) => Some(it.terms_mut()),
            Self::Trace(it) => Some(it.terms_mut()),
            Self::Applications(it) => Some(it.terms_mut()),
            Self::Transfers(_) | Self::Traffic(_) => None,
        }
    }

    pub(crate) fn vmm_mut(&mut self) -> Option<&mut Option<Ref>> {
        self.terms_mut().map(|terms| terms.vmm)
    }

    pub(crate) fn title(&self) -> &str {
        any!(self, it => &it.name)
    }
}

impl Describe for Workload {
    fn describe(&mut self, form: &mut dyn Form) {
        any!(self, it => it.describe(form));
    }
}

impl Part for Workload {
    fn id(&self) -> Id {
        any!(self, it => it.id)
    }
    fn set_id(&mut self, id: Id) {
        any!(self, it => it.id = id);
    }
    fn kind(&self) -> Kind {
        Kind::Workload
    }
    fn name(&self) -> Option<&str> {
        Some(self.title())
    }
    fn name_mut(&mut self) -> Option<&mut String> {
        Some(any!(self, it => &mut it.name))
    }
    fn at(&self) -> Option<Point> {
        any!(self, it => it.at)
    }
    fn at_mut(&mut self) -> Option<&mut Option<Point>> {
        Some(any!(self, it => &mut it.at))
    }
    fn count(&self) -> u64 {
        1
    }
    fn cloned(&self) -> Box<dyn Part> {
        Box::new(self.clone())
    }
}
