//! The problems of a model.

use std::path::Path;
use std::sync::Arc;

use super::{Files, Plan, problems};
use crate::engine::tests::model;
use crate::model::log::{Job, Log, Reading};

const CLOUD: &str = r#"hosts: [(name: "rack", count: 4, cores: 2, speed: "1 Gflops")], vmms: [(name: "vmm")],"#;

fn application(graph: &str) -> String {
    format!(r#"workloads: [Applications(name: "w", mix: [(name: "app", shape: Graph({graph}))])]"#)
}

#[test]
fn each_problem_names_its_cause_its_remedy_and_its_part() {
    let cycle =
        application(r#"tasks: [(name: "a"), (name: "b")], edges: [(from: "a", to: "b"), (from: "b", to: "a")]"#);
    let unmatched = application(r#"tasks: [(name: "a", stages: [Receive(from: "b")]), (name: "b")]"#);
    for (fields, is_error, words) in [
        (r#"vms: [(name: "v", host: "rakc")]"#, true, r#"Did you mean "rack"?"#),
        (r#"vms: [(name: "v", host: "rack-5")]"#, true, r#"The count of "rack" is 4"#),
        (r#"vms: [(name: "rack-2")]"#, true, r#"member of "rack""#),
        (r#"switches: [(name: "vmm")]"#, true, "a name of its own"),
        (r#"vms: [(name: "v", cores: 0)]"#, true, "at least 1"),
        (r#"vms: [(name: "v", boot: "-1 s")]"#, true, "0 or more"),
        (r#"vms: [(name: "v", count: 10000001)]"#, true, "limit"),
        (r#"vms: [(name: "v", cores: 3)]"#, false, "fits no host"),
        (r#"workloads: [Tasks(name: "w", tasks: [(work: "1 flop", cores: 3)])]"#, false, "no host has more than 2"),
        (
            r#"vms: [(name: "v")], workloads: [Random(name: "w", count: 1, work: Fixed("1 flop"), cores: 2)]"#,
            false,
            "no VM has more than 1",
        ),
        (r#"workloads: [Random(name: "w", count: 200000001, work: Fixed("1 flop"))]"#, true, "limit"),
        (
            r#"workloads: [Tasks(name: "w", tasks: [(work: "1 flop", input: "1 B")])]"#,
            true,
            r#"no route from "vmm" to "rack"#,
        ),
        (r#"workloads: [Trace(name: "w", file: "nowhere.swf")]"#, true, "nowhere.swf"),
        (
            r#"switches: [(name: "s", ports: 3)], links: [(from: "s", to: "rack", bandwidth: "1 Gbps")]"#,
            true,
            "need 4 ports",
        ),
        (r#"policies: [(name: "p", kind: Allocation, score: "free_core")]"#, true, "Did you mean free_cores?"),
        (&cycle, true, "cycle"),
        (&unmatched, false, "Add a send"),
    ] {
        let found = problems(&model(&format!("{CLOUD} {fields}")));
        let problem = found.iter().find(|it| it.to_string().contains(words));
        let problem = problem.unwrap_or_else(|| panic!("{fields}\ngives {found:?}"));
        assert!(problem.is_error() == is_error && problem.part.is_some() && !problem.remedy.is_empty(), "{problem:?}");
    }
}

#[test]
fn a_workload_needs_a_vmm_unless_there_is_just_one() {
    for (vmms, errors) in [("", 1), (r#"(name: "a")"#, 0), (r#"(name: "a"), (name: "b")"#, 1)] {
        let fields = format!(
            r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [{vmms}], workloads: [Tasks(name: "w", tasks: [(work: "1 flop")])]"#
        );
        assert_eq!(problems(&model(&fields)).iter().filter(|it| it.is_error()).count(), errors, "{vmms}");
    }
}

/// One log of three jobs and one load trace, neither of which is on disk.
struct InMemory;

impl Files for InMemory {
    fn log(&self, path: &Path, _: &Reading) -> Result<Arc<Log>, String> {
        let log = Log { jobs: vec![Job::default(); 3], ..Log::default() };
        path.ends_with("jobs.swf").then(|| Arc::new(log)).ok_or("not in memory".into())
    }

    fn utilisation(&self, _: &Path) -> Result<Arc<Vec<Vec<f32>>>, String> {
        Ok(Arc::new(vec![vec![0.5]]))
    }
}

#[test]
fn a_plan_gets_its_files_from_the_source_that_it_is_given() {
    let plan = |file: &str| {
        let fields = format!(r#"vms: [(name: "v", load_trace: "cpu")], workloads: [Trace(name: "w", file: "{file}")]"#);
        Plan::with_files(&model(&format!("{CLOUD} {fields}")), &InMemory)
    };
    let found = plan("jobs.swf").unwrap();
    assert_eq!((found.task_rows.total(), found.vm_groups[0].traces.as_deref()), (3, Some(&vec![vec![0.5]])));
    assert!(plan("other.swf").err().unwrap()[0].to_string().contains("not in memory"));
}
