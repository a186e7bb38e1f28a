//! The OSEP family, decision by decision, against its twin without indexes.

mod scanning;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::Strategy;

use self::scanning::Scanning;
use super::{for_all, listed};
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{model, seeds};
use crate::model::Model;
use crate::model::distribution::stream;
use crate::model::policies::Scheduling;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers, scheduler};
use crate::report::outcome::{self, Options};

/// Tells both the same, and asserts that they answer the same.
struct Both {
    rule: Scheduling,
    model: Arc<Model>,
    /// Made at the first task, when the workers can be seen.
    indexed: Option<Box<dyn Scheduler>>,
    scanning: Scanning,
    preemptions: Arc<AtomicU64>,
}

impl Scheduler for Both {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        let indexed = self.indexed.get_or_insert_with(|| scheduler(&self.rule, &self.model, stream(0, "", 0), workers));
        assert_eq!((indexed.submit(task, workers), self.scanning.submit(task, workers)), (None, None));
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        let action = self.indexed.as_mut()?.next(workers);
        assert_eq!(action, self.scanning.next(workers), "{:?} at {} s", self.rule, workers.now());
        self.preemptions.fetch_add(matches!(action, Some(Action::TakeBack(..))).into(), Ordering::Relaxed);
        action
    }

    fn drain(&mut self) -> Vec<TaskId> {
        let tasks = self.indexed.as_mut().map_or_else(Vec::new, |indexed| indexed.drain());
        assert_eq!(tasks, self.scanning.drain());
        tasks
    }

    fn changed(&mut self, worker: usize, workers: &Workers<'_>) {
        self.indexed.iter_mut().for_each(|indexed| indexed.changed(worker, workers));
        self.scanning.changed(worker, workers);
    }

    fn left(&mut self, task: &TaskView, worker: usize, completed: bool, workers: &Workers<'_>) {
        self.indexed.iter_mut().for_each(|indexed| indexed.left(task, worker, completed, workers));
        self.scanning.left(task, worker, completed, workers);
    }
}

/// Runs the model under each rule, and adds to the count of preemptions.
fn compare(mut cloud: Model, preemptions: &Arc<AtomicU64>) {
    cloud.set_scheduling(&Scheduling::Osep);
    let cloud = Arc::new(cloud);
    for rule in [Scheduling::Osep, Scheduling::MOsep, Scheduling::Hosep, Scheduling::Ehosep] {
        let (model, preemptions) = (cloud.clone(), preemptions.clone());
        let both = move || -> Box<dyn Scheduler> {
            let scanning = Scanning::new(rule.clone(), &model);
            Box::new(Both {
                rule: rule.clone(),
                model: model.clone(),
                indexed: None,
                scanning,
                preemptions: preemptions.clone(),
            })
        };
        outcome::run(&cloud, &Options { scheduler: Some(Arc::new(both)), ..Options::default() }).unwrap();
    }
}

/// Users who own different hosts and compete for them, as the fields of a model.
fn shared_cloud() -> impl Strategy<Value = String> {
    let limits = vec(select(&[0.3, 0.5, 1.0, 1.5, 4.0][..]), 1..=8);
    let outage = select(&["", "", "", r#"failures: (outages: [(start: "6 s", duration: "5 s")])"#][..]);
    let host = (0..9_usize, 1..=3, 1..=6, select(&[1.0, 2.0, 2.3, 4.0][..]), select(&[0, 60, 120, 250][..]), outage);
    let work = select(&[r#"Fixed("8 Gflop")"#, r#"Exponential("20 Gflop")"#, r#"Uniform("1 Gflop", "4 Gflop")"#][..]);
    let workload = (0..9_usize, 1..=15, select(&[1, 1, 1, 2, 3, 4][..]), work, 0..=12, 0..=4);
    (limits, vec(host, 1..=8), vec(workload, 1..=12), 0..=2).prop_map(|(limits, hosts, workloads, layout)| {
        // One index in nine stands for no user.
        let user = |field: &str, index: usize| {
            if index < 8 { format!(r#"{field}: "u{}","#, index % limits.len()) } else { String::new() }
        };
        let users = listed(&limits, |index, limit| format!(r#"(name: "u{index}", power_limit: {limit})"#));
        let links = listed(&hosts, |index, _| format!(r#"(from: "m", to: "h{index}", bandwidth: "10 Gbps")"#));
        let hosts = listed(hosts, |index, (owner, count, cores, speed, watts, outage)| {
            let power =
                if watts > 0 { format!(r#"power: (curve: Linear("0 W", "{watts} W")),"#) } else { String::new() };
            format!(
                r#"(name: "h{index}", {} count: {count}, cores: {cores}, speed: "{speed} Gflops", {power} {outage})"#,
                user("owner", owner)
            )
        });
        let workloads = listed(workloads, |index, (owner, count, cores, work, start, kind)| {
            let terms = format!(r#"name: "w{index}", {} count: {count}, start: "{start} s","#, user("user", owner));
            match kind {
                0 | 1 => format!("Random({terms} cores: {cores}, work: {work})"),
                2 | 3 => format!(r#"Random({terms} cores: {cores}, work: {work}, gap: Exponential("1 s"))"#),
                _ => format!(
                    r#"Applications({terms} mix: [(name: "app", shape: Graph(tasks: [(name: "t", cores: {cores},
                       stages: [Compute("3 Gflop"), Sleep("2 s"), Compute("3 Gflop")])]))])"#
                ),
            }
        });
        // A grid, or VMs that boot and migrate.
        let (vms, consolidation) = match layout {
            0 | 1 => ("", ""),
            _ => (
                r#"(name: "a", count: 3, cores: 4, boot: "2 s"), (name: "b", count: 6)"#,
                r#"consolidation: (every: "3 s", low: 0.6)"#,
            ),
        };
        format!(
            r#"users: [{users}], hosts: [{hosts}], links: [{links}], vms: [{vms}], workloads: [{workloads}],
               vmms: [(name: "m", retries: 2, {consolidation})]"#
        )
    })
}

#[test]
fn the_indexes_decide_as_a_scan_does_when_owners_compete() {
    let preemptions = Arc::default();
    for_all(80, shared_cloud(), |fields| compare(model(&fields), &preemptions));
    assert!(preemptions.load(Ordering::Relaxed) > seeds(80), "the models have too few preemptions to test them");
}

#[test]
fn the_indexes_decide_as_a_scan_does_among_all_other_features() {
    for seed in 0..seeds(40) {
        println!("seed {seed}");
        compare(random_model(seed), &Arc::default());
    }
}
