//! The tabs and the Run button.

use egui::{Button, Color32, Margin, Panel, ProgressBar, Rect, RichText, Sides, Ui, UiBuilder, vec2};

use super::App;
use crate::gui::state::command::{Command, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::commands;
use crate::gui::widgets::theme::{self, icon};

/// In points. In a narrower window than `ONE_ROW`, the tabs stand under the menus.
const MENUS_WIDTH: f32 = 350.0;
const ONE_ROW: f32 = 1000.0;

impl App {
    pub(super) fn bars(&mut self, ui: &mut Ui) {
        Panel::top("bars").frame(theme::panel(ui).inner_margin(Margin::symmetric(8, 5))).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let top = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), 26.0));
            let (menus, rest) = top.split_left_right_at_x(top.left() + MENUS_WIDTH);
            ui.scope_builder(UiBuilder::new().max_rect(menus), |ui| self.menu_bar(ui));
            if !self.start_page {
                let row = if top.width() >= ONE_ROW { rest } else { top.translate(vec2(0.0, 28.0)) };
                ui.scope_builder(UiBuilder::new().max_rect(row), |ui| self.tabs(ui));
            }
        });
    }

    fn tabs(&mut self, ui: &mut Ui) {
        let (view, mut chosen) = (self.views.view, None);
        let has_marks =
            view == View::Marks || self.marks.has_class() || self.session.document.model().master().is_some();
        let views = View::ALL.into_iter().filter(|&it| it != View::Marks || has_marks);
        let tabs = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = theme::PAD;
            chosen = views.filter(|&it| theme::tab(ui, it.title(), it == view).clicked()).last();
        };
        Sides::new().height(theme::ROW).show(ui, tabs, |ui| self.run_controls(ui));
        self.session.requests.extend(chosen.map(|view| Request::Do(Command::Show(view))));
    }

    fn run_controls(&mut self, ui: &mut Ui) {
        if let Some(progress) = self.views.runner.progress() {
            commands::button(ui, &mut self.session, icon::STOP, Command::Stop);
            ui.add(ProgressBar::new(progress).desired_width(140.0).show_percentage());
        } else if theme::primary_button(ui, icon::PLAY, "Run")
            .on_hover_text("Runs the model and shows its results (F5).")
            .clicked()
        {
            self.session.request(Request::Do(Command::Run));
        }
        self.live_box(ui);
        let help = "Hides the panels, enlarges the text for a projector, and steps through the saved views (F11).";
        if theme::button(ui, icon::PRESENTATION, "Present").on_hover_text(help).clicked() {
            self.session.request(Request::Do(Command::Present));
        }
        if self.session.errors() > 0 {
            self.problem_link(ui, theme::palette(ui).error, icon::WARNING_CIRCLE, "Cannot run");
        } else if !self.session.problems.is_empty() {
            self.problem_link(ui, theme::palette(ui).warning, icon::WARNING, "Check the warnings");
        }
        if let Some(text) =
            self.views.runner.live_limit().filter(|_| self.preferences.live && self.session.errors() == 0)
        {
            let shown = if theme::fits(ui, text) { text } else { icon::HOURGLASS };
            ui.colored_label(theme::palette(ui).warning, shown).on_hover_text(text);
        }
    }

    /// Says beside Run that the model has problems. A click opens their list.
    fn problem_link(&mut self, ui: &mut Ui, colour: Color32, glyph: &str, label: &str) {
        let text = Some(theme::with_icon(glyph, label)).filter(|text| theme::fits(ui, text)).unwrap_or(glyph.into());
        let button = Button::new(RichText::new(text).color(colour)).frame_when_inactive(false);
        let first = self.session.problems.first().map(ToString::to_string).unwrap_or_default();
        if theme::named(ui.add(button), label).on_hover_text(first).clicked() {
            self.session.request(Request::Do(Command::ShowProblems));
        }
    }

    pub(super) fn live_box(&mut self, ui: &mut Ui) {
        if ui
            .checkbox(&mut self.preferences.live, "Live")
            .on_hover_text("Runs the model again after every edit.")
            .changed()
        {
            self.views.runner.retry_live();
        }
    }
}
