//! Data on its way across the topology, under each of the network models.

mod bottlenecks;
mod fluid;
mod group_gauges;
mod heap;
mod queues;
mod records;
mod routes;
mod sharing;
#[cfg(test)]
mod tests;
mod transport;

use self::fluid::Fluid;
use self::queues::Queues;
use self::records::Gauges;
pub(crate) use self::records::{NetworkRecords, Way};
use self::routes::{Ends, Place, Routes};
use self::sharing::Rule;
pub(crate) use self::transport::Payload;
pub(super) use self::transport::{Endpoint, TrafficEvent, Transport};
use super::kernel::cache::prefetch;
use super::kernel::control::Detail;
use super::kernel::slab::{NONE, Slab};
use crate::model::network::NetworkModel;
use crate::plan::topology::{Channel, Node, Topology};

/// A limit that the transfers given it share, besides the links of their routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cap(Place);

#[derive(Clone, Copy, Debug)]
struct Transfer {
    /// Not the same as `to`.
    pub from: Node,
    pub to: Node,
    pub bytes: f64,
    /// The sender's and the receiver's.
    pub caps: [Option<Cap>; 2],
}

/// No path that is up leads from the one node to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NoRoute;

/// A transfer under way. It means nothing once the transfer has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FlowId(Leg);

/// A transfer that has arrived, or has lost its route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ended<T> {
    pub token: T,
    pub delivered: bool,
    /// The bytes that crossed the network from end to end.
    pub crossed: f64,
}

/// A transfer on one route. Rerouting keeps the slot and draws a new ticket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Leg {
    /// Counts up, and is never 0.
    ticket: u32,
    slot: u32,
}

#[derive(Clone, Copy, Debug)]
struct Flow<T> {
    token: T,
    bytes: f64,
    /// The ticket of its first leg; 0 once it has ended.
    ticket: u32,
    route: u32,
    /// Its neighbours in the list of its route's transfers.
    previous: u32,
    next: u32,
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a run has one, and reaches it on every event")]
enum Carrier {
    Fluid(Fluid),
    Queues(Queues),
}

/// Times never go back, and never pass [`Self::next_time`] without a call of [`Self::advance`].
#[derive(Debug)]
struct Network<'a, T> {
    topology: &'a Topology,
    model: NetworkModel,
    routes: Routes<'a>,
    carrier: Carrier,
    flows: Slab<Flow<T>>,
    tickets: u32,
    /// None after any change.
    next_time: Option<f64>,
    done: Vec<Leg>,
    /// Messages that have come to a link that is down.
    blocked: Vec<Leg>,
    /// Transfers that have changed their route since this was last emptied.
    rerouted: Vec<Leg>,
}

impl<'a, T: Copy> Network<'a, T> {
    fn new(topology: &'a Topology, model: NetworkModel, seed: u64, detail: Detail) -> Self {
        let gauges = (detail == Detail::Full).then(|| Gauges::new(topology));
        let carrier = match model {
            NetworkModel::MaxMin => Carrier::Fluid(Fluid::new(Rule::MaxMin, gauges)),
            NetworkModel::EqualShare => Carrier::Fluid(Fluid::new(Rule::EqualShare, gauges)),
            NetworkModel::StoreAndForward => Carrier::Queues(Queues::new(None, gauges)),
            NetworkModel::Packets(size) => Carrier::Queues(Queues::new(Some(size.0), gauges)),
        };
        let routes = Routes::new(topology, seed);
        Self {
            topology,
            model,
            routes,
            carrier,
            flows: Slab::default(),
            tickets: 0,
            next_time: None,
            done: Vec::new(),
            blocked: Vec::new(),
            rerouted: Vec::new(),
        }
    }

    /// Whether data of no size travels all the same.
    #[inline]
    fn carries_empty(&self) -> bool {
        matches!(self.model, NetworkModel::StoreAndForward)
    }

    /// Starts a transfer. [`Self::advance`] gives the token back when the last byte has arrived.
    #[inline(always)]
    fn start(&mut self, now: f64, transfer: Transfer, token: T) -> Result<FlowId, NoRoute> {
        let route = self.find_route(transfer.into())?;
        let bytes = transfer.bytes.min(1e200);
        let slot = self.flows.insert(Flow { token, bytes, ticket: 0, route, previous: NONE, next: NONE });
        let leg = self.launch(now, slot, route, bytes);
        self.flows[slot].ticket = leg.ticket;
        Ok(FlowId(leg))
    }

    /// When [`Self::advance`] must next be called; infinite if nothing is under way.
    #[inline]
    fn next_time(&mut self) -> f64 {
        self.next_time.unwrap_or_else(|| self.find_next_time())
    }

    #[inline(never)]
    fn find_next_time(&mut self) -> f64 {
        self.quiet_until(0.0)
    }

