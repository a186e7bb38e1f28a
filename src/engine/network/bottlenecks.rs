//! The rates of flows in a network whose bottlenecks never move, as behind one VMM's link or in a dumbbell.
//!
//! Routes that meet form a *single-bottleneck group* if all of them pass one shared station, a *bottleneck*, and none passes a narrower one.
//! Any other station then has as much capacity for no more flows, and limits none. So under max-min and equal shares
//! alike, each of the group's n flows has the rate C / n of the bottleneck, and one virtual clock serves them all.

use super::records::{Gauges, MAX_SHOWN_EXACTLY, SHOWN_STEP};
use super::routes::Routes;
use crate::engine::kernel::slab::beside;

/// All are looked at for every flow.
const MAX_GROUPS: usize = 4;

#[derive(Debug, Default)]
struct Group {
    bottlenecks: Vec<u32>,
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

impl Group {
    #[inline]
    fn clock_at(&self, now: f64) -> f64 {
        self.clock + self.rate * (now - self.since)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Station {
    group: u32,
    /// Kept only with gauges, as is its position in the group's `busy`.
    flows: u32,
    position: u32,
}

#[derive(Debug)]
pub(super) struct BottleneckGroups {
    all: Vec<Group>,
    stations: Vec<Station>,
    /// By route.
    group_of: Vec<u32>,
    /// The time of the latest change.
    pub now: f64,
    pub gauges: Option<Gauges>,
}

impl BottleneckGroups {
    pub(super) fn new(gauges: Option<Gauges>) -> Self {
        Self { all: Vec::new(), stations: Vec::new(), group_of: Vec::new(), now: 0.0, gauges }
    }

    /// Learns of a new route, and gives its group. None if the routes no longer form a few groups.
    pub(super) fn open(&mut self, route: u32, routes: &Routes) -> Option<u32> {
        let passed = || routes.routes[route].hops.iter().map(|hop| (hop.station, &routes.stations[hop.station]));
        let limits = || passed().filter(|(_, station)| station.capacity.is_finite());
        let capacity = limits().map(|(_, station)| station.capacity).reduce(f64::min)?;
        let bottlenecks = limits().filter(|(_, station)| station.shared && station.capacity == capacity).map(|it| it.0);
        let mut met = limits().filter(|(_, it)| it.routes.len() > 1).map(|(id, _)| self.stations[id as usize].group);
        let id = met.next().unwrap_or(self.all.len() as u32);
        if met.any(|other| other != id) || id as usize == MAX_GROUPS {
            return None;
        }
        match self.all.get_mut(id as usize) {
            Some(group) => {
                group.bottlenecks = bottlenecks.filter(|bottleneck| group.bottlenecks.contains(bottleneck)).collect()
            }
            None => {
                self.all.push(Group {
                    bottlenecks: bottlenecks.collect(),
                    capacity,
                    due: f64::INFINITY,
                    ..Group::default()
                });
            }
        }
        for (station, _) in passed() {
            beside(&mut self.stations, station, Station::default).group = id;
        }
        *beside(&mut self.group_of, route, || id) = id;
        (!self.all[id as usize].bottlenecks.is_empty()).then_some(id)
    }

    #[inline]
    pub(super) fn of(&self, route: u32) -> u32 {
        self.group_of[route as usize]
    }

    /// What each flow of a group has been given since it was last idle.
    #[inline]
    pub(super) fn clock(&self, group: u32) -> f64 {
        self.all[group as usize].clock_at(self.now)
    }

    /// Changes the number of flows in a group, which then next finishes one when its clock shows `next`.
    #[inline]
    pub(super) fn change(&mut self, group: u32, by: i32, next: f64) {
        let (it, now) = (&mut self.all[group as usize], self.now);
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

    /// A group that finishes flows now, with its clock. They must be removed before the next call.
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
        let it = &mut self.all[self.group_of[route as usize] as usize];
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
            && (it.busy.len() <= MAX_SHOWN_EXACTLY || (it.rate - it.shown).abs() > SHOWN_STEP * it.rate);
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
