//! Policies written as formulas.

use super::allocation::churn;
use crate::engine::tests::mixed::Dice;
use crate::engine::tests::{FAILED, assert_near, finishes, placement, run, run_model, tasks};
use crate::model::policies::{Allocation, FormulaPolicy, PolicyKind};
use crate::policy::formula::{Facts, Formula, Role};

fn compile(text: &str) -> Result<Formula, String> {
    Formula::new(text, PolicyKind::Allocation, Role::Score)
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    for (text, value) in [
        ("2 + 3 * 4", 14.0),
        ("10 - 4 - 3", 3.0),
        ("8 / 4 / 2", 1.0),
        ("8 / 4 * 2", 4.0),
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("1 - -2", 3.0),
        ("min(3, 1 + 1) * max(2, abs(-5))", 10.0),
        ("1 < 2 and not(3 <= 2) or 0", 1.0),
        ("position + 7 % 4", 4.0),
    ] {
        assert_eq!(compile(text).map(|it| it.value(&Facts::default())), Ok(value), "{text}");
    }
}

#[test]
fn a_faulty_formula_is_told_what_is_wrong() {
    for (text, words) in [
        ("cores +", "missing after"),
        ("(cores", "\")\" is missing"),
        ("cores speed", "An operator is missing"),
        ("vm.core", "Did you mean vm.cores?"),
        ("1,5", "no \"(\""),
        ("cores; 1", "no meaning"),
        (&"(".repeat(30), "limit"),
        (&"1+".repeat(300), "limit"),
    ] {
        let error = compile(text).err().unwrap_or_default();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn any_text_is_a_formula_or_an_error() {
    let words =
        ["cores", "1", "1e9", "(", ")", ",", "min", "not", "-", "+", "*", "^", "<", "=", "and", ".", "é", "{", " "];
    let mut dice = Dice::new(1);
    let texts = (0..20_000).map(|_| (0..dice.roll(1..=8)).map(|_| dice.pick(&words)).collect::<String>());
    let values: Vec<f64> = texts.filter_map(|text| Some(compile(&text).ok()?.value(&Facts::default()))).collect();
    assert!(values.len() > 200);
}

#[test]
fn formulas_place_vms_as_the_built_in_policies_do() {
    for seed in 0..15 {
        for (built_in, score) in [(Allocation::BestFit, "free_cores - vm.cores"), (Allocation::FirstFit, "position")] {
            let (mut cloud, policy) =
                (churn(seed), FormulaPolicy { name: "own".into(), score: score.into(), ..FormulaPolicy::default() });
            cloud.set_allocation(&built_in);
            let expected = placement(&run_model(&cloud));
            cloud.set_allocation(&Allocation::Formula(policy.id.into()));
            cloud.policies.push(policy);
            assert_eq!(placement(&run_model(&cloud)), expected, "seed {seed}, {score}");
        }
    }
}

#[test]
fn an_allocation_formula_orders_filters_and_limits() {
    let report = run(
        r#"hosts: [(name: "h", count: 3, cores: 8, speed: "1 Gflops")], vmms: [(name: "m", allocation: Formula("p"))],
        vms: [(name: "a"), (name: "b", cores: 2), (name: "c", cores: 3)],
        policies: [(name: "p", kind: Allocation, order: "-vm.cores", filter: "position > 1", limit: PerResource(1))]"#,
    );
    assert_eq!(placement(&report), "- h-3 h-2");
}

#[test]
fn a_scheduling_formula_orders_scores_and_limits() {
    for (formulas, expected) in [
        (r#"order: "task.work", filter: "free_cores >= task.cores", score: "-speed""#, [6.0, 1.0, 4.0]),
        (r#"score: "-speed", limit: PerUser(1)"#, [5.0, 6.0, 8.0]),
        (r#"filter: "0""#, [FAILED; 3]),
    ] {
        let report = run(&format!(
            r#"hosts: [(name: "slow", speed: "1 Gflops"), (name: "fast", speed: "2 Gflops")],
               vmms: [(name: "m", scheduling: Formula("p"))], policies: [(name: "p", kind: Scheduling, {formulas})],
               workloads: [Tasks(name: "w", {})]"#,
            tasks(&[(0, 10), (0, 2), (0, 4)])
        ));
        assert_near(&finishes(&report), &expected);
    }
}
