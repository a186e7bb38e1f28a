//! Features that meet, each worked by hand.

use super::*;
use crate::engine::records::Failure;
use crate::policy::{Allocator, Hosts, VmRequest};
use crate::{Simulation, plan};

const GFLOPS: &str = r#"speed: "1 Gflops""#;

fn starts(report: &Report) -> Vec<f64> {
    report.records.tasks.iter().map(|task| task.start.get().unwrap_or(FAILED)).collect()
}

#[test]
fn the_copy_that_loses_takes_no_other_task_with_it() {
    // Each task and each copy has a core to itself, on a VM's clock and on an overcommitted host's.
    for host in ["", "overcommit: 2", "hypervisor: (scheduler: FixedPriority)"] {
        let report = run(&format!(
            r#"hosts: [(name: "h", count: 2, cores: 2, {GFLOPS}, {host})], vmms: [(name: "m", allocation: RoundRobin, scheduling: Wqr)],
               vms: [(name: "v", count: 2, cores: 2, sharing: TimeShared)], workloads: [Tasks(name: "w", {})]"#,
            tasks(&[(0, 1), (0, 100)])
        ));
        assert_near(&finishes(&report), &[1.0, 100.0]);
    }
}

#[test]
fn no_policy_feeds_a_host_that_is_cut_off() {
    // The one task whose data is lost has a retry, and all others go to the two hosts that are left.
    for policy in <crate::model::policies::Scheduling as crate::model::policies::Policy>::BUILT_IN {
        for data in ["input", "output"] {
            let mut cloud = model(&format!(
                r#"hosts: [(name: "h", count: 3, {GFLOPS})], vmms: [(name: "m", retries: 1)],
                   links: [(from: "m", to: "h", bandwidth: "1 GB/s", failures: (outages: [(start: "15 s", member: 1)]))],
                   workloads: [Random(name: "w", count: 60, gap: Fixed("4 s"), work: Fixed("10 Gflop"), {data}: Fixed("1 MB"))]"#
            ));
            cloud.set_scheduling(policy);
            assert_eq!(run_model(&cloud).summary.tasks.completed, 60, "{policy:?} with {data}");
        }
    }
}

#[test]
fn a_host_gets_tasks_again_when_its_link_is_repaired() {
    // h-1 is cut off until 5. h-2 has task 1 from 0 to 11; h-1 then has task 2 from 5 to 16, and h-2 task 3 from 11.
    let report = run(&format!(
        r#"hosts: [(name: "h", count: 2, {GFLOPS})], vmms: [(name: "m", scheduling: Workqueue)],
           links: [(from: "m", to: "h", bandwidth: "1 GB/s", failures: (outages: [(start: "0 s", duration: "5 s", member: 1)]))],
           workloads: [Random(name: "w", count: 3, work: Fixed("10 Gflop"), input: Fixed("1 GB"))]"#
    ));
    assert_near(&finishes(&report), &[11.0, 16.0, 22.0]);
}

