//! Choosing where tasks run.

use crate::engine::tests::{assert_near, finishes, model, run, tasks};
use crate::plan::Plan;
use crate::policy::heft::{self, Platform};

const SLOW_AND_FAST: &str = r#"hosts: [(name: "slow", speed: "1 Gflops"), (name: "fast", speed: "2 Gflops")],"#;

fn ends(policy: &str, rows: &[(u32, u32)]) -> Vec<f64> {
    let workload = tasks(rows);
    finishes(&run(&format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: {policy})], workloads: [Tasks(name: "w", {workload})]"#
    )))
}

#[test]
fn each_policy_ends_four_tasks_at_its_own_times() {
    for (policy, expected) in [
        ("RoundRobin", [6.0, 1.0, 14.0, 1.5]),
        ("Workqueue", [6.0, 1.0, 5.0, 5.5]),
        ("ShortestJobFirst", [7.0, 1.0, 5.0, 1.0]),
        ("MinMin", [4.5, 1.5, 8.0, 0.5]),
        ("MaxMin", [6.0, 5.0, 4.0, 5.5]),
    ] {
        assert_near(&ends(policy, &[(0, 6), (0, 2), (0, 8), (0, 1)]), &expected);
    }
}

#[test]
fn least_loaded_passes_over_the_worker_whose_turn_it_is() {
    assert_near(&ends("LeastLoaded", &[(0, 10), (0, 2), (2, 2)]), &[10.0, 1.0, 3.0]);
    assert_near(&ends("RoundRobin", &[(0, 10), (0, 2), (2, 2)]), &[10.0, 1.0, 12.0]);
}

#[test]
fn dynamic_fpltf_counts_a_running_task_in_full() {
    assert_near(&ends("DynamicFpltf", &[(0, 20), (9, 4)]), &[10.0, 13.0]);
    assert_near(&ends("MaxMin", &[(0, 20), (9, 4)]), &[10.0, 12.0]);
}

#[test]
fn under_wqr_a_copy_on_the_fast_worker_wins() {
    assert_near(&ends("Wqr", &[(0, 8), (0, 2)]), &[5.0, 1.0]);
    assert_near(&ends("Workqueue", &[(0, 8), (0, 2)]), &[8.0, 1.0]);
}

#[test]
fn wqr_gives_up_copying_to_a_worker_that_has_lost_its_route() {
    let report = run(&format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: Wqr)],
           links: [(from: "m", to: "slow", bandwidth: "1 GB/s"), (from: "m", to: "fast", bandwidth: "1 GB/s", failures: (outages: [(start: "0 s")]))],
           workloads: [Tasks(name: "w", tasks: [(work: "8 Gflop", input: "1 GB")])]"#
    ));
    assert_near(&finishes(&report), &[9.0]);
}

#[test]
fn random_scheduling_is_even_and_takes_no_turns() {
    let report = run(&format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: Random)], workloads: [Random(name: "w", count: 1000, work: Fixed("1 flop"))]"#
    ));
    assert!((450..550).contains(&report.records.hosts[0].used.tasks));
    let hosts: Vec<_> = report.records.tasks.iter().map(|task| task.host).collect();
    assert!((450..550).contains(&hosts.windows(2).filter(|pair| pair[0] == pair[1]).count()));
}

#[test]
fn the_earliest_deadline_goes_first() {
    let report =
        run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m", scheduling: EarliestDeadlineFirst)],
        workloads: [Tasks(name: "none", tasks: [(work: "1 Gflop")]),
                    Tasks(name: "lax", sla: (deadline: "9 s"), tasks: [(work: "2 Gflop")]),
                    Tasks(name: "urgent", sla: (deadline: "4 s"), tasks: [(work: "4 Gflop")])]"#);
    assert_near(&finishes(&report), &[7.0, 6.0, 4.0]);
}

#[test]
fn an_owner_takes_back_the_core_that_another_user_borrowed() {
    for policy in ["Osep", "MOsep", "Hosep", "Ehosep"] {
        let report = run(&format!(
            r#"users: [(name: "ann"), (name: "bob")], vmms: [(name: "m", scheduling: {policy})],
               hosts: [(name: "a", speed: "1 Gflops", owner: "ann"), (name: "b", speed: "1 Gflops", owner: "bob")],
               workloads: [Tasks(name: "x", user: "ann", {}), Tasks(name: "y", user: "bob", {})]"#,
            tasks(&[(0, 10); 3]),
            tasks(&[(1, 2)])
        ));
        assert_near(&finishes(&report), &[20.0, 10.0, 13.0, 3.0]);
        assert_near(&[report.summary.lost_work_flop], &[1e9]);
    }
}

