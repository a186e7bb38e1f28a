//! The lists of workloads and users, and the fields of one of them.

use std::path::PathBuf;

use egui::Ui;

use crate::gui::panels::problems;
use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::gui::widgets::file_preview::FileView;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::gui::widgets::{commands, form};
use crate::model::application::{Application, Shape};
use crate::model::log::Reading;
use crate::model::names::Id;

use crate::model::templates::applications::Recipe;
use crate::model::workload::{Applications, Random, Tasks, Trace, Traffic, Transfers, Workload};
use crate::model::{Kind, Model, User};

fn applications() -> Workload {
    let kind = Application { shape: Shape::Graph(Recipe::default().build()), ..Application::default() };
    Workload::Applications(Applications { mix: vec![kind].into(), ..Applications::default() })
}

/// The label, the icon and the purpose of a kind of workload, and how a new one starts.
type Template = (&'static str, &'static str, &'static str, fn() -> Workload);
const TEMPLATES: [Template; 6] = [
    ("Random tasks", icon::DICE_FIVE, "Generated from probability distributions.", || {
        Workload::Random(Random::standard())
    }),
    ("List of tasks", icon::LIST_BULLETS, "Typed one by one, or pasted from a spreadsheet.", || {
        Workload::Tasks(Tasks::default())
    }),
    ("Trace or workflow file", icon::FILE_TEXT, "SWF, GWF, CSV, iSPD, DAX or WfFormat.", || {
        Workload::Trace(Trace::default())
    }),
    ("Applications", icon::GRAPH, "Workflows, bags of tasks, and tasks that pass messages.", applications),
    ("Transfers", icon::ARROWS_DOWN_UP, "Data sent from one node to another.", || {
        Workload::Transfers(Transfers { name: "transfers".into(), ..Transfers::default() })
    }),
    ("Background traffic", icon::WAVES, "Random transfers that load the network.", || {
        Workload::Traffic(Traffic::default())
    }),
];

fn template(workload: &Workload) -> Template {
    TEMPLATES[match workload {
        Workload::Random(_) => 0,
        Workload::Tasks(_) => 1,
        Workload::Trace(_) => 2,
        Workload::Applications(_) => 3,
        Workload::Transfers(_) => 4,
        Workload::Traffic(_) => 5,
    }]
}

/// The files that a workload reads, with how.
fn files(model: &Model, workload: &Workload) -> Vec<(PathBuf, Reading)> {
    let all = match workload {
        Workload::Trace(trace) => vec![(&trace.file, trace.reading.clone())],
        Workload::Applications(it) => it
            .mix
            .iter()
            .filter_map(
                |kind| if let Shape::File(it) = &kind.shape { Some((&it.file, Reading::default())) } else { None },
            )
            .collect(),
        _ => Vec::new(),
    };
    all.into_iter()
        .filter(|it| !it.0.as_os_str().is_empty())
        .map(|(file, reading)| (model.locate(file), reading))
        .collect()
}

fn find(session: &Session, id: Id) -> Option<&Workload> {
    let entry = session.document.names().get(id).filter(|it| it.kind == Kind::Workload)?;
    session.document.model().workloads.get(entry.index)
}

/// Whether what is selected is one workload that is edited as a table or a graph.
pub(super) fn has_table(session: &Session) -> bool {
    let [id] = session.document.selection[..] else { return false };
    find(session, id).is_some_and(|workload| !matches!(workload, Workload::Random(_) | Workload::Traffic(_)))
}

fn add(session: &mut Session, label: &str, piece: Model) {
    let added = edits::add_part(session, label, piece);
    session.document.selection.set(added);
}

pub(super) fn lists(ui: &mut Ui, session: &mut Session) {
    ui.add_space(GAP);
    theme::title(ui, "Workloads", |ui| {
        if !session.may_add(Kind::Workload) {
            return;
        }
        egui::Popup::menu(&theme::named(theme::button(ui, icon::PLUS, "Add"), "Add a workload")).show(|ui| {
            for (label, _, help, make) in TEMPLATES {
                if form::explained(ui, label, help, false).clicked() {
                    add(session, "Add a workload", Model { workloads: vec![make()], ..Model::default() });
                }
            }
        });
    });
    rows(ui, session, Kind::Workload);
    if session.document.model().users.is_empty() && !session.may_add(Kind::User) {
        return;
    }
    ui.add_space(GAP);
    theme::title(ui, "Users", |ui| {
        if !session.may_add(Kind::User) {
            return;
        }
        let help = "Users own hosts, rent VMs and submit tasks. With users, results are also shown per user.";
        if theme::named(theme::button(ui, icon::PLUS, "Add"), "Add a user").on_hover_text(help).clicked() {
            let users = vec![User { name: "user".into(), ..User::default() }];
            add(session, "Add a user", Model { users, ..Model::default() });
        }
    });
    rows(ui, session, Kind::User);
}

fn rows(ui: &mut Ui, session: &mut Session, kind: Kind) {
    let model = session.document.snapshot();
    for (index, part) in model.parts(kind).enumerate() {
        let has_error = session.problems[..session.errors()].iter().take(1000).any(|it| it.part == Some(part.id()));
        let glyph = if has_error {
            icon::WARNING_CIRCLE
        } else if kind == Kind::User {
            icon::USER
        } else {
            template(&model.workloads[index]).1
        };
        if theme::list_row(ui, glyph, part.name().unwrap_or_default(), false).clicked() {
            session.document.selection.set([part.id()]);
        }
    }
}

/// The previews of the files that the selected workload reads.
#[derive(Default)]
pub(super) struct Workloads {
    files: Vec<FileView>,
}

impl Workloads {
    /// Of a workload or a user.
    pub(super) fn editor(&mut self, ui: &mut Ui, session: &mut Session, id: Id) {
        let workload = find(session, id);
        let (label, glyph) = workload.map(template).map_or(("User", icon::USER), |it| (it.0, it.1));
        let files = workload.map_or(Vec::new(), |workload| files(session.document.model(), workload));
        theme::title(ui, &theme::with_icon(glyph, label), |ui| {
            commands::part_tools(ui, session, id).into_iter().for_each(|copy| session.document.selection.set([copy]))
        });
        problems::of_part(ui, session, id);
        form::part(ui, session, &[id]);
        self.files.resize_with(files.len(), FileView::default);
        for (index, (view, (path, reading))) in self.files.iter_mut().zip(files).enumerate() {
            ui.add_space(GAP);
            ui.push_id(index, |ui| view.of_file(ui, path, reading));
        }
    }
}
