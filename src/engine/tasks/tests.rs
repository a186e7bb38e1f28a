use super::*;
use crate::engine::kernel::failure::Failure;

fn one_task(tasks: &mut Tasks, row: u32) -> TaskId {
    let demand = Demand { work: 1.0, input: 0.0, output: 0.0, cores: 1, user: None, pin: None };
    tasks.add(1.0, (WorkloadId(0), TaskRow(row)), &demand, PoolId(0), Flags::empty())
}

#[test]
fn a_slot_is_used_again_only_when_no_pool_holds_it() {
    let mut tasks = Tasks::default();
    let first = one_task(&mut tasks, 0);
    tasks.hold(first);
    tasks.end(first);
    assert_ne!(one_task(&mut tasks, 1), first);
    assert_eq!([PoolId(1), PoolId(0)].map(|pool| tasks.release(first, pool)), [None, Some((1, false))]);
    assert_eq!(one_task(&mut tasks, 2), first);
    assert_eq!(size_of::<Task>(), 48);
}

#[test]
fn a_copy_that_wins_gives_its_times_to_the_original() {
    let mut tasks = Tasks { keeps_assigned: true, ..Tasks::default() };
    let id = one_task(&mut tasks, 0);
    tasks.assign(1.0, id, WorkerId(0));
    assert_eq!(tasks.copy(id, WorkerId(0)), None);
    let copy = tasks.copy(id, WorkerId(1)).unwrap();
    tasks.assign(3.0, copy, WorkerId(1));
    tasks.set_started(4.0, copy);
    [copy, id].into_iter().for_each(|attempt| tasks.detach(attempt));
    tasks.unlist_copy(copy);
    tasks.remove_copy(copy, true);
    let expected =
        Timestamps { assigned: 3.0.into(), ready: 3.0.into(), computed: 9.0.into(), site: Some(WorkerId(1)) };
    assert_eq!((tasks.timestamps(id, 9.0.into()), tasks[id].start.get()), (expected, Some(4.0)));
}

#[test]
fn only_an_attempt_that_has_started_or_lost_its_route_costs_a_retry() {
    let mut tasks = Tasks::default();
    let id = one_task(&mut tasks, 0);
    let losses = [
        (Failure::HostFailed, false),
        (Failure::HostFailed, true),
        (Failure::RouteLost, false),
        (Failure::HostFailed, true),
    ];
    let verdicts = losses.map(|(failure, started)| tasks.count_loss(id, failure, started, 2));
    assert_eq!(verdicts, [Verdict::Moved, Verdict::Retried, Verdict::Retried, Verdict::Failed]);
}
