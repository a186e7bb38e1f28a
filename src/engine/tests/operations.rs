//! Brokers, energy, migration, failures and service levels.

use super::*;
use crate::engine::records::Failure;

#[test]
fn a_broker_takes_the_first_the_cheapest_or_the_nearest_datacenter() {
    for (rule, expected) in [("FirstWithRoom", "a b"), ("Cheapest", "b c"), ("Nearest", "c a")] {
        let report = run(&format!(
            r#"broker: (placement: {rule}, node: "office"), switches: [(name: "office")], vms: [(name: "v", count: 2)],
               hosts: [(name: "a", speed: "1 Gflops", price: (core_hour: 3)), (name: "b", speed: "1 Gflops", price: (core_hour: 1)),
                       (name: "c", speed: "1 Gflops", price: (core_hour: 2))],
               vmms: [(name: "x", hosts: ["a"]), (name: "y", hosts: ["b"]), (name: "z", hosts: ["c"])],
               links: [(from: "office", to: "x", bandwidth: "1 Gbps", latency: "20 ms"),
                       (from: "office", to: "y", bandwidth: "1 Gbps", latency: "30 ms"),
                       (from: "office", to: "z", bandwidth: "1 Gbps", latency: "10 ms")]"#
        ));
        assert_eq!(placement(&report), expected, "{rule}");
    }
}

