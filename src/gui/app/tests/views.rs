//! Live results, comparing, replay, "why?" and lessons.

use super::*;
use crate::engine::tests::example;
use crate::engine::tests::mixed::random_model;
use crate::gui::state::command::{Command, Sheet, View};

use crate::model::policies::Allocation;
use crate::model::workload::Workload;
use crate::report::pages::Page;

#[test]
fn live_follows_an_edit_and_shows_the_change_from_the_baseline() {
    let mut window = Window::with(small());
    window.click("Pin as baseline");
    window.click("VM vm");
    window.enter("VMs", "1");
    assert!(window.report().summary.makespan_s == 20.0 && window.shows("+100%"));
}

#[test]
fn a_late_result_is_never_shown_for_a_newer_model() {
    let mut window = Window::with(small());
    for count in (1..=40).rev() {
        let session = &mut window.0.state_mut().session;
        session
            .document
            .edit("Count", |model| model.set_parameter(Some(model.workloads[0].id()), "count", count.into()));
        window.0.step();
        assert!(
            window.0.state().session.current().is_none_or(|run| run.report.summary.tasks.submitted == count as u64)
        );
    }
    window.settle();
    assert_eq!(window.report().summary.tasks.submitted, 1);
}

#[test]
fn a_model_too_large_for_live_waits_for_run_and_can_be_stopped() {
    let mut cloud = small();
    cloud.join(cloud.hosts[1].id, cloud.switches[0].id).unwrap();
    let Workload::Random(batch) = &mut cloud.workloads[0] else { unreachable!() };
    (batch.count, batch.gap) =
        (100_000_000, Some(crate::model::distribution::Distribution::Fixed(crate::model::quantity::Seconds(5.0))));
    let mut window = Window::with(cloud);
    assert!(window.shows("Too large for Live"));
    window.0.key_press(Key::F5);
    window.0.run_steps(3);
    window.0.get_by_label("Stop").click();
    window.0.run_steps(2);
    window.settle();
    assert!(window.0.state().session.run.is_none() && window.shows("Run"));
}

#[test]
fn a_comparison_is_set_up_run_and_applied() {
    let mut cloud = example("allocation");
    cloud.study.allocation.clear();
    let mut window = Window::with(cloud);
    for label in ["Compare", "Allocation: Volume", "Allocation: First fit decreasing", "Start comparing"] {
        window.click(label);
    }
    assert!(window.shows("First fit decreasing is best"));
    window.click("Apply to the model");
    assert_eq!(window.model().vmms[0].allocation, Allocation::FirstFitDecreasing);
    assert_eq!(window.model().study.allocation.len(), 2);
    window.click("Replay side by side with");
    assert_eq!(window.0.query_all_by_label("Replay canvas").count(), 2);
}

#[test]
fn a_formula_is_marked_as_it_is_typed_and_then_used() {
    let mut window = Window::with(small());
    window.click("Policies");
    window.click("New allocation policy");
    window.enter("Score formula", "-postion");
    assert!(window.shows("Did you mean position?"));
    window.enter("Score formula", "-position");
    window.click("Use it in this model");
    assert_eq!(placement(window.report()), "b a");
}

#[test]
fn a_vm_says_why_it_went_where_it_did() {
    let mut window = Window::with(small());
    for label in ["VM vm", "Why?", "Next"] {
        window.click(label);
    }
    assert!(window.shows("It was placed on b") && window.shows("not enough cores"));
}

#[test]
fn a_lesson_takes_a_prediction_and_checks_its_goal() {
    let mut window = Window::in_folder(None);
    window.click("1. Hosts, VMs and tasks");
    assert!(window.0.state().session.run.is_none());
    window.click("After 200 s");
    assert!(window.shows("Correct: After 200 s") && !window.shows("Goal reached"));
    window.click("VM vm");
    window.enter("VMs", "8");
    assert!(window.shows("Goal reached"));
}

