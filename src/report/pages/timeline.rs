//! What happened when: Gantt charts, and a row for each task or transfer.

use std::sync::Arc;

use super::charts::chart;
use super::entry::{Content, Entry, Page, Runs};
use super::{lanes, operations};
use crate::report::chart::gantt::{Gantt, Lanes};
use crate::report::chart::phases::{self, Phases};
use crate::report::chart::scene::{Key, Swatch};
use crate::report::chart::{Colour, Names};
use crate::report::item::Item;
use crate::report::life::Phase;
use crate::report::outcome::Report;
use crate::report::section::Block;

pub(super) const PAGE: &[Content] = &[
    Content::Entry(&Entry {
        key: "gantt",
        title: "Gantt chart of tasks",
        page: Page::Timeline,
        has: |report| {
            has_rows(report) && (report.summary.tasks.completed > 0 || !report.records.interrupted.is_empty())
        },
        make: |runs| with_stages_noted(runs, gantt(runs, lanes::of_tasks)),
    }),
    Content::Entry(&Entry {
        key: "task-times",
        title: "Start and finish of each task",
        page: Page::Timeline,
        has: has_rows,
        make: |runs| {
            with_stages_noted(runs, rows(runs, ("Task", runs.report.records.tasks.len(), Item::Task), task_phases))
        },
    }),
    Content::Entry(&Entry {
        key: "transfer-timeline",
        title: "Start and finish of each transfer",
        page: Page::Timeline,
        has: |report| report.records.transfers.len() > 0,
        make: |runs| rows(runs, ("Transfer", runs.report.records.transfers.len(), Item::Transfer), transfer_phases),
    }),
    Content::Entry(&Entry {
        key: "placements",
        title: "VMs on hosts over time",
        page: Page::Timeline,
        has: |report| report.is_detailed() && !report.records.intervals.is_empty(),
        make: |runs| gantt(runs, lanes::of_placements),
    }),
    Content::Entry(&operations::VMS_OVER_TIME),
];

fn has_rows(report: &Report) -> bool {
    report.records.tasks.len() > 0
}

fn with_stages_noted(runs: &Runs, block: Block) -> Block {
    match block {
        Block::Chart(chart) if runs.report.has_blocking_stages() => Block::Chart(
            chart.note("Once a task has started, its bar also covers its waits for messages, the disk and sleeps."),
        ),
        other => other,
    }
}

fn gantt(runs: &Runs, lanes: fn(&Arc<Report>) -> Arc<Lanes>) -> Block {
    let gantt = Gantt::new(lanes(&runs.report));
    match &runs.baseline {
        Some(baseline) => chart(gantt.baseline(lanes(baseline), |item| runs.in_baseline(item)), ""),
        None => chart(gantt, ""),
    }
}

fn task_phases(report: &Report, item: Item) -> Vec<phases::Phase> {
    let (Item::Task(row), mut all) = (item, Vec::new()) else { return Vec::new() };
    report.each_phase(row, &report.records.tasks.get(row), |_, phase, times| all.push((phase as u8, times)));
    // Copies that were cancelled go behind the attempt that counts.
    all.sort_by_key(|phase| phase.0 != Phase::Stopped as u8);
    all
}

fn transfer_phases(report: &Report, item: Item) -> Vec<phases::Phase> {
    let Item::Transfer(row) = item else { return Vec::new() };
    let (start, finish) = (report.transfer_start(row), report.records.transfers.finish[row].get());
    vec![finish.map_or((Phase::Failed as u8, [start; 2]), |finish| (Phase::Transfer as u8, [start, finish]))]
}

fn rows(
    runs: &Runs,
    (what, count, item): (&'static str, usize, fn(usize) -> Item),
    read: fn(&Report, Item) -> Vec<phases::Phase>,
) -> Block {
    let [named, timed] = [(); 2].map(|()| runs.report.clone());
    let names = Names::new(count, move |row| named.name_of(item(row)));
    let keys =
        [lanes::phase_keys(), vec![Key::new(lanes::computing(&runs.report), Colour::COMPUTING, Swatch::Fill)]].concat();
    let marks = Phases::new((what, names, item), keys, runs.report.records.end, move |row| read(&timed, item(row)));
    let Some(baseline) = runs.baseline.clone() else { return chart(marks, "") };
    let (runs, end) = (runs.clone(), baseline.records.end);
    chart(marks.baseline(end, move |row| phases::lifetime(&read(&baseline, runs.in_baseline(item(row))?))), "")
}
