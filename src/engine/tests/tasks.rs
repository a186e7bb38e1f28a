//! A task's way, the sharing of cores, and the life and cost of VMs.

use super::*;
use crate::engine::records::Failure;

fn on_one_vm(vm: &str, tasks: &str) -> Arc<Report> {
    run(&format!(
        r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v", {vm})],
           workloads: [Tasks(name: "w", tasks: [{tasks}])]"#
    ))
}

#[test]
fn input_travels_while_the_vm_boots_and_output_travels_back() {
    let report = run(r#"hosts: [(name: "h", speed: "2 Gflops", load: 0.5)], vmms: [(name: "m")],
        vms: [(name: "v", boot: "5 s")], links: [(from: "m", to: "h", bandwidth: "8 Gbps", latency: "0.5 s")],
        workloads: [Tasks(name: "w", tasks: [(arrival: "1 s", work: "10 Gflop", input: "2 GB", output: "1 GB")])]"#);
    let split = report.records.tasks.get(0).split().unwrap();
    assert_near(&[split.transfer, split.waiting, split.computing], &[4.0, 1.5, 10.0]);
    assert_near(&[report.summary.makespan_s, report.summary.wait_s.mean], &[16.5, 4.0]);
}

#[test]
fn each_way_of_sharing_a_vm_gives_its_own_times() {
    let tasks = r#"(work: "4 Gflop"), (work: "2 Gflop", cores: 2), (work: "1 Gflop")"#;
    for (sharing, expected) in
        [("SpaceShared", [4.0, 6.0, 7.0]), ("Backfill", [4.0, 6.0, 1.0]), ("TimeShared", [5.5, 3.5, 2.0])]
    {
        assert_near(&finishes(&on_one_vm(&format!("cores: 2, sharing: {sharing}"), tasks)), &expected);
    }
}

#[test]
fn an_overcommitted_host_shares_its_cores_among_busy_vms() {
    let report = run(&format!(
        r#"hosts: [(name: "h", speed: "1 Gflops", overcommit: 3)], vmms: [(name: "m")], vms: [(name: "v", count: 4)],
           workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 1), (0, 2), (0, 4)])
    ));
    assert_near(&finishes(&report), &[3.0, 5.0, 7.0]);
    assert_eq!(placement(&report), "h h h -");
}

