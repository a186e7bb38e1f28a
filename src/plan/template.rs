//! Kinds of application, compiled: graphs with numbered tasks, and stages as flat programs.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::demand::{Demand, JobTerms};
use super::resolver::Resolver;
use crate::model::application::{Application, Bag, Graph, Shape, Stage};
use crate::model::cpu::Priority;
use crate::model::ids::Groups;
use crate::model::log::{Dependency, Log, Reading};
use crate::model::names::nearest;
use crate::policy::heft::Workflow;

#[derive(Clone, Debug)]
pub(crate) struct AppKind {
    pub name: String,
    pub weight: f64,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Bag(Bag),
    Graph(Template),
}

/// One step of a task's program. Tasks are indices into their graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Op {
    Compute(f64),
    Send {
        to: u32,
        bytes: f64,
    },
    Receive {
        from: u32,
    },
    /// Opens a loop of so many rounds.
    Repeat(u32),
    /// Closes a loop whose first step is at this index.
    Again(usize),
    Sleep(f64),
    Read(f64),
    Write(f64),
    Renice(i8),
}

#[derive(Clone, Debug)]
pub(crate) struct TemplateTask {
    /// Its work is that of all its stages.
    pub demand: Demand,
    /// The earliest that it arrives, after its application.
    pub release: f64,
    pub priority: Priority,
    /// Its part of [`Template::ops`]; empty for a task that only computes.
    pub program: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    pub tasks: Vec<TemplateTask>,
    /// One for each task, or none at all.
    names: Vec<String>,
    /// Ordered by the task that they leave.
    pub edges: Vec<Dependency>,
    leaving: Groups,
    /// Indices in `edges`, ordered by the task that they enter.
    by_target: Vec<u32>,
    entering: Groups,
    pub ops: Vec<Op>,
    /// How many ops one application goes through.
    steps: f64,
}

impl AppKind {
    pub(crate) fn tasks(&self) -> u64 {
        match &self.body {
            Body::Bag(bag) => bag.count.max(1),
            Body::Graph(template) => template.tasks.len() as u64,
        }
    }

    pub(crate) fn template(&self) -> Option<&Template> {
        if let Body::Graph(template) = &self.body { Some(template) } else { None }
    }

    pub(super) fn steps(&self) -> f64 {
        self.template().map_or(0.0, |template| template.steps)
    }

    pub(super) fn task_name(&self, task: usize) -> String {
        self.template().and_then(|it| it.names.get(task)).cloned().unwrap_or_else(|| (task + 1).to_string())
    }

    /// Whether any task has input, and whether any has output.
    pub(super) fn moves(&self) -> (bool, bool) {
        match &self.body {
            Body::Bag(bag) => (!bag.input.plain().is_zero(), !bag.output.plain().is_zero()),
            Body::Graph(it) => (
                it.tasks.iter().any(|task| task.demand.input > 0.0),
                it.tasks.iter().any(|task| task.demand.output > 0.0),
            ),
        }
    }
}

impl Workflow for Template {
    fn size(&self) -> usize {
        self.tasks.len()
    }

    fn release(&self, task: usize) -> f64 {
        self.tasks[task].release
    }

    fn edges_from(&self, task: usize) -> &[Dependency] {
        &self.edges[self.leaving(task)]
    }

    fn edges_to(&self, task: usize) -> impl Iterator<Item = Dependency> {
        self.entering(task).iter().map(|&edge| self.edges[edge as usize])
    }
}

impl Template {
    pub(super) fn of_log(log: &Log, terms: &JobTerms) -> Self {
        let task = |job| TemplateTask {
            demand: terms.demand(job),
            release: job.arrival,
            priority: Priority::default(),
            program: 0..0,
        };
        let tasks = log.jobs.iter().map(task).collect();
        Self { tasks, names: log.names.clone(), edges: log.edges.clone(), ..Self::default() }.indexed()
    }