#[test]
fn a_vm_is_rented_from_its_request_for_its_duration() {
    let report = run(r#"hosts: [(name: "h", speed: "1 Gflops", price: (core_hour: 1))], vmms: [(name: "m")],
        vms: [(name: "early", duration: "1 h"), (name: "late", request: "1 h", duration: "2 h")]"#);
    assert_eq!(placement(&report), "h h");
    assert_near(&[report.costs.vms[0].total, report.costs.vms[1].total], &[1.0, 2.0]);
}

#[test]
fn a_vm_moves_data_no_faster_than_its_share_of_bandwidth() {
    let report = run(r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops", bandwidth: "1 GB/s")], vmms: [(name: "m")],
        vms: [(name: "v", count: 3, bandwidth: "400 MB/s")], links: [(from: "m", to: "h", bandwidth: "1 GB/s")],
        workloads: [Tasks(name: "w", tasks: [(work: "0 flop", input: "2 GB")])]"#);
    assert_eq!(placement(&report), "h h -");
    assert_near(&finishes(&report), &[5.0]);
}

#[test]
fn three_jobs_that_fill_a_host_use_a_third_of_its_energy_each() {
    let report = run(r#"price: (kwh: 0.36), vmms: [(name: "m")], vms: [(name: "v", count: 3)],
        hosts: [(name: "h", cores: 3, speed: "1 Gflops", power: (curve: Linear("100 W", "217 W")))],
        workloads: [Random(name: "w", count: 3, work: Fixed("3520 Gflop"))]"#);
    assert_near(&[report.summary.energy_j, report.summary.cost.energy], &[763_840.0, 0.076_384]);
    assert_near(&report.records.vms.iter().map(|vm| vm.used.joules).collect::<Vec<_>>(), &[763_840.0 / 3.0; 3]);
}

#[test]
fn a_host_sleeps_until_it_is_needed_and_then_follows_its_table() {
    let report = run(r#"vmms: [(name: "m")], vms: [(name: "v", request: "100 s")],
        hosts: [(name: "h", cores: 4, speed: "1 Gflops",
                 power: (curve: Table(["100 W", "180 W", "200 W"]), sleep: (watts: "5 W", wake: "20 s")))],
        workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop")])]"#);
    assert_near(&[report.summary.makespan_s, report.summary.energy_j], &[130.0, 500.0 + 2000.0 + 1400.0]);
}

#[test]
fn a_load_trace_drives_the_power_of_its_host() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("load"), "50\n100\n0\n").unwrap();
    let mut cloud = model(
        r#"vmms: [(name: "m")], vms: [(name: "v", load_trace: "load")],
           hosts: [(name: "h", speed: "1 Gflops", power: (curve: Linear("100 W", "200 W")))]"#,
    );
    cloud.folder = folder.path().into();
    assert_near(&[run_model(&cloud).summary.energy_j], &[300.0 * (150.0 + 200.0 + 100.0)]);
}

fn consolidating(allocation: &str, rule: &str, vms: &str, tasks: &str) -> Arc<Report> {
    run(&format!(
        r#"hosts: [(name: "h", count: 2, cores: 4, speed: "1 Gflops", price: (core_hour: 1))],
           vmms: [(name: "m", allocation: {allocation}, consolidation: (every: "10 s", downtime: "0.5 s", {rule}))],
           links: [(from: "m", to: "h", bandwidth: "1 GiB/s")], vms: [{vms}], workloads: [Tasks(name: "w", tasks: [{tasks}])]"#
    ))
}

#[test]
fn a_migration_copies_memory_stands_still_and_changes_no_bill() {
    let vms = r#"(name: "v", count: 2, memory: "4 GB")"#;
    let report = consolidating("RoundRobin", "low: 0.3", vms, r#"(work: "100 Gflop"), (work: "100 Gflop")"#);
    let [migration] = &report.records.migrations[..] else { panic!("{:?}", report.records.migrations) };
    assert_near(&[migration.start, migration.end], &[10.0, 14.0]);
    assert_near(&finishes(&report), &[100.0, 100.5]);
    assert_near(&[report.costs.vms[1].total], &[report.costs.vms[0].total]);
}

#[test]
fn an_overloaded_host_gives_up_the_smallest_or_the_least_used_vm() {
    let vms = r#"(name: "busy", cores: 3, memory: "1 GB"), (name: "large", memory: "8 GB")"#;
    let tasks = r#"(work: "50 Gflop", cores: 3, vm: "busy"), (work: "50 Gflop", vm: "large")"#;
    for (pick, moved) in [("LeastTime", "busy"), ("LeastUse", "large")] {
        let report = consolidating("FirstFit", &format!("low: 0, high: 0.8, pick: {pick}"), vms, tasks);
        assert_eq!(report.records.migrations.iter().map(|it| report.plan.vm_name(it.vm)).collect::<Vec<_>>(), [moved]);
    }
}

#[test]
fn a_failed_host_loses_its_work_and_the_task_is_retried_up_to_the_limit() {
    let with_retries = |retries| {
        run(&format!(
            r#"hosts: [(name: "h", count: 2, speed: "1 Gflops", failures: (outages: [(start: "4 s", duration: "8 s", member: 1)]))],
               vmms: [(name: "m", retries: {retries})], vms: [(name: "v", boot: "1 s")],
               workloads: [Tasks(name: "w", tasks: [(work: "11 Gflop")])]"#
        ))
    };
    let summary = &with_retries(1).summary;
    assert_near(&[summary.makespan_s, summary.lost_work_flop, summary.availability], &[16.0, 3e9, 0.75]);
    assert_eq!(with_retries(0).records.failures, [(Failure::HostFailed, 1)]);
}

#[test]
fn a_transfer_goes_round_a_failed_link_or_else_fails() {
    let detour = r#"(from: "a", to: "s", bandwidth: "1 GB/s"), (from: "s", to: "b", bandwidth: "1 GB/s")"#;
    for (detour, expected) in [(detour, 8.0), ("", FAILED)] {
        let report = run(&format!(
            r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")], switches: [(name: "s")],
               links: [(from: "a", to: "b", bandwidth: "2 GB/s", failures: (outages: [(start: "2 s")])), {detour}],
               workloads: [Transfers(name: "w", transfers: [(from: "a", to: "b", size: "10 GB")])]"#
        ));
        assert_near(&times(&report.records.transfers.finish), &[expected]);
    }
}

#[test]
fn an_sla_charges_for_each_late_task_beyond_those_it_allows() {
    for (share, violations) in [(1.0, 4), (0.8, 2), (0.6, 0)] {
        let report = run(&format!(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
               workloads: [Random(name: "w", count: 10, work: Fixed("1 Gflop"), sla: (deadline: "6 s", share: {share}, penalty: 5))]"#
        ));
        assert_eq!((report.summary.sla_violations, report.summary.cost.penalty), (violations, violations as f64 * 5.0));
    }
}

#[test]
fn tasks_run_only_on_the_operating_system_that_they_require() {
    let report = run(r#"hosts: [(name: "h", cores: 2, speed: "1 Gflops")], vmms: [(name: "m")],
        vms: [(name: "a", os: "Windows"), (name: "b", os: "Linux")],
        workloads: [Random(name: "w", os: "linux", count: 2, work: Fixed("1 Gflop"))]"#);
    assert_near(&finishes(&report), &[1.0, 2.0]);
}

#[test]
fn an_autoscaler_grows_after_each_cool_down_and_releases_idle_vms() {
    let report = run(r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops")], vmms: [(name: "m", scheduling: Workqueue)],
        vms: [(name: "v", count: 3, boot: "5 s", autoscaling: (every: "10 s", cool_down: "20 s", low: 0.4))],
        workloads: [Random(name: "w", count: 6, work: Fixed("30 Gflop"))]"#);
    assert_near(&finishes(&report), &[35.0, 45.0, 65.0, 65.0, 75.0, 95.0]);
    let intervals: Vec<_> = report.records.intervals.iter().map(|interval| (interval.from, interval.to)).collect();
    assert_eq!(intervals, [(0.0, 95.0), (10.0, 95.0), (30.0, 80.0)]);
}
