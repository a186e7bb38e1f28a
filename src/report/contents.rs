//! What a file holds, in numbers: for `inspect`, and for the preview of an import.

use serde::Serialize;

use super::section::Figure;
use crate::formats::{Contents, Found};
use crate::model::log::Measure;
use crate::model::quantity::{Fraction, Seconds, Work};
use crate::model::units::thousands;
use crate::model::workload::Workload;

/// The fields are those of `inspect --json`, which leaves out any that do not apply.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Inventory {
    format: &'static str,
    #[serde(flatten)]
    numbers: serde_json::Map<String, serde_json::Value>,
    warnings: Vec<String>,
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

impl Inventory {
    fn count(&mut self, key: &str, label: &str, count: u64) {
        self.numbers.insert(key.into(), count.into());
        self.figures.push(Figure::new(label, thousands(count)));
    }

    fn amount(&mut self, key: &str, label: &str, amount: f64, shown: impl ToString) {
        self.numbers.insert(key.into(), amount.into());
        self.figures.push(Figure::new(label, shown.to_string()));
    }

    pub(crate) fn of(found: &Found) -> Self {
        let mut it = Self { format: found.format.key(), warnings: found.warnings.clone(), ..Self::default() };
        match &found.contents {
            Contents::Log(log) => {
                it.count("tasks", "Tasks", log.jobs.len() as u64);
                it.count("skipped", "Skipped", log.skipped);
                let total = log.jobs.iter().fold(0.0, |sum, job| sum + job.size * f64::from(job.cores));
                if log.measure == Measure::RunTime {
                    it.amount("core_seconds", "Core time", total, Seconds(total));
                } else {
                    it.amount("work_flop", "Work", total, Work(total));
                }
                it.count("widest_cores", "Most cores", log.jobs.iter().map(|job| job.cores.into()).max().unwrap_or(0));
                let last = log.jobs.iter().map(|job| job.arrival).fold(0.0, f64::max);
                it.amount("last_arrival_s", "Last arrival", last, Seconds(last));
                if !log.edges.is_empty() {
                    it.count("edges", "Edges", log.edges.len() as u64);
                    if let Some(path) = log.critical_path().ok().filter(|_| log.measure == Measure::RunTime) {
                        it.amount("critical_path_s", "Critical path", path, Seconds(path));
                    }
                }
            }
            Contents::Model(model) => {
                let sum = |counts: &mut dyn Iterator<Item = u64>| counts.fold(0, u64::saturating_add);
                it.count("hosts", "Hosts", sum(&mut model.hosts.iter().map(|host| host.count)));
                it.count(
                    "cores",
                    "Cores",
                    sum(&mut model.hosts.iter().map(|host| host.count.saturating_mul(host.cores.into()))),
                );
                it.count("vms", "VMs", sum(&mut model.vms.iter().map(|vm| vm.count)));
                it.count("links", "Links", model.links.len() as u64);
                let tasks = model.workloads.iter().map(|workload| match workload {
                    Workload::Random(it) => Some(it.count),
                    Workload::Tasks(it) => Some(it.tasks.len() as u64),
                    _ => workload.terms().is_none().then_some(0),
                });
                if let Some(tasks) = tasks.collect::<Option<Vec<_>>>().filter(|tasks| !tasks.is_empty()) {
                    it.count("tasks", "Tasks", sum(&mut tasks.into_iter()));
                }
            }
            Contents::Utilisation(series) => {
                let steps = || series.iter().flatten().map(|&step| f64::from(step));
                let mean = steps().sum::<f64>() / steps().count() as f64;
                it.count("traces", "Traces", series.len() as u64);
                it.count("steps", "Steps of 300 s", series.iter().map(Vec::len).max().unwrap_or(0) as u64);
                it.amount("mean_use", "Mean utilisation", mean, Fraction(mean));
            }
        }
        it
    }
}
