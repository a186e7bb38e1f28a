//! Shortest paths, found on demand. A path climbs out of the tree that it starts in, crosses the
//! mesh, and descends the tree that it ends in.

use rustc_hash::FxHashMap;

use super::graph::Edge;
use super::tables::{Cost, Costs, Table, Tables, UNREACHABLE};
use super::{Channel, Node, Topology};
use crate::model::network::Direction;

/// A way from one node to another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    edges: Vec<Edge>,
    /// Whether there was a choice among equal ways.
    pub forked: bool,
}

impl Path {
    /// Each channel in order, with its link and the node that it leads to.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (Channel, usize, Node)> {
        self.edges.iter().map(|edge| (edge.channel, edge.link as usize, edge.to))
    }
}

#[derive(Debug)]
pub(crate) struct Router<'a> {
    topology: &'a Topology,
    seed: u64,
    costs: Costs<'a>,
    through_relays: Tables,
    through_hosts: Tables,
    /// How many transfers have come to each fork, by the first of its channels.
    arrivals: FxHashMap<Channel, u32>,
    /// Whether the search under way is for a transfer, and so takes one of equal ways by a hash.
    hashing: bool,
    /// For each node, one that stands for all it is joined to both ways. Filled when first needed.
    components: Vec<u32>,
    path: Path,
    /// The nodes of the far tree, from the destination upwards.
    descent: Vec<Node>,
    /// The equal best steps at a fork.
    best: Vec<Edge>,
}

impl<'a> Router<'a> {
    pub(crate) fn new(topology: &'a Topology, seed: u64) -> Self {
        Self {
            topology,
            seed,
            costs: Costs::new(topology),
            through_relays: Tables::default(),
            through_hosts: Tables::default(),
            arrivals: FxHashMap::default(),
            hashing: false,
            components: Vec::new(),
            path: Path::default(),
            descent: Vec::new(),
            best: Vec::new(),
        }
    }

    /// Whether no cable and no node is down.
    #[inline]
    pub(crate) fn is_intact(&self) -> bool {
        self.costs.cables_down.is_empty() && self.costs.nodes_down.is_empty()
    }

    /// Whether a channel's cable and both of its ends are up.
    pub(crate) fn is_open(&self, channel: Channel) -> bool {
        !self.costs.cables_down.contains(&(channel / 2))
            && [channel, channel ^ 1].into_iter().all(|channel| self.costs.is_up(self.topology.far_end(channel)))
    }

    pub(crate) fn reaches(&mut self, from: Node, to: Node) -> bool {
        (self.is_intact() && self.in_one_component(from, to)) || self.search(from, to, false).is_some()
    }

    /// The latency of a shortest path, and the bandwidth that a lone transfer gets on it.
    pub(crate) fn estimate(&mut self, from: Node, to: Node) -> Option<(f64, f64)> {
        if from == to {
            return Some((0.0, f64::INFINITY));
        }
        self.search(from, to, false)?;
        let topology = self.topology;
        let links = self.path.steps().map(|(_, link, _)| &topology.bundles[link]).map(|it| (it.latency, it.bandwidth));
        let nodes = self.path.steps().map(|(_, _, node)| node).chain([from]);
        let devices = nodes.filter_map(|node| topology.device(node)).map(|it| (it.latency, it.capacity));
        links.chain(devices).reduce(|all, one| (all.0 + one.0, all.1.min(one.1)))
    }

    /// A shortest path. At each fork, a hash of the seed and the transfer's number there picks one of the equal ways.
    pub(crate) fn route(&mut self, from: Node, to: Node) -> Option<&Path> {
        self.search(from, to, true).map(|()| &self.path)
    }

    pub(crate) fn set_cable_up(&mut self, cable: usize, up: bool) {
        let down = &mut self.costs.cables_down;
        if if up { down.remove(&(cable as u32)) } else { down.insert(cable as u32) } {
            let (link, member) = self.topology.cables.locate(cable);
            self.forget_tables(&self.topology.bundles[link].ends(member as usize));
        }
    }

    pub(crate) fn set_node_up(&mut self, node: Node, up: bool) {
        if if up { self.costs.nodes_down.remove(&node) } else { self.costs.nodes_down.insert(node) } {
            self.forget_tables(&[node]);
        }
    }

    /// Drops the tables that cover all of `nodes`.
    fn forget_tables(&mut self, nodes: &[Node]) {
        if nodes.iter().all(|&node| self.topology.graph.mesh_number(node).is_some()) {
            self.through_hosts = Tables::default();
            if nodes.iter().all(|&node| node >= self.topology.first_relay()) {
                self.through_relays = Tables::default();
            }
        }
    }

    /// A quick proof that there is a path, which serves most models.
    fn in_one_component(&mut self, from: Node, to: Node) -> bool {
        let Topology { graph, bundles, store_and_forward, .. } = self.topology;
        if *store_and_forward || graph.node_count() == 0 {
            return false;
        }
        if self.components.is_empty() {
            self.components = vec![u32::MAX; graph.node_count()];
            let mut open = Vec::new();
            for island in 0..graph.node_count() as u32 {
                open.push(Node(island));
                while let Some(node) = open.pop() {
                    if self.components[node.index()] == u32::MAX {
                        self.components[node.index()] = island;
                        let edges = graph.edges(node).iter();
                        let both_ways = edges.filter(|edge| bundles[edge.link as usize].direction != Direction::OneWay);
                        open.extend(both_ways.map(|edge| edge.to).filter(|to| self.components[to.index()] == u32::MAX));
                    }
                }
            }
        }
        self.components[from.index()] == self.components[to.index()]
    }

