//! Checks at even intervals, as autoscalers and consolidation make them.
//!
//! A check that changes nothing would change nothing the next time either, unless something has happened since. So it
//! is suspended until then, and a long quiet time costs no events.

use super::queue::Timer;

/// A check is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) struct CheckEvent(u32);

struct Check<C> {
    subject: C,
    start: f64,
    interval: f64,
    /// When it was last made.
    last: f64,
}

pub(in crate::engine) struct Periodic<C> {
    checks: Vec<Check<C>>,
    due: Vec<CheckEvent>,
    suspended: Vec<CheckEvent>,
}

impl<C: Copy> Periodic<C> {
    /// Each check comes with the start of its first interval and the intervals' length.
    pub(in crate::engine) fn new(
        checks: impl Iterator<Item = (C, f64, f64)>,
        timer: &mut impl Timer<CheckEvent>,
    ) -> Self {
        let checks = checks.map(|(subject, start, interval)| Check { subject, start, interval, last: 0.0 }).collect();
        let periodic = Self { checks, due: Vec::new(), suspended: Vec::new() };
        (0..periodic.checks.len() as u32).for_each(|check| periodic.schedule(CheckEvent(check), 0.0, timer));
        periodic
    }

    /// For the end of the first interval that is after the last check and not before `earliest`.
    fn schedule(&self, event: CheckEvent, earliest: f64, timer: &mut impl Timer<CheckEvent>) {
        let Check { start, interval, last, .. } = self.checks[event.0 as usize];
        let round =
            ((earliest - start) / interval * (1.0 - 1e-12)).ceil().max(((last - start) / interval).round() + 1.0);
        timer.set((start + round.max(1.0) * interval).max(earliest).max(last.next_up()), event);
    }

    /// A check waits for the placements of its instant.
    pub(in crate::engine) fn handle(&mut self, event: CheckEvent) {
        self.due.push(event);
    }

    #[inline]
    pub(in crate::engine) fn any_due(&self) -> bool {
        !self.due.is_empty()
    }

    pub(in crate::engine) fn take_due(&mut self) -> Vec<(CheckEvent, C)> {
        self.due.drain(..).map(|event| (event, self.checks[event.0 as usize].subject)).collect()
    }

    /// A check has been made. `again` is the earliest time at which it may change something; none suspends it.
    pub(in crate::engine) fn made(
        &mut self,
        now: f64,
        event: CheckEvent,
        again: Option<f64>,
        timer: &mut impl Timer<CheckEvent>,
    ) {
        self.checks[event.0 as usize].last = now;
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
        periodic.made(15.0, event, None, &mut timer);
        assert!(timer.is_empty());
        periodic.resume(1001.0, &mut timer);
        assert_eq!(timer.next_time(), 1005.0);
    }
}