#[test]
fn a_workflow_is_drawn_in_its_editor() {
    let mut cloud = small();
    cloud.workloads = model(
        r#"workloads: [Applications(name: "w", mix: [(name: "app", shape: Graph(tasks: [(name: "first", work: "3 Gflop")]))])]"#,
    )
    .workloads;
    cloud.join(cloud.hosts[1].id, cloud.switches[0].id).unwrap();
    let mut window = Window::with(cloud);
    window.0.set_size(egui::vec2(1280.0, 1200.0));
    window.ask(Request::Reveal(window.model().workloads[0].id()));
    window.click("Add a task");
    window.drop_on("task first", "task task2");
    // 3 s of work, 10 MB over 1 Gbps, and the new task's 50 Gflop.
    assert_near(&[window.report().summary.makespan_s], &[3.0 + 0.08 + 50.0]);
}

#[test]
fn showing_every_view_page_and_part_changes_no_model() {
    for cloud in (0..4).map(random_model).chain([example("workflow"), example("own-policy")]) {
        let mut window = Window::with(cloud.clone());
        for id in crate::model::Kind::ALL.into_iter().flat_map(|kind| cloud.parts(kind).take(2)).map(|part| part.id()) {
            window.ask(Request::Reveal(id));
        }
        Sheet::ALL.into_iter().for_each(|sheet| window.ask(Request::Do(Command::Inspect(sheet))));
        [View::Model, View::Results, View::Compare].iter().for_each(|view| window.click(view.title()));
        window.click("Results");
        Page::of(window.report()).iter().map(|page| page.title()).chain(["Tables"]).for_each(|title| {
            let tab = window.0.get_all_by_label(title).find(|it| it.rect().top() < 120.0).unwrap().rect().center();
            window.click_at(tab, egui::PointerButton::Primary, Modifiers::NONE);
        });
        assert!(*window.model() == cloud && window.0.state().dialogs.is_empty());
    }
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut window = Window::with(example("first-cloud"));
    for view in [View::Model, View::Results, View::Compare] {
        window.click(view.title());
        window.0.run();
        assert!(window.0.output().viewport_output.values().all(|it| it.repaint_delay.as_secs() > 3600), "{view:?}");
    }
}

#[test]
fn the_preview_is_of_the_formula_as_it_stands_after_each_key() {
    let mut window = Window::with(small());
    for label in ["Policies", "New allocation policy"] {
        window.click(label);
    }
    window.enter("Score formula", "0 - positio");
    window.click("Score formula");
    for (typed, preview) in [("n", "placed on b"), (" *", "No preview yet"), (" 0", "placed on a")] {
        window.0.event(egui::Event::Text(typed.into()));
        window.settle();
        assert!(window.shows(preview), "{typed}");
    }
}

#[test]
fn a_mean_over_no_tasks_is_not_shown_as_a_number() {
    let mut window = Window::with(small());
    window.click("Compare");
    let set_cores = |window: &mut Window, cores| {
        window.0.state_mut().session.document.edit("Cores", |model| model.vms[0].cores = cores);
        window.settle();
    };
    window.click("Pin as baseline");
    set_cores(&mut window, 64);
    assert_eq!(window.report().summary.tasks.failed, 4);
    assert!(window.shows("Turnaround") && window.shows("none") && !window.shows("0 s"));
    for label in ["Remove the baseline", "Pin as baseline"] {
        window.click(label);
    }
    set_cores(&mut window, 1);
    assert!(window.shows("was none") && !window.shows("+7.5 s") && window.shows("−4"));
}

#[test]
fn a_narrow_window_leaves_a_headline_number_out_instead_of_cutting_it() {
    let mut window = Window::with(example("autoscaling"));
    assert!(window.shows("SLA violations"));
    for width in (640..=900).step_by(13) {
        window.0.set_size(egui::vec2(width as f32, 480.0));
        window.settle();
        let pin = window.0.get_by_label("Pin as baseline").rect();
        let violations = window.report().summary.sla_violations.to_string();
        let number = window.0.query_by_label(&violations);
        assert!(window.shows("Makespan") && number.is_none_or(|it| it.rect().right() <= pin.left()), "{width}");
    }
}

#[test]
fn compare_says_what_the_study_of_the_model_varies() {
    let mut window = Window::with(example("ispd-gce"));
    window.click("Compare");
    assert!(window.shows("7 values of") && !window.shows("Which policy is better?"));
}
