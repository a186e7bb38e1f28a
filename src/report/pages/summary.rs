//! The headline numbers, and what to make of them.

use super::{levels, turnaround};
use crate::model::quantity::{Fraction, Money, Seconds, Work};
use crate::model::units::{Dimension, counted, thousands};
use crate::report::chart::{Axis, Colour};
use crate::report::outcome::Report;
use crate::report::section::{Block, Figure};

/// Those of the parts that the model uses.
pub(crate) fn figures(report: &Report) -> Vec<Figure> {
    let it = &report.summary;
    let of = |some: u64, all: u64| format!("{} of {}", thousands(some), thousands(all));
    let mut figures = vec![Figure::new("Makespan", Seconds(it.makespan_s).to_string()).detail("until the last result")];
    if it.tasks.submitted > 0 {
        let failed =
            if it.tasks.failed > 0 { format!("{} failed", thousands(it.tasks.failed)) } else { "none failed".into() };
        figures.extend([
            Figure::new("Mean turnaround", Seconds(it.turnaround_s.mean).to_string())
                .detail(format!("95% within {}", Seconds(it.turnaround_s.p95))),
            Figure::new("Mean wait", Seconds(it.wait_s.mean).to_string()).detail("from arrival to start"),
            Figure::new("Tasks completed", thousands(it.tasks.completed))
                .detail(failed)
                .alarming_if(it.tasks.failed > 0),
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
    figures.push(Figure::new("Cost", Money(it.cost.total).to_string()).detail(each));
    if !report.plan.applications.is_empty() {
        let detail = format!("mean of {}", thousands(report.plan.applications.len() as u64));
        figures.push(
            Figure::new("Application turnaround", Seconds(it.application_turnaround_s.mean).to_string()).detail(detail),
        );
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
    if report.plan.users.len() > 1 {
        figures.push(Figure::new("Fairness", Dimension::Plain.rounded(it.fairness)).detail("Jain's index; 1 is even"));
    }
    figures
}

pub(super) fn blocks(report: &Report) -> Vec<Block> {
    let mut blocks = vec![Block::Figures(figures(report))];
    blocks.extend(report.is_detailed().then(|| report.bottleneck()).flatten().map(Block::Text));
    let failed = report
        .records
        .failures
        .iter()
        .map(|(why, count)| format!("{} failed: {}.", counted(*count, "task"), why.reason()));
    blocks.extend(failed.chain(report.summary.warnings.iter().take(20).cloned()).map(Block::Warning));
    blocks.extend(report.theory());
    if report.summary.tasks.completed > 0 && report.is_detailed() {
        let all = &report.records.levels;
        let series = [
            ("In the system", Colour::WAITING, &all.tasks_present),
            ("Computing", Colour::COMPUTING, &all.tasks_computing),
        ];
        blocks
            .extend([levels("Tasks over time", Axis::count("Tasks"), report, &series), turnaround::histogram(report)]);
    }
    blocks
}
