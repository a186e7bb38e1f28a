//! What a drawing shows of a run: at its fullest, or at one instant of a replay.

use rustc_hash::FxHashMap;

use super::outcome::Report;
use super::tables::part;
use crate::engine::records::PlacementInterval;
use crate::model::ids::{HostId, VmId};
use crate::model::names::Id;
use crate::model::quantity::{Bytes, Fraction, Seconds};
use crate::model::units::{counted, thousands};
use crate::plan::Plan;
use crate::policy::Room;

/// An icon of more hosts than this shows one bar for them all.
const MAX_CELLS: usize = 16;

/// The VMs on hosts at the first instant when they hold the most cores.
pub(crate) struct PeakPlacement {
    pub intervals: Vec<PlacementInterval>,
    time: f64,
    changes: bool,
}

impl PeakPlacement {
    pub(crate) fn fullest(report: &Report) -> Self {
        let (intervals, cores) =
            (&report.records.intervals, |interval: &PlacementInterval| i64::from(report.plan.vm(interval.vm).cores));
        // A placement that lasts to the end counts even if the run takes no time.
        let leaves =
            |interval: &PlacementInterval| if interval.to >= report.records.end { f64::INFINITY } else { interval.to };
        let mut time = 0.0;
        if intervals.iter().any(|interval| interval.from > 0.0) {
            let mut steps: Vec<(u64, i64)> = intervals
                .iter()
                .flat_map(|it| [(it.from.to_bits(), cores(it)), (leaves(it).to_bits(), -cores(it))])
                .collect();
            steps.sort_unstable();
            let (mut held, mut most) = (0, 0);
            for (at, change) in steps {
                held += change;
                if held > most {
                    (most, time) = (held, f64::from_bits(at));
                }
            }
        }
        let there: Vec<PlacementInterval> =
            intervals.iter().copied().filter(|interval| interval.from <= time && time < leaves(interval)).collect();
        Self { changes: there.len() < intervals.len(), intervals: there, time }
    }

    pub(crate) fn note(&self) -> String {
        if self.changes { format!("At {}, when the hosts were fullest.", Seconds(self.time)) } else { String::new() }
    }
}

