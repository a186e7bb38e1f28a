//! The state of a run at one instant, built up from what has happened.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::observer::{Payload, Site, Step, TraceEvent};
use crate::model::ids::{HostId, VmId};
use crate::model::units::{counted, thousands};
use crate::plan::Plan;
use crate::report::overlay::{Badge, Member, Off, Overlay};

/// What is at a VM, or on a host of a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Load {
    pub queued: i64,
    pub computing: i64,
    pub busy_cores: i64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum VmState {
    #[default]
    Absent,
    Waiting,
    Rejected,
    On {
        host: HostId,
        since: f64,
        ready: f64,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub present: i64,
    pub completed: u64,
    pub failed: u64,
    pub(super) vms: Vec<VmState>,
    pub(super) loads: FxHashMap<Site, Load>,
    steps: FxHashMap<(u32, Site), Step>,
    arrived: rustc_hash::FxHashSet<u32>,
    /// By host: whether it is down, and whether it sleeps.
    off: Vec<[bool; 2]>,
    flows: FxHashMap<Payload, Arc<[u32]>>,
    /// By link: its transfers, and how many of its cables are down.
    pub(super) links: Vec<[i64; 2]>,
}

impl State {
    pub(super) fn new(plan: &Plan) -> Self {
        let sleeps =
            |host: &crate::model::nodes::Host| [false, host.power.as_ref().is_some_and(|power| power.sleep.is_some())];
        Self {
            present: 0,
            completed: 0,
            failed: 0,
            vms: vec![VmState::Absent; plan.vms.total()],
            loads: FxHashMap::default(),
            steps: FxHashMap::default(),
            arrived: Default::default(),
            off: plan
                .model
                .hosts
                .iter()
                .flat_map(|host| std::iter::repeat_n(sleeps(host), host.count as usize))
                .collect(),
            flows: FxHashMap::default(),
            links: vec![[0; 2]; plan.model.links.len()],
        }
    }

    /// `route` has the links of a flow that begins.
    pub(super) fn apply(&mut self, now: f64, event: TraceEvent, route: Option<&Arc<[u32]>>) {
        match event {
            TraceEvent::TaskArrived { row } => self.present += i64::from(self.arrived.insert(row)),
            TraceEvent::TaskCompleted { row } | TraceEvent::TaskFailed { row, .. } => {
                self.present -= i64::from(self.arrived.remove(&row));
                *if matches!(event, TraceEvent::TaskCompleted { .. }) {
                    &mut self.completed
                } else {
                    &mut self.failed
                } += 1;
            }
            TraceEvent::Task { row, site, cores, step } => {
                let before = if step == Step::Left {
                    self.steps.remove(&(row, site))
                } else {
                    self.steps.insert((row, site), step)
                };
                let (load, change) =
                    (self.loads.entry(site).or_default(), |of| i64::from(step == of) - i64::from(before == Some(of)));
                load.queued += change(Step::Queued);
                load.computing += change(Step::Computing);
                load.busy_cores += change(Step::Computing) * i64::from(cores);
            }
            TraceEvent::VmRequested { vm } | TraceEvent::VmWaiting { vm } => self.vms[vm.index()] = VmState::Waiting,
            TraceEvent::VmRejected { vm, .. } => self.vms[vm.index()] = VmState::Rejected,
            TraceEvent::VmReleased { vm, .. } => self.vms[vm.index()] = VmState::Absent,
            TraceEvent::VmPlaced { vm, host, ready } | TraceEvent::MigrationEnded { vm, host, ready } => {
                self.vms[vm.index()] = VmState::On { host, since: now, ready }
            }
            TraceEvent::MigrationBegan { .. } => {}
            TraceEvent::HostUp { host, up } => self.off[host.index()][0] = !up,
            TraceEvent::HostAsleep { host, asleep } => self.off[host.index()][1] = asleep,
            TraceEvent::LinkUp { link, up, .. } => self.links[link as usize][1] += if up { -1 } else { 1 },
            TraceEvent::FlowBegan { payload, .. } => {
                route.into_iter().flat_map(|it| it.iter()).for_each(|&link| self.links[link as usize][0] += 1);
                self.flows.extend(route.map(|route| (payload, route.clone())));
            }
            TraceEvent::FlowEnded { payload } => self
                .flows
                .remove(&payload)
                .iter()
                .flat_map(|it| it.iter())
                .for_each(|&link| self.links[link as usize][0] -= 1),
        }
    }

    fn load(&self, site: Site) -> Load {
        self.loads.get(&site).copied().unwrap_or_default()
    }

    fn tasks(&self, sites: impl Iterator<Item = Site>) -> String {
        let (computing, queued) =
            sites.map(|site| self.load(site)).fold((0, 0), |sum, it| (sum.0 + it.computing, sum.1 + it.queued));
        format!("{} running, {} queued", thousands(computing as u64), thousands(queued as u64))
    }

    fn vm_badge(&self, plan: &Plan, group: usize, now: f64) -> Badge {
        let members = &self.vms[plan.vms.members(group)];
        let count = |test: &dyn Fn(&VmState) -> bool| members.iter().filter(|it| test(it)).count() as u64;
        let counts = [
            (count(&|it| matches!(it, VmState::On { ready, .. } if *ready <= now)), "up"),
            (count(&|it| matches!(it, VmState::On { ready, .. } if *ready > now)), "booting"),
            (count(&|it| *it == VmState::Waiting), "waiting"),
            (count(&|it| *it == VmState::Rejected), "rejected"),
        ];
        let states: Vec<String> =
            counts.iter().filter(|it| it.0 > 0).map(|(count, word)| format!("{} {word}", thousands(*count))).collect();
        let states = if states.is_empty() { "no VM running".into() } else { states.join(", ") };
        let tasks = self.tasks(plan.vms.members(group).map(|vm| Site::Vm(VmId::new(vm))));
        Badge { text: format!("{states}\n{tasks}"), alarming: counts[3].0 > 0, ..Badge::default() }
    }

    /// A VM takes at least `glide` of the run's seconds to cross the canvas to its host.
    pub(crate) fn overlay(&self, plan: &Plan, now: f64, glide: f64) -> Overlay {
        let mut overlay = Overlay::default();
        let placed = || {
            self.vms.iter().enumerate().filter_map(|(vm, it)| {
                if let &VmState::On { host, since, ready } = it {
                    Some((VmId::new(vm), host, since, ready))
                } else {
                    None
                }
            })
        };
        if plan.vms.total() > 0 {
            overlay.add_vms(
                plan,
                placed().map(|(vm, host, ..)| {
                    (vm, host, (self.load(Site::Vm(vm)).busy_cores as f32 / plan.vm(vm).cores as f32).min(1.0))
                }),
            );
        }
        let moving = placed()
            .map(|(vm, host, since, ready)| (vm, host, (now - since) / (ready - since).max(glide)))
            .filter(|it| it.2 < 1.0);
        overlay.arrivals =
            moving.take(200).map(|(vm, host, part)| (plan.vm(vm).id, Member::host(plan, host), part as f32)).collect();
        for (icon, host) in plan.model.hosts.iter().enumerate() {
            let sites = || plan.hosts.members(icon).map(|host| Site::Host(HostId::new(host)));
            if plan.vms.total() == 0 || sites().any(|site| self.loads.contains_key(&site)) {
                overlay.fill(plan, icon, self.tasks(sites()), |it| {
                    self.load(Site::Host(HostId::new(it))).busy_cores as f64 / f64::from(host.cores)
                });
            }
            let (off, badge) = (&self.off[plan.hosts.members(icon)], overlay.badges.entry(host.id).or_default());
            for (which, word) in ["down", "asleep"].into_iter().enumerate() {
                let count = off.iter().filter(|it| it[which]).count() as u64;
                badge.text += &if count > 0 { format!("\n{} {word}", thousands(count)) } else { String::new() };
                badge.alarming |= count > 0 && which == 0;
            }
            let reason =
                |&[down, asleep]: &[bool; 2]| if down { Some(Off::Down) } else { asleep.then_some(Off::Asleep) };
            badge.off = (0..).zip(off).filter_map(|(host, off)| Some((host, reason(off)?))).collect();
        }
        overlay
            .badges
            .extend(plan.model.vms.iter().enumerate().map(|(group, vm)| (vm.id, self.vm_badge(plan, group, now))));
        if let [vmm] = &plan.model.vmms[..] {
            let held = (self.present - self.steps.len() as i64).max(0) as u64;
            overlay
                .badges
                .insert(vmm.id, Badge { text: format!("{} queued", counted(held, "task")), ..Badge::default() });
        }
        for (link, &[flows, down]) in plan.model.links.iter().zip(&self.links).filter(|(_, it)| **it != [0; 2]) {
            let shown = if down > 0 {
                (-1.0, "down".into())
            } else {
                (1.0 - 0.6 / flows as f32, counted(flows as u64, "flow"))
            };
            overlay.links.insert(link.id, shown);
        }
        overlay
    }
}
