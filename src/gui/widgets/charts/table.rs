//! A table that draws only the rows in view, and sorts and filters a long one on another thread.

use super::Click;
use super::export::dock_button;
use crate::gui::widgets::focus;
use crate::report::item::Items;
use crate::report::rows::Rows;
use egui::{Align, Color32, Label, Layout, RichText, ScrollArea, Sense, TextEdit, Ui};
use egui_extras::{Column, TableBuilder, TableRow};

use super::cards::{bar, title_bar};
use crate::gui::platform::job::Job;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::model::units::{counted, thousands};
use crate::report::table::{Sort, Table};

const ROW: f32 = 22.0;
/// The width of the dot before a row that is in the system.
const PRESENT: f32 = 14.0;
const PRESENT_LABEL: &str = "In the system at the time cursor";
const HEADER: f32 = 26.0;
/// Up to this many rows are arranged within the frame.
const AT_ONCE: usize = 2000;
/// Beyond this many rows, an `f32` scroll offset can no longer tell neighbours apart.
const PAGE: usize = 1_000_000;
/// A selection is looked for in no more rows than this, which takes a few frames.
const MAX_ROWS_SEARCHED: usize = 2 * PAGE;
/// A shorter table needs no search field.
const SEARCHED_FROM: usize = 16;

/// What a table was arranged by.
#[derive(Clone)]
struct Query {
    table: Table,
    filter: String,
    sort: Option<Sort>,
}

impl Query {
    fn is(&self, table: &Table, filter: &str, sort: Option<Sort>) -> bool {
        self.table.is_same(table) && self.filter == filter && self.sort == sort
    }
}

/// The state of one table on screen. It keeps its order and its scroll position when it is given newer data.
#[derive(Default)]
pub(super) struct TableView {
    sort: Option<Sort>,
    filter: String,
    page: usize,
    /// The selection that was last scrolled to.
    revealed: Items,
    /// What is on screen, with its rows unless they are in their own order.
    shown: Option<(Query, Option<Vec<u32>>)>,
    /// One at a time, so that typing a filter cannot pile up threads.
    arranging: Option<(Query, Job<Vec<u32>>)>,
}

