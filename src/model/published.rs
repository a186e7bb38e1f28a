//! Numbers from a paper or a measurement, which are drawn into a chart and change no run.

use serde::{Deserialize, Serialize};

use super::defaults::is_default;
use super::form::{Describe, Form, Lines, field};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PublishedFigure {
    /// The key of the chart.
    pub chart: String,
    /// The name of a row, or a value on the horizontal axis of a curve. Without it the figure is a line across the chart.
    #[serde(default, skip_serializing_if = "is_default")]
    pub item: String,
    pub label: String,
    /// With its unit. It stays text, since only the chart knows what it measures.
    pub value: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: String,
}

impl Describe for PublishedFigure {
    fn describe(&mut self, form: &mut dyn Form) {
        let help = "Its name in the legend. Figures with the same label have the same mark.";
        form.text(field("label", "Label", help), &mut self.label, Lines::One);
        form.text(field("value", "Value", "The number with its unit."), &mut self.value, Lines::One);
        let help = "The name of its row, or its place along a curve. Leave it empty for a line across the chart.";
        form.text(field("item", "Item", help), &mut self.item, Lines::One);
        form.text(field("source", "Source", "The paper and its table."), &mut self.source, Lines::One);
    }
}
