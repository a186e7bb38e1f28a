//! The table of a class, and what it missed most.

use egui::{Key, Label, Modifiers, ProgressBar, RichText, Sense, Ui};
use egui_extras::{Column, TableBuilder};

use crate::gui::widgets::keys;
use crate::gui::widgets::prose::{self, tick};
use crate::gui::widgets::theme::{self, ROW, icon};
use crate::lesson::class::{Class, Row};
use crate::lesson::total;
use crate::model::units::counted;

const MAX_DIFFICULTIES: usize = 5;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Order {
    #[default]
    Student,
    Points,
}

#[derive(Default)]
pub(super) struct ClassTable {
    order: Order,
    /// The index of the row that is open.
    pub selected: Option<usize>,
    /// Whether to scroll to it.
    has_moved: bool,
}

pub(super) fn summary(ui: &mut Ui, class: &Class) {
    let marked: Vec<&Row> = class.rows.iter().filter(|row| row.outcome.is_some()).collect();
    let mean = total(marked.iter().map(|row| class.points(row))) / marked.len().max(1) as f64;
    let unmarked: usize = marked.iter().map(|row| class.unmarked(row)).sum();
    let waiting = if unmarked > 0 { format!(" Written answers still to mark: {unmarked}.") } else { String::new() };
    ui.label(format!(
        "{}, with a mean of {mean:.1} of {} points.{waiting}",
        counted(class.rows.len() as u64, "submission"),
        class.lesson.points()
    ));
    let missed: Vec<_> = class.difficulties().into_iter().filter(|it| it.missed > 0).take(MAX_DIFFICULTIES).collect();
    if !missed.is_empty() {
        ui.label(theme::strong("Missed most"));
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    for it in missed {
        ui.horizontal(|ui| {
            let bar = ProgressBar::new(it.missed as f32 / it.marked as f32).fill(theme::palette(ui).warning);
            ui.add(bar.desired_width(80.0).desired_height(8.0));
            ui.add(
                Label::new(format!(
                    "{} of {} missed: {}",
                    it.missed,
                    it.marked,
                    it.label.replace(char::is_control, " ")
                ))
                .truncate(),
            );
        });
    }
}

fn cell(ui: &mut Ui, text: impl Into<RichText>) {
    ui.add(Label::new(text.into()).truncate().selectable(false));
}

fn points(ui: &mut Ui, mark: RichText, earned: Option<f64>, most: f64) {
    ui.spacing_mut().item_spacing.x = 3.0;
    cell(ui, mark);
    earned.filter(|_| most > 0.0).into_iter().for_each(|earned| cell(ui, earned.to_string()));
}

fn show_row(cells: &mut egui_extras::TableRow, class: &Class, row: &Row) {
    let exercise = &class.lesson.exercise;
    cells.col(|ui| cell(ui, row.student().replace(char::is_control, " ")));
    if row.outcome.is_none() {
        cells.col(|ui| cell(ui, RichText::new("…").weak()));
        return;
    }
    cells.col(|ui| {
        cell(ui, theme::strong(format!("{}{}", class.points(row), if class.unmarked(row) > 0 { " + ?" } else { "" })))
    });
    for (index, check) in exercise.goal.checks.iter().enumerate() {
        let is_met = row.verdict().and_then(|it| it.checks.get(index)).is_some_and(|it| it.met);
        cells.col(|ui| points(ui, tick(ui, Some(is_met)), Some(class.points_of_check(row, index)), check.points));
    }
    for (index, question) in exercise.questions.iter().enumerate() {
        let earned = class.points_of_question(row, index);
        cells.col(|ui| points(ui, prose::tick_for_points(ui, earned, question.points), earned, question.points));
    }
    cells.col(|ui| {
        let (flags, missed) = (class.flags(row), class.missed(row));
        if !flags.is_empty() {
            cell(ui, RichText::new(icon::FLAG).color(theme::palette(ui).warning));
        }
        cell(ui, [flags, missed].concat().join("; ").replace(char::is_control, " "));
    });
}

impl ClassTable {
    /// The indices of the rows, as they are shown.
    fn arranged(&self, class: &Class) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..class.rows.len()).collect();
        rows.sort_by_cached_key(|&row| class.rows[row].student().to_lowercase());
        if self.order == Order::Points {
            rows.sort_by_cached_key(|&row| ordered_float::OrderedFloat(class.points(&class.rows[row])));
        }
        rows
    }

    /// Opens the next or the previous row among those that are `wanted`, going round at the ends.
    pub(super) fn step(&mut self, class: &Class, forward: bool, wanted: impl Fn(&Row) -> bool) {
        let mut rows = self.arranged(class);
        if !forward {
            rows.reverse();
        }
        let after = rows.iter().position(|&row| Some(row) == self.selected).map_or(0, |at| at + 1);
        rows.rotate_left(after);
        (self.selected, self.has_moved) =
            (rows.into_iter().find(|&row| wanted(&class.rows[row])).or(self.selected), true);
    }

    fn heading(&mut self, ui: &mut Ui, label: &str, order: Order) {
        let text = if self.order == order { format!("{label} {}", icon::CARET_UP) } else { label.into() };
        let button = ui.add(Label::new(RichText::new(text).weak()).selectable(false).sense(Sense::click()));
        if theme::named(button, &format!("Sort by {label}")).clicked() {
            self.order = order;
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, class: &Class) {
        for (key, forward) in [(Key::ArrowDown, true), (Key::ArrowUp, false)] {
            let is_free = keys::are_active(ui) && ui.memory(|memory| memory.focused().is_none());
            if is_free && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
                self.step(class, forward, |_| true);
            }
        }
        let goals = class.goal_labels().into_iter().zip(1..).map(|(text, number)| (format!("Goal {number}"), text));
        let questions =
            class.lesson.exercise.questions.iter().zip(1..).map(|(it, number)| (format!("Q{number}"), it.text.clone()));
        let (marks, rows): (Vec<_>, _) = (goals.chain(questions).collect(), self.arranged(class));
        if self.selected.is_none() {
            prose::note(ui, "Click a row to see that student's model and answers.");
        }
        let narrowest = 390.0 + 52.0 * marks.len() as f32;
        let width = ui.available_width().max(narrowest);
        egui::ScrollArea::horizontal().show(ui, |ui| {
            ui.set_width(width);
            let mut table = TableBuilder::new(ui).striped(true).sense(Sense::CLICK).auto_shrink(false);
            if let Some(at) =
                rows.iter().position(|&row| Some(row) == self.selected).filter(|_| std::mem::take(&mut self.has_moved))
            {
                table = table.scroll_to_row(at, None);
            }
            let table =
                table.cell_layout(egui::Layout::left_to_right(egui::Align::Center)).column(Column::exact(150.0));
            let table = table
                .column(Column::exact(60.0))
                .columns(Column::exact(44.0), marks.len())
                .column(Column::remainder().clip(true));
            let table = table.header(ROW, |mut header| {
                header.col(|ui| self.heading(ui, "Student", Order::Student));
                header.col(|ui| self.heading(ui, "Points", Order::Points));
                for (label, text) in &marks {
                    header.col(|ui| _ = ui.add(Label::new(RichText::new(label).weak()).extend()).on_hover_text(text));
                }
                header.col(|ui| _ = ui.weak("Missed"));
            });
            table.body(|body| {
                body.rows(ROW, rows.len(), |mut cells| {
                    let row = rows[cells.index()];
                    cells.set_selected(self.selected == Some(row));
                    show_row(&mut cells, class, &class.rows[row]);
                    if cells.response().clicked() {
                        self.selected = Some(row);
                    }
                })
            });
        });
    }
}
