//! Locks notice every change that can change a result.

use super::*;
use crate::engine::tests::mixed;
use crate::lesson::locks::Locks;
use crate::lesson::settings::Settings;
use crate::model::Kind;
use crate::model::exercise::{Exercise, Unlock, Unlocked};
use crate::model::form::Field;
use crate::model::form::values::{Each, Value};

const START: &str = r#"vmms: [(name: "m")], vms: [(name: "v"), (name: "w")], hosts: [(name: "h", speed: "1 Gflops", memory: "8 GB")],
    links: [(from: "m", to: "h", bandwidth: "1 Gbps")],
    workloads: [Tasks(name: "t", tasks: [(work: "1 Gflop")])]"#;

fn objections(unlocked: &str, old: &str, new: &str) -> Vec<String> {
    let unlocked = Some(crate::formats::ron::parse(unlocked, Path::new("")).unwrap());
    assert!(START.contains(old));
    let differences = Locks::new(&Exercise { unlocked, ..Exercise::default() }, &model(START))
        .differences(&model(&START.replace(old, new)));
    differences.iter().filter(|it| it.objection.is_some()).map(ToString::to_string).collect()
}

#[test]
fn each_kind_of_change_is_named_until_it_is_unlocked() {
    let v = r#"(name: "v")"#;
    for (old, new, objection, unlocked) in [
        (
            v,
            r#"(name: "v", cores: 2)"#,
            "VM v: Cores changed from 1 to 2, but it is locked",
            r#"fields: [(of: "VM v", field: "cores")]"#,
        ),
        (
            v,
            r#"(name: "v", autoscaling: (step: 2))"#,
            "VM v: Autoscaler changed from none to",
            r#"fields: [(of: "VM v")]"#,
        ),
        (
            v,
            r#"(name: "v", sharing: RoundRobin("1 s"))"#,
            "VM v: Sharing changed",
            r#"fields: [(of: "VM v", field: "sharing")]"#,
        ),
        (v, r#"(name: "v"), (name: "x")"#, "VM x was added, but it may not be added", "add: [Vm]"),
        (
            r#"(name: "v"), "#,
            "",
            "VM v was deleted or renamed, but it is locked",
            r#"fields: [(of: "VM v")], add: [Vm]"#,
        ),
        (
            r#"(name: "v"), (name: "w")"#,
            r#"(name: "w"), (name: "v")"#,
            "VM v has another place",
            r#"fields: [(of: "VM v")], add: [Vm]"#,
        ),
        ("1 Gbps", "2 Gbps", "link m – h: Bandwidth changed from 1 Gbps to 2 Gbps", r#"fields: [(of: "link m – h")]"#),
        (
            r#""1 Gflop")"#,
            r#""1 flop")"#,
            "workload t: Tasks changed, but",
            r#"fields: [(of: "workload t", field: "tasks")]"#,
        ),
        (
            r#"Tasks(name: "t", tasks: [(work: "1 Gflop")])"#,
            r#"Trace(name: "t", file: "x")"#,
            "workload t is of another kind",
            r#"fields: [(of: "workload t")], add: [Workload]"#,
        ),
        ("vmms:", "seed: 2, vmms:", "model: Seed changed from 1 to 2", r#"fields: [(of: "model", field: "seed")]"#),
        ("vmms:", "broker: (), vmms:", "broker was added", "add: [Broker]"),
    ] {
        let found = objections("()", old, new);
        assert!(found.len() == 1 && found[0].starts_with(objection), "{found:?}");
        assert_eq!(objections(&format!("({unlocked})"), old, new), [""; 0]);
    }
}

#[test]
fn what_changes_no_result_is_never_locked() {
    let free = r#"name: "x", description: "y", notes: [(text: "z")], study: (runs: 3), vmms: [(name: "m", at: (5, 5), folded: true)]"#;
    assert_eq!(objections("()", r#"vmms: [(name: "m")]"#, free), [""; 0]);
}

#[test]
fn a_limit_is_not_escaped_by_clearing_the_field() {
    let unlocked = r#"(fields: [(of: "host h", field: "memory", within: ("4 GB", "16 GB"))])"#;
    for (memory, count) in [(r#"memory: "16 GB""#, 0), (r#"memory: "17 GB""#, 1), (r#"memory: "3 GB""#, 1), ("", 1)] {
        let found = objections(unlocked, r#"memory: "8 GB""#, memory);
        assert!(found.len() == count && found.iter().all(|it| it.ends_with("must be from 4 GB to 16 GB")), "{found:?}");
    }
}

/// In models that mix all features, a change of any one field is noticed, and can be unlocked or restored.
#[test]
fn a_change_of_any_field_is_noticed() {
    for seed in 0..60u64 {
        let start = mixed::random_model(seed);
        let locks = Locks::all(&start);
        assert_eq!(locks.differences(&Model::from_ron(&start.to_ron()).unwrap()), [], "{seed}");
        for target in (seed as usize % 7..).step_by(7) {
            let (mut changed, mut index) = (start.clone(), 0);
            let mut change = Each(|_, _: Field, value| {
                index += 1;
                match value {
                    _ if index - 1 != target => None,
                    Value::Number(number) => Some(Value::Number(number * 0.5 + 0.125)),
                    Value::Integer(number) => Some(Value::Integer(number + 1)),
                    Value::Flag(flag) => Some(Value::Flag(!flag)),
                    Value::Pick(picked) => Some(Value::Pick(usize::from(picked == 0))),
                    _ => None,
                }
            });
            Kind::ALL.into_iter().for_each(|kind| changed.parts_mut(kind).for_each(|part| part.describe(&mut change)));
            if index <= target {
                break;
            }
            let found = locks.differences(&changed);
            assert_eq!(found.is_empty(), changed == start, "{seed} {target}");
            assert_eq!(locks.differences(&locks.restore(&start, &changed)), [], "{seed} {target}");
            let fields = Settings::of(&start)
                .parts
                .into_iter()
                .map(|part| Unlock { of: part.title, ..Unlock::default() })
                .collect();
            let open = Exercise { unlocked: Some(Unlocked { fields, add: Vec::new() }), ..Exercise::default() };
            assert!(
                Locks::new(&open, &start).differences(&changed).iter().all(|it| it.objection.is_none()),
                "{seed} {target}"
            );
        }
    }
}

/// A text editor reaches fields that the window may not show, so each digit of a file that has every field is changed.
#[test]
fn a_change_of_any_digit_in_a_file_is_noticed() {
    let mut start = Model::open("tests/data/version-1.ron").unwrap();
    (start.name, start.description, start.notes, start.study) = Default::default();
    let text = start.to_ron();
    let (locks, mut tried) = (Locks::all(&Model::from_ron(&text).unwrap()), 0);
    let is_position = |at: usize| text[..at].rsplit_once(" at: (").is_some_and(|(_, rest)| !rest.contains(')'));
    for (at, digit) in text.match_indices(|c: char| c.is_ascii_digit()).filter(|&(at, _)| !is_position(at)) {
        let edited = [&text[..at], if digit == "1" { "2" } else { "1" }, &text[at + 1..]].concat();
        if let Some(model) = Model::from_ron(&edited).ok().filter(|model| model.to_ron() != text) {
            assert!(!locks.differences(&model).is_empty(), "{}", &text[text.floor_char_boundary(at - 40)..=at]);
            tried += 1;
        }
    }
    assert!(tried > 200);
}
