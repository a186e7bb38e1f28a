//! Changes to the drawing: adding, deleting and copying parts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::form::{Field, Form};
use super::names::{EachRef, Id, Names, Ref, Target, split_member};

use super::policies::{Allocation, Policy, Scheduling};
use super::quantity::Point;
use super::{Kind, Model};

/// Generates names that no part has, and that no member of a group has.
#[derive(Default)]
pub(crate) struct Namer {
    taken: FxHashSet<String>,
    next: FxHashMap<String, u64>,
}

impl Namer {
    pub(crate) fn new(model: &Model) -> Self {
        let names = Kind::ALL.into_iter().flat_map(|kind| model.parts(kind)).filter_map(|part| part.name());
        Self { taken: names.map(String::from).collect(), ..Self::default() }
    }

    /// `wanted` if it is free, and otherwise like `host2`.
    pub(crate) fn fresh(&mut self, wanted: &str) -> String {
        if self.taken.insert(wanted.into()) {
            return wanted.into();
        }
        let stem =
            split_member(wanted).map_or(wanted, |(group, _)| group).trim_end_matches(|c: char| c.is_ascii_digit());
        let number = self.next.entry(stem.into()).or_insert(1);
        loop {
            *number += 1;
            let name = format!("{stem}{number}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// Clears the optional references to parts that are gone.
struct Forget<'a>(&'a FxHashSet<Id>);

impl Form for Forget<'_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn reference(&mut self, _: Field, to: &mut Option<Ref>, _: Target, absent: Option<&'static str>) {
        to.take_if(|to| absent.is_some() && to.id().is_some_and(|id| self.0.contains(&id)));
    }

    /// The last entry stays, as a problem: an empty list would mean "all".
    fn references(&mut self, _: Field, to: &mut Vec<Ref>, _: Target, _: &'static str) {
        let gone = |to: &Ref| to.id().is_some_and(|id| self.0.contains(&id));
        if to.iter().all(gone) { to.truncate(1) } else { to.retain(|to| !gone(to)) }
    }
}

impl Model {
    /// Takes in the parts of `piece` under fresh names and identities, moved by `by`, and returns those identities.
    pub(crate) fn insert(&mut self, mut piece: Self, by: Point) -> Vec<Id> {
        piece.broker.take_if(|_| self.broker.is_some());
        let (mut namer, mut renewed, mut added) = (Namer::new(self), FxHashMap::default(), Vec::new());
        for kind in Kind::ALL {
            for part in piece.parts_mut(kind) {
                let id = Id::fresh();
                renewed.insert(part.id(), id);
                added.push(id);
                part.set_id(id);
                if let Some(name) = part.name_mut() {
                    *name = namer.fresh(name);
                }
                if let Some(Some(at)) = part.at_mut() {
                    *at = *at + by;
                }
            }
        }
        piece.describe_all(&mut EachRef(|to: &mut Ref, _| {
            if let Ref::To(id, _) = to {
                *id = renewed.get(id).copied().unwrap_or(*id);
            }
        }));
        // A datacenter that joins others keeps its own hosts, and so do they.
        if [&*self, &piece].iter().all(|model| !model.vmms.is_empty() && !model.hosts.is_empty()) {
            self.list_hosts();
            piece.list_hosts();
        }
        // A broker that is added alone takes the tasks, unless the workloads were divided among the VMMs on purpose.
        let targets: FxHashSet<_> = self.workloads.iter().filter_map(|it| it.terms()).map(|terms| terms.vmm).collect();
        let is_undivided = targets.len() <= 1;
        if self.broker.is_none()
            && piece.broker.is_some()
            && piece.vmms.is_empty()
            && !self.vms.is_empty()
            && is_undivided
        {
            self.send_all_to_broker();
        }
        self.broker = self.broker.take().or(piece.broker.take());
        let only_vmm = self.vmms.first().filter(|_| self.vmms.len() == 1 && self.broker.is_none()).map(|vmm| vmm.id);
        let Self { users, hosts, switches, internets, storage, vmms, vms, links, workloads, policies, notes, .. } =
            piece;
        let (old_vms, old_workloads, first_new_vmm) =
            (self.vms.len(), self.workloads.len(), vmms.first().map(|vmm| vmm.id));
        self.users.extend(users);
        self.hosts.extend(hosts);
        self.switches.extend(switches);
        self.internets.extend(internets);
        self.storage.extend(storage);
        self.vmms.extend(vmms);
        self.vms.extend(vms);
        self.links.extend(links);
        self.workloads.extend(workloads);
        self.policies.extend(policies);
        self.notes.extend(notes);
        // With several VMMs and no broker, each VM and workload must name one.
        if self.vmms.len() > 1 && self.broker.is_none() {
            let newcomers = first_new_vmm.or(self.vmms.first().map(|vmm| vmm.id));
            let vms = self.vms.iter_mut().enumerate().map(|(index, vm)| (index < old_vms, &mut vm.vmm));
            let loads = self
                .workloads
                .iter_mut()
                .enumerate()
                .filter_map(|(index, it)| Some((index < old_workloads, it.vmm_mut()?)));
            for (old, vmm) in vms.chain(loads).filter(|(_, vmm)| vmm.is_none()) {
                *vmm = if old { only_vmm } else { newcomers }.map(Ref::from);
            }
        }
        self.bind();
        added
    }

