//! Data between the tasks of one application: on edges, and in messages.
//!
//! It leaves as soon as it is known where its receiver will run: at once if that task is pinned to
//! one VM or has been planned, and otherwise when the task is given a worker. The messages from one
//! task to another are received in the order in which they were sent.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::Engine;
use super::applications::Phase;
use super::network::FlowId;
use super::observer::Site;
use super::records::Failure;
use super::transport::Cargo;
use super::workers::{Life, WorkerId};
use crate::policy::TaskId;

/// Of all messages that have been sent and have not come.
pub(super) const MOST_MESSAGES: usize = 10_000_000;

#[derive(Clone, Copy)]
struct Parcel {
    /// Rows.
    from: u32,
    to: u32,
    source: WorkerId,
    target: WorkerId,
    user: Option<crate::model::ids::UserId>,
    bytes: f64,
    /// Its number among the messages between the two; none for an edge's data.
    number: Option<u64>,
    flow: Option<FlowId>,
}

/// The messages from one task: how many have been received, and whether each later one has come.
#[derive(Default)]
struct Mailbox {
    received: u64,
    come: VecDeque<bool>,
}

/// What is on its way to one task.
#[derive(Default)]
pub(super) struct Inbox {
    /// Where it all goes, once that is known.
    target: Option<WorkerId>,
    /// The parcels of edges that have been sent there, and how many edges have been.
    edges: Vec<u32>,
    edges_sent: usize,
    /// The edges under way.
    awaited: usize,
    has_input: bool,
    /// Messages that wait for a target.
    unsent: Vec<Parcel>,
    /// By the sender's row.
    mail: FxHashMap<u32, Mailbox>,
}

#[derive(Default)]
pub(super) struct Parcels {
    under_way: FxHashMap<u32, Parcel>,
    numbered: u32,
    unsent: usize,
    /// The rows that wait for a message, each with the row that it must come from.
    receiving: BTreeMap<u32, u32>,
}

