//! Energy, failures and service levels.

use std::sync::Arc;

use super::charts::{bars, levels};
use crate::model::ids::{HostId, VmId};
use crate::model::quantity::{Fraction, Money, Seconds, Watts, Work};
use crate::model::units::Dimension::{self, Energy, Power};
use crate::model::units::thousands;
use crate::report::chart::{Axis, Colour};
use crate::report::outcome::Report;
use crate::report::section::{Block, Figure};
use crate::report::table::Table;
use crate::report::tables::{self, part};

pub(super) fn energy(report: &Arc<Report>) -> Vec<Block> {
    let (plan, records, summary) = (&report.plan, &report.records, &report.summary);
    let (axis, series) = (Axis::new("Energy", Energy), [("Energy", Colour::ENERGY)]);
    let hosts = (records.hosts.len(), |host| plan.host_name(HostId::new(host)));
    let mut blocks = vec![
        Block::Figures(vec![
            Figure::new("Energy", Energy.rounded(summary.energy_j))
                .detail(format!("for {}", Money(summary.cost.energy))),
            Figure::new("Mean power", Watts(part(summary.energy_j, records.end)).to_string()),
            Figure::new("Peak power", Watts(records.levels.watts.peak()).to_string()),
            Figure::new("Migrations", thousands(summary.migrations)),
        ]),
        levels(
            "Power over time",
            Axis::new("Power", Power),
            report,
            &[("All hosts", Colour::ENERGY, &records.levels.watts)],
        ),
        levels("Hosts asleep", Axis::count("Hosts"), report, &[("Asleep", Colour::MAIN, &records.levels.hosts_asleep)]),
        bars("Energy by host", ("Host", axis.clone()), series, hosts, |host| [records.hosts[host].used.joules]),
    ];
    if !records.vms.is_empty() {
        let vms = (records.vms.len(), |vm| plan.vm_name(VmId::new(vm)));
        blocks.push(bars("Energy by VM", ("VM", axis), series, vms, |vm| [records.vms[vm].used.joules]));
    }
    blocks.extend((summary.migrations > 0).then(|| Block::Table(tables::migrations(report))));
    blocks
}

pub(super) fn failures(report: &Report) -> Vec<Block> {
    let (losses, all) = (report.records.losses, &report.records.levels);
    let failures = |label, count, seconds| {
        Figure::new(label, thousands(count)).detail(format!("down for {} in total", Seconds(seconds)))
    };
    vec![
        Block::Figures(vec![
            Figure::new("Availability", Fraction(report.summary.availability).to_string()).detail("of all hosts' time"),
            failures("Host failures", losses.host_failures, losses.host_down_seconds),
            failures("Link failures", losses.link_failures, losses.link_down_seconds),
            Figure::new("Retries", thousands(losses.retries))
                .detail(format!("{} failed permanently", thousands(report.summary.tasks.failed))),
            Figure::new("Lost work", Work(losses.lost_work).to_string()),
        ]),
        levels(
            "Down over time",
            Axis::count("Down"),
            report,
            &[("Hosts", Colour::BAD, &all.hosts_down), ("Links", Colour::TRANSFER, &all.links_down)],
        ),
        levels("VMs over time", Axis::count("VMs"), report, &[("Placed", Colour::MAIN, &all.vms_placed)]),
    ]
}

pub(super) fn service(report: &Report) -> Vec<Block> {
    let (plan, all) = (&report.plan, &report.records.levels);
    let row = |workload: usize| {
        let (name, record) = (plan.model.workloads[workload].title().to_owned(), report.records.slas[workload]);
        Some((name, plan.loads[workload].sla?, record, report.costs.penalties[workload]))
    };
    let rows: Arc<[_]> = (0..plan.loads.len()).filter_map(row).collect();
    let mut blocks = vec![
        levels("VMs over time", Axis::count("VMs"), report, &[("Placed", Colour::MAIN, &all.vms_placed)]),
        levels(
            "Tasks over time",
            Axis::count("Tasks"),
            report,
            &[("In the system", Colour::WAITING, &all.tasks_present)],
        ),
    ];
    if !rows.is_empty() {
        let [a, b, c, d, e, f] = [(); 6].map(|()| rows.clone());
        let table = Table::new("Service levels", rows.len())
            .names("Workload", move |row| a[row].0.clone())
            .number("deadline_s", "Deadline", Dimension::Time, move |row| b[row].1.deadline.0)
            .number("promised", "Promised", Dimension::Fraction, move |row| c[row].1.share.0)
            .number("met", "Met", Dimension::Fraction, move |row| {
                (d[row].2.total > 0).then(|| 1.0 - d[row].2.late as f64 / d[row].2.total as f64)
            })
            .count("violations", "Violations", move |row| e[row].2.violations(&e[row].1))
            .number("penalty", "Penalty", Dimension::Money, move |row| f[row].3);
        blocks.insert(0, Block::Table(table));
    }
    blocks
}
