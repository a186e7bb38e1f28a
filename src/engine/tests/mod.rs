//! Whole runs, worked by hand, and the helpers that other modules' tests share.

mod applications;
mod cloudsim;
mod combinations;
mod cpu;
mod fingerprints;
pub(crate) mod mixed;
mod operations;
mod properties;
mod tasks;

use std::sync::Arc;

use super::records::Moment;
use crate::Model;
use crate::examples::EXAMPLES;
use crate::report::outcome::{self, Options, Report};

/// A model from the fields that follow its version.
#[track_caller]
pub(crate) fn model(fields: &str) -> Model {
    Model::from_ron(&format!("Model(version: 1, {fields})")).unwrap_or_else(|error| panic!("{error}\n{fields}"))
}

pub(crate) fn example(name: &str) -> Model {
    EXAMPLES.iter().find(|example| example.name() == name).unwrap().model().unwrap()
}

#[track_caller]
pub(crate) fn run_model(model: &Model) -> Arc<Report> {
    match outcome::run(model, &Options::default()) {
        Ok(report) => Arc::new(report),
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub(crate) fn run(fields: &str) -> Arc<Report> {
    run_model(&model(fields))
}

/// How many seeds a property is tried on: `usual`, or as many as `CLOUDSKETCH_SEEDS` says.
pub(crate) fn seeds(usual: u64) -> u64 {
    std::env::var("CLOUDSKETCH_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// What [`finishes`] gives for a task that failed.
pub(crate) const FAILED: f64 = -1.0;

pub(crate) fn times(moments: &[Moment]) -> Vec<f64> {
    moments.iter().map(|moment| moment.get().unwrap_or(FAILED)).collect()
}

pub(crate) fn finishes(report: &Report) -> Vec<f64> {
    report.records.tasks.iter().map(|task| task.finish.get().unwrap_or(FAILED)).collect()
}

/// The first host of each VM, with spaces between; `-` for one that was rejected.
pub(crate) fn placement(report: &Report) -> String {
    let hosts = report.records.vms.iter().map(|vm| vm.host.map_or("-".into(), |host| report.plan.host_name(host)));
    hosts.collect::<Vec<_>>().join(" ")
}

pub(crate) fn is_near(got: f64, want: f64) -> bool {
    (got - want).abs() <= 1e-9 * want.abs().max(1.0)
}

#[track_caller]
pub(crate) fn assert_near(got: &[f64], want: &[f64]) {
    let near = got.len() == want.len() && got.iter().zip(want).all(|(&got, &want)| is_near(got, want));
    assert!(near, "got {got:?}\nwant {want:?}");
}

/// A list of tasks, each as its arrival in seconds and its work in Gflop.
pub(crate) fn tasks(rows: &[(u32, u32)]) -> String {
    let rows = rows.iter().map(|(arrival, work)| format!(r#"(arrival: "{arrival} s", work: "{work} Gflop")"#));
    format!("tasks: [{}]", rows.collect::<Vec<_>>().join(", "))
}
