//! The network as a graph: every node numbered, every link turned into cables, and routes over them.

mod graph;
mod router;
mod tables;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::graph::Graph;
pub(crate) use self::router::Router;
use crate::model::fix::Fix;
use crate::model::ids::{Groups, HostId};
use crate::model::names::{Names, Ref, Target};
use crate::model::network::{Direction, Link, NetworkModel};
use crate::model::problem::Problem;
use crate::model::quantity::Bandwidth;
use crate::model::{Kind, MAX_HOSTS, Model};

/// A link to a cluster counts once for each host.
pub(crate) const MAX_CABLES: u64 = 25_000_000;

/// A host, storage, switch, internet or VMM, numbered in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

impl Node {
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// One direction of one cable: twice the cable's number, plus one for the way back.
pub(crate) type Channel = u32;

/// A channel, in the model's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Crossing {
    /// The index of the link.
    pub link: u32,
    /// Whether it leads from the link's `from` to its `to`.
    pub forward: bool,
}

/// The cables of one of the model's links: one for each pair of members of its ends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bundle {
    from: Range<u32>,
    to: Range<u32>,
    /// Bytes a second in each cable, less the background load.
    pub bandwidth: f64,
    pub latency: f64,
    pub direction: Direction,
}

impl Bundle {
    /// None if an end is unknown, or if both are the same.
    fn new(link: &Link, nodes: impl Fn(&Ref) -> Option<Range<u32>>) -> Option<Self> {
        let (from, to) = (nodes(&link.from)?, nodes(&link.to)?);
        let bandwidth = usable(link.bandwidth, link.load.0);
        (from != to).then_some(Self { from, to, bandwidth, latency: link.latency.0, direction: link.direction })
    }

    fn cables(&self) -> u64 {
        self.from.len() as u64 * self.to.len() as u64
    }

    fn ends(&self, member: usize) -> [Node; 2] {
        let (from, to) = (member / self.to.len(), member % self.to.len());
        [Node(self.from.start + from as u32), Node(self.to.start + to as u32)]
    }
}

/// What a node other than a host does to the data that meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Device {
    /// Bytes a second; infinite if there is no limit.
    pub capacity: f64,
    pub latency: f64,
    /// Whether transfers compete for the capacity, rather than each having all of it.
    pub shared: bool,
}

