//! Showing where the keyboard is: a ring around the focused widget, and scrolling to it.

use egui::{Context, Event, Id, Key, Popup, RawInput, Sense, StrokeKind, Ui, WidgetInfo, WidgetType};

#[derive(Clone, Copy, Default)]
struct State {
    /// Whether a key was pressed since the pointer last did something.
    by_keyboard: bool,
    /// The focused widget, once it has been scrolled into view.
    in_view: Option<Id>,
}

fn state<R>(context: &Context, access: impl FnOnce(&mut State) -> R) -> R {
    context.data_mut(|data| access(data.get_temp_mut_or_default(Id::NULL)))
}

/// Whether the user is working with the keyboard, and not with the pointer.
pub(crate) fn by_keyboard(context: &Context) -> bool {
    state(context, |state| state.by_keyboard)
}

/// Draws the contents of a scroll area, and scrolls to a widget among them that the keyboard has just reached.
pub(crate) fn follow<R>(ui: &mut Ui, body: impl FnOnce(&mut Ui) -> R) -> R {
    let count = |ui: &Ui| ui.ctx().viewport(|it| it.this_pass.widgets.get_layer(ui.layer_id()).count());
    let (first, outcome) = (count(ui), body(ui));
    turn_pages(ui);
    if let Some(id) = newly_focused(ui) {
        let rect = ui.ctx().viewport(|viewport| {
            viewport.this_pass.widgets.get_layer(ui.layer_id()).skip(first).find(|it| it.id == id).map(|it| it.rect)
        });
        rect.into_iter().for_each(|rect| scroll_to(ui, id, rect));
    }
    outcome
}

/// Lets the keyboard reach a cell of a table, and returns whether it pressed it. egui's own cells lose the focus when
/// the table scrolls.
pub(crate) fn cell(ui: &Ui, name: impl Fn() -> String) -> bool {
    let response = ui.interact(ui.max_rect(), ui.id().with("focus"), Sense::focusable_noninteractive());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name()));
    if newly_focused(ui) == Some(response.id) {
        scroll_to(ui, response.id, response.rect);
    }
    response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Space))
}

fn newly_focused(ui: &Ui) -> Option<Id> {
    let focused = ui.memory(|memory| memory.focused())?;
    state(ui.ctx(), |state| state.by_keyboard && state.in_view != Some(focused)).then_some(focused)
}

/// The margin brings the next row of a long list into view, so that the focus can move on to it.
fn scroll_to(ui: &Ui, id: Id, rect: egui::Rect) {
    ui.scroll_to_rect_animation(rect.expand(16.0), None, egui::style::ScrollAnimation::none());
    state(ui.ctx(), |state| state.in_view = Some(id));
}

/// Page Up and Page Down scroll the area that has the focus, or else the one under the pointer or in a dialog.
fn turn_pages(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let in_dialog = ui.memory(|memory| memory.top_modal_layer()) == Some(ui.layer_id());
    let is_here = focused.map_or_else(
        || ui.rect_contains_pointer(ui.clip_rect()),
        |it| it.layer_id == ui.layer_id() && ui.min_rect().contains_rect(it.rect),
    );
    if in_dialog || is_here {
        let presses = |key| ui.input_mut(|input| input.count_and_consume_key(egui::Modifiers::NONE, key)) as f32;
        let pages = presses(Key::PageUp) - presses(Key::PageDown);
        if pages != 0.0 {
            ui.scroll_with_delta(egui::vec2(0.0, 0.9 * pages * ui.clip_rect().height()));
        }
    }
}

/// Tells the keyboard from the pointer, and draws the ring while the keyboard is in use.
#[derive(Default)]
pub(crate) struct FocusRing {
    focused: Option<Id>,
}

impl egui::Plugin for FocusRing {
    fn debug_name(&self) -> &'static str {
        "focus ring"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let in_menu = Popup::is_any_open(context);
        let latest = input.events.iter().rev().find_map(|event| match event {
            Event::Key { pressed: true, key, .. } => (!is_modifier(*key)).then_some(true),
            Event::PointerButton { .. } => Some(false),
            Event::PointerMoved(_) if in_menu => Some(false),
            _ => None,
        });
        latest.into_iter().for_each(|by_keyboard| state(context, |state| state.by_keyboard = by_keyboard));
        // A pointer that rests on a menu would open and close its submenus.
        if in_menu && by_keyboard(context) && context.input(|input| input.pointer.has_pointer()) {
            input.events.push(Event::PointerGone);
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let focused = ui.memory(|memory| memory.focused());
        if std::mem::replace(&mut self.focused, focused) != focused {
            state(ui.ctx(), |state| state.in_view.take_if(|id| Some(*id) != focused));
            ui.ctx().request_repaint();
        }
        let widget = focused.and_then(|id| ui.ctx().viewport(|it| it.this_pass.widgets.get(id).copied()));
        // A text field has its cursor and its own outline.
        if let Some(widget) = widget.filter(|_| by_keyboard(ui.ctx()) && !ui.text_edit_focused()) {
            let (painter, visuals) = (ui.ctx().layer_painter(widget.layer_id), ui.visuals());
            let (rect, radius) = (widget.interact_rect, visuals.widgets.active.corner_radius);
            if rect.is_positive() {
                // The inner line keeps the ring visible on a button that has the accent colour.
                painter.rect_stroke(rect, radius, (1.0, visuals.window_fill), StrokeKind::Inside);
                painter.rect_stroke(rect, radius, (2.0, visuals.selection.stroke.color), StrokeKind::Outside);
            }
        }
    }
}

/// These are held during clicks and drags too.
fn is_modifier(key: Key) -> bool {
    use Key::*;
    matches!(key, ShiftLeft | ShiftRight | ControlLeft | ControlRight | AltLeft | AltRight | SuperLeft | SuperRight)
}
