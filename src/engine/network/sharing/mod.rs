//! The rates of flows, kept up to date as flows come and go.
//!
//! Every busy route is *owned* by the one resource on it that limits its flows, and is a *guest*
//! on the others. All flows that a resource owns have one rate and one virtual clock, so a change
//! of rate touches no flow. A resource of capacity C that owns m of its n flows has the rate
//!
//! ```text
//! max-min:       r = (C − Σ rates of its guests) / m
//! equal shares:  r = C / n
//! ```
//!
//! The rates are right when no guest is faster than the flows that a resource owns, and a resource
//! that owns none is not overloaded. A resource at which this fails *captures* the guests that are
//! too fast, which may upset its neighbours; they are settled in turn, slowest first.
//!
//! An owner books its rate on the resources that it crosses. On a *tight* one the booking is exact.
//! On the others it books a ceiling somewhat above, and tells them nothing while it stays below.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::heap::{ABSENT, IndexedHeap, Key};
use super::records::Gauges;
use super::routes::{Place, Routes};
use crate::engine::kernel::slab::{NONE, Slab, beside};

mod bookings;

/// Rates that differ by less than this part are equal.
const TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Rule {
    #[default]
    MaxMin,
    EqualShare,
    /// Every flow may have the whole capacity.
    Unshared,
}

#[derive(Clone, Debug, Default)]
struct Resource {
    rule: Rule,
    capacity: f64,
    flows: u32,
    owned: u32,
    /// The sum of its guests' bookings.
    booked: f64,
    /// No guest has booked more for one flow.
    highest: f64,
    tight: bool,
    unsettled: bool,
    /// Changes of bookings since they were last added up afresh.
    changes: u32,
    /// Of each flow that it owns.
    rate: f64,
    ceiling: f64,
    /// What each flow that it owns had been given at the time `since`.
    clock: f64,
    since: f64,
    /// The crossings of other owners over this resource.
    guests: Vec<u32>,
    /// Its own crossings over other resources; the first `exact` are over tight ones.
    crossings: Vec<u32>,
    exact: u32,
    /// The routes that it owns, by the clock at which each next finishes a flow.
    lanes: IndexedHeap,
    /// The link and channel, if it is one.
    gauge: Option<(u32, Place)>,
    /// Its rate as the gauges of the resources that it crosses have it.
    shown: f64,
    /// The sum of the shown rates of its guests.
    shown_guests: f64,
}

impl Resource {
    /// A rate that each of `flows` can have, whatever the others do.
    #[inline]
    fn share(&self, flows: u32) -> f64 {
        if self.rule == Rule::Unshared { self.capacity } else { self.capacity / f64::from(flows) }
    }

    /// The rate that it gives `owned` of its `flows`, if its guests use what they have booked.
    #[inline]
    fn offer(&self, owned: u32, flows: u32) -> f64 {
        if self.rule == Rule::MaxMin { (self.capacity - self.booked) / f64::from(owned) } else { self.share(flows) }
    }

    #[inline]
    fn is_overbooked(&self, booked: f64, highest: f64) -> bool {
        let capacity = self.capacity * (1.0 + TOLERANCE);
        match self.rule {
            Rule::MaxMin => booked > capacity,
            Rule::EqualShare => highest * f64::from(self.flows) > capacity,
            Rule::Unshared => highest > capacity,
        }
    }

    /// Whether it is time to add the bookings up afresh, which sheds rounding and stale bounds.
    #[inline]
    fn is_stale(&self) -> bool {
        self.changes as usize > 64 + 2 * self.guests.len()
    }

    #[inline]
    fn clock_at(&self, now: f64) -> f64 {
        self.clock + self.rate * (now - self.since)
    }
}

/// The flows of one owner that cross one other resource.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    owner: u32,
    resource: u32,
    flows: u32,
    /// For each flow.
    booked: f64,
    /// Its positions in the owner's `crossings` and the resource's `guests`.
    in_owner: u32,
    in_resource: u32,
}

/// A route, as far as sharing goes.
#[derive(Clone, Debug, Default)]
struct Lane {
    /// Each resource, with the crossing over it unless it is the owner.
    hops: Vec<(u32, u32)>,
    flows: u32,
    /// [`NONE`] while it has no flows.
    owner: u32,
    /// Its own clock less its owner's.
    offset: f64,
    /// Its own clock when it next finishes a flow.
    next: f64,
}

