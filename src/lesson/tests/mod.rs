//! An exercise that uses every feature, and what the tests of lessons share.

mod built_in;
mod locks;
mod marking;
mod rules;
mod setting;

use std::path::Path;

use super::Lesson;
use super::assignment::{Assignment, Verdict};
use crate::engine::tests::model;
use crate::model::Model;
use crate::report::outcome::{Control, block_on};

/// `count` tasks of 5 s on `vms` cores end after ⌈count ÷ vms⌉ × 5 s, and a core costs $1 for 3,600 s.
fn cloud(vms: u32) -> String {
    format!(
        r#"(version: 1, vmms: [(name: "vmm")], vms: [(name: "vm", count: {vms})],
            hosts: [(name: "host", cores: 8, speed: "1 Gflops", price: (core_hour: 1))],
            workloads: [Random(name: "batch", count: 40, work: Fixed("5 Gflop"))])"#
    )
}

/// From one VM to four, for 8 points. A variant has from 20 to 60 tasks.
pub(crate) fn lab() -> Lesson {
    let text = format!(
        r#"Lesson(title: "Lab", steps: ["Look.", (text: "Change it.", of: "VM vm", field: "count")],
            goal: (text: "", checks: [
                Scored(metric: "makespan_s", is: AtMost, bound: "100%", of: Solution, points: 3),
                Scored(metric: "makespan_s", is: AtMost, bound: "60%", of: Start, points: 1),
                Scored(metric: "vms.placed", is: AtMost, bound: "4", points: 0)]),
            questions: [
                (key: 1, text: "Which?", points: 1, kind: Choice(choices: ["a", "b", "c"], answer: 2)),
                (key: 2, text: "When?", points: 1, kind: Number(unit: Time, tolerance: 0.02, answer: "makespan_s", of: Start)),
                (key: 7, text: "Why?", points: 2, kind: Written)],
            unlocked: (fields: [(of: "VM vm", field: "count", within: ("1", "8"))]),
            variation: (seed: true, values: [(of: "workload batch", field: "count", within: ("20", "60"))]),
            model: {}, solution: {})"#,
        cloud(1),
        cloud(4)
    );
    Lesson::parse(&text, Path::new("lab.ron")).unwrap()
}

/// A student's work on [`lab`].
pub(crate) fn work(student: &str, vms: u64, answers: &[(u32, &str)]) -> Model {
    let mut model = lab().begin(student);
    model.vms[0].count = vms;
    let work = std::sync::Arc::make_mut(model.work.as_mut().unwrap());
    answers.iter().for_each(|(key, answer)| work.set_answer(*key, (*answer).into()));
    model
}

fn tasks(model: &Model) -> f64 {
    model
        .parameters(Some(crate::model::Part::id(&model.workloads[0])))
        .iter()
        .find(|it| it.key == "count")
        .unwrap()
        .value
}

fn assignment(lesson: &Lesson, student: &str) -> Assignment {
    block_on(Assignment::new(lesson.clone().into(), lesson.variant_of(student), &Control::default())).unwrap()
}

fn verdict(lesson: &Lesson, model: &Model) -> Result<Verdict, String> {
    block_on(assignment(lesson, "").mark(model, &Control::default()))
}

fn missed(lesson: &Lesson, model: &Model) -> Vec<String> {
    verdict(lesson, model).unwrap().missed()
}

fn lesson(name: &str) -> Lesson {
    Lesson::open(Path::new(name)).unwrap()
}
