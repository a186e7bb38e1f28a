//! What a drawing shows of a run: at its fullest, or at one instant of a replay.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::activity::Activity;
use super::chart::Colour;
pub(crate) use super::member::Member;
use super::outcome::Report;
use super::tables::part;
use crate::engine::records::PlacementInterval;
use crate::model::ids::{HostId, VmId};
use crate::model::layout::MAX_UNFOLDED;
use crate::model::names::Id;
use crate::model::quantity::{Bytes, Fraction, Seconds};
use crate::model::units::{counted, thousands};
use crate::plan::Plan;
use crate::policy::Room;

/// A host with more VMs than this shows those of one group as one.
const MAX_SEGMENTS: usize = 64;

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

/// A stretch of a host's bar that one VM holds, or several VMs of one group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    /// The index of the host in its cluster.
    pub host: u32,
    /// Where it starts and how long it is, as parts of the bar.
    pub start: f32,
    pub part: f32,
    /// None for tasks that run on the host itself.
    pub vm: Option<Member>,
    pub colour: Colour,
    /// How much of it is busy, from 0 to 1.
    pub busy: f32,
}

/// Adds a segment to a bar in which the VMs of one group make one segment.
pub(crate) fn merge(bar: &mut Vec<Segment>, segment: Segment) {
    let vm = segment.vm.map(|vm| vm.part.into());
    let crowded = bar.len() >= MAX_SEGMENTS;
    match bar.iter().position(|it| it.vm == vm || crowded && it.colour == segment.colour) {
        Some(index) => {
            let (same, later) = bar[index..].split_at_mut(1);
            let part = same[0].part + segment.part;
            same[0].busy = (same[0].busy * same[0].part + segment.busy * segment.part) / part.max(f32::MIN_POSITIVE);
            same[0].part = part;
            later.iter_mut().for_each(|it| it.start += segment.part);
        }
        None => bar.push(Segment { vm, start: bar.last().map_or(0.0, |it| it.start + it.part), ..segment }),
    }
}

/// Why a host runs nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Off {
    Down,
    Asleep,
}

impl Off {
    pub(crate) fn word(self) -> &'static str {
        if self == Self::Down { "down" } else { "asleep" }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Badge {
    pub text: String,
    pub alarming: bool,
    /// What the bars of a host icon hold, in the order of its hosts. It is empty for a cluster too large to unfold.
    pub segments: Vec<Segment>,
    /// What the one bar of a folded cluster holds.
    pub total: Vec<Segment>,
    /// The hosts that are down or asleep, in order.
    pub off: Vec<(u32, Off)>,
}

impl Badge {
    /// What one host holds, from left to right.
    pub(crate) fn on(&self, host: u32) -> &[Segment] {
        let from = &self.segments[self.segments.partition_point(|it| it.host < host)..];
        &from[..from.partition_point(|it| it.host == host)]
    }

    pub(crate) fn off(&self, host: u32) -> Option<Off> {
        self.off.binary_search_by_key(&host, |it| it.0).ok().map(|index| self.off[index].1)
    }

