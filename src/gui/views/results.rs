//! The Results view: the pages of the latest run, and its tables.

use egui::{Margin, Panel, Sides, Ui};

use crate::gui::panels::page::{PageView, subject, warn_if_stale};
use crate::gui::state::command::{Command, Export};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::charts::Blocks;
use crate::gui::widgets::commands;
use crate::gui::widgets::theme::{self, icon};

use crate::report::pages::Page;

use crate::report::table::Table;

#[derive(Default)]
pub(crate) struct Results {
    page: Page,
    /// The title of the table that is shown in place of a page.
    table: Option<String>,
    view: PageView,
    /// The pages and the tables of the run with this number.
    contents: (u64, Vec<Page>, Vec<Table>),
    tables: Blocks,
}

impl Results {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(run) = session.run.clone() else { return theme::centre(ui, |ui| nothing_yet(ui, session)) };
        if self.contents.0 != run.number {
            let tables = run.report.tables().into_iter().map(|it| it.1).filter(|table| table.rows > 0);
            self.contents = (run.number, Page::of(&run.report), tables.collect());
            self.page = Some(self.page).filter(|page| self.contents.1.contains(page)).unwrap_or_default();
        }
        Panel::top("pages").frame(theme::panel(ui).inner_margin(Margin::symmetric(8, 5))).show(ui, |ui| {
            let export = |ui: &mut Ui| theme::icon_button(ui, icon::EXPORT, "Export the report as HTML").clicked();
            if Sides::new().shrink_left().show(ui, |ui| ui.horizontal_wrapped(|ui| self.tabs(ui)), export).1 {
                session.request(Request::Do(Command::Export(Export::Report)));
            }
        });
        theme::centre(ui, |ui| {
            let height = ui.available_height();
            theme::scrolled(ui, (self.page, self.table.is_some()), |ui| {
                warn_if_stale(ui, session);
                if !run.report.is_detailed() {
                    theme::warning(ui, "This run has too many tasks to record each one, so only totals are shown.");
                }
                if self.table.is_some() {
                    self.show_table(ui, session, height)
                } else {
                    self.view.show(ui, session, &run, self.page)
                }
            });
        });
    }

    fn tabs(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 2.0;
        let mut chosen = None;
        for &page in &self.contents.1 {
            if theme::tab(ui, page.title(), self.table.is_none() && page == self.page).clicked() {
                chosen = Some(Some(page));
            }
        }
        if theme::tab(ui, "Tables", self.table.is_some()).clicked() {
            chosen = Some(None);
        }
        chosen.into_iter().for_each(|page| self.select_page(page));
    }

    /// Shows a page, or else the tables.
    pub(crate) fn select_page(&mut self, page: Option<Page>) {
        match page {
            Some(page) => (self.page, self.table) = (page, None),
            None => _ = self.table.get_or_insert_default(),
        }
    }

    fn show_table(&mut self, ui: &mut Ui, session: &mut Session, height: f32) {
        let all = &self.contents.2;
        let Some(table) = all.iter().find(|it| Some(&it.title) == self.table.as_ref()).or(all.first()) else { return };
        ui.horizontal_wrapped(|ui| {
            for other in all.iter().filter(|other| theme::tab(ui, &other.title, other.title == table.title).clicked()) {
                self.table = Some(other.title.clone());
            }
            ui.weak(if subject((table.title.clone(), 0)).is_some() { "Click a row for an explanation." } else { "" });
        });
        let view = self.tables.table(&table.title);
        if let Some(row) = view.ui(ui, table, (height - 150.0).max(120.0), session) {
            view.selected = Some(row);
            session.requests.extend(subject((table.title.clone(), row)).map(Request::Explain));
        }
    }
}

fn nothing_yet(ui: &mut Ui, session: &mut Session) {
    match session.problems.first().filter(|it| it.is_error()).map(ToString::to_string) {
        Some(problem) => theme::empty_state(ui, icon::WARNING_CIRCLE, "The model cannot run yet", &problem, |ui| {
            commands::button(ui, session, "", Command::ShowProblems)
        }),
        None => theme::empty_state(
            ui,
            icon::CHART_BAR,
            "No results yet",
            "Press Run to see where VMs are placed, how long tasks take and what the run costs.",
            |_| {},
        ),
    }
}
