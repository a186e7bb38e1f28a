//! The pieces of the panels that are mostly text: lessons, their editor and marks.

use egui::{Label, Response, RichText, TextEdit, Ui, WidgetInfo, WidgetType, vec2};

use super::keys;
use super::theme::{self, GAP, SMALL, icon};

pub(crate) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(GAP);
    ui.label(theme::strong(text).color(theme::palette(ui).accent));
}

/// A small remark.
pub(crate) fn note(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(11.5).weak());
}

/// A text that wraps beside its number or its icon.
pub(crate) fn item(ui: &mut Ui, mark: RichText, text: &str) {
    ui.horizontal_top(|ui| {
        ui.label(mark);
        ui.add(Label::new(keys::localised(ui.ctx(), text)).wrap());
    });
}

/// A tick, a cross, or an empty circle for what is not known.
pub(crate) fn tick(ui: &Ui, is_met: Option<bool>) -> RichText {
    let palette = theme::palette(ui);
    match is_met {
        Some(true) => RichText::new(icon::CHECK_CIRCLE).color(palette.good),
        Some(false) => RichText::new(icon::X_CIRCLE).color(palette.error),
        None => RichText::new(icon::CIRCLE).color(palette.weak),
    }
}

/// Like [`tick`], with a half circle for a part of the points.
pub(crate) fn tick_for_points(ui: &Ui, earned: Option<f64>, most: f64) -> RichText {
    match earned {
        Some(earned) if earned > 0.0 && earned < most => {
            RichText::new(icon::CIRCLE_HALF).color(theme::palette(ui).warning)
        }
        _ => tick(ui, earned.map(|earned| earned == most)),
    }
}

/// A field of the full width, which grows with its text if it has several `rows`. `label` is its accessible name.
pub(crate) fn text_box(ui: &mut Ui, label: &str, hint: &str, text: &mut String, rows: usize) -> Response {
    let edit = if rows > 1 { TextEdit::multiline(text).desired_rows(rows) } else { TextEdit::singleline(text) };
    let edit = edit.id_salt(label).hint_text(hint).margin(vec2(GAP, SMALL));
    let response = ui.add(edit.desired_width(f32::INFINITY));
    response.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, label));
    response
}
