//! The rates of flows in a network whose bottlenecks never move, as behind one VMM's link or in a dumbbell.
//!
//! Routes that meet form a *funnel* if all of them pass one shared station, a *neck*, and none passes a narrower one.
//! Any other station then has as much capacity for no more flows, and limits none. So under max-min and equal shares
//! alike, each of the funnel's n flows has the rate C / n of the neck, and one virtual clock serves them all.

use super::records::{Gauges, MOST_SHOWN_EXACTLY, SHOWN_STEP};
use super::routes::Routes;
use crate::engine::kernel::slab::beside;

/// All are looked at for every flow.
const MOST_FUNNELS: usize = 4;

#[derive(Debug, Default)]
struct Funnel {
    necks: Vec<u32>,
    capacity: f64,
    flows: u32,
    rate: f64,
    /// What each flow had been given at the time `since`.
    clock: f64,
    since: f64,
    /// The clock and the time at which it next finishes a flow.
    next: f64,
    due: f64,
    /// The channels that carry its flows, and the rate that their gauges have; kept only with gauges.
    busy: Vec<u32>,
    shown: f64,
}

impl Funnel {
    #[inline]
    fn clock_at(&self, now: f64) -> f64 {
        self.clock + self.rate * (now - self.since)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Station {
    funnel: u32,
    /// Kept only with gauges, as is its position in the funnel's `busy`.
    flows: u32,
    position: u32,
}

#[derive(Debug)]
pub(super) struct Funnels {
    all: Vec<Funnel>,
    stations: Vec<Station>,
    /// By route.
    funnel_of: Vec<u32>,
    /// The time of the latest change.
    pub now: f64,
    pub gauges: Option<Gauges>,
}

impl Funnels {
    pub(super) fn new(gauges: Option<Gauges>) -> Self {
        Self { all: Vec::new(), stations: Vec::new(), funnel_of: Vec::new(), now: 0.0, gauges }
    }

    /// Learns of a new route, and gives its funnel. None if the routes no longer form a few funnels.
    pub(super) fn open(&mut self, route: u32, routes: &Routes) -> Option<u32> {
        let passed = || routes.routes[route].hops.iter().map(|hop| (hop.station, &routes.stations[hop.station]));
        let limits = || passed().filter(|(_, station)| station.capacity.is_finite());
        let capacity = limits().map(|(_, station)| station.capacity).reduce(f64::min)?;
        let necks = limits().filter(|(_, station)| station.shared && station.capacity == capacity).map(|it| it.0);
        let mut met = limits().filter(|(_, it)| it.routes.len() > 1).map(|(id, _)| self.stations[id as usize].funnel);
        let id = met.next().unwrap_or(self.all.len() as u32);
        if met.any(|other| other != id) || id as usize == MOST_FUNNELS {
            return None;
        }
        match self.all.get_mut(id as usize) {
            Some(funnel) => funnel.necks = necks.filter(|neck| funnel.necks.contains(neck)).collect(),
            None => {
                self.all.push(Funnel { necks: necks.collect(), capacity, due: f64::INFINITY, ..Funnel::default() });
            }
        }
        for (station, _) in passed() {
            beside(&mut self.stations, station, Station::default).funnel = id;
        }
        *beside(&mut self.funnel_of, route, || id) = id;
        (!self.all[id as usize].necks.is_empty()).then_some(id)
    }

    #[inline]
    pub(super) fn of(&self, route: u32) -> u32 {
        self.funnel_of[route as usize]
    }

    /// What each flow of a funnel has been given since it was last idle.
    #[inline]
    pub(super) fn clock(&self, funnel: u32) -> f64 {
        self.all[funnel as usize].clock_at(self.now)
    }

    /// Changes the number of flows in a funnel, which then next finishes one when its clock shows `next`.
    #[inline]
    pub(super) fn change(&mut self, funnel: u32, by: i32, next: f64) {
        let (it, now) = (&mut self.all[funnel as usize], self.now);
        it.flows = it.flows.wrapping_add_signed(by);
        if it.flows == 0 {
            (it.clock, it.rate, it.due) = (0.0, 0.0, f64::INFINITY);
        } else {
            (it.clock, it.since, it.rate) = (it.clock_at(now), now, it.capacity / f64::from(it.flows));
            (it.next, it.due) = (next, now + (next - it.clock).max(0.0) / it.rate);
        }
    }

    /// When the next flow finishes.
    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        self.all.iter().fold(f64::INFINITY, |first, it| if it.due < first { it.due } else { first })
    }

    /// A funnel that finishes flows now, with its clock. They must be removed before the next call.
    #[inline]
    pub(super) fn finishing(&self) -> Option<(u32, f64)> {
        // Flows that end together must not be parted by rounding.
        let id = self.all.iter().position(|it| it.due <= self.now * (1.0 + 8.0 * f64::EPSILON))?;
        let it = &self.all[id];
        let clock = it.clock_at(self.now);
        Some((id as u32, it.next.max(clock + (it.rate * self.now + clock) * 16.0 * f64::EPSILON)))
    }

    /// Brings the gauges up to date with a flow that has come to a route or left it, after [`Self::change`].
    pub(super) fn show(&mut self, route: u32, by: i32, routes: &Routes) {
        let Some(gauges) = &mut self.gauges else { return };
        let it = &mut self.all[self.funnel_of[route as usize] as usize];
        let passed = routes.routes[route].hops.iter().map(|hop| hop.station);
        let channels =
            passed.filter(|&id| routes.stations[id].link.is_some() && routes.stations[id].capacity.is_finite());
        for id in channels.clone() {
            let station = &mut self.stations[id as usize];
            station.flows = station.flows.wrapping_add_signed(by);
            let position = station.position;
            if station.flows == 0 {
                it.busy.swap_remove(position as usize);
                if let Some(&moved) = it.busy.get(position as usize) {
                    self.stations[moved as usize].position = position;
                }
            } else if station.flows == 1 && by > 0 {
                station.position = it.busy.len() as u32;
                it.busy.push(id);
            }
        }
        let tells_all = it.rate != it.shown
            && (it.busy.len() <= MOST_SHOWN_EXACTLY || (it.rate - it.shown).abs() > SHOWN_STEP * it.rate);
        if tells_all {
            it.shown = it.rate;
        }
        for id in channels.chain(it.busy[..if tells_all { it.busy.len() } else { 0 }].iter().copied()) {
            let (flows, station) = (self.stations[id as usize].flows, &routes.stations[id]);
            let rate = if flows > 0 && flows >= it.flows { it.capacity } else { f64::from(flows) * it.shown };
            if let Some(link) = station.link {
                gauges.set(self.now, link, station.place, rate);
            }
        }
    }
}
