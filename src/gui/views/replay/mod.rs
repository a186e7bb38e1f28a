//! Playing a run on the canvas, or two side by side.

mod events;
mod playback;

use std::sync::Arc;

use egui::{Context, Key, Margin, Modifiers, Panel, Slider, Ui};

use self::events::Events;
use self::playback::Playback;
use crate::explain::replay::Around;
use crate::gui::platform::job::Job;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::keys;
use crate::gui::widgets::theme::{self, icon};
use crate::model::Model;
use crate::model::quantity::Seconds;
use crate::report::outcome::{self, Detail, Options, Report, RunError};

/// At the usual speed, a whole run plays in so many seconds.
const LENGTH: f64 = 30.0;
const SPEEDS: [f64; 7] = [0.01, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0];
/// How long a VM takes to cross the canvas, in seconds of real time.
const ANIMATION_SECONDS: f64 = 0.8;

type Titled = (String, Report);

pub(crate) struct Replay {
    playbacks: Vec<Playback>,
    /// Runs the models of a comparison.
    loading: Option<Job<Result<Vec<Titled>, RunError>>>,
    /// The number of the session's run, if that is what is played.
    run: Option<u64>,
    /// An event is one of the first playback's.
    cursor: Around,
    time: f64,
    playing: bool,
    speed: f64,
    events: Events,
}

impl Replay {
    fn new(playbacks: Vec<Playback>, run: Option<u64>) -> Self {
        Self {
            playbacks,
            loading: None,
            run,
            cursor: Around::Event(0),
            time: 0.0,
            playing: false,
            speed: 1.0,
            events: Events::default(),
        }
    }

    pub(crate) fn of_run(session: &Session) -> Option<Self> {
        let run = session.run.as_ref()?;
        let drawn = if session.current().is_some() { session.document.model() } else { &run.report.plan.model };
        Some(Self::new(vec![Playback::new("Tasks".into(), run.report.clone(), drawn)], Some(run.number)))
    }

    pub(crate) fn side_by_side(context: &Context, models: Vec<(String, Model)>) -> Self {
        let job = Job::start(context, move |control| {
            let options = Options { detail: Detail::Summary, control: control.clone(), ..Options::default() };
            models.into_iter().map(|(title, model)| Ok((title, outcome::run(&model, &options)?))).collect()
        });
        Self { loading: Some(job), ..Self::new(Vec::new(), None) }
    }

    /// For the charts of the session's run.
    pub(crate) fn time_cursor(&self) -> Option<f64> {
        self.run.map(|_| self.time)
    }

    fn end(&self) -> f64 {
        self.playbacks.iter().map(|playback| playback.report.records.end).fold(0.0, f64::max)
    }

    /// Simulated seconds per second of real time.
    fn time_scale(&self) -> f64 {
        self.end() / LENGTH * self.speed
    }

    /// Fails with the cause if the replay cannot go on.
    fn advance(&mut self, context: &Context) -> Result<(), String> {
        if let Some(outcome) = self.loading.as_ref().and_then(Job::poll) {
            self.loading = None;
            let reports = outcome?
                .map_err(|error| error.to_string())?
                .into_iter()
                .map(|(title, report)| (title, Arc::new(report)));
            self.playbacks =
                reports.map(|(title, report)| Playback::new(title, report.clone(), &report.plan.model)).collect();
        }
        let (end, time_scale) = (self.end(), self.time_scale());
        let Some((first, others)) = self.playbacks.split_first_mut() else { return Ok(()) };
        let reached = first.seek(context, self.cursor);
        self.time = reached.unwrap_or(if let Around::Time(time) = self.cursor { time } else { self.time });
        let behind = others
            .iter_mut()
            .filter_map(|playback| playback.seek(context, Around::Time(self.time)).is_none().then_some(()))
            .count();
        if self.playing && reached.is_some() && behind == 0 {
            self.playing = self.time < end;
            self.cursor = Around::Time(
                (self.time + time_scale * f64::from(context.input(|input| input.stable_dt).min(0.25))).min(end),
            );
            context.request_repaint();
        }
        self.playbacks.iter().find_map(|playback| playback.error.clone()).map_or(Ok(()), Err)
    }

