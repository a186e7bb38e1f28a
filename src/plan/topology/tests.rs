//! Routes.

use super::Router;
use crate::engine::tests::mixed::Dice;
use crate::engine::tests::{model, run_model};
use crate::model::templates::topologies::{Blueprint, Topology};
use crate::model::{Kind, Model};
use crate::plan::Plan;

#[test]
fn routes_are_as_short_as_a_search_of_all_pairs_finds() {
    const NODES: usize = 9;
    for seed in 0..60 {
        let (mut dice, mut hops, mut links) = (Dice::new(seed), [[99; NODES]; NODES], String::new());
        for _ in 0..dice.roll(5..=16) {
            let (a, one_way) = (dice.roll(0..=8) as usize, dice.roll(0..=3) == 0);
            let b = (a + dice.roll(1..=8) as usize) % NODES;
            (hops[a][b], hops[b][a]) = (1, if one_way { hops[b][a] } else { 1 });
            let direction = if one_way { "OneWay" } else { "FullDuplex" };
            links += &format!(r#"(from: "n{a}", to: "n{b}", bandwidth: "1 Gbps", direction: {direction}),"#);
        }
        let pairs = || (0..NODES).flat_map(|a| (0..NODES).map(move |b| (a, b))).filter(|(a, b)| a != b);
        for (via, (a, b)) in (0..NODES).flat_map(|via| pairs().map(move |pair| (via, pair))) {
            hops[a][b] = hops[a][b].min(hops[a][via] + hops[via][b]);
        }
        let switches: String = (0..NODES).map(|node| format!(r#"(name: "n{node}"),"#)).collect();
        let plan = Plan::new(&model(&format!(
            r#"switches: [{switches}], links: [{links}], workloads: [Transfers(name: "w")]"#
        )))
        .unwrap();
        let (mut router, node) =
            (Router::new(&plan.topology, seed), |index| plan.topology.node(Kind::Switch, index, 0));
        for (a, b) in pairs() {
            let found = router.route(node(a), node(b)).map_or(99, |path| path.steps().count());
            assert_eq!(found, hops[a][b], "seed {seed}, from {a} to {b}");
        }
    }
}

#[test]
fn a_fat_tree_and_leaf_spine_use_all_their_links() {
    for (topology, hosts) in [(Topology::FatTree, 16), (Topology::LeafSpine, 16)] {
        let mut cloud =
            Blueprint { with_vmm: false, with_vms: false, ..Blueprint::new(topology, &Model::default()) }.build();
        cloud.workloads = model(
            r#"workloads: [Traffic(name: "noise", count: 2000, gap: Fixed("1 ms"), size: Fixed("1 kB")),
               Transfers(name: "last", transfers: [(start: "3 s", from: "rack1-1", to: "rack2-1", size: "1 B")])]"#,
        )
        .workloads;
        cloud.bind();
        let report = run_model(&cloud);
        assert_eq!(report.plan.hosts.total(), hosts);
        assert!((0..cloud.links.len()).all(|link| report.network.link(link).bytes > 1e5), "{topology:?}");
    }
}
