//! One chart, table or row of headline numbers, which can be made alone.

use std::sync::Arc;

use crate::model::list::List;
use crate::model::published::PublishedFigure;
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::section::Block;

/// What charts are made from.
#[derive(Clone)]
pub(crate) struct Runs {
    pub report: Arc<Report>,
    /// An earlier run of the same document, which is drawn behind.
    pub baseline: Option<Arc<Report>>,
    pub published: List<PublishedFigure>,
}

impl Runs {
    pub(crate) fn of(report: &Arc<Report>) -> Self {
        Self { report: report.clone(), baseline: None, published: report.plan.model.published.clone() }
    }

    pub(super) fn in_baseline(&self, item: Item) -> Option<Item> {
        item.counterpart(&self.report.plan, &self.baseline.as_ref()?.plan)
    }

    /// When the baseline ended, and a level of it over time.
    pub(super) fn level_before(&self, read: impl FnOnce(&Report) -> Option<Vec<f64>>) -> Option<(f64, Vec<f64>)> {
        let baseline = self.baseline.as_ref()?;
        Some((baseline.records.end, read(baseline)?))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Page {
    #[default]
    Summary,
    Allocation,
    Turnaround,
    Cost,
    Usage,
    Timeline,
    Energy,
    Failures,
    Service,
    /// The tables that a run writes as CSV. They are shown one at a time, and not in the HTML report.
    Tables,
}

pub(crate) struct Entry {
    /// Models save it, so it never changes.
    pub key: &'static str,
    pub title: &'static str,
    /// The page that it belongs to. Other pages may show it too.
    pub page: Page,
    pub(super) has: fn(&Report) -> bool,
    pub(super) make: fn(&Runs) -> Block,
}

impl Entry {
    /// Whether the run has anything to show in it. This reads no task.
    pub(crate) fn is_in(&self, report: &Report) -> bool {
        (self.has)(report)
    }

    /// None if the run has nothing to show in it.
    pub(crate) fn block(&self, runs: &Runs) -> Option<Block> {
        let runs = Runs { baseline: runs.baseline.clone().filter(|baseline| self.is_in(baseline)), ..runs.clone() };
        Some(match self.is_in(&runs.report).then(|| (self.make)(&runs))? {
            Block::Chart(mut chart) => {
                chart.title = self.title.into();
                Block::Chart(chart.keyed(self.key, &runs.published))
            }
            Block::Table(mut table) => {
                (table.title, table.key) = (self.title.into(), Some(self.key));
                Block::Table(table)
            }
            Block::Figures(mut figures) => {
                if let Some(Block::Figures(before)) = runs.baseline.as_ref().map(|it| (self.make)(&Runs::of(it))) {
                    for figure in &mut figures {
                        figure.baseline = before.iter().find(|it| it.label == figure.label).map(|it| it.value.clone());
                    }
                }
                Block::Figures(figures)
            }
            other => other,
        })
    }
}

/// What a page is a list of.
pub(super) enum Content {
    Entry(&'static Entry),
    /// An entry of another page, for the runs that pass the test.
    EntryIf(fn(&Report) -> bool, &'static Entry),
    /// Sentences and warnings.
    Remarks(fn(&Report) -> Vec<Block>),
}
