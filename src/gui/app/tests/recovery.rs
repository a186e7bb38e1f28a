//! Unsaved work is recovered after a crash, and a minimised window asks before it closes.

use std::fs;

use egui::{RawInput, ViewportCommand, ViewportEvent, ViewportId, ViewportInfo};

use super::*;

impl Window {
    /// What eframe does for a minimised window, in place of a frame.
    fn minimised(&mut self, events: &[ViewportEvent]) -> Vec<ViewportCommand> {
        let (mut input, context) = (RawInput::default(), self.0.ctx.clone());
        let info = ViewportInfo { minimized: Some(true), events: events.into(), ..ViewportInfo::default() };
        input.viewports.insert(ViewportId::ROOT, info);
        let output = context.run_logic(&input, |context| self.0.state_mut().work_while_hidden(context));
        output.viewport_commands.into_values().flatten().collect()
    }

    fn reopened(folder: &Path) -> Self {
        let mut window = Self::in_folder(Some(folder));
        window.ask(Request::Read(folder.join("small.ron")));
        window
    }
}

#[test]
fn a_minimised_window_comes_back_to_ask_about_unsaved_work() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    let commands = window.minimised(&[ViewportEvent::Close]);
    assert!(commands.contains(&ViewportCommand::CancelClose) && commands.contains(&ViewportCommand::Minimized(false)));
    window.settle();
    window.click("Save");
    assert!(window.0.state().files.closing);
    assert_eq!(Model::open(folder.path().join("small.ron")).unwrap().hosts.len(), 1);
    assert!(!Window::with(small()).minimised(&[ViewportEvent::Close]).contains(&ViewportCommand::CancelClose));
}

#[test]
fn closing_keeps_what_was_being_typed() {
    let mut window = Window::with(small());
    for label in ["VM vm", "VMs"] {
        window.click(label);
    }
    window.0.event(egui::Event::Text("7".into()));
    window.settle();
    assert!(window.minimised(&[ViewportEvent::Close]).contains(&ViewportCommand::CancelClose));
    window.settle();
    assert!(window.shows("Save your changes?") && window.model().vms[0].count == 7);
}

#[test]
fn the_last_edit_is_copied_while_the_window_is_minimised() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    for seed in [77, 78] {
        window.0.state_mut().session.document.edit("Seed", |model| model.seed = seed);
        job::settle(&window.0.ctx.clone(), || _ = window.minimised(&[]));
    }
    drop(window);
    let mut window = Window::in_folder(Some(folder.path()));
    window.click("Recover");
    assert_eq!(window.model().seed, 78);
}

#[test]
fn work_is_offered_again_after_a_crash_and_not_while_its_window_is_open() {
    let folder = tempfile::tempdir().unwrap();
    let window = edited(folder.path());
    assert!(
        !Window::in_folder(Some(folder.path())).shows("Recover") && !Window::reopened(folder.path()).shows("Recover")
    );
    let lost = window.model().to_ron();
    drop(window);
    let mut window = Window::in_folder(Some(folder.path()));
    window.click("Recover");
    assert_eq!(window.model().to_ron(), lost);
    assert_eq!(window.0.state().session.origin.path, Some(folder.path().join("small.ron")));
}

#[test]
fn opening_the_same_file_offers_the_work() {
    for (answer, hosts, offered_again) in [("Recover", 1, true), ("Discard it", 2, false), ("Not now", 2, true)] {
        let folder = tempfile::tempdir().unwrap();
        drop(edited(folder.path()));
        let mut window = Window::reopened(folder.path());
        window.click(answer);
        assert_eq!(window.model().hosts.len(), hosts, "{answer}");
        drop(window);
        assert_eq!(Window::reopened(folder.path()).shows("Recover unsaved work?"), offered_again, "{answer}");
    }
}

#[test]
fn an_older_window_offers_the_work_under_another_name_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::in_folder(Some(folder.path()));
    drop(edited(folder.path()));
    let _on_its_start_page = Window::in_folder(Some(folder.path()));
    window.ask(Request::Read(folder.path().join("recovery/../small.ron")));
    window.click("Recover");
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(Model::open(folder.path().join("small.ron")).unwrap().hosts.len(), 1);
    assert_eq!(fs::read_dir(folder.path().join("recovery")).unwrap().count(), 0);
}

#[test]
fn work_on_a_file_that_was_damaged_since_is_offered_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    drop(edited(folder.path()));
    fs::write(folder.path().join("small.ron"), "Model(").unwrap();
    let mut window = Window::reopened(folder.path());
    assert!(window.shows("has changed since then"));
    window.click("Recover");
    window.press(Modifiers::COMMAND, Key::S);
    assert!(window.model().hosts.len() == 1 && window.shows("Overwrite"));
}

#[test]
fn a_cancelled_recovery_keeps_the_work() {
    let folder = tempfile::tempdir().unwrap();
    drop(edited(folder.path()));
    let mut window = Window::in_folder(Some(folder.path()));
    for label in ["Empty canvas", "Add Host"] {
        window.click(label);
    }
    window.ask(Request::Read(folder.path().join("small.ron")));
    for label in ["Recover", "Cancel", "Add Host"] {
        window.click(label);
    }
    assert!(Window::reopened(folder.path()).shows("Recover unsaved work?"));
}

#[test]
fn a_copy_of_the_first_release_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let path = serde_json::to_string(&folder.path().join("small.ron")).unwrap();
    fs::create_dir(folder.path().join("recovery")).unwrap();
    fs::write(folder.path().join("recovery/1-1.ron"), format!("// Unsaved work on {path}\n{}", small().to_ron()))
        .unwrap();
    let mut window = Window::reopened(folder.path());
    window.click("Recover");
    assert_eq!(window.model().to_ron(), small().to_ron());
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_whose_name_is_not_unicode_is_remembered_and_recovered() {
    use std::os::unix::ffi::OsStrExt;
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    fs::create_dir(&folder).unwrap();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/jobs.swf"), folder.join("jobs.swf")).unwrap();
    let mut window = edited(&folder);
    let trace = model(r#"workloads: [Trace(name: "log", file: "jobs.swf")]"#).workloads;
    window.0.state_mut().session.document.edit("Use a log", |model| model.workloads = trace);
    window.0.run_steps(12);
    window.settle();
    let stored: Preferences = ron::from_str(&ron::to_string(&window.0.state().preferences).unwrap()).unwrap();
    assert_eq!((stored.recent, stored.folder), (vec![folder.join("small.ron")], Some(folder.clone())));
    drop(window);

    let mut window = Window::reopened(&folder);
    window.click("Recover");
    assert_eq!(window.report().summary.tasks.submitted, 3);
    window.press(Modifiers::COMMAND, Key::S);
    assert!(fs::read_to_string(folder.join("small.ron")).unwrap().contains(r#"file: "jobs.swf""#));
}

#[test]
fn preferences_of_the_first_release_are_read() {
    let stored: Preferences = ron::from_str(r#"(live:false,recent:["/a/b.ron"],folder:Some("/a"))"#).unwrap();
    assert_eq!((stored.live, stored.recent, stored.folder), (false, vec!["/a/b.ron".into()], Some("/a".into())));
}
