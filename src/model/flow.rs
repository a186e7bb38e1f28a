//! Where the tasks of a workload go, as far as the model says before any run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use super::application::{Graph, Shape, Stage};
use super::names::{Id, Ref};
use super::nodes::Vm;
use super::workload::Workload;

/// A workload that goes to more places shows only its VMM.
const MAX_DESTINATIONS: usize = 8;
/// In a model with more VM icons, it does not show which of them have its operating system.
const MAX_SEARCHED_VMS: usize = 1000;

fn receivers<'a>(stages: &'a [Stage], found: &mut Vec<&'a str>) {
    for stage in stages {
        match stage {
            Stage::Send { to, .. } => found.push(to),
            Stage::Repeat { stages, .. } => receivers(stages, found),
            _ => {}
        }
    }
}

impl Graph {
    fn indices(&self) -> FxHashMap<&str, usize> {
        self.tasks.iter().enumerate().map(|(index, task)| (task.name.as_str(), index)).collect()
    }

    /// The indices of the tasks at both ends of each edge; none for an edge that names an unknown task.
    pub(crate) fn edge_ends(&self) -> Vec<Option<(usize, usize)>> {
        let indices = self.indices();
        let index = |name: &str| indices.get(name).copied();
        self.edges.iter().map(|edge| index(&edge.from).zip(index(&edge.to))).collect()
    }

    /// The indices of the sender and the receiver of each message.
    pub(crate) fn messages(&self) -> Vec<(usize, usize)> {
        let (indices, mut messages) = (self.indices(), Vec::new());
        for (from, task) in self.tasks.iter().enumerate() {
            let mut names = Vec::new();
            receivers(&task.stages, &mut names);
            messages.extend(names.into_iter().filter_map(|name| Some((from, *indices.get(name)?))));
        }
        messages
    }

    fn flows(&self) -> Vec<(usize, usize)> {
        self.edge_ends().into_iter().flatten().chain(self.messages()).collect()
    }

    /// The tasks in tiers, by breadth-first search from those that begin without waiting for another.
    pub(crate) fn tiers(&self) -> Vec<Vec<usize>> {
        let mut waits: Vec<bool> =
            self.tasks.iter().map(|task| matches!(task.stages.first(), Some(Stage::Receive { .. }))).collect();
        self.edge_ends().into_iter().flatten().for_each(|(_, to)| waits[to] = true);
        let mut next = vec![Vec::new(); waits.len()];
        self.flows().into_iter().for_each(|(from, to)| next[from].push(to));
        let (mut tiers, mut tier) = (Vec::new(), (0..waits.len()).filter(|&task| !waits[task]).collect::<Vec<_>>());
        while !tier.is_empty() {
            let reached = tier.iter().flat_map(|&task| &next[task]).copied();
            let reached = reached.filter(|&task| std::mem::take(&mut waits[task])).collect();
            tiers.push(std::mem::replace(&mut tier, reached));
        }
        tiers
    }
}

/// The first occurrence of each, in order.
fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(move |&item| seen.insert(item))
}

impl Workload {
    pub(crate) fn graphs(&self) -> impl Iterator<Item = &Graph> {
        let mix = if let Self::Applications(it) = self { &it.mix[..] } else { &[] };
        mix.iter().filter_map(|kind| if let Shape::Graph(graph) = &kind.shape { Some(graph) } else { None })
    }

    /// The VM icons between which its applications send data, each pair once.
    pub(crate) fn flows(&self) -> Vec<(Id, Id)> {
        let pairs = self.graphs().flat_map(|graph| {
            let vm = |task: usize| graph.tasks[task].vm.as_ref()?.id();
            graph.flows().into_iter().filter_map(move |(from, to)| vm(from).zip(vm(to)))
        });
        distinct(pairs.filter(|(from, to)| from != to)).collect()
    }

    /// The VM icons that its first tasks are pinned to. None stands for tasks that a scheduler assigns.
    fn pins(&self) -> Vec<Option<Id>> {
        let id = |vm: &Option<Ref>| vm.as_ref().and_then(Ref::id);
        let first = |shape: &Shape| match shape {
            Shape::Graph(graph) => graph.tiers().iter().take(1).flatten().map(|&it| id(&graph.tasks[it].vm)).collect(),
            _ => vec![None],
        };
        match self {
            Self::Tasks(it) => distinct(it.tasks.iter().map(|task| id(&task.vm))).collect(),
            Self::Applications(it) => distinct(it.mix.iter().flat_map(|kind| first(&kind.shape))).collect(),
            _ => Vec::new(),
        }
    }
}

impl Model {
    /// The broker, if it takes the VMs and the workloads that name no VMM. It needs VMs to schedule over.
    pub(crate) fn active_broker(&self) -> Option<Id> {
        self.broker.as_ref().filter(|_| !self.vms.is_empty()).map(|broker| broker.id)
    }

    /// The VMM or the broker of a VM or a workload that names this VMM, or none.
    pub(crate) fn manager(&self, named: Option<&Ref>) -> Option<Id> {
        match (named, &self.vmms[..]) {
            (Some(named), _) => named.id(),
            (None, [only]) => self.active_broker().or(Some(only.id)),
            (None, _) => self.active_broker(),
        }
    }

    /// The icons that a workload sends its tasks or its transfers to, the main one first.
    pub(crate) fn destinations(&self, workload: &Workload) -> Vec<Id> {
        let few = |ids: Vec<Id>| if ids.len() <= MAX_DESTINATIONS { ids } else { Vec::new() };
        let Some(terms) = workload.terms() else {
            return few(match workload {
                Workload::Transfers(it) => distinct(it.transfers.iter().filter_map(|row| row.from.id())).collect(),
                Workload::Traffic(it) => distinct(it.between.iter().filter_map(Ref::id)).collect(),
                _ => Vec::new(),
            });
        };
        let (manager, pins) = (self.manager(terms.vmm), workload.pins());
        let mut vms = few(pins.iter().flatten().copied().collect());
        if !vms.is_empty() && vms.len() == pins.len() {
            return vms;
        }
        if vms.is_empty() && !terms.os.is_empty() && self.vms.len() <= MAX_SEARCHED_VMS {
            let managed = || {
                let is_managed = |vm: &&Vm| terms.vmm.is_none() || self.manager(vm.vmm.as_ref()) == manager;
                self.vms.iter().filter(is_managed)
            };
            if managed().any(|vm| vm.os != terms.os) {
                vms = few(managed().filter(|vm| vm.os == terms.os).map(|vm| vm.id).collect());
            }
        }
        manager.into_iter().chain(vms).collect()
    }
}
