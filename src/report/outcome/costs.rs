//! What a run costs, and who pays.
//!
//! A VM's placement on a host costs `amount × price × hours` for each resource that has a price. The
//! billing rule says how many hours that is. A grid's hosts are paid for the core time used.

use std::ops::AddAssign;

use serde::Serialize;

use crate::engine::records::{Records, SlaRecord, Usage};
use crate::model::Billing;
use crate::model::ids::{HostId, VmId};
use crate::model::operations::Sla;
use crate::model::quantity::{Bytes, Seconds};
use crate::model::resources::Resource;
use crate::plan::Plan;

const HOUR: f64 = 3600.0;
const JOULES_PER_KWH: f64 = 3.6e6;

/// An amount of money, by what it pays for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// For cores.
    pub cpu: f64,
    /// For memory.
    pub memory: f64,
    /// For disk.
    pub disk: f64,
    /// For data that crossed the network.
    pub transfer: f64,
    /// For the energy of hosts.
    pub energy: f64,
    /// For missed service levels.
    pub penalty: f64,
    /// The sum of the others.
    pub total: f64,
}

impl Cost {
    /// How many resources have a field.
    const RESOURCES: usize = 3;
    pub(crate) const PARTS: usize = Self::RESOURCES + 3;

    /// The field of each resource that has a price, in the order of the table.
    fn resources(&mut self) -> [(Resource, &mut f64); Self::RESOURCES] {
        [(Resource::Cores, &mut self.cpu), (Resource::Memory, &mut self.memory), (Resource::Disk, &mut self.disk)]
    }

    fn of(mut self, resource: Resource) -> f64 {
        self.resources().into_iter().find(|it| it.0 == resource).map_or(0.0, |it| *it.1)
    }

    /// Sets the cost of each resource, but not the total.
    fn with_resources(mut self, cost: impl Fn(Resource) -> f64) -> Self {
        self.resources().into_iter().for_each(|(resource, field)| *field = cost(resource));
        self
    }

    /// Each part with its label, without the total.
    pub(crate) fn parts(mut self) -> [(&'static str, f64); Self::PARTS] {
        let resources = self.resources().map(|(resource, cost)| (resource.definition().label, *cost));
        let others = [("Transfer", self.transfer), ("Energy", self.energy), ("Penalties", self.penalty)];
        std::array::from_fn(|part| resources.get(part).copied().unwrap_or_else(|| others[part - Self::RESOURCES]))
    }

    fn of_use(plan: &Plan, bytes: f64, joules: f64) -> Self {
        let price = plan.model.price;
        Self {
            transfer: bytes / Bytes::GB * price.transfer_gb.0,
            energy: joules / JOULES_PER_KWH * price.kwh.0,
            ..Self::default()
        }
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.resources().into_iter().for_each(|(resource, cost)| *cost += other.of(resource));
        self.transfer += other.transfer;
        self.energy += other.energy;
        self.penalty += other.penalty;
        self.total = self.parts().iter().map(|part| part.1).sum();
    }
}

/// The bill for one placement interval of a VM on a host, with the figures that it comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Charge {
    pub vm: VmId,
    pub host: HostId,
    pub from: f64,
    pub to: f64,
    /// Cores × hours, as billed.
    pub core_hours: f64,
    /// The hours for which the other resources are billed.
    pub hours: f64,
    pub cost: Cost,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Costs {
    pub total: Cost,
    /// By VM: its placements, its tasks' data and its share of energy.
    pub vms: Vec<Cost>,
    /// By user: the VMs that they rent, their share of the others by work done, their data and penalties.
    pub users: Vec<Cost>,
    /// What no user pays: idle VMs and hosts, and the work of workloads without one.
    pub no_user: Cost,
    /// By workload.
    pub penalties: Vec<f64>,
}

impl Costs {
    pub(super) fn new(plan: &Plan, records: &Records) -> Self {
        let mut vms: Vec<Cost> = vec![Cost::default(); records.vms.len()];
        let mut total = Cost::default();
        for charge in Self::charges(plan, records) {
            vms[charge.vm.index()] += charge.cost;
            total += charge.cost;
        }
        let mut joules = 0.0;
        for (host, record) in records.hosts.iter().enumerate() {
            joules += record.used.joules;
            if record.direct_core_seconds > 0.0 {
                total += Self::direct(plan, records, HostId::new(host));
            }
        }
        total += Cost::of_use(plan, records.totals.bytes, joules);
        let mut costs = Self { users: vec![Cost::default(); plan.users.len()], ..Self::default() };
        for (load, record) in plan.loads.iter().zip(&records.slas) {
            let penalty = load.sla.map_or(0.0, |sla| sla.penalty.0 * record.violations(&sla) as f64);
            total += Cost { penalty, ..Cost::default() };
            *load.user.map_or(&mut costs.no_user, |user| &mut costs.users[user.index()]) +=
                Cost { penalty, ..Cost::default() };
            costs.penalties.push(penalty);
        }
        for (cost, record) in vms.iter_mut().zip(&records.vms) {
            *cost += Cost::of_use(plan, record.used.bytes, record.used.joules);
        }
        (costs.total, costs.vms) = (total, vms);
        costs.share_out(plan, records);
        costs
    }

