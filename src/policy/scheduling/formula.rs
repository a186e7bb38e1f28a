//! A user's own scheduling policy.
//!
//! Each user's tasks are ordered as they arrive. Whenever something changes, the first tasks of all users
//! are ordered afresh, and the first of them that has a candidate goes.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;
use rand::RngExt;

use crate::model::distribution::Stream;
use crate::model::ids::UserId;
use crate::model::policies::{FormulaPolicy, Limit};
use crate::policy::formula::{Facts, Formulas, UserFacts, noise};
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers};

#[derive(Default)]
struct UserQueue {
    facts: UserFacts,
    /// By rank, and then in order of submission.
    tasks: BTreeMap<(i64, u64), TaskView>,
}

pub(super) struct ByFormula {
    formulas: Formulas,
    queues: BTreeMap<Option<UserId>, UserQueue>,
    seed: u64,
    submitted: u64,
    /// Without a score, the worker that round-robin tries first.
    cursor: usize,
}

impl ByFormula {
    pub(super) fn new(policy: Option<&FormulaPolicy>, workers: &Workers<'_>, mut rng: Stream) -> Self {
        let mut queues: BTreeMap<_, UserQueue> = BTreeMap::new();
        for worker in workers.iter().filter(|worker| worker.owner.is_some()) {
            queues.entry(worker.owner).or_default().facts.power += worker.speed * f64::from(worker.cores);
        }
        Self { formulas: Formulas::new(policy), queues, seed: rng.random(), submitted: 0, cursor: 0 }
    }

    fn facts(&self, task: &TaskView, sequence: u64, index: usize, now: f64) -> Facts {
        let user = self.queues.get(&task.user).map(|queue| queue.facts).unwrap_or_default();
        Facts { task: Some(*task), user, now, index, random: noise(self.seed, sequence, index), ..Facts::default() }
    }

    fn choose(&self, task: &TaskView, sequence: u64, workers: &Workers<'_>) -> Option<usize> {
        let (mut facts, draws) = (self.facts(task, sequence, 0, workers.now()), self.formulas.draws());
        let mut candidates = (self.cursor..workers.count()).chain(0..self.cursor).filter_map(|index| {
            let worker = *workers.at(index);
            let full = matches!(self.formulas.limit, Limit::PerResource(max) if worker.tasks >= max);
            (facts.worker, facts.index) = (Some(Some(worker).filter(|it| it.takes(task.cores) && !full)?), index);
            if draws {
                facts.random = noise(self.seed, sequence, index);
            }
            Some((self.formulas.score(&facts)?, index))
        });
        let best = if self.formulas.has_score() {
            candidates.min_by_key(|&(score, _)| OrderedFloat(score))
        } else {
            candidates.next()
        };
        best.map(|(_, index)| index)
    }
}

impl Scheduler for ByFormula {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        self.submitted += 1;
        let rank = self.formulas.rank(&self.facts(task, self.submitted, usize::MAX, workers.now()));
        let queue = self.queues.entry(task.user).or_default();
        queue.facts.submitted += 1;
        queue.tasks.insert((rank, self.submitted), *task);
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        let allowed =
            |queue: &&UserQueue| !matches!(self.formulas.limit, Limit::PerUser(max) if queue.facts.running >= max);
        let firsts = self.queues.values().filter(allowed).filter_map(|queue| queue.tasks.first_key_value());
        let mut firsts: Vec<(u64, TaskView)> = firsts.map(|(&(_, sequence), task)| (sequence, *task)).collect();
        firsts.sort_by_cached_key(|(sequence, task)| {
            (self.formulas.rank(&self.facts(task, *sequence, usize::MAX, workers.now())), *sequence)
        });
        let (task, index) =
            firsts.iter().find_map(|(sequence, task)| Some((task, self.choose(task, *sequence, workers)?)))?;
        let queue = self.queues.get_mut(&task.user)?;
        queue.tasks.pop_first();
        queue.facts.running += 1;
        self.cursor = if self.formulas.has_score() { 0 } else { index + 1 };
        Some(Action::Assign(task.id, index))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        let mut all = Vec::new();
        for queue in self.queues.values_mut() {
            queue.facts.submitted -= queue.tasks.len() as u64;
            all.extend(std::mem::take(&mut queue.tasks).into_iter().map(|((_, sequence), task)| (sequence, task.id)));
        }
        all.sort_unstable();
        all.into_iter().map(|(_, id)| id).collect()
    }

    fn left(&mut self, task: &TaskView, _: usize, completed: bool, _: &Workers<'_>) {
        if let Some(queue) = self.queues.get_mut(&task.user) {
            queue.facts.running = queue.facts.running.saturating_sub(1);
            queue.facts.completed += u64::from(completed);
        }
    }
}