    /// Leaves the path in `self.path`.
    fn search(&mut self, from: Node, to: Node, hashing: bool) -> Option<()> {
        let graph = &self.topology.graph;
        self.hashing = hashing;
        self.path.edges.clear();
        self.path.forked = false;
        self.descent.clear();
        if from != to && (graph.node_count() == 0 || !self.costs.is_up(from)) {
            return None;
        }
        let (mut near, mut far) = (from, to);
        while near != far {
            if graph.rank(near) < graph.rank(far)
                && let Some(parent) = graph.parent(near)
            {
                near = self.take_best(graph.between(near, parent), |_, _| 0)?;
            } else if let Some(parent) = graph.parent(far) {
                self.descent.push(far);
                far = parent;
            } else {
                graph.mesh_number(near).and(graph.mesh_number(far))?;
                self.cross_mesh(near, far)?;
                near = far;
            }
        }
        while let Some(child) = self.descent.pop() {
            near = self.take_best(graph.between(child, near).map(|edge| edge.reversed(child)), |_, _| 0)?;
        }
        let mut passed = self.path.edges.iter().rev().skip(1);
        (!self.topology.store_and_forward || passed.all(|edge| edge.to >= self.topology.first_relay())).then_some(())
    }

    fn cross_mesh(&mut self, from: Node, to: Node) -> Option<()> {
        let (graph, relay) = (&self.topology.graph, self.topology.first_relay());
        if to >= relay {
            let table = self.through_relays.get(&self.costs, to, relay);
            if self.cost_by(&table, from) != UNREACHABLE {
                return self.follow(&table, from);
            }
        } else {
            // Hosts share the tables of the relays that they are joined to, so the last step is chosen first.
            let lasts = graph.edges_from(to, relay).iter().filter(|edge| graph.mesh_number(edge.to).is_some());
            let direct = graph.between(to, from).filter(|_| from < relay);
            let before = |router: &mut Self, back: Edge| {
                if back.to == from {
                    return 0;
                }
                let table = router.through_relays.get(&router.costs, back.to, relay);
                router.cost_by(&table, from)
            };
            let cost = |router: &mut Self, back: Edge| {
                router.costs.step(back.reversed(to)).saturating_add(before(router, back))
            };
            if let Some(back) = self.choose(lasts.copied().chain(direct), cost, 1) {
                if back.to != from {
                    let table = self.through_relays.get(&self.costs, back.to, relay);
                    self.follow(&table, from)?;
                }
                self.path.edges.push(back.reversed(to));
                return Some(());
            }
        }
        if self.topology.store_and_forward {
            return None;
        }
        let table = self.through_hosts.get(&self.costs, to, Node(0));
        self.follow(&table, from)
    }

    /// The cost to a table's target from a node that the table need not cover.
    fn cost_by(&self, table: &Table, from: Node) -> Cost {
        if from >= table.first {
            return table.cost(self.topology, from);
        }
        let firsts = self.topology.graph.edges_from(from, table.first).iter();
        let costs = firsts.map(|&edge| self.costs.step(edge).saturating_add(table.cost(self.topology, edge.to)));
        costs.min().unwrap_or(UNREACHABLE)
    }

    fn follow(&mut self, table: &Table, mut at: Node) -> Option<()> {
        let topology = self.topology;
        while at != table.target {
            // A spine has an edge to every leaf; the last step need not look at them all.
            let direct = topology.graph.between(at, table.target);
            let left = table.cost(topology, at);
            at = if left != UNREACHABLE && direct.clone().any(|edge| self.costs.step(edge) == left) {
                self.take_best(direct, |_, _| 0)?
            } else {
                let edges = topology.graph.edges_from(at, table.first).iter().copied();
                self.take_best(edges, |topology, next| table.cost(topology, next))?
            };
        }
        Some(())
    }

    /// Adds to the path one of the edges that cost least, counting the `rest` beyond them.
    fn take_best(&mut self, edges: impl Iterator<Item = Edge>, rest: impl Fn(&Topology, Node) -> Cost) -> Option<Node> {
        let cost = |router: &mut Self, edge| router.costs.step(edge).saturating_add(rest(router.topology, edge.to));
        let edge = self.choose(edges, cost, 0)?;
        self.path.edges.push(edge);
        Some(edge.to)
    }

    /// `reversed` is 1 if the edges are to be crossed backwards, and otherwise 0.
    fn choose(
        &mut self,
        edges: impl Iterator<Item = Edge>,
        mut cost: impl FnMut(&mut Self, Edge) -> Cost,
        reversed: Channel,
    ) -> Option<Edge> {
        let mut least = UNREACHABLE - 1;
        self.best.clear();
        for edge in edges {
            let cost = cost(self, edge);
            if cost < least {
                least = cost;
                self.best.clear();
            }
            if cost == least {
                self.best.push(edge);
            }
        }
        let first = *self.best.first()?;
        if self.best.len() == 1 || !self.hashing {
            return Some(first);
        }
        self.path.forked = true;
        let fork = first.channel ^ reversed;
        let number = self.arrivals.entry(fork).or_default();
        *number = number.wrapping_add(1);
        Some(self.best[(hash(hash(self.seed, fork), *number) >> 33) as usize % self.best.len()])
    }
}

/// SplitMix64's finaliser, which is the same on every machine.
fn hash(seed: u64, value: u32) -> u64 {
    let mut bits = seed.wrapping_add((u64::from(value) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
