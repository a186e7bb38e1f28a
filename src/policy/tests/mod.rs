//! Each policy on a case that is worked by hand from the manual, and on random cases against a slow, obvious twin.

mod allocation;
mod batches;
mod formulas;
mod owner_share;
mod scheduling;

use std::panic::{AssertUnwindSafe, catch_unwind};

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestRng, TestRunner};

use crate::engine::tests::seeds;

/// Runs `test` on random values, the same ones each time, and reports the smallest on which it panics.
#[track_caller]
pub(crate) fn for_all<S: Strategy>(usual_cases: u64, values: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases: seeds(usual_cases) as u32,
        max_shrink_iters: 2000,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let outcome = runner.run(&values, |value| {
        catch_unwind(AssertUnwindSafe(|| test(value))).map_err(|panic| {
            TestCaseError::fail(panic.downcast_ref::<String>().map_or("a panic", String::as_str).to_owned())
        })
    });
    if let Err(error) = outcome {
        panic!("{error}");
    }
}

/// The items of a list in a model, each written from its index and its value.
fn listed<T>(items: impl IntoIterator<Item = T>, write: impl Fn(usize, T) -> String) -> String {
    items.into_iter().enumerate().map(|(index, item)| write(index, item)).collect::<Vec<_>>().join(", ")
}