    fn indexed(mut self) -> Self {
        self.edges.sort_by_key(|edge| edge.from);
        let (mut leaving, mut entering) = (vec![0; self.tasks.len()], vec![0; self.tasks.len()]);
        for edge in &self.edges {
            leaving[edge.from as usize] += 1;
            entering[edge.to as usize] += 1;
        }
        (self.leaving, self.entering) = (Groups::new(leaving), Groups::new(entering));
        self.by_target = (0..self.edges.len() as u32).collect();
        self.by_target.sort_by_key(|&edge| self.edges[edge as usize].to);
        self
    }

    /// The indices in `edges` of those that leave a task.
    pub(crate) fn leaving(&self, task: usize) -> Range<usize> {
        self.leaving.members(task)
    }

    /// The indices in `edges` of those that enter a task.
    pub(crate) fn entering(&self, task: usize) -> &[u32] {
        &self.by_target[self.entering.members(task)]
    }

    pub(crate) fn passes_messages(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Send { .. } | Op::Receive { .. }))
    }

    /// Whether data travels between its tasks.
    pub(crate) fn exchanges_data(&self) -> bool {
        self.edges.iter().any(|edge| edge.bytes > 0.0)
            || self.ops.iter().any(|op| matches!(op, Op::Send { bytes, .. } if *bytes > 0.0))
    }

    /// The tasks of one cycle, in order, if there is any.
    fn cycle(&self) -> Option<Vec<usize>> {
        let mut parents: Vec<usize> = (0..self.tasks.len()).map(|task| self.entering(task).len()).collect();
        let mut free: Vec<usize> = (0..parents.len()).filter(|&task| parents[task] == 0).collect();
        while let Some(task) = free.pop() {
            for edge in &self.edges[self.leaving(task)] {
                parents[edge.to as usize] -= 1;
                free.extend((parents[edge.to as usize] == 0).then_some(edge.to as usize));
            }
        }
        // Every task that is left has a parent that is left, so walking back must come round.
        let mut task = parents.iter().position(|&left| left > 0)?;
        let (mut path, mut seen) = (Vec::new(), FxHashMap::default());
        while !seen.contains_key(&task) {
            seen.insert(task, path.len());
            path.push(task);
            task = self
                .entering(task)
                .iter()
                .map(|&edge| self.edges[edge as usize].from as usize)
                .find(|&it| parents[it] > 0)?;
        }
        Some(path.drain(seen[&task]..).rev().collect())
    }
}

/// Turns one graph into a template.
struct Compiler<'a> {
    indices: FxHashMap<&'a str, u32>,
    unknown: Option<&'a str>,
    template: Template,
    /// Messages sent less messages received, by sender and receiver.
    balance: BTreeMap<(u32, u32), f64>,
}

impl<'a> Compiler<'a> {
    fn index_of(&mut self, name: &'a str) -> u32 {
        self.indices.get(name).copied().unwrap_or_else(|| {
            self.unknown.get_or_insert(name);
            0
        })
    }

    /// Appends the stages of `task`, which it goes through `rounds` times, and returns their work.
    fn stages(&mut self, task: u32, stages: &'a [Stage], rounds: f64) -> f64 {
        let mut total = 0.0;
        for stage in stages {
            let op = match stage {
                Stage::Compute(work) => {
                    total += work.0 * rounds;
                    Op::Compute(work.0)
                }
                Stage::Send { to, size } => {
                    let to = self.index_of(to);
                    *self.balance.entry((task, to)).or_default() += rounds;
                    Op::Send { to, bytes: size.0 }
                }
                Stage::Receive { from } => {
                    let from = self.index_of(from);
                    *self.balance.entry((from, task)).or_default() -= rounds;
                    Op::Receive { from }
                }
                Stage::Repeat { times, stages } => {
                    self.template.ops.push(Op::Repeat(*times));
                    let first = self.template.ops.len();
                    total += self.stages(task, stages, rounds * f64::from(*times));
                    self.template.steps += rounds * f64::from(*times);
                    Op::Again(first)
                }
                Stage::Sleep(time) => Op::Sleep(time.0),
                Stage::Read(size) => Op::Read(size.0),
                Stage::Write(size) => Op::Write(size.0),
                Stage::Renice(nice) => Op::Renice(*nice),
            };
            self.template.ops.push(op);
            self.template.steps += rounds;
        }
        total
    }
}

