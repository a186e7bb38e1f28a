//! Finding and making free space in a drawing.

use rustc_hash::FxHashMap;

use super::card::Card;
use super::frames::padded;
use super::rect::RectIndex;
use super::{CELL, GRID, Layout, Rect};
use crate::model::names::Id;
use crate::model::quantity::Point;
use crate::model::{Kind, Model};

/// So many workloads are placed next to where their tasks go. Any others stand in columns on the left.
const MAX_BESIDE: usize = 32;
/// In a drawing with more links, a new icon may cover one.
const MAX_AVOIDED_LINKS: usize = 200;

/// Offsets from an icon, the best first: near it, and on its left.
fn offsets() -> Vec<Point> {
    let mut steps: Vec<(i16, i16)> = (-30..=30).flat_map(|x| (-16..=16).map(move |y| (2 * x, y))).collect();
    steps.sort_by_key(|&(x, y)| (x.abs() * if x < 0 { 2 } else { 5 } + 6 * y.abs(), y < 0));
    steps.into_iter().map(|(x, y)| Point::new(f32::from(x) * GRID, f32::from(y) * GRID)).collect()
}

impl Layout {
    /// The rectangles of the frames and of the cards that are shown.
    fn rects(&self) -> impl Iterator<Item = Rect> {
        self.frames.iter().map(|frame| frame.rect).chain(self.shown().map(|(_, card)| card.rect))
    }

    pub(crate) fn bounds(&self) -> Option<Rect> {
        self.rects().reduce(Rect::union)
    }

    /// Adds the broker, the workloads and the notes that have no position, where they cover nothing.
    pub(super) fn add_beside(&mut self, model: &Model, cards: Vec<Card>) {
        if cards.is_empty() {
            return;
        }
        let (mut taken, offsets, mut rest): (RectIndex, _, _) = (self.rects().collect(), offsets(), Vec::new());
        let position = |layout: &Self, id: Id| layout.card(id).map(|card| card.at);
        let ends = model.links.iter().filter(|_| model.links.len() <= MAX_AVOIDED_LINKS);
        let mut lines: Vec<[Point; 2]> =
            ends.filter_map(|it| Some([position(self, it.from.id()?)?, position(self, it.to.id()?)?])).collect();
        let mut icons: RectIndex = self.shown().map(|(_, card)| card.rect).collect();
        for (number, mut card) in cards.into_iter().enumerate() {
            let targets = match card.kind {
                _ if number >= MAX_BESIDE => Vec::new(),
                Kind::Workload => model.destinations(&model.workloads[card.index]),
                Kind::Broker => model.vmms.iter().map(|vmm| vmm.id).take(8).collect(),
                _ => Vec::new(),
            };
            let targets: Vec<Point> = targets.into_iter().filter_map(|id| position(self, id)).collect();
            let Some(&first) = targets.first() else {
                rest.push(card);
                continue;
            };
            let is_free = |at: &Point| taken.is_free(card.rect.moved(*at).grown(36.0, 12.0));
            let is_clear = |&at: &Point| {
                let is_crossed = |(_, rect): (usize, Rect)| !rect.contains(first) && rect.clip(at, first).is_some();
                let is_close = |(_, rect): (usize, Rect)| rect.contains(first);
                lines.iter().all(|&[a, b]| card.rect.moved(at).clip(a, b).is_none())
                    && !icons.overlapping(card.rect.moved(at).grown(36.0, 32.0)).any(is_close)
                    && !icons.overlapping(Rect::between(at, first).grown(1.0, 1.0)).any(is_crossed)
            };
            let free = || offsets.iter().map(|&offset| first + offset).filter(is_free);
            let Some(at) = free().find(is_clear).or_else(|| free().next()) else {
                rest.push(card);
                continue;
            };
            card.shift(at);
            taken.add(card.rect);
            icons.add(card.rect);
            lines.push([at, first]);
            self.push(card);
        }
        let corner = self.bounds().map_or(Point::default(), |all| Point::new(all.left - 120.0, all.top + 40.0));
        let (mut at, columns) = (super::snapped(corner), (rest.len() / 8).isqrt() + 1);
        let (top, rows) = (at.y, rest.len().div_ceil(columns));
        for (number, mut card) in rest.into_iter().enumerate() {
            card.shift(at);
            let below = Point::new(at.x, at.y + (card.rect.height() / GRID).ceil() * GRID + GRID);
            at = if (number + 1) % rows == 0 { Point::new(at.x - CELL.x, top) } else { below };
            self.push(card);
        }
    }

