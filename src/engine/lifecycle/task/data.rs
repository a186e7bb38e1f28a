//! Handing data to the network, and acting on what it delivers or loses.

use crate::engine::Engine;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::network::{Ended, Endpoint, FlowId, NoRoute, Payload, TrafficEvent};
use crate::engine::observer::TraceEvent;
use crate::engine::records::Failure;
use crate::plan::loads::ListedTransfer;
use crate::plan::topology::Node;
use crate::policy::TaskId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine::lifecycle) enum Sent {
    /// It had no way to go, or nothing to carry.
    Delivered,
    UnderWay,
    NoRoute,
}

impl Engine<'_> {
    /// Starts a flow, unless the data is there at once.
    #[inline(always)]
    pub(in crate::engine::lifecycle) fn send(
        &mut self,
        payload: Payload,
        ends: [Endpoint; 2],
        bytes: f64,
    ) -> Result<Option<FlowId>, NoRoute> {
        let flow = self.network.send(self.now, payload, ends, bytes)?;
        if let Some((flow, observer)) = flow.zip(self.recorder.observer()) {
            observer.routed(&mut self.network.channels_of(flow));
            observer.observe(self.now, TraceEvent::FlowBegan { payload, bytes });
        }
        Ok(flow)
    }

    #[inline]
    pub(in crate::engine::lifecycle) fn endpoint(&self, worker: WorkerId) -> Option<Endpoint> {
        Some(Endpoint(self.datacenter.node_of(worker)?, self.ids.vm(worker)))
    }

    /// Where a task's data lives: at its workload's storage, or else at its VMM or its broker. A broker that stands
    /// nowhere leaves it at the VMM that placed the task's VM.
    #[inline(always)]
    pub(super) fn home_of(&self, id: TaskId) -> Option<Node> {
        let (plan, task) = (self.plan, &self.tasks[id]);
        plan.loads[task.workload.index()].storage.or_else(|| match self.scheduling.vmm_of(task.pool) {
            Some(vmm) => Some(plan.vmms[vmm.index()].node),
            None => plan.node_of(plan.model.broker.as_ref()?.node.as_ref()),
        })
    }

    /// Sends a task's input from its home, or its output back.
    #[inline]
    pub(super) fn send_task_data(&mut self, id: TaskId, payload: Payload, bytes: f64) -> Sent {
        if self.network.carries(bytes) {
            self.exchange(id, payload, matches!(payload, Payload::Output(_)), bytes)
        } else {
            Sent::Delivered
        }
    }

    /// Moves a task's own data between its worker and its home.
    pub(in crate::engine::lifecycle) fn exchange(
        &mut self,
        id: TaskId,
        payload: Payload,
        outward: bool,
        bytes: f64,
    ) -> Sent {
        let (worker, workload) = (self.tasks[id].worker, self.tasks[id].workload);
        // Data at a storage goes straight to the task's VM, and not through the VMMs between.
        if self.ids.is_vmm(worker) && self.plan.loads[workload.index()].storage.is_some() {
            return Sent::Delivered;
        }
        let home = self.home_of(id).or_else(|| self.datacenter.node_of_placing_vmm(worker));
        let Some((home, own)) = home.map(|home| Endpoint(home, None)).zip(self.endpoint(worker)) else {
            return Sent::NoRoute;
        };
        match self.send(payload, if outward { [own, home] } else { [home, own] }, bytes) {
            Ok(None) => Sent::Delivered,
            Ok(Some(flow)) => {
                self.tasks.set_flow(id, flow);
                Sent::UnderWay
            }
            Err(NoRoute) => Sent::NoRoute,
        }
    }

    pub(in crate::engine) fn start_transfer(
        &mut self,
        row: u32,
        ListedTransfer { from, to, bytes, .. }: ListedTransfer,
    ) {
        match self.send(Payload::Transfer(row), [from, to].map(|node| Endpoint(node, None)), bytes) {
            Ok(Some(_)) => {}
            ended => self.end_transfer(row, ended.is_ok()),
        }
    }

    fn end_transfer(&mut self, row: u32, delivered: bool) {
        self.ending.count_ended();
        self.recorder.transfer_ended(self.now, row, (!delivered).then_some(Failure::RouteLost));
    }

    pub(in crate::engine) fn send_traffic(&mut self, event: TrafficEvent) {
        if let Some((payload, ends, bytes)) = self.network.next_traffic(self.now, event, &mut self.background) {
            // Background traffic that finds no route is not sent.
            _ = self.send(payload, ends, bytes);
        }
    }

    pub(in crate::engine::lifecycle) fn cancel_flow(&mut self, flow: FlowId) {
        let ended = self.network.cancel(self.now, flow);
        self.record_flow(&ended);
    }

    /// Counts what has crossed the network. Data that goes through a VMM below counts on its last leg alone.
    #[inline(always)]
    fn record_flow(&mut self, &Ended { token: payload, crossed, .. }: &Ended<Payload>) {
        let payer = match payload {
            Payload::Input(id) | Payload::Output(id) | Payload::Storage(id) => Some(&self.tasks[id])
                .filter(|task| !self.ids.is_vmm(task.worker))
                .map(|task| (Some(task.worker), task.user)),
            Payload::Message(id) => self.applications.message(id).map(|message| (Some(message.source), message.user)),
            Payload::Transfer(_) => Some((None, None)),
            Payload::Traffic(_) | Payload::Memory(_) => None,
        };
        if let Some((worker, user)) = payer {
            self.recorder.count_data(worker, user, crossed);
        }
        self.recorder.trace(self.now, || TraceEvent::FlowEnded { payload });
    }

    /// Acts on the flows that end now.
    #[inline]
    pub(in crate::engine) fn deliver(&mut self) {
        self.network.advance(self.now, &mut self.ended_flows);
        if !self.ended_flows.is_empty() {
            let mut ended = std::mem::take(&mut self.ended_flows);
            self.flows_ended(&ended);
            ended.clear();
            self.ended_flows = ended;
        }
    }

    pub(in crate::engine::lifecycle) fn flows_ended(&mut self, flows: &[Ended<Payload>]) {
        while let Some((flow, payload)) = self.network.next_rerouted() {
            if let Some(observer) = self.recorder.observer() {
                observer.routed(&mut self.network.channels_of(flow));
                observer.observe(self.now, TraceEvent::FlowRerouted { payload });
            }
        }
        // All are marked as ended first, since acting on one may withdraw a task whose flow is also among them.
        for flow in flows {
            self.record_flow(flow);
            match flow.token {
                Payload::Input(id) | Payload::Output(id) | Payload::Storage(id) => self.tasks.set_flow_ended(id),
                Payload::Message(id) => _ = self.applications.take_flow(id),
                Payload::Memory(vm) => self.memory_flow_ended(vm),
                Payload::Transfer(_) | Payload::Traffic(_) => {}
            }
        }
        for &Ended { token: payload, delivered, .. } in flows {
            match payload {
                Payload::Input(id) | Payload::Output(id) | Payload::Storage(id) => match payload {
                    _ if !self.tasks.take_flow_ended(id) => {}
                    _ if !delivered => self.lose(id, Failure::RouteLost),
                    Payload::Input(_) => self.input_arrived(id, self.tasks[id]),
                    Payload::Output(_) => self.output_arrived(id),
                    _ => self.stages.unblock(id),
                },
                Payload::Message(id) => self.message_ended(id, delivered),
                Payload::Transfer(row) => self.end_transfer(row, delivered),
                Payload::Memory(vm) => self.end_migration(vm, delivered),
                Payload::Traffic(_) => {}
            }
        }
    }
}
