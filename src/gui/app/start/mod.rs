//! The start page: recovered work, a few first choices, recent files, and the examples and lessons.

mod card;
mod gallery;

use egui::{Align2, FontId, Key, Margin, Rect, RichText, Sides, TextEdit, Ui, UiBuilder, vec2};

use self::card::Card;
use self::gallery::{Gallery, card_width, heading};
use super::App;
use super::pending::Next;
use crate::gui::platform::files;
use crate::gui::state::command::{Command, View};
use crate::gui::state::request::Request;
use crate::gui::widgets::search::Query;
use crate::gui::widgets::theme::{self, GAP, PAD, WIDE, icon};
use crate::gui::widgets::{focus, keys};

/// In points.
const MAX_WIDTH: f32 = 1500.0;
const MIN_CARD_WIDTH: f32 = 225.0;
const MAX_COLUMNS: usize = 5;

#[derive(Default)]
pub(super) struct StartPage {
    search: String,
    /// Read when the page is first shown, so that opening a file does not wait for it.
    gallery: Option<Gallery>,
}

impl App {
    pub(super) fn start(&mut self, ui: &mut Ui) {
        let gallery = self.start.gallery.take().unwrap_or_default();
        theme::centre(ui, |ui| {
            theme::scrolled(ui, "start", |ui| {
                let margin = ((ui.available_width() - MAX_WIDTH) / 2.0).max(WIDE);
                let page = ui.available_rect_before_wrap().shrink2(vec2(margin, 0.0));
                ui.scope_builder(UiBuilder::new().max_rect(page), |ui| self.page(ui, &gallery));
            });
        });
        self.start.gallery = Some(gallery);
    }

    fn page(&mut self, ui: &mut Ui, gallery: &Gallery) {
        ui.spacing_mut().item_spacing = vec2(PAD, PAD);
        let columns = ((ui.available_width() / (MIN_CARD_WIDTH + PAD)) as usize).clamp(1, MAX_COLUMNS);
        let entered = self.header(ui);
        self.recovered_work(ui);
        let query = Query::new(&self.start.search);
        let chosen = if query.is_empty() {
            self.first_choices(ui, gallery, columns);
            gallery.show_all(ui, columns, &self.preferences.solved)
        } else {
            gallery
                .show_matches(ui, &query, columns, &self.preferences.solved)
                .or_else(|| entered.then(|| gallery.open_best(&query)).flatten())
        };
        if let Some(request) = chosen {
            self.start.search.clear();
            self.session.request(request);
        }
        ui.add_space(WIDE);
    }

    /// Returns whether Enter was pressed in the search field.
    fn header(&mut self, ui: &mut Ui) -> bool {
        let name = |ui: &mut Ui| {
            ui.label(RichText::new("CloudSketch").font(theme::bold(26.0)));
            ui.weak("Draw a datacenter, simulate it, and read the charts.");
        };
        let search = |ui: &mut Ui| {
            let id = ui.id().with("search");
            // Typing anywhere on the page searches.
            let is_letter = |event: &egui::Event| matches!(event, egui::Event::Text(text) if !text.trim().is_empty());
            if keys::are_active(ui) && !ui.text_edit_focused() && ui.input(|input| input.events.iter().any(is_letter)) {
                ui.memory_mut(|memory| memory.request_focus(id));
            }
            if keys::are_active(ui) && ui.input(|input| input.key_pressed(Key::Escape)) {
                self.start.search.clear();
            }
            let hint = theme::with_icon(icon::MAGNIFYING_GLASS, "Search the examples and lessons");
            let edit = TextEdit::singleline(&mut self.start.search).id(id).hint_text(hint);
            let edit = edit.background_color(theme::palette(ui).card).margin(Margin::symmetric(10, 7));
            let field = ui.add(edit.desired_width(280.0));
            if !field.has_focus() {
                ui.painter().rect_stroke(
                    field.rect,
                    theme::RADIUS,
                    (1.0, theme::palette(ui).border),
                    egui::StrokeKind::Inside,
                );
            }
            ui.ctx().accesskit_node_builder(id, |node| node.set_label("Search the examples and lessons"));
            field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
        };
        Sides::new().shrink_left().truncate().height(36.0).show(ui, name, search).1
    }

    fn recovered_work(&mut self, ui: &mut Ui) {
        let mut answer = None;
        for recoverable in self.recovery.recoverables() {
            let name = recoverable
                .origin
                .path
                .as_ref()
                .map_or(format!("\"{}\"", recoverable.model.name), |path| files::shown(path));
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
    }

    fn first_choices(&mut self, ui: &mut Ui, gallery: &Gallery, columns: usize) {
        heading(ui, "Start here");
        let (width, whole) = (card_width(ui, columns), ui.available_width());
        ui.horizontal_wrapped(|ui| {
            let blank = Card {
                title: "Empty canvas",
                text: "Draw your own cloud, from hosts, VMs and links.",
                width,
                is_solved: false,
            };
            let plus = |ui: &Ui, area: Rect| {
                let (font, colour) = (FontId::proportional(40.0), theme::palette(ui).accent);
                ui.painter().text(area.center(), Align2::CENTER_CENTER, icon::PLUS_CIRCLE, font, colour);
            };
            self.session.requests.extend(blank.show(ui, plus).clicked().then_some(Request::Do(Command::New)));
            for (item, title, text) in [
                (
                    gallery.first_example(),
                    "Try a small cloud",
                    "It runs at once: change a value, and watch the charts follow.",
                ),
                (
                    gallery.first_lesson(),
                    "Take the first lesson",
                    "Learn about hosts, VMs and tasks, in a few guided steps.",
                ),
            ] {
                self.session
                    .requests
                    .extend(item.and_then(|item| item.show_as(ui, &Card { title, text, width, is_solved: false })));
            }
            let rest = whole - (3 % columns) as f32 * (width + PAD);
            let (_, rect) = ui.allocate_space(vec2(rest.floor() - 1.0, Card::height(width)));
            self.own_files(ui, rect);
        });
    }

    /// The open model, the button that opens a file, and the recent files.
    fn own_files(&mut self, ui: &mut Ui, rect: Rect) {
        let palette = theme::palette(ui);
        ui.painter().rect(rect, 8.0, palette.card, (1.0, palette.border), egui::StrokeKind::Inside);
        let layout = egui::Layout::top_down(egui::Align::Min);
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect.shrink(GAP)).layout(layout));
        ui.spacing_mut().item_spacing.y = 0.0;
        let session = &self.session;
        let in_use = session.run.is_some() || session.document.is_modified() || session.origin.path.is_some();
        if in_use && theme::list_row(ui, icon::ARROW_LEFT, &format!("Back to {}", self.name()), true).clicked() {
            self.session.request(Request::Do(Command::Show(View::Model)));
        }
        if theme::list_row(ui, icon::FOLDER_OPEN, Command::Open.label(), false).clicked() {
            self.session.request(Request::Do(Command::Open));
        }
        ui.separator();
        if self.preferences.recent.is_empty() {
            let text = "Files that you open or save are listed here. You can also drop a file on this window.";
            egui::Frame::NONE.inner_margin(GAP).show(ui, |ui| ui.label(RichText::new(text).size(11.5).weak()));
        }
        let rows = |ui: &mut Ui| {
            for path in &self.preferences.recent {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let row = theme::list_row(ui, icon::CLOCK_COUNTER_CLOCKWISE, &name, false);
                if row.on_hover_text(files::shown(path)).clicked() {
                    self.session.requests.push(Request::Read(path.clone()));
                }
            }
        };
        egui::ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| focus::follow(ui, rows));
    }
}
