//! Gestures on charts and tables.

use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::Blocks;
use crate::engine::tests::{run, tasks};
use crate::gui::platform::files;
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme;
use crate::report::item::Item;
use crate::report::pages::{Entry, Runs};

type State = (Session, Option<Item>);

/// Shows something of a run in which one core ends tasks of 30, 10 and 20 s in turn.
fn showing(key: &str) -> Harness<'static, State> {
    let report = run(&format!(
        r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 30), (0, 10), (0, 20)])
    ));
    let (blocks, mut view) = ([Entry::find(key).unwrap().block(&Runs::of(&report)).unwrap()], Blocks::default());
    theme::harness(State::default(), move |ui, (session, click)| {
        *click = view.show(ui, &blocks, None, session).map(|click| click.item).or(click.take())
    })
}

fn click_at(harness: &mut Harness<State>, at: egui::Pos2) {
    harness.hover_at(at);
    harness.drag_at(at);
    harness.drop_at(at);
    harness.run_steps(4);
}

fn click(harness: &mut Harness<State>, label: &str) {
    harness.get_all_by_label(label).next().unwrap().click();
    harness.run_steps(3);
}

#[test]
fn a_click_on_a_heading_sorts_and_a_click_on_a_row_names_it() {
    let mut harness = showing("tasks");
    for label in ["Sort by Turnaround", "Sort by Turnaround", "completed"] {
        let at = harness.get_all_by_label(label).next().unwrap().rect().center_top() + egui::vec2(0.0, 8.0);
        click_at(&mut harness, at);
    }
    assert_eq!(harness.state().1, Some(Item::Task(2)));
}

#[test]
fn zooming_into_the_gantt_chart_changes_which_task_is_under_the_pointer() {
    let mut harness = showing("gantt");
    let chart = "Chart: Gantt chart of tasks";
    let task_near_the_end = |harness: &mut Harness<State>| {
        let at = harness.get_by_label(chart).rect().lerp_inside(egui::vec2(0.72, 0.5));
        click_at(harness, at);
        harness.state_mut().1.take()
    };
    assert_eq!(task_near_the_end(&mut harness), Some(Item::Task(2)));
    click(&mut harness, "Zoom in");
    assert_eq!(task_near_the_end(&mut harness), Some(Item::Task(1)));
}

#[test]
fn a_chart_is_exported_as_a_picture_and_as_data() {
    let folder = tempfile::tempdir().unwrap();
    let mut harness = showing("gantt");
    for (item, mark) in [("Save as SVG…", &b"<svg"[..]), ("Save as PNG…", b"PNG"), ("Save data as CSV…", b",30,40")]
    {
        click(&mut harness, "Export Gantt chart of tasks");
        click(&mut harness, item);
        let Some(Request::Export { file_name, content }) = harness.state_mut().0.requests.pop() else {
            panic!("{item}")
        };
        files::export(&folder.path().join(&file_name), content, &[]).unwrap();
        let bytes = std::fs::read(folder.path().join(file_name)).unwrap();
        assert!(bytes.windows(mark.len()).any(|piece| piece == mark), "{item}");
    }
}