#[test]
fn a_task_wider_than_every_vm_fails_and_holds_up_no_other() {
    let report = on_one_vm("cores: 2", r#"(work: "1 Gflop", cores: 3), (work: "1 Gflop")"#);
    assert_near(&finishes(&report), &[FAILED, 1.0]);
    assert_eq!(report.records.failures, [(Failure::TooWide, 1)]);
}

#[test]
fn a_task_that_comes_after_the_last_vm_fails_with_a_warning() {
    let report = on_one_vm("release: WhenIdle", r#"(work: "1 Gflop"), (arrival: "5 s", work: "1 Gflop")"#);
    assert_near(&finishes(&report), &[1.0, FAILED]);
    assert!(report.summary.warnings[0].contains("after the last VM"));
}

#[test]
fn a_waiting_vm_gets_the_room_that_an_idle_one_frees() {
    let report = run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m", when_full: Wait)],
        vms: [(name: "v", count: 2, release: WhenIdle), (name: "huge", cores: 2)],
        workloads: [Tasks(name: "w", tasks: [(work: "3 Gflop", vm: "v-1"), (work: "4 Gflop", vm: "v-2")])]"#);
    assert_near(&finishes(&report), &[3.0, 7.0]);
    assert_eq!(placement(&report), "h h -");
}

#[test]
fn a_rejection_names_the_resource_that_was_short() {
    let report = run(r#"hosts: [(name: "h", cores: 8, speed: "1 Gflops", memory: "1 GB")], vmms: [(name: "m")],
        vms: [(name: "v", count: 3, memory: "512 MB")]"#);
    assert_eq!(placement(&report), "h h -");
    assert!(report.records.vms[2].rejection.unwrap().to_string().contains("512 MB of memory"));
}

#[test]
fn each_billing_rule_gives_its_own_bill() {
    // The VM lives for 90 minutes, and one of its two cores is busy throughout.
    for (billing, expected) in
        [("PerSecond", [3.0, 0.6, 0.15]), (r#"Periods("1 h")"#, [4.0, 0.8, 0.2]), ("CloudSim", [1.5, 0.4, 0.1])]
    {
        let report = run(&format!(
            r#"billing: {billing}, vmms: [(name: "m")], vms: [(name: "v", cores: 2, memory: "4 GB", disk: "10 GB")],
               hosts: [(name: "h", cores: 2, speed: "1 Gflops",
                        price: (core_hour: 1, memory_gb_hour: 0.1, disk_gb_hour: 0.01))],
               workloads: [Tasks(name: "w", tasks: [(work: "5400 Gflop")])]"#
        ));
        let cost = report.summary.cost;
        assert_near(&[cost.cpu, cost.memory, cost.disk], &expected);
    }
}

#[test]
fn users_pay_for_their_own_vms_and_data() {
    let report = run(r#"price: (transfer_gb: 2), users: [(name: "ann"), (name: "bob")], vmms: [(name: "m")],
        hosts: [(name: "h", cores: 3, speed: "1 Gflops", price: (core_hour: 3600))],
        vms: [(name: "a", user: "ann"), (name: "b", cores: 2, user: "bob")],
        links: [(from: "m", to: "h", bandwidth: "8 Gbps")],
        workloads: [Tasks(name: "x", user: "ann", tasks: [(work: "7 Gflop", input: "3 GB")]),
                    Tasks(name: "y", user: "bob", tasks: [(work: "1 Gflop")])]"#);
    assert_near(&[report.costs.users[0].total, report.costs.users[1].total], &[16.0, 20.0]);
}

#[test]
fn fairness_is_jains_index_of_satisfaction() {
    // Ann runs at once and Bob takes twice his time alone: (1 + 0.5)² / (2 × 1.25).
    let report =
        run(r#"users: [(name: "ann"), (name: "bob")], vmms: [(name: "m")], hosts: [(name: "h", speed: "1 Gflops")],
        workloads: [Tasks(name: "x", user: "ann", tasks: [(work: "5 Gflop")]),
                    Tasks(name: "y", user: "bob", tasks: [(work: "5 Gflop")])]"#);
    assert_near(&[report.summary.fairness], &[0.9]);
}

#[test]
fn a_vmm_under_a_vmm_schedules_what_it_is_sent() {
    let report = run(&format!(
        r#"hosts: [(name: "near", speed: "1 Gflops"), (name: "far", count: 2, speed: "2 Gflops")],
           vmms: [(name: "top", hosts: ["near", "sub"]), (name: "sub", hosts: ["far"])],
           workloads: [Tasks(name: "w", vmm: "top", {})]"#,
        tasks(&[(0, 4); 4])
    ));
    assert_near(&finishes(&report), &[4.0, 2.0, 8.0, 2.0]);
}

#[test]
fn queues_agree_with_their_formulas() {
    for (cores, sharing, work, name, wait) in [
        (1, "SpaceShared", r#"Exponential("0.5 Gflop")"#, "M/M/1", 0.5),
        (2, "SpaceShared", r#"Exponential("1 Gflop")"#, "M/M/2", 1.0 / 3.0),
        (1, "SpaceShared", r#"Fixed("0.5 Gflop")"#, "M/G/1", 0.25),
        (1, "TimeShared", r#"Fixed("0.5 Gflop")"#, "M/G/1 processor-sharing", 0.0),
    ] {
        let report = run(&format!(
            r#"hosts: [(name: "h", cores: 2, speed: "1 Gflops")], vmms: [(name: "m")],
               vms: [(name: "v", cores: {cores}, sharing: {sharing})],
               workloads: [Random(name: "w", count: 40000, gap: Exponential("1 s"), work: {work})]"#
        ));
        let queue = report.queue().unwrap();
        assert_eq!(queue.name, name);
        assert_near(&[queue.wait, queue.load], &[wait, 0.5]);
        assert!((report.summary.turnaround_s.mean / queue.turnaround - 1.0).abs() < 0.05, "{name}");
    }
}

#[test]
fn a_stopped_run_gives_no_report() {
    let options = Options::default();
    options.control.stop();
    assert!(matches!(outcome::run(&example("first-cloud"), &options), Err(outcome::RunError::Stopped)));
}

#[test]
fn a_copy_that_a_vmm_below_refuses_is_not_sent_for_ever() {
    let report = run(r#"hosts: [(name: "a", cores: 2, speed: "1 Gflops"), (name: "b", cores: 3, speed: "1 Gflops")],
        vmms: [(name: "m", hosts: ["a", "n"], scheduling: Wqr), (name: "n", hosts: ["b"])],
        vms: [(name: "wide", vmm: "n", cores: 2, duration: "2 s"), (name: "narrow", vmm: "n")],
        workloads: [Tasks(name: "w", vmm: "m", tasks: [(work: "1 Gflop"), (arrival: "5 s", work: "4 Gflop", cores: 2)])]"#);
    // The wide VM has gone by 5 s, so the second task runs on host a alone, for 4 s.
    assert_eq!(report.records.tasks.iter().map(|task| task.finish.get()).collect::<Vec<_>>(), [Some(1.0), Some(9.0)]);
}
