//! Who is joined to whom. Trees that hang off the rest are pruned: there is one way through a
//! tree, so only the mesh that remains needs searching.

use super::{Bundle, Channel, Node};

/// A cable as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub to: Node,
    /// The channel that leads to `to`.
    pub channel: Channel,
    pub link: u32,
}

impl Edge {
    /// The same cable as seen from its other end, given that this end is `from`.
    pub(super) fn reversed(self, from: Node) -> Self {
        Self { to: from, channel: self.channel ^ 1, link: self.link }
    }
}

/// The least rank of a node in the mesh.
const MESH: u32 = 1 << 31;
/// The rank of the root of a tree that hangs off nothing.
const ROOT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    /// Where each node's edges start. Empty in a model without links.
    starts: Vec<u32>,
    /// Those of one node are sorted by `to`.
    edges: Vec<Edge>,
    /// In a tree, the order of pruning, so that a parent outranks its children.
    /// In the mesh, [`MESH`] plus a number that counts from the last node, so that relays come first.
    ranks: Vec<u32>,
    parents: Vec<Node>,
    /// The nodes of the mesh, by number.
    mesh: Vec<Node>,
}

impl Graph {
    pub(super) fn new(nodes: usize, bundles: &[Bundle]) -> Self {
        let cables = || {
            let ends = bundles.iter().enumerate().flat_map(|(link, bundle)| {
                (0..bundle.cables() as usize).map(move |member| (link as u32, bundle.ends(member)))
            });
            ends.zip(0u32..).filter(|((_, [from, to]), _)| from != to)
        };
        let mut starts = vec![0u32; nodes + 1];
        cables().for_each(|((_, ends), _)| ends.iter().for_each(|end| starts[end.index()] += 1));
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut edges = vec![Edge { to: Node(0), channel: 0, link: 0 }; starts[nodes] as usize];
        cables().for_each(|((link, [from, to]), cable)| {
            let edge = Edge { to, channel: 2 * cable, link };
            for (node, edge) in [(from, edge), (to, edge.reversed(from))] {
                starts[node.index()] -= 1;
                edges[starts[node.index()] as usize] = edge;
            }
        });
        for bounds in starts.windows(2) {
            edges[bounds[0] as usize..bounds[1] as usize].sort_unstable_by_key(|edge| (edge.to, edge.channel));
        }
        let mut graph = Self { starts, edges, ..Self::default() };
        graph.prune_trees(nodes);
        graph
    }

    fn prune_trees(&mut self, count: usize) {
        let nodes = (0..count as u32).map(Node);
        let neighbours = |node| self.edges(node).chunk_by(|a, b| a.to == b.to).count() as u32;
        let mut left: Vec<u32> = nodes.clone().map(neighbours).collect();
        let mut leaves: Vec<Node> = nodes.clone().filter(|node| left[node.index()] == 1).collect();
        self.ranks = vec![ROOT; count];
        self.parents = nodes.clone().collect();
        let mut rank = 0;
        while let Some(&leaf) = leaves.get(rank) {
            if let Some(parent) = self.edges(leaf).iter().map(|edge| edge.to).find(|to| self.ranks[to.index()] == ROOT)
            {
                self.ranks[leaf.index()] = rank as u32;
                self.parents[leaf.index()] = parent;
                left[leaf.index()] = 0;
                left[parent.index()] -= 1;
                if left[parent.index()] == 1 {
                    leaves.push(parent);
                }
            }
            rank += 1;
        }
        self.mesh = nodes.rev().filter(|node| left[node.index()] > 1).collect();
        for (node, number) in self.mesh.iter().zip(MESH..) {
            self.ranks[node.index()] = number;
        }
    }

    pub(super) fn node_count(&self) -> usize {
        self.ranks.len()
    }

    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        match self.starts.get(node.index()..node.index() + 2) {
            Some(&[start, end]) => &self.edges[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The edges of `node` that lead to `first` or a later node.
    pub(super) fn edges_from(&self, node: Node, first: Node) -> &[Edge] {
        let edges = self.edges(node);
        &edges[edges.partition_point(|edge| edge.to < first)..]
    }

    pub(super) fn between(&self, from: Node, to: Node) -> impl Iterator<Item = Edge> + Clone {
        self.edges_from(from, to).iter().copied().take_while(move |edge| edge.to == to)
    }

    /// Of two nodes, one that is further out ranks lower.
    pub(super) fn rank(&self, node: Node) -> u32 {
        self.ranks[node.index()]
    }

    /// The way out of a tree; none in the mesh and at a root.
    pub(super) fn parent(&self, node: Node) -> Option<Node> {
        (self.rank(node) < MESH).then(|| self.parents[node.index()])
    }

    /// A node's index in [`Self::mesh`].
    pub(super) fn mesh_number(&self, node: Node) -> Option<usize> {
        self.ranks.get(node.index()).filter(|rank| (MESH..ROOT).contains(rank)).map(|rank| (rank - MESH) as usize)
    }

    /// The nodes of the mesh from `first` on, the last node first.
    pub(super) fn mesh(&self, first: Node) -> &[Node] {
        &self.mesh[..self.mesh.partition_point(|&node| node >= first)]
    }
}
