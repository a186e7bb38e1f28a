//! What a step costs, and the cost from everywhere in the mesh to one node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Edge;
use super::{Node, Topology};
use crate::model::network::Direction;

/// A whole number, so that equal paths are exactly equal.
pub(super) type Cost = u64;
pub(super) const UNREACHABLE: Cost = Cost::MAX;

/// The cost of a hop, which outweighs the latency of a path.
const HOP: Cost = 1 << 40;
/// iSPD ranks paths by the time to send this many bytes: 10,000 Mbit.
const REFERENCE_BYTES: f64 = 1.25e9;
/// How many costs the tables may hold together.
const MAX_ENTRIES: usize = 1 << 25;

/// The cost of each step that is open.
#[derive(Debug)]
pub(super) struct Costs<'a> {
    topology: &'a Topology,
    links: Vec<Cost>,
    devices: Vec<Cost>,
    pub cables_down: FxHashSet<u32>,
    pub nodes_down: FxHashSet<Node>,
}

impl<'a> Costs<'a> {
    pub(super) fn new(topology: &'a Topology) -> Self {
        let (size, hop, max_cost) =
            if topology.store_and_forward { (REFERENCE_BYTES, 1, 1e14) } else { (0.0, HOP, 1e10) };
        let links =
            topology.bundles.iter().map(|it| if it.cables() > 0 { size / it.bandwidth + it.latency } else { 0.0 });
        let devices = topology.devices.iter().map(|it| size / it.capacity + it.latency);
        // Nanoseconds, or as many times ten as the longest step needs.
        let longest = links.clone().chain(devices.clone()).fold(0.0, f64::max).min(1e200);
        let mut unit = 1e-9;
        while longest > unit * max_cost {
            unit *= 10.0;
        }
        let cost = |seconds: f64| (seconds / unit).min(max_cost).round() as Cost;
        Self {
            topology,
            links: links.map(|seconds| cost(seconds) + hop).collect(),
            devices: devices.map(cost).collect(),
            cables_down: FxHashSet::default(),
            nodes_down: FxHashSet::default(),
        }
    }

    pub(super) fn is_up(&self, node: Node) -> bool {
        self.nodes_down.is_empty() || !self.nodes_down.contains(&node)
    }

    /// The cost of crossing a cable and the node beyond it.
    pub(super) fn step(&self, edge: Edge) -> Cost {
        let backwards = edge.channel & 1 == 1;
        if (backwards && self.topology.bundles[edge.link as usize].direction == Direction::OneWay)
            || (!self.cables_down.is_empty() && self.cables_down.contains(&(edge.channel / 2)))
            || !self.is_up(edge.to)
        {
            return UNREACHABLE;
        }
        self.links[edge.link as usize] + self.topology.device_index(edge.to).map_or(0, |index| self.devices[index])
    }
}

/// The cost from each node of the mesh to `target`, through the nodes from `first` on.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub target: Node,
    pub first: Node,
    costs: Arc<[Cost]>,
}

impl Table {
    /// Dijkstra's search, backwards from the target.
    fn new(steps: &Costs, target: Node, first: Node) -> Self {
        let graph = &steps.topology.graph;
        let mut costs = vec![UNREACHABLE; graph.mesh(first).len()];
        let mut open = BinaryHeap::new();
        if let Some(number) = graph.mesh_number(target) {
            costs[number] = 0;
            open.push(Reverse((0, number, target)));
        }
        while let Some(Reverse((cost, number, node))) = open.pop() {
            if cost > costs[number] {
                continue;
            }
            for edge in graph.edges_from(node, first) {
                let Some(number) = graph.mesh_number(edge.to).filter(|&number| costs[number] > cost) else { continue };
                let further = cost.saturating_add(steps.step(edge.reversed(node)));
                if further < costs[number] {
                    costs[number] = further;
                    open.push(Reverse((further, number, edge.to)));
                }
            }
        }
        Self { target, first, costs: costs.into() }
    }

    pub(super) fn cost(&self, topology: &Topology, from: Node) -> Cost {
        topology.graph.mesh_number(from).and_then(|number| self.costs.get(number)).copied().unwrap_or(UNREACHABLE)
    }
}

/// The tables that have been asked for.
#[derive(Debug, Default)]
pub(super) struct Tables {
    known: FxHashMap<Node, Table>,
    entries: usize,
}

impl Tables {
    /// `first` must be the same in every call.
    pub(super) fn get(&mut self, steps: &Costs, target: Node, first: Node) -> Table {
        if let Some(table) = self.known.get(&target) {
            return table.clone();
        }
        if self.entries > MAX_ENTRIES {
            *self = Self::default();
        }
        let table = Table::new(steps, target, first);
        self.entries += table.costs.len();
        self.known.insert(target, table.clone());
        table
    }
}
