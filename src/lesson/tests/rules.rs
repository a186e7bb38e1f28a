//! Lessons in the first format: what they keep, and the rules of every goal.

use super::*;

#[test]
fn a_lesson_of_the_first_release_opens_whole_and_marks_as_it_did() {
    let (text, old) = (std::fs::read_to_string("tests/data/lesson-1.ron").unwrap(), lesson("tests/data/lesson-1.ron"));
    let exercise = &old.exercise;
    assert!(exercise.unlocked.is_none() && exercise.prediction.is_some() && exercise.steps.len() == 4);
    assert!(exercise.steps.iter().map(|it| &it.text).chain(&exercise.hints).all(|it| text.contains(it)));
    assert_eq!(Lesson::parse(&old.to_bundle().unwrap().text, Path::new("x")).unwrap().exercise, *exercise);
    let mut model = old.start.clone();
    assert_eq!(missed(&old, &model), ["Mean turnaround: at most 540 s"]);
    (model.vms[0].count, model.vms[0].name) = (11, "renamed".into());
    assert_eq!(missed(&old, &model), [""; 0]);
    model.workloads = super::model(r#"workloads: [Random(name: "batch", count: 2, work: Fixed("1 flop"))]"#).workloads;
    assert_eq!(missed(&old, &model), ["The workloads and the seed unchanged"]);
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
        assert_eq!(missed_after(CHEAP, changes), [rule], "{changes:?}");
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
    assert_eq!(missed_after(goal, &[NO_HOST]), ["Mean wait: at most 9 s", "Makespan: at most 9 s"]);
}
