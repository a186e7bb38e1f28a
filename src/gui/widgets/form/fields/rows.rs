//! Tables, of which only the rows in view are drawn, and short lists of nested forms.

use crate::gui::widgets::focus;
use egui::{Id, Rect, Response, Sense, Ui, vec2};

use super::{Cells, Fields};
use crate::gui::widgets::form::change::{Change, gesture};
use crate::gui::widgets::form::entry::{self, Tone, tool};
use crate::gui::widgets::form::number::integer;
use crate::gui::widgets::theme::{self, GAP, ROW, SMALL, icon};
use crate::model::form::values::Each;
use crate::model::form::{Field, Rows};
use crate::model::units::thousands;

const ROWS_IN_VIEW: f32 = 11.5;
/// A longer list shows one item at a time.
const ITEMS_IN_VIEW: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum Step {
    Remove(usize),
    Swap(usize, usize),
}

/// Draws the buttons that move and remove an item at the right of `rect`, and returns the space that is left.
pub(super) fn order_tools(ui: &Ui, id: Id, rect: Rect, name: &str, index: usize, count: usize) -> (Rect, Option<Step>) {
    let steps = [
        (icon::ARROW_UP, format!("Move {name} up"), index.checked_sub(1).map(|above| Step::Swap(above, index))),
        (icon::ARROW_DOWN, format!("Move {name} down"), (index + 1 < count).then_some(Step::Swap(index, index + 1))),
        (icon::X, format!("Remove {name}"), Some(Step::Remove(index))),
    ];
    let (rest, tools) = rect.split_left_right_at_x(rect.right() - 3.0 * ROW);
    let mut asked = None;
    for (position, (icon, label, step)) in steps.into_iter().enumerate() {
        let rect = Rect::from_min_size(tools.min + vec2(position as f32 * ROW, 0.0), vec2(ROW, ROW));
        // The count is part of the id, so that a double click does not remove the next item too.
        if step.is_some() && tool(ui, id.with((position, count)), rect, icon, &label).clicked() {
            asked = step;
        }
    }
    (rest, asked)
}

/// The title of a table or a list. Returns its Add button, or nothing where the rows cannot be edited.
fn heading(form: &mut Fields, field: Field, count: usize) -> Option<Response> {
    if form.cells.is_some() {
        return None;
    }
    form.ui.add_space(SMALL);
    let many = form.shared.mixed.is_some();
    let title = form.ui.horizontal(|ui| {
        ui.label(theme::strong(field.label)).on_hover_text(field.help);
        if many {
            ui.weak("are edited one part at a time");
            return None;
        }
        ui.weak(thousands(count as u64));
        Some(theme::named(ui.button(theme::with_icon(icon::PLUS, "Add")), &format!("Add to {}", field.label)))
    });
    title.inner.inspect(|add| form.mark(add, field))
}

fn apply(form: &mut Fields, field: Field, rows: &mut dyn Rows, add: &Response, step: Option<Step>) {
    let verb = match step {
        Some(Step::Remove(index)) => {
            rows.remove(index);
            "Remove from"
        }
        Some(Step::Swap(a, b)) => {
            rows.swap(a, b);
            "Reorder"
        }
        None if add.clicked() => {
            rows.add();
            "Add to"
        }
        None => return,
    };
    form.shared.change =
        Some(Change { label: format!("{verb} {}", field.label), gesture: gesture(add), setting: None });
}

pub(super) fn table(form: &mut Fields, field: Field, rows: &mut dyn Rows) {
    let (id, count) = (form.id(field), rows.count());
    let Some(add) = heading(form, field, count) else { return };
    let mut columns: Vec<Field> = Vec::new();
    rows.describe_blank(&mut Each(|_, column: Field, _| {
        if !columns.contains(&column) {
            columns.push(column);
        }
        None
    }));
    let gutter = 12.0 + 8.0 * thousands(count as u64).len() as f32;
    let space = form.ui.available_width() - gutter - 3.0 * ROW - GAP;
    let width = (space / columns.len().max(1) as f32).clamp(40.0, 150.0);
    let size = vec2(gutter + width * columns.len() as f32 + 3.0 * ROW, ROW);
    let cell = |row: Rect, column: usize| {
        Rect::from_min_size(row.min + vec2(gutter + width * column as f32, 0.0), vec2(width - SMALL, ROW))
    };

    let mut step = None;
    let shared = &mut *form.shared;
    form.ui.scope(|ui| {
        if count == 0 {
            return;
        }
        ui.spacing_mut().item_spacing.y = 2.0;
        let (_, head) = ui.allocate_space(size);
        for (position, column) in columns.iter().enumerate() {
            let rect = cell(head, position);
            entry::paint_text(ui, rect.with_min_x(rect.left() + GAP), column.label, Tone::Weak.colour(ui));
            ui.interact(rect, id.with(column.key), Sense::hover()).on_hover_text(column.help);
        }
        let height = ROWS_IN_VIEW * (ROW + 2.0);
        let mut area = egui::ScrollArea::vertical().id_salt(id).max_height(height).min_scrolled_height(height);
        let adding = add.clicked();
        let added = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<bool>(id), adding));
        if added {
            area = area.vertical_scroll_offset((count as f32 * (ROW + 2.0) - height).max(0.0));
        }
        area.show_rows(ui, ROW, count, |ui, range| {
            focus::follow(ui, |ui| {
                for row in range {
                    let (_, rect) = ui.allocate_space(size);
                    entry::paint_text(ui, rect, &thousands(row as u64 + 1), Tone::Weak.colour(ui));
                    let cells: Vec<_> =
                        columns.iter().enumerate().map(|(at, column)| (column.key, cell(rect, at))).collect();
                    let mut fields = Fields::new(ui, shared, id.with(row));
                    fields.cells = Some(Cells { cells: &cells, row });
                    rows.describe(row, &mut fields);
                    step = step.or(order_tools(ui, id.with(row), rect, &format!("row {}", row + 1), row, count).1);
                }
            })
        });
    });
    apply(form, field, rows, &add, step);
}

pub(super) fn list(form: &mut Fields, field: Field, rows: &mut dyn Rows) {
    let (id, count) = (form.id(field), rows.count());
    let Some(add) = heading(form, field, count) else { return };
    let mut range = 0..count;
    if count > ITEMS_IN_VIEW {
        let mut item = form.ui.data(|data| data.get_temp::<i128>(id)).unwrap_or(1).min(count as i128);
        form.ui.horizontal(|ui| {
            ui.weak("Show item");
            integer(ui, &format!("Item of {}", field.label), &mut item, 1..=count as i128);
        });
        range = item as usize - 1..item as usize;
        let next = if add.clicked() { count as i128 + 1 } else { item };
        form.ui.data_mut(|data| data.insert_temp(id, next));
    }
    let mut step = None;
    for index in range {
        theme::card(form.ui).fill(egui::Color32::TRANSPARENT).inner_margin(GAP).show(form.ui, |ui| {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW - GAP));
            let rect = rect.expand2(vec2(0.0, SMALL));
            let name = format!("{} {}", field.label, index + 1);
            let (words, asked) = order_tools(ui, id.with(index), rect, &name, index, count);
            entry::paint_text(ui, words, &format!("{} of {count}", index + 1), Tone::Weak.colour(ui));
            step = step.or(asked);
            rows.describe(index, &mut Fields::new(ui, form.shared, id.with(index)));
        });
    }
    apply(form, field, rows, &add, step);
}
