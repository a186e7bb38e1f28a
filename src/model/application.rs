//! Applications: bags of tasks, workflows, and tasks that pass messages.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::cpu::Priority;
use super::defaults::{is_default, is_one, one};
use super::distribution::Distribution;
use super::form::{Describe, FileKind, Form, Lines, Range, field, variants};
pub(crate) use super::graph::{Edge, Graph, GraphTask, Stage};
use super::names::Target;
use super::quantity::{Bytes, Number, Seconds, Speed, Work};
use super::task_fields::{CORES, INPUT, OUTPUT, PINNED, REFERENCE_SPEED, WORK};
use super::{MAX_CORES, MAX_TASKS};

/// One kind of application in a mix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Application {
    pub name: String,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub weight: Number,
    pub shape: Shape,
}

impl Default for Application {
    fn default() -> Self {
        Self { name: "app".into(), weight: Number(1.0), shape: Shape::Graph(Graph::default()) }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Shape {
    Graph(Graph),
    Bag(Bag),
    File(WorkflowFile),
}

variants!(Shape {
    Self::Graph(_) => Self::Graph(Graph::default()), "Graph", "Tasks that wait for each other's data, or pass messages.";
    Self::Bag(_) => Self::Bag(Bag::default()), "Bag of tasks", "Independent tasks that arrive together.";
    Self::File(_) => Self::File(WorkflowFile::default()), "Workflow file", "A Pegasus DAX or WfFormat file.";
});

impl Describe for Application {
    fn describe(&mut self, form: &mut dyn Form) {
        form.text(field("name", "Name", "This kind's name in the results."), &mut self.name, Lines::One);
        let help = "A kind of weight 2 arrives twice as often as one of weight 1.";
        form.quantity(field("weight", "Weight", help), &mut self.weight, Range::NotNegative);
        form.variant(field("shape", "Shape", "What the application is made of."), &mut self.shape);
        match &mut self.shape {
            Shape::Graph(graph) => form.graph(graph),
            Shape::Bag(bag) => {
                form.whole(
                    field("count", "Tasks", "How many tasks each application has."),
                    &mut bag.count,
                    1..=MAX_TASKS,
                );
                form.random(WORK, &mut bag.work);
                form.whole(CORES, &mut bag.cores, 1..=MAX_CORES);
                form.random(INPUT, &mut bag.input);
                form.random(OUTPUT, &mut bag.output);
            }
            Shape::File(workflow) => {
                form.file(
                    field("file", "File", "A Pegasus DAX or WfFormat file."),
                    &mut workflow.file,
                    FileKind::Workflow,
                );
                form.maybe_quantity(
                    REFERENCE_SPEED,
                    &mut workflow.speed,
                    "the hosts' mean",
                    Speed(50e9),
                    Range::Positive,
                );
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bag {
    pub count: u64,
    pub work: Distribution<Work>,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub cores: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub input: Distribution<Bytes>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub output: Distribution<Bytes>,
}

impl Default for Bag {
    fn default() -> Self {
        let work = Distribution::Uniform(Work(50e9), Work(100e9));
        Self { count: 10, work, cores: 1, input: Distribution::default(), output: Distribution::default() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WorkflowFile {
    pub file: PathBuf,
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed: Option<Speed>,
}

impl Describe for Graph {
    fn describe(&mut self, form: &mut dyn Form) {
        form.list(field("tasks", "Tasks", "The tasks of the application."), &mut self.tasks);
        form.table(
            field("edges", "Edges", "A task starts when the data of all its incoming edges has arrived."),
            &mut self.edges,
        );
    }
}

impl Describe for GraphTask {
    fn describe(&mut self, form: &mut dyn Form) {
        form.name(&mut self.name);
        form.quantity(WORK, &mut self.work, Range::NotNegative);
        form.whole(CORES, &mut self.cores, 1..=MAX_CORES);
        form.reference(PINNED, &mut self.vm, Target::Vm, Some("any"));
        form.section("Data", self.input.0 != 0.0 || self.output.0 != 0.0, &mut |form| {
            form.quantity(INPUT, &mut self.input, Range::NotNegative);
            form.quantity(OUTPUT, &mut self.output, Range::NotNegative);
        });
        form.section("Priority", !is_default(&self.priority), &mut |form| self.priority.describe(form));
        form.list(field("stages", "Stages", "What the task does after its work, in order."), &mut self.stages);
    }
}

impl Describe for Edge {
    fn describe(&mut self, form: &mut dyn Form) {
        form.text(field("from", "From", "The task that must end first."), &mut self.from, Lines::One);
        form.text(field("to", "To", "The task that waits for it."), &mut self.to, Lines::One);
        form.quantity(
            field("data", "Data", "Travels from the first task's VM to the second's."),
            &mut self.data,
            Range::NotNegative,
        );
    }
}

variants!(Stage {
    Self::Compute(_) => Self::default(), "Compute", "Computes on all the task's cores.";
    Self::Send { .. } => Self::Send { to: String::new(), size: Bytes(1e6) }, "Send", "Sends a message, and continues without waiting.";
    Self::Receive { .. } => Self::Receive { from: String::new() }, "Receive", "Waits for the next message from a task.";
    Self::Repeat { .. } => Self::Repeat { times: 2, stages: vec![Self::default()].into() }, "Repeat", "Repeats some stages several times.";
    Self::Sleep(_) => Self::Sleep(Seconds(1.0)), "Sleep", "Waits for a time.";
    Self::Read(_) => Self::Read(Bytes(1e6)), "Read", "Reads from the workload's storage, or else from the host's disk.";
    Self::Write(_) => Self::Write(Bytes(1e6)), "Write", "Writes to the workload's storage, or else to the host's disk.";
    Self::Renice(_) => Self::Renice(0), "Renice", "Changes the task's nice value, for CFS.";
});

impl Describe for Stage {
    fn describe(&mut self, form: &mut dyn Form) {
        let size_field = field("size", "Size", "How much data.");
        form.variant(field("stage", "Stage", "What the task does."), self);
        match self {
            Self::Compute(work) => form.quantity(WORK, work, Range::NotNegative),
            Self::Send { to, size } => {
                form.text(field("to", "To", "The task that gets the message."), to, Lines::One);
                form.quantity(size_field, size, Range::NotNegative);
            }
            Self::Receive { from } => {
                form.text(field("from", "From", "The task that sends the message."), from, Lines::One)
            }
            Self::Repeat { times, stages } => {
                form.whole(field("times", "Times", "How many repetitions."), times, 1..=1_000_000_000);
                form.list(field("stages", "Stages", "What is repeated."), stages);
            }
            Self::Sleep(time) => form.quantity(field("time", "Time", "How long."), time, Range::NotNegative),
            Self::Read(size) | Self::Write(size) => form.quantity(size_field, size, Range::NotNegative),
            Self::Renice(nice) => Priority::describe_nice(nice, form),
        }
    }
}
