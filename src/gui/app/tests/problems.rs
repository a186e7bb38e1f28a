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