impl Engine<'_> {
    /// Returns whether there is a route.
    fn dispatch_parcel(&mut self, parcel: Parcel, target: WorkerId) -> bool {
        self.parcels.numbered = self.parcels.numbered.wrapping_add(1);
        let key = self.parcels.numbered;
        let (Some(from), Some(to)) = (self.end_of(parcel.source), self.end_of(target)) else { return false };
        match self.send(Cargo::Parcel(key), from, to, parcel.bytes) {
            Err(_) => return false,
            Ok(None) => self.message_came(parcel),
            Ok(flow) => {
                let user =
                    self.applications.of(parcel.to).and_then(|(_, it)| self.plan.loads[usize::from(it.workload)].user);
                self.parcels.under_way.insert(key, Parcel { flow, user, target, ..parcel });

                if let Some(member) = self.applications.member(parcel.to).filter(|_| parcel.number.is_none()) {
                    member.inbox.edges.push(key);
                    member.inbox.awaited += 1;
                }
            }
        }
        true
    }

    /// Sends the data of one edge whose first task has completed. Returns whether there is a route.
    fn send_edge(&mut self, from: u32, to: u32, bytes: f64, target: WorkerId) -> bool {
        if let Some(member) = self.applications.member(to) {
            member.inbox.edges_sent += 1;
        }
        let Some(Phase::Ended(Some(source))) = self.applications.member(from).map(|member| member.phase) else {
            return true;
        };
        bytes == 0.0
            || self.dispatch_parcel(
                Parcel { from, to, source, target: source, user: None, bytes, number: None, flow: None },
                target,
            )
    }

    /// Where a task that has no worker yet is bound to run.
    fn destination(&mut self, row: u32) -> Option<WorkerId> {
        let pin = self.template_of(row).and_then(|(template, place)| template.tasks[place].demand.pin);
        let member = self.applications.member(row)?;
        let bound = member.planned.or(pin.filter(|pin| pin.end == pin.start + 1).map(|pin| WorkerId(pin.start)));
        member.inbox.target.or(bound.filter(|&worker| self.workers[worker].life == Life::Up))
    }

    /// A parent has completed. Its data leaves now if the child's place is known.
    pub(super) fn send_ahead(&mut self, parent: u32, child: u32, bytes: f64) {
        let Some(target) = self.destination(child) else { return };
        let Some(member) = self.applications.member(child).filter(|member| member.phase == Phase::Awaited) else {
            return;
        };
        member.inbox.target = Some(target);
        if !self.send_edge(parent, child, bytes, target) {
            self.empty_inbox(child);
        }
    }

    /// Forgets where a task was to run, and the data of its edges.
    pub(super) fn empty_inbox(&mut self, row: u32) {
        let Some(inbox) = self.applications.member(row).map(|member| &mut member.inbox) else { return };
        (inbox.target, inbox.edges_sent, inbox.awaited, inbox.has_input) = (None, 0, 0, false);
        for key in std::mem::take(&mut inbox.edges) {
            self.cancel_parcel(key);
        }
    }

    fn cancel_parcel(&mut self, key: u32) {
        if let Some(flow) = self.parcels.under_way.get(&key).and_then(|parcel| parcel.flow) {
            self.cancel_flow(flow, Cargo::Parcel(key));
        }
        self.parcels.under_way.remove(&key);
    }

    /// At the end of a run, the messages that nobody waits for are billed for what has crossed.
    pub(super) fn cancel_messages(&mut self) {
        let mut keys: Vec<u32> = self.parcels.under_way.keys().copied().collect();
        keys.sort_unstable();
        keys.into_iter().for_each(|key| self.cancel_parcel(key));
    }

    pub(super) fn parcel_ends(&self, key: u32) -> Option<(WorkerId, WorkerId, Option<crate::model::ids::UserId>)> {
        self.parcels.under_way.get(&key).map(|parcel| (parcel.source, parcel.target, parcel.user))
    }

    /// Whether this attempt is one that data must reach: of a graph, and not passing through a VMM.
    fn takes_parcels(&self, id: TaskId) -> bool {
        self.is_in_graph(id) && !matches!(self.workers.site(self.tasks[id].worker), Site::Vmm(_))
    }

    /// Sends what a task needs to the worker that it has been given. Returns false if that lost it the worker.
    pub(super) fn member_assigned(&mut self, id: TaskId) -> bool {
        let (row, worker) = (self.tasks[id].row, self.tasks[id].worker);
        let Some((template, place)) = self.template_of(row).filter(|_| self.takes_parcels(id)) else { return true };
        let edges = template.entering(place);
        let ahead = self
            .applications
            .member(row)
            .is_some_and(|it| it.inbox.target == Some(worker) && it.inbox.edges_sent == edges.len());
        if !ahead {
            self.empty_inbox(row);
        }
        let Some(member) = self.applications.member(row) else { return true };
        (member.attempt, member.inbox.target) = (Some(id), Some(worker));
        let messages = std::mem::take(&mut member.inbox.unsent);
        member.spoken |= !messages.is_empty();
        self.parcels.unsent -= messages.len();
        let mut edges = edges.iter().filter(|_| !ahead).map(|&edge| template.edges[edge as usize]);
        let routed = edges.all(|edge| self.send_edge(row - place as u32 + edge.from, row, edge.bytes, worker))
            && messages.into_iter().all(|message| self.dispatch_parcel(message, worker));
        if !routed {
            self.lose(id, Failure::RouteLost);
        }
        routed
    }

    /// A task's own input has come. Returns whether it can now queue for cores.
    pub(super) fn member_got_input(&mut self, id: TaskId) -> bool {
        if !self.takes_parcels(id) {
            return true;
        }
        if let Some(member) = self.applications.member(self.tasks[id].row) {
            member.inbox.has_input = true;
        }
        self.begin_if_ready(self.tasks[id].row);
        false
    }

    fn begin_if_ready(&mut self, row: u32) {
        let Some(member) = self.applications.member(row).filter(|it| it.inbox.has_input && it.inbox.awaited == 0)
        else {
            return;
        };
        let (Some(id), now) = (member.attempt, self.now) else { return };
        self.tasks.update(id, |trip| trip.ready = trip.ready.get().unwrap_or(now).into());
        if !member.held_back {
            member.inbox.has_input = false;
            self.want_cores(id);
        }
    }

    /// The task that a plan put before this one has ended.
    pub(super) fn let_follow(&mut self, row: u32) {
        if self.applications.member(row).is_some_and(|member| std::mem::take(&mut member.held_back)) {
            self.begin_if_ready(row);
        }
    }

    pub(super) fn member_withdrawn(&mut self, id: TaskId) {
        let row = self.tasks[id].row;
        self.stages.forget(id);
        if let Some(host) =
            self.workers[self.tasks[id].worker].host.filter(|_| self.tasks[id].flags.has(super::task::Flags::STAGED))
        {
            self.disks.cancel(self.now, host, id, &mut self.events);
        }
        if let Some(member) = self.applications.member(row).filter(|member| member.attempt == Some(id)) {
            (member.attempt, member.planned, member.held_back) = (None, None, false);
            self.parcels.receiving.remove(&row);
            self.empty_inbox(row);
        }
    }

    /// Sends a message to the task at this place of the same graph.
    pub(super) fn post(&mut self, id: TaskId, to: u32, bytes: f64) {
        let (from, source) = (self.tasks[id].row, self.tasks[id].worker);
        let Some(to) = self.applications.of(from).map(|(first, _)| first + to) else { return };
        if self.parcels.under_way.len() + self.parcels.unsent >= MOST_MESSAGES {
            return self.abort(from, Failure::TooManyMessages);
        }
        if let Some(sender) = self.applications.member(from) {
            sender.spoken = true;
        }
        let target = self.destination(to);
        let Some(receiver) = self.applications.member(to).filter(|it| !matches!(it.phase, Phase::Ended(_))) else {
            return;
        };
        let mailbox = receiver.inbox.mail.entry(from).or_default();
        let message = Parcel {
            from,
            to,
            source,
            target: source,
            user: None,
            bytes,
            number: Some(mailbox.received + mailbox.come.len() as u64),
            flow: None,
        };
        mailbox.come.push_back(false);
        match target {
            Some(target) if !self.dispatch_parcel(message, target) => self.abort(from, Failure::RouteLost),
            Some(_) => {}
            None => {
                self.applications.member(to).into_iter().for_each(|receiver| receiver.inbox.unsent.push(message));
                self.parcels.unsent += 1;
            }
        }
    }

    /// Takes the next message from the task at this place of the same graph, if it has come.
    pub(super) fn receive(&mut self, id: TaskId, from: u32) -> bool {
        let row = self.tasks[id].row;
        let from = self.applications.of(row).map_or(0, |(first, _)| first + from);
        let taken = self.take_message(row, from);
        if !taken {
            self.parcels.receiving.insert(row, from);
        }
        taken
    }

    fn take_message(&mut self, row: u32, from: u32) -> bool {
        let Some(member) = self.applications.member(row) else { return false };
        let Some(mailbox) = member.inbox.mail.get_mut(&from).filter(|it| it.come.front() == Some(&true)) else {
            return false;
        };
        mailbox.come.pop_front();
        mailbox.received += 1;
        member.spoken = true;
        true
    }

    fn message_came(&mut self, Parcel { from, to, number, .. }: Parcel) {
        let Some((member, number)) = self.applications.member(to).zip(number) else { return };
        if let Some(come) =
            member.inbox.mail.get_mut(&from).and_then(|it| it.come.get_mut((number - it.received) as usize))
        {
            *come = true;
        }
        if let Some(id) = member.attempt.filter(|_| self.parcels.receiving.get(&to) == Some(&from))
            && self.take_message(to, from)
        {
            self.parcels.receiving.remove(&to);
            self.applications.member(to).into_iter().for_each(|member| member.cause = Some(from));
            self.unblock(id);
        }
    }

    /// A parcel's flow is over, so there is none to cancel.
    pub(super) fn parcel_landed(&mut self, key: u32) {
        self.parcels.under_way.entry(key).and_modify(|parcel| parcel.flow = None);
    }

    pub(super) fn parcel_ended(&mut self, key: u32, delivered: bool) {
        let Some(parcel) = self.parcels.under_way.remove(&key) else { return };
        let Some(member) = self.applications.member(parcel.to).filter(|it| !matches!(it.phase, Phase::Ended(_))) else {
            return;
        };
        match (parcel.number, delivered, member.attempt) {
            (Some(_), true, _) => self.message_came(parcel),
            (Some(_), false, _) => self.abort(parcel.to, Failure::RouteLost),
            (None, true, _) => {
                (member.inbox.awaited, member.cause) = (member.inbox.awaited - 1, Some(parcel.from));
                self.begin_if_ready(parcel.to);
            }
            (None, false, Some(id)) => self.lose(id, Failure::RouteLost),
            (None, false, None) => self.empty_inbox(parcel.to),
        }
    }

    /// When nothing can move: fails the first application that waits for a message, which may free
    /// cores for others. Returns whether there was one.
    pub(super) fn break_deadlock(&mut self) -> bool {
        let Some((&row, _)) = self.parcels.receiving.first_key_value() else { return false };
        let end = self.applications.of(row).map_or(row + 1, |(first, it)| first + it.members.len() as u32);
        let stuck: Vec<u32> = self.parcels.receiving.range(row..end).map(|(&row, _)| row).collect();
        stuck.iter().for_each(|row| _ = self.parcels.receiving.remove(row));
        self.records.deadlocked.extend(stuck);
        self.abort(row, Failure::Deadlock);
        true
    }
}
