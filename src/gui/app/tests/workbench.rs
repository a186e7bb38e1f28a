//! The dock, the time cursor, saved views and presenting.

use super::*;
use crate::gui::state::command::View;
use crate::model::views::Arrangement;

impl Window {
    fn layout(&self) -> &Arrangement {
        &self.0.state().views.workbench.layout
    }

    fn time_cursor(&self) -> Option<f64> {
        self.0.state().session.time_cursor
    }

    /// The tab of a docked pane.
    fn tab(&self, title: &str) -> Pos2 {
        self.0.get_all_by_label(title).next().unwrap().rect().center()
    }
}

/// Two tabs under the drawing.
fn docked() -> Model {
    Model { layout: Some(Arrangement::over(Arrangement::tabs(["gantt", "events"]))), ..small() }
}

#[test]
fn a_tab_is_dragged_beside_the_drawing_and_is_there_when_the_model_opens_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("small.ron");
    docked().save(&path).unwrap();
    let mut window = Window::in_folder(Some(folder.path()));
    window.ask(Request::Read(path.clone()));
    let canvas = window.0.get_by_label("Canvas").rect();
    window.drag(window.tab("Events"), canvas.lerp_inside(egui::vec2(0.76, 0.55)));
    let top = Arrangement::Columns(vec![(50, Arrangement::Drawing), (50, Arrangement::tabs(["events"]))]);
    let expected = Arrangement::Rows(vec![(58, top), (42, Arrangement::tabs(["gantt"]))]);
    assert_eq!(*window.layout(), expected);
    assert!(!window.0.state().session.document.is_modified());

    window.press(Modifiers::COMMAND, Key::S);
    let mut again = Window::in_folder(None);
    again.ask(Request::Read(path));
    assert_eq!(*again.layout(), expected);
}

#[test]
fn a_tab_that_is_dropped_on_the_edge_of_another_stands_beside_it() {
    let mut window = Window::with(docked());
    let canvas = window.0.get_by_label("Canvas").rect();
    let from = window.tab("Events");
    window.drag(from, pos2(canvas.lerp_inside(egui::vec2(0.76, 0.0)).x, from.y + 140.0));
    let both = Arrangement::Columns(vec![(50, Arrangement::tabs(["gantt"])), (50, Arrangement::tabs(["events"]))]);
    assert_eq!(*window.layout(), Arrangement::over(both));
}

#[test]
fn the_last_pane_is_closed_and_another_is_added() {
    let mut window = Window::with(docked());
    (0..2).for_each(|_| window.click("Close"));
    assert_eq!(*window.layout(), Arrangement::Drawing);
    window.click("Add a chart or a table");
    window.click("Events");
    assert_eq!(*window.layout(), Arrangement::over(Arrangement::tabs(["events"])));
    window.enter("Filter the events", "vm-2");
    assert!(window.shows("vm-2 asks") && !window.shows("vm-1 asks"));
}

#[test]
fn a_replay_at_real_time_takes_as_long_as_the_run() {
    let mut window = Window::with(small());
    for label in ["Speed of the replay", "1×"] {
        window.click(label);
    }
    window.press(Modifiers::NONE, Key::F6);
    let now = |window: &Window| (window.0.ctx.input(|input| input.time), window.time_cursor().unwrap());
    let before = now(&window);
    window.0.run_steps(8);
    let after = now(&window);
    assert!(after.0 - before.0 > 1.0);
    assert_near(&[after.1 - before.1], &[after.0 - before.0]);
    window.0.run_steps(50);
    assert!(window.shows("4 completed") && window.time_cursor() == Some(10.0) && !window.shows("Pause"));
    window.click("End the replay");
    assert_eq!(window.time_cursor(), None);
}

