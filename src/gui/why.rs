//! The "Why?" panel. It follows the latest run.

use egui::{Panel, Ui};

use super::charts::Blocks;
use super::form;
use super::job::Derived;
use super::results::warn_if_stale;
use super::session::Session;
use super::theme::{self, icon};
use crate::explain::{Subject, explain};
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

/// Steps through the members of a group. `index` counts through all groups.
pub(crate) fn member(ui: &mut Ui, label: &str, index: usize, members: std::ops::Range<usize>) -> usize {
    let mut number = (index - members.start + 1) as i128;
    if members.len() > 1 {
        ui.horizontal(|ui| {
            ui.weak(label);
            number -= i128::from(theme::icon_button(ui, icon::CARET_LEFT, "The one before").clicked());
            form::integer(ui, label, &mut number, 1..=members.len() as i128);
            number += i128::from(theme::icon_button(ui, icon::CARET_RIGHT, "The next one").clicked());
            ui.weak(format!("of {}", members.len()));
        });
    }
    members.start + number.clamp(1, members.len().max(1) as i128) as usize - 1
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
            let current = self
                .answer
                .want(ui.ctx(), (run.number, subject), || move |control: &_| explain(&run.report, subject, control));
            theme::faded_unless(ui, current, |ui| match self.answer.latest().map(|it| it.1) {
                Some(Ok(Ok(section))) => _ = self.blocks.show(ui, &section.blocks, &[], session),
                Some(Ok(Err(error))) => theme::error(ui, &error.to_string()),
                Some(Err(fault)) => theme::error(ui, fault),
                None => theme::waiting(ui),
            });
        });
        open
    }
}