    /// Like [`Self::next_time`], for a caller that will do nothing before `limit` unless a transfer arrives.
    #[inline]
    fn quiet_until(&mut self, limit: f64) -> f64 {
        *self.next_time.insert(match &mut self.carrier {
            Carrier::Fluid(fluid) => {
                fluid.admit_before(limit, &self.routes);
                fluid.next_time(&self.routes)
            }
            Carrier::Queues(queues) => queues.next_time(),
        })
    }

    /// Handles all that is due, and appends the transfers that have ended, those that arrived first and oldest first.
    #[inline]
    fn advance(&mut self, now: f64, ended: &mut Vec<Ended<T>>) {
        self.next_time = None;
        match &mut self.carrier {
            Carrier::Fluid(fluid) => fluid.advance(now, &mut self.routes, &mut self.done),
            Carrier::Queues(queues) => queues.advance(now, &mut self.routes, &mut self.done, &mut self.blocked),
        }
        if self.done.len() > 1 {
            self.done.sort_unstable();
        }
        for index in 0..self.done.len() {
            let slot = self.done[index].slot;
            self.unlink(slot);
            ended.push(self.release(slot, true, 0.0));
        }
        self.done.clear();
        if !self.blocked.is_empty() {
            for leg in std::mem::take(&mut self.blocked) {
                self.resume(now, leg.slot, |_| {}, ended);
            }
        }
    }

    /// Prefetches the transfers that end next, where there are many, and gives their tokens. Some may have ended.
    fn prefetch(&self, count: usize) -> Vec<T> {
        let Carrier::Fluid(fluid) = &self.carrier else { return Vec::new() };
        let flows: Vec<Flow<T>> = fluid.upcoming(count).into_iter().map(|slot| self.flows[slot]).collect();
        flows.iter().flat_map(|flow| [flow.previous, flow.next]).for_each(|slot| prefetch(self.flows.get(slot)));
        flows.into_iter().map(|flow| flow.token).collect()
    }

    /// Drops a transfer under way.
    fn cancel(&mut self, now: f64, FlowId(leg): FlowId) -> Ended<T> {
        debug_assert_eq!(self.flows[leg.slot].ticket, leg.ticket, "the transfer has ended");
        let left = self.stop(now, leg.slot);
        self.release(leg.slot, false, left)
    }

    /// The transfers whose routes touch a node, oldest first.
    fn flows_at(&self, node: Node) -> Vec<(FlowId, T)> {
        let routes = self.topology.channels_from(node).flat_map(|channel| self.routes.over_cable(channel));
        self.with_tokens(self.flows_on(routes))
    }

    /// Oldest first.
    fn all_flows(&self) -> Vec<(FlowId, T)> {
        self.with_tokens(self.flows_on(self.routes.live().iter().copied()))
    }

    fn with_tokens(&self, legs: Vec<Leg>) -> Vec<(FlowId, T)> {
        legs.into_iter().map(|leg| (FlowId(leg), self.flows[leg.slot].token)).collect()
    }

    /// One end of a transfer moves from the node `old` to `new`. The transfer goes on with what it has left.
    fn redirect(&mut self, now: f64, FlowId(leg): FlowId, [old, new]: [Node; 2], ended: &mut Vec<Ended<T>>) {
        let Some(ends) = self.routes.routes[self.flows[leg.slot].route].ends else { return };
        if ends.to == old {
            self.resume(now, leg.slot, |ends| ends.to = new, ended);
        } else if ends.from == old && self.stored_at(leg.slot).is_none() {
            self.resume(now, leg.slot, |ends| (ends.from, ends.forwarded) = (new, false), ended);
        }
    }

    /// The channels along the route of a transfer under way.
    fn channels_of(&self, FlowId(leg): FlowId) -> impl Iterator<Item = Channel> {
        let places = self.routes.routes[self.flows[leg.slot].route].hops.iter().map(|hop| hop.place);
        places.filter(|&place| (place as usize) < self.topology.channel_count())
    }

    /// Transfers over a cable that fails go another way with what they have left, or are appended to `lost`.
    fn set_cable_up(&mut self, now: f64, cable: usize, up: bool, lost: &mut Vec<Ended<T>>) {
        self.routes.change().set_cable_up(cable, up);
        if !up {
            self.reroute(now, [2 * cable as Channel].into_iter(), lost);
        }
    }

    /// As [`Self::set_cable_up`], for all the transfers from, to and through a node.
    fn set_node_up(&mut self, now: f64, node: Node, up: bool, lost: &mut Vec<Ended<T>>) {
        self.routes.change().set_node_up(node, up);
        if !up {
            self.reroute(now, self.topology.channels_from(node), lost);
        }
    }

