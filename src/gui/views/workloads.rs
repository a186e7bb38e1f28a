//! The Workload view: the workloads and the users, and the fields of one of them.

use std::path::PathBuf;

use egui::{Panel, Ui};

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
        Workload::Random(Random::default())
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

#[derive(Default)]
pub(crate) struct Workloads {
    /// A workload or a user.
    pub selected: Option<Id>,
    files: Vec<FileView>,
}

impl Workloads {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let known = self.selected.filter(|&id| session.document.names().get(id).is_some());
        self.selected = known.or(session.document.model().parts(Kind::Workload).next().map(|it| it.id()));
        theme::side(ui, Panel::left("workloads"), 230.0, |ui| self.lists(ui, session));
        theme::centre(ui, |ui| match self.selected {
            Some(id) => theme::scrolled(ui, id, |ui| self.editor(ui, session, id)),
            None => theme::empty_state(
                ui,
                icon::STACK,
                "No workload",
                "A workload describes the tasks to run. Add one on the left.",
                |_| {},
            ),
        });
    }

    fn lists(&mut self, ui: &mut Ui, session: &mut Session) {
        theme::title(ui, "Workloads", |ui| {
            egui::Popup::menu(&theme::named(theme::button(ui, icon::PLUS, "Add"), "Add a workload")).show(|ui| {
                for (label, _, help, make) in TEMPLATES {
                    if form::explained(ui, label, help, false).clicked() {
                        self.selected = edits::add_part(
                            session,
                            "Add a workload",
                            Model { workloads: vec![make()], ..Model::default() },
                        );
                    }
                }
            });
        });
        self.rows(ui, session, Kind::Workload);
        ui.add_space(theme::PAD);
        theme::title(ui, "Users", |ui| {
            if theme::named(theme::button(ui, icon::PLUS, "Add"), "Add a user").clicked() {
                self.selected = edits::add_part(
                    session,
                    "Add a user",
                    Model { users: vec![User { name: "user".into(), ..User::default() }], ..Model::default() },
                );
            }
        });
        self.rows(ui, session, Kind::User);
        if session.document.model().users.is_empty() {
            ui.weak("Users own hosts, rent VMs and submit tasks. With users, results are also shown per user.");
        }
    }

    fn rows(&mut self, ui: &mut Ui, session: &Session, kind: Kind) {
        let model = session.document.model();
        for (index, part) in model.parts(kind).enumerate() {
            let has_error = session.problems[..session.errors()].iter().take(1000).any(|it| it.part == Some(part.id()));
            let glyph = if has_error {
                icon::WARNING_CIRCLE
            } else if kind == Kind::User {
                icon::USER
            } else {
                template(&model.workloads[index]).1
            };
            if theme::list_row(ui, glyph, part.name().unwrap_or_default(), self.selected == Some(part.id())).clicked() {
                self.selected = Some(part.id());
            }
        }
    }

    fn editor(&mut self, ui: &mut Ui, session: &mut Session, id: Id) {
        let model = session.document.snapshot();
        let workload = session
            .document
            .names()
            .get(id)
            .filter(|it| it.kind == Kind::Workload)
            .map(|it| &model.workloads[it.index]);
        ui.set_max_width(ui.available_width().min(1100.0));
        theme::card(ui).show(ui, |ui| {
            ui.set_width(ui.available_width());
            theme::title(ui, workload.map_or("User", |it| template(it).0), |ui| {
                self.selected = commands::part_tools(ui, session, id).or(self.selected)
            });
            problems::of_part(ui, session, id);
            form::part(ui, session, &[id]);
        });
        let files = workload.map_or(Vec::new(), |workload| files(&model, workload));
        self.files.resize_with(files.len(), FileView::default);
        for (index, (view, (path, reading))) in self.files.iter_mut().zip(files).enumerate() {
            ui.add_space(GAP);
            ui.push_id(index, |ui| view.of_file(ui, path, reading));
        }
    }
}