    /// A card with all that belongs to it, as if no VMM were folded.
    fn extent(&self, card: usize) -> Rect {
        let members = (0..self.cards.len()).filter(|&member| self.cards[member].owner == Some(card));
        let extent = |member: usize| match &self.cards[member] {
            it if it.kind == Kind::Vmm && it.folded == Some(false) => self.extent(member),
            it => it.rect,
        };
        let own = self.cards[card].rect;
        members.map(extent).reduce(Rect::union).map_or(own, |all| padded(all.union(own)))
    }

    /// The positions that keep other icons clear of a card that has just been unfolded from `before`. Icons move away
    /// from it, and a datacenter moves as one.
    pub(super) fn cleared_around(&self, card: usize, before: Rect) -> FxHashMap<Id, Point> {
        let (mut moved, mut layout, mut grown) = (FxHashMap::default(), self.clone(), Some((card, before)));
        while let Some((card, before)) = grown {
            let (owner, after) = (layout.cards[card].owner, layout.extent(card).grown(GRID / 2.0, GRID / 2.0));
            let is_open = |it: &Card| it.kind == Kind::Vmm && it.folded == Some(false);
            let others = layout.shown().filter(|&(other, it)| other != card && it.owner == owner);
            let mut others: Vec<(usize, Rect)> =
                others.map(|(other, it)| (other, if is_open(it) { layout.extent(other) } else { it.rect })).collect();
            // The VMM of the enclosing frame moves without its members.
            others.extend(owner.map(|vmm| (vmm, layout.cards[vmm].rect)));
            // The side of the card that each stands on, and how far it must move that way.
            let push = |rect: Rect| match rect {
                _ if rect.left >= before.right => Some((0, after.right - rect.left)),
                _ if rect.right <= before.left => Some((1, rect.right - after.left)),
                _ if rect.top >= before.bottom => Some((2, after.bottom - rect.top)),
                _ if rect.bottom <= before.top => Some((3, rect.bottom - after.top)),
                _ => None,
            };
            let mut distances = [0.0f32; 4];
            for (side, distance) in others.iter().filter(|it| it.1.overlaps(after)).filter_map(|it| push(it.1)) {
                distances[side] = distances[side].max((distance / GRID).ceil() * GRID);
            }
            for (other, rect) in others {
                let Some((side, _)) = push(rect).filter(|it| distances[it.0] > 0.0) else { continue };
                let (x, y) = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)][side];
                let is_datacenter = layout.cards[other].kind == Kind::Vmm && Some(other) != owner;
                let members: Vec<usize> = if is_datacenter { layout.under(other).collect() } else { Vec::new() };
                for card in members.into_iter().chain([other]) {
                    layout.cards[card].shift(Point::new(x * distances[side], y * distances[side]));
                    moved.insert(layout.cards[card].id, layout.cards[card].at);
                }
            }
            grown = owner.map(|vmm| {
                let mut earlier = self.clone();
                (earlier.cards[card].rect, earlier.cards[card].folded) = (before, Some(true));
                (vmm, earlier.extent(vmm))
            });
        }
        moved
    }
}

impl Model {
    /// The shift nearest to `by` at which no icon of `piece` covers one of this model. Only hosts and network
    /// equipment without a VMM of their own may stand in a frame.
    pub(crate) fn free_position_for(&self, piece: &Self, by: Point) -> Point {
        const RINGS: i8 = 12;
        let (own, new) = (Layout::of(self), Layout::of(piece));
        let joins_frames = piece.vmms.is_empty() && piece.hosts.len() + piece.switches.len() + piece.storage.len() > 0;
        let taken: RectIndex = own.rects().skip(if joins_frames { own.frames.len() } else { 0 }).collect();
        let mut steps: Vec<(i8, i8)> = (-RINGS..=RINGS).flat_map(|x| (-RINGS..=RINGS).map(move |y| (x, y))).collect();
        steps.sort_by_key(|&(x, y)| (4 * x.abs() + 3 * y.abs(), y < 0, x < 0));
        let mut shifts = steps.into_iter().map(|(x, y)| by + Point::new(f32::from(x) * 120.0, f32::from(y) * 60.0));
        let is_free = |shift: &Point| new.rects().all(|rect| taken.is_free(rect.moved(*shift).grown(40.0, 24.0)));
        shifts.find(is_free).unwrap_or_else(|| {
            let [own, new] = [&own, &new].map(|layout| layout.bounds().unwrap_or_default());
            super::snapped(Point::new(own.right - new.left + 60.0, by.y))
        })
    }
}
