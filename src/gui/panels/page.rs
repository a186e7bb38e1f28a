//! One page of a run's results, and what pages and docked charts share.

use egui::Ui;

use crate::explain::Subject;
use crate::gui::platform::job::Derived;
use crate::gui::state::request::Request;
use crate::gui::state::session::{Run, Session};
use crate::gui::widgets::charts::{Blocks, Click};
use crate::gui::widgets::theme;
use crate::model::list::List;
use crate::model::published::PublishedFigure;
use crate::report::pages::Page;
use crate::report::section::Section;

/// Differs when charts must be made again.
#[derive(PartialEq)]
pub(super) struct Version {
    run: u64,
    baseline: Option<u64>,
    published: List<PublishedFigure>,
}

impl Version {
    pub(super) fn of(session: &Session, run: &Run) -> Self {
        let (baseline, published) =
            (session.baseline.as_ref().map(|it| it.number), session.document.model().published.clone());
        Self { run: run.number, baseline, published }
    }
}

/// One page of a run, made on another thread.
#[derive(Default)]
pub(crate) struct PageView {
    section: Derived<(Version, Page), (Run, Section)>,
    blocks: Blocks,
}

impl PageView {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session, run: &Run, page: Page) {
        self.section.want(ui.ctx(), (Version::of(session, run), page), || {
            let (run, runs) = (run.clone(), session.to_chart(run));
            move |_| (run, page.section(&runs))
        });
        match self.section.latest().filter(|(key, _)| key.1 == page) {
            Some((_, Ok((run, section)))) => {
                if let Some(click) = self.blocks.show(ui, &section.blocks, Some(&session.selected_in(run)), session) {
                    choose(session, run, click);
                }
            }
            Some((_, Err(error))) => theme::error(ui, error),
            None => _ = ui.spinner(),
        }
    }
}

/// Selects an item of `run` that was clicked, and asks "Why?" about it.
pub(crate) fn choose(session: &mut Session, run: &Run, Click { item, explain }: Click) {
    if let Some((part, member)) = item.part(&run.report.plan) {
        session.select(part, member);
    }
    session.requests.extend(Subject::of(item).filter(|_| explain).map(Request::Explain));
}

/// Says so if the latest run is not of the model as it is now.
pub(crate) fn warn_if_stale(ui: &mut Ui, session: &Session) {
    if session.shown().is_none() {
        let advice =
            if session.errors() > 0 { "Fix its problems to run it again." } else { "Press Run to update them." };
        theme::warning(ui, &format!("The model has changed since these results. {advice}"));
    }
}
