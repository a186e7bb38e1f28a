//! The time bar: Play, the time cursor and the speed.

use egui::{Align, Key, Layout, Margin, Panel, Slider, Ui};

use super::{Replay, speed};
use crate::gui::state::command::{Command, Transport};
use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, icon};
use crate::model::quantity::Seconds;
use crate::model::units::Dimension;

/// A narrower bar leaves out the buttons that step.
const FULL_WIDTH: f32 = 600.0;

impl Replay {
    /// `extra` adds controls at the right end.
    pub(crate) fn bar(&mut self, ui: &mut Ui, extra: impl FnOnce(&mut Ui)) {
        Panel::bottom("time").frame(theme::panel(ui).inner_margin(Margin::symmetric(6, 3))).show(ui, |ui| {
            ui.horizontal(|ui| {
                let (wide, has_run) = (ui.available_width() >= FULL_WIDTH, !self.playbacks.is_empty());
                ui.spacing_mut().item_spacing.x = 2.0;
                ui.add_enabled_ui(has_run, |ui| self.buttons(ui, wide));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = theme::GAP;
                    extra(ui);
                    ui.add_enabled_ui(has_run, |ui| self.cursor(ui));
                });
            });
        });
    }

    fn button(&mut self, ui: &mut Ui, glyph: &str, action: Transport) {
        let command = Command::Replay(action);
        let button = theme::icon_button(ui, glyph, command.label());
        if button.on_hover_text(format!("Key: {}", command.keys(ui.ctx()))).clicked() {
            self.act(ui.ctx(), action);
        }
    }

    fn buttons(&mut self, ui: &mut Ui, wide: bool) {
        let (glyph, label) = if self.playing { (icon::PAUSE, "Pause") } else { (icon::PLAY, "Replay") };
        let play = egui::Button::new(theme::with_icon(glyph, label)).min_size(egui::vec2(82.0, theme::ROW));
        let play = theme::named(ui.add(play), label).on_hover_text("Plays the run on the drawing (F6).");
        let free = ui.is_enabled() && keys::are_active(ui) && ui.memory(|memory| memory.focused().is_none());
        if play.clicked() || free && ui.input(|input| input.key_pressed(Key::Space)) {
            self.act(ui.ctx(), Transport::Play);
        }
        if wide {
            self.button(ui, icon::SKIP_BACK, Transport::Rewind);
            self.button(ui, icon::CARET_LEFT, Transport::Back);
            self.button(ui, icon::CARET_RIGHT, Transport::Forward);
        }
    }

    /// Added from the right.
    fn cursor(&mut self, ui: &mut Ui) {
        let (end, palette) = (self.end(), theme::palette(ui));
        if let Some(chosen) = speed::picker(ui, self.speed(), end) {
            (self.speed, self.anchor) = (Some(chosen), None);
        }
        // The slider keeps its length while the text changes.
        let whole = Seconds(end).to_string();
        let width = theme::text_width(ui, &format!("00 min 00 s of {whole}")) + theme::ROW;
        ui.allocate_ui_with_layout(egui::vec2(width, theme::ROW), Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(width);
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            match self.time_cursor() {
                Some(time) => {
                    if self.is_of_session() {
                        self.button(ui, icon::X, Transport::WholeRun);
                    }
                    ui.label(format!("{} of {whole}", Dimension::Time.beside(time, end)))
                }
                None if self.playbacks.is_empty() => ui.weak("No run yet"),
                None => ui.weak(format!("Whole run: {whole}")),
            }
        });
        ui.spacing_mut().slider_width = (ui.available_width() - theme::GAP).max(20.0);
        let visuals = ui.visuals_mut();
        (visuals.selection.bg_fill, visuals.handle_shape) =
            (palette.accent, egui::style::HandleShape::Rect { aspect_ratio: 0.45 });
        let mut time = self.time_cursor().unwrap_or(0.0);
        let slider =
            ui.add(Slider::new(&mut time, 0.0..=end.max(f64::MIN_POSITIVE)).show_value(false).smart_aim(false));
        slider.widget_info(|| egui::WidgetInfo::slider(ui.is_enabled(), time, "Time"));
        // egui's slider misses a tap that begins and ends in one frame.
        let press = ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.primary_pressed()));
        if slider.changed() {
            self.seek(ui.ctx(), Some(time));
        } else if let Some(at) = press.filter(|_| slider.contains_pointer() && slider.enabled()) {
            let part = egui::remap_clamp(at.x, slider.rect.x_range().shrink(4.0), 0.0..=1.0);
            self.seek(ui.ctx(), Some(end * f64::from(part)));
        }
    }
}
