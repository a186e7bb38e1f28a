//! Bundles and links.

use std::fs;

use egui::{Event, OutputCommand};

use super::*;
use crate::formats::bundle::Bundle;
use crate::formats::link;
use crate::gui::state::command::Command;
use crate::lesson::{self, Lesson};
use crate::model::log::Reading;

const SITE: &str = "https://example.org/lab/";

/// A window on `lab.ron`, which reads two tasks from `jobs.csv`.
fn with_trace(folder: &Path) -> Window {
    fs::write(folder.join("jobs.csv"), "name,work (Gflop)\na,5\nb,5\n").unwrap();
    let workloads = vec![crate::formats::trace(&folder.join("jobs.csv"), &Reading::default())];
    Model { workloads, ..model(r#"vmms: [(name: "vmm")], hosts: [(name: "a", cores: 64, speed: "1 Gflop/s")]"#) }
        .save(folder.join("lab.ron"))
        .unwrap();
    let mut window = Window::in_folder(Some(folder));
    window.ask(Request::Read(folder.join("lab.ron")));
    window
}

impl Window {
    fn choose_in_file_menu(&mut self, label: &str) {
        self.click("File");
        self.click(label);
    }

    /// What the next few frames put on the clipboard.
    fn copied(&mut self) -> Option<String> {
        let mut texts = Vec::new();
        for _ in 0..4 {
            self.0.step();
            texts.extend(self.0.output().platform_output.commands.iter().filter_map(|command| match command {
                OutputCommand::CopyText(text) => Some(text.clone()),
                _ => None,
            }));
        }
        texts.pop()
    }

    pub(super) fn copy_link(&mut self) -> Option<String> {
        self.0.state_mut().preferences.site = Some(SITE.into());
        self.0.state_mut().session.request(Request::Do(Command::CopyLink));
        self.copied()
    }

    fn paste_text(&mut self, text: &str) {
        self.0.event(Event::Paste(text.into()));
        self.settle();
    }
}

#[test]
fn a_bundle_is_saved_opened_and_saved_again_with_a_new_file() {
    let folder = tempfile::tempdir().unwrap();
    let (bundle, more) = (folder.path().join("lab.cloudsketch"), folder.path().join("more.csv"));
    let mut window = with_trace(folder.path());
    window.choose_in_file_menu("Save as a bundle…");
    window.click("Save");
    assert!(window.shows("The bundle includes") && window.shows("jobs.csv"));
    assert_eq!(window.0.state().preferences.recent[0], bundle);
    fs::remove_file(folder.path().join("jobs.csv")).unwrap();

    let mut window = Window::in_folder(Some(folder.path()));
    window.ask(Request::Read(bundle.clone()));
    assert_eq!(window.report().summary.tasks.completed, 2);
    fs::write(&more, "name,work (Gflop)\nc,5\n").unwrap();
    window.ask(Request::Read(more.clone()));
    window.click("Use as a workload");
    let tasks = window.report().summary.tasks.completed;
    window.press(Modifiers::COMMAND, Key::S);
    assert!(window.shows("more.csv") && !window.0.state().session.document.is_modified());
    fs::remove_file(more).unwrap();
    window.ask(Request::Read(bundle));
    assert_eq!(window.report().summary.tasks.completed, tasks);
    assert!(window.model().to_ron().contains("files/more.csv"));
}

#[test]
fn a_save_that_drops_a_file_from_the_bundle_keeps_a_backup() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, backup) = (with_trace(folder.path()), folder.path().join("lab.cloudsketch.bak"));
    window.ask(Request::Do(Command::SaveBundle));
    window.click("Save");
    window.press(Modifiers::COMMAND, Key::S);
    assert!(!backup.exists());
    window.0.state_mut().session.document.edit("Delete", |model| model.workloads.clear());
    window.press(Modifiers::COMMAND, Key::S);
    assert!(window.shows("kept lab.cloudsketch.bak"));
    window.ask(Request::Read(backup));
    assert_eq!(window.report().summary.tasks.completed, 2);
}