    /// Sorts the segments by host, and puts those of each host one after another.
    fn pack(&mut self) {
        let mut all = std::mem::take(&mut self.segments);
        all.sort_by_key(|segment| segment.host);
        for own in all.chunk_by(|a, b| a.host == b.host) {
            let (mut start, mut merged) = (0.0, Vec::new());
            for segment in own {
                if own.len() > MAX_SEGMENTS {
                    merge(&mut merged, *segment);
                } else {
                    self.segments.push(Segment { start, ..*segment });
                }
                start += segment.part;
            }
            self.segments.append(&mut merged);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overlay {
    pub badges: FxHashMap<Id, Badge>,
    /// Each link's load from 0 to 1, and its label. A link that is down has a load below 0.
    pub links: FxHashMap<Id, (f32, String)>,
    pub activity: Activity,
}

impl Overlay {
    /// Fills the bars of the hosts. `residents` has each VM with its host and how busy it is, and each host shows its
    /// VMs in that order.
    pub(crate) fn add_vms(&mut self, plan: &Plan, residents: impl Iterator<Item = (VmId, HostId, f32)>) {
        let hosts = &plan.model.hosts;
        let capacities: Vec<f64> = hosts.iter().map(|host| Room::of_host(host).cores as f64).collect();
        let mut badges: Vec<(Badge, u64)> = vec![Default::default(); hosts.len()];
        // By host icon and VM group: the cores that are held, and those that are busy.
        let mut totals: BTreeMap<(usize, usize), [f64; 2]> = BTreeMap::new();
        let segment = |host, group: usize, index, part: f64, busy| {
            let vm = Some(Member { part: plan.model.vms[group].id, index });
            Segment { host, start: 0.0, part: part as f32, vm, colour: Colour::vm(group), busy }
        };
        for (vm, host, busy) in residents {
            let ((icon, host), (group, index)) = (plan.hosts.locate(host.index()), plan.vms.locate(vm.index()));
            let (cores, total) = (f64::from(plan.model.vms[group].cores), totals.entry((icon, group)).or_default());
            *total = [total[0] + cores, total[1] + cores * f64::from(busy)];
            badges[icon].1 += 1;
            if hosts[icon].count <= MAX_UNFOLDED {
                badges[icon].0.segments.push(segment(host, group, Some(index), cores / capacities[icon], busy));
            }
        }
        let mut full = vec![0.0; hosts.len()];
        for ((icon, group), [held, busy]) in totals {
            let part = held / capacities[icon] / hosts[icon].count as f64;
            full[icon] += part;
            merge(&mut badges[icon].0.total, segment(0, group, None, part, (busy / held) as f32));
        }
        for (((mut badge, vms), full), host) in badges.into_iter().zip(full).zip(hosts) {
            badge.pack();
            badge.text = format!("{}, {:.0}% full", counted(vms, "VM"), full * 100.0);
            self.badges.insert(host.id, badge);
        }
    }

    /// For a host icon whose tasks run on it directly.
    pub(crate) fn fill(&mut self, plan: &Plan, icon: usize, text: String, used: impl Fn(usize) -> f64) {
        let hosts = plan.hosts.members(icon);
        let segment = |host, part: f64| Segment {
            host,
            start: 0.0,
            part: part as f32,
            vm: None,
            colour: Colour::COMPUTING,
            busy: 1.0,
        };
        let total = vec![segment(0, part(hosts.clone().map(&used).sum(), hosts.len() as f64))];
        let each = hosts.clone().zip(0..).take_while(|_| hosts.len() as u64 <= MAX_UNFOLDED);
        let segments = each.map(|(host, index)| segment(index, used(host))).filter(|it| it.part > 0.0).collect();
        self.badges.insert(plan.model.hosts[icon].id, Badge { text, segments, total, ..Badge::default() });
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
                (None, _) if let Some(host) = &vm.host => format!("Pinned to {}, {tasks}", plan.names.show(host)),
                (None, Some(host)) if vm.count == 1 => format!("On {}, {tasks}", plan.host_name(host)),
                (None, _) => format!(
                    "{} placed, {tasks}",
                    thousands(members.iter().filter(|it| it.host.is_some()).count() as u64)
                ),
            };
            overlay.badges.insert(vm.id, Badge { text, alarming: first.is_some(), ..Badge::default() });
        }
        // Asking is slow if there are very many VMMs.
        for vmm in plan.model.vmms.iter().take(64).filter(|vmm| plan.model.is_idle(vmm.id)) {
            overlay.badges.insert(vmm.id, Badge { text: "Gets no tasks".into(), ..Badge::default() });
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
                (used.bytes > 0.0).then(|| {
                    (link.id, (used.mean as f32, format!("{} busy", Fraction((used.mean * 1e3).round() / 1e3))))
                }),
            );
        }
        overlay
    }
}
