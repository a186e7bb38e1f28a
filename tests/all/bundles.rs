//! Bundles and links in every command.

use crate::{Desk, SMALL};

const BATCH: &str = r#"Random(name: "batch", count: 4, work: Fixed("5 Gflop"))"#;

fn reading(file: &str) -> String {
    SMALL.replace(BATCH, &format!(r#"Trace(name: "t", file: "{file}")"#))
}

/// `home/m.ron`, whose trace takes 10 s, and a lesson on it that asks for 5 s.
fn with_trace() -> Desk {
    let (desk, goal) = (Desk::new(), r#"(text: "", checks: [AtMost("makespan_s", "5 s")], keep: [Workloads])"#);
    desk.write("home/jobs.csv", "name,work (Gflop)\na,5\nb,5\nc,5\nd,5\n");
    desk.write("home/m.ron", &reading("jobs.csv"));
    desk.write("home/lesson.ron", &format!(r#"Lesson(title: "t", goal: {goal}, model: {})"#, reading("jobs.csv")));
    desk
}

fn remove_home(desk: &Desk) {
    std::fs::remove_dir_all(desk.path("home")).unwrap();
}

#[test]
fn every_command_opens_a_bundle_and_a_link() {
    let desk = with_trace();
    let commands = ["run {} --json", "compare {} --runs 2 --json", "explain {} --task c"];
    let outputs = |model: &str| commands.map(|command| desk.run(&command.replace("{}", model)));
    let expected = outputs("home/m.ron");
    assert!(desk.run("convert home/m.ron m.cloudsketch").contains("jobs.csv"));
    let (link, notes) = desk.expect(0, "convert m.cloudsketch --link https://example.org/");
    assert!(link.starts_with("https://example.org/#cs1.") && notes.contains("jobs.csv"));
    remove_home(&desk);
    for (index, model) in ["m.cloudsketch", link.trim()].into_iter().enumerate() {
        assert_eq!(outputs(model), expected);
        assert!(desk.run(&format!("check {model}")).contains("can run"));
        assert_eq!(desk.json(&format!("inspect {model}"))["format"], "bundle");
        assert!(desk.expect(0, &format!("convert {model} {index}.ron")).1.contains(&format!("{index}-files")));
    }
    std::fs::remove_file(desk.path("m.cloudsketch")).unwrap();
    assert_eq!([outputs("0.ron"), outputs("1.ron")], [expected.clone(), expected]);
}

#[test]
fn a_bad_link_or_site_is_refused() {
    let desk = Desk::new();
    let link = desk.run("convert first-cloud --link https://example.org/");
    assert_eq!(desk.json(&format!("run {link}")), desk.json("run first-cloud"));
    assert!(desk.refusal(&format!("run {}", &link[..link.len() - 20])).contains("cut off"));
    assert!(desk.refusal("run https://example.org/").contains("holds no model"));
    assert!(desk.refusal("convert first-cloud --link example.org").contains("https://"));
}

#[test]
fn no_command_replaces_the_bundle_that_it_reads() {
    let desk = with_trace();
    desk.run("convert home/m.ron m.cloudsketch");
    desk.write("outer.ron", &reading("m.cloudsketch/files/jobs.csv"));
    for model in ["m.cloudsketch", "outer.ron"] {
        for command in ["convert {} m.cloudsketch", "run {} --html m.cloudsketch"] {
            assert!(desk.refusal(&command.replace("{}", model)).contains("input"), "{command}");
        }
    }
    assert_eq!(desk.json("run m.cloudsketch")["makespan_s"], 10.0);
}

#[test]
fn a_study_of_a_bundle_resumes_and_runs_in_shards() {
    let desk = with_trace();
    desk.run("convert home/m.ron m.cloudsketch");
    let expected = desk.json("compare home/m.ron --runs 4 --out results");
    remove_home(&desk);
    assert!(desk.expect(0, "compare m.cloudsketch --runs 4 --out results").1.contains("resuming, with 4 runs"));
    for _ in 0..2 {
        desk.run("compare m.cloudsketch --runs 4 --out job --slurm 2");
    }
    desk.run("compare job/study.ron --out job --shard 1/2");
    desk.run("compare m.cloudsketch --runs 4 --out job --shard 2/2");
    assert_eq!(desk.json("compare job/study.ron --out job --merge"), expected);
}

#[test]
fn bundles_are_marked_against_a_lesson_in_a_bundle_or_a_link() {
    let desk = with_trace();
    let solved = |file| reading(file).replace(r#""vm", count: 2"#, r#""vm", count: 4"#);
    desk.write("class/dee.ron", &solved("jobs.csv"));
    desk.write("class/eve.cloudsketch", "PK");
    desk.write("home/solved.ron", &solved("jobs.csv"));
    desk.write("home/cheat.ron", &reading("less.csv"));
    desk.write("home/less.csv", "name,work (Gflop)\na,5\n");
    for (from, to) in [("lesson", "lesson"), ("solved", "class/ann"), ("m", "class/bob"), ("cheat", "class/cid")] {
        desk.run(&format!("convert home/{from}.ron {to}.cloudsketch"));
    }
    std::fs::rename(desk.path("class/bob.cloudsketch"), desk.path("class/bob.zip")).unwrap();
    let link = desk.run("convert lesson.cloudsketch --link https://example.org/");
    remove_home(&desk);
    let starts = [
        "file,",
        "ann.cloudsketch,met,5,",
        "bob.zip,missed,10,",
        "cid.cloudsketch,missed,5,The workloads",
        "dee.ron,met,5,",
        "eve.cloudsketch,error,",
    ];
    for lesson in ["lesson.cloudsketch", link.trim()] {
        let marks = desk.run(&format!("grade {lesson} class"));
        assert!(marks.lines().count() == 6 && marks.lines().zip(starts).all(|it| it.0.starts_with(it.1)), "{marks}");
    }
    assert!(desk.refusal("run lesson.cloudsketch").contains("a lesson, not a model"));
    assert!(desk.refusal("grade class/ann.cloudsketch class").contains("a model, not a lesson"));
}
