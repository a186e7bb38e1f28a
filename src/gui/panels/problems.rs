//! The model's problems, each with its fix.

use crate::gui::widgets::focus;
use crate::model::fix::Fix;
use crate::model::ids::VmId;
use crate::policy::room::Shortage;
use egui::{Margin, Panel, RichText, ScrollArea, Sense, Sides, Ui};

use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, ROW, SMALL, icon};
use crate::model::names::Id;
use crate::model::problem::Problem;
use crate::model::units::{counted, thousands};

/// How many rows are listed at first, and how many each press of "Show more" adds.
const PAGE: usize = 100;
/// The part of the window's height that the rows may take.
const MAX_SHARE: f32 = 0.24;

/// Offers a fix as one undo step. Returns whether it was applied.
pub(crate) fn fix_button(ui: &mut Ui, session: &mut Session, fix: &Fix) -> bool {
    let pressed = theme::button(ui, icon::WRENCH, &fix.label()).clicked();
    if pressed {
        session.document.edit(&fix.label(), |model| fix.apply(model));
    }
    pressed
}

/// Offers to link all the nodes that are cut off, if several problems are about them.
fn link_all_button(ui: &mut Ui, session: &mut Session) -> bool {
    let problems = session.problems.clone();
    let links = || problems.iter().filter_map(|it| it.fix.as_ref()).filter(|fix| !fix.routes().is_empty());
    links().nth(1).is_some() && fix_button(ui, session, &Fix::link_all(links()))
}

/// Those of one part, or else of the model as a whole, above its fields.
pub(crate) fn of_part(ui: &mut Ui, session: &mut Session, part: impl Into<Option<Id>>) {
    let part = part.into();
    for problem in session.problems.clone().iter().filter(|problem| problem.part == part).take(3) {
        if problem.is_error() {
            theme::error(ui, &problem.to_string())
        } else {
            theme::warning(ui, &problem.to_string())
        }
        if let Some(fix) = &problem.fix {
            // The id makes the second click of a double click miss the button of the next problem.
            ui.push_id(&problem.message, |ui| {
                ui.horizontal_wrapped(|ui| {
                    fix_button(ui, session, fix);
                    _ = part.is_some() && !fix.routes().is_empty() && link_all_button(ui, session);
                })
            });
        }
    }
}

/// Offers to unpin a VM of the latest run, if its pin is why it was rejected.
pub(crate) fn unpin_button(ui: &mut Ui, session: &mut Session, vm: VmId) {
    let report = session.shown().map(|run| &run.report);
    let report = report.filter(|it| {
        it.records.vms.get(vm.index()).is_some_and(|vm| matches!(vm.rejection, Some(Shortage::Pinned { .. })))
    });
    if let Some(group) = report.map(|report| report.plan.vm(vm).id) {
        fix_button(ui, session, &Fix::Unpin(group));
    }
}

/// Such as "2 problems and 1 warning".
pub(crate) fn count(session: &Session) -> String {
    let errors = session.errors();
    let counts = [(errors, "problem"), (session.problems.len() - errors, "warning")];
    let words = counts.into_iter().filter(|it| it.0 > 0).map(|(count, noun)| counted(count as u64, noun));
    words.collect::<Vec<_>>().join(" and ")
}

/// The whole text of a problem. A click selects its part. Returns whether the user acted on it.
fn row(ui: &mut Ui, session: &mut Session, problem: &Problem) -> bool {
    let (palette, background) = (theme::palette(ui), ui.painter().add(egui::Shape::Noop));
    let (glyph, colour) =
        if problem.is_error() { (icon::WARNING_CIRCLE, palette.error) } else { (icon::WARNING, palette.warning) };
    let sense = if problem.part.is_some() { Sense::click() } else { Sense::hover() };
    let mut fixed = false;
    let shown = ui.scope_builder(egui::UiBuilder::new().sense(sense), |ui| {
        egui::Frame::NONE.inner_margin(SMALL).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let text = |ui: &mut Ui| {
                // The first line is level with the text of the button.
                let top = if problem.fix.is_some() { SMALL as i8 } else { 0 };
                egui::Frame::NONE.inner_margin(Margin { top, ..Margin::ZERO }).show(ui, |ui| {
                    ui.horizontal_top(|ui| {
                        ui.label(RichText::new(glyph).color(colour));
                        ui.add(egui::Label::new(problem.to_string()).wrap());
                    })
                });
            };
            Sides::new()
                .shrink_left()
                .show(ui, text, |ui| fixed = problem.fix.iter().any(|fix| fix_button(ui, session, fix)));
        });
    });
    let response = theme::named(shown.response, &problem.message);
    if problem.part.is_some() && (response.hovered() || response.has_focus()) {
        ui.painter().set(background, egui::Shape::rect_filled(response.rect, theme::RADIUS, palette.control));
    }
    if response.clicked() {
        session.requests.extend(problem.part.map(Request::Reveal));
    }
    fixed || response.clicked()
}

/// The problems from the first on, of which a long list shows one more page on request.
#[derive(Default)]
pub(crate) struct Rows {
    extra_pages: usize,
}

impl Rows {
    /// Returns whether the user acted on a problem.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let (problems, limit) = (session.problems.clone(), (self.extra_pages + 1) * PAGE);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = 0.0;
        let mut acted = false;
        for (index, problem) in problems.iter().enumerate().take(limit) {
            acted |= ui.push_id((&problem.message, index), |ui| row(ui, session, problem)).inner;
        }
        if problems.len() > limit {
            let label = format!("Show more ({} left)", thousands((problems.len() - limit) as u64));
            self.extra_pages += usize::from(ui.button(label).clicked());
        }
        acted
    }
}

/// The list of problems at the bottom of the window.
#[derive(Default)]
pub(crate) struct ProblemList {
    pub open: bool,
    rows: Rows,
    /// Of all rows, as they were last laid out.
    height: f32,
    /// Of the panel; 0 while it is closed.
    panel_height: f32,
}

impl ProblemList {
    pub(crate) fn panel_height(&self) -> f32 {
        self.panel_height
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        self.panel_height = 0.0;
        if !self.open || session.problems.is_empty() {
            return;
        }
        let rows_height = self.height.clamp(ROW, (ui.ctx().content_rect().height() * MAX_SHARE).max(ROW)).round();
        let frame = theme::panel(ui).inner_margin(Margin::symmetric(8, 4));
        self.panel_height = ROW + rows_height + GAP + SMALL;
        Panel::bottom("problems").frame(frame).resizable(false).exact_size(self.panel_height).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(ui.available_size());
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect));
            ui.spacing_mut().item_spacing.y = 0.0;
            self.heading(ui, session);
            // A bar that is always drawn shows that there is more, and covers no button.
            ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
            let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
            let needed = area.show(ui, |ui| focus::follow(ui, |ui| self.rows.show(ui, session))).content_size.y;
            if (std::mem::replace(&mut self.height, needed) - needed).abs() > 0.5 {
                ui.ctx().request_repaint();
            }
        });
    }

    fn heading(&mut self, ui: &mut Ui, session: &mut Session) {
        let verdict = if session.errors() > 0 { "The model cannot run" } else { "The model can run" };
        let text = format!("{verdict}: {}", count(session));
        let title = |ui: &mut Ui| {
            ui.add_space(SMALL);
            ui.label(theme::strong(text));
        };
        Sides::new().shrink_left().truncate().height(ROW).show(ui, title, |ui| {
            self.open = !theme::icon_button(ui, icon::X, "Close the list of problems").clicked();
            link_all_button(ui, session);
        });
    }
}
