//! Short messages at the bottom of the window, which disappear by themselves.

use egui::{Align2, Context, Frame, Label, Order};

use crate::gui::widgets::theme;

/// The shortest time that a notice is shown, in seconds.
const MIN_SECONDS: f64 = 4.0;
/// A longer notice stays until it can be read at this speed.
const CHARACTERS_PER_SECOND: f64 = 10.0;
const MAX_WIDTH: f32 = 720.0;

/// The notices of the latest action.
#[derive(Default)]
pub(super) struct Notices {
    lines: Vec<String>,
    /// The pass in which they were added, and its time.
    added: (u64, f64),
}

impl Notices {
    /// Notices of one frame are shown together, and replace earlier ones.
    pub(super) fn add(&mut self, context: &Context, text: String) {
        let pass = context.cumulative_pass_nr();
        if pass != self.added.0 {
            self.lines.clear();
        }
        self.lines.push(text);
        self.added = (pass, context.input(|input| input.time));
    }

    /// `raised` is the height of a panel that the notices must not cover.
    pub(super) fn show(&mut self, context: &Context, raised: f32) {
        let characters: usize = self.lines.iter().map(|line| line.chars().count()).sum();
        let seconds = (characters as f64 / CHARACTERS_PER_SECOND).max(MIN_SECONDS);
        let left = self.added.1 + seconds - context.input(|input| input.time);
        if left <= 0.0 || self.lines.is_empty() {
            return self.lines.clear();
        }
        context.request_repaint_after_secs(left as f32);
        let area = egui::Area::new("notices".into()).order(Order::Tooltip).interactable(false);
        area.anchor(Align2::CENTER_BOTTOM, [0.0, -48.0 - raised]).show(context, |ui| {
            ui.set_max_width(MAX_WIDTH.min(context.content_rect().width() - 64.0));
            Frame::popup(ui.style()).inner_margin(theme::PAD).show(ui, |ui| {
                for line in &self.lines {
                    ui.add(Label::new(line).wrap());
                }
            });
        });
    }
}
