//! Frames, the bars of hosts, pins, workloads and the broker on the canvas.

use egui::{PointerButton, vec2};

use super::*;
use crate::model::Part;
use crate::model::names::Ref;

/// Each VMM has one rack, and `web` fills the first host of `east`.
fn two_sites() -> (Window, Model) {
    let start = model(
        r#"vmms: [(name: "east", hosts: ["rack"], allocation: FirstFit, at: (0, 0)), (name: "west", hosts: ["spare"], at: (320, 0))],
           hosts: [(name: "rack", count: 2, cores: 4, speed: "1 Gflops", at: (0, 100)),
                   (name: "spare", cores: 4, speed: "1 Gflops", at: (320, 100))],
           vms: [(name: "web", count: 2, cores: 2, vmm: "east", at: (-260, 80)), (name: "db", vmm: "east", at: (-260, 160))],
           links: [(from: "east", to: "rack", bandwidth: "1 Gbps"), (from: "west", to: "spare", bandwidth: "1 Gbps")],
           workloads: [Random(name: "batch", vmm: "east", count: 4, work: Fixed("5 Gflop"))]"#,
    );
    (Window::with(start.clone()), start)
}

impl Window {
    fn run_number(&self) -> u64 {
        self.0.state().session.current().unwrap().number
    }

    /// A point `part` of the way along a host's bar.
    fn along(&self, host: &str, part: f32) -> Pos2 {
        self.0.get_by_label(host).rect().lerp_inside(vec2(part, 0.5))
    }

    fn has(&self, text: &str) -> bool {
        self.model().to_ron().contains(text)
    }
}

#[test]
fn a_frame_moves_as_one_and_changes_no_run() {
    let (mut window, start) = two_sites();
    let (title, run) = (window.at("datacenter west"), window.run_number());
    window.drag(title, title + vec2(0.0, 50.0));
    let [vmm, host] = [window.model().vmms[1].at, window.model().hosts[1].at].map(Option::unwrap);
    assert!(vmm.y > 0.0 && host.y == vmm.y + 100.0 && window.model().hosts[0] == start.hosts[0]);
    assert_eq!(window.run_number(), run);
    window.assert_one_step_from(&start);
}

