//! The rules that every chart of every example keeps.

use super::scene::{Scene, View};
use super::{Axis, Chart, Colour, Lines};
use crate::engine::tests::run_model;
use crate::examples;
use crate::model::units::Dimension;
use crate::model::units::durations::has_decimal_minutes;
use crate::report::outcome::Metric;
use crate::report::pages::{Entry, Runs};
use crate::report::section::{Block, Section};
use crate::study::tests::study;

/// The units of the times in some texts. Seconds, minutes, hours and days count as one, since they are written together.
fn time_units(texts: impl IntoIterator<Item = String>) -> Vec<&'static str> {
    let mut units = Vec::new();
    for text in texts.into_iter().filter(|text| !text.starts_with("off the scale")) {
        assert!(!has_decimal_minutes(&text), "{text}");
        let words: Vec<&str> = text.split([' ', ',', '\n']).collect();
        units.extend(words.windows(2).filter(|pair| pair[0].parse::<f64>().is_ok()).filter_map(|pair| match pair[1] {
            "s" | "min" | "h" | "d" => Some("s"),
            other => ["ns", "µs", "ms"].into_iter().find(|&unit| unit == other),
        }));
    }
    units.sort_unstable();
    units.dedup();
    units
}

fn is_in_legend(scene: &Scene, colour: Colour) -> bool {
    let is_shade_of = |key: &Colour| {
        matches!((key, colour), (Colour::Ramp(_), Colour::Ramp(_)) | (Colour::Baseline(_), Colour::Baseline(_)))
    };
    scene.legend.iter().flat_map(|key| &key.colours).any(|key| *key == colour || is_shade_of(key))
}

pub(super) fn keeps_the_rules(chart: &Chart, context: &str) {
    let context = format!("{context}: {}", chart.title);
    for size in [[800.0, 300.0], [230.0, 80.0]] {
        let scene = chart.scene(&View { size, window: None, draft: false });
        let colours = scene.blocks.iter().map(|it| it.colour).chain(scene.bands.iter().map(|it| it.colour));
        let colours =
            colours.chain(scene.paths.iter().map(|it| it.colour)).chain(scene.dots.iter().map(|it| it.colour));
        for colour in colours.filter(|&colour| colour != Colour::Ink) {
            assert!(is_in_legend(&scene, colour), "{context}: {colour:?} is not in the legend");
        }
        let filled =
            scene.bands.iter().filter(|band| band.points.iter().all(|point| point[1] == 0.0 && point[2] > 0.0));
        assert!(filled.count() <= 1, "{context}: areas mix their colours");
        for scale in [&scene.x, &scene.y].into_iter().filter(|scale| scale.dimension() == Some(Dimension::Fraction)) {
            assert!(scale.range[1] <= 1.0, "{context}: shares run to {}", scale.range[1]);
        }
        for (index, path) in scene.paths.iter().enumerate().filter(|(_, path)| matches!(path.colour, Colour::Nth(_))) {
            let mut under = scene.paths[..index].iter().filter(|it| matches!(it.colour, Colour::Nth(_)));
            assert!(
                !under.any(|it| it.points == path.points && (path.dashes.is_none() || it.dashes == path.dashes)),
                "{context}"
            );
        }
        assert!(
            scene.x.is_names()
                || scene.x.ticks_across(size[0]).len() > 1
                || scene.x.dimension() == Some(Dimension::Plain)
                || scene.x.title.ends_with("(logarithmic)"),
            "{context}"
        );
        let labels = scene.labels.iter().map(|label| label.text.clone());
        let units = time_units(scene.x.ticks_across(size[0]).into_iter().map(|tick| tick.1).chain(labels));
        assert!(units.len() <= 1, "{context}: {units:?}");
        assert!(
            time_units(scene.y.ticks_up(size[1]).into_iter().map(|tick| tick.1).filter(|_| !scene.y.is_names())).len()
                <= 1
        );
    }
    assert!(!chart.note.contains("not drawn"), "{context}: {}", chart.note);
}

