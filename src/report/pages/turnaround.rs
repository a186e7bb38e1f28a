//! How long tasks took, and on what.

use std::sync::Arc;

use super::charts::bars;
use crate::model::quantity::Seconds;
use crate::model::units::Dimension::Time;
use crate::report::chart::{Axis, Boxes, Chart, Colour, Histogram};
use crate::report::outcome::Report;
use crate::report::section::{Block, Figure};
use crate::report::tables;

pub(super) fn histogram(report: &Report) -> Block {
    let times = report.summary.turnaround_s;
    let marks = Histogram::new(Axis::new("Turnaround", Time), "Tasks", &report.records.turnarounds);
    Block::Chart(Chart::new("Turnaround of tasks", marks.rule("Median", times.p50).rule("95%", times.p95)))
}

pub(super) fn blocks(report: &Arc<Report>) -> Vec<Block> {
    let (plan, records, times) = (&report.plan, &report.records, report.summary.turnaround_s);
    let figures = [
        ("Mean", times.mean),
        ("Median", times.p50),
        ("95th percentile", times.p95),
        ("99th percentile", times.p99),
        ("Longest", times.max),
    ];
    let splits: Vec<_> = report.splits().iter().enumerate().filter(|(_, (_, count))| *count > 0).collect();
    let series = [("Waiting", Colour::WAITING), ("Transfer", Colour::TRANSFER), ("Computing", Colour::COMPUTING)];
    let workloads = (splits.len(), |row: usize| plan.model.workloads[splits[row].0].title().to_owned());
    let split = |row: usize| Some(splits[row].1.0).map_or([0.0; 3], |it| [it.waiting, it.transfer, it.computing]);
    let mut blocks = vec![
        Block::Figures(figures.map(|(label, time)| Figure::new(label, Seconds(time).to_string())).into()),
        histogram(report),
        bars("How tasks spent their time", ("Workload", Axis::new("Mean per task", Time)), series, workloads, split),
    ];
    if !plan.applications.is_empty() {
        let mut kinds = std::collections::BTreeMap::<_, Vec<f64>>::new();
        for (instance, record) in plan.applications.iter().zip(records.applications.iter()) {
            kinds
                .entry((instance.workload, instance.kind))
                .or_default()
                .extend(record.finish.get().map(|finish| finish - record.arrival));
        }
        let samples = kinds.into_iter().map(|((workload, kind), times)| {
            (plan.loads[workload].kinds[kind].name.clone(), Colour::nth(workload), times)
        });
        blocks.push(Block::Chart(Chart::new(
            "Turnaround of applications",
            Boxes::new("Application", Axis::new("Turnaround", Time), samples),
        )));
    }
    if plan.users.len() > 1 {
        // A user with no completed task has no mean wait.
        let served: Vec<_> = plan.users.iter().zip(&records.users).filter(|(_, totals)| totals.completed > 0).collect();
        let (users, axis) = ((served.len(), |row: usize| served[row].0.clone()), Axis::new("Mean wait", Time));
        let wait = |row: usize| [served[row].1.wait / served[row].1.completed as f64];
        blocks.extend([
            bars("Waiting by user", ("User", axis), [("Waiting", Colour::WAITING)], users, wait),
            Block::Table(tables::users(report)),
        ]);
    }
    blocks
}