#[test]
fn the_osep_family_takes_the_first_the_matching_the_fastest_or_the_thriftiest_core() {
    let host = |(speed, watts)| {
        format!(
            r#"(name: "h{speed}", speed: "{speed} Gflops", owner: "ann", power: (curve: Linear("0 W", "{watts} W"))),"#
        )
    };
    let hosts = [(1, 100), (2, 200), (8, 800), (4, 100)].map(host).concat();
    for (policy, end) in [("Osep", 2.0), ("MOsep", 1.0), ("Hosep", 0.25), ("Ehosep", 0.5)] {
        let report = run(&format!(
            r#"users: [(name: "ann")], hosts: [{hosts}], vmms: [(name: "m", scheduling: {policy})],
               workloads: [Tasks(name: "w", user: "ann", tasks: [(work: "2 Gflop")])]"#
        ));
        assert_near(&finishes(&report), &[end]);
    }
}

#[test]
fn a_task_that_has_lent_its_core_is_not_preempted_for_it() {
    // Bob's second task has the core of his sleeping one. Ann takes it from 1 to 2 s, and he begins again.
    for policy in ["Osep", "MOsep", "Hosep", "Ehosep"] {
        let report = run(&format!(
            r#"users: [(name: "ann"), (name: "bob")], vmms: [(name: "m", scheduling: {policy})],
               hosts: [(name: "h", speed: "1 Gflops", owner: "ann")],
               workloads: [Applications(name: "x", user: "bob", mix: [(name: "nap", shape: Graph(tasks: [(name: "t", stages: [Sleep("10 s")])]))]),
                           Tasks(name: "y", user: "bob", {}), Tasks(name: "z", user: "ann", {})]"#,
            tasks(&[(0, 4)]),
            tasks(&[(1, 1)])
        ));
        assert_near(&finishes(&report), &[10.0, 6.0, 2.0]);
    }
}

#[test]
fn ehosep_keeps_a_user_within_their_power_limit() {
    for (policy, expected) in [("Hosep", [1.0, 1.0]), ("Ehosep", [1.0, 2.0])] {
        let report = run(&format!(
            r#"users: [(name: "ann", power_limit: 0.5)], vmms: [(name: "m", scheduling: {policy})],
               hosts: [(name: "h", count: 2, speed: "1 Gflops", owner: "ann", power: (curve: Linear("0 W", "100 W")))],
               workloads: [Random(name: "w", user: "ann", count: 2, work: Fixed("1 Gflop"))]"#
        ));
        assert_near(&finishes(&report), &expected);
    }
}

/// The slow and the fast host, with 1 GB a second between them.
struct Pair;

impl Platform for Pair {
    fn processors(&self) -> usize {
        2
    }
    fn free_from(&self, _: usize) -> f64 {
        0.0
    }
    fn run_time(&self, task: usize, processor: usize) -> Option<f64> {
        Some([2.0, 8.0, 4.0, 4.0][task] / [1.0, 2.0][processor])
    }
    fn transfer_time(&mut self, from: usize, to: usize, bytes: f64) -> f64 {
        if from == to { 0.0 } else { bytes / 1e9 }
    }
    fn mean_transfer_time(&self, bytes: f64) -> f64 {
        bytes / 1e9
    }
}

#[test]
fn heft_ranks_and_schedules_a_diamond() {
    let fields = format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: Heft)], links: [(from: "slow", to: "fast", bandwidth: "1 GB/s")],
           workloads: [Applications(name: "w", mix: [(name: "app", shape: Graph(
               tasks: [(name: "a", work: "2 Gflop"), (name: "b", work: "8 Gflop"), (name: "c", work: "4 Gflop"), (name: "d", work: "4 Gflop")],
               edges: [(from: "a", to: "b", data: "1 GB"), (from: "a", to: "c", data: "1 GB"),
                       (from: "b", to: "d", data: "1 GB"), (from: "c", to: "d", data: "1 GB")]))])]"#
    );
    let plan = Plan::new(&model(&fields)).unwrap();
    let graph = plan.loads[0].kinds[0].template().unwrap();
    // Mean run times are 1.5, 6, 3 and 3 s, and each edge takes 1 s.
    assert_near(&heft::ranks(graph, &Pair), &[12.5, 10.0, 7.0, 3.0]);
    let bookings = heft::plan(graph, 0.0, &mut Pair).unwrap();
    let booked: Vec<_> = bookings.iter().map(|it| (it.task, it.processor, it.start)).collect();
    assert_eq!(booked, [(0, 1, 0.0), (1, 1, 1.0), (2, 0, 2.0), (3, 1, 7.0)]);
    assert_near(&finishes(&run(&fields)), &[1.0, 5.0, 6.0, 9.0]);
}
