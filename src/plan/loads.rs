//! Workloads as sources of rows.

use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;

pub(crate) use super::demand::{Demand, JobTerms, Pin};
use super::resolver::Resolver;
use super::template::{AppKind, Body, Template};
use super::topology::Node;
use super::{Files, Plan};
use crate::model::distribution::{Stream, stream};
use crate::model::ids::{Groups, UserId, VmmId};
use crate::model::log::{Job, Log, Measure};
use crate::model::names::Ref;
use crate::model::operations::Sla;
use crate::model::problem::Problem;
use crate::model::units::thousands;
use crate::model::workload::{Applications, Random, Tasks, Traffic, Transfers, Workload};
use crate::model::{MAX_TASKS, Part};

const MAX_APPLICATIONS: u64 = 10_000_000;
/// Of all stages of all applications, with repeats counted out.
const MAX_STEPS: f64 = 2e9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ListedTransfer {
    pub start: f64,
    pub from: Node,
    pub to: Node,
    pub bytes: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Source {
    /// A workload with a problem.
    #[default]
    Nothing,
    Random(Box<Random>),
    /// Typed tasks, or those of a file without dependencies.
    Jobs {
        log: Arc<Log>,
        terms: JobTerms,
    },
    Applications(Box<Applications>),
    Transfers(Vec<ListedTransfer>),
    Traffic {
        traffic: Box<Traffic>,
        nodes: Vec<Node>,
    },
}

/// One workload, resolved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Load {
    pub source: Source,
    pub user: Option<UserId>,
    /// None leaves it to the broker.
    pub vmm: Option<VmmId>,
    pub storage: Option<Node>,
    pub os: String,
    pub sla: Option<Sla>,
    /// The kinds of application in its mix.
    pub kinds: Vec<AppKind>,
    /// Its part of [`Plan::applications`].
    pub instances: Range<usize>,
    /// Whether any of its tasks has input, and whether any has output.
    pub moves: (bool, bool),
}

/// One application that will arrive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Instance {
    pub workload: usize,
    /// Its index in the workload's mix.
    pub kind: usize,
    pub rows: Range<usize>,
}

impl Plan {
    /// A workload's stream for one purpose. It goes by the workload's name, so that adding, removing
    /// or reordering other workloads changes none of its draws.
    pub(crate) fn stream(&self, workload: usize, purpose: &str) -> Stream {
        stream(self.model.seed, &format!("{purpose} of {}", self.model.workloads[workload].title()), 0)
    }

    pub(super) fn resolve_loads(&mut self, files: &dyn Files, problems: &mut Vec<Problem>) {
        let mut known_users =
            self.users.iter().enumerate().map(|(index, name)| (name.clone(), UserId::new(index))).collect();
        let (mut tasks, mut transfers) = (Vec::new(), Vec::new());
        let (mut rows, mut steps) = (0u64, 0.0);
        for (index, workload) in self.model.workloads.clone().iter().enumerate() {
            let mut resolver = Resolver { plan: self, files, workload, known_users: &mut known_users, problems };
            let mut load = resolver.load();
            let own = match &load.source {
                Source::Random(random) => random.count,
                Source::Jobs { log, .. } => log.jobs.len() as u64,
                Source::Applications(applications) => {
                    let first = self.applications.len();
                    let own = self.draw_mix(index, applications.count, &load.kinds, rows);
                    load.instances = first..self.applications.len();
                    steps += self.applications[first..].iter().map(|it| load.kinds[it.kind].steps()).sum::<f64>();
                    own
                }
                _ => 0,
            };
            rows = rows.saturating_add(own);
            tasks.push(own);
            transfers.push(if let Source::Transfers(all) = &load.source { all.len() as u64 } else { 0 });
            let passed = [(rows > MAX_TASKS, MAX_TASKS, "tasks"), (steps > MAX_STEPS, MAX_STEPS as u64, "stages")];
            if let Some((_, most, noun)) = passed.into_iter().find(|&(passed, ..)| passed && own > 0) {
                let message = format!(
                    "Workload \"{}\" takes the model past the limit of {} {noun}.",
                    workload.title(),
                    thousands(most)
                );
                problems.push(Problem::error(workload.id(), message, "Lower its count."));
            }
            self.loads.push(load);
        }
        self.task_rows = Groups::new(tasks);
        self.transfer_rows = Groups::new(transfers);
    }

    /// Draws the kind of each application, and returns how many tasks they have together.
    fn draw_mix(&mut self, workload: usize, count: u64, kinds: &[AppKind], first_row: u64) -> u64 {
        let mut rng = self.stream(workload, "mix");
        let bounds: Vec<f64> =
            kinds.iter().scan(0.0, |sum, kind| Some(*sum + kind.weight).inspect(|next| *sum = *next)).collect();
        let Some(&total) = bounds.last() else { return 0 };
        let mut row = first_row;
        for _ in 0..count {
            if row > MAX_TASKS {
                break;
            }
            let draw = rng.random::<f64>() * total;
            let kind = bounds.partition_point(|&bound| bound <= draw).min(kinds.len() - 1);
            let end = row.saturating_add(kinds[kind].tasks());
            self.applications.push(Instance { workload, kind, rows: row as usize..end as usize });
            row = end;
        }
        row - first_row
    }
}

