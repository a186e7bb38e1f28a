//! The window around the views: its bars, its files and its dialogs.

mod bars;
mod closing;
mod commands;
mod dialogs;
mod exports;
mod files;
pub(super) mod headless;
#[cfg(target_arch = "wasm32")]
pub(super) mod in_page;
#[cfg(not(target_arch = "wasm32"))]
pub(super) mod launch;
mod links;
mod menus;
mod notices;
mod pending;
mod present;
mod saving;
mod shortcuts;
mod start;
mod status_bar;
mod teaching;
#[cfg(test)]
mod tests;
mod workbench;

use std::collections::BTreeSet;
use std::path::PathBuf;

use egui::{ThemePreference, Ui, ViewportCommand};
use serde::{Deserialize, Serialize};

use self::dialogs::Dialog;
use self::files::Files;
use self::notices::Notices;
use self::present::Presentation;
use self::start::StartPage;
use self::workbench::Workbench;
use crate::gui::panels::exercise::ExerciseEditor;
use crate::gui::panels::lesson::{self, LessonPanel};
use crate::gui::panels::problems::ProblemList;
use crate::gui::panels::why::Why;
use crate::gui::platform::recovery::Recovery;
use crate::gui::platform::stored_path;
use crate::gui::state::command::View;
use crate::gui::state::request::Request;
use crate::gui::state::runner::Runner;
use crate::gui::state::session::Session;
use crate::gui::views::compare::Compare;
use crate::gui::views::drawing::Canvas;
use crate::gui::views::inspector::Inspector;
use crate::gui::views::marks::Marks;
use crate::gui::views::replay::{Replay, Variants};
use crate::gui::views::results::Results;
use crate::gui::widgets::clicks::DoubleClickGuard;
use crate::gui::widgets::focus::FocusRing;
use crate::gui::widgets::menu::MenuKeys;
use crate::gui::widgets::theme;
use crate::model::{Kind, Model};

/// What is remembered from one start to the next, besides the window's size.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub live: bool,
    pub snap: bool,
    pub theme: ThemePreference,
    pub zoom: f32,
    /// The latest first.
    #[serde(with = "stored_path::list")]
    pub recent: Vec<PathBuf>,
    /// Where a file was last chosen.
    #[serde(with = "stored_path::optional")]
    pub folder: Option<PathBuf>,
    /// The address that links begin with, if the user has given one.
    pub site: Option<String>,
    /// The titles of the lessons whose goals have been reached.
    pub solved: BTreeSet<String>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            live: true,
            snap: true,
            theme: ThemePreference::System,
            zoom: 1.0,
            recent: Vec::new(),
            folder: None,
            site: None,
            solved: BTreeSet::new(),
        }
    }
}

impl Preferences {
    fn stored(storage: Option<&dyn eframe::Storage>) -> Self {
        storage.and_then(|it| eframe::get_value(it, eframe::APP_KEY)).unwrap_or_default()
    }
}

/// All that belongs to one document, and goes with it.
#[derive(Default)]
struct Views {
    view: View,
    runner: Runner,
    problems: ProblemList,
    canvas: Canvas,
    workbench: Workbench,
    inspector: Inspector,
    results: Results,
    compare: Compare,
    why: Option<Why>,
    replay: Replay,
    /// Two variants of a comparison, which are played in place of its results.
    side_by_side: Option<Variants>,
    lesson: LessonPanel,
    exercise: ExerciseEditor,
}

pub(crate) struct App {
    pub session: Session,
    pub preferences: Preferences,
    views: Views,
    marks: Marks,
    files: Files,
    recovery: Recovery,
    start_page: bool,
    start: StartPage,
    presentation: Option<Presentation>,
    /// The last is on top.
    dialogs: Vec<Dialog>,
    notices: Notices,
    title: String,
    installed: bool,
}

impl App {
    /// Unsaved work is kept in the `recovery` folder, if there is one.
    pub(crate) fn new(preferences: Preferences, recovery: Option<PathBuf>) -> Self {
        Self {
            session: Session::new(Model::blank()),
            preferences,
            views: Views::default(),
            marks: Marks::default(),
            files: Files::new(recovery.as_ref().map(|folder| folder.join("links"))),
            recovery: Recovery::new(recovery),
            start_page: true,
            start: StartPage::default(),
            presentation: None,
            dialogs: Vec::new(),
            notices: Notices::default(),
            title: String::new(),
            installed: false,
        }
    }

