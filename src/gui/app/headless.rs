//! The window without a screen, for the benchmarks.

use std::time::Duration;

use egui::{Context, Event, RawInput, Rect, vec2};

use super::{App, Preferences};
use crate::gui::platform::clock::Stopwatch;
use crate::gui::platform::job;
use crate::gui::state::command::{Command, Transport, View};
use crate::gui::state::request::Request;
use crate::model::Model;
use crate::report::pages::Page;

/// A window of 1920×1080. It is no part of the promised interface.
pub struct Headless {
    app: App,
    context: Context,
}

impl Headless {
    /// Opens a model, with Live on or off.
    pub fn new(model: Model, live: bool) -> Self {
        let mut app = App::new(Preferences { live, ..Preferences::default() }, None);
        app.session.request(Request::open(model));
        let mut window = Self { app, context: Context::default() };
        window.settle();
        window
    }

    /// The time to lay out and tessellate one frame, in which `events` happen.
    pub fn frame(&mut self, events: Vec<Event>) -> Duration {
        let (began, screen) = (Stopwatch::start(), Rect::from_min_size(egui::Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input = RawInput { screen_rect: Some(screen), events, ..RawInput::default() };
        let mut output = self.context.run_ui(input, |ui| self.app.show(ui));
        std::hint::black_box(self.context.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.drop_without_applying_deltas();
        began.elapsed()
    }

    /// Draws until all other threads are done.
    pub fn settle(&mut self) {
        job::settle(&self.context.clone(), || _ = self.frame(Vec::new()));
    }

    /// Whether another thread is at work.
    pub fn is_busy(&self) -> bool {
        job::busy(&self.context)
    }

    /// Whether the results shown are of the model as it is.
    pub fn is_up_to_date(&self) -> bool {
        self.app.session.current().is_some()
    }

    /// Makes an edit that changes the results.
    pub fn edit(&mut self) {
        self.app.session.document.edit("Change Seed", |model| model.seed += 1);
    }

    /// Begins to play the latest run from this fraction of its length.
    pub fn replay_from(&mut self, fraction: f64) {
        let session = &mut self.app.session;
        session.request(Request::Seek(session.run.as_ref().map_or(0.0, |run| run.report.records.end * fraction)));
        self.settle();
        self.app.session.request(Request::Do(Command::Replay(Transport::Play)));
        self.frame(Vec::new());
    }

    /// Presses Run, or else Stop.
    pub fn run(&mut self, go: bool) {
        self.app.views.runner.mark_seen(&self.app.session.problems);
        self.app.session.request(Request::Do(if go { Command::Run } else { Command::Stop }));
        self.frame(Vec::new());
    }

    /// Shows one of the latest run's pages, or after the last its tables, and returns the title.
    pub fn show_results(&mut self, index: usize) -> Option<&'static str> {
        let pages = Page::of(&self.app.session.run.as_ref()?.report);
        let page = (index <= pages.len()).then(|| pages.get(index).copied())?;
        self.app.views.view = View::Results;
        self.app.views.results.select_page(page);
        self.settle();
        Some(page.map_or("Tables", Page::title))
    }
}
