//! Where the icons of a model stand and how large they are. It depends on the model alone, and never on a run.

mod card;
mod frames;
mod rect;
mod space;
mod tiers;

use rustc_hash::{FxHashMap, FxHashSet};

use self::card::Scale;
pub(crate) use self::card::{Card, HEAD, LINE, MARGIN, MAX_UNFOLDED, QUEUE, wrapped};
pub(crate) use self::frames::Frame;
use self::frames::{PADDING, TITLE};
pub(crate) use self::rect::Rect;
use self::rect::RectIndex;
use super::names::Id;
use super::nodes::Host;
use super::quantity::Point;
use super::{Kind, Model};

/// The space that a single host gets in a drawing that is imported or exported.
pub(crate) const CELL: Point = Point { x: 200.0, y: 140.0 };
/// The distance between the lines that icons snap to.
pub(crate) const GRID: f32 = 20.0;

pub(crate) fn snapped(at: Point) -> Point {
    Point::new((at.x / GRID).round() * GRID + 0.0, (at.y / GRID).round() * GRID + 0.0)
}

/// Whether a cluster that does not say is small enough to be unfolded, in a model that is.
fn unfolds_by_itself(model: &Model) -> impl Fn(&Host) -> bool + use<> {
    let all = model.hosts.iter().fold(0u64, |sum, host| sum.saturating_add(host.count));
    move |host| host.count <= 16 && all <= 64
}

/// Whether two cards are too close. Those of different datacenters need space for their frames.
fn collide(a: &Card, b: &Card) -> bool {
    let same_frame = a.owner == b.owner || [a, b].iter().any(|card| card.owner.is_none() && card.kind != Kind::Host);
    if same_frame { a.rect } else { a.rect.grown(2.0 * PADDING, TITLE + PADDING) }.overlaps(b.rect)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// In the order of drawing.
    pub cards: Vec<Card>,
    /// An outer frame comes before those within it.
    pub frames: Vec<Frame>,
    indices: FxHashMap<Id, usize>,
    /// By the card of a folded VMM: the cards that it hides.
    hidden: FxHashMap<usize, Vec<usize>>,
}

impl Layout {
    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    pub(crate) fn of(model: &Model) -> Self {
        let nodes = || Kind::NODES.into_iter().flat_map(|kind| model.parts(kind));
        let missing: Vec<Id> = nodes().filter(|part| part.at().is_none()).map(|part| part.id()).collect();
        if missing.is_empty() {
            return Self::with(model, &FxHashMap::default());
        }
        // Nodes without a position are laid out under those that have one.
        let rest = model.excerpt(&missing);
        let (mut positions, known) = (rest.in_tiers(), Self::of_placed(model, &FxHashMap::default()).0);
        if let Some((known, new)) = known.bounds().zip(Self::of_placed(&rest, &positions).0.bounds()) {
            let by = snapped(Point::new(known.left - new.left, known.bottom - new.top + 80.0));
            positions.values_mut().for_each(|at| *at = *at + by);
        }
        Self::with(model, &positions)
    }

    /// `positions` has those of the nodes that have none of their own.
    fn with(model: &Model, positions: &FxHashMap<Id, Point>) -> Self {
        let (mut layout, mut rest) = Self::of_placed(model, positions);
        rest.sort_by_key(|card| (card.kind != Kind::Broker, card.kind));
        layout.add_beside(model, rest);
        layout
    }

    /// The layout of the icons that have a position, and the cards of the others.
    fn of_placed(model: &Model, positions: &FxHashMap<Id, Point>) -> (Self, Vec<Card>) {
        let (mut layout, mut rest) = (Self::default(), Vec::new());
        for (index, part) in Kind::ICONS.into_iter().flat_map(|kind| model.parts(kind).enumerate()) {
            let at = part.at().or_else(|| positions.get(&part.id()).copied());
            let card = Card::of(model, part.id(), part.kind(), index, at.unwrap_or_default());
            if at.is_some() { layout.push(card) } else { rest.push(card) }
        }
        layout.fold_vmms(model);
        layout.size_hosts(model);
        layout.find_frames();
        (layout, rest)
    }

    pub(crate) fn push(&mut self, card: Card) {
        self.indices.insert(card.id, self.cards.len());
        self.cards.push(card);
    }

    fn fold_vmms(&mut self, model: &Model) {
        for (part, vmm) in model.owners() {
            let Some((part, vmm)) = self.index(part).zip(self.index(vmm)) else { continue };
            (self.cards[part].owner, self.cards[vmm].folded) = (Some(vmm), Some(false));
        }
        for card in self.cards.iter_mut().filter(|card| card.kind == Kind::Vmm && card.folded.is_some()) {
            if model.vmms[card.index].folded == Some(true) {
                card.fold(HEAD.x);
            }
        }
        for card in 0..self.cards.len() {
            self.cards[card].hidden_in = self.above(card).filter(|&vmm| self.cards[vmm].folded == Some(true)).last();
            self.cards[card].hidden_in.inspect(|&vmm| self.hidden.entry(vmm).or_default().push(card));
        }
    }