    /// Draws one frame.
    pub(crate) fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        if !std::mem::replace(&mut self.installed, true) {
            theme::install(&context);
            context.add_plugin(DoubleClickGuard::default());
            context.add_plugin(FocusRing::default());
            context.add_plugin(MenuKeys::default());
            context.set_theme(self.preferences.theme);
            context.set_zoom_factor(self.preferences.zoom.clamp(0.5, 3.0));
        }
        if !ui.fonts(|fonts| fonts.families().contains(&theme::bold(theme::TEXT).family)) {
            return context.request_repaint();
        }
        self.preferences.theme = context.options(|it| it.theme_preference);
        if self.presentation.is_none() {
            self.preferences.zoom = context.zoom_factor();
        } else if self.start_page {
            self.present(&context);
        }
        let revision = self.session.document.revision();
        self.run_in_background(&context);
        self.guard_closing(&context);
        self.read_keys(&context);
        if self.presentation.is_some() {
            self.presentation_bar(ui)
        } else {
            self.bars(ui)
        }
        if self.start_page {
            self.start(ui)
        } else {
            self.workspace(ui)
        }
        self.show_dialogs(&context);
        self.notices.show(&context, self.views.problems.panel_height());
        self.follow_files(&context);
        while self.tell_refusal() || !self.session.requests.is_empty() {
            std::mem::take(&mut self.session.requests).into_iter().for_each(|request| self.handle(&context, request));
            context.request_repaint();
        }
        if self.session.document.revision() != revision {
            self.run_in_background(&context);
            context.request_repaint();
        }
        self.autosave(&context);
        self.retitle(&context);
    }

    /// Says why an edit was refused, in place of what was to be said about that edit. Returns whether one was.
    fn tell_refusal(&mut self) -> bool {
        let Some(mut text) = self.session.document.refusal.take() else { return false };
        let document = &mut self.session.document;
        let existing: Vec<_> = document.selected(|_| true).collect();
        document.selection.retain(|id| existing.contains(&id));
        if document.model().master().is_some() {
            text += " Tick it under Locks, or switch to The start.";
        }
        self.session.requests.retain(|request| !matches!(request, Request::Notice(_) | Request::Reveal(_)));
        self.session.request(Request::Notice(text));
        true
    }

    fn run_in_background(&mut self, context: &egui::Context) {
        let is_live = self.preferences.live && !lesson::holds_back_live(&self.session);
        self.views.runner.update(context, &mut self.session, is_live);
        self.marks.update(context);
    }

    fn workspace(&mut self, ui: &mut Ui) {
        let (views, session, has_panels) = (&mut self.views, &mut self.session, self.presentation.is_none());
        if views.view == View::Marks {
            return self.marks.show(ui, session);
        }
        status_bar::show(ui, session, views);
        views.problems.show(ui, session);
        if views.problems.open {
            views.runner.mark_seen(&session.problems);
        }
        if has_panels {
            views.lesson.show(ui, session);
            views.exercise.show(ui, session);
        }
        views.replay.follow(ui.ctx(), session);
        views.why.take_if(|why| views.view != View::Compare && !why.show(ui, session));
        match views.view {
            View::Model => {
                if has_panels && views.why.is_none() {
                    views.inspector.show(ui, session);
                }
                if has_panels && Kind::ALL.into_iter().any(|kind| kind != Kind::Note && session.may_add(kind)) {
                    views.canvas.palette(ui, session);
                }
                self.workbench(ui);
            }
            View::Results => {
                if session.time_cursor.is_some() {
                    views.replay.bar(ui, |_| {});
                }
                views.results.show(ui, session);
            }
            View::Compare if views.side_by_side.is_some() => _ = views.side_by_side.take_if(|it| !it.show(ui, session)),
            View::Compare => views.compare.show(ui, session),
            View::Marks => {}
        }
    }

    /// The name of the file, or else of the exercise or the model.
    fn name(&self) -> String {
        let model = self.session.document.model();
        let own = Some(model.exercise.as_ref().map_or(&model.name, |it| &it.title).trim())
            .filter(|name| !name.is_empty())
            .unwrap_or("Untitled");
        self.session
            .origin
            .path
            .as_ref()
            .and_then(|path| path.file_name())
            .map_or(own.into(), |name| name.to_string_lossy().into())
    }

    fn retitle(&mut self, context: &egui::Context) {
        let name = self.name().replace(char::is_control, " ");
        let title = format!("{}{name} – CloudSketch", if self.session.document.is_modified() { "*" } else { "" });
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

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
