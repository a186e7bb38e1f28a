//! The flows of a run by what they carry, with the VMs' shares of bandwidth and the background traffic.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::{Cap, Ended, FlowId, Network, NetworkRecords, NoRoute, Transfer};
use crate::engine::faults::Element;
use crate::engine::kernel::control::Detail;
use crate::engine::kernel::ids::MessageId;
use crate::engine::kernel::queue::Timer;
use crate::engine::workload::Draws;
use crate::model::distribution::Stream;
use crate::model::ids::VmId;
use crate::plan::Plan;
use crate::plan::loads::Source;
use crate::plan::topology::{Channel, Node};
use crate::policy::TaskId;

/// What a flow carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Payload {
    Input(TaskId),
    Output(TaskId),
    /// A read or a write stage.
    Storage(TaskId),
    /// A message, or the data of an edge.
    Message(MessageId),
    /// A row of the transfer table.
    Transfer(u32),
    /// Background traffic, numbered.
    Traffic(u32),
    /// The memory of a VM that migrates.
    Memory(VmId),
}

impl Payload {
    /// Whether some task or transfer waits for it.
    #[inline]
    fn is_awaited(self) -> bool {
        !matches!(self, Self::Traffic(_) | Self::Memory(_))
    }
}

/// One end of a flow: a node, and the VM there whose share of bandwidth applies.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Endpoint(pub Node, pub Option<VmId>);

/// A workload of background traffic sends its next transfer.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct TrafficEvent(u32);

struct Traffic<'a> {
    nodes: &'a [Node],
    gaps: Draws,
    sizes: Draws,
    ends: Stream,
    left: u64,
}

pub(in crate::engine) struct Transport<'a> {
    plan: &'a Plan,
    network: Network<'a, Payload>,
    /// The flows that a task or a transfer waits for.
    awaited: u64,
    /// Of the rows of the transfer table.
    open_transfers: u64,
    /// Each VM's share for sending and for receiving.
    caps: FxHashMap<VmId, [Cap; 2]>,
    traffic: Vec<Traffic<'a>>,
    traffic_sent: u32,
}

impl<'a> Transport<'a> {
    pub(in crate::engine) fn new(plan: &'a Plan, detail: Detail, timer: &mut impl Timer<TrafficEvent>) -> Self {
        let traffic = plan.loads.iter().enumerate().filter_map(|(workload, load)| {
            let Source::Traffic { traffic, nodes } = &load.source else { return None };
            let (gaps, sizes) =
                (Draws::new(plan, workload, "gap", &traffic.gap), Draws::new(plan, workload, "size", &traffic.size));
            Some(Traffic { nodes, gaps, sizes, ends: plan.stream(workload, "ends"), left: traffic.count })
        });
        let traffic: Vec<_> = traffic.collect();
        (0..traffic.len() as u32).for_each(|index| timer.set(0.0, TrafficEvent(index)));
        let network = Network::new(&plan.topology, plan.model.network, plan.model.seed, detail);
        Self { plan, network, awaited: 0, open_transfers: 0, caps: FxHashMap::default(), traffic, traffic_sent: 0 }
    }

    /// Whether data of this size needs a route.
    #[inline]
    pub(in crate::engine) fn carries(&self, bytes: f64) -> bool {
        bytes != 0.0 || self.network.carries_empty()
    }

    /// Whether no link and no host is down.
    #[inline]
    pub(in crate::engine) fn is_intact(&self) -> bool {
        self.network.routes.router().is_intact()
    }

    pub(in crate::engine) fn reaches(&mut self, from: Node, to: Node) -> bool {
        from == to || self.network.routes.reaches(from, to)
    }

    /// Whether a task or a transfer waits for any flow.
    #[inline]
    pub(in crate::engine) fn is_awaited(&self) -> bool {
        self.awaited > 0
    }

    #[inline]
    pub(in crate::engine) fn has_open_transfers(&self) -> bool {
        self.open_transfers > 0
    }

    /// About how much memory its flows have needed at most.
    pub(in crate::engine) fn bytes(&self) -> usize {
        self.network.flows.slots() * 128
    }

    /// Prefetches the flows that end next, where there are many, and gives the tasks whose input or output they carry.
    pub(in crate::engine) fn prefetch(&self, count: usize) -> Vec<TaskId> {
        let task = |payload| if let Payload::Input(id) | Payload::Output(id) = payload { Some(id) } else { None };
        self.network.prefetch(count).into_iter().filter_map(task).collect()
    }

    pub(in crate::engine) fn cap_bandwidth(&mut self, vm: VmId, bandwidth: f64) {
        self.caps.entry(vm).or_insert_with(|| [(); 2].map(|()| self.network.routes.add_cap(bandwidth)));
    }

