//! A model as a drawing, for the canvas and for exports alike.
//!
//! A [`Drawing`] holds what depends on the model, and is made once for each revision. An [`Overlay`] holds what depends
//! on a run or on an instant of it. A [`Picture`] of both gives plain [`Mark`]s, which egui and the SVG writer draw.

mod bars;
mod caption;
mod lines;
mod marks;
mod motion;
mod picture;
mod svg;
#[cfg(test)]
mod tests;

pub(crate) use self::caption::Caption;
pub(crate) use self::lines::{Line, Style};
pub(crate) use self::marks::{Align, Glyph, Ink, Mark, Paint};
pub(crate) use self::picture::{Emphasis, MAX_LABELS, NAMED, Picture, WITH_BUTTONS};
pub(crate) use self::svg::svg;
use super::overlay::{Member, Overlay, Segment};
use crate::model::Model;
use crate::model::layout::{Card, Layout, Rect};
use crate::model::names::Id;
use crate::model::quantity::Point;

#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    pub layout: Layout,
    /// One for each card of the layout.
    pub captions: Vec<Caption>,
    pub lines: Vec<Line>,
}

/// The box of a VM within the bar of its host.
pub(crate) fn segment_rect(bar: Rect, segment: &Segment) -> Rect {
    let along = |part: f32| bar.left + bar.width() * part.min(1.0);
    Rect { left: along(segment.start), right: along(segment.start + segment.part), ..bar }
}

impl Drawing {
    pub(crate) fn of(model: &Model) -> Self {
        let layout = Layout::of(model);
        let mut drawing = Self { captions: caption::all(model, &layout), layout, lines: Vec::new() };
        drawing.add_lines(model);
        drawing
    }

    pub(crate) fn add(&mut self, card: Card, caption: Caption) {
        self.layout.push(card);
        self.captions.push(caption);
    }

    /// Moves cards, with their lines and their frames.
    pub(crate) fn place(&mut self, positions: impl IntoIterator<Item = (usize, Point)>) {
        self.layout.place(positions);
        self.lines.iter_mut().for_each(|line| line.route(&self.layout));
    }

    /// The rectangle of a part's icon, or of the folded VMM that holds it.
    pub(crate) fn icon(&self, id: Id) -> Option<Rect> {
        self.layout.card(id).map(|card| card.rect)
    }

    /// The bar of a host. A folded cluster or datacenter has one bar for all its hosts.
    pub(crate) fn bar(&self, host: Member) -> Option<Rect> {
        self.layout.card(host.part)?.bar(host.index.unwrap_or(0))
    }

    /// The control that folds or unfolds a card. That of a frame stands in its title.
    pub(crate) fn fold_button(&self, index: usize) -> Option<Rect> {
        let card = &self.layout.cards[index];
        card.folded?;
        Some(match self.layout.frame_of(index) {
            Some(frame) => Rect::new(frame.rect.left + 5.0, frame.rect.top + 4.0, 18.0, 18.0),
            None => Rect::new(card.rect.right - 22.0, card.rect.top + 4.0, 18.0, 18.0),
        })
    }

    /// The host whose row is at a point of a card, and the VM there if there is one.
    pub(crate) fn members_at(&self, overlay: &Overlay, card: usize, at: Point) -> (Member, Option<Member>) {
        let card = &self.layout.cards[card];
        let row = card.bars_in(Rect::between(at, at)).next();
        let host = Member { part: card.id, index: row.filter(|_| card.folded == Some(false)) };
        let vm = row.and_then(|row| {
            let (bar, badge) = (card.bar(row)?, overlay.badges.get(&card.id)?);
            let segments = if card.folded == Some(true) { &badge.total } else { badge.on(row) };
            segments.iter().find(|segment| segment_rect(bar, segment).contains(at))?.vm
        });
        (host, vm)
    }
}
