//! The Results view: the pages of the latest run, and its tables.

use crate::gui::widgets::charts::dock_button;
use egui::{Margin, Panel, Sides, Ui};

use crate::gui::panels::page::{PageView, warn_if_stale};
use crate::gui::panels::pane::PaneView;
use crate::gui::state::command::{Command, Export};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::commands;
use crate::gui::widgets::theme::{self, icon};
use crate::report::pages::{Entry, Page};

#[derive(Default)]
pub(crate) struct Results {
    page: Page,
    /// The key of the table that [`Page::Tables`] shows.
    table: &'static str,
    view: PageView,
    pane: PaneView,
    /// The pages and the tables of the run with this number.
    contents: (u64, Vec<Page>, Vec<&'static Entry>),
}

impl Results {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(run) = session.run.clone() else { return theme::centre(ui, |ui| nothing_yet(ui, session)) };
        if self.contents.0 != run.number {
            let tables = Page::Tables.entries().filter(|entry| entry.is_in(&run.report));
            self.contents = (run.number, [Page::of(&run.report), vec![Page::Tables]].concat(), tables.collect());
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
            theme::scrolled(ui, self.page, |ui| {
                warn_if_stale(ui, session);
                if !run.report.is_detailed() {
                    theme::warning(ui, "This run has too many tasks to record each one, so only totals are shown.");
                }
                if self.page == Page::Tables {
                    self.show_table(ui, session, height)
                } else {
                    self.view.show(ui, session, &run, self.page)
                }
            });
        });
    }

    fn tabs(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 2.0;
        for &page in &self.contents.1 {
            if theme::tab(ui, page.title(), page == self.page).clicked() {
                self.page = page;
            }
        }
    }

    /// Shows a page, or else the tables.
    pub(crate) fn select_page(&mut self, page: Option<Page>) {
        self.page = page.unwrap_or(Page::Tables);
    }

    fn show_table(&mut self, ui: &mut Ui, session: &mut Session, height: f32) {
        let all = &self.contents.2;
        let Some(shown) = all.iter().find(|entry| entry.key == self.table).or(all.first()) else { return };
        ui.horizontal_wrapped(|ui| {
            for entry in all.iter().filter(|entry| theme::tab(ui, entry.title, entry.key == shown.key).clicked()) {
                self.table = entry.key;
            }
            dock_button(ui, Some(shown.key), shown.title, session);
            ui.weak("Click a row to select it.");
        });
        theme::card(ui).inner_margin(theme::SMALL).show(ui, |ui| {
            let size = egui::vec2(ui.available_width(), (height - 76.0).max(160.0));
            ui.allocate_ui(size, |ui| self.pane.show(ui, session, shown.key));
        });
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
