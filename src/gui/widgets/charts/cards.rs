//! The cards that hold a chart or a headline number.

use crate::report::item::{Item, Items};
use crate::report::pages::Entry;
use egui::{Align, Color32, FontId, Label, Layout, Response, RichText, ScrollArea, Sense, Ui, vec2};

use super::{Click, export, legend, plot};
use crate::gui::state::session::Session;
use crate::gui::widgets::goal_picking;
use crate::gui::widgets::theme::{self, GAP, SMALL};
use crate::report::chart::Chart;
use crate::report::outcome::Metric;
use crate::report::section::Figure;

/// The height that a chart has for its note and its legend. What they leave goes to the plot.
const NOTE_AND_LEGEND: f32 = 36.0;
/// From this height on, a docked chart has a second line for its legend.
const ROOMY: f32 = 170.0;
/// The size of a headline number's label.
const LABEL: f32 = 12.0;

/// Draws a chart on a card at the full available width, and returns what was clicked.
/// Charts within one `Ui` need different titles.
pub(super) fn chart_ui(
    ui: &mut Ui,
    chart: &Chart,
    height: f32,
    selected: &Items,
    session: &mut Session,
) -> Option<Click> {
    let id = ui.id().with(&chart.title);
    let card = theme::card(ui).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = SMALL;
        let mut state = plot::State::load(ui, id, chart);
        ui.push_id(id, |ui| {
            title_bar(ui, &chart.title, |ui| {
                export::menu(ui, id, chart, state.zoom.window(), session);
                export::dock_button(
                    ui,
                    chart.key.as_deref().filter(|key| Entry::find(key).is_some()),
                    &chart.title,
                    session,
                );
                state.zoom.buttons(ui);
            });
        });
        let bottom = ui.cursor().top() + NOTE_AND_LEGEND + height;
        if !chart.note.is_empty() {
            ui.add(Label::new(RichText::new(&chart.note).weak().size(12.0)).wrap());
        }
        legend::wrapped(ui, &state.scene(ui, chart, ui.available_width()).1.legend);
        let height = (bottom - ui.cursor().top()).max(0.8 * chart.marks.height()) + plot::FOOTER;
        let clicked = state.show(ui, id, chart, height, selected, session);
        state.store(ui, id);
        clicked
    });
    card.inner
}

/// Fills the rest of `ui` with a chart, under a line for its legend and its buttons. Rows that do not fit scroll.
pub(super) fn fill_with_chart(ui: &mut Ui, chart: &Chart, selected: &Items, session: &mut Session) -> Option<Click> {
    let id = ui.id().with(&chart.title);
    let mut state = plot::State::load(ui, id, chart);
    let (scene, is_roomy) = (state.scene(ui, chart, ui.available_width()).1, ui.available_height() >= ROOMY);
    ui.spacing_mut().item_spacing.y = 0.0;
    let mut others = &[][..];
    bar(
        ui,
        |ui| others = legend::line(ui, &scene.legend, !is_roomy),
        |ui| {
            export::menu(ui, id, chart, state.zoom.window(), session);
            state.zoom.buttons(ui);
            if !chart.note.is_empty() {
                ui.weak(theme::icon::INFO).on_hover_text(&chart.note);
            }
        },
    );
    if is_roomy && !others.is_empty() {
        let size = vec2(ui.available_width(), 16.0);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = SMALL;
            legend::line(ui, others, true)
        });
    }
    let (height, needed) = (ui.available_height(), chart.marks.least_height() + plot::FOOTER - 16.0);
    let clicked = if height >= needed {
        state.show(ui, id, chart, height, selected, session)
    } else {
        let scrolled = ScrollArea::vertical().id_salt(id).min_scrolled_height(0.0).show(ui, |ui| {
            let clicked = state.show(ui, id, chart, needed + 16.0, selected, session);
            state.scroll_to.into_iter().for_each(|rect| ui.scroll_to_rect(rect, None));
            clicked
        });
        scrolled.inner
    };
    state.store(ui, id);
    clicked
}

/// A title, cut short if need be, with `controls` added from the right.
pub(super) fn title_bar(ui: &mut Ui, title: &str, controls: impl FnOnce(&mut Ui)) {
    bar(ui, |ui| _ = ui.add(Label::new(theme::strong(title)).truncate()), controls);
}