/// A run of one host's cores that VMs of one group hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    /// Of the host's cores, or of all the icon's.
    pub part: f32,
    /// The VM group; none for the tasks of a grid.
    pub group: Option<usize>,
    /// How much of it is busy, from 0 to 1.
    pub busy: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Badge {
    pub text: String,
    pub alarming: bool,
    /// For hosts: one bar for each, or one for all.
    pub cells: Vec<Vec<Segment>>,
    /// The indices in `cells` of hosts that are down or asleep.
    pub off: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overlay {
    pub badges: FxHashMap<Id, Badge>,
    /// Each link's load from 0 to 1, and its label. A link that is down has a load below 0.
    pub links: FxHashMap<Id, (f32, String)>,
    /// VM icons that have just moved to host icons, with how far they have booted.
    pub arrivals: Vec<(Id, Id, f32)>,
}

impl Overlay {
    /// Gives each host icon its bars. `residents` has each VM with its host and how busy it is.
    pub(crate) fn add_vms(&mut self, plan: &Plan, residents: impl Iterator<Item = (VmId, HostId, f32)>) {
        let mut badges: Vec<(Badge, u64, f64)> = plan.model.hosts.iter().map(|_| Default::default()).collect();
        for ((badge, ..), host) in badges.iter_mut().zip(&plan.model.hosts) {
            badge.cells = vec![Vec::new(); if host.count as usize <= MAX_CELLS { host.count as usize } else { 1 }];
        }
        for (vm, host, busy) in residents {
            let ((icon, member), group) = (plan.hosts.locate(host.index()), Some(plan.vms.locate(vm.index()).0));
            let (spec, (badge, vms, full)) = (&plan.model.hosts[icon], &mut badges[icon]);
            let own = f64::from(plan.vm(vm).cores) / Room::of_host(spec).cores as f64;
            (*vms, *full) = (*vms + 1, *full + own / spec.count as f64);
            let merged = spec.count as usize > MAX_CELLS;
            let (cell, part) = if merged {
                (&mut badge.cells[0], (own / spec.count as f64) as f32)
            } else {
                (&mut badge.cells[member as usize], own as f32)
            };
            let crowded = merged || cell.len() >= 32;
            match cell.iter_mut().take(64).find(|it| crowded && it.group == group) {
                Some(same) => {
                    (same.part, same.busy) =
                        (same.part + part, (same.busy * same.part + busy * part) / (same.part + part))
                }
                None => cell.push(Segment { part, group, busy }),
            }
        }
        for ((mut badge, vms, full), host) in badges.into_iter().zip(&plan.model.hosts) {
            badge.text = format!("{}, {:.0}% full", counted(vms, "VM"), full * 100.0);
            self.badges.insert(host.id, badge);
        }
    }

    /// For a host icon whose tasks run on it directly.
    pub(crate) fn fill(&mut self, plan: &Plan, icon: usize, text: String, used: impl Fn(usize) -> f64) {
        let hosts = plan.hosts.members(icon);
        let cell = |part: f64| vec![Segment { part: part as f32, group: None, busy: 1.0 }];
        let cells = if hosts.len() <= MAX_CELLS {
            hosts.map(|host| cell(used(host))).collect()
        } else {
            vec![cell(hosts.clone().map(used).sum::<f64>() / hosts.len() as f64)]
        };
        self.badges.insert(plan.model.hosts[icon].id, Badge { text, cells, ..Badge::default() });
    }

    pub(crate) fn of(report: &Report) -> Self {
        let (plan, records, mut overlay) = (&report.plan, &report.records, Self::default());
        if plan.vms.total() > 0 {
            overlay.add_vms(
                plan,
                PeakPlacement::fullest(report).intervals.iter().map(|interval| (interval.vm, interval.host, 1.0)),
            );
        }
        for icon in 0..plan.model.hosts.len() {
            let hosts = &records.hosts[plan.hosts.members(icon)];
            if hosts.iter().any(|host| host.direct_core_seconds > 0.0) {
                let busy =
                    part(plan.hosts.members(icon).map(|host| report.host_utilisation(host)).sum(), hosts.len() as f64);
                let text = format!(
                    "{}, {:.0}% busy",
                    counted(hosts.iter().map(|host| u64::from(host.used.tasks)).sum(), "task"),
                    busy * 100.0
                );
                overlay.fill(plan, icon, text, |host| report.host_utilisation(host));
            }
        }
        for (group, vm) in plan.model.vms.iter().enumerate() {
            let members = &records.vms[plan.vms.members(group)];
            let mut rejections = members.iter().filter_map(|it| it.rejection);
            let (first, tasks) =
                (rejections.next(), counted(members.iter().map(|it| u64::from(it.used.tasks)).sum(), "task"));
            let text = match (first, members.iter().find_map(|it| it.host)) {
                (Some(why), _) if vm.count == 1 => format!("Rejected: {why}"),
                (Some(why), _) => format!("{} rejected: {why}", thousands(rejections.count() as u64 + 1)),
                (None, Some(host)) if vm.count == 1 => format!("On {}, {tasks}", plan.host_name(host)),
                (None, _) => format!(
                    "{} placed, {tasks}",
                    thousands(members.iter().filter(|it| it.host.is_some()).count() as u64)
                ),
            };
            overlay.badges.insert(vm.id, Badge { text, alarming: first.is_some(), ..Badge::default() });
        }
        for (index, switch) in
            plan.model.switches.iter().enumerate().filter(|(index, _)| report.network.switch_bytes(*index) > 0.0)
        {
            overlay.badges.insert(
                switch.id,
                Badge { text: format!("{} passed", Bytes(report.network.switch_bytes(index))), ..Badge::default() },
            );
        }
        for (index, link) in plan.model.links.iter().enumerate() {
            let used = report.network.link(index);
            overlay.links.extend(
                (used.bytes > 0.0)
                    .then(|| (link.id, (used.mean as f32, Fraction((used.mean * 1e3).round() / 1e3).to_string()))),
            );
        }
        overlay
    }
}
