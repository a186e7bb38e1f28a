//! Who manages what: the hosts of each VMM, and the VMM of each VM.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::fields::title;
use super::topology::Node;
use super::{Files, Plan};
use crate::model::fix::Fix;
use crate::model::ids::{HostId, UserId, VmId, VmmId};
use crate::model::names::{Id, Ref};
use crate::model::operations::{Failures, Placement, PowerCurve};
use crate::model::policies::Scheduling;
use crate::model::problem::Problem;
use crate::model::{Kind, Part};
use crate::policy::Room;

/// How many VMMs may be nested.
const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Managed {
    /// Hosts of one group.
    Hosts(Range<usize>),
    Vmm(VmmId),
}

#[derive(Clone, Debug)]
pub(crate) struct VmmPlan {
    pub node: Node,
    /// In policy order.
    pub managed: Vec<Managed>,
    /// Whether it has no VMs, so that its tasks run on the hosts themselves.
    pub grid: bool,
}

impl VmmPlan {
    pub(crate) fn hosts(&self) -> impl Iterator<Item = Range<usize>> {
        self.managed.iter().filter_map(|it| if let Managed::Hosts(hosts) = it { Some(hosts.clone()) } else { None })
    }

    pub(crate) fn below(&self) -> impl Iterator<Item = VmmId> {
        self.managed.iter().filter_map(|it| if let Managed::Vmm(vmm) = it { Some(*vmm) } else { None })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct VmGroup {
    /// None leaves it to the broker.
    pub vmm: Option<VmmId>,
    /// The hosts that it is pinned to.
    pub pin: Option<Range<usize>>,
    pub user: Option<UserId>,
    /// What each member reserves.
    pub need: Room,
    /// Traces of CPU utilisation. They are assigned to the members in cyclic order.
    pub traces: Option<Arc<Vec<Vec<f32>>>>,
}

/// What may happen on a host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Roles {
    /// Tasks may run on it directly.
    pub in_grid: bool,
    pub holds_vms: bool,
    /// VMs may migrate from it and to it.
    pub consolidated: bool,
}

impl Plan {
    #[inline]
    pub(crate) fn vm_group(&self, vm: VmId) -> &VmGroup {
        &self.vm_groups[self.vms.locate(vm.index()).0]
    }

    /// The hosts on which a VM may be placed.
    pub(crate) fn hosts_for(&self, vm: VmId) -> impl Iterator<Item = Range<usize>> {
        let group = self.vm_group(vm);
        group.pin.clone().into_iter().chain(self.hosts_under(group.vmm).take_while(|_| group.pin.is_none()))
    }

    /// The hosts of a VMM, or else of all the broker's VMMs.
    pub(crate) fn hosts_under(&self, vmm: Option<VmmId>) -> impl Iterator<Item = Range<usize>> {
        let vmms = vmm.map_or(&self.vmms[..], |vmm| std::slice::from_ref(&self.vmms[vmm.index()]));
        vmms.iter().flat_map(VmmPlan::hosts)
    }

    /// The scheduling policy of a VMM, or else of the broker.
    pub(crate) fn scheduling_of(&self, vmm: Option<VmmId>) -> Option<&Scheduling> {
        let own = vmm.map(|vmm| &self.model.vmms[vmm.index()].scheduling);
        own.or(self.model.broker.as_ref().map(|broker| &broker.scheduling))
    }

    pub(crate) fn roles_of(&self, host: HostId) -> Roles {
        let run = self.roles.partition_point(|&(first, _)| first <= host.index());
        run.checked_sub(1).map_or(Roles::default(), |run| self.roles[run].1)
    }

    /// The hosts on which tasks may run directly, in order.
    pub(crate) fn grid_hosts(&self) -> impl Iterator<Item = HostId> {
        self.roles.windows(2).filter(|runs| runs[0].1.in_grid).flat_map(|runs| runs[0].0..runs[1].0).map(HostId::new)
    }

    /// The mean speed of a core of a VMM's own hosts, or of all hosts if it has none.
    pub(crate) fn mean_speed_under(&self, vmm: VmmId) -> f64 {
        let (flops, cores) = self.vmms[vmm.index()].hosts().fold((0.0, 0.0), |(flops, cores), hosts| {
            let host = self.host(HostId::new(hosts.start));
            let own = hosts.len() as f64 * f64::from(host.cores);
            (flops + own * host.usable_speed(), cores + own)
        });
        if cores > 0.0 { flops / cores } else { self.mean_speed }
    }

