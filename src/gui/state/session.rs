//! What all views share.

use std::path::PathBuf;
use std::sync::Arc;

use super::command::{Command, Export, Transport};
use super::document::Document;
use super::request::Request;
use crate::formats::EachFile;
use crate::gui::platform::files::Origin;
use crate::lesson::Lesson;
use crate::model::names::Id;
use crate::model::problem::Problem;
use crate::model::{Kind, Model};
use crate::report::item::Items;
use crate::report::outcome::Report;
use crate::report::pages::Runs;

use crate::report::overlay::Overlay;

/// A finished run. Its model may have older positions and notes than the document's.
#[derive(Clone)]
pub(crate) struct Run {
    pub report: Arc<Report>,
    pub overlay: Arc<Overlay>,
    /// The document's run revision when the run began.
    pub revision: u64,
    /// Counts the runs of the window.
    pub number: u64,
}

#[derive(Default)]
pub(crate) struct Session {
    pub document: Document,
    pub origin: Origin,

    /// The latest run of this document.
    pub run: Option<Run>,
    /// The run that later runs are compared with.
    pub baseline: Option<Run>,
    /// Whether Live is about to replace `run`.
    pub refreshing: bool,
    /// Errors first. They may lag behind the model by a moment.
    pub problems: Arc<Vec<Problem>>,
    /// The instant that a replay shows, in seconds.
    pub time_cursor: Option<f64>,
    /// What the drawing shows of that instant.
    pub instant: Option<Arc<Overlay>>,
    /// Served, in order, at the end of the frame.
    pub requests: Vec<Request>,
    pub picked: Option<(egui::Id, PathBuf)>,
}

impl Session {
    pub(crate) fn new(model: Model) -> Self {
        Self { document: Document::new(model), ..Self::default() }
    }

    pub(crate) fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    /// Selects one part alone, or one member of it, counted from 0: a host, a VM, or a task or a transfer of a workload.
    pub(crate) fn select(&mut self, part: Id, member: Option<u32>) {
        let exists = self.document.names().get(part).is_some();
        self.document.selection.set(exists.then_some(part));
        self.document.selection.member = member.filter(|_| exists);
    }

    /// The selected part and its member, if the selection is one member.
    pub(crate) fn member(&self) -> Option<(Id, u32)> {
        self.document.selection.first().copied().zip(self.document.selection.member)
    }

    /// A run with the baseline and the model's published figures, for its charts.
    pub(crate) fn to_chart(&self, run: &Run) -> Runs {
        let baseline = self.baseline.as_ref().map(|baseline| baseline.report.clone());
        Runs { report: run.report.clone(), baseline, published: self.document.model().published.clone() }
    }

    /// What the selection stands for in a run.
    pub(crate) fn selected_in(&self, run: &Run) -> Items {
        Items::of(&run.report.plan, &self.document.selection, self.member().map(|(_, member)| member))
    }

    /// The answer to [`Request::Pick`] with this key, once.
    pub(crate) fn picked(&mut self, key: egui::Id) -> Option<PathBuf> {
        self.picked.take_if(|(asker, _)| *asker == key).map(|(_, path)| path)
    }

    /// The latest run, if it is of the model as it is now.
    pub(crate) fn current(&self) -> Option<&Run> {
        self.run.as_ref().filter(|run| run.revision == self.document.run_revision())
    }

    /// Like [`Self::current`], but a run that Live is about to replace counts too, so that nothing flickers.
    pub(crate) fn shown(&self) -> Option<&Run> {
        if self.refreshing { self.run.as_ref() } else { self.current() }
    }

    /// What the drawing shows of the run: the instant at the time cursor, or else the whole run.
    pub(crate) fn overlay(&self) -> Arc<Overlay> {
        self.shown().map(|run| self.instant.as_ref().unwrap_or(&run.overlay).clone()).unwrap_or_default()
    }

    /// What no export may replace: the model's own files, and the files that it or its latest run reads.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs: Vec<PathBuf> = self.origin.path.iter().chain(&self.origin.source).cloned().collect();
        for model in [self.document.model()].into_iter().chain(self.run.as_ref().map(|run| &run.report.plan.model)) {
            Model::clone(model).describe_all(&mut EachFile(|file: &mut PathBuf| inputs.push(model.locate(file))));
        }
        inputs
    }

    /// The lesson that the document is a student's work on.
    pub(crate) fn lesson(&self) -> Option<&Lesson> {
        self.document.restrictions()?.lesson.as_ref()?.as_deref().ok()
    }

    /// False if an exercise forbids it.
    pub(crate) fn may_add(&self, kind: Kind) -> bool {
        self.document.restrictions().is_none_or(|it| !it.are_enforced || it.locks.may_add(kind))
    }

    /// Whether there is anything for the command to act on.
    pub(crate) fn allows(&self, command: Command) -> bool {
        let document = &self.document;
        match command {
            Command::SaveHandout | Command::TryHandout => document.model().master().is_some(),
            Command::LeaveLesson => document.model().work.is_some(),
            Command::MakeExercise => document.model().master().is_none(),
            Command::HandIn => self
                .lesson()
                .zip(document.model().work.as_ref())
                .is_some_and(|(lesson, work)| !lesson.has_variants() || lesson.variant_of(&work.student).is_some()),
            Command::Undo => document.undo_label().is_some(),
            Command::Redo => document.redo_label().is_some(),
            Command::Cut | Command::Copy | Command::Duplicate | Command::Delete => !document.selection.is_empty(),
            Command::Link => document.selected(|kind| kind.is_icon() && kind != Kind::Note).nth(1).is_some(),
            Command::Align(_) => document.selected(Kind::is_icon).nth(1).is_some(),
            Command::Rename => document.selected(|kind| kind.is_icon() && kind != Kind::Broker).next().is_some(),
            Command::Fold => {
                let mut entries = document.selection.iter().filter_map(|&id| document.names().get(id));
                entries.any(|entry| entry.kind == Kind::Vmm || entry.kind == Kind::Host && entry.count > 1)
            }
            Command::Unpin => {
                document.model().vms.iter().any(|vm| vm.host.is_some() && document.selection.contains(vm.id))
            }
            Command::Explain => {
                self.shown().is_some()
                    && document.selection.len() == 1
                    && document.selected(|kind| matches!(kind, Kind::Vm | Kind::Host)).count() == 1
            }
            Command::Export(Export::Report) | Command::PinBaseline => self.run.is_some(),
            Command::Replay(Transport::WholeRun) => self.time_cursor.is_some(),
            Command::Replay(_) => self.run.is_some(),
            Command::Export(Export::Trace) => self.run.as_ref().is_some_and(|run| run.report.records.tasks.len() > 0),
            _ => true,
        }
    }

    pub(crate) fn errors(&self) -> usize {
        self.problems.partition_point(Problem::is_error)
    }
}
