//! A section of a report on screen.

use super::Click;
use crate::gui::state::request::Request;
use crate::model::quantity::Seconds;
use egui::{ScrollArea, Ui};
use rustc_hash::FxHashMap;

use super::cards::{chart_ui, compact_figures_ui, figures_ui, fill_with_chart};
use super::table::TableView;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::report::chart::Chart;
use crate::report::item::Items;
use crate::report::section::Block;

/// From this width on, charts stand two in a row.
const TWO_COLUMNS: f32 = 860.0;
/// The area in square points that the card of a headline number needs.
const CARD_AREA: f32 = 200.0 * 90.0;

/// The state of a section's tables.
#[derive(Default)]
pub(crate) struct Blocks {
    tables: FxHashMap<String, TableView>,
}

impl Blocks {
    fn table(&mut self, title: &str) -> &mut TableView {
        self.tables.entry(title.into()).or_default()
    }

    /// Fills the rest of `ui` with one block, without its title. Returns what was clicked.
    pub(crate) fn fill(
        &mut self,
        ui: &mut Ui,
        block: &Block,
        selected: &Items,
        session: &mut Session,
    ) -> Option<Click> {
        match block {
            Block::Chart(chart) => fill_with_chart(ui, chart, selected, session),
            Block::Table(table) => self.table(&table.title).fill(ui, table, selected, session),
            Block::Figures(figures)
                if ui.available_width() * ui.available_height() < CARD_AREA * figures.len() as f32 =>
            {
                let scrolled =
                    ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| compact_figures_ui(ui, figures));
                scrolled.inner.map(|item| Click { item, explain: true })
            }
            _ => {
                ScrollArea::vertical()
                    .show(ui, |ui| self.show(ui, std::slice::from_ref(block), Some(selected), session))
                    .inner
            }
        }
    }

    /// Marks what is `selected`, and returns what was clicked. With None, headline numbers cannot be clicked.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        mut blocks: &[Block],
        selected: Option<&Items>,
        session: &mut Session,
    ) -> Option<Click> {
        ui.spacing_mut().item_spacing.y = GAP;
        let (mut click, wide) = (None, ui.available_width() >= TWO_COLUMNS);
        let (askable, nothing) = (selected.is_some(), Items::default());
        let selected = selected.unwrap_or(&nothing);
        let mut note = |item: Option<Click>| click = item.or(click);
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
                            note(ui.vertical(|ui| chart_ui(ui, chart, height, selected, session)).inner);
                        }
                    });
                }
                (Block::Chart(chart), _) => note(chart_ui(ui, chart, height_of(chart), selected, session)),
                (Block::Table(table), _) => note(self.table(&table.title).ui(ui, table, 300.0, selected, session)),
                (Block::Figures(figures), _) => {
                    note(figures_ui(ui, figures, askable).map(|item| Click { item, explain: true }))
                }
                (Block::Moment(time, text), _) => moment_ui(ui, *time, text, session),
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

/// A sentence, after a button that moves the time cursor to its instant.
fn moment_ui(ui: &mut Ui, time: f64, text: &str, session: &mut Session) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = theme::SMALL;
        let button = ui.add(
            egui::Button::new(egui::RichText::new(icon::CLOCK).color(theme::palette(ui).accent)).frame(false).small(),
        );
        let label = format!("Go to {}", Seconds(time));
        if theme::named(button, &label).on_hover_text(&label).clicked() {
            session.request(Request::Seek(time));
        }
        ui.add(egui::Label::new(text).wrap());
    });
}
