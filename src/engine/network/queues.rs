//! Transfers that are stored and forwarded: whole, as in iSPD, or in packets.
//!
//! A station sends one piece at a time, which takes size / capacity. The transfers that have pieces
//! waiting there take turns, so whole transfers go first come, first served. With whole transfers the
//! station stays occupied during its latency; packets travel on while it sends the next.

use std::collections::VecDeque;

use super::Leg;
use super::records::Gauges;
use super::routes::{Hop, Routes};
use crate::engine::kernel::queue::Queue;
use crate::engine::kernel::slab::beside;
use crate::plan::estimate::MAX_PACKETS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// A piece has left the station of a hop.
    Sent,
    /// A piece has come to a hop, or to the end.
    Arrived,
}

/// A transfer at one hop of its route.
type Visit = (Leg, u32);

#[derive(Clone, Debug, Default)]
struct Flow {
    /// That of its leg; 0 once it has ended.
    ticket: u32,
    route: u32,
    bytes: f64,
    /// The size of every piece but the last.
    piece: f64,
    pieces: u32,
    delivered: u32,
    /// By hop: how many pieces have arrived, and how many of those have been sent.
    hops: Vec<[u32; 2]>,
}

impl Flow {
    /// The size of the piece that a hop sends next.
    fn next_size(&self, hop: u32) -> f64 {
        let sent = self.hops[hop as usize][1];
        if sent + 1 < self.pieces { self.piece } else { (self.bytes - f64::from(sent) * self.piece).max(0.0) }
    }
}

#[derive(Clone, Debug, Default)]
struct Server {
    sending: Option<Leg>,
    waiting: VecDeque<Visit>,
}

#[derive(Debug)]
pub(super) struct Queues {
    /// None if transfers travel whole.
    packet: Option<f64>,
    /// By slot.
    flows: Vec<Flow>,
    /// By station.
    servers: Vec<Server>,
    events: Queue<(Step, Visit)>,
    /// Whole messages that have come to a link that is down.
    blocked: Vec<Leg>,
    pub gauges: Option<Gauges>,
}

impl Queues {
    pub(super) fn new(packet: Option<f64>, gauges: Option<Gauges>) -> Self {
        Self { packet, flows: Vec::new(), servers: Vec::new(), events: Queue::default(), blocked: Vec::new(), gauges }
    }

    pub(super) fn start(&mut self, now: f64, leg: Leg, route: u32, bytes: f64, routes: &Routes) {
        let piece = self.packet.map_or(bytes, |packet| packet.max(bytes / MAX_PACKETS));
        let pieces = ((bytes / piece).ceil() as u32).max(1);
        let flow = beside(&mut self.flows, leg.slot, Flow::default);
        let mut hops = std::mem::take(&mut flow.hops);
        hops.clear();
        hops.resize(routes.routes[route].hops.len(), [0, 0]);
        hops[0][0] = pieces;
        *flow = Flow { ticket: leg.ticket, route, bytes, piece, pieces, delivered: 0, hops };
        self.join(now, (leg, 0), routes);
    }

    pub(super) fn next_time(&mut self) -> f64 {
        while let Some((time, (_, (leg, _)))) = self.events.peek() {
            if self.flows[leg.slot as usize].ticket == leg.ticket {
                return time;
            }
            self.events.pop();
        }
        f64::INFINITY
    }

    /// Appends the transfers that have arrived to `done`, and those that need another route to `blocked`.
    pub(super) fn advance(&mut self, now: f64, routes: &mut Routes, done: &mut Vec<Leg>, blocked: &mut Vec<Leg>) {
        while let Some((step, visit)) = self.events.pop_at(now) {
            if self.flows[visit.0.slot as usize].ticket == visit.0.ticket {
                match step {
                    Step::Sent => self.sent(now, visit, routes, done),
                    Step::Arrived => self.arrived(now, visit, routes, done),
                }
            }
        }
        blocked.append(&mut self.blocked);
    }

    /// The hop at which a whole message is; none for packets.
    pub(super) fn position(&self, slot: u32) -> Option<usize> {
        self.flows[slot as usize].hops.iter().position(|&[_, sent]| sent == 0).filter(|_| self.packet.is_none())
    }

