//! The list of problems, and what Run does about them.

use super::*;
use crate::engine::tests::example;
use crate::model::policies::Scheduling;

/// Each workload reads a file that does not exist, which is one problem.
fn with_problems(count: usize) -> Window {
    let traces: String = (0..count).map(|it| format!(r#"Trace(name: "t{it}", file: "absent-{it}.swf"),"#)).collect();
    let mut cloud = small();
    cloud.workloads = model(&format!("workloads: [{traces}]")).workloads;
    cloud.join(cloud.hosts[1].id, cloud.switches[0].id).unwrap();
    let window = Window::with(cloud);
    assert_eq!(window.0.state().session.errors(), count);
    window
}

/// No host has 64 cores, which is a warning.
fn with_a_warning() -> Window {
    let mut cloud = small();
    cloud.vms.extend(model(r#"vms: [(name: "huge", cores: 64, at: (480, 0))]"#).vms);
    Window::with(cloud)
}

#[test]
fn run_shows_the_whole_text_of_the_first_problems() {
    for count in [1, 2, 3, 250] {
        let mut window = with_problems(count);
        window.click("Run");
        assert!(window.shows("Nothing was run") && window.shows("The model cannot run"));
        let top = window.0.get_by_label("Close the list of problems").rect().bottom();
        let bottom = window.0.get_by_label(&crate::model::units::counted(count as u64, "problem")).rect().top();
        for problem in window.0.state().session.problems.iter().take(count.min(3)) {
            let row = window.0.get_by_label(&problem.message).rect();
            assert!(top <= row.top() && row.bottom() <= bottom && row.right() <= 1280.0, "{count}: {row:?}");
        }
        assert!(top > 400.0 && window.shows("Show more (150 left)") == (count == 250));
    }
}

#[test]
fn run_shows_a_warning_first_and_only_once() {
    let mut window = with_a_warning();
    assert!(window.shows("Check the warnings"));
    for label in ["Run", "Cancel"] {
        window.click(label);
    }
    assert!(!window.shows("Mean turnaround"));
    for label in ["Run", "Run anyway"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround"));
    for label in ["Model", "Run"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround") && !window.shows("Run anyway"));
}

#[test]
fn run_does_not_repeat_the_warnings_of_the_open_list() {
    let mut window = with_a_warning();
    for label in ["Check the warnings", "Run"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround") && !window.shows("Run anyway"));
}

/// Round-robin sends every task on arrival, so the VMs that autoscaling starts get none of the backlog.
fn with_a_fix() -> (Window, Model) {
    let mut cloud = example("autoscaling");
    cloud.set_scheduling(&Scheduling::RoundRobin);
    (Window::with(cloud.clone()), cloud)
}

#[test]
fn a_fix_is_one_undo_step_wherever_it_is_offered() {
    let ways: [fn(&mut Window); 3] = [
        |window| window.click("1 warning"),
        |window| window.click("Run"),
        |window| window.ask(Request::Reveal(window.model().vmms[0].id)),
    ];
    for (index, way) in ways.into_iter().enumerate() {
        let (mut window, start) = with_a_fix();
        way(&mut window);
        window.click("Use Workqueue");
        assert!(window.model().vmms[0].scheduling == Scheduling::Workqueue && window.shows("No problems"), "{index}");
        assert_eq!(window.shows("Mean turnaround"), index == 1, "only Run goes on to the results");
        window.press(Modifiers::COMMAND, Key::Z);
        assert!(*window.model() == start && window.0.state().session.document.undo_label().is_none(), "{index}");
    }
}

#[test]
fn an_untouched_canvas_has_no_errors_and_the_fixes_lead_to_a_run() {
    let mut window = Window::with(Model::blank());
    window.click("Run");
    assert!(window.shows("nothing to run yet") && window.shows("No problems") && !window.shows("Cannot run"));
    let with_data = model(r#"workloads: [Random(name: "w", count: 4, work: Fixed("1 Gflop"), input: Fixed("1 MB"))]"#);
    let mut window = Window::with(with_data);
    for label in ["Add Switch", "Cannot run", "Add a host"] {
        window.click(label);
    }
    assert!(window.shows("virtual machine manager"));
    for label in ["Add a VMM", "Link it"] {
        window.click(label);
    }
    assert!(window.shows("No problems") && window.report().summary.tasks.completed == 4);
}

#[test]
fn hosts_without_links_are_linked_one_by_one_or_all_at_once() {
    let mut start = small();
    start.links.pop();
    start.workloads = model(r#"workloads: [Tasks(name: "w", tasks: [(work: "1 flop", input: "1 B")])]"#).workloads;
    let mut window = Window::with(start.clone());
    for (labels, links) in
        [(["host b", "Link it"], 2), (["host b", "Link all 2"], 3), (["2 problems", "Link all 2"], 3)]
    {
        labels.into_iter().for_each(|label| window.click(label));
        assert_eq!((window.model().links.len(), window.shows("No problems")), (links, links == 3), "{labels:?}");
        window.press(Modifiers::COMMAND, Key::Z);
        window.press(Modifiers::NONE, Key::Escape);
        assert!(*window.model() == start);
    }
}

#[test]
fn a_vm_that_its_pin_kept_from_a_host_can_be_unpinned() {
    let mut start = small();
    start.join(start.hosts[1].id, start.switches[0].id).unwrap();
    start.vms[0].host = Some(start.hosts[0].id.into());
    let ways: [fn(&mut Window); 3] = [
        |window| window.click("1 warning"),
        |window| window.ask(Request::Reveal(window.model().vms[0].id)),
        |window| {
            window.ask(Request::Reveal(window.model().vms[0].id));
            window.click("Why?");
            assert!(window.shows("The pin caused the rejection"));
        },
    ];
    for way in ways {
        let mut window = Window::with(start.clone());
        way(&mut window);
        assert!(window.shows("it is pinned to a host with 0 cores free"));
        window.click("Unpin it");
        assert!(placement(window.report()) == "a b" && window.shows("No problems"));
    }
}

#[test]
fn live_leaves_a_huge_run_to_the_user_and_goes_on_when_it_is_small_again() {
    // Each of 400 inputs is a million packets of one byte.
    let mut cloud = small();
    cloud.join(cloud.hosts[1].id, cloud.switches[0].id).unwrap();
    let huge = model(
        r#"network: Packets("1 B"), workloads: [Random(name: "w", count: 400, work: Fixed("1 Gflop"), input: Fixed("1 MB"))]"#,
    );
    (cloud.network, cloud.workloads) = (huge.network, huge.workloads);
    let mut window = Window::with(cloud);
    assert!(window.shows("Too large for Live") && window.0.state().session.run.is_none());
    window.click("Run");
    assert!(window.shows("Before you run") && window.shows("packet size"));
    for label in ["Cancel", "Policies", "New allocation policy"] {
        window.click(label);
    }
    assert!(window.shows("too large for a preview"));
    window.0.state_mut().session.document.edit("Use flows", |model| model.network = small().network);
    window.settle();
    assert!(window.report().summary.tasks.completed == 400 && !window.shows("for Live"));
}
