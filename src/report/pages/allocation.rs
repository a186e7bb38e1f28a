//! Where VMs and tasks went.

use std::sync::Arc;

use super::charts::{MAX_BARS, bars, chart, each, histogram};
use super::entry::{Content, Entry, Page, Runs};
use super::lanes::MAX_VM_GROUPS;
use crate::engine::records::PlacementInterval;
use crate::model::ids::{HostId, VmId};
use crate::model::units::{Dimension, counted};
use crate::policy::Room;
use crate::report::chart::{Axis, Bars, Colour};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::overlay::PeakPlacement;
use crate::report::rows::Rows;
use crate::report::section::Block;
use crate::report::table::Table;

const TASKS: [(&str, Colour); 1] = [("Tasks", Colour::MAIN)];
const VMS: [(&str, Colour); 1] = [("VMs", Colour::MAIN)];

pub(super) const PAGE: &[Content] = &[
    Content::Remarks(|report| {
        let rejected = Some(report.summary.vms.rejected).filter(|&count| count > 0);
        rejected.map(|count| Block::Warning(format!("{} found no host.", counted(count, "VM")))).into_iter().collect()
    }),
    Content::Entry(&Entry {
        key: "rejected-vms",
        title: "Rejected VMs",
        page: Page::Allocation,
        has: |report| report.summary.vms.rejected > 0,
        make: rejected,
    }),
    Content::Entry(&Entry {
        key: "cores-reserved",
        title: "Cores reserved on each host",
        page: Page::Allocation,
        has: |report| report.plan.vms.total() > 0,
        make: cores_reserved,
    }),
    Content::Entry(&Entry {
        key: "vms-per-host",
        title: "VMs per host",
        page: Page::Allocation,
        has: |report| report.plan.vms.total() > 0,
        make: vms_per_host,
    }),
    Content::Entry(&Entry {
        key: "tasks-per-vm",
        title: "Tasks per VM",
        page: Page::Allocation,
        has: |report| report.summary.vms.placed > 0 && report.summary.tasks.completed > 0,
        make: |runs| {
            bars(runs, ("VM", Axis::count("Tasks")), TASKS, |report| {
                let placed = report.records.vms.iter().enumerate().filter(|(_, record)| record.host.is_some());
                placed.map(|(vm, record)| (Item::vm(vm), [record.used.tasks.into()])).collect()
            })
        },
    }),
    Content::Entry(&Entry {
        key: "tasks-per-host",
        title: "Tasks per host",
        page: Page::Allocation,
        has: |report| report.summary.tasks.completed > 0,
        make: |runs| {
            bars(runs, ("Host", Axis::count("Tasks")), TASKS, |report| {
                each(report.records.hosts.len(), Item::host, |host| report.records.hosts[host].used.tasks.into())
            })
        },
    }),
    Content::Entry(&Entry {
        key: "vms-per-datacenter",
        title: "VMs per datacenter",
        page: Page::Allocation,
        has: |report| report.plan.vms.total() > 0 && report.plan.vmms.len() > 1,
        make: |runs| {
            bars(runs, ("VMM", Axis::count("VMs")), VMS, |report| {
                each(report.plan.vmms.len(), Item::Vmm, |vmm| {
                    let holds = |host: &HostId| report.plan.vmms[vmm].hosts().any(|it| it.contains(&host.index()));
                    report.records.vms.iter().filter_map(|vm| vm.host).filter(holds).count() as f64
                })
            })
        },
    }),
];

/// For each host, the sum of `amount` over the VMs that it has when the hosts are fullest.
fn at_peak(report: &Report, amount: impl Fn(&PlacementInterval) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; report.plan.hosts.total()];
    PeakPlacement::fullest(report).intervals.iter().for_each(|it| sums[it.host.index()] += amount(it));
    sums
}

fn cores_at_peak(report: &Report) -> Vec<f64> {
    at_peak(report, |interval| report.plan.vm(interval.vm).cores.into())
}

fn cores_offered(report: &Report, host: usize) -> f64 {
    Room::of_host(report.plan.host(HostId::new(host))).cores as f64
}

fn cores_reserved(runs: &Runs) -> Block {
    let (report, plan) = (&runs.report, &runs.report.plan);
    let (count, peak) = (plan.hosts.total(), PeakPlacement::fullest(report));
    if count > MAX_BARS {
        let shares = histogram(runs, Axis::new("Cores reserved", Dimension::Fraction), "Hosts", |report| {
            let cores = cores_at_peak(report).into_iter().enumerate();
            cores.map(|(host, cores)| cores / cores_offered(report, host)).collect::<Vec<_>>()
        });
        return chart(shares, peak.note());
    }
    let mut by_group = vec![vec![0.0; count]; plan.model.vms.len().min(MAX_VM_GROUPS + 1)];
    let mut free: Vec<f64> = (0..count).map(|host| cores_offered(report, host)).collect();
    for interval in &peak.intervals {
        let cores = f64::from(plan.vm(interval.vm).cores);
        by_group[plan.vms.locate(interval.vm.index()).0.min(MAX_VM_GROUPS)][interval.host.index()] += cores;
        free[interval.host.index()] -= cores;
    }
    let hosts: Vec<Item> = (0..count).map(Item::host).collect();
    let names = hosts.iter().map(|&host| report.name_of(host)).collect();
    let mut reserved = Bars::new("Host", names, Axis::count("Cores")).stacked();
    for (group, cores) in by_group.into_iter().enumerate() {
        let name = if group < MAX_VM_GROUPS { &plan.model.vms[group].name } else { "Others" };
        reserved = reserved.series(name, Colour::vm(group), cores);
    }
    if let Some(before) = runs.baseline.as_deref().map(cores_at_peak) {
        let cores = |&host: &Item| {
            if let Some(Item::Host(host)) = runs.in_baseline(host) { before[host.index()] } else { f64::NAN }
        };
        reserved = reserved.baseline(hosts.iter().map(cores).collect());
    }
    chart(reserved.series("Free", Colour::Muted, free).items(hosts), peak.note())
}

fn vms_per_host(runs: &Runs) -> Block {
    if runs.report.plan.hosts.total() > MAX_BARS {
        let counts = histogram(runs, Axis::count("VMs on a host"), "Hosts", |report| at_peak(report, |_| 1.0));
        return chart(counts, PeakPlacement::fullest(&runs.report).note());
    }
    bars(runs, ("Host", Axis::count("VMs")), VMS, |report| {
        let vms = at_peak(report, |_| 1.0);
        each(vms.len(), Item::host, |host| vms[host])
    })
}

fn rejected(runs: &Runs) -> Block {
    let records = runs.report.records.vms.iter().enumerate();
    let rows: Arc<[_]> = records.filter_map(|(vm, record)| Some((VmId::new(vm), record.rejection?))).collect();
    let (report, [names, reasons]) = (runs.report.clone(), [rows.clone(), rows.clone()]);
    let table = Table::new("", rows.len())
        .names("VM", move |row| report.plan.vm_name(names[row].0))
        .names("Reason", move |row| reasons[row].1.to_string());
    Block::Table(table.about(Rows::of(move |row| Item::Vm(rows[row].0))))
}
