//! The command palette, and the search of the start page.

use super::*;
use crate::engine::tests::example;
use crate::gui::state::command::{Command, View};
use crate::gui::state::request::Owner;
use crate::model::Kind;
use crate::model::form::outline::outline;

impl Window {
    fn search(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::K);
        self.0.event(egui::Event::Text(text.into()));
        self.settle();
    }

    fn find(&mut self, text: &str) {
        self.search(text);
        self.keys(&[Key::Enter]);
    }
}

#[test]
fn every_command_is_found_by_its_title() {
    let mut window = Window::with(small());
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::P);
    for command in Command::all().into_iter().filter(|&it| it != Command::Find) {
        window.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        window.0.event(egui::Event::Text(command.title()));
        window.0.run_steps(2);
        assert!(window.shows(&format!("{} (Command)", command.title())), "{command:?}");
    }
}

#[test]
fn a_command_runs_unless_it_has_nothing_to_act_on() {
    let mut window = Window::with(small());
    window.find("insrt swich");
    assert_eq!(window.model().switches.len(), 2);
    window.find("redo");
    assert!(window.shows("Redo (Command)"));
    window.keys(&[Key::Escape]);
    window.search("go to");
    window.keys(&[Key::ArrowDown, Key::ArrowDown, Key::ArrowUp, Key::Enter]);
    assert!(window.0.state().views.view == View::Results && !window.shows("(Command)"));
}

#[test]
fn a_field_in_a_folded_section_takes_what_is_typed_next() {
    let mut window = Window::with(small());
    window.press(Modifiers::COMMAND, Key::Num2);
    window.find("b overcomit");
    window.write("3");
    assert_eq!((window.model().hosts[0].overcommit.0, window.model().hosts[1].overcommit.0), (1.0, 3.0));
    window.find("kwh");
    window.write("0.5");
    assert_eq!(window.model().price.kwh.0, 0.5);
    window.find("cooldown");
    assert_eq!(window.focused(), "Set Autoscaler");
}

#[test]
fn every_field_of_every_kind_of_part_gets_the_focus_and_is_in_view() {
    for name in ["own-policy", "federation", "web-shop"] {
        let mut window = Window::with(example(name));
        let model = window.model().clone();
        for part in Kind::ALL.into_iter().filter_map(|kind| model.parts(kind).next()) {
            let mut fields = outline(|form| part.cloned().describe(form));
            fields.dedup_by(|a, b| a.address == b.address);
            for listed in fields {
                window.0.ctx.memory_mut(|memory| memory.stop_text_input());
                window.ask(Request::RevealField(Owner::Part(part.id()), listed.address));
                window.0.run_steps(3);
                let focused = window.0.ctx.memory(|it| it.focused()).and_then(|id| window.0.ctx.read_response(id));
                assert!(focused.is_some_and(|it| it.interact_rect.is_positive()), "{name}: {:?}", listed.field);
            }
        }
        assert!(*window.model() == model);
    }
}

#[test]
fn parts_charts_examples_and_lessons_are_found() {
    let mut window = Window::with(small());
    window.find("vm-2");
    assert_eq!(*window.0.state().session.document.selection, [window.model().vms[0].id]);
    window.find("events");
    assert!(window.0.state().views.workbench.layout.panes().contains(&"events"));
    window.find("dogbone");
    assert_eq!(window.model().name, "GridSim: the dogbone");
    window.find("lesson bin packing");
    assert!(window.shows("Predict the result") && window.shows("Bin packing and fragmentation"));
}

#[test]
fn typing_on_the_start_page_searches_and_enter_opens_the_best() {
    let mut window = Window::in_folder(None);
    window.0.event(egui::Event::Text("web shpo".into()));
    window.settle();
    assert!(window.shows("A three-tier web shop") && !window.shows("Empty canvas") && !window.shows("dogbone"));
    window.keys(&[Key::Enter]);
    assert_eq!(window.model().name, "A three-tier web shop");
    window.ask(Request::Do(Command::StartPage));
    window.click("Take the first lesson");
    assert!(window.shows("Predict the result"));
}
