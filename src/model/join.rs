//! What dropping one icon on another does.

use rustc_hash::FxHashSet;

use super::application::Shape;
use super::edit::Namer;
use super::names::{EachRef, Id, Names, Ref};
use super::network::Link;
use super::nodes::{Vm, Vmm};
use super::quantity::Point;
use super::workload::Workload;
use super::{Kind, Model, Part};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Join {
    Link(Id, Id),
    /// To a cluster, or to one host.
    Pin {
        vm: Id,
        host: Ref,
    },
    /// To a VMM or the broker.
    Assign {
        vm: Id,
        manager: Id,
    },
    /// A host or a VMM becomes one that this VMM alone manages.
    Manage {
        part: Id,
        vmm: Id,
    },
    /// To a VMM, a VM or the broker.
    Send {
        workload: Id,
        to: Id,
    },
    Store {
        workload: Id,
        storage: Id,
    },
    /// Background traffic gets a further node.
    Load {
        workload: Id,
        node: Id,
    },
    /// The broker is at this node.
    Locate(Id),
}

impl Join {
    /// The name of its undo step.
    pub(crate) fn label(&self) -> &'static str {
        match self {
            Self::Link(..) => "Link",
            Self::Pin { .. } => "Pin",
            Self::Assign { .. } | Self::Manage { .. } => "Assign",
            Self::Send { .. } | Self::Load { .. } => "Send",
            Self::Store { .. } => "Store",
            Self::Locate(_) => "Place the broker",
        }
    }

    /// What it will do, for the pointer during a drag.
    pub(crate) fn describe(&self, names: &Names) -> String {
        let name = |id: &Id| match names.get(*id) {
            Some(entry) if entry.kind == Kind::Broker => "the broker".into(),
            _ => names.show(&(*id).into()),
        };
        match self {
            Self::Link(_, to) => format!("Link to {}", name(to)),
            Self::Pin { host, .. } => format!("Pin to {}", names.show(host)),
            Self::Assign { manager, .. } => format!("Let {} place it", name(manager)),
            Self::Manage { vmm, .. } => format!("Let {} manage it", name(vmm)),
            Self::Send { to, .. } => format!("Send the tasks to {}", name(to)),
            Self::Store { storage, .. } => format!("Keep the data on {}", name(storage)),
            Self::Load { node, .. } => format!("Send traffic to and from {}", name(node)),
            Self::Locate(node) => format!("Put the broker at {}", name(node)),
        }
    }
}

impl Workload {
    /// The VM of each task, if every task of this workload can name one.
    fn pins_mut(&mut self) -> Option<Vec<&mut Option<Ref>>> {
        match self {
            Self::Tasks(it) => Some(it.tasks.edit().iter_mut().map(|task| &mut task.vm).collect()),
            Self::Applications(it) => {
                let graphs = it.mix.edit().iter_mut().map(|kind| match &mut kind.shape {
                    Shape::Graph(graph) => Some(graph.tasks.edit().iter_mut().map(|task| &mut task.vm)),
                    _ => None,
                });
                Some(graphs.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
            }
            _ => None,
        }
    }

    /// Whether the tasks of its applications are pinned to different VM icons.
    fn has_tiers(&self) -> bool {
        let mut vms = self.graphs().flat_map(|graph| graph.tasks.iter()).filter_map(|task| task.vm.as_ref()?.id());
        vms.next().is_some_and(|first| vms.any(|other| other != first))
    }
}

impl Model {
    fn workload(&self, id: Id) -> Option<&Workload> {
        self.workloads.iter().find(|it| it.id() == id)
    }

    /// The identity and the kind of an icon that can be joined.
    fn joinable(&self, to: &Ref) -> Result<(Id, Kind), &'static str> {
        let part = to.id().and_then(|id| self.part(id)).filter(|it| it.kind().is_icon() && it.kind() != Kind::Note);
        part.map(|part| (part.id(), part.kind())).ok_or("Only icons can be joined.")
    }