    fn go_to(&mut self, context: &Context, cursor: Around) {
        (self.cursor, self.playing) = (cursor, false);
        context.request_repaint();
    }

    fn playback_controls(&mut self, ui: &mut Ui) {
        let free = keys::are_active(ui) && ui.memory(|memory| memory.focused().is_none());
        let pressed = |ui: &mut Ui, glyph, label, key| {
            theme::icon_button(ui, glyph, label).clicked()
                || free && ui.input_mut(|it| it.consume_key(Modifiers::NONE, key))
        };
        let (event, ended) =
            self.playbacks.first().map_or((0, true), |playback| (playback.event(), playback.is_at_end()));
        if pressed(ui, icon::SKIP_BACK, "Back to the start", Key::Home) {
            self.go_to(ui.ctx(), Around::Event(0));
        }
        if pressed(ui, icon::CARET_LEFT, "Previous event", Key::ArrowLeft) {
            self.go_to(ui.ctx(), Around::Event(event.saturating_sub(1)));
        }
        let (glyph, label) = if self.playing { (icon::PAUSE, "Pause") } else { (icon::PLAY, "Play") };
        if theme::primary_button(ui, glyph, label).clicked() || free && ui.input(|input| input.key_pressed(Key::Space))
        {
            self.playing ^= true;
            self.cursor = if self.playing && self.time >= self.end() { Around::Event(0) } else { self.cursor };
        }
        if pressed(ui, icon::CARET_RIGHT, "Next event", Key::ArrowRight) && !ended {
            self.go_to(ui.ctx(), Around::Event(event + 1));
        }
        theme::combo("speed", &format!("{}×", self.speed)).width(64.0).show_ui(ui, |ui| {
            SPEEDS.into_iter().for_each(|speed| _ = ui.selectable_value(&mut self.speed, speed, format!("{speed}×")));
        });
    }

    /// The time bar, which stays in every view. Returns whether the replay stays open: a new run ends it.
    pub(crate) fn bar(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        if let Err(cause) = self.advance(ui.ctx()) {
            session.request(Request::Error(cause));
            return false;
        }
        let mut open = self.run.is_none_or(|number| session.run.as_ref().is_some_and(|run| run.number == number));
        Panel::bottom("time").frame(theme::panel(ui).inner_margin(Margin::symmetric(8, 6))).show(ui, |ui| {
            ui.horizontal(|ui| {
                self.playback_controls(ui);
                let (mut time, end) = (self.time, self.end());
                ui.spacing_mut().slider_width = (ui.available_width() - 190.0).max(40.0);
                let slider = ui.add(Slider::new(&mut time, 0.0..=end).show_value(false).smart_aim(false));
                slider.widget_info(|| egui::WidgetInfo::slider(true, time, "Time"));
                if slider.changed() {
                    self.go_to(ui.ctx(), Around::Time(time));
                }
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    open &= !theme::icon_button(ui, icon::X, "Close the replay").clicked();
                    ui.label(format!("{} of {}", Seconds(self.time), Seconds(end)));
                });
            });
        });
        open
    }

    /// Takes the place of the Design view.
    pub(crate) fn show(&mut self, ui: &mut Ui) {
        if let [playback] = &self.playbacks[..] {
            let panel = Panel::right("events").frame(theme::panel(ui)).default_size(310.0).size_range(240.0..=600.0);
            if let Some(event) =
                panel.show(ui, |ui| (self.events.show(ui, playback), ui.take_available_space()).0).inner
            {
                self.go_to(ui.ctx(), Around::Event(event));
            }
        }
        // Stepping shows each event as done, without animation.
        let (time, animation_s) = (
            self.time,
            if matches!(self.cursor, Around::Time(_)) { ANIMATION_SECONDS * self.time_scale() } else { 0.0 },
        );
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
