//! How long tasks took, and on what.

use std::collections::BTreeMap;

use super::charts::{MAX_BARS, bars_and_note, chart, has_tasks, histogram};
use super::entry::{Content, Entry, Page, Runs};
use super::records;
use crate::engine::records::{TaskRecord, Totals};
use crate::model::units::Dimension::Time;
use crate::model::units::durations::MINUTES_FROM;
use crate::report::chart::{Axis, Boxes, Colour};
use crate::report::item::Item;
use crate::report::outcome::Report;
use crate::report::section::{Block, Figure};

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "turnaround-figures",
        title: "Turnaround in numbers",
        page: Page::Turnaround,
        has: has_tasks,
        make: figures,
    }),
    Content::Entry(&HISTOGRAM),
    Content::Entry(&Entry {
        key: "time-spent",
        title: "How tasks spent their time",
        page: Page::Turnaround,
        has: has_tasks,
        make: time_spent,
    }),
    Content::Entry(&Entry {
        key: "waiting-by-vm",
        title: "Waiting by VM",
        page: Page::Turnaround,
        has: |report| has_tasks(report) && report.records.vms.iter().any(|vm| vm.used.tasks > 0),
        make: |runs| waiting_by(runs, "VM", Item::vm, |task| Some(task.vm?.index())),
    }),
    Content::Entry(&Entry {
        key: "waiting-by-host",
        title: "Waiting by host",
        page: Page::Turnaround,
        has: |report| has_tasks(report) && report.records.hosts.iter().any(|host| host.direct_core_seconds > 0.0),
        make: |runs| waiting_by(runs, "Host", Item::host, |task| Some(task.host?.index())),
    }),
    Content::Entry(&Entry {
        key: "application-turnaround",
        title: "Turnaround of applications",
        page: Page::Turnaround,
        has: |report| has_tasks(report) && !report.plan.applications.is_empty(),
        make: applications,
    }),
    Content::Entry(&Entry {
        key: "turnaround-by-user",
        title: "Turnaround by user",
        page: Page::Turnaround,
        has: has_users,
        make: |runs| by_user(runs, "Mean turnaround", ("Turnaround", Colour::MAIN), |totals| totals.turnaround),
    }),
    Content::Entry(&Entry {
        key: "waiting-by-user",
        title: "Waiting by user",
        page: Page::Turnaround,
        has: has_users,
        make: |runs| match by_user(runs, "Mean wait", ("Waiting", Colour::WAITING), |totals| totals.wait) {
            Block::Chart(mut chart) if !runs.report.records.interrupted.is_empty() => {
                chart.note += " From arrival to the last start, so lost attempts are included.";
                Block::Chart(chart)
            }
            other => other,
        },
    }),
    Content::Entry(&records::USERS),
];

pub(super) const HISTOGRAM: Entry = Entry {
    key: "turnaround",
    title: "Turnaround of tasks",
    page: Page::Turnaround,
    has: has_tasks,
    make: |runs| {
        let times = runs.report.summary.turnaround_s;
        let marks = histogram(runs, time_axis(runs, "Turnaround"), "Tasks", |report| &report.records.turnarounds);
        chart(marks.rule("Median", times.p50).rule("95%", times.p95), "")
    },
};

fn has_users(report: &Report) -> bool {
    has_tasks(report) && report.plan.users.len() > 1
}

fn figures(runs: &Runs) -> Block {
    let times = runs.report.summary.turnaround_s;
    let figures = [
        ("Mean", times.mean),
        ("Median", times.p50),
        ("95th percentile", times.p95),
        ("99th percentile", times.p99),
        ("Longest", times.max),
    ];
    Block::Figures(figures.map(|(label, time)| Figure::new(label, Time.beside(time, longest(&runs.report)))).into())
}

/// The time that sets the unit of this page. Turnarounds of a minute or more are written as the headline numbers are.
fn longest(report: &Report) -> f64 {
    let (turnaround, makespan) = (report.summary.turnaround_s.max, report.summary.makespan_s);
    if turnaround >= 60.0 { makespan } else { turnaround }
}

fn time_axis(runs: &Runs, label: &str) -> Axis {
    let (axis, longest) = (Axis::new(label, Time), longest(&runs.report));
    if longest >= MINUTES_FROM { axis.reaching(longest) } else { axis }
}

