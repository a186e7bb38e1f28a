use super::*;
use crate::engine::kernel::queue::Queue;
use crate::engine::tests::model;
use crate::model::ids::HostId;

fn plan(graph: &str) -> Plan {
    let workload = format!(r#"Applications(name: "w", mix: [(name: "g", shape: Graph({graph}))])"#);
    Plan::new(&model(&format!(
        r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], workloads: [{workload}]"#
    )))
    .unwrap()
}

#[test]
fn a_child_is_free_after_its_last_parent_which_is_on_the_critical_path() {
    let plan = plan(
        r#"tasks: [(name: "a", work: "1 flop"), (name: "b", work: "1 flop"), (name: "c", work: "1 flop")],
           edges: [(from: "a", to: "c"), (from: "b", to: "c")]"#,
    );
    let mut applications = Applications::new(&plan);
    applications.start(2.0, 0, &[]);
    assert_eq!([1, 0].map(|parent| applications.parent_completed(TaskRow(parent), TaskRow(2))), [false, true]);
    let [first, second, last] = [1, 0, 2].map(|row| applications.count_ended(7.0, TaskRow(row)));
    let last = last.filter(|_| first.is_none() && second.is_none()).unwrap();
    assert_eq!((last.turnaround, last.critical_path().collect()), (Some(5.0), vec![TaskRow(2), TaskRow(0)]));
}

#[test]
fn messages_are_received_in_the_order_in_which_they_were_sent() {
    let plan = plan(
        r#"tasks: [(name: "a", stages: [Repeat(times: 2, stages: [Send(to: "b", size: "1 B")])]),
                   (name: "b", stages: [Repeat(times: 2, stages: [Receive(from: "a")])])]"#,
    );
    let (mut applications, mut stages) = (Applications::new(&plan), Stages::default());
    applications.start(0.0, 0, &[]);
    stages.begin(TaskId(0), || applications.node(TaskRow(0)));
    let program: Vec<_> =
        std::iter::from_fn(|| stages.next(TaskId(0), true)).filter(|&it| it != Stage::Nothing).collect();
    assert_eq!(program, [Stage::Send { to: 1, bytes: 1.0 }, Stage::Send { to: 1, bytes: 1.0 }, Stage::End]);
    assert_eq!([(); 2].map(|()| applications.post(TaskRow(0), 1, WorkerId(0), 1.0, |_| true)), [Posted::Kept; 2]);
    let [first, second] = applications.attach(TaskRow(1), TaskId(1), WorkerId(1))[..] else { panic!() };
    assert!(!applications.receive(TaskRow(1), 0));
    assert_eq!([second, first].map(|message| applications.message_arrived(&message)), [None, Some(TaskId(1))]);
    assert!(applications.receive(TaskRow(1), 0));
}

#[test]
fn a_disk_serves_the_next_access_when_the_first_is_cancelled() {
    let (mut disks, mut timer, host) = (Disks::default(), Queue::<DiskEvent>::default(), HostId::new(0));
    [100.0, 4.0]
        .into_iter()
        .zip(0..)
        .for_each(|(bytes, task)| disks.start(0.0, (host, 2.0), TaskId(task), bytes, &mut timer));
    assert_eq!(disks.cancel(3.0, host, TaskId(0), &mut timer), Some(94.0));
    let event = timer.pop_at(5.0).unwrap();
    assert_eq!(disks.handle(5.0, event, &mut timer), Some(TaskId(1)));
}
