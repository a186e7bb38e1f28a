//! A chart's legend.

use egui::{Color32, Pos2, Rect, RichText, Sense, Shape, Stroke, StrokeKind, Ui, vec2};

use super::shapes::{FONT, colour, marker};
use crate::gui::widgets::theme;
use crate::report::chart::scene::{Key, Swatch};

/// The space after a sample, and after a name.
const SPACE: f32 = 4.0;

fn width(ui: &Ui, key: &Key) -> f32 {
    key.width() + ui.painter().layout_no_wrap(key.name.clone(), FONT, Color32::WHITE).size().x + 2.0 * SPACE
}

fn swatch(ui: &Ui, left: Pos2, key: &Key) {
    let size = vec2(key.width() / key.colours.len() as f32, 10.0);
    for (index, &own) in key.colours.iter().enumerate() {
        let (rect, fill) =
            (Rect::from_center_size(left + vec2((index as f32 + 0.5) * size.x, 0.0), size), colour(ui, own));
        ui.painter().extend(match key.swatch {
            Swatch::Fill => vec![Shape::rect_filled(rect, if key.colours.len() == 1 { 2 } else { 0 }, fill)],
            Swatch::Outline => vec![Shape::rect_stroke(rect, 0, (1.5, fill), StrokeKind::Inside)],
            Swatch::Dashes => {
                Shape::dashed_line(&[rect.left_center(), rect.right_center()], Stroke::new(1.5, fill), 4.0, 2.0)
            }
            Swatch::Marker(shape) => marker(ui, rect.center(), shape, 4.5, own),
        });
    }
}

fn entry(ui: &mut Ui, key: &Key) {
    let (rect, response) = ui.allocate_exact_size(vec2(width(ui, key), 14.0), Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, format!("Legend: {}", key.name)));
    swatch(ui, rect.left_center(), key);
    let at = rect.left_center() + vec2(key.width() + SPACE, 0.0);
    ui.painter().text(at, egui::Align2::LEFT_CENTER, &key.name, FONT, theme::palette(ui).text);
}

/// In as many lines as it needs.
pub(super) fn wrapped(ui: &mut Ui, keys: &[Key]) {
    if !keys.is_empty() {
        ui.scope(|ui| {
            ui.spacing_mut().interact_size.y = 14.0;
            ui.horizontal_wrapped(|ui| keys.iter().for_each(|key| entry(ui, key)));
        });
    }
}

/// The entries that fit in one line. Returns the others, whose count, if it is shown, lists them all on hover.
pub(super) fn line<'a>(ui: &mut Ui, keys: &'a [Key], counts_others: bool) -> &'a [Key] {
    for (index, key) in keys.iter().enumerate() {
        let count_width = if counts_others && index + 1 < keys.len() { 28.0 } else { 0.0 };
        if width(ui, key) + count_width > ui.available_width() {
            if counts_others {
                let count = ui.label(RichText::new(format!("+{}", keys.len() - index)).font(FONT).weak());
                count.on_hover_ui(|ui| keys.iter().for_each(|key| entry(ui, key)));
            }
            return &keys[index..];
        }
        entry(ui, key);
    }
    &[]
}
