//! Handing data to the network, and acting on what it delivers or loses.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::Engine;
use super::arrivals::Draws;
use super::events::Ambient;
use super::network::{Cap, Ended, FlowId, Transfer};
use super::observer::{Happening, Site};
use super::records::{Failure, Moment, TransferRecord};
use super::task::{Flags, State};
use super::workers::WorkerId;
use crate::model::distribution::Stream;
use crate::model::ids::{HostId, UserId, VmId};
use crate::plan::loads::{Shipment, Source};
use crate::plan::topology::Node;
use crate::policy::TaskId;

/// What a flow carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cargo {
    Input(TaskId),
    Output(TaskId),
    /// A read or a write stage.
    Storage(TaskId),
    /// An edge's data or a message, by its number among those under way.
    Parcel(u32),
    /// A row of the transfer table.
    Transfer(u32),
    /// Background traffic, numbered.
    Traffic(u32),
    /// The memory of a VM that migrates.
    Memory(VmId),
}

impl Cargo {
    /// Whether some task or transfer waits for it.
    fn is_awaited(self) -> bool {
        !matches!(self, Self::Traffic(_) | Self::Memory(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sent {
    /// It had no way to go, or nothing to carry.
    Delivered,
    UnderWay,
    NoRoute,
}

/// One end of a flow: a node, and the VM there whose share of bandwidth applies.
#[derive(Clone, Copy)]
pub(super) struct End(pub Node, pub Option<VmId>);

struct Background {
    gaps: Draws,
    sizes: Draws,
    ends: Stream,
    left: u64,
}

#[derive(Default)]
pub(super) struct Transport {
    /// Flows that a task or a transfer waits for.
    pub under_way: u64,
    pub transfers_open: u64,
    pub transfers_ended: u64,
    /// Each VM's share for sending and for receiving.
    caps: FxHashMap<VmId, [Cap; 2]>,
    background: FxHashMap<usize, Background>,
    background_sent: u32,
    delivered: Vec<Ended<Cargo>>,
}

impl Engine<'_> {
    /// Starts a flow, unless the data is there at once.
    #[inline(always)]
    pub(super) fn send(&mut self, cargo: Cargo, from: End, to: End, bytes: f64) -> Result<Option<FlowId>, Failure> {
        if from.0 == to.0 || bytes == 0.0 && !self.network.carries_empty() {
            return Ok(None);
        }
        let caps = &self.transport.caps;
        let cap = |vm: Option<VmId>, way: usize| if caps.is_empty() { None } else { Some(caps.get(&vm?)?[way]) };
        let transfer = Transfer { from: from.0, to: to.0, bytes, caps: [cap(from.1, 0), cap(to.1, 1)] };
        let flow = self.network.start(self.now, transfer, cargo).map_err(|_| Failure::RouteLost)?;
        self.transport.under_way += u64::from(cargo.is_awaited());
        if let Some(observer) = &mut self.observer {
            observer.routed(&mut self.network.links_of(flow));
        }
        self.note(|_| Happening::FlowBegan { cargo, bytes });
        Ok(Some(flow))
    }

    pub(super) fn cancel_flow(&mut self, flow: FlowId, cargo: Cargo) {
        let crossed = self.network.cancel(self.now, flow);
        self.flow_ended(cargo, crossed);
    }

    #[inline(always)]
    pub(super) fn flow_ended(&mut self, cargo: Cargo, crossed: f64) {
        match cargo {
            Cargo::Input(id) | Cargo::Output(id) | Cargo::Storage(id)
                if self.workers[self.tasks[id].worker].host.is_some() =>
            {
                self.charge(Some(self.tasks[id].worker), self.tasks[id].user, crossed);
            }
            Cargo::Parcel(key) => {
                if let Some((source, _, user)) = self.parcel_ends(key) {
                    self.charge(Some(source), user, crossed)
                }
            }
            Cargo::Transfer(_) => self.charge(None, None, crossed),
            _ => {}
        }
        self.transport.under_way -= u64::from(cargo.is_awaited());
        self.note(|_| Happening::FlowEnded { cargo });
    }

    pub(super) fn cap_bandwidth(&mut self, vm: VmId, bandwidth: f64) {
        self.transport
            .caps
            .entry(vm)
            .or_insert_with(|| [self.network.add_cap(bandwidth), self.network.add_cap(bandwidth)]);
    }

    #[inline]
    pub(super) fn end_of(&self, worker: WorkerId) -> Option<End> {
        Some(End(self.node_of(worker)?, self.workers.vm(worker)))
    }

    /// Sends a task's input from where its data lives, or its output back.
    #[inline(always)]
    pub(super) fn send_task_data(&mut self, id: TaskId, cargo: Cargo, bytes: f64) -> Sent {
        if bytes == 0.0 && !self.network.carries_empty() {
            return Sent::Delivered;
        }
        let task = &self.tasks[id];
        let storage = self.plan.loads[usize::from(task.workload)].storage;
        if storage.is_some() && matches!(self.workers.site(task.worker), Site::Vmm(_)) {
            return Sent::Delivered;
        }
        let placing = || self.vmm_of(id).map(|vmm| self.plan.vmms[vmm.index()].node);
        let Some(home) = self.home_of(task.pool, task.workload).or_else(placing) else { return Sent::NoRoute };
        self.exchange(id, cargo, home, matches!(cargo, Cargo::Output(_)), bytes)
    }

    /// Where a task's data lives, unless that is the VMM that placed its VM.
    pub(super) fn home_of(&self, pool: u32, workload: u16) -> Option<Node> {
        self.plan.loads[usize::from(workload)].storage.or_else(|| match self.pools.all[pool as usize].vmm {
            Some(vmm) => Some(self.plan.vmms[vmm.index()].node),
            None => self.plan.node_of(self.plan.model.broker.as_ref()?.node.as_ref()),
        })
    }

    /// The data on its way to or from a VM follows it to its new host.
    pub(super) fn redirect_flows(&mut self, vm: VmId, from: HostId) {
        let (worker, mut ended) = (WorkerId::from(vm), Vec::new());
        let Some(node) = self.node_of(worker) else { return };
        let old = self.plan.topology.host(from);
        for (flow, cargo) in self.network.flows_at(old) {
            let follows = match cargo {
                Cargo::Input(id) | Cargo::Output(id) | Cargo::Storage(id) => self.tasks[id].worker == worker,
                Cargo::Parcel(key) => {
                    self.parcel_ends(key).is_some_and(|(source, target, _)| source == worker || target == worker)
                }
                _ => false,
            };
            if follows {
                self.network.redirect(self.now, flow, [old, node], &mut ended);
            }
        }
        self.flows_ended(&mut ended);
    }

    /// Moves a task's own data between its worker and `home`.
    #[inline(always)]
    pub(super) fn exchange(&mut self, id: TaskId, cargo: Cargo, home: Node, outwards: bool, bytes: f64) -> Sent {
        let worker = self.tasks[id].worker;
        let Some(own) = self.end_of(worker) else { return Sent::NoRoute };
        let (from, to) = if outwards { (own, End(home, None)) } else { (End(home, None), own) };
        match self.send(cargo, from, to, bytes) {
            Ok(None) => Sent::Delivered,
            Ok(flow) => {
                self.tasks.update(id, |trip| trip.flow = flow);

                Sent::UnderWay
            }
            Err(_) => Sent::NoRoute,
        }
    }

    /// Books data that is sent across the network.
    #[inline(always)]
    pub(super) fn charge(&mut self, worker: Option<WorkerId>, user: Option<UserId>, bytes: f64) {
        self.records.totals.bytes += bytes;
        if let Some(user) = user {
            self.records.users[user.index()].bytes += bytes;
        }
        if let Some(worker) = worker {
            self.workers[worker].used.bytes += bytes;
        }
    }

    pub(super) fn cancel_task_data(&mut self, id: TaskId) {
        if let Some(flow) = self.tasks.trip(id).flow {
            self.tasks.update(id, |trip| trip.flow = None);
            let cargo = match self.tasks[id].state {
                State::Incoming => Cargo::Input(id),
                State::Outgoing => Cargo::Output(id),
                _ => Cargo::Storage(id),
            };
            self.cancel_flow(flow, cargo);
        }
    }

    /// Acts on all that the network delivers now.
    #[inline(always)]
    pub(super) fn deliver(&mut self) {
        if self.network.next_time() <= self.now {
            let mut delivered = std::mem::take(&mut self.transport.delivered);
            self.network.advance(self.now, &mut delivered);
            self.flows_ended(&mut delivered);
            self.transport.delivered = delivered;
        }
    }

    /// Acts on flows that the network has delivered, or else lost.
    pub(super) fn flows_ended(&mut self, flows: &mut Vec<Ended<Cargo>>) {
        // All are struck off first: acting on one may withdraw a task whose flow is also among them.
        for &Ended { token: cargo, crossed, .. } in flows.iter() {
            self.flow_ended(cargo, crossed);
            match cargo {
                Cargo::Input(id) | Cargo::Output(id) | Cargo::Storage(id) => {
                    self.tasks.update(id, |trip| trip.flow = None);
                    self.tasks[id].flags.set(Flags::LANDED, true);
                }
                Cargo::Parcel(parcel) => self.parcel_landed(parcel),
                Cargo::Memory(vm) => self.memory_landed(vm),
                Cargo::Transfer(_) | Cargo::Traffic(_) => {}
            }
        }
        for Ended { token: cargo, delivered, .. } in flows.drain(..) {
            match cargo {
                Cargo::Input(id) | Cargo::Output(id) | Cargo::Storage(id) => {
                    let task = &mut self.tasks[id];
                    if !task.is_at_worker() || !task.flags.has(Flags::LANDED) {
                        continue;
                    }
                    task.flags.set(Flags::LANDED, false);
                    match cargo {
                        _ if !delivered => self.lose(id, Failure::RouteLost),
                        Cargo::Input(_) => self.input_came(id),
                        Cargo::Output(_) => self.output_came(id),
                        _ => self.unblock(id),
                    }
                }
                Cargo::Parcel(parcel) => self.parcel_ended(parcel, delivered),
                Cargo::Transfer(row) => self.end_transfer(row as usize, (!delivered).then_some(Failure::RouteLost)),
                Cargo::Memory(vm) => self.memory_ended(vm, delivered),
                Cargo::Traffic(_) => {}
            }
        }
    }

    pub(super) fn begin_transfer(&mut self, row: usize, shipment: Shipment) {
        self.transport.transfers_open += 1;
        match self.send(Cargo::Transfer(row as u32), End(shipment.from, None), End(shipment.to, None), shipment.bytes) {
            Ok(Some(_)) => {}
            Ok(None) => self.end_transfer(row, None),
            Err(failure) => self.end_transfer(row, Some(failure)),
        }
    }

    fn end_transfer(&mut self, row: usize, failure: Option<Failure>) {
        self.transport.transfers_open -= 1;
        self.transport.transfers_ended += 1;
        if failure.is_none() {
            self.records.makespan = self.now;
        }
        let finish = if failure.is_none() { self.now.into() } else { Moment::NEVER };
        self.records.transfers.set(row, TransferRecord { finish, failure });
    }

    /// Fails the transfers that the network will never deliver.
    pub(super) fn abandon_transfers(&mut self) {
        for row in 0..self.records.transfers.len() {
            if self.transport.transfers_open > 0 && self.records.transfers.get(row) == TransferRecord::default() {
                self.end_transfer(row, Some(Failure::RouteLost));
            }
        }
    }

    pub(super) fn begin_traffic(&mut self) {
        let plan = self.plan;
        for (workload, load) in plan.loads.iter().enumerate() {
            if let Source::Traffic { traffic, .. } = &load.source {
                let (gaps, sizes) = (
                    Draws::new(plan, workload, "gap", &traffic.gap),
                    Draws::new(plan, workload, "size", &traffic.size),
                );
                let background = Background { gaps, sizes, ends: plan.stream(workload, "ends"), left: traffic.count };
                self.transport.background.insert(workload, background);
                self.ambient.push(0.0, Ambient::Traffic(workload as u32));
            }
        }
    }

    pub(super) fn send_traffic(&mut self, workload: usize) {
        let Source::Traffic { nodes, .. } = &self.plan.loads[workload].source else { return };
        let Some(background) = self.transport.background.get_mut(&workload).filter(|it| it.left > 0) else { return };
        background.left -= 1;
        let count = nodes.len() as u32;
        let from = background.ends.random_range(0..count);
        let to = (from + background.ends.random_range(1..count)) % count;
        let bytes = background.sizes.next();
        self.ambient.push(self.now + background.gaps.next(), Ambient::Traffic(workload as u32));
        self.transport.background_sent = self.transport.background_sent.wrapping_add(1);
        let cargo = Cargo::Traffic(self.transport.background_sent);
        // Background traffic that finds no route is simply not sent.
        let _ = self.send(cargo, End(nodes[from as usize], None), End(nodes[to as usize], None), bytes);
    }
}
