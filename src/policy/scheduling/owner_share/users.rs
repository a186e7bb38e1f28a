//! All accounts, with an index of the users who have queued tasks and one of the users above their share.

use std::collections::BTreeMap;
use std::ops::Index;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::account::{Account, Queued};
use super::treap::{Summary, Treap};
use super::{Rank, Rule, User};
use crate::model::Model;

/// The order of service: a user's priority, the sequence number of their next task, and the user.
pub(super) type Position = (OrderedFloat<f64>, u64, User);

/// What decides whether a user with queued tasks can be served.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    /// The watts left under the cap, rounded up.
    pub spare_watts: f64,
    /// None if the user cannot preempt: they are not below their share, or any worker would take them past their cap.
    pub deficit: Option<Deficit>,
}

/// The bounds of users who are below their share.
#[derive(Clone, Copy)]
pub(super) struct Deficit {
    pub spare_watts: f64,
    pub min_ratio: f64,
    pub max_share: f64,
    pub min_cap: f64,
    pub max_cap: f64,
}

impl Claim {
    /// The user's next task draws at least `min_watts`.
    fn of(account: &Account, min_watts: f64) -> Self {
        let cap = account.cap();
        let spare_watts = cap * (1.0 + 1e-12) - account.watts;
        let deficit = Deficit {
            spare_watts,
            min_ratio: account.ratio(0.0),
            max_share: account.share,
            min_cap: cap,
            max_cap: cap,
        };
        Self { spare_watts, deficit: (account.is_below_share() && spare_watts >= min_watts).then_some(deficit) }
    }
}

impl Summary for Claim {
    fn merge(self, other: Self) -> Self {
        let deficit = match (self.deficit, other.deficit) {
            (None, only) | (only, None) => only,
            (Some(a), Some(b)) => Some(Deficit {
                spare_watts: a.spare_watts.max(b.spare_watts),
                min_ratio: a.min_ratio.min(b.min_ratio),
                max_share: a.max_share.max(b.max_share),
                min_cap: a.min_cap.min(b.min_cap),
                max_cap: a.max_cap.max(b.max_cap),
            }),
        };
        Self { spare_watts: self.spare_watts.max(other.spare_watts), deficit }
    }
}

#[derive(Clone, Copy)]
struct Cap(f64);

impl Summary for Cap {
    fn merge(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

/// An account, with its keys in the indexes.
#[derive(Default)]
struct Entry {
    account: Account,
    queued: Option<(u32, Position)>,
    victim: Option<Rank>,
    is_stale: bool,
}

pub(super) struct Users {
    rule: Rule,
    power_limits: Vec<f64>,
    entries: FxHashMap<User, Entry>,
    /// Those whose accounts have changed since the indexes were refreshed.
    stale: Vec<User>,
    /// By the cores of the user's next task.
    queued: BTreeMap<u32, Treap<Position, Claim>>,
    victims: Treap<(Rank, User), Cap>,
    /// The least that a core of any worker has drawn, and whether that has fallen since the last refresh.
    min_core_watts: (f64, bool),
}

impl Index<User> for Users {
    type Output = Account;

    fn index(&self, user: User) -> &Account {
        &self.entries[&user].account
    }
}

impl Users {
    pub(super) fn new(rule: Rule, model: &Model) -> Self {
        let limited = model.users.iter().take_while(|_| rule == Rule::Ehosep);
        Self {
            rule,
            power_limits: limited.map(|user| user.power_limit.map_or(1.0, |limit| limit.0)).collect(),
            entries: FxHashMap::default(),
            stale: Vec::new(),
            queued: BTreeMap::new(),
            victims: Treap::default(),
            min_core_watts: (f64::INFINITY, false),
        }
    }

    /// The indexes show the change after [`Self::refresh`].
    pub(super) fn edit(&mut self, user: User) -> &mut Account {
        let entry = self.entries.entry(user).or_insert_with(|| {
            let limit = *user.and_then(|user| self.power_limits.get(user.index())).unwrap_or(&1.0);
            let power_limit = (self.rule == Rule::Ehosep).then_some(limit);
            Entry { account: Account { power_limit, ..Account::default() }, ..Entry::default() }
        });
        if !std::mem::replace(&mut entry.is_stale, true) {
            self.stale.push(user);
        }
        &mut entry.account
    }

    pub(super) fn note_core_watts(&mut self, watts: f64) {
        if watts < self.min_core_watts.0 {
            self.min_core_watts = (watts, true);
        }
    }

    #[expect(clippy::disallowed_methods, reason = "their order changes nothing")]
    pub(super) fn refresh(&mut self) {
        if std::mem::take(&mut self.min_core_watts.1) {
            self.stale = self.entries.keys().copied().collect();
        }
        for user in self.stale.drain(..) {
            let Some(Entry { account, queued, victim, is_stale }) = self.entries.get_mut(&user) else { continue };
            *is_stale = false;
            let new =
                account.queue.first().map(|task| (task.cores, (account.priority(self.rule), task.sequence, user)));
            if let Some((cores, position)) = std::mem::replace(queued, new).filter(|&old| Some(old) != new)
                && let Some(users) = self.queued.get_mut(&cores)
            {
                users.remove(&position);
                if users.summary().is_none() {
                    self.queued.remove(&cores);
                }
            }
            if let Some((cores, position)) = new {
                self.queued
                    .entry(cores)
                    .or_default()
                    .insert(position, Claim::of(account, self.min_core_watts.0 * f64::from(cores)));
            }
            let new = account.victim_rank(self.rule);
            if let Some(rank) = std::mem::replace(victim, new).filter(|&old| Some(old) != new) {
                self.victims.remove(&(rank, user));
            }
            if let Some(rank) = new {
                self.victims.insert((rank, user), Cap(account.cap()));
            }
        }
    }

    /// The users with queued tasks, for each number of cores that a user's next task needs.
    pub(super) fn queued(&self) -> impl Iterator<Item = (u32, &Treap<Position, Claim>)> {
        self.queued.iter().map(|(&cores, users)| (cores, users))
    }

    /// The user to preempt, among those whose cap is high enough.
    pub(super) fn victim(&self, is_high_enough: impl Fn(f64) -> bool) -> Option<User> {
        self.victims.first(|cap| is_high_enough(cap.0)).map(|(_, user)| user)
    }

    /// Empties all queues.
    #[expect(clippy::disallowed_methods, reason = "the caller sorts the tasks")]
    pub(super) fn drain(&mut self) -> Vec<Queued> {
        let queued = self.entries.iter().filter(|(_, entry)| !entry.account.queue.is_empty());
        let users: Vec<User> = queued.map(|(&user, _)| user).collect();
        users.into_iter().flat_map(|user| std::mem::take(&mut self.edit(user).queue)).collect()
    }
}
