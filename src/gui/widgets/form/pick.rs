//! Pickers, whose every entry gives its rule in a sentence.

use crate::gui::widgets::focus;
use egui::text::LayoutJob;
use egui::{FontId, Id, Popup, Response, Sense, TextFormat, Ui, WidgetType, vec2};

use super::change::MIXED;
use super::entry::{self, Tone};
use crate::gui::widgets::theme::{self, GAP, TEXT, icon};
use crate::model::form::Choice;

/// A picker. The response has `changed()` when an entry is chosen.
pub(crate) fn picker(ui: &mut Ui, label: &str, picked: &mut usize, choices: &[Choice]) -> Response {
    choose(ui, ui.next_auto_id().with(label), label, picked, choices, false)
}

pub(super) fn choose(
    ui: &mut Ui,
    id: Id,
    label: &str,
    picked: &mut usize,
    choices: &[Choice],
    mixed: bool,
) -> Response {
    let current = choices.get(*picked).filter(|_| !mixed);
    let (text, tone) = current.map_or((MIXED, Tone::Weak), |choice| (choice.label, Tone::Plain));
    let mut response = dropdown(ui, id, label, text, tone);
    let mut chosen = None;
    Popup::menu(&response).show(|ui| {
        let is_explained = choices.iter().any(|choice| !choice.help.is_empty());
        ui.set_width(response.rect.width().max(if is_explained { 300.0 } else { 120.0 }));
        let height = (ui.ctx().content_rect().height() * 0.6).min(ui.spacing().combo_height);
        egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            focus::follow(ui, |ui| {
                for (index, choice) in choices.iter().enumerate() {
                    let entry = explained(ui, choice.label, choice.help, !mixed && index == *picked);
                    // The keyboard starts at the present choice.
                    if index == *picked && entry.enabled() && response.has_focus() {
                        entry.request_focus();
                    }
                    if entry.clicked() {
                        chosen = Some(index);
                        ui.close();
                    }
                }
            })
        });
    });
    if let Some(index) = chosen.filter(|&index| mixed || index != *picked) {
        *picked = index;
        response.mark_changed();
    }
    response
}

/// A menu entry with a sentence under its label.
pub(crate) fn explained(ui: &mut Ui, label: &str, help: &str, selected: bool) -> Response {
    let palette = theme::palette(ui);
    let mut job = LayoutJob::default();
    job.append(label, 0.0, TextFormat::simple(FontId::proportional(TEXT), palette.text));
    if !help.is_empty() {
        job.append(&format!("\n{help}"), 0.0, TextFormat::simple(FontId::proportional(11.5), palette.weak));
    }
    ui.spacing_mut().button_padding = vec2(GAP, theme::SMALL);
    ui.spacing_mut().item_spacing.y = 2.0;
    theme::named(ui.add(egui::Button::selectable(selected, job).wrap()), label)
}

/// The button that opens a picker.
pub(super) fn dropdown(ui: &mut Ui, id: Id, label: &str, text: &str, tone: Tone) -> Response {
    let rect = entry::allocate(ui, 160.0);
    let response = ui.interact(rect, id, Sense::click());
    entry::paint_box(ui, &response);
    let (words, caret) = rect.shrink2(vec2(GAP, 0.0)).split_left_right_at_x(rect.right() - 20.0);
    entry::paint_text(ui, words, text, tone.colour(ui));
    entry::paint_text(
        ui,
        caret.expand2(vec2(1.0, 0.0)).with_max_x(rect.right()),
        icon::CARET_DOWN,
        Tone::Weak.colour(ui),
    );
    response.widget_info(|| entry::described(WidgetType::ComboBox, ui, label, text));
    response
}
