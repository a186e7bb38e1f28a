//! The parts of a report, which the window and the HTML page both show.

use super::chart::Chart;
use super::table::Table;

/// A headline number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub label: String,
    pub value: String,
    /// A few words under the value, which may be empty.
    pub detail: String,
    /// Whether it reports something that went wrong.
    pub alarming: bool,
}

impl Figure {
    pub(crate) fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        Self { label: label.into(), value: value.into(), detail: String::new(), alarming: false }
    }

    pub(crate) fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub(crate) fn alarming_if(self, alarming: bool) -> Self {
        Self { alarming, ..self }
    }
}

#[derive(Clone)]
pub(crate) enum Block {
    Text(String),
    Warning(String),
    Figures(Vec<Figure>),
    Chart(Chart),
    Table(Table),
    /// A picture that this program drew. It goes into a page as it is.
    Svg(String),
}

#[derive(Clone)]
pub(crate) struct Section {
    pub title: String,
    pub blocks: Vec<Block>,
}

impl Section {
    pub(crate) fn new(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self { title: title.into(), blocks }
    }
}
