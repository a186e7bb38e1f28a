//! One run being played: the segment of it that is in memory, and what the drawing shows of it.

use std::sync::Arc;

use egui::{Align, Context, Layout, Margin, Rect, RichText, Ui, UiBuilder, pos2, vec2};

use crate::explain::replay::{Around, MAX_EVENTS, Segment};
use crate::gui::platform::job::Job;

use crate::gui::widgets::theme;
use crate::model::units::{counted, thousands};
use crate::report::chart::Colour;
use crate::report::outcome::{Report, RunError};
use crate::report::overlay::Overlay;

pub(super) struct Playback {
    pub report: Arc<Report>,
    pub segment: Option<Segment>,
    recording: Option<Job<Result<Segment, RunError>>>,
    pub error: Option<String>,
    frame: Option<Frame>,
}

/// The latest instant that was worked out.
#[derive(Clone)]
struct Frame {
    /// The event, the time and the least length of a move.
    key: Option<(u64, f64, f64)>,
    overlay: Arc<Overlay>,
    tally: String,
}

impl Playback {
    pub(super) fn new(report: Arc<Report>) -> Self {
        Self { report, segment: None, recording: None, error: None, frame: None }
    }

    /// For the run after an edit. It shows this one's instant until it has its own, so that nothing flickers.
    pub(super) fn followed_by(&self, report: Arc<Report>) -> Self {
        Self { frame: self.frame.clone().map(|frame| Frame { key: None, ..frame }), ..Self::new(report) }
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
            self.recording = Some(Job::start_stepped(context, async move |control| {
                Segment::record(&report.plan, cursor, MAX_EVENTS, control).await
            }));
        }
        found.map(|(_, time)| time)
    }

    /// Works out the instant that [`Self::seek`] has reached.
    pub(super) fn look(&mut self, time: f64, least_move: f64) {
        let key = Some((self.event(), time, least_move));
        let Some(segment) = self.segment.as_ref().filter(|_| self.frame.as_ref().is_none_or(|it| it.key != key)) else {
            return;
        };
        let (state, ended) = (segment.state(), segment.state().all_ended());
        let failed = if ended.failed > 0 { format!(", {} failed", thousands(ended.failed)) } else { String::new() };
        let tally = format!(
            "{} in the system, {} completed{failed}",
            counted(state.present, "task"),
            thousands(ended.completed)
        );
        self.frame =
            Some(Frame { key, overlay: Arc::new(segment.overlay(&self.report.plan, time, least_move)), tally });
    }

    pub(super) fn forget_instant(&mut self) {
        self.frame = None;
    }

    pub(super) fn overlay(&self) -> Option<Arc<Overlay>> {
        self.frame.as_ref().map(|frame| frame.overlay.clone())
    }

    /// The counts of tasks and the meaning of the marks, at the bottom left of a board.
    pub(super) fn tally(&self, ui: &mut Ui, board: Rect) {
        let corner = Rect::from_min_max(pos2(board.left() + 6.0, board.bottom() - 26.0), board.max - vec2(96.0, 4.0));
        let mut ui = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::left_to_right(Align::Center)));
        let Some(frame) = &self.frame else { return theme::waiting(&mut ui) };
        let backing = egui::Frame::NONE.fill(theme::palette(&ui).canvas.gamma_multiply(0.9)).corner_radius(4);
        backing.inner_margin(Margin::symmetric(6, 0)).show(&mut ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            ui.label(RichText::new(&frame.tally).size(12.0));
            for (word, colour, radius) in [("queued task", Colour::WAITING, 0.0), ("data", Colour::TRANSFER, 4.0)] {
                if theme::fits(ui, &format!("___{word}")) {
                    let (_, mark) = ui.allocate_space(vec2(8.0, 8.0));
                    ui.painter().rect_filled(mark, radius, theme::chart_colour(colour, ui.visuals().dark_mode));
                    ui.add_space(-4.0);
                    ui.label(RichText::new(word).size(12.0).weak());
                }
            }
        });
    }
}
