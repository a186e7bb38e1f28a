//! The end of a run: how long it lasts at least, and what it has tried since its tasks last got further.

use rustc_hash::FxHashMap;

use crate::model::ids::HostId;

#[derive(Default)]
pub(in crate::engine) struct Ending {
    /// The run lasts at least until then, for VMs that are requested or rented for a time and for load traces.
    earliest: f64,
    /// How many tasks and transfers have ended.
    ended: u64,
    /// Whether the run has stalled, and no task has got further since.
    stalled: bool,
    /// The hosts that have come back during the stall, and when.
    repaired: FxHashMap<HostId, f64>,
    /// Whether waiting may end the stall, if that is known.
    worth_waiting: Option<bool>,
}

impl Ending {
    #[inline]
    pub(in crate::engine) fn earliest(&self) -> f64 {
        self.earliest
    }

    pub(in crate::engine) fn last_until(&mut self, time: f64) {
        self.earliest = self.earliest.max(time);
    }

    pub(in crate::engine) fn ended(&self) -> u64 {
        self.ended
    }

    #[inline]
    pub(in crate::engine) fn count_ended(&mut self) {
        self.ended += 1;
    }

    /// A task has ended or lost its worker, or an autoscaler has started a VM.
    #[inline]
    pub(in crate::engine) fn note_progress(&mut self) {
        self.stalled = false;
    }

    /// Nothing can move. Returns whether that is new.
    pub(in crate::engine) fn note_stall(&mut self) -> bool {
        let new = !std::mem::replace(&mut self.stalled, true);
        if new {
            self.repaired.clear();
            self.worth_waiting = None;
        }
        new
    }

    /// A host that fails at the instant of its repair has had no chance to take anything.
    pub(in crate::engine) fn note_host(&mut self, now: f64, host: HostId, up: bool) {
        if up && self.stalled {
            self.repaired.entry(host).or_insert(now);
        } else if self.repaired.get(&host) == Some(&now) {
            self.repaired.remove(&host);
        }
    }

    /// Whether a host has been up during this stall, to no avail.
    pub(in crate::engine) fn has_tried(&self, host: HostId) -> bool {
        self.repaired.contains_key(&host)
    }

    pub(in crate::engine) fn worth_waiting(&self) -> Option<bool> {
        self.worth_waiting
    }

    pub(in crate::engine) fn set_worth_waiting(&mut self, worth: Option<bool>) {
        self.worth_waiting = worth;
    }
}