    /// Starts a flow, unless the data is there at once.
    #[inline(always)]
    pub(in crate::engine) fn send(
        &mut self,
        now: f64,
        payload: Payload,
        [from, to]: [Endpoint; 2],
        bytes: f64,
    ) -> Result<Option<FlowId>, NoRoute> {
        if from.0 == to.0 || !self.carries(bytes) {
            return Ok(None);
        }
        let cap =
            |vm: Option<VmId>, way: usize| if self.caps.is_empty() { None } else { Some(self.caps.get(&vm?)?[way]) };
        let transfer = Transfer { from: from.0, to: to.0, bytes, caps: [cap(from.1, 0), cap(to.1, 1)] };
        let flow = self.network.start(now, transfer, payload)?;
        self.awaited += u64::from(payload.is_awaited());
        self.open_transfers += u64::from(matches!(payload, Payload::Transfer(_)));
        Ok(Some(flow))
    }

    /// The channels along a flow's route.
    pub(in crate::engine) fn channels_of(&self, flow: FlowId) -> impl Iterator<Item = Channel> {
        self.network.channels_of(flow)
    }

    /// One of the flows under way that have changed their route, each once.
    #[inline]
    pub(in crate::engine) fn next_rerouted(&mut self) -> Option<(FlowId, Payload)> {
        let Network { rerouted, flows, .. } = &mut self.network;
        let leg = std::iter::from_fn(|| rerouted.pop()).find(|leg| flows[leg.slot].ticket != 0)?;
        Some((FlowId(leg), flows[leg.slot].token))
    }

    /// Draws the next background transfer: its payload, its ends and its size.
    pub(in crate::engine) fn next_traffic(
        &mut self,
        now: f64,
        event: TrafficEvent,
        timer: &mut impl Timer<TrafficEvent>,
    ) -> Option<(Payload, [Endpoint; 2], f64)> {
        let traffic = &mut self.traffic[event.0 as usize];
        traffic.left = traffic.left.checked_sub(1)?;
        let count = traffic.nodes.len() as u32;
        let from = traffic.ends.random_range(0..count);
        let to = (from + traffic.ends.random_range(1..count)) % count;
        timer.set(now + traffic.gaps.next(), event);
        self.traffic_sent = self.traffic_sent.wrapping_add(1);
        let ends = [from, to].map(|index| Endpoint(traffic.nodes[index as usize], None));
        Some((Payload::Traffic(self.traffic_sent), ends, traffic.sizes.next()))
    }

    /// When a flow may next end, for a caller that will do nothing else before `limit`.
    #[inline(always)]
    pub(in crate::engine) fn next_time(&mut self, limit: impl FnOnce() -> f64) -> f64 {
        // The run lasts until the awaited flows end, so the passing of a latency needs no instant of its own.
        if self.awaited == 0 { self.network.next_time() } else { self.network.quiet_until(limit()) }
    }

    /// Appends the flows that end now.
    #[inline]
    pub(in crate::engine) fn advance(&mut self, now: f64, ended: &mut Vec<Ended<Payload>>) {
        if self.network.next_time() <= now {
            self.collect(ended, |network, ended| network.advance(now, ended));
        }
    }

    #[inline]
    fn collect(
        &mut self,
        ended: &mut Vec<Ended<Payload>>,
        change: impl FnOnce(&mut Network<'a, Payload>, &mut Vec<Ended<Payload>>),
    ) {
        let before = ended.len();
        change(&mut self.network, ended);
        ended[before..].iter().for_each(|flow| self.count_ended(flow.token));
    }

    #[inline]
    fn count_ended(&mut self, payload: Payload) {
        self.awaited -= u64::from(payload.is_awaited());
        self.open_transfers -= u64::from(matches!(payload, Payload::Transfer(_)));
    }

    pub(in crate::engine) fn cancel(&mut self, now: f64, flow: FlowId) -> Ended<Payload> {
        let ended = self.network.cancel(now, flow);
        self.count_ended(ended.token);
        ended
    }

    /// Cancels the rows of the transfer table that are on their way.
    pub(in crate::engine) fn cancel_transfers(&mut self, now: f64) -> Vec<Ended<Payload>> {
        let open = self.network.all_flows().into_iter().filter(|(_, payload)| matches!(payload, Payload::Transfer(_)));
        open.map(|(flow, _)| self.cancel(now, flow)).collect()
    }

    /// A host or a cable fails or is repaired. Appends the flows that find no other route.
    pub(in crate::engine) fn set_up(&mut self, now: f64, element: Element, up: bool, ended: &mut Vec<Ended<Payload>>) {
        let topology = &self.plan.topology;
        self.collect(ended, |network, ended| match element {
            Element::Host(host) => network.set_node_up(now, topology.host(host), up, ended),
            Element::Cable { link, member } => {
                network.set_cable_up(now, topology.cables(link as usize).start + member as usize, up, ended);
            }
        });
    }

    /// The flows that `follow` a VM from the node `old` go on from or to `new`. Appends those that this ends.
    pub(in crate::engine) fn redirect(
        &mut self,
        now: f64,
        [old, new]: [Node; 2],
        follows: impl Fn(Payload) -> bool,
        ended: &mut Vec<Ended<Payload>>,
    ) {
        for (flow, _) in self.network.flows_at(old).into_iter().filter(|&(_, payload)| follows(payload)) {
            self.collect(ended, |network, ended| network.redirect(now, flow, [old, new], ended));
        }
    }

    pub(in crate::engine) fn finish(self, now: f64) -> NetworkRecords {
        self.network.finish(now)
    }
}