    /// One for each placement interval, in the order in which they began.
    pub(crate) fn charges<'a>(plan: &'a Plan, records: &'a Records) -> impl Iterator<Item = Charge> + 'a {
        // By VM: when its present lease began. A migration does not begin a new one.
        let mut leases = vec![0.0; if records.migrations.is_empty() { 0 } else { records.vms.len() }];
        records.intervals.iter().map(move |interval| {
            let (vm, price) = (plan.vm(interval.vm), plan.host(interval.host).price);
            let lease = leases.get_mut(interval.vm.index()).map_or(interval.from, |lease| {
                *lease = if interval.migrated { *lease } else { interval.from };
                *lease
            });
            let hours = match plan.model.billing {
                Billing::PerSecond => (interval.to - interval.from) / HOUR,
                Billing::Periods(period) => {
                    // Each period is paid where it began. The margin keeps rounding from beginning another.
                    let begun = |time: f64| {
                        ((time - lease - Seconds::rounding_at(time)).max(0.0) / period.0 * (1.0 - 1e-12)).ceil()
                    };
                    (begun(interval.to) - begun(interval.from)) * period.0 / HOUR
                }
                Billing::CloudSim => f64::from(!interval.migrated),
            };
            let core_hours = if plan.model.billing == Billing::CloudSim {
                interval.core_seconds / HOUR
            } else {
                f64::from(vm.cores) * hours
            };
            let mut cost = Cost::default();
            cost += Cost::default().with_resources(|resource| match resource {
                Resource::Cores => core_hours * price.of(resource).0,
                _ => resource.units_of(vm) * price.of(resource).0 * hours,
            });
            Charge {
                vm: interval.vm,
                host: interval.host,
                from: interval.from,
                to: interval.to,
                core_hours,
                hours,
                cost,
            }
        })
    }

    /// What the tasks that ran directly on a host of a grid pay for its cores.
    pub(crate) fn direct(plan: &Plan, records: &Records, host: HostId) -> Cost {
        let cpu = records.hosts[host.index()].direct_core_seconds / HOUR * plan.host(host).price.core_hour.0;
        Cost { cpu, total: cpu, ..Cost::default() }
    }

    /// By host: the placements on it, the tasks of a grid, its tasks' data and its energy.
    pub(crate) fn by_host(plan: &Plan, records: &Records) -> Vec<Cost> {
        let own = |(host, record): (usize, &crate::engine::records::HostRecord)| {
            let Usage { bytes, joules, .. } = record.used;
            let mut cost = Self::direct(plan, records, HostId::new(host));
            cost += Cost::of_use(plan, bytes, joules);
            cost
        };
        let mut hosts: Vec<Cost> = records.hosts.iter().enumerate().map(own).collect();
        Self::charges(plan, records).for_each(|charge| hosts[charge.host.index()] += charge.cost);
        hosts
    }

    /// A rented VM is its user's. The VMs that nobody rents and the hosts of grids are paid for by all
    /// who ran tasks on them, in proportion to the work that they had done there.
    fn share_out(&mut self, plan: &Plan, records: &Records) {
        let mut common = Cost::default();
        for (group, own) in plan.vm_groups.iter().enumerate() {
            let payer = own.user.map_or(&mut common, |user| &mut self.users[user.index()]);
            self.vms[plan.vms.members(group)].iter().for_each(|&vm| *payer += Cost { transfer: 0.0, ..vm });
        }
        for (host, _) in records.hosts.iter().enumerate().filter(|(_, record)| record.direct_core_seconds > 0.0) {
            common += Self::direct(plan, records, HostId::new(host));
        }
        for (cost, totals) in self.users.iter_mut().zip(&records.users) {
            let part =
                if records.totals.common_work > 0.0 { totals.common_work / records.totals.common_work } else { 0.0 };
            let own = Cost { energy: common.energy * part, ..Cost::of_use(plan, totals.bytes, 0.0) };
            *cost += own.with_resources(|resource| common.of(resource) * part);
        }
        let rest = |part: &dyn Fn(&Cost) -> f64| {
            let rest = part(&self.total) - self.users.iter().map(part).sum::<f64>();
            if rest > part(&self.total) * 1e-9 { rest } else { 0.0 }
        };
        let unpaid = Cost { transfer: rest(&|it| it.transfer), energy: rest(&|it| it.energy), ..Cost::default() };
        self.no_user += unpaid.with_resources(|resource| rest(&|it| it.of(resource)));
    }
}

impl SlaRecord {
    /// How many were late beyond those that the SLA allows.
    pub(crate) fn violations(&self, sla: &Sla) -> u64 {
        let needed = (self.total as f64 * sla.share.0 * (1.0 - 1e-12)).ceil() as u64;
        needed.saturating_sub(self.total - self.late)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_resource_with_a_price_is_billed() {
        let priced: Vec<Resource> = Resource::priced().map(|it| it.0).collect();
        assert_eq!(priced, Cost::default().resources().map(|it| it.0));
    }
}
