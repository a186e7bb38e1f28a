//! The state of a run at one instant, built up from what has happened.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::observer::{Payload, Site, Step, TraceEvent};
use crate::model::ids::{Groups, HostId, VmId, VmmId};
use crate::plan::Plan;
use crate::plan::topology::Crossing;

/// An event, with what a drawing of it needs.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub time: f64,
    pub event: TraceEvent,
    /// Of a flow that begins or is rerouted.
    pub(super) route: Option<Arc<[Crossing]>>,
    /// When the flow or the migration that begins will end, if that is known.
    pub(super) ends: Option<f64>,
}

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
    /// It was placed at `since`, on this host or another, and boots until `ready`.
    On {
        host: HostId,
        since: f64,
        ready: f64,
    },
}

/// Where a task waits until it is sent to a VM or a host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    /// The scheduler of the workload with this index.
    Workload(usize),
    /// A VMM under another.
    Vmm(VmmId),
}

/// Where a task is, with all its copies.
#[derive(Clone, Debug, Default)]
struct Presence {
    /// False once it has ended, while its other copies leave.
    is_in_system: bool,
    steps: Vec<(Site, Step)>,
}

impl Presence {
    fn holder(&self, workload: usize) -> Option<Holder> {
        let innermost =
            |_, &(site, _): &(Site, Step)| if let Site::Vmm(vmm) = site { Some(Holder::Vmm(vmm)) } else { None };
        self.steps.iter().try_fold(Holder::Workload(workload), innermost).filter(|_| self.is_in_system)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Flow {
    pub route: Arc<[Crossing]>,
    pub began: f64,
    pub ends: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Migration {
    pub hosts: [HostId; 2],
    pub began: f64,
    pub ends: Option<f64>,
}

/// The tasks of one workload, or of all, that have ended.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ended {
    pub completed: u64,
    pub failed: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    task_rows: Groups,
    /// How many tasks are in the system.
    pub present: u64,
    /// By row.
    tasks: FxHashMap<u32, Presence>,
    pub(super) held: FxHashMap<Holder, u64>,
    /// By workload.
    pub(super) ended: Vec<Ended>,
    pub(super) vms: Vec<VmState>,
    pub(super) migrations: FxHashMap<VmId, Migration>,
    pub(super) loads: FxHashMap<Site, Load>,
    /// By host: whether it is down, and whether it sleeps.
    pub(super) off: Vec<[bool; 2]>,
    pub(super) flows: FxHashMap<Payload, Flow>,
    /// By link: its transfers, and how many of its cables are down.
    pub(super) links: Vec<[i64; 2]>,
}

impl State {
    pub(super) fn new(plan: &Plan) -> Self {
        let sleeps =
            |host: &crate::model::nodes::Host| [false, host.power.as_ref().is_some_and(|power| power.sleep.is_some())];
        Self {
            task_rows: plan.task_rows.clone(),
            present: 0,
            tasks: FxHashMap::default(),
            held: FxHashMap::default(),
            ended: vec![Ended::default(); plan.loads.len()],
            vms: vec![VmState::Absent; plan.vms.total()],
            migrations: FxHashMap::default(),
            loads: FxHashMap::default(),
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

    pub(crate) fn all_ended(&self) -> Ended {
        let sum = |of: fn(&Ended) -> u64| self.ended.iter().map(of).sum();
        Ended { completed: sum(|it| it.completed), failed: sum(|it| it.failed) }
    }

    pub(super) fn load(&self, site: Site) -> Load {
        self.loads.get(&site).copied().unwrap_or_default()
    }

    /// Changes where a task is, and with that who holds it.
    fn move_task(&mut self, row: u32, change: impl FnOnce(&mut Presence)) {
        let (workload, task) = (self.task_rows.locate(row as usize).0, self.tasks.entry(row).or_default());
        self.present -= u64::from(task.is_in_system);
        task.holder(workload).into_iter().for_each(|it| *self.held.entry(it).or_insert(1) -= 1);
        change(task);
        self.present += u64::from(task.is_in_system);
        task.holder(workload).into_iter().for_each(|it| *self.held.entry(it).or_default() += 1);
        if !task.is_in_system && task.steps.is_empty() {
            self.tasks.remove(&row);
        }
    }

    fn count_step(&mut self, site: Site, step: Step, cores: u32, change: i64) {
        let load = self.loads.entry(site).or_default();
        match step {
            Step::Queued => load.queued += change,
            Step::Computing => {
                (load.computing, load.busy_cores) =
                    (load.computing + change, load.busy_cores + change * i64::from(cores))
            }
            _ => {}
        }
    }

    fn set_flow(&mut self, payload: Payload, flow: Option<Flow>) {
        for (flow, change) in [(self.flows.remove(&payload).as_ref(), -1), (flow.as_ref(), 1)] {
            // A flow between two hosts of a cluster goes up and down the cluster's link, and counts once.
            let links = flow.iter().flat_map(|flow| flow.route.chunk_by(|a, b| a.link == b.link));
            links.for_each(|same| self.links[same[0].link as usize][0] += change);
        }
        self.flows.extend(flow.map(|flow| (payload, flow)));
    }

    pub(super) fn apply(&mut self, &Entry { time: now, event, ref route, ends }: &Entry) {
        match event {
            TraceEvent::TaskArrived { row } => self.move_task(row, |task| task.is_in_system = true),
            TraceEvent::TaskCompleted { row } | TraceEvent::TaskFailed { row, .. } => {
                self.move_task(row, |task| task.is_in_system = false);
                let ended = &mut self.ended[self.task_rows.locate(row as usize).0];
                *if matches!(event, TraceEvent::TaskCompleted { .. }) {
                    &mut ended.completed
                } else {
                    &mut ended.failed
                } += 1;
            }
            TraceEvent::Task { row, site, cores, step } => {
                let mut before = None;
                self.move_task(row, |Presence { steps, .. }| match (steps.iter().position(|it| it.0 == site), step) {
                    (Some(index), Step::Left) => before = Some(steps.remove(index).1),
                    (Some(index), _) => before = Some(std::mem::replace(&mut steps[index].1, step)),
                    (None, _) => steps.extend((step != Step::Left).then_some((site, step))),
                });
                before.into_iter().for_each(|before| self.count_step(site, before, cores, -1));
                self.count_step(site, step, cores, 1);
            }
            TraceEvent::VmRequested { vm } | TraceEvent::VmWaiting { vm } => self.vms[vm.index()] = VmState::Waiting,
            TraceEvent::VmRejected { vm, .. } => self.vms[vm.index()] = VmState::Rejected,
            TraceEvent::VmReleased { vm, .. } => {
                self.vms[vm.index()] = VmState::Absent;
                self.migrations.remove(&vm);
            }
            TraceEvent::VmPlaced { vm, host, ready } => self.vms[vm.index()] = VmState::On { host, since: now, ready },
            TraceEvent::MigrationBegan { vm, from, to } => {
                self.migrations.insert(vm, Migration { hosts: [from, to], began: now, ends });
            }
            TraceEvent::MigrationEnded { vm, host: new, .. } => {
                self.migrations.remove(&vm);
                if let VmState::On { host, .. } = &mut self.vms[vm.index()] {
                    *host = new;
                }
            }
            TraceEvent::HostUp { host, up } => self.off[host.index()][0] = !up,
            TraceEvent::HostAsleep { host, asleep } => self.off[host.index()][1] = asleep,
            TraceEvent::LinkUp { link, up, .. } => self.links[link as usize][1] += if up { -1 } else { 1 },
            TraceEvent::FlowBegan { payload, .. } => {
                self.set_flow(payload, route.clone().map(|route| Flow { route, began: now, ends }))
            }
            TraceEvent::FlowRerouted { payload } => {
                let flow = self.flows.get(&payload).cloned().zip(route.clone());
                self.set_flow(payload, flow.map(|(flow, route)| Flow { route, ..flow }));
            }
            TraceEvent::FlowEnded { payload } => self.set_flow(payload, None),
        }
    }
}
