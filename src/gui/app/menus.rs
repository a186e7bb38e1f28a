//! The menu bar.

use crate::model::views::Place;
use egui::{MenuBar, ThemePreference, Ui};

use super::App;
use crate::gui::state::command::{Align, Command, Export, Sheet, Transport, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::commands::items;
use crate::model::form::Variants;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;

impl App {
    pub(super) fn menu_bar(&mut self, ui: &mut Ui) {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            self.menus(ui);
        });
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
                &[if self.views.runner.progress().is_some() { Stop } else { Run }, PinBaseline],
            );
            self.live_box(ui);
            ui.separator();
            items(ui, &mut self.session, &Transport::ALL.map(Replay));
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
        items(ui, &mut self.session, &Sheet::ALL.map(Command::Inspect));
        ui.separator();
        ui.menu_button("Add a chart or a table", |ui| super::workbench::offer(ui, &mut self.session, &Place::Under));
        items(ui, &mut self.session, &[Command::ResetLayout, Command::SaveView, Command::Present]);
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