#[test]
fn the_copy_of_a_frame_is_a_datacenter_of_its_own() {
    let mut window = Window::with(small());
    window.click("datacenter vmm");
    window.press(Modifiers::COMMAND, Key::D);
    assert!(window.has(r#"(name: "vmm", hosts: ["a", "b"]"#) && window.has(r#"(name: "vmm2", hosts: ["a2", "b2"]"#));
    assert_eq!((window.model().links.len(), window.model().switches.len()), (4, 2));
    assert!(window.shows("datacenter vmm2"));
}

#[test]
fn a_folded_datacenter_is_saved_and_takes_its_hosts_along() {
    let (mut window, _) = two_sites();
    let (corner, run) = (window.0.get_by_label("datacenter east").rect().left_center(), window.run_number());
    window.click_at(corner + vec2(12.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    assert!(window.has("folded: true") && !window.shows("host rack") && window.run_number() == run);
    window.click("VMM east");
    window.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(window.model().hosts[0].at.unwrap().y, 80.0);
    window.press(Modifiers::COMMAND, Key::E);
    assert!(window.shows("host rack-2") && window.run_number() == run);
    window.press(Modifiers::COMMAND, Key::E);
    window.press(Modifiers::NONE, Key::Delete);
    assert_eq!((window.model().hosts.len(), window.model().vmms.len()), (1, 1));
}

#[test]
fn a_cluster_folds_from_the_keyboard() {
    let (mut window, start) = two_sites();
    window.click("host rack");
    window.press(Modifiers::COMMAND, Key::E);
    assert!(window.model().hosts[0].folded == Some(true) && !window.shows("host rack-1"));
    window.assert_one_step_from(&start);
}

#[test]
fn a_host_belongs_to_the_frame_that_it_is_dropped_in() {
    let (mut window, _) = two_sites();
    window.drag(window.at("Add Host"), window.at("datacenter west"));
    assert!(window.has(r#"hosts: ["spare", "host"]"#));
    window.drag(window.at("host host"), window.at("datacenter east"));
    assert!(window.has(r#"hosts: ["rack", "host"]"#) && window.has(r#"hosts: ["spare"]"#));
}

#[test]
fn a_click_on_a_bar_or_a_vm_selects_that_member() {
    let (mut window, start) = two_sites();
    window.click_at(window.along("host rack-1", 0.75), PointerButton::Primary, Modifiers::NONE);
    assert_eq!(window.0.state().session.member(), Some((start.vms[0].id, 1)));
    window.click_at(window.along("host rack-2", 0.75), PointerButton::Primary, Modifiers::NONE);
    assert_eq!(window.0.state().session.member(), Some((start.hosts[0].id, 1)));
}

#[test]
fn a_drop_on_a_host_says_that_it_pins() {
    let (mut window, start) = two_sites();
    let (from, to) = (window.at("VM db"), window.at("host rack-1"));
    window.0.hover_at(from);
    window.0.drag_at(from);
    window.0.hover_at(from.lerp(to, 0.3));
    window.0.hover_at(to);
    window.0.run_steps(2);
    assert!(window.shows("Pin to rack-1"));
    window.0.drop_at(to);
    window.settle();
    assert!(window.shows("db is pinned to rack-1") && placement(window.report()).ends_with("rack-1"));
    window.assert_one_step_from(&start);
}

#[test]
fn a_group_is_asked_whether_to_pin_one_or_all() {
    let (mut window, start) = two_sites();
    window.drop_on("VM web", "host rack-2");
    window.click("Cancel");
    assert_eq!(*window.model(), start);
    window.drop_on("VM web", "host spare");
    window.click("Pin all 2 VMs");
    assert!(window.has(r#"count: 2, cores: 2, vmm: "west", host: "spare""#));
    window.assert_one_step_from(&start);

    window.drag(window.along("host rack-1", 0.2), window.along("host rack-2", 0.8));
    window.click("Pin only web-1");
    let vms = &window.model().vms;
    assert_eq!((vms[0].count, vms[2].count, &vms[2].host), (1, 1, &Some(Ref::To(start.hosts[0].id, Some(1)))));
    window.assert_one_step_from(&start);
}

#[test]
fn one_vm_is_pinned_to_one_host_from_the_keyboard() {
    let (mut window, _) = two_sites();
    for (label, key) in [("VM web", Key::Enter), ("host rack-2", Key::Space)] {
        window.0.get_by_label(label).focus();
        window.settle();
        window.press(Modifiers::NONE, key);
    }
    window.press(Modifiers::COMMAND, Key::L);
    window.press(Modifiers::NONE, Key::Enter);
    assert!(window.has(r#"(name: "web2", cores: 2, vmm: "east", host: "rack-2""#));
}

#[test]
fn a_workload_sends_its_tasks_to_what_it_is_dropped_on() {
    let (mut window, _) = two_sites();
    // The four tasks of 5 s share the four cores of web and the one of db, have that one alone, or the four of spare.
    window.drop_on("workload batch", "VM db");
    assert_eq!(window.report().summary.makespan_s, 20.0);
    window.drop_on("workload batch", "VMM west");
    assert!(window.has(r#"name: "batch", vmm: "west", count"#) && window.report().summary.makespan_s == 5.0);
    window.drop_on("workload batch", "host spare");
    assert!(window.shows("Tasks go to a VMM, a VM or the broker."));
}

#[test]
fn typed_tasks_are_pinned_to_the_vm_that_their_workload_is_dropped_on() {
    let mut cloud = two_sites().1;
    cloud.insert(model(r#"workloads: [Tasks(name: "typed", tasks: [(work: "1 Gflop")])]"#), Default::default());
    let mut window = Window::with(cloud);
    window.drop_on("workload typed", "VM db");
    assert!(window.has(r#"(work: "1 Gflop", vm: "db")"#) && !window.has("os:"));
}

#[test]
fn the_broker_is_an_icon_like_the_others() {
    let (mut window, start) = two_sites();
    window.click("Add Broker");
    window.click("Add Broker");
    assert!(window.shows("has it already"));
    window.assert_one_step_from(&start);
    window.press(Modifiers::COMMAND, Key::Y);
    window.press(Modifiers::NONE, Key::F);
    for (icon, target) in
        [("workload batch", "broker broker"), ("VM db", "broker broker"), ("broker broker", "VMM west")]
    {
        window.drop_on(icon, target);
    }
    assert!(
        window.has(r#"node: "west""#) && window.has(r#"name: "batch", count"#) && window.model().vms[1].vmm.is_none()
    );
    window.click("Placement");
    window.click("Cheapest");
    assert!(window.has("placement: Cheapest"));
    window.press(Modifiers::NONE, Key::Delete);
    assert!(window.model().broker.is_none());
}

#[test]
fn a_workload_moves_and_is_copied_and_an_old_file_opens_unmodified() {
    let (mut window, start) = two_sites();
    let run = window.run_number();
    assert!(!window.0.state().session.document.is_modified() && window.model().workloads[0].at().is_none());
    window.drag(window.at("workload batch"), window.at("workload batch") - vec2(0.0, 30.0));
    assert!(window.model().workloads[0].at() != start.positions().get(&start.workloads[0].id()).copied());
    assert_eq!(window.run_number(), run);
    window.press(Modifiers::COMMAND, Key::D);
    assert!(window.shows("workload batch2") && window.report().summary.tasks.completed == 8);
}

#[test]
fn a_datacenter_without_tasks_says_so_and_one_button_shares_them() {
    let (mut window, start) = two_sites();
    assert!(window.0.get_by_label("VMM west").value().unwrap().contains("Gets no tasks"));
    window.click("Policies");
    assert_eq!(window.0.query_all_by_label_contains("is not used").count(), 1);
    window.click("datacenter west");
    window.click("Share the tasks through a broker");
    // West gets copies of the three VMs, of which its four cores hold two.
    let hosts: Vec<_> = window.report().records.vms.iter().map(|vm| vm.host.map(|host| host.index())).collect();
    assert_eq!(hosts, [Some(0), Some(0), Some(1), Some(2), Some(2), None]);
    assert!(window.report().records.vms[3].used.tasks == 1 && !window.model().is_idle(start.vmms[1].id));
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.model(), start);
}

#[test]
fn a_broker_that_is_added_takes_the_tasks_and_its_policies_are_listed() {
    let (mut window, _) = two_sites();
    window.click("Add Broker");
    assert!(window.model().schedules(window.model().active_broker().unwrap()));
    window.click("Policies");
    assert!(window.shows("Placement") && window.0.query_all_by_label_contains("is not used").count() == 2);
}

#[test]
fn a_vm_that_is_dropped_beside_a_datacenter_joins_it() {
    let (mut window, start) = two_sites();
    let host = window.0.get_by_label("host spare").rect();
    window.drag(window.at("Add VM"), host.center_bottom() + vec2(0.0, 40.0));
    assert_eq!(window.model().vms[2].vmm, Some(Ref::from(start.vmms[1].id)));
}

#[test]
fn renaming_a_whole_datacenter_renames_its_vmm() {
    let (mut window, _) = two_sites();
    window.click("datacenter west");
    window.press(Modifiers::NONE, Key::F2);
    window.write("north");
    assert!(window.model().vmms[1].name == "north" && window.model().hosts[1].name == "spare");
}

#[test]
fn one_field_prices_all_hosts() {
    let (mut window, _) = two_sites();
    window.click("Prices");
    window.enter("Core-hour of spare", "2");
    window.enter("Core-hour of All hosts", "3");
    assert!(window.model().hosts.iter().all(|host| host.price.core_hour.0 == 3.0));
}

#[test]
fn a_drawing_that_was_all_in_view_stays_so_when_a_chart_is_docked_beside_it() {
    let (mut window, _) = two_sites();
    window.0.state_mut().views.canvas.board.camera.hold();
    window.ask(Request::Dock("events".into(), Some(crate::model::views::Place::Beside)));
    let canvas = window.0.get_by_label("Canvas").rect();
    assert!(canvas.width() < 600.0 && window.0.get_by_label("host spare").rect().right() < canvas.right());
}
