//! Choosing hosts.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::strategy::Strategy;

use super::{for_all, listed};
use crate::engine::tests::{model, placement, run, run_model};
use crate::model::Model;
use crate::model::policies::Allocation;
use crate::policy::{Allocator, Hosts, Room, VmRequest};
use crate::report::outcome::{self, Options};

#[test]
fn each_policy_places_four_vms_in_its_own_way() {
    // The hosts a, b and c have 4, 8 and 6 cores. "5 b3" says that the VM of 5 cores goes to b, and leaves 3 free.
    for (policy, expected) in [
        // 1 a3, 2 a1, 5 b3, 4 c2.
        ("FirstFit", "a a b c"),
        // 1 a3, 2 b6, 5 c1. Then a is too small: 4 b2.
        ("RoundRobin", "a b c b"),
        // 5 b3, 4 a0, 2 b1, 1 b0.
        ("FirstFitDecreasing", "b b b a"),
        // Cores × GB is 48 for c, 8 for b and 4 for a: 1 c5, 2 c3, 5 b3, 4 a0.
        ("Volume", "c c b a"),
        // 1 a3, 2 a1, 5 c1 and not b3, 4 b4.
        ("BestFit", "a a c b"),
        // 1 b7, 2 b5 and not c4, 5 c1 and not b0, 4 b1 and not a0.
        ("WorstFit", "b b c b"),
        // 5 c1, 4 a0, 2 b6, 1 c0.
        ("BestFitDecreasing", "c b c a"),
        // b is cheapest, and then c: 1 b7, 2 b5, 5 b0, 4 c2.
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
fn dot_product_matches_the_shape_of_a_vm_to_the_free_capacity() {
    // As parts of a host's cores and memory, x leaves (2/8, 30/32) of h-1, and y leaves (7/8, 8/32) of h-2.
    // "computes" needs (2/8, 1/32): the cosines are 0.38 and 0.99, so it goes to h-2 and leaves (5/8, 7/32).
    // "remembers" needs (1/8, 7/32): the cosines are 0.97 and 0.76, so it goes to h-1.
    let report = run(r#"hosts: [(name: "h", count: 2, cores: 8, memory: "32 GB", speed: "1 Gflops")],
        vmms: [(name: "m", allocation: DotProduct)],
        vms: [(name: "x", cores: 6, memory: "2 GB", host: "h-1"), (name: "y", memory: "24 GB", host: "h-2"),
              (name: "computes", cores: 2, memory: "1 GB"), (name: "remembers", memory: "7 GB")]"#);
    assert_eq!(placement(&report), "h-1 h-2 h-2 h-1");
}

#[test]
fn random_allocation_is_uniform_over_the_hosts_that_fit() {
    // No VM fits on a small host. The count on each other one is binomial with n = 900 and p = 1/3: the mean is 300
    // and the standard deviation √200 = 14. The bounds are three deviations away.
    let report = run(r#"vmms: [(name: "m", allocation: Random)], vms: [(name: "v", count: 900, cores: 2)],
        hosts: [(name: "small", count: 50, speed: "1 Gflops"), (name: "h", count: 3, cores: 9000, speed: "1 Gflops")]"#);
    for host in ["h-1", "h-2", "h-3"] {
        assert!((255..345).contains(&placement(&report).matches(host).count()), "{host}");
    }
}

/// A cloud of hosts and VMs of many sizes, which come, wait and go, as the fields of a model.
pub(super) fn churn() -> impl Strategy<Value = String> {
    let vm = (1..=9, 1..=8, 1..=12, 1..=30, 1..=20);
    (vec((1..=12, 2..=16, 4..=32), 1..=8), vec(vm, 1..=40)).prop_map(|(hosts, vms)| {
        let hosts = listed(hosts, |host, (count, cores, memory)| {
            format!(r#"(name: "h{host}", count: {count}, cores: {cores}, memory: "{memory} GB", speed: "1 Gflops")"#)
        });
        let vms = listed(vms, |vm, (count, cores, memory, request, duration)| {
            format!(
                r#"(name: "v{vm}", count: {count}, cores: {cores}, memory: "{memory} GB", request: "{request} s", duration: "{duration} s")"#
            )
        });
        format!(r#"hosts: [{hosts}], vms: [{vms}], vmms: [(name: "m", when_full: Wait, vm_order: Shuffled)]"#)
    })
}

/// Looks at every host, and takes the first with the least free cores × its factor.
#[derive(Clone, Copy)]
pub(super) struct Scan(i64);

impl Scan {
    pub(super) const FIRST_FIT: Self = Self(0);
    pub(super) const BEST_FIT: Self = Self(1);
    const WORST_FIT: Self = Self(-1);

    pub(super) fn placement(self, cloud: &Model) -> String {
        let options = Options { allocator: Some(Arc::new(move || Box::new(self))), ..Options::default() };
        placement(&outcome::run(cloud, &options).unwrap())
    }
}

impl Allocator for Scan {
    fn choose(&mut self, vm: &VmRequest, hosts: &Hosts<'_>) -> Option<usize> {
        let fits = |free: Room| free.cores >= vm.need.cores && free.memory >= vm.need.memory;
        let fitting = hosts.iter().enumerate().filter(|(_, host)| fits(host.free));
        fitting.min_by_key(|(_, host)| host.free.cores as i64 * self.0).map(|(index, _)| index)
    }
}

#[test]
fn the_indexes_choose_what_a_scan_of_all_hosts_does() {
    for_all(40, churn(), |fields| {
        let mut cloud = model(&fields);
        for (policy, scan) in [
            (Allocation::FirstFit, Scan::FIRST_FIT),
            (Allocation::BestFit, Scan::BEST_FIT),
            (Allocation::WorstFit, Scan::WORST_FIT),
        ] {
            cloud.set_allocation(&policy);
            assert_eq!(placement(&run_model(&cloud)), scan.placement(&cloud), "{policy:?}");
        }
    });
}