    /// Ends the run. Transfers still under way count for what they have moved.
    fn finish(mut self, end: f64) -> NetworkRecords {
        for leg in self.flows_on(self.routes.live().iter().copied()) {
            self.stop(end, leg.slot);
        }
        let gauges = match self.carrier {
            Carrier::Fluid(fluid) => fluid.into_gauges(&self.routes),
            Carrier::Queues(queues) => queues.gauges,
        };
        NetworkRecords::new(self.topology, self.routes.into_bytes(), gauges.unwrap_or_default(), end)
    }

    #[inline(always)]
    fn find_route(&mut self, ends: Ends) -> Result<u32, NoRoute> {
        if ends.from == ends.to {
            return Err(NoRoute);
        }
        let (route, new) = self.routes.find(ends)?;
        if new && let Carrier::Fluid(fluid) = &mut self.carrier {
            fluid.open(route, &self.routes);
        }
        Ok(route)
    }

    #[inline(always)]
    fn launch(&mut self, now: f64, slot: u32, route: u32, bytes: f64) -> Leg {
        let next = std::mem::replace(&mut self.routes.routes[route].first_flow, slot);
        if next != NONE {
            self.flows[next].previous = slot;
        }
        let flow = &mut self.flows[slot];
        (flow.route, flow.previous, flow.next) = (route, NONE, next);
        self.tickets = self.tickets.checked_add(1).unwrap_or(1);
        let leg = Leg { ticket: self.tickets, slot };
        self.next_time = None;
        match &mut self.carrier {
            Carrier::Fluid(fluid) => fluid.start(now, leg, route, bytes, &self.routes),
            Carrier::Queues(queues) => queues.start(now, leg, route, bytes, &self.routes),
        }
        leg
    }

    /// Takes a transfer off its route, and gives the bytes that it had left.
    fn stop(&mut self, now: f64, slot: u32) -> f64 {
        self.next_time = None;
        self.unlink(slot);
        match &mut self.carrier {
            Carrier::Fluid(fluid) => fluid.stop(now, slot, &mut self.routes),
            Carrier::Queues(queues) => queues.stop(now, slot, &self.routes),
        }
    }

    #[inline]
    fn unlink(&mut self, slot: u32) {
        let Flow { route, previous, next, .. } = self.flows[slot];
        match previous {
            NONE => self.routes.routes[route].first_flow = next,
            _ => self.flows[previous].next = next,
        }
        if next != NONE {
            self.flows[next].previous = previous;
        }
    }

    #[inline]
    fn release(&mut self, slot: u32, delivered: bool, left: f64) -> Ended<T> {
        self.flows.free(slot);
        let flow = &mut self.flows[slot];
        flow.ticket = 0;
        Ended { token: flow.token, delivered, crossed: flow.bytes - left }
    }

    /// The transfers on some routes, oldest first.
    fn flows_on(&self, routes: impl Iterator<Item = u32>) -> Vec<Leg> {
        let mut legs = Vec::new();
        for route in routes {
            let mut slot = self.routes.routes[route].first_flow;
            while slot != NONE {
                legs.push(Leg { ticket: self.flows[slot].ticket, slot });
                slot = self.flows[slot].next;
            }
        }
        legs.sort_unstable();
        legs.dedup();
        legs
    }

    fn reroute(&mut self, now: f64, channels: impl Iterator<Item = Channel>, lost: &mut Vec<Ended<T>>) {
        for Leg { slot, .. } in self.flows_on(channels.flat_map(|channel| self.routes.over_cable(channel))) {
            if !matches!(&self.carrier, Carrier::Queues(queues) if !queues.is_interrupted(slot, &self.routes)) {
                self.resume(now, slot, |_| {}, lost);
            }
        }
    }

    /// The node beyond its sender that holds the whole of a stored-and-forwarded message, and whether it has passed it on.
    fn stored_at(&self, slot: u32) -> Option<(Node, bool)> {
        let Carrier::Queues(queues) = &self.carrier else { return None };
        let (hops, at) = (&self.routes.routes[self.flows[slot].route].hops, queues.position(slot)?);
        let is_channel = |place: Place| (place as usize) < self.topology.channel_count();
        let crossed = hops[..at].iter().rfind(|hop| is_channel(hop.place))?;
        Some((self.topology.far_end(crossed.place), is_channel(hops[at].place)))
    }

    /// Finds a new route for what is left of a transfer, from where that is.
    fn resume(&mut self, now: f64, slot: u32, change: impl FnOnce(&mut Ends), ended: &mut Vec<Ended<T>>) {
        let Some(mut ends) = self.routes.routes[self.flows[slot].route].ends else { return };
        if let Some((node, forwarded)) = self.stored_at(slot) {
            ends = Ends { from: node, forwarded, caps: [None, ends.caps[1]], ..ends };
        }
        change(&mut ends);
        let left = self.stop(now, slot);
        match self.find_route(ends) {
            Ok(route) => {
                let leg = self.launch(now, slot, route, left);
                self.rerouted.push(leg);
            }
            Err(NoRoute) => ended.push(self.release(slot, ends.from == ends.to, left)),
        }
    }
}
