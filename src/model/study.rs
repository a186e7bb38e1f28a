//! A comparison, as it is saved with the model.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::{Describe, Form, field};
use super::names::{Ref, Target};
use super::policies::{Allocation, Scheduling};

pub(crate) const MAX_RUNS: u32 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Study {
    /// Empty keeps what the model has, as does an empty `scheduling`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub allocation: Vec<Allocation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scheduling: Vec<Scheduling>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sweeps: Vec<Sweep>,
    pub runs: u32,
    /// The number of the summary by which variants are judged.
    pub metric: String,
}

impl Default for Study {
    fn default() -> Self {
        Self {
            allocation: Vec::new(),
            scheduling: Vec::new(),
            sweeps: Vec::new(),
            runs: 30,
            metric: "turnaround_s.mean".into(),
        }
    }
}

/// One number of the model, and the values to try for it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sweep {
    /// None for the model's own prices, and for all links at once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub of: Option<Ref>,
    pub field: String,
    /// With their units.
    pub values: Vec<String>,
}

/// Describes the references alone. The Compare view edits a study.
impl Describe for Study {
    fn describe(&mut self, form: &mut dyn Form) {
        self.allocation.iter_mut().for_each(|policy| policy.describe(form));
        self.scheduling.iter_mut().for_each(|policy| policy.describe(form));
        for sweep in &mut self.sweeps {
            form.reference(
                field("of", "Of", "Whose number is varied."),
                &mut sweep.of,
                Target::Swept,
                Some("the model"),
            );
        }
    }
}
