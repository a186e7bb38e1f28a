//! Masters, variants, handouts and the check of an exercise.

use std::collections::BTreeSet;

use super::*;
use crate::lesson::review::{Rating, review};
use crate::lesson::variant::to_digits;
use crate::model::Part;
use crate::model::exercise::Pointer;
use crate::model::units::Dimension;

fn handout(lesson: &Lesson) -> (String, Lesson) {
    let text = block_on(lesson.handout(&Control::default(), |_| {})).unwrap().to_bundle().unwrap().text;
    (text.clone(), Lesson::parse(&text, Path::new("handout")).unwrap())
}

fn findings(lesson: Lesson, rating: Rating) -> Vec<String> {
    let all = block_on(review(lesson.into(), &Control::default()));
    all.into_iter().filter(|it| it.rating == rating).map(|it| it.text).collect()
}

#[test]
fn a_variant_depends_on_the_name_alone_and_never_changes() {
    let lab = lab();
    let values = |name| lab.varied_values(&lab.begin(name));
    assert_eq!(values("Ann Lee"), ["Seed 860375414", "workload batch: Tasks 31"]);
    assert_eq!(values(" LEE,  ann"), values("Ann Lee"));
    assert_eq!(values(""), ["Seed 1", "workload batch: Tasks 40"]);
    let counts: BTreeSet<u64> = (0..500).map(|variant| tasks(&lab.start_of(Some(variant))) as u64).collect();
    assert_eq!(counts, (20..=60).collect());
}

#[test]
fn a_handout_has_no_solution_and_no_answer_but_every_students_bounds() {
    let (text, handout) = handout(&lab());
    assert!(!text.contains("solution:") && !text.contains("answer") && !text.contains("count: 4)"), "{text}");
    assert!(!lab().begin("Ann").to_ron().contains("solution:") && !handout.has_answers());
    for student in ["Ann", "Bob", "12345"] {
        let count = tasks(&handout.begin(student));
        // Four VMs take ⌈count ÷ 4⌉ × 5 s, and one takes count × 5 s.
        let bounds = [(count / 4.0).ceil() * 5.0, count * 3.0, 4.0];
        assert_eq!([assignment(&handout, student).bounds, assignment(&lab(), student).bounds], [bounds; 2]);
    }
}

#[test]
fn without_variants_a_handout_has_the_bound_itself() {
    let mut lab = lab();
    lab.exercise.variation = None;
    assert_eq!(handout(&lab).1.exercise.goal.checks[0].bound, "50 s");
}

#[test]
fn rounding_keeps_a_value_that_is_round_already() {
    for (value, up, down) in [(0.3, 0.3, 0.3), (1.1 * 100.0, 110.0, 110.0), (1234.5, 1240.0, 1230.0), (0.0, 0.0, 0.0)] {
        assert_eq!([f64::ceil, f64::floor].map(|round| to_digits(Dimension::Time, value, 3, round)), [up, down]);
    }
}

#[test]
fn the_check_names_what_passes_too_easily_and_what_cannot_pass() {
    assert_eq!([Rating::Bad, Rating::Doubtful].map(|rating| findings(lab(), rating).len()), [0, 0]);
    let mut lax = lab();
    lax.exercise.goal.checks.pop();
    assert_eq!(findings(lax.clone(), Rating::Bad), ["The largest allowed value everywhere passes."]);
    lax.exercise.goal.checks[1].bound = "100%".into();
    assert!(
        findings(lax, Rating::Doubtful)[0]
            .starts_with("The start fails, but earns 1 point for Makespan: at most 200 s")
    );

    // Four VMs end 40 tasks in 50 s, but not the larger variants.
    let mut unfair = lab();
    (unfair.exercise.goal.checks[0].basis, unfair.exercise.goal.checks[0].bound) = (Default::default(), "50 s".into());
    let found = findings(unfair, Rating::Bad);
    assert!(
        found.len() == 1 && found[0].contains("variants have a fault") && found[0].contains("solution misses"),
        "{found:?}"
    );
}

#[test]
fn a_master_keeps_both_its_models_whichever_it_shows() {
    let mut master = lab().to_master();
    for (shows_solution, vms) in [(true, 4), (false, 1), (true, 4)] {
        master.show_solution(shows_solution);
        master = Model::from_ron(&master.to_ron()).unwrap();
        let lesson = Lesson::held_by(&master).unwrap();
        assert_eq!(
            [master.vms[0].count, lesson.start.vms[0].count, lesson.solution.unwrap().vms[0].count],
            [vms, 1, 4]
        );
    }
    assert!(master.excerpt(&[master.vms[0].id]).exercise.is_none());
}

#[test]
fn the_solution_and_the_locks_follow_edits_of_the_start() {
    let before = lab().to_master();
    let mut master = before.clone();
    (master.vms[0].name, master.hosts[0].cores) = ("worker".into(), 6);
    *master.workloads[0].name_mut().unwrap() = "jobs".into();
    master.follow_renames(&before);
    let lesson = Lesson::held_by(&master).unwrap();
    assert_eq!(lesson.exercise.steps[1].pointer, Some(Pointer::Field("VM worker".into(), "count".into())));
    assert_eq!(findings(lesson, Rating::Bad), [""; 0]);
    master.show_solution(true);
    assert_eq!((&*master.vms[0].name, master.vms[0].count, master.hosts[0].cores), ("worker", 4, 6));
}

#[test]
fn a_faulty_exercise_is_refused_with_its_place() {
    let text = lab().to_bundle().unwrap().text;
    for (old, new, words) in [
        ("answer: 2", "answer: 4", "in question 1, the answer is not the number of a choice"),
        ("key: 7", "key: 1", "in question 3, the key"),
        ("unit: Time", "unit: Money", "in question 2, the unit must be Time"),
        ("points: 3.0", "points: NaN", "the points must be from 0"),
        (r#"("20", "60")"#, r#"("60", "20")"#, "in the range of workload batch: Tasks, the first"),
        ("workload batch", "workload other", "which the start does not have"),
        (r#"("1", "8")"#, r#"("1", "many")"#, "in the limits of VM vm: VMs"),
        (r#""Look.""#, r#"(text: "", at: "x")"#, "a step is a text"),
    ] {
        assert!(text.contains(old), "{old} is not in {text}");
        let error = Lesson::parse(&text.replace(old, new), Path::new("x.ron")).unwrap_err().to_string();
        assert!(error.starts_with("x.ron") && error.contains(words), "{error}");
    }
}
