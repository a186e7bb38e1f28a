//! Sending the data of edges and the messages of an application.

use crate::engine::Engine;
use crate::engine::applications::{Message, Posted};
use crate::engine::kernel::ids::{MessageId, TaskRow, WorkerId};
use crate::engine::network::{NoRoute, Payload};
use crate::engine::records::Failure;
use crate::engine::tasks::Flags;
use crate::policy::TaskId;

impl Engine<'_> {
    /// Returns whether there is a route.
    fn send_message(&mut self, message: Message) -> bool {
        let id = self.applications.next_message_id();
        let Some((from, to)) = self.endpoint(message.source).zip(self.endpoint(message.target)) else { return false };
        match self.send(Payload::Message(id), [from, to], message.bytes) {
            Ok(Some(flow)) => self.applications.sent(id, message, flow),
            Ok(None) => self.message_arrived(&message),
            Err(NoRoute) => return false,
        }
        true
    }

    fn message_arrived(&mut self, message: &Message) {
        if let Some(receiver) = self.applications.message_arrived(message) {
            self.stages.unblock(receiver);
        }
    }

    /// Sends the data of one edge whose parent has completed. Returns whether there is a route.
    fn send_edge(&mut self, from: TaskRow, to: TaskRow, bytes: f64, target: WorkerId) -> bool {
        self.applications.edge_data(from, to, bytes, target).is_none_or(|data| self.send_message(data))
    }

    /// A parent has completed. Its data leaves now if it is known where the child will run.
    pub(super) fn send_ahead(&mut self, parent: TaskRow, child: TaskRow, bytes: f64) {
        let target = self.applications.fix_target(child, |worker| self.scheduling.worker(worker).up);
        if target.is_some_and(|target| !self.send_edge(parent, child, bytes, target)) {
            self.clear_inbox(child);
        }
    }

    /// Forgets where a task was to run, and cancels the data of its edges.
    pub(super) fn clear_inbox(&mut self, row: TaskRow) {
        self.applications.clear_inbox(row).into_iter().for_each(|id| self.cancel_message(id));
    }

    fn cancel_message(&mut self, id: MessageId) {
        if let Some(flow) = self.applications.take_flow(id) {
            self.cancel_flow(flow);
        }
        self.applications.take_message(id);
    }

    /// At the end of a run, the messages that nobody waits for count for what has crossed.
    pub(in crate::engine) fn cancel_messages(&mut self) {
        self.applications.messages_under_way().into_iter().for_each(|id| self.cancel_message(id));
    }

    /// Whether this attempt is one that data must reach: of a graph, and not passing through a VMM.
    #[inline]
    pub(in crate::engine::lifecycle) fn receives_from_tasks(&self, id: TaskId) -> bool {
        self.is_in_graph(id) && !self.ids.is_vmm(self.tasks[id].worker)
    }

    /// Sends what a task needs to the worker that it has been given. Returns false if that lost it the worker.
    pub(in crate::engine::lifecycle) fn member_assigned(&mut self, id: TaskId) -> bool {
        let (row, worker) = (self.tasks[id].row, self.tasks[id].worker);
        let Some(node) = self.applications.node(row).filter(|_| !self.ids.is_vmm(worker)) else { return true };
        let sent = self.applications.is_sent_to(row, worker);
        if !sent {
            self.clear_inbox(row);
        }
        let messages = self.applications.attach(row, id, worker);
        let routed = (sent || node.parents().all(|(parent, bytes)| self.send_edge(parent, row, bytes, worker)))
            && messages.into_iter().all(|message| self.send_message(message));
        if !routed {
            self.lose(id, Failure::RouteLost);
        }
        routed
    }

    pub(in crate::engine::lifecycle) fn member_withdrawn(&mut self, id: TaskId) {
        let task = self.tasks[id];
        self.stages.forget(id);
        if let Some(host) = self.datacenter.host_of(task.worker).filter(|_| task.is(Flags::STAGED)) {
            self.disks.cancel(self.now, host, id, &mut self.events);
        }
        if self.applications.detach(task.row, id) {
            self.clear_inbox(task.row);
        }
    }

    /// A task asks for cores once it has its input and the data of its edges, and the planner lets it.
    pub(in crate::engine::lifecycle) fn start_if_ready(&mut self, row: TaskRow) {
        let Some((id, may_start)) = self.applications.take_ready(row) else { return };
        self.tasks.set_ready(self.now, id);
        if may_start {
            self.request_cores(self.tasks[id].job(id));
        }
    }

    /// A task sends a message to the task of this index in its graph.
    pub(super) fn post(&mut self, id: TaskId, to: u32, bytes: f64) {
        let (row, source) = (self.tasks[id].row, self.tasks[id].worker);
        match self.applications.post(row, to, source, bytes, |worker| self.scheduling.worker(worker).up) {
            Posted::Ready(message) if !self.send_message(message) => self.abort(row, Failure::RouteLost),
            Posted::Ready(_) | Posted::Kept => {}
            Posted::TooMany => self.abort(row, Failure::TooManyMessages),
        }
    }

    pub(in crate::engine::lifecycle) fn message_ended(&mut self, id: MessageId, delivered: bool) {
        let Some(message) = self.applications.take_message(id) else { return };
        match (message.is_edge(), delivered, self.applications.attempt(message.to)) {
            (false, true, _) => self.message_arrived(&message),
            (false, false, _) => self.abort(message.to, Failure::RouteLost),
            (true, true, _) => {
                self.applications.edge_arrived(&message);
                self.start_if_ready(message.to);
            }
            (true, false, Some(attempt)) => self.lose(attempt, Failure::RouteLost),
            (true, false, None) => self.clear_inbox(message.to),
        }
    }
}
