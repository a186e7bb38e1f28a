//! The problems of a model.

use std::path::Path;
use std::sync::Arc;

use super::{Files, Plan, problems};
use crate::engine::tests::{model, run_model};
use crate::model::Model;
use crate::model::fix::Fix;
use crate::model::log::{Job, Log, Reading};
use crate::model::names::Names;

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
            r#"no route from "vmm" to "rack" for"#,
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

const WITH_DATA: &str = r#"workloads: [Tasks(name: "w", tasks: [(work: "1 flop", input: "1 B")])],"#;

#[test]
fn each_fix_removes_its_problem() {
    let link = |to: &str| format!(r#"links: [(from: "s", to: "{to}", bandwidth: "1 Gbps")]"#);
    let cloud = |fields: &str| format!("{CLOUD} {fields}");
    let hosts = r#"hosts: [(name: "rack", count: 4, speed: "1 Gflops")],"#;
    for (fields, label) in [
        (r#"vmms: [(name: "vmm")]"#.into(), "Add a host"),
        (format!(r#"{hosts} {WITH_DATA} vms: [(name: "a"), (name: "b")]"#), "Add a VMM"),
        (cloud(""), "Add a workload"),
        (cloud(WITH_DATA), "Link it"),
        (cloud(r#"vms: [(name: "v", host: "rakc")]"#), r#"Use "rack""#),
        (cloud(r#"vms: [(name: "rack-2")]"#), "Rename it"),
        (cloud(r#"switches: [(name: "vmm")]"#), "Rename it"),
        (cloud(r#"switches: [(name: " ")]"#), "Rename it"),
        (cloud(&format!(r#"switches: [(name: "s")], {}"#, link("s"))), "Delete the link"),
        (cloud(&format!(r#"switches: [(name: "s", ports: 3)], {}"#, link("rack"))), "Give it 4 ports"),
        (cloud(r#"vms: [(name: "v", autoscaling: (least: 3))]"#), "Raise the count to 3"),
        (format!(r#"{hosts} vmms: [(name: "vmm", hosts: ["rack-2", "rack", "rack"])]"#), "Remove the duplicate"),
    ] {
        let mut model = model(&fields);
        let offered =
            |model: &Model| problems(model).into_iter().filter_map(|it| it.fix).filter(|it| it.label() == label);
        let [fix] = &offered(&model).collect::<Vec<_>>()[..] else { panic!("{fields}\ngives {:?}", problems(&model)) };
        fix.apply(&mut model);
        assert_eq!(offered(&model).next(), None, "{fields}");
    }
}

#[test]
fn missing_links_are_added_where_a_user_would_draw_them() {
    let exchange = r#"workloads: [Transfers(name: "w", transfers: [(from: "a", to: "b", size: "1 B")])],"#;
    let near_and_far = r#"(name: "far", at: (900, 0)), (name: "near", at: (200, 0))"#;
    for (switches, links, workload, added) in [
        ("", "", WITH_DATA, "vmm>a vmm>b vmm>rack"),
        (r#"(name: "s")"#, "", WITH_DATA, "s>vmm s>a s>b s>rack"),
        (r#"(name: "s")"#, "s>b s>rack", WITH_DATA, "s>vmm s>a"),
        (r#"(name: "s")"#, "s>vmm s>a s>b s>rack-2", WITH_DATA, "s>rack-1 s>rack-3 s>rack-4"),
        (r#"(name: "s", ports: 3)"#, "s>vmm s>a", WITH_DATA, "s>b vmm>rack"),
        (near_and_far, "far>vmm far>near far>rack near>a", WITH_DATA, "near>b"),
        (near_and_far, "far>vmm far>rack near>a near>b", WITH_DATA, "far>near"),
        ("", "", exchange, "switch>a switch>b"),
        ("", "vmm>a", "", "vmm>b vmm>rack"),
    ] {
        let ends = links.split_whitespace().filter_map(|link| link.split_once('>'));
        let links: String =
            ends.map(|(from, to)| format!(r#"(from: "{from}", to: "{to}", bandwidth: "7 Gbps"),"#)).collect();
        let mut model = model(&format!(
            r#"hosts: [(name: "a", speed: "1 Gflops", at: (0, 200)), (name: "b", speed: "1 Gflops", at: (200, 200)),
                       (name: "rack", count: 4, speed: "1 Gflops", at: (900, 200))],
               vmms: [(name: "vmm")], switches: [{switches}], links: [{links}], {workload}"#
        ));
        let (drawn, fixes) = (model.links.len(), problems(&model).into_iter().filter_map(|it| it.fix));
        Fix::link_all(&fixes.collect::<Vec<_>>()).apply(&mut model);
        let names = Names::new(&model);
        let new = model.links[drawn..].iter().map(|it| format!("{}>{}", names.show(&it.from), names.show(&it.to)));
        assert_eq!(new.collect::<Vec<_>>().join(" "), added);
        assert!(model.links.iter().all(|link| link.bandwidth == model.links[0].bandwidth));
        assert!(problems(&model).iter().all(|it| !it.is_error()), "{added}");
    }
}

#[test]
fn the_frame_of_an_added_vmm_leaves_the_workload_outside() {
    let mut model = Model::blank();
    [Fix::AddHost, Fix::AddVmm].iter().for_each(|fix| fix.apply(&mut model));
    let layout = crate::model::layout::Layout::of(&model);
    let workload = layout.cards.iter().find(|card| card.kind == crate::model::Kind::Workload).unwrap();
    assert!(!layout.frames[0].rect.overlaps(workload.rect));
}

#[test]
fn one_fix_links_more_hosts_than_are_listed() {
    let hosts: String = (0..70).map(|host| format!(r#"(name: "h{host}", speed: "1 Gflops"),"#)).collect();
    let mut model = model(&format!(r#"hosts: [{hosts}], vmms: [(name: "vmm")], {WITH_DATA}"#));
    let all = Fix::link_all(&problems(&model).into_iter().filter_map(|it| it.fix).collect::<Vec<_>>());
    all.apply(&mut model);
    assert_eq!((all.label().as_str(), model.links.len(), problems(&model)), ("Link all 70", 70, vec![]));
}

#[test]
fn only_the_first_message_that_names_a_vmm_explains_it() {
    let found = problems(&model(
        r#"hosts: [(name: "h", speed: "1 Gflops")], vmms: [(name: "x"), (name: "y")], vms: [(name: "a"), (name: "b")]"#,
    ));
    let explained = found.iter().map(|it| it.to_string().contains("virtual machine manager"));
    assert_eq!(explained.take(2).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn a_pin_is_blamed_only_if_another_host_could_take_the_vm() {
    for (vms, when_full, blamed) in [
        (r#"(name: "v", cores: 3, host: "small")"#, "Reject", true),
        (r#"(name: "v", count: 3, host: "small")"#, "Reject", true),
        (r#"(name: "v", count: 3, host: "small")"#, "Wait", true),
        (r#"(name: "v", cores: 5, host: "small")"#, "Reject", false),
        (r#"(name: "other", cores: 4, host: "large"), (name: "v", count: 3, host: "small")"#, "Reject", false),
        // The pinned VMs are tried first, while the large host is still empty.
        (r#"(name: "other", cores: 4), (name: "v", count: 3, host: "small")"#, "Reject", false),
    ] {
        let mut model = model(&format!(
            r#"hosts: [(name: "small", cores: 2, speed: "1 Gflops"), (name: "large", cores: 4, speed: "1 Gflops")],
               vmms: [(name: "vmm", when_full: {when_full})], vms: [{vms}],
               workloads: [Tasks(name: "w", tasks: [(work: "1 flop")])]"#
        ));
        let report = run_model(&model);
        let reason = report.records.vms.last().unwrap().rejection.unwrap().to_string();
        let warnings = report.summary.warnings.iter().filter(|it| it.contains(r#"Unpin it from "small""#));
        assert_eq!((reason.contains("pinned"), warnings.count()), (blamed, usize::from(blamed)), "{vms}");
        Fix::Unpin(model.vms.last().unwrap().id).apply(&mut model);
        assert_eq!(run_model(&model).summary.vms.rejected == 0, blamed, "{vms}");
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
