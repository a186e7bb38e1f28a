//! What a bar, a lane, a row or a headline number stands for.

use std::ops::{Range, RangeInclusive};

use crate::model::ids::{Groups, HostId, UserId, VmId};
use crate::model::names::Id;
use crate::model::{Kind, Part};
use crate::plan::Plan;

/// A thing in one run. A plain number is an index into the model's list, or a row of the records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Item {
    Host(HostId),
    Vm(VmId),
    Vmm(usize),
    Link(usize),
    Switch(usize),
    Workload(usize),
    Task(usize),
    Transfer(usize),
    Application(usize),
    User(UserId),
    /// Stands for the costs that no user pays.
    NoUser,
    TotalCost,
    /// The times of the run as a whole.
    Times,
    /// Of a study.
    Variant(usize),
}

impl Item {
    pub(crate) fn host(index: usize) -> Self {
        Self::Host(HostId::new(index))
    }

    pub(crate) fn vm(index: usize) -> Self {
        Self::Vm(VmId::new(index))
    }

    pub(crate) fn user(index: usize) -> Self {
        Self::User(UserId::new(index))
    }

    /// The part of the model that it belongs to, and which of the part's members it is. An application counts as its
    /// first task.
    pub(crate) fn part(self, plan: &Plan) -> Option<(Id, Option<u32>)> {
        let model = &plan.model;
        let member = |groups: &Groups, index: usize, id: &dyn Fn(usize) -> Id| {
            let (group, member) = (index < groups.total()).then(|| groups.locate(index))?;
            Some((id(group), Some(member)))
        };
        let workload = |index: usize| model.workloads[index].id();
        match self {
            Self::Host(host) => member(&plan.hosts, host.index(), &|group| model.hosts[group].id),
            Self::Vm(vm) => member(&plan.vms, vm.index(), &|group| model.vms[group].id),
            Self::Task(row) => member(&plan.task_rows, row, &workload),
            Self::Transfer(row) => member(&plan.transfer_rows, row, &workload),
            Self::Application(index) => member(&plan.task_rows, plan.applications.get(index)?.rows.start, &workload),
            Self::Vmm(index) => Some((model.vmms.get(index)?.id, None)),
            Self::Link(index) => Some((model.links.get(index)?.id, None)),
            Self::Switch(index) => Some((model.switches.get(index)?.id, None)),
            Self::Workload(index) => Some((model.workloads.get(index)?.id(), None)),
            Self::User(user) => Some((model.users.get(user.index())?.id, None)),
            Self::NoUser | Self::TotalCost | Self::Times | Self::Variant(_) => None,
        }
    }

    pub(crate) fn is_of_kind(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// The same thing in another run of the same document.
    pub(crate) fn counterpart(self, plan: &Plan, other: &Plan) -> Option<Self> {
        match (self.part(plan), self) {
            (Some((part, member)), _) => {
                Items::of(other, &[part], member).ranges.iter().map(|it| *it.start()).find(|&it| it.is_of_kind(self))
            }
            // Only a trace names this user.
            (None, Self::User(user)) => {
                other.users.iter().position(|name| *name == plan.users[user.index()]).map(Self::user)
            }
            (None, _) => Some(self),
        }
    }
}

/// A set of items, such as those that are selected.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Items {
    /// Ascending, and apart from each other.
    ranges: Vec<RangeInclusive<Item>>,
}

impl From<Item> for Items {
    fn from(item: Item) -> Self {
        Self { ranges: vec![item..=item] }
    }
}

impl Items {
    /// All that `parts` stand for in a run. With `member`, a group stands for that member alone.
    pub(crate) fn of(plan: &Plan, parts: &[Id], member: Option<u32>) -> Self {
        let mut ranges = Vec::new();
        let mut add = |item: fn(usize) -> Item, indices: Range<usize>| {
            ranges.extend((!indices.is_empty()).then(|| item(indices.start)..=item(indices.end - 1)))
        };
        for entry in parts.iter().filter_map(|&id| plan.names.get(id)) {
            let own = entry.index..entry.index + 1;
            let members = |groups: &Groups| {
                let named = groups.named(entry.index, member);
                named.start..named.end.min(groups.members(entry.index).end)
            };
            match entry.kind {
                Kind::Host => add(Item::host, members(&plan.hosts)),
                Kind::Vm => add(Item::vm, members(&plan.vms)),
                Kind::Vmm => add(Item::Vmm, own),
                Kind::Link => add(Item::Link, own),
                Kind::Switch => add(Item::Switch, own),
                Kind::User => add(Item::user, own),
                Kind::Workload => {
                    let tasks = members(&plan.task_rows);
                    if !tasks.is_empty() {
                        let ends = plan.application_of(tasks.start).zip(plan.application_of(tasks.end - 1));
                        add(Item::Application, ends.map_or(0..0, |(first, last)| first..last + 1));
                    }
                    add(Item::Workload, own);
                    add(Item::Task, tasks);
                    add(Item::Transfer, members(&plan.transfer_rows));
                }
                _ => {}
            }
        }
        ranges.sort_unstable_by_key(|range| *range.start());
        Self { ranges }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub(crate) fn has_kind_of(&self, item: Item) -> bool {
        self.ranges.iter().any(|range| range.start().is_of_kind(item))
    }

    /// Those that are not one of several neighbours.
    pub(crate) fn singles(&self) -> impl Iterator<Item = Item> {
        self.ranges.iter().filter(|range| range.start() == range.end()).map(|range| *range.start())
    }

    /// The runs of indices under `count` whose items it holds. `item` must ascend with the index.
    pub(crate) fn runs(&self, item: fn(usize) -> Item, count: usize) -> impl Iterator<Item = Range<usize>> {
        let first_not = move |is_before: &dyn Fn(Item) -> bool| {
            let mut range = 0..count;
            while !range.is_empty() {
                let middle = range.start.midpoint(range.end);
                range = if is_before(item(middle)) { middle + 1..range.end } else { range.start..middle };
            }
            range.start
        };
        let runs =
            self.ranges.iter().map(move |it| first_not(&|own| own < *it.start())..first_not(&|own| own <= *it.end()));
        runs.filter(|run| !run.is_empty())
    }

    pub(crate) fn contains(&self, item: Item) -> bool {
        self.overlaps(&(item..=item))
    }

    pub(crate) fn overlaps(&self, items: &RangeInclusive<Item>) -> bool {
        let next = self.ranges.partition_point(|range| range.end() < items.start());
        self.ranges.get(next).is_some_and(|range| range.start() <= items.end())
    }
}
