//! Transfers as flows: each waits its route's latency, then moves at the rate that sharing gives it.
//! A flow ends when its clock reaches a mark, so its cost does not depend on its size.

use super::Leg;
use super::bottlenecks::BottleneckGroups;
use super::records::Gauges;
use super::routes::Routes;
use super::sharing::{Rule, Sharing};
use crate::engine::kernel::cache::prefetch;
use crate::engine::kernel::moment::earlier;
use crate::engine::kernel::queue::Queue;
use crate::engine::kernel::slab::beside;

#[derive(Clone, Copy, Debug, Default)]
struct Flow {
    /// That of its leg; 0 once it has ended.
    ticket: u32,
    route: u32,
    bytes: f64,
    /// The reading of its clock at which it ends; infinite while it waits.
    mark: f64,
}

/// A run begins with groups, each of which has a clock. From the first route that fits none, each route has one.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a run has one, and reaches it on every event")]
enum Rates {
    Grouped(BottleneckGroups, Rule),
    Sharing(Sharing),
}

impl Rates {
    /// Moves on to a time, which must not be past the next finish.
    #[inline]
    fn move_to(&mut self, now: f64, routes: &Routes) {
        match self {
            Self::Grouped(groups, _) => groups.now = if now > groups.now { now } else { groups.now },
            Self::Sharing(sharing) => sharing.move_to(now, routes),
        }
    }

    /// Which clock a route has, and what that shows.
    #[inline(always)]
    fn clock(&self, route: u32) -> (u32, f64) {
        match self {
            Self::Grouped(groups, _) => (groups.of(route), groups.clock(groups.of(route))),
            Self::Sharing(sharing) => (route, sharing.clock(route)),
        }
    }

    #[inline]
    fn next_time(&mut self, routes: &Routes) -> f64 {
        match self {
            Self::Grouped(groups, _) => groups.next_time(),
            Self::Sharing(sharing) => sharing.next_time(routes),
        }
    }