    /// The roles of the hosts, each from a host on and up to the next.
    fn find_roles(&self) -> Vec<(usize, Roles)> {
        let mut changes: BTreeMap<usize, [i64; 3]> = BTreeMap::new();
        let mut cover = |hosts: Range<usize>, roles: [bool; 3]| {
            for (at, step) in [(hosts.start, 1), (hosts.end, -1)] {
                changes
                    .entry(at)
                    .or_default()
                    .iter_mut()
                    .zip(roles)
                    .for_each(|(sum, has)| *sum += step * i64::from(has));
            }
        };
        for (vmm, spec) in self.vmms.iter().zip(&self.model.vmms) {
            let moves = spec.consolidation.is_some() && !vmm.grid;
            vmm.hosts().for_each(|hosts| cover(hosts, [vmm.grid, !vmm.grid, moves]));
        }
        self.vm_groups
            .iter()
            .filter_map(|group| group.pin.clone())
            .for_each(|hosts| cover(hosts, [false, true, false]));
        let mut covers = [0; 3];
        let run = |(first, change): (usize, [i64; 3])| {
            covers.iter_mut().zip(change).for_each(|(cover, change)| *cover += change);
            (first, Roles { in_grid: covers[0] > 0, holds_vms: covers[1] > 0, consolidated: covers[2] > 0 })
        };
        changes.into_iter().map(run).collect()
    }
    pub(super) fn resolve_fleet(&mut self, files: &dyn Files, problems: &mut Vec<Problem>) {
        self.vm_groups = (0..self.model.vms.len()).map(|group| self.resolve_vm_group(group, files, problems)).collect();
        let mut has_vms = vec![self.vm_groups.iter().any(|group| group.vmm.is_none()); self.model.vmms.len()];
        self.vm_groups.iter().filter_map(|group| group.vmm).for_each(|vmm| has_vms[vmm.index()] = true);
        self.vmms = (0..has_vms.len()).map(|vmm| self.vmm_plan(vmm, !has_vms[vmm], problems)).collect();
        self.roles = self.find_roles();
        self.check_hierarchy(problems);
        self.check_operations(problems);
    }

    /// The VMM of a VM or a workload: the one it names, or the only one. None means the broker.
    pub(super) fn vmm_for(&self, part: Id, named: Option<&Ref>, problems: &mut Vec<Problem>) -> Option<VmmId> {
        let mut complain = |cause: &str, remedy: &str| {
            problems.push(Problem::error(part, format!("{} {cause}.", title(&self.names, Some(part))), remedy));
            None
        };
        match self.model.vmms.len() {
            _ if named.is_some() => self.index_of(named).map(VmmId::new),
            0 => None,
            _ if self.model.active_broker().is_some() => None,
            1 => Some(VmmId::new(0)),
            _ => {
                complain("does not say which VMM it belongs to", "Choose its VMM, or give the model a broker and VMs.")
            }
        }
    }

    /// One problem is enough for all the workloads and VMs that need a VMM.
    pub(super) fn check_has_vmm(&self, problems: &mut Vec<Problem>) {
        let workloads = self.model.workloads.iter().filter(|it| it.terms().is_some_and(|terms| terms.vmm.is_none()));
        let vms = self.model.vms.iter().filter(|vm| vm.vmm.is_none()).map(|vm| vm.id);
        if let Some(part) = workloads.map(Part::id).chain(vms).next().filter(|_| self.model.vmms.is_empty()) {
            let message = format!("{} has no VMM.", title(&self.names, Some(part)));
            problems.push(Problem::error(part, message, "Add one to the drawing.").with_fix(Fix::AddVmm));
        }
    }

    fn hosts_of(&self, to: &Ref) -> Option<Range<usize>> {
        let (entry, member) = self.names.resolve(to).filter(|(entry, _)| entry.kind == Kind::Host)?;
        Some(self.hosts.named(entry.index, member))
    }

    fn resolve_vm_group(&self, group: usize, files: &dyn Files, problems: &mut Vec<Problem>) -> VmGroup {
        let vm = &self.model.vms[group];
        let file = vm.load_trace.as_ref().filter(|file| !file.as_os_str().is_empty());
        let traces = file.map(|file| files.utilisation(&self.model.locate(file))).transpose();
        let traces = traces.unwrap_or_else(|error| {
            let message = format!("VM \"{}\" cannot read its load trace: {error}.", vm.name);
            problems.push(Problem::error(vm.id, message, "Choose another file, or fix this one."));
            None
        });
        VmGroup {
            vmm: self.vmm_for(vm.id, vm.vmm.as_ref(), problems),
            pin: vm.host.as_ref().and_then(|host| self.hosts_of(host)),
            user: self.user_of(vm.user.as_ref()),
            need: Room::of_vm(vm),
            traces: traces.filter(|traces| !traces.is_empty()),
        }
    }

