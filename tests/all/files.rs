//! `inspect`, `convert` and `--workload`.

use crate::{Desk, with_small_model};

#[test]
fn inspect_counts_what_a_file_holds() {
    let desk = Desk::new();
    for (file, key, value) in [
        ("jobs.swf", "core_seconds", 240.0),
        ("jobs.swf", "skipped", 2.0),
        ("workflow.dax", "critical_path_s", 9.0),
        ("workflow.json", "edges", 2.0),
        ("platform.xml", "hosts", 10.0),
    ] {
        desk.fetch(file);
        assert_eq!(desk.json(&format!("inspect {file}"))[key], value, "{file}");
    }
}

#[test]
fn every_format_converts_to_a_model_that_runs() {
    let desk = Desk::new();
    for (file, tasks) in [
        ("jobs.swf", 3),
        ("jobs.gwf", 2),
        ("tasks.csv", 3),
        ("trace.wmsx", 2),
        ("workflow.dax", 3),
        ("workflow.json", 3),
        ("cloud.imsx", 4),
        ("platform.xml", 0),
        ("load.txt", 0),
    ] {
        desk.fetch(file);
        desk.run(&format!("convert {file} converted.ron"));
        assert_eq!(desk.json("run converted.ron")["tasks"]["completed"], tasks, "{file}");
    }
}

#[test]
fn an_export_says_what_it_leaves_out() {
    let desk = Desk::new();
    assert!(desk.expect(0, "convert failures out.imsx").1.contains("cannot hold failures"));
    assert_eq!(desk.json("inspect out.imsx")["format"], "imsx");
    assert!(desk.refusal("convert failures out.pdf").contains(".ron"));
}

#[test]
fn a_trace_takes_the_place_of_the_workloads() {
    let desk = with_small_model();
    desk.fetch("jobs.swf");
    let tasks = &desk.json("run small.ron --workload jobs.swf")["tasks"];
    assert_eq!([&tasks["completed"], &tasks["failed"], &tasks["skipped"]], [1, 2, 2]);
}

#[test]
fn an_exported_trace_gives_the_same_run() {
    let desk = Desk::new();
    assert_eq!(desk.json("run first-cloud --trace tasks.csv"), desk.json("run first-cloud --workload tasks.csv"));
}

#[test]
fn convert_writes_relative_paths() {
    let desk = Desk::new();
    desk.fetch("jobs.swf");
    desk.write("deeper/keep", "");
    for (out, file) in [("model.ron", "jobs.swf"), ("deeper/model.ron", "../jobs.swf")] {
        desk.run(&format!("convert jobs.swf {out}"));
        assert!(desk.read(out).contains(&format!("file: {file:?}")), "{}", desk.read(out));
    }
}

#[test]
fn convert_replaces_no_input_and_loses_no_comment() {
    let desk = Desk::new();
    let model = r#"Model(version: 1, workloads: [Trace(name: "w", file: "flow.xml")]) // mine"#;
    desk.write("model.ron", model);
    desk.write("flow.xml", "<adag/>");
    for out in ["./model.ron", "flow.xml"] {
        assert!(desk.refusal(&format!("convert model.ron {out}")).contains("is an input"));
    }
    assert!(desk.expect(0, "convert first-cloud model.ron").1.contains("model.ron.bak"));
    assert_eq!([desk.read("model.ron.bak"), desk.read("flow.xml")], [model, "<adag/>"]);
}

#[test]
fn a_folder_of_load_traces_gives_a_vm_for_each_file() {
    let desk = Desk::new();
    (1..=5).for_each(|vm| desk.write(&format!("day/{vm}"), "10\n30\n"));
    desk.write("day/README", "Made up.");
    let found = desk.json("inspect day");
    assert_eq!([&found["traces"], &found["steps"]], [5, 2]);
    assert!(found["warnings"][0].as_str().unwrap().contains("README"));
    desk.run("convert day day.ron");
    assert_eq!(desk.json("run day.ron")["vms"]["placed"], 5);
}

#[test]
fn a_workbook_is_read_and_its_sheet_is_saved_in_the_model() {
    let desk = Desk::new();
    desk.fetch("lab.xlsx");
    let found = desk.json("inspect lab.xlsx");
    assert_eq!([&found["core_seconds"], &found["last_arrival_s"]], [90.0 + 127.5, 1800.0]);
    desk.run("convert lab.xlsx lab.ron --sheet Tuesday");
    assert_eq!(desk.json("run lab.ron")["tasks"]["completed"], 1);
}

#[test]
fn a_workbook_that_is_given_as_a_model_gives_its_sheet_of_hosts() {
    let desk = Desk::new();
    desk.fetch("cloud.xlsx");
    let (_, warnings) = desk.expect(0, "check cloud.xlsx");
    assert!(warnings.contains(r#"The sheet "Hosts" is read"#), "{warnings}");
}

#[test]
fn the_sheet_flag_applies_to_a_trace_of_the_model_that_names_no_sheet() {
    let desk = Desk::new();
    desk.fetch("lab.xlsx");
    // Monday has two tasks and Tuesday has one.
    for (own, flag, tasks) in [("", "", 2), ("", "--sheet Tuesday", 1), ("Monday", "--sheet Tuesday", 2)] {
        let model = format!(
            r#"Model(version: 1, hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
                workloads: [Trace(name: "w", file: "lab.xlsx", reading: (sheet: "{own}"))])"#
        );
        desk.write("model.ron", &model);
        assert_eq!(desk.json(&format!("run model.ron {flag}"))["tasks"]["completed"], tasks, "{own} {flag}");
    }
}
