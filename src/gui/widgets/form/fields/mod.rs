//! The form that draws: a label at the left and its field at the right, or one field to a cell of a table.

mod graph;
mod locking;
mod rows;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::gui::widgets::focus;
use egui::{Id, Rect, Response, RichText, Sense, Stroke, StrokeKind, TextEdit, Ui, WidgetInfo, WidgetType, vec2};

use self::locking::Locking;
use super::change::{Change, MIXED, Mixed, gesture};
use super::entry::{self, Entry, Tone, tool};
use super::{number, pick, picture, reference, reveal};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, PAD, RADIUS, ROW, SMALL, icon};
use crate::model::distribution::Distribution;
use crate::model::form::values::{Each, Key, Value};
use crate::model::form::{Choice, Field, FileKind, Form, Lines, Range, Rows, outline};
use crate::model::names::{Id as PartId, Ref, Target};
use crate::model::units::Dimension;

const FIELD_WIDTH: f32 = 220.0;

/// What a form and all the forms nested in it have in common.
pub(super) struct Shared<'a> {
    pub session: &'a mut Session,
    /// Given when many parts are edited at once.
    pub mixed: Option<&'a Mixed>,
    pub change: Option<Change>,
}

/// A row of a table.
pub(super) struct Cells<'a> {
    /// The key of each column's field, and its cell.
    pub cells: &'a [(&'static str, Rect)],
    pub row: usize,
}

pub(super) struct Fields<'a, 's> {
    pub ui: &'a mut Ui,
    pub shared: &'a mut Shared<'s>,
    pub scope: Id,
    pub cells: Option<Cells<'a>>,
    /// Where the fields begin. Nested forms keep it, so that all fields line up.
    column: f32,
    /// The space that an optional field has left for its value.
    slot: Option<(&'static str, Rect)>,
    /// The distribution whose parameters are being drawn.
    within: Option<&'static str>,
}

impl<'a, 's> Fields<'a, 's> {
    /// Draws a whole form. `mixed` is given when many parts are edited at once. A field is locked if it is in one of
    /// `owners`, where none is the model itself.
    pub(super) fn show(
        ui: &mut Ui,
        session: &mut Session,
        id_salt: impl egui::AsIdSalt,
        mixed: Option<&Mixed>,
        owners: &[Option<PartId>],
        describe: impl FnOnce(&mut dyn Form),
    ) -> Option<Change> {
        let restrictions = session.document.restrictions().cloned();
        let is_locked =
            |key: &str| restrictions.as_ref().is_some_and(|it| owners.iter().any(|&owner| it.is_locked(owner, key)));
        let mut shared = Shared { session, mixed, change: None };
        let scope = ui.id().with(id_salt);
        ui.vertical(|ui| {
            describe(&mut Locking { fields: &mut Fields::new(ui, &mut shared, scope), is_locked: &is_locked })
        });
        shared.change
    }

    fn new(ui: &'a mut Ui, shared: &'a mut Shared<'s>, scope: Id) -> Self {
        let column = ui.cursor().left() + (ui.available_width() * 0.46).clamp(70.0, 160.0);
        Self { ui, shared, scope, cells: None, column, slot: None, within: None }
    }

    /// Lays out the label of a field, and returns the space for its value.
    pub(super) fn row(&mut self, field: Field) -> Rect {
        if let Some((_, rect)) = self.slot.take().filter(|(key, _)| *key == field.key) {
            return rect;
        }
        if let Some(Cells { cells, .. }) = &self.cells {
            return cells.iter().find(|(key, _)| *key == field.key).map_or(Rect::ZERO, |(_, rect)| *rect);
        }
        let (_, rect) = self.ui.allocate_space(vec2(self.ui.available_width(), ROW));
        let (label, value) = rect.split_left_right_at_x(self.column);
        let indent = if self.within.is_some() { PAD } else { 0.0 };
        let words = label.with_min_x(label.left() + indent).with_max_x(label.right() - SMALL);
        entry::paint_text(self.ui, words, field.label, Tone::Weak.colour(self.ui));
        explain(self.ui.interact(label, self.id(field).with("label"), Sense::hover()), field, "");
        value.with_max_x(value.right().min(value.left() + FIELD_WIDTH))
    }