impl TableView {
    /// Draws the table on a card, with at most `height` points of rows. Returns what was clicked.
    pub(super) fn ui(
        &mut self,
        ui: &mut Ui,
        table: &Table,
        height: f32,
        selected: &Items,
        session: &mut Session,
    ) -> Option<Click> {
        let card = theme::card(ui).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.push_id(&table.title, |ui| {
                title_bar(ui, &table.title, |ui| {
                    dock_button(ui, table.key, &table.title, session);
                    self.controls(ui, table, session)
                });
                self.body(ui, table, height, selected, session)
            })
        });
        card.inner.inner
    }

    /// Fills the rest of `ui` with the table, without its title.
    pub(super) fn fill(
        &mut self,
        ui: &mut Ui,
        table: &Table,
        selected: &Items,
        session: &mut Session,
    ) -> Option<Click> {
        ui.spacing_mut().item_spacing.y = 0.0;
        bar(ui, |_| {}, |ui| self.controls(ui, table, session));
        self.body(ui, table, (ui.available_height() - HEADER).max(ROW), selected, session)
    }

    fn body(
        &mut self,
        ui: &mut Ui,
        table: &Table,
        height: f32,
        selected: &Items,
        session: &mut Session,
    ) -> Option<Click> {
        self.arrange(ui, table);
        let scrolled = ScrollArea::horizontal().auto_shrink([false, true]).min_scrolled_height(0.0);
        let (about, row) = scrolled.show(ui, |ui| self.rows_ui(ui, height, selected, session.time_cursor)).inner?;
        session.requests.extend(about.moment(row).map(Request::Seek));
        Some(Click { item: about.item(row)?, explain: true })
    }

    /// The place of the first row that shows a new selection. It turns to the page of that row.
    fn reveal(&mut self, selected: &Items) -> Option<usize> {
        let (Query { table, .. }, order) = self.shown.as_ref().filter(|_| self.revealed != *selected)?;
        self.revealed = selected.clone();
        let rows = (0..self.row_count().min(MAX_ROWS_SEARCHED))
            .map(|at| order.as_ref().map_or(at, |order| order[at] as usize));
        let place = table.about.first_showing(rows, selected)?;
        self.page = place / PAGE;
        Some(place % PAGE)
    }

    fn row_count(&self) -> usize {
        self.shown.as_ref().map_or(0, |(query, order)| order.as_ref().map_or(query.table.rows, Vec::len))
    }

    fn controls(&mut self, ui: &mut Ui, table: &Table, session: &mut Session) {
        if theme::icon_button(ui, icon::DOWNLOAD_SIMPLE, &format!("Save {} as CSV", table.title)).clicked() {
            session.request(Request::save_csv(table.clone()));
        }
        if table.rows < SEARCHED_FROM && self.filter.is_empty() {
            return;
        }
        ui.add(TextEdit::singleline(&mut self.filter).hint_text("Search").desired_width(140.0).id_salt("search"));
        let (rows, pages) = (self.row_count(), self.row_count().div_ceil(PAGE));
        if pages > 1 {
            if theme::icon_button(ui, icon::CARET_RIGHT, "Next million rows").clicked() {
                self.page = (self.page + 1) % pages;
            }
            ui.weak(format!("page {} of {pages}", self.page + 1));
            if theme::icon_button(ui, icon::CARET_LEFT, "Previous million rows").clicked() {
                self.page = (self.page + pages - 1) % pages;
            }
        }
        ui.add_space(GAP);
        let all = counted(table.rows as u64, "row");
        ui.weak(match &self.arranging {
            Some(_) if self.filter.is_empty() => "Sorting…".into(),
            Some(_) => "Searching…".into(),
            None if self.filter.is_empty() => all,
            None => format!("{} of {all}", thousands(rows as u64)),
        });
    }

    fn arrange(&mut self, ui: &Ui, table: &Table) {
        if let Some(order) = self.arranging.as_ref().and_then(|(_, job)| job.poll()) {
            self.shown = self.arranging.take().map(|(query, _)| (query, order.ok()));
            ui.ctx().request_repaint();
        }
        if !self.shown.as_ref().is_some_and(|(query, _)| query.is(table, &self.filter, self.sort)) {
            let query = Query { table: table.clone(), filter: self.filter.clone(), sort: self.sort };
            let arrange = |query: &Query| query.table.arrange(&query.filter, query.sort);
            if query.filter.is_empty() && query.sort.is_none() {
                (self.shown, self.arranging) = (Some((query, None)), None);
            } else if table.rows <= AT_ONCE {
                let order = arrange(&query);
                (self.shown, self.arranging) = (Some((query, Some(order))), None);
            } else if self.arranging.is_none() {
                self.arranging = Some((query.clone(), Job::start(ui.ctx(), move |_| arrange(&query))));
            }
        }

        self.page = self.page.min(self.row_count().saturating_sub(1) / PAGE);
    }

    /// Returns the row that was clicked.
    fn rows_ui(&mut self, ui: &mut Ui, height: f32, selected: &Items, cursor: Option<f64>) -> Option<(Rows, usize)> {
        let revealed = self.reveal(selected);
        let (first, count) = (self.page * PAGE, self.row_count());
        let (Query { table, .. }, order) = self.shown.as_ref()?;
        let row_at = |index: usize| order.as_ref().map_or(first + index, |order| order[first + index] as usize);
        ui.spacing_mut().item_spacing.y = 0.0;
        // Selected rows keep the colour of text, since a whole table may be selected.
        ui.visuals_mut().selection.stroke.color = theme::palette(ui).text;
        ui.visuals_mut().selection.bg_fill = ui.visuals().selection.bg_fill.gamma_multiply(0.7);
        let (has_times, accent) = (table.about.has_times(), theme::palette(ui).accent);
        let widths = widths(ui, table, if has_times { PRESENT } else { 0.0 });
        let mut builder =
            TableBuilder::new(ui).id_salt(widths.len()).cell_layout(layout(true)).striped(true).sense(Sense::CLICK);
        builder = builder.min_scrolled_height(height).max_scroll_height(height).auto_shrink(true);
        if let Some(row) = revealed {
            builder = builder.scroll_to_row(row, None).animate_scrolling(false);
        }
        let builder =
            widths.into_iter().fold(builder, |builder, width| builder.column(Column::exact(width).clip(true)));
        let mut clicked = None;
        builder.header(HEADER, |mut header| headings(&mut header, table, &mut self.sort)).body(|body| {
            body.rows(ROW, (count - first).min(PAGE), |mut cells| {
                let row = row_at(cells.index());
                cells.set_selected(table.about.shows(row, selected));
                let mut pressed = false;
                for (index, column) in table.columns().enumerate() {
                    cells.col(|ui| {
                        pressed |= index == 0 && focus::cell(ui, || format!("Row {}", row + 1));
                        if index == 0 && has_times {
                            let dot = ui.max_rect().with_max_x(ui.max_rect().left() + PRESENT);
                            if cursor.is_some_and(|time| table.about.is_present(row, time)) {
                                ui.painter().circle_filled(dot.center(), 3.5, accent);
                                theme::named(ui.interact(dot, ui.id().with("present"), Sense::hover()), PRESENT_LABEL)
                                    .on_hover_text(PRESENT_LABEL);
                            }
                            ui.add_space(PRESENT);
                        }
                        ui.with_layout(layout(column.is_text()), |ui| ui.add(Label::new(column.show(row)).truncate()));
                    });
                }
                if pressed || table.columns().next().is_some() && cells.response().clicked() {
                    clicked = Some((table.about.clone(), row));
                }
            });
        });
        clicked
    }
}

