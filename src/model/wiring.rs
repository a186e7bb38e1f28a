//! Adding the links that a missing route needs, where a user would draw them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{CELL, snapped};
use super::names::{Id, Names, Ref};
use super::network::Link;
use super::quantity::Point;
use super::templates::presets::Stamp;
use super::{Kind, Model};

/// If more members of a cluster than this have no link, the whole cluster gets one.
const MAX_MEMBER_LINKS: u64 = 256;

/// Two nodes that data cannot travel between.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MissingRoute {
    /// The node that is cut off.
    pub node: Ref,
    /// The node that it must reach.
    pub source: Ref,
}

/// The connected components of the drawing, as a union-find. A cluster counts as one node.
#[derive(Clone, Default)]
struct Components(FxHashMap<Id, Id>);

impl Components {
    fn root(&mut self, node: Id) -> Id {
        let mut root = node;
        while let Some(&parent) = self.0.get(&root) {
            root = parent;
        }
        let mut next = node;
        while next != root {
            next = self.0.insert(next, root).unwrap_or(root);
        }
        root
    }

    fn join(&mut self, a: Id, b: Id) {
        let (a, b) = (self.root(a), self.root(b));
        self.0.extend((a != b).then_some((a, b)));
    }

    fn are_joined(&mut self, a: Id, b: Id) -> bool {
        self.root(a) == self.root(b)
    }
}

struct Wiring<'a> {
    model: &'a mut Model,
    names: Names,
    components: Components,
    /// Every end of a link.
    linked: FxHashSet<Ref>,
    /// By node: how many cables end at it.
    cables: FxHashMap<Id, u64>,
    /// By node: the index of its latest link to a host.
    host_links: FxHashMap<Id, usize>,
}

pub(super) fn link(model: &mut Model, routes: &[MissingRoute]) {
    model.settle();
    let mut wiring = Wiring {
        names: Names::new(model),
        model,
        components: Components::default(),
        linked: FxHashSet::default(),
        cables: FxHashMap::default(),
        host_links: FxHashMap::default(),
    };
    (0..wiring.model.links.len()).for_each(|link| wiring.count(link));
    let mut before = wiring.components.clone();
    // A node that has a switch goes first, so that the others can use that switch too.
    let mut routes: Vec<_> = routes.iter().collect();
    routes.sort_by_cached_key(|route| route.node.id().is_none_or(|id| !wiring.cables.contains_key(&id)));
    for route in routes {
        let id = |to| wiring.names.resolve(to).map(|(entry, _)| entry.id);
        let (Some(node), Some(source)) = (id(&route.node), id(&route.source)) else { continue };
        if before.are_joined(node, source) && wiring.cables.contains_key(&node) {
            wiring.complete(route, node, source);
        } else if node == source || !wiring.components.are_joined(node, source) {
            wiring.connect(node, source);
        }
    }
}