    /// Draws one labelled widget, and notes a change to it.
    fn widget(&mut self, field: Field, hint: &str, draw: impl FnOnce(&mut Ui, Id, &str, bool) -> (Response, Value)) {
        let rect = self.row(field);
        let (id, label, mixed) = (self.id(field), self.label(field), self.is_mixed(Key::Value(field.key)));
        let (response, value) = draw(&mut entry::child(self.ui, rect), id, &label, mixed);
        if response.changed() {
            self.set(field, gesture(&response), Key::Value(field.key), value);
        }
        self.finish(response, field, hint);
    }

    /// What the widget of every field gets: its help, and the focus if the user has asked to go to the field.
    fn finish(&self, response: Response, field: Field, hint: &str) {
        self.mark(&response, field);
        explain(response, field, hint);
    }

    pub(super) fn mark(&self, response: &Response, field: Field) {
        if self.cells.is_none() {
            reveal::drawn(self.ui, response, self.within.filter(|&label| label != field.label), field.key);
        }
    }

    pub(super) fn id(&self, field: Field) -> Id {
        self.scope.with((self.within, field.key))
    }

    /// The accessible name, which tells apart the fields that have one label.
    fn label(&self, field: Field) -> String {
        match (&self.cells, self.within) {
            (Some(cells), _) => format!("{} {}", field.label, cells.row + 1),
            (None, Some(owner)) if owner != field.label => format!("{owner}: {}", field.label),
            _ => field.label.into(),
        }
    }

    fn is_mixed(&self, key: Key) -> bool {
        self.shared.mixed.is_some_and(|mixed| mixed.contains(&key))
    }

    fn set(&mut self, field: Field, gesture: u64, key: Key, value: Value) {
        self.shared.change =
            Some(Change { label: format!("Change {}", field.label), gesture, setting: Some((key, value)) });
    }

    /// Returns whether the section is open.
    fn section_heading(&mut self, title: &'static str, used: bool) -> bool {
        // A section that the user has folded or unfolded stays so for every part. Until then, those in use are open.
        let (id, choice) = (self.scope.with(title), Id::new(("section", title)));
        let mut open =
            self.ui.data_mut(|data| data.get_temp(choice).unwrap_or_else(|| *data.get_temp_mut_or(id, used)));
        let (_, rect) = self.ui.allocate_space(vec2(self.ui.available_width(), ROW + 2.0));
        let response = self.ui.interact(rect, id, Sense::click());
        if response.clicked() || !open && reveal::must_unfold(self.ui, title) {
            open = !open;
            self.ui.data_mut(|data| data.insert_temp(choice, open));
        }
        response.widget_info(|| WidgetInfo::selected(WidgetType::CollapsingHeader, true, open, title));
        let (palette, painter) = (theme::palette(self.ui), self.ui.painter());
        let colour = if response.hovered() || response.has_focus() { palette.accent } else { palette.text };
        let text = theme::with_icon(if open { icon::CARET_DOWN } else { icon::CARET_RIGHT }, title);
        painter.hline(rect.x_range(), rect.top(), Stroke::new(1.0, palette.border.gamma_multiply(0.6)));
        let at = rect.left_center() + vec2(0.0, 3.0);
        let words = painter.text(at, egui::Align2::LEFT_CENTER, text, theme::bold(12.5), colour);
        if used && !open {
            painter.circle_filled(words.right_center() + vec2(GAP, 0.0), 2.5, palette.accent);
        }
        open
    }

    /// A sentence under a field.
    fn remark(&mut self, text: &str) {
        self.ui.add_space(-2.0);
        self.ui.label(RichText::new(text).size(11.5).weak());
    }

    /// Draws `body` with the fields still in their column.
    fn nested(&mut self, frame: egui::Frame, body: impl FnOnce(&mut Fields)) {
        let (scope, column, slot) = (self.scope, self.column, self.slot.take());
        frame.show(self.ui, |ui| body(&mut Fields { column, slot, ..Fields::new(ui, self.shared, scope) }));
    }

