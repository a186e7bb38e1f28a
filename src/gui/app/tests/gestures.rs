//! Drawing.

use egui::{Event, PointerButton, vec2};

use super::*;
use crate::model::quantity::Point;

impl Window {
    pub(super) fn selected(&self) -> Vec<String> {
        let document = &self.0.state().session.document;
        document.selection.iter().map(|&id| document.names().get(id).unwrap().name.clone()).collect()
    }

    pub(super) fn select(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click_at(self.at(label), PointerButton::Primary, Modifiers::SHIFT));
    }

    fn host_positions(&self) -> Vec<(f32, f32)> {
        self.model().hosts.iter().filter_map(|host| host.at).map(|Point { x, y }| (x, y)).collect()
    }

    /// Points of the screen for each of the canvas.
    fn zoom(&self) -> f32 {
        (self.at("switch hub").x - self.at("VMM vmm").x) / 240.0
    }

    #[track_caller]
    pub(super) fn assert_one_step_from(&mut self, start: &Model) {
        assert_ne!(self.model(), start);
        self.press(Modifiers::COMMAND, Key::Z);
        assert_eq!(self.model(), start);
    }
}

fn drawing() -> (Window, Model) {
    let start = small();
    (Window::with(start.clone()), start)
}

#[test]
fn a_band_selects_and_a_drag_moves_all_onto_the_grid() {
    let (mut window, start) = drawing();
    window.drag(window.at("host a") - vec2(110.0, 50.0), window.at("host b"));
    assert_eq!(window.selected(), ["a", "b"]);
    window.drag(window.at("host a"), window.at("host a") + vec2(43.0, 18.0) * window.zoom());
    assert_eq!(window.host_positions(), [(40.0, 180.0), (280.0, 220.0)]);
    window.assert_one_step_from(&start);
}

#[test]
fn shift_adds_to_the_selection_and_takes_from_it() {
    let (mut window, _) = drawing();
    window.select(&["host a", "host b", "VM vm", "host a"]);
    assert_eq!(window.selected(), ["b", "vm"]);
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.selected().is_empty());
}

#[test]
fn selected_hosts_are_edited_and_aligned_together() {
    let (mut window, _) = drawing();
    window.select(&["host a", "host b"]);
    window.enter("Cores", "6");
    assert!(window.model().hosts.iter().all(|host| host.cores == 6));
    window.click_at(window.at("host b"), PointerButton::Secondary, Modifiers::NONE);
    window.click("Align ⏵");
    window.click("Align top");
    assert_eq!(window.host_positions(), [(0.0, 160.0), (240.0, 160.0)]);
}

#[test]
fn a_drag_from_an_edge_dot_links_all_that_is_selected() {
    let (mut window, start) = drawing();
    window.select(&["host a", "host b"]);
    window.drag(window.0.get_by_label("host a").rect().center_top(), window.at("VMM vmm"));
    assert_eq!(window.model().links.len(), 4);
    window.assert_one_step_from(&start);
}

#[test]
fn the_link_tool_links_and_moves_nothing() {
    let (mut window, start) = drawing();
    window.click("Link tool");
    window.drop_on("host b", "switch hub");
    assert_eq!((window.model().links.len(), &window.model().hosts), (3, &start.hosts));
    window.drop_on("host b", "switch hub");
    assert!(window.model().links.len() == 3 && window.shows("linked already"));
}

#[test]
fn a_vm_from_the_palette_is_pinned_to_the_host_that_it_is_dropped_on() {
    let (mut window, start) = drawing();
    window.drop_on("Add VM", "host b");
    assert_eq!(window.model().vms[1].host, Some(start.hosts[1].id.into()));
    window.assert_one_step_from(&start);
}

#[test]
fn a_deleted_switch_comes_back_with_its_links() {
    let (mut window, start) = drawing();
    window.click("switch hub");
    window.press(Modifiers::NONE, Key::Delete);
    assert!(window.model().switches.is_empty() && window.model().links.is_empty());
    window.assert_one_step_from(&start);
    window.press(Modifiers::COMMAND, Key::Y);
    assert!(window.model().switches.is_empty());
}

