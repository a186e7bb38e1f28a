//! The catalogue, the baseline and published figures.

use std::sync::Arc;

use super::{Entry, Runs};
use crate::engine::tests::{model, run, run_model, tasks};
use crate::model::published::PublishedFigure;
use crate::model::units::Dimension;
use crate::report::chart::scene::{Scene, View};
use crate::report::chart::{Axis, Chart, Colour, Lines};
use crate::report::item::{Item, Items};
use crate::report::outcome::Report;
use crate::report::section::Block;

const VIEW: View = View { size: [600.0, 240.0], window: None, draft: false };

fn chart(key: &str, runs: &Runs) -> Chart {
    let Some(Block::Chart(chart)) = Entry::find(key).unwrap().block(runs) else { panic!("{key} is no chart") };
    chart
}

/// The ranges of time or value of the blocks of one colour, to the nearest half.
fn blocks(scene: &Scene, colour: Colour) -> Vec<[f64; 2]> {
    let own = scene.blocks.iter().filter(|block| block.colour == colour);
    own.map(|block| block.x.map(|end| (end * 2.0).round() / 2.0)).collect()
}

fn legend(scene: &Scene) -> Vec<&str> {
    scene.legend.iter().map(|key| key.name.as_str()).collect()
}

#[test]
fn the_keys_that_models_have_saved_stay_and_are_documented() {
    const KEYS: &str = "figures theory tasks-over-time transfer-times rejected-vms cores-reserved vms-per-host \
        tasks-per-vm tasks-per-host vms-per-datacenter turnaround-figures turnaround time-spent \
        waiting-by-vm waiting-by-host application-turnaround \
        turnaround-by-user waiting-by-user cost-figures cost-by-resource cost-by-host cost-by-vm cost-by-user utilisation \
        host-utilisation link-utilisation busiest-links link-data switch-data gantt task-times transfer-timeline \
        placements vms-over-time energy-figures power hosts-asleep energy-by-host energy-by-vm failure-figures down \
        service-levels tasks vms transfers hosts links switches users applications migrations";
    let keys: Vec<&str> = Entry::all().map(|entry| entry.key).collect();
    assert_eq!(keys, KEYS.split_whitespace().collect::<Vec<_>>());
    let manual = include_str!("../../../docs/charts.md");
    assert!(keys.iter().all(|key| manual.contains(&format!("`{key}`"))));
}

