//! Logs, tables and workflows.

use super::*;
use crate::engine::tests::mixed::random_model;
use crate::engine::tests::{example, finishes, run_model};
use crate::formats::trace;
use crate::model::log::Decimals;
use crate::report::tables;

/// The arrival, the size and the cores of each job.
fn jobs(log: &Log) -> Vec<(f64, f64, u32)> {
    log.jobs.iter().map(|job| (job.arrival, job.size, job.cores)).collect()
}

#[test]
fn formats_are_told_by_their_contents() {
    let keys = ALL.map(|text| found(text).unwrap().format.key());
    assert_eq!(keys, ["swf", "gwf", "csv", "wmsx", "dax", "wfformat", "imsx", "simgrid", "ron", "csv", "planetlab"]);
}

#[test]
fn a_log_starts_at_zero_and_counts_the_jobs_that_it_skips() {
    let log = log(SWF);
    assert_eq!(jobs(&log), [(0.0, 60.0, 2), (20.0, 0.0, 1), (50.0, 30.0, 4)]);
    assert_eq!((log.skipped, &log.users[..]), (2, &["user7".to_owned(), "user9".into()][..]));
}

/// A line of SWF, for a job of two processors.
fn swf_line((number, submitted, run_time, status, preceding): (i32, i32, i32, i32, i32)) -> String {
    format!("{number} {submitted} -1 {run_time} 2 -1 -1 -1 -1 -1 {status} 1 -1 -1 -1 -1 {preceding} -1\n")
}

#[test]
fn a_preempted_job_counts_once() {
    let (whole, first, last, other) = ((1, 0, 100, 1, -1), (1, 0, 60, 2, -1), (1, -1, 40, 3, -1), (2, 5, 7, 1, 1));
    for lines in [&[whole, first, last, other][..], &[first, other, last], &[first, last, whole, other]] {
        let text: String = lines.iter().copied().map(swf_line).collect();
        let log = log(&text);
        assert_eq!((jobs(&log), log.skipped), (vec![(0.0, 100.0, 2), (5.0, 7.0, 2)], 0), "{text}");
        assert_eq!((log.critical_path(), warnings(&text).contains("1 preempted job")), (Ok(107.0), true), "{text}");
    }
}

#[test]
fn a_job_waits_for_its_preceding_job_only_if_that_is_an_earlier_one() {
    let lines = [(10, 0, 5, 1, 30), (20, 0, -1, 1, -1), (30, 1, 5, 1, 10), (40, 2, 5, 1, 40), (50, 3, 5, 1, 20)];
    let text = lines.map(swf_line).concat();
    assert_eq!(log(&text).edges.iter().map(|edge| (edge.from, edge.to)).collect::<Vec<_>>(), [(0, 1)]);
    assert!(warnings(&text).contains("3 preceding jobs ignored"));
    assert!(warnings(&text.replace("10 -1\n", "10 60\n")).contains("think time"));
}

#[test]
fn numbers_alone_are_lengths_unless_all_are_percentages() {
    assert_eq!(jobs(&log("50\n20000\n")), [(0.0, 5e7, 1), (0.0, 2e10, 1)]);
    assert!(matches!(found("50\n2,5\n").unwrap().contents, Contents::Utilisation(it) if it == [[0.5, 0.025]]));
    assert!(refusal("20,000\n45,000\n").contains("thousands"));
}

