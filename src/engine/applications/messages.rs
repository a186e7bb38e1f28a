//! Data between the tasks of one application: on edges, and in messages.
//!
//! It leaves as soon as it is known where its receiver will run: at once if that task is pinned to one VM or has been
//! planned, and otherwise when the task is given a worker. The messages from one task to another are received in the
//! order in which they were sent.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::{Applications, Phase};
use crate::engine::kernel::ids::{MessageId, TaskRow, WorkerId};
use crate::engine::network::FlowId;
use crate::model::ids::UserId;
use crate::policy::TaskId;

/// Of all messages that have been sent and have not arrived.
const MAX_MESSAGES: usize = 10_000_000;

/// A message, or the data of an edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct Message {
    pub from: TaskRow,
    pub to: TaskRow,
    pub source: WorkerId,
    pub target: WorkerId,
    pub bytes: f64,
    /// Who pays for it.
    pub user: Option<UserId>,
    /// Its number among the messages between the two; none for an edge's data.
    number: Option<u64>,
    flow: Option<FlowId>,
}

impl Message {
    pub(in crate::engine) fn is_edge(&self) -> bool {
        self.number.is_none()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) enum Posted {
    /// It must be sent now.
    Ready(Message),
    /// It waits until its receiver has a worker, or its receiver has ended.
    Kept,
    TooMany,
}

/// The messages from one task: how many have been received, and whether each later one has arrived.
#[derive(Default)]
struct Mailbox {
    received: u64,
    arrived: VecDeque<bool>,
}

/// What is on its way to one task.
#[derive(Default)]
pub(super) struct Inbox {
    /// Where it all goes, once that is known.
    target: Option<WorkerId>,
    /// The data of edges that has been sent there, and how many edges have been dealt with.
    edges: Vec<MessageId>,
    edges_sent: usize,
    /// The edges whose data is under way.
    awaited: usize,
    has_input: bool,
    /// Messages that wait for a target.
    unsent: Vec<Message>,
    /// By the sender's row.
    mail: FxHashMap<TaskRow, Mailbox>,
}

#[derive(Default)]
pub(super) struct Messages {
    under_way: FxHashMap<MessageId, Message>,
    numbered: u32,
    unsent: usize,
    /// The rows that wait for a message, each with the row that it must come from.
    receiving: BTreeMap<TaskRow, TaskRow>,
}

// On the network.
impl Applications<'_> {
    pub(in crate::engine) fn next_message_id(&mut self) -> MessageId {
        self.messages.numbered = self.messages.numbered.wrapping_add(1);
        MessageId(self.messages.numbered)
    }

    pub(in crate::engine) fn sent(&mut self, id: MessageId, message: Message, flow: FlowId) {
        self.messages.under_way.insert(id, Message { flow: Some(flow), ..message });
        if let Some(member) = self.member_mut(message.to).filter(|_| message.is_edge()) {
            member.inbox.edges.push(id);
            member.inbox.awaited += 1;
        }
    }

    pub(in crate::engine) fn message(&self, id: MessageId) -> Option<&Message> {
        self.messages.under_way.get(&id)
    }

