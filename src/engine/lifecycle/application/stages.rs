//! A task going through its program of stages.
//!
//! With overlap, a task that waits lends its cores, and asks for them again when it next has to compute. Without, it
//! keeps them from its start to its end.

use crate::engine::Engine;
use crate::engine::applications::Stage;
use crate::engine::compute::Jobs;
use crate::engine::kernel::ids::WorkerId;
use crate::engine::lifecycle::task::Sent;
use crate::engine::network::Payload;
use crate::engine::observer::Step;
use crate::engine::records::Failure;
use crate::model::ids::HostId;
use crate::plan::loads::Source;
use crate::policy::TaskId;

/// After so many stages that take no time, a task returns to the event loop, so that the run can be stopped.
const STAGES_AT_ONCE: u32 = 1024;

impl Engine<'_> {
    pub(in crate::engine) fn resume_next(&mut self) {
        if let Some(id) = self.stages.next_resumed() {
            self.continue_program(id);
        }
    }

    /// Under a CPU scheduler, a task must be on a core even to answer a message.
    pub(in crate::engine::lifecycle) fn continue_program(&mut self, id: TaskId) {
        if !self.compute.is_scheduled(self.tasks[id].worker) {
            self.tasks.set_started(self.now, id);
            self.run_program(id);
        } else if self.compute.has_cores(id) {
            self.run_on_cores(self.tasks.job(id), 0.0);
        } else {
            self.reclaim_cores(id);
        }
    }

    /// Takes a task through its stages, until one takes time.
    pub(in crate::engine::lifecycle) fn run_program(&mut self, id: TaskId) {
        let row = self.tasks[id].row;
        self.stages.begin(id, || self.applications.node(row));
        for _ in 0..STAGES_AT_ONCE {
            match self.stages.next(id, self.compute.has_cores(id)) {
                None => return,
                Some(Stage::End) => return self.finish_computing(self.tasks.job(id)),
                Some(Stage::Compute(work)) => return self.run_on_cores(self.tasks.job(id), work),
                Some(Stage::RequestCores) => return self.reclaim_cores(id),
                Some(Stage::Send { to, bytes }) => self.post(id, to, bytes),
                Some(Stage::Receive { from }) if !self.applications.receive(row, from) => return self.block(id),
                Some(Stage::Sleep(time)) => {
                    self.stages.sleep(id, self.now + time, &mut self.events);
                    return self.block(id);
                }
                Some(Stage::Access { writes, bytes }) => match self.access(id, writes, bytes) {
                    Sent::Delivered => {}
                    Sent::UnderWay => return self.block(id),
                    Sent::NoRoute => return self.lose(id, Failure::RouteLost),
                },
                Some(Stage::Receive { .. } | Stage::Nothing) => {}
            }
        }
        self.stages.unblock(id);
    }

    /// Reads or writes at the workload's storage, or else on the host's disk.
    fn access(&mut self, id: TaskId, writes: bool, bytes: f64) -> Sent {
        if self.plan.loads[self.tasks[id].workload.index()].storage.is_some() {
            return self.exchange(id, Payload::Storage(id), writes, bytes);
        }
        let Some(disk) = self.disk_of(self.tasks[id].worker).filter(|_| bytes > 0.0) else { return Sent::Delivered };
        self.disks.start(self.now, disk, id, bytes, &mut self.events);
        Sent::UnderWay
    }

    /// A worker's host and the speed of its disk, unless that takes no time.
    fn disk_of(&self, worker: WorkerId) -> Option<(HostId, f64)> {
        self.datacenter.host_of(worker).and_then(|host| Some((host, self.plan.host(host).disk_speed?.0)))
    }

    /// The reads and writes of a VM that has migrated go on, on its new host's disk.
    pub(in crate::engine::lifecycle) fn move_disk_accesses(&mut self, worker: WorkerId, from: HostId) {
        for id in self.disks.tasks(from).filter(|&id| self.tasks[id].worker == worker).collect::<Vec<_>>() {
            match self.disks.cancel(self.now, from, id, &mut self.events).zip(self.disk_of(worker)) {
                Some((left, disk)) => self.disks.start(self.now, disk, id, left, &mut self.events),
                None => self.stages.unblock(id),
            }
        }
    }

    fn block(&mut self, id: TaskId) {
        self.trace_step(id, Step::Blocked);
        if matches!(&self.plan.loads[self.tasks[id].workload.index()].source, Source::Applications(it) if it.overlap) {
            self.compute.release(self.tasks.job(id));
            self.set_lent(id, true);
        }
    }

    fn reclaim_cores(&mut self, id: TaskId) {
        self.set_lent(id, false);
        self.request_cores(self.tasks.job(id));
    }

    fn set_lent(&mut self, id: TaskId, lent: bool) {
        if self.tasks.set_lent(id, lent) {
            self.scheduling.count_lent(self.now, &self.tasks, id);
        }
    }
}
