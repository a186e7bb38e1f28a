//! Who gets the keys: an open menu, or else the top dialog, or else the view.

use egui::{Context, FocusDirection, Id, Key, Modifiers, Order, Popup, Ui};

/// Whether no menu or dialog is open over `ui`. Whatever reads a key without having the focus must ask this first.
pub(crate) fn are_active(ui: &Ui) -> bool {
    !Popup::is_any_open(ui.ctx()) && ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id()))
}

/// The entries of the innermost open menu that can be chosen, in order.
fn menu_entries(context: &Context) -> Vec<Id> {
    let layers: Vec<_> = context.memory(|it| it.layer_ids().filter(|layer| layer.order == Order::Foreground).collect());
    context.viewport(|viewport| {
        let entries = |&layer| {
            // The first widget of a layer is its background.
            let widgets = viewport.prev_pass.widgets.get_layer(layer).skip(1);
            widgets.filter(|it| it.enabled && it.sense.is_focusable()).map(|it| it.id).collect::<Vec<_>>()
        };
        layers.iter().rev().map(entries).find(|entries| !entries.is_empty()).unwrap_or_default()
    })
}

/// Keeps the arrow keys and Tab inside the open menu. egui would move the focus to the controls behind it.
pub(crate) fn navigate_menu(context: &Context) {
    if context.text_edit_focused() {
        return;
    }
    context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    let presses = |modifiers, key| context.input_mut(|input| input.count_and_consume_key(modifiers, key)) as isize;
    let back = presses(Modifiers::SHIFT, Key::Tab) + presses(Modifiers::NONE, Key::ArrowUp);
    let steps = presses(Modifiers::NONE, Key::Tab) + presses(Modifiers::NONE, Key::ArrowDown) - back;
    let entries = if steps == 0 { Vec::new() } else { menu_entries(context) };
    if entries.is_empty() {
        return;
    }
    let focused = context.memory(|memory| entries.iter().position(|&id| memory.has_focus(id)));
    let from = focused.map_or(if steps > 0 { -1 } else { 0 }, |index| index as isize);
    let next = entries[(from + steps).rem_euclid(entries.len() as isize) as usize];
    context.memory_mut(|memory| memory.request_focus(next));
    context.request_repaint();
}