#[test]
fn a_click_on_a_line_selects_its_link() {
    let (mut window, _) = drawing();
    window.click_at(window.at("VMM vmm").lerp(window.at("switch hub"), 0.5), PointerButton::Primary, Modifiers::NONE);
    window.enter("Bandwidth", "10");
    assert_eq!(window.model().links[0].bandwidth.0, 1.25e9);
}

#[test]
fn copies_keep_their_inner_links_and_get_fresh_names() {
    let (mut window, start) = drawing();
    window.select(&["switch hub", "host a"]);
    window.press(Modifiers::COMMAND, Key::D);
    let duplicated = window.model().to_ron();
    assert!(duplicated.contains(r#"(from: "hub2", to: "a2","#) && window.model().links.len() == 3);
    window.assert_one_step_from(&start);

    window.select(&["switch hub", "host a"]);
    window.0.event(Event::Cut);
    window.0.step();
    let commands = &window.0.output().platform_output.commands;
    let [egui::OutputCommand::CopyText(text)] = &commands[..] else { panic!("{commands:?}") };
    let paste = Event::Paste(text.clone());
    assert!(window.model().switches.is_empty());
    window.0.event(paste);
    window.settle();
    assert!(window.model().to_ron().contains(r#"(from: "hub", to: "a","#));
}

#[test]
fn a_new_name_reaches_every_reference() {
    let (mut window, _) = drawing();
    window.click("switch hub");
    window.enter("Name", "spine");
    assert_eq!(window.model().to_ron().matches("spine").count(), 3);
}

#[test]
fn the_view_pans_zooms_and_fits_and_the_model_stays() {
    let (mut window, start) = drawing();
    let (before, zoom, empty) = (window.at("host a"), window.zoom(), window.at("VM vm") - vec2(0.0, 200.0));
    window.0.hover_at(empty);
    window.0.event(Event::Zoom(0.8));
    window.settle();
    assert!((window.zoom() / zoom - 0.8).abs() < 0.01);
    let (zoomed, button) = (window.at("host a"), PointerButton::Middle);
    window.0.event(Event::PointerButton { pos: empty, button, pressed: true, modifiers: Modifiers::NONE });
    window.0.hover_at(empty + vec2(30.0, 20.0));
    window.0.event(Event::PointerButton {
        pos: empty + vec2(30.0, 20.0),
        button,
        pressed: false,
        modifiers: Modifiers::NONE,
    });
    window.settle();
    assert!(window.at("host a").distance(zoomed + vec2(30.0, 20.0)) < 1.0);
    window.press(Modifiers::NONE, Key::F);
    assert!(window.at("host a").distance(before) < 1.0 && *window.model() == start);
}

#[test]
fn icons_are_found_selected_moved_and_linked_from_the_keyboard() {
    let (mut window, _) = drawing();
    window.press(Modifiers::COMMAND, Key::F);
    window.write("b");
    window.press(Modifiers::NONE, Key::ArrowRight);
    assert_eq!(window.host_positions()[1], (260.0, 200.0));
    window.0.get_by_label("switch hub").focus();
    window.settle();
    window.press(Modifiers::NONE, Key::Space);
    window.press(Modifiers::COMMAND, Key::L);
    assert!(window.model().to_ron().contains(r#"(from: "b", to: "hub","#));
}

#[test]
fn alt_with_an_arrow_selects_the_next_icon() {
    let (mut window, start) = drawing();
    window.click("VMM vmm");
    window.press(Modifiers::ALT, Key::ArrowRight);
    window.press(Modifiers::ALT | Modifiers::SHIFT, Key::ArrowDown);
    assert!(window.selected() == ["hub", "b"] && *window.model() == start);
}

#[test]
fn an_icon_is_renamed_in_place() {
    let (mut window, start) = drawing();
    window.double_click("switch hub");
    window.write("spine");
    assert_eq!(window.model().to_ron().matches("spine").count(), 3);
    window.assert_one_step_from(&start);

    window.click("workload batch");
    window.press(Modifiers::NONE, Key::F2);
    window.0.event(Event::Text("dropped".into()));
    window.press(Modifiers::NONE, Key::Escape);
    assert_eq!(window.selected(), ["batch"]);
    window.click("host a");
    window.press(Modifiers::NONE, Key::F2);
    window.write("hub");
    assert!(*window.model() == start && window.shows("taken already"));

    window.click("Add Note");
    window.press(Modifiers::NONE, Key::F2);
    window.write("Mind the gap");
    assert_eq!(window.model().notes[0].text, "Mind the gap");
}

#[test]
fn zoom_has_limits_and_follows_the_interface() {
    let (mut window, _) = drawing();
    let fitted = window.zoom();
    window.0.ctx.set_zoom_factor(1.1);
    window.settle();
    assert!((window.zoom() - fitted).abs() < 0.01);
    window.press(Modifiers::NONE, Key::Minus);
    assert!((fitted / window.zoom() - 1.15).abs() < 0.01);
    (0..30).for_each(|_| window.press(Modifiers::NONE, Key::Minus));
    assert!((window.zoom() - 0.25).abs() < 0.01);
}

#[test]
fn the_kept_mesh_of_a_large_drawing_follows_the_selection_and_edits() {
    let host = |n| format!(r#"(name: "h{n}", speed: "1 Gflops", at: ({}, {}))"#, n % 30 * 200, n / 30 * 140);
    let mut window = Window::with(model(&format!("hosts: [{}]", (0..300).map(host).collect::<Vec<_>>().join(","))));
    let largest = |window: &Window| {
        let shapes = window.0.output().shapes.iter();
        let meshes =
            shapes.filter_map(|it| if let egui::Shape::Mesh(mesh) = &it.shape { Some(mesh.clone()) } else { None });
        meshes.max_by_key(|mesh| mesh.vertices.len()).unwrap()
    };
    let first = largest(&window);
    window.0.hover_at(window.at("host h40"));
    window.settle();
    assert!(std::sync::Arc::ptr_eq(&first, &largest(&window)));
    window.click("host h40");
    assert_ne!(first, largest(&window));
    window.press(Modifiers::NONE, Key::Delete);
    assert!(largest(&window).vertices.len() < first.vertices.len());
}

#[test]
fn two_racks_with_results_take_three_clicks() {
    let mut window = Window::in_folder(None);
    for label in ["Empty canvas", "Or insert a whole network…", "Insert it"] {
        window.click(label);
    }
    assert_eq!((window.model().hosts.len(), window.report().summary.tasks.completed), (2, 100));
}

#[test]
fn enter_ends_a_field_of_a_dialog_and_then_the_dialog() {
    let mut window = Window::in_folder(None);
    for label in ["Empty canvas", "Or insert a whole network…"] {
        window.click(label);
    }
    window.enter("Hosts per switch", "5");
    assert!(window.model().hosts.is_empty());
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.model().hosts.iter().map(|it| it.count).collect::<Vec<_>>(), [5, 5]);
}

#[test]
fn arrange_puts_hosts_under_their_switch_and_a_note_changes_no_run() {
    let (mut window, _) = drawing();
    let number = |window: &Window| window.0.state().session.current().unwrap().number;
    let before = number(&window);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::L);
    window.click("Add Note");
    window.enter("Text", "Mind the gap");
    let model = window.model();
    let [vmm, hub, host] = [model.vmms[0].at, model.switches[0].at, model.hosts[0].at].map(Option::unwrap);
    assert!(vmm.x < hub.x && vmm.y == hub.y && hub.y < host.y);
    assert!(model.notes[0].text.starts_with("Mind the gap") && number(&window) == before);
}

#[test]
fn a_problem_selects_its_icon() {
    let (mut window, _) = drawing();
    window.ask(Request::Reveal(window.model().workloads[0].id()));
    window.click("Data");
    window.enter("Input: Amount", "1 MB");
    window.click("1 problem");
    let message = window.0.state().session.problems[0].message.clone();
    window.click(&message);
    assert_eq!(window.selected(), ["b"]);
}