    /// How two icons are joined, as suits their kinds, or else why they cannot be. A member counts only for a pin.
    pub(crate) fn joining(&self, first: &Ref, second: &Ref) -> Result<Join, &'static str> {
        self.joining_kinds((self.joinable(first)?, first), (self.joinable(second)?, second))
    }

    /// Like [`Self::joining`], for a part from the palette that need not be in the model yet.
    pub(crate) fn joining_new(&self, new: (Id, Kind), to: &Ref) -> Result<Join, &'static str> {
        self.joining_kinds((new, &new.0.into()), (self.joinable(to)?, to))
    }

    /// What dropping a new part in the frame of a VMM does, unless the part would belong to that VMM anyway.
    pub(crate) fn entering(&self, (new, kind): (Id, Kind), vmm: Id) -> Option<Join> {
        match kind {
            Kind::Host if self.vmms.len() > 1 || self.vmms.iter().any(|vmm| !vmm.hosts.is_empty()) => {
                Some(Join::Manage { part: new, vmm })
            }
            Kind::Vm | Kind::Workload if self.vmms.len() > 1 => self.joining_new((new, kind), &vmm.into()).ok(),
            _ => None,
        }
    }

    fn joining_kinds(&self, first: ((Id, Kind), &Ref), second: ((Id, Kind), &Ref)) -> Result<Join, &'static str> {
        let (((a, a_kind), _), ((b, b_kind), to)) = (first, second);
        let rank = |kind| [Kind::Broker, Kind::Vm, Kind::Workload, Kind::Note].iter().position(|&it| it == kind);
        match (a_kind, b_kind) {
            _ if a == b => Err("An icon cannot be joined to itself."),
            _ if rank(a_kind) < rank(b_kind) => self.joining_kinds(second, first),
            (Kind::Note, _) => Err("A note cannot be joined."),
            (Kind::Workload, _) => self.sending(a, b, b_kind),
            (Kind::Vm, Kind::Host) => Ok(Join::Pin { vm: a, host: to.clone() }),
            (Kind::Vm, Kind::Vmm | Kind::Broker) => Ok(Join::Assign { vm: a, manager: b }),
            (Kind::Vm, _) => Err("A VM uses its host's links. Join it to a host or a VMM."),
            (Kind::Broker, Kind::Broker) => Err("A model has one broker."),
            (Kind::Broker, _) => Ok(Join::Locate(b)),
            _ if self.are_linked(a, b) => Err("These are linked already."),
            _ => Ok(Join::Link(a, b)),
        }
    }

    fn are_linked(&self, a: Id, b: Id) -> bool {
        let ends = [Ref::from(a), Ref::from(b)];
        self.links.iter().any(|link| ends.contains(&link.from) && ends.contains(&link.to))
    }

    fn sending(&self, id: Id, to: Id, kind: Kind) -> Result<Join, &'static str> {
        match (self.workload(id), kind) {
            (Some(Workload::Transfers(_)), _) => Err("Each transfer names its own ends. Edit them in the inspector."),
            (Some(Workload::Traffic(_)), Kind::Vm | Kind::Broker | Kind::Workload) => {
                Err("Background traffic runs between hosts and other nodes of the network.")
            }
            (Some(Workload::Traffic(_)), _) => Ok(Join::Load { workload: id, node: to }),
            (_, Kind::Broker) if self.active_broker().is_none() => {
                Err("The broker sends tasks to VMs. Add a VM first.")
            }
            (Some(workload), Kind::Vm) if workload.has_tiers() => {
                Err("The tasks of this application name their own VMs. Edit them in the inspector.")
            }
            (_, Kind::Vmm | Kind::Vm | Kind::Broker) => Ok(Join::Send { workload: id, to }),
            (_, Kind::Storage) => Ok(Join::Store { workload: id, storage: to }),
            _ => Err("Tasks go to a VMM, a VM or the broker."),
        }
    }

    /// Joins two icons, and returns the part that records it, or else why they cannot be joined.
    pub(crate) fn join(&mut self, a: Id, b: Id) -> Result<Id, &'static str> {
        self.joining(&a.into(), &b.into()).map(|join| self.apply(&join))
    }

    /// Carries a join out, and returns the part that records it.
    pub(crate) fn apply(&mut self, join: &Join) -> Id {
        match *join {
            Join::Link(a, b) => self.link(a, b),
            Join::Pin { vm, ref host } => {
                let manager = host.id().and_then(|host| self.managers().get(&host).copied());
                let must_name = self.vmms.len() > 1 && self.broker.is_none();
                for vm in self.vms.iter_mut().filter(|it| it.id == vm) {
                    vm.host = Some(host.clone());
                    vm.vmm = manager.filter(|_| must_name || vm.vmm.is_some()).map(Ref::from).or(vm.vmm.take());
                }
                vm
            }
            Join::Assign { vm, manager } => {
                let named = self.vmm_named(manager);
                self.vms.iter_mut().filter(|it| it.id == vm).for_each(|vm| vm.vmm.clone_from(&named));
                vm
            }
            Join::Manage { part, vmm } => {
                self.give(part, vmm);
                part
            }
            Join::Send { workload, to } => {
                self.send(workload, to);
                workload
            }
            Join::Store { workload, storage } => {
                let terms = self.workloads.iter_mut().filter(|it| it.id() == workload).filter_map(Workload::terms_mut);
                terms.for_each(|terms| *terms.storage = Some(storage.into()));
                workload
            }
            Join::Load { workload, node } => {
                if let Some(Workload::Traffic(traffic)) = self.workloads.iter_mut().find(|it| it.id() == workload)
                    && !traffic.between.contains(&node.into())
                {
                    traffic.between.push(node.into());
                }
                workload
            }
            Join::Locate(node) => self.broker.as_mut().map_or(node, |broker| {
                broker.node = Some(node.into());
                broker.id
            }),
        }
    }

    /// What a VM or a workload names to belong to a VMM or to the broker.
    fn vmm_named(&self, manager: Id) -> Option<Ref> {
        self.vmms.iter().any(|vmm| vmm.id == manager).then(|| manager.into())
    }

    /// Adds a link like the latest one. A host whose first link is to a VMM goes to that VMM.
    fn link(&mut self, a: Id, b: Id) -> Id {
        let link = Link::like(self.links.last(), a.into(), b.into());
        for (host, vmm) in [(a, b), (b, a)] {
            let lists = |it: &Vmm| it.id == vmm && it.hosts.iter().any(|to| to.id() == Some(host));
            if self.vmm_named(vmm).is_some()
                && self.hosts.iter().any(|it| it.id == host)
                && self.links.iter().all(|it| ![it.from.id(), it.to.id()].contains(&Some(host)))
                && !self.vmms.iter().any(lists)
                && self.can_give(host)
            {
                self.give(host, vmm);
            }
        }
        let id = link.id;
        self.links.push(link);
        id
    }

    /// Whether [`Join::Manage`] can take `part` from its VMM. A VMM that lists no host would manage all of them.
    pub(crate) fn can_give(&self, part: Id) -> bool {
        self.vmms.iter().all(|vmm| vmm.hosts.is_empty() || vmm.hosts.iter().any(|to| to.id() != Some(part)))
    }

    /// Each of several VMMs that manage all hosts first gets a list: `to` of the hosts that are linked to it, and
    /// the others of those that no VMM lists.
    fn give(&mut self, part: Id, to: Id) {
        if matches!(&self.vmms[..], [only] if only.hosts.is_empty()) {
            return;
        }
        let listed: FxHashSet<Id> = self.vmms.iter().flat_map(|vmm| &vmm.hosts).filter_map(Ref::id).collect();
        let unlisted = self.hosts.iter().map(|host| host.id).filter(|id| !listed.contains(id) && *id != part);
        let (linked, others): (Vec<Id>, Vec<Id>) = unlisted.partition(|&host| self.are_linked(host, to));
        for vmm in &mut self.vmms {
            if vmm.hosts.is_empty() {
                vmm.hosts = if vmm.id == to { &linked } else { &others }.iter().map(|&host| host.into()).collect();
            }
            vmm.hosts.retain(|it| it.id() != Some(part));
            vmm.hosts.extend((vmm.id == to).then(|| part.into()));
        }
    }

    /// Tasks that can name a VM are pinned to it. Others require its operating system, which is named after the VM if
    /// it has none. Sending them to a VMM or to the broker undoes both.
    fn send(&mut self, id: Id, to: Id) {
        let (named, labels) = (self.vmm_named(to), self.vms.iter().filter(|vm| vm.os == vm.name));
        let labels: Vec<String> = labels.map(|vm| vm.os.clone()).collect();
        let Some(workload) = self.workloads.iter_mut().find(|it| it.id() == id) else { return };
        let (vm, has_tiers) = (self.vms.iter_mut().find(|vm| vm.id == to), workload.has_tiers());
        let pins = workload.pins_mut().filter(|_| !has_tiers);
        let is_pinned = pins.is_some();
        pins.into_iter().flatten().for_each(|pin| *pin = vm.as_ref().map(|vm| vm.id.into()));
        let Some(terms) = workload.terms_mut() else { return };
        if labels.contains(terms.os) {
            terms.os.clear();
        }
        let Some(vm) = vm else { return *terms.vmm = named };
        terms.vmm.clone_from(&vm.vmm);
        *terms.user = vm.user.clone().or(terms.user.take());
        if !is_pinned && vm.os.is_empty() {
            vm.os.clone_from(&vm.name);
        }
        if !is_pinned || !terms.os.is_empty() {
            terms.os.clone_from(&vm.os);
        }
    }

    /// Takes one VM out of its group, as a part of its own at `at`, and returns that part. Without `member` it is the
    /// last. What named that member names the new part.
    pub(crate) fn split_off(&mut self, group: Id, member: Option<u32>, at: Point) -> Option<Id> {
        let mut namer = Namer::new(self);
        let index = self.vms.iter().position(|vm| vm.id == group && vm.count > 1)?;
        let rest = &mut self.vms[index];
        rest.count -= 1;
        rest.autoscaling.iter_mut().for_each(|scaling| scaling.least = scaling.least.min(rest.count));
        let (id, name, taken) = (Id::fresh(), namer.fresh(&rest.name), member.unwrap_or(rest.count as u32));
        let single = Vm { id, name, count: 1, autoscaling: None, at: Some(at), ..rest.clone() };
        self.vms.push(single);
        self.describe_all(&mut EachRef(|to: &mut Ref, _| match *to {
            Ref::To(part, Some(member)) if part == group && member == taken => *to = id.into(),
            Ref::To(part, Some(member)) if part == group && member > taken => *to = Ref::To(part, Some(member - 1)),
            _ => {}
        }));
        Some(id)
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::tests::model;

    #[test]
    fn taking_a_vm_out_of_its_group_keeps_what_named_the_members() {
        let mut cloud = model(
            r#"vms: [(name: "vm", count: 3)],
           workloads: [Tasks(name: "t", tasks: [(work: "1 flop", vm: "vm-1"), (work: "2 flop", vm: "vm-2"), (work: "3 flop", vm: "vm-3")])]"#,
        );
        cloud.split_off(cloud.vms[0].id, Some(1), Default::default()).unwrap();
        let text = cloud.to_ron();
        assert!(
            [r#"1 flop", vm: "vm-1""#, r#"2 flop", vm: "vm2""#, r#"3 flop", vm: "vm-2""#]
                .iter()
                .all(|it| text.contains(it))
        );
    }

    #[test]
    fn linking_a_new_host_gives_it_to_that_one_of_two_vmms() {
        let hosts = ["a", "b", "c"].map(|name| format!(r#"(name: "{name}", speed: "1 Gflops")"#)).join(",");
        let mut cloud = model(&format!(r#"vmms: [(name: "east"), (name: "west")], hosts: [{hosts}]"#));
        for (host, vmm) in [(0, 0), (1, 0), (2, 1)] {
            cloud.join(cloud.hosts[host].id, cloud.vmms[vmm].id).unwrap();
        }
        let text = cloud.to_ron();
        assert!(text.contains(r#""east", hosts: ["a", "b"]"#) && text.contains(r#""west", hosts: ["c"]"#));
    }
}
