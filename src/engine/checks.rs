//! Looks that are taken at even intervals, by autoscalers and by consolidation.
//!
//! A look that changes nothing would change nothing the next time either, unless something has
//! happened since. So it dozes until then, and a long quiet time costs nothing.

use super::Engine;
use super::control::Stopped;
use super::events::Ambient;
use crate::model::ids::VmmId;

#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    /// Of this VM group.
    Autoscale(u32),
    Consolidate(VmmId),
}

#[derive(Default)]
pub(super) struct Checks {
    /// To be taken at this instant, once VMs have been placed.
    pub due: Vec<Check>,
    /// Each with the time at which it was last taken.
    dozing: Vec<(Check, f64)>,
}

impl Engine<'_> {
    /// When a check's intervals begin, and how long they are.
    fn rhythm(&self, check: Check) -> Option<(f64, f64)> {
        match check {
            Check::Autoscale(group) => {
                let vm = &self.plan.model.vms[group as usize];
                Some((vm.request.0, vm.autoscaling?.every.0))
            }
            Check::Consolidate(vmm) if self.plan.vmms[vmm.index()].grid => None,
            Check::Consolidate(vmm) => Some((0.0, self.plan.model.vmms[vmm.index()].consolidation?.every.0)),
        }
    }

    /// Queues a check for the end of its first interval that is after `last` and not before `earliest`.
    fn queue_check(&mut self, check: Check, last: f64, earliest: f64) {
        let Some((start, every)) = self.rhythm(check) else { return };
        let round =
            ((earliest - start) / every * (1.0 - 1e-12)).ceil().max(((last - start) / every).round() + 1.0).max(1.0);
        self.ambient.push((start + round * every).max(earliest).max(last.next_up()), Ambient::Check(check));
    }

    pub(super) fn begin_checks(&mut self) {
        let scalers = (0..self.plan.model.vms.len() as u32).map(Check::Autoscale);
        for check in scalers.chain((0..self.plan.vmms.len()).map(|vmm| Check::Consolidate(VmmId::new(vmm)))) {
            self.queue_check(check, 0.0, 0.0);
        }
    }

    pub(super) fn take_checks(&mut self) -> Result<(), Stopped> {
        for check in std::mem::take(&mut self.checks.due) {
            let again = match check {
                Check::Autoscale(group) => self.autoscale(group as usize)?,
                Check::Consolidate(vmm) => self.consolidate(vmm),
            };
            match again {
                Some(earliest) => self.queue_check(check, self.now, earliest),
                None => self.checks.dozing.push((check, self.now)),
            }
            if again == Some(self.now) {
                self.wake_checks();
            }
        }
        Ok(())
    }

    /// Something has happened that the next look may answer.
    #[inline]
    pub(super) fn wake_checks(&mut self) {
        while let Some((check, last)) = self.checks.dozing.pop() {
            self.queue_check(check, last, self.now);
        }
    }
}
