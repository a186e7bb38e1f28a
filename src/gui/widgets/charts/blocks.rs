//! A section of a report on screen.

use egui::Ui;
use rustc_hash::FxHashMap;

use super::cards::{chart_ui, figures_ui};
use super::table::TableView;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::report::chart::Chart;
use crate::report::section::Block;

/// From this width on, charts stand two in a row.
const TWO_COLUMNS: f32 = 860.0;

/// The title of a chart or a table, or the label of a figure, and which of its items was clicked.
pub(crate) type Click = (String, usize);

/// The state of a section's tables.
#[derive(Default)]
pub(crate) struct Blocks {
    tables: FxHashMap<String, TableView>,
}

impl Blocks {
    pub(crate) fn table(&mut self, title: &str) -> &mut TableView {
        self.tables.entry(title.into()).or_default()
    }

    /// Only the figures that are `askable` can be clicked.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        mut blocks: &[Block],
        askable: &[&str],
        session: &mut Session,
    ) -> Option<Click> {
        ui.spacing_mut().item_spacing.y = GAP;
        let (mut click, wide) = (None, ui.available_width() >= TWO_COLUMNS);
        let mut note =
            |title: &str, item: Option<usize>| click = item.map(|item| (title.to_owned(), item)).or(click.take());
        // Charts grow with a tall window, unless their many rows make them tall already.
        let growth = (ui.ctx().content_rect().height() / 720.0).clamp(1.0, 1.6);
        let height_of = |chart: &Chart| chart.marks.height().max(growth * chart.marks.height().min(240.0));
        let small = |chart: &Chart| chart.marks.zoomable().is_none();
        while let [block, rest @ ..] = blocks {
            blocks = rest;
            match (block, rest) {
                (Block::Chart(left), [Block::Chart(right), rest @ ..]) if wide && small(left) && small(right) => {
                    blocks = rest;
                    let height = height_of(left).max(height_of(right));
                    ui.columns(2, |columns| {
                        for (ui, chart) in columns.iter_mut().zip([left, right]) {
                            note(&chart.title, ui.vertical(|ui| chart_ui(ui, chart, height, session)).inner);
                        }
                    });
                }
                (Block::Chart(chart), _) => note(&chart.title, chart_ui(ui, chart, height_of(chart), session)),
                (Block::Table(table), _) => note(&table.title, self.table(&table.title).ui(ui, table, 300.0, session)),
                (Block::Figures(figures), _) => {
                    let clicked = figures_ui(ui, figures, |figure| askable.contains(&figure.label.as_str()));
                    clicked.into_iter().for_each(|index| note(&figures[index].label, Some(index)));
                }
                (Block::Text(text), _) if wide => theme::callout(ui, icon::INFO, theme::palette(ui).accent, text),
                (Block::Text(text), _) => _ = ui.label(text),
                (Block::Warning(text), _) => theme::warning(ui, text),
                // The diagram of a web page; the window has the canvas.
                (Block::Svg(_), _) => {}
            }
        }
        click
    }
}