/// One line, in which `left` has the width that `controls` leave.
pub(super) fn bar(ui: &mut Ui, left: impl FnOnce(&mut Ui), controls: impl FnOnce(&mut Ui)) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), theme::ROW), Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = SMALL;
        controls(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), left);
    });
}

/// Headline numbers on cards of equal width. Returns what the one that was clicked is about.
pub(crate) fn figures_ui(ui: &mut Ui, figures: &[Figure], clickable: bool) -> Option<Item> {
    let width = |figure: &Figure| {
        ui.painter().layout_no_wrap(figure.label.clone(), FontId::proportional(LABEL), Color32::PLACEHOLDER).size().x
    };
    let narrowest = figures.iter().map(|figure| width(figure) + 2.0 * theme::PAD + 3.0).fold(140.0, f32::max);
    let detailed = figures.iter().any(|figure| !figure.detail.is_empty());
    let compared = figures.iter().any(|figure| figure.baseline.is_some());
    let fitting = (((ui.available_width() + GAP) / (narrowest + GAP)) as usize).max(1);
    let per_row = figures.len().div_ceil(figures.len().div_ceil(fitting).max(1)).max(1);
    let mut clicked = None;
    for figures in figures.chunks(per_row) {
        ui.columns(per_row, |columns| {
            for (ui, figure) in columns.iter_mut().zip(figures) {
                let card = ui.vertical(|ui| figure_ui(ui, figure, detailed, compared)).response;
                clicked = clickable.then(|| asked(card, figure)).flatten().or(clicked);
            }
        });
    }
    clicked
}

/// Headline numbers in two lines each and without cards, for a small space.
pub(super) fn compact_figures_ui(ui: &mut Ui, figures: &[Figure]) -> Option<Item> {
    let (per_row, mut clicked) = (((ui.available_width() / 120.0) as usize).max(1), None);
    ui.spacing_mut().item_spacing.y = SMALL;
    for figures in figures.chunks(per_row) {
        ui.columns(per_row, |columns| {
            for (ui, figure) in columns.iter_mut().zip(figures) {
                let lines = |ui: &mut Ui| {
                    label_and_value(ui, figure, 15.0);
                    if let Some(text) = figure.baseline_text() {
                        ui.add(Label::new(RichText::new(text).weak().size(11.5)).truncate());
                    }
                };
                let mut shown = ui.vertical(lines).response;
                if !figure.detail.is_empty() {
                    shown = shown.on_hover_text(&figure.detail);
                }
                clicked = asked(shown, figure).or(clicked);
            }
        });
    }
    clicked
}

/// What a figure is about, if it has been clicked.
fn asked(shown: Response, figure: &Figure) -> Option<Item> {
    if Metric::ALL
        .iter()
        .find(|metric| metric.label == figure.label)
        .is_some_and(|metric| goal_picking::offer(&shown, metric))
    {
        return None;
    }
    let item = figure.about?;
    let button = theme::named(shown.interact(Sense::click()), &format!("Explain {}", figure.label));
    button.on_hover_cursor(egui::CursorIcon::PointingHand).on_hover_text("Why?").clicked().then_some(item)
}

fn label_and_value(ui: &mut Ui, figure: &Figure, size: f32) {
    ui.spacing_mut().item_spacing.y = 1.0;
    let palette = theme::palette(ui);
    let text_colour = if figure.alarming { palette.warning } else { palette.text };
    ui.add(Label::new(RichText::new(&figure.label).weak().size(LABEL)).truncate());
    ui.add(Label::new(RichText::new(&figure.value).font(theme::bold(size)).color(text_colour)).truncate());
}

fn figure_ui(ui: &mut Ui, figure: &Figure, detailed: bool, compared: bool) {
    theme::card(ui).inner_margin(vec2(theme::PAD, GAP)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        label_and_value(ui, figure, 20.0);
        if compared {
            ui.add(Label::new(RichText::new(figure.baseline_text().unwrap_or_default()).size(LABEL)).truncate());
        }
        if detailed {
            ui.add(Label::new(RichText::new(&figure.detail).weak().size(11.5)).truncate());
        }
    });
}