#[derive(Debug)]
pub(super) struct Sharing {
    rule: Rule,
    /// By station.
    resources: Vec<Resource>,
    /// By route.
    lanes: Vec<Lane>,
    lane_positions: Vec<u32>,
    crossings: Slab<Crossing>,
    unsettled: BinaryHeap<Reverse<(Key, u32)>>,
    /// The owners, by the time at which each next finishes a flow.
    due: IndexedHeap,
    due_positions: Vec<u32>,
    /// The time of the latest change.
    now: f64,
    captured: Vec<u32>,
    pub gauges: Option<Gauges>,
}

impl Sharing {
    pub(super) fn new(rule: Rule, gauges: Option<Gauges>) -> Self {
        Self {
            rule,
            resources: Vec::new(),
            lanes: Vec::new(),
            lane_positions: Vec::new(),
            crossings: Slab::default(),
            unsettled: BinaryHeap::new(),
            due: IndexedHeap::default(),
            due_positions: Vec::new(),
            now: 0.0,
            captured: Vec::new(),
            gauges,
        }
    }

    /// Learns of a new route.
    pub(super) fn open(&mut self, route: u32, routes: &Routes) {
        beside(&mut self.lane_positions, route, || ABSENT);
        let lane = beside(&mut self.lanes, route, Lane::default);
        lane.owner = NONE;
        lane.hops.clear();
        lane.hops.reserve_exact(routes.routes[route].hops.len());
        for hop in &routes.routes[route].hops {
            let station = &routes.stations[hop.station];
            if station.capacity.is_finite() {
                lane.hops.push((hop.station, NONE));
                beside(&mut self.due_positions, hop.station, || ABSENT);
                let resource = beside(&mut self.resources, hop.station, Resource::default);
                resource.rule = if station.shared { self.rule } else { Rule::Unshared };
                resource.capacity = station.capacity;
                resource.gauge = station.link.map(|link| (link, station.place));
            }
        }
    }

    /// Moves on to a time, which must not be past the next finish.
    #[inline]
    pub(super) fn move_to(&mut self, now: f64, routes: &Routes) {
        if now > self.now {
            self.solve(routes);
            self.now = now;
        }
    }

    /// What each flow on a route has been given since the route was last idle.
    #[inline]
    pub(super) fn clock(&self, route: u32) -> f64 {
        let lane = &self.lanes[route as usize];
        if lane.flows == 0 { 0.0 } else { self.resources[lane.owner as usize].clock_at(self.now) + lane.offset }
    }

    /// Adds a flow to a route, which then next finishes one when its clock shows `next`.
    #[inline]
    pub(super) fn add(&mut self, route: u32, next: f64) {
        let lane = &mut self.lanes[route as usize];
        let sooner = next != lane.next;
        lane.next = next;
        lane.flows += 1;
        if lane.flows > 1 {
            self.count(route, 1);
            if sooner {
                self.queue_lane(route);
            }
            return;
        }
        // A wrong guess at the owner costs a capture and nothing more.
        let mut best = (f64::INFINITY, NONE);
        for &(id, _) in &lane.hops {
            let it = &self.resources[id as usize];
            let rate = it.offer(it.owned + 1, it.flows + 1).max(it.share(it.flows + 1));
            if rate < best.0 {
                best = (rate, id);
            }
        }
        if self.resources[best.1 as usize].owned == 0 {
            self.set_rate(best.1, best.0);
        }
        self.attach(route, best.1, 0.0);
    }

    /// Takes flows off a route, which then next finishes one when its clock shows `next`.
    #[inline]
    pub(super) fn remove(&mut self, route: u32, flows: u32, next: f64) {
        if self.lanes[route as usize].flows == flows {
            self.detach(route);
        } else {
            self.count(route, -(flows as i32));
            self.lanes[route as usize].next = next;
            self.queue_lane(route);
        }
        self.lanes[route as usize].flows -= flows;
    }

    /// When the next flow finishes.
    #[inline]
    pub(super) fn next_time(&mut self, routes: &Routes) -> f64 {
        self.solve(routes);
        self.due.first().map_or(f64::INFINITY, |(time, _)| time)
    }

    /// A route that finishes flows now, with its clock. They must be removed before the next call.
    #[inline]
    pub(super) fn finishing(&mut self) -> Option<(u32, f64)> {
        loop {
            let (time, id) = self.due.first()?;
            // Flows that end together must not be parted by rounding.
            if time > self.now * (1.0 + 8.0 * f64::EPSILON) {
                return None;
            }
            let owner = &mut self.resources[id as usize];
            let clock = owner.clock_at(self.now);
            let slack = (owner.rate * self.now + clock) * 16.0 * f64::EPSILON;
            match owner.lanes.first().filter(|&(next, _)| next <= clock + slack) {
                Some((_, route)) => {
                    let lane = &self.lanes[route as usize];
                    return Some((route, lane.next.max(clock + slack + lane.offset)));
                }
                None => {
                    self.due.remove(id, &mut self.due_positions);
                    self.unsettle(id);
                }
            }
        }
    }