    /// Bars are wide unless that makes icons collide. A cluster that does not say is unfolded if it then covers nothing.
    fn size_hosts(&mut self, model: &Model) {
        let (by_itself, mut left) = (unfolds_by_itself(model), MAX_UNFOLDED);
        let sized = |scale: Scale| {
            let mut cards = self.cards.clone();
            for card in cards.iter_mut().filter(|card| card.kind == Kind::Host) {
                let host = &model.hosts[card.index];
                card.fold_hosts(host, scale, by_itself(host));
            }
            cards
        };
        let (wide, narrow) = (sized(Scale::wide(model)), sized(Scale::narrow(model)));
        let index: RectIndex = wide.iter().map(|card| card.rect).collect();
        let is_cramped = |(card, _): (usize, &Card)| {
            let near = index.overlapping(wide[card].rect.grown(2.0 * PADDING, TITLE + PADDING)).take(64);
            near.filter(|&(other, _)| wide[other].hidden_in.is_none())
                .any(|(other, _)| collide(&wide[card], &wide[other]) && !collide(&narrow[card], &narrow[other]))
        };
        let cramped = self.shown().filter(|(_, card)| card.kind == Kind::Host).any(is_cramped);
        let scale = if cramped { Scale::narrow(model) } else { Scale::wide(model) };
        self.cards = if cramped { narrow } else { wide };
        for index in 0..self.cards.len() {
            let card = &self.cards[index];
            let Some(host) = model.hosts.get(card.index).filter(|_| card.kind == Kind::Host) else { continue };
            if host.count < 2 || host.count > left || host.folded.unwrap_or(!by_itself(host)) {
                continue;
            }
            let mut unfolded = card.clone();
            unfolded.unfold_hosts(host, scale);
            if host.folded.is_some() || self.shown().all(|(other, it)| other == index || !collide(&unfolded, it)) {
                (self.cards[index], left) = (unfolded, left - host.count);
            }
        }
    }

    pub(crate) fn index(&self, id: Id) -> Option<usize> {
        self.indices.get(&id).copied()
    }

    /// The index of the card that is drawn for a part: its own, or that of the folded VMM that holds it.
    pub(crate) fn shown_index(&self, id: Id) -> Option<usize> {
        self.index(id).map(|index| self.cards[index].hidden_in.unwrap_or(index))
    }

    /// The card that is drawn for a part.
    pub(crate) fn card(&self, id: Id) -> Option<&Card> {
        self.shown_index(id).map(|index| &self.cards[index])
    }

    /// The cards that no folded VMM hides, with their indices.
    pub(crate) fn shown(&self) -> impl DoubleEndedIterator<Item = (usize, &Card)> {
        self.cards.iter().enumerate().filter(|(_, card)| card.hidden_in.is_none())
    }

    /// The cards that a folded VMM hides.
    pub(crate) fn hidden_in(&self, vmm: usize) -> &[usize] {
        self.hidden.get(&vmm).map_or(&[], Vec::as_slice)
    }

    /// These parts, and those that the folded VMMs among them hide.
    pub(crate) fn with_hidden(&self, ids: &[Id]) -> Vec<Id> {
        let hidden = ids.iter().filter_map(|&id| self.index(id)).flat_map(|vmm| self.hidden_in(vmm));
        ids.iter().copied().chain(hidden.map(|&card| self.cards[card].id)).collect()
    }

    /// Moves cards, as during a drag. Their frames follow, and no card changes its size.
    pub(crate) fn place(&mut self, positions: impl IntoIterator<Item = (usize, Point)>) {
        for (card, to) in positions {
            let by = to - self.cards[card].at;
            self.cards[card].shift(by);
        }
        self.fit_frames();
    }
}

impl Model {
    /// Where every icon is drawn, whether it has a position or not.
    pub(crate) fn positions(&self) -> FxHashMap<Id, Point> {
        Layout::of(self).cards.iter().map(|card| (card.id, card.at)).collect()
    }

    /// A new position for every icon.
    pub(crate) fn arranged(&self) -> FxHashMap<Id, Point> {
        let mut bare = self.clone();
        for kind in Kind::ICONS {
            bare.parts_mut(kind).filter_map(|part| part.at_mut()).for_each(|at| *at = None);
        }
        bare.vmms.iter_mut().for_each(|vmm| vmm.folded = None);
        bare.positions()
    }

    /// Writes down the position of every icon that has none, so that no later edit moves it.
    pub(crate) fn settle(&mut self) {
        if Kind::ICONS.into_iter().flat_map(|kind| self.parts(kind)).any(|part| part.at().is_none()) {
            self.place(&self.positions());
        }
    }

    /// Folds or unfolds clusters and datacenters. Other icons move out of the way of one that unfolds.
    pub(crate) fn fold(&mut self, ids: &[Id], folded: bool) {
        /// When more unfold at once, the whole drawing is arranged instead.
        const MAX_CLEARED: usize = 16;
        let set = |model: &mut Self, ids: &[Id]| {
            let ids: FxHashSet<Id> = ids.iter().copied().collect();
            model.hosts.iter_mut().filter(|it| ids.contains(&it.id)).for_each(|host| host.folded = Some(folded));
            model.vmms.iter_mut().filter(|it| ids.contains(&it.id)).for_each(|it| it.folded = folded.then_some(true));
        };
        if folded || ids.len() > MAX_CLEARED {
            set(self, ids);
            return if !folded {
                self.place(&self.arranged())
            };
        }
        for &id in ids {
            let before = Layout::of(self).card(id).map(|card| card.rect);
            set(self, &[id]);
            let layout = Layout::of(self);
            if let Some((card, before)) = layout.index(id).zip(before) {
                self.place(&layout.cleared_around(card, before));
            }
        }
    }
}
