//! Workflows, and tasks that pass messages. Cores do 1 Gflop a second, and links carry 1 GB a second.

use super::*;
use crate::engine::records::Failure;

/// `v-1` to `v-3` have a host each, and `twin` shares that of `v-1`.
fn application(terms: &str, graph: &str) -> Arc<Report> {
    run(&format!(
        r#"hosts: [(name: "h", count: 3, cores: 2, speed: "1 Gflops")], switches: [(name: "s")],
           vmms: [(name: "m", allocation: RoundRobin)], vms: [(name: "v", count: 3), (name: "twin")],
           links: [(from: "m", to: "s", bandwidth: "8 Gbps"), (from: "s", to: "h", bandwidth: "8 Gbps")],
           workloads: [Applications(name: "w", {terms} mix: [(name: "app", shape: Graph({graph}))])]"#
    ))
}

#[test]
fn an_edge_takes_time_only_between_hosts() {
    for (second, makespan) in [("v-2", 28.0), ("twin", 20.0)] {
        let graph = format!(
            r#"tasks: [(name: "a", work: "10 Gflop", vm: "v-1"), (name: "b", work: "10 Gflop", vm: "{second}")],
               edges: [(from: "a", to: "b", data: "8 GB")]"#
        );
        assert_near(&[application("", &graph).summary.application_turnaround_s.mean], &[makespan]);
    }
}

#[test]
fn the_critical_path_follows_the_parent_that_came_last() {
    let report = application(
        "",
        r#"tasks: [(name: "a", work: "1 Gflop", vm: "v-1"), (name: "b", work: "2 Gflop", vm: "v-2"),
                   (name: "c", work: "5 Gflop", vm: "v-3"), (name: "d", work: "1 Gflop", vm: "v-1")],
           edges: [(from: "a", to: "b"), (from: "a", to: "c"), (from: "b", to: "d"), (from: "c", to: "d")]"#,
    );
    assert_near(&finishes(&report), &[1.0, 3.0, 6.0, 7.0]);
    assert_eq!(report.records.critical, [0, 2, 3]);
}

#[test]
fn with_overlap_a_waiting_task_lends_its_core() {
    let graph = r#"tasks: [(name: "waits", vm: "v-1", stages: [Receive(from: "sends"), Compute("1 Gflop")]),
        (name: "works", vm: "v-1", work: "4 Gflop"),
        (name: "sends", vm: "v-2", stages: [Compute("5 Gflop"), Send(to: "waits", size: "1 GB")])]"#;
    assert_near(&finishes(&application("overlap: true,", graph)), &[7.0, 4.0, 5.0]);
    assert_near(&finishes(&application("overlap: false,", graph)), &[7.0, 11.0, 5.0]);
}

#[test]
fn all_to_all_shares_each_link_between_two_messages() {
    let task = |own: usize| {
        let [a, b] = [own % 3 + 1, (own + 1) % 3 + 1];
        format!(
            r#"(name: "t{own}", vm: "v-{own}", stages: [Compute("1 Gflop"), Send(to: "t{a}", size: "1 GB"),
                Send(to: "t{b}", size: "1 GB"), Receive(from: "t{a}"), Receive(from: "t{b}")]),"#
        )
    };
    assert_near(&finishes(&application("", &format!("tasks: [{}]", [1, 2, 3].map(task).concat()))), &[3.0; 3]);
}

#[test]
fn repeated_stages_play_ping_pong() {
    let report = application(
        "",
        r#"tasks: [(name: "a", vm: "v-1", stages: [Repeat(times: 3, stages: [Send(to: "b", size: "1 GB"), Receive(from: "b")])]),
            (name: "b", vm: "v-2", stages: [Repeat(times: 3, stages: [Receive(from: "a"), Sleep("2 s"), Send(to: "a", size: "1 GB")])])]"#,
    );
    assert_near(&finishes(&report), &[12.0, 11.0]);
}

#[test]
fn a_deadlock_ends_the_run_and_names_its_tasks() {
    let report = application(
        "",
        r#"tasks: [(name: "left", stages: [Receive(from: "right"), Send(to: "right", size: "1 B")]),
                   (name: "right", stages: [Receive(from: "left"), Send(to: "left", size: "1 B")])]"#,
    );
    assert_eq!(report.records.failures, [(Failure::Deadlock, 2)]);
    assert!(report.summary.warnings.iter().any(|it| it.contains("Deadlock") && it.contains("left, right")));
}

#[test]
fn a_failure_takes_the_descendants_and_no_other_task() {
    let report = application(
        "",
        r#"tasks: [(name: "wide", cores: 9), (name: "child"), (name: "other", work: "2 Gflop")],
           edges: [(from: "wide", to: "child")]"#,
    );
    assert_near(&finishes(&report), &[FAILED, FAILED, 2.0]);
    assert_eq!(report.records.tasks.get(1).failure, Some(Failure::ParentFailed));
}

#[test]
fn reads_and_writes_take_turns_on_a_disk_or_cross_the_network_to_storage() {
    for (storage, expected) in [("", [2.0, 4.0]), (r#"storage: "san","#, [8.0, 8.0])] {
        let report = run(&format!(
            r#"hosts: [(name: "h", cores: 2, speed: "1 Gflops", disk_speed: "1 GB/s")], vmms: [(name: "m")],
               storage: [(name: "san", bandwidth: "500 MB/s")], links: [(from: "h", to: "san", bandwidth: "1 GB/s")],
               workloads: [Applications(name: "w", {storage} mix: [(name: "io", shape: Graph(tasks: [
                   (name: "a", stages: [Read("2 GB")]), (name: "b", stages: [Write("2 GB")])]))])]"#
        ));
        assert_near(&finishes(&report), &expected);
    }
}

#[test]
fn a_mix_is_drawn_by_weight() {
    let report = run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
        workloads: [Applications(name: "w", count: 2000, mix: [
            (name: "one", weight: 3, shape: Bag(count: 1, work: Fixed("1 flop"))),
            (name: "two", shape: Bag(count: 2, work: Fixed("1 flop")))])]"#);
    assert!((2440..2560).contains(&report.summary.tasks.completed));
}
