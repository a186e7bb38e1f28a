//! One chart or table of the latest run, in whatever space it is given.

use egui::{Align, Label, Layout, RichText, Sense, Ui, UiBuilder};

use super::page::{Version, choose};
use crate::gui::platform::job::Derived;
use crate::gui::state::session::{Run, Session};
use crate::gui::widgets::charts::Blocks;
use crate::gui::widgets::theme::{self, GAP, SMALL};
use crate::report::pages::Entry;
use crate::report::section::Block;

/// The block is made on another thread. The one before stays on screen until it is ready.
#[derive(Default)]
pub(crate) struct PaneView {
    block: Derived<(Version, &'static str), (Run, Option<Block>)>,
    blocks: Blocks,
}

impl PaneView {
    /// Fills all the space that is left in `ui` with the entry of the catalogue that has this key.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session, key: &str) {
        let (area, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let inside = UiBuilder::new().id_salt(key).max_rect(area.shrink2(egui::vec2(GAP, SMALL)));
        let ui = &mut ui.new_child(inside.layout(Layout::top_down(Align::Min)));
        ui.shrink_clip_rect(area);
        let Some(entry) = Entry::find(key) else {
            return say(ui, &format!("This version of CloudSketch has no chart or table called \"{key}\"."));
        };
        let Some(run) = &session.run else {
            return match session.problems.first().filter(|problem| problem.is_error()) {
                Some(problem) => say(ui, &format!("This appears when the model can run. {}", problem.message)),
                None if session.document.model().hosts.is_empty() => {
                    say(ui, "This appears when the drawing has a host and a VMM.")
                }
                None if session.refreshing => wait(ui),
                None => say(ui, "No results yet. Press Run."),
            };
        };
        self.block.want(ui.ctx(), (Version::of(session, run), entry.key), || {
            let (run, runs) = (run.clone(), session.to_chart(run));
            move |_| (run, entry.block(&runs))
        });
        match self.block.latest().filter(|(key, _)| key.1 == entry.key).map(|it| it.1) {
            Some(Ok((run, Some(block)))) => {
                if session.shown().is_none() {
                    ui.multiply_opacity(0.5);
                }
                if let Some(click) = self.blocks.fill(ui, block, &session.selected_in(run), session) {
                    choose(session, run, click);
                }
            }
            Some(Ok((run, None))) if !run.report.is_detailed() => {
                say(ui, "This run has too many tasks to record each one, so it has only totals.")
            }
            Some(Ok(_)) => say(ui, &format!("This run has nothing to show in \"{}\".", entry.title)),
            Some(Err(error)) => theme::error(ui, error),
            None => wait(ui),
        }
    }
}

fn say(ui: &mut Ui, sentence: &str) {
    ui.centered_and_justified(|ui| ui.add(Label::new(RichText::new(sentence).weak()).wrap()));
}

fn wait(ui: &mut Ui) {
    ui.centered_and_justified(|ui| ui.spinner());
}
