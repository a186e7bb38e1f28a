//! The utilisation of hosts, links and switches.

use std::ops::Range;

use super::charts::{STEPS, bars, chart, each};
use super::entry::{Content, Entry, Page, Runs};
use crate::engine::network::Way;
use crate::model::ids::HostId;
use crate::model::units::Dimension::{Data, Fraction};
use crate::report::chart::{Axis, Colour, Heat, Lines};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::section::Block;

/// With more hosts than this, neighbours share a row.
const MAX_ROWS: usize = 32;
const MAX_LINKS_PLOTTED: usize = 6;
const DATA: [(&str, Colour); 1] = [("Data", Colour::TRANSFER)];

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "utilisation",
        title: "Utilisation of all hosts",
        page: Page::Usage,
        has: has_busy_hosts,
        make: all_hosts,
    }),
    Content::Entry(&Entry {
        key: "host-utilisation",
        title: "Utilisation of each host",
        page: Page::Usage,
        has: has_busy_hosts,
        make: each_host,
    }),
    Content::Remarks(|report| {
        (!has_traffic(report)).then(|| Block::Text("No data crossed the network.".into())).into_iter().collect()
    }),
    Content::Entry(&LINKS_OVER_TIME),
    Content::Entry(&Entry {
        key: "busiest-links",
        title: "Busiest links",
        page: Page::Usage,
        has: has_traffic,
        make: |runs| {
            bars(
                runs,
                ("Link", Axis::new("Mean utilisation", Fraction)),
                [("Utilisation", Colour::TRANSFER)],
                |report| {
                    used_links(report)
                        .into_iter()
                        .map(|link| (Item::Link(link), [report.network.link(link).mean]))
                        .collect()
                },
            )
        },
    }),
    Content::Entry(&Entry {
        key: "link-data",
        title: "Data through each link",
        page: Page::Usage,
        has: has_traffic,
        make: |runs| {
            bars(runs, ("Link", Axis::new("Data", Data)), DATA, |report| {
                used_links(report)
                    .into_iter()
                    .map(|link| (Item::Link(link), [report.network.link(link).bytes]))
                    .collect()
            })
        },
    }),
    Content::Entry(&Entry {
        key: "switch-data",
        title: "Data through each switch",
        page: Page::Usage,
        has: |report| has_traffic(report) && !report.plan.model.switches.is_empty(),
        make: |runs| {
            bars(runs, ("Switch", Axis::new("Data", Data)), DATA, |report| {
                each(report.plan.model.switches.len(), Item::Switch, |switch| report.network.switch_bytes(switch))
            })
        },
    }),
];

pub(super) const LINKS_OVER_TIME: Entry = Entry {
    key: "link-utilisation",
    title: "Utilisation of the busiest links",
    page: Page::Usage,
    has: has_traffic,
    make: links_over_time,
};

fn has_busy_hosts(report: &Report) -> bool {
    report.is_detailed() && report.records.host_series.iter().any(|series| series.busy_cores.peak() > 0.0)
}

fn has_traffic(report: &Report) -> bool {
    report.is_detailed() && (0..report.plan.model.links.len()).any(|link| report.network.link(link).bytes > 0.0)
}

/// The share of the cores of some neighbouring hosts that is busy in each step. Hosts that are recorded together with
/// one of them count too.
fn busy_share(report: &Report, hosts: Range<usize>) -> Vec<f64> {
    let all = &report.records.host_series;
    let first = all.partition_point(|series| series.hosts.end <= hosts.start);
    let (mut busy, mut cores) = (vec![0.0; STEPS], 0.0);
    for series in all[first..].iter().take_while(|series| series.hosts.start < hosts.end) {
        cores += series.hosts.clone().map(|host| f64::from(report.plan.host(HostId::new(host)).cores)).sum::<f64>();
        busy.iter_mut().zip(series.busy_cores.means(report.records.end, STEPS)).for_each(|(sum, mean)| *sum += mean);
    }
    busy.into_iter().map(|busy| busy / cores).collect()
}

fn all_hosts(runs: &Runs) -> Block {
    let report = &runs.report;
    let busy = busy_share(report, 0..report.plan.hosts.total());
    let lines = Lines::new(Axis::clock(), Axis::new("Cores busy", Fraction));
    let before = runs.level_before(|it| Some(busy_share(it, 0..it.plan.hosts.total())));
    chart(lines.level("All hosts", Colour::COMPUTING, report.records.end, &busy).baseline(before).up_to(1.0), "")
}

fn each_host(runs: &Runs) -> Block {
    let (report, all) = (&runs.report, &runs.report.records.host_series);
    let chunks = all.chunks(all.len().div_ceil(MAX_ROWS).max(1));
    let groups: Vec<Range<usize>> = chunks.map(|it| it[0].hosts.start..it[it.len() - 1].hosts.end).collect();
    let row = |hosts: &Range<usize>| {
        let name = report.plan.host_name(HostId::new(hosts.start));
        (if hosts.len() > 1 { format!("{name} +{}", hosts.len() - 1) } else { name }, busy_share(report, hosts.clone()))
    };
    let mut heat = Heat::over_time(
        "Host",
        Axis::new("Cores busy", Fraction),
        report.records.end,
        groups.iter().map(row).collect(),
    );
    if let Some(baseline) = &runs.baseline {
        let before = |hosts: &Range<usize>| match runs.in_baseline(Item::host(hosts.start)) {
            Some(Item::Host(first)) => busy_share(baseline, first.index()..first.index() + hosts.len()),
            _ => Vec::new(),
        };
        heat = heat.baseline(baseline.records.end, groups.iter().map(before).collect());
    }
    chart(heat.items(groups.iter().map(|hosts| Item::host(hosts.start)..=Item::host(hosts.end - 1)).collect()), "")
}

/// The links that carried data, busiest first.
fn used_links(report: &Report) -> Vec<usize> {
    let (model, network) = (&report.plan.model, &report.network);
    let mut links: Vec<usize> = (0..model.links.len()).filter(|&link| network.link(link).bytes > 0.0).collect();
    links.sort_by(|&a, &b| network.link(b).mean.total_cmp(&network.link(a).mean));
    links
}

fn busier_direction(report: &Report, link: usize) -> Option<Vec<f64>> {
    let ways = Way::BOTH.into_iter().filter_map(|way| report.network.over_time(link, None, way, STEPS));
    ways.max_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum()))
}

fn links_over_time(runs: &Runs) -> Block {
    let report = &runs.report;
    let mut lines = Lines::new(Axis::clock(), Axis::new("Bandwidth in use", Fraction));
    for (rank, link) in used_links(report).into_iter().take(MAX_LINKS_PLOTTED).enumerate() {
        if let Some(means) = busier_direction(report, link) {
            let before = runs.level_before(|baseline| match runs.in_baseline(Item::Link(link))? {
                Item::Link(link) => busier_direction(baseline, link),
                _ => None,
            });
            lines = lines
                .level(report.link_name(link), Colour::nth(rank), report.records.end, &means)
                .item(Item::Link(link))
                .baseline(before);
        }
    }
    chart(lines, "In each link's busier direction; for a cluster, the mean of its cables.")
}
