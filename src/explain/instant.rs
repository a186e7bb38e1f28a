//! What the drawing shows of a replay at one instant.

use rustc_hash::FxHashSet;

use super::replay::Segment;
use super::state::{Entry, Flow, Holder, Migration, State, VmState};
use crate::engine::observer::{Site, Step, TraceEvent};
use crate::model::Part;
use crate::model::ids::{HostId, VmId};
use crate::model::units::{counted, thousands};
use crate::plan::Plan;
use crate::report::activity::{Motion, Move};
use crate::report::chart::Colour;
use crate::report::overlay::{Badge, Member, Off, Overlay};

/// No more flows than this are drawn on their way, and about as many of the latest events.
const MAX_FLOWS: usize = 500;
const MAX_RECENT: usize = 1000;

/// Where the marks of many events follow one another.
#[derive(PartialEq, Eq, Hash)]
enum Lane {
    Workload(usize),
    Site(Site),
    /// The first link of a route, and its direction.
    Route(u32, bool),
}

/// A state, and the time at which it is looked at.
struct Instant<'a> {
    plan: &'a Plan,
    state: &'a State,
    now: f64,
    /// A move that is shorter than this, in simulated seconds, is stretched so that it can be seen.
    least: f64,
}

impl Segment {
    /// The state at `now`, which lies between the last entry that has happened and the next. Moves take at least
    /// `least` simulated seconds on the screen; with 0, only what is under way is drawn.
    #[expect(clippy::disallowed_methods, reason = "they are only drawn")]
    pub(crate) fn overlay(&self, plan: &Plan, now: f64, least: f64) -> Overlay {
        let (instant, mut overlay) = (Instant { plan, state: self.state(), now, least }, Overlay::default());
        instant.hosts(&mut overlay);
        instant.badges(&mut overlay);
        overlay.activity.queues = instant.queues();
        let queueing = self.state().loads.iter().filter(|(_, load)| load.queued > 0);
        let members = queueing.filter_map(|(&site, _)| instant.members_at(site));
        overlay.activity.queueing = members.filter_map(|(host, vm)| Some([host, vm?])).collect();
        overlay.activity.motions = instant.under_way().collect();
        // The same entries are picked in each frame, so that a move that is shown is shown to its end.
        let first = self.entries[..self.position()].partition_point(|entry| entry.time <= now - least);
        let step = (self.position() - first).div_ceil(MAX_RECENT).next_power_of_two();
        let recent = (first.next_multiple_of(step)..self.position()).step_by(step);
        let mut shown = FxHashSet::default();
        let spaced = recent
            .map(|index| &self.entries[index])
            .filter(|entry| instant.slot(entry).is_none_or(|it| shown.insert(it)));
        overlay.activity.motions.extend(spaced.filter_map(|entry| instant.recent(entry)));
        overlay
    }
}

