//! The menu bar.

use egui::{MenuBar, Ui};

use super::App;
use crate::gui::platform::files;
use crate::gui::state::command::{Align, Command, Export, Preference, Sheet, Transport, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::commands::items;
use crate::gui::widgets::menu;
use crate::model::templates::presets::Stamp;
use crate::model::templates::topologies::Topology;
use crate::model::views::Place;

impl App {
    pub(super) fn menu_bar(&mut self, ui: &mut Ui) {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 6.0;
            self.menus(ui);
        });
    }

    fn menus(&mut self, ui: &mut Ui) {
        use Command::*;
        menu::in_bar(ui, "File", |ui| self.file_menu(ui));
        let session = &mut self.session;
        menu::in_bar(ui, "Edit", |ui| {
            for group in [&[Undo, Redo][..], &[Cut, Copy, Paste, Duplicate, Delete], &[SelectAll, Find]] {
                items(ui, session, group);
                ui.separator();
            }
            items(ui, session, &[Rename, Fold, Link, Unpin, Explain, Arrange]);
            ui.menu_button("Align", |ui| items(ui, session, &self::Align::ALL.map(Align)));
        });
        menu::in_bar(ui, "View", |ui| self.view_menu(ui));
        let session = &mut self.session;
        menu::in_bar(ui, "Insert", |ui| {
            items(ui, session, &Stamp::ALL.map(Add));
            ui.separator();
            items(ui, session, &Topology::ALL.map(Build));
        });
        menu::in_bar(ui, "Simulate", |ui| {
            items(
                ui,
                &mut self.session,
                &[if self.views.runner.progress().is_some() { Stop } else { Run }, ShowProblems, PinBaseline],
            );
            self.live_box(ui);
            ui.separator();
            items(ui, &mut self.session, &Transport::ALL.map(Replay));
        });
        menu::in_bar(ui, "Help", |ui| items(ui, &mut self.session, &[Find, Shortcuts, StartPage, About]));
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        let (session, recent) = (&mut self.session, &self.preferences.recent);
        items(ui, session, &[Command::New, Command::Open]);
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                session.requests.extend(
                    recent.iter().filter(|path| ui.button(files::shown(path)).clicked()).cloned().map(Request::Read),
                );
            })
        });
        items(ui, session, &[Command::StartPage, Command::OpenLesson, Command::OpenLink]);
        ui.separator();
        items(ui, session, &[Command::Save, Command::SaveAs, Command::SaveBundle]);
        ui.separator();
        items(ui, session, &[Command::CopyLink, Command::SetSite]);
        ui.separator();
        items(ui, session, &[Command::MakeExercise, Command::HandIn, Command::Mark]);
        ui.separator();
        items(ui, session, &[Command::Import]);
        ui.menu_button("Export", |ui| items(ui, session, &Export::ALL.map(Command::Export)));
        if Command::Quit.is_offered() {
            ui.separator();
            items(ui, session, &[Command::Quit]);
        }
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
        ui.checkbox(&mut self.preferences.snap, Preference::Snap.label());
        ui.separator();
        let (theme, zoom) = (self.preferences.theme, self.preferences.zoom);
        self.radio_menu(ui, "Theme", |it| if let Preference::Theme(it) = it { Some(it == theme) } else { None });
        self.radio_menu(ui, "Interface size", |it| {
            if let Preference::Size(it) = it { Some(it.factor() == zoom) } else { None }
        });
    }

    /// A submenu of the preferences for which `is_set` has an answer.
    fn radio_menu(&mut self, ui: &mut Ui, title: &str, is_set: impl Fn(Preference) -> Option<bool>) {
        ui.menu_button(title, |ui| {
            for preference in Preference::ALL {
                if is_set(preference).is_some_and(|set| ui.radio(set, preference.label()).clicked()) {
                    self.session.request(Request::Do(Command::Prefer(preference)));
                }
            }
        });
    }
}
