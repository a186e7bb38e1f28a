//! Which VMM each node belongs to, and the frames around datacenters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rect::RectIndex;
use super::{Layout, Rect};
use crate::model::names::{Id, Ref};
use crate::model::{Kind, Model, Part};

/// The height of a frame's title.
pub(crate) const TITLE: f32 = 26.0;
pub(super) const PADDING: f32 = 10.0;
/// A model with more VMMs has no frames.
const MAX_VMMS: usize = 1000;

/// A VMM with what belongs to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    /// The card of the VMM.
    pub vmm: usize,
    pub rect: Rect,
}

impl Frame {
    pub(crate) fn title(&self) -> Rect {
        Rect { bottom: self.rect.top + TITLE, ..self.rect }
    }
}

pub(super) fn padded(rect: Rect) -> Rect {
    Rect { top: rect.top - TITLE, ..rect.grown(PADDING, PADDING) }
}

/// Adds a claim on a node. A node that several VMMs claim belongs to none.
fn claim(claims: &mut FxHashMap<Id, Option<Id>>, node: Id, vmm: Option<Id>) {
    claims.entry(node).and_modify(|owner| *owner = owner.filter(|_| *owner == vmm)).or_insert(vmm);
}

impl Model {
    /// The VMM of each host and each VMM that exactly one VMM manages, as a whole. It has no cycle.
    pub(crate) fn managers(&self) -> FxHashMap<Id, Id> {
        let (mut claims, mut members) = (FxHashMap::default(), FxHashMap::<Id, u64>::default());
        for vmm in self.vmms.iter().filter(|vmm| vmm.hosts.is_empty()).take(2) {
            self.hosts.iter().for_each(|host| claim(&mut claims, host.id, Some(vmm.id)));
        }
        for (vmm, to) in self.vmms.iter().flat_map(|vmm| vmm.hosts.iter().map(move |to| (vmm.id, to))) {
            if let &Ref::To(id, member) = to {
                claim(&mut claims, id, Some(vmm));
                member.inspect(|_| *members.entry(id).or_default() += 1);
            }
        }
        let mut managers: FxHashMap<Id, Id> = claims.into_iter().filter_map(|(id, vmm)| Some((id, vmm?))).collect();
        for host in self.hosts.iter().filter(|host| members.get(&host.id).is_some_and(|&listed| listed < host.count)) {
            managers.remove(&host.id);
        }
        let is_too_deep = |id: Id| std::iter::successors(Some(id), |id| managers.get(id).copied()).nth(16).is_some();
        let cyclic: Vec<Id> = self.vmms.iter().map(|vmm| vmm.id).filter(|&id| is_too_deep(id)).collect();
        cyclic.iter().for_each(|id| _ = managers.remove(id));
        managers
    }

    /// Like [`Self::managers`], with the switches and the storage that serve the hosts of one VMM alone. They are
    /// found by a breadth-first search from the hosts.
    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    pub(super) fn owners(&self) -> FxHashMap<Id, Id> {
        if self.vmms.len() > MAX_VMMS {
            return FxHashMap::default();
        }
        let mut owners = self.managers();
        let mut open: FxHashSet<Id> =
            self.switches.iter().map(Part::id).chain(self.storage.iter().map(Part::id)).collect();
        let mut next_to: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for [a, b] in self.links.iter().filter_map(|link| Some([link.from.id()?, link.to.id()?])) {
            for (from, to) in [(a, b), (b, a)].into_iter().filter(|(_, to)| open.contains(to)) {
                next_to.entry(from).or_default().push(to);
            }
        }
        let mut linked_vmm = FxHashMap::default();
        for vmm in &self.vmms {
            next_to.get(&vmm.id).into_iter().flatten().for_each(|&node| claim(&mut linked_vmm, node, Some(vmm.id)));
        }
        let mut level: Vec<Id> = self.hosts.iter().map(Part::id).collect();
        while !level.is_empty() {
            let mut claims = FxHashMap::default();
            for from in &level {
                for &node in next_to.get(from).into_iter().flatten().filter(|node| open.contains(node)) {
                    claim(&mut claims, node, owners.get(from).copied());
                }
            }
            level = claims.keys().copied().collect();
            for (node, owner) in claims {
                open.remove(&node);
                let is_private = linked_vmm.get(&node).is_none_or(|&vmm| vmm == owner);
                owners.extend(owner.filter(|_| is_private).map(|owner| (node, owner)));
            }
        }
        owners
    }
}