impl Resolver<'_> {
    fn load(&mut self) -> Load {
        let mut load = Load::default();
        if let Some(terms) = self.workload.terms() {
            load.user = self.plan.user_of(terms.user);
            load.vmm = self.plan.vmm_for(self.workload.id(), terms.vmm, self.problems);
            load.storage = self.plan.node_of(terms.storage);
            load.os = terms.os.trim().into();
            load.sla = terms.sla;
        }
        load.source = match self.workload {
            Workload::Random(random) => Source::Random(Box::new(random.clone())),
            Workload::Tasks(tasks) => self.typed(tasks),
            Workload::Trace(trace) => match self.read(&trace.file, &trace.reading, trace.speed) {
                Some((log, terms)) if !log.edges.is_empty() => {
                    let body = Body::Graph(Template::of_log(&log, &terms));
                    load.kinds.push(AppKind { name: trace.name.clone(), weight: 1.0, body });
                    Source::Applications(Box::default())
                }
                Some((log, terms)) => Source::Jobs { log, terms },
                None => Source::Nothing,
            },
            Workload::Applications(applications) => self.applications(applications, &mut load.kinds),
            Workload::Transfers(transfers) => self.transfers(transfers),
            Workload::Traffic(traffic) => self.traffic(traffic),
        };
        let either = |all: (bool, bool), own: (bool, bool)| (all.0 || own.0, all.1 || own.1);
        load.moves = match &load.source {
            Source::Random(random) => (!random.input.plain().is_zero(), !random.output.plain().is_zero()),
            Source::Jobs { log, .. } => {
                log.jobs.iter().map(|job| (job.input > 0.0, job.output > 0.0)).fold((false, false), either)
            }
            _ => load.kinds.iter().map(AppKind::moves).fold((false, false), either),
        };
        load
    }

    fn typed(&self, tasks: &Tasks) -> Source {
        let mut pins = Vec::new();
        let jobs = tasks.tasks.iter().map(|task| {
            let vm = task.vm.as_ref().map_or(Job::NONE, |vm| {
                pins.push(self.plan.pin_of(vm));
                pins.len() as u32 - 1
            });
            let (input, output) = (task.input.0, task.output.0);
            Job { arrival: task.arrival.0, size: task.work.0, input, output, cores: task.cores, vm, ..Job::default() }
        });
        let log = Arc::new(Log { jobs: jobs.collect(), measure: Measure::Work, ..Log::default() });
        Source::Jobs { log, terms: JobTerms { scale: 1.0, users: Vec::new(), pins } }
    }

    fn applications(&mut self, applications: &Applications, kinds: &mut Vec<AppKind>) -> Source {
        if self.plan.applications.len() as u64 + applications.count.min(MAX_TASKS) > MAX_APPLICATIONS {
            self.error(
                format_args!("exceeds the limit of {} applications", thousands(MAX_APPLICATIONS)),
                "Lower its count.",
            );
        } else if !applications.mix.iter().any(|kind| kind.weight.0 > 0.0) {
            self.error("has nothing in its mix", "Add a kind of application, with a weight above 0.");
        } else {
            let all: Vec<_> = applications.mix.iter().map(|kind| self.kind(kind)).collect();
            if let Some(all) = all.into_iter().collect() {
                *kinds = all;
                return Source::Applications(Box::new(applications.clone()));
            }
        }
        Source::Nothing
    }

    fn transfers(&mut self, transfers: &Transfers) -> Source {
        let mut ends =
            transfers.transfers.iter().flat_map(|it| [&it.from, &it.to]).filter_map(|to| self.plan.names.resolve(to));
        if let Some(name) =
            ends.find(|(entry, member)| entry.count > 1 && member.is_none()).map(|(entry, _)| entry.name.clone())
        {
            self.error(
                format_args!("has a transfer that names the whole cluster \"{name}\""),
                format!("Name one host, like \"{name}-1\"."),
            );
        }
        let node = |to| self.plan.node_of(Some(to));
        let all = transfers.transfers.iter().map(|it| {
            Some(ListedTransfer { start: it.start.0, from: node(&it.from)?, to: node(&it.to)?, bytes: it.size.0 })
        });
        all.collect::<Option<_>>().map_or(Source::Nothing, Source::Transfers)
    }

    fn traffic(&mut self, traffic: &Traffic) -> Source {
        let plan = &*self.plan;
        let all_hosts: Vec<Ref> = plan.model.hosts.iter().map(|host| host.id.into()).collect();
        let between = if traffic.between.is_empty() { &all_hosts } else { &traffic.between };
        let members = |to| {
            let (entry, member) = plan.names.resolve(to)?;
            let members = member.map_or(0..entry.count as u32, |member| member..member + 1);
            Some(members.filter_map(|member| plan.node_of(Some(&Ref::To(entry.id, Some(member))))))
        };
        let unique: rustc_hash::FxHashSet<&Ref> = between.iter().collect();
        let mut nodes: Vec<Node> = unique.into_iter().filter_map(members).flatten().collect();
        nodes.sort_unstable();
        nodes.dedup();
        if nodes.len() < 2 {
            self.error("has fewer than two nodes to send between", "Add hosts, or list more nodes.");
            return Source::Nothing;
        }
        Source::Traffic { traffic: Box::new(traffic.clone()), nodes }
    }
}
