//! Transfers as flows: each waits its route's latency, then moves at the rate that sharing gives it.
//! A flow ends when its route's clock reaches a mark, so its cost does not depend on its size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Leg;
use super::heap::{Agenda, Key};
use super::records::Gauges;
use super::routes::Routes;
use super::sharing::{Rule, Sharing};
use super::slab::beside;

#[derive(Clone, Copy, Debug, Default)]
struct Flow {
    /// That of its leg; 0 once it has ended.
    ticket: u32,
    route: u32,
    bytes: f64,
    /// The route's clock at which it ends; infinite while it waits.
    mark: f64,
}

#[derive(Debug)]
pub(super) struct Fluid {
    sharing: Sharing,
    /// By slot.
    flows: Vec<Flow>,
    waiting: Agenda<Leg>,
    /// By route. The first is always of a flow that is still there.
    marks: Vec<BinaryHeap<Reverse<(Key, Leg)>>>,
}

impl Fluid {
    pub(super) fn new(rule: Rule, gauges: Option<Gauges>) -> Self {
        Self { sharing: Sharing::new(rule, gauges), flows: Vec::new(), waiting: Agenda::new(), marks: Vec::new() }
    }

    pub(super) fn open(&mut self, route: u32, routes: &Routes) {
        self.sharing.open(route, routes);
        beside(&mut self.marks, route, BinaryHeap::new);
    }

    #[inline(always)]
    pub(super) fn start(&mut self, now: f64, leg: Leg, route: u32, bytes: f64, routes: &Routes) {
        *beside(&mut self.flows, leg.slot, Flow::default) =
            Flow { ticket: leg.ticket, route, bytes, mark: f64::INFINITY };
        self.waiting.add(now + routes.routes[route].latency, leg);
    }

    #[inline(always)]
    pub(super) fn next_time(&mut self, routes: &Routes) -> f64 {
        self.sharing.next_time(routes).min(self.waiting.first().map_or(f64::INFINITY, |(time, _)| time))
    }

    #[inline]
    pub(super) fn advance(&mut self, now: f64, routes: &mut Routes, done: &mut Vec<Leg>) {
        self.sharing.move_to(now, routes);
        while let Some((route, clock)) = self.sharing.finishing() {
            let before = done.len();
            while let Some(&Reverse((mark, leg))) = self.marks[route as usize].peek()
                && mark.get() <= clock
            {
                self.marks[route as usize].pop();
                let flow = &mut self.flows[leg.slot as usize];
                if flow.ticket == leg.ticket {
                    flow.ticket = 0;
                    routes.routes[route].bytes += flow.bytes;
                    done.push(leg);
                }
            }
            self.remove(route, (done.len() - before) as u32);
        }
        self.admit(now);
    }

    /// Starts the flows whose latency passes before `limit` and before any flow ends.
    #[inline]
    pub(super) fn admit_before(&mut self, limit: f64, routes: &Routes) {
        while let Some((time, _)) = self.waiting.first().filter(|&(time, _)| time < limit)
            && time * (1.0 + 16.0 * f64::EPSILON) < self.sharing.next_time(routes)
        {
            self.sharing.move_to(time, routes);
            self.admit(time);
        }
    }

    #[inline]
    fn admit(&mut self, now: f64) {
        while let Some((_, leg)) = self.waiting.first().filter(|&(time, _)| time <= now) {
            self.waiting.drop_first();
            let flow = &mut self.flows[leg.slot as usize];
            flow.mark = self.sharing.clock(flow.route).max(0.0) + flow.bytes;
            let marks = &mut self.marks[flow.route as usize];
            let next = marks.peek().map_or(flow.mark, |first| flow.mark.min(first.0.0.get()));
            marks.push(Reverse((Key::new(flow.mark), leg)));
            self.sharing.add(flow.route, next);
            self.skip_stopped();
        }
    }

    /// Ends a flow early, and gives the bytes that it had left.
    pub(super) fn stop(&mut self, now: f64, slot: u32, routes: &mut Routes) -> f64 {
        self.flows[slot as usize].ticket = 0;
        let Flow { route, bytes, mark, .. } = self.flows[slot as usize];
        if mark == f64::INFINITY {
            self.skip_stopped();
            return bytes;
        }
        self.sharing.move_to(now, routes);
        let left = (mark - self.sharing.clock(route)).max(0.0).min(bytes);
        routes.routes[route].bytes += bytes - left;
        self.remove(route, 1);
        left
    }

    #[inline]
    fn skip_stopped(&mut self) {
        while self.waiting.first().is_some_and(|(_, leg)| self.flows[leg.slot as usize].ticket != leg.ticket) {
            self.waiting.drop_first();
        }
    }

    #[inline(always)]
    fn remove(&mut self, route: u32, flows: u32) {
        let marks = &mut self.marks[route as usize];
        while marks.peek().is_some_and(|Reverse((_, leg))| self.flows[leg.slot as usize].ticket != leg.ticket) {
            marks.pop();
        }
        self.sharing.remove(route, flows, marks.peek().map_or(f64::INFINITY, |first| first.0.0.get()));
    }

    pub(super) fn into_gauges(mut self, routes: &Routes) -> Option<Gauges> {
        self.sharing.next_time(routes);
        self.sharing.gauges
    }
}