impl Instant<'_> {
    fn host_of(&self, vm: VmId) -> Option<HostId> {
        if let VmState::On { host, .. } = self.state.vms[vm.index()] { Some(host) } else { None }
    }

    fn placed(&self) -> impl Iterator<Item = (VmId, HostId)> {
        (0..self.state.vms.len()).map(VmId::new).filter_map(|vm| Some((vm, self.host_of(vm)?)))
    }

    fn tasks(&self, sites: impl Iterator<Item = Site>) -> String {
        let loads = sites.map(|site| self.state.load(site));
        let (computing, queued) = loads.fold((0, 0), |sum, it| (sum.0 + it.computing, sum.1 + it.queued));
        format!("{} running, {} queued", thousands(computing as u64), thousands(queued as u64))
    }

    /// Their bars, and which of them are down or asleep.
    fn hosts(&self, overlay: &mut Overlay) {
        let (plan, state) = (self.plan, self.state);
        if plan.vms.total() > 0 {
            let busy = |vm| (state.load(Site::Vm(vm)).busy_cores as f32 / plan.vm(vm).cores as f32).min(1.0);
            overlay.add_vms(plan, self.placed().map(|(vm, host)| (vm, host, busy(vm))));
        }
        for (icon, host) in plan.model.hosts.iter().enumerate() {
            let sites = || plan.hosts.members(icon).map(|host| Site::Host(HostId::new(host)));
            if plan.vms.total() == 0 || sites().any(|site| state.loads.contains_key(&site)) {
                let used =
                    |it| (state.load(Site::Host(HostId::new(it))).busy_cores as f64 / f64::from(host.cores)).min(1.0);
                overlay.fill(plan, icon, self.tasks(sites()), used);
            }
            let reason =
                |&[down, asleep]: &[bool; 2]| if down { Some(Off::Down) } else { asleep.then_some(Off::Asleep) };
            let badge = overlay.badges.entry(host.id).or_default();
            badge.off = (0..)
                .zip(&state.off[plan.hosts.members(icon)])
                .filter_map(|(host, off)| Some((host, reason(off)?)))
                .collect();
            for why in [Off::Down, Off::Asleep] {
                let count = badge.off.iter().filter(|it| it.1 == why).count() as u64;
                // The text may be cut short, so this comes first.
                if count > 0 && host.count > 1 {
                    badge.text = format!("{} {}\n{}", thousands(count), why.word(), badge.text);
                }
                badge.alarming |= count > 0 && why == Off::Down;
            }
        }
    }

    /// What the VMs of a group are doing, or else their tasks.
    fn vm_badge(&self, group: usize) -> Badge {
        let members = &self.state.vms[self.plan.vms.members(group)];
        let count = |test: &dyn Fn(&VmState) -> bool| members.iter().filter(|it| test(it)).count() as u64;
        let counts = [
            (count(&|it| *it == VmState::Rejected), "rejected"),
            (count(&|it| *it == VmState::Waiting), "without a host"),
            (count(&|it| matches!(it, VmState::On { ready, .. } if *ready > self.now)), "booting"),
        ];
        let states =
            counts.iter().filter(|it| it.0 > 0).map(|(count, word)| format!("{} {word}", counted(*count, "VM")));
        let is_up = count(&|it| matches!(it, VmState::On { .. })) > 0;
        let tasks = is_up.then(|| self.tasks(self.plan.vms.members(group).map(|vm| Site::Vm(VmId::new(vm)))));
        let lines: Vec<String> = states.chain(tasks).collect();
        let text = if lines.is_empty() { "Not running".into() } else { lines.join("\n") };
        Badge { text, alarming: counts[0].0 > 0, ..Badge::default() }
    }

    /// Of VMs, workloads and links.
    fn badges(&self, overlay: &mut Overlay) {
        let (plan, state) = (self.plan, self.state);
        overlay.badges.extend(plan.model.vms.iter().enumerate().map(|(group, vm)| (vm.id, self.vm_badge(group))));
        for (index, (workload, ended)) in plan.model.workloads.iter().zip(&state.ended).enumerate() {
            let failed = if ended.failed > 0 { format!(", {} failed", thousands(ended.failed)) } else { String::new() };
            let badge = Badge { text: format!("{} completed{failed}", thousands(ended.completed)), ..Badge::default() };
            overlay.badges.extend((!plan.task_rows.members(index).is_empty()).then_some((workload.id(), badge)));
        }
        let links = plan.model.links.iter().zip(&state.links).enumerate();
        for (index, (link, &[flows, down])) in links.filter(|(_, (_, it))| **it != [0; 2]) {
            let cables = plan.topology.cables(index).len() as u64;
            let shown = match down as u64 {
                0 => (1.0 - 0.6 / flows as f32, counted(flows as u64, "flow")),
                down if down < cables => (-1.0, format!("{} of {} down", thousands(down), thousands(cables))),
                _ => (-1.0, "down".into()),
            };
            overlay.links.insert(link.id, shown);
        }
    }

    #[expect(clippy::disallowed_methods, reason = "they are only drawn")]
    fn queues(&self) -> Vec<(Member, u64)> {
        let (plan, state) = (self.plan, self.state);
        let at_hosts = state
            .loads
            .iter()
            .filter(|(_, load)| load.queued > 0)
            .filter_map(|(&site, load)| Some((self.members_at(site)?.0, load.queued as u64)));
        let held = state.held.iter().filter(|it| *it.1 > 0).map(|(&holder, &count)| {
            // A broker's choice of a VMM is not traced, so its tasks wait at their workload.
            let part = match holder {
                Holder::Vmm(vmm) => plan.model.vmms[vmm.index()].id,
                Holder::Workload(index) if let Some(vmm) = plan.loads[index].vmm => plan.model.vmms[vmm.index()].id,
                Holder::Workload(index) => plan.model.workloads[index].id(),
            };
            (part.into(), count)
        });
        at_hosts.chain(held).collect()
    }

    fn vm(&self, vm: VmId) -> (Member, Colour) {
        let (group, index) = self.plan.vms.locate(vm.index());
        (Member { part: self.plan.model.vms[group].id, index: Some(index) }, Colour::vm(group))
    }

    /// The host of a site, and the VM if it is one.
    fn members_at(&self, site: Site) -> Option<(Member, Option<Member>)> {
        match site {
            Site::Vm(vm) => Some((Member::host(self.plan, self.host_of(vm)?), Some(self.vm(vm).0))),
            Site::Host(host) => Some((Member::host(self.plan, host), None)),
            Site::Vmm(_) => None,
        }
    }

    /// A move whose end is not known stands halfway.
    fn progress(&self, began: f64, ends: Option<f64>) -> f32 {
        let length = ends.map(|ends| (ends - began).max(self.least)).filter(|&length| length > 0.0);
        length.map_or(0.5, |length| ((self.now - began) / length).clamp(0.0, 1.0) as f32)
    }

    /// The mark goes along the whole route in the time of the transfer.
    fn flow(&self, flow: &Flow) -> Option<Motion> {
        let along = self.progress(flow.began, flow.ends) * flow.route.len() as f32;
        let index = (along as usize).min(flow.route.len().checked_sub(1)?);
        let crossing = flow.route[index];
        let what = Move::Data { link: self.plan.model.links[crossing.link as usize].id, forward: crossing.forward };

        Some(Motion { what, progress: along - index as f32, colour: Colour::TRANSFER })
    }

    fn migration(&self, vm: VmId, migration: &Migration) -> Motion {
        let ((vm, colour), [from, to]) = (self.vm(vm), migration.hosts.map(|host| Member::host(self.plan, host)));
        Motion {
            what: Move::Migration { vm, from, to },
            progress: self.progress(migration.began, migration.ends),
            colour,
        }
    }

    #[expect(clippy::disallowed_methods, reason = "they are only drawn")]
    fn under_way(&self) -> impl Iterator<Item = Motion> {
        let booting = self.state.vms.iter().enumerate().filter_map(|(vm, &state)| match state {
            VmState::On { host, since, ready } if ready > self.now => {
                let ((vm, colour), host) = (self.vm(VmId::new(vm)), Member::host(self.plan, host));
                let progress = ((self.now - since) / (ready - since)) as f32;
                Some(Motion { what: Move::Boot { vm, host }, progress, colour })
            }
            _ => None,
        });
        let flows = self.state.flows.values().take(MAX_FLOWS).filter_map(|flow| self.flow(flow));
        booting.chain(flows).chain(self.state.migrations.iter().map(|(&vm, it)| self.migration(vm, it)))
    }

    /// Of the events with one slot only the first is drawn, since marks that follow too closely would make a solid line.
    fn slot(&self, entry: &Entry) -> Option<(Lane, u64)> {
        let (lane, marks) = match entry.event {
            TraceEvent::TaskArrived { row } => (Lane::Workload(self.plan.task_rows.locate(row as usize).0), 3.0),
            TraceEvent::Task { site, step: Step::Computed, .. } => (Lane::Site(site), 1.0),
            TraceEvent::FlowBegan { .. } => {
                (entry.route.as_ref()?.first().map(|it| Lane::Route(it.link, it.forward))?, 3.0)
            }
            _ => return None,
        };
        Some((lane, (entry.time / self.least * marks) as u64))
    }

    /// What is still to be seen of an event that is less than `least` ago, and is over.
    fn recent(&self, &Entry { time: began, event, ref route, ends }: &Entry) -> Option<Motion> {
        let (progress, is_over) = (self.progress(began, Some(began)), ends.is_some_and(|ends| ends <= self.now));
        let workload = |row: u32| self.plan.task_rows.locate(row as usize).0;
        match event {
            TraceEvent::TaskArrived { row } => {
                let what = Move::Arrival { workload: self.plan.model.workloads[workload(row)].id() };
                Some(Motion { what, progress, colour: Colour::workload(workload(row)) })
            }
            TraceEvent::Task { row, site, step: Step::Computed, .. } => {
                let (host, vm) = self.members_at(site)?;
                Some(Motion { what: Move::Departure { host, vm }, progress, colour: Colour::workload(workload(row)) })
            }
            TraceEvent::VmPlaced { vm, host, .. } => {
                let (vm, colour) = self.vm(vm);
                Some(Motion {
                    what: Move::Placement { vm: vm.part, host: Member::host(self.plan, host) },
                    progress,
                    colour,
                })
            }
            TraceEvent::FlowBegan { .. } if is_over => self.flow(&Flow { route: route.clone()?, began, ends }),
            TraceEvent::MigrationBegan { vm, from, to } if is_over => {
                Some(self.migration(vm, &Migration { hosts: [from, to], began, ends }))
            }
            _ => None,
        }
    }
}
