//! The OSEP family without indexes: each decision looks at all users, workers and tasks.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::Model;
use crate::model::ids::UserId;
use crate::model::policies::Scheduling;
use crate::policy::{Action, Scheduler, TaskId, TaskView, Worker, Workers};

/// A task at a worker, with its part of its user's usage and power.
#[derive(Clone, Copy)]
struct Sent {
    cores: u32,
    amount: f64,
    watts: f64,
}

#[derive(Default)]
struct Account {
    /// In cores under OSEP, and in flops otherwise.
    share: f64,
    used: f64,
    own_watts: f64,
    watts: f64,
    /// By size, or by nothing under OSEP; then in order of submission.
    queue: BTreeSet<(u64, u64, TaskId, u32)>,
    sent: BTreeMap<(usize, TaskId), Sent>,
}

impl Account {
    /// `used / share`, if `used` were to change so. One who owns nothing is always above their share.
    fn ratio(&self, change: f64) -> f64 {
        if self.share > 0.0 { (self.used + change) / self.share } else { 1e9 + self.used + change }
    }
}

type User = Option<UserId>;

pub(super) struct Scanning {
    rule: Scheduling,
    power_limits: Vec<f64>,
    accounts: BTreeMap<User, Account>,
    /// The users with queued tasks.
    queued: BTreeSet<User>,
    /// For each worker: its owner, and what it adds to their share and power.
    counted: Vec<(User, f64, f64)>,
    /// The user for whom a task has just been taken off this worker.
    reserved: Option<(User, usize)>,
    submitted: u64,
}

fn least_by<T>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> [f64; 2]) -> Option<T> {
    items
        .map(|item| (key(&item), item))
        .reduce(|best, next| if next.0 < best.0 { next } else { best })
        .map(|best| best.1)
}

impl Scanning {
    pub(super) fn new(rule: Scheduling, model: &Model) -> Self {
        let power_limits = model.users.iter().map(|user| user.power_limit.map_or(1.0, |limit| limit.0)).collect();

        Self {
            rule,
            power_limits,
            accounts: BTreeMap::new(),
            queued: BTreeSet::new(),
            counted: Vec::new(),
            reserved: None,
            submitted: 0,
        }
    }

    fn sent(&self, worker: &Worker, cores: u32) -> Sent {
        let each = if self.rule == Scheduling::Osep { 1.0 } else { worker.speed };
        Sent { cores, amount: each * f64::from(cores), watts: worker.core_watts * f64::from(cores) }
    }

    /// The most that a user's tasks may draw. One whose hosts draw nothing has no limit.
    fn cap(&self, user: User) -> f64 {
        let limit = user.and_then(|user| self.power_limits.get(user.index())).unwrap_or(&1.0);
        let own = self.accounts[&user].own_watts;
        if self.rule == Scheduling::Ehosep && own > 0.0 { own * limit * (1.0 + 1e-9) } else { f64::INFINITY }
    }

    fn within_cap(&self, user: User, worker: &Worker, cores: u32) -> bool {
        self.accounts[&user].watts + self.sent(worker, cores).watts <= self.cap(user)
    }

    /// The users who wait, neediest first. OSEP and M_OSEP serve only the first.
    fn in_order(&self) -> Vec<User> {
        let need = |user: &User| {
            let account = &self.accounts[user];
            let oldest = account.queue.first().map_or(0.0, |task| task.1 as f64);
            match self.rule {
                Scheduling::Osep | Scheduling::MOsep => [(account.used - account.share).min(0.0), oldest],
                _ => [account.ratio(0.0), oldest],
            }
        };
        let mut users: Vec<User> = self.queued.iter().copied().collect();
        users.sort_by(|a, b| need(a).partial_cmp(&need(b)).unwrap_or(std::cmp::Ordering::Equal));
        users.truncate(if matches!(self.rule, Scheduling::Osep | Scheduling::MOsep) { 1 } else { usize::MAX });
        users
    }

    fn free_worker(&self, user: User, work: f64, cores: u32, workers: &Workers<'_>) -> Option<usize> {
        let wide_enough = (0..workers.count()).filter(|&index| workers.at(index).free_width() >= cores);
        let mut free = wide_enough.filter(|&index| self.within_cap(user, workers.at(index), cores));
        match self.rule {
            Scheduling::Osep => free.next(),
            Scheduling::MOsep => least_by(free, |&index| [(workers.at(index).speed - work).abs(), 0.0]),
            Scheduling::Hosep => least_by(free, |&index| [-workers.at(index).speed, 0.0]),
            _ => least_by(free, |&index| {
                [workers.at(index).core_watts / workers.at(index).speed, -workers.at(index).speed]
            }),
        }
    }

