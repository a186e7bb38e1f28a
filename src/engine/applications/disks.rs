//! Reads and writes on the disks of hosts, served one at a time in order of arrival.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::engine::kernel::queue::Timer;
use crate::model::ids::HostId;
use crate::policy::TaskId;

/// The first access to this host's disk ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) struct DiskEvent(HostId);

struct Disk {
    /// Bytes per second.
    speed: f64,
    /// Each with its bytes. The first is being served until `due`.
    queue: VecDeque<(TaskId, f64)>,
    due: f64,
}

#[derive(Default)]
pub(in crate::engine) struct Disks(FxHashMap<HostId, Disk>);

impl Disk {
    fn serve_next(&mut self, now: f64, host: HostId, timer: &mut impl Timer<DiskEvent>) {
        self.due = self.queue.front().map_or(f64::INFINITY, |&(_, bytes)| now + bytes / self.speed);
        if !self.queue.is_empty() {
            timer.set(self.due, DiskEvent(host));
        }
    }
}

impl Disks {
    pub(in crate::engine) fn start(
        &mut self,
        now: f64,
        (host, speed): (HostId, f64),
        task: TaskId,
        bytes: f64,
        timer: &mut impl Timer<DiskEvent>,
    ) {
        let disk = self.0.entry(host).or_insert_with(|| Disk { speed, queue: VecDeque::new(), due: f64::INFINITY });
        disk.queue.push_back((task, bytes));
        if disk.queue.len() == 1 {
            disk.serve_next(now, host, timer);
        }
    }

    pub(in crate::engine) fn is_due(&self, time: f64, DiskEvent(host): DiskEvent) -> bool {
        self.0[&host].due == time
    }

    /// The task whose access has ended, unless the event is out of date.
    pub(in crate::engine) fn handle(
        &mut self,
        now: f64,
        DiskEvent(host): DiskEvent,
        timer: &mut impl Timer<DiskEvent>,
    ) -> Option<TaskId> {
        let disk = self.0.get_mut(&host).filter(|disk| disk.due == now)?;
        let (task, _) = disk.queue.pop_front()?;
        disk.serve_next(now, host, timer);
        Some(task)
    }

    /// Ends a task's access early, if it has one here. Returns the bytes that it had left.
    pub(in crate::engine) fn cancel(
        &mut self,
        now: f64,
        host: HostId,
        task: TaskId,
        timer: &mut impl Timer<DiskEvent>,
    ) -> Option<f64> {
        let disk = self.0.get_mut(&host)?;
        let index = disk.queue.iter().position(|&(queued, _)| queued == task)?;
        let (_, bytes) = disk.queue.remove(index)?;
        if index > 0 {
            return Some(bytes);
        }
        let left = (disk.due - now) * disk.speed;
        disk.serve_next(now, host, timer);
        Some(left)
    }

    /// The tasks that use or wait for a host's disk, in order.
    pub(in crate::engine) fn tasks(&self, host: HostId) -> impl Iterator<Item = TaskId> {
        self.0.get(&host).into_iter().flat_map(|disk| &disk.queue).map(|&(task, _)| task)
    }
}
