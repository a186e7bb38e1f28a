//! Docked charts, and the selection and the time cursor that they share with the drawing and "Why?".

use crate::model::workload::Workload;
use egui::{PointerButton, vec2};

use super::*;
use crate::model::views::Arrangement;

/// [`small`] with these panes side by side. Its VMs each compute two tasks, from 0 to 5 s and on to 10 s.
fn docked(keys: &[&str]) -> Window {
    let panes = Arrangement::Columns(keys.iter().map(|&key| (50, Arrangement::tabs([key]))).collect());
    Window::with(Model { layout: Some(Arrangement::over(panes)), ..small() })
}

const GANTT: &str = "Chart: Gantt chart of tasks";

impl Window {
    fn in_chart(&self, label: &str, [x, y]: [f32; 2]) -> Pos2 {
        self.0.get_by_label(label).rect().lerp_inside(vec2(x, y))
    }

    fn click_chart(&mut self, label: &str, at: [f32; 2]) {
        self.click_at(self.in_chart(label, at), PointerButton::Primary, Modifiers::NONE);
    }

    fn marked_in(&self, label: &str) -> String {
        self.0.get_by_label(label).value().unwrap_or_default()
    }

    fn member(&self) -> Option<(crate::model::names::Id, u32)> {
        self.0.state().session.member()
    }

    fn cursor(&self) -> f64 {
        self.0.state().session.time_cursor.unwrap()
    }
}

#[test]
fn a_click_on_a_span_selects_its_task_and_why_follows_the_selection() {
    let mut window = docked(&["gantt", "tasks-per-vm"]);
    window.click_chart(GANTT, [0.75, 0.7]);
    assert_eq!(window.member(), Some((window.model().workloads[0].id(), 3)));
    assert!(window.shows("Why?  Task batch/4") && window.0.state().session.time_cursor.is_none());
    assert_eq!(window.marked_in(GANTT), "2 selected");
    window.click("Previous");
    assert!(window.shows("Why?  Task batch/3") && window.member().is_some_and(|(_, member)| member == 2));

    window.click_chart("Chart: Tasks per VM", [0.3, 0.75]);
    assert_eq!(window.member(), Some((window.model().vms[0].id, 1)));
    assert!(window.shows("Why?  VM vm-2") && window.marked_in(GANTT) == "1 selected");
    window.click("host a");
    assert!(window.shows("Why?  Cost of a") && window.marked_in(GANTT).is_empty());
    window.click("switch hub");
    assert!(!window.shows("Why?  "));
}

#[test]
fn a_click_on_the_name_of_a_lane_selects_its_vm() {
    let mut window = docked(&["gantt"]);
    window.click_at(window.in_chart(GANTT, [0.0, 0.75]) - vec2(20.0, 0.0), PointerButton::Primary, Modifiers::NONE);
    assert_eq!(window.member(), Some((window.model().vms[0].id, 1)));
}

#[test]
fn a_click_or_a_drag_on_a_chart_over_time_moves_the_cursor_and_tables_follow() {
    let mut window = docked(&["tasks-over-time", "tasks"]);
    let chart = "Chart: Tasks over time";
    let present = |window: &Window| window.0.query_all_by_label("In the system at the time cursor").count();
    assert_eq!(present(&window), 0);
    window.click_chart(chart, [0.3, 0.5]);
    assert!((window.cursor() - 3.0).abs() < 0.05 && present(&window) == 4);
    window.drag(window.in_chart(chart, [0.1, 0.5]), window.in_chart(chart, [0.8, 0.5]));
    assert!((window.cursor() - 8.0).abs() < 0.05 && present(&window) == 2);
}

#[test]
fn the_moments_of_why_move_the_cursor() {
    let mut window = Window::with(small());
    window.ask(Request::Explain(crate::explain::Subject::Task(3)));
    let phase = window.0.get_by_label("Output, 0 B").rect().center();
    window.click_at(phase, PointerButton::Primary, Modifiers::NONE);
    assert_eq!(window.cursor(), 10.0);
    window.click("Go to 0 s");
    assert_eq!(window.cursor(), 0.0);
}

