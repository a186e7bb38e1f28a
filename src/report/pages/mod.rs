//! The pages of a run's results, which the window and the HTML report both show.

mod allocation;
mod charts;
mod cost;
mod operations;
mod summary;
pub(crate) mod timeline;
mod turnaround;
mod usage;

use std::sync::Arc;

pub(crate) use self::summary::figures;
use super::outcome::Report;
use super::overlay::Overlay;
use super::section::{Block, Section};
use super::{diagram, html, settings};
use crate::model::Model;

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
}

impl Page {
    /// Those that the run has something for.
    pub(crate) fn of(report: &Report) -> Vec<Self> {
        let (model, ran) = (&report.plan.model, report.summary.tasks.completed > 0);
        let failures = model.hosts.iter().any(|it| it.failures.any()) || model.links.iter().any(|it| it.failures.any());
        let service = report.plan.loads.iter().any(|load| load.sla.is_some())
            || model.vms.iter().any(|vm| vm.autoscaling.is_some());
        let pages = [
            (Self::Summary, true),
            (Self::Allocation, ran || !model.vms.is_empty()),
            (Self::Turnaround, ran),
            (Self::Cost, true),
            (Self::Usage, true),
            (Self::Timeline, ran || !report.records.intervals.is_empty()),
            (Self::Energy, report.summary.energy_j > 0.0 || report.summary.migrations > 0),
            (Self::Failures, failures),
            (Self::Service, service),
        ];
        pages
            .into_iter()
            .filter(|(page, has)| {
                *has && (report.is_detailed() || matches!(page, Self::Summary | Self::Allocation | Self::Cost))
            })
            .map(|(page, _)| page)
            .collect()
    }

    pub(crate) fn title(self) -> &'static str {
        [
            "Summary",
            "Allocation",
            "Turnaround",
            "Cost",
            "Utilisation",
            "Timeline",
            "Energy",
            "Failures",
            "Service levels",
        ][self as usize]
    }

    /// The page must be one of those that the run has.
    pub(crate) fn section(self, report: &Arc<Report>) -> Section {
        let blocks = match self {
            Self::Summary => summary::blocks(report),
            Self::Allocation => allocation::blocks(report),
            Self::Turnaround => turnaround::blocks(report),
            Self::Cost => cost::blocks(report),
            Self::Usage => usage::blocks(report),
            Self::Timeline => timeline::blocks(report),
            Self::Energy => operations::energy(report),
            Self::Failures => operations::failures(report),
            Self::Service => operations::service(report),
        };
        Section::new(self.title(), blocks)
    }
}

/// One page with the diagram, `sections` and every setting.
pub(crate) fn web_page(model: &Model, overlay: &Overlay, sections: Vec<Section>) -> String {
    let picture = Section::new("Diagram", vec![Block::Svg(diagram::svg(model, overlay))]);
    html::page(&model.name, &model.description, &[vec![picture], sections, vec![settings::section(model)]].concat())
}

impl Report {
    /// `drawn` is the model that was run, with the positions to draw it at.
    pub(crate) fn to_html(self: &Arc<Self>, drawn: &Model) -> String {
        web_page(drawn, &Overlay::of(self), Page::of(self).into_iter().map(|page| page.section(self)).collect())
    }
}
