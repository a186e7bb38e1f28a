//! The views that Present steps through: their titles, captions and order.

use egui::Ui;

use crate::gui::state::command::Command;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, icon};
use crate::gui::widgets::{commands, form};
use crate::model::form::Describe;

/// With `has_new_view`, it scrolls to the last.
pub(super) fn show(ui: &mut Ui, session: &mut Session, has_new_view: bool) {
    theme::title(ui, "Saved views", |_| {});
    ui.weak("A view keeps the charts, the part of the drawing in sight and the time. Present steps through the views.");
    commands::button(ui, session, icon::PLUS, Command::SaveView);
    let model = session.document.snapshot();
    for (index, view) in model.views.iter().enumerate() {
        ui.separator();
        // With the count in it, a double click on Delete does not delete the next view too.
        ui.push_id((index, model.views.len()), |ui| {
            theme::title(ui, &format!("View {}", index + 1), |ui| tools(ui, session, index, model.views.len()));
            let mut view = view.clone();
            if let Some(change) = form::show(ui, session, index, |form| view.describe(form)) {
                session.document.edit_merged(&change.label, change.gesture, |model| {
                    model.views.get_mut(index).into_iter().for_each(|own| own.clone_from(&view))
                });
            }
        });
    }
    if has_new_view {
        ui.scroll_to_cursor(Some(egui::Align::Max));
    }
}

/// Added from the right.
fn tools(ui: &mut Ui, session: &mut Session, index: usize, count: usize) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let number = index + 1;
    if theme::icon_button(ui, icon::TRASH, &format!("Delete view {number}")).clicked() {
        session.document.edit("Delete a view", |model| _ = model.views.remove(index));
    }
    let later = (number < count).then_some(number);
    for (glyph, word, to) in [(icon::ARROW_DOWN, "down", later), (icon::ARROW_UP, "up", index.checked_sub(1))] {
        let label = format!("Move view {number} {word}");
        let button = ui.add_enabled_ui(to.is_some(), |ui| theme::icon_button(ui, glyph, &label)).inner;
        if let Some(to) = to.filter(|_| button.clicked()) {
            session.document.edit("Move a view", |model| model.views.swap(index, to));
        }
    }
    if theme::icon_button(ui, icon::CAMERA, &format!("Replace view {number} with what is shown now")).clicked() {
        session.request(Request::ReplaceView(index));
    }
    if theme::named(ui.button("Show"), &format!("Show view {number}")).clicked() {
        session.request(Request::ShowView(index));
    }
}
