//! What the run cost, by resource, VM, host and user.

use super::charts::bars;
use crate::model::ids::{HostId, VmId};
use crate::model::quantity::Money;
use crate::model::units::Dimension;
use crate::report::chart::{Axis, Bars, Chart, Colour};
use crate::report::outcome::{Cost, Costs, Report};
use crate::report::section::{Block, Figure};

/// In the order of [`Cost::parts`].
const COLOURS: [Colour; Cost::PARTS] =
    [Colour::COMPUTING, Colour::MEMORY, Colour::DISK, Colour::TRANSFER, Colour::ENERGY, Colour::BAD];

fn by(what: &str, costs: &[Cost], name: impl Fn(usize) -> String) -> Block {
    let labels = Cost::default().parts();
    let series: [_; Cost::PARTS] = std::array::from_fn(|part| (labels[part].0, COLOURS[part]));
    let title = format!("Cost by {}", if what == "VM" { what.into() } else { what.to_lowercase() });
    bars(&title, (what, Axis::new("Cost", Dimension::Money)), series, (costs.len(), name), |row| {
        costs[row].parts().map(|part| part.1)
    })
}

pub(super) fn blocks(report: &Report) -> Vec<Block> {
    let (plan, costs) = (&report.plan, &report.costs);
    if costs.total.total == 0.0 {
        return vec![Block::Text("Nothing in this run has a price. Prices are set in the Costs view.".into())];
    }
    let parts: Vec<_> = costs.total.parts().into_iter().zip(COLOURS).filter(|(part, _)| part.1 > 0.0).collect();
    let figures = [("Cost", costs.total.total)].into_iter().chain(parts.iter().map(|it| it.0));
    let resources =
        Bars::new("Resource", parts.iter().map(|it| it.0.0.into()).collect(), Axis::new("Cost", Dimension::Money))
            .series("Cost", Colour::MAIN, parts.iter().map(|it| it.0.1).collect())
            .row_colours(parts.iter().map(|it| it.1).collect());
    let mut blocks = vec![
        Block::Figures(figures.map(|(label, cost)| Figure::new(label, Money(cost).to_string())).collect()),
        Block::Chart(Chart::new("Cost by resource", resources)),
        by("Host", &Costs::by_host(plan, &report.records), |host| plan.host_name(HostId::new(host))),
    ];
    if !costs.vms.is_empty() {
        blocks.push(by("VM", &costs.vms, |vm| plan.vm_name(VmId::new(vm))));
    }
    if !plan.users.is_empty() {
        let payers: Vec<Cost> =
            costs.users.iter().copied().chain(Some(costs.no_user).filter(|cost| cost.total > 0.0)).collect();
        blocks.push(by("User", &payers, |user| plan.users.get(user).cloned().unwrap_or("(no user)".into())));
    }
    blocks
}
