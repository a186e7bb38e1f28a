//! `explain` and `grade`.

use crate::{SMALL, with_small_model};

#[test]
fn explain_answers_for_a_vm_a_task_and_the_cost() {
    let desk = with_small_model();
    assert!(desk.run("explain small.ron --vm vm-2").contains("It was placed on host-1"));
    assert!(desk.run("explain small.ron --task 3").contains("It waited behind 1 task"));
    assert!(desk.run("explain small.ron --cost").contains("$20.00"));
    assert!(desk.refusal("explain small.ron --vm vm").contains("like \"vm-1\""));
}

#[test]
fn a_folder_of_submissions_is_marked_in_one_table() {
    let desk = with_small_model();
    let goal = r#"(text: "Be quick.", checks: [AtMost("makespan_s", "5 s")], keep: [Workloads])"#;
    desk.write("lesson.ron", &format!(r#"Lesson(title: "Mine", goal: {goal}, model: {SMALL})"#));
    desk.write("class/=ann.ron", &SMALL.replace(r#""vm", count: 2"#, r#""vm", count: 4"#));
    desk.write("class/bob.ron", SMALL);
    desk.write("class/cid.ron", &SMALL.replace("count: 4", "count: 1"));
    desk.write("class/dee.ron", "Model(");
    let marks = desk.run("grade lesson.ron class");
    let starts = [
        "file,result,makespan_s,notes",
        "'=ann.ron,met,5,",
        "bob.ron,missed,10,Makespan: at most 5 s",
        "cid.ron,missed,5,The workloads",
        "dee.ron,error,,",
    ];
    assert!(
        marks.lines().count() == 5 && marks.lines().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{marks}"
    );
}