#[test]
fn in_a_lesson_either_the_model_or_the_lesson_is_bundled() {
    for (answer, is_lesson) in [("My work…", false), ("The lesson…", true)] {
        let folder = tempfile::tempdir().unwrap();
        let mut window = Window::in_folder(Some(folder.path()));
        window.ask(Request::lesson(&lesson::built_in()[0]));
        window.ask(Request::Do(Command::SaveBundle));
        window.click(answer);
        window.click("Save");
        let path = folder.path().join(window.0.state().file_name("cloudsketch"));
        assert_eq!(Model::open(&path).is_ok(), !is_lesson);
        window.ask(Request::Read(path));
        assert!(window.0.state().session.lesson().is_some());
    }
}

#[test]
fn the_site_is_asked_for_until_it_is_an_address_and_then_remembered() {
    let mut window = Window::with(small());
    // This stands for no site, also in a build that has a default.
    window.0.state_mut().preferences.site = Some(String::new());
    window.choose_in_file_menu("Copy link");
    window.write("example.org");
    assert!(window.shows("must begin with https://"));
    window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window.0.event(Event::Text(SITE.into()));
    window.settle();
    window.0.input_mut().events.push(Event::Key {
        key: Key::Enter,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    });
    let link = window.copied().unwrap();
    assert!(link.starts_with(SITE) && window.shows("Copied a link to this model"));
    assert_eq!(window.0.state().preferences.site.as_deref(), Some(SITE));

    let mut other = Window::in_folder(None);
    other.choose_in_file_menu("Open a link…");
    other.write(&link);
    assert_eq!(other.model().to_ron(), window.model().to_ron());
}

#[test]
fn a_link_never_replaces_unsaved_work_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    let link = link::encode(SITE, &Bundle::of_model(&small()).unwrap()).unwrap();
    window.paste_text(&link[..link.len() - 9]);
    assert!(window.shows("cut off") && !window.shows("Save your changes?"));
    window.click("Close");
    for (answer, hosts) in [("Cancel", 1), ("Discard them", 2)] {
        window.paste_text(&link);
        window.click(answer);
        assert_eq!(window.model().hosts.len(), hosts);
    }
    assert_eq!(window.0.state().session.origin.path, None);
}

#[test]
fn every_lesson_comes_back_from_its_link() {
    for lesson in lesson::built_in() {
        let link = link::encode(SITE, &lesson.to_bundle().unwrap()).unwrap();
        let opened = Lesson::of_document(&link::decode(&link, None).unwrap()).unwrap();
        assert_eq!(opened.to_bundle().unwrap().text, lesson.to_bundle().unwrap().text);
        assert_eq!((&opened.exercise, opened.start.to_ron()), (&lesson.exercise, lesson.start.to_ron()));
    }
    let mut window = Window::in_folder(None);
    window.ask(Request::lesson(&lesson::built_in()[0]));
    let link = window.copy_link().unwrap();
    assert!(window.shows("Copied a link to the lesson"));
    let mut other = Window::in_folder(None);
    other.ask(Request::OpenLink(link));
    assert!(other.0.state().session.lesson().is_some());
}

#[test]
fn work_on_the_files_of_a_link_is_recovered_after_a_crash() {
    let (home, away) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut sender = with_trace(home.path());
    let link = sender.copy_link().unwrap();
    assert!(sender.shows("The link includes"));
    fs::remove_file(home.path().join("jobs.csv")).unwrap();
    assert!(sender.copy_link().is_none() && sender.shows("No link was copied"));

    let mut window = Window::in_folder(Some(away.path()));
    window.ask(Request::OpenLink(link));
    window.0.state_mut().session.document.edit("Seed", |model| model.seed = 9);
    window.settle();
    drop(window);
    let mut window = Window::in_folder(Some(away.path()));
    window.click("Recover");
    assert!(window.model().folder.starts_with(away.path()));
    assert_eq!((window.model().seed, window.report().summary.tasks.completed), (9, 2));
}