impl Layout {
    /// The cards of the VMMs above a card, the nearest first.
    pub(crate) fn above(&self, card: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.cards[card].owner, |&vmm| self.cards[vmm].owner)
    }

    /// The frame of a VMM's card.
    pub(crate) fn frame_of(&self, vmm: usize) -> Option<&Frame> {
        self.frames.iter().find(|frame| frame.vmm == vmm)
    }

    /// The cards that belong to a VMM, directly or through the VMMs under it.
    pub(crate) fn under(&self, vmm: usize) -> impl Iterator<Item = usize> {
        (0..self.cards.len()).filter(move |&card| self.above(card).any(|above| above == vmm))
    }

    /// Fits every frame around its cards. An outer frame comes before those within it.
    pub(super) fn fit_frames(&mut self) {
        let mut inner: FxHashMap<usize, Rect> = FxHashMap::default();
        let add = |inner: &mut FxHashMap<usize, Rect>, vmm: Option<usize>, rect: Rect| {
            vmm.inspect(|&vmm| _ = inner.entry(vmm).and_modify(|all| *all = all.union(rect)).or_insert(rect));
        };
        self.cards.iter().filter(|card| card.hidden_in.is_none()).for_each(|it| add(&mut inner, it.owner, it.rect));
        for frame in self.frames.iter_mut().rev() {
            let vmm = &self.cards[frame.vmm];
            frame.rect = padded(inner.get(&frame.vmm).map_or(vmm.rect, |all| all.union(vmm.rect)));
            add(&mut inner, vmm.owner, frame.rect);
        }
    }

    /// Gives a frame to every unfolded VMM, unless the frame would cover a host, a VMM or a frame that is not its own.
    pub(super) fn find_frames(&mut self) {
        let is_open = |&card: &usize| self.cards[card].folded == Some(false) && self.cards[card].hidden_in.is_none();
        let mut vmms: Vec<usize> =
            (0..self.cards.len()).filter(|&card| self.cards[card].kind == Kind::Vmm).filter(is_open).collect();
        vmms.sort_by_key(|&vmm| self.above(vmm).count());
        self.frames = vmms.into_iter().map(|vmm| Frame { vmm, rect: Rect::default() }).collect();
        self.fit_frames();
        let managed: Vec<usize> =
            self.shown().filter(|(_, card)| matches!(card.kind, Kind::Host | Kind::Vmm)).map(|it| it.0).collect();
        let index: RectIndex = managed.iter().map(|&card| self.cards[card].rect).collect();
        let is_within = |card: usize, vmm: usize| card == vmm || self.above(card).any(|above| above == vmm);
        let clear: Vec<&Frame> = (self.frames.iter())
            .filter(|frame| index.overlapping(frame.rect).all(|(number, _)| is_within(managed[number], frame.vmm)))
            .collect();
        let collide =
            |a: &Frame, b: &Frame| a.rect.overlaps(b.rect) && !is_within(a.vmm, b.vmm) && !is_within(b.vmm, a.vmm);
        self.frames = clear.iter().filter(|a| !clear.iter().any(|b| collide(a, b))).map(|&it| it.clone()).collect();
        self.fit_frames();
    }

    /// What a frame moves and copies: its VMM first, what belongs to that, and any other icon that stands inside it.
    pub(crate) fn contents(&self, frame: &Frame) -> Vec<Id> {
        let inside = self.shown().filter(|&(index, card)| index != frame.vmm && frame.rect.contains(card.at));
        [frame.vmm].into_iter().chain(inside.map(|it| it.0)).map(|card| self.cards[card].id).collect()
    }
}
