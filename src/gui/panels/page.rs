//! One page of a run's results, for the views that show one.

use egui::Ui;

use crate::explain::Subject;
use crate::gui::platform::job::Derived;
use crate::gui::state::request::Request;
use crate::gui::state::session::{Run, Session};
use crate::gui::widgets::charts::{Blocks, Click};
use crate::gui::widgets::theme;
use crate::model::ids::{HostId, UserId, VmId};
use crate::report::pages::{Page, timeline};
use crate::report::section::Section;

/// One page of a run, made on another thread.
#[derive(Default)]
pub(crate) struct PageView {
    section: Derived<(u64, Page), Section>,
    blocks: Blocks,
}

impl PageView {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session, run: &Run, page: Page) {
        self.section.want(ui.ctx(), (run.number, page), || {
            let report = run.report.clone();
            move |_| page.section(&report)
        });
        match self.section.latest().filter(|(key, _)| key.1 == page) {
            Some((_, Ok(section))) => {
                let click = self.blocks.show(
                    ui,
                    &section.blocks,
                    &["Cost", "Total", "Makespan", "Mean turnaround", "Mean wait"],
                    session,
                );
                session.requests.extend(click.and_then(subject).map(Request::Explain));
            }
            Some((_, Err(error))) => theme::error(ui, error),
            None => _ = ui.spinner(),
        }
    }
}

/// What a click on a chart, a table or a figure asks "Why?" about.
pub(crate) fn subject((title, item): Click) -> Option<Subject> {
    Some(match title.as_str() {
        "Tasks" | timeline::TASKS => Subject::Task(item),
        "VMs" | timeline::PLACEMENTS => Subject::Vm(VmId::new(item)),
        "Hosts" => Subject::HostCost(HostId::new(item)),
        "Users" => Subject::UserCost(UserId::new(item)),
        "Cost" | "Total" => Subject::TotalCost,
        "Makespan" | "Mean turnaround" | "Mean wait" => Subject::Bottleneck,
        _ => return None,
    })
}

/// Says so if the latest run is not of the model as it is now.
pub(crate) fn warn_if_stale(ui: &mut Ui, session: &Session) {
    if session.shown().is_none() {
        let advice =
            if session.errors() > 0 { "Fix its problems to run it again." } else { "Press Run to update them." };
        theme::warning(ui, &format!("The model has changed since these results. {advice}"));
    }
}