#[test]
fn tasks_with_no_route_anywhere_wait_for_the_repair_and_fail_without_one() {
    let with = |duration: &str| {
        run(&format!(
            r#"hosts: [(name: "h", {GFLOPS})], vmms: [(name: "m", scheduling: Workqueue)],
               links: [(from: "m", to: "h", bandwidth: "1 GB/s", failures: (outages: [(start: "0 s", {duration})]))],
               workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop", input: "1 GB"), (work: "2 Gflop")])]"#
        ))
    };
    // The task without data needs no route.
    assert_near(&finishes(&with(r#"duration: "5 s""#)), &[16.0, 2.0]);
    assert_eq!(
        (finishes(&with("")), &with("").records.failures[..]),
        (vec![FAILED, 2.0], &[(Failure::RouteLost, 1)][..])
    );
}

#[test]
fn a_vmm_whose_vms_have_gone_takes_no_more_tasks() {
    // The VM of "brief" runs one task and goes at 15, under its second. The other VM runs the remaining 8 in turn.
    let report = run(&format!(
        r#"hosts: [(name: "a", {GFLOPS}), (name: "b", {GFLOPS})],
           vmms: [(name: "top", hosts: ["brief", "lasting"], scheduling: Workqueue), (name: "brief", hosts: ["a"]), (name: "lasting", hosts: ["b"])],
           vms: [(name: "u", vmm: "brief", duration: "15 s"), (name: "v", vmm: "lasting")],
           workloads: [Random(name: "w", vmm: "top", count: 10, work: Fixed("10 Gflop"))]"#
    ));
    assert_eq!((report.summary.tasks.failed, report.summary.makespan_s), (1, 80.0));
}

#[test]
fn an_unrelated_outage_delays_no_retry_and_no_end() {
    let with = |member: &str| {
        run(&format!(
            r#"hosts: [(name: "h", count: 2, {GFLOPS}), (name: "far", {GFLOPS}, failures: (outages: [(start: "0 s", duration: "1 h")]))],
               vmms: [(name: "m", hosts: ["h"], retries: 1)],
               links: [(from: "m", to: "h", bandwidth: "1 GB/s", failures: (outages: [(start: "1 s", {member})]))],
               workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop", input: "2 GB")])]"#
        ))
    };
    // The retry goes to h-2 at 1: 1 + 2 + 10. With both links cut for good, the run ends at 1.
    assert_near(&[with("member: 1").summary.makespan_s, with("").records.end], &[13.0, 1.0]);
}

#[test]
fn a_run_waits_for_a_repair_that_another_failure_delays() {
    // The host is out from 5 to 100, and breaks down from 90 to 120.
    let report = run(&format!(
        r#"hosts: [(name: "h", {GFLOPS}, failures: (outages: [(start: "5 s", duration: "95 s")], random: (up: Fixed("90 s"), down: Fixed("30 s"))))],
           vmms: [(name: "m", retries: 9)], vms: [(name: "v")], workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 10)])
    ));
    assert_near(&finishes(&report), &[130.0]);
}

#[test]
fn a_retried_task_keeps_its_place_in_the_queue() {
    // Task 1 loses h-1 at 5, and has it again from 6 to 16, ahead of tasks 3 and 4.
    for policy in ["Workqueue", "ShortestJobFirst", "EarliestDeadlineFirst"] {
        let report = run(&format!(
            r#"hosts: [(name: "h", count: 2, {GFLOPS}, failures: (outages: [(start: "5 s", duration: "1 s", member: 1)]))],
               vmms: [(name: "m", scheduling: {policy}, retries: 1)],
               workloads: [Random(name: "w", count: 4, gap: Fixed("0.5 s"), work: Fixed("10 Gflop"))]"#
        ));
        assert_near(&finishes(&report), &[16.0, 10.5, 20.5, 26.0]);
    }
}

#[test]
fn a_retried_task_is_first_on_the_vm_that_replaces_its_own() {
    // The VM is on b from 2: the first task runs there until 6, and the second until 11.
    let report = run(&format!(
        r#"hosts: [(name: "a", {GFLOPS}, failures: (outages: [(start: "2 s")])), (name: "b", {GFLOPS})], vms: [(name: "v")],
           vmms: [(name: "m", scheduling: Workqueue, retries: 1)], workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 4), (0, 5)])
    ));
    assert_near(&finishes(&report), &[6.0, 11.0]);
}

#[test]
fn a_check_comes_before_the_arrivals_of_its_instant_after_a_quiet_time_too() {
    // The check at the arrival finds nothing, so the second VM starts an interval later.
    for (every, arrival) in [(10.0, 50.0), (0.1, 0.3)] {
        let report = run(&format!(
            r#"hosts: [(name: "h", cores: 2, {GFLOPS})], vmms: [(name: "m", scheduling: Workqueue)],
               vms: [(name: "v", count: 2, autoscaling: (every: "{every} s"))],
               workloads: [Random(name: "w", count: 2, start: "{arrival} s", work: Fixed("30 Gflop"))]"#
        ));
        assert_near(&finishes(&report), &[arrival + 30.0, arrival + every + 30.0]);
    }
}

