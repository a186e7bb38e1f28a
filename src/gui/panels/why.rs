//! The "Why?" panel. It follows the latest run.

use egui::{Panel, Ui};

use super::page::warn_if_stale;
use crate::explain::{Subject, explain};
use crate::gui::platform::job::Derived;
use crate::gui::state::session::Session;
use crate::gui::widgets::charts::Blocks;
use crate::gui::widgets::stepper::member;
use crate::gui::widgets::theme::{self, icon};
use crate::model::ids::{HostId, VmId};
use crate::plan::Plan;
use crate::report::outcome::RunError;
use crate::report::section::Section;

pub(crate) struct Why {
    subject: Subject,
    answer: Derived<(u64, Subject), Result<Section, RunError>>,
    blocks: Blocks,
    /// The selection when the panel opened.
    selection: Option<Vec<crate::model::names::Id>>,
}

impl Why {
    pub(crate) fn new(subject: Subject) -> Self {
        Self { subject, answer: Derived::default(), blocks: Blocks::default(), selection: None }
    }

    fn neighbours(&mut self, ui: &mut Ui, plan: &Plan) {
        let group = |groups: &crate::model::ids::Groups, index: usize| {
            (index < groups.total()).then(|| groups.members(groups.locate(index).0))
        };
        self.subject = match self.subject {
            Subject::Vm(vm) if let Some(all) = group(&plan.vms, vm.index()) => {
                Subject::Vm(VmId::new(member(ui, "VM number", vm.index(), all)))
            }
            Subject::HostCost(host) if let Some(all) = group(&plan.hosts, host.index()) => {
                Subject::HostCost(HostId::new(member(ui, "Host number", host.index(), all)))
            }
            Subject::Task(row) if let Some(all) = group(&plan.task_rows, row) => {
                Subject::Task(member(ui, "Task number", row, all))
            }
            other => other,
        };
    }

    /// Returns whether it stays open. Selecting something else closes it, so that the inspector comes back.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let unmoved =
            **self.selection.get_or_insert_with(|| session.document.selection.to_vec()) == *session.document.selection;
        let Some(run) = session.run.clone().filter(|_| unmoved) else { return false };
        let mut open = true;
        theme::side(ui, Panel::right("why"), 470.0, |ui| {
            let title = self.answer.value().and_then(|it| it.as_ref().ok()).map_or("", |section| &section.title);
            theme::title(ui, &format!("Why?  {title}"), |ui| {
                open = !theme::icon_button(ui, icon::X, "Close Why?").clicked()
            });
            warn_if_stale(ui, session);
            self.neighbours(ui, &run.report.plan);
            let subject = self.subject;
            if let Subject::Vm(vm) = subject {
                super::problems::unpin_button(ui, session, vm);
            }
            let current = self
                .answer
                .want(ui.ctx(), (run.number, subject), || move |control: &_| explain(&run.report, subject, control));
            theme::faded_unless(ui, current, |ui| match self.answer.latest().map(|it| it.1) {
                Some(Ok(Ok(section))) => _ = self.blocks.show(ui, &section.blocks, None, session),
                Some(Ok(Err(error))) => theme::error(ui, &error.to_string()),
                Some(Err(error)) => theme::error(ui, error),
                None => theme::waiting(ui),
            });
        });
        open
    }
}
