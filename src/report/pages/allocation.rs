//! Where VMs and tasks went.

use std::sync::Arc;

use super::charts::{MAX_BARS, bars};
use crate::model::ids::{HostId, VmId};
use crate::model::units::{Dimension, counted};
use crate::policy::Room;
use crate::report::chart::{Axis, Bars, Chart, Colour, Histogram};
use crate::report::outcome::Report;
use crate::report::overlay::PeakPlacement;
use crate::report::section::Block;
use crate::report::table::Table;

/// VM groups past this many share a colour.
const MAX_GROUPS: usize = 8;

fn per_host(report: &Report, peak: &PeakPlacement) -> Vec<Block> {
    let (plan, count) = (&report.plan, report.plan.hosts.total());
    let (mut vms, mut cores) = (vec![0.0; count], vec![0.0; count]);
    for interval in &peak.intervals {
        vms[interval.host.index()] += 1.0;
        cores[interval.host.index()] += f64::from(plan.vm(interval.vm).cores);
    }
    let (name, offered) =
        (|host| plan.host_name(HostId::new(host)), |host| Room::of_host(plan.host(HostId::new(host))).cores as f64);
    if count > MAX_BARS {
        let parts: Vec<f64> = cores.iter().enumerate().map(|(host, cores)| cores / offered(host)).collect();
        let full = Histogram::new(Axis::new("Cores reserved", Dimension::Fraction), "Hosts", &parts);
        let charts = [
            Chart::new("VMs per host", Histogram::new(Axis::count("VMs on a host"), "Hosts", &vms)),
            Chart::new("How full the hosts are", full),
        ];
        return charts.map(|chart| Block::Chart(chart.note(peak.note()))).into();
    }
    let mut by_group = vec![vec![0.0; count]; plan.model.vms.len().min(MAX_GROUPS + 1)];
    for interval in &peak.intervals {
        by_group[plan.vms.locate(interval.vm.index()).0.min(MAX_GROUPS)][interval.host.index()] +=
            f64::from(plan.vm(interval.vm).cores);
    }
    let mut reserved = Bars::new("Host", (0..count).map(name).collect(), Axis::count("Cores")).stacked();
    for (group, cores) in by_group.into_iter().enumerate() {
        reserved = reserved.series(
            if group < MAX_GROUPS { &plan.model.vms[group].name } else { "Others" },
            Colour::nth(group),
            cores,
        );
    }
    let reserved = reserved.series("Free", Colour::Muted, (0..count).map(|host| offered(host) - cores[host]).collect());
    vec![
        Block::Chart(Chart::new("Cores reserved on each host", reserved).note(peak.note())),
        bars("VMs per host", ("Host", Axis::count("VMs")), [("VMs", Colour::MAIN)], (count, name), |host| [vms[host]]),
    ]
}

pub(super) fn blocks(report: &Arc<Report>) -> Vec<Block> {
    let (plan, records) = (&report.plan, &report.records);
    let mut blocks = Vec::new();
    if report.summary.vms.rejected > 0 {
        blocks.push(Block::Warning(format!("{} found no host.", counted(report.summary.vms.rejected, "VM"))));
    }
    let (axis, series) = (Axis::count("Tasks"), [("Tasks", Colour::MAIN)]);
    if plan.vms.total() == 0 {
        let hosts = (records.hosts.len(), |host| plan.host_name(HostId::new(host)));
        return vec![bars("Tasks per host", ("Host", axis), series, hosts, |host| {
            [records.hosts[host].used.tasks.into()]
        })];
    }
    blocks.extend(per_host(report, &PeakPlacement::fullest(report)));
    let placed: Vec<VmId> =
        (0..records.vms.len()).filter(|&vm| records.vms[vm].host.is_some()).map(VmId::new).collect();
    if report.summary.tasks.completed > 0 {
        let vms = (placed.len(), |row: usize| plan.vm_name(placed[row]));
        blocks.push(bars("Tasks per VM", ("VM", axis), series, vms, |row| {
            [records.vms[placed[row].index()].used.tasks.into()]
        }));
    }
    if plan.vmms.len() > 1 {
        let held = |vmm: usize| {
            placed
                .iter()
                .filter_map(|vm| records.vms[vm.index()].host)
                .filter(|host| plan.vmms[vmm].hosts().any(|it| it.contains(&host.index())))
                .count()
        };
        let vmms = (plan.vmms.len(), |vmm: usize| plan.model.vmms[vmm].name.clone());
        blocks.push(bars("VMs per datacenter", ("VMM", Axis::count("VMs")), [("VMs", Colour::MAIN)], vmms, |vmm| {
            [held(vmm) as f64]
        }));
    }
    let rejected: Arc<[_]> =
        records.vms.iter().enumerate().filter_map(|(vm, record)| Some((VmId::new(vm), record.rejection?))).collect();
    if !rejected.is_empty() {
        let (report, reasons) = (report.clone(), rejected.clone());
        let table =
            Table::new("Rejected VMs", rejected.len()).names("VM", move |row| report.plan.vm_name(rejected[row].0));
        blocks.insert(1, Block::Table(table.names("Reason", move |row| reasons[row].1.to_string())));
    }
    blocks
}