fn layout(is_text: bool) -> Layout {
    if is_text { Layout::left_to_right(Align::Center) } else { Layout::right_to_left(Align::Center) }
}

/// A click sorts upwards, a second downwards, and a third restores the table's own order.
fn headings(header: &mut TableRow, table: &Table, sort: &mut Option<Sort>) {
    for (index, column) in table.columns().enumerate() {
        let descending = sort.filter(|sort| sort.column == index).map(|sort| sort.descending);
        let mut pressed = false;
        let (_, cell) = header.col(|ui| {
            pressed = focus::cell(ui, || format!("Column {}", column.label));
            ui.with_layout(layout(column.is_text()), |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                if index == 0 && table.about.has_times() {
                    ui.add_space(PRESENT);
                }
                ui.label(theme::strong(&column.label).color(theme::palette(ui).weak));
                if let Some(descending) = descending {
                    let caret = if descending { icon::CARET_DOWN } else { icon::CARET_UP };
                    ui.label(RichText::new(caret).color(theme::palette(ui).accent));
                }
            });
        });
        let cell = theme::named(cell, &format!("Sort by {}", column.label));
        if cell.clicked() || pressed {
            *sort = (descending != Some(true)).then_some(Sort { column: index, descending: descending.is_some() });
        }
        if !column.help.is_empty() {
            cell.on_hover_text(column.help);
        }
    }
}

/// Widths that suit the headings and rows from all over the table, so that they hold still while scrolling.
fn widths(ui: &Ui, table: &Table, indent: f32) -> Vec<f32> {
    const SAMPLES: usize = 24;
    let measure = |text: String| ui.painter().layout_no_wrap(text, theme::bold(theme::TEXT), Color32::WHITE).size().x;
    let rows = (0..table.rows).rev().step_by(table.rows.div_ceil(SAMPLES).max(1));
    let needed = table.columns().map(|column| {
        let longest = rows.clone().map(|row| column.show(row)).max_by_key(|text| text.len()).unwrap_or_default();
        (measure(longest.into()).min(460.0) + GAP).max(measure(column.label.clone()) + 16.0)
    });
    let needed: Vec<_> =
        needed.enumerate().map(|(index, width)| if index == 0 { width + indent } else { width }).collect();
    let gaps = ui.spacing().item_spacing.x * needed.len() as f32;
    let spare = (ui.available_width() - gaps - needed.iter().sum::<f32>()).max(0.0) / needed.len().max(1) as f32;
    needed.into_iter().map(|width| (width + spare.min(120.0)).floor()).collect()
}
