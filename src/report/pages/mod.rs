//! The catalogue of a run's charts and tables, and the pages that list them for the window and the HTML report.

mod allocation;
mod charts;
mod cost;
mod entry;
mod lanes;
mod operations;
mod records;
mod summary;
#[cfg(test)]
mod tests;
mod timeline;
mod turnaround;
mod usage;

use self::entry::Content;
pub(crate) use self::entry::{Entry, Page, Runs};
pub(crate) use self::summary::figures;
use super::outcome::{Metric, Report};
use super::overlay::Overlay;
use super::section::{Block, Section};
use super::{diagram, html, settings};
use crate::model::Model;

/// The keys of a study's curves and of its bars begin with these, and end with "/" and the key of the metric.
pub(crate) const STUDY_CHARTS: [&str; 2] = ["sweep", "variants"];

impl Entry {
    /// Page by page.
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        Page::ALL.into_iter().flat_map(|page| page.entries().filter(move |entry| entry.page == page))
    }

    pub(crate) fn find(key: &str) -> Option<&'static Self> {
        Self::all().find(|entry| entry.key == key)
    }
}

impl Page {
    pub(crate) const ALL: [Self; 10] = [
        Self::Summary,
        Self::Allocation,
        Self::Turnaround,
        Self::Cost,
        Self::Usage,
        Self::Timeline,
        Self::Energy,
        Self::Failures,
        Self::Service,
        Self::Tables,
    ];

    /// Those that the run has something for, except [`Self::Tables`].
    pub(crate) fn of(report: &Report) -> Vec<Self> {
        let has = |page: &Self| match page {
            // These say so when they have no chart.
            Self::Cost => true,
            Self::Usage => report.is_detailed(),
            Self::Tables => false,
            _ => page.entries().any(|entry| entry.page == *page && entry.is_in(report)),
        };
        Self::ALL.into_iter().filter(has).collect()
    }

    fn definition(self) -> (&'static str, &'static [Content]) {
        match self {
            Self::Summary => ("Summary", summary::PAGE),
            Self::Allocation => ("Allocation", allocation::PAGE),
            Self::Turnaround => ("Turnaround", turnaround::PAGE),
            Self::Cost => ("Cost", cost::PAGE),
            Self::Usage => ("Utilisation", usage::PAGE),
            Self::Timeline => ("Timeline", timeline::PAGE),
            Self::Energy => ("Energy", operations::ENERGY_PAGE),
            Self::Failures => ("Failures", operations::FAILURES_PAGE),
            Self::Service => ("Service levels", operations::SERVICE_PAGE),
            Self::Tables => ("Tables", records::PAGE),
        }
    }

    pub(crate) fn title(self) -> &'static str {
        self.definition().0
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = &'static Entry> {
        let contents = self.definition().1.iter();
        contents.filter_map(|content| if let Content::Entry(entry) = content { Some(*entry) } else { None })
    }

    pub(crate) fn section(self, runs: &Runs) -> Section {
        let blocks = self.definition().1.iter().flat_map(|content| match content {
            Content::Entry(entry) => entry.block(runs).into_iter().collect(),
            Content::EntryIf(test, entry) => {
                test(&runs.report).then(|| entry.block(runs)).flatten().into_iter().collect()
            }
            Content::Remarks(remarks) => remarks(&runs.report),
        });
        let blocks = blocks.flat_map(|block| {
            let table = if let Block::Chart(chart) = &block { chart.published_table() } else { None };
            [block].into_iter().chain(table.map(Block::Table))
        });
        Section::new(
            self.title(),
            blocks.chain((self == Self::Summary).then(|| runs.misnamed_figure()).flatten()).collect(),
        )
    }
}

/// One page with the diagram, `sections` and every setting.
pub(crate) fn web_page(model: &Model, overlay: &Overlay, sections: Vec<Section>) -> String {
    let picture = Section::new("Diagram", vec![Block::Svg(diagram::svg(model, overlay))]);
    html::page(&model.name, &model.description, &[vec![picture], sections, vec![settings::section(model)]].concat())
}

impl Runs {
    /// `drawn` is the model that was run, with the positions to draw it at.
    pub(crate) fn to_html(&self, drawn: &Model) -> String {
        web_page(drawn, &Overlay::of(&self.report), self.sections())
    }

    /// A warning about the first published figure whose chart does not exist.
    fn misnamed_figure(&self) -> Option<Block> {
        let exists = |key: &str| match key.split_once('/') {
            Some((kind, metric)) => STUDY_CHARTS.contains(&kind) && Metric::find(metric).is_some(),
            None => Entry::find(key).is_some_and(|entry| entry.page != Page::Tables),
        };
        let figure = self.published.iter().find(|figure| !exists(&figure.chart))?;
        let (label, key) = (&figure.label, &figure.chart);
        Some(Block::Warning(format!("The published figure \"{label}\" is not drawn: no chart has the key \"{key}\".")))
    }

    pub(crate) fn sections(&self) -> Vec<Section> {
        Page::of(&self.report).into_iter().map(|page| page.section(self)).collect()
    }
}
