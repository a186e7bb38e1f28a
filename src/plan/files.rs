//! The interface through which planning gets the contents of the files that a model names.

use std::path::Path;
use std::sync::Arc;

use crate::model::log::{Log, Reading};

/// A source of logs and load traces, such as the disk or memory. An error names the file and the cause.
pub(crate) trait Files {
    /// The jobs of a log, a table or a workflow.
    fn log(&self, path: &Path, reading: &Reading) -> Result<Arc<Log>, String>;

    /// Series of CPU utilisation, as fractions, with one value for each 300 s.
    fn utilisation(&self, path: &Path) -> Result<Arc<Vec<Vec<f32>>>, String>;
}
