//! The time cursor, and playing a run on the drawing or two runs side by side.

mod bar;
mod events;
mod playback;
mod speed;
mod variants;

use egui::{Context, Ui};

use self::events::Events;
use self::playback::Playback;
pub(crate) use self::variants::Variants;
use crate::explain::replay::Around;

use crate::gui::state::command::Transport;
use crate::gui::state::session::Session;

use crate::gui::state::request::Request;

/// While playing, a move takes at least so many seconds of real time, so that it can be seen.
const LEAST_MOVE: f64 = 0.5;

#[derive(Default)]
pub(crate) struct Replay {
    playbacks: Vec<Playback>,
    /// The number of the session's run, if that is what is played.
    run: Option<u64>,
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

impl Replay {
    fn without_whole_run() -> Self {
        Self { cursor: Some(Around::Event(0)), ..Self::default() }
    }

    fn is_of_session(&self) -> bool {
        self.run.is_some()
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

    /// Once in each frame: plays the session's latest run, and tells the session the instant. The cursor stays at its
    /// time when the run changes, so that an edit shows what it changes at that instant.
    pub(crate) fn follow(&mut self, context: &Context, session: &mut Session) {
        if let Some(run) = session.run.as_ref().filter(|run| Some(run.number) != self.run) {
            let report = run.report.clone();
            self.playbacks = vec![match self.playbacks.first() {
                Some(old) => old.followed_by(report),
                None => Playback::new(report),
            }];
            (self.run, self.events) = (Some(run.number), self.events.renewed());
            self.cursor = self.cursor.map(|_| Around::Time(self.time));
        }
        session.requests.extend(self.advance(context).err().map(Request::Error));
        (session.time_cursor, session.instant) =
            (self.time_cursor(), self.playbacks.first().and_then(Playback::overlay));
    }

    /// Fails with the cause if the replay cannot go on, and then shows the whole run.
    fn advance(&mut self, context: &Context) -> Result<(), String> {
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
        if ready {
            let least_move = if self.playing { LEAST_MOVE * speed } else { 0.0 };
            self.playbacks.iter_mut().for_each(|playback| playback.look(self.time, least_move));
        }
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
        self.playbacks.iter_mut().filter(|_| cursor.is_none()).for_each(Playback::forget_instant);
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

    /// The counts of tasks at the cursor, over the corner of the drawing.
    pub(crate) fn tally(&self, ui: &mut Ui, drawing: egui::Rect) {
        self.playbacks.iter().filter(|_| self.cursor.is_some()).for_each(|playback| playback.tally(ui, drawing));
    }
}
