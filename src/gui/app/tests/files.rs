//! No work is lost.

use std::fs;

use super::*;
use crate::gui::job::Job;

/// A window on a saved model, in which one host has been deleted since.
fn edited(folder: &Path) -> Window {
    small().save(folder.join("small.ron")).unwrap();
    let mut window = Window::in_folder(Some(folder));
    window.ask(Request::Read(folder.join("small.ron")));
    window.click("host b");
    window.press(Modifiers::NONE, Key::Delete);
    window
}

fn hosts_saved(folder: &Path) -> usize {
    Model::open(folder.join("small.ron")).unwrap().hosts.len()
}

#[test]
fn leaving_unsaved_work_asks_first() {
    let folder = tempfile::tempdir().unwrap();
    for (answer, closes, hosts) in [("Cancel", false, 2), ("Discard them", true, 2), ("Save", true, 1)] {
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
fn a_failed_save_is_told_and_the_work_stays_unsaved() {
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
fn work_is_offered_again_after_a_crash_and_not_while_its_window_lives() {
    let folder = tempfile::tempdir().unwrap();
    let window = edited(folder.path());
    assert!(!Window::in_folder(Some(folder.path())).shows("Recover"));
    let lost = window.model().to_ron();
    drop(window);
    let mut window = Window::in_folder(Some(folder.path()));
    window.click("Recover");
    assert_eq!(window.model().to_ron(), lost);
    assert_eq!(window.0.state().files.path, Some(folder.path().join("small.ron")));
}

#[test]
fn a_fault_on_another_thread_becomes_a_message() {
    let job = Job::<()>::start(&egui::Context::default(), |_| panic!("a broken rule"));
    let message = std::iter::repeat_with(|| job.poll()).flatten().next().unwrap().unwrap_err();
    assert!(message.contains("a broken rule") && message.contains("unharmed"));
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
