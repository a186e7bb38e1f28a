//! Who gets the keys: an open menu, or else the top dialog, or else the view. And what the keys are called.

use egui::{Context, Popup, Ui};

/// Whether no menu or dialog is open over `ui`. Whatever reads a key without having the focus must ask this first.
pub(crate) fn are_active(ui: &Ui) -> bool {
    !Popup::is_any_open(ui.ctx()) && ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id()))
}

/// `text` with the names that its keys have on the user's keyboard. Every text that names Ctrl or Alt needs this.
pub(crate) fn localised(context: &Context, text: &str) -> String {
    if context.os().is_mac() { text.replace("Ctrl", "Cmd").replace("Alt+", "Option+") } else { text.into() }
}
