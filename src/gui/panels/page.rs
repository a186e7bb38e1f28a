//! One page of a run's results, and what pages and docked charts share.

use egui::Ui;

use crate::explain::Subject;
use crate::gui::platform::job::Derived;
use crate::gui::state::request::Request;
use crate::gui::state::session::{Run, Session};
use crate::gui::widgets::charts::Blocks;
use crate::gui::widgets::theme;
use crate::report::item::Item;
use crate::report::pages::{Page, Runs};
use crate::report::section::Section;

/// One page of a run, made on another thread.
#[derive(Default)]
pub(crate) struct PageView {
    section: Derived<(u64, Page), (Run, Section)>,
    blocks: Blocks,
}

impl PageView {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session, run: &Run, page: Page) {
        self.section.want(ui.ctx(), (run.number, page), || {
            let (run, runs) = (run.clone(), Runs::of(&run.report));
            move |_| (run, page.section(&runs))
        });
        match self.section.latest().filter(|(key, _)| key.1 == page) {
            Some((_, Ok((run, section)))) => {
                if let Some(item) = self.blocks.show(ui, &section.blocks, Some(&session.selected_in(run)), session) {
                    choose(session, run, item);
                }
            }
            Some((_, Err(error))) => theme::error(ui, error),
            None => _ = ui.spinner(),
        }
    }
}

/// Selects an item of `run` that was clicked, and asks "Why?" about it.
pub(crate) fn choose(session: &mut Session, run: &Run, item: Item) {
    if let Some((part, member)) = item.part(&run.report.plan) {
        session.select(part, member);
    }
    session.requests.extend(Subject::of(item).map(Request::Explain));
}

/// Says so if the latest run is not of the model as it is now.
pub(crate) fn warn_if_stale(ui: &mut Ui, session: &Session) {
    if session.shown().is_none() {
        let advice =
            if session.errors() > 0 { "Fix its problems to run it again." } else { "Press Run to update them." };
        theme::warning(ui, &format!("The model has changed since these results. {advice}"));
    }
}
