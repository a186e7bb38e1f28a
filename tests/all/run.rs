//! `run` and `check`.

use crate::{Desk, SMALL, with_small_model};

#[test]
fn a_run_prints_its_summary_and_writes_its_tables() {
    let desk = with_small_model();
    let summary = desk.json("run small.ron --out results --html report.html --allocation round-robin");
    assert_eq!(
        [&summary["makespan_s"], &summary["turnaround_s"]["mean"], &summary["cost"]["total"]],
        [10.0, 7.5, 20.0]
    );
    assert_eq!(serde_json::from_str::<serde_json::Value>(&desk.read("results/summary.json")).unwrap(), summary);
    assert_eq!(desk.read("results/tasks.csv").lines().count(), 5);
    assert!(desk.read("results/vms.csv").contains("host-2"));
    assert!(desk.read("report.html").contains("<svg"));
    assert!(desk.run("run small.ron").contains("Makespan"));
}

#[test]
fn a_seed_gives_the_same_bytes_and_another_seed_others() {
    let desk = Desk::new();
    let [first, again, other] = [1, 1, 2].map(|seed| desk.run(&format!("run first-cloud --json --seed {seed}")));
    assert!(first == again && first != other);
}

#[test]
fn bad_input_names_the_file_the_place_and_the_cause() {
    let desk = with_small_model();
    desk.write("typo.ron", &SMALL.replace("cores:", "coers:"));
    desk.write("lost.ron", &SMALL.replace(r#"name: "vm","#, r#"name: "vm", host: "hots","#));
    for (command, words) in [
        ("run typo.ron", r#"typo.ron, line 2, column 38: unknown field "coers"; did you mean "cores"?"#),
        ("run lost.ron", r#"Did you mean "host"?"#),
        ("check lost.ron", "lost.ron cannot run"),
        ("run missing.ron", "missing.ron: no such file"),
        ("run small.ron --scheduling workque", "Did you mean workqueue?"),
    ] {
        let message = desk.refusal(command);
        assert!(message.contains(words), "{command}: {message}");
    }
    assert_eq!(desk.run("check small.ron"), "small.ron can run.\n");
}

#[test]
fn results_that_cannot_be_written_are_a_failure_of_another_kind() {
    assert!(with_small_model().expect(1, "run small.ron --out small.ron").1.contains("cannot make the folder"));
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_display_the_program_points_to_its_command_line() {
    assert!(Desk::new().expect(1, "").1.contains("cloudsketch run MODEL"));
}

#[test]
fn completions_know_the_verbs() {
    assert!(Desk::new().run("completions bash").contains("compare"));
}

#[test]
fn flags_say_how_to_read_a_workload() {
    let desk = with_small_model();
    desk.write("jobs.csv", "name;work (Gflop)\na;1.500\n");
    desk.write("dated.csv", "arrival,work (Gflop)\n01/01/2025,1\n01/02/2025,1\n");
    desk.write(
        "own.ron",
        &SMALL.replace(
            r#"Random(name: "batch", count: 4, work: Fixed("5 Gflop"))"#,
            r#"Trace(name: "t", file: "jobs.csv")"#,
        ),
    );
    for (flags, makespan) in [
        ("small.ron --workload jobs.csv --decimals point", 1.5),
        ("small.ron --workload jobs.csv --decimals comma", 1500.0),
        ("own.ron --decimals comma", 1500.0),
        ("small.ron --workload dated.csv --dates month-first", 86_401.0),
        ("small.ron --workload dated.csv --dates day-first", 31.0 * 86_400.0 + 1.0),
    ] {
        assert_eq!(desk.json(&format!("run {flags}"))["makespan_s"], makespan, "{flags}");
        let study = desk.json(&format!("compare {flags} --runs 1"));
        assert_eq!(study["variants"][0]["metrics"]["makespan_s"]["mean"], makespan, "{flags}");
    }
    std::fs::write(desk.path("greek.csv"), b"name,work (Gflop)\n\xe1,1\n").unwrap();
    assert!(desk.run("explain small.ron --workload greek.csv --encoding windows-1253 --task α").contains("1 Gflop"));
}

#[test]
fn a_trace_reads_back_with_names_that_look_like_formulas() {
    let desk = Desk::new();
    for name in ["=a", "a;=b", r"a\t+b", r"a\n@b", "a;\u{a0}=b"] {
        // Both tasks are pinned to the second VM, so they run one after the other: 2 × 5 s.
        let task = format!(r#"(work: "5 Gflop", vm: "{name}")"#);
        let model = format!(
            r#"Model(version: 1, hosts: [(name: "h", cores: 2, speed: "1 Gflops")], vmms: [(name: "m")],
                vms: [(name: "other"), (name: "{name}")], workloads: [Tasks(name: "w", tasks: [{task}, {task}])])"#
        );
        desk.write("model.ron", &model);
        desk.run("run model.ron --trace trace.csv");
        assert_eq!(desk.json("run model.ron --workload trace.csv")["makespan_s"], 10.0, "{name}");
    }
}
