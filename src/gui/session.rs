//! What all views share.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::graph::GraphEditor;
use super::request::Request;
use super::stored_path;
use crate::formats::EachFile;
use crate::model::Model;
use crate::model::problem::Problem;
use crate::report::outcome::Report;
use crate::report::output::Inputs;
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

/// The files that the document came from.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The file that Save writes to.
    #[serde(with = "stored_path::optional")]
    pub path: Option<PathBuf>,
    /// Of the file's bytes when it was last read or written.
    pub fingerprint: Option<u64>,
    /// The lesson or the file of another format that the model was read from.
    #[serde(default, with = "stored_path::optional")]
    pub source: Option<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Session {
    pub document: Document,
    pub origin: Origin,

    /// The latest run of this document.
    pub run: Option<Run>,
    /// Whether Live is about to replace `run`.
    pub refreshing: bool,
    /// Errors first. They may lag behind the model by a moment.
    pub problems: Arc<Vec<Problem>>,
    /// The instant that a replay shows, in seconds.
    pub time_cursor: Option<f64>,
    /// Served, in order, at the end of the frame.
    pub requests: Vec<Request>,
    pub(super) picked: Option<(egui::Id, PathBuf)>,
    pub(super) graphs: FxHashMap<egui::Id, GraphEditor>,
}

impl Session {
    pub(crate) fn new(model: Model) -> Self {
        Self { document: Document::new(model), ..Self::default() }
    }

    pub(crate) fn request(&mut self, request: Request) {
        self.requests.push(request);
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

    /// What no export may replace: the model's own file, and the files that it or its latest run reads.
    pub(crate) fn inputs(&self) -> Inputs {
        let mut inputs = Inputs::of(self.document.model());
        self.origin.path.iter().chain(&self.origin.source).for_each(|path| inputs.add(path));
        if let Some(model) = self.run.as_ref().map(|run| &run.report.plan.model) {
            Model::clone(model).describe_all(&mut EachFile(|file: &mut PathBuf| inputs.add(&model.locate(file))));
        }
        inputs
    }

    pub(crate) fn errors(&self) -> usize {
        self.problems.partition_point(Problem::is_error)
    }
}
