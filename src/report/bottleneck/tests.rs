//! Runs that have one cause of delay each, and look as if they had another.

use crate::engine::tests::run;

const HOST: &str = r#"(name: "h", speed: "1 Gflops")"#;

#[track_caller]
fn assert_says(fields: &str, words: &[&str]) {
    let text = run(fields).bottleneck().unwrap_or_default();
    assert!(words.iter().all(|words| text.contains(words)), "{text}");
}

/// Tasks of 0.8 s that arrive one a second keep one core 80% busy, and never wait.
const STEADY: &str = r#"workloads: [Random(name: "w", count: 500, gap: Fixed("1 s"), work: Fixed("0.8 Gflop"))]"#;

#[test]
fn the_queue_that_an_outage_leaves_is_not_blamed_on_the_cores() {
    let host = r#"(name: "h", speed: "1 Gflops", failures: (outages: [(start: "9.9 s", duration: "80 s")]))"#;
    assert_says(
        &format!(r#"hosts: [{host}], vmms: [(name: "m", scheduling: Workqueue, retries: 1)], {STEADY}"#),
        &["is outages", "would be 800 ms instead"],
    );
}

#[test]
fn a_short_outage_does_not_hide_a_lack_of_cores() {
    let host = r#"(name: "h", speed: "1 Gflops", failures: (outages: [(start: "50.5 s", duration: "1 s")]))"#;
    assert_says(
        &format!(
            r#"hosts: [{host}], vmms: [(name: "m", scheduling: Workqueue, retries: 1)],
               workloads: [Random(name: "w", count: 100, work: Fixed("1 Gflop"))]"#
        ),
        &["is the cores"],
    );
}

#[test]
fn a_host_that_is_down_is_not_called_idle() {
    // 60 tasks of 1 s have a mean turnaround of 15.5 s on two hosts, and of 10.5 s on three.
    let hosts = r#"(name: "h", count: 3, speed: "1 Gflops", failures: (outages: [(start: "0 s", member: 3)]))"#;
    assert_says(
        &format!(
            r#"hosts: [{hosts}], vmms: [(name: "m", scheduling: Workqueue)],
               workloads: [Random(name: "w", count: 60, start: "1 s", work: Fixed("1 Gflop"))]"#
        ),
        &["Outages are part of the cause", "would be 10.5 s instead of 15.5 s"],
    );
}

#[test]
fn the_queue_that_a_boot_leaves_is_not_blamed_on_the_cores() {
    assert_says(
        &format!(r#"hosts: [{HOST}], vmms: [(name: "m")], vms: [(name: "v", boot: "80 s")], {STEADY}"#),
        &["is booting", "would be 800 ms instead"],
    );
}

#[test]
fn a_vm_that_is_requested_late_is_not_short_of_cores() {
    assert_says(
        &format!(
            r#"hosts: [{HOST}], vmms: [(name: "m")], vms: [(name: "v", request: "100 s")],
               workloads: [Random(name: "w", count: 2, work: Fixed("1 Gflop"))]"#
        ),
        &["is VMs that started late"],
    );
}

#[test]
fn latency_is_not_blamed_on_a_link_that_is_nearly_idle() {
    // 10 s of latency, 1 ms to send, and 1 s to compute.
    assert_says(
        &format!(
            r#"hosts: [{HOST}], vmms: [(name: "m")], links: [(from: "m", to: "h", bandwidth: "1 GB/s", latency: "10 s")],
               workloads: [Tasks(name: "w", tasks: [(work: "1 Gflop", input: "1 MB")])]"#
        ),
        &["is latency", "would be 1 s instead of 11 s"],
    );
}

#[test]
fn a_busy_link_that_no_task_uses_is_not_blamed() {
    assert_says(
        &format!(
            r#"hosts: [{HOST}], vmms: [(name: "m")], switches: [(name: "a"), (name: "b")],
               links: [(from: "m", to: "h", bandwidth: "1 GB/s", latency: "10 s"), (from: "a", to: "b", bandwidth: "1 GB/s")],
               workloads: [Tasks(name: "w", tasks: [(work: "1 Gflop", input: "1 MB")]),
                           Transfers(name: "x", transfers: [(from: "a", to: "b", size: "11 GB")])]"#
        ),
        &["is latency"],
    );
}

#[test]
fn a_slow_switch_is_not_blamed_on_its_links() {
    // 100 MB pass the switch in 10 s, with links 1% busy. Ten times as fast, the task takes 1 s + 1 s.
    assert_says(
        &format!(
            r#"hosts: [{HOST}], vmms: [(name: "m")], switches: [(name: "s", capacity: "10 MB/s")],
               links: [(from: "m", to: "s", bandwidth: "1 GB/s"), (from: "s", to: "h", bandwidth: "1 GB/s")],
               workloads: [Tasks(name: "w", tasks: [(work: "1 Gflop", input: "100 MB")])]"#
        ),
        &["time that data takes to send", "would be 2 s instead of 11 s"],
    );
}

#[test]
fn a_queue_behind_transfers_is_not_called_a_burst() {
    assert_says(
        &format!(
            r#"hosts: [{HOST}], vmms: [(name: "m", scheduling: Workqueue)],
               links: [(from: "m", to: "h", bandwidth: "1 GB/s", latency: "10 s")],
               workloads: [Random(name: "w", count: 20, work: Fixed("1 Gflop"), input: Fixed("1 MB"))]"#
        ),
        &["is latency"],
    );
}

#[test]
fn transfers_blame_a_link_only_if_it_was_busy() {
    for (start, words) in
        [("0 s", "is the network"), ("99 s", "No bottleneck was found: no link was busy for more than 1%")]
    {
        assert_says(
            &format!(
                r#"hosts: [{HOST}, (name: "g", speed: "1 Gflops")], links: [(from: "g", to: "h", bandwidth: "1 GB/s")],
                   workloads: [Transfers(name: "x", transfers: [(start: "{start}", from: "g", to: "h", size: "1 GB")])]"#
            ),
            &[words],
        );
    }
}

#[test]
fn an_unused_fast_host_does_not_make_tasks_look_slowed() {
    assert_says(
        &format!(r#"hosts: [{HOST}, (name: "fast", speed: "99 Gflops")], vmms: [(name: "m", hosts: ["h"])], {STEADY}"#),
        &["Queueing has little effect"],
    );
}

#[test]
fn tasks_that_failed_are_named_before_any_bottleneck() {
    let fields = |narrow: u32| {
        format!(
            r#"hosts: [{HOST}], vmms: [(name: "m")], vms: [(name: "v")], workloads: [
               Random(name: "wide", count: 3, cores: 2, work: Fixed("1 Gflop")),
               Random(name: "narrow", count: 1, cores: {narrow}, work: Fixed("1 Gflop"))]"#
        )
    };
    assert_says(&fields(1), &["Most tasks failed, 3 of 4", "needs more cores"]);
    assert_says(&fields(2), &["No task completed, so there is no bottleneck"]);
}

#[test]
fn a_queue_at_one_vm_is_an_uneven_spread_and_one_at_all_is_a_burst() {
    for (vm, words) in [("v-2", "is load imbalance"), ("v", "is bursts")] {
        let burst = format!(r#"(work: "1 Gflop", vm: "{vm}"), "#).repeat(10);
        let fields = format!(
            r#"hosts: [(name: "h", cores: 2, speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v", count: 2)],
               workloads: [Tasks(name: "w", tasks: [{burst} (arrival: "99 s", work: "1 Gflop")])]"#
        );
        assert_says(&fields, &[words]);
    }
}