    /// In the order in which they were sent.
    #[expect(clippy::disallowed_methods, reason = "the entries are sorted")]
    pub(in crate::engine) fn messages_under_way(&self) -> Vec<MessageId> {
        let mut all: Vec<_> = self.messages.under_way.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// A message's flow ends, or is about to be cancelled.
    pub(in crate::engine) fn take_flow(&mut self, id: MessageId) -> Option<FlowId> {
        self.messages.under_way.get_mut(&id)?.flow.take()
    }

    /// Forgets a message whose flow is over. Returns it, unless it had been cancelled or its receiver has ended.
    pub(in crate::engine) fn take_message(&mut self, id: MessageId) -> Option<Message> {
        let message = self.messages.under_way.remove(&id)?;
        self.member(message.to).is_some_and(|it| !matches!(it.phase, Phase::Ended(_))).then_some(message)
    }

    fn new_message(
        &self,
        [from, to]: [TaskRow; 2],
        [source, target]: [WorkerId; 2],
        bytes: f64,
        number: Option<u64>,
    ) -> Message {
        let user = self.of(to).and_then(|it| self.plan.loads[it.workload.index()].user);
        Message { from, to, source, target, bytes, user, number, flow: None }
    }

    /// Where a task that has no worker yet is bound to run.
    fn destination(&self, row: TaskRow, is_up: impl Fn(WorkerId) -> bool) -> Option<WorkerId> {
        let (pin, member) = (self.node(row)?.task().demand.pin, self.member(row)?);
        let bound = member.planned.or(pin.filter(|pin| pin.end == pin.start + 1).map(|pin| WorkerId(pin.start)));
        member.inbox.target.or(bound.filter(|&worker| is_up(worker)))
    }
}

// The data of edges.
impl Applications<'_> {
    /// Fixes where the data for a task that has not arrived goes, if that is known.
    pub(in crate::engine) fn fix_target(&mut self, row: TaskRow, is_up: impl Fn(WorkerId) -> bool) -> Option<WorkerId> {
        let target = self.destination(row, is_up)?;
        self.member_mut(row).filter(|member| member.phase == Phase::Awaited)?.inbox.target = Some(target);
        Some(target)
    }

    /// Counts an edge whose parent has completed, and returns its data unless that is empty.
    pub(in crate::engine) fn edge_data(
        &mut self,
        from: TaskRow,
        to: TaskRow,
        bytes: f64,
        target: WorkerId,
    ) -> Option<Message> {
        self.member_mut(to)?.inbox.edges_sent += 1;
        let source = self.completed_on(from).filter(|_| bytes != 0.0)?;
        Some(self.new_message([from, to], [source, target], bytes, None))
    }

    /// Whether the data of all of a task's edges has been sent to this worker.
    pub(in crate::engine) fn is_sent_to(&self, row: TaskRow, worker: WorkerId) -> bool {
        let edges = self.node(row).map(|node| node.parents().len());
        self.member(row).is_some_and(|it| it.inbox.target == Some(worker) && Some(it.inbox.edges_sent) == edges)
    }

    /// Forgets where a task was to run. Returns the data of its edges, which must be cancelled.
    pub(in crate::engine) fn clear_inbox(&mut self, row: TaskRow) -> Vec<MessageId> {
        let Some(inbox) = self.member_mut(row).map(|member| &mut member.inbox) else { return Vec::new() };
        (inbox.target, inbox.edges_sent, inbox.awaited, inbox.has_input) = (None, 0, 0, false);
        std::mem::take(&mut inbox.edges)
    }

    /// An attempt at a task has been given a VM or a host. Returns the messages that waited for that.
    pub(in crate::engine) fn attach(&mut self, row: TaskRow, attempt: TaskId, worker: WorkerId) -> Vec<Message> {
        let Some(member) = self.member_mut(row) else { return Vec::new() };
        (member.attempt, member.inbox.target) = (Some(attempt), Some(worker));
        let mut messages = std::mem::take(&mut member.inbox.unsent);
        member.has_communicated |= !messages.is_empty();
        self.messages.unsent -= messages.len();
        messages.iter_mut().for_each(|message| message.target = worker);
        messages
    }

    pub(in crate::engine) fn attempt(&self, row: TaskRow) -> Option<TaskId> {
        self.member(row)?.attempt
    }

    /// An attempt leaves its worker. Returns whether it was attached, so that the inbox must be cleared.
    pub(in crate::engine) fn detach(&mut self, row: TaskRow, attempt: TaskId) -> bool {
        let Some(member) = self.member_mut(row).filter(|member| member.attempt == Some(attempt)) else { return false };
        (member.attempt, member.planned, member.held_back) = (None, None, false);
        self.messages.receiving.remove(&row);
        true
    }

    pub(in crate::engine) fn input_arrived(&mut self, row: TaskRow) {
        if let Some(member) = self.member_mut(row) {
            member.inbox.has_input = true;
        }
    }

    pub(in crate::engine) fn edge_arrived(&mut self, edge: &Message) {
        if let Some(member) = self.member_mut(edge.to) {
            (member.inbox.awaited, member.cause) = (member.inbox.awaited - 1, Some(edge.from));
        }
    }

