//! What can be dragged onto the canvas.

use egui::{Align2, DragAndDrop, FontId, Frame, LayerId, Order, Panel, Response, Sense, Ui, vec2};

use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, icon};
use crate::model::Kind;
use crate::model::templates::presets::Stamp;

fn glyph(stamp: Stamp) -> &'static str {
    if stamp == Stamp::Host { icon::HARD_DRIVE } else { theme::kind_icon(stamp.about().0) }
}

fn tile(ui: &mut Ui, glyph: &str, label: &str, highlighted: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 46.0), Sense::click_and_drag());
    let palette = theme::palette(ui);
    if highlighted || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 6.0, if highlighted { palette.accent_soft } else { palette.control });
    }
    let text_colour = if highlighted { palette.accent } else { palette.text };
    ui.painter().text(
        rect.center() - vec2(0.0, 7.0),
        Align2::CENTER_CENTER,
        glyph,
        FontId::proportional(21.0),
        text_colour,
    );
    ui.painter().text(
        rect.center() + vec2(0.0, 13.0),
        Align2::CENTER_CENTER,
        label,
        FontId::proportional(11.0),
        palette.weak,
    );
    response
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, linking: &mut bool) {
    let frame = Frame::NONE.fill(theme::palette(ui).panel).inner_margin(6);
    Panel::left("palette").frame(frame).resizable(false).exact_size(76.0).show(ui, |ui| {
        egui::ScrollArea::vertical().scroll_source(egui::scroll_area::ScrollSource::MOUSE_WHEEL).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for stamp in Stamp::ALL {
                let (_, label, help) = stamp.about();
                let response = theme::named(tile(ui, glyph(stamp), label, false), &format!("Add {label}"));
                response.dnd_set_drag_payload(stamp);
                if response.on_hover_text(format!("{help}\nDrag it onto the canvas, or click.")).clicked() {
                    session.request(Request::Do(Command::Add(stamp)));
                }
            }
            ui.separator();
            let help =
                "While this is on, drag from one icon to another to link them. You can also drag from a dot on an icon's border at any time.";
            *linking ^= theme::named(tile(ui, theme::kind_icon(Kind::Link), "Link", *linking), "Link tool")
                .on_hover_text(help)
                .clicked();
        });
    });
    if let Some((stamp, at)) = DragAndDrop::payload::<Stamp>(ui.ctx()).zip(ui.pointer_latest_pos()) {
        let (painter, palette) =
            (ui.layer_painter(LayerId::new(Order::Tooltip, ui.id().with("ghost"))), theme::palette(ui));
        painter.rect(
            egui::Rect::from_center_size(at, vec2(120.0, 40.0)),
            8.0,
            palette.card.gamma_multiply(0.85),
            (1.5, palette.accent),
            egui::StrokeKind::Inside,
        );
        painter.text(
            at,
            Align2::CENTER_CENTER,
            theme::with_icon(glyph(*stamp), stamp.about().1),
            theme::bold(theme::TEXT),
            palette.text,
        );
    }
}