#[test]
fn a_table_scrolls_to_the_selected_task() {
    let mut window = docked(&["tasks"]);
    window.0.state_mut().session.document.edit("Tasks", |model| {
        if let Workload::Random(batch) = &mut model.workloads[0] {
            batch.count = 500;
        }
    });
    window.settle();
    let workload = window.model().workloads[0].id();
    assert!(window.0.query_by_label("377").is_none());
    window.0.state_mut().session.select(workload, Some(376));
    window.settle();
    assert!(window.0.query_by_label("377").is_some());
}

#[test]
fn a_pane_keeps_its_chart_through_an_edit_and_gets_the_baseline() {
    let mut window = docked(&["gantt"]);
    window.click("Pin as baseline");
    assert!(window.shows("Legend: Baseline"));
    window.0.state_mut().session.document.edit("VMs", |model| model.vms[0].count = 1);
    for _ in 0..30 {
        window.0.step();
        assert!(window.shows(GANTT));
    }
    window.settle();
    window.click_chart(GANTT, [0.9, 0.3]);
    assert!(window.shows("Why?  Task batch/4"));
    window.click("Remove the baseline");
    assert!(!window.shows("Legend: Baseline"));
}

#[test]
fn a_pane_says_why_it_is_empty() {
    let mut window = docked(&["power", "tea-leaves"]);
    assert!(
        window.shows("nothing to show in \"Power over time\"")
            && window.shows("no chart or table called \"tea-leaves\"")
    );
    let mut broken = window.model().clone();
    broken.vmms.clear();
    window.ask(Request::open(broken));
    assert!(window.shows("This appears when the model can run. "));
}

#[test]
fn charts_and_tables_of_results_are_docked_by_their_buttons() {
    let mut window = docked(&["gantt"]);
    for (page, title) in [("Summary", "Tasks over time"), ("Tables", "Tasks")] {
        for label in ["Results", page, &format!("Dock {title} under the drawing")] {
            window.click(label);
        }
    }
    assert_eq!(window.0.state().views.workbench.layout.panes(), ["gantt", "tasks-over-time", "tasks"]);
    assert!(window.shows("Canvas") && window.shows("Sort by Turnaround"));
}

#[test]
fn a_published_figure_is_added_in_the_window_and_starts_no_run() {
    let mut window = docked(&["tasks-per-vm"]);
    let run = window.0.state().session.run.as_ref().unwrap().number;
    for label in ["Export Tasks per VM", "Published figures…", "Add a figure"] {
        window.click(label);
    }
    window.enter("Value", "3");
    window.enter("Item", "vm-3");
    assert!(window.shows("It is not drawn: no row is called \"vm-3\""));
    window.enter("Item", "vm-2");
    window.click("Done");
    assert!(window.shows("Legend: Paper") && !window.shows("Add a figure"));
    assert_eq!(window.0.state().session.current().unwrap().number, run);
    assert_eq!(Model::from_ron(&window.model().to_ron()).unwrap().published[0].item, "vm-2");
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(!window.shows("Legend: Paper"));
}

#[test]
fn every_entry_stays_within_a_small_pane() {
    use crate::gui::panels::pane::PaneView;
    use crate::gui::state::session::Session;
    let window = Window::with(crate::engine::tests::example("first-cloud"));
    let run = window.0.state().session.run.clone();
    let (session, area) = (
        Session { run, refreshing: true, ..Session::default() },
        egui::Rect::from_min_size(pos2(50.0, 50.0), vec2(300.0, 130.0)),
    );
    let mut harness = theme::harness((session, PaneView::default(), ""), move |ui, (session, pane, key)| {
        let used = ui.scope_builder(egui::UiBuilder::new().max_rect(area), |ui| pane.show(ui, session, key));
        assert_eq!(used.response.rect, area);
    });
    for entry in crate::report::pages::Entry::all().filter(|entry| entry.is_in(window.report())) {
        harness.state_mut().2 = entry.key;
        job::settle(&harness.ctx.clone(), || harness.step());
        let button = harness.query_all_by_label_contains(entry.title).find(|it| it.rect().width() < 40.0);
        assert!(
            entry.key.ends_with("figures") || button.is_some_and(|it| area.contains_rect(it.rect())),
            "{}",
            entry.key
        );
    }
    harness.state_mut().2 = "figures";
    job::settle(&harness.ctx.clone(), || harness.step());
    assert!(area.contains_rect(harness.get_by_label("Explain Cost").rect()));
}
