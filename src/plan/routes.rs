//! Finding, before the run, data that would have no route.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Plan;
use super::loads::{Load, Source};
use super::template::Op;
use super::topology::{Node, Router};
use crate::model::fix::Fix;
use crate::model::ids::{HostId, VmmId};
use crate::model::names::{Id, Ref};
use crate::model::network::NetworkModel;
use crate::model::problem::Problem;
use crate::model::units::counted;
use crate::model::wiring::MissingRoute;
use crate::model::workload::Workload;

const MAX_PROBLEMS: usize = 50;

/// A node, with what a message needs to point at it.
#[derive(Clone, Copy)]
struct End {
    node: Node,
    part: Id,
    member: Option<u32>,
}

/// Which ways data goes: out to the far end, and back from it.
type Ways = (bool, bool);

struct Check<'a> {
    plan: &'a Plan,
    router: Router<'a>,
    /// One message for each far end is enough.
    reported: FxHashSet<Id>,
    done: FxHashSet<(Node, Range<usize>, Ways)>,
    walked: FxHashSet<(Option<VmmId>, Option<Node>, Ways)>,
    problems: Vec<Problem>,
    /// Those beyond `MAX_PROBLEMS`.
    unlisted: Vec<MissingRoute>,
}

pub(super) fn check(plan: &Plan, problems: &mut Vec<Problem>) {
    let router = Router::new(&plan.topology, plan.model.seed);
    let mut check = Check {
        plan,
        router,
        reported: <_>::default(),
        done: <_>::default(),
        walked: <_>::default(),
        problems: Vec::new(),
        unlisted: Vec::new(),
    };
    for (workload, load) in plan.model.workloads.iter().zip(&plan.loads) {
        check.workload(workload, load);
    }
    for (index, vmm) in plan.model.vmms.iter().enumerate().filter(|(_, vmm)| vmm.consolidation.is_some()) {
        check.among(&plan.vmms[index].hosts().collect::<Vec<_>>(), &format!("the VMs that \"{}\" migrates", vmm.name));
    }
    problems.extend(check.problems);
    if !check.unlisted.is_empty() {
        let message = format!("There is no route for {}.", counted(check.unlisted.len() as u64, "further node"));
        problems.push(Problem::error(None, message, "Link each of them.").with_fix(Fix::Link(check.unlisted)));
    }
}

