//! The OSEP family: users who contribute hosts are owed as much as they contribute.
//!
//! Tasks queue at the VMM for free cores. When there are none, a user below their share may preempt a task of one above
//! theirs, which starts again from nothing. Users, free workers and running tasks are each kept in an ordered index.

mod account;
mod free;
mod running;
mod treap;
mod users;

use ordered_float::OrderedFloat;

use self::account::{Queued, TOLERANCE, Usage};
use self::free::FreeWorkers;
use self::running::{Attempt, RunningTasks};
use self::treap::Summary;
use self::users::{Claim, Position, Users};
use crate::model::Model;
use crate::model::ids::UserId;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Worker, Workers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    Osep,
    MOsep,
    Hosep,
    Ehosep,
}

type User = Option<UserId>;

/// The least is chosen. The second number breaks ties.
type Rank = [OrderedFloat<f64>; 2];

/// Cores that are free, or that a preemption would free.
#[derive(Clone, Copy)]
struct Offer {
    cores: u32,
    core_watts: f64,
}

impl Summary for Offer {
    fn merge(self, other: Self) -> Self {
        Self { cores: self.cores.max(other.cores), core_watts: self.core_watts.min(other.core_watts) }
    }
}

/// The cores that a task needs, the watts that its user draws already, and the most that they may.
#[derive(Clone, Copy)]
struct Demand {
    cores: u32,
    watts: f64,
    cap: f64,
}

impl Demand {
    fn within(cores: u32, spare_watts: f64) -> Self {
        Self { cores, watts: 0.0, cap: spare_watts }
    }

    fn accepts(&self, offer: &Offer) -> bool {
        offer.cores >= self.cores && self.watts + offer.core_watts * f64::from(self.cores) <= self.cap
    }
}

/// Whether a preemption is fair, from `used / share` of both users after it. The victim must end at their share or
/// above, or no worse off than the claimant, so that no preemption is ever undone.
fn is_fair(victim: f64, claimant: f64) -> bool {
    victim >= claimant.min(1.0) - TOLERANCE
}

pub(super) struct OwnerShare {
    rule: Rule,
    users: Users,
    free: FreeWorkers,
    running: RunningTasks,
    /// Each worker as it was when it last changed. Empty until the first task.
    seen: Vec<Worker>,
    /// The user for whom a task has just been preempted, and its worker.
    reserved: Option<(User, usize)>,
    submitted: u64,
}

impl OwnerShare {
    pub(super) fn new(rule: Rule, model: &Model) -> Self {
        let (users, free, running) = (Users::new(rule, model), FreeWorkers::new(rule), RunningTasks::new(rule));
        Self { rule, users, free, running, seen: Vec::new(), reserved: None, submitted: 0 }
    }

    /// OSEP and M_OSEP serve only the first user. The others serve the first who finds free cores or may preempt.
    fn next_user(&mut self, workers: &Workers<'_>) -> Option<User> {
        let in_strict_order = matches!(self.rule, Rule::Osep | Rule::MOsep);
        let firsts = self.users.queued().filter_map(|(cores, users)| {
            users.first(|claim| in_strict_order || self.free.any(Demand::within(cores, claim.spare_watts)))
        });
        let first = firsts.min();
        let position = if in_strict_order { first } else { self.first_to_preempt(first, workers) };
        position.map(|(.., user)| user)
    }

    /// The first user before `best` who may preempt, or else `best`.
    ///
    /// Users differ in their victim only by their cap, and in the victim's task only by their cores and spare watts.
    /// So this lists the few tasks that anyone would preempt, and searches the users for each.
    fn first_to_preempt(&mut self, mut best: Option<Position>, workers: &Workers<'_>) -> Option<Position> {
        let Self { rule, users, running, .. } = self;
        for (cores, queued) in users.queued() {
            let precedes = |best: Option<Position>, position: &Position| best.is_none_or(|best| *position < best);
            let first = queued.first(|claim| claim.deficit.is_some()).filter(|first| precedes(best, first));
            let Some(all) = first.and(queued.summary()).and_then(|all| all.deficit) else { continue };
            let mut lower_cap = f64::NEG_INFINITY;
            while let Some(victim) = users.victim(|cap| cap > lower_cap) {
                let (cap, mut spare_watts) = (users[victim].cap(), all.spare_watts);
                while let Some(attempt) = running.best(victim, Demand::within(cores, spare_watts), workers) {
                    let gain = Usage::of(*rule, workers.at(attempt.0), cores);
                    // The margin covers rounding, so that no user is missed.
                    let victim_ratio = users[victim].ratio(-running.usage(attempt).amount) + 1e-12;
                    let may_preempt = |claim: &Claim| {
                        claim.deficit.is_some_and(|it| {
                            it.spare_watts >= gain.watts
                                && it.max_cap > lower_cap
                                && it.min_cap <= cap
                                && is_fair(victim_ratio, it.min_ratio + gain.amount / it.max_share)
                        })
                    };
                    best = std::iter::successors(queued.first(may_preempt), |last| {
                        queued.first_from(|it| it > last, may_preempt)
                    })
                    .take_while(|position| precedes(best, position))
                    .find(|&(.., user)| task_to_preempt(*rule, users, running, user, cores, workers).is_some())
                    .or(best);
                    if *rule != Rule::Ehosep {
                        break;
                    }
                    spare_watts = gain.watts.next_down();
                }
                lower_cap = cap;
            }
        }
        best
    }

