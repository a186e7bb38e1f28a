//! Menu entries and buttons that act on the document.

use egui::{Button, Ui};

use super::theme::{self, icon};
use crate::gui::state::command::Command;
use crate::gui::state::edits;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::model::names::Id;

/// Entries of a menu.
pub(crate) fn items(ui: &mut Ui, session: &mut Session, commands: &[Command]) {
    for &command in commands {
        let step = match command {
            Command::Undo => session.document.undo_label(),
            Command::Redo => session.document.redo_label(),
            _ => None,
        };
        let text = step.map_or(command.label().into(), |step| format!("{}: {step}", command.label()));
        let item = Button::new(text).shortcut_text(command.keys(ui.ctx()));
        if theme::named(ui.add_enabled(session.allows(command), item), command.label()).clicked() {
            session.request(Request::Do(command));
        }
    }
}

pub(crate) fn button(ui: &mut Ui, session: &mut Session, icon: &str, command: Command) {
    if ui.add_enabled_ui(session.allows(command), |ui| theme::button(ui, icon, command.label())).inner.clicked() {
        session.request(Request::Do(command));
    }
}

/// The buttons that delete and duplicate a part that is not drawn. Returns the copy.
pub(crate) fn part_tools(ui: &mut Ui, session: &mut Session, id: Id) -> Option<Id> {
    // Each part has a button of its own, so that a double click does not delete the next part too.
    if ui.push_id(id, |ui| theme::icon_button(ui, icon::TRASH, "Delete")).inner.clicked() {
        session.document.edit("Delete", |model| model.delete(&[id]));
    }
    theme::icon_button(ui, icon::COPY, "Duplicate")
        .clicked()
        .then(|| edits::add_part(session, "Duplicate", session.document.model().excerpt(&[id])))
        .flatten()
}
