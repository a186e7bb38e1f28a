//! CloudSim's examples 1 to 8, less the 0.01 s that each of its rounds of VM creation costs.

use super::*;

/// `count` tasks of so many million instructions.
fn load(name: &str, count: u32, length: u32, terms: &str) -> String {
    format!(r#"Random(name: "{name}", count: {count}, work: Fixed("{length} MI"), {terms})"#)
}

fn one_datacenter(hosts: u32, vms: &str, load: &str) -> Arc<Report> {
    run(&format!(
        r#"hosts: [(name: "h", count: {hosts}, speed: "1000 MIPS", memory: "2048 MB", overcommit: 4)],
           vmms: [(name: "dc", allocation: WorstFit)], vms: [{vms}], workloads: [{load}]"#
    ))
}

/// Each has a host of every size in `cores`. Those of the first are called `a…`, and of the second `b…`.
fn two_datacenters(cores: &[u32], memory: u32, vms: &str, loads: &str) -> Arc<Report> {
    let each = |item: &dyn Fn(u32) -> String| cores.iter().map(|&size| item(size)).collect::<String>();
    let hosts = ["a", "b"].map(|site| {
        each(&|size| format!(r#"(name: "{site}{size}", cores: {size}, speed: "1000 MIPS", memory: "{memory} MB"),"#))
    });
    let vmms = ["a", "b"].map(|site| {
        format!(r#"(name: "{site}", allocation: WorstFit, hosts: [{}]),"#, each(&|size| format!(r#""{site}{size}","#)))
    });
    run(&format!(
        r#"broker: (), users: [(name: "one"), (name: "two")], hosts: [{}], vmms: [{}], vms: [{vms}], workloads: [{loads}]"#,
        hosts.concat(),
        vmms.concat()
    ))
}

fn vms(name: &str, count: u32, mips: u32, more: &str) -> String {
    format!(r#"(name: "{name}", count: {count}, speed: "{mips} MIPS", memory: "512 MB", sharing: TimeShared, {more}),"#)
}

#[test]
fn example_1_runs_one_task() {
    assert_near(&finishes(&one_datacenter(1, &vms("v", 1, 1000, ""), &load("w", 1, 400_000, ""))), &[400.0]);
}

#[test]
fn example_2_runs_two_slow_vms_on_one_core() {
    assert_near(&finishes(&one_datacenter(1, &vms("v", 2, 250, ""), &load("w", 2, 250_000, ""))), &[1000.0; 2]);
}

#[test]
fn example_3_runs_vms_of_two_speeds() {
    let report = one_datacenter(2, &(vms("a", 1, 250, "") + &vms("b", 1, 500, "")), &load("w", 2, 40_000, ""));
    assert_near(&finishes(&report), &[160.0, 80.0]);
    assert_eq!(placement(&report), "h-1 h-2");
}

#[test]
fn example_4_sends_the_second_vm_to_the_second_datacenter() {
    let report = two_datacenters(&[1], 2048, &vms("v", 2, 250, ""), &load("w", 2, 40_000, ""));
    assert_near(&finishes(&report), &[160.0; 2]);
    assert_eq!(placement(&report), "a1 b1");
}

#[test]
fn example_5_gives_two_users_a_datacenter_each() {
    let [one, two] = ["one", "two"].map(|user| format!(r#"user: "{user}""#));
    let loads = [load("x", 1, 40_000, &one), load("y", 1, 40_000, &two)].join(",");
    let report = two_datacenters(&[1], 2048, &(vms("u", 1, 250, &one) + &vms("v", 1, 250, &two)), &loads);
    assert_near(&finishes(&report), &[160.0; 2]);
    assert_eq!(placement(&report), "a1 b1");
}

#[test]
fn example_6_places_twelve_of_twenty_vms() {
    let report = two_datacenters(&[4, 2], 2048, &vms("v", 20, 1000, ""), &load("w", 40, 1000, ""));
    assert_eq!(placement(&report), "a4 a4 a4 a2 a4 a2 b4 b4 b4 b2 b4 b2 - - - - - - - -");
    assert_near(&finishes(&report), &(0..40).map(|task| if task % 12 < 4 { 4.0 } else { 3.0 }).collect::<Vec<_>>());
}

#[test]
fn examples_7_and_8_add_a_second_user_at_200_seconds() {
    let all = vms("u", 5, 250, r#"user: "one""#) + &vms("v", 5, 250, r#"user: "two", request: "200 s""#);
    let loads = [load("x", 10, 40_000, r#"user: "one""#), load("y", 10, 40_000, r#"user: "two", start: "200 s""#)];
    let report = two_datacenters(&[4, 2], 16_384, &all, &loads.join(","));
    assert_near(&finishes(&report), &[[320.0; 10], [520.0; 10]].concat());
}