    /// The task to preempt for one of `user`, and its worker.
    fn victim(&self, user: User, cores: u32, workers: &Workers<'_>) -> Option<(usize, TaskId)> {
        let own = Some(&self.accounts[&user]).filter(|own| own.used < own.share * (1.0 - 1e-9))?;
        let above = self
            .accounts
            .iter()
            .filter(|(other, it)| it.used > it.share * (1.0 + 1e-9) && self.cap(**other) >= self.cap(user));
        let (_, victim) = least_by(above, |(_, it)| match self.rule {
            Scheduling::Osep | Scheduling::MOsep => [it.share - it.used, 0.0],
            Scheduling::Hosep => [-it.ratio(0.0), 0.0],
            _ => [-it.watts * if it.own_watts > 0.0 { it.share / it.own_watts } else { 1e30 }, -it.ratio(0.0)],
        })?;
        let useful = victim.sent.iter().filter(|((index, id), sent)| {
            let worker = workers.at(*index);
            let frees = if workers.progress.has_lent(*id) { 0 } else { u64::from(sent.cores) };
            let fits = frees > 0 && worker.cores_wanted + u64::from(cores) <= u64::from(worker.cores) + frees;
            worker.takes(cores) && fits && self.within_cap(user, worker, cores)
        });
        let (&(index, id), sent) = least_by(useful, |((index, id), _)| match self.rule {
            Scheduling::Osep => [0.0; 2],
            Scheduling::MOsep | Scheduling::Hosep => [workers.at(*index).speed, 0.0],
            _ => [
                workers.started(*id, *index).map_or(0.0, |start| (workers.now() - start) * workers.at(*index).speed),
                0.0,
            ],
        })?;
        // The victim must end at their share or above, or no worse off than the claimant: so no swap is ever undone.
        let (theirs, ours) = (victim.ratio(-sent.amount), own.ratio(self.sent(workers.at(index), cores).amount));
        (theirs >= ours.min(1.0) - 1e-9).then_some((index, id))
    }

    fn assign(&mut self, user: User, index: usize, workers: &Workers<'_>) -> Option<Action> {
        let &(.., id, cores) =
            self.accounts[&user].queue.first().filter(|task| workers.at(index).free_width() >= task.3)?;
        let sent = self.sent(workers.at(index), cores);
        let account = self.accounts.get_mut(&user)?;
        account.queue.pop_first();
        account.sent.insert((index, id), sent);
        (account.used, account.watts) = (account.used + sent.amount, account.watts + sent.watts);
        if account.queue.is_empty() {
            self.queued.remove(&user);
        }
        Some(Action::Assign(id, index))
    }
}

impl Scheduler for Scanning {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        if self.counted.is_empty() {
            self.counted = vec![(None, 0.0, 0.0); workers.count()];
            (0..workers.count()).for_each(|worker| self.changed(worker, workers));
        }
        self.submitted += 1;
        let size = if self.rule == Scheduling::Osep { 0 } else { task.work.to_bits() };
        self.accounts.entry(task.user).or_default().queue.insert((size, self.submitted, task.id, task.cores));
        self.queued.insert(task.user);
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        if let Some(action) = self.reserved.take().and_then(|(user, index)| self.assign(user, index, workers)) {
            return Some(action);
        }
        for user in self.in_order() {
            let &(size, _, _, cores) = self.accounts[&user].queue.first()?;
            if let Some(index) = self.free_worker(user, f64::from_bits(size), cores, workers) {
                return self.assign(user, index, workers);
            }
            if let Some((index, id)) = self.victim(user, cores, workers) {
                self.reserved = Some((user, index));
                return Some(Action::TakeBack(id, index));
            }
        }
        None
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.queued.clear();
        let mut all: Vec<_> =
            self.accounts.values_mut().flat_map(|account| std::mem::take(&mut account.queue)).collect();
        all.sort_unstable_by_key(|task| task.1);
        all.into_iter().map(|task| task.2).collect()
    }

    fn changed(&mut self, index: usize, workers: &Workers<'_>) {
        let worker = workers.at(index);
        let whole = self.sent(worker, if worker.up { worker.cores } else { 0 });
        let Some(counted) = self.counted.get_mut(index) else { return };
        let now = (worker.owner, whole.amount, whole.watts);
        let before = std::mem::replace(counted, now);
        for (sign, (owner, amount, watts)) in
            [(-1.0, before), (1.0, now)].into_iter().filter(|(_, it)| before != now && it.0.is_some())
        {
            let account = self.accounts.entry(owner).or_default();
            account.share = (account.share + sign * amount).max(0.0);
            account.own_watts = (account.own_watts + sign * watts).max(0.0);
        }
    }

    fn left(&mut self, task: &TaskView, worker: usize, _: bool, _: &Workers<'_>) {
        let Some(account) = self.accounts.get_mut(&task.user) else { return };
        if let Some(sent) = account.sent.remove(&(worker, task.id)) {
            let idle = account.sent.is_empty();
            (account.used, account.watts) =
                if idle { (0.0, 0.0) } else { (account.used - sent.amount, account.watts - sent.watts) };
        }
    }
}
