//! No work is lost.

use std::fs;

use super::*;
use crate::gui::platform::job::Job;
use crate::gui::state::command::{Command, Export};

fn hosts_saved(folder: &Path) -> usize {
    Model::open(folder.join("small.ron")).unwrap().hosts.len()
}

#[test]
fn leaving_unsaved_work_asks_first() {
    for (answer, closes, hosts) in [("Cancel", false, 2), ("Discard them", true, 2), ("Save", true, 1)] {
        let folder = tempfile::tempdir().unwrap();
        let mut window = edited(folder.path());
        window.press(Modifiers::COMMAND, Key::Q);
        window.click(answer);
        assert_eq!((window.0.state().files.closing, hosts_saved(folder.path())), (closes, hosts), "{answer}");
    }
}

#[test]
fn a_file_that_another_program_changed_is_overwritten_only_when_the_user_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    Model::blank().save(folder.path().join("small.ron")).unwrap();
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(hosts_saved(folder.path()), 0);
    window.click("Overwrite");
    assert_eq!(hosts_saved(folder.path()), 1);
}

#[test]
fn a_failed_save_is_reported_and_the_work_stays_unsaved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    let file = folder.path().join("small.ron");
    let mut permissions = fs::metadata(&file).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&file, permissions).unwrap();
    window.press(Modifiers::COMMAND, Key::S);
    assert!(window.shows("read-only") && window.0.state().session.document.is_modified());
    assert_eq!(hosts_saved(folder.path()), 2);
}

#[test]
fn a_panic_on_another_thread_becomes_a_message() {
    let job = Job::<()>::start(&egui::Context::default(), |_| panic!("a broken rule"));
    let message = std::iter::repeat_with(|| job.poll()).flatten().next().unwrap().unwrap_err();
    assert!(message.contains("a broken rule") && message.contains("has not changed"));
}

#[test]
fn a_file_that_cannot_be_read_leaves_the_model_open() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    fs::write(folder.path().join("bad.ron"), "Model(version: 1,\nhots: [])").unwrap();
    window.ask(Request::Read(folder.path().join("bad.ron")));
    assert!(window.shows("line 2") && window.model().hosts.len() == 1);
}

#[test]
fn a_log_is_previewed_and_gets_a_cloud_to_run_on() {
    let mut window = Window::in_folder(None);
    window.ask(Request::Read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/jobs.swf").into()));
    assert!(window.shows("no run time"));
    window.click("Use as a workload");
    assert_eq!(window.report().summary.tasks.completed, 3);
}

#[test]
fn pasted_cells_become_tasks_once_their_unit_is_given() {
    let mut window = Window::with(small());
    window.0.event(egui::Event::Paste("Work\tCores\n30\t1\n".into()));
    window.settle();
    assert!(!window.shows("Use as a workload"));
    window.enter("Unit of Work", "Gflop");
    window.click("Use as a workload");
    assert_eq!(window.report().summary.makespan_s, 40.0);
}

#[test]
fn a_table_is_exported_with_the_mark_that_excel_needs() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    let table = crate::report::table::Table::new("Hosts", 1).text("name", "Name", |_| "São");
    window.ask(Request::save_csv(table));
    window.click("Save");
    assert_eq!(fs::read_to_string(folder.path().join("hosts.csv")).unwrap(), "\u{feff}name\nSão\n");
}

#[test]
fn the_file_dialog_lists_spreadsheets_in_the_colours_of_the_theme() {
    fn has_black_field(shape: &egui::Shape) -> bool {
        match shape {
            egui::Shape::Vec(shapes) => shapes.iter().any(has_black_field),
            egui::Shape::Rect(rect) => rect.fill.a() > 200 && rect.fill.r() < 80,
            _ => false,
        }
    }
    let folder = tempfile::tempdir().unwrap();
    ["a.xlsx", "b.ods"].iter().for_each(|name| fs::write(folder.path().join(name), "").unwrap());
    let mut window = Window::in_folder(Some(folder.path()));
    window.ask(Request::open(small()));
    window.click("Prices");
    window.0.ctx.set_theme(egui::Theme::Light);
    window.settle();
    let black = |window: &Window| window.0.output().shapes.iter().filter(|it| has_black_field(&it.shape)).count();
    let before = black(&window);
    window.press(Modifiers::COMMAND, Key::I);
    // The dialog lists the folder on a thread of its own.
    for _ in 0..1000 {
        if !window.shows("a.xlsx") {
            std::thread::sleep(std::time::Duration::from_millis(10));
            window.0.step();
        }
    }
    assert!(window.shows("b.ods") && black(&window) == before);
}

#[test]
fn saving_over_comments_asks_and_keeps_a_backup() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) = (folder.path().join("small.ron"), format!("// For week 3.\n{}", small().to_ron()));
    let mut window = Window::in_folder(Some(folder.path()));
    fs::write(&file, &text).unwrap();
    window.ask(Request::Read(file.clone()));
    window.click("host b");
    window.press(Modifiers::NONE, Key::Delete);
    window.press(Modifiers::COMMAND, Key::S);
    window.click("Cancel");
    assert_eq!(fs::read_to_string(&file).unwrap(), text);
    window.press(Modifiers::COMMAND, Key::Q);
    for label in ["Save", "Save and keep a backup"] {
        window.click(label);
    }
    assert_eq!(fs::read_to_string(folder.path().join("small.ron.bak")).unwrap(), text);
    assert!(hosts_saved(folder.path()) == 1 && window.0.state().files.closing);
}

