//! The headline numbers, and what to make of them.

use super::charts::{chart, has_tasks, histogram, levels};
use super::entry::{Content, Entry, Page};
use super::{turnaround, usage};
use crate::model::quantity::{Fraction, Money, Work};
use crate::model::units::{Dimension, counted, thousands};
use crate::plan::loads::Source;
use crate::report::chart::{Axis, Colour};
use crate::report::item::Item;
use crate::report::measured::NO_VALUE;
use crate::report::outcome::Report;
use crate::report::section::{Block, Figure};
use crate::report::theory::THEORY_TITLE;

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "figures",
        title: "Headline numbers",
        page: Page::Summary,
        has: |_| true,
        make: |runs| Block::Figures(figures(&runs.report)),
    }),
    Content::Remarks(remarks),
    Content::Entry(&Entry {
        key: "theory",
        title: THEORY_TITLE,
        page: Page::Summary,
        has: |report| report.queue().is_some(),
        make: |runs| runs.report.theory_table().map_or(Block::Text(String::new()), Block::Table),
    }),
    Content::Entry(&TASKS_OVER_TIME),
    Content::Entry(&turnaround::HISTOGRAM),
    Content::EntryIf(has_transfers, &usage::LINKS_OVER_TIME),
    Content::Entry(&Entry {
        key: "transfer-times",
        title: "Time of transfers",
        page: Page::Summary,
        has: has_transfers,
        make: |runs| {
            chart(histogram(runs, Axis::new("Transfer time", Dimension::Time), "Transfers", transfer_times), "")
        },
    }),
];

pub(super) const TASKS_OVER_TIME: Entry = Entry {
    key: "tasks-over-time",
    title: "Tasks over time",
    page: Page::Summary,
    has: has_tasks,
    make: |runs| {
        levels(
            runs,
            Axis::count("Tasks"),
            &[
                ("In the system", Colour::WAITING, |all| &all.tasks_present),
                ("Computing", Colour::COMPUTING, |all| &all.tasks_computing),
            ],
        )
    },
};

fn has_transfers(report: &Report) -> bool {
    report.is_detailed() && report.records.transfers.finish.iter().any(|finish| finish.get().is_some())
}

/// How long each listed transfer took that arrived.
fn transfer_times(report: &Report) -> Vec<f64> {
    let listed = report.plan.loads.iter().filter_map(|load| match &load.source {
        Source::Transfers(all) => Some(all),
        _ => None,
    });
    let rows = listed.flatten().zip(report.records.transfers.iter());
    rows.filter_map(|(transfer, record)| Some(record.finish.get()? - transfer.start)).collect()
}

fn ended(label: &str, completed: u64, failed: u64) -> Figure {
    let detail = if failed > 0 { format!("{} failed", thousands(failed)) } else { "none failed".into() };
    Figure::new(label, thousands(completed)).detail(detail).alarming_if(failed > 0)
}

/// A time that is taken over what completed, if anything did.
fn time(label: &str, text: Option<String>, detail: String) -> Figure {
    match text {
        Some(text) => Figure::new(label, text).detail(detail),
        None => Figure::new(label, NO_VALUE).detail("nothing completed"),
    }
}

