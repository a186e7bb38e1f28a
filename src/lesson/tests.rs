//! Every lesson can be solved, and is not solved from the start.

use std::path::Path;

use super::{LESSONS, Lesson};
use crate::engine::tests::{model, run_model};
use crate::model::Model;
use crate::model::cpu::Sharing;
use crate::model::operations::{Autoscaling, Consolidation};
use crate::model::policies::{Allocation, Scheduling};
use crate::model::quantity::{Bandwidth, Fraction, Seconds};
use crate::report::outcome::Control;
use crate::report::outcome::block_on;
use crate::report::pages::Entry;

fn solve(name: &str, model: &mut Model) {
    match name {
        "first-cloud" => model.vms[0].count = 8,
        "bin-packing" => model.set_allocation(&Allocation::FirstFitDecreasing),
        "sharing" => model.vms[0].sharing = Sharing::TimeShared,
        "load" => model.vms[0].cores = 2,
        "unequal-vms" | "one-run" => model.set_scheduling(&Scheduling::Workqueue),
        "network" => model.links[0].bandwidth = Bandwidth(1.25e9),
        "cost" => model.vms[0].count = 11,
        "consolidation" => {
            model.vmms[0].consolidation = Some(Consolidation { high: Fraction(1.0), ..Consolidation::default() })
        }
        "autoscaling" => {
            model.vms[0].autoscaling = Some(Autoscaling { step: 4, cool_down: Seconds(20.0), ..Autoscaling::default() })
        }
        _ => panic!("{name} has no solution"),
    }
}

/// The lines of the goal that are missed.
fn missed(lesson: &Lesson, model: &Model) -> Vec<String> {
    let marks = block_on(lesson.mark(model, &Control::default())).unwrap().into_iter().filter(|mark| !mark.met);
    marks.map(|mark| format!("{} {:?}", mark.text, mark.measured.map(|it| it.1))).collect()
}

fn lesson(name: &str) -> Lesson {
    Lesson::open(Path::new(name)).unwrap()
}

#[test]
fn every_lesson_starts_unsolved_and_has_a_solution() {
    for (name, _) in LESSONS {
        let lesson = lesson(name);
        let mut model = lesson.model.clone();
        assert!(!missed(&lesson, &model).is_empty(), "{name} is solved from the start");
        solve(name, &mut model);
        assert_eq!(missed(&lesson, &Model::from_ron(&model.to_ron()).unwrap()), [""; 0], "{name}");
        assert!(lesson.question.is_some() && !lesson.steps.is_empty() && !lesson.hints.is_empty(), "{name}");
    }
}

#[test]
fn every_lesson_opens_on_a_chart_that_its_steps_name() {
    for (name, _) in LESSONS {
        let Lesson { model, steps, .. } = lesson(name);
        let (report, panes) = (run_model(&model), model.views[0].layout.panes());
        let first = Entry::find(panes[0]).unwrap();
        assert!(first.is_in(&report) && steps.iter().any(|step| step.contains(first.title)), "{name}");
        assert!(panes.iter().all(|&key| key == "events" || Entry::find(key).is_some()), "{name}");
    }
}