    /// Sends the user's next task to a worker, if it fits there.
    fn assign(&mut self, user: User, index: usize, workers: &Workers<'_>) -> Option<Action> {
        let task = *self.users[user].queue.first().filter(|task| workers.at(index).free_width() >= task.cores)?;
        let (usage, account) = (Usage::of(self.rule, workers.at(index), task.cores), self.users.edit(user));
        account.queue.pop_first();
        (account.used, account.watts) = (account.used + usage.amount, account.watts + usage.watts);
        self.running.insert(user, (index, task.id), usage, workers);
        Some(Action::Assign(task.id, index))
    }
}

/// The task that `user` may preempt for one of `cores`.
fn task_to_preempt(
    rule: Rule,
    users: &Users,
    running: &mut RunningTasks,
    user: User,
    cores: u32,
    workers: &Workers<'_>,
) -> Option<Attempt> {
    let own = Some(&users[user]).filter(|own| own.is_below_share())?;
    let victim = users.victim(|cap| cap >= own.cap())?;
    let attempt = running.best(victim, own.demand(cores), workers)?;
    let (loss, gain) = (running.usage(attempt), Usage::of(rule, workers.at(attempt.0), cores));
    is_fair(users[victim].ratio(-loss.amount), own.ratio(gain.amount)).then_some(attempt)
}

impl Scheduler for OwnerShare {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        if self.seen.is_empty() {
            self.seen = vec![Worker::default(); workers.count()];
            (0..workers.count()).for_each(|worker| self.changed(worker, workers));
        }
        self.submitted += 1;
        let size = OrderedFloat(if self.rule == Rule::Osep { 0.0 } else { task.work });
        self.users.edit(task.user).queue.insert(Queued {
            size,
            sequence: self.submitted,
            id: task.id,
            cores: task.cores,
        });
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        if let Some(action) = self.reserved.take().and_then(|(user, index)| self.assign(user, index, workers)) {
            return Some(action);
        }
        self.users.refresh();
        let user = self.next_user(workers)?;
        let task = *self.users[user].queue.first()?;
        if let Some(index) = self.free.best(self.users[user].demand(task.cores), task.size.0) {
            return self.assign(user, index, workers);
        }
        let (index, id) = task_to_preempt(self.rule, &self.users, &mut self.running, user, task.cores, workers)?;
        self.reserved = Some((user, index));
        Some(Action::TakeBack(id, index))
    }

    fn drain(&mut self) -> Vec<TaskId> {
        let mut all = self.users.drain();
        all.sort_unstable_by_key(|task| task.sequence);
        all.into_iter().map(|task| task.id).collect()
    }

    fn changed(&mut self, index: usize, workers: &Workers<'_>) {
        let Some(seen) = self.seen.get_mut(index) else { return };
        let (old, new) = (&std::mem::replace(seen, *workers.at(index)), workers.at(index));
        self.free.update(index, old, new);
        if new.up {
            self.users.note_core_watts(new.core_watts);
        }
        self.running.worker_changed(index, (old.speed, old.core_watts) != (new.speed, new.core_watts), workers);
        let contribution = |it: &Worker| (it.owner, Usage::of(self.rule, it, if it.up { it.cores } else { 0 }));
        let (before, after) = (contribution(old), contribution(new));
        for (sign, (owner, usage)) in [(-1.0, before), (1.0, after)] {
            if before != after && owner.is_some() {
                let account = self.users.edit(owner);
                account.share = (account.share + sign * usage.amount).max(0.0);
                account.own_watts = (account.own_watts + sign * usage.watts).max(0.0);
            }
        }
    }

    fn left(&mut self, task: &TaskView, worker: usize, _: bool, _: &Workers<'_>) {
        let Some((user, usage)) = self.running.remove((worker, task.id)) else { return };
        let (is_idle, account) = (self.running.has_none(user), self.users.edit(user));
        (account.used, account.watts) =
            if is_idle { (0.0, 0.0) } else { (account.used - usage.amount, account.watts - usage.watts) };
    }
}