fn time_spent(runs: &Runs) -> Block {
    let series = [
        ("Waiting", Colour::WAITING),
        ("Transfer", Colour::TRANSFER),
        ("Lost or stopped attempts", Colour::BAD),
        ("Computing", Colour::COMPUTING),
    ];
    let (bars, note) = bars_and_note(runs, ("Workload", time_axis(runs, "Mean per task")), series, |report| {
        let splits = report.splits().iter().zip(report.lost_times()).enumerate().filter(|(_, (it, _))| it.1 > 0);
        splits
            .map(|(index, ((it, _), lost))| (Item::Workload(index), [it.waiting, it.transfer, lost, it.computing]))
            .collect()
    });
    chart(bars.cutting_outliers(), note)
}

/// The mean wait of the tasks that completed on each VM or host. One with none has no row.
fn waiting_by(runs: &Runs, what: &str, item: fn(usize) -> Item, place: fn(&TaskRecord) -> Option<usize>) -> Block {
    let series = [("Waiting", Colour::WAITING)];
    let (bars, cut) = bars_and_note(runs, (what, time_axis(runs, "Mean per task")), series, |report| {
        let mut sums = vec![(0.0, 0.0); report.records.vms.len().max(report.records.hosts.len())];
        for (row, task) in report.records.tasks.iter().enumerate() {
            if let Some((place, split)) = place(&task).zip(report.split_of(row, &task)) {
                sums[place] = (sums[place].0 + split.waiting, sums[place].1 + 1.0);
            }
        }
        let used = sums.into_iter().enumerate().filter(|(_, (_, count))| *count > 0.0);
        used.map(|(place, (sum, count))| (item(place), [sum / count])).collect()
    });
    let cut = if cut.is_empty() { cut } else { format!(" These are the {MAX_BARS} longest.") };
    chart(bars, format!("The wait at the VMM and for cores, of the tasks that completed there.{cut}"))
}

/// The mean of `sum` over each user's completed tasks. A user with none has no row.
fn by_user(runs: &Runs, label: &str, series: (&str, Colour), sum: fn(&Totals) -> f64) -> Block {
    let (bars, note) = bars_and_note(runs, ("User", time_axis(runs, label)), [series], |report| {
        let served = report.records.users.iter().enumerate().filter(|(_, totals)| totals.completed > 0);
        served.map(|(user, totals)| (Item::user(user), [sum(totals) / totals.completed as f64])).collect()
    });
    chart(bars.cutting_outliers(), note)
}

/// The turnarounds of completed applications, by workload and kind.
fn application_times(report: &Report) -> BTreeMap<(usize, usize), Vec<f64>> {
    let mut kinds = BTreeMap::<_, Vec<f64>>::new();
    for (instance, record) in report.plan.applications.iter().zip(report.records.applications.iter()) {
        let times = kinds.entry((instance.workload, instance.kind)).or_default();
        times.extend(record.finish.get().map(|finish| finish - record.arrival));
    }
    kinds
}

fn applications(runs: &Runs) -> Block {
    let (plan, kinds) = (&runs.report.plan, application_times(&runs.report));
    let name = |&(workload, kind): &(usize, usize)| plan.loads[workload].kinds[kind].name.clone();
    let before = runs.baseline.as_deref().map(|baseline| {
        let mut times = application_times(baseline);
        let mut sample = |own: &(usize, usize)| {
            let Item::Workload(workload) = runs.in_baseline(Item::Workload(own.0))? else { return None };
            times.remove(&(
                workload,
                baseline.plan.loads[workload].kinds.iter().position(|kind| kind.name == name(own))?,
            ))
        };
        kinds.keys().map(|own| sample(own).unwrap_or_default()).collect::<Vec<_>>()
    });
    let items = kinds.keys().map(|&(workload, _)| Item::Workload(workload)).collect();
    let colour = |workload: usize| (plan.model.workloads[workload].title().to_owned(), Colour::workload(workload));
    let samples = kinds.into_iter().map(|(own, times)| (name(&own), colour(own.0), times));
    chart(
        Boxes::new("Application", Axis::new("Turnaround", Time), samples)
            .items(items)
            .baseline(before.unwrap_or_default()),
        "",
    )
}