    fn vmm_plan(&self, index: usize, grid: bool, problems: &mut Vec<Problem>) -> VmmPlan {
        let vmm = &self.model.vmms[index];
        let mut managed: Vec<Managed> = if vmm.hosts.is_empty() {
            (0..self.model.hosts.len()).map(|group| Managed::Hosts(self.hosts.members(group))).collect()
        } else {
            let below = |to| self.index_of(Some(to)).map(|vmm| Managed::Vmm(VmmId::new(vmm)));
            vmm.hosts.iter().filter_map(|to| self.hosts_of(to).map(Managed::Hosts).or_else(|| below(to))).collect()
        };
        managed.retain(|it| !matches!(it, Managed::Hosts(hosts) if hosts.is_empty()));
        let plan = VmmPlan { node: self.topology.node(Kind::Vmm, index, 0), managed, grid };
        let after_hosts = |vmm: VmmId| self.hosts.total() + vmm.index();
        let mut ranges: Vec<_> =
            plan.hosts().chain(plan.below().map(|vmm| after_hosts(vmm)..after_hosts(vmm) + 1)).collect();
        ranges.sort_by_key(|range| range.start);
        if ranges.windows(2).any(|pair| pair[0].end > pair[1].start) {
            let message = format!("VMM \"{}\" lists a host twice.", vmm.name);
            let problem = Problem::error(vmm.id, message, "Remove the duplicate from its hosts.");
            problems.push(problem.with_fix(Fix::RemoveDuplicateHosts(vmm.id)));
        }
        plan
    }

    /// VMMs under VMMs must form no cycle. Depths settle within `MAX_DEPTH` rounds unless they do.
    fn check_hierarchy(&mut self, problems: &mut Vec<Problem>) {
        let mut depths = vec![1; self.vmms.len()];
        for _ in 0..MAX_DEPTH {
            let depth = |vmm: &VmmPlan| 1 + vmm.below().map(|below| depths[below.index()]).max().unwrap_or(0);
            let next: Vec<usize> = self.vmms.iter().map(depth).collect();
            if std::mem::replace(&mut depths, next) == depths {
                return;
            }
        }
        for ((vmm, plan), _) in
            self.model.vmms.iter().zip(&mut self.vmms).zip(depths).filter(|(_, depth)| *depth > MAX_DEPTH)
        {
            let message = format!(
                "The VMMs under \"{}\" manage each other in a cycle, or exceed the limit of {MAX_DEPTH} levels.",
                vmm.name
            );
            problems.push(Problem::error(vmm.id, message, "Take a VMM out of its hosts."));
            plan.managed.retain(|it| matches!(it, Managed::Hosts(_)));
        }
    }

    /// What no single field shows to be wrong.
    fn check_operations(&self, problems: &mut Vec<Problem>) {
        let mut error = |part: Option<Id>, cause: &str, remedy: &str| {
            problems.push(Problem::error(part, format!("{} {cause}.", title(&self.names, part)), remedy));
        };
        let count = |to: &Ref| self.names.resolve(to).map_or(1, |(entry, member)| member.map_or(entry.count, |_| 1));
        let hosts = self.model.hosts.iter().map(|host| (host.id, &host.failures, host.count));
        let links = self.model.links.iter().map(|link| (link.id, &link.failures, count(&link.from) * count(&link.to)));
        for (id, Failures { outages, random }, members) in hosts.chain(links) {
            if random.is_some_and(|random| random.up.plain().mean() < 1e-3) {
                error(
                    Some(id),
                    "fails again immediately after each repair",
                    "Give it a mean time to failure of at least 1 ms.",
                );
            }
            if outages.iter().any(|outage| outage.member.is_some_and(|member| u64::from(member) > members)) {
                error(
                    Some(id),
                    "has an outage of a member that it does not have",
                    &format!("Choose a member up to {members}."),
                );
            }
        }
        for host in &self.model.hosts {
            if host
                .power
                .as_ref()
                .is_some_and(|power| matches!(&power.curve, PowerCurve::Table(steps) if steps.len() < 2))
            {
                error(
                    Some(host.id),
                    "has a power table of fewer than two steps",
                    "Give at least the power when idle and at full utilisation.",
                );
            }
        }
        if self
            .model
            .broker
            .as_ref()
            .is_some_and(|broker| broker.placement == Placement::Nearest && broker.node.is_none())
        {
            error(
                self.model.broker.as_ref().map(|broker| broker.id),
                "chooses the nearest VMM, but has no node",
                "Choose the broker's node.",
            );
        }
        for vm in &self.model.vms {
            if let Some(scaling) = vm.autoscaling.filter(|scaling| scaling.least > vm.count) {
                let message = format!("VM \"{}\" has fewer VMs than its autoscaler must keep.", vm.name);
                let problem = Problem::error(vm.id, message, "Raise its count, which is the maximum number of VMs.");
                problems.push(problem.with_fix(Fix::SetVmCount { vm: vm.id, count: scaling.least }));
            }
        }
    }
}
