//! Policies written as formulas. A formula is arithmetic over numbers: it has no loop, and reaches no file.

mod language;
mod variables;

use rand::{RngExt, SeedableRng};

pub(crate) use self::language::{FUNCTIONS, Formula};
pub(crate) use self::variables::{Facts, UserFacts, Variable, variables};
use crate::model::Model;
use crate::model::distribution::Stream;
use crate::model::policies::{FormulaPolicy, Limit, Policy};
use crate::model::problem::Problem;

/// The three formulas of a policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Order,
    Filter,
    Score,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Order, Self::Filter, Self::Score];

    pub(crate) fn label(self) -> &'static str {
        ["Order", "Filter", "Score"][self as usize]
    }

    /// None if the policy leaves this formula empty.
    pub(crate) fn compile(self, policy: &FormulaPolicy) -> Result<Option<Formula>, String> {
        let text = [&policy.order, &policy.filter, &policy.score][self as usize];
        (!text.trim().is_empty()).then(|| Formula::new(text, policy.kind, self)).transpose()
    }
}

#[derive(Default)]
pub(super) struct Formulas {
    order: Option<Formula>,
    filter: Option<Formula>,
    score: Option<Formula>,
    pub limit: Limit,
}

impl Formulas {
    /// A policy with a faulty formula is a problem of the model, and is never run.
    pub(super) fn new(policy: Option<&FormulaPolicy>) -> Self {
        let Some(policy) = policy else { return Self::default() };
        let [order, filter, score] = Role::ALL.map(|role| role.compile(policy).ok().flatten());
        Self { order, filter, score, limit: policy.limit }
    }

    pub(super) fn tells_equals_apart(&self) -> bool {
        self.filter.iter().chain(&self.score).any(|formula| formula.uses("position") || formula.uses("random"))
    }

    pub(super) fn draws(&self) -> bool {
        self.filter.iter().chain(&self.score).any(|formula| formula.uses("random"))
    }

    pub(super) fn has_score(&self) -> bool {
        self.score.is_some()
    }

    /// A key that sorts as the order formula does. What is not a number comes last.
    pub(super) fn rank(&self, facts: &Facts) -> i64 {
        let value = self.order.as_ref().map_or(0.0, |order| order.value(facts));
        let bits = if value.is_nan() { f64::INFINITY } else { value + 0.0 }.to_bits() as i64;
        bits ^ ((bits >> 63) as u64 >> 1) as i64
    }

    /// None for a candidate that the filter rules out, or whose score is not a number.
    pub(super) fn score(&self, facts: &Facts) -> Option<f64> {
        let passes = self.filter.as_ref().is_none_or(|filter| filter.value(facts).abs() > 0.0);
        passes
            .then(|| self.score.as_ref().map_or(0.0, |score| score.value(facts) + 0.0))
            .filter(|score| !score.is_nan())
    }
}

/// A draw from 0 to 1 that is the same whenever it is asked for, so that explaining a choice does not change it.
pub(super) fn noise(seed: u64, subject: u64, candidate: usize) -> f64 {
    Stream::seed_from_u64(seed ^ subject.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ (candidate as u64).rotate_left(32))
        .random()
}

/// Formulas that cannot be read, and policies used for what they do not decide.
pub(crate) fn problems(model: &Model) -> Vec<Problem> {
    fn misused<P: Policy>(policy: &P, model: &Model) -> Option<Problem> {
        let written = policy.written(model).filter(|written| written.kind != P::KIND)?;
        let message = format!("Policy \"{}\" is used for {:?}, but is of the other kind.", written.name, P::KIND);
        Some(Problem::error(written.id, message, "Change its kind, or choose another policy."))
    }
    let mut problems = Vec::new();
    for (policy, role) in model.policies.iter().flat_map(|policy| Role::ALL.map(|role| (policy, role))) {
        if let Err(cause) = role.compile(policy) {
            let message = format!("Policy \"{}\", {}: {cause}", policy.name, role.label().to_lowercase());
            problems.push(Problem::error(policy.id, message, "Fix the formula."));
        }
    }
    problems.extend(
        model.vmms.iter().flat_map(|vmm| [misused(&vmm.allocation, model), misused(&vmm.scheduling, model)]).flatten(),
    );
    problems.extend(model.broker.as_ref().and_then(|broker| misused(&broker.scheduling, model)));
    problems
}
