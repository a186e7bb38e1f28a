use egui::{Key, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::*;
use crate::gui::widgets::theme;
use crate::model::distribution::Distribution;
use crate::model::names::Ref;
use crate::model::nodes::{Host, Vm, Vmm};
use crate::model::quantity::{Fraction, Memory, Seconds, Speed, Work};
use crate::model::workload::{Random, Task, Tasks, Workload};

/// A form over the first `count` parts of one kind.
fn inspect(model: Model, kind: Kind, count: usize) -> Harness<'static, Session> {
    let ids: Vec<Id> = model.parts(kind).take(count).map(|part| part.id()).collect();
    theme::harness(Session::new(model), move |ui, session| part(ui, session, &ids))
}

fn hosts(hosts: impl IntoIterator<Item = Host>) -> Harness<'static, Session> {
    inspect(Model { hosts: hosts.into_iter().collect(), ..Model::default() }, Kind::Host, usize::MAX)
}

fn click(harness: &mut Harness<Session>, label: &str) {
    harness.get_by_label(label).click();
    harness.run_steps(3);
}

fn enter(harness: &mut Harness<Session>, label: &str, text: &str) {
    click(harness, label);
    harness.get_by_label(label).type_text(text);
    harness.key_press(Key::Enter);
    harness.run_steps(3);
}

fn model<'a>(harness: &'a Harness<Session>) -> &'a Model {
    harness.state().document.model()
}

#[test]
fn a_value_typed_with_its_unit_is_one_undo_step() {
    let mut harness = hosts([Host::default()]);
    enter(&mut harness, "Speed", "2.5 Tflops");
    assert_eq!(model(&harness).hosts[0].speed, Speed(2.5e12));
    harness.state_mut().document.undo();
    assert_eq!(model(&harness).hosts[0].speed, Speed(50e9));
    assert_eq!(harness.state().document.undo_label(), None);
}

#[test]
fn a_bare_number_takes_the_unit_that_was_shown() {
    let mut harness = hosts([Host { load: Fraction(0.07), ..Host::default() }]);
    assert_eq!(harness.get_by_label("Background load").value().as_deref(), Some("7%"));
    enter(&mut harness, "Speed", "20");
    enter(&mut harness, "Background load", "25");
    assert_eq!((model(&harness).hosts[0].speed, model(&harness).hosts[0].load), (Speed(20e9), Fraction(0.25)));
}

#[test]
fn bad_text_is_refused_at_the_field_and_changes_nothing() {
    for (label, text, message) in
        [("Speed", "3 GB", "not a unit of speed"), ("Speed", "0", "above 0"), ("Cores", "1,5", "whole number from 1")]
    {
        let mut harness = hosts([Host::default()]);
        enter(&mut harness, label, text);
        harness.get_by_label_contains(message);
        harness.key_press(Key::Escape);
        harness.run_steps(3);
        assert!(harness.query_by_label_contains(message).is_none());
        assert!(!harness.state().document.is_modified());
    }
}

#[test]
fn showing_and_visiting_a_field_neither_rounds_nor_clamps_it() {
    let mut harness = hosts([Host { speed: Speed(1e9 / 3.0), cores: 0, load: Fraction(7.0), ..Host::default() }]);
    for label in ["Speed", "Cores", "Background load", "Name"] {
        click(&mut harness, label);
    }
    harness.key_press(Key::Enter);
    harness.run_steps(3);
    assert_eq!(harness.state().document.undo_label(), None);
}

#[test]
fn leaving_a_field_takes_what_was_typed() {
    let mut harness = hosts([Host::default()]);
    click(&mut harness, "Cores");
    harness.get_by_label("Cores").type_text("12");
    click(&mut harness, "Speed");
    harness.get_by_label("Speed").type_text("1");
    harness.key_press(Key::Tab);
    harness.run_steps(3);
    assert_eq!((model(&harness).hosts[0].cores, model(&harness).hosts[0].speed), (12, Speed(1e9)));
}

#[test]
fn each_drag_is_one_undo_step() {
    let mut harness = hosts([Host::default()]);
    for _ in 0..2 {
        let start = harness.get_by_label("Speed").rect().center();
        harness.hover_at(start);
        harness.drag_at(start);
        (1..=3).for_each(|step| harness.hover_at(start + vec2(100.0 * step as f32, 0.0)));
        harness.drop_at(start + vec2(300.0, 0.0));
        harness.run_steps(2);
    }
    assert_eq!(model(&harness).hosts[0].speed, Speed(5e12));
    harness.state_mut().document.undo();
    assert_eq!(model(&harness).hosts[0].speed, Speed(500e9));
}

