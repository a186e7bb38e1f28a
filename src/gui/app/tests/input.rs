//! Keys and clicks act only on what the user sees.

use super::*;
use crate::gui::state::command::Command;
use crate::model::workload::Workload;

#[test]
fn closing_why_with_a_double_click_deletes_nothing() {
    let start = small();
    let mut window = Window::with(start.clone());
    for label in ["VM vm", "Why?"] {
        window.click(label);
    }
    let close = window.at("Close Why?");
    window.double_click("Close Why?");
    assert!(window.0.get_by_label("Back to the whole model").rect().contains(close) && *window.model() == start);
    window.click("Delete");
    assert!(window.model().vms.is_empty());
}

#[test]
fn a_double_click_deletes_one_workload_and_leaves_a_new_dialog_open() {
    let mut cloud = small();
    cloud.workloads.push(Workload::Random(Default::default()));
    let mut window = Window::with(cloud);
    window.ask(Request::Reveal(window.model().workloads[0].id()));
    window.double_click("Delete");
    assert_eq!(window.model().workloads.len(), 1);
    window.click("Help");
    window.double_click("About CloudSketch");
    assert!(window.shows("Licence"));
}

#[test]
fn a_control_that_stays_takes_both_clicks() {
    let mut window = Window::with(small());
    window.double_click("Add Host");
    assert_eq!(window.model().hosts.len(), 4);
}

#[test]
fn keys_do_nothing_behind_a_menu_or_a_dialog() {
    let covers: [fn(&mut Window); 5] = [
        |window| window.click("Edit"),
        |window| window.click("Presets"),
        |window| window.click_at(window.at("host a"), egui::PointerButton::Secondary, Modifiers::NONE),
        |window| window.ask(Request::Do(Command::About)),
        |window| window.ask(Request::Do(Command::Open)),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (index, cover) in covers.into_iter().enumerate() {
        let (start, mut window) = (small(), Window::in_folder(Some(folder.path())));
        window.ask(Request::open(start.clone()));
        window.click("host a");
        cover(&mut window);
        for key in [Key::ArrowRight, Key::ArrowDown, Key::Delete] {
            window.press(Modifiers::NONE, key);
        }
        window.press(Modifiers::COMMAND, Key::D);
        window.press(Modifiers::NONE, Key::Escape);
        assert!(*window.model() == start, "{index}");
        assert_eq!(window.0.state().session.document.selection.len(), 1, "{index}");
    }
}

#[test]
fn arrow_keys_move_through_an_open_menu() {
    let mut window = Window::with(small());
    window.click("View");
    for key in [Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::ArrowUp, Key::Enter] {
        window.press(Modifiers::NONE, key);
    }
    assert_eq!(window.0.state().views.view, crate::gui::state::command::View::Results);
}

#[test]
fn a_replay_stands_still_behind_a_menu() {
    let mut window = Window::with(small());
    window.press(Modifiers::NONE, Key::Home);
    window.click("View");
    for key in [Key::Period, Key::Period, Key::Period, Key::Space] {
        window.press(Modifiers::NONE, key);
    }
    assert!(window.0.state().session.time_cursor == Some(0.0) && !window.shows("Pause"));
}
