//! Outages of hosts and links, and their repairs.

use std::collections::BTreeMap;

use super::kernel::queue::Timer;
use crate::model::distribution::stream;
use crate::model::ids::HostId;
use crate::model::operations::Failures;
use crate::plan::Plan;
use crate::plan::estimate::MAX_RANDOM_FAILURES;
use crate::plan::topology::{Node, Router};

/// What can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Element {
    /// One cable of one of the model's links.
    Cable {
        link: u32,
        member: u32,
    },
    Host(HostId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FaultEvent {
    element: Element,
    change: Change,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    /// An outage at a set time begins, and lasts until then.
    Outage {
        until: Option<f64>,
    },
    /// The element's random failure of this number begins.
    Breakdown(u32),
    Repair,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    Failed(Element),
    /// With the time for which it was down.
    Repaired(Element, f64),
    /// A random failure was left out, because the run has had as many as it may.
    LimitReached,
}

struct Down {
    /// Outages may overlap.
    outages: u32,
    since: f64,
    permanent: bool,
}

pub(super) struct Faults<'a> {
    plan: &'a Plan,
    down: BTreeMap<Element, Down>,
    breakdowns: u64,
    any_host_has_failed: bool,
    /// The network with only the permanent failures.
    after_repairs: Router<'a>,
}

impl<'a> Faults<'a> {
    pub(super) fn new(plan: &'a Plan, timer: &mut impl Timer<FaultEvent>) -> Self {
        let after_repairs = Router::new(&plan.topology, plan.model.seed);
        let faults = Self { plan, down: BTreeMap::new(), breakdowns: 0, any_host_has_failed: false, after_repairs };
        for (group, host) in plan.model.hosts.iter().enumerate() {
            let first = plan.hosts.members(group).start;
            let element = |member| Element::Host(HostId::new(first + member as usize));
            faults.schedule(&host.failures, host.count as u32, element, timer);
        }
        for (link, spec) in plan.model.links.iter().enumerate() {
            let element = |member| Element::Cable { link: link as u32, member };
            faults.schedule(&spec.failures, plan.topology.cables(link).len() as u32, element, timer);
        }
        faults
    }

    fn schedule(
        &self,
        failures: &Failures,
        count: u32,
        element: impl Fn(u32) -> Element,
        timer: &mut impl Timer<FaultEvent>,
    ) {
        for outage in failures.outages.iter() {
            let change = Change::Outage { until: outage.duration.map(|duration| outage.start.0 + duration.0) };
            for member in outage.member.map_or(0..count, |member| member.saturating_sub(1)..member.min(count)) {
                timer.set(outage.start.0, FaultEvent { element: element(member), change });
            }
        }
        if failures.random.is_some() {
            (0..count).for_each(|member| self.schedule_breakdown(element(member), 0, 0.0, timer));
        }
    }

