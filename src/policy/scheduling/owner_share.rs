//! The OSEP family: users who contribute hosts are owed as much as they contribute.
//!
//! Tasks wait at the VMM for free cores. When there are none, a user below their share may take the
//! place of one above theirs, whose task starts again from nothing.

use std::collections::{BTreeMap, BTreeSet};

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

/// A task at a worker, with its part of its user's use and draw.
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
    /// By size, or by nothing under OSEP; then by turn.
    waiting: BTreeSet<(u64, u64, TaskId, u32)>,
    sent: BTreeMap<(usize, TaskId), Sent>,
}

impl Account {
    /// `used / share`, if the use were to change so. One who owns nothing is always above their share.
    fn standing(&self, change: f64) -> f64 {
        if self.share > 0.0 { (self.used + change) / self.share } else { 1e9 + self.used + change }
    }
}

type User = Option<UserId>;
/// All that tells free workers apart: their free cores, and the bits of a core's speed and draw.
type Kind = (u32, u64, u64);

pub(super) struct OwnerShare {
    rule: Rule,
    power_limits: Vec<f64>,
    accounts: BTreeMap<User, Account>,
    /// The users with tasks waiting.
    asking: BTreeSet<User>,
    /// For each worker: its owner, and what it adds to their share and draw.
    counted: Vec<(User, f64, f64)>,
    /// The workers with free cores, and the kind that each worker is listed under.
    free: BTreeMap<Kind, BTreeSet<usize>>,
    kinds: Vec<Kind>,
    /// The user for whom a task has just been taken off this worker.
    claim: Option<(User, usize)>,
    turns: u64,
}

fn least_by<T>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> [f64; 2]) -> Option<T> {
    items
        .map(|item| (key(&item), item))
        .reduce(|best, next| if next.0 < best.0 { next } else { best })
        .map(|best| best.1)
}

impl OwnerShare {
    pub(super) fn new(rule: Rule, model: &Model) -> Self {
        let power_limits = model.users.iter().map(|user| user.power_limit.map_or(1.0, |limit| limit.0)).collect();

        Self {
            rule,
            power_limits,
            accounts: BTreeMap::new(),
            asking: BTreeSet::new(),
            counted: Vec::new(),
            free: BTreeMap::new(),
            kinds: Vec::new(),
            claim: None,
            turns: 0,
        }
    }

    fn sent(&self, worker: &Worker, cores: u32) -> Sent {
        let each = if self.rule == Rule::Osep { 1.0 } else { worker.speed };
        Sent { cores, amount: each * f64::from(cores), watts: worker.core_watts * f64::from(cores) }
    }

    /// The most that a user's tasks may draw. One whose hosts draw nothing has no limit.
    fn cap(&self, user: User) -> f64 {
        let limit = user.and_then(|user| self.power_limits.get(user.index())).unwrap_or(&1.0);
        let own = self.accounts[&user].own_watts;
        if self.rule == Rule::Ehosep && own > 0.0 { own * limit * (1.0 + 1e-9) } else { f64::INFINITY }
    }

    fn within_cap(&self, user: User, worker: &Worker, cores: u32) -> bool {
        self.accounts[&user].watts + self.sent(worker, cores).watts <= self.cap(user)
    }

    /// The users who wait, neediest first. OSEP and M_OSEP serve only the first.
    fn in_line(&self) -> Vec<User> {
        let need = |user: &User| {
            let account = &self.accounts[user];
            let oldest = account.waiting.first().map_or(0.0, |task| task.1 as f64);
            match self.rule {
                Rule::Osep | Rule::MOsep => [(account.used - account.share).min(0.0), oldest],
                Rule::Hosep | Rule::Ehosep => [account.standing(0.0), oldest],
            }
        };
        let mut users: Vec<User> = self.asking.iter().copied().collect();
        users.sort_by(|a, b| need(a).partial_cmp(&need(b)).unwrap_or(std::cmp::Ordering::Equal));
        users.truncate(if matches!(self.rule, Rule::Osep | Rule::MOsep) { 1 } else { usize::MAX });
        users
    }

    fn free_worker(&self, user: User, work: f64, cores: u32, workers: &Workers<'_>) -> Option<usize> {
        let mut firsts: Vec<usize> =
            self.free.range((cores, 0, 0)..).filter_map(|(_, places)| places.first().copied()).collect();
        firsts.sort_unstable();
        let mut free = firsts.into_iter().filter(|&place| self.within_cap(user, workers.at(place), cores));
        match self.rule {
            Rule::Osep => free.next(),
            Rule::MOsep => least_by(free, |&place| [(workers.at(place).speed - work).abs(), 0.0]),
            Rule::Hosep => least_by(free, |&place| [-workers.at(place).speed, 0.0]),
            Rule::Ehosep => least_by(free, |&place| {
                [workers.at(place).core_watts / workers.at(place).speed, -workers.at(place).speed]
            }),
        }
    }

