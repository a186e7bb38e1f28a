//! The menus, the tabs and the Run button.

use egui::{Button, Color32, Margin, MenuBar, Panel, ProgressBar, RichText, Sides, ThemePreference, Ui};

use super::App;
use crate::gui::state::command::{Align, Command, Export, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::commands::{self, items};
use crate::gui::widgets::theme::{self, icon};
use crate::model::form::Variants;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;

impl App {
    pub(super) fn bars(&mut self, ui: &mut Ui) {
        Panel::top("bars").frame(theme::panel(ui).inner_margin(Margin::symmetric(8, 5))).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            MenuBar::new().ui(ui, |ui| {
                ui.spacing_mut().button_padding.x = 6.0;
                self.menus(ui);
            });
            if !self.start_page {
                let (view, mut chosen) = (self.views.view, None);
                let tabs = |ui: &mut Ui| {
                    ui.spacing_mut().item_spacing.x = 2.0;
                    chosen =
                        View::ALL.into_iter().filter(|&it| theme::tab(ui, it.title(), it == view).clicked()).last();
                };
                Sides::new().height(26.0).show(ui, tabs, |ui| self.run_controls(ui));
                self.session.requests.extend(chosen.map(|view| Request::Do(Command::Show(view))));
            }
        });
    }

    fn run_controls(&mut self, ui: &mut Ui) {
        if let Some(progress) = self.views.runner.progress() {
            commands::button(ui, &mut self.session, icon::STOP, Command::Stop);
            ui.add(ProgressBar::new(progress).desired_width(140.0).show_percentage());
        } else if theme::primary_button(ui, icon::PLAY, "Run")
            .on_hover_text("Runs the model and shows its results (F5).")
            .clicked()
        {
            self.session.request(Request::Do(Command::Run));
        }
        commands::button(ui, &mut self.session, icon::FILM_STRIP, Command::Replay);
        self.live_box(ui);
        if self.session.errors() > 0 {
            self.problem_link(ui, theme::palette(ui).error, icon::WARNING_CIRCLE, "Cannot run");
        } else if !self.session.problems.is_empty() {
            self.problem_link(ui, theme::palette(ui).warning, icon::WARNING, "Check the warnings");
        }
        if let Some(text) =
            self.views.runner.live_limit().filter(|_| self.preferences.live && self.session.errors() == 0)
        {
            let shown = if theme::fits(ui, text) { text } else { icon::HOURGLASS };
            ui.colored_label(theme::palette(ui).warning, shown).on_hover_text(text);
        }
    }

    /// Says beside Run that the model has problems. A click opens their list.
    fn problem_link(&mut self, ui: &mut Ui, colour: Color32, glyph: &str, label: &str) {
        let text = Some(theme::with_icon(glyph, label)).filter(|text| theme::fits(ui, text)).unwrap_or(glyph.into());
        let button = Button::new(RichText::new(text).color(colour)).frame_when_inactive(false);
        let first = self.session.problems.first().map(ToString::to_string).unwrap_or_default();
        if theme::named(ui.add(button), label).on_hover_text(first).clicked() {
            self.session.request(Request::Do(Command::ShowProblems));
        }
    }

    fn live_box(&mut self, ui: &mut Ui) {
        if ui
            .checkbox(&mut self.preferences.live, "Live")
            .on_hover_text("Runs the model again after every edit.")
            .changed()
        {
            self.views.runner.retry_live();
        }
    }

    fn menus(&mut self, ui: &mut Ui) {
        use Command::*;
        ui.menu_button("File", |ui| self.file_menu(ui));
        let session = &mut self.session;
        ui.menu_button("Edit", |ui| {
            for group in [&[Undo, Redo][..], &[Cut, Copy, Paste, Duplicate, Delete], &[SelectAll, Find]] {
                items(ui, session, group);
                ui.separator();
            }
            items(ui, session, &[Link, Unpin, Arrange]);
            ui.menu_button("Align", |ui| items(ui, session, &self::Align::ALL.map(Align)));
        });
        ui.menu_button("View", |ui| self.view_menu(ui));
        let session = &mut self.session;
        ui.menu_button("Insert", |ui| {
            items(ui, session, &Stamp::ALL.map(Add));
            ui.separator();
            items(
                ui,
                session,
                &(0..Topology::CHOICES.len()).map(|it| Build(Topology::variant(it))).collect::<Vec<_>>(),
            );
        });
        ui.menu_button("Simulate", |ui| {
            items(
                ui,
                &mut self.session,
                &[if self.views.runner.progress().is_some() { Stop } else { Run }, Replay, PinBaseline],
            );
            self.live_box(ui);
        });
        ui.menu_button("Help", |ui| items(ui, &mut self.session, &[Shortcuts, StartPage, About]));
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        let (session, recent) = (&mut self.session, &self.preferences.recent);
        items(ui, session, &[Command::New, Command::Open]);
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                session.requests.extend(
                    recent
                        .iter()
                        .filter(|path| ui.button(path.display().to_string()).clicked())
                        .cloned()
                        .map(Request::Read),
                );
            })
        });
        items(ui, session, &[Command::StartPage, Command::OpenLesson]);
        ui.separator();
        items(ui, session, &[Command::Save, Command::SaveAs]);
        ui.separator();
        items(ui, session, &[Command::Import]);
        ui.menu_button("Export", |ui| items(ui, session, &Export::ALL.map(Command::Export)));
        ui.separator();
        items(ui, session, &[Command::Quit]);
    }

    fn view_menu(&mut self, ui: &mut Ui) {
        items(ui, &mut self.session, &View::ALL.map(Command::Show));
        ui.separator();
        items(ui, &mut self.session, &[Command::ZoomIn, Command::ZoomOut, Command::Fit]);
        ui.checkbox(&mut self.preferences.snap, "Snap to the grid");
        ui.separator();
        ui.menu_button("Theme", |ui| {
            for (theme, label) in [
                (ThemePreference::Light, "Light"),
                (ThemePreference::Dark, "Dark"),
                (ThemePreference::System, "Follow the system"),
            ] {
                if ui.radio(self.preferences.theme == theme, label).clicked() {
                    ui.ctx().set_theme(theme);
                }
            }
        });
        ui.menu_button("Interface size", |ui| {
            for zoom in [0.8, 1.0, 1.25, 1.5, 2.0] {
                if ui.radio(self.preferences.zoom == zoom, format!("{:.0}%", zoom * 100.0)).clicked() {
                    ui.ctx().set_zoom_factor(zoom);
                }
            }
        });
    }
}