    fn shown(&self, to: &Ref, target: Target) -> (String, Tone) {
        let names = self.shared.session.document.names();
        match names.show(to) {
            name if name.is_empty() => (format!("choose a {}", target.noun()), Tone::Wrong),
            name => (name, if names.resolve(to).is_some() { Tone::Plain } else { Tone::Wrong }),
        }
    }
}

fn explain(response: Response, field: Field, hint: &str) {
    if !response.has_focus() && !response.dragged() && !field.help.is_empty() {
        response.on_hover_ui(|ui| {
            ui.label(theme::strong(field.label));
            ui.label(field.help);
            if !hint.is_empty() {
                ui.label(RichText::new(hint).small().weak());
            }
        });
    }
}

/// Splits space for an icon button off the right of a field.
fn beside(rect: Rect) -> (Rect, Rect) {
    let (field, button) = rect.split_left_right_at_x(rect.right() - ROW);
    (field.with_max_x(field.right() - 2.0), button)
}

/// An outlined button that stands where a value could be.
fn add_button(ui: &Ui, id: Id, rect: Rect, text: &str, label: &str) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    if response.hovered() || response.has_focus() {
        entry::paint_box(ui, &response);
    } else {
        ui.painter().rect_stroke(rect, RADIUS, Stroke::new(1.0, theme::palette(ui).border), StrokeKind::Inside);
    }
    let (words, plus) = beside(rect);
    entry::paint_text(ui, words.with_min_x(words.left() + GAP), text, Tone::Weak.colour(ui));
    entry::paint_text(ui, plus.with_min_x(plus.left() + 5.0), icon::PLUS, Tone::Weak.colour(ui));
    theme::named(response, label)
}

impl Form for Fields<'_, '_> {
    fn as_dyn(&mut self) -> &mut dyn Form {
        self
    }

    fn name(&mut self, name: &mut String) {
        if self.shared.mixed.is_some() {
            return;
        }
        self.widget(outline::NAME, "", |ui, id, label, _| {
            let entry = Entry { id, label, shown: name, exact: name, tone: Tone::Plain, draggable: false };
            let (response, typed) = entry.show(ui, |text| match text.trim() {
                "" => Err("A name cannot be empty.".into()),
                text => Ok(text.to_owned()),
            });
            typed.into_iter().for_each(|typed| *name = typed);
            (response, Value::Text(name.clone()))
        });
    }

    fn text(&mut self, field: Field, text: &mut String, lines: Lines) {
        let (id, mixed) = (self.id(field), self.is_mixed(Key::Value(field.key)));
        let rect = self.row(field);
        let mut typed = if mixed { String::new() } else { text.clone() };
        let lines = if self.cells.is_none() { lines } else { Lines::One };
        let many = lines == Lines::Many;
        let edit =
            if many { TextEdit::multiline(&mut typed).desired_rows(3) } else { TextEdit::singleline(&mut typed) };
        let edit = edit.id(id).margin(vec2(GAP, SMALL)).hint_text(if mixed { MIXED } else { "" });
        let response = if lines != Lines::One {
            self.ui.add_space(-SMALL);
            self.ui.add(edit.desired_width(f32::INFINITY))
        } else {
            entry::child(self.ui, rect).add(edit.min_size(rect.size()).desired_width(rect.width()))
        };
        entry::name(&response, &self.label(field));
        // All that is typed during one visit is one undo step.
        if response.gained_focus() || !response.has_focus() {
            self.ui.data_mut(|data| data.remove::<u64>(id));
        }
        if response.changed() {
            let fresh = gesture(&response);
            let visit = self.ui.data_mut(|data| *data.get_temp_mut_or(id, fresh));
            text.clone_from(&typed);
            self.set(field, visit, Key::Value(field.key), Value::Text(typed));
        }
        self.finish(response, field, "");
    }

    fn flag(&mut self, field: Field, flag: &mut bool) {
        self.widget(field, "", |ui, _, label, mixed| {
            let response = ui.add(egui::Checkbox::new(flag, "").indeterminate(mixed));
            entry::name(&response, label);
            (response, Value::Flag(*flag))
        });
    }

    fn number(&mut self, field: Field, value: &mut f64, dimension: Dimension, range: Range) {
        let hint = format!("Type a value like {}, or drag sideways.", dimension.name_and_example().1);
        self.widget(field, &hint, |ui, id, label, mixed| {
            (number::amount(ui, id, label, value, dimension, range, mixed), Value::Number(*value))
        });
    }

    fn integer(&mut self, field: Field, value: &mut i128, range: RangeInclusive<i128>) {
        self.widget(field, "Type a whole number, or drag sideways.", |ui, id, label, mixed| {
            (number::count(ui, id, label, value, range, mixed), Value::Integer(*value))
        });
    }