#[test]
fn an_optional_value_is_set_and_cleared() {
    let mut harness = hosts([Host::default()]);
    click(&mut harness, "Set Memory");
    enter(&mut harness, "Memory", "64");
    assert_eq!(model(&harness).hosts[0].memory, Some(Memory(64.0 * Memory::GB)));
    click(&mut harness, "Clear Memory");
    assert_eq!(model(&harness).hosts[0].memory, None);
}

#[test]
fn editing_many_parts_sets_only_the_field_that_changed() {
    let first = Host { name: "a".into(), cores: 2, memory: Some(Memory(1.0)), ..Host::default() };
    let mut harness = hosts([first, Host { name: "b".into(), cores: 4, speed: Speed(1.0), ..Host::default() }]);
    assert_eq!(harness.get_by_label("Cores").value().as_deref(), Some("mixed"));
    enter(&mut harness, "Cores", "2");
    enter(&mut harness, "Memory", "8 GB");
    let second = &model(&harness).hosts[1];
    assert_eq!((second.name.as_str(), second.cores, second.speed), ("b", 2, Speed(1.0)));
    assert_eq!(second.memory, Some(Memory(8.0 * Memory::GB)));
}

fn rack_and_spare() -> Vec<Host> {
    vec![Host { name: "rack".into(), count: 40, ..Host::default() }, Host { name: "spare".into(), ..Host::default() }]
}

#[test]
fn a_member_of_a_group_is_found_by_typing_or_by_unfolding() {
    let cloud = Model { hosts: rack_and_spare(), vms: vec![Vm::default()], ..Model::default() };
    let rack = cloud.hosts[0].id;
    let mut harness = inspect(cloud, Kind::Vm, 1);
    click(&mut harness, "User and placement");
    click(&mut harness, "Pinned to");
    enter(&mut harness, "Search", "rack-33");
    assert_eq!(model(&harness).vms[0].host, Some(Ref::To(rack, Some(32))));
    for label in ["Pinned to", "Members of rack", "Choose rack-2"] {
        click(&mut harness, label);
    }
    assert_eq!(model(&harness).vms[0].host, Some(Ref::To(rack, Some(1))));
}

#[test]
fn a_list_of_references_keeps_the_order_it_is_given() {
    let cloud = Model { hosts: rack_and_spare(), vmms: vec![Vmm::default()], ..Model::default() };
    let (rack, spare) = (cloud.hosts[0].id, cloud.hosts[1].id);
    let mut harness = inspect(cloud, Kind::Vmm, 1);
    for label in ["Add to Hosts", "Choose rack", "Add to Hosts", "Choose spare", "Move spare up"] {
        click(&mut harness, label);
    }
    assert_eq!(model(&harness).vmms[0].hosts, [spare.into(), rack.into()]);
    click(&mut harness, "Remove spare");
    assert_eq!(model(&harness).vmms[0].hosts, [rack.into()]);
}

#[test]
fn picking_a_distribution_keeps_the_mean_and_draws_its_picture() {
    let workload = Workload::Random(Random { work: Distribution::Fixed(Work(8e9)), ..Random::default() });
    let mut harness = inspect(Model { workloads: vec![workload], ..Model::default() }, Kind::Workload, 1);
    click(&mut harness, "Work");
    click(&mut harness, "Normal");
    enter(&mut harness, "Work: Deviation", "1");
    harness.get_by_label("Picture of Work: mean 8 Gflop");
    let Workload::Random(random) = &model(&harness).workloads[0] else { panic!("the workload changed its kind") };
    assert_eq!(random.work, Distribution::Normal(Work(8e9), Work(1e9)));
}

#[test]
fn a_long_table_draws_only_the_rows_in_view_and_edits_them() {
    let workload = Workload::Tasks(Tasks { tasks: vec![Task::default(); 20_000].into(), ..Tasks::default() });
    let mut harness = inspect(Model { workloads: vec![workload], ..Model::default() }, Kind::Workload, 1);
    assert!(harness.query_by_label("Arrival 100").is_none());
    enter(&mut harness, "Arrival 3", "2 min");
    click(&mut harness, "Remove row 1");
    click(&mut harness, "Add to Tasks");
    harness.get_by_label("Arrival 20000");
    let Workload::Tasks(typed) = &model(&harness).workloads[0] else { panic!("the workload changed its kind") };
    assert_eq!((typed.tasks.len(), typed.tasks[1].arrival), (20_000, Seconds(120.0)));
}