#[test]
fn a_goal_is_not_met_by_changing_what_it_keeps() {
    let lesson = lesson("first-cloud");
    let workloads = model(r#"workloads: [Random(name: "batch", count: 2, work: Fixed("1 flop"))]"#).workloads;
    assert_eq!(
        missed(&lesson, &Model { workloads, ..lesson.model.clone() }),
        ["The workloads and the seed unchanged None"]
    );
}

#[test]
fn the_lessons_about_boot_time_are_not_passed_by_removing_it() {
    for (name, vm_name) in [("cost", "vm"), ("cost", "renamed"), ("autoscaling", "vm")] {
        let lesson = lesson(name);
        let mut model = lesson.model.clone();
        solve(name, &mut model);
        (model.vms[0].boot, model.vms[0].name) = (Seconds(0.0), vm_name.into());
        assert!(missed(&lesson, &model).contains(&"The boot times of the VMs unchanged None".into()), "{name}");
    }
}

#[test]
fn one_run_misleads_as_its_lesson_says() {
    let start = lesson("one-run").model;
    let turnaround = |seed, policy| {
        let mut model = Model { seed, ..start.clone() };
        model.set_scheduling(&policy);
        run_model(&model).summary.turnaround_s.mean
    };
    assert!(turnaround(start.seed, Scheduling::Random) < turnaround(start.seed, Scheduling::RoundRobin));
    let means: Vec<f64> = (0..100).map(|seed| turnaround(seed, Scheduling::Random)).collect();
    assert!(means.iter().sum::<f64>() > (0..100).map(|seed| turnaround(seed, Scheduling::RoundRobin)).sum());
    assert!(means.windows(2).filter(|pair| pair[0].max(pair[1]) > 2.0 * pair[0].min(pair[1])).count() > 25);
}

#[test]
fn a_faulty_lesson_file_says_what_is_wrong() {
    for (fields, words) in [
        (r#"goal: (text: "", checks: [AtMost("makespan", "1 s")])"#, "did you mean \"makespan_s\""),
        (r#"goal: (text: "", checks: [AtMost("makespan_s", "1")])"#, "no unit"),
        (r#"goal: (text: "", checks: [])"#, "no checks"),
    ] {
        let text = format!(r#"Lesson(title: "t", {fields}, model: (version: 1))"#);
        let error = Lesson::parse(&text, Path::new("mine.ron")).err().unwrap().to_string();
        assert!(error.starts_with("mine.ron") && error.contains(words), "{error}");
    }
}

#[test]
fn no_lesson_is_passed_by_deleting_the_vms_or_failing_every_task() {
    for (name, _) in LESSONS {
        let lesson = lesson(name);
        let (mut grid, mut rejected) = (lesson.model.clone(), lesson.model.clone());
        grid.vms.clear();
        rejected.vms.iter_mut().for_each(|vm| vm.cores = 99);
        for cheat in [grid, rejected] {
            let marks = Lesson { goal: super::Goal { runs: 1, ..lesson.goal.clone() }, ..lesson.clone() };
            assert!(
                !block_on(marks.mark(&cheat, &Control::default())).is_ok_and(|it| it.iter().all(|mark| mark.met)),
                "{name}"
            );
        }
    }
}

const START: &str = r#"price: (kwh: 1), vmms: [(name: "m")], vms: [(name: "v")],
    hosts: [(name: "slow", speed: "1 Gflops", price: (core_hour: 1)), (name: "fast", speed: "2 Gflops", price: (core_hour: 5))],
    workloads: [Random(name: "w", count: 2, work: Fixed("1 Gflop"), sla: (deadline: "9 s", penalty: 3))]"#;

/// What `START` misses after some replacements, under a goal that keeps nothing.
fn missed_after(goal: &str, changes: &[(&str, &str)]) -> Vec<String> {
    let text = format!(r#"Lesson(title: "t", goal: (text: "", {goal}), model: (version: 1, {START}))"#);
    let changed = changes.iter().fold(START.to_owned(), |text, (old, new)| text.replace(old, new));
    missed(&Lesson::parse(&text, Path::new("t.ron")).unwrap(), &model(&changed))
}

const CHEAP: &str = r#"checks: [AtMost("cost.total", "99")]"#;
const NO_HOST: (&str, &str) = (r#"(name: "v")"#, r#"(name: "v", cores: 9)"#);

#[test]
fn each_rule_holds_until_the_goal_lifts_it() {
    let second_vmm = [
        (r#"(name: "m")"#, r#"(name: "m"), (name: "grid")"#),
        (r#"(name: "v")"#, r#"(name: "v", vmm: "m")"#),
        (r#"name: "w","#, r#"name: "w", vmm: "grid","#),
    ];
    for (changes, rule, allow) in [
        (&[NO_HOST][..], "All tasks completed", "FailedTasks"),
        (&[("kwh: 1", "kwh: 0")], "The prices unchanged", "Prices"),
        (&[("core_hour: 5", "core_hour: 1")], "The prices unchanged", "Prices"),
        (&[("core_hour: 5", "core_hour: 1"), ("fast", "other")], "The prices unchanged", "Prices"),
        (&[("1 Gflops", "2 Gflops")], "The prices unchanged", "Prices"),
        (&[("penalty: 3", "penalty: 0")], "The prices unchanged", "Prices"),
        (&[("vmms:", "billing: CloudSim, vmms:")], "The billing unchanged", "Billing"),
        (&[("vmms:", "network: EqualShare, vmms:")], "The network model unchanged", "NetworkModel"),
        (&[(r#"vms: [(name: "v")],"#, "")], "VMs still in use", "NoVms"),
        (&second_vmm, "VMs still in use", "NoVms"),
    ] {
        assert_eq!(missed_after(CHEAP, changes), [format!("{rule} None")], "{changes:?}");
        assert_eq!(missed_after(&format!("{CHEAP}, allow: [{allow}]"), changes), [""; 0], "{changes:?}");
    }
}

#[test]
fn hosts_may_be_renamed_and_added_at_their_prices() {
    let added = r#"hosts: [(name: "more", speed: "2 Gflops", price: (core_hour: 5)), "#;
    assert_eq!(missed_after(CHEAP, &[("slow", "old"), ("hosts: [", added)]), [""; 0]);
}

#[test]
fn a_goal_that_counts_failed_tasks_allows_them_but_takes_no_mean_over_none() {
    let goal = r#"checks: [AtMost("tasks.failed", "2"), AtMost("wait_s.mean", "9 s"), AtMost("makespan_s", "9 s")]"#;
    assert_eq!(
        missed_after(goal, &[NO_HOST]),
        ["Mean wait: at most 9 s Some(None)", "Makespan: at most 9 s Some(None)"]
    );
}
