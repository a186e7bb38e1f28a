//! What the run cost, by resource, VM, host and user.

use super::charts::{BarRows, bars, chart};
use super::entry::{Content, Entry, Page, Runs};
use crate::model::quantity::Money;
use crate::model::units::Dimension;
use crate::report::chart::{Axis, Bars, Colour};
use crate::report::item::Item;
use crate::report::outcome::{Cost, Costs, Report};
use crate::report::section::{Block, Figure};

/// In the order of [`Cost::parts`].
const COLOURS: [Colour; Cost::PARTS] =
    [Colour::COMPUTING, Colour::MEMORY, Colour::DISK, Colour::TRANSFER, Colour::ENERGY, Colour::BAD];

pub(super) const PAGE: &[Content] = &[
    Content::Remarks(|report| {
        let text = "Nothing in this run has a price. Select a host to give it prices.";
        (!has_cost(report)).then(|| Block::Text(text.into())).into_iter().collect()
    }),
    Content::Entry(&Entry {
        key: "cost-figures",
        title: "Cost in numbers",
        page: Page::Cost,
        has: has_cost,
        make: figures,
    }),
    Content::Entry(&Entry {
        key: "cost-by-resource",
        title: "Cost by resource",
        page: Page::Cost,
        has: has_cost,
        make: by_resource,
    }),
    Content::Entry(&Entry {
        key: "cost-by-host",
        title: "Cost by host",
        page: Page::Cost,
        has: has_cost,
        make: |runs| by(runs, "Host", |report| rows(&Costs::by_host(&report.plan, &report.records), Item::host)),
    }),
    Content::Entry(&Entry {
        key: "cost-by-vm",
        title: "Cost by VM",
        page: Page::Cost,
        has: |report| has_cost(report) && !report.costs.vms.is_empty(),
        make: |runs| by(runs, "VM", |report| rows(&report.costs.vms, Item::vm)),
    }),
    Content::Entry(&Entry {
        key: "cost-by-user",
        title: "Cost by user",
        page: Page::Cost,
        has: |report| has_cost(report) && !report.plan.users.is_empty(),
        make: |runs| {
            by(runs, "User", |report| {
                let unpaid = Some(report.costs.no_user).filter(|cost| cost.total > 0.0);
                [rows(&report.costs.users, Item::user), rows(unpaid.as_slice(), |_| Item::NoUser)].concat()
            })
        },
    }),
];

fn has_cost(report: &Report) -> bool {
    report.costs.total.total != 0.0
}

fn rows(costs: &[Cost], item: fn(usize) -> Item) -> BarRows<{ Cost::PARTS }> {
    costs.iter().enumerate().map(|(index, cost)| (item(index), cost.parts().map(|part| part.1))).collect()
}

fn by(runs: &Runs, what: &str, read: fn(&Report) -> BarRows<{ Cost::PARTS }>) -> Block {
    let labels = Cost::default().parts();
    let series = std::array::from_fn(|part| (labels[part].0, COLOURS[part]));
    bars(runs, (what, Axis::new("Cost", Dimension::Money)), series, read)
}

fn figures(runs: &Runs) -> Block {
    let total = runs.report.costs.total;
    let all = [("Cost", total.total)].into_iter().chain(total.parts().into_iter().filter(|part| part.1 > 0.0));
    Block::Figures(
        all.map(|(label, cost)| Figure::new(label, Money(cost).to_string()).about(Item::TotalCost)).collect(),
    )
}

fn by_resource(runs: &Runs) -> Block {
    let (parts, before) = (runs.report.costs.total.parts(), runs.baseline.as_ref().map(|it| it.costs.total.parts()));
    let shown: Vec<usize> = (0..Cost::PARTS)
        .filter(|&part| parts[part].1 > 0.0 || before.is_some_and(|before| before[part].1 > 0.0))
        .collect();
    let names = shown.iter().map(|&part| parts[part].0.into()).collect();
    let bars = Bars::new("Resource", names, Axis::new("Cost", Dimension::Money))
        .series("Cost", Colour::MAIN, shown.iter().map(|&part| parts[part].1).collect())
        .row_colours(shown.iter().map(|&part| (parts[part].0.into(), COLOURS[part])).collect())
        .baseline(before.iter().flat_map(|before| shown.iter().map(|&part| before[part].1)).collect())
        .items(vec![Item::TotalCost; shown.len()]);
    chart(bars, "")
}
