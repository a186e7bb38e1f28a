//! The time cursor, and playing a run on the drawing or two runs side by side.

mod bar;
mod events;
mod playback;
mod speed;

use std::sync::Arc;

use crate::gui::state::request::Request;
use egui::{Context, Ui};

use self::events::Events;
use self::playback::Playback;
use crate::explain::replay::Around;
use crate::gui::platform::job::Job;
use crate::gui::state::command::Transport;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme;
use crate::model::Model;
use crate::report::outcome::{self, Detail, Options, Report, RunError};

/// How long a VM takes to cross the canvas, in seconds of real time.
const ANIMATION_SECONDS: f64 = 0.8;

type Titled = (String, Report);

/// By default it plays the session's latest run.
#[derive(Default)]
pub(crate) struct Replay {
    playbacks: Vec<Playback>,
    source: Source,
    /// None shows the whole run. An event is one of the first playback's.
    cursor: Option<Around>,
    time: f64,
    playing: bool,
    /// A real time and the simulated time then, from which playing goes on.
    anchor: Option<(f64, f64)>,
    /// None for the speed that suits the run's length.
    speed: Option<f64>,
    events: Events,
}

enum Source {
    /// The session's run with this number.
    Session(Option<u64>),
    /// Variants of a comparison, with the job that runs them.
    Variants(Option<Job<Result<Vec<Titled>, RunError>>>),
}

impl Default for Source {
    fn default() -> Self {
        Self::Session(None)
    }
}

impl Replay {
    pub(crate) fn side_by_side(context: &Context, models: Vec<(String, Model)>) -> Self {
        let job = Job::start(context, move |control| {
            let options = Options { detail: Detail::Summary, control: control.clone(), ..Options::default() };
            models.into_iter().map(|(title, model)| Ok((title, outcome::run(&model, &options)?))).collect()
        });
        Self { source: Source::Variants(Some(job)), cursor: Some(Around::Event(0)), ..Self::default() }
    }

    fn is_of_session(&self) -> bool {
        matches!(self.source, Source::Session(_))
    }

    pub(crate) fn time_cursor(&self) -> Option<f64> {
        self.cursor.map(|_| self.time)
    }

    fn end(&self) -> f64 {
        self.playbacks.iter().map(|playback| playback.report.records.end).fold(0.0, f64::max)
    }

    fn speed(&self) -> f64 {
        self.speed.unwrap_or_else(|| speed::usual(self.end()))
    }

    /// Takes up a new run. The cursor stays at its time, so that an edit shows what it changes at that instant.
    fn follow(&mut self, session: &Session) -> Result<(), String> {
        match &mut self.source {
            Source::Session(number) => {
                let Some(run) = session.run.as_ref().filter(|run| Some(run.number) != *number) else { return Ok(()) };
                *number = Some(run.number);
                self.playbacks = vec![Playback::new("Tasks".into(), run.report.clone(), session.document.model())];
                (self.cursor, self.events) = (self.cursor.map(|_| Around::Time(self.time)), self.events.renewed());
            }
            Source::Variants(job) => {
                let Some(outcome) = job.as_ref().and_then(Job::poll) else { return Ok(()) };
                *job = None;
                for (title, report) in outcome?.map_err(|error| error.to_string())? {
                    let report = Arc::new(report);
                    self.playbacks.push(Playback::new(title, report.clone(), &report.plan.model));
                }
            }
        }
        Ok(())
    }

    /// Once in each frame. Fails with the cause if the replay cannot go on, and then shows the whole run.
    pub(crate) fn advance(&mut self, context: &Context, session: &Session) -> Result<(), String> {
        self.follow(session)?;
        let (end, speed, now) = (self.end(), self.speed(), context.input(|input| input.time));
        let (Some(cursor), Some((first, others))) = (&mut self.cursor, self.playbacks.split_first_mut()) else {
            return Ok(());
        };
        if let Some((began, from)) = self.anchor {
            *cursor = Around::Time((from + (now - began) * speed).min(end));
        }
        let wanted = if let Around::Time(time) = *cursor { Around::Time(time.min(end)) } else { *cursor };
        let reached = first.seek(context, wanted);
        self.time = reached.unwrap_or(if let Around::Time(time) = wanted { time } else { self.time });
        let behind =
            others.iter_mut().map(|it| it.seek(context, Around::Time(self.time))).filter(Option::is_none).count();
        // The clock stands still while a part of the run is simulated again.
        let ready = reached.is_some() && behind == 0;
        self.playing &= !(ready && self.time >= end && self.anchor.is_some());
        self.anchor = (self.playing && ready).then_some(self.anchor.unwrap_or((now, self.time)));
        if self.anchor.is_some() {
            context.request_repaint();
        }
        let error = self.playbacks.iter_mut().find_map(|playback| playback.error.take());
        error.map_or(Ok(()), |cause| {
            self.go_to(context, None);
            Err(cause)
        })
    }