#[test]
fn rounding_does_not_change_the_order_within_an_instant() {
    // 0.1 + 0.2 is a little more than 0.3.
    for (host, vms) in [("", r#"(name: "v", duration: "0.3 s")"#), (r#"failures: (outages: [(start: "0.3 s")])"#, "")] {
        let report = run(&format!(
            r#"hosts: [(name: "h", {GFLOPS}, {host})], vmms: [(name: "m")], vms: [{vms}],
               workloads: [Tasks(name: "w", tasks: [(arrival: "0.1 s", work: "0.2 Gflop")])]"#
        ));
        assert_near(&finishes(&report), &[0.3]);
    }
    let report = run(&format!(
        r#"hosts: [(name: "h", {GFLOPS})], vmms: [(name: "m")],
           vms: [(name: "first", request: "0.1 s", duration: "0.2 s"), (name: "second", request: "0.3 s")]"#
    ));
    assert_eq!(placement(&report), "h h");
}

#[test]
fn a_vmm_that_has_lost_its_hosts_gets_no_tasks_and_gives_back_those_that_it_has() {
    let finish = |host: &str, link: &str, vms: &str| {
        finishes(&run(&format!(
            r#"hosts: [(name: "a", {GFLOPS}, {host}), (name: "b", {GFLOPS})], vms: [{vms}],
               vmms: [(name: "m", scheduling: Workqueue, hosts: ["s", "t"]), (name: "s", hosts: ["a"], retries: 1), (name: "t", hosts: ["b"])],
               links: [(from: "m", to: "s", bandwidth: "1 GB/s"), (from: "m", to: "t", bandwidth: "1 GB/s"),
                       (from: "s", to: "a", bandwidth: "1 GB/s", {link}), (from: "t", to: "b", bandwidth: "1 GB/s")],
               workloads: [Tasks(name: "w", vmm: "m", tasks: [(arrival: "1 s", work: "5 Gflop", input: "1 GB")])]"#
        )))[0]
    };
    let (from, vms) = (
        |start: f64| format!(r#"failures: (outages: [(start: "{start} s")])"#),
        r#"(name: "u", vmm: "s"), (name: "v", vmm: "t")"#,
    );
    // Through t, the input takes 2 s and the work 5 s, from the arrival or from the failure.
    assert_near(&[finish(&from(0.5), "", ""), finish(&from(0.5), "", vms), finish("", &from(0.5), "")], &[8.0; 3]);
    assert_near(
        &[finish(&from(4.0), "", vms), finish("", &from(2.5), ""), finish("", &from(1.5), "")],
        &[11.0, 9.5, 9.0],
    );
}

#[test]
fn an_autoscaler_costs_no_events_while_a_task_waits_for_a_repair() {
    let report = run(&format!(
        r#"hosts: [(name: "h", cores: 2, {GFLOPS})], vmms: [(name: "m", scheduling: Workqueue)],
           vms: [(name: "v", count: 3, autoscaling: (every: "1 ms"))],
           links: [(from: "m", to: "h", bandwidth: "1 GB/s", failures: (outages: [(start: "0 s", duration: "1e9 s")]))],
           workloads: [Random(name: "w", count: 2, work: Fixed("0 flop"), input: Fixed("1 GB"))]"#
    ));
    assert_eq!(report.summary.makespan_s, 1e9 + 2.0);
}

#[test]
fn a_cpu_scheduler_in_one_vm_slows_no_other() {
    // Five VMs capped at 1 Gflops share a core of 5 Gflops, which is enough for all.
    let report = run(r#"hosts: [(name: "h", speed: "5 Gflops", overcommit: 5)], vmms: [(name: "m")],
        vms: [(name: "v", count: 4, speed: "1 Gflops"), (name: "w", speed: "1 Gflops", sharing: Cfs)],
        workloads: [Random(name: "x", count: 5, work: Fixed("10 Gflop"))]"#);
    assert_near(&finishes(&report), &[10.0; 5]);
}

#[test]
fn a_task_starts_when_it_first_runs() {
    let guest = r#"vms: [(name: "v", sharing: FixedPriority)],"#;
    let hypervisor = r#"overcommit: 2, hypervisor: (scheduler: FixedPriority, context_switch: "1 s")"#;
    for (host, vms, expected) in [
        ("", guest, [0.0, 10.0]),
        (hypervisor, r#"vms: [(name: "v", count: 2)],"#, [1.0, 12.0]),
        (hypervisor, "", [1.0, 12.0]),
    ] {
        let report = run(&format!(
            r#"hosts: [(name: "h", {GFLOPS}, {host})], vmms: [(name: "m")], {vms} workloads: [Tasks(name: "w", {})]"#,
            tasks(&[(0, 10); 2])
        ));
        assert_near(&starts(&report), &expected);
    }
}

#[test]
fn the_quantum_of_a_lone_task_is_renewed() {
    // The first task has the quanta 0–4, 4–8 and 8–12.
    for (arrival, finish) in [(1, 5.0), (4, 5.0), (5, 9.0), (8, 9.0), (9, 13.0)] {
        let report = run(&format!(
            r#"hosts: [(name: "h", {GFLOPS})], vmms: [(name: "m")], vms: [(name: "v", sharing: RoundRobin("4 s"))],
               workloads: [Tasks(name: "w", {})]"#,
            tasks(&[(0, 20), (arrival, 1)])
        ));
        assert_near(&finishes(&report), &[21.0, finish]);
    }
}

#[test]
fn energy_follows_the_cores_that_run() {
    let joules = |host: &str, vms: &str, cores: u32| {
        let report = run(&format!(
            r#"hosts: [(name: "h", overcommit: 2, power: (curve: Linear("100 W", "400 W")), {host})], vmms: [(name: "m")],
               vms: [{vms}], workloads: [Random(name: "w", count: 2, cores: {cores}, work: Fixed("10 Gflop"))]"#
        ));
        [report.summary.makespan_s, report.summary.energy_j]
    };
    // One VM of 2 cores runs at a time on 3 cores: 20 s at 300 W.
    let gangs = format!(r#"cores: 3, {GFLOPS}, hypervisor: (scheduler: RoundRobin("1 s"))"#);
    assert_near(&joules(&gangs, r#"(name: "v", count: 2, cores: 2)"#, 2), &[20.0, 6000.0]);
    // Two context switches of 1 s keep the only core busy: 22 s at 400 W.
    let switches = format!(r#"{GFLOPS}, hypervisor: (scheduler: FixedPriority, context_switch: "1 s")"#);
    assert_near(&joules(&switches, r#"(name: "v", count: 2)"#, 1), &[22.0, 8800.0]);
    // Each VM has half of a 4 Gflops core, of which the capped one uses half: 5 s at 3/4, and then 5 s at 1/4.
    let uneven = format!(r#"(name: "capped", {GFLOPS}), (name: "free")"#);
    assert_near(&joules(r#"speed: "4 Gflops""#, &uneven, 1), &[10.0, 5.0 * 325.0 + 5.0 * 175.0]);
}

/// At 50 s the VM "moves" leaves host a for b, which takes 10 s, and then stands still for 2 s.
fn migrating(a: &str, b: &str, more: &str, task: &str) -> Arc<Report> {
    run(&format!(
        r#"hosts: [(name: "a", cores: 4, {GFLOPS}, {a}), (name: "b", cores: 4, {GFLOPS}, {b})], {more}
           vmms: [(name: "m", allocation: RoundRobin, consolidation: (every: "50 s", downtime: "2 s"))],
           vms: [(name: "stays", host: "b"), (name: "moves", memory: "10 GB")],
           links: [(from: "m", to: "a", bandwidth: "1 GB/s"), (from: "m", to: "b", bandwidth: "2 GB/s"), (from: "a", to: "b", bandwidth: "1 GiB/s")],
           workloads: [Applications(name: "w", mix: [(name: "g", shape: Graph(tasks: [
               (name: "one", work: "300 Gflop", vm: "stays"), (name: "two", vm: "moves", {task})]))])]"#
    ))
}

#[test]
fn a_migrated_task_is_billed_on_each_host_for_its_time_there() {
    let report = migrating("price: (core_hour: 36)", "", "billing: CloudSim,", r#"work: "200 Gflop""#);
    assert_near(&[report.summary.cost.cpu], &[0.6]);
}

#[test]
fn background_load_counts_in_consolidation() {
    // Host b is at 0.9 + 0.1 × 1/4, above the high threshold.
    assert_eq!(migrating("", "load: 0.9", "", r#"work: "200 Gflop""#).summary.migrations, 0);
}

#[test]
fn data_follows_a_vm_that_migrates() {
    // 60 GB have come by the time of the move, and the other 40 GB take 20 s more. The old host fails meanwhile.
    let outage = r#"failures: (outages: [(start: "70 s")])"#;
    assert_near(&finishes(&migrating(outage, "", "", r#"work: "10 Gflop", input: "100 GB""#))[1..], &[90.0]);
    let disk = format!(r#"disk_speed: "1 GB/s", {outage}"#);
    assert_near(
        &finishes(&migrating(&disk, r#"disk_speed: "2 GB/s""#, "", r#"stages: [Read("100 GB")]"#))[1..],
        &[80.0],
    );
}

#[test]
fn a_disk_forgets_the_accesses_that_a_failure_ended() {
    let report = run(&format!(
        r#"hosts: [(name: "h", {GFLOPS}, disk_speed: "1 GB/s", failures: (outages: [(start: "1 s", duration: "1 s")]))],
           vmms: [(name: "m", retries: 1)],
           workloads: [Applications(name: "w", mix: [(name: "g", shape: Graph(tasks: [(name: "t", stages: [Read("100 GB")])]))])]"#
    ));
    assert_near(&finishes(&report), &[102.0]);
}

#[test]
fn a_transfer_is_billed_for_what_has_crossed() {
    let report = run(&format!(
        r#"price: (transfer_gb: 1), hosts: [(name: "h", count: 2, {GFLOPS})],
           links: [(from: "h-1", to: "h-2", bandwidth: "1 GB/s", failures: (outages: [(start: "1 s")]))],
           workloads: [Transfers(name: "t", transfers: [(from: "h-1", to: "h-2", size: "100 GB")])]"#
    ));
    assert_near(&[report.summary.cost.transfer], &[1.0]);
}

#[test]
fn a_stored_message_meets_only_the_failures_on_its_way() {
    // 10 GB take 10 s on each link: from a to s, and then to b directly or through t.
    let finish = |network: &str, first: &str, second: &str| {
        let outage =
            |when: &str| if when.is_empty() { String::new() } else { format!("failures: (outages: [({when})])") };
        let report = run(&format!(
            r#"network: {network}, switches: [(name: "a"), (name: "s"), (name: "t"), (name: "b")],
               links: [(from: "a", to: "s", bandwidth: "1 GB/s", {}), (from: "s", to: "b", bandwidth: "1 GB/s", {}),
                       (from: "s", to: "t", bandwidth: "1 GB/s"), (from: "t", to: "b", bandwidth: "1 GB/s")],
               workloads: [Transfers(name: "w", transfers: [(from: "a", to: "b", size: "10 GB")])]"#,
            outage(first),
            outage(second)
        ));
        times(&report.records.transfers.finish)[0]
    };
    let whole = |first, second| finish("StoreAndForward", first, second);
    assert_near(&[whole(r#"start: "15 s""#, ""), whole(r#"start: "5 s""#, "")], &[20.0, FAILED]);
    assert_near(&[whole("", r#"start: "2 s", duration: "3 s""#), whole("", r#"start: "2 s""#)], &[20.0, 30.0]);
    assert_near(&[whole("", r#"start: "15 s""#), finish(r#"Packets("5 GB")"#, r#"start: "12 s""#, "")], &[35.0, 15.0]);
}

#[test]
fn two_transfers_take_the_same_of_two_equal_routes_for_half_of_the_seeds() {
    let link = |(from, to)| format!(r#"(from: "{from}", to: "{to}", bandwidth: "1 GB/s"),"#);
    let mut cloud = model(&format!(
        r#"switches: [(name: "a"), (name: "b"), (name: "c"), (name: "d")], links: [{}],
           workloads: [Transfers(name: "w", transfers: [(from: "a", to: "d", size: "1 GB"), (from: "a", to: "d", size: "1 GB")])]"#,
        [("a", "b"), ("b", "d"), ("a", "c"), ("c", "d")].map(link).concat()
    ));
    let collides = |seed| {
        cloud.seed = seed;
        run_model(&cloud).summary.makespan_s == 2.0
    };
    // The standard deviation of the count is 10.
    assert!((165..235).contains(&(0..400).map(collides).filter(|&collides| collides).count()));
}

#[test]
fn work_whose_result_is_lost_between_two_vmms_counts_as_lost() {
    // The output is on the upper link from 12 when that fails at 13. All is done again from 14: 14 + 10 + 2 + 2.
    let report = run(&format!(
        r#"hosts: [(name: "h", {GFLOPS})], vmms: [(name: "top", hosts: ["site"], retries: 1), (name: "site", hosts: ["h"])],
           links: [(from: "top", to: "site", bandwidth: "1 GB/s", failures: (outages: [(start: "13 s", duration: "1 s")])),
                   (from: "site", to: "h", bandwidth: "1 GB/s")],
           workloads: [Tasks(name: "w", vmm: "top", tasks: [(work: "10 Gflop", output: "2 GB")])]"#
    ));
    assert_near(&[report.summary.makespan_s, report.summary.lost_work_flop], &[28.0, 1e10]);
}

#[test]
fn a_vm_that_goes_when_idle_remembers_its_tasks_over_a_failure_and_waits_for_their_retries() {
    let with = |count: u32| {
        run(&format!(
            r#"hosts: [(name: "h", count: {count}, {GFLOPS}, failures: (outages: [(start: "5 s", duration: "5 s", member: 1)]))],
               vmms: [(name: "m", retries: 1)], vms: [(name: "v", count: {count}, release: WhenIdle)], workloads: [Tasks(name: "w", {})]"#,
            tasks(&[(0, 20), (0, 100)])
        ))
    };
    // With two VMs the retry goes to v-2, and v-1 is released as soon as it is back. A lone VM runs both from 10.
    assert_near(&with(2).records.vms.iter().map(|vm| vm.up_seconds).collect::<Vec<_>>(), &[5.0, 120.0]);
    assert_near(&finishes(&with(1)), &[30.0, 130.0]);
}

#[test]
fn an_autoscaler_asks_again_after_a_rejection() {
    // The second core is free from 35, so the request at 40 succeeds.
    let report = run(&format!(
        r#"hosts: [(name: "h", cores: 2, {GFLOPS})], vmms: [(name: "m", scheduling: Workqueue)],
           vms: [(name: "web", count: 2, os: "web", autoscaling: (every: "10 s", cool_down: "25 s")), (name: "other", duration: "35 s")],
           workloads: [Random(name: "w", os: "web", count: 2, work: Fixed("100 Gflop"))]"#
    ));
    assert_eq!((report.summary.makespan_s, report.summary.vms.rejected), (140.0, 0));
    assert_near(&[report.vm_utilisation(1)], &[1.0]);
}

#[test]
fn autoscaling_under_a_policy_that_sends_on_arrival_is_announced_with_a_fix() {
    let mut cloud = model(&format!(
        r#"hosts: [(name: "h", cores: 2, {GFLOPS})], vmms: [(name: "m")], vms: [(name: "v", count: 2, autoscaling: (every: "10 s"))],
           workloads: [Random(name: "w", count: 2, work: Fixed("100 Gflop"))]"#
    ));
    let [problem] = &plan::problems(&cloud)[..] else { panic!() };
    assert_near(&[run_model(&cloud).summary.makespan_s], &[200.0]);
    problem.fix.as_ref().unwrap().apply(&mut cloud);
    assert_eq!((plan::problems(&cloud), run_model(&cloud).summary.makespan_s), (vec![], 110.0));
}

#[test]
fn a_deadline_that_is_met_exactly_is_met_at_any_time() {
    let report = run(&format!(
        r#"hosts: [(name: "h", {GFLOPS})], vmms: [(name: "m")],
           workloads: [Random(name: "w", sla: (deadline: "100 ms"), count: 1000, gap: Fixed("1000 s"), work: Fixed("0.1 Gflop"))]"#
    ));
    assert_eq!(report.summary.sla_violations, 0);
}

#[test]
fn min_min_and_max_min_book_each_core() {
    let ends = |policy: &str, vms: &str, tasks: &str| {
        finishes(&run(&format!(
            r#"hosts: [(name: "h", cores: 8, {GFLOPS})], vmms: [(name: "m", scheduling: {policy})], vms: [{vms}],
               workloads: [Tasks(name: "w", {tasks})]"#
        )))
    };
    let (two, sizes) = (
        r#"(name: "fast", cores: 2), (name: "slow", cores: 2, speed: "0.5 Gflops")"#,
        [(0, 10), (0, 12), (0, 16), (0, 18)],
    );
    // Min-Min: 16 ends at 10 + 16 < 32, and 18 at 12 + 18 < 36. Max-Min: 12 ends at 24 < 16 + 12, and 10 at 20 < 16 + 10.
    assert_near(&ends("MinMin", two, &tasks(&sizes)), &[10.0, 12.0, 26.0, 30.0]);
    assert_near(&ends("MaxMin", two, &tasks(&sizes)), &[20.0, 24.0, 16.0, 18.0]);
    // The wide task would wait for both cores of the fast VM: 10 + 8 > 16.
    let wide = r#"tasks: [(work: "10 Gflop"), (work: "8 Gflop", cores: 2)]"#;
    assert_near(&ends("MaxMin", two, wide), &[10.0, 16.0]);
    // A VM that boots for 20 s ends the task later than one of half its speed.
    assert_near(
        &ends("MinMin", r#"(name: "fast", boot: "20 s"), (name: "slow", speed: "0.5 Gflops")"#, &tasks(&[(0, 10)])),
        &[20.0],
    );
}

#[test]
fn a_host_without_a_link_and_a_vm_faster_than_its_host_get_warnings() {
    let report = run(&format!(
        r#"hosts: [(name: "h", count: 2, {GFLOPS})], vmms: [(name: "m")], vms: [(name: "v", speed: "2 Gflops")],
           links: [(from: "m", to: "h-1", bandwidth: "1 Gbps")], workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 1)])
    ));
    let [link, speed] = &report.summary.warnings[..] else { panic!("{:?}", report.summary.warnings) };
    assert!(link.contains("\"h-2\" has no link") && speed.contains("asks for 2 Gflops and got 1 Gflops"));
}

#[test]
fn an_allocator_that_changes_the_numbers_of_its_requests_loses_no_vm() {
    struct Careless;
    impl Allocator for Careless {
        fn order(&mut self, requests: &mut [VmRequest]) {
            (requests[0].number, requests[1].number) = (usize::MAX, 2);
        }

        fn choose(&mut self, _: &VmRequest, _: &Hosts<'_>) -> Option<usize> {
            Some(0)
        }
    }
    let cloud = model(&format!(
        r#"hosts: [(name: "h", cores: 3, {GFLOPS})], vmms: [(name: "m")], vms: [(name: "v", count: 3)]"#
    ));
    assert_eq!(Simulation::new(&cloud).allocator(|| Careless).run().unwrap().summary.vms.placed, 3);
}

#[test]
fn a_huge_run_is_announced_or_refused_with_its_field() {
    let problem = |more: &str, host: &str, vm: &str, workload: &str| {
        let found = plan::problems(&model(&format!(
            r#"{more} hosts: [(name: "h", {GFLOPS}, {host})], vmms: [(name: "m")], vms: [(name: "v", {vm})],
               links: [(from: "m", to: "h", bandwidth: "1 Gbps")], workloads: [Random(name: "w", {workload})]"#
        )));
        found.first().map(|problem| (problem.is_error(), problem.message.clone()))
    };
    let says = |found: Option<(bool, String)>, error: bool, words: &str| {
        assert!(found.as_ref().is_some_and(|it| it.0 == error && it.1.contains(words)), "{found:?}");
    };
    let (quantum, long) = (r#"sharing: RoundRobin("1 us")"#, r#"work: Fixed("1000 Gflop")"#);
    says(
        problem("", "", quantum, &format!("count: 2, {long}")),
        false,
        "quantum of 1 µs of VM \"v\" gives about 2 billion",
    );
    says(problem("", "", quantum, &format!("count: 100, {long}")), true, "quantum");
    says(problem("", "load: 0.999999", "sharing: Cfs", &format!("count: 2, {long}")), true, "CFS");
    says(problem("", "", r#"sharing: Cfs, speed: "1 kflops""#, &format!("count: 2, {long}")), true, "CFS");
    says(problem("", "", "count: 9000000", &format!("count: 2, {long}")), false, "9 million VMs");
    assert_eq!(problem("", "", quantum, &format!("count: 1, {long}")), None);
    says(
        problem(r#"network: Packets("1 B"),"#, "", "", &format!(r#"count: 10000, {long}, input: Fixed("1 GB")"#)),
        true,
        "packet size",
    );
    let failing = r#"failures: (random: (up: Fixed("1 h"), down: Fixed("1 min")))"#;
    says(problem("", failing, "", &format!(r#"count: 2, {long}, gap: Fixed("1e15 s")"#)), true, "random failures");
    says(
        problem("", "", "", &format!("count: 100000000, {long}")),
        false,
        "memory: workload \"w\" has 100,000,000 tasks",
    );
}
