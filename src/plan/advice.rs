//! Models that have nothing to run on, and legal ones that are probably a mistake.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use super::fleet::VmGroup;
use super::loads::Source;
use super::template::{AppKind, Body};
use crate::model::fix::Fix;
use crate::model::ids::{HostId, VmmId};
use crate::model::names::Ref;
use crate::model::nodes::Vm;
use crate::model::policies::Policy;
use crate::model::problem::Problem;
use crate::model::wiring::MissingRoute;
use crate::model::workload::Workload;
use crate::model::{Kind, Part};
use crate::policy::room::{Room, Shortage};

pub(super) fn give(plan: &Plan, problems: &mut Vec<Problem>) {
    let model = &plan.model;
    let only_data = !model.workloads.is_empty() && model.workloads.iter().all(|workload| workload.terms().is_none());
    if model.hosts.is_empty() && !only_data {
        let problem = Problem::error(None, "The model has no hosts.", "Add a host or a cluster to the drawing.");
        return problems.insert(0, problem.with_fix(Fix::AddHost));
    }
    if model.workloads.iter().all(|it| matches!(it, Workload::Traffic(_)))
        && model.vms.iter().all(|vm| vm.load_trace.is_none())
    {
        let problem =
            Problem::warning(None, "The model has no workload, so no task will run.", "Add one to the drawing.");
        problems.push(problem.with_fix(Fix::AddWorkload));
    }
    vms_that_fit_nowhere(plan, problems);
    tasks_that_fit_nowhere(plan, problems);
    hosts_without_links(plan, problems);
    autoscaling_without_a_queue(plan, problems);
    for (workload, load) in model.workloads.iter().zip(&plan.loads).filter(|(_, load)| !load.os.is_empty()) {
        if !model.vms.iter().any(|vm| vm.os.trim().eq_ignore_ascii_case(&load.os)) {
            let message = format!(
                "Workload \"{}\" requires \"{}\", which no VM has, so its tasks will fail.",
                workload.title(),
                load.os
            );
            problems.push(Problem::warning(workload.id(), message, "Give a VM that operating system."));
        }
    }
    let linked: FxHashSet<_> = model.links.iter().flat_map(|link| [link.from.id(), link.to.id()]).flatten().collect();
    for kind in [Kind::Switch, Kind::Internet, Kind::Storage] {
        for part in model.parts(kind).filter(|part| !linked.contains(&part.id())) {
            let message = format!("\"{}\" has no link, so it does nothing.", part.name().unwrap_or_default());
            problems.push(Problem::warning(part.id(), message, "Link it, or delete it."));
        }
    }
}

#[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
fn vms_that_fit_nowhere(plan: &Plan, problems: &mut Vec<Problem>) {
    let room_at = |host: usize| Room::of_host(&plan.model.hosts[plan.hosts.locate(host).0]);
    let mut sizes: FxHashMap<Option<VmmId>, FxHashSet<Room>> = FxHashMap::default();
    // Without a VMM, which is a problem of its own, no host is under one.
    for (vm, group) in plan.model.vms.iter().zip(&plan.vm_groups).filter(|_| !plan.vmms.is_empty()) {
        let sizes = sizes
            .entry(group.vmm)
            .or_insert_with(|| plan.hosts_under(group.vmm).map(|hosts| room_at(hosts.start)).collect());
        let unpinned = || Shortage::among(group.need, sizes.iter().copied());
        let shortage = match group.pin.as_ref().filter(|hosts| !hosts.is_empty()) {
            Some(hosts) => Shortage::among(group.need, [room_at(hosts.start)]).of_pinned(unpinned),
            None => unpinned(),
        };
        problems.extend(match shortage {
            Shortage::Refused => None,
            Shortage::Pinned { .. } => Some(plan.rejected_for_pin(vm, "will be rejected", shortage)),
            _ => {
                let message = format!("VM \"{}\" fits no host, and will be rejected: {shortage}.", vm.name);
                Some(Problem::warning(vm.id, message, "Make the VM smaller, or a host larger."))
            }
        });
    }
}

impl Plan {
    /// The warning for a VM that its pin keeps from a host. `outcome` is like "was rejected".
    pub(crate) fn rejected_for_pin(&self, vm: &Vm, outcome: &str, shortage: Shortage) -> Problem {
        let host = vm.host.as_ref().map(|host| self.names.show(host)).unwrap_or_default();
        let message = format!("VM \"{}\" {outcome}: {shortage}.", vm.name);
        Problem::warning(vm.id, message, format!("Unpin it from \"{host}\".")).with_fix(Fix::Unpin(vm.id))
    }
}

