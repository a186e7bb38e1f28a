//! A box that shows a value, and takes a new one as text when Enter is pressed or the focus leaves.

use std::time::Duration;

use egui::text::{CCursor, CCursorRange, LayoutJob, TextWrapping};
use egui::{
    Color32, FontId, Id, Key, Margin, Rect, Response, Sense, Stroke, StrokeKind, TextEdit, Ui, UiBuilder, WidgetInfo,
    WidgetType, pos2, vec2,
};

use crate::gui::widgets::theme::{self, GAP, RADIUS, ROW, TEXT};

/// How long an error stays visible after the field has been left.
const ERROR_SECONDS: f64 = 4.0;

pub(super) struct Entry<'a> {
    pub id: Id,
    pub label: &'a str,
    /// The text that is shown while the field is not being edited.
    pub shown: &'a str,
    /// The value in full, which editing starts from.
    pub exact: &'a str,
    pub tone: Tone,
    pub draggable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    /// A placeholder for a value.
    Weak,
    Wrong,
}

impl Tone {
    pub(super) fn colour(self, ui: &Ui) -> Color32 {
        let palette = theme::palette(ui);
        match self {
            Self::Plain => palette.text,
            Self::Weak => palette.weak,
            Self::Wrong => palette.error,
        }
    }
}

/// Text that is being typed, and the value that it started from.
#[derive(Clone)]
struct Draft {
    text: String,
    origin: String,
    pass: u64,
}

#[derive(Clone)]
struct FieldError {
    message: String,
    time: f64,
}

impl Entry<'_> {
    /// Returns the value that was typed, if `parse` takes it. Otherwise its message is shown at the field.
    pub(super) fn show<T>(&self, ui: &mut Ui, parse: impl Fn(&str) -> Result<T, String>) -> (Response, Option<T>) {
        let (id, pass) = (self.id, ui.ctx().cumulative_pass_nr());
        let rect = allocate(ui, 110.0);
        let focused = ui.is_enabled()
            && ui.memory_mut(|memory| {
                memory.interested_in_focus(id, ui.layer_id());
                memory.has_focus(id)
            });
        let draft = ui.data(|data| data.get_temp::<Draft>(id));
        let mut draft = draft.filter(|draft| draft.origin == self.exact && pass - draft.pass <= 2);
        ui.data_mut(|data| data.remove::<Draft>(id));

        let mut response = if focused {
            let draft = draft.get_or_insert_with(|| {
                select_all(ui, id, self.exact);
                Draft { text: self.exact.into(), origin: self.exact.into(), pass }
            });
            let edit = TextEdit::singleline(&mut draft.text).id(id).margin(Margin::symmetric(GAP as i8, 4));
            let response = child(ui, rect).add(edit.min_size(rect.size()).desired_width(rect.width()));
            if response.changed() {
                ui.data_mut(|data| data.remove::<FieldError>(id));
            }
            name(&response, self.label);
            response
        } else {
            self.at_rest(ui, rect)
        };
        response.flags.remove(egui::response::Flags::CHANGED);

        let mut taken = None;
        if let Some(mut draft) = draft {
            let mut keep = ui.memory(|memory| memory.has_focus(id));
            if ui.input(|input| input.key_pressed(Key::Escape)) {
                ui.data_mut(|data| data.remove::<FieldError>(id));
            } else if !keep && draft.text != draft.origin {
                match parse(&draft.text) {
                    Ok(value) => taken = Some(value),
                    Err(message) => {
                        let error = FieldError { message, time: ui.input(|input| input.time) };
                        ui.data_mut(|data| data.insert_temp(id, error));
                        keep = ui.input(|input| input.key_pressed(Key::Enter));
                        if keep {
                            response.request_focus();
                        }
                    }
                }
            }
            if keep {
                draft.pass = pass;
                ui.data_mut(|data| data.insert_temp(id, draft));
            }
        }
        if taken.is_some() {
            response.mark_changed();
        }
        show_error(ui, id, rect);
        (response, taken)
    }

    fn at_rest(&self, ui: &Ui, rect: Rect) -> Response {
        let response = ui.interact(rect, self.id, Sense::click_and_drag());
        if response.clicked() || (response.drag_started() && !self.draggable) {
            response.request_focus();
        }
        paint_box(ui, &response);
        paint_text(ui, rect.shrink2(vec2(GAP, 0.0)), self.shown, self.tone.colour(ui));
        let kind = if self.draggable { WidgetType::DragValue } else { WidgetType::TextEdit };
        response.widget_info(|| described(kind, ui, self.label, self.shown));
        response.on_hover_cursor(if self.draggable {
            egui::CursorIcon::ResizeHorizontal
        } else {
            egui::CursorIcon::Text
        })
    }
}

