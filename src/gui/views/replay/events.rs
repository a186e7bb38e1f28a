//! The list of events, which follows a replay.

use crate::gui::widgets::focus;
use egui::{AtomExt, Button, RichText, ScrollArea, TextEdit, Ui};

use super::playback::Playback;
use crate::explain::describe;
use crate::gui::platform::job::Derived;
use crate::gui::widgets::theme;
use crate::model::quantity::Seconds;
use crate::model::units::durations::{self, Precision};
use crate::model::units::thousands;

const ROW: f32 = 20.0;

#[derive(Default)]
pub(super) struct Events {
    filter: String,
    /// The entries that match, by the segment's first event and the filter.
    matching: Derived<(u64, String), Vec<usize>>,
    /// The event that was last scrolled to.
    followed: Option<u64>,
}

impl Events {
    /// For another run, with the same filter.
    pub(super) fn renewed(&self) -> Self {
        Self { filter: self.filter.clone(), ..Self::default() }
    }

    /// Returns how many events should have happened, if one was clicked.
    pub(super) fn show(&mut self, ui: &mut Ui, playback: &Playback) -> Option<u64> {
        let field = ui.add(
            TextEdit::singleline(&mut self.filter)
                .hint_text("Filter, like a name or \"rejected\"")
                .margin(6)
                .desired_width(f32::INFINITY),
        );
        field.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::TextEdit, true, "Filter the events"));
        let (segment, wanted) = (playback.segment.as_ref()?, self.filter.trim().to_lowercase());
        if segment.skipped > 0 || segment.until.is_some() {
            let (count, until) = (
                thousands(segment.entries.len() as u64),
                Seconds(segment.until.unwrap_or(playback.report.records.end)),
            );
            ui.weak(format!(
                "{count} events are kept, from {} to {until}. Other parts of the run are simulated again when you move to them.",
                Seconds(segment.from)
            ));
        }
        let search = || {
            let (entries, report, wanted) = (segment.entries.clone(), playback.report.clone(), wanted.clone());
            move |_: &_| {
                (0..entries.len())
                    .filter(|&it| {
                        describe(&report, entries[it].time, entries[it].event).to_lowercase().contains(&wanted)
                    })
                    .collect()
            }
        };
        if !wanted.is_empty() && !self.matching.want(ui.ctx(), (segment.skipped, wanted.clone()), search) {
            self.followed = None;
            return None;
        }
        let matching = self.matching.value().filter(|_| !wanted.is_empty());
        let (count, past) = matching.map_or((segment.entries.len(), segment.position()), |rows| {
            (rows.len(), rows.partition_point(|&it| it < segment.position()))
        });
        let mut area = ScrollArea::vertical().auto_shrink(false);
        if self.followed.replace(playback.event()) != Some(playback.event()) || field.changed() {
            area = area.vertical_scroll_offset((past as f32 * ROW - ui.available_height() * 0.6).max(0.0));
        }
        let (palette, mut clicked) = (theme::palette(ui), None);
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, ROW, count, |ui, rows| {
            focus::follow(ui, |ui| {
                for row in rows {
                    let index = matching.map_or(row, |rows| rows[row]);
                    let (entry, text_colour) =
                        (&segment.entries[index], if row < past { palette.text } else { palette.weak });
                    let text = describe(&playback.report, entry.time, entry.event);
                    let atoms = (
                        RichText::new(durations::show(entry.time, playback.report.records.end, Precision::Seconds))
                            .size(11.0)
                            .weak(),
                        RichText::new(&text).size(12.0).color(text_colour).atom_shrink(true),
                        egui::Atom::grow(),
                    );
                    let button = Button::selectable(row + 1 == past, atoms)
                        .small()
                        .truncate()
                        .min_size(egui::vec2(ui.available_width(), ROW));
                    clicked = theme::named(ui.add(button), &text)
                        .on_hover_text(&text)
                        .clicked()
                        .then_some(segment.skipped + index as u64 + 1)
                        .or(clicked);
                }
            })
        });
        clicked
    }
}
