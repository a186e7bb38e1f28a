//! Choosing where tasks run. A task of w Gflop takes w s on the slow host and w / 2 s on the fast one.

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
    // The tasks have 6, 2, 8 and 1 Gflop, and are named by that below.
    for (policy, expected) in [
        // Slow runs 6 and 8, to 6 and 14 s. Fast runs 2 and 1, to 1 and 1.5 s.
        ("RoundRobin", [6.0, 1.0, 14.0, 1.5]),
        // Slow runs 6 to 6 s. Fast is free first each time: 2 to 1 s, 8 to 5 s, and 1 to 5.5 s.
        ("Workqueue", [6.0, 1.0, 5.0, 5.5]),
        // 1 on slow and 2 on fast both end at 1 s. Then slow runs 6 to 7 s, and fast runs 8 to 5 s.
        ("ShortestJobFirst", [7.0, 1.0, 5.0, 1.0]),
        // The ends on slow or fast: 1 at 1 or 0.5 s; 2 at 2 or 1.5 s; 6 at 6 or 4.5 s; 8 at 8 or 8.5 s.
        ("MinMin", [4.5, 1.5, 8.0, 0.5]),
        // The ends on slow or fast: 8 at 8 or 4 s; 6 at 6 or 7 s; 2 at 8 or 5 s; 1 at 7 or 5.5 s.
        ("MaxMin", [6.0, 5.0, 4.0, 5.5]),
    ] {
        assert_near(&ends(policy, &[(0, 6), (0, 2), (0, 8), (0, 1)]), &expected);
    }
}

#[test]
fn least_loaded_skips_the_busy_worker_that_round_robin_takes() {
    // Slow is busy to 10 s, and fast to 1 s. The third task takes 2 to 3 s on fast, or 10 to 12 s on slow.
    assert_near(&ends("LeastLoaded", &[(0, 10), (0, 2), (2, 2)]), &[10.0, 1.0, 3.0]);
    assert_near(&ends("RoundRobin", &[(0, 10), (0, 2), (2, 2)]), &[10.0, 1.0, 12.0]);
}

#[test]
fn dynamic_fpltf_counts_a_running_task_in_full() {
    // The first task runs on fast to 10 s. At 9 s, Dynamic FPLTF compares 4 s on slow with (20 + 4) / 2 = 12 s on fast,
    // so the second ends at 9 + 4 s. Max-Min compares that with the true end on fast, 10 + 2 s.
    assert_near(&ends("DynamicFpltf", &[(0, 20), (9, 4)]), &[10.0, 13.0]);
    assert_near(&ends("MaxMin", &[(0, 20), (9, 4)]), &[10.0, 12.0]);
}

#[test]
fn under_wqr_a_copy_on_the_fast_worker_wins() {
    // Slow would end the first task at 8 s. Fast is free at 1 s, and ends a copy at 1 + 8 / 2 = 5 s.
    assert_near(&ends("Wqr", &[(0, 8), (0, 2)]), &[5.0, 1.0]);
    assert_near(&ends("Workqueue", &[(0, 8), (0, 2)]), &[8.0, 1.0]);
}

#[test]
fn wqr_gives_up_copying_to_a_worker_that_has_lost_its_route() {
    // Only slow can be reached: 1 s for the input, and 8 s to compute.
    let report = run(&format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: Wqr)],
           links: [(from: "m", to: "slow", bandwidth: "1 GB/s"), (from: "m", to: "fast", bandwidth: "1 GB/s", failures: (outages: [(start: "0 s")]))],
           workloads: [Tasks(name: "w", tasks: [(work: "8 Gflop", input: "1 GB")])]"#
    ));
    assert_near(&finishes(&report), &[9.0]);
}

#[test]
fn random_scheduling_is_uniform_and_independent() {
    // The tasks on slow, and the tasks that go where the one before went, are both binomial with p = 1/2:
    // the mean is 500 and the standard deviation √250 = 16. The bounds are three deviations away.
    let report = run(&format!(
        r#"{SLOW_AND_FAST} vmms: [(name: "m", scheduling: Random)], workloads: [Random(name: "w", count: 1000, work: Fixed("1 flop"))]"#
    ));
    assert!((450..550).contains(&report.records.hosts[0].used.tasks));
    let hosts: Vec<_> = report.records.tasks.iter().map(|task| task.host).collect();
    assert!((450..550).contains(&hosts.windows(2).filter(|pair| pair[0] == pair[1]).count()));
}

#[test]
fn the_earliest_deadline_goes_first() {
    // "urgent" runs to 4 s, "lax" to 4 + 2 s, and the task without a deadline to 6 + 1 s.
    let report =
        run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m", scheduling: EarliestDeadlineFirst)],
        workloads: [Tasks(name: "none", tasks: [(work: "1 Gflop")]),
                    Tasks(name: "lax", sla: (deadline: "9 s"), tasks: [(work: "2 Gflop")]),
                    Tasks(name: "urgent", sla: (deadline: "4 s"), tasks: [(work: "4 Gflop")])]"#);
    assert_near(&finishes(&report), &[7.0, 6.0, 4.0]);
}

#[test]
fn an_owner_takes_back_the_core_that_another_user_borrowed() {
    // Each is owed one core. Ann's first two tasks start at 0 s. At 1 s Bob preempts the one on the first host, which
    // loses 1 Gflop and queues behind her third. He runs to 3 s, and her third task from 3 to 13 s. Her second ends
    // at 10 s, and her first then runs to 20 s.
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
fn the_osep_family_takes_the_first_the_matching_the_fastest_or_the_most_efficient_core() {
    // The task has 2 Gflop. The first core has 1 Gflops, the nearest to its size 2, and the fastest 8. Those three use
    // 100 J for each Gflop, and the core of 4 Gflops uses 25 J. So it takes 2 / 1, 2 / 2, 2 / 8 or 2 / 4 s.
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
    // Bob's second task has the core of his sleeping one. Ann takes it from 1 to 2 s, and he begins again:
    // 2 + 4 = 6 s. The sleep is not disturbed, and ends at 10 s.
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
    // Ann's limit is half of 2 × 100 W, which is one busy core. So her two tasks of 1 s run one after the other.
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
    // Mean run times are 1.5, 6, 3 and 3 s, and each edge takes 1 s. The ranks are d = 3, c = 3 + 1 + d = 7,
    // b = 6 + 1 + d = 10 and a = 1.5 + 1 + b = 12.5.
    assert_near(&heft::ranks(graph, &Pair), &[12.5, 10.0, 7.0, 3.0]);
    let bookings = heft::plan(graph, 0.0, &mut Pair).unwrap();
    let booked: Vec<_> = bookings.iter().map(|it| (it.task, it.processor, it.start)).collect();
    // On slow or on fast: a runs 0–2 or 0–1 s; b 2–10 or 1–5 s; c 2–6 or 5–7 s; d 6–10 or 7–9 s.
    assert_eq!(booked, [(0, 1, 0.0), (1, 1, 1.0), (2, 0, 2.0), (3, 1, 7.0)]);
    assert_near(&finishes(&run(&fields)), &[1.0, 5.0, 6.0, 9.0]);
}
