//! The utilisation of hosts, links and switches.

use super::charts::{STEPS, bars};
use crate::engine::network::Way;
use crate::model::ids::HostId;
use crate::model::units::Dimension::{Data, Fraction};
use crate::report::chart::{Axis, Chart, Colour, Heat, Lines};
use crate::report::outcome::Report;
use crate::report::section::Block;

/// With more hosts than this, neighbours share a row.
const MAX_ROWS: usize = 32;
const MAX_LINKS_PLOTTED: usize = 6;

fn hosts(report: &Report) -> Vec<Block> {
    let (plan, all, end) = (&report.plan, &report.records.host_series, report.records.end);
    let (mut rows, mut total, mut total_cores) = (Vec::new(), vec![0.0; STEPS], 0.0);
    for chunk in all.chunks(all.len().div_ceil(MAX_ROWS).max(1)) {
        let hosts = chunk[0].hosts.start..chunk[chunk.len() - 1].hosts.end;
        let cores: f64 = hosts.clone().map(|host| f64::from(plan.host(HostId::new(host)).cores)).sum();
        let mut busy = vec![0.0; STEPS];
        for (step, mean) in chunk.iter().flat_map(|series| series.busy_cores.means(end, STEPS).into_iter().enumerate())
        {
            busy[step] += mean / cores;
            total[step] += mean;
        }
        total_cores += cores;
        let name = plan.host_name(HostId::new(hosts.start));
        rows.push((if hosts.len() > 1 { format!("{name} +{}", hosts.len() - 1) } else { name }, busy));
    }
    if total.iter().all(|&busy| busy == 0.0) {
        return Vec::new();
    }
    total.iter_mut().for_each(|busy| *busy /= total_cores);
    let axis = Axis::new("Cores busy", Fraction);
    let together =
        Lines::new(Axis::clock(), axis.clone()).level("All hosts", Colour::COMPUTING, end, &total).up_to(1.0);
    vec![
        Block::Chart(Chart::new("Utilisation of all hosts", together)),
        Block::Chart(Chart::new("Utilisation of each host", Heat::over_time("Host", axis, end, rows))),
    ]
}

/// The links that carried data, busiest first.
pub(super) fn used_links(report: &Report) -> Vec<usize> {
    let (model, network) = (&report.plan.model, &report.network);
    let mut links: Vec<usize> = (0..model.links.len()).filter(|&link| network.link(link).bytes > 0.0).collect();
    links.sort_by(|&a, &b| network.link(b).mean.total_cmp(&network.link(a).mean));
    links
}

pub(super) fn links_over_time(report: &Report, links: &[usize]) -> Block {
    let mut lines = Lines::new(Axis::clock(), Axis::new("Bandwidth in use", Fraction));
    for (rank, &link) in links.iter().take(MAX_LINKS_PLOTTED).enumerate() {
        let ways = Way::BOTH.into_iter().filter_map(|way| report.network.over_time(link, None, way, STEPS));
        if let Some(means) = ways.max_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum())) {
            lines = lines.level(report.link_name(link), Colour::nth(rank), report.records.end, &means);
        }
    }
    let note = "In each link's busier direction; for a cluster, the mean of its cables.";
    Block::Chart(Chart::new("Utilisation of the busiest links", lines).note(note))
}

fn network(report: &Report) -> Vec<Block> {
    let (model, network, links) = (&report.plan.model, &report.network, used_links(report));
    if links.is_empty() {
        return vec![Block::Text("No data crossed the network.".into())];
    }
    let (name, data) = (|row: usize| report.link_name(links[row]), [("Data", Colour::TRANSFER)]);
    let mut blocks = vec![
        links_over_time(report, &links),
        bars(
            "Busiest links",
            ("Link", Axis::new("Mean utilisation", Fraction)),
            [("Utilisation", Colour::TRANSFER)],
            (links.len(), name),
            |row| [network.link(links[row]).mean],
        ),
        bars("Data through each link", ("Link", Axis::new("Data", Data)), data, (links.len(), name), |row| {
            [network.link(links[row]).bytes]
        }),
    ];
    if !model.switches.is_empty() {
        let switches = (model.switches.len(), |switch: usize| model.switches[switch].name.clone());
        blocks.push(bars("Data through each switch", ("Switch", Axis::new("Data", Data)), data, switches, |switch| {
            [network.switch_bytes(switch)]
        }));
    }
    blocks
}

pub(super) fn blocks(report: &Report) -> Vec<Block> {
    [hosts(report), network(report)].concat()
}