impl Wiring<'_> {
    fn kind(&self, node: Id) -> Option<Kind> {
        self.names.get(node).map(|entry| entry.kind)
    }

    fn size(&self, end: &Ref) -> u64 {
        self.names.resolve(end).map_or(1, |(entry, member)| member.map_or(entry.count, |_| 1))
    }

    fn position(&self, node: Id) -> Point {
        let part = self.names.get(node).and_then(|entry| self.model.part_at(entry.kind, entry.index));
        part.and_then(|part| part.at()).unwrap_or_default()
    }

    fn count(&mut self, link: usize) {
        let ends = [self.model.links[link].from.clone(), self.model.links[link].to.clone()];
        let [Some(a), Some(b)] = [ends[0].id(), ends[1].id()] else { return };
        self.components.join(a, b);
        for (near, far, end) in [(a, b, &ends[1]), (b, a, &ends[0])] {
            let size = self.size(end);
            self.cables.entry(near).and_modify(|cables| *cables = cables.saturating_add(size)).or_insert(size);
            self.host_links.extend((self.kind(far) == Some(Kind::Host)).then_some((near, link)));
        }
        self.linked.extend(ends);
    }

    /// The new link is like those between `hub` and its hosts, or else like the latest one.
    fn add(&mut self, hub: Ref, end: Ref) {
        let sibling = hub.id().and_then(|hub| self.host_links.get(&hub)).map(|&link| &self.model.links[link]);
        let link = Link::like(sibling.or(self.model.links.last()), hub, end);
        self.model.links.push(link);
        self.count(self.model.links.len() - 1);
    }

    /// Of the switches that are `eligible` and have ports for `node`, the nearest. One with hosts is preferred.
    fn nearest_switch(&mut self, node: &Ref, eligible: impl Fn(&mut Self, Id) -> bool) -> Option<Id> {
        let (at, needed) = (self.position(node.id()?), self.size(node));
        let has_ports = |id, ports: u32| self.cables.get(&id).unwrap_or(&0).saturating_add(needed) <= ports.into();
        let switches = self.model.switches.iter().filter(|it| it.ports.is_none_or(|ports| has_ports(it.id, ports)));
        let mut switches: Vec<Id> = switches.map(|switch| switch.id).collect();
        switches.retain(|&switch| eligible(self, switch));
        let rank = |switch: &Id| {
            let other = self.position(*switch);
            (!self.host_links.contains_key(switch), at.distance(other).to_bits())
        };
        switches.into_iter().min_by_key(rank)
    }

    /// The switch at which `node` can join the component of `other`.
    fn switch_of(&mut self, other: Id, node: &Ref) -> Option<Id> {
        self.nearest_switch(node, |wiring, switch| wiring.components.are_joined(switch, other))
    }

    /// Joins two components, or the members of a cluster that has no link.
    fn connect(&mut self, node: Id, source: Id) {
        match (self.switch_of(source, &node.into()), self.switch_of(node, &source.into())) {
            (Some(theirs), Some(own)) => self.add(theirs.into(), own.into()),
            (Some(switch), None) => self.add(switch.into(), node.into()),
            (None, Some(switch)) => self.add(switch.into(), source.into()),
            (None, None) => {
                let spare = |it: &mut Self, switch| it.model.switches.len() == 1 || !it.cables.contains_key(&switch);
                let between_hosts = [node, source].iter().all(|&end| self.kind(end) == Some(Kind::Host));
                let switch = self.nearest_switch(&node.into(), spare);
                let hub = switch.or_else(|| {
                    between_hosts.then(|| self.vmm_of(source).or_else(|| self.add_switch(node, source))).flatten()
                });
                let Some(hub) = hub else {
                    return self.add(source.into(), node.into());
                };
                for end in [source, node] {
                    if !self.components.are_joined(hub, end) {
                        self.add(hub.into(), end.into());
                    }
                }
            }
        }
    }

    /// The VMM that a host is linked to directly.
    fn vmm_of(&mut self, host: Id) -> Option<Id> {
        let mut vmms = self.model.vmms.iter().map(|vmm| vmm.id);
        vmms.find(|vmm| self.host_links.contains_key(vmm) && self.components.are_joined(*vmm, host))
    }

    fn add_switch(&mut self, a: Id, b: Id) -> Option<Id> {
        let (a, b, piece) = (self.position(a), self.position(b), Stamp::Switch.piece());
        let above = snapped(Point::new((a.x + b.x) / 2.0, a.y.min(b.y) - CELL.y));
        let at = self.model.free_position_for(&piece, above);
        let added = self.model.insert(piece, at);
        self.names = Names::new(self.model);
        added.first().copied()
    }

    /// The drawing joins the two, but only one way, or only some members of a cluster.
    fn complete(&mut self, route: &MissingRoute, node: Id, source: Id) {
        let members = if self.linked.contains(&node.into()) { 0 } else { self.size(&node.into()) };
        let members = (0..members as u32).map(|member| Ref::To(node, Some(member)));
        let mut ends: Vec<Ref> =
            members.filter(|end| !self.linked.contains(end)).take(MAX_MEMBER_LINKS as usize + 1).collect();
        if ends.is_empty() {
            let end = if node == source { route.node.clone() } else { node.into() };
            return self.add(route.source.clone(), end);
        }
        if ends.len() as u64 > MAX_MEMBER_LINKS {
            ends = vec![node.into()];
        }
        for end in ends {
            let hub = self.switch_of(source, &end).map_or_else(|| route.source.clone(), Ref::from);
            if hub != end {
                self.add(hub, end);
            }
        }
    }
}