    #[inline]
    fn queue_lane(&mut self, route: u32) {
        let lane = &self.lanes[route as usize];
        self.resources[lane.owner as usize].lanes.set(route, lane.next - lane.offset, &mut self.lane_positions);
    }

    #[inline]
    fn unsettle(&mut self, id: u32) {
        let resource = &mut self.resources[id as usize];
        if !resource.unsettled {
            resource.unsettled = true;
            let level = if resource.owned > 0 { resource.rate } else { resource.highest };
            self.unsettled.push(Reverse((Key::new(level), id)));
        }
    }

    #[inline]
    fn solve(&mut self, routes: &Routes) {
        let (mut tolerance, mut steps) = (TOLERANCE, 0);
        while let Some(Reverse((_, id))) = self.unsettled.pop() {
            self.settle(id, tolerance, routes);
            // Should rounding ever pass routes back and forth, this ends it.
            steps += 1;
            if steps > 1000 + 32 * self.resources.len() {
                (tolerance, steps) = (tolerance * 10.0, 0);
            }
        }
    }

    fn settle(&mut self, id: u32, tolerance: f64, routes: &Routes) {
        let it = &self.resources[id as usize];
        let mut rate = it.offer(it.owned.max(1), it.flows.max(1));
        let sound = if it.owned == 0 {
            !it.is_overbooked(it.booked, it.highest)
        } else {
            (it.tight || it.guests.is_empty()) && it.highest <= rate * (1.0 + tolerance)
        };
        let review = !sound || it.is_stale();
        if review {
            rate = self.fair_rate(id, tolerance);
        }
        let it = &self.resources[id as usize];
        if rate.is_finite() && (review || it.owned > 0) && (rate - it.rate).abs() > 4.0 * tolerance * rate {
            self.set_rate(id, rate);
        }
        if review {
            self.capture(id, rate * (1.0 + tolerance), routes);
            self.rebook_guests(id);
        }
        let it = &mut self.resources[id as usize];
        it.unsettled = false;
        match it.lanes.first() {
            Some((next, _)) => {
                it.tight = true;
                let time = it.since + (next - it.clock) / it.rate;
                self.due.set(id, time.max(self.now), &mut self.due_positions);
            }
            None => self.due.remove(id, &mut self.due_positions),
        }
        self.show(id);
    }

    /// The rate of the flows that a resource limits, given the rates of its guests; infinite if it
    /// limits none. Starting from equal shares, each pass hands on what slower guests leave.
    fn fair_rate(&self, id: u32, tolerance: f64) -> f64 {
        let it = &self.resources[id as usize];
        let mut rate = it.share(it.flows);
        let mut slower = 0;
        while it.rule == Rule::MaxMin && rate.is_finite() {
            let (mut flows, mut used) = (0, 0.0);
            for &guest in &it.guests {
                let crossing = &self.crossings[guest];
                let theirs = self.resources[crossing.owner as usize].rate;
                if theirs <= rate * (1.0 + tolerance) {
                    flows += crossing.flows;
                    used += f64::from(crossing.flows) * theirs;
                }
            }
            if flows == slower {
                break;
            }
            slower = flows;
            let rest = it.flows - flows;
            rate = if rest == 0 { f64::INFINITY } else { rate.max((it.capacity - used) / f64::from(rest)) };
        }
        rate
    }

    /// Takes over the routes of the guests that are faster than `limit`.
    fn capture(&mut self, id: u32, limit: f64, routes: &Routes) {
        let mut captured = std::mem::take(&mut self.captured);
        let too_fast = |owner: u32| owner != id && owner != NONE && self.resources[owner as usize].rate > limit;
        let guests = self.resources[id as usize].guests.iter().map(|&guest| self.crossings[guest].owner);
        let theirs = guests.filter(|&owner| too_fast(owner)).map(|owner| self.resources[owner as usize].lanes.items());
        // They are found from whichever side has fewer routes to look at.
        let passing = &routes.stations[id].routes;
        if theirs.clone().map(|lanes| lanes.len()).sum::<usize>() * 2 < passing.len() {
            let passes = |route: &u32| self.lanes[*route as usize].hops.iter().any(|hop| hop.0 == id);
            captured.extend(theirs.flatten().filter(passes));
        } else {
            captured.extend(passing.iter().filter(|&&route| too_fast(self.lanes[route as usize].owner)));
        }
        for route in captured.drain(..) {
            let clock = self.clock(route);
            self.detach(route);
            self.attach(route, id, clock);
        }
        self.captured = captured;
    }
}
