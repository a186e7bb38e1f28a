//! The start page: recovered work, recent files, examples and lessons.

use std::sync::LazyLock;

use egui::text::{LayoutJob, TextWrapping};
use egui::{FontId, RichText, Sense, StrokeKind, Ui, vec2};

use super::App;
use super::pending::Next;
use crate::examples::{EXAMPLES, Example};
use crate::gui::state::command::{Command, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::commands;
use crate::gui::widgets::theme::{self, GAP, PAD, WIDE, icon};
use crate::lesson;
use crate::model::Model;

static MODELS: LazyLock<Vec<(&Example, Model)>> =
    LazyLock::new(|| EXAMPLES.iter().filter_map(|it| Some((it, it.model().ok()?))).collect());

/// Cards of a title and its first sentence. Returns the index of the one that was clicked.
fn cards(ui: &mut Ui, heading: &str, cards: &[(String, &str)]) -> Option<usize> {
    ui.add_space(PAD);
    ui.label(RichText::new(heading).font(theme::bold(15.0)));
    let columns = ((ui.available_width() / 260.0) as usize).max(1);
    let (size, palette, mut clicked) =
        (vec2((ui.available_width() + GAP) / columns as f32 - GAP, 78.0), theme::palette(ui), None);
    for (row, cards) in cards.chunks(columns).enumerate() {
        ui.horizontal(|ui| {
            for (column, (title, text)) in cards.iter().enumerate() {
                let (rect, response) = ui.allocate_exact_size(size, Sense::click());
                let highlighted = response.hovered() || response.has_focus();
                ui.painter().rect(
                    rect,
                    8.0,
                    palette.card,
                    (1.0, if highlighted { palette.accent } else { palette.border }),
                    StrokeKind::Inside,
                );
                let sentence = text.find(". ").map_or(*text, |end| &text[..=end]);
                for (words, font, colour, top, max_rows) in [
                    (title.as_str(), theme::bold(13.0), palette.text, 9.0, 1),
                    (sentence, FontId::proportional(11.5), palette.weak, 28.0, 3),
                ] {
                    let wrap = TextWrapping { max_width: size.x - 2.0 * PAD, max_rows, ..TextWrapping::default() };
                    let galley = ui
                        .painter()
                        .layout_job(LayoutJob { wrap, ..LayoutJob::simple_singleline(words.into(), font, colour) });
                    ui.painter().galley(rect.min + vec2(PAD, top), galley, colour);
                }
                if response.gained_focus() {
                    response.scroll_to_me(None);
                }
                clicked = theme::named(response, title)
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .clicked()
                    .then_some(row * columns + column)
                    .or(clicked);
            }
        });
    }
    clicked
}

impl App {
    pub(super) fn start(&mut self, ui: &mut Ui) {
        theme::centre(ui, |ui| {
            theme::scrolled(ui, "start", |ui| {
                let margin = ((ui.available_width() - 1120.0) / 2.0).max(PAD);
                ui.scope_builder(
                    egui::UiBuilder::new().max_rect(ui.available_rect_before_wrap().shrink2(vec2(margin, 0.0))),
                    |ui| {
                        self.welcome(ui);
                        self.catalogue(ui);
                        ui.add_space(WIDE);
                    },
                );
            });
        });
    }

    fn welcome(&mut self, ui: &mut Ui) {
        ui.add_space(GAP);
        ui.label(RichText::new("CloudSketch").font(theme::bold(26.0)));
        ui.weak("Draw a datacenter, simulate it, and read the charts.");
        ui.add_space(GAP);
        ui.horizontal(|ui| {
            if theme::primary_button(ui, icon::PLUS, "Empty canvas").clicked() {
                self.session.request(Request::Do(Command::New));
            }
            commands::button(ui, &mut self.session, icon::FOLDER_OPEN, Command::Open);
            let in_use =
                self.session.run.is_some() || self.session.document.is_modified() || self.session.origin.path.is_some();
            if in_use && theme::button(ui, icon::ARROW_LEFT, &format!("Back to {}", self.name())).clicked() {
                self.session.request(Request::Do(Command::Show(View::Model)));
            }
        });
        let mut answer = None;
        for recoverable in self.recovery.recoverables() {
            let name = recoverable
                .origin
                .path
                .as_ref()
                .map_or(format!("\"{}\"", recoverable.model.name), |path| path.display().to_string());
            theme::card(ui).stroke((1.0, theme::palette(ui).warning)).show(ui, |ui| {
                let text = format!("CloudSketch closed with unsaved work on {name}.");
                egui::Sides::new().shrink_left().truncate().show(
                    ui,
                    |ui| ui.label(text),
                    |ui| {
                        ui.push_id(recoverable.id(), |ui| {
                            let recover = theme::primary_button(ui, icon::LIFEBUOY, "Recover").clicked();
                            if ui.button("Discard").clicked() || recover {
                                answer = Some((recoverable.clone(), recover));
                            }
                        });
                    },
                );
            });
        }
        match answer {
            Some((recoverable, true)) => self.leave(ui.ctx(), Next::Recover(Box::new(recoverable))),
            Some((recoverable, false)) => self.recovery.discard(&recoverable),
            None => {}
        }
        if !self.preferences.recent.is_empty() {
            ui.horizontal_wrapped(|ui| {
                ui.weak("Recent:");
                for path in &self.preferences.recent {
                    if ui
                        .link(path.file_name().unwrap_or_default().to_string_lossy())
                        .on_hover_text(path.display().to_string())
                        .clicked()
                    {
                        self.session.request(Request::Read(path.clone()));
                    }
                }
            });
        }
    }

    fn catalogue(&mut self, ui: &mut Ui) {
        for (index, topic) in MODELS.chunk_by(|a, b| a.0.topic == b.0.topic).enumerate() {
            let all: Vec<_> = topic.iter().map(|(_, model)| (model.name.clone(), model.description.as_str())).collect();
            self.session
                .requests
                .extend(cards(ui, topic[0].0.topic, &all).map(|it| Request::open(topic[it].1.clone())));
            if index == 0 {
                let all: Vec<_> = lesson::built_in()
                    .iter()
                    .zip(1..)
                    .map(|(it, number)| (format!("{number}. {}", it.title), it.summary.as_str()))
                    .collect();
                self.session
                    .requests
                    .extend(cards(ui, "Lessons", &all).map(|it| Request::lesson(&lesson::built_in()[it])));
            }
        }
    }
}
