//! Running the application in a native window.

use std::path::PathBuf;

use super::{App, Preferences};
use crate::gui::platform::window;
use crate::gui::state::request::Request;
use crate::gui::widgets::charts::svg_to_png;

impl eframe::App for App {
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.work_while_hidden(context);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.preferences);
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }
}

/// Opens the window, and returns when it is closed.
pub(crate) fn launch(model: Option<PathBuf>) -> Result<(), String> {
    let icon = svg_to_png(include_str!("../../../assets/cloudsketch.svg")).unwrap_or_default();
    window::open(&icon, |storage, data_folder| {
        let preferences: Preferences =
            storage.and_then(|it| eframe::get_value(it, eframe::APP_KEY)).unwrap_or_default();
        let mut app = App::new(preferences, data_folder.map(|folder| folder.join("recovery")));
        app.use_system_dialogs();
        app.session.requests.extend(model.map(Request::Read));
        Box::new(app)
    })
}
