//! Running the application in a browser's page.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Context, Key, KeyboardShortcut, Modifiers};

use super::pending::Next;
use super::{App, Preferences};
use crate::gui::platform::browser::page::{self, PageEvent};
use crate::gui::state::command::shortcuts;
use crate::gui::state::request::Request;

struct InPage {
    app: App,
    /// The file that the page has been told to open again after a reload.
    remembered: Option<PathBuf>,
    /// Of the document in the last frame.
    revision: u64,
    /// Whether the link in the page's address is being opened.
    awaits_link: bool,
}

impl InPage {
    fn handle(&mut self, context: &Context, event: PageEvent) {
        let app = &mut self.app;
        match event {
            PageEvent::File(path) => app.session.request(Request::Read(path)),
            PageEvent::Dropped { file, whole } => app.take_drop(context, file, &whole),
            PageEvent::Link(fragment) => {
                self.awaits_link = true;
                app.session.request(Request::OpenLink(fragment))
            }
            PageEvent::Error(message) => app.session.request(Request::Error(message)),
            PageEvent::Reloaded(copy) => {
                if let Some(work) = app.recovery.recoverables().iter().find(|it| it.file == copy).cloned() {
                    app.proceed(context, Next::Recover(Box::new(work)));
                }
            }
        }
    }

    /// Keeps the address and what a reload opens true to the document. A link leaves the address with the first edit.
    fn follow_document(&mut self) {
        let session = &self.app.session;
        if self.revision != session.document.revision() && !std::mem::take(&mut self.awaits_link) {
            page::forget_link();
        }
        self.revision = session.document.revision();
        self.awaits_link &= !(self.app.dialogs.is_empty() && session.requests.is_empty());
        if self.remembered != session.origin.path {
            self.remembered = session.origin.path.clone();
            page::remember_file(self.remembered.as_deref());
        }
    }
}

impl eframe::App for InPage {
    fn logic(&mut self, context: &Context, frame: &mut eframe::Frame) {
        self.app.logic(context, frame);
        page::set_at_risk(self.app.has_work_without_copy());
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        page::take_events(ui.ctx()).into_iter().for_each(|event| self.handle(ui.ctx(), event));
        self.app.ui(ui, frame);
        self.follow_document();
        page::set_at_risk(self.app.has_work_without_copy());
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::App::save(&mut self.app, storage);
    }

    /// A page is not told reliably that it closes, so the settings are stored with every frame.
    fn auto_save_interval(&self) -> Duration {
        Duration::ZERO
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }
}

impl App {
    fn has_work_without_copy(&self) -> bool {
        self.session.document.is_modified() && !self.recovery.has_copy_of(self.session.document.revision())
    }
}

/// Starts the window on the page, and returns at once.
pub fn launch_in_page() {
    let menu_key = KeyboardShortcut::new(Modifiers::NONE, Key::F10);
    page::open(shortcuts().map(|it| it.1).chain([menu_key]), |storage| {
        let mut app = App::new(Preferences::stored(storage), Some(PathBuf::new()));
        app.files.link_folder = None;
        Box::new(InPage { revision: app.session.document.revision(), app, remembered: None, awaits_link: false })
    });
}
