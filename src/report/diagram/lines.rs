//! The lines of a drawing: links, the flow of tasks, and what belongs to what.

use rustc_hash::FxHashSet;

use super::Drawing;
use crate::model::layout::{Card, HEAD, Layout};
use crate::model::names::{Id, Ref};
use crate::model::network::Direction;
use crate::model::quantity::Point;
use crate::model::{Model, Part};
use crate::report::overlay::Member;

/// A VMM or a broker gets no more lines than this to what it manages, since they would hide the network.
const MAX_MANAGED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    /// A solid line, with an arrow if it is one way.
    Link { one_way: bool },
    /// An arrow in the accent colour: where tasks or messages go.
    Flow,
    /// A dashed line: "manages", "is pinned to" or "is at".
    Relation,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    /// What a click on it selects.
    pub link: Option<Id>,
    pub style: Style,
    pub label: String,
    /// The cards that it joins.
    pub cards: [usize; 2],
    /// The hosts that it joins, where it names one of an unfolded cluster.
    members: [Option<u32>; 2],
    /// On the borders of the cards.
    pub ends: [Point; 2],
}

/// The point on the card's vertical axis that is nearest to the height `y`, or the middle of a host's row.
fn anchor(card: &Card, member: Option<u32>, y: f32) -> Point {
    let row = member.filter(|_| card.folded == Some(false)).and_then(|member| card.bar(member));
    let lowest = if card.bars.is_some() { card.rect.bottom - HEAD.y / 2.0 } else { card.at.y };
    row.map_or(Point { x: card.at.x, y: y.min(lowest).max(card.at.y) }, |bar| bar.centre())
}

impl Line {
    pub(super) fn route(&mut self, layout: &Layout) {
        let [first, second] = self.cards.map(|card| &layout.cards[card]);
        let from = anchor(first, self.members[0], anchor(second, self.members[1], first.at.y).y);
        let to = anchor(second, self.members[1], from.y);
        let border = |card: &Card, a: Point, b: Point| card.rect.clip(a, b).map_or(a, |[_, exit]| a.towards(b, exit));
        // An arrow from above ends on the frame of its VMM, and so keeps clear of the title.
        let frame = (self.style == Style::Flow).then(|| layout.frame_of(self.cards[1])).flatten();
        self.ends = match frame.map(|frame| frame.rect).filter(|frame| first.rect.bottom + HEAD.y / 2.0 < frame.top) {
            Some(frame) => {
                let to = Point { x: from.x.min(frame.right - HEAD.y).max(frame.left + HEAD.y), y: frame.top };
                [border(first, from, to), to]
            }
            None => [border(first, from, to), border(second, to, from)],
        };
    }
}

impl Drawing {
    /// Adds a line, unless both its ends are in one card.
    pub(crate) fn connect(&mut self, link: Option<Id>, ends: [Member; 2], style: Style, label: String) {
        let [Some(a), Some(b)] = ends.map(|end| self.layout.shown_index(end.part)) else { return };
        if a != b {
            let members = ends.map(|end| end.index);
            let mut line = Line { link, style, label, cards: [a, b], members, ends: Default::default() };
            line.route(&self.layout);
            self.lines.push(line);
        }
    }

    fn relate(&mut self, from: Id, to: Option<&Ref>, label: &str) {
        if let Some(to) = to.and_then(Member::of) {
            self.connect(None, [from.into(), to], Style::Relation, label.into());
        }
    }

    fn flow(&mut self, from: Id, to: Id) {
        self.connect(None, [from.into(), to.into()], Style::Flow, String::new());
    }

    /// Joins each VMM to the hosts and the VMMs that it manages and that no frame shows to be its own.
    fn add_managed(&mut self, model: &Model) {
        let all: Vec<Ref> = model.hosts.iter().take(MAX_MANAGED + 1).map(|host| host.id.into()).collect();
        let framed: FxHashSet<usize> = self.layout.frames.iter().map(|frame| frame.vmm).collect();
        for vmm in &model.vmms {
            let card = self.layout.index(vmm.id).filter(|card| framed.contains(card));
            let owner = |to: &Ref| self.layout.cards[self.layout.index(to.id()?)?].owner;
            let managed = if vmm.hosts.is_empty() { &all } else { &vmm.hosts };
            let outside: Vec<&Ref> = managed.iter().filter(|to| card.is_none() || owner(to) != card).collect();
            if outside.len() <= MAX_MANAGED && (!vmm.hosts.is_empty() || all.len() <= MAX_MANAGED) {
                outside.into_iter().for_each(|to| self.relate(vmm.id, Some(to), "manages"));
            }
        }
    }

    /// Dashed lines come first, so that they lie under the others.
    pub(super) fn add_lines(&mut self, model: &Model) {
        self.add_managed(model);
        let has_choice = model.vmms.len() > 1 || model.broker.is_some();
        for vm in &model.vms {
            match &vm.host {
                Some(host) => self.relate(vm.id, Some(host), "pinned"),
                None if has_choice => {
                    self.relate(vm.id, model.manager(vm.vmm.as_ref()).map(Ref::from).as_ref(), "placed by")
                }
                None => {}
            }
        }
        if let Some(broker) = &model.broker {
            self.relate(broker.id, broker.node.as_ref(), "is at");
            model.vmms.iter().filter(|_| model.vmms.len() <= MAX_MANAGED).for_each(|it| self.flow(broker.id, it.id));
        }
        let mut flows = FxHashSet::default();
        for workload in &model.workloads {
            self.relate(workload.id(), workload.terms().and_then(|terms| terms.storage), "data");
            model.destinations(workload).into_iter().for_each(|to| self.flow(workload.id(), to));
            workload.flows().into_iter().filter(|&it| flows.insert(it)).for_each(|(from, to)| self.flow(from, to));
        }
        for link in &model.links {
            let [Some(from), Some(to)] = [&link.from, &link.to].map(Member::of) else { continue };
            let label = if link.bandwidth.0 < 1e17 { link.bandwidth.to_string() } else { String::new() };
            self.connect(
                Some(link.id),
                [from, to],
                Style::Link { one_way: link.direction == Direction::OneWay },
                label,
            );
        }
    }
}