#[test]
fn the_gantt_chart_draws_waits_transfers_losses_and_retries() {
    let report = run(r#"vmms: [(name: "m", retries: 1)], links: [(from: "m", to: "h", bandwidth: "1 GB/s")],
        hosts: [(name: "h", speed: "1 Gflops", failures: (outages: [(start: "5 s", duration: "3 s")]))],
        workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop", input: "2 GB", output: "1 GB")])]"#);
    let scene = chart("gantt", &Runs::of(&report)).scene(&VIEW);
    assert_eq!(blocks(&scene, Colour::TRANSFER), [[0.0, 2.0], [8.0, 10.0], [20.0, 21.0]]);
    assert_eq!(blocks(&scene, Colour::BAD), [[2.0, 5.0]]);
    assert_eq!([Colour::WAITING, Colour::BAD.faint()].map(|colour| blocks(&scene, colour)), [[[5.0, 8.0]]; 2]);
    assert_eq!(blocks(&scene, Colour::COMPUTING), [[10.0, 20.0]]);
    assert_eq!(scene.dots.iter().map(|dot| dot.at[0]).collect::<Vec<_>>(), [10.0]);
    assert_eq!(legend(&scene), ["Waiting", "Transfer", "Lost attempt", "Retry", "Host down", "Computing"]);
}

#[test]
fn both_gantt_charts_mark_every_migration() {
    let report = run_model(&crate::engine::tests::example("consolidation"));
    for key in ["gantt", "placements"] {
        let mut marked: Vec<f64> =
            chart(key, &Runs::of(&report)).scene(&VIEW).dots.iter().map(|dot| dot.at[0]).collect();
        let mut starts: Vec<f64> = report.records.migrations.iter().map(|it| it.start).collect();
        [&mut marked, &mut starts].into_iter().for_each(|times| times.sort_by(f64::total_cmp));
        assert!(!starts.is_empty() && marked == starts, "{key}");
    }
}

#[test]
fn a_large_gantt_chart_is_shaded_until_it_is_zoomed_into() {
    let report = run(r#"hosts: [(name: "h", count: 2, speed: "1 Gflops")], vmms: [(name: "m")],
        workloads: [Random(name: "w", count: 60000, work: Fixed("1 Gflop"))]"#);
    let chart = chart("gantt", &Runs::of(&report));
    let whole = chart.scene(&VIEW);
    assert!(whole.blocks.len() < 1000 && blocks(&whole, Colour::Ramp(1.0)) == [[0.0, 30_000.0]; 2]);
    assert_eq!(legend(&whole)[0], "0 to 100% of cores busy");
    let found = chart.locate(&Item::Task(40_001).into(), &VIEW);
    assert_eq!(found.iter().map(|area| area.x).collect::<Vec<_>>(), [[0.0, 20_000.0], [20_000.0, 20_001.0]]);

    let zoomed = View { window: Some([[20_000.25, 20_002.75], [-2.0, 0.0]]), ..VIEW };
    assert!(!chart.marks.is_quick(&zoomed));
    assert!(blocks(&chart.scene(&View { draft: true, ..zoomed }), Colour::COMPUTING).is_empty());
    let scene = chart.scene(&zoomed);
    assert!(blocks(&scene, Colour::COMPUTING).len() == 6 && chart.marks.is_quick(&zoomed));
    assert_eq!(chart.probe([20_000.5, -1.3], &zoomed, &scene).unwrap().item, Some(Item::Task(40_001)));
    assert_eq!(chart.table().to_csv().lines().nth(2), Some("h-1,w/3,1,2,no"));
}

/// Two tasks of 10 s on `fast`, against a baseline in which a further host came first and `fast` had half the speed.
fn with_baseline() -> Runs {
    let mut before = model(&format!(
        r#"hosts: [(name: "idle", speed: "1 Gflops"), (name: "fast", speed: "0.5 Gflops", price: (core_hour: 3600))],
           vmms: [(name: "m", hosts: ["fast"])], workloads: [Tasks(name: "w", {})]"#,
        tasks(&[(0, 10), (0, 10)])
    ));
    let baseline = Some(run_model(&before));
    before.hosts.remove(0);
    before.hosts[0].speed.0 *= 2.0;
    Runs { baseline, ..Runs::of(&run_model(&before)) }
}

#[test]
fn the_baseline_is_drawn_on_the_same_axes_in_the_row_of_the_same_part() {
    let runs = with_baseline();
    let scene = |key| chart(key, &runs).scene(&VIEW);
    assert_eq!(blocks(&scene("cost-by-host"), Colour::BASELINE), [[0.0, 40.0]]);
    assert_eq!(blocks(&scene("task-times"), Colour::BASELINE), [[0.0, 20.0], [0.0, 40.0]]);
    for key in ["gantt", "host-utilisation"] {
        assert_eq!((blocks(&scene(key), Colour::Baseline(1.0)), scene(key).x.range), (vec![[0.0, 40.0]], [0.0, 40.0]));
    }
    // Both runs have a task of 20 s, in one bin.
    let histogram = scene("turnaround");
    let ([before, _], [_, now]) = (&blocks(&histogram, Colour::BASELINE)[..], &blocks(&histogram, Colour::MAIN)[..])
    else {
        panic!("each run has two bins")
    };
    assert!(before[0] < now[0] && now[1] < before[1]);
    let faint = scene("utilisation").paths.into_iter().find(|path| path.colour == Colour::COMPUTING.faint()).unwrap();
    assert!(faint.points.last().is_some_and(|&[end, busy]| (end - 40.0).abs() < 1e-9 && (busy - 0.5).abs() < 1e-9));
    assert!(chart("gantt", &runs).to_svg().contains(">Baseline<"));
}

#[test]
fn a_selected_member_is_found_in_every_chart_that_shows_it() {
    let report =
        run(r#"hosts: [(name: "h", count: 3, speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v", count: 3)],
        workloads: [Random(name: "w", count: 3, work: Fixed("1 Gflop"))]"#);
    let (plan, runs) = (&report.plan, Runs::of(&report));
    let rows = |key, part, member| {
        let areas = chart(key, &runs).locate(&Items::of(plan, &[part], member), &VIEW);
        areas.iter().map(|area| -area.y[0].midpoint(area.y[1]) as usize).collect::<Vec<_>>()
    };
    for key in ["cores-reserved", "tasks-per-host", "host-utilisation", "placements"] {
        assert_eq!(
            [Some(1), None, Some(3)].map(|it| rows(key, plan.model.hosts[0].id, it)),
            [vec![1], vec![0, 1, 2], vec![]]
        );
    }
    for key in ["tasks-per-vm", "gantt", "placements"] {
        assert_eq!(rows(key, plan.model.vms[0].id, Some(2)), [2], "{key}");
    }
    let (workload, _) = Item::Task(1).part(plan).unwrap();
    assert_eq!(["gantt", "task-times"].map(|key| rows(key, workload, Some(1))), [[1]; 2]);
}

fn with_figure(report: &Arc<Report>, [key, item, value]: [&str; 3]) -> Chart {
    let [chart_key, item, value, label, source] = [key, item, value, "Paper", "table 9"].map(String::from);
    let figure = PublishedFigure { chart: chart_key, item, label, value, source };
    chart(key, &Runs { published: vec![figure].into(), ..Runs::of(report) })
}

#[test]
fn a_published_figure_is_drawn_in_its_row_or_the_note_says_why_not() {
    let report = with_baseline().report;
    let drawn = with_figure(&report, ["task-times", "2", "1 min 30 s"]);
    let scene = drawn.scene(&VIEW);
    assert!(scene.dots[0].at == [90.0, -1.5] && scene.x.range[1] > 90.0 && legend(&scene).contains(&"Paper"));
    assert_eq!(drawn.note, "Published figures: table 9.");
    assert_eq!(drawn.probe([90.0, -1.5], &VIEW, &scene).unwrap().text, "Paper: 1 min 30 s\ntable 9");
    for (figure, cause) in [
        (["cost-by-host", "fats", "3"], "no row is called \"fats\"; the nearest is \"fast\""),
        (["turnaround", "", "3 GB"], "\"GB\" is not a unit of time"),
        (["host-utilisation", "", "3%"], "no place"),
    ] {
        let chart = with_figure(&report, figure);
        assert!(chart.note.contains(cause) && chart.scene(&VIEW).dots.is_empty(), "{}", chart.note);
    }
    let misnamed = PublishedFigure { chart: "gannt".into(), ..PublishedFigure::default() };
    let summary = super::Page::Summary.section(&Runs { published: vec![misnamed].into(), ..Runs::of(&report) });
    assert!(summary.to_text(0).contains("no chart has the key \"gannt\""));
    for value in ["1e308 s", "-1e308 s", "0 s"] {
        for key in ["gantt", "turnaround", "time-spent", "task-times"] {
            assert!(!with_figure(&report, [key, "", value]).to_svg().contains("NaN"), "{key}, {value}");
        }
    }
}

#[test]
fn a_chart_with_published_figures_is_followed_by_their_differences() {
    let report = with_baseline().report;
    let csv = |figure| with_figure(&report, figure).published_table().unwrap().to_csv();
    assert_eq!(csv(["task-times", "2", "25 s"]).lines().nth(1), Some("w/2,20,25,-0.2"));
    assert_eq!(csv(["gantt", "", "16 s"]).lines().nth(1), Some("End of the run,20,16,0.25"));
    assert_eq!(csv(["time-spent", "w", "0 s"]).lines().nth(1), Some("w,15,0,"));
    let page = super::Page::Turnaround.section(&Runs::of(&run_model(&crate::engine::tests::example("ping"))));
    assert!(page.to_text(9).contains("Published figures: Turnaround by user"));
}

#[test]
fn published_marks_on_a_curve_differ_in_colour_and_lie_under_the_dots_of_the_model() {
    let figure = |label: &str| {
        let [chart, item, label, value] = ["k", "1", label, "2"].map(String::from);
        PublishedFigure { chart, item, label, value, source: String::new() }
    };
    let point = (1.0, crate::report::table::Estimate { mean: 2.0, interval: None });
    let lines = Lines::new(Axis::count("x"), Axis::count("y")).curve("Model", Colour::MAIN, vec![point]);
    let dots = Chart::new("", lines).keyed("k", &[figure("a"), figure("b")]).scene(&VIEW).dots;
    assert!(dots.windows(2).all(|pair| pair[0].radius > pair[1].radius && pair[0].colour != pair[1].colour));
    assert_eq!(dots[2].colour, Colour::MAIN);
}

#[test]
fn lost_attempts_are_not_drawn_as_waiting() {
    for (vms, key, name) in [(r#"(name: "v")"#, "waiting-by-vm", "v"), ("", "waiting-by-host", "h")] {
        let runs = Runs::of(&run(&format!(
            r#"hosts: [(name: "h", speed: "1 Gflops", failures: (outages: [(start: "4 s", duration: "3 s")]))],
            vmms: [(name: "m", retries: 1)], vms: [{vms}], workloads: [Tasks(name: "w", tasks: [(work: "10 Gflop")])]"#
        )));
        let scene = chart("time-spent", &runs).scene(&VIEW);
        let parts = [Colour::WAITING, Colour::BAD, Colour::COMPUTING].map(|colour| blocks(&scene, colour));
        assert_eq!(parts, [[[0.0, 3.0]], [[3.0, 7.0]], [[7.0, 17.0]]]);
        assert_eq!(chart(key, &runs).table().to_csv().lines().nth(1), Some(&*format!("{name},3")));
        assert_eq!(chart("down", &runs).scene(&VIEW).y.title, "Down (mean)");
    }
}

#[test]
fn headline_numbers_have_the_value_of_the_baseline() {
    let Some(Block::Figures(all)) = Entry::find("figures").unwrap().block(&with_baseline()) else { panic!() };
    assert_eq!((&*all[0].value, all[0].baseline.as_deref()), ("20 s", Some("40 s")));
}

#[test]
fn a_turnaround_is_written_alike_in_headline_numbers_and_charts() {
    let runs = Runs::of(&run(r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")],
        workloads: [Random(name: "w", count: 9, gap: Fixed("200 s"), work: Fixed("111 Gflop"))]"#));
    for page in [super::Page::Summary, super::Page::Turnaround] {
        let text = page.section(&runs).to_text(0);
        assert!(text.contains("1 min 51 s") && !text.contains("111 s"), "{text}");
    }
    for key in ["turnaround", "time-spent"] {
        assert!(chart(key, &runs).scene(&VIEW).labels.iter().any(|it| it.text.contains("1 min 51 s")), "{key}");
    }
}

#[test]
fn the_views_of_the_consolidation_example_agree_with_its_run() {
    let mut model = crate::engine::tests::example("consolidation");
    let report = run_model(&model);
    for time in model.views.iter().filter_map(|view| view.time) {
        assert!(report.records.migrations.iter().all(|it| !(it.start..=it.end).contains(&time.0)));
    }
    model.vmms[0].consolidation = None;
    let [with, without] = [&report, &run_model(&model)].map(|it| Dimension::Energy.rounded(it.summary.energy_j));
    assert!(model.views.iter().any(|view| view.caption.contains(&format!("{with}, against {without}"))));

    for key in ["gantt", "placements"] {
        let chart = chart(key, &Runs::of(&report));
        let scene = chart.scene(&VIEW);
        let text = chart.probe(scene.dots[0].at, &VIEW, &scene).unwrap().text;
        assert!(text.contains("moved from rack-") && text.contains(" to rack-"), "{text}");
    }
}
