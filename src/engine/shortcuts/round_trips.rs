//! Workqueue sends a task only to free cores, so on workers that have booted a task never waits once it is sent: its
//! input travels, it computes, and its output travels back. Only the front of the line and the tasks on that round trip
//! exist. They meet the same scheduler and network as in the event loop, in the same order.

use crate::engine::Engine;
use crate::engine::arrivals::Arrival;
use crate::engine::control::Stopped;
use crate::engine::events::Queue;
use crate::engine::records::Failure;
use crate::engine::slab::Slab;
use crate::engine::transport::{Cargo, End};
use crate::engine::workers::WorkerId;
use crate::policy::{Action, TaskId, TaskView};

#[derive(Clone, Copy)]
struct RoundTrip {
    task: TaskView,
    output: f64,
    start: f64,
    computed: f64,
    row: u32,
    pool: u32,
    worker: WorkerId,
    workload: u16,
}

#[derive(Default)]
struct RoundTrips {
    all: Slab<RoundTrip>,
    /// The one task that the scheduler holds.
    front: Option<TaskId>,
    /// Whether that has found no cores, and none have become free since.
    is_blocked: bool,
    computing: Queue<TaskId>,
}

impl Engine<'_> {
    #[inline(never)]
    pub(super) fn serve_round_trips(&mut self) -> Result<(), Stopped> {
        let (trips, mut delivered) = (&mut RoundTrips::default(), Vec::new());
        // Arrivals up to then may be sent. Those of an instant come after all that ends at that instant.
        let mut arrived = f64::NEG_INFINITY;
        loop {
            self.checkpoint()?;
            while let Some(id) = trips.computing.pop_at(self.now) {
                trips.all[id.0].computed = self.now;
                self.travel(trips, id, Cargo::Output(id));
            }
            if self.network.next_time() <= self.now {
                self.network.advance(self.now, &mut delivered);
                for &cargo in &delivered {
                    self.flow_ended(cargo);
                    self.land(trips, cargo);
                }
                delivered.clear();
            }
            self.send_from_line(trips, arrived.max(self.now.next_down()))?;
            let next_arrival = if trips.front.is_some() { f64::INFINITY } else { self.arrivals.next_time() };
            let next_end = trips.computing.next_time();
            let next_event = next_end.min(self.network.quiet_until(next_end.min(next_arrival)));
            if next_event > self.now {
                arrived = self.now;
            }
            match next_event.min(next_arrival) {
                f64::INFINITY => return Ok(()),
                next => self.now = next.max(self.now),
            }
        }
    }

    /// Sends the tasks that have arrived by `until`, for as long as the first finds cores.
    #[inline(always)]
    fn send_from_line(&mut self, trips: &mut RoundTrips, until: f64) -> Result<(), Stopped> {
        while !trips.is_blocked {
            if let Some(id) = trips.front {
                let trip = &mut trips.all[id.0];
                let Some(Action::Assign(_, place)) = self.ask(trip.pool, |policy, workers| policy.next(workers)) else {
                    trips.is_blocked = true;
                    break;
                };
                trip.worker = WorkerId(self.pools.all[trip.pool as usize].members[place]);
                self.workers.views[trip.worker.index()].cores_wanted += u64::from(trip.task.cores);
                self.worker_changed(trip.worker);
                trips.front = None;
                self.travel(trips, id, Cargo::Input(id));
            }
            if self.arrivals.next_time() > until {
                break;
            }
            self.checkpoint()?;
            let Some((arrival, Arrival::Task { workload, row, demand })) = self.take_arrival() else { break };
            let (pool, task) = self.look_at(arrival, workload, &demand);
            if self.pools.all[pool as usize].takes_now(task.cores) {
                self.ask(pool, |policy, workers| policy.submit(&task, workers));
                let (output, worker) = (demand.output, WorkerId::default());
                let trip = RoundTrip { task, output, start: 0.0, computed: 0.0, row, pool, worker, workload };
                trips.front = Some(TaskId(trips.all.insert(trip)));
            } else {
                self.turn_away(pool, workload, row, &task);
            }
        }
        Ok(())
    }

    /// Sends a task's input or its output.
    #[inline(always)]
    fn travel(&mut self, trips: &mut RoundTrips, id: TaskId, cargo: Cargo) {
        let (trip, is_output) = (&trips.all[id.0], cargo == Cargo::Output(id));
        let bytes = if is_output { trip.output } else { trip.task.input };
        if bytes == 0.0 && !self.network.carries_empty() {
            return self.land(trips, cargo);
        }
        let home = End(self.plan.loads[usize::from(trip.workload)].storage.unwrap_or(self.plan.vmms[0].node), None);
        let own = self.end_of(trip.worker).unwrap_or(home);
        let (from, to) = if is_output { (own, home) } else { (home, own) };
        match self.send(cargo, from, to, bytes) {
            Ok(Some(_)) => self.charge(Some(trip.worker), trip.task.user, bytes),
            Ok(None) => self.land(trips, cargo),
            Err(failure) => self.end_round_trip(trips, id, Some(failure)),
        }
    }

    #[inline(always)]
    fn land(&mut self, trips: &mut RoundTrips, cargo: Cargo) {
        match cargo {
            Cargo::Input(id) => {
                let RoundTrip { task, worker, start, .. } = &mut trips.all[id.0];
                let speed = self.workers.views[worker.index()].speed;
                *start = self.now;
                self.workers[*worker].core_seconds.add(task.work * f64::from(task.cores) / speed);
                trips.computing.push(self.now + task.work / speed, id);
            }
            Cargo::Output(id) => self.end_round_trip(trips, id, None),
            _ => {}
        }
    }

    #[inline(always)]
    fn end_round_trip(&mut self, trips: &mut RoundTrips, id: TaskId, failure: Option<Failure>) {
        let RoundTrip { task, start, computed, row, worker, workload, .. } = trips.all[id.0];
        self.workers.views[worker.index()].cores_wanted -= u64::from(task.cores);
        self.worker_changed(worker);
        let times = [task.arrival, start, computed, self.now];
        match failure {
            None => self.count_completed(times, task.work, task.cores, task.user, worker),
            Some(failure) => self.count_failed(row, task.user, failure),
        }
        self.judge(workload.into(), failure.is_none().then_some(self.now - task.arrival));
        trips.all.free(id.0);
        trips.is_blocked = false;
    }
}
