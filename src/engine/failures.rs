//! Hosts and links that fail and are repaired.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Engine;
use super::events::Ambient;
use super::observer::Happening;
use super::records::Failure;
use super::workers::Life;
use crate::model::distribution::stream;
use crate::model::ids::HostId;
use crate::model::operations::Failures;
use crate::policy::TaskId;

/// Random failures stop after so many, so that a run of very long tasks still ends.
const MOST_RANDOM_FAILURES: u64 = 5_000_000;

/// One member of a host group, or one cable of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Victim {
    is_host: bool,
    part: u32,
    member: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    victim: Victim,
    change: Change,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    /// An outage at a set time begins, and ends then.
    Outage {
        until: Option<f64>,
    },
    /// The victim's random failure of this number begins.
    Breakdown(u32),
    Repair,
}

#[derive(Default)]
pub(super) struct Faults {
    /// The latest repair that is due.
    pub last_repair: f64,
    /// Tasks that lost their route, and try again at the next repair.
    pub stranded: BTreeSet<TaskId>,
    /// How many outages hold each victim down, and since when.
    down: FxHashMap<Victim, (u32, f64)>,
    breakdowns: u64,
}

impl<'a> Engine<'a> {
    pub(super) fn begin_failures(&mut self) {
        let model = &self.plan.model;
        let hosts = model.hosts.iter().enumerate().map(|(part, host)| (true, part, host.count as u32, &host.failures));
        let links = model
            .links
            .iter()
            .enumerate()
            .map(|(part, link)| (false, part, self.plan.topology.cables(part).len() as u32, &link.failures));
        for (is_host, part, count, failures) in
            hosts.chain(links).filter(|(.., failures)| failures.any()).collect::<Vec<_>>()
        {
            let victim = |member| Victim { is_host, part: part as u32, member };
            for outage in failures.outages.iter() {
                let change = Change::Outage { until: outage.duration.map(|duration| outage.start.0 + duration.0) };
                for member in outage.member.map_or(0..count, |member| member.saturating_sub(1)..member.min(count)) {
                    self.ambient.push(outage.start.0, Ambient::Fault(Fault { victim: victim(member), change }));
                }
            }
            if failures.random.is_some() {
                (0..count).for_each(|member| self.plan_breakdown(victim(member), 0, 0.0));
            }
        }
    }

    /// A victim's time to failure and time to repair in one round. They depend on nothing else in
    /// the run, so that two policies meet the same failures.
    fn draw_round(&self, victim: Victim, round: u32) -> Option<(f64, f64)> {
        let model = &self.plan.model;
        let failures: &Failures = if victim.is_host {
            &model.hosts[victim.part as usize].failures
        } else {
            &model.links[victim.part as usize].failures
        };
        let (random, purpose) = (failures.random?, if victim.is_host { "host failures" } else { "link failures" });
        let seed = model.seed ^ u64::from(victim.part).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut rng = stream(seed, purpose, u64::from(victim.member) << 32 | u64::from(round));
        Some((random.up.plain().draw(&mut rng), random.down.plain().draw(&mut rng)))
    }

    fn plan_breakdown(&mut self, victim: Victim, round: u32, from: f64) {
        if let Some((up, _)) = self.draw_round(victim, round) {
            self.ambient.push(from + up, Ambient::Fault(Fault { victim, change: Change::Breakdown(round) }));
        }
    }

    pub(super) fn fault(&mut self, Fault { victim, change }: Fault) {
        match change {
            Change::Outage { until } => {
                self.patience = None;
                self.take_down(victim, until);
            }
            Change::Breakdown(_) if self.faults.breakdowns >= MOST_RANDOM_FAILURES => {
                self.records.losses.limit_reached = true
            }
            Change::Breakdown(round) => {
                self.faults.breakdowns += 1;
                let until = self.now + self.draw_round(victim, round).map_or(0.0, |(_, down)| down);
                self.take_down(victim, Some(until));
                self.plan_breakdown(victim, round + 1, until);
            }
            Change::Repair => {
                let Some((depth, since)) = self.faults.down.remove(&victim) else { return };
                if depth > 1 {
                    self.faults.down.insert(victim, (depth - 1, since));
                    return;
                }
                self.book_downtime(victim, since);
                self.set_up(victim, true);
                self.tasks.again.extend(std::mem::take(&mut self.faults.stranded));
            }
        }
    }

    fn take_down(&mut self, victim: Victim, until: Option<f64>) {
        if let Some(until) = until {
            self.ambient.push(until, Ambient::Fault(Fault { victim, change: Change::Repair }));
            self.faults.last_repair = self.faults.last_repair.max(until);
        }
        let (depth, _) = self.faults.down.entry(victim).or_insert((0, self.now));
        *depth += 1;
        if *depth == 1 {
            let losses = &mut self.records.losses;
            *if victim.is_host { &mut losses.host_failures } else { &mut losses.link_failures } += 1;
            self.set_up(victim, false);
        }
    }

    fn set_up(&mut self, Victim { is_host, part, member }: Victim, up: bool) {
        let mut lost = Vec::new();
        if is_host {
            let host = HostId::new(self.plan.hosts.members(part as usize).start + member as usize);
            self.note(|_| Happening::HostUp { host, up });
            if up {
                self.restore_host(host)
            } else {
                self.clear_host(host)
            }
            self.meter_outage(host, !up);
            self.network.set_node_up(self.now, self.plan.topology.host(host), up, &mut lost);
        } else {
            self.note(|_| Happening::LinkUp { link: part, member, up });
            self.network.set_cable_up(
                self.now,
                self.plan.topology.cables(part as usize).start + member as usize,
                up,
                &mut lost,
            );
        }
        if self.keeps_rows() {
            let levels = &mut self.records.levels;
            if is_host { &mut levels.hosts_down } else { &mut levels.links_down }
                .add(self.now, if up { -1.0 } else { 1.0 });
        }
        self.flows_ended(&mut lost, false);
    }

    /// Everything on a failed host is lost. Its VMs ask for another.
    fn clear_host(&mut self, host: HostId) {
        self.abandon_migrations_to(host);
        for vm in self.fleet.vms_on(host).collect::<Vec<_>>() {
            self.stop_vm(vm, Life::Off, Failure::HostFailed);
            self.request(vm);
        }
        if let Some(worker) = self.workers.of_host(host).filter(|&worker| self.workers[worker].life == Life::Up) {
            self.set_life(worker, Life::Off);
            self.evict(worker, Failure::HostFailed, false);
        }
        self.fleet.change(host, |state| state.free.cores = 0);
    }

    fn restore_host(&mut self, host: HostId) {
        let total = self.fleet.pool.view(host).total;
        self.fleet.change(host, |state| state.free = total);
        self.requests.freed = true;
        if let Some(worker) = self.workers.of_host(host).filter(|&worker| self.workers[worker].host.is_some()) {
            self.set_life(worker, Life::Up);
        }
    }

    fn book_downtime(&mut self, victim: Victim, since: f64) {
        let losses = &mut self.records.losses;
        *if victim.is_host { &mut losses.host_down_seconds } else { &mut losses.link_down_seconds } += self.now - since;
    }

    pub(super) fn end_failures(&mut self) {
        let mut down: Vec<_> = self.faults.down.drain().collect();
        down.sort_by_key(|&(victim, _)| victim);
        down.into_iter().for_each(|(victim, (_, since))| self.book_downtime(victim, since));
    }
}