/// What is left of a bandwidth, kept within bounds at which sums and quotients stay finite.
fn usable(bandwidth: Bandwidth, load: f64) -> f64 {
    (bandwidth.0 * (1.0 - load)).clamp(1e-100, 1e100)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Topology {
    hosts: Groups,
    /// The numbers of the first storage, switch, internet and VMM.
    firsts: [u32; 4],
    /// Of the nodes after the hosts.
    devices: Vec<Device>,
    bundles: Vec<Bundle>,
    cables: Groups,
    graph: Graph,
    store_and_forward: bool,
}

impl Topology {
    pub(crate) fn new(model: &Model, names: &Names) -> Result<Self, Problem> {
        let mut topology = Self::without_links(model);
        if topology.hosts.total() as u64 > MAX_HOSTS {
            return Err(Problem::error(None, format!("The limit is {MAX_HOSTS} hosts."), "Use smaller clusters."));
        }
        let mut total = 0;
        for link in &model.links {
            let bundle = Bundle::new(link, |end| topology.nodes_of(end, names)).unwrap_or_default();
            total += bundle.cables();
            if total > MAX_CABLES {
                let message = format!("{} takes the model past the limit of {MAX_CABLES} cables.", title(link, names));
                let remedy = "A link between two clusters joins every pair of their hosts; put a switch between them.";
                return Err(Problem::error(link.id, message, remedy));
            }
            topology.bundles.push(bundle);
        }
        topology.cables = Groups::new(topology.bundles.iter().map(Bundle::cables));
        if total > 0 {
            topology.graph = Graph::new(topology.firsts[0] as usize + topology.devices.len(), &topology.bundles);
        }
        Ok(topology)
    }

    fn without_links(model: &Model) -> Self {
        let hosts = Groups::new(model.hosts.iter().map(|host| host.count));
        let device = |bandwidth: Option<Bandwidth>, load, latency, shared| Device {
            capacity: bandwidth.map_or(f64::INFINITY, |bandwidth| usable(bandwidth, load)),
            latency,
            shared,
        };
        let storage = model.storage.iter().map(|it| device(it.bandwidth, 0.0, it.latency.0, true));
        let switches = model.switches.iter().map(|it| device(it.capacity, 0.0, it.delay.0, true));
        let internets = model.internets.iter().map(|it| device(it.bandwidth, it.load.0, it.latency.0, false));
        let vmms = model.vmms.iter().map(|_| device(None, 0.0, 0.0, false));
        let mut next = 0u32;
        let firsts = [hosts.total(), storage.len(), switches.len(), internets.len()].map(|before| {
            next = next.saturating_add(before as u32);
            next
        });
        Self {
            hosts,
            firsts,
            devices: storage.chain(switches).chain(internets).chain(vmms).collect(),
            store_and_forward: model.network == NetworkModel::StoreAndForward,
            ..Self::default()
        }
    }

    /// The nodes that the end of a link stands for.
    fn nodes_of(&self, end: &Ref, names: &Names) -> Option<Range<u32>> {
        let (entry, member) = names.resolve(end).filter(|(entry, _)| Target::NetworkNode.admits(entry.kind))?;
        let first = self.node(entry.kind, entry.index, member.unwrap_or(0)).0;
        Some(first..first + if member.is_some() { 1 } else { entry.count as u32 })
    }

    #[inline]
    pub(crate) fn host(&self, host: HostId) -> Node {
        Node(host.index() as u32)
    }

    /// The node of a host, storage, switch, internet or VMM, by its index in the model's list.
    pub(crate) fn node(&self, kind: Kind, index: usize, member: u32) -> Node {
        Node(match kind {
            Kind::Storage => self.firsts[0] + index as u32,
            Kind::Switch => self.firsts[1] + index as u32,
            Kind::Internet => self.firsts[2] + index as u32,
            Kind::Vmm => self.firsts[3] + index as u32,
            _ => self.hosts.members(index).start as u32 + member,
        })
    }

    /// In bytes a second; 0 if the node has no link.
    pub(crate) fn fastest_link(&self, node: Node) -> f64 {
        self.graph.edges(node).iter().map(|edge| self.bundles[edge.link as usize].bandwidth).fold(0.0, f64::max)
    }

    /// One for each of the model's links.
    pub(crate) fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    /// The cables of one of the model's links.
    pub(crate) fn cables(&self, link: usize) -> Range<usize> {
        self.cables.members(link)
    }

    pub(crate) fn channel_count(&self) -> usize {
        2 * self.cables.total()
    }

    /// The channels that leave a node.
    pub(crate) fn channels_from(&self, node: Node) -> impl Iterator<Item = Channel> {
        self.graph.edges(node).iter().map(|edge| edge.channel)
    }

    /// The node that a channel leads to.
    pub(crate) fn far_end(&self, channel: Channel) -> Node {
        let (link, member) = self.cables.locate(channel as usize / 2);
        self.bundles[link].ends(member as usize)[usize::from(channel.is_multiple_of(2))]
    }

    pub(crate) fn crossing(&self, channel: Channel) -> Crossing {
        Crossing { link: self.cables.locate(channel as usize / 2).0 as u32, forward: channel.is_multiple_of(2) }
    }

    pub(crate) fn is_vmm(&self, node: Node) -> bool {
        node.0 >= self.firsts[3]
    }

    pub(crate) fn switches(&self) -> impl Iterator<Item = Node> {
        (self.firsts[1]..self.firsts[2]).map(Node)
    }

    pub(crate) fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// A node's index in [`Self::devices`]; none for a host.
    pub(crate) fn device_index(&self, node: Node) -> Option<usize> {
        node.0.checked_sub(self.firsts[0]).map(|index| index as usize)
    }

    fn device(&self, node: Node) -> Option<&Device> {
        self.device_index(node).map(|index| &self.devices[index])
    }

    /// The first node that is made to pass data on, as hosts and storage are not.
    fn first_relay(&self) -> Node {
        Node(self.firsts[1])
    }
}

fn title(link: &Link, names: &Names) -> String {
    format!("The link from \"{}\" to \"{}\"", names.show(&link.from), names.show(&link.to))
}

/// Links that lead nowhere, and switches with more cables than ports.
pub(crate) fn problems(model: &Model, names: &Names) -> Vec<Problem> {
    let mut problems = Vec::new();
    // Two one-way links in opposite directions are one cable.
    let mut unpaired: FxHashMap<(&Ref, &Ref), usize> = FxHashMap::default();
    let mut taken = vec![0u64; model.switches.len()];
    for link in &model.links {
        let (Some(from), Some(to)) = (names.resolve(&link.from), names.resolve(&link.to)) else { continue };
        if link.from == link.to {
            let message = format!("{} joins a node to itself.", title(link, names));
            let problem = Problem::error(link.id, message, "Choose another node for one end, or delete the link.");
            problems.push(problem.with_fix(Fix::DeleteLink(link.id)));
            continue;
        }
        if link.direction == Direction::OneWay {
            if let Some(waiting) = unpaired.get_mut(&(&link.to, &link.from)).filter(|waiting| **waiting > 0) {
                *waiting -= 1;
                continue;
            }
            *unpaired.entry((&link.from, &link.to)).or_default() += 1;
        }
        for ((near, _), (far, member)) in [(from, to), (to, from)] {
            if near.kind == Kind::Switch {
                taken[near.index] = taken[near.index].saturating_add(if member.is_some() { 1 } else { far.count });
            }
        }
    }
    for (switch, taken) in model.switches.iter().zip(taken) {
        if let Some(ports) = switch.ports.filter(|&ports| u64::from(ports) < taken) {
            let message = format!("The links of switch \"{}\" need {taken} ports, and it has {ports}.", switch.name);
            let problem = Problem::error(switch.id, message, "Give it more ports, or move links to another switch.");
            let fix = u32::try_from(taken).ok().map(|ports| Fix::SetPorts { switch: switch.id, ports });
            problems.push(problem.with_fix(fix));
        }
    }
    problems
}