    fn pick(&mut self, field: Field, picked: &mut usize, choices: &[Choice]) {
        self.widget(field, "", |ui, id, label, mixed| {
            (pick::choose(ui, id, label, picked, choices, mixed), Value::Pick(*picked))
        });
        let plain = self.cells.is_some() || self.within.is_some() || self.is_mixed(Key::Value(field.key));
        if let Some(choice) = choices.get(*picked).filter(|choice| !plain && !choice.help.is_empty()) {
            self.remark(choice.help);
        }
    }

    fn file(&mut self, field: Field, path: &mut PathBuf, kind: FileKind) {
        let (id, label, mut space) = (self.id(field), self.label(field), self.row(field));
        let folder = (kind == FileKind::Utilisation).then_some((true, icon::FOLDERS, "Choose a folder"));
        for (folder, icon, title) in folder.into_iter().chain([(false, icon::FOLDER_OPEN, "Choose a file")]) {
            let button;
            (space, button) = beside(space);
            if tool(self.ui, id.with(folder), button, icon, title).clicked() {
                self.shared.session.request(Request::Pick { key: id, title: title.into(), folder });
            }
        }
        let exact = path.to_string_lossy();
        let (shown, tone) = match path.file_name() {
            _ if self.is_mixed(Key::Value(field.key)) => (MIXED.into(), Tone::Weak),
            Some(name) => (name.to_string_lossy(), Tone::Plain),
            None => ("none chosen".into(), Tone::Weak),
        };
        let entry = Entry { id, label: &label, shown: &shown, exact: &exact, tone, draggable: false };
        let (response, typed) = entry.show(&mut entry::child(self.ui, space), |text| Ok(PathBuf::from(text.trim())));
        let gesture = gesture(&response);
        self.finish(response, field, &exact);
        if let Some(new) = typed.or_else(|| self.shared.session.picked(id)) {
            let folder = &self.shared.session.document.model().folder;
            *path = new.strip_prefix(folder).map_or_else(|_| new.clone(), PathBuf::from);
            self.set(field, gesture, Key::Value(field.key), Value::File(path.clone()));
        }
    }

    fn reference(&mut self, field: Field, to: &mut Option<Ref>, target: Target, absent: Option<&'static str>) {
        let (text, tone) = match to {
            _ if self.is_mixed(Key::Value(field.key)) => (MIXED.into(), Tone::Weak),
            Some(to) => self.shown(to, target),
            None => (absent.unwrap_or_default().into(), Tone::Weak),
        };
        let (id, label, rect) = (self.id(field), self.label(field), self.row(field));
        let response = pick::dropdown(&mut entry::child(self.ui, rect), id, &label, &text, tone);
        if let Some(chosen) = reference::popup(&response, self.shared.session.document.names(), target, absent, &[]) {
            to.clone_from(&chosen);
            self.set(field, gesture(&response), Key::Value(field.key), Value::Reference(chosen));
        }
        self.finish(response, field, "");
    }

