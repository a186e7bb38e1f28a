//! Replay against the records of a run, and the answers to "why?".

#![expect(clippy::disallowed_methods, reason = "hash tables are only summed here")]

use super::replay::{Around, Segment};
use super::state::VmState;
use super::{Subject, describe, explain};
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, run, run_model};
use crate::model::ids::{HostId, UserId, VmId};
use crate::model::network::NetworkModel;
use crate::report::activity::{Activity, Move};
use crate::report::outcome::block_on;
use crate::report::outcome::{Control, Report};
use crate::report::overlay::Member;

fn segment(report: &Report, around: Around, most: usize) -> Segment {
    block_on(Segment::record(&report.plan, around, most, &Control::default())).unwrap()
}

#[test]
fn the_replay_agrees_with_the_records_at_any_time() {
    for seed in 0..120 {
        let report = run_model(&random_model(seed));
        let (records, mut whole) = (&report.records, segment(&report, Around::Event(0), usize::MAX));
        for time in [0.61, 0.07, 0.93, 0.29, 0.43].map(|part| part * records.end).into_iter().filter(|&time| time > 0.0)
        {
            whole.seek(whole.position_at(time));
            let state = whole.state();
            let completed = records.tasks.iter().filter(|it| it.finish.get().is_some_and(|end| end <= time)).count();
            assert_eq!(state.all_ended().completed, completed as u64, "seed {seed} at {time}");
            for (vm, shown) in state.vms.iter().enumerate() {
                let interval =
                    records.intervals.iter().find(|it| it.vm.index() == vm && it.from <= time && time < it.to);
                let host = if let VmState::On { host, .. } = *shown { Some(host) } else { None };
                assert_eq!(host, interval.map(|interval| interval.host), "seed {seed} at {time}");
            }

            let activity = whole.overlay(&report.plan, time, records.end / 10.0).activity;

            let queued: i64 = state.loads.values().map(|load| load.queued).sum();
            let drawn: u64 = activity.queues.iter().map(|it| it.1).sum();
            assert_eq!(drawn, queued as u64 + state.held.values().sum::<u64>(), "seed {seed} at {time}");
            assert!(activity.motions.iter().all(|it| (0.0..=1.0).contains(&it.progress)), "seed {seed} at {time}");
            // No data is drawn on a link all of whose cables are down, except a stored message that has yet to reach it.
            let is_fluid = matches!(report.plan.model.network, NetworkModel::MaxMin | NetworkModel::EqualShare);
            for (link, &[flows, down]) in state.links.iter().enumerate().filter(|_| is_fluid) {
                assert!(
                    flows == 0 || (down as usize) < report.plan.topology.cables(link).len(),
                    "seed {seed} at {time}"
                );
            }
        }
        whole.seek(usize::MAX);
        let state = whole.state();
        assert_eq!((state.present, state.all_ended().failed), (0, report.summary.tasks.failed), "seed {seed}");
        assert!(state.held.values().all(|&count| count == 0) && state.migrations.is_empty(), "seed {seed}");
        assert!(state.loads.values().all(|load| (load.queued, load.computing) == (0, 0)), "seed {seed}");
        assert!(whole.entries.iter().all(|entry| !describe(&report, entry.time, entry.event).is_empty()));
    }
}

#[test]
fn a_short_stretch_is_rebuilt_around_any_time_with_the_same_state() {
    let report = run_model(&example("first-cloud"));
    for time in [3.0, 111.0, 555.5] {
        let mut part = segment(&report, Around::Time(time), 100);
        assert!(part.holds(time) && part.entries.len() <= 100);
        part.seek(part.position_at(time));
        let computing = |task: &crate::engine::records::TaskRecord| {
            task.start.get().unwrap() <= time && time < task.computed.get().unwrap()
        };
        let shown: i64 = part.state().loads.values().map(|load| load.computing).sum();
        assert_eq!(shown as usize, report.records.tasks.iter().filter(computing).count());
    }
}

fn activity(report: &Report, time: f64, least: f64) -> Activity {
    let mut whole = segment(report, Around::Event(0), usize::MAX);
    whole.seek(whole.position_at(time));
    whole.overlay(&report.plan, time, least).activity
}

fn moves(report: &Report, time: f64, least: f64) -> Vec<(Move, f32)> {
    activity(report, time, least).motions.into_iter().map(|it| (it.what, it.progress)).collect()
}