impl Check<'_> {
    fn end(&self, to: Option<&Ref>) -> Option<End> {
        let (entry, member) = self.plan.names.resolve(to?)?;
        Some(End { node: self.plan.node_of(to)?, part: entry.id, member })
    }

    fn host(&self, host: usize) -> End {
        let (group, member) = self.plan.hosts.locate(host);
        End {
            node: self.plan.topology.host(HostId::new(host)),
            part: self.plan.model.hosts[group].id,
            member: Some(member),
        }
    }

    fn vmm(&self, vmm: VmmId) -> End {
        End { node: self.plan.vmms[vmm.index()].node, part: self.plan.model.vmms[vmm.index()].id, member: None }
    }

    fn joined(&mut self, near: Node, far: Node, (out, back): Ways) -> bool {
        near == far || (!out || self.router.reaches(near, far)) && (!back || self.router.reaches(far, near))
    }

    fn pair(&mut self, near: End, far: End, ways: Ways, data: &str) {
        if self.joined(near.node, far.node, ways) || !self.reported.insert(far.part) {
            return;
        }
        let route = MissingRoute { node: Ref::To(far.part, far.member), source: Ref::To(near.part, near.member) };
        if self.problems.len() >= MAX_PROBLEMS {
            return self.unlisted.push(route);
        }
        let (from, to) = if self.joined(near.node, far.node, (ways.0, false)) { (far, near) } else { (near, far) };
        let name = |end: End| self.plan.names.show(&Ref::To(end.part, end.member));
        let message = format!("There is no route from \"{}\" to \"{}\" for {data}.", name(from), name(to));
        let problem = Problem::error(far.part, message, "Link them, directly or through a switch.");
        self.problems.push(problem.with_fix(Fix::Link(vec![route])));
    }

    fn reach(&mut self, near: End, hosts: Range<usize>, ways: Ways, data: &str) {
        if ways == (false, false) || !self.done.insert((near.node, hosts.clone(), ways)) {
            return;
        }
        let plan = self.plan;
        let mut cut_off = hosts.filter(|&host| !self.joined(near.node, plan.topology.host(HostId::new(host)), ways));
        let Some(first) = cut_off.next() else { return };
        let is_whole_group = cut_off.count() + 1 == plan.hosts.members(plan.hosts.locate(first).0).len();
        let far = self.host(first);
        self.pair(near, End { member: far.member.filter(|_| !is_whole_group), ..far }, ways, data);
    }

    /// Every host must reach every other, which it does if it is joined both ways to the first.
    fn among(&mut self, hosts: &[Range<usize>], data: &str) {
        if let Some(first) = hosts.iter().find(|range| !range.is_empty()).map(|range| self.host(range.start)) {
            hosts.iter().for_each(|range| self.reach(first, range.clone(), (true, true), data));
        }
    }

    /// The hosts on which the tasks that a VMM gives out itself can come to run.
    fn sites(&self, vmm: VmmId) -> Vec<Range<usize>> {
        let own = &self.plan.vmms[vmm.index()];
        let groups = || self.plan.vm_groups.iter().filter(|group| group.vmm.is_none_or(|it| it == vmm));
        let anywhere = own.grid || groups().any(|group| group.pin.is_none());
        own.hosts().filter(|_| anywhere).chain(groups().filter_map(|group| group.pin.clone())).collect()
    }

    /// The VMMs that a workload's tasks can pass through.
    fn vmms_under(&self, top: Option<VmmId>) -> Vec<VmmId> {
        let Some(top) = top else { return (0..self.plan.vmms.len()).map(VmmId::new).collect() };
        let (mut all, mut seen, mut next) = (vec![top], FxHashSet::from_iter([top]), 0);
        while let Some(vmm) = all.get(next) {
            all.extend(self.plan.vmms[vmm.index()].below().filter(|&below| seen.insert(below)));
            next += 1;
        }
        all
    }

    fn workload(&mut self, workload: &Workload, load: &Load) {
        let data = &format!("the data of workload \"{}\"", workload.title());
        let always = self.plan.model.network == NetworkModel::StoreAndForward;
        match (workload, &load.source) {
            (Workload::Transfers(transfers), _) => {
                for transfer in transfers.transfers.iter().filter(|it| always || it.size.0 > 0.0) {
                    if let (Some(from), Some(to)) = (self.end(Some(&transfer.from)), self.end(Some(&transfer.to))) {
                        self.pair(from, to, (true, false), data);
                    }
                }
            }
            (Workload::Traffic(traffic), Source::Traffic { nodes, .. }) => {
                if traffic.between.is_empty() {
                    self.among(
                        &(0..self.plan.model.hosts.len())
                            .map(|group| self.plan.hosts.members(group))
                            .collect::<Vec<_>>(),
                        data,
                    );
                } else if !nodes.iter().all(|&node| self.joined(nodes[0], node, (true, true))) {
                    let message =
                        format!("There is no route between some of the nodes of workload \"{}\".", traffic.name);
                    self.problems.push(Problem::error(
                        traffic.id,
                        message,
                        "Link them, or remove the unlinked nodes from its list.",
                    ));
                }
            }
            (_, Source::Nothing) => {}
            _ if load.vmm.is_none() && self.plan.model.broker.is_none() => {}
            _ => self.tasks(workload, load, always, data),
        }
    }

    fn tasks(&mut self, workload: &Workload, load: &Load, always: bool, data: &str) {
        let templates = || load.kinds.iter().filter_map(|kind| kind.template());
        let storage = self.end(workload.terms().and_then(|terms| terms.storage));
        let does = |wanted: fn(&Op) -> bool| storage.is_some() && templates().any(|it| it.ops.iter().any(wanted));
        let reads = always || load.moves.0 || does(|op| matches!(op, Op::Read(_)));
        let ways = (reads, always || load.moves.1 || does(|op| matches!(op, Op::Write(_))));
        if ways != (false, false) && self.walked.insert((load.vmm, load.storage, ways)) {
            let broker = self.plan.model.broker.as_ref().filter(|_| load.vmm.is_none());
            let source = storage.or(self.end(broker.and_then(|broker| broker.node.as_ref())));
            for vmm in self.vmms_under(load.vmm) {
                for hosts in self.sites(vmm) {
                    self.reach(source.unwrap_or(self.vmm(vmm)), hosts, ways, data);
                }
                for below in self.plan.vmms[vmm.index()].below().filter(|_| source.is_none() && load.vmm.is_some()) {
                    self.pair(self.vmm(vmm), self.vmm(below), ways, data);
                }
            }
        }
        if templates().any(|template| template.exchanges_data()) {
            let sites: Vec<_> = self.vmms_under(load.vmm).into_iter().flat_map(|vmm| self.sites(vmm)).collect();
            self.among(&sites, data);
        }
    }
}
