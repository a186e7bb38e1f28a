//! Every chart of any run can be drawn, pointed at and exported.

use super::Chart;
use super::scene::View;
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, run, run_model};
use crate::report::pages::Runs;
use crate::report::section::{Block, Section};
use crate::study::tests::study;

fn charts(sections: impl IntoIterator<Item = Section>) -> Vec<Chart> {
    let blocks = sections.into_iter().flat_map(|section| section.blocks);
    blocks.filter_map(|block| if let Block::Chart(chart) = block { Some(chart) } else { None }).collect()
}

fn assert_well_formed(svg: &str) {
    let mut reader = quick_xml::Reader::from_str(svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(svg.contains("<svg") && !svg.contains("NaN") && !svg.contains("inf\""), "{svg}");
}

fn try_out(chart: &Chart) {
    let view = View { size: [600.0, 200.0], window: None, draft: false };
    let scene = chart.scene(&view);
    let ranges = [scene.x.range, scene.y.range];
    assert!(ranges.iter().all(|[low, high]| low.is_finite() && high.is_finite() && low < high), "{}", chart.title);
    for part in [-0.1, 0.0, 0.3, 0.5, 1.0, 1.1] {
        let probe = chart.probe(ranges.map(|[low, high]| low + part * (high - low)), &view, &scene);
        assert!(probe.is_none_or(|probe| !probe.text.is_empty() && !probe.text.contains("NaN")), "{}", chart.title);
    }
    super::example_tests::keeps_the_rules(chart, "");
    assert_well_formed(&chart.to_svg());
    assert!(chart.table().to_csv().contains(','), "{}", chart.title);
}

#[test]
fn every_chart_of_a_random_run_works() {
    for seed in 0..40 {
        let report = run_model(&random_model(seed));
        charts(Runs::of(&report).sections()).iter().for_each(try_out);
        assert!(report.tables().iter().all(|(_, table)| !table.to_csv().contains("NaN")), "seed {seed}");
    }
}

#[test]
fn every_chart_of_a_study_works() {
    for name in ["allocation", "ispd-gce"] {
        let findings = study(&example(name), 1);
        let all = charts([findings.section(&crate::report::outcome::Metric::ALL[0], &[])]);
        assert!(!all.is_empty());
        all.iter().for_each(try_out);
    }
}

#[test]
fn charts_stay_small_with_thousands_of_hosts() {
    let report =
        run(r#"hosts: [(name: "h", count: 5000, speed: "1 Gflops", price: (core_hour: 1))], vmms: [(name: "m")],
        vms: [(name: "v", count: 5000)], workloads: [Random(name: "w", count: 20000, work: Exponential("1 Gflop"))]"#);
    for chart in charts(Runs::of(&report).sections()) {
        assert!(chart.to_svg().len() < 1_500_000, "{}", chart.title);
    }
}

#[test]
fn names_stay_text_in_every_export() {
    let report = run(
        r#"name: "<script>", description: "<script>", notes: [(text: "<script>")], users: [(name: "@<script>")],
        hosts: [(name: "=<script>", speed: "1 Gflops", price: (core_hour: 1))], vmms: [(name: "\"><script>")],
        vms: [(name: "+<script>&", user: "@<script>")], workloads: [Tasks(name: "-<script>", tasks: [(work: "1 Gflop")])]"#,
    );
    let page = Runs::of(&report).to_html(&report.plan.model);
    assert!(!page.contains("<script>") && page.contains("&lt;script&gt;"));
    let all = charts(Runs::of(&report).sections());
    all.iter().for_each(try_out);
    for table in report.tables().into_iter().map(|it| it.1).chain(all.iter().map(Chart::table)) {
        let text = table.to_csv();
        let records = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).into_records();
        assert!(records.flatten().all(|row| row.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@']))), "{text}");
    }
}
