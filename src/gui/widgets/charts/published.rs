//! The dialog in which the published figures of a chart are edited.

use egui::{Id, ScrollArea, Ui};

use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::theme::{self, icon};
use crate::model::form::Describe;
use crate::model::published::PublishedFigure;
use crate::report::chart::{Chart, MAX_FIGURES};

/// Shows the dialog of the chart with this `id`, from when it is `asked` for until it is closed.
pub(super) fn dialog(ui: &Ui, id: Id, chart: &Chart, asked: bool, session: &mut Session) {
    let id = id.with("published");
    let Some(key) = chart.key.as_ref().filter(|_| asked || ui.data(|data| data.get_temp(id)) == Some(true)) else {
        return;
    };
    let mut done = false;
    let dismissed = theme::dialog(ui.ctx(), &format!("Published figures in {}", chart.title), 420.0, |ui| {
        ui.weak("Numbers from a paper or a measurement. They are drawn into this chart, and change no result.");
        let all = session.document.model().published.clone();
        let own: Vec<usize> = (0..all.len()).filter(|&index| all[index].chart == *key).take(MAX_FIGURES).collect();
        ScrollArea::vertical().max_height(0.55 * ui.ctx().content_rect().height()).stick_to_bottom(!asked).show(
            ui,
            |ui| {
                for (number, &index) in (1..).zip(&own) {
                    // With the count in it, a double click on Delete does not delete the next figure too.
                    ui.push_id((index, all.len()), |ui| {
                        figure(ui, chart, (number, index), all[index].clone(), session)
                    });
                }
            },
        );
        theme::footer(ui, |ui| {
            done = ui.button("Done").clicked();
            if own.len() < MAX_FIGURES && theme::button(ui, icon::PLUS, "Add a figure").clicked() {
                let first = PublishedFigure { chart: key.clone(), label: "Paper".into(), ..PublishedFigure::default() };
                let new =
                    own.last().map_or(first, |&last| PublishedFigure { value: String::new(), ..all[last].clone() });
                session.document.edit("Add a published figure", |model| model.published.edit().push(new));
            }
        });
    });
    ui.data_mut(|data| data.insert_temp(id, !(done || dismissed)));
}

fn figure(
    ui: &mut Ui,
    chart: &Chart,
    (number, index): (usize, usize),
    mut figure: PublishedFigure,
    session: &mut Session,
) {
    ui.separator();
    let mut deleted = false;
    theme::title(ui, &format!("Figure {number}"), |ui| {
        deleted = theme::icon_button(ui, icon::TRASH, &format!("Delete figure {number}")).clicked()
    });
    if let Some(change) = form::show(ui, session, index, |form| figure.describe(form)) {
        session.document.edit_merged(&change.label, change.gesture, |model| {
            model.published.edit().get_mut(index).into_iter().for_each(|own| own.clone_from(&figure))
        });
    }
    if figure.value.trim().is_empty() {
        ui.weak("Give it a value with its unit.");
    } else if let Some(cause) = chart.fault_of(&figure) {
        theme::warning(ui, &format!("It is not drawn: {cause}."));
    }
    if deleted {
        session.document.edit("Delete a published figure", |model| _ = model.published.edit().remove(index));
    }
}
