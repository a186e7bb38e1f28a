//! The whole window, driven by its pointer and its keys.

mod charts;
mod datacenters;
mod exercises;
mod files;
mod gestures;
mod history;
mod input;
mod keyboard;
mod problems;
mod recovery;
mod search;
mod sharing;
mod views;
mod workbench;

use std::path::Path;

use egui::{Key, Modifiers, Pos2, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::{App, Preferences};
use crate::engine::tests::{assert_near, model, placement};
use crate::gui::platform::job;
use crate::gui::state::request::Request;
use crate::gui::widgets::theme;
use crate::model::{Model, Part};
use crate::report::outcome::Report;

struct Window(Harness<'static, App>);

impl Window {
    /// File dialogs begin in `folder`, and unsaved work is kept under it.
    fn in_folder(folder: Option<&Path>) -> Self {
        let preferences = Preferences { folder: folder.map(Into::into), ..Preferences::default() };
        let app = App::new(preferences, folder.map(|folder| folder.join("recovery")));
        let mut window = Self(theme::harness(app, |ui, app: &mut App| app.show(ui)));
        window.settle();
        window
    }

    fn with(model: Model) -> Self {
        let mut window = Self::in_folder(None);
        window.ask(Request::open(model));
        window
    }

    fn ask(&mut self, request: Request) {
        self.0.state_mut().session.request(request);
        self.settle();
    }

    fn settle(&mut self) {
        job::settle(&self.0.ctx.clone(), || self.0.step());
    }

    fn model(&self) -> &Model {
        self.0.state().session.document.model()
    }

    #[track_caller]
    fn report(&self) -> &Report {
        &self.0.state().session.current().expect("the model has no current run").report
    }

    /// The middle of the last widget with this name, which is the topmost.
    #[track_caller]
    fn at(&self, label: &str) -> Pos2 {
        self.0.get_all_by_label(label).last().unwrap().rect().center()
    }

    fn shows(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }

    fn click_at(&mut self, at: Pos2, button: egui::PointerButton, modifiers: Modifiers) {
        self.0.hover_at(at);
        for pressed in [true, false] {
            self.0.event_modifiers(egui::Event::PointerButton { pos: at, button, pressed, modifiers }, modifiers);
        }
        self.settle();
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.click_at(self.at(label), egui::PointerButton::Primary, Modifiers::NONE);
    }

    /// Two clicks 0.1 s apart, with a frame between them.
    fn double_click(&mut self, label: &str) {
        let (pos, button, modifiers) = (self.at(label), egui::PointerButton::Primary, Modifiers::NONE);
        self.0.hover_at(pos);
        self.0.step();
        for pressed in [Some(true), Some(false), None, None, Some(true), Some(false)] {
            let time = self.0.ctx.input(|input| input.time) + 0.025;
            let input = self.0.input_mut();
            input.time = Some(time);
            input.events.extend(pressed.map(|pressed| egui::Event::PointerButton { pos, button, pressed, modifiers }));
            self.0.step();
        }
        self.0.input_mut().time = None;
        self.settle();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        self.0.hover_at(from.lerp(to, 0.5));
        self.0.hover_at(to);
        self.0.drop_at(to);
        self.settle();
    }

    #[track_caller]
    fn drop_on(&mut self, label: &str, target: &str) {
        self.drag(self.at(label), self.at(target));
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn write(&mut self, text: &str) {
        self.0.event(egui::Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    #[track_caller]
    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.write(text);
    }
}

/// Two hosts with a VM each end four tasks of 5 s in 10 s. Only `a` is linked.
fn small() -> Model {
    model(
        r#"name: "small", vmms: [(name: "vmm", at: (0, 0))], switches: [(name: "hub", at: (240, 0))],
           hosts: [(name: "a", speed: "1 Gflops", at: (0, 160)), (name: "b", speed: "1 Gflops", at: (240, 200))],
           vms: [(name: "vm", count: 2, at: (480, 320))],
           links: [(from: "vmm", to: "hub", bandwidth: "1 Gbps"), (from: "hub", to: "a", bandwidth: "1 Gbps")],
           workloads: [Random(name: "batch", count: 4, work: Fixed("5 Gflop"))]"#,
    )
}

/// A window on a saved model, in which one host has been deleted since.
fn edited(folder: &Path) -> Window {
    small().save(folder.join("small.ron")).unwrap();
    let mut window = Window::in_folder(Some(folder));
    window.ask(Request::Read(folder.join("small.ron")));
    window.click("host b");
    window.press(Modifiers::NONE, Key::Delete);
    window
}

#[test]
fn a_cloud_is_drawn_priced_run_saved_and_opened_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::in_folder(Some(folder.path()));
    window.click("Empty canvas");
    window.click("Live");
    for (tile, x, y) in [
        ("VMM", 220.0, 100.0),
        ("Switch", 500.0, 100.0),
        ("Host", 500.0, 260.0),
        ("Host", 760.0, 260.0),
        ("VM", 220.0, 260.0),
    ] {
        window.drag(window.at(&format!("Add {tile}")), pos2(x, y));
    }
    for icon in ["VMM vmm", "host host", "host host2"] {
        window.drop_on(icon, "switch switch");
    }
    window.drop_on("VM vm", "host host2");
    assert_eq!(window.model().links.len(), 3);

    window.ask(Request::Reveal(window.model().workloads[0].id()));
    window.enter("Tasks", "4");
    for label in ["Clear Gap", "Work", "Fixed", "Prices"] {
        window.click(label);
    }
    window.enter("Core-hour of host2", "3");
    assert!(window.0.state().session.run.is_none());
    window.click("Run");
    window.click("Results");

    // Two cores of 50 Gflops take 6 s for each of four tasks of 300 Gflop. The VM has 4 GB of memory and 20 of disk.
    // Four inputs of 10 MB, and then two outputs of 1 MB, cross two links of 1 Gbps and 0.1 ms together.
    let network = 42e6 / 125e6 + 4e-4;
    let expected =
        [12.0 + network, 9.0 + network, (2.0 * 3.0 + 4.0 * 0.005 + 20.0 * 0.0001) * (12.0 + network) / 3600.0];
    let figures = |it: &Report| [it.summary.makespan_s, it.summary.turnaround_s.mean, it.summary.cost.total];
    assert_eq!(placement(window.report()), "host2");
    assert_near(&figures(window.report()), &expected);
    assert!(window.shows("Mean turnaround") && window.shows("9.34 s"));

    window.press(Modifiers::COMMAND, Key::S);
    window.click("Save");
    let mut again = Window::in_folder(None);
    again.ask(Request::Read(folder.path().join("untitled.ron")));
    assert_eq!(again.model().to_ron(), window.model().to_ron());
    assert_near(&figures(again.report()), &expected);
}
