//! A cost's formula, with the numbers filled in.

use std::collections::BTreeMap;

use crate::model::form::Variants;
use crate::model::ids::{HostId, UserId, VmId};
use crate::model::quantity::{Bytes, Money};
use crate::model::resources::Resource;
use crate::model::units::durations::{self, Precision};
use crate::model::units::{Dimension, counted, significant};
use crate::report::outcome::{Charge, Costs, Report};
use crate::report::section::Block;

const MAX_LINES: usize = 30;

fn time(hours: f64) -> String {
    durations::show(hours * 3600.0, hours * 3600.0, Precision::Seconds)
}

fn price(price: Money) -> String {
    format!("${}", Dimension::Money.exact(price.0))
}

/// A line for each resource of each pair of a VM icon and a host icon.
fn placement_lines(report: &Report, wanted: impl Fn(&Charge) -> bool) -> Vec<String> {
    let plan = &report.plan;
    let mut sums: BTreeMap<(usize, usize), (u64, f64, f64)> = BTreeMap::new();
    for charge in Costs::charges(plan, &report.records).filter(wanted) {
        let sum =
            sums.entry((plan.vms.locate(charge.vm.index()).0, plan.hosts.locate(charge.host.index()).0)).or_default();
        *sum = (sum.0 + 1, sum.1 + charge.core_hours, sum.2 + charge.hours);
    }
    let line = |((vm, host), (count, core_hours, hours)): ((usize, usize), (u64, f64, f64))| {
        let (vm, host) = (&plan.model.vms[vm], &plan.model.hosts[host]);
        let cores = if core_hours == hours * f64::from(vm.cores) {
            format!("{} × {}", counted(vm.cores.into(), "core"), time(hours))
        } else {
            format!("{} of core time", time(core_hours))
        };
        let billed = |resource: Resource| {
            if resource == Resource::Cores {
                return (cores.clone(), core_hours);
            }
            let (size, unit, name) = (resource.units_of(vm), resource.definition().unit, resource.name());
            (format!("{} {unit} of {name} × {}", significant(size), time(hours)), size * hours)
        };
        let parts = Resource::priced()
            .map(|(resource, _)| (billed(resource), host.price.of(resource)))
            .filter(|(it, rate)| it.1 * rate.0 > 0.0)
            .map(|((text, amount), rate)| format!("\n{text} × {} an hour = {}", price(rate), Money(amount * rate.0)));
        let many = if count > 1 { format!(", {count} placements in total") } else { String::new() };
        Some(parts.collect::<String>())
            .filter(|parts| !parts.is_empty())
            .map(|parts| format!("{} on {}{many}:{parts}", vm.name, host.name))
    };
    let mut lines: Vec<String> = sums.into_iter().filter_map(line).take(MAX_LINES + 1).collect();
    lines.iter_mut().skip(MAX_LINES).for_each(|line| *line = "The table of VMs lists the rest.".into());
    lines
}

fn direct(report: &Report, icon: usize, hosts: std::ops::Range<usize>) -> Option<String> {
    let (host, hours) = (
        &report.plan.model.hosts[icon],
        report.records.hosts[hosts].iter().map(|it| it.direct_core_seconds / 3600.0).sum::<f64>(),
    );
    let cost = Some(hours * host.price.core_hour.0).filter(|&cost| cost > 0.0)?;
    Some(format!(
        "Tasks on {}: {} of core time × {} an hour = {}",
        host.name,
        time(hours),
        price(host.price.core_hour),
        Money(cost)
    ))
}

/// Adds the data, the energy and the total.
fn bill(report: &Report, mut lines: Vec<String>, [bytes, joules]: [f64; 2], total: f64) -> Vec<Block> {
    let prices = report.plan.model.price;
    for (noun, amount, unit, rate) in
        [("Transfer", bytes / Bytes::GB, "GB", prices.transfer_gb), ("Energy", joules / 3.6e6, "kWh", prices.kwh)]
    {
        lines.extend(
            (amount * rate.0 > 0.0).then(|| {
                format!("{noun}: {} {unit} × {} = {}", significant(amount), price(rate), Money(amount * rate.0))
            }),
        );
    }
    let billing = if report.plan.vms.total() > 0 && total > 0.0 { report.plan.model.billing.choice().help } else { "" };
    lines.push(format!("The total cost is {}. {billing}", Money(total)).trim_end().into());
    lines.into_iter().map(Block::Text).collect()
}

pub(super) fn of_vm(report: &Report, vm: VmId) -> Vec<Block> {
    let (used, total) = (report.records.vms[vm.index()].used, report.costs.vms[vm.index()].total);
    if total > 0.0 {
        bill(report, placement_lines(report, |charge| charge.vm == vm), [used.bytes, used.joules], total)
    } else {
        Vec::new()
    }
}

pub(super) fn of_host(report: &Report, host: HostId) -> Vec<Block> {
    let (mut lines, used) =
        (placement_lines(report, |charge| charge.host == host), report.records.hosts[host.index()].used);
    lines.extend(direct(report, report.plan.hosts.locate(host.index()).0, host.index()..host.index() + 1));
    bill(report, lines, [used.bytes, used.joules], Costs::by_host(&report.plan, &report.records)[host.index()].total)
}

fn penalties(report: &Report, wanted: impl Fn(Option<UserId>) -> bool) -> impl Iterator<Item = String> {
    report.plan.loads.iter().enumerate().filter(move |(_, load)| wanted(load.user)).filter_map(|(index, load)| {
        let (sla, name) =
            (load.sla.filter(|_| report.costs.penalties[index] > 0.0)?, report.plan.model.workloads[index].title());
        let late = counted(report.records.slas[index].violations(&sla), "violation");
        Some(format!("SLA of {name}: {late} × {} = {}", price(sla.penalty), Money(report.costs.penalties[index])))
    })
}

pub(super) fn of_user(report: &Report, user: UserId) -> Vec<Block> {
    let (plan, totals) = (&report.plan, report.records.users[user.index()]);
    let mut lines =
        placement_lines(report, |charge| plan.vm_groups[plan.vms.locate(charge.vm.index()).0].user == Some(user));
    if totals.common_work > 0.0 {
        let part = Dimension::Fraction.rounded(totals.common_work / report.records.totals.common_work);
        lines.push(format!(
            "This user submitted {part} of the work on shared VMs and hosts, and pays that share of their cost."
        ));
    }
    lines.extend(penalties(report, |own| own == Some(user)));
    bill(report, lines, [totals.bytes, 0.0], report.costs.users[user.index()].total)
}

pub(super) fn total(report: &Report) -> Vec<Block> {
    let mut lines = placement_lines(report, |_| true);
    lines.extend(
        (0..report.plan.model.hosts.len())
            .filter_map(|icon| direct(report, icon, report.plan.hosts.members(icon)))
            .take(MAX_LINES),
    );
    lines.extend(penalties(report, |_| true));
    bill(report, lines, [report.records.totals.bytes, report.summary.energy_j], report.summary.cost.total)
}