fn tasks_that_fit_nowhere(plan: &Plan, problems: &mut Vec<Problem>) {
    let model = &plan.model;
    // Of several VMMs, one may have no VMs and run tasks on its hosts.
    let on_hosts = model.vms.is_empty() || model.vmms.len() > 1;
    let hosts = model.hosts.iter().filter(|_| on_hosts).map(|host| host.cores);
    let Some(most) = model.vms.iter().map(|vm| vm.cores).chain(hosts).max().filter(|&most| most > 0) else { return };
    let widest_of = |kind: &AppKind| match &kind.body {
        Body::Bag(bag) => Some(bag.cores),
        Body::Graph(graph) => graph.tasks.iter().map(|task| task.demand.cores).max(),
    };
    for (workload, load) in model.workloads.iter().zip(&plan.loads) {
        let widest = match &load.source {
            Source::Random(random) => Some(random.cores),
            Source::Jobs { log, .. } => log.jobs.iter().map(|job| job.cores).max(),
            _ => load.kinds.iter().filter_map(widest_of).max(),
        };
        if let Some(widest) = widest.filter(|&widest| widest > most) {
            let worker = if model.vms.is_empty() { "host" } else { "VM" };
            let message = format!(
                "Workload \"{}\" has tasks of {widest} cores, and no {worker} has more than {most}, so they will fail.",
                workload.title()
            );
            problems.push(Problem::warning(workload.id(), message, format!("Give a {worker} more cores.")));
        }
    }
}

/// In a model that links some hosts, one without a link has probably been forgotten.
fn hosts_without_links(plan: &Plan, problems: &mut Vec<Problem>) {
    let is_linked = |&host: &usize| plan.topology.channels_from(plan.topology.host(HostId::new(host))).next().is_some();
    let Some(linked) = (0..plan.hosts.total()).take_while(|_| !plan.model.links.is_empty()).find(is_linked) else {
        return;
    };
    let reference = |host: usize| {
        let (group, member) = plan.hosts.locate(host);
        Ref::To(plan.model.hosts[group].id, Some(member))
    };
    let reported: FxHashSet<_> = problems.iter().filter(|it| it.is_error()).filter_map(|it| it.part).collect();
    for (group, host) in plan.model.hosts.iter().enumerate().filter(|(_, host)| !reported.contains(&host.id)) {
        let mut unlinked = plan.hosts.members(group).filter(|host| !is_linked(host));
        let Some(first) = unlinked.next() else { continue };
        let name = if unlinked.count() as u64 + 1 == host.count {
            host.name.clone()
        } else {
            plan.host_name(HostId::new(first))
        };
        let message =
            format!("Host \"{name}\" has no link, while other hosts have. It can run only tasks without data.");
        let fix = Fix::Link(vec![MissingRoute { node: reference(first), source: reference(linked) }]);
        problems.push(Problem::warning(host.id, message, "Link it, or delete it.").with_fix(fix));
    }
}

/// A policy that sends each task on arrival leaves no queue from which a new VM could take tasks.
fn autoscaling_without_a_queue(plan: &Plan, problems: &mut Vec<Problem>) {
    let model = &plan.model;
    let scaled = |&(vm, _): &(&Vm, &VmGroup)| vm.autoscaling.is_some_and(|rule| rule.least < vm.count);
    let mut dispatchers: Vec<Option<VmmId>> = Vec::new();
    let mut open: Vec<_> = plan
        .loads
        .iter()
        .zip(&model.workloads)
        .filter(|(_, it)| it.terms().is_some())
        .map(|(load, _)| load.vmm)
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(vmm) = open.pop() {
        if seen.insert(vmm) {
            dispatchers.push(vmm);
            open.extend(vmm.into_iter().flat_map(|vmm| plan.vmms[vmm.index()].below()).map(Some));
        }
    }
    dispatchers.sort_unstable();
    for dispatcher in dispatchers {
        let vmm = dispatcher.map(|vmm| &model.vmms[vmm.index()]);
        let policy = plan.scheduling_of(dispatcher);
        let Some(policy) = policy.filter(|policy| policy.sends_on_arrival(model)) else { continue };
        let mut groups = model.vms.iter().zip(&plan.vm_groups).filter(scaled);
        let Some((vm, _)) =
            groups.find(|(_, group)| dispatcher.is_none() || group.vmm.is_none() || group.vmm == dispatcher)
        else {
            continue;
        };
        let subject = vmm.map_or("the broker".into(), |vmm| format!("VMM \"{}\"", vmm.name));
        let message = format!(
            "VM \"{}\" has autoscaling, but {subject} sends each task to a VM on arrival ({}). A VM that is started later gets none of the tasks that already wait.",
            vm.name,
            policy.label(model)
        );
        let remedy = "Use a scheduling policy that queues tasks until cores are free, such as Workqueue.";
        let id = vmm.map(|vmm| vmm.id);
        problems.push(Problem::warning(id, message, remedy).with_fix(Fix::UseWorkqueue(id)));
    }
}
