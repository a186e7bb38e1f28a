//! The list of problems, and what Run does about them.

use super::*;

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
    assert!(window.shows("Read before you run"));
    for label in ["Run", "Cancel"] {
        window.click(label);
    }
    assert!(!window.shows("Mean turnaround"));
    for label in ["Run", "Run anyway"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround"));
    for label in ["Design", "Run"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround") && !window.shows("Run anyway"));
}

#[test]
fn run_does_not_repeat_the_warnings_of_the_open_list() {
    let mut window = with_a_warning();
    for label in ["Read before you run", "Run"] {
        window.click(label);
    }
    assert!(window.shows("Mean turnaround") && !window.shows("Run anyway"));
}
