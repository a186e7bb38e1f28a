//! The rates of flows in a network whose bottlenecks never move, as behind one VMM's link or in a dumbbell.
//!
//! Routes that meet form a *single-bottleneck group* if all of them pass one shared station, a *bottleneck*, and none passes a narrower one.
//! Any other station then has as much capacity for no more flows, and limits none. So under max-min and equal shares
//! alike, each of the group's n flows has the rate C / n of the bottleneck, and one virtual clock serves them all.

use super::group_gauges::GroupGauges;
use super::records::Gauges;
use super::routes::Routes;
use crate::engine::kernel::moment::earlier;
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
}

impl Group {
    #[inline]
    fn clock_at(&self, now: f64) -> f64 {
        self.clock + self.rate * (now - self.since)
    }
}

#[derive(Debug)]
pub(super) struct BottleneckGroups {
    all: Vec<Group>,
    /// When the first of them is due.
    next_time: f64,
    /// By station, and by route.
    group_at: Vec<u32>,
    group_of: Vec<u32>,
    /// The time of the latest change.
    pub now: f64,
    gauges: Option<Box<GroupGauges>>,
}

impl BottleneckGroups {
    pub(super) fn new(gauges: Option<Gauges>) -> Self {
        Self {
            all: Vec::new(),

            next_time: f64::INFINITY,
            group_at: Vec::new(),
            group_of: Vec::new(),
            now: 0.0,
            gauges: gauges.map(|gauges| Box::new(GroupGauges::new(gauges))),
        }
    }

    /// Learns of a new route, and gives its group. None if the routes no longer form a few groups.
    pub(super) fn open(&mut self, route: u32, routes: &Routes) -> Option<u32> {
        let passed = || routes.routes[route].hops.iter().map(|hop| (hop.station, &routes.stations[hop.station]));
        let limits = || passed().filter(|(_, station)| station.capacity.is_finite());
        let capacity = limits().map(|(_, station)| station.capacity).reduce(f64::min)?;
        let bottlenecks = limits().filter(|(_, station)| station.shared && station.capacity == capacity).map(|it| it.0);
        let mut met = limits().filter(|(_, it)| it.routes.len() > 1).map(|(id, _)| self.group_at[id as usize]);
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
            *beside(&mut self.group_at, station, || id) = id;
        }
        *beside(&mut self.group_of, route, || id) = id;
        let group = Some(&self.all[id as usize]).filter(|group| !group.bottlenecks.is_empty())?;
        if let Some(gauges) = &mut self.gauges {
            gauges.open(route, (id, group.capacity), limits());
        }
        Some(id)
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
        it.due = if it.flows == 0 {
            (it.clock, it.rate) = (0.0, 0.0);
            f64::INFINITY
        } else {
            (it.clock, it.since, it.rate) = (it.clock_at(now), now, it.capacity / f64::from(it.flows));
            it.next = next;
            now + (next - it.clock).max(0.0) / it.rate
        };

        if let Some(gauges) = &mut self.gauges {
            gauges.set_rate(now, group, it.flows, it.rate);
        }
        self.next_time = self.all.iter().fold(f64::INFINITY, |first, it| earlier(it.due, first));
    }

    /// When the next flow finishes.
    #[inline]
    pub(super) fn next_time(&self) -> f64 {
        self.next_time
    }

    /// A group that finishes flows now, with its clock. They must be removed before the next call.
    #[inline]
    pub(super) fn finishing(&self) -> Option<(u32, f64)> {
        // Flows that end together must not be parted by rounding.
        let limit = Some(self.now * (1.0 + 8.0 * f64::EPSILON)).filter(|&limit| self.next_time <= limit)?;
        let id = self.all.iter().position(|it| it.due <= limit)?;
        let it = &self.all[id];
        let clock = it.clock_at(self.now);
        Some((id as u32, it.next.max(clock + (it.rate * self.now + clock) * 16.0 * f64::EPSILON)))
    }

    /// Tells the gauges of a flow that has come to a route or left it, after [`Self::change`].
    #[inline]
    pub(super) fn show(&mut self, route: u32, by: i32) {
        if let Some(gauges) = &mut self.gauges {
            gauges.count(self.group_of[route as usize], route, by);
        }
    }

    /// The gauges, with all that has been carried until now. They show every channel as idle from then on.
    pub(super) fn take_gauges(&mut self) -> Option<Gauges> {
        self.gauges.take().map(|gauges| gauges.finish(self.now))
    }
}
