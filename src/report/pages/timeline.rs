//! Gantt charts: tasks on VMs, and VMs on hosts.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::charts::has_tasks;
use super::entry::{Content, Entry, Page};
use crate::model::ids::{HostId, VmId};
use crate::model::quantity::Seconds;
use crate::report::chart::{Chart, Colour, Gantt, Lane, Span};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::section::Block;

/// With more than this, neighbours share a lane.
const MAX_LANES: usize = 256;
/// Past this many, the groups of a legend share an entry.
const MAX_GROUPS: usize = 8;

/// Lanes from spans by their owner, whose name and cores `describe` gives.
fn lanes(owners: FxHashMap<usize, Vec<Span>>, describe: impl Fn(usize) -> (String, u32)) -> Vec<Lane> {
    let mut owners: Vec<_> = owners.into_iter().collect();
    owners.sort_unstable_by_key(|owner| owner.0);
    let size = owners.len().div_ceil(MAX_LANES).max(1);
    let lane = |chunk: &mut [(usize, Vec<Span>)]| {
        let (name, cores) = (describe(chunk[0].0).0, chunk.iter().map(|it| f64::from(describe(it.0).1)).sum());
        let name = if chunk.len() > 1 { format!("{name} +{}", chunk.len() - 1) } else { name };
        let mut spans = std::mem::take(&mut chunk[0].1);
        chunk.iter_mut().for_each(|it| spans.extend(std::mem::take(&mut it.1)));
        Lane::new(name, cores, spans)
    };
    owners.chunks_mut(size).map(lane).collect()
}

fn legend<'a>(names: impl Iterator<Item = &'a str>) -> Vec<(String, Colour)> {
    names
        .take(MAX_GROUPS + 1)
        .enumerate()
        .map(|(index, name)| (if index < MAX_GROUPS { name } else { "Others" }.into(), Colour::nth(index)))
        .collect()
}

fn tasks(report: &Arc<Report>) -> Chart {
    let (plan, records, vms) = (&report.plan, &report.records, report.plan.vms.total());
    let mut owners: FxHashMap<usize, Vec<Span>> = FxHashMap::default();
    for (task, item) in records.tasks.iter().zip(0..) {
        let owner = task.vm.map(VmId::index).or(task.host.map(|host| vms + host.index()));
        if let (Some(owner), Some(start), Some(end)) = (owner, task.start.get(), task.computed.get()) {
            let (group, marked) = (
                report.workload_of(item as usize).min(MAX_GROUPS) as u16,
                records.critical.binary_search(&item).is_ok(),
            );
            let expected = || Vec::with_capacity(records.vms.get(owner).map_or(0, |vm| vm.used.tasks as usize));
            owners.entry(owner).or_insert_with(expected).push(Span {
                start,
                end,
                cores: task.cores,
                item,
                group,
                marked,
            });
        }
    }
    let lanes = lanes(owners, |owner| match owner.checked_sub(vms).map(HostId::new) {
        Some(host) => (plan.host_name(host), plan.host(host).cores),
        None => (plan.vm_name(VmId::new(owner)), plan.vm(VmId::new(owner)).cores),
    });
    let own = report.clone();
    let describe = move |row| {
        let task = own.records.tasks.get(row);
        format!(
            "{}\nArrived at {}\nTurnaround {}",
            own.full_task_name(row),
            Seconds(task.arrival),
            Seconds(task.turnaround().unwrap_or(0.0))
        )
    };
    let groups = legend(plan.model.workloads.iter().map(|it| it.title()));
    let note =
        if records.critical.is_empty() { "" } else { "The outlined tasks are the critical path of their application." };
    Chart::new("", Gantt::new(if vms > 0 { "VM" } else { "Host" }, lanes, records.end, groups, Item::Task, describe))
        .note(note)
}

fn intervals(report: &Arc<Report>) -> Chart {
    let (plan, own) = (&report.plan, report.clone());
    let mut owners: FxHashMap<usize, Vec<Span>> = FxHashMap::default();
    for interval in &report.records.intervals {
        let (cores, group) =
            (plan.vm(interval.vm).cores, plan.vms.locate(interval.vm.index()).0.min(MAX_GROUPS) as u16);
        let span = Span {
            start: interval.from,
            end: interval.to,
            cores,
            item: interval.vm.index() as u32,
            group,
            marked: false,
        };
        owners.entry(interval.host.index()).or_default().push(span);
    }
    let lanes = lanes(owners, |host| (plan.host_name(HostId::new(host)), plan.host(HostId::new(host)).cores));
    let groups = legend(plan.model.vms.iter().map(|vm| vm.name.as_str()));
    Chart::new(
        "",
        Gantt::new("Host", lanes, report.records.end, groups, Item::vm, move |vm| own.plan.vm_name(VmId::new(vm))),
    )
}

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "gantt",
        title: "Gantt chart of tasks",
        page: Page::Timeline,
        has: has_tasks,
        make: |runs| Block::Chart(tasks(&runs.report)),
    }),
    Content::Entry(&Entry {
        key: "placements",
        title: "VMs on hosts over time",
        page: Page::Timeline,
        has: |report| report.is_detailed() && !report.records.intervals.is_empty(),
        make: |runs| Block::Chart(intervals(&runs.report)),
    }),
    Content::Entry(&super::operations::VMS_OVER_TIME),
];
