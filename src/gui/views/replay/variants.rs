//! Variants of a comparison, played side by side.

use std::sync::Arc;

use egui::{Context, Rect, Ui, UiBuilder, vec2};

use super::Replay;
use super::playback::Playback;
use crate::gui::platform::job::Job;
use crate::gui::state::document::Selection;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::board::{Board, Drawing, Rules};
use crate::gui::widgets::theme::{self, icon};
use crate::model::Model;
use crate::plan::Plan;
use crate::report::outcome::{self, Detail, Options, Report, RunError};

type Titled = (String, Report);

pub(crate) struct Variants {
    pub replay: Replay,
    running: Option<Job<Result<Vec<Titled>, RunError>>>,
    /// One for each playback, with its title.
    boards: Vec<(String, Board)>,
}

impl Variants {
    pub(crate) fn new(context: &Context, models: Vec<(String, Model)>) -> Self {
        let job = Job::start_stepped(context, async move |control| {
            let options = Options { detail: Detail::Summary, control: control.clone(), ..Options::default() };
            let mut reports = Vec::new();
            for (title, model) in models {
                reports
                    .push((title, outcome::run_plan(Plan::new(&model).map_err(RunError::Problems)?, &options).await?));
            }
            Ok(reports)
        });
        Self { replay: Replay::without_whole_run(), running: Some(job), boards: Vec::new() }
    }

    fn advance(&mut self, context: &Context) -> Result<(), String> {
        if let Some(outcome) = self.running.as_ref().and_then(Job::poll) {
            self.running = None;
            for (title, report) in outcome?.map_err(|error| error.to_string())? {
                self.boards.push((title, Board::new(Drawing::of(&report.plan.model))));
                self.replay.playbacks.push(Playback::new(Arc::new(report)));
            }
        }
        self.replay.advance(context)
    }

    /// Fills the remaining space. Returns whether they stay open.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        if let Err(cause) = self.advance(ui.ctx()) {
            session.request(Request::Error(cause));
            return false;
        }
        let mut open = true;
        self.replay.bar(ui, |ui| open = !theme::button(ui, icon::X, "Close the replay").clicked());
        theme::centre(ui, |ui| {
            let (area, count) = (ui.max_rect(), self.boards.len() as f32);
            for (((title, board), playback), index) in self.boards.iter_mut().zip(&self.replay.playbacks).zip(0u8..) {
                let rect = Rect::from_min_size(
                    area.lerp_inside(vec2(f32::from(index) / count, 0.0)),
                    area.size() / vec2(count, 1.0),
                );
                let mut ui = ui.new_child(UiBuilder::new().id_salt(index).max_rect(rect));
                egui::Frame::NONE.inner_margin(theme::GAP).show(&mut ui, |ui| theme::title(ui, title, |_| {}));
                board.set_overlay(playback.overlay().unwrap_or_default());
                let rules = Rules { wheel_pans: true, ..Rules::default() };
                board.show(&mut ui, "Replay canvas", &mut Selection::default(), rules);
                playback.tally(&mut ui, rect);
                ui.painter().vline(rect.left(), rect.y_range(), (1.0, theme::palette(&ui).border));
            }
            if self.boards.is_empty() {
                ui.centered_and_justified(Ui::spinner);
            }
        });
        open
    }
}
