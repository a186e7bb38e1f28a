//! Which numbers of a summary have a value. The summary gives 0 for a mean over no tasks, which is no measurement.

use super::outcome::{Metric, Summary};

/// Stands for a number that has no value.
pub(crate) const NO_VALUE: &str = "none";

impl Metric {
    /// Its value in a run. None if it is taken over tasks or applications, and none of them completed.
    pub(crate) fn value(&self, summary: &Summary) -> Option<f64> {
        self.value_among(|key| Self::find(key).map_or(0.0, |metric| (metric.of)(summary)))
    }

    /// Like [`Self::value`], where `number` gives each number of the summary by its key.
    pub(crate) fn value_among(&self, number: impl Fn(&str) -> f64) -> Option<f64> {
        let value = number(self.key);
        let is_measured = match self.key.split('.').next() {
            Some("turnaround_s" | "wait_s" | "fairness") => number("tasks.completed") > 0.0,
            Some("makespan_s") => value > 0.0 || number("tasks.completed") > 0.0,
            Some("application_turnaround_s") => value > 0.0,
            _ => true,
        };
        is_measured.then_some(value)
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