#[test]
fn dax_3_has_profiles_metadata_and_sub_workflows() {
    let text = r#"<adag version="3.6">
        <file name="part"><metadata key="size">300</metadata></file>
        <executable name="glue"><profile namespace="pegasus" key="runtime">50</profile></executable>
        <job id="A" name="cut">
            <profile namespace="pegasus" key="runtime"> 100 </profile>
            <profile namespace="condor" key="request_cpus"><![CDATA[4]]></profile>
            <profile namespace="pegasus" key="memory">512</profile>
            <uses name="part" link="output"/>
        </job>
        <dax id="B" file="inner.dax"><profile namespace="pegasus" key="runtime">7</profile><uses name="part" link="input"/></dax>
        <dag id="C" file="inner.dag"/>
        <job id="D" name="glue"/>
        <child ref="B"><parent ref="A"/></child><child ref="D"><parent ref="B"/><parent ref="C"/></child>
    </adag>"#;
    let (log, warnings) = (log(text), warnings(text));
    assert_eq!(jobs(&log), [(0.0, 100.0, 4), (0.0, 7.0, 1), (0.0, 0.0, 1), (0.0, 50.0, 1)]);
    assert_eq!((log.edges[0].bytes, log.critical_path()), (300.0, Ok(157.0)));
    for words in
        ["2 sub-workflows", "without a run time counted as 0 s (C)", r#"not read: <profile> "memory" (line 7)."#]
    {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn wfformat_1_6_is_read_and_what_is_left_out_is_named() {
    let text = r#"{"schemaVersion": "1.6", "workflow": {
        "specification": {"tasks": [{"id": "a", "children": ["b"]}, {"id": "b"}], "metrics": {}},
        "execution": {"tasks": [{"id": "b", "runtimeInSeconds": 5, "coreCount": 1.5, "memoryInBytes": 9},
            {"id": "a", "runtimeInSeconds": 10}, {"id": "c", "runtimeInSeconds": 1}]}}}"#;
    assert_eq!(jobs(&log(text)), [(0.0, 10.0, 1), (0.0, 5.0, 2)]);
    assert!(["\"memoryInBytes\"", "rounded up", "specification (c)"].iter().all(|it| warnings(text).contains(it)));
}

#[test]
fn both_dialects_of_gwf_give_the_same_jobs() {
    let opendc = "WorkflowID, JobID, SubmitTime, RunTime, NProcs, ReqNProcs, Dependencies\n0, 1, 500, 40, 2, 2,\n0, 2, 510, 7, 1, 1,\n";
    assert_eq!(jobs(&log(GWF)), [(0.0, 40.0, 2), (10.0, 7.0, 1)]);
    assert_eq!(jobs(&log(opendc)), jobs(&log(GWF)));
}

#[test]
fn an_ispd_trace_keeps_its_arrivals() {
    assert_eq!(jobs(&log(WMSX)), [(3.0, 2e9, 1), (5.0, 5e8, 1)]);
}

#[test]
fn an_edge_carries_the_files_that_its_tasks_share() {
    for text in [DAX, WFFORMAT] {
        let log = log(text);
        let edges: Vec<_> = log.edges.iter().map(|edge| (edge.from, edge.to, edge.bytes)).collect();
        assert_eq!(edges, [(0, 1, 300.0), (0, 2, 0.0)]);
        assert_eq!((log.jobs[0].input, log.jobs[1].output, log.critical_path()), (100.0, 50.0, Ok(9.0)));
    }
}

#[test]
fn a_table_gives_the_same_jobs_however_it_is_written() {
    let clean = [(0.0, 90.0, 2), (30.0, 1500.5, 1)];
    for text in [
        "arrival_s,run_time_s,cores\n0,90,2\n30,1500.5,1\n",
        "My jobs\n\nCORES;Run time (s);Arrival [min]\n2;90;0\n;;\n1;1.500,5;0,5\nTotal;1590,5;\n",
        "Submitted\tDuration\tCPUs\n2025-03-01 23:59:45\t1.5 min\t2\n2025-03-02T00:00:15\t1500.5 s\t1\n",
        "Arrival（s）,Run time（s）,Cores\n0,90,2\n30,1500.5,1\n",
        "Arrival,Duration,Cores\n09:00:00,0:01:30,2\n09:00:30,\"1,500.5 s\",1\n",
    ] {
        assert_eq!(jobs(&log(text)), clean, "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused_with_its_line_and_cause() {
    for (text, words) in [
        ("work_flop,cores\n1,2\nNaN,2\n", "line 3"),
        ("work_flop,cores\n1e999,2\n", "line 2"),
        ("work_flop,cores\n-5,2\n", "negative"),
        ("work,cores\n5,2\n", "unit"),
        ("work_flop,cores\n1,5,2\n", "decimal comma"),
        ("arrival,work_flop\n01/02/2025,1\n03/04/2025,1\n", "day"),
        ("work_flop,duration_s\n1,1\n", "the same thing"),
        ("Job,Laufzeit,Cores\na,5,2\n", "names tasks"),
    ] {
        let error = found(text).err().unwrap_or_default();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn the_user_can_settle_what_a_table_leaves_open() {
    let text = b"run_time_s;cores\n1.500;2\n";
    assert!(found(text).is_err());
    for (decimals, size) in [(Decimals::Point, 1.5), (Decimals::Comma, 1500.0)] {
        let found = read_pasted(text, &Reading { decimals, ..Reading::default() }).unwrap();
        assert!(matches!(found.contents, Contents::Log(log) if log.jobs[0].size == size));
    }
}

#[test]
fn the_tasks_of_a_run_replay_to_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let mut plain = random_model(0);
    plain.workloads = example("first-cloud").workloads;
    for (number, mut model) in [example("first-cloud"), example("own-policy"), plain].into_iter().enumerate() {
        let (report, file) = (run_model(&model), folder.path().join(format!("{number}.csv")));
        std::fs::write(&file, tables::trace(&report).to_csv()).unwrap();
        model.workloads = vec![trace(&file, &Reading::default())];
        assert_eq!(finishes(&run_model(&model)), finishes(&report), "{}", model.name);
    }
}
