//! Every built-in lesson can be solved by its hints, and not by the cheap ways.

use super::*;
use crate::engine::tests::run_model;
use crate::lesson::review::{Rating, cheap_ways, review};
use crate::lesson::settings::Settings;
use crate::lesson::{LESSONS, built_in};
use crate::model::cpu::Sharing;
use crate::model::exercise::Pointer;
use crate::model::operations::{Autoscaling, Consolidation};
use crate::model::policies::{Allocation, Scheduling};
use crate::model::quantity::{Bandwidth, Fraction, Seconds};
use crate::report::pages::Entry;

/// Does what the last hint says.
fn solve(name: &str, model: &mut Model) {
    match name {
        "first-cloud" => model.vms[0].count = 8,
        "bin-packing" => model.set_allocation(&Allocation::FirstFitDecreasing),
        "sharing" => model.vms[0].sharing = Sharing::TimeShared,
        "load" => model.vms[0].cores = 2,
        "unequal-vms" | "one-run" => model.set_scheduling(&Scheduling::Workqueue),
        "network" => model.links[0].bandwidth = Bandwidth(1.25e9),
        "cost" => model.vms[0].count = 10,
        "consolidation" => {
            model.vmms[0].consolidation = Some(Consolidation { high: Fraction(1.0), ..Consolidation::default() })
        }
        "autoscaling" => {
            model.vms[0].autoscaling = Some(Autoscaling { step: 4, cool_down: Seconds(20.0), ..Autoscaling::default() })
        }
        _ => panic!("{name} has no solution"),
    }
}

#[test]
fn every_lesson_is_solved_by_its_hints() {
    assert_eq!(built_in().len(), LESSONS.len());
    for (name, _) in LESSONS {
        let lesson = lesson(name);
        let mut model = lesson.begin("");
        solve(name, &mut model);
        assert_eq!(missed(&lesson, &Model::from_ron(&model.to_ron()).unwrap()), [""; 0], "{name}");
        assert!(lesson.exercise.prediction.is_some() && !lesson.exercise.hints.is_empty(), "{name}");
    }
}

#[test]
fn every_lesson_passes_the_editors_check() {
    for (name, _) in LESSONS {
        let lesson = Lesson::held_by(&Model::from_ron(&lesson(name).to_master().to_ron()).unwrap()).unwrap();
        let findings = block_on(review(lesson.into(), &Control::default()));
        assert!(findings.iter().all(|it| it.rating == Rating::Good), "{name}: {findings:#?}");
        for words in ["The start fails", "Your solution passes", "Deleting the VMs", "Deleting the workloads"] {
            assert!(findings.iter().any(|it| it.text.starts_with(words)), "{name}: {words}");
        }
    }
}

#[test]
fn no_lesson_is_passed_by_a_cheap_way_even_without_its_locks() {
    for (name, _) in LESSONS {
        let mut lesson = lesson(name);
        let (own, mut rejected) = (assignment(&lesson, ""), lesson.start.clone());
        rejected.vms.iter_mut().for_each(|vm| vm.cores = 99);
        (lesson.exercise.unlocked, lesson.exercise.goal.runs) = (None, 1);
        for (what, model) in cheap_ways(&own.start, &own.locks).into_iter().chain([("Rejected VMs", rejected)]) {
            assert!(!verdict(&lesson, &model).is_ok_and(|it| it.is_met()), "{name}: {what}");
        }
    }
}

#[test]
fn every_step_points_at_what_is_there_and_can_be_changed() {
    for (name, _) in LESSONS {
        let lesson = lesson(name);
        let (own, report, settings) = (assignment(&lesson, ""), run_model(&lesson.start), Settings::of(&lesson.start));
        let first = Entry::find(lesson.start.views[0].layout.panes()[0]).unwrap();
        assert!(lesson.exercise.steps.iter().any(|step| step.text.contains(first.title)), "{name}");
        let is_shown = |key: &str| key == "events" || Entry::find(key).unwrap().is_in(&report);
        assert!(is_shown(first.key), "{name}");
        for pointer in lesson.exercise.steps.iter().filter_map(|step| step.pointer.as_ref()) {
            let is_there = match pointer {
                Pointer::Chart(key) => is_shown(key),
                Pointer::Field(of, key) if key.is_empty() => settings.part(of).is_some(),
                Pointer::Field(of, key) => !own.locks.is_locked(of, settings.part(of).unwrap().setting(key).unwrap()),
                Pointer::Button(_) => true,
            };
            assert!(is_there, "{name}: {pointer:?}");
        }
        assert!(lesson.exercise.unlocked.unwrap().fields.iter().all(|it| own.locks.describe(it).is_some()), "{name}");
    }
}

#[test]
fn one_run_misleads_as_its_lesson_says() {
    let start = lesson("one-run").start;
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
