use super::*;
use crate::engine::kernel::ids::{TaskRow, WorkloadId};
use crate::engine::tests::model;
use crate::plan::loads::Demand;

/// A narrow VM and a wide one, of which neither is up.
fn with_scheduling(
    test: impl FnOnce(&mut Scheduling<'_>, &mut Tasks, &dyn Fn(&mut Scheduling<'_>, &mut Tasks, u32) -> TaskView),
) {
    let plan = Plan::new(&model(
        r#"hosts: [(name: "h", cores: 9, speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "narrow"), (name: "wide", cores: 4)],
           workloads: [Random(name: "w", count: 1, work: Fixed("1 flop"))]"#,
    ));
    let (plan, options) = (plan.unwrap(), Options::default());
    let task = |scheduling: &mut Scheduling<'_>, tasks: &mut Tasks, cores| {
        let pool = scheduling.pool_for(0.0, tasks, WorkloadId(0), None, None);
        let demand = Demand { work: 1.0, input: 0.0, output: 0.0, cores, user: None, pin: None };
        let id = tasks.add(0.0, (WorkloadId(0), TaskRow(0)), &demand, pool, Flags::empty());
        TaskView {
            id,
            arrival: 0.0,
            work: 1.0,
            cores,
            input: 0.0,
            deadline: 0.0,
            user: None,
            row: 0,
            resubmitted: false,
        }
    };
    test(&mut Scheduling::new(&plan, &options), &mut Tasks::default(), &task);
}

#[test]
fn a_task_waits_for_a_worker_that_may_come_and_fails_when_none_can() {
    with_scheduling(|scheduling, tasks, task| {
        scheduling.set_availability(0.0, tasks, WorkerId(0), Availability::Up);
        let [narrow, wide, huge] = [1, 4, 5].map(|cores| task(scheduling, tasks, cores));
        assert!(matches!(
            scheduling.submit(0.0, tasks, &narrow),
            Submitted::Chosen(Choice { worker: WorkerId(0), .. })
        ));
        assert_eq!(scheduling.submit(0.0, tasks, &wide), Submitted::Held);
        assert_eq!(scheduling.submit(0.0, tasks, &huge), Submitted::Refused(Failure::TooWide));
        assert_eq!((scheduling.backlog_of(1), scheduling.drain_if_reshaped(PoolId(0))), (4, None));
        scheduling.set_availability(0.0, tasks, WorkerId(1), Availability::Up);
        assert_eq!(scheduling.drain_if_reshaped(PoolId(0)), Some(vec![wide.id]));
    });
}

#[test]
fn a_worker_without_a_route_is_hidden_and_a_task_without_any_is_stranded() {
    with_scheduling(|scheduling, tasks, task| {
        [0, 1].into_iter().for_each(|vm| scheduling.set_availability(0.0, tasks, WorkerId(vm), Availability::Up));
        let (task, needs) = (
            task(scheduling, tasks, 1),
            Needs { all: vec![Need { peer: Peer::PlacingVmm, outward: false }], required: 1 },
        );
        let mut attempt = |reachable: u32| {
            let Submitted::Chosen(choice) = scheduling.submit(0.0, tasks, &task) else { panic!() };
            (choice.worker.0, scheduling.route(0.0, tasks, (&task, &needs), choice, |worker, _| worker.0 == reachable))
        };
        assert_eq!(
            [1, 1, 1, 9].map(&mut attempt),
            [(0, Routing::Resubmit), (1, Routing::Send), (1, Routing::Send), (1, Routing::Stranded)]
        );
        assert_eq!(scheduling.recheck(0.0, tasks, PoolId(0), |_, _| false), []);
        assert_eq!(scheduling.recheck(0.0, tasks, PoolId(0), |worker, _| worker.0 == 0), [task.id]);
    });
}