impl Resolver<'_> {
    pub(super) fn kind(&mut self, application: &Application) -> Option<AppKind> {
        let body = match &application.shape {
            Shape::Bag(bag) => Body::Bag(bag.clone()),
            Shape::Graph(graph) => Body::Graph(self.compile(&application.name, graph)?),
            Shape::File(workflow) => {
                let (log, terms) = self.read(&workflow.file, &Reading::default(), workflow.speed)?;
                Body::Graph(Template::of_log(&log, &terms))
            }
        };
        let kind = AppKind { name: application.name.clone(), weight: application.weight.0.max(0.0), body };
        if kind.tasks() == 0 {
            self.error(format_args!("has no tasks in \"{}\"", kind.name), "Add a task to it.");
            return None;
        }
        Some(kind)
    }

    fn compile(&mut self, name: &str, graph: &Graph) -> Option<Template> {
        let mut compiler = Compiler {
            indices: FxHashMap::default(),
            unknown: None,
            template: Template::default(),
            balance: BTreeMap::new(),
        };
        for (index, task) in graph.tasks.iter().enumerate() {
            if compiler.indices.insert(&task.name, index as u32).is_some() {
                self.error(format_args!("has two tasks called \"{}\" in \"{name}\"", task.name), "Rename one of them.");
                return None;
            }
        }
        for (index, task) in graph.tasks.iter().enumerate() {
            let first = compiler.template.ops.len();
            if !task.stages.is_empty() && task.work.0 > 0.0 {
                compiler.template.ops.push(Op::Compute(task.work.0));
            }
            let work = task.work.0 + compiler.stages(index as u32, &task.stages, 1.0);
            let pin = task.vm.as_ref().and_then(|vm| self.plan.pin_of(vm));
            let demand =
                Demand { work, input: task.input.0, output: task.output.0, cores: task.cores, user: None, pin };
            let program = first..compiler.template.ops.len();
            compiler.template.tasks.push(TemplateTask { demand, release: 0.0, priority: task.priority, program });
            compiler.template.names.push(task.name.clone());
        }
        for edge in graph.edges.iter() {
            let edge =
                Dependency { from: compiler.index_of(&edge.from), to: compiler.index_of(&edge.to), bytes: edge.data.0 };
            compiler.template.edges.push(edge);
        }
        if let Some(unknown) = compiler.unknown {
            let nearest = nearest(unknown, graph.tasks.iter().map(|task| task.name.as_str()));
            let remedy = nearest.map_or("Choose one of its tasks.".into(), |name| format!("Did you mean \"{name}\"?"));
            self.error(format_args!("names a task \"{unknown}\" that \"{name}\" does not have"), remedy);
            return None;
        }
        let template = compiler.template.indexed();
        if let Some(cycle) = template.cycle() {
            let tasks: Vec<&str> = cycle.iter().take(20).map(|&task| template.names[task].as_str()).collect();
            self.error(
                format_args!("has a cycle in \"{name}\", through the tasks {}", tasks.join(", ")),
                "Remove one of their edges.",
            );
            return None;
        }
        for (&(from, to), &balance) in compiler.balance.iter().filter(|(_, balance)| **balance != 0.0).take(5) {
            let (from, to) = (&template.names[from as usize], &template.names[to as usize]);
            if balance < 0.0 {
                let cause = format!(
                    "in \"{name}\", task \"{to}\" has an unmatched receive from \"{from}\", and will wait until it fails"
                );
                self.warn(cause, format!("Add a send to \"{from}\", or remove the receive."));
            } else {
                let cause = format!("in \"{name}\", task \"{from}\" sends a message that \"{to}\" never receives");
                self.warn(cause, format!("Add a receive to \"{to}\", or remove the send."));
            }
        }
        Some(template)
    }
}