    fn go_to(&mut self, context: &Context, cursor: Option<Around>) {
        (self.cursor, self.playing, self.anchor) = (cursor, false, None);
        context.request_repaint();
    }

    /// Moves the cursor to a time, or else shows the whole run.
    pub(crate) fn seek(&mut self, context: &Context, time: Option<f64>) {
        self.time = time.map_or(0.0, |time| time.max(0.0));
        self.go_to(context, time.map(|_| Around::Time(self.time)));
    }

    pub(crate) fn act(&mut self, context: &Context, action: Transport) {
        let Some(first) = self.playbacks.first() else { return };
        let (event, ended) = if self.cursor.is_some() { (first.event(), first.is_at_end()) } else { (0, false) };
        match action {
            Transport::Play if self.playing => self.go_to(context, self.cursor),
            Transport::Play => {
                let from = self.time_cursor().filter(|&time| time < self.end());
                self.seek(context, from.or(Some(0.0)));
                self.playing = true;
            }
            Transport::Rewind => self.go_to(context, Some(Around::Event(0))),
            Transport::Back => self.go_to(context, Some(Around::Event(event.saturating_sub(1)))),
            Transport::Forward => self.go_to(context, Some(Around::Event(event + u64::from(!ended)))),
            Transport::WholeRun if self.is_of_session() => self.seek(context, None),
            Transport::WholeRun => {}
        }
    }

    /// The list of events. A click on one moves the cursor there.
    pub(crate) fn events(&mut self, ui: &mut Ui) {
        let Some(playback) = self.playbacks.first_mut() else {
            ui.weak("The events appear here when the model has run.");
            return;
        };
        if self.cursor.is_none() && playback.error.is_none() {
            playback.seek(ui.ctx(), Around::Event(0));
        }
        if let Some(event) = self.events.show(ui, playback) {
            self.go_to(ui.ctx(), Some(Around::Event(event)));
        }
    }

    /// Fills the remaining space with the variants and their time bar. Returns whether they stay open.
    pub(crate) fn show_variants(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        if let Err(cause) = self.advance(ui.ctx(), session) {
            session.request(Request::Error(cause));
            return false;
        }
        let mut open = true;
        self.bar(ui, |ui| open = !theme::button(ui, theme::icon::X, "Close the replay").clicked());
        self.boards(ui);
        open
    }

    /// Each run on a board of its own.
    pub(crate) fn boards(&mut self, ui: &mut Ui) {
        // Stepping shows each event as done, without animation.
        let moving = matches!(self.cursor, Some(Around::Time(_)));
        let (time, animation_s) = (self.time, if moving { ANIMATION_SECONDS * self.speed() } else { 0.0 });
        theme::centre(ui, |ui| {
            let (area, count) = (ui.max_rect(), self.playbacks.len() as f32);
            for (playback, index) in self.playbacks.iter_mut().zip(0u8..) {
                let rect = egui::Rect::from_min_size(
                    area.lerp_inside(egui::vec2(f32::from(index) / count, 0.0)),
                    area.size() / egui::vec2(count, 1.0),
                );
                playback.show(
                    &mut ui.new_child(egui::UiBuilder::new().id_salt(index).max_rect(rect)),
                    time,
                    animation_s,
                );
                ui.painter().vline(rect.left(), rect.y_range(), (1.0, theme::palette(ui).border));
            }
            if self.playbacks.is_empty() {
                ui.centered_and_justified(Ui::spinner);
            }
        });
    }
}
