//! Planning a model whose files are on disk. This is the only link between `plan` and `formats`.

use std::path::Path;
use std::sync::Arc;

use crate::formats;
use crate::model::Model;
use crate::model::log::{Log, Reading};
use crate::model::problem::Problem;
use crate::plan::{Files, Plan};

struct Disk;

impl Files for Disk {
    fn log(&self, path: &Path, reading: &Reading) -> Result<Arc<Log>, String> {
        formats::read_log(path, reading).map_err(|error| error.to_string())
    }

    fn utilisation(&self, path: &Path) -> Result<Arc<Vec<Vec<f32>>>, String> {
        formats::read_utilisation(path).map_err(|error| error.to_string())
    }
}

impl Plan {
    /// [`Plan::with_files`], with the files read from disk.
    pub(crate) fn new(model: &Model) -> Result<Self, Vec<Problem>> {
        Self::with_files(model, &Disk)
    }

    /// The errors and warnings of a model, errors first.
    pub(crate) fn problems(model: &Model) -> Vec<Problem> {
        Self::new(model).map_or_else(|problems| problems, |plan| plan.warnings)
    }
}
