//! A small picture of a model's drawing.

use egui::{Align2, FontId, Pos2, Rect, StrokeKind, Ui, pos2, vec2};
use rustc_hash::FxHashMap;

use super::theme;
use crate::model::{Kind, Model};
use crate::report::diagram;

pub(crate) struct Thumbnail {
    icons: Vec<(Kind, Rect)>,
    links: Vec<[Pos2; 2]>,
}

impl Thumbnail {
    pub(crate) fn of(model: &Model) -> Self {
        let icons = diagram::icons(model);
        let at: FxHashMap<_, _> = icons.iter().map(|it| (it.id, pos2(it.at.x, it.at.y))).collect();
        let links =
            diagram::lines(model).into_iter().filter_map(|it| Some([*at.get(&it.ends[0])?, *at.get(&it.ends[1])?]));
        let icons = icons.iter().map(|it| (it.kind, Rect::from_center_size(at[&it.id], vec2(160.0, 80.0))));
        Self { icons: icons.collect(), links: links.collect() }
    }

    pub(crate) fn paint(&self, ui: &Ui, area: Rect) {
        let whole = self.icons.iter().fold(Rect::NOTHING, |all, it| all.union(it.1));
        let scale = (area.size() / whole.size()).min_elem().min(0.3);
        let place = |at: Pos2| area.center() + (at - whole.center()) * scale;
        let (painter, palette) = (ui.painter(), theme::palette(ui));
        for ends in &self.links {
            painter.line_segment(ends.map(place), (1.0, palette.weak));
        }
        for &(kind, rect) in &self.icons {
            let rect = Rect::from_min_max(place(rect.min), place(rect.max));
            painter.rect(rect, 3.0, palette.card, (1.0, palette.weak), StrokeKind::Inside);
            painter.text(
                rect.center(),
                Align2::CENTER_CENTER,
                theme::kind_icon(kind),
                FontId::proportional(12.0),
                palette.text,
            );
        }
    }
}