    /// An element's time to failure and time to repair in one round. They depend on nothing else in the run, so that
    /// two policies meet the same failures.
    fn draw(&self, element: Element, round: u32) -> Option<(f64, f64)> {
        let model = &self.plan.model;
        let (failures, purpose, part, member) = match element {
            Element::Host(host) => {
                let (group, member) = self.plan.hosts.locate(host.index());
                (&model.hosts[group].failures, "host failures", group as u64, member)
            }
            Element::Cable { link, member } => {
                (&model.links[link as usize].failures, "link failures", link.into(), member)
            }
        };
        let (random, seed) = (failures.random?, model.seed ^ part.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let mut rng = stream(seed, purpose, u64::from(member) << 32 | u64::from(round));
        Some((random.up.plain().draw(&mut rng), random.down.plain().draw(&mut rng)))
    }

    fn schedule_breakdown(&self, element: Element, round: u32, from: f64, timer: &mut impl Timer<FaultEvent>) {
        if let Some((up, _)) = self.draw(element, round) {
            timer.set(from + up, FaultEvent { element, change: Change::Breakdown(round) });
        }
    }

    /// None if the element was down and stays down.
    pub(super) fn handle(
        &mut self,
        now: f64,
        event: FaultEvent,
        timer: &mut impl Timer<FaultEvent>,
    ) -> Option<Outcome> {
        let element = event.element;
        match event.change {
            Change::Outage { until } => self.take_down(now, element, until, timer),
            Change::Breakdown(_) if self.breakdowns >= MAX_RANDOM_FAILURES => Some(Outcome::LimitReached),
            Change::Breakdown(round) => {
                self.breakdowns += 1;
                let until = now + self.draw(element, round)?.1;
                let outcome = self.take_down(now, element, Some(until), timer);
                self.schedule_breakdown(element, round + 1, until, timer);
                outcome
            }
            Change::Repair => {
                let down = self.down.get_mut(&element)?;
                down.outages -= 1;
                let since = (down.outages == 0).then_some(down.since)?;
                self.down.remove(&element);
                Some(Outcome::Repaired(element, now - since))
            }
        }
    }

    fn take_down(
        &mut self,
        now: f64,
        element: Element,
        until: Option<f64>,
        timer: &mut impl Timer<FaultEvent>,
    ) -> Option<Outcome> {
        let topology = &self.plan.topology;
        match (until, element) {
            (Some(until), _) => timer.set(until, FaultEvent { element, change: Change::Repair }),
            (None, Element::Host(host)) => self.after_repairs.set_node_up(topology.host(host), false),
            (None, Element::Cable { link, member }) => {
                self.after_repairs.set_cable_up(topology.cables(link as usize).start + member as usize, false);
            }
        }
        self.any_host_has_failed |= matches!(element, Element::Host(_));
        let down = self.down.entry(element).or_insert(Down { outages: 0, since: now, permanent: false });
        (down.outages, down.permanent) = (down.outages + 1, down.permanent || until.is_none());
        (down.outages == 1).then_some(Outcome::Failed(element))
    }

    /// The elements that are down, each with the time at which it failed.
    pub(super) fn down(&self) -> impl Iterator<Item = (Element, f64)> {
        self.down.iter().map(|(&element, down)| (element, down.since))
    }

    pub(super) fn any_host_has_failed(&self) -> bool {
        self.any_host_has_failed
    }

    /// Whether anything is down and will be repaired.
    pub(super) fn repairs_are_due(&self) -> bool {
        self.down.values().any(|down| !down.permanent)
    }

    /// The hosts that are down and will be repaired, in order.
    pub(super) fn hosts_under_repair(&self) -> impl Iterator<Item = HostId> {
        let down = self.down.range(Element::Host(HostId::new(0))..).filter(|(_, down)| !down.permanent);
        down.filter_map(|(element, _)| if let Element::Host(host) = element { Some(*host) } else { None })
    }

    /// Whether there is a route once all that can be repaired has been.
    pub(super) fn will_reach(&mut self, from: Node, to: Node) -> bool {
        from == to || self.after_repairs.reaches(from, to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::kernel::queue::Queue;
    use crate::engine::tests::model;

    #[test]
    fn overlapping_outages_are_one_failure_and_only_a_permanent_one_cuts_a_route_for_good() {
        let plan = Plan::new(&model(
            r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops",
                        failures: (outages: [(start: "1 s", duration: "4 s"), (start: "3 s", duration: "4 s"), (start: "9 s")]))],
               links: [(from: "a", to: "b", bandwidth: "1 Gbps")]"#,
        ));
        let (plan, mut timer, mut seen) = (plan.unwrap(), Queue::<FaultEvent>::default(), Vec::new());
        let (mut faults, [a, b]) = (Faults::new(&plan, &mut timer), [0, 1].map(HostId::new));
        while let (now, Some(event)) = (timer.next_time(), timer.pop_at(f64::INFINITY)) {
            let outcome = faults.handle(now, event, &mut timer);
            seen.extend(
                outcome.map(|outcome| (now, outcome, faults.will_reach(plan.topology.host(a), plan.topology.host(b)))),
            );
        }
        let (failed, repaired) = (Outcome::Failed(Element::Host(b)), Outcome::Repaired(Element::Host(b), 6.0));
        assert_eq!(seen, [(1.0, failed, true), (7.0, repaired, true), (9.0, failed, false)]);
    }
}
