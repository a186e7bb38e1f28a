//! A small picture of a model's drawing: its frames, lines, icons and the bars of its hosts, without their text.

use egui::{Align2, Color32, FontId, Pos2, Rect, StrokeKind, Ui, pos2, vec2};

use super::theme;
use crate::model::layout::{self, Card};
use crate::model::quantity::Point;
use crate::model::{Kind, Model};
use crate::report::chart::Colour;
use crate::report::diagram::{Drawing, Style};

/// A drawing of few icons is not enlarged beyond this.
const MAX_SCALE: f32 = 0.36;
/// In points: the least height of an icon that has a glyph, and the least width of one that has its count too.
const MIN_GLYPH: f32 = 8.0;
const MIN_COUNTED: f32 = 32.0;

pub(crate) struct Thumbnail(Drawing);

/// From the canvas to the screen.
struct Fit {
    from: Point,
    to: Pos2,
    scale: f32,
}

impl Fit {
    fn point(&self, at: Point) -> Pos2 {
        self.to + vec2(at.x - self.from.x, at.y - self.from.y) * self.scale
    }

    fn rect(&self, rect: layout::Rect) -> Rect {
        Rect::from_min_size(self.point(Point::new(rect.left, rect.top)), vec2(rect.width(), rect.height()) * self.scale)
    }
}

impl Thumbnail {
    pub(crate) fn of(model: &Model) -> Self {
        Self(Drawing::of(model))
    }

    pub(crate) fn paint(&self, ui: &Ui, area: Rect) {
        let (drawing, painter, palette) = (&self.0, ui.painter(), theme::palette(ui));
        let cards = || drawing.layout.shown().filter(|(_, card)| card.kind != Kind::Note);
        let frames = drawing.layout.frames.iter().map(|frame| frame.rect);
        let Some(whole) = cards().map(|(_, card)| card.rect).chain(frames.clone()).reduce(layout::Rect::union) else {
            return;
        };
        let scale = (area.size() / vec2(whole.width(), whole.height())).min_elem().min(MAX_SCALE);
        let fit = Fit { from: whole.centre(), to: area.center(), scale };
        for frame in frames {
            let (fill, border) = (palette.accent.gamma_multiply(0.07), palette.accent.gamma_multiply(0.4));
            painter.rect(fit.rect(frame), 4.0, fill, (1.0, border), StrokeKind::Inside);
        }
        for line in &drawing.lines {
            let stroke = match line.style {
                Style::Link { .. } => (1.0, palette.weak),
                Style::Flow => (1.5, palette.accent),
                Style::Relation => (1.0, palette.weak.gamma_multiply(0.35)),
            };
            painter.line_segment(line.ends.map(|end| fit.point(end)), stroke);
        }
        cards().for_each(|(index, card)| icon(ui, card, drawing.captions[index].count, &fit));
    }
}

fn tint(ui: &Ui, card: &Card) -> Color32 {
    match card.kind {
        Kind::Vm => theme::chart_colour(Colour::vm(card.index), ui.visuals().dark_mode),
        Kind::Vmm | Kind::Workload | Kind::Broker => theme::palette(ui).accent,
        _ => theme::palette(ui).weak,
    }
}

fn icon(ui: &Ui, card: &Card, count: u64, fit: &Fit) {
    let (painter, palette, rect, tint) = (ui.painter(), theme::palette(ui), fit.rect(card.rect), tint(ui, card));
    let fill = palette.card.lerp_to_gamma(tint, if tint == palette.weak { 0.0 } else { 0.16 });
    painter.rect(rect, 3.0, fill, (1.0, tint.gamma_multiply(0.8)), StrokeKind::Inside);
    let bars: Vec<Rect> =
        (0..card.bars.map_or(0, |bars| bars.count)).filter_map(|bar| card.bar(bar)).map(|bar| fit.rect(bar)).collect();
    for bar in &bars {
        painter.rect_filled(bar.shrink2(vec2(0.0, 0.12 * bar.height())), 1.0, palette.good.gamma_multiply(0.55));
    }
    let head = rect.with_max_y(bars.first().map_or(rect.bottom(), |bar| bar.top() + 1.0));
    if head.height() >= MIN_GLYPH {
        let glyph = theme::kind_icon(card.kind);
        let text = match head.width() >= MIN_COUNTED && (2..1000).contains(&count) {
            true => format!("{glyph} ×{count}"),
            false => glyph.into(),
        };
        let (font, ink) = (FontId::proportional((head.height() - 2.0).min(11.0).round()), palette.text);
        painter.text(pos2(head.center().x, head.center().y + 0.5), Align2::CENTER_CENTER, text, font, ink);
    }
}