#[test]
fn a_replay_steps_forwards_and_back() {
    let mut window = Window::with(small());
    window.click("Back to the start");
    let host = |window: &Window| window.0.get_by_label("host a").value().unwrap_or_default();
    let empty = host(&window);
    (0..3).for_each(|_| window.click("Next event"));
    assert_ne!(host(&window), empty);
    window.click("Previous event");
    assert_eq!(host(&window), empty);
}

#[test]
fn the_time_cursor_stays_through_an_edit_and_shows_the_new_run() {
    let mut window = Window::with(small());
    window.ask(Request::Seek(6.0));
    assert!(window.shows("2 completed"));
    window.0.state_mut().session.document.edit("VMs", |model| model.vms[0].count = 1);
    window.settle();
    assert!(window.time_cursor() == Some(6.0) && window.shows("1 completed"));
}

#[test]
fn run_stays_by_the_docked_charts_until_they_are_up_to_date() {
    let mut window = Window::with(docked());
    window.click("Live");
    let document = &mut window.0.state_mut().session.document;
    document.edit("Link", |model| model.join(model.hosts[1].id, model.switches[0].id)).unwrap();
    for view in [View::Model, View::Results] {
        window.click("Run");

        assert_eq!((window.0.state().views.view, window.report().summary.makespan_s), (view, 10.0));
    }
}

#[test]
fn present_steps_through_the_saved_views_and_puts_the_window_back() {
    let mut window = Window::with(docked());
    let run = window.0.state().session.run.as_ref().unwrap().number;
    window.press(Modifiers::COMMAND, Key::B);
    window.enter("Title", "All of it");
    window.click("Close");
    window.ask(Request::Seek(6.0));
    window.click("Save this view");
    window.click("Close");
    window.click("End the replay");
    assert_eq!(window.0.state().session.current().unwrap().number, run);

    window.click("Present");
    assert!(window.shows("All of it") && !window.shows("Add Host") && !window.shows("Prices"));
    assert!(window.0.ctx.zoom_factor() > 1.15 && window.layout().panes().len() == 2 && window.time_cursor().is_none());
    window.press(Modifiers::NONE, Key::PageDown);
    assert!(window.shows("2 of 2") && window.layout().panes().len() == 1 && window.time_cursor() == Some(6.0));
    window.press(Modifiers::NONE, Key::Escape);
    assert!(*window.layout() == Arrangement::Drawing && window.time_cursor().is_none() && window.shows("Add Host"));
    assert_eq!((window.0.ctx.zoom_factor(), window.0.state().preferences.zoom), (1.0, 1.0));
}

#[test]
fn a_tap_within_one_frame_moves_the_time_cursor() {
    let mut window = Window::with(small());
    let (pos, button, modifiers) = (window.at("Time"), egui::PointerButton::Primary, Modifiers::NONE);
    window.0.hover_at(pos);
    window.settle();
    let tap = [true, false].map(|pressed| egui::Event::PointerButton { pos, button, pressed, modifiers });
    window.0.input_mut().events.extend(tap);
    window.settle();
    assert!((window.time_cursor().unwrap() - 5.0).abs() < 0.1);
}

#[test]
fn results_are_presented_as_they_stand_and_are_not_saved_as_a_view() {
    let mut window = Window::with(docked());
    window.press(Modifiers::COMMAND, Key::B);
    window.click("Results");
    window.press(Modifiers::COMMAND, Key::B);
    assert!(window.model().views.len() == 1 && window.shows("A view is of the Model tab"));
    window.press(Modifiers::NONE, Key::F11);
    assert!(window.0.state().views.view == View::Results && window.shows("1 saved view"));
    window.press(Modifiers::NONE, Key::ArrowRight);
    assert!(window.0.state().views.view == View::Model && window.shows("View 1"));
}

#[test]
fn the_key_of_a_sheet_takes_the_keyboard_there() {
    let mut window = Window::with(small());
    window.press(Modifiers::COMMAND, Key::Num5);
    assert!(window.0.get_by_label("Prices").is_focused());
}
