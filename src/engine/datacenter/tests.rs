use super::*;
use crate::engine::tests::model;

fn place_all(datacenter: &mut Datacenter<'_>) -> Vec<(usize, Option<usize>)> {
    let placements = std::iter::from_fn(|| datacenter.place_next(0.0, &mut |_, _, _, _| {}));
    let host = |placement| if let Placement::Placed { host, .. } = placement { Some(host.index()) } else { None };
    placements.map(|(vm, placement)| (vm.index(), host(placement))).collect()
}

#[test]
fn pinned_vms_go_first_and_the_oldest_waiting_vm_that_fits_gets_freed_capacity() {
    let plan = Plan::new(&model(
        r#"hosts: [(name: "h", cores: 4, speed: "1 Gflops")], vmms: [(name: "m", when_full: Wait)],
           vms: [(name: "a"), (name: "b", cores: 4), (name: "c", cores: 2), (name: "d"), (name: "pinned", cores: 3, host: "h")]"#,
    ));
    let (plan, options) = (plan.unwrap(), Options::default());
    let mut datacenter = Datacenter::new(&plan, &options);
    (0..5).for_each(|vm| datacenter.request(VmId::new(vm)));
    assert_eq!(place_all(&mut datacenter), [(4, Some(0)), (0, Some(0)), (1, None), (2, None), (3, None)]);
    assert_eq!(datacenter.stop(VmId::new(4), VmState::Gone), Some(HostId::new(0)));
    assert_eq!(place_all(&mut datacenter), [(2, Some(0)), (3, Some(0))]);
    assert!(matches!(datacenter.reject_waiting()[..], [(vm, Some(_))] if vm.index() == 1));
}

#[test]
fn a_migration_holds_capacity_on_both_hosts_until_it_ends() {
    let plan = Plan::new(&model(
        r#"hosts: [(name: "h", count: 2, speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v")]"#,
    ));
    let (plan, options, vm, [from, to]) = (plan.unwrap(), Options::default(), VmId::new(0), [0, 1].map(HostId::new));
    let mut datacenter = Datacenter::new(&plan, &options);
    let free = |datacenter: &Datacenter<'_>| [from, to].map(|host| datacenter.host(host).free.cores);
    datacenter.request(vm);
    place_all(&mut datacenter);
    let migration = Move { from, to, start: 0.0, downtime: 0.0, phase: Phase::Copied };
    datacenter.begin_migration(vm, migration);
    assert_eq!(
        (free(&datacenter), datacenter.abandon_migration(vm), free(&datacenter)),
        ([0, 0], Some(migration), [0, 1])
    );
    datacenter.begin_migration(vm, migration);
    datacenter.complete_migration(vm);
    assert_eq!((free(&datacenter), datacenter.host_of(vm.into())), ([1, 0], Some(to)));
}
