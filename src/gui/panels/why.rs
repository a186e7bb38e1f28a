//! The "Why?" panel. It follows the latest run and the selection.

use crate::model::Kind;
use crate::model::names::Id;
use crate::report::item::Item;
use egui::{Panel, Ui};

use super::page::{choose, warn_if_stale};
use crate::explain::{Subject, explain};
use crate::gui::platform::job::Derived;
use crate::gui::state::session::{Run, Session};
use crate::gui::widgets::charts::{Blocks, Click};
use crate::gui::widgets::stepper::member;
use crate::gui::widgets::theme::{self, icon};
use crate::model::ids::{Groups, UserId};
use crate::report::outcome::{Report, RunError};
use crate::report::section::Section;

type Selected = (Vec<Id>, Option<(Id, u32)>);

pub(crate) struct Why {
    subject: Subject,
    answer: Derived<(u64, Subject), (Run, Result<Section, RunError>)>,
    blocks: Blocks,
    /// The selection and the run of the last frame.
    seen: Option<(Selected, u64)>,
    /// Whether the subject is what is selected, and not the cost or the times of the whole run.
    is_selected: bool,
}

impl Why {
    pub(crate) fn new(subject: Subject) -> Self {
        Self { subject, answer: Derived::default(), blocks: Blocks::default(), seen: None, is_selected: false }
    }

    /// Steps through the members of the subject's group, and selects them.
    fn neighbours(&self, ui: &mut Ui, session: &mut Session, run: &Run) {
        let plan = &run.report.plan;
        let (label, groups, index, item): (_, &Groups, _, fn(usize) -> Item) = match self.subject {
            Subject::Vm(vm) => ("VM number", &plan.vms, vm.index(), Item::vm),
            Subject::HostCost(host) => ("Host number", &plan.hosts, host.index(), Item::host),
            Subject::Task(row) => ("Task number", &plan.task_rows, row, Item::Task),
            _ => return,
        };
        let chosen = (index < groups.total()).then(|| member(ui, label, index, groups.members(groups.locate(index).0)));
        if let Some(other) = chosen.filter(|&other| other != index) {
            choose(session, run, Click { item: item(other), explain: false });
        }
    }

    /// Takes up a new selection, and finds the selected item in a new run. Returns false if it has nothing to say about it.
    fn follow(&mut self, session: &Session, run: &Run) -> bool {
        let now = ((session.document.selection.to_vec(), session.member()), run.number);
        let before = self.seen.replace(now.clone());
        if before.as_ref() == Some(&now) {
            return true;
        }
        let own = selected_subject(session, &run.report);
        match before {
            None => self.is_selected = own == Some(self.subject),
            Some((selected, _)) if selected == now.0 => {
                self.subject = own.filter(|_| self.is_selected).unwrap_or(self.subject)
            }
            Some(_) => match own {
                Some(own) => (self.subject, self.is_selected) = (own, true),
                None => return false,
            },
        }
        true
    }

    /// Returns whether it stays open. Selecting what it cannot explain closes it, so that the inspector comes back.
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) -> bool {
        let Some(run) = session.run.clone().filter(|run| self.follow(session, run)) else { return false };
        let mut open = true;
        theme::side(ui, Panel::right("why"), 470.0, |ui| {
            let title = self.answer.value().and_then(|it| it.1.as_ref().ok()).map_or("", |section| &section.title);
            theme::title(ui, &format!("Why?  {title}"), |ui| {
                open = !theme::icon_button(ui, icon::X, "Close Why?").clicked()
            });
            warn_if_stale(ui, session);
            self.neighbours(ui, session, &run);
            let subject = self.subject;
            if let Subject::Vm(vm) = subject {
                super::problems::unpin_button(ui, session, vm);
            }
            let current = self.answer.want_stepped(ui.ctx(), (run.number, subject), || {
                async move |control: &_| (run.clone(), explain(&run.report, subject, control).await)
            });
            theme::faded_unless(ui, current, |ui| match self.answer.latest().map(|it| it.1) {
                Some(Ok((run, Ok(section)))) => {
                    if let Some(click) = self.blocks.show(ui, &section.blocks, None, session) {
                        choose(session, run, Click { explain: false, ..click });
                    }
                }
                Some(Ok((_, Err(error)))) => theme::error(ui, &error.to_string()),
                Some(Err(error)) => theme::error(ui, error),
                None => theme::waiting(ui),
            });
        });
        open
    }
}

/// What to explain about the one part that is selected. Of a whole group that is its first member, or the first VM that
/// was rejected.
pub(crate) fn selected_subject(session: &Session, report: &Report) -> Option<Subject> {
    let (plan, &[part]) = (&report.plan, &session.document.selection[..]) else { return None };
    let (entry, member) = (plan.names.get(part)?, session.member().map(|(_, member)| member as usize));
    let chosen = |groups: &Groups| groups.members(entry.index).nth(member.unwrap_or(0));
    let is_rejected = |&vm: &usize| member.is_none() && report.records.vms[vm].rejection.is_some();
    Subject::of(match entry.kind {
        Kind::Host => Item::host(chosen(&plan.hosts)?),
        Kind::Vm => Item::vm(plan.vms.members(entry.index).find(is_rejected).or(chosen(&plan.vms))?),
        Kind::Workload => Item::Task(chosen(&plan.task_rows)?),
        Kind::User => Item::User(UserId::new(entry.index)),
        _ => return None,
    })
}
