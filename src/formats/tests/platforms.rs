//! iSPD's models, SimGrid's platforms and tables of machines, in and out.

use super::*;
use crate::engine::tests::{assert_near, example, run_model};
use crate::examples::EXAMPLES;
use crate::formats::export::{to_imsx, to_simgrid};
use crate::model::network::{Direction, NetworkModel};
use crate::model::policies::{Allocation, Scheduling};
use crate::model::quantity::Memory;
use crate::plan::problems;

#[test]
fn an_ispd_cloud_opens_with_its_policies_vms_and_network() {
    let cloud = platform(IMSX);
    assert_eq!(
        (&cloud.vmms[0].allocation, &cloud.vmms[0].scheduling),
        (&Allocation::FirstFit, &Scheduling::RoundRobin)
    );
    assert_eq!((cloud.hosts[0].cores, cloud.hosts[0].speed.0, cloud.hosts[0].load.0), (4, 2e9, 0.5));
    assert_eq!(
        (cloud.network, cloud.links.len(), cloud.links[0].direction),
        (NetworkModel::StoreAndForward, 1, Direction::FullDuplex)
    );
    // The image of 300 Mbit takes 3 s, and the VM's two cores take 5 s for each of four tasks.
    assert!((run_model(&cloud).summary.makespan_s - 13.0).abs() < 0.001);
}

#[test]
fn a_dangling_reference_of_ispd_is_a_warning_and_an_unfinished_model_opens() {
    let found = found(IMSX.replace(r#"<slave id="1"/>"#, r#"<slave id="77"/>"#)).unwrap();
    assert!(found.warnings.iter().any(|warning| warning.contains("77")));
    assert!(matches!(found.contents, Contents::Model(model) if problems(&model).iter().any(|it| it.is_error())));
}

#[test]
fn a_model_comes_back_from_ispd_with_the_same_results() {
    let cloud = platform(IMSX);
    let back = platform(&to_imsx(&cloud).unwrap().text);
    assert_eq!(run_model(&back).summary, run_model(&cloud).summary);
}

#[test]
fn a_platform_has_its_clusters_routes_and_fat_trees() {
    let mut cloud = platform(SIMGRID);
    assert_eq!(cloud.hosts.iter().map(|host| host.count).sum::<u64>(), 1 + 5 + 4);
    cloud.workloads = crate::engine::tests::model(
        r#"workloads: [Transfers(name: "w", transfers: [(from: "front", to: "node-2", size: "10 MB")])]"#,
    )
    .workloads;
    cloud.bind();
    assert_near(&[run_model(&cloud).summary.makespan_s], &[1.0 + 0.020 + 0.001]);
}

#[test]
fn every_example_can_be_exported_and_read_again_with_all_its_hosts() {
    let cores = |model: &Model| model.hosts.iter().map(|host| host.count * u64::from(host.cores)).sum::<u64>();
    for model in EXAMPLES.iter().map(|it| it.model().unwrap()) {
        for exported in [to_imsx(&model), to_simgrid(&model)] {
            assert_eq!(cores(&platform(&exported.unwrap().text)), cores(&model), "{}", model.name);
        }
    }
    assert!(to_imsx(&example("failures")).unwrap().losses.iter().any(|loss| loss.contains("failures")));
}

#[test]
fn a_table_of_machines_gives_hosts_or_vms() {
    let host = &platform(HOSTS).hosts[0];
    assert_eq!((&*host.name, host.count, host.cores, host.speed.0, host.price.core_hour.0), ("nó", 4, 8, 2.5e9, 0.04));
    assert_eq!(platform("VM\tvCPUs\tMemory\nweb\t2\t512 MB\n").vms[0].memory, Memory(Memory::GB / 2.0));
}

#[test]
fn what_a_platform_has_and_a_model_cannot_hold_is_named() {
    let warnings = warnings(
        r#"<platform version="4.1"><zone id="z" routing="Full">
        <host id="a" speed="2Gf,1Gf" state_file="down.txt"><prop id="wattage" value="9"/><disk id="d"/></host>
        <link id="spare" bandwidth="1Bps"/></zone></platform>"#,
    );
    for words in ["power states", "\"state_file\" of <host> (line 2)", "<prop> \"wattage\"", "<disk>", "(spare)"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn exports_keep_names_that_are_not_ascii() {
    let cloud = platform(&HOSTS.replace("nó,4", "nó-東,1"));
    let (imsx, simgrid) = (to_imsx(&cloud).unwrap().text, to_simgrid(&cloud).unwrap().text);
    assert!(imsx.is_ascii() && simgrid.contains("id=\"nó-東\""));
    assert_eq!([&platform(&imsx).hosts[0].name, &platform(&simgrid).hosts[0].name], ["nó-東"; 2]);
}

#[test]
fn ispd_gets_the_same_prices_and_says_who_gets_unowned_vms() {
    let cloud = crate::engine::tests::model(
        r#"users: [(name: "ann"), (name: "bo")], vmms: [(name: "m")], vms: [(name: "v")],
        hosts: [(name: "h", speed: "1 Gflops", owner: "bo", price: (core_hour: 0.5))]"#,
    );
    let exported = to_imsx(&cloud).unwrap();
    let losses = exported.losses.join(" ");
    assert!(losses.contains("VMs without a user: \"ann\" gets them") && !losses.contains("hosts without"), "{losses}");
    assert_eq!(platform(&exported.text).hosts[0].price, cloud.hosts[0].price);
    assert!(losses.contains("per minute") && warnings(&exported.text).contains("per minute"));
    assert!(!warnings(&exported.text).contains("not read"));
}