/// Those of the parts that the model uses.
pub(crate) fn figures(report: &Report) -> Vec<Figure> {
    let it = &report.summary;
    let show = |seconds: f64| Dimension::Time.beside(seconds, it.makespan_s);
    let time = |label, seconds: Option<f64>, detail: String| time(label, seconds.map(show), detail);
    let of = |some: u64, all: u64| format!("{} of {}", thousands(some), thousands(all));
    let mut figures =
        vec![time("Makespan", it.measured("makespan_s"), "until the last result".into()).about(Item::Times)];
    if it.tasks.submitted > 0 {
        let is_repeated = report.records.losses.retries > 0 || !report.records.interrupted.is_empty();
        let wait = if is_repeated { "includes lost attempts" } else { "from arrival to start" };
        figures.extend([
            time(
                "Mean turnaround",
                it.measured("turnaround_s.mean"),
                format!("95% within {}", show(it.turnaround_s.p95)),
            )
            .about(Item::Times),
            time("Mean wait", it.measured("wait_s.mean"), wait.into()).about(Item::Times),
            ended("Tasks completed", it.tasks.completed, it.tasks.failed),
        ]);
    }
    if report.records.transfers.len() > 0 {
        let times = transfer_times(report);
        let mean = (!times.is_empty()).then(|| times.iter().sum::<f64>() / times.len() as f64);
        let longest = times.iter().copied().fold(0.0, f64::max);
        figures.extend([
            time("Mean transfer time", mean, format!("at most {}", show(longest))),
            ended("Transfers completed", times.len() as u64, (report.records.transfers.len() - times.len()) as u64),
        ]);
    }
    if it.vms.requested > 0 {
        let detail = format!("on {}", counted(it.hosts_used, "host"));
        figures.push(
            Figure::new("VMs placed", of(it.vms.placed, it.vms.requested))
                .detail(detail)
                .alarming_if(it.vms.rejected > 0),
        );
    }
    let each = if it.tasks.completed > 0 && it.cost.total > 0.0 {
        format!("{} a task", Money(it.cost.total / it.tasks.completed as f64))
    } else {
        String::new()
    };
    figures.push(Figure::new("Cost", Money(it.cost.total).to_string()).detail(each).about(Item::TotalCost));
    if !report.plan.applications.is_empty() {
        let all = &report.records.applications;
        let completed = all.iter().filter(|application| application.finish.get().is_some()).count();
        let failed = if completed < all.len() {
            format!("; {} failed", thousands((all.len() - completed) as u64))
        } else {
            String::new()
        };
        let mean = (completed > 0).then_some(it.application_turnaround_s.mean);
        figures.push(time("Application turnaround", mean, format!("mean of {}{failed}", thousands(completed as u64))));
    }
    if it.energy_j > 0.0 {
        figures.push(
            Figure::new("Energy", Dimension::Energy.rounded(it.energy_j)).detail(counted(it.migrations, "migration")),
        );
    }
    if report.records.losses.host_failures + report.records.losses.link_failures > 0 {
        figures.push(
            Figure::new("Availability", Fraction(it.availability).to_string())
                .detail(format!("{} lost", Work(it.lost_work_flop))),
        );
    }
    if report.plan.loads.iter().any(|load| load.sla.is_some()) {
        let detail = format!("{} in penalties", Money(it.cost.penalty));
        figures.push(
            Figure::new("SLA violations", thousands(it.sla_violations))
                .detail(detail)
                .alarming_if(it.sla_violations > 0),
        );
    }
    if let Some(fairness) = it.measured("fairness").filter(|_| report.plan.users.len() > 1) {
        figures.push(
            Figure::new("Fairness", Dimension::Plain.rounded(fairness)).detail("Jain's index; 1 is perfectly fair"),
        );
    }
    figures
}

fn remarks(report: &Report) -> Vec<Block> {
    let bottleneck = report.is_detailed().then(|| report.bottleneck()).flatten().map(Block::Text);
    let failures = report.records.failures.iter();
    let failed = failures.map(|(why, count)| format!("{} failed: {}.", counted(*count, "task"), why.reason()));
    let warnings = failed.chain(report.summary.warnings.iter().take(20).cloned()).map(Block::Warning);
    bottleneck.into_iter().chain(warnings).chain(report.theory_remark()).collect()
}

#[cfg(test)]
mod tests {
    use crate::engine::tests::run;

    #[test]
    fn listed_transfers_have_figures_of_their_own() {
        let report = run(r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")],
            links: [(from: "a", to: "b", bandwidth: "1 GB/s")],
            workloads: [Transfers(name: "x", transfers: [(from: "a", to: "b", size: "1 GB")]),
                        Transfers(name: "y", transfers: [(start: "5 s", from: "a", to: "b", size: "3 GB")])]"#);
        let shown: Vec<_> = super::figures(&report).into_iter().map(|it| [it.label, it.value, it.detail]).collect();
        assert_eq!(shown[1], ["Mean transfer time", "2 s", "at most 3 s"]);
        assert_eq!(shown[2], ["Transfers completed", "2", "none failed"]);
    }

    #[test]
    fn a_run_in_which_nothing_completes_shows_no_times() {
        let report =
            run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v", cores: 9)],
            workloads: [Random(name: "w", count: 2, work: Fixed("1 Gflop"))]"#);
        let shown: Vec<_> = super::figures(&report).into_iter().map(|it| [it.label, it.value]).collect();
        assert_eq!(shown[..3], [["Makespan", "none"], ["Mean turnaround", "none"], ["Mean wait", "none"]]);
    }

    #[test]
    fn transfers_that_cross_no_link_get_no_chart_of_links() {
        let report = run(r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")],
            workloads: [Transfers(name: "x", transfers: [(from: "a", to: "b", size: "0 B")])]"#);
        let title = |block| if let super::Block::Chart(chart) = block { Some(chart.title) } else { None };
        let blocks = super::Page::Summary.section(&crate::report::pages::Runs::of(&report)).blocks;
        assert_eq!(blocks.into_iter().filter_map(title).collect::<Vec<_>>(), ["Time of transfers"]);
    }
}