fn select_all(ui: &Ui, id: Id, text: &str) {
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::default(), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), id);
}

fn show_error(ui: &Ui, id: Id, field: Rect) {
    let Some(FieldError { message, time }) = ui.data(|data| data.get_temp(id)) else { return };
    if !ui.memory(|memory| memory.has_focus(id)) {
        let left = time + ERROR_SECONDS - ui.input(|input| input.time);
        if left <= 0.0 {
            return ui.data_mut(|data| data.remove::<FieldError>(id));
        }
        ui.ctx().request_repaint_after(Duration::from_secs_f64(left));
    }
    let stroke = Stroke::new(1.0, theme::palette(ui).error);
    ui.painter().rect_stroke(field, RADIUS, stroke, StrokeKind::Inside);
    egui::Area::new(id.with("refusal"))
        .order(egui::Order::Tooltip)
        .interactable(false)
        .fixed_pos(field.left_bottom() + vec2(0.0, 2.0))
        .show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).stroke(stroke).show(ui, |ui| {
                ui.set_max_width(240.0);
                ui.colored_label(stroke.color, message);
            });
        });
}

/// Space for one field.
pub(super) fn allocate(ui: &mut Ui, default_width: f32) -> Rect {
    let width = if ui.layout().horizontal_justify() { ui.available_width() } else { default_width };
    ui.allocate_space(vec2(width, ROW)).1
}

/// A justified `Ui` over `rect`, which takes no space in its parent.
pub(super) fn child(ui: &mut Ui, rect: Rect) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(rect).layout(egui::Layout::top_down_justified(egui::Align::Min)))
}

pub(super) fn paint_box(ui: &Ui, response: &Response) {
    let visuals = ui.style().interact(response);
    ui.painter().rect(response.rect, RADIUS, visuals.weak_bg_fill, visuals.bg_stroke, StrokeKind::Inside);
}

/// One line at the left of `rect`, cut short if need be.
pub(super) fn paint_text(ui: &Ui, rect: Rect, text: &str, colour: Color32) {
    if ui.is_rect_visible(rect) {
        let mut job = LayoutJob::simple_singleline(text.into(), FontId::proportional(TEXT), colour);
        job.wrap = TextWrapping::truncate_at_width(rect.width());
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(pos2(rect.left(), rect.center().y - galley.size().y / 2.0), galley, colour);
    }
}

pub(super) fn described(kind: WidgetType, ui: &Ui, label: &str, value: &str) -> WidgetInfo {
    WidgetInfo { current_text_value: Some(value.into()), ..WidgetInfo::labeled(kind, ui.is_enabled(), label) }
}

/// Gives one of egui's own widgets an accessible name.
pub(super) fn name(response: &Response, label: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(label));
}

/// An icon button that fills `rect`.
pub(super) fn tool(ui: &Ui, id: Id, rect: Rect, icon: &str, label: &str) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    let highlighted = response.hovered() || response.has_focus();
    if highlighted {
        paint_box(ui, &response);
    }
    let colour = if highlighted { Tone::Plain } else { Tone::Weak }.colour(ui);
    ui.painter().text(rect.center(), egui::Align2::CENTER_CENTER, icon, egui::FontId::proportional(14.0), colour);
    theme::named(response, label).on_hover_text(label)
}
