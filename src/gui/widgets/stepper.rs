//! A number with buttons for the previous and the next one.

use egui::Ui;

use super::form;
use super::theme::{self, icon};

/// Steps through the members of a group. `index` counts through all groups.
pub(crate) fn member(ui: &mut Ui, label: &str, index: usize, members: std::ops::Range<usize>) -> usize {
    let mut number = (index - members.start + 1) as i128;
    if members.len() > 1 {
        ui.horizontal(|ui| {
            ui.weak(label);
            number -= i128::from(theme::icon_button(ui, icon::CARET_LEFT, "Previous").clicked());
            form::integer(ui, label, &mut number, 1..=members.len() as i128);
            number += i128::from(theme::icon_button(ui, icon::CARET_RIGHT, "Next").clicked());
            ui.weak(format!("of {}", members.len()));
        });
    }
    members.start + number.clamp(1, members.len().max(1) as i128) as usize - 1
}
