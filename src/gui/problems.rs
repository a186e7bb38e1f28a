//! The model's problems, each with its remedy.

use egui::{Button, Panel, RichText, Ui};

use super::request::Request;
use super::session::Session;
use super::theme::{self, ROW, icon};
use crate::model::names::Id;

/// Those of one part, above its fields.
pub(crate) fn of_part(ui: &mut Ui, session: &Session, id: Id) {
    for problem in session.problems.iter().filter(|problem| problem.part == Some(id)).take(3) {
        if problem.is_error() {
            theme::error(ui, &problem.to_string())
        } else {
            theme::warning(ui, &problem.to_string())
        }
    }
}

/// All of them. A click selects the part.
pub(crate) fn panel(ui: &mut Ui, session: &mut Session) {
    let (problems, palette) = (session.problems.clone(), theme::palette(ui));
    let height = (problems.len() as f32).min(4.5) * (ROW + 2.0) + 8.0;
    Panel::bottom("problems").frame(theme::panel(ui).inner_margin(4)).resizable(false).exact_size(height).show(
        ui,
        |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW, problems.len(), |ui, rows| {
                for problem in &problems[rows] {
                    let mark = if problem.is_error() {
                        RichText::new(icon::WARNING_CIRCLE).color(palette.error)
                    } else {
                        RichText::new(icon::WARNING).color(palette.warning)
                    };
                    let row = Button::new((mark, problem.to_string(), egui::Atom::grow()))
                        .truncate()
                        .frame_when_inactive(false);
                    let response =
                        theme::named(ui.add(row.min_size(egui::vec2(ui.available_width(), ROW))), &problem.message);
                    if response.on_hover_text(problem.to_string()).clicked() {
                        session.requests.extend(problem.part.map(Request::Reveal));
                    }
                }
            });
        },
    );
}