    fn references(&mut self, field: Field, to: &mut Vec<Ref>, target: Target, empty: &'static str) {
        let (id, rect, mixed) = (self.id(field), self.row(field), self.is_mixed(Key::Value(field.key)));
        if mixed {
            to.clear();
        }
        let before = to.clone();
        let text = match to.len() {
            _ if mixed => MIXED.into(),
            0 => empty.into(),
            listed => format!("{listed} listed"),
        };
        let response = add_button(self.ui, id, rect, &text, &format!("Add to {}", field.label));
        to.extend(reference::popup(&response, self.shared.session.document.names(), target, None, to).flatten());
        if self.cells.is_none() && !to.is_empty() {
            let mut step = None;
            let mut area = egui::ScrollArea::vertical().id_salt(id);
            area = area.max_height(8.5 * ROW).min_scrolled_height(8.5 * ROW);
            let names: Vec<(String, Tone)> = to.iter().map(|to| self.shown(to, target)).collect();
            self.ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                area.show_rows(ui, ROW, names.len(), |ui, range| {
                    focus::follow(ui, |ui| {
                        for (index, (name, tone)) in range.clone().zip(&names[range]) {
                            let (_, rect) = ui.allocate_space(vec2(ui.available_width().min(380.0), ROW));
                            let (words, asked) = rows::order_tools(ui, id.with(index), rect, name, index, names.len());
                            let text = format!("{}.  {name}", index + 1);
                            entry::paint_text(ui, words.with_min_x(words.left() + PAD), &text, tone.colour(ui));
                            step = step.or(asked);
                        }
                    })
                });
            });
            match step {
                Some(rows::Step::Remove(index)) => drop(to.remove(index)),
                Some(rows::Step::Swap(a, b)) => to.swap(a, b),
                None => {}
            }
        }
        if *to != before {
            self.set(field, gesture(&response), Key::Value(field.key), Value::References(to.clone()));
        }
        self.finish(response, field, "");
    }

    fn optional(
        &mut self,
        field: Field,
        present: &mut bool,
        absent: &'static str,
        body: &mut dyn FnMut(&mut dyn Form),
    ) {
        let (id, label, rect) = (self.id(field).with("presence"), self.label(field), self.row(field));
        let response = if *present {
            let (value, button) = beside(rect);
            let mut alone = false;
            body(&mut Each(|_, inner: Field, _| {
                alone |= inner.key == field.key;
                None
            }));
            self.slot = alone.then_some((field.key, value));
            if alone || self.cells.is_some() {
                body(self);
            } else {
                entry::paint_text(self.ui, value.shrink2(vec2(GAP, 0.0)), "on", Tone::Plain.colour(self.ui));
                let indented = egui::Frame::NONE.inner_margin(egui::Margin { left: PAD as i8, ..Default::default() });
                self.nested(indented, |form| body(form));
            }
            self.slot = None;
            tool(self.ui, id, button, icon::X, &format!("Clear {label}"))
        } else {
            let text = if self.is_mixed(Key::Presence(field.key)) { MIXED } else { absent };
            let response = add_button(self.ui, id, rect, text, &format!("Set {label}"));
            explain(response.clone(), field, "Click to set it.");
            response
        };
        self.mark(&response, field);
        if response.clicked() {
            *present = !*present;
            self.set(field, gesture(&response), Key::Presence(field.key), Value::Flag(*present));
        }
    }

    fn distribution(&mut self, field: Field, distribution: &mut Distribution<f64>, dimension: Dimension) {
        let (before, top) = (*distribution, self.ui.cursor().top());
        let top = self.slot.map_or(top, |(_, rect)| rect.top());
        if self.slot.is_none() {
            self.slot = Some((field.key, self.row(field)));
        }
        self.within = Some(field.label);
        distribution.describe(self, field, dimension);
        self.within = None;
        if let Some(change) = self.shared.change.as_mut().filter(|_| *distribution != before) {
            change.label = format!("Change {}", field.label);
            change.setting = Some((Key::Value(field.key), Value::Distribution(*distribution)));
        }
        if self.cells.is_some() || matches!(distribution, Distribution::Fixed(_)) {
            return;
        }
        // Beside the fields where there is space, and under them otherwise.
        let (left, right) = (self.column + FIELD_WIDTH + theme::WIDE, self.ui.max_rect().right());
        let rect = if right - left >= 180.0 {
            let bottom = (self.ui.cursor().top() - 6.0).min(top + 90.0);
            Rect::from_x_y_ranges(left..=right.min(left + 320.0), top..=bottom)
        } else {
            self.ui.allocate_space(vec2(self.ui.available_width(), 56.0)).1
        };
        picture::show(&mut entry::child(self.ui, rect), field.label, distribution, dimension);
        self.ui.add_space(SMALL);
    }

    fn section(&mut self, title: &'static str, used: bool, body: &mut dyn FnMut(&mut dyn Form)) {
        if self.cells.is_some() {
            return body(self);
        }
        if self.section_heading(title, used) {
            body(self);
            self.ui.add_space(2.0);
        }
    }

    fn graph(&mut self, graph: &mut crate::model::application::Graph) {
        let change = graph::show(self.ui, self.shared.session, self.scope, graph);
        // The field that changed is one of a task or an edge, and not of the part.
        self.shared.change = change.map(|change| Change { setting: None, ..change }).or(self.shared.change.take());
    }

    fn table(&mut self, field: Field, rows: &mut dyn Rows) {
        rows::table(self, field, rows);
    }

    fn list(&mut self, field: Field, rows: &mut dyn Rows) {
        rows::list(self, field, rows);
    }
}
