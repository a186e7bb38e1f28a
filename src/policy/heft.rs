//! HEFT (Topcuoglu, Hariri and Wu, 2002).
//!
//! A task's upward rank is `mean run time + max over its children of (mean transfer time + child's rank)`.
//! Tasks are taken by falling rank. Each goes to the processor on which it ends soonest, into a gap if one is long enough.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;

use crate::model::log::Dependency;

/// Of each processor, only the latest gaps are tried, which keeps planning linear in the tasks.
const MAX_GAPS: usize = 32;

/// The tasks, as the planner needs to know them.
pub(crate) trait Workflow {
    fn size(&self) -> usize;
    /// The earliest that a task arrives, after its application.
    fn release(&self, task: usize) -> f64;
    fn edges_from(&self, task: usize) -> &[Dependency];
    fn edges_to(&self, task: usize) -> impl Iterator<Item = Dependency>;
}

/// The processors, as the planner needs to know them.
pub(crate) trait Platform {
    fn processors(&self) -> usize;
    fn free_from(&self, processor: usize) -> f64;
    /// None if the task may not run there.
    fn run_time(&self, task: usize, processor: usize) -> Option<f64>;
    fn transfer_time(&mut self, from: usize, to: usize, bytes: f64) -> f64;
    fn mean_transfer_time(&self, bytes: f64) -> f64;
    /// Whether to give up planning.
    fn is_stopped(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Booking {
    pub task: usize,
    pub processor: usize,
    pub start: f64,
    pub end: f64,
}

/// Every task, after all its parents.
fn parents_first(graph: &impl Workflow) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..graph.size()).map(|task| graph.edges_to(task).count()).collect();
    let mut order: Vec<usize> = (0..parents.len()).filter(|&task| parents[task] == 0).collect();
    let mut next = 0;
    while let Some(&task) = order.get(next) {
        next += 1;
        for child in graph.edges_from(task).iter().map(|edge| edge.to as usize) {
            parents[child] -= 1;
            order.extend((parents[child] == 0).then_some(child));
        }
    }
    order
}

pub(crate) fn ranks(graph: &impl Workflow, platform: &impl Platform) -> Vec<f64> {
    let mut ranks = vec![0.0; graph.size()];
    for task in parents_first(graph).into_iter().rev().take_while(|_| !platform.is_stopped()) {
        let times = (0..platform.processors()).filter_map(|processor| platform.run_time(task, processor));
        let (sum, count) = times.fold((0.0, 0.0), |(sum, count), time| (sum + time, count + 1.0));
        let after =
            graph.edges_from(task).iter().map(|edge| platform.mean_transfer_time(edge.bytes) + ranks[edge.to as usize]);
        ranks[task] = sum / f64::max(count, 1.0) + after.fold(0.0, f64::max);
    }
    ranks
}

/// The bookings in the order in which they were made; none if some task may run nowhere.
pub(crate) fn plan(graph: &impl Workflow, now: f64, platform: &mut impl Platform) -> Option<Vec<Booking>> {
    let (ranks, mut order) = (ranks(graph, platform), parents_first(graph));
    order.sort_by_key(|&task| Reverse(OrderedFloat(ranks[task])));
    // The last gap of each processor never ends.
    let mut gaps: Vec<Vec<(f64, f64)>> =
        (0..platform.processors()).map(|it| vec![(platform.free_from(it).max(now), f64::INFINITY)]).collect();
    let mut booked = vec![(0, 0.0); order.len()];
    let mut bookings = Vec::with_capacity(order.len());
    for task in order {
        let edges = || graph.edges_to(task);
        let earliest = edges().map(|edge| booked[edge.from as usize].1).fold(now + graph.release(task), f64::max);
        let mut best: Option<(Booking, usize)> = None;
        for (processor, gaps) in gaps.iter().enumerate() {
            let Some(time) = platform.run_time(task, processor) else { continue };
            let can_win = |start: f64| best.is_none_or(|(best, _)| start + time < best.end);
            if !can_win(earliest.max(gaps[0].0)) {
                continue;
            }
            let ready = edges().fold(earliest, |ready, edge| {
                let (source, end) = booked[edge.from as usize];
                ready.max(end + platform.transfer_time(source, processor, edge.bytes))
            });
            let gap = gaps.iter().position(|&(from, to)| from.max(ready) + time <= to)?;
            let start = gaps[gap].0.max(ready);
            if can_win(start) {
                best = Some((Booking { task, processor, start, end: start + time }, gap));
            }
        }
        let (booking, gap) = best.filter(|_| !platform.is_stopped())?;
        let gaps = &mut gaps[booking.processor];
        let (from, to) = gaps[gap];
        gaps.splice(
            gap..=gap,
            [(from, booking.start), (booking.end, to)].into_iter().filter(|gap| gap.1 > gap.0 || gap.1.is_infinite()),
        );
        gaps.drain(..gaps.len().saturating_sub(MAX_GAPS));
        booked[task] = (booking.processor, booking.end);
        bookings.push(booking);
    }
    Some(bookings)
}
