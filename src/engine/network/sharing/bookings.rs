//! The rates that owners book on the resources that their routes cross.

use super::{Crossing, Sharing};
use crate::engine::kernel::slab::NONE;

/// A bottleneck whose flows cross more channels than this shows their gauges only changes of [`SHOWN_STEP`].
const MAX_SHOWN_EXACTLY: usize = 64;
const SHOWN_STEP: f64 = 0.01;

impl Sharing {
    /// Gives a route to an owner. `clock` is the route's own.
    #[inline]
    pub(super) fn attach(&mut self, route: u32, owner: u32, clock: f64) {
        let it = &mut self.resources[owner as usize];
        if it.owned == 0 {
            (it.clock, it.since) = (0.0, self.now);
        }
        let lane = &mut self.lanes[route as usize];
        lane.owner = owner;
        lane.offset = clock - it.clock_at(self.now);
        let flows = lane.flows as i32;
        for hop in 0..lane.hops.len() {
            let resource = self.lanes[route as usize].hops[hop].0;
            let crossing = if resource == owner { NONE } else { self.crossing(owner, resource) };
            self.lanes[route as usize].hops[hop].1 = crossing;
        }
        self.count(route, flows);
        self.queue_lane(route);
    }

    #[inline]
    pub(super) fn detach(&mut self, route: u32) {
        self.count(route, -(self.lanes[route as usize].flows as i32));
        let owner = std::mem::replace(&mut self.lanes[route as usize].owner, NONE);
        self.resources[owner as usize].lanes.remove(route, &mut self.lane_positions);
    }

    /// Changes the number of flows along a route.
    #[inline]
    pub(super) fn count(&mut self, route: u32, change: i32) {
        for hop in 0..self.lanes[route as usize].hops.len() {
            let (id, crossing) = self.lanes[route as usize].hops[hop];
            let resource = &mut self.resources[id as usize];
            resource.flows = resource.flows.wrapping_add_signed(change);
            if crossing == NONE {
                resource.owned = resource.owned.wrapping_add_signed(change);
                self.unsettle(id);
                continue;
            }
            let it = &mut self.crossings[crossing];
            it.flows = it.flows.wrapping_add_signed(change);
            resource.booked += f64::from(change) * it.booked;
            let Crossing { owner, flows, .. } = *it;
            if flows == 0 {
                self.drop_crossing(crossing);
            }
            self.check(id);
            if self.gauges.is_some() {
                self.resources[id as usize].shown_guests += f64::from(change) * self.resources[owner as usize].shown;
                self.show(id);
            }
        }
    }

    /// Notes that a resource's bookings have changed.
    #[inline]
    fn check(&mut self, id: u32) {
        let it = &mut self.resources[id as usize];
        it.changes += 1;
        if it.owned > 0 || it.is_overbooked(it.booked, it.highest) || it.is_stale() {
            self.unsettle(id);
        }
    }

    /// The crossing of an owner over a resource, which is made if there is none.
    #[inline]
    fn crossing(&mut self, owner: u32, resource: u32) -> u32 {
        let (theirs, guests) = (&self.resources[owner as usize].crossings, &self.resources[resource as usize].guests);
        let shorter = if theirs.len() < guests.len() { theirs } else { guests };
        let is_it = |&&id: &&u32| self.crossings[id].owner == owner && self.crossings[id].resource == resource;
        if let Some(&id) = shorter.iter().find(is_it) {
            return id;
        }
        let (in_owner, in_resource) = (theirs.len() as u32, guests.len() as u32);
        let id = self.crossings.insert(Crossing { owner, resource, flows: 0, booked: 0.0, in_owner, in_resource });
        self.resources[owner as usize].crossings.push(id);
        self.resources[resource as usize].guests.push(id);
        let exact = self.resources[resource as usize].tight;
        self.set_exact(id, exact);
        let it = &self.resources[owner as usize];
        self.book(id, if exact { it.rate } else { it.ceiling });
        id
    }

    #[inline]
    fn drop_crossing(&mut self, id: u32) {
        self.set_exact(id, false);
        let Crossing { owner, resource, in_owner, in_resource, .. } = self.crossings[id];
        let theirs = &mut self.resources[owner as usize].crossings;
        theirs.swap_remove(in_owner as usize);
        if let Some(&moved) = theirs.get(in_owner as usize) {
            self.crossings[moved].in_owner = in_owner;
        }
        let it = &mut self.resources[resource as usize];
        it.guests.swap_remove(in_resource as usize);
        if let Some(&moved) = it.guests.get(in_resource as usize) {
            self.crossings[moved].in_resource = in_resource;
        } else if it.guests.is_empty() {
            (it.booked, it.highest, it.changes, it.tight) = (0.0, 0.0, 0, it.owned > 0);
        }
        self.crossings.free(id);
    }