#[test]
fn tasks_are_drawn_where_they_wait() {
    // Five tasks of 10 s come at once to one core. At 15 s one is done and one computes.
    for (policy, waits_at_host) in [("RoundRobin", true), ("Workqueue", false)] {
        let report = run(&format!(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m", scheduling: {policy})], vms: [(name: "v")],
               workloads: [Random(name: "w", count: 5, work: Fixed("10 Gflop"))]"#
        ));
        let place = if waits_at_host {
            Member::host(&report.plan, HostId::new(0))
        } else {
            report.plan.model.vmms[0].id.into()
        };
        assert_eq!(activity(&report, 15.0, 0.0).queues, [(place, 3)], "{policy}");
    }
}

#[test]
fn data_travels_along_its_route_and_takes_another_when_a_link_fails() {
    // 8 GB at 1 GB/s take 8 s. The direct link fails at 4 s, and the rest goes through the switch.
    let report =
        run(r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")], switches: [(name: "s")],
        links: [(from: "b", to: "a", bandwidth: "1 GB/s", failures: (outages: [(start: "4 s")])),
                (from: "a", to: "s", bandwidth: "1 GB/s"), (from: "s", to: "b", bandwidth: "1 GB/s")],
        workloads: [Transfers(name: "x", transfers: [(from: "a", to: "b", size: "8 GB")])]"#);
    let data = |link: usize, forward| Move::Data { link: report.plan.model.links[link].id, forward };
    assert_eq!(moves(&report, 2.0, 0.0), [(data(0, false), 0.25)]);
    assert_eq!(moves(&report, 6.0, 0.0), [(data(2, true), 0.5)]);
}

#[test]
fn a_vm_boots_and_short_moves_are_stretched_only_while_playing() {
    let report = run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v", boot: "8 s")],
        workloads: [Random(name: "w", count: 1, start: "10 s", work: Fixed("1 Gflop")),
                    Random(name: "late", count: 1, start: "100 s", work: Fixed("1 Gflop"))]"#);
    let (host, vm) =
        (Member::host(&report.plan, HostId::new(0)), Member { part: report.plan.model.vms[0].id, index: Some(0) });
    assert_eq!(moves(&report, 2.0, 0.0), [(Move::Boot { vm, host }, 0.25)]);
    assert_eq!(moves(&report, 12.0, 0.0), []);
    let arrival = Move::Arrival { workload: crate::model::Part::id(&report.plan.model.workloads[0]) };
    assert_eq!(moves(&report, 12.0, 4.0), [(arrival, 0.5), (Move::Departure { host, vm: Some(vm) }, 0.25)]);
}

/// With runs of spaces as one.
fn why(fields: &str, subject: Subject) -> String {
    let text = block_on(explain(&run(fields), subject, &Control::default())).unwrap().to_text(50);
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

const CLOUD: &str = r#"hosts: [(name: "tiny", speed: "1 Gflops"), (name: "big", cores: 8, speed: "1 Gflops"),
        (name: "snug", cores: 3, speed: "1 Gflops", price: (core_hour: 360))],
    vmms: [(name: "m", allocation: Formula("own"))], vms: [(name: "v", cores: 2)],
    policies: [(name: "own", kind: Allocation, score: "10 * free_cores")],
    workloads: [Tasks(name: "w", tasks: [(work: "7 Gflop", cores: 2), (arrival: "1 s", work: "3 Gflop")])]"#;

#[test]
fn a_vm_is_explained_by_the_scores_that_its_policy_gave() {
    let text = why(CLOUD, Subject::Vm(VmId::new(0)));
    for words in ["tiny not enough cores 1", "big fits 80 8", "snug chosen 30 3", "lowest 10 * free_cores", "$2.00"] {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn a_task_is_explained_by_its_phases_and_by_what_it_waited_behind() {
    let text = why(CLOUD, Subject::Task(1));
    for words in ["Waiting for cores 1 s 6 s", "Computing 7 s 3 s", "w/1 0 s 7 s"] {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn a_task_that_ends_at_its_deadline_has_not_missed_it() {
    // The third task ends at 0.1 + 0.1 + 0.1 s, which is a little over 0.3 s in floating point. The fourth is late.
    let fields = r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
        workloads: [Random(name: "w", count: 4, work: Fixed("0.1 Gflop"), sla: (deadline: "0.3 s"))]"#;
    assert!(!why(fields, Subject::Task(2)).contains("missed"));
    assert!(why(fields, Subject::Task(3)).contains("It missed its deadline by 100 ms."));
}

#[test]
fn a_task_that_waited_for_a_repair_names_the_outage_and_no_other_task() {
    let fields = r#"hosts: [(name: "h", cores: 2, speed: "1 Gflops", failures: (outages: [(start: "2 s", duration: "8 s")]))],
        vmms: [(name: "m", retries: 1)], workloads: [Tasks(name: "w", tasks: [(work: "1 Gflop"), (work: "5 Gflop")])]"#;
    let text = why(fields, Subject::Task(1));
    assert!(text.contains("h was down from 2 s to 10 s") && !text.contains("waited behind"), "{text}");
}

#[test]
fn busy_cores_are_the_bottleneck_once_tasks_notice_it() {
    // One core that is always busy. Two tasks at once wait a third of their time; one after the other, not at all.
    for (gap, words) in [("0 s", "is the cores: tasks waited for 33.3%"), ("1 s", "Queueing has little effect")] {
        let fields = format!(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
               workloads: [Random(name: "w", count: 2, work: Fixed("1 Gflop"), gap: Fixed("{gap}"))]"#
        );
        let text = why(&fields, Subject::Bottleneck);
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_bottleneck_is_named() {
    for (size, words) in [("1 B", "is the cores"), ("1 GB", "is the network")] {
        let fields = format!(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], links: [(from: "m", to: "h", bandwidth: "1 Gbps")],
               workloads: [Random(name: "w", count: 20, work: Fixed("1 Gflop"), input: Fixed("{size}"))]"#
        );
        assert!(why(&fields, Subject::Bottleneck).contains(words), "{size}");
    }
}

#[test]
fn shared_cores_and_blocked_tasks_have_their_own_bottlenecks() {
    // Three tasks on one core end after 2.553, 2.554 and 3 s, where each needs 1 s.
    for (name, words) in [
        ("cfs-renice", "is the cores: tasks computed 2.7 times as long"),
        ("scatter", "is the network: tasks spent 99.2% of their time waiting for messages"),
        ("web-shop", "waiting for messages"),
        ("consolidation", "is bursts"),
        ("allocation", "is load imbalance"),
    ] {
        let text = run_model(&example(name)).bottleneck().unwrap();
        assert!(text.contains(words), "{name}: {text}");
    }
}

#[test]
fn everything_in_any_run_can_be_asked_about() {
    for seed in 0..60 {
        let report = run_model(&random_model(seed));
        let vms = (0..report.records.vms.len()).map(|vm| Subject::Vm(VmId::new(vm)));
        let costs = [Subject::TotalCost, Subject::HostCost(HostId::new(1)), Subject::UserCost(UserId::new(1))];
        for subject in vms.chain((0..4).map(Subject::Task)).chain(costs).chain([Subject::Bottleneck]) {
            let text = block_on(explain(&report, subject, &Control::default())).unwrap().to_text(50);
            assert!(text.lines().count() > 1 && !text.contains("NaN"), "seed {seed}: {text}");
        }
    }
}

#[test]
fn a_task_that_began_again_is_told_attempt_by_attempt() {
    let fields = |retries| {
        format!(
            r#"hosts: [(name: "h", speed: "1 Gflops", failures: (outages: [(start: "4 s", duration: "3 s")]))],
            vmms: [(name: "m", retries: {retries})], vms: [(name: "v")],
            workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop")])]"#
        )
    };
    let first = "Attempt 1 was sent to v on h at 0 s, and computed for 4 s. At 4 s it was lost: the host h failed.";
    let text = why(&fields(1), Subject::Task(0));
    assert!(text.contains(&format!("{first} The attempt that finished was sent to v on h at 7 s")), "{text}");
    assert!(
        text.contains("Lost attempt on v 0 s 4 s At the VMM 4 s 3 s") && text.contains("Computing 7 s 10 s"),
        "{text}"
    );
    let text = why(&fields(0), Subject::Task(0));
    assert!(text.contains(first) && text.ends_with("Lost attempt on v 0 s 4 s"), "{text}");
}

#[test]
fn the_time_of_a_lost_attempt_is_no_wait() {
    let report = run_model(&example("failures"));
    let at_once = |&row: &usize| {
        let task = report.records.tasks.get(row);
        task.retries == 1 && report.split_of(row, &task).is_some_and(|split| split.waiting == 0.0)
    };
    let row = (0..report.records.tasks.len()).find(at_once).unwrap();
    let text = block_on(explain(&report, Subject::Task(row), &Control::default())).unwrap().to_text(50);
    assert!(text.contains("Lost attempt on vm-") && !text.contains("waited") && !text.contains("its wait"), "{text}");
}
