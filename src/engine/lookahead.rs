//! Planning a workflow when it arrives, under HEFT.
//!
//! A worker is as many processors as the workflow's widest task fits into its cores. The tasks of one
//! processor start in the order planned.

use rustc_hash::FxHashMap;

use super::Engine;
use super::control::Control;
use super::workers::WorkerId;
use crate::model::policies::Scheduling;
use crate::plan::template::Template;
use crate::plan::topology::{Node, Router};
use crate::policy::Worker;
use crate::policy::heft::{self, Platform};

/// The mean transfer time is that from the first worker to so many others.
const SAMPLE: usize = 64;

#[derive(Default)]
pub(super) struct Lookahead<'a> {
    router: Option<Router<'a>>,
    /// Latency, and seconds for each byte.
    routes: FxHashMap<(Node, Node), (f64, f64)>,
    /// Until when earlier plans keep each processor of a worker.
    booked: FxHashMap<(WorkerId, u32), f64>,
}

struct Processor {
    worker: WorkerId,
    number: u32,
    view: Worker,
    node: Node,
    free_from: f64,
}

struct Cloud<'a, 'b> {
    graph: &'a Template,
    processors: Vec<Processor>,
    lookahead: &'b mut Lookahead<'a>,
    mean_route: (f64, f64),
    control: &'a Control,
}

impl Lookahead<'_> {
    fn route(&mut self, from: Node, to: Node) -> (f64, f64) {
        let Some(router) = self.router.as_mut().filter(|_| from != to) else { return (0.0, 0.0) };
        let estimate =
            || router.estimate(from, to).map_or((0.0, 0.0), |(latency, bandwidth)| (latency, 1.0 / bandwidth));
        *self.routes.entry((from, to)).or_insert_with(estimate)
    }
}

fn crossing((latency, per_byte): (f64, f64), bytes: f64) -> f64 {
    if bytes > 0.0 { latency + bytes * per_byte } else { 0.0 }
}

impl Platform for Cloud<'_, '_> {
    fn processors(&self) -> usize {
        self.processors.len()
    }

    fn free_from(&self, processor: usize) -> f64 {
        self.processors[processor].free_from
    }

    fn run_time(&self, task: usize, processor: usize) -> Option<f64> {
        let (demand, Processor { worker, view, .. }) = (&self.graph.tasks[task].demand, &self.processors[processor]);
        let allowed = view.takes(demand.cores) && demand.pin.is_none_or(|pin| (pin.start..pin.end).contains(&worker.0));
        allowed.then(|| demand.work / view.speed)
    }

    fn transfer_time(&mut self, from: usize, to: usize, bytes: f64) -> f64 {
        if bytes == 0.0 {
            0.0
        } else {
            crossing(self.lookahead.route(self.processors[from].node, self.processors[to].node), bytes)
        }
    }

    fn mean_transfer_time(&self, bytes: f64) -> f64 {
        crossing(self.mean_route, bytes)
    }

    fn is_stopped(&self) -> bool {
        self.control.is_stopped()
    }
}

impl<'a> Engine<'a> {
    pub(super) fn plan_ahead(&mut self, first: u32, workload: u16, graph: &'a Template) {
        let plan = self.plan;
        if self.options.scheduler.is_some()
            || self.scheduling(plan.loads[usize::from(workload)].vmm) != Some(&Scheduling::Heft)
        {
            return;
        }
        let pool = self.pool_for(workload, None, None);
        let widest = graph.tasks.iter().map(|task| task.demand.cores).max().unwrap_or(1);
        let (mut processors, mut nodes) = (Vec::new(), Vec::new());
        for worker in self.pools.all[pool as usize]
            .members
            .iter()
            .filter(|&&member| member >> 31 == 0)
            .map(|&member| WorkerId(member))
        {
            let (view, slot) = (self.workers.views[worker.index()], &self.workers[worker]);
            let Some(node) = self.node_of(worker).filter(|_| view.up && slot.host.is_some()) else { continue };
            nodes.push(node);
            for number in 0..(view.cores / widest).min(graph.tasks.len() as u32).max(1) {
                let free_from =
                    self.lookahead.booked.get(&(worker, number)).map_or(view.ready, |&until| view.ready.max(until));
                processors.push(Processor { worker, number, view, node, free_from });
            }
        }
        let lookahead = &mut self.lookahead;
        lookahead.router.get_or_insert_with(|| Router::new(&plan.topology, plan.model.seed));
        let routes: Vec<_> = nodes
            .iter()
            .skip(1)
            .step_by(nodes.len().div_ceil(SAMPLE).max(1))
            .map(|&to| lookahead.route(nodes[0], to))
            .collect();
        let count = routes.len() as f64;
        let mean_route =
            routes.iter().fold((0.0, 0.0), |mean, route| (mean.0 + route.0 / count, mean.1 + route.1 / count));
        let mut cloud = Cloud { graph, processors, lookahead, mean_route, control: &self.options.control };
        let Some(mut bookings) = heft::plan(graph, self.now, &mut cloud) else { return };
        let processors = cloud.processors;
        bookings.sort_by(|a, b| {
            a.processor.cmp(&b.processor).then(a.start.total_cmp(&b.start)).then(a.end.total_cmp(&b.end))
        });
        for line in bookings.chunk_by(|a, b| a.processor == b.processor) {
            let Processor { worker, number, .. } = processors[line[0].processor];
            for (place, booking) in line.iter().enumerate() {
                self.lookahead.booked.insert((worker, number), booking.end);
                if let Some(member) = self.applications.member(first + booking.task as u32) {
                    (member.planned, member.held_back) = (Some(worker), place > 0);
                    member.follower = line.get(place + 1).map(|next| first + next.task as u32);
                }
            }
        }
    }
}
