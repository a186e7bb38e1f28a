//! One run being played: the segment of it that is in memory, and its drawing.

use std::sync::Arc;

use egui::{Context, Ui};

use crate::explain::replay::{Around, MAX_EVENTS, Segment};
use crate::gui::platform::job::Job;
use crate::gui::state::document::Selection;
use crate::gui::widgets::board::{Board, Drawing, Rules};
use crate::gui::widgets::theme;
use crate::model::Model;
use crate::model::units::thousands;
use crate::report::outcome::{Report, RunError};

pub(super) struct Playback {
    title: String,
    pub report: Arc<Report>,
    pub segment: Option<Segment>,
    recording: Option<Job<Result<Segment, RunError>>>,
    pub error: Option<String>,
    board: Board,
    /// The event and the time that the board shows.
    drawn: Option<(u64, f64)>,
    size: egui::Vec2,
}

impl Playback {
    /// `drawn` is the report's model, with the positions to draw it at.
    pub(super) fn new(title: String, report: Arc<Report>, drawn: &Model) -> Self {
        Self {
            title,
            report,
            segment: None,
            recording: None,
            error: None,
            board: Board::new(Drawing::of(drawn)),
            drawn: None,
            size: egui::Vec2::ZERO,
        }
    }

    /// How many events of the run have happened.
    pub(super) fn event(&self) -> u64 {
        self.segment.as_ref().map_or(0, |it| it.skipped + it.position() as u64)
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.segment.as_ref().is_some_and(|it| it.until.is_none() && it.position() == it.entries.len())
    }

    /// Goes to `cursor`, and returns its time; none while that part of the run is being rebuilt.
    pub(super) fn seek(&mut self, context: &Context, cursor: Around) -> Option<f64> {
        if let Some(outcome) = self.recording.as_ref().and_then(Job::poll) {
            self.recording = None;
            match outcome {
                Ok(segment) => self.segment = segment.ok(),
                Err(error) => self.error = Some(error),
            }
        }
        let found = self.segment.as_ref().and_then(|it| match cursor {
            Around::Time(time) => it.holds(time).then(|| (it.position_at(time), time)),
            Around::Event(event) => {
                let position = event
                    .checked_sub(it.skipped)
                    .map(|it| it as usize)
                    .filter(|&at| at <= it.entries.len() || it.until.is_none())?
                    .min(it.entries.len());
                Some((position, position.checked_sub(1).map_or(it.from, |last| it.entries[last].time)))
            }
        });
        if let Some(((position, _), segment)) = found.zip(self.segment.as_mut()) {
            segment.seek(position);
        } else if self.recording.is_none() && self.error.is_none() {
            let report = self.report.clone();
            self.recording =
                Some(Job::start(context, move |control| Segment::record(&report.plan, cursor, MAX_EVENTS, control)));
        }
        found.map(|(_, time)| time)
    }

    pub(super) fn show(&mut self, ui: &mut Ui, time: f64, animation_s: f64) {
        let (key, Some(segment)) = (Some((self.event(), time)), &self.segment) else {
            return ui.centered_and_justified(theme::waiting).inner;
        };
        if self.drawn != key && self.recording.is_none() {
            self.board.set_overlay(Arc::new(segment.state().overlay(&self.report.plan, time, animation_s)));
            self.drawn = key;
        }
        let (response, _) = self.board.show(
            ui,
            "Replay canvas",
            &mut Selection::default(),
            Rules { wheel_pans: true, ..Rules::default() },
        );
        // Icons grow and shrink as the run goes on, and the view should follow only the size of the board.
        if std::mem::replace(&mut self.size, response.rect.size()) == response.rect.size() {
            self.board.camera.hold();
        } else {
            self.board.camera.fit();
            ui.ctx().request_repaint();
        }
        let (state, mut corner) =
            (segment.state(), ui.new_child(egui::UiBuilder::new().max_rect(response.rect.shrink(theme::PAD))));
        corner.horizontal_wrapped(|ui| {
            ui.label(theme::strong(&self.title));
            let failed = if state.failed > 0 { format!(", {} failed", thousands(state.failed)) } else { String::new() };
            ui.weak(format!(
                "{} in the system, {} completed{failed}",
                thousands(state.present.max(0) as u64),
                thousands(state.completed)
            ));
        });
    }
}