    /// Whether a link that is down stops a transfer now. A whole message finds out about later links when it comes to
    /// them, and no transfer is affected by a link that all of it has crossed.
    pub(super) fn is_interrupted(&self, slot: u32, routes: &Routes) -> bool {
        let flow = &self.flows[slot as usize];
        let has_crossed = |hop: usize| flow.hops.get(hop + 1).is_some_and(|&[arrived, _]| arrived == flow.pieces);
        let mut ahead = routes.routes[flow.route].hops.iter().enumerate().filter(|&(hop, _)| !has_crossed(hop));
        let is_down = |(_, hop): (usize, &Hop)| routes.is_down(hop.place);
        if self.packet.is_some() { ahead.any(is_down) } else { ahead.next().is_some_and(is_down) }
    }

    /// Ends a transfer early, and gives the bytes that had not reached the far end.
    pub(super) fn stop(&mut self, now: f64, slot: u32, routes: &Routes) -> f64 {
        let flow = &mut self.flows[slot as usize];
        let leg = Leg { ticket: std::mem::take(&mut flow.ticket), slot };
        let left = flow.bytes - f64::from(flow.delivered) * flow.piece;
        for hop in &routes.routes[flow.route].hops {
            if self.servers.get(hop.station as usize).is_some_and(|server| server.sending == Some(leg)) {
                self.serve_next(now, hop.station, routes);
            }
        }
        left.max(0.0)
    }

    fn sent(&mut self, now: f64, (leg, hop): Visit, routes: &mut Routes, done: &mut Vec<Leg>) {
        let flow = &mut self.flows[leg.slot as usize];
        let at = routes.routes[flow.route].hops[hop as usize];
        routes.count(at.place, flow.next_size(hop));
        let [arrived, sent] = &mut flow.hops[hop as usize];
        *sent += 1;
        if arrived > sent {
            self.join(now, (leg, hop), routes);
        }
        let station = &routes.stations[at.station];
        if station.shared {
            self.serve_next(now, at.station, routes);
        }
        if self.packet.is_some() && station.latency > 0.0 {
            self.events.push(now + station.latency, (Step::Arrived, (leg, hop + 1)));
        } else {
            self.arrived(now, (leg, hop + 1), routes, done);
        }
    }

    fn arrived(&mut self, now: f64, (leg, hop): Visit, routes: &Routes, done: &mut Vec<Leg>) {
        let flow = &mut self.flows[leg.slot as usize];
        if let Some([arrived, sent]) = flow.hops.get_mut(hop as usize) {
            *arrived += 1;
            if self.packet.is_none() && routes.is_down(routes.routes[flow.route].hops[hop as usize].place) {
                self.blocked.push(leg);
            } else if *arrived == *sent + 1 {
                self.join(now, (leg, hop), routes);
            }
        } else {
            flow.delivered += 1;
            if flow.delivered == flow.pieces {
                flow.ticket = 0;
                done.push(leg);
            }
        }
    }

    /// Has a transfer send its next piece at a hop, or wait for its turn there.
    fn join(&mut self, now: f64, visit: Visit, routes: &Routes) {
        let station = routes.routes[self.flows[visit.0.slot as usize].route].hops[visit.1 as usize].station;
        let server = beside(&mut self.servers, station, Server::default);
        if routes.stations[station].shared {
            if server.sending.is_some() {
                return server.waiting.push_back(visit);
            }
            server.sending = Some(visit.0);
        }
        self.send(now, visit, station, routes);
    }

    fn serve_next(&mut self, now: f64, station: u32, routes: &Routes) {
        let server = &mut self.servers[station as usize];
        let mut waiting = std::iter::from_fn(|| server.waiting.pop_front());
        let next = waiting.find(|(leg, _)| self.flows[leg.slot as usize].ticket == leg.ticket);
        server.sending = next.map(|(leg, _)| leg);
        match next {
            Some(visit) => self.send(now, visit, station, routes),
            None => self.show(now, station, 0.0, routes),
        }
    }

    fn send(&mut self, now: f64, visit: Visit, station: u32, routes: &Routes) {
        let size = self.flows[visit.0.slot as usize].next_size(visit.1);
        let it = &routes.stations[station];
        let time = size / it.capacity + if self.packet.is_none() { it.latency } else { 0.0 };
        self.events.push(now + time, (Step::Sent, visit));
        self.show(now, station, if time > 0.0 { size / time } else { 0.0 }, routes);
    }

    fn show(&mut self, now: f64, station: u32, rate: f64, routes: &Routes) {
        let station = &routes.stations[station];
        if let (Some(gauges), Some(link)) = (&mut self.gauges, station.link) {
            gauges.set(now, link, station.place, rate);
        }
    }
}
