//! Menus, pickers, dialogs and the start page, without the pointer.

use egui::Popup;

use super::*;
use crate::gui::state::command::View;
use crate::model::policies::Scheduling;

impl Window {
    /// The name of the widget that has the focus.
    pub(super) fn focused(&self) -> String {
        use egui_kittest::kittest::NodeT;
        let focused = self.0.query_all_by(|node| node.is_focused()).last();
        focused.and_then(|node| node.accesskit_node().label()).unwrap_or_default()
    }

    pub(super) fn keys(&mut self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.press(Modifiers::NONE, key));
    }

    #[track_caller]
    fn move_to(&mut self, key: Key, label: &str) {
        let reached = (0..120).any(|_| {
            self.keys(&[key]);
            self.focused().starts_with(label)
        });
        assert!(reached, "{key:?} never reaches {label}");
    }

    fn has_menu(&self) -> bool {
        Popup::is_any_open(&self.0.ctx)
    }
}

#[test]
fn arrows_move_within_and_between_menus_and_submenus() {
    let mut window = Window::with(small());
    for (key, focused) in [
        (Key::F10, "New"),
        (Key::ArrowUp, "Quit"),
        (Key::ArrowUp, "Export"),
        (Key::ArrowRight, "Report as HTML…"),
        (Key::ArrowDown, "Diagram as SVG…"),
        (Key::ArrowLeft, "Export"),
        (Key::Enter, "Report as HTML…"),
        (Key::Escape, "Export"),
        (Key::Home, "New"),
        (Key::ArrowLeft, "Find anything…"),
        (Key::ArrowRight, "New"),
        (Key::ArrowRight, "Paste"),
    ] {
        window.keys(&[key]);
        assert!(window.focused().starts_with(focused), "{key:?} goes to {}, not to {focused}", window.focused());
    }
    window.keys(&[Key::Escape]);
    assert!(!window.has_menu());
}

#[test]
fn enter_chooses_an_entry_and_closes_its_menus() {
    let mut window = Window::with(small());
    window.press(Modifiers::ALT, Key::V);
    window.move_to(Key::ArrowUp, "Theme");
    window.keys(&[Key::ArrowRight, Key::Enter]);
    assert!(window.0.state().preferences.theme == egui::ThemePreference::Light && !window.has_menu());
    window.press(Modifiers::ALT, Key::I);
    window.keys(&[Key::Enter]);
    assert!(window.model().hosts.len() == 3 && !window.has_menu());
}

#[test]
fn shift_f10_opens_the_context_menu_of_the_selection() {
    let mut window = Window::with(small());
    window.ask(Request::Reveal(window.model().hosts[1].id));
    window.press(Modifiers::SHIFT, Key::F10);
    window.move_to(Key::ArrowDown, "Delete");
    window.keys(&[Key::Enter]);
    assert!(window.model().hosts.len() == 1 && !window.has_menu());
}

#[test]
fn a_picker_starts_at_its_choice_and_gives_the_focus_back() {
    let mut cloud = small();
    cloud.set_scheduling(&Scheduling::Workqueue);
    let mut window = Window::with(cloud);
    window.ask(Request::Reveal(window.model().vmms[0].id));
    window.move_to(Key::Tab, "Scheduling");
    window.keys(&[Key::Enter]);
    assert_eq!(window.focused(), "Workqueue");
    window.keys(&[Key::Home, Key::Enter]);
    assert!(window.model().vmms[0].scheduling == Scheduling::RoundRobin && window.focused() == "Scheduling");
    window.keys(&[Key::F1]);
    assert_eq!(window.focused(), "Close");
    window.keys(&[Key::Escape]);
    assert_eq!(window.focused(), "Scheduling");
}

#[test]
fn tab_reaches_the_last_card_of_the_start_page_and_the_tabs() {
    let mut window = Window::in_folder(None);
    let (_, last) = crate::examples::models().last().unwrap();
    window.move_to(Key::Tab, &last.name);
    window.0.run_steps(4);
    assert!(window.0.get_by_label(&last.name).rect().bottom() < 720.0);
    window.keys(&[Key::Enter]);
    assert_eq!(window.model().name, last.name);
    window.move_to(Key::Tab, "Compare");
    window.keys(&[Key::Enter]);
    assert_eq!(window.0.state().views.view, View::Compare);
}

#[test]
fn arrows_scroll_through_a_long_table_and_enter_chooses_a_row() {
    let mut window = Window::with(crate::engine::tests::example("first-cloud"));
    window.ask(Request::Dock("tasks".into(), None));
    window.move_to(Key::Tab, "Column");
    window.keys(&[Key::ArrowDown; 40]);
    assert_eq!(window.focused(), "Row 40");
    window.keys(&[Key::Enter]);
    assert!(window.shows("Why?  Task"));
}

#[test]
fn on_a_mac_nothing_says_ctrl_and_cmd_q_asks_about_unsaved_work() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = edited(folder.path());
    window.keys(&[Key::F1]);
    assert!(window.shows("Ctrl+wheel"));
    window.0.ctx.set_os(egui::os::OperatingSystem::Mac);
    window.settle();
    assert!(window.shows("Cmd+wheel") && window.shows("Option+arrow") && !window.shows("Ctrl"));
    window.keys(&[Key::Escape]);
    window.press(Modifiers::COMMAND | Modifiers::MAC_CMD, Key::Q);
    window.click("Cancel");
    assert!(!window.0.state().files.closing);

    window.ask(Request::lesson(&crate::lesson::Lesson::open(Path::new("assets/lessons/one-run.ron")).unwrap()));
    window.click("Discard them");
    window.click("By about 10%");
    assert!(window.shows("Cmd+Z") && !window.shows("Ctrl"));
}
