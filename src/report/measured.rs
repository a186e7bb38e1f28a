//! Which numbers of a summary have a value. The summary gives 0 for a mean over no tasks, which is no measurement.

use super::outcome::{Metric, Summary};

/// Stands for a number that has no value.
pub(crate) const NO_VALUE: &str = "none";

impl Metric {
    /// Its value in a run. None if it is taken over tasks or applications, and none of them completed.
    pub(crate) fn value(&self, summary: &Summary) -> Option<f64> {
        self.measured((self.of)(summary), summary.tasks.completed > 0)
    }

    /// Like [`Self::value`], from the summary's `number` for it.
    pub(crate) fn measured(&self, number: f64, has_completed_tasks: bool) -> Option<f64> {
        let is_measured = match self.key {
            "wait_s.mean" | "fairness" => has_completed_tasks,
            "makespan_s" => has_completed_tasks || number > 0.0,
            "application_turnaround_s.mean" => number > 0.0,
            key => has_completed_tasks || !key.starts_with("turnaround_s."),
        };
        is_measured.then_some(number)
    }

    /// A value for reading, or [`NO_VALUE`].
    pub(crate) fn show_if_any(&self, value: Option<f64>) -> String {
        value.map_or(NO_VALUE.into(), |value| self.show(value))
    }
}

impl Summary {
    /// The value of the metric that has this key.
    pub(crate) fn measured(&self, key: &str) -> Option<f64> {
        Metric::find(key)?.value(self)
    }
}
