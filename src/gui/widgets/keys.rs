//! Who gets the keys: an open menu, or else the top dialog, or else the view.

use egui::{Popup, Ui};

/// Whether no menu or dialog is open over `ui`. Whatever reads a key without having the focus must ask this first.
pub(crate) fn are_active(ui: &Ui) -> bool {
    !Popup::is_any_open(ui.ctx()) && ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id()))
}
