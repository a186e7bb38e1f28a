//! A user's own scheduling policy.
//!
//! Each user's tasks are ordered as they arrive. Whenever something changes, the first tasks of all users
//! are ordered afresh, and the first of them that has a candidate goes.

use std::collections::BTreeMap;

use rand::RngExt;

use crate::model::distribution::Stream;
use crate::model::ids::UserId;
use crate::model::policies::{FormulaPolicy, Limit};
use crate::policy::formula::{Facts, Formulas, UserFacts, noise};
use crate::policy::{Action, Scheduler, TaskId, TaskView, Workers};

#[derive(Default)]
struct Line {
    facts: UserFacts,
    /// By rank and turn.
    waiting: BTreeMap<(i64, u64), TaskView>,
}

pub(super) struct ByFormula {
    formulas: Formulas,
    lines: BTreeMap<Option<UserId>, Line>,
    seed: u64,
    turns: u64,
    /// Without a score, the worker whose turn it is.
    cursor: usize,
}

impl ByFormula {
    pub(super) fn new(policy: Option<&FormulaPolicy>, workers: &Workers<'_>, mut rng: Stream) -> Self {
        let mut lines: BTreeMap<_, Line> = BTreeMap::new();
        for worker in workers.iter().filter(|worker| worker.owner.is_some()) {
            lines.entry(worker.owner).or_default().facts.power += worker.speed * f64::from(worker.cores);
        }
        Self { formulas: Formulas::new(policy), lines, seed: rng.random(), turns: 0, cursor: 0 }
    }

    fn facts(&self, task: &TaskView, turn: u64, place: usize, now: f64) -> Facts {
        let user = self.lines.get(&task.user).map(|line| line.facts).unwrap_or_default();
        Facts { task: Some(*task), user, now, place, random: noise(self.seed, turn, place), ..Facts::default() }
    }

    fn choose(&self, task: &TaskView, turn: u64, workers: &Workers<'_>) -> Option<usize> {
        let (mut facts, draws) = (self.facts(task, turn, 0, workers.now()), self.formulas.draws());
        let mut candidates = (self.cursor..workers.count()).chain(0..self.cursor).filter_map(|place| {
            let worker = *workers.at(place);
            let full = matches!(self.formulas.limit, Limit::PerResource(most) if worker.tasks >= most);
            (facts.worker, facts.place) = (Some(Some(worker).filter(|it| it.takes(task.cores) && !full)?), place);
            if draws {
                facts.random = noise(self.seed, turn, place);
            }
            Some((self.formulas.score(&facts)?, place))
        });
        let best =
            if self.formulas.has_score() { candidates.min_by(|a, b| a.0.total_cmp(&b.0)) } else { candidates.next() };
        best.map(|(_, place)| place)
    }
}

impl Scheduler for ByFormula {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        self.turns += 1;
        let rank = self.formulas.rank(&self.facts(task, self.turns, usize::MAX, workers.now()));
        let line = self.lines.entry(task.user).or_default();
        line.facts.submitted += 1;
        line.waiting.insert((rank, self.turns), *task);
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        let allowed = |line: &&Line| !matches!(self.formulas.limit, Limit::PerUser(most) if line.facts.running >= most);
        let firsts = self.lines.values().filter(allowed).filter_map(|line| line.waiting.first_key_value());
        let mut firsts: Vec<(u64, TaskView)> = firsts.map(|(&(_, turn), task)| (turn, *task)).collect();
        firsts.sort_by_cached_key(|(turn, task)| {
            (self.formulas.rank(&self.facts(task, *turn, usize::MAX, workers.now())), *turn)
        });
        let (task, place) = firsts.iter().find_map(|(turn, task)| Some((task, self.choose(task, *turn, workers)?)))?;
        let line = self.lines.get_mut(&task.user)?;
        line.waiting.pop_first();
        line.facts.running += 1;
        self.cursor = if self.formulas.has_score() { 0 } else { place + 1 };
        Some(Action::Assign(task.id, place))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        let mut all = Vec::new();
        for line in self.lines.values_mut() {
            line.facts.submitted -= line.waiting.len() as u64;
            all.extend(std::mem::take(&mut line.waiting).into_iter().map(|((_, turn), task)| (turn, task.id)));
        }
        all.sort_unstable();
        all.into_iter().map(|(_, id)| id).collect()
    }

    fn left(&mut self, task: &TaskView, _: usize, completed: bool, _: &Workers<'_>) {
        if let Some(line) = self.lines.get_mut(&task.user) {
            line.facts.running = line.facts.running.saturating_sub(1);
            line.facts.completed += u64::from(completed);
        }
    }
}
