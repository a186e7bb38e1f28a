//! Checks at even intervals, as autoscalers and consolidation make them.
//!
//! A check that changes nothing would change nothing the next time either, unless something has happened since. So it
//! is suspended until then, and a long quiet time costs no events.

use super::moment::with_rounding;
use super::queue::Timer;

/// A check is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::engine) struct CheckEvent(u32);

#[derive(Clone, Copy)]
struct Check<C> {
    subject: C,
    start: f64,
    interval: f64,
}

pub(in crate::engine) struct Periodic<C> {
    checks: Vec<Check<C>>,
    due: Vec<CheckEvent>,
    suspended: Vec<CheckEvent>,
    /// The latest instant whose checks have been made.
    closed: f64,
}

impl<C: Copy> Periodic<C> {
    /// Each check comes with the start of its first interval and the intervals' length.
    pub(in crate::engine) fn new(
        checks: impl Iterator<Item = (C, f64, f64)>,
        timer: &mut impl Timer<CheckEvent>,
    ) -> Self {
        let checks = checks.map(|(subject, start, interval)| Check { subject, start, interval }).collect();
        let periodic = Self { checks, due: Vec::new(), suspended: Vec::new(), closed: 0.0 };
        (0..periodic.checks.len() as u32).for_each(|check| periodic.schedule(CheckEvent(check), 0.0, timer));
        periodic
    }

    /// The end of the first interval that is not before `earliest`, and whose instant has not had its checks.
    fn next_time(&self, event: CheckEvent, earliest: f64) -> f64 {
        let (Check { start, interval, .. }, closed) = (self.checks[event.0 as usize], with_rounding(self.closed));
        let round = ((earliest - start) / interval * (1.0 - 1e-12)).ceil().max(1.0);
        let round = if start + round * interval <= closed { round + 1.0 } else { round };
        (start + round * interval).max(earliest).max(closed.next_up())
    }

    fn schedule(&self, event: CheckEvent, earliest: f64, timer: &mut impl Timer<CheckEvent>) {
        timer.set(self.next_time(event, earliest), event);
    }

    /// A check waits for the placements of its instant.
    pub(in crate::engine) fn handle(&mut self, event: CheckEvent) {
        self.due.push(event);
    }

    #[inline]
    pub(in crate::engine) fn any_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// In the order in which they were given. Suspended checks of this instant are among them, since one check may
    /// change what the next finds.
    pub(in crate::engine) fn take_due(&mut self, now: f64) -> Vec<(CheckEvent, C)> {
        let mut suspended = std::mem::take(&mut self.suspended);
        let mut due: Vec<_> =
            suspended.extract_if(.., |event| self.next_time(*event, now) <= with_rounding(now)).collect();
        self.suspended = suspended;
        due.append(&mut self.due);
        due.sort_unstable();
        due.into_iter().map(|event| (event, self.checks[event.0 as usize].subject)).collect()
    }

    /// The time for the checks of this instant has passed. What happens later in it waits for the next interval.
    #[inline]
    pub(in crate::engine) fn close(&mut self, now: f64) {
        self.closed = now;
    }

    /// A check has been made. `again` is the earliest time at which it may change something; none suspends it.
    pub(in crate::engine) fn made(
        &mut self,
        event: CheckEvent,
        again: Option<f64>,
        timer: &mut impl Timer<CheckEvent>,
    ) {
        match again {
            Some(earliest) => self.schedule(event, earliest, timer),
            None => self.suspended.push(event),
        }
    }

    /// Something has happened that the suspended checks may answer.
    #[inline]
    pub(in crate::engine) fn resume(&mut self, now: f64, timer: &mut impl Timer<CheckEvent>) {
        while let Some(event) = self.suspended.pop() {
            self.schedule(event, now, timer);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::kernel::queue::Queue;

    #[test]
    fn a_suspended_check_resumes_at_the_end_of_the_current_interval() {
        let mut timer = Queue::<CheckEvent>::default();
        let mut periodic = Periodic::new([((), 5.0, 10.0)].into_iter(), &mut timer);
        assert_eq!(timer.next_time(), 15.0);
        let event = timer.pop_at(15.0).unwrap();
        periodic.close(15.0);
        periodic.made(event, None, &mut timer);
        assert!(timer.is_empty());
        periodic.resume(1001.0, &mut timer);
        assert_eq!(timer.next_time(), 1005.0);
        periodic.made(timer.pop_at(1005.0).unwrap(), None, &mut timer);
        periodic.close(1025.0);
        periodic.resume(1025.0, &mut timer);
        assert_eq!(timer.next_time(), 1035.0);
    }
}
