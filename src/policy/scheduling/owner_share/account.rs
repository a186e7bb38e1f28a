//! What one user is owed, uses and waits for.

use std::collections::BTreeSet;

use ordered_float::OrderedFloat;

use super::{Demand, Rank, Rule};
use crate::policy::{TaskId, Worker};

/// The relative margin within which two sums count as equal.
pub(super) const TOLERANCE: f64 = 1e-9;

/// Some cores of a worker.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Usage {
    pub cores: u32,
    /// In cores under OSEP, and in flops otherwise.
    pub amount: f64,
    pub watts: f64,
}

impl Usage {
    pub(super) fn of(rule: Rule, worker: &Worker, cores: u32) -> Self {
        let each = if rule == Rule::Osep { 1.0 } else { worker.speed };
        Self { cores, amount: each * f64::from(cores), watts: worker.core_watts * f64::from(cores) }
    }
}

/// The least goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Queued {
    /// Its work; 0 under OSEP, which takes tasks in order of submission.
    pub size: OrderedFloat<f64>,
    pub sequence: u64,
    pub id: TaskId,
    pub cores: u32,
}

#[derive(Default)]
pub(super) struct Account {
    /// The [`Usage::amount`] of the workers on the user's hosts, and that of the user's tasks.
    pub share: f64,
    pub used: f64,
    /// The power of the same.
    pub own_watts: f64,
    pub watts: f64,
    /// As a part of `own_watts`. Only EHOSEP has one.
    pub power_limit: Option<f64>,
    pub queue: BTreeSet<Queued>,
}

impl Account {
    /// `used / share`, if `used` were to change so. One who owns nothing is always above their share.
    pub(super) fn ratio(&self, change: f64) -> f64 {
        if self.share > 0.0 { (self.used + change) / self.share } else { 1e9 + self.used + change }
    }

    pub(super) fn is_below_share(&self) -> bool {
        self.used < self.share * (1.0 - TOLERANCE)
    }

    /// The most watts that the user's tasks may draw. One whose hosts draw nothing has no limit.
    pub(super) fn cap(&self) -> f64 {
        let limit = self.power_limit.filter(|_| self.own_watts > 0.0);
        limit.map_or(f64::INFINITY, |limit| self.own_watts * limit * (1.0 + TOLERANCE))
    }

    pub(super) fn demand(&self, cores: u32) -> Demand {
        Demand { cores, watts: self.watts, cap: self.cap() }
    }

    /// The user with the least is served first.
    pub(super) fn priority(&self, rule: Rule) -> OrderedFloat<f64> {
        OrderedFloat(match rule {
            Rule::Osep | Rule::MOsep => (self.used - self.share).min(0.0),
            Rule::Hosep | Rule::Ehosep => self.ratio(0.0),
        })
    }

    /// The user with the least is preempted first. None unless the user is above their share.
    pub(super) fn victim_rank(&self, rule: Rule) -> Option<Rank> {
        let flop_per_joule = if self.own_watts > 0.0 { self.share / self.own_watts } else { 1e30 };
        let rank = match rule {
            Rule::Osep | Rule::MOsep => [self.share - self.used, 0.0],
            Rule::Hosep => [-self.ratio(0.0), 0.0],
            Rule::Ehosep => [-self.watts * flop_per_joule, -self.ratio(0.0)],
        };
        (self.used > self.share * (1.0 + TOLERANCE)).then(|| rank.map(OrderedFloat))
    }
}
