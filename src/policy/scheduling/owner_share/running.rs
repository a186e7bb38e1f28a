//! Each user's tasks at workers, in the order in which a rule preempts them.
//!
//! The index is lazy. It assumes that a task has not started, and that preempting it would free enough cores for any
//! other. A search corrects the entries that it finds wrong, and a change of the worker restores the assumption.

use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::account::Usage;
use super::treap::Treap;
use super::{Demand, Offer, Rank, Rule, User};
use crate::policy::{TaskId, Workers};

/// A worker's index, and a task there.
pub(super) type Attempt = (usize, TaskId);

/// EHOSEP's rank of a task that is not known to have computed anything. The others have their speed and minus their start.
const NO_PROGRESS: Rank = [OrderedFloat(-1.0); 2];

struct Entry {
    user: User,
    usage: Usage,
    rank: Rank,
}

pub(super) struct RunningTasks {
    rule: Rule,
    entries: BTreeMap<Attempt, Entry>,
    by_user: FxHashMap<User, Treap<(Rank, Attempt), Offer>>,
    /// Those whose offer has been corrected since their worker last changed.
    corrected: BTreeSet<Attempt>,
}

impl RunningTasks {
    pub(super) fn new(rule: Rule) -> Self {
        Self { rule, entries: BTreeMap::new(), by_user: FxHashMap::default(), corrected: BTreeSet::new() }
    }

    pub(super) fn has_none(&self, user: User) -> bool {
        self.by_user.get(&user).and_then(Treap::summary).is_none()
    }

    pub(super) fn usage(&self, attempt: Attempt) -> Usage {
        self.entries[&attempt].usage
    }

    pub(super) fn insert(&mut self, user: User, attempt: Attempt, usage: Usage, workers: &Workers<'_>) {
        self.remove(attempt);
        let rank = match self.rule {
            Rule::Osep => [0.0; 2].map(OrderedFloat),
            Rule::MOsep | Rule::Hosep => [workers.at(attempt.0).speed, 0.0].map(OrderedFloat),
            Rule::Ehosep => NO_PROGRESS,
        };
        self.entries.insert(attempt, Entry { user, usage, rank });
        self.list(attempt, rank, u32::MAX, workers);
    }

    pub(super) fn remove(&mut self, attempt: Attempt) -> Option<(User, Usage)> {
        let Entry { user, usage, rank } = self.entries.remove(&attempt)?;
        self.corrected.remove(&attempt);
        self.by_user.get_mut(&user)?.remove(&(rank, attempt));
        Some((user, usage))
    }

    /// Gives a task its rank in its user's index, and the `cores` that preempting it may offer.
    fn list(&mut self, attempt: Attempt, rank: Rank, cores: u32, workers: &Workers<'_>) {
        let Some(entry) = self.entries.get_mut(&attempt) else { return };
        let tasks = self.by_user.entry(entry.user).or_default();
        if entry.rank != rank {
            tasks.remove(&(std::mem::replace(&mut entry.rank, rank), attempt));
        }
        tasks.insert((rank, attempt), Offer { cores, core_watts: workers.at(attempt.0).core_watts });
    }

    /// `other_cores` is whether the speed or the power of the worker's cores has changed.
    pub(super) fn worker_changed(&mut self, index: usize, other_cores: bool, workers: &Workers<'_>) {
        let at_worker = (index, TaskId(0))..=(index, TaskId(u32::MAX));
        while let Some(&attempt) = self.corrected.range(at_worker.clone()).next() {
            self.corrected.remove(&attempt);
            self.list(attempt, self.entries[&attempt].rank, u32::MAX, workers);
        }
        if other_cores {
            let tasks: Vec<_> =
                self.entries.range(at_worker).map(|(&attempt, it)| (it.user, attempt, it.usage)).collect();
            tasks.into_iter().for_each(|(user, attempt, usage)| self.insert(user, attempt, usage, workers));
        }
    }

    /// The widest task that could start if this one were preempted.
    fn cores_without(&self, attempt: Attempt, workers: &Workers<'_>) -> u32 {
        let worker = workers.at(attempt.0);
        let free = (u64::from(worker.cores) + u64::from(self.usage(attempt).cores)).saturating_sub(worker.cores_wanted);
        if workers.progress.has_lent(attempt.1) { 0 } else { free.min(worker.open_width().into()) as u32 }
    }

    /// The user's first task, from where `reached` is true, whose preemption meets the demand.
    fn first_from(
        &mut self,
        user: User,
        reached: impl Fn(&Rank) -> bool,
        demand: Demand,
        workers: &Workers<'_>,
    ) -> Option<(Rank, Attempt)> {
        loop {
            let (rank, attempt) =
                self.by_user.get(&user)?.first_from(|key| reached(&key.0), |it| demand.accepts(it))?;
            let cores = self.cores_without(attempt, workers);
            if cores >= demand.cores {
                return Some((rank, attempt));
            }
            self.corrected.insert(attempt);
            self.list(attempt, rank, cores, workers);
        }
    }

    /// The task of `user` to preempt for the demand.
    pub(super) fn best(&mut self, user: User, demand: Demand, workers: &Workers<'_>) -> Option<Attempt> {
        loop {
            let (rank, attempt @ (index, id)) = self.first_from(user, |_| true, demand, workers)?;
            if self.rule != Rule::Ehosep {
                return Some(attempt);
            }
            if rank != NO_PROGRESS {
                return self.least_progress(user, demand, workers);
            }
            let Some(start) = workers.started(id, index).filter(|&start| start < workers.now()) else {
                return Some(attempt);
            };
            self.list(attempt, [workers.at(index).speed, -start].map(OrderedFloat), u32::MAX, workers);
        }
    }

    /// Compares the task that started last at each speed.
    fn least_progress(&mut self, user: User, demand: Demand, workers: &Workers<'_>) -> Option<Attempt> {
        let mut best: Option<(f64, Attempt)> = None;
        let mut next = self.first_from(user, |_| true, demand, workers);
        while let Some((rank @ [speed, minus_start], attempt)) = next {
            let progress = (workers.now() + minus_start.0) * speed.0;
            // Rounding can give an earlier start the same progress.
            let may_tie = best.is_none_or(|(least, _)| progress <= least);
            best = best.filter(|&best| best < (progress, attempt)).or(Some((progress, attempt)));
            next = self.first_from(user, |it| if may_tie { *it > rank } else { it[0] > speed }, demand, workers);
        }
        best.map(|(_, attempt)| attempt)
    }
}