    /// Gives each VMM that manages all hosts the list of those that there are now.
    fn list_hosts(&mut self) {
        for vmm in self.vmms.iter_mut().filter(|vmm| vmm.hosts.is_empty()) {
            vmm.hosts = self.hosts.iter().map(|host| host.id.into()).collect();
        }
    }

    /// These parts alone, with the links between them. What they refer to outside is kept by name.
    pub(crate) fn excerpt(&self, ids: &[Id]) -> Self {
        let (names, mut kept): (_, FxHashSet<Id>) = (Names::new(self), ids.iter().copied().collect());
        for link in &self.links {
            let inner = [&link.from, &link.to].iter().all(|end| end.id().is_some_and(|id| kept.contains(&id)));
            _ = if inner { kept.insert(link.id) } else { kept.remove(&link.id) };
        }
        let mut piece = Self { study: Default::default(), ..self.without_exercise() };
        piece.retain_parts(|id| kept.contains(&id));
        piece.describe_all(&mut EachRef(|to: &mut Ref, _| {
            if !to.id().is_some_and(|id| kept.contains(&id)) {
                *to = Ref::named(&names.show(to));
            }
        }));
        piece
    }

    /// Deletes parts with their links. A reference that is required stays as a name, and so becomes a problem.
    pub(crate) fn delete(&mut self, ids: &[Id]) {
        let (names, mut gone): (_, FxHashSet<Id>) = (Names::new(self), ids.iter().copied().collect());
        let is_gone =
            |to: Option<&Ref>, gone: &FxHashSet<Id>| to.and_then(Ref::id).is_some_and(|id| gone.contains(&id));
        let links: Vec<Id> = self
            .links
            .iter()
            .filter(|it| is_gone(Some(&it.from), &gone) || is_gone(Some(&it.to), &gone))
            .map(|it| it.id)
            .collect();
        gone.extend(links);
        self.retain_parts(|id| !gone.contains(&id));
        self.study.allocation.retain(|policy| !is_gone(policy.formula(), &gone));
        self.study.scheduling.retain(|policy| !is_gone(policy.formula(), &gone));
        self.study.sweeps.retain(|sweep| !is_gone(sweep.of.as_ref(), &gone));
        self.describe_all(&mut Forget(&gone));
        self.describe_all(&mut EachRef(|to: &mut Ref, _| {
            if is_gone(Some(to), &gone) {
                *to = Ref::named(&names.show(to));
            }
        }));
    }

    /// Gives each of these icons a new position.
    pub(crate) fn place(&mut self, positions: &FxHashMap<Id, Point>) {
        for kind in Kind::ICONS {
            for part in self.parts_mut(kind) {
                if let Some((&to, at)) = positions.get(&part.id()).zip(part.at_mut()) {
                    *at = Some(to);
                }
            }
        }
    }

    pub(crate) fn set_allocation(&mut self, policy: &Allocation) {
        self.vmms.iter_mut().for_each(|vmm| vmm.allocation = policy.clone());
    }

    pub(crate) fn set_scheduling(&mut self, policy: &Scheduling) {
        self.vmms.iter_mut().for_each(|vmm| vmm.scheduling = policy.clone());
        self.broker.iter_mut().for_each(|broker| broker.scheduling = policy.clone());
    }
}
