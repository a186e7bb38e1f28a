//! Policies written as formulas.

use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::Strategy;

use super::allocation::{Scan, churn};
use super::for_all;
use crate::engine::tests::{FAILED, assert_near, finishes, model, placement, run, run_model, tasks};
use crate::model::policies::{Allocation, FormulaPolicy, PolicyKind};
use crate::policy::formula::{Facts, Formula, Role};

fn compile(text: &str) -> Result<Formula, String> {
    Formula::new(text, PolicyKind::Allocation, Role::Score)
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    for (text, value) in [
        // Products come first, and equal operators go from the left: 2 + 12, 6 - 3, 2 / 2 and 2 * 2.
        ("2 + 3 * 4", 14.0),
        ("10 - 4 - 3", 3.0),
        ("8 / 4 / 2", 1.0),
        ("8 / 4 * 2", 4.0),
        // A power comes before the sign in front of it: -(4), 1 / 2 and 1 + 2.
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("1 - -2", 3.0),
        // 2 * 5.
        ("min(3, 1 + 1) * max(2, abs(-5))", 10.0),
        // (true and true) or false, and true is 1.
        ("1 < 2 and not(3 <= 2) or 0", 1.0),
        // The first position is 1, and 7 % 4 is 3.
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
    for_all(20_000, vec(select(words.to_vec()), 1..=8).prop_map(|words| words.concat()), |text| match compile(&text) {
        Ok(formula) => {
            formula.value(&Facts::default());
            assert_eq!(text.matches('(').count(), text.matches(')').count());
        }
        Err(error) => assert!(!error.is_empty() && !["cores", "1", "1e9"].contains(&text.trim())),
    });
}

#[test]
fn formulas_place_vms_as_a_scan_of_all_hosts_does() {
    for_all(25, churn(), |fields| {
        for (scan, score) in [(Scan::BEST_FIT, "free_cores - vm.cores"), (Scan::FIRST_FIT, "position")] {
            let (mut cloud, policy) =
                (model(&fields), FormulaPolicy { name: "own".into(), score: score.into(), ..FormulaPolicy::default() });
            let expected = scan.placement(&cloud);
            cloud.set_allocation(&Allocation::Formula(policy.id.into()));
            cloud.policies.push(policy);
            assert_eq!(placement(&run_model(&cloud)), expected, "{score}");
        }
    });
}

#[test]
fn an_allocation_formula_orders_filters_and_limits() {
    // The order is c, b, a. The filter leaves h-2 and h-3, with one VM each: c takes h-2, b takes h-3, and a gets none.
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
        // The task of 2 Gflop runs on fast to 1 s, and that of 4 on slow to 4 s. That of 10 waits for fast: 1 + 5 s.
        (r#"order: "task.work", filter: "free_cores >= task.cores", score: "-speed""#, [6.0, 1.0, 4.0]),
        // One at a time, all on fast: 5, 5 + 1 and 6 + 2 s.
        (r#"score: "-speed", limit: PerUser(1)"#, [5.0, 6.0, 8.0]),
        // No worker ever passes the filter.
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
