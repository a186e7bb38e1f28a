//! Energy, failures and service levels.

use std::sync::Arc;

use super::charts::{bars, each, levels};
use super::entry::{Content, Entry, Page, Runs};
use super::{records, summary};
use crate::model::quantity::{Fraction, Money, Seconds, Watts, Work};
use crate::model::units::Dimension::{self, Energy, Power};
use crate::model::units::thousands;
use crate::report::chart::{Axis, Colour};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::rows::Rows;
use crate::report::section::{Block, Figure};
use crate::report::table::Table;
use crate::report::tables::part;

const JOULES: [(&str, Colour); 1] = [("Energy", Colour::ENERGY)];

pub(super) const ENERGY_PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "energy-figures",
        title: "Energy in numbers",
        page: Page::Energy,
        has: has_energy,
        make: energy_figures,
    }),
    Content::Entry(&Entry {
        key: "power",
        title: "Power over time",
        page: Page::Energy,
        has: has_energy,
        make: |runs| levels(runs, Axis::new("Power", Power), &[("All hosts", Colour::ENERGY, |all| &all.watts)]),
    }),
    Content::Entry(&Entry {
        key: "hosts-asleep",
        title: "Hosts asleep",
        page: Page::Energy,
        has: has_energy,
        make: |runs| levels(runs, Axis::count("Hosts"), &[("Asleep", Colour::MAIN, |all| &all.hosts_asleep)]),
    }),
    Content::Entry(&Entry {
        key: "energy-by-host",
        title: "Energy by host",
        page: Page::Energy,
        has: has_energy,
        make: |runs| {
            bars(runs, ("Host", Axis::new("Energy", Energy)), JOULES, |report| {
                each(report.records.hosts.len(), Item::host, |host| report.records.hosts[host].used.joules)
            })
        },
    }),
    Content::Entry(&Entry {
        key: "energy-by-vm",
        title: "Energy by VM",
        page: Page::Energy,
        has: |report| has_energy(report) && !report.records.vms.is_empty(),
        make: |runs| {
            bars(runs, ("VM", Axis::new("Energy", Energy)), JOULES, |report| {
                each(report.records.vms.len(), Item::vm, |vm| report.records.vms[vm].used.joules)
            })
        },
    }),
    Content::Entry(&records::MIGRATIONS),
];

pub(super) const FAILURES_PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "failure-figures",
        title: "Failures in numbers",
        page: Page::Failures,
        has: may_fail,
        make: failure_figures,
    }),
    Content::Entry(&Entry {
        key: "down",
        title: "Down over time",
        page: Page::Failures,
        has: may_fail,
        make: |runs| {
            levels(
                runs,
                Axis::count("Down"),
                &[("Hosts", Colour::BAD, |all| &all.hosts_down), ("Links", Colour::TRANSFER, |all| &all.links_down)],
            )
        },
    }),
    Content::Entry(&VMS_OVER_TIME),
];

pub(super) const SERVICE_PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "service-levels",
        title: "Service levels",
        page: Page::Service,
        has: |report| report.is_detailed() && report.plan.loads.iter().any(|load| load.sla.is_some()),
        make: service_levels,
    }),
    Content::Entry(&VMS_OVER_TIME),
    Content::Entry(&summary::TASKS_OVER_TIME),
];

pub(super) const VMS_OVER_TIME: Entry = Entry {
    key: "vms-over-time",
    title: "VMs over time",
    page: Page::Timeline,
    has: |report| report.is_detailed() && report.summary.vms.placed > 0,
    make: |runs| levels(runs, Axis::count("VMs"), &[("Placed", Colour::MAIN, |all| &all.vms_placed)]),
};

fn has_energy(report: &Report) -> bool {
    report.is_detailed() && (report.summary.energy_j > 0.0 || report.summary.migrations > 0)
}

fn may_fail(report: &Report) -> bool {
    let model = &report.plan.model;
    report.is_detailed()
        && (model.hosts.iter().any(|it| it.failures.any()) || model.links.iter().any(|it| it.failures.any()))
}

fn energy_figures(runs: &Runs) -> Block {
    let (records, summary) = (&runs.report.records, &runs.report.summary);
    Block::Figures(vec![
        Figure::new("Energy", Energy.rounded(summary.energy_j)).detail(format!("for {}", Money(summary.cost.energy))),
        Figure::new("Mean power", Watts(part(summary.energy_j, records.end)).to_string()),
        Figure::new("Peak power", Watts(records.levels.watts.peak()).to_string()),
        Figure::new("Migrations", thousands(summary.migrations)),
    ])
}

fn failure_figures(runs: &Runs) -> Block {
    let (losses, summary) = (runs.report.records.losses, &runs.report.summary);
    let failures = |label, count, seconds| {
        Figure::new(label, thousands(count)).detail(format!("down for {} in total", Seconds(seconds)))
    };
    Block::Figures(vec![
        Figure::new("Availability", Fraction(summary.availability).to_string()).detail("of all hosts' time"),
        failures("Host failures", losses.host_failures, losses.host_down_seconds),
        failures("Link failures", losses.link_failures, losses.link_down_seconds),
        Figure::new("Retries", thousands(losses.retries))
            .detail(format!("{} failed permanently", thousands(summary.tasks.failed))),
        Figure::new("Lost work", Work(losses.lost_work).to_string()),
    ])
}

fn service_levels(runs: &Runs) -> Block {
    let (report, plan) = (&runs.report, &runs.report.plan);
    let row = |workload: usize| {
        let (name, record) = (plan.model.workloads[workload].title().to_owned(), report.records.slas[workload]);
        Some((name, plan.loads[workload].sla?, record, report.costs.penalties[workload], workload))
    };
    let rows: Arc<[_]> = (0..plan.loads.len()).filter_map(row).collect();
    let [a, b, c, d, e, f] = [(); 6].map(|()| rows.clone());
    let table = Table::new("", rows.len())
        .names("Workload", move |row| a[row].0.clone())
        .number("deadline_s", "Deadline", Dimension::Time, move |row| b[row].1.deadline.0)
        .number("promised", "Promised", Dimension::Fraction, move |row| c[row].1.share.0)
        .number("met", "Met", Dimension::Fraction, move |row| {
            (d[row].2.total > 0).then(|| 1.0 - d[row].2.late as f64 / d[row].2.total as f64)
        })
        .count("violations", "Violations", move |row| e[row].2.violations(&e[row].1))
        .number("penalty", "Penalty", Dimension::Money, move |row| f[row].3);
    Block::Table(table.about(Rows::of(move |row| Item::Workload(rows[row].4))))
}