fn check(block: &Block, context: &str) {
    match block {
        Block::Chart(chart) => keeps_the_rules(chart, context),
        Block::Table(table) => {
            let columns = table.columns().filter(|column| !column.is_text());
            let units =
                time_units(columns.flat_map(|column| (0..table.rows.min(50)).map(|row| column.show(row).into())));
            assert!(units.len() <= 1, "{context}: {}: {units:?}", table.title);
        }
        Block::Figures(figures) => {
            let units = time_units(figures.iter().flat_map(|it| [it.value.clone(), it.detail.clone()]));
            assert!(units.len() <= 1, "{context}: {figures:?}");
        }
        _ => assert!(!has_decimal_minutes(&Section::new("", vec![block.clone()]).to_text(0))),
    }
}

#[test]
fn every_chart_of_every_example_keeps_the_rules_and_every_view_has_its_charts() {
    for (example, model) in examples::models() {
        let (report, name) = (run_model(model), example.name());
        let runs = Runs::of(&report);
        let compared = Runs { baseline: (report.records.tasks.len() < 30_000).then(|| report.clone()), ..runs.clone() };
        let blocks = runs.sections().into_iter().flat_map(|section| section.blocks);
        blocks.chain(Entry::all().filter_map(|entry| entry.block(&compared))).for_each(|block| check(&block, name));

        assert!(!model.views.is_empty(), "{name}");
        for view in &model.views {
            assert!(!view.caption.is_empty() && view.time.is_none_or(|time| time.0 < report.records.end), "{name}");
            for key in view.layout.panes() {
                assert!(Entry::find(key).is_some_and(|entry| entry.is_in(&report)), "{name} has no {key}");
            }
        }
        for figure in model.published.iter().filter(|figure| !figure.chart.contains('/')) {
            assert!(Entry::find(&figure.chart).is_some_and(|entry| entry.is_in(&report)), "{name}");
        }
    }
}

#[test]
fn the_studies_of_examples_draw_all_their_published_figures() {
    for (example, model) in examples::models() {
        let mut keys: Vec<&str> =
            model.published.iter().map(|it| it.chart.as_str()).filter(|it| it.contains('/')).collect();
        keys.dedup();
        for key in keys {
            let metric = Metric::find(key.split_once('/').unwrap().1).unwrap();
            let blocks = study(model, 2).section(metric, &model.published).blocks;
            blocks.iter().for_each(|block| check(block, example.name()));
            let is_drawn = |chart: &Chart| chart.key.as_deref() == Some(key) && chart.note.contains("Published");
            assert!(blocks.iter().any(|block| matches!(block, Block::Chart(chart) if is_drawn(chart))), "{key}");
        }
    }
}

#[test]
fn each_of_several_equal_lines_shows_between_the_dashes_of_the_others() {
    let lines = Lines::new(Axis::clock(), Axis::count("Tasks"));
    let levels = [[1.0, 2.0], [1.0, 2.0], [5.0, 5.0], [1.0, 2.0]].into_iter().enumerate();
    let lines =
        levels.fold(lines, |lines, (index, means)| lines.level(index.to_string(), Colour::nth(index), 2.0, &means));
    let scene = Chart::new("", lines).scene(&View { size: [600.0, 200.0], window: None, draft: false });
    let dashes: Vec<_> = scene.paths.iter().map(|path| path.dashes).collect();
    assert_eq!(dashes, [None, Some([14.0, 7.0]), None, Some([7.0, 14.0])]);
}

#[test]
fn a_swept_time_is_shown_without_decimal_minutes_and_written_as_in_a_model() {
    let swept = crate::engine::tests::model(
        r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "m")], vms: [(name: "v")],
        workloads: [Random(name: "w", count: 1, work: Fixed("1 Gflop"))],
        study: (sweeps: [(of: "v", field: "boot", values: ["450 s", "150 min"])])"#,
    );
    let (findings, metric) = (study(&swept, 2), &Metric::ALL[0]);
    let section = findings.section(metric, &[]);
    section.blocks.iter().for_each(|block| check(block, "sweep"));
    assert!(!has_decimal_minutes(&section.to_text(9)) && section.to_text(9).contains("2 h 30 min"));
    assert!(findings.table(metric).to_csv().contains(" 2.5 h,") && findings.to_json().contains("boot=2.5 h"));
}