/// Answers the open file dialog with the name of a file that exists.
fn overwrite(window: &mut Window, name: &str) {
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window.0.event(egui::Event::Text(name.into()));
    window.settle();
    for label in ["Save", "Overwrite"] {
        window.click(label);
    }
}

#[test]
fn a_name_gets_its_extension_and_replaces_a_file_only_after_the_question() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    for (command, file) in [(Command::SaveAs, "lab 1.2.ron"), (Command::Export(Export::DiagramSvg), "lab 1.2.svg")] {
        let file = folder.path().join(file);
        let save = |window: &mut Window| {
            window.ask(Request::Do(command));
            window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
            window.0.event(egui::Event::Text("lab 1.2".into()));
            window.settle();
            window.click("Save");
        };
        save(&mut window);
        assert!(file.is_file() && !folder.path().join("lab 1.2").exists());
        fs::write(&file, "").unwrap();
        save(&mut window);
        window.click("Save");
        assert_eq!(fs::read(&file).unwrap(), b"");
        window.click("Overwrite");
        assert_ne!(fs::read(&file).unwrap(), b"");
    }
}

#[test]
fn nothing_is_exported_or_saved_over_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/jobs.swf"), folder.path().join("jobs.swf")).unwrap();
    fs::write(folder.path().join("old.svg"), "").unwrap();
    let mut window = edited(folder.path());
    let trace = model(r#"workloads: [Trace(name: "log", file: "jobs.swf")]"#).workloads;
    window.0.state_mut().session.document.edit("Use a log", |model| model.workloads = trace);
    let export = Command::Export(Export::DiagramSvg);
    for (command, name) in [(export, "small.ron"), (export, "jobs.swf"), (Command::SaveAs, "jobs.swf")] {
        let before = read(name);
        window.ask(Request::Do(command));
        overwrite(&mut window, name);
        assert!(window.shows("is an input") && read(name) == before, "{command:?} over {name}");
        window.click("Close");
    }
    window.ask(Request::Do(export));
    overwrite(&mut window, "old.svg");
    assert!(read("old.svg").starts_with(b"<svg"));
}

#[test]
fn an_imported_model_is_not_exported_over_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) = (folder.path().join("small.xml"), crate::formats::export::to_simgrid(&small()).unwrap().text);
    fs::write(&file, &text).unwrap();
    let mut window = Window::in_folder(Some(folder.path()));
    window.ask(Request::Read(file.clone()));
    window.click("Open as a model");
    for command in [Command::Export(Export::DiagramSvg), Command::SaveAs] {
        window.ask(Request::Do(command));
        overwrite(&mut window, "small.xml");
        assert!(window.shows("is an input") && fs::read_to_string(&file).unwrap() == text, "{command:?}");
        window.click("Close");
    }
}

#[test]
fn a_slurm_job_does_not_replace_the_open_model() {
    let folder = tempfile::tempdir().unwrap();
    let write_job = |window: &mut Window| {
        window.press(Modifiers::COMMAND, Key::Num3);
        window.0.state_mut().session.picked = Some((egui::Id::new("slurm"), folder.path().into()));
        window.settle();
    };
    let mut window = Window::with(small());
    write_job(&mut window);
    let mut files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
    let file = files.find(|file| file.extension().is_some_and(|it| it == "ron")).unwrap();
    let before = fs::read(&file).unwrap();
    window.ask(Request::Read(file.clone()));
    window.0.state_mut().session.document.edit("Seed", |model| model.seed += 1);
    write_job(&mut window);
    assert!(window.shows("is an input") && fs::read(&file).unwrap() == before);
}

#[test]
fn each_file_that_is_found_beside_the_model_gets_a_notice() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.swf", "b.swf"] {
        fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/jobs.swf"), folder.path().join(name)).unwrap();
    }
    let traces = r#"workloads: [Trace(name: "a", file: "/gone/a.swf"), Trace(name: "b", file: "/gone/b.swf")]"#;
    fs::write(folder.path().join("moved.ron"), model(traces).to_ron()).unwrap();
    let mut window = Window::in_folder(None);
    window.ask(Request::Read(folder.path().join("moved.ron")));
    assert!(window.shows("/gone/a.swf is missing") && window.shows("/gone/b.swf is missing"));
}

#[test]
fn a_lesson_file_stays_protected_after_a_restart_and_a_recovery() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) = (
        folder.path().join("lesson.ron"),
        fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lessons/autoscaling.ron")).unwrap(),
    );
    fs::write(&file, &text).unwrap();
    let assert_protected = |window: &mut Window| {
        window.ask(Request::Do(Command::Export(Export::DiagramSvg)));
        overwrite(window, "lesson.ron");
        assert!(window.shows("is an input") && fs::read(&file).unwrap() == text);
        window.click("Close");
    };
    let mut window = Window::in_folder(Some(folder.path()));
    window.ask(Request::Read(file.clone()));
    window.click("Start the lesson again");
    assert_protected(&mut window);
    window.click("About half");
    drop(window);
    let mut window = Window::in_folder(Some(folder.path()));
    window.click("Recover");
    assert_protected(&mut window);
}
