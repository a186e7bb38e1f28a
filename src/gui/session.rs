//! What all views share.

use std::path::PathBuf;
use std::sync::Arc;

use super::document::Document;
use super::request::Request;
use crate::model::Model;
use crate::plan::ids::{HostId, UserId, VmId};
use crate::plan::problem::Problem;

pub(crate) struct Report;

/// Something in a report that can be asked "why?".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// Why the VM went where it did.
    Vm(VmId),
    /// Where the time of the task in this row of the records went.
    Task(usize),
    TotalCost,
    VmCost(VmId),
    HostCost(HostId),
    UserCost(UserId),
    /// What held the run back.
    Bottleneck,
}

#[derive(Default)]
pub(crate) struct Session {
    pub document: Document,
    /// The latest run of this document. Its model may have older positions and notes than the document's.
    pub report: Option<Arc<Report>>,
    /// Whether `report` is of the model as it is now.
    pub report_is_current: bool,
    /// Whether a run is under way.
    pub running: bool,
    /// Errors first. They may lag behind the model by a moment.
    pub problems: Arc<Vec<Problem>>,
    /// The instant that a replay shows, in seconds.
    pub time_cursor: Option<f64>,
    pub subject: Option<Subject>,
    /// Served, in order, at the end of the frame.
    pub requests: Vec<Request>,
    pub(super) picked: Option<(egui::Id, PathBuf)>,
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
}