    /// If a task has all its data: its attempt, and whether that may now ask for cores. It is told so once.
    pub(in crate::engine) fn take_ready(&mut self, row: TaskRow) -> Option<(TaskId, bool)> {
        let member = self.member_mut(row).filter(|it| it.inbox.has_input && it.inbox.awaited == 0)?;
        let attempt = member.attempt?;
        member.inbox.has_input = member.held_back;
        Some((attempt, !member.held_back))
    }
}

// Messages. The other task is given by its index in the graph.
impl Applications<'_> {
    /// Whether a task has sent or received a message, after which it cannot begin again.
    pub(in crate::engine) fn has_communicated(&self, row: TaskRow) -> bool {
        self.member(row).is_some_and(|member| member.has_communicated)
    }

    pub(in crate::engine) fn post(
        &mut self,
        from: TaskRow,
        to: u32,
        source: WorkerId,
        bytes: f64,
        is_up: impl Fn(WorkerId) -> bool,
    ) -> Posted {
        if self.messages.under_way.len() + self.messages.unsent >= MAX_MESSAGES {
            return Posted::TooMany;
        }
        let to = self.rows_of_graph(from).start.plus(to);
        if let Some(sender) = self.member_mut(from) {
            sender.has_communicated = true;
        }
        let target = self.destination(to, is_up);
        let message = self.new_message([from, to], [source, target.unwrap_or(source)], bytes, None);
        let Some(receiver) = self.member_mut(to).filter(|it| !matches!(it.phase, Phase::Ended(_))) else {
            return Posted::Kept;
        };
        let mailbox = receiver.inbox.mail.entry(from).or_default();
        let message = Message { number: Some(mailbox.received + mailbox.arrived.len() as u64), ..message };
        mailbox.arrived.push_back(false);
        if target.is_some() {
            return Posted::Ready(message);
        }
        receiver.inbox.unsent.push(message);
        self.messages.unsent += 1;
        Posted::Kept
    }

    /// Takes the next message from a task, if it has arrived. If not, [`Self::message_arrived`] will say when it has.
    pub(in crate::engine) fn receive(&mut self, row: TaskRow, from: u32) -> bool {
        let from = self.rows_of_graph(row).start.plus(from);
        let taken = self.take_from_mailbox(row, from);
        if !taken {
            self.messages.receiving.insert(row, from);
        }
        taken
    }

    fn take_from_mailbox(&mut self, row: TaskRow, from: TaskRow) -> bool {
        let Some(member) = self.member_mut(row) else { return false };
        let Some(mailbox) = member.inbox.mail.get_mut(&from).filter(|it| it.arrived.front() == Some(&true)) else {
            return false;
        };
        mailbox.arrived.pop_front();
        (mailbox.received, member.has_communicated) = (mailbox.received + 1, true);
        true
    }

    /// Returns the task that was waiting for it, and has now received it.
    pub(in crate::engine) fn message_arrived(&mut self, &Message { from, to, number, .. }: &Message) -> Option<TaskId> {
        let (member, number) = self.member_mut(to).zip(number)?;
        let mailbox = member.inbox.mail.get_mut(&from)?;
        mailbox.arrived[(number - mailbox.received) as usize] = true;
        let attempt = member.attempt.filter(|_| self.messages.receiving.get(&to) == Some(&from))?;
        self.take_from_mailbox(to, from).then(|| self.messages.receiving.remove(&to))?;
        self.member_mut(to)?.cause = Some(from);
        Some(attempt)
    }

    /// When nothing can move: the tasks of the first application that wait for messages. They wait no longer.
    pub(in crate::engine) fn take_deadlocked(&mut self) -> Vec<TaskRow> {
        let Some((&first, _)) = self.messages.receiving.first_key_value() else { return Vec::new() };
        let end = self.rows_of_graph(first).end.max(first.plus(1));
        let rows: Vec<TaskRow> = self.messages.receiving.range(first..end).map(|(&row, _)| row).collect();
        rows.iter().for_each(|row| _ = self.messages.receiving.remove(row));
        rows
    }
}
