//! Studies: their intervals, their pairing and their sentences.

use std::sync::Arc;

use super::design::fewest_hosts;
use super::statistics::estimate;
use super::{Design, Findings, Runner};
use crate::engine::tests::{assert_near, example, model, run_model};
use crate::model::Model;
use crate::model::distribution::{Distribution, stream};
use crate::report::outcome::Metric;
use crate::report::outcome::block_on;

pub(crate) fn study(model: &Model, threads: usize) -> Findings {
    let design = Arc::new(Design::new(model).unwrap());
    let runner = Runner::new(&design, []);
    block_on(runner.run(&design, Some(threads), |_| true, |_, _| {})).unwrap();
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
    let stop_at_the_seventh = |job, _: &_| {
        if job == 6 {
            runner.control.stop()
        }
    };
    block_on(runner.run(&design, Some(1), |_| true, stop_at_the_seventh)).unwrap();
    assert_eq!(Findings::new(design.clone(), &runner).runs, 3);
    runner.control = Default::default();
    block_on(runner.run(&design, Some(1), |_| true, |job, _| assert!(job > 6))).unwrap();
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

/// With no retry, the task of 100 s fails at 5 s and leaves a mean turnaround of 1 s. With one, it ends at 106 s.
fn with_outage(tasks: &str, retries: &str) -> Findings {
    let fields = format!(
        r#"hosts: [(name: "h", speed: "1 Gflops", price: (core_hour: 1), failures: (outages: [(start: "5 s", duration: "1 s")]))],
           vmms: [(name: "m", scheduling: Workqueue)], workloads: [Tasks(name: "w", tasks: [{tasks}])],
           study: (runs: 3, sweeps: [(of: "m", field: "retries", values: [{retries}])])"#
    );
    study(&model(&fields), 1)
}

fn verdict(findings: &Findings, key: &str) -> String {
    findings.verdicts(Metric::find(key).unwrap()).concat()
}

#[test]
fn a_variant_is_not_best_because_its_tasks_fail() {
    let findings = with_outage(r#"(work: "1 Gflop"), (work: "100 Gflop")"#, r#""0", "1""#);
    assert_near(&means(&findings, "turnaround_s.mean"), &[1.0, 53.5]);
    for key in ["turnaround_s.mean", "makespan_s", "cost.total", "lost_work_flop"] {
        let text = verdict(&findings, key);
        assert!(text.contains("Retries 1 is best") && text.contains("Retries 0 (50% of the tasks fail)"), "{text}");
        assert_eq!(findings.ranked(0..2, Metric::find(key).unwrap()), [1, 0]);
    }
}

#[test]
fn a_mean_over_no_tasks_is_empty_in_tables_and_a_number_in_json() {
    let (findings, metric) =
        (with_outage(r#"(work: "100 Gflop")"#, r#""0", "1""#), Metric::find("turnaround_s.mean").unwrap());
    assert_eq!(findings.estimate(0, metric), None);
    let csv = findings.table(metric).to_csv();
    assert!(csv.contains("\nRetries 0,,,,") && csv.contains("\nRetries 1,106,106,106,"), "{csv}");
    let json: serde_json::Value = serde_json::from_str(&findings.to_json()).unwrap();
    let entry = |variant: usize| json["variants"][variant]["metrics"]["turnaround_s.mean"].to_string();
    assert_eq!(entry(0), r#"{"ci95":[0.0,0.0],"mean":0.0,"runs":0}"#);
    assert_eq!(entry(1), r#"{"ci95":[106.0,106.0],"mean":106.0,"runs":3}"#);
}

#[test]
fn no_variant_is_best_if_all_fail_everything() {
    let findings = with_outage(r#"(work: "100 Gflop")"#, r#""0", "0""#);
    assert!(verdict(&findings, "cost.total").contains("cannot be ranked, since all tasks fail"));
}

#[test]
fn a_failed_transfer_counts_against_its_variant() {
    let cloud = model(
        r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")],
           links: [(from: "a", to: "b", bandwidth: "1 GB/s", failures: (outages: [(start: "5 s")]))],
           workloads: [Transfers(name: "x", transfers: [(from: "a", to: "b", size: "1 MB"), (from: "a", to: "b", size: "8 GB")])],
           study: (runs: 2, sweeps: [(field: "link.bandwidth", values: ["1 GB/s", "2 GB/s"])])"#,
    );
    let findings = study(&cloud, 1);
    assert_eq!(findings.ranked(0..2, Metric::find("makespan_s").unwrap()), [1, 0]);
    assert!(verdict(&findings, "makespan_s").contains("50% of the tasks and transfers fail"));
}

#[test]
fn equal_results_of_one_run_have_no_winner() {
    let findings = study(&queueing("allocation: [FirstFit, BestFit], runs: 1"), 1);
    assert!(verdict(&findings, "makespan_s").contains("no difference between"));
}

#[test]
fn a_sweep_of_the_workload_is_set_against_the_paper_and_not_ranked() {
    let cloud = example("ispd-gce");
    let findings = study(&cloud, 1);
    assert_eq!(findings.design.outline(), "7 values of \"requests: Tasks\"");
    let text = findings.section(Metric::find("makespan_s").unwrap(), &cloud.published).to_text(50);
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in [
        "Makespan goes from 11.7 s (Tasks 20) to 117 s (Tasks 200).",
        "This model Real cloud Difference iSPD Difference CloudSim Difference",
        "100 58.5 s 60.1 s -2.6% 61 s",
        "Results of one run",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
    assert!(!text.contains("did best") && !text.contains("intervals"));
}
