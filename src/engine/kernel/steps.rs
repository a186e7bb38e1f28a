//! Counting the steps of a run, so that it pauses after a bounded number of them.

use std::num::NonZeroU64;

use super::control::Stopped;

/// After so many steps, a run reports its progress, looks for a request to stop, prefetches, and pauses.
const STEPS_PER_PAUSE: u64 = 128;

/// Why the event loop returned before the end of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Interrupt {
    Pause,
    Stop(Stopped),
}

/// Where the event loop goes on after a pause, in the order in which it gets there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::engine) enum Phase {
    FirstRequests,
    FirstPlacements,
    NextInstant,
    Events,
    Background,
    Settling,
    Arrivals,
    SettlingArrivals,
}

impl Phase {
    pub(in crate::engine) fn resume_here(self) -> impl FnOnce(Interrupt) -> (Self, Interrupt) {
        move |interrupt| (self, interrupt)
    }
}

pub(in crate::engine) struct Steps {
    count: u64,
    next_report: u64,
    per_pause: u64,
    /// While the engine is in work that it cannot resume: whether a pause has been put off.
    put_off: Option<bool>,
}

impl Steps {
    pub(in crate::engine) fn new(per_pause: Option<NonZeroU64>) -> Self {
        let per_pause = per_pause.map_or(STEPS_PER_PAUSE, u64::from);
        Self { count: 0, next_report: per_pause, per_pause, put_off: None }
    }

    pub(in crate::engine) fn count(&self) -> u64 {
        self.count
    }

    /// Counts a step, and returns whether a report is due.
    #[inline]
    pub(in crate::engine) fn take(&mut self) -> bool {
        self.count += 1;
        self.count >= self.next_report
    }

    /// After a report, the run pauses if it can.
    pub(in crate::engine) fn reported(&mut self) -> Result<(), Interrupt> {
        self.next_report = self.count.saturating_add(self.per_pause);
        self.put_off.as_mut().map(|put_off| *put_off = true).ok_or(Interrupt::Pause)
    }

    pub(in crate::engine) fn put_off_pauses(&mut self) {
        self.put_off = Some(false);
    }

    /// A pause that was put off comes at the next step.
    pub(in crate::engine) fn allow_pauses(&mut self) {
        if self.put_off.take() == Some(true) {
            self.next_report = self.count;
        }
    }
}