    /// Moves a crossing into or out of the exact part of its owner's list.
    #[inline]
    fn set_exact(&mut self, id: u32, exact: bool) {
        let Crossing { owner, in_owner, .. } = self.crossings[id];
        let owner = &mut self.resources[owner as usize];
        if exact != (in_owner < owner.exact) {
            let border = if exact { owner.exact } else { owner.exact - 1 };
            owner.exact = border + u32::from(exact);
            owner.crossings.swap(in_owner as usize, border as usize);
            self.crossings[owner.crossings[in_owner as usize]].in_owner = in_owner;
            self.crossings[id].in_owner = border;
        }
    }

    #[inline]
    fn book(&mut self, id: u32, rate: f64) -> u32 {
        let crossing = &mut self.crossings[id];
        let resource = &mut self.resources[crossing.resource as usize];
        // More would say nothing new, and would cost the sum its precision.
        let rate = rate.min(2.0 * resource.capacity);
        resource.booked += f64::from(crossing.flows) * (rate - crossing.booked);
        resource.highest = resource.highest.max(rate);
        crossing.booked = rate;
        crossing.resource
    }

    /// Adds a resource's bookings up afresh, and decides whether it is tight.
    pub(super) fn rebook_guests(&mut self, id: u32) {
        let it = &self.resources[id as usize];
        let tight = it.owned > 0 || {
            let (booked, highest) = it.guests.iter().fold((0.0, 0.0), |(booked, highest), &guest| {
                let crossing = &self.crossings[guest];
                let ceiling = self.resources[crossing.owner as usize].ceiling;
                (booked + f64::from(crossing.flows) * ceiling, ceiling.max(highest))
            });
            it.is_overbooked(booked, highest)
        };
        let it = &mut self.resources[id as usize];
        (it.booked, it.highest, it.changes, it.tight) = (0.0, 0.0, 0, tight);
        for index in 0..it.guests.len() {
            let guest = self.resources[id as usize].guests[index];
            self.set_exact(guest, tight);
            self.crossings[guest].booked = 0.0;
            let owner = &self.resources[self.crossings[guest].owner as usize];
            self.book(guest, if tight { owner.rate } else { owner.ceiling });
        }
    }

    /// Sets the rate of the flows that a resource owns, and tells those who need to know.
    #[inline]
    pub(super) fn set_rate(&mut self, id: u32, rate: f64) {
        let it = &mut self.resources[id as usize];
        (it.clock, it.since, it.rate) = (it.clock_at(self.now), self.now, rate);
        let (exact, all) = (it.exact as usize, it.crossings.len());
        // Wide headroom saves telling, but makes resources tight. This keeps both to √n steps a change.
        let headroom = if all <= 64 { 1.5 } else { 1.0 + 4.0 / (all as f64).sqrt() };
        let moved = rate > it.ceiling || rate * headroom * headroom * headroom < it.ceiling;
        if moved {
            it.ceiling = rate * headroom;
        }
        let ceiling = it.ceiling;
        for index in 0..if moved { all } else { exact } {
            let crossing = self.resources[id as usize].crossings[index];
            let resource = self.book(crossing, if index < exact { rate } else { ceiling });
            self.check(resource);
        }
        if self.gauges.is_some() {
            self.show_rate(id);
        }
    }

    fn show_rate(&mut self, id: u32) {
        let it = &mut self.resources[id as usize];
        let change = it.rate - it.shown;
        if it.crossings.len() <= MAX_SHOWN_EXACTLY || change.abs() > SHOWN_STEP * it.rate {
            it.shown = it.rate;
            for index in 0..it.crossings.len() {
                let Crossing { resource, flows, .. } = self.crossings[self.resources[id as usize].crossings[index]];
                self.resources[resource as usize].shown_guests += f64::from(flows) * change;
                self.show(resource);
            }
        }
    }

    /// Brings a resource's gauge up to date.
    #[inline]
    pub(super) fn show(&mut self, id: u32) {
        let Some(gauges) = &mut self.gauges else { return };
        let it = &mut self.resources[id as usize];
        if it.guests.is_empty() {
            it.shown_guests = 0.0;
        }
        if let Some((link, channel)) = it.gauge {
            gauges.set(self.now, link, channel, it.shown_guests + f64::from(it.owned) * it.rate);
        }
    }
}
