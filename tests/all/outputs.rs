//! No output replaces an input, or someone else's file.

use crate::{Desk, SMALL, with_small_model};

const JOBS: &str = "name,work (Gflop)\na,5\n";

#[test]
fn no_output_replaces_an_input() {
    let desk = with_small_model();
    desk.write("tasks.csv", JOBS);
    desk.write("loads/a", "50\n");
    desk.write("traced.ron", &SMALL.replace(r#""vm","#, r#""vm", load_trace: "loads","#));
    for command in [
        "run small.ron --workload tasks.csv --out .",
        "run small.ron --workload tasks.csv --trace loads/../tasks.csv",
        "run small.ron --html ./small.ron",
        "compare small.ron --html small.ron",
        "run traced.ron --html loads/a",
        "run traced.ron --out loads",
    ] {
        assert!(desk.refusal(command).contains("input"), "{command}");
    }
    assert_eq!([desk.read("small.ron"), desk.read("tasks.csv"), desk.read("loads/a")], [SMALL, JOBS, "50\n"]);
    assert!(!desk.path("summary.json").exists());
}

#[test]
#[cfg(unix)]
fn an_input_is_known_through_its_links() {
    let desk = with_small_model();
    std::os::unix::fs::symlink("small.ron", desk.path("soft")).unwrap();
    std::fs::hard_link(desk.path("small.ron"), desk.path("hard")).unwrap();
    for command in ["run small.ron --html soft", "run soft --html small.ron", "run small.ron --trace hard"] {
        assert!(desk.refusal(command).contains("which is an input"), "{command}");
    }
}

#[test]
fn no_output_replaces_another() {
    let desk = with_small_model();
    for command in ["run small.ron --html a --trace ./a", "run small.ron --out o --trace o/tasks.csv"] {
        assert!(desk.refusal(command).contains("another output"), "{command}");
    }
}

#[test]
fn a_folder_is_refused_if_a_file_of_someone_else_is_in_the_way() {
    for file in ["summary.json", "tasks.csv", "hosts.csv"] {
        let desk = with_small_model();
        desk.run("run small.ron --out results");
        desk.write(&format!("results/{file}"), "mine");
        let vms = desk.read("results/vms.csv");
        assert!(desk.refusal("run first-cloud --out results").contains(file));
        assert_eq!([desk.read(&format!("results/{file}")), desk.read("results/vms.csv")], ["mine", &vms]);
    }
}

#[test]
fn a_second_run_leaves_nothing_of_the_first_and_all_else() {
    let desk = with_small_model();
    desk.run("run first-cloud --out results");
    assert!(desk.path("results/links.csv").exists());
    desk.write("results/users.csv", "mine");
    desk.run("run small.ron --out results");
    let files = std::fs::read_dir(desk.path("results")).unwrap().map(|entry| entry.unwrap().file_name());
    let files: std::collections::BTreeSet<_> = files.collect();
    assert!(files.iter().eq(["hosts.csv", "summary.json", "tasks.csv", "transfers.csv", "users.csv", "vms.csv"]));
    assert_eq!(desk.read("results/users.csv"), "mine");
}

#[test]
fn a_byte_order_mark_needs_its_flag() {
    let desk = Desk::new();
    desk.write("class/small.ron", SMALL);
    for (flag, has_mark) in [("--bom", true), ("", false)] {
        desk.run(&format!("run class/small.ron --out o --trace trace.csv {flag}"));
        desk.run(&format!("compare class/small.ron --runs 1 --out o {flag}"));
        let files = ["o/tasks.csv", "o/runs.csv", "trace.csv"].map(|file| desk.read(file));
        for text in files.into_iter().chain([desk.run(&format!("grade cost class {flag}"))]) {
            assert_eq!(text.starts_with('\u{feff}'), has_mark, "{text}");
        }
        assert!(desk.read("o/summary.json").starts_with('{'));
    }
}
