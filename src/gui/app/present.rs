//! Presenting: the workbench without its panels, enlarged for a projector, stepping through the saved views.

use egui::{Context, Key, Margin, Modifiers, Panel, RichText, Sides, Ui, Vec2, ViewportCommand, vec2};

use super::App;
use crate::gui::state::command::View;
use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, icon};
use crate::model::units::counted;
use crate::model::views::Arrangement;

/// The interface is enlarged until the window is this small, in points.
const SIZE: Vec2 = vec2(1060.0, 600.0);
/// A longer caption scrolls.
const MAX_CAPTION_HEIGHT: f32 = 64.0;

pub(super) struct Presentation {
    /// The index of the saved view; none for what was shown when the presentation began.
    view: Option<usize>,
    /// The size of the window, before any zoom, that the zoom was chosen for.
    size: Vec2,
    /// What comes back afterwards.
    layout: Arrangement,
    time_cursor: Option<f64>,
    was_fullscreen: bool,
}

impl App {
    /// Begins or ends a presentation.
    pub(super) fn present(&mut self, context: &Context) {
        if let Some(Presentation { layout, time_cursor, was_fullscreen, .. }) = self.presentation.take() {
            self.views.workbench.layout = layout;
            self.views.replay.seek(context, time_cursor);
            self.views.canvas.board.camera.fit();
            context.set_zoom_factor(self.preferences.zoom);
            return context.send_viewport_cmd(ViewportCommand::Fullscreen(was_fullscreen));
        }
        // Results, a comparison and a baseline are in no saved view, so they are presented as they stand.
        let stays = !self.start_page && (self.views.view != View::Model || self.session.baseline.is_some());
        self.presentation = Some(Presentation {
            view: (!stays).then_some(0),
            size: Vec2::ZERO,
            layout: self.views.workbench.layout.clone(),
            time_cursor: self.views.replay.time_cursor(),
            was_fullscreen: context.input(|input| input.viewport().fullscreen.unwrap_or(false)),
        });
        context.send_viewport_cmd(ViewportCommand::Fullscreen(true));
        context.memory_mut(|memory| memory.stop_text_input());
        self.session.document.selection.clear();
        self.views.why = None;
        self.views.canvas.board.camera.fit();
        if !stays {
            self.show_workbench();
            self.show_view(context, 0);
        }
    }

    /// The title and the caption of the view, in place of the menus.
    pub(super) fn presentation_bar(&mut self, ui: &mut Ui) {
        let Some(presentation) = &mut self.presentation else { return };
        let size = (ui.content_rect().size() * ui.zoom_factor()).round();
        if (size - presentation.size).length() > 4.0 {
            presentation.size = size;
            ui.set_zoom_factor((size / SIZE).min_elem().max(self.preferences.zoom));
        }
        let (model, index) = (self.session.document.snapshot(), presentation.view);
        let (title, caption) = index
            .and_then(|it| model.views.get(it))
            .map_or((&model.name, &model.description), |it| (&it.name, &it.caption));
        let is_free = keys::are_active(ui) && !ui.text_edit_focused();
        let pressed = |ui: &mut Ui, glyph, label, keys: &[Key]| {
            let by_key = is_free && keys.iter().any(|&key| ui.input_mut(|it| it.consume_key(Modifiers::NONE, key)));
            theme::icon_button(ui, glyph, label).clicked() || by_key
        };
        let (mut wanted, mut ended) = (index, false);
        Panel::top("presentation").frame(theme::panel(ui).inner_margin(Margin::symmetric(12, 6))).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let heading = |ui: &mut Ui| ui.label(RichText::new(title).font(theme::bold(19.0)));
            Sides::new().shrink_left().truncate().height(theme::ROW).show(ui, heading, |ui| {
                ended = pressed(ui, icon::X, "End the presentation (Esc)", &[Key::Escape]);
                if model.views.len() > usize::from(index.is_some()) {
                    if pressed(ui, icon::CARET_RIGHT, "Next view", &[Key::ArrowRight, Key::PageDown]) {
                        wanted = Some(index.map_or(0, |it| it + 1).min(model.views.len() - 1));
                    }
                    let count = model.views.len();
                    ui.weak(
                        index
                            .map_or_else(|| counted(count as u64, "saved view"), |it| format!("{} of {count}", it + 1)),
                    );
                    if pressed(ui, icon::CARET_LEFT, "Previous view", &[Key::ArrowLeft, Key::PageUp]) {
                        wanted = index.map(|it| it.saturating_sub(1));
                    }
                }
            });
            if !caption.is_empty() {
                let area = egui::ScrollArea::vertical().auto_shrink([false, true]).max_height(MAX_CAPTION_HEIGHT);
                area.show(ui, |ui| ui.label(RichText::new(caption).size(15.0)));
            }
        });
        presentation.view = wanted;
        if ended {
            self.present(ui.ctx());
        } else if let Some(wanted) = wanted.filter(|_| wanted != index) {
            self.show_view(ui.ctx(), wanted);
        }
    }
}
