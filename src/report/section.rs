//! The parts of a report, which the window and the HTML page both show.

use super::chart::Chart;
use super::item::Item;
use super::table::Table;

/// A headline number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub label: String,
    pub value: String,
    /// A few words under the value, which may be empty.
    pub detail: String,
    /// Its value in the pinned run.
    pub baseline: Option<String>,
    /// Whether it reports something that went wrong.
    pub alarming: bool,
    /// What a click on it asks "Why?" about.
    pub about: Option<Item>,
}

impl Figure {
    pub(crate) fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            value: value.into(),
            detail: String::new(),
            baseline: None,
            alarming: false,
            about: None,
        }
    }

    pub(crate) fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    /// "Baseline: 27 s".
    pub(crate) fn baseline_text(&self) -> Option<String> {
        self.baseline.as_ref().map(|value| format!("Baseline: {value}"))
    }

    pub(crate) fn about(self, item: Item) -> Self {
        Self { about: Some(item), ..self }
    }

    pub(crate) fn alarming_if(self, alarming: bool) -> Self {
        Self { alarming, ..self }
    }
}

#[derive(Clone)]
pub(crate) enum Block {
    Text(String),
    /// A sentence about an instant of the run, in seconds.
    Moment(f64, String),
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

impl Section {
    /// For a terminal: without the pictures, and with at most `rows` rows of each table.
    pub(crate) fn to_text(&self, rows: usize) -> String {
        let figures = |figures: &[Figure]| {
            let width =
                |text: fn(&Figure) -> &String| figures.iter().map(|it| text(it).chars().count()).max().unwrap_or(0);
            let (labels, values) = (width(|it| &it.label), width(|it| &it.value));
            let lines = figures
                .iter()
                .map(|it| format!("{:labels$}  {:values$}  {}", it.label, it.value, it.detail).trim_end().to_owned());
            lines.collect::<Vec<_>>().join("\n")
        };
        let blocks = self.blocks.iter().filter_map(|block| match block {
            Block::Text(text) | Block::Moment(_, text) => Some(text.clone()),
            Block::Warning(text) => Some(format!("Warning: {text}")),
            Block::Figures(all) => Some(figures(all)),
            Block::Table(table) => Some(format!("{}:\n{}", table.title, table.to_text(rows).trim_end())),
            Block::Chart(_) | Block::Svg(_) => None,
        });
        let text = [self.title.clone()].into_iter().chain(blocks).collect::<Vec<_>>().join("\n\n");
        text.replace(|c: char| c.is_control() && c != '\n', " ")
    }
}