    /// The task that must make way for one of `user`, and its worker.
    fn victim(&self, user: User, cores: u32, workers: &Workers<'_>) -> Option<(usize, TaskId)> {
        let own = Some(&self.accounts[&user]).filter(|own| own.used < own.share * (1.0 - 1e-9))?;
        let above = self
            .accounts
            .iter()
            .filter(|(other, it)| it.used > it.share * (1.0 + 1e-9) && self.cap(**other) >= self.cap(user));
        let (_, victim) = least_by(above, |(_, it)| match self.rule {
            Rule::Osep | Rule::MOsep => [it.share - it.used, 0.0],
            Rule::Hosep => [-it.standing(0.0), 0.0],
            Rule::Ehosep => {
                [-it.watts * if it.own_watts > 0.0 { it.share / it.own_watts } else { 1e30 }, -it.standing(0.0)]
            }
        })?;
        let useful = victim.sent.iter().filter(|((place, id), sent)| {
            let worker = workers.at(*place);
            let frees = if workers.progress.has_lent(*id) { 0 } else { u64::from(sent.cores) };
            let makes_room = frees > 0 && worker.cores_wanted + u64::from(cores) <= u64::from(worker.cores) + frees;
            worker.takes(cores) && makes_room && self.within_cap(user, worker, cores)
        });
        let (&(place, id), sent) = least_by(useful, |((place, id), _)| match self.rule {
            Rule::Osep => [0.0; 2],
            Rule::MOsep | Rule::Hosep => [workers.at(*place).speed, 0.0],
            Rule::Ehosep => [
                workers.started(*id, *place).map_or(0.0, |start| (workers.now() - start) * workers.at(*place).speed),
                0.0,
            ],
        })?;
        // The victim must end at their share or above, or no worse off than the claimant: so no swap is ever undone.
        let (theirs, ours) = (victim.standing(-sent.amount), own.standing(self.sent(workers.at(place), cores).amount));
        (theirs >= ours.min(1.0) - 1e-9).then_some((place, id))
    }

    fn assign(&mut self, user: User, place: usize, workers: &Workers<'_>) -> Option<Action> {
        let &(.., id, cores) =
            self.accounts[&user].waiting.first().filter(|task| workers.at(place).free_width() >= task.3)?;
        let sent = self.sent(workers.at(place), cores);
        let account = self.accounts.get_mut(&user)?;
        account.waiting.pop_first();
        account.sent.insert((place, id), sent);
        (account.used, account.watts) = (account.used + sent.amount, account.watts + sent.watts);
        if account.waiting.is_empty() {
            self.asking.remove(&user);
        }
        Some(Action::Assign(id, place))
    }
}

impl Scheduler for OwnerShare {
    fn submit(&mut self, task: &TaskView, workers: &Workers<'_>) -> Option<usize> {
        if self.counted.is_empty() {
            self.counted = vec![(None, 0.0, 0.0); workers.count()];
            self.kinds = vec![Kind::default(); workers.count()];
            (0..workers.count()).for_each(|worker| self.changed(worker, workers));
        }
        self.turns += 1;
        let size = if self.rule == Rule::Osep { 0 } else { task.work.to_bits() };
        self.accounts.entry(task.user).or_default().waiting.insert((size, self.turns, task.id, task.cores));
        self.asking.insert(task.user);
        None
    }

    fn next(&mut self, workers: &Workers<'_>) -> Option<Action> {
        if let Some(action) = self.claim.take().and_then(|(user, place)| self.assign(user, place, workers)) {
            return Some(action);
        }
        for user in self.in_line() {
            let &(size, _, _, cores) = self.accounts[&user].waiting.first()?;
            if let Some(place) = self.free_worker(user, f64::from_bits(size), cores, workers) {
                return self.assign(user, place, workers);
            }
            if let Some((place, id)) = self.victim(user, cores, workers) {
                self.claim = Some((user, place));
                return Some(Action::TakeBack(id, place));
            }
        }
        None
    }

    fn drain(&mut self) -> Vec<TaskId> {
        self.asking.clear();
        let mut all: Vec<_> =
            self.accounts.values_mut().flat_map(|account| std::mem::take(&mut account.waiting)).collect();
        all.sort_unstable_by_key(|task| task.1);
        all.into_iter().map(|task| task.2).collect()
    }

    fn changed(&mut self, place: usize, workers: &Workers<'_>) {
        let worker = workers.at(place);
        let whole = self.sent(worker, if worker.up { worker.cores } else { 0 });
        let Some(counted) = self.counted.get_mut(place) else { return };
        let looks =
            if self.rule == Rule::Osep { (0, 0) } else { (worker.speed.to_bits(), worker.core_watts.to_bits()) };
        let kind = (worker.free_width(), looks.0, looks.1);
        let old = std::mem::replace(&mut self.kinds[place], kind);
        if self.free.get_mut(&old).is_some_and(|places| places.remove(&place) && places.is_empty()) {
            self.free.remove(&old);
        }
        if kind.0 > 0 {
            self.free.entry(kind).or_default().insert(place);
        }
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
