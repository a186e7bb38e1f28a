//! Loading the state that the next events will need into the processor's cache. It changes no result.
//!
//! The state of a large cloud does not fit in the cache. One event then misses it about ten times, and each miss gives
//! the address of the next. The misses of different events are independent, so they are taken here, side by side.

use crate::engine::Engine;
use crate::engine::events::Event;
use crate::policy::TaskId;

/// More than are usually handled from one call to the next.
const EVENTS_AHEAD: usize = 96;

impl Engine<'_> {
    pub(in crate::engine) fn prefetch(&mut self) {
        for task in self.network.prefetch(EVENTS_AHEAD) {
            self.tasks.prefetch(task);
            self.compute.prefetch_task(task);
        }
        if self.events.is_long() {
            self.prefetch_for_events();
        } else if let Some((_, Event::Cpu(event))) = self.events.peek()
            && let Some(task) = event.task()
        {
            self.tasks.prefetch_waiting(task);
        }
    }

    /// Each loop reads only what those before it have loaded the address of.
    fn prefetch_for_events(&mut self) {
        let Some((until, _)) = self.events.upcoming(EVENTS_AHEAD, self.prefetched).next_back() else { return };
        let upcoming = self.events.upcoming(EVENTS_AHEAD, std::mem::replace(&mut self.prefetched, until));
        let events = upcoming.filter_map(|(_, event)| if let Event::Cpu(event) = event { Some(event) } else { None });
        let events: Vec<_> = events.collect();
        let workers: Vec<_> = events.iter().filter_map(|&event| self.compute.worker_of(event, &self.tasks)).collect();
        for &worker in &workers {
            self.compute.prefetch_worker(worker);
            self.scheduling.prefetch(worker);
            self.recorder.prefetch_worker(worker);
        }
        for &worker in &workers {
            self.compute.prefetch_guest(worker);
            self.datacenter.prefetch(worker);
            self.power.prefetch(worker);
            self.tasks.prefetch_residents(worker);
        }
        let mut ending: Vec<TaskId> = events.iter().filter_map(|event| event.task()).collect();
        ending.extend(workers.iter().filter_map(|&worker| self.compute.next_to_end(worker)));
        let starting = workers.iter().filter_map(|&worker| self.compute.next_to_start(worker));
        for task in ending.iter().copied().chain(starting) {
            self.tasks.prefetch(task);
            self.compute.prefetch_task(task);
        }
        ending.into_iter().for_each(|task| self.recorder.prefetch_row(self.tasks[task].row));
    }
}
