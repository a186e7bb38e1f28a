//! CPU schedulers, in guests and in hypervisors.

use super::*;

fn scheduled(hypervisor: &str, vms: &str, tasks: &str) -> Vec<f64> {
    finishes(&run(&format!(
        r#"hosts: [(name: "h", speed: "1 Gflops", overcommit: 2, {hypervisor})], vmms: [(name: "m")], vms: [{vms}],
           workloads: [Applications(name: "w", mix: [(name: "app", shape: Graph(tasks: [{tasks}]))])]"#
    )))
}

fn in_guest(sharing: &str, tasks: &str) -> Vec<f64> {
    scheduled("", &format!(r#"(name: "v", sharing: {sharing})"#), tasks)
}

#[test]
fn a_higher_priority_preempts_when_it_wakes() {
    let tasks = r#"(name: "low", work: "4 Gflop"),
                   (name: "high", priority: (level: 5), stages: [Sleep("1 s"), Compute("2 Gflop")])"#;
    assert_near(&in_guest("FixedPriority", tasks), &[6.0, 3.0]);
}

#[test]
fn tasks_take_turns_of_one_quantum() {
    let tasks = r#"(name: "a", work: "3 Gflop"), (name: "b", work: "3 Gflop")"#;
    assert_near(&in_guest(r#"RoundRobin("2 s")"#, tasks), &[5.0, 6.0]);
}

#[test]
fn cfs_shares_by_the_weights_of_nice_values() {
    let ends = in_guest("Cfs", r#"(name: "a", work: "1 Gflop"), (name: "b", work: "1 Gflop", priority: (nice: 5))"#);
    assert!((ends[0] - (1024.0 + 335.0) / 1024.0).abs() < 0.01 && is_near(ends[1], 2.0), "{ends:?}");
}

#[test]
fn under_cfs_a_task_that_wakes_runs_at_once() {
    let tasks = r#"(name: "hog", work: "1 Gflop"), (name: "b", stages: [Sleep("100.5 ms"), Compute("0.1 Mflop")])"#;
    let ends = in_guest("Cfs", tasks);
    assert!((0.1006..0.107).contains(&ends[1]), "{ends:?}");
}

#[test]
fn frequency_wake_ups_and_context_switches_cost_time() {
    let hypervisor =
        r#"hypervisor: (scheduler: FixedPriority, frequency: 0.5, wake_up: "0.25 s", context_switch: "0.125 s")"#;
    let tasks = r#"(name: "a", work: "1 Gflop", vm: "v-1"), (name: "b", work: "1 Gflop", vm: "v-2")"#;
    assert_near(&scheduled(hypervisor, r#"(name: "v", count: 2)"#, tasks), &[2.375, 4.5]);
}

#[test]
fn a_guest_schedules_only_within_the_time_that_its_vm_gets() {
    let vms = r#"(name: "first", priority: (level: 1)), (name: "second", sharing: FixedPriority)"#;
    let tasks = r#"(name: "a", work: "3 Gflop", vm: "first"), (name: "b", work: "1 Gflop", vm: "second"),
                   (name: "c", work: "1 Gflop", vm: "second", priority: (level: 99))"#;
    assert_near(&scheduled("hypervisor: (scheduler: FixedPriority)", vms, tasks), &[3.0, 5.0, 4.0]);
}

#[test]
fn a_vm_that_is_not_running_does_not_answer() {
    let report = run(
        r#"vmms: [(name: "m")], links: [(from: "m", to: "busy", bandwidth: "1 GB/s"), (from: "m", to: "far", bandwidth: "1 GB/s")],
        hosts: [(name: "busy", speed: "1 Gflops", overcommit: 2, hypervisor: (scheduler: FixedPriority)), (name: "far", speed: "1 Gflops")],
        vms: [(name: "hog", host: "busy", priority: (level: 1)), (name: "server", host: "busy"), (name: "client", host: "far")],
        workloads: [Applications(name: "w", mix: [(name: "app", shape: Graph(tasks: [
            (name: "hog", vm: "hog", work: "5 Gflop"),
            (name: "echo", vm: "server", stages: [Receive(from: "ping"), Send(to: "ping", size: "1 GB")]),
            (name: "ping", vm: "client", stages: [Send(to: "echo", size: "1 GB"), Receive(from: "echo")])]))])]"#,
    );
    assert_near(&finishes(&report), &[5.0, 5.0, 6.0]);
}
