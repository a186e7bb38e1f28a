//! Choosing hosts.

use std::sync::Arc;

use crate::engine::tests::mixed::Dice;
use crate::engine::tests::{model, placement, run, run_model};
use crate::model::Model;
use crate::model::policies::Allocation;
use crate::policy::{Allocator, Hosts, VmRequest};
use crate::report::outcome::{self, Options, Report};

#[test]
fn each_policy_places_four_vms_in_its_own_way() {
    for (policy, expected) in [
        ("FirstFit", "a a b c"),
        ("RoundRobin", "a b c b"),
        ("FirstFitDecreasing", "b b b a"),
        ("Volume", "c c b a"),
        ("BestFit", "a a c b"),
        ("WorstFit", "b b c b"),
        ("BestFitDecreasing", "c b c a"),
        ("CheapestFirst", "b b b c"),
    ] {
        let report = run(&format!(
            r#"hosts: [(name: "a", cores: 4, memory: "1 GB", speed: "1 Gflops", price: (core_hour: 3)),
                       (name: "b", cores: 8, memory: "1 GB", speed: "1 Gflops", price: (core_hour: 1)),
                       (name: "c", cores: 6, memory: "8 GB", speed: "1 Gflops", price: (core_hour: 2))],
               vms: [(name: "v1"), (name: "v2", cores: 2), (name: "v5", cores: 5), (name: "v4", cores: 4)],
               vmms: [(name: "m", allocation: {policy})]"#
        ));
        assert_eq!(placement(&report), expected, "{policy}");
    }
}

#[test]
fn dot_product_matches_the_shape_of_a_vm_to_the_room_that_is_left() {
    let report = run(r#"hosts: [(name: "h", count: 2, cores: 8, memory: "32 GB", speed: "1 Gflops")],
        vmms: [(name: "m", allocation: DotProduct)],
        vms: [(name: "x", cores: 6, memory: "2 GB", host: "h-1"), (name: "y", memory: "24 GB", host: "h-2"),
              (name: "computes", cores: 2, memory: "1 GB"), (name: "remembers", memory: "7 GB")]"#);
    assert_eq!(placement(&report), "h-1 h-2 h-2 h-1");
}

#[test]
fn random_allocation_is_even_over_the_hosts_with_room() {
    let report = run(r#"vmms: [(name: "m", allocation: Random)], vms: [(name: "v", count: 900, cores: 2)],
        hosts: [(name: "small", count: 50, speed: "1 Gflops"), (name: "h", count: 3, cores: 9000, speed: "1 Gflops")]"#);
    for host in ["h-1", "h-2", "h-3"] {
        assert!((255..345).contains(&placement(&report).matches(host).count()), "{host}");
    }
}

/// Hosts and VMs of many sizes, which come, wait and go.
pub(super) fn churn(seed: u64) -> Model {
    let mut dice = Dice::new(seed);
    let hosts: String = (0..6)
        .map(|host| {
            let (count, cores, memory) = (dice.roll(1..=12), dice.roll(2..=16), dice.roll(4..=32));
            format!(r#"(name: "h{host}", count: {count}, cores: {cores}, memory: "{memory} GB", speed: "1 Gflops"),"#)
        })
        .collect();
    let vms: String = (0..25)
        .map(|vm| {
            let [count, cores, memory, request, stay] = [9, 8, 12, 30, 20].map(|most| dice.roll(1..=most));
            format!(
                r#"(name: "v{vm}", count: {count}, cores: {cores}, memory: "{memory} GB", request: "{request} s", duration: "{stay} s"),"#
            )
        })
        .collect();
    model(&format!(r#"hosts: [{hosts}], vms: [{vms}], vmms: [(name: "m", when_full: Wait, vm_order: Shuffled)]"#))
}

/// Looks at every host, and takes the first with the least free cores × its factor.
struct Scan(i64);

impl Allocator for Scan {
    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        let fitting = hosts.iter().enumerate().filter(|(_, host)| host.free.holds(&vm.need));
        fitting.min_by_key(|(_, host)| host.free.cores as i64 * self.0).map(|(place, _)| place)
    }
}

#[test]
fn the_indexes_choose_what_a_scan_of_all_hosts_does() {
    for seed in 0..25 {
        for (policy, factor) in [(Allocation::FirstFit, 0), (Allocation::BestFit, 1), (Allocation::WorstFit, -1)] {
            let mut cloud = churn(seed);
            cloud.set_allocation(&policy);
            let options = Options { allocator: Some(Arc::new(move || Box::new(Scan(factor)))), ..Options::default() };
            let scanned: Report = outcome::run(&cloud, &options).unwrap();
            assert_eq!(placement(&run_model(&cloud)), placement(&scanned), "seed {seed}, {policy:?}");
        }
    }
}