    #[inline]
    fn finishing(&mut self) -> Option<(u32, f64)> {
        match self {
            Self::Grouped(groups, _) => groups.finishing(),
            Self::Sharing(sharing) => sharing.finishing(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Fluid {
    rates: Rates,
    /// By slot.
    flows: Vec<Flow>,
    waiting: Queue<Leg>,
    /// By clock. The first is always of a flow that is still there.
    marks: Vec<Queue<Leg>>,
    /// Whether any flow has ended early. Until then, all that are in the queues are still there.
    has_stopped: bool,
}

impl Fluid {
    pub(super) fn new(rule: Rule, gauges: Option<Gauges>) -> Self {
        let rates = Rates::Grouped(BottleneckGroups::new(gauges), rule);
        Self { rates, flows: Vec::new(), waiting: Queue::default(), marks: Vec::new(), has_stopped: false }
    }

    pub(super) fn open(&mut self, route: u32, routes: &Routes) {
        let clock = match &mut self.rates {
            Rates::Grouped(groups, _) => groups.open(route, routes),
            Rates::Sharing(sharing) => {
                sharing.open(route, routes);
                Some(route)
            }
        };
        match clock {
            Some(clock) => _ = beside(&mut self.marks, clock, Queue::default),
            None => self.leave_groups(routes),
        }
    }

    /// Hands the flows that are moving to the general solver, with what they have left.
    #[cold]
    fn leave_groups(&mut self, routes: &Routes) {
        let Rates::Grouped(groups, rule) = &mut self.rates else { return };
        let mut moving = Vec::new();
        for (mut marks, group) in std::mem::take(&mut self.marks).into_iter().zip(0..) {
            while let Some(leg) = marks.pop() {
                let flow = self.flows[leg.slot as usize];
                if flow.ticket == leg.ticket {
                    moving.push((leg, (flow.mark - groups.clock(group)).max(0.0)));
                }
            }
        }
        let mut sharing = Sharing::new(*rule, groups.take_gauges());
        sharing.move_to(groups.now, routes);
        self.rates = Rates::Sharing(sharing);
        routes.live().iter().for_each(|&route| self.open(route, routes));
        moving.into_iter().for_each(|(leg, left)| self.begin(leg, left));
    }

    #[inline]
    pub(super) fn start(&mut self, now: f64, leg: Leg, route: u32, bytes: f64, routes: &Routes) {
        *beside(&mut self.flows, leg.slot, Flow::default) =
            Flow { ticket: leg.ticket, route, bytes, mark: f64::INFINITY };
        self.waiting.push(now + routes.routes[route].latency, leg);
    }

    #[inline]
    pub(super) fn next_time(&mut self, routes: &Routes) -> f64 {
        earlier(self.rates.next_time(routes), self.waiting.next_time())
    }

    #[inline]
    pub(super) fn advance(&mut self, now: f64, routes: &mut Routes, done: &mut Vec<Leg>) {
        self.rates.move_to(now, routes);
        while let Some((clock, reading)) = self.rates.finishing() {
            let before = done.len();
            while let Some(leg) = self.marks[clock as usize].pop_at(reading) {
                let flow = &mut self.flows[leg.slot as usize];
                if flow.ticket == leg.ticket {
                    flow.ticket = 0;
                    routes.routes[flow.route].bytes += flow.bytes;
                    done.push(leg);
                }
            }
            self.remove(clock, done[before..].iter().map(|leg| leg.slot));
        }
        if self.waiting.next_time() <= now {
            self.admit(now);
        }
    }

    /// Starts the flows whose latency passes before `limit` and before any flow ends.
    #[inline]
    pub(super) fn admit_before(&mut self, limit: f64, routes: &Routes) {
        while let time = self.waiting.next_time()
            && time < limit
            && time * (1.0 + 16.0 * f64::EPSILON) < self.rates.next_time(routes)
        {
            self.rates.move_to(time, routes);
            self.admit(time);
        }
    }

    #[inline]
    fn admit(&mut self, now: f64) {
        while let Some(leg) = self.waiting.pop_at(now) {
            self.begin(leg, self.flows[leg.slot as usize].bytes);
            if self.has_stopped {
                self.skip_stopped();
            }
        }
    }

    #[inline]
    fn begin(&mut self, leg: Leg, bytes: f64) {
        let flow = &mut self.flows[leg.slot as usize];
        let (clock, reading) = self.rates.clock(flow.route);
        flow.mark = reading.max(0.0) + bytes;
        let marks = &mut self.marks[clock as usize];
        marks.push(flow.mark, leg);
        let next = marks.next_time();
        match &mut self.rates {
            Rates::Grouped(groups, _) => {
                groups.change(clock, 1, next);
                groups.show(flow.route, 1);
            }
            Rates::Sharing(sharing) => sharing.add(flow.route, next),
        }
    }

    /// The slots of up to `count` flows that end next in each group that has many. It prefetches those flows.
    pub(super) fn upcoming(&self, count: usize) -> Vec<u32> {
        let long =
            self.marks.iter().take_while(|_| matches!(self.rates, Rates::Grouped(..))).filter(|marks| marks.is_long());
        let slots: Vec<u32> = long.flat_map(|marks| marks.upcoming(count, 0.0)).map(|(_, leg)| leg.slot).collect();
        slots.iter().for_each(|&slot| prefetch(self.flows.get(slot as usize)));
        slots
    }

    /// Ends a flow early, and gives the bytes that it had left.
    pub(super) fn stop(&mut self, now: f64, slot: u32, routes: &mut Routes) -> f64 {
        (self.flows[slot as usize].ticket, self.has_stopped) = (0, true);
        let Flow { route, bytes, mark, .. } = self.flows[slot as usize];
        if mark == f64::INFINITY {
            self.skip_stopped();
            return bytes;
        }
        self.rates.move_to(now, routes);
        let (clock, reading) = self.rates.clock(route);
        let left = (mark - reading).max(0.0).min(bytes);
        routes.routes[route].bytes += bytes - left;
        self.remove(clock, [slot].into_iter());
        left
    }

    fn skip_stopped(&mut self) {
        while self.waiting.peek().is_some_and(|(_, leg)| self.flows[leg.slot as usize].ticket != leg.ticket) {
            self.waiting.pop();
        }
    }

    /// Takes flows that have ended off their clock.
    #[inline]
    fn remove(&mut self, clock: u32, slots: impl ExactSizeIterator<Item = u32>) {
        let marks = &mut self.marks[clock as usize];
        while self.has_stopped
            && marks.peek().is_some_and(|(_, leg)| self.flows[leg.slot as usize].ticket != leg.ticket)
        {
            marks.pop();
        }
        let next = marks.next_time();
        match &mut self.rates {
            Rates::Grouped(groups, _) => {
                groups.change(clock, -(slots.len() as i32), next);
                slots.for_each(|slot| groups.show(self.flows[slot as usize].route, -1));
            }
            Rates::Sharing(sharing) => sharing.remove(clock, slots.len() as u32, next),
        }
    }

    pub(super) fn into_gauges(mut self, routes: &Routes) -> Option<Gauges> {
        self.rates.next_time(routes);
        match self.rates {
            Rates::Grouped(mut groups, _) => groups.take_gauges(),
            Rates::Sharing(sharing) => sharing.gauges,
        }
    }
}
