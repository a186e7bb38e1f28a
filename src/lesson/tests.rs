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
    let marks = lesson.mark(model, &Control::default()).unwrap().into_iter().filter(|mark| !mark.met);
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
fn a_goal_is_not_met_by_changing_what_it_keeps() {
    let lesson = lesson("first-cloud");
    let workloads = model(r#"workloads: [Random(name: "batch", count: 2, work: Fixed("1 flop"))]"#).workloads;
    assert_eq!(
        missed(&lesson, &Model { workloads, ..lesson.model.clone() }),
        ["The workloads and the seed unchanged None"]
    );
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
