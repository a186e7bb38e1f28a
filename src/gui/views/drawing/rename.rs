//! Editing the name of an icon, or the text of a note, where it stands.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, KeyboardShortcut, Modifiers, Rect, TextEdit, Ui, UiBuilder, WidgetInfo, vec2};

use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::Board;
use crate::gui::widgets::theme;
use crate::model::Model;
use crate::model::names::Id;

pub(super) struct Renaming {
    part: Id,
    text: String,
    is_note: bool,
    is_new: bool,
}

impl Renaming {
    /// None for what has no name.
    pub(super) fn of(model: &Model, part: Id) -> Option<Self> {
        let note = model.notes.iter().find(|note| note.id == part).map(|note| note.text.as_str());
        let text = note.or(model.part(part)?.name())?.into();
        Some(Self { part, text, is_note: note.is_some(), is_new: true })
    }

    /// Enter or a click elsewhere keeps the text, and Escape drops it. Returns whether the editing goes on.
    pub(super) fn show(&mut self, ui: &mut Ui, board: &Board, session: &mut Session) -> bool {
        let Some(card) = board.drawing().icon(self.part).map(|rect| board.on_screen(rect)) else { return false };
        let rect =
            Rect::from_min_size(card.min + vec2(2.0, 2.0), vec2(card.width().clamp(144.0, 300.0) - 4.0, theme::ROW));
        let (id, length) = (ui.id().with(("rename", self.part)), self.text.chars().count());
        let field = if self.is_note {
            let new_line = KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter);
            TextEdit::multiline(&mut self.text).desired_rows(2).return_key(new_line)
        } else {
            TextEdit::singleline(&mut self.text).font(theme::bold(theme::TEXT))
        };
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
        let mut output =
            field.id(id).background_color(theme::palette(&ui).card).desired_width(f32::INFINITY).show(&mut ui);
        let response = &output.response;
        response.widget_info(|| WidgetInfo {
            label: Some("New name".into()),
            ..WidgetInfo::text_edit(true, "", &self.text, "")
        });
        if std::mem::take(&mut self.is_new) {
            response.request_focus();
            output.state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            output.state.store(ui.ctx(), id);
            ui.ctx().request_repaint();
            return true;
        }
        let (escaped, entered) =
            ui.input(|input| (input.key_pressed(Key::Escape), input.key_pressed(Key::Enter) && !input.modifiers.shift));
        let goes_on = response.has_focus() && !entered && !escaped;
        if !goes_on && !escaped {
            edits::rename(session, self.part, self.text.trim());
        }
        goes_on
    }
}
