//! Marks on the icons and links that an exercise locks, and on those that differ from its start.

use egui::{Align2, FontId, Painter, Pos2, StrokeKind};
use rustc_hash::FxHashMap;

use super::Board;
use super::paint::to_pos;
use crate::gui::widgets::theme::{self, Palette, icon};
use crate::lesson::locks::Difference;
use crate::model::names::Id;
use crate::report::diagram::NAMED;

/// A later one hides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tag {
    Locked,
    Changed,
    /// Changed, although that is not allowed.
    Forbidden,
}

impl Tag {
    pub(crate) fn of(difference: &Difference) -> Self {
        if difference.objection.is_some() { Self::Forbidden } else { Self::Changed }
    }

    pub(crate) fn look(self, palette: &Palette) -> (&'static str, egui::Color32) {
        match self {
            Self::Locked => (icon::LOCK_SIMPLE, palette.weak),
            Self::Changed => (icon::PENCIL_SIMPLE, palette.good),
            Self::Forbidden => (icon::PROHIBIT, palette.error),
        }
    }
}

impl Board {
    /// A part that is folded away passes its change to the icon that hides it.
    pub(crate) fn set_tags(&mut self, locked: impl Iterator<Item = Id>, differences: &[Difference]) {
        let mut tags: FxHashMap<Id, Tag> = locked.map(|id| (id, Tag::Locked)).collect();
        for (part, tag) in differences.iter().filter_map(|it| Some((it.part?, Tag::of(it)))) {
            let own = tags.entry(self.drawing.layout.card(part).map_or(part, |card| card.id)).or_insert(tag);
            *own = tag.max(*own);
        }
        self.tags = tags;
    }

    pub(crate) fn tag(&self, part: Id) -> Option<Tag> {
        self.tags.get(&part).copied()
    }

    pub(super) fn paint_tags(&self, painter: &Painter, visible: &[usize]) {
        if self.tags.is_empty() {
            return;
        }
        let palette = theme::palette_for(painter.ctx().global_style().visuals.dark_mode);
        let badge = |at: Pos2, tag: Tag| {
            let (glyph, colour) = tag.look(palette);
            painter.circle(at, 8.0, palette.card, (1.0, if tag == Tag::Locked { palette.border } else { colour }));
            painter.text(at, Align2::CENTER_CENTER, glyph, FontId::proportional(11.0), colour);
        };
        for card in visible.iter().map(|&card| &self.drawing.layout.cards[card]) {
            let Some(tag) = self.tag(card.id).filter(|&it| it != Tag::Locked || self.camera.zoom() >= NAMED) else {
                continue;
            };
            let rect = self.on_screen(card.rect);
            if tag != Tag::Locked {
                painter.rect_stroke(rect.expand(2.0), 9.0, (1.5, tag.look(palette).1), StrokeKind::Outside);
            }
            badge(rect.right_bottom(), tag);
        }
        for line in &self.drawing.lines {
            if let Some(tag) = line.link.and_then(|link| self.tag(link)).filter(|&tag| tag != Tag::Locked) {
                let [a, b] = line.ends.map(|end| self.camera.rect_to_screen(egui::Rect::from_pos(to_pos(end))).min);
                badge(a.lerp(b, 0.25), tag);
            }
        }
    }
}
