//! `explain` and `grade`.

use crate::{Desk, SMALL, with_small_model};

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

/// A lesson in `course` whose trace takes 5 s, and the text of a model that names `file` as its trace.
fn with_trace_lesson() -> (Desk, impl Fn(&str) -> String) {
    let batch = r#"Random(name: "batch", count: 4, work: Fixed("5 Gflop"))"#;
    let model = move |file: &str| SMALL.replace(batch, &format!(r#"Trace(name: "t", file: "{file}")"#));
    let (desk, goal) = (Desk::new(), r#"(text: "", checks: [AtMost("makespan_s", "5 s")], keep: [Workloads])"#);
    desk.write("course/lesson.ron", &format!(r#"Lesson(title: "t", goal: {goal}, model: {})"#, model("jobs.csv")));
    desk.write("course/jobs.csv", "name,work (Gflop)\na,5\n");
    (desk, model)
}

/// The first two cells of each row.
fn results(marks: &str) -> Vec<String> {
    marks.lines().skip(1).map(|row| row.split(',').take(2).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn a_kept_file_counts_by_its_contents() {
    let (desk, model) = with_trace_lesson();
    desk.write("class/copy/m.ron", &model("mine.csv"));
    desk.write("class/copy/mine.csv", "name,work (Gflop)\r\na,5\r\n");
    desk.write("class/edit/m.ron", &model("jobs.csv"));
    desk.write("class/edit/jobs.csv", "name,work (Gflop)\na,4\n");
    desk.write("class/left.ron", &model("C:/Users/ann/jobs.csv"));
    let marks = desk.run("grade course/lesson.ron class").replace('\\', "/");
    assert_eq!(results(&marks), ["copy/m.ron met", "edit/m.ron missed", "left.ron met"]);
}

#[test]
#[cfg(unix)]
fn a_submission_opens_no_file_outside_its_folder_and_no_pipe() {
    let (desk, model) = with_trace_lesson();
    let link = |target: &str, name: &str| std::os::unix::fs::symlink(desk.path(target), desk.path(name)).unwrap();
    desk.write("private/key.csv", "SECRET\n");
    desk.write("class/a/dots.ron", &model("../../private/key.csv"));
    desk.write("class/a/link.ron", &model("link.csv"));
    link("private/key.csv", "class/a/link.csv");
    desk.write("class/a/other.ron", &model("../b/own.csv"));
    desk.write("class/a/pipe.ron", &model("pipe"));
    link("private/key.csv", "class/a/self.ron");
    desk.write("class/a/traces.ron", &SMALL.replace(r#""vm","#, r#""vm", load_trace: ".","#));
    desk.write("class/b/own.csv", &desk.read("course/jobs.csv"));
    desk.write("class/b/right.ron", &model("own.csv"));
    link("private", "class/c");
    let mut mkfifo = std::process::Command::new("mkfifo");
    assert!(mkfifo.args(["class/a/pipe", "class/d.ron"].map(|name| desk.path(name))).status().unwrap().success());
    let marks = desk.run("grade course/lesson.ron class");
    let (refused, others): (Vec<_>, Vec<_>) = marks.lines().skip(1).partition(|row| row.contains("not opened"));
    assert!(refused.len() == 8 && others == ["b/right.ron,met,5,"] && !marks.contains("SECRET"), "{marks}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_submission_that_exhausts_memory_costs_only_its_own_row() {
    let desk = Desk::new();
    desk.write("class/a.ron", &SMALL.replace("count: 4", "count: 20000000"));
    desk.write("class/b.ron", SMALL);
    let marks = desk.run("grade first-cloud class --memory 100");
    assert_eq!(results(&marks), ["a.ron error", "b.ron missed"]);
    assert!(marks.contains("memory"), "{marks}");
}

#[test]
fn a_submission_that_runs_for_too_long_is_stopped() {
    let desk = Desk::new();
    desk.write("class/a.ron", &SMALL.replace("count: 4", "count: 20000000"));
    assert!(desk.run("grade one-run class --seconds 0").contains("a.ron,error,,,The run was stopped after 0 s."));
}

/// A master whose students may raise the count of VMs, from 2 that take 10 s to the 4 that take 5 s.
fn with_master() -> Desk {
    let (desk, solution) = (Desk::new(), SMALL.replace(r#""vm", count: 2"#, r#""vm", count: 4"#));
    let exercise = format!(
        r#"exercise: (title: "Lab", goal: (text: "", checks: [Scored(metric: "makespan_s", is: AtMost, bound: "1", of: Solution, points: 3)]),
            questions: [(key: 1, text: "How many?", points: 2, kind: Number(tolerance: 0, answer: "1234"))],
            unlocked: (fields: [(of: "VM vm", field: "count")]), solution: {solution}), hosts:"#
    );
    desk.write("lab.ron", &SMALL.replacen("hosts:", &exercise, 1));
    let work = r#"work: (student: "Ann Lee", answers: [(1, "1234")]), hosts:"#;
    desk.write("class/leeann_7_123456_lab.ron", &solution.replacen("hosts:", work, 1));
    desk
}

#[test]
fn an_exercise_is_checked_handed_out_and_marked_with_points() {
    let desk = with_master();
    assert!(desk.refusal("check lab.ron").contains("The largest allowed value everywhere passes"));
    assert!(desk.expect(0, "convert lab.ron copy.cloudsketch").1.contains("--handout"));
    desk.run("convert lab.ron handout.cloudsketch --handout");
    assert!(desk.refusal("grade handout.cloudsketch class").contains("mark with the master"));
    let marks = [
        "file,result,makespan_s,notes,student,id,typed_name,points,out_of,goal_1,question_1,unmarked,flags",
        "leeann_7_123456_lab.ron,met,5,,Ann Lee,7,Ann Lee,5,5,3,2,0,",
    ];
    assert_eq!(desk.run("grade copy.cloudsketch class").lines().collect::<Vec<_>>(), marks);

    desk.write("lab.marks.json", r#"{"version": 1, "students": {"7": {"comment": "Good."}}}"#);
    desk.run("grade lab.ron class --gradebook book.csv --feedback pages.zip");
    assert!(desk.read("book.csv").contains("Ann Lee,7,Ann Lee,5,5,3,2,0,,,Good.,") && desk.path("pages.zip").exists());
    for input in ["lab.ron", "lab.marks.json", "class/leeann_7_123456_lab.ron"] {
        assert!(desk.refusal(&format!("grade lab.ron class --gradebook {input}")).contains("is an input"));
    }
}

#[test]
fn a_built_in_lesson_keeps_its_columns() {
    assert!(
        with_master()
            .run("grade first-cloud class")
            .starts_with("file,result,makespan_s,vms.rejected,tasks.failed,notes\n")
    );
}
