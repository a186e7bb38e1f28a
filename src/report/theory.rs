//! Queueing theory beside the simulation, where a model is one of the queues that have a formula.
//!
//! With arrival rate λ, service time S and load ρ = λ E[S] / c, the mean time in the system is E[S] plus a wait of
//! `C(c, cρ) E[S] / (c (1 − ρ))` in M/M/c, where C is Erlang's formula, and `λ E[S²] / (2 (1 − ρ))` in M/G/1. Under
//! time sharing it is as in M/M/c, whatever the distribution of S.

use super::outcome::Report;
use super::section::Block;
use super::table::Table;
use crate::model::cpu::Sharing;
use crate::model::distribution::Distribution;
use crate::model::ids::{HostId, VmId};
use crate::model::network::NetworkModel;
use crate::model::policies::Scheduling;
use crate::model::quantity::{Fraction, Seconds};
use crate::model::units::Dimension;
use crate::model::workload::Workload;

pub(super) const THEORY_TITLE: &str = "Queueing theory and simulation";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Queue {
    pub name: String,
    pub load: f64,
    pub wait: f64,
    pub turnaround: f64,
}

/// The chance of having to wait, by the recursion for Erlang's loss formula.
fn erlang_c(servers: u64, offered: f64) -> f64 {
    let loss = (1..=servers).fold(1.0, |loss, k| offered * loss / (k as f64 + offered * loss));
    loss / (1.0 - offered / servers as f64 * (1.0 - loss))
}

impl Report {
    /// The cores and the speed of each VM that was placed, or of each host of a grid.
    fn servers(&self) -> impl Iterator<Item = (u32, f64)> {
        let speed = |host| Some(self.plan.host(host)).map_or(0.0, |it| it.speed.0 * (1.0 - it.load.0));
        let vms = self.records.vms.iter().enumerate().filter_map(move |(vm, record)| {
            let vm = self.plan.vm(VmId::new(vm));
            Some((vm.cores, speed(record.host?).min(vm.speed.map_or(f64::INFINITY, |cap| cap.0))))
        });
        let hosts = self.plan.vmms.iter().filter(|vmm| vmm.grid).flat_map(|vmm| vmm.hosts().flatten()).map(HostId::new);
        vms.chain(hosts.map(move |host| (self.plan.host(host).cores, speed(host))))
    }

    /// The work that random workloads offer each second, over what all cores can do.
    pub(crate) fn offered_load(&self) -> Option<f64> {
        let streams = self.plan.model.workloads.iter().filter_map(|workload| match workload {
            Workload::Random(it) if it.count > 1 => {
                it.gap.map(|gap| (it, gap.plain().mean())).filter(|(_, gap)| *gap > 0.0)
            }
            _ => None,
        });
        let mut changes: Vec<(f64, f64)> = Vec::new();
        for (it, gap) in streams {
            let rate = it.work.plain().mean() * f64::from(it.cores) / gap;
            changes.extend([(it.start.0, rate), (it.start.0 + gap * it.count as f64, -rate)]);
        }
        changes.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let peak = changes
            .iter()
            .scan(0.0, |rate, change| Some(*rate + change.1).inspect(|next| *rate = *next))
            .reduce(f64::max)?;
        Some(peak / self.servers().map(|(cores, speed)| f64::from(cores) * speed).sum::<f64>())
            .filter(|load| load.is_finite())
    }

    pub(crate) fn queue(&self) -> Option<Queue> {
        let model = &self.plan.model;
        let ([Workload::Random(tasks)], [vmm]) = (&model.workloads[..], &model.vmms[..]) else { return None };
        let Some(Distribution::Exponential(Seconds(gap))) = tasks.gap else { return None };
        let plain = tasks.cores == 1
            && tasks.spread.is_none()
            && self.plan.loads[0].moves == (false, false)
            && tasks.os.is_empty()
            && tasks.user.is_none();
        let steady =
            model.hosts.iter().all(|it| !it.failures.any() && it.hypervisor.is_none() && it.overcommit.0 == 1.0)
                && model
                    .vms
                    .iter()
                    .all(|it| it.autoscaling.is_none() && it.duration.is_none() && it.release == Default::default());
        let (workers, (_, speed)) = (self.servers().count(), self.servers().next()?);
        if !plain
            || !steady
            || model.broker.is_some()
            || model.network == NetworkModel::StoreAndForward
            || self.servers().any(|it| it.1 != speed)
        {
            return None;
        }
        let all = |test: fn(Sharing) -> bool| model.vms.iter().all(|vm| test(vm.sharing));
        let at_once = matches!(vmm.scheduling, Scheduling::RoundRobin | Scheduling::Random | Scheduling::LeastLoaded)
            && workers == 1;
        let in_order = vmm.scheduling == Scheduling::Workqueue
            || at_once && all(|it| matches!(it, Sharing::SpaceShared | Sharing::Backfill));
        let shared = !in_order && at_once && all(|it| it == Sharing::TimeShared);
        let (servers, (work, square)) =
            (self.servers().map(|it| u64::from(it.0)).sum::<u64>(), tasks.work.plain().moments());
        let (service, memoryless) = (work / speed, matches!(tasks.work, Distribution::Exponential(_)));
        let load = service / gap / servers as f64;
        let markov = || erlang_c(servers, service / gap) * service / (servers as f64 * (1.0 - load));
        let (name, wait, more) = match (in_order, shared) {
            _ if servers > 1_000_000 => return None,
            (true, _) if memoryless => (format!("M/M/{servers}"), markov(), 0.0),
            (true, _) if servers == 1 => ("M/G/1".into(), square / speed / speed / gap / (2.0 * (1.0 - load)), 0.0),
            (_, true) => (format!("M/G/{servers} processor-sharing"), 0.0, markov()),
            _ => return None,
        };
        Some(Queue { name, load, wait, turnaround: service + wait + more })
            .filter(|it| load < 1.0 && it.turnaround.is_finite())
    }

    /// Empty for a model that theory has nothing to say about.
    pub(crate) fn theory(&self) -> Vec<Block> {
        self.theory_remark().into_iter().chain(self.theory_table().map(Block::Table)).collect()
    }

    pub(crate) fn theory_remark(&self) -> Option<Block> {
        if let Some(load) = self.offered_load().filter(|&load| load >= 1.0) {
            return Some(Block::Warning(format!(
                "The offered load is {} of the capacity of the cores, so queues grow for as long as tasks arrive at that rate.",
                Fraction(load)
            )));
        }
        let queue = self.queue()?;
        Some(Block::Text(format!(
            "This is an {} queue at {} load. The formula gives the steady-state value: with more tasks, the simulation comes closer to it.",
            queue.name,
            Fraction(queue.load)
        )))
    }

    pub(crate) fn theory_table(&self) -> Option<Table> {
        let queue = self.queue()?;
        let rows = [
            ("Mean wait", queue.wait, self.summary.measured("wait_s.mean")),
            ("Mean turnaround", queue.turnaround, self.summary.measured("turnaround_s.mean")),
        ];
        let table = Table::new(THEORY_TITLE, rows.len())
            .names("Quantity", move |row| rows[row].0.into())
            .number("formula_s", format!("{} formula", queue.name), Dimension::Time, move |row| rows[row].1)
            .number("measured_s", "Measured", Dimension::Time, move |row| rows[row].2);
        Some(table)
    }
}
