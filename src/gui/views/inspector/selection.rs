//! The fields of what is selected, or else of the model.

use egui::Ui;

use super::workloads::{self, Workloads};
use crate::gui::state::edits;

use crate::gui::state::command::{Align, Command};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::gui::widgets::{commands, form};
use crate::model::names::Id;
use crate::model::templates::presets::{HOST_SIZES, VM_SIZES};
use crate::model::units::thousands;
use crate::model::{Kind, Model};

fn heading(kind: Kind, count: usize) -> String {
    let noun = kind.noun()[..1].to_uppercase() + &kind.noun()[1..];
    if count == 1 { noun } else { format!("{noun} × {}", thousands(count as u64)) }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, workloads: &mut Workloads) {
    let groups = Kind::ALL.map(|kind| (kind, session.document.selected(|other| other == kind).collect::<Vec<Id>>()));
    let groups: Vec<_> = groups.into_iter().filter(|(kind, ids)| !ids.is_empty() && *kind != Kind::Policy).collect();
    if let Some((_, ids)) = groups.iter().find(|(kind, ids)| *kind == Kind::Vmm && ids.len() == 1) {
        offer_work(ui, session, ids[0]);
    }
    match &groups[..] {
        [] => {
            theme::title(ui, "Model", |_| {});
            crate::gui::panels::problems::of_part(ui, session, None);
            form::settings(ui, session, Model::describe_settings);
            return workloads::lists(ui, session);
        }
        [(Kind::Workload | Kind::User, ids)] if let [id] = ids[..] => workloads.editor(ui, session, id),
        [(kind, ids)] => one_kind(ui, session, *kind, ids),
        _ => {
            theme::title(ui, &format!("{} selected", thousands(session.document.selection.len() as u64)), |_| {});
            ui.weak("Choose one kind of part to edit all of them together.");
            for (kind, ids) in &groups {
                if theme::list_row(ui, theme::kind_icon(*kind), &heading(*kind, ids.len()), false).clicked() {
                    session.document.selection.set(ids.iter().copied());
                }
            }
        }
    }
    if session.allows(Command::Align(Align::Left)) {
        ui.add_space(GAP);
        ui.horizontal_wrapped(|ui| {
            commands::button(ui, session, theme::kind_icon(Kind::Link), Command::Link);
            ui.menu_button(theme::with_icon(icon::ALIGN_LEFT_SIMPLE, "Align"), |ui| {
                commands::items(ui, session, &Align::ALL.map(Command::Align))
            });
        });
    }
}

/// A second datacenter does nothing until tasks are sent to it.
fn offer_work(ui: &mut Ui, session: &mut Session, vmm: Id) {
    if !session.document.model().is_idle(vmm) {
        return;
    }
    let text = "This datacenter gets no tasks. Drop a workload on its VMM, or let a broker share the tasks among all datacenters.";
    theme::callout(ui, icon::INFO, theme::palette(ui).accent, text);
    let help = "Sends every workload to the broker. If this datacenter has no VMs, it gets copies of the first one's.";
    if !session.document.model().vms.is_empty()
        && theme::button(ui, theme::kind_icon(Kind::Broker), "Share the tasks through a broker")
            .on_hover_text(help)
            .clicked()
    {
        edits::share_work_with(session, vmm);
    }
}

fn one_kind(ui: &mut Ui, session: &mut Session, kind: Kind, ids: &[Id]) {
    theme::title(ui, &theme::with_icon(theme::kind_icon(kind), &heading(kind, ids.len())), |ui| {
        if theme::icon_button(ui, icon::TRASH, "Delete").clicked() {
            session.request(Request::Do(Command::Delete));
        }
        if matches!(kind, Kind::Host | Kind::Vm) {
            ui.menu_button("Presets", |ui| presets(ui, session, kind));
        }
        if session.allows(Command::Explain) {
            commands::button(ui, session, "", Command::Explain);
        }
    });
    if let [id] = ids {
        crate::gui::panels::problems::of_part(ui, session, *id);
        if kind == Kind::Broker || kind == Kind::Vmm && !session.document.model().is_idle(*id) {
            super::policies::say_if_unused(ui, session.document.model(), *id);
        }
    }
    form::part(ui, session, ids);
}

fn presets(ui: &mut Ui, session: &mut Session, kind: Kind) {
    for size @ (name, cores, memory, disk) in if kind == Kind::Host { HOST_SIZES } else { VM_SIZES } {
        let about =
            format!("{}, {memory} GB of memory, {disk} GB of disk", crate::model::units::counted(cores.into(), "core"));
        if form::explained(ui, name, &about, false).clicked() {
            let selection = session.document.selection.clone();
            session.document.edit(&format!("Make {name}"), |model| {
                model.hosts.iter_mut().filter(|it| selection.contains(it.id)).for_each(|host| host.resize(size));
                model.vms.iter_mut().filter(|it| selection.contains(it.id)).for_each(|vm| vm.resize(size));
            });
        }
    }
}
