//! The workflow planner, which gives all tasks of a graph their workers when it arrives, under HEFT.
//!
//! A worker is as many processors as the workflow's widest task fits into its cores. The tasks of one processor start
//! in the order planned.

use rustc_hash::FxHashMap;

use crate::engine::kernel::control::Control;
use crate::engine::kernel::ids::WorkerId;
use crate::plan::Plan;
use crate::plan::template::Template;
use crate::plan::topology::{Node, Router};
use crate::policy::Worker;
use crate::policy::heft::{self, Platform};

/// The mean transfer time is that from the first worker to so many others.
const SAMPLE: usize = 64;

/// Tasks are indices into their graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct PlannedTask {
    pub task: u32,
    pub worker: WorkerId,
    /// Whether it waits for another task on its processor, and the task that waits for it.
    pub follows: bool,
    pub follower: Option<u32>,
}

pub(in crate::engine) struct Planner<'a> {
    router: Router<'a>,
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
    graph: &'b Template,
    processors: Vec<Processor>,
    planner: &'b mut Planner<'a>,
    mean_route: (f64, f64),
    control: &'b Control,
}

fn transfer_time((latency, per_byte): (f64, f64), bytes: f64) -> f64 {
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
            transfer_time(self.planner.route(self.processors[from].node, self.processors[to].node), bytes)
        }
    }

    fn mean_transfer_time(&self, bytes: f64) -> f64 {
        transfer_time(self.mean_route, bytes)
    }

    fn is_stopped(&self) -> bool {
        self.control.is_stopped()
    }
}

impl<'a> Planner<'a> {
    pub(in crate::engine) fn new(plan: &'a Plan) -> Self {
        Self {
            router: Router::new(&plan.topology, plan.model.seed),
            routes: FxHashMap::default(),
            booked: FxHashMap::default(),
        }
    }

    fn route(&mut self, from: Node, to: Node) -> (f64, f64) {
        let estimate =
            || self.router.estimate(from, to).map_or((0.0, 0.0), |(latency, bandwidth)| (latency, 1.0 / bandwidth));
        *self.routes.entry((from, to)).or_insert_with(estimate)
    }

    /// Empty if some task fits none of the workers.
    pub(in crate::engine) fn plan(
        &mut self,
        now: f64,
        graph: &Template,
        workers: &[(WorkerId, Worker, Node)],
        control: &Control,
    ) -> Vec<PlannedTask> {
        let widest = graph.tasks.iter().map(|task| task.demand.cores).max().unwrap_or(1);
        let mut processors = Vec::new();
        for &(worker, view, node) in workers {
            for number in 0..(view.cores / widest).min(graph.tasks.len() as u32).max(1) {
                let free_from = self.booked.get(&(worker, number)).map_or(view.ready, |&until| view.ready.max(until));
                processors.push(Processor { worker, number, view, node, free_from });
            }
        }
        let sample = workers.iter().skip(1).step_by(workers.len().div_ceil(SAMPLE).max(1));
        let routes: Vec<_> = sample.map(|&(.., to)| self.route(workers[0].2, to)).collect();
        let count = routes.len() as f64;
        let mean_route =
            routes.iter().fold((0.0, 0.0), |mean, route| (mean.0 + route.0 / count, mean.1 + route.1 / count));
        let mut cloud = Cloud { graph, processors, planner: self, mean_route, control };
        let mut bookings = heft::plan(graph, now, &mut cloud).unwrap_or_default();
        let processors = cloud.processors;
        bookings.sort_by(|a, b| {
            a.processor.cmp(&b.processor).then(a.start.total_cmp(&b.start)).then(a.end.total_cmp(&b.end))
        });
        let mut planned = Vec::with_capacity(bookings.len());
        for queue in bookings.chunk_by(|a, b| a.processor == b.processor) {
            let Processor { worker, number, .. } = processors[queue[0].processor];
            for (index, booking) in queue.iter().enumerate() {
                self.booked.insert((worker, number), booking.end);
                let follower = queue.get(index + 1).map(|next| next.task as u32);
                planned.push(PlannedTask { task: booking.task as u32, worker, follows: index > 0, follower });
            }
        }
        planned
    }
}
