//! Studies: their intervals, their pairing and their sentences.

use std::sync::Arc;

use super::design::fewest_hosts;
use super::statistics::estimate;
use super::{Design, Findings, Runner};
use crate::engine::tests::{assert_near, example, model, run_model};
use crate::model::Model;
use crate::model::distribution::{Distribution, stream};
use crate::report::outcome::Metric;

pub(crate) fn study(model: &Model, threads: usize) -> Findings {
    let design = Arc::new(Design::new(model).unwrap());
    let runner = Runner::new(&design, []);
    runner.run(&design, Some(threads), |_| true, |_, _| {}).unwrap();
    Findings::new(design, &runner)
}

pub(crate) fn means(findings: &Findings, key: &str) -> Vec<f64> {
    (0..findings.design.variants.len()).map(|variant| findings.mean(variant, Metric::find(key).unwrap())).collect()
}

fn queueing(study: &str) -> Model {
    model(&format!(
        r#"hosts: [(name: "h", count: 2, speed: "1 Gflops")], vmms: [(name: "m")], study: ({study}),
           workloads: [Random(name: "w", count: 60, gap: Exponential("1 s"), work: Exponential("1.6 Gflop"))]"#
    ))
}

#[test]
fn intervals_cover_a_known_mean_about_95_times_in_100() {
    let mut rng = stream(1, "coverage", 0);
    for runs in [2, 5, 12, 40] {
        let covers = |_: &u32| {
            let values: Vec<f64> = (0..runs).map(|_| Distribution::Normal(50.0, 5.0).draw(&mut rng)).collect();
            estimate(&values).unwrap().interval.is_some_and(|[low, high]| low < 50.0 && 50.0 < high)
        };
        let covered = (0..4000).filter(covers).count();
        assert!((3750..3850).contains(&covered), "{covered} of 4,000 with {runs} runs");
    }
}

#[test]
fn a_run_of_a_study_is_the_run_of_that_seed_whatever_the_threads() {
    let cloud = queueing("scheduling: [Random, Workqueue], runs: 9");
    let findings = study(&cloud, 3);
    assert_eq!(findings.to_json(), study(&cloud, 1).to_json());
    let alone = run_model(&Model { seed: 5, ..findings.design.model_of(1) });
    assert_eq!(findings.values(1, Metric::find("makespan_s").unwrap())[4], alone.summary.makespan_s);
}

#[test]
fn every_variant_meets_the_same_tasks() {
    let design = Design::new(&queueing("scheduling: [Random, ShortestJobFirst]")).unwrap();
    let [a, b] = [0, 1].map(|variant| run_model(&design.model_of(variant)).records.tasks.clone());
    assert!(a.iter().map(|it| (it.arrival, it.work)).eq(b.iter().map(|it| (it.arrival, it.work))));
    assert!(a.iter().map(|it| it.finish).ne(b.iter().map(|it| it.finish)));
}

#[test]
fn the_sentence_tells_a_clear_difference_from_none() {
    let sentence = |fields| study(&queueing(fields), 1).verdicts(Metric::find("turnaround_s.mean").unwrap()).concat();
    assert!(sentence("scheduling: [Random, Workqueue]").contains("Workqueue is best"));
    assert!(sentence("allocation: [FirstFit, BestFit]").contains("no clear difference"));
    assert!(sentence("scheduling: [Random, Workqueue], runs: 1").contains("one run cannot tell"));
}

#[test]
fn two_sweeps_try_every_pair_of_values() {
    let cloud = model(
        r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], workloads: [Random(name: "w", count: 4, work: Fixed("1 Gflop"))],
           study: (runs: 1, sweeps: [(of: "h", field: "count", values: ["1", "2"]), (of: "w", field: "work.value", values: ["1 Gflop", "5 Gflop"])])"#,
    );
    assert_near(&means(&study(&cloud, 2), "makespan_s"), &[4.0, 2.0, 20.0, 10.0]);
}

#[test]
fn a_sweep_that_cannot_be_made_says_why() {
    for (sweep, words) in [
        (r#"(of: "h", field: "cuont", values: ["1"])"#, "did you mean \"count\""),
        (r#"(of: "h", field: "count", values: ["1.5"])"#, "whole number"),
        (r#"(of: "h", field: "speed", values: ["2"])"#, "no unit"),
        (r#"(of: "gone", field: "count", values: ["1"])"#, "no node or workload"),
    ] {
        let error = Design::new(&queueing(&format!("sweeps: [{sweep}]"))).err().unwrap_or_default();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_stopped_study_keeps_what_is_finished_and_can_go_on() {
    let design = Arc::new(Design::new(&queueing("scheduling: [Random, Workqueue], runs: 10")).unwrap());
    let mut runner = Runner::new(&design, []);
    runner
        .run(
            &design,
            Some(1),
            |_| true,
            |job, _| {
                if job == 6 {
                    runner.control.stop()
                }
            },
        )
        .unwrap();
    assert_eq!(Findings::new(design.clone(), &runner).runs, 3);
    runner.control = Default::default();
    runner.run(&design, Some(1), |_| true, |job, _| assert!(job > 6)).unwrap();
    assert_eq!(Findings::new(design.clone(), &runner).to_json(), study(&design.model, 1).to_json());
}

#[test]
fn the_bound_on_hosts_counts_each_resource_and_vms_that_cannot_share() {
    let bound = |vms: &str| {
        fewest_hosts(&model(&format!(
            r#"hosts: [(name: "h", count: 9, cores: 8, memory: "8 GB", speed: "1 Gflops")], vms: [(name: "v", {vms})]"#
        )))
    };
    assert_eq!(bound("count: 9, cores: 2"), Some(3));
    assert_eq!(bound(r#"count: 9, memory: "4 GB""#), Some(5));
    assert_eq!(bound("count: 4, cores: 5"), Some(4));
    assert_eq!(fewest_hosts(&example("allocation")), Some(6));
}
